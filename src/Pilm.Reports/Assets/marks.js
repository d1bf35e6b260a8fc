"use strict";

// What the network's map draws. It is a canvas of our own, because chart libraries cannot pan a million lines.
async function unpackMarks(packed) {
  const MOST_DETAILED = 25000, MOST_ELLIPSES = 4000, MOST_LABELLED = 400, MOST_FLAGS = 20000, INK = "#1d2530";
  const lines = async ([from, step]) => ({ from: await Packed.differences(from), step: await Packed.integers(step) });
  const [east, north, row, major, minor, azimuth, shift, shiftAzimuth, secondPlaces, sights, flagged] = await Promise.all([
    ...[packed.east, packed.north, packed.row].map(Packed.differences),
    ...[packed.major, packed.minor, packed.azimuth, packed.shift, packed.shiftAzimuth, packed.second].map(Packed.integers),
    lines(packed.sights), lines(packed.flagged),
  ]);
  const second = Array.from({ length: secondPlaces.length / 3 }, (_, k) => secondPlaces.subarray(3 * k, 3 * k + 3));
  const metres = level => level ? 1e-6 * 2 ** (level / 16) : 0, canvasAngleOf = azimuthStep => (2 * azimuthStep - 90) * Math.PI / 180;
  const reach = (values, axis) => second.reduce((most, place) => Math.max(most, place[axis]), values.reduce((a, b) => Math.max(a, b), 0));

  // For each point, a bit for each edge of the view that it lies beyond. Two ends that share one hide their line.
  const beyond = new Uint8Array(east.length);
  let view, pen, look;
  const screenX = i => view.x(east[i]), screenY = i => view.y(north[i]);

  function strokeLines({ from, step }, colour, lineWidth, most = Infinity) {
    pen.beginPath();
    for (let k = 0; k < from.length && most > 0; k++) {
      const a = from[k], b = a + step[k];
      if (beyond[a] & beyond[b]) continue;
      most--;
      if (a === b) pen.rect(screenX(a) - 4, screenY(a) - 4, 8, 8);
      pen.moveTo(screenX(a), screenY(a));
      pen.lineTo(screenX(b), screenY(b));
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth, lineCap: "round" }).stroke();
  }

  // Where points share a pixel, the weakest shows.
  function paintPixels(visible) {
    const { width, height } = view.canvas, image = pen.createImageData(width, height), top = new Uint8Array(width * height);
    const size = Math.ceil(view.ratio * (visible.length > 4 * MOST_DETAILED ? 1 : 2));
    for (const i of visible) {
      const left = Math.floor(screenX(i) * view.ratio), upper = Math.floor(screenY(i) * view.ratio), shade = 1 + look.shade[i];
      for (let y = upper; y < Math.min(height, upper + size); y++)
        for (let at = y * width + left; at < y * width + Math.min(width, left + size); at++) top[at] = Math.max(top[at], shade);
    }
    const palette = new Uint32Array(Uint8Array.from([[0, 0, 0, 0], ...look.colours.map(rgb => [...rgb, 255])].flat()).buffer);
    const pixels = new Uint32Array(image.data.buffer);
    for (let at = 0; at < top.length; at++) pixels[at] = palette[top[at]];
    pen.putImageData(image, 0, 0);
  }

  function paintPoints(visible) {
    const size = visible.length > MOST_ELLIPSES ? 1.5 : 3;
    for (const i of visible) {
      const x = screenX(i), y = screenY(i), isFixed = look.isFixed(i);
      pen.fillStyle = isFixed ? INK : `rgb(${look.colours[look.shade[i]]})`;
      if (isFixed) pen.fill(new Path2D(`M${x} ${y - 7}l6 11h-12z`));
      else pen.fillRect(x - size, y - size, 2 * size, 2 * size);
    }
  }

  // Each name takes the first free corner of its point. It is left out if there is none.
  function writeNames(points) {
    const taken = [], HEIGHT = 12;
    Object.assign(pen, { fillStyle: INK, strokeStyle: "#fffc", lineWidth: 3, lineJoin: "round" });
    for (const i of new Set(points)) {
      const name = look.nameOf(i), width = pen.measureText(name).width, x = screenX(i), y = screenY(i);
      const isFree = ([left, base]) => left >= 0 && left + width <= view.width
        && !taken.some(([l, b, w]) => left < l + w && l < left + width && Math.abs(base - b) < HEIGHT);
      const corner = [[x + 6, y - 6], [x - 6 - width, y - 6], [x + 6, y + 15], [x - 6 - width, y + 15]].find(isFree);
      if (!corner) continue;
      taken.push([...corner, width + 2]);
      pen.strokeText(name, ...corner);
      pen.fillText(name, ...corner);
    }
  }

  // A round factor that brings the usual one of these lengths to a third of the points' spacing, or 0 if there is none.
  function enlargementOf(levels, visible) {
    const sizes = visible.map(i => metres(levels[i])).filter(size => size > 0).sort((a, b) => a - b);
    const pixels = Math.min(22, Math.sqrt(view.width * view.height / visible.length) / 3);
    return sizes.length ? Viewport.roundDown(pixels * packed.unit / view.scale / sizes[sizes.length >> 1]) : 0;
  }

  function strokeEllipses(visible) {
    const factor = enlargementOf(major, visible), pixels = factor * view.scale / packed.unit;
    if (!factor) return "";
    for (const i of visible) {
      pen.beginPath();
      pen.ellipse(screenX(i), screenY(i), pixels * metres(major[i]), pixels * metres(minor[i]), canvasAngleOf(azimuth[i]), 0, 2 * Math.PI);
      Object.assign(pen, { strokeStyle: `rgb(${look.colours[look.shade[i]]})`, lineWidth: 1 }).stroke();
    }
    return `Standard ellipses at ${factor} times their size.`;
  }

  function strokeShifts(visible) {
    const BARB_PIXELS = 5, BARB_ANGLE = 0.45;
    const factor = enlargementOf(shift, visible), pixels = factor * view.scale / packed.unit;
    if (!factor) return "";
    pen.beginPath();
    for (const i of visible.filter(i => shift[i])) {
      const length = pixels * metres(shift[i]), angle = canvasAngleOf(shiftAzimuth[i]), barb = Math.min(BARB_PIXELS, length / 2);
      const tipX = screenX(i) + length * Math.cos(angle), tipY = screenY(i) + length * Math.sin(angle);
      for (const [back, turn] of [[length, 0], [barb, BARB_ANGLE], [barb, -BARB_ANGLE]]) {
        pen.moveTo(tipX, tipY);
        pen.lineTo(tipX - back * Math.cos(angle + turn), tipY - back * Math.sin(angle + turn));
      }
    }
    Object.assign(pen, { strokeStyle: "#00594f", lineWidth: 1.2 }).stroke();
    return `Arrows are shifts from the given coordinates, at ${factor} times their size.`;
  }

  function ring(x, y, radius) {
    pen.moveTo(x + radius, y);
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  }

  function strokeSecondPlaces() {
    pen.beginPath();
    for (const [i, placeEast, placeNorth] of second.slice(0, MOST_FLAGS)) {
      ring(screenX(i), screenY(i), 6);
      ring(view.x(placeEast), view.y(placeNorth), 6);
      pen.moveTo(screenX(i), screenY(i));
      pen.lineTo(view.x(placeEast), view.y(placeNorth));
    }
    Object.assign(pen, { strokeStyle: "#a21caf", lineWidth: 1.2 }).stroke();
    return second.length ? "Purple rings join the places of ambiguous points." : "";
  }

  function strokeChosen(points) {
    pen.beginPath();
    for (const i of points) {
      pen.moveTo(screenX(points[0]), screenY(points[0]));
      pen.lineTo(screenX(i), screenY(i));
      ring(screenX(i), screenY(i), 6);
    }
    Object.assign(pen, { strokeStyle: "#ffd400", lineWidth: 9, lineCap: "round" }).stroke();
  }

  function strokeWeakest(i) {
    if (i === undefined || beyond[i]) return "";
    pen.beginPath();
    ring(screenX(i), screenY(i), 13);
    pen.setLineDash([4, 3]);
    Object.assign(pen, { strokeStyle: INK, lineWidth: 2, lineCap: "butt" }).stroke();
    pen.setLineDash([]);
    return "The dashed ring is the weakest point.";
  }

  function strokeSides({ listed, failed }) {
    strokeLines(listed, "#1b3fa0", 2);
    strokeLines(failed, "#e06c00", 2, MOST_FLAGS);
    return `${listed.from.length ? "Blue lines are listed pairs." : ""} ${failed.from.length ? "Orange lines miss the tolerance." : ""}`;
  }

  // Returns the sentences that explain the picture.
  function paint(viewport, appearance) {
    [view, pen, look] = [viewport, viewport.pen, appearance];
    const visible = [];
    for (let i = 0; i < east.length; i++) {
      const x = screenX(i), y = screenY(i);
      beyond[i] = (x < 0) | (x >= view.width) << 1 | (y < 0) << 2 | (y >= view.height) << 3;
      if (!beyond[i]) visible.push(i);
    }
    const isDetailed = visible.length <= MOST_DETAILED, hasMarks = visible.length <= MOST_ELLIPSES;
    if (!isDetailed) paintPixels(visible);
    strokeChosen(look.chosen);
    if (isDetailed && look.shows("sights")) strokeLines(sights, "#c3cad3", 0.8);
    const notes = [strokeSides(look.sides)];
    if (look.shows("flagged") && flagged.from.length) {
      strokeLines(flagged, "#d61f1f", 2, MOST_FLAGS);
      notes.push("Red lines are flagged observations.");
    }
    if (hasMarks && look.shows("ellipses")) notes.push(strokeEllipses(visible));
    if (hasMarks && look.shows("shifts")) notes.push(strokeShifts(visible));
    if (isDetailed) paintPoints(visible);
    notes.push(strokeSecondPlaces(), strokeWeakest(look.weakest), hasMarks ? "" : "Zoom in for more detail.");
    const named = visible.length <= MOST_LABELLED ? [...visible.filter(look.isFixed), ...visible] : [];
    writeNames([...look.chosen, look.weakest, ...named].filter(i => beyond[i] === 0));
    return [`${visible.length} points in view, ${view.across} across.`, isDetailed && visible.some(look.isFixed) ? "Triangles are fixed." : "", ...notes];
  }

  return { east, north, row, paint, bounds: [0, 0, reach(east, 1), reach(north, 2)] };
}
