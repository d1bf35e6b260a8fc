"use strict";

(() => {
  // In CSS pixels. Two fit side by side on A4 and Letter.
  const PLOT_ON_PAPER = { width: 335, height: 270 };
  const layOut = size => document.querySelectorAll(".plot").forEach(plot => Plotly.relayout(plot, size));
  addEventListener("beforeprint", () => layOut(PLOT_ON_PAPER));
  addEventListener("afterprint", () => layOut({ width: null, height: null, autosize: true }));

  // For the foot of every page.
  document.documentElement.style.setProperty("--job", `"${CSS.escape(document.getElementById("job").textContent)}"`);
})();
