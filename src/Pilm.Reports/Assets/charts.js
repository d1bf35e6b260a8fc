"use strict";

const drawChart = (() => {
  // Plotly's toolbar lies in the top right corner. The title gets a row of its own below it, at any width.
  const TOOLBAR_HEIGHT = 32, TITLE_HEIGHT = 30;
  // A denser line has no markers, and a band in place of error bars.
  const MOST_MARKERS = 40;
  // Up to this many values along x are the ticks themselves.
  const MOST_TICKS = 8;
  const MAP_HEIGHT = 600;
  const COLOURS = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#17becf"];

  // Methods often agree, so each mean's marker is of another shape and smaller than those that it may cover.
  const SHAPES = ["circle", "square", "diamond", "triangle-up", "triangle-down", "star"], LARGEST_MARKER = 12;
  // A logarithmic axis of so many decades is labelled at 1, 2 and 5, in plain numbers.
  const FEWEST_DECADES = 0.5, MOST_DECADES = 3;

  const strokes = (color, width, dash) => ({ mode: "lines", line: { color, width, dash }, hoverinfo: "skip" });
  const dots = (color, size, symbol) => ({ mode: "markers", marker: { color, size, symbol } });
  const STYLES = {
    "reference": { line: { color: "#1d2530", width: 1.5, dash: "dash" }, marker: { symbol: "line-ew-open" } },
    "links": strokes("#ccd3db", 0.7),
    "spoiled-links": strokes("#ff7f0e", 1, "dot"),
    "ellipses": strokes("#2ca02c", 1),
    "errors": strokes("#d62728", 1),
    "anchors": dots("#1d2530", 11, "triangle-up"),
    "points": dots("#1f77b4", 5, "circle"),
    "estimates": dots("#d62728", 5, "circle"),
    "missing": dots("#56616f", 9, "x"),
  };

  // Plotly reads tags and entities in any text.
  const plain = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

  function errorBars({ y, low, high }) {
    const distances = ends => ends.map((end, i) => end === null || y[i] === null ? null : Math.abs(end - y[i]));
    return { array: distances(high), arrayminus: distances(low), symmetric: false, thickness: 1, width: 3 };
  }

  function band({ name, x, y, low, high }, colour, isLog) {
    const known = x.map((_, i) => i).filter(i => low[i] !== null && high[i] !== null);
    const back = [...known].reverse();
    // A logarithmic axis has no zero, so there the band ends a decade below its line.
    const floor = i => isLog ? Math.max(low[i], y[i] / 10) : low[i];
    return {
      x: [...known, ...back].map(i => x[i]), y: [...known.map(i => high[i]), ...back.map(floor)],
      mode: "none", fill: "toself", fillcolor: `${colour}22`, hoverinfo: "skip", legendgroup: name, showlegend: false,
    };
  }

  function tracesOf(series, index, chart) {
    const colour = COLOURS[index % COLOURS.length];
    const isDense = series.x.length > MOST_MARKERS;
    const trace = {
      name: plain(series.name), x: series.x, y: series.y, legendgroup: series.name,
      type: series.bars ? "bar" : "scatter",
      mode: isDense ? "lines" : "lines+markers",
      line: { color: colour }, marker: { color: colour },
      ...structuredClone(STYLES[series.style]),
    };
    if (series.labels?.length) trace.text = series.labels.map(plain);
    if (series.doubtful?.length) {
      const rank = index % SHAPES.length;
      trace.marker.symbol = series.doubtful.map(isDoubtful => SHAPES[rank] + (isDoubtful ? "-open" : ""));
      trace.marker.size = series.doubtful.map(isDoubtful => LARGEST_MARKER - (isDoubtful ? 0 : 1.3 * rank));
    }
    if (!series.low?.some(end => end !== null)) return [trace];
    return isDense ? [band(series, colour, chart.logY), trace] : [{ ...trace, error_y: errorBars(series) }];
  }

  function decadesOf(chart) {
    const logs = chart.series.flatMap(series => series.y).filter(y => y > 0).map(Math.log10);
    return logs.reduce((a, b) => Math.max(a, b), -Infinity) - logs.reduce((a, b) => Math.min(a, b), Infinity);
  }

  function layoutOf(chart) {
    const axis = (text, isLog) => ({
      title: { text: plain(text) }, type: isLog ? "log" : "linear", exponentformat: "power", automargin: true,
    });
    const layout = {
      title: {
        text: plain(chart.title), font: { size: 15 },
        x: 0, xanchor: "left", y: 1, yanchor: "top", pad: { t: TOOLBAR_HEIGHT + 6, l: 8 },
      },
      xaxis: axis(chart.x, chart.logX), yaxis: axis(chart.y, chart.logY),
      margin: { t: TOOLBAR_HEIGHT + TITLE_HEIGHT, r: 10, b: 45, l: 60 },
      legend: { tracegroupgap: 0 }, bargap: 0.05,
      // A chart that is drawn again keeps its zoom.
      uirevision: chart.title,
    };
    const xs = [...new Set(chart.series.flatMap(series => series.x))];
    if (xs.length <= MOST_TICKS && !chart.area) layout.xaxis.tickvals = xs;
    const decades = chart.logY ? decadesOf(chart) : 0;
    if (decades > FEWEST_DECADES && decades < MOST_DECADES)
      Object.assign(layout.yaxis, { dtick: "D2", tickformat: "~g" });
    if (chart.area) {
      const ground = { showgrid: false, zeroline: false, exponentformat: "none", constrain: "domain" };
      Object.assign(layout.xaxis, ground, { range: chart.area.slice(0, 2) });
      Object.assign(layout.yaxis, ground, { range: chart.area.slice(2), scaleanchor: "x" });
      Object.assign(layout.legend, { orientation: "h", y: -0.12 });
      layout.margin.b = 110;
    }
    return layout;
  }

  return (element, chart) => {
    if (chart.area) element.style.height = `${MAP_HEIGHT}px`;
    const traces = chart.series.flatMap((series, i) => tracesOf(series, i, chart));
    Plotly.react(element, traces, layoutOf(chart), { responsive: true, displaylogo: false });
  };
})();

for (const data of document.querySelectorAll("script.chart")) {
  const element = Object.assign(document.createElement("div"), { className: "plot" });
  data.after(element);
  drawChart(element, JSON.parse(data.textContent));
}
