"use strict";

(async () => {
  const MOST_OUTLINED = 30000, MOST_DOTTED = 1500, POINT = 0, OUTLINE = 2, HOLE = 3, CLOSE_UP = 150;
  const COLOURS = ["#4f9bcf", "#93c9e4", "#d6ecf0", "#fdeaa8", "#f9b872"];
  const control = name => document.getElementById(`parcels-${name}`);
  const data = JSON.parse(document.querySelector("script.parcels").textContent);

  const [east, north, backEast, backNorth, level, corners, size, kind] =
    await Promise.all(["east", "north", "backEast", "backNorth", "level", "corners", "size", "kind"].map(name => Packed.differences(data[name])));

  // Each path's first corner, its box and its mean level.
  const start = new Int32Array(size.length + 1), box = new Int32Array(4 * size.length), mean = new Float32Array(size.length);
  const whole = [Infinity, Infinity, -Infinity, -Infinity];
  const cornersOf = path => corners.subarray(start[path], start[path + 1]);
  const grow = (bounds, v) => bounds.splice(0, 4, Math.min(bounds[0], east[v]), Math.min(bounds[1], north[v]), Math.max(bounds[2], east[v]), Math.max(bounds[3], north[v]));
  for (let path = 0; path < size.length; path++) {
    start[path + 1] = start[path] + size[path];
    const own = [Infinity, Infinity, -Infinity, -Infinity];
    for (const v of cornersOf(path)) {
      grow(own, v);
      grow(whole, v);
      mean[path] += level[v] / size[path];
    }
    box.set(own, 4 * path);
  }

  // Five classes, in equal steps of the logarithm between the best and the worst fiftieth of the paths.
  const sorted = mean.toSorted(), low = sorted[Math.floor(sorted.length / 50)], high = sorted[Math.floor(sorted.length * 49 / 50)];
  const classWidth = Math.max(1, (high - low) / COLOURS.length), hasPrecision = low >= 0;
  const colourOf = value => COLOURS[Math.max(0, Math.min(COLOURS.length - 1, Math.floor((value - low) / classWidth)))];
  const boundOf = index => (data.millimetre * 2 ** ((low + index * classWidth) / 8)).toPrecision(2);
  if (hasPrecision) {
    control("legend").append("With 95 %, a vertex lies within ");
    COLOURS.forEach((colour, index) => {
      const bound = `${index < COLOURS.length - 1 ? boundOf(index + 1) : `over ${boundOf(index)}`} ${data.unit}`;
      control("legend").append(element("span", {}, element("i", { style: `background: ${colour}` }), bound));
    });
  }

  const view = new Viewport(document.getElementById("parcels"), { bounds: whole, step: data.step, unit: data.unit, paint: draw }), { pen } = view;

  function trace(paths, back) {
    const shape = new Path2D();
    for (const path of paths) {
      cornersOf(path).forEach((v, at) => {
        const x = view.x(east[v] + back * backEast[v]), y = view.y(north[v] + back * backNorth[v]);
        if (kind[path] === POINT) shape.rect(x - 2, y - 2, 4, 4);
        else if (at) shape.lineTo(x, y);
        else shape.moveTo(x, y);
      });
      if (kind[path] >= OUTLINE) shape.closePath();
    }
    return shape;
  }

  function draw({ width, height, scale: zoom }) {
    const left = view.east - width / 2 / zoom, top = view.north + height / 2 / zoom, right = left + width / zoom, bottom = top - height / zoom;
    const onScreen = (x, y) => [view.x(x), view.y(y)], seen = [];
    for (let path = 0; path < size.length; path++)
      if (box[4 * path] <= right && box[4 * path + 1] <= top && box[4 * path + 2] >= left && box[4 * path + 3] >= bottom) seen.push(path);

    const isOutlined = seen.length <= MOST_OUTLINED, isColoured = hasPrecision && control("colours").checked;
    for (const path of seen.filter(path => kind[path] === OUTLINE && (isColoured || !isOutlined))) {
      pen.fillStyle = isColoured ? colourOf(mean[path]) : "#c9d0d8";
      const rings = [path], [west, south, eastmost, northmost] = box.subarray(4 * path, 4 * path + 4);
      while (kind[path + rings.length] === HOLE) rings.push(path + rings.length);
      if (Math.max(eastmost - west, northmost - south) * zoom > 3) pen.fill(trace(rings, 0), "evenodd");
      else pen.fillRect(...onScreen(west, northmost), 1 + (eastmost - west) * zoom, 1 + (northmost - south) * zoom);
    }
    if (isOutlined) {
      pen.lineWidth = seen.length > MOST_DOTTED ? 0.25 : 0.8;
      for (const [back, colour] of [...control("old").checked ? [[+control("factor").value, "#d62020"]] : [], [0, "#1d2530"]]) {
        pen.strokeStyle = colour;
        for (const path of seen) pen.stroke(trace([path], back));
      }
    }
    const dotted = isColoured && seen.length <= MOST_DOTTED / 10 ? new Set(seen.flatMap(path => [...cornersOf(path)])) : [];
    for (const v of dotted) disc(...onScreen(east[v], north[v]), 3, colourOf(level[v]));
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", font: "bold 11px system-ui, sans-serif", lineWidth: 1 });
    (control("advice").checked ? data.advice : []).forEach((v, rank) => {
      disc(...onScreen(east[v], north[v]), 9, "#fff");
      Object.assign(pen, { fillStyle: "#1d2530" }).fillText(rank + 1, ...onScreen(east[v], north[v] - 0.5 / zoom));
    });
    const factor = control("factor").value, outlines = control("old").checked ? `The old ones are red${factor > 1 ? `, ${factor} times as far off as they are` : ""}.` : "";
    control("state").textContent = `${counted(seen.length)} outlines in ${view.across} across. ${isOutlined ? outlines : "Zoom in to see the old and the new ones."}`;
  }

  function disc(x, y, radius, colour) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#1d2530" }).fill();
    pen.stroke();
  }

  for (const name of ["old", "factor", "colours", "advice"]) control(name).onchange = () => view.redraw();
  data.advice.forEach((v, rank) => {
    const row = document.getElementById("advice").rows[rank + 1];
    const visit = () => {
      view.look(east[v], north[v], view.width * data.step / CLOSE_UP);
      view.canvas.scrollIntoView({ block: "nearest" });
    };
    Object.assign(row, { className: "placed", tabIndex: 0, onclick: visit, onkeydown: event => event.key === "Enter" && visit() });
  });
  view.draw();
})();
