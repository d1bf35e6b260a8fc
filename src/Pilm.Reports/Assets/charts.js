"use strict";

function drawChart(element, chart) {
  const traces = chart.series.map(series => ({
    name: series.name, x: series.x, y: series.y,
    type: series.bars ? "bar" : "scatter",
    mode: series.x.length > 40 ? "lines" : "lines+markers",
  }));
  const axis = (text, isLog) => ({ title: { text }, type: isLog ? "log" : "linear", exponentformat: "power", automargin: true });
  const layout = { title: { text: chart.title }, xaxis: axis(chart.x, chart.logX), yaxis: axis(chart.y, chart.logY), margin: { t: 40, r: 10, b: 45, l: 60 }, bargap: 0.05 };
  Plotly.react(element, traces, layout, { responsive: true, displaylogo: false });
}

for (const data of document.querySelectorAll("script.chart")) {
  const element = Object.assign(document.createElement("div"), { className: "plot" });
  data.after(element);
  drawChart(element, JSON.parse(data.textContent));
}
