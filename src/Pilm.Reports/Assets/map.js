"use strict";

// The network's map: its colours, the search, and the figures of a point.
(async () => {
  // For a point without precision, and then from the best to the weakest.
  const COLOURS = [[150, 158, 168], [44, 123, 182], [64, 176, 166], [200, 184, 30], [240, 130, 30], [150, 20, 100]];
  const MOST_OFFERS = 8, MOST_AREAS = 10;
  const byId = id => document.getElementById(id), packed = JSON.parse(document.querySelector("script.map").textContent);
  const [marks, { points, pairs }, views] = await Promise.all([unpackMarks(packed), tablesReady, viewsReady]);
  const { east, north, row } = marks, markOf = new Int32Array(points.roster.id.list.length).fill(-1);
  row.forEach((point, i) => markOf[point] = i);
  const extent = Math.max(1, ...marks.bounds);

  function linesOf(isWanted) {
    const ends = Array.from(pairs?.all.filter(isWanted) ?? [], pair => pairs.pointsOf(pair).map(point => markOf[point]));
    const drawn = ends.filter(([from, to]) => from >= 0 && to >= 0);
    return { from: drawn.map(([from]) => from), step: drawn.map(([from, to]) => to - from) };
  }

  const look = {
    colours: COLOURS, shade: new Uint8Array(east.length), chosen: [], weakest: undefined,
    sides: { listed: linesOf(pair => pairs.column("source").text(pair) === "listed"), failed: linesOf(pair => pairs.status.text(pair) === "fail") },
    shows: name => byId(`show-${name}`).checked,
    nameOf: i => points.place.text(row[i]),
    isFixed: i => ["fixed", "fixed position"].includes(points.status.text(row[i])),
  };
  let caption = "", areas = [], areaTurn = 0, offers = [], offerTurn = 0;

  const view = new Viewport(byId("map"), {
    bounds: marks.bounds, step: packed.unit / packed.shownSize, unit: packed.shownSymbol,
    paint: viewport => byId("map-state").textContent = [...marks.paint(viewport, look), caption, packed.note].join(" "),
    pick(x, y, reach) {
      let nearest = -1;
      for (let i = 0; i < east.length; i++) {
        const gap = Math.hypot(view.x(east[i]) - x, view.y(north[i]) - y);
        if (gap < reach) [nearest, reach] = [i, gap];
      }
      choose(nearest < 0 ? [] : [row[nearest]]);
    },
  });
  byId("map").after(byId("card"));

  // The classes are equal steps of the logarithm, between the best and the worst fiftieth of the points.
  function colourBy(column) {
    const errors = Float64Array.from(row, point => column.steps[point]), sorted = errors.filter(error => error > 0).sort();
    const low = sorted[Math.floor(sorted.length / 50)], high = sorted[Math.floor(sorted.length * 49 / 50)], classes = COLOURS.length - 1;
    const steps = Array.from({ length: classes - 1 }, (_, k) => Math.round(Number((low * (high / low) ** ((k + 1) / classes)).toPrecision(2))));
    const limits = [...new Set([...steps.filter(limit => limit < sorted.at(-1)), sorted.at(-1) ?? 0])];
    errors.forEach((error, i) => look.shade[i] = error >= 0 ? 1 + limits.findIndex(limit => error <= limit) : 0);
    const swatch = (limit, k) => element("span", {}, element("i", { style: `background: rgb(${COLOURS[k + 1]})` }), `up to ${column.show(limit)}`);
    byId("legend").replaceChildren(column.key === "sz" ? "Standard deviation of the height:" : "Error of the position at 95 %:", ...limits.map(swatch));

    // Each area is led by the weakest point that lies well apart from all weaker areas.
    const left = errors.slice();
    for (areas = [], areaTurn = 0; areas.length < MOST_AREAS;) {
      let worst = -1;
      for (let i = 0, most = 0; i < left.length; i++) if (left[i] > most) [worst, most] = [i, left[i]];
      if (worst < 0) break;
      areas.push(worst);
      for (let i = 0; i < left.length; i++) if (Math.max(Math.abs(east[i] - east[worst]), Math.abs(north[i] - north[worst])) < extent / 12) left[i] = 0;
    }
    look.weakest = areas[0];
    byId("weak").textContent = "weakest area";
  }

  function showCard(point) {
    byId("card").hidden = point === undefined;
    if (point === undefined) return;
    const name = points.place.text(point), figures = points.columns.slice(1).filter(column => column.text(point));
    byId("card").replaceChildren(
      element("strong", {}, name),
      element("dl", {}, ...figures.map(column => element("div", {}, element("dt", {}, column.heading), element("dd", {}, column.text(point))))),
      element("button", { onclick: () => views.observations.searchFor(name.includes('"') ? name : `"${name}"`) }, "its observations"), " ",
      element("button", { onclick: () => choose([]) }, "close"));
  }

  // These are rows of the table of points.
  function choose(chosen, label = chosen.map(point => points.roster.id.list[point]).join()) {
    const shown = chosen.map(point => markOf[point]);
    look.chosen = shown.includes(-1) ? [] : shown;
    caption = !chosen.length ? "" : look.chosen.length ? `In yellow: ${label}.` : `Not on the map: ${label}.`;
    showCard(chosen.length === 1 && chosen[0] < points.count ? chosen[0] : undefined);
    view.redraw();
  }

  // Close enough to read the neighbours' names, and wide enough for all of its points. One point never zooms out.
  function goTo(chosen, label) {
    choose(chosen, label);
    if (!look.chosen.length) return;
    const [[left, right], [bottom, top]] = [east, north].map(values => [Math.min, Math.max].map(end => end(...look.chosen.map(i => values[i]))));
    const spacing = extent / Math.sqrt(east.length), size = Math.max(right - left, top - bottom), side = Math.min(view.width, view.height);
    const near = Math.max(view.wholeScale * 1.5, side / (6 * spacing));
    const scale = chosen.length === 1 ? Math.max(view.scale, near) : Math.min(side / (1.5 * size), Math.max(near, side / (5 * Math.max(size, spacing / 20))));
    view.look((left + right) / 2, (bottom + top) / 2, scale);
  }

  function offer() {
    const query = byId("find").value.trim();
    [offers, offerTurn] = [query ? points.search(query) : [], 0];
    const buttons = Array.from(offers.slice(0, MOST_OFFERS), point => element("button", { onclick: () => goTo([point]) }, points.place.text(point)));
    const more = offers.length > MOST_OFFERS ? `and ${counted(offers.length - MOST_OFFERS)} more. Enter goes to the next.` : "";
    byId("offers").replaceChildren(...buttons, query && !offers.length ? `No point matches. ${points.omission}` : more);
  }

  const columns = ["error", "sz"].map(key => points.column(key));
  byId("colour").hidden = !columns.every(Boolean);
  byId("weak").hidden = !columns.some(Boolean);
  if (columns.some(Boolean)) colourBy(columns.find(Boolean));
  byId("colour").onchange = ({ target }) => {
    colourBy(points.column(target.value));
    view.redraw();
  };
  byId("weak").onclick = () => {
    if (!areas.length) return;
    const rank = areaTurn++ % areas.length;
    goTo([row[areas[rank]]], `${look.nameOf(areas[rank])}, the weakest point${rank ? ` of area ${rank + 1}` : ""}`);
    byId("weak").textContent = areaTurn % areas.length ? "next weak area" : "weakest area";
  };
  byId("find").oninput = offer;
  byId("find").onkeydown = event => event.key === "Enter" && offers.length && goTo([offers[offerTurn++ % offers.length]]);
  document.addEventListener("place", ({ detail }) => {
    goTo(detail.points, detail.label);
    view.canvas.scrollIntoView({ block: "center" });
    view.canvas.focus({ preventScroll: true });
  });
  for (const box of document.querySelectorAll("#network [type=checkbox]")) box.onchange = () => view.redraw();
  view.draw();
})();
