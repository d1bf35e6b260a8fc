"use strict";

// A canvas of our own, because chart libraries cannot pan a million lines and ellipses.
(async () => {
  const MOST_DETAILED = 25000, MOST_ELLIPSES = 4000, MOST_LABELLED = 250, MOST_FLAGS = 20000;
  const COLOURS = [[31, 119, 180], [44, 160, 44], [148, 103, 189], [23, 190, 207], [188, 160, 34], [140, 86, 75], [227, 119, 194], [90, 90, 90], [255, 150, 40], [60, 60, 160], [0, 120, 110]];
  const byId = id => document.getElementById(id);
  const packed = JSON.parse(document.querySelector("script.map").textContent);

  async function inflate(text) {
    if (!text) return new Uint8Array();
    const raw = atob(text.replaceAll("-", "+").replaceAll("_", "/")), bytes = new Uint8Array(raw.length);
    for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
    return new Uint8Array(await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer());
  }

  async function unpack(text, summed) {
    const planes = await inflate(text), count = planes.length / 4, values = new Int32Array(count);
    for (let i = 0; i < count; i++) {
      const zigzag = planes[i] | planes[count + i] << 8 | planes[2 * count + i] << 16 | planes[3 * count + i] << 24;
      values[i] = (zigzag >>> 1 ^ -(zigzag & 1)) + (summed && i ? values[i - 1] : 0);
    }
    return values;
  }

  const unpackSights = async ([from, step]) => ({ from: await unpack(from, true), step: await unpack(step) });
  const [east, north] = [await unpack(packed.east, true), await unpack(packed.north, true)];
  const [block, major, minor, azimuth] = await Promise.all([packed.block, packed.major, packed.minor, packed.azimuth].map(text => unpack(text)));
  const [shift, shiftAzimuth] = [await unpack(packed.shift), await unpack(packed.shiftAzimuth)];
  const [sights, flagged] = [await unpackSights(packed.sights), await unpackSights(packed.flagged)];
  const secondPlaces = await unpack(packed.second);
  const second = Array.from({ length: secondPlaces.length / 3 }, (_, k) => secondPlaces.subarray(3 * k, 3 * k + 3));
  const ids = new TextDecoder().decode(await inflate(packed.ids)).split("\0");
  const metres = level => level ? 1e-6 * 2 ** (level / 16) : 0;

  const canvas = byId("map"), pen = canvas.getContext("2d"), view = { east: 0, north: 0, scale: 1 };
  const isVisible = new Uint8Array(east.length);
  let width = 0, height = 0, isQueued = false, chosen = { points: [], label: "" };
  const screenX = i => width / 2 + (east[i] - view.east) * view.scale, screenY = i => height / 2 - (north[i] - view.north) * view.scale;
  const colourOf = i => block[i] < 0 ? [0, 0, 0] : COLOURS[byId("show-blocks").checked ? block[i] % COLOURS.length : 0];

  function strokeSights({ from, step }, colour, lineWidth, most) {
    pen.beginPath();
    for (let k = 0; k < from.length && most > 0; k++) {
      const a = from[k], b = a + step[k];
      if (!isVisible[a] && !isVisible[b]) continue;
      most--;
      if (a === b) pen.rect(screenX(a) - 4, screenY(a) - 4, 8, 8);
      pen.moveTo(screenX(a), screenY(a));
      pen.lineTo(screenX(b), screenY(b));
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth, lineCap: "round" }).stroke();
  }

  function paintPixels(visible) {
    const image = pen.createImageData(canvas.width, canvas.height), ratio = canvas.width / width;
    for (const i of visible) {
      const at = 4 * (Math.floor(screenY(i) * ratio) * canvas.width + Math.floor(screenX(i) * ratio)), colour = colourOf(i);
      for (let k = 0; k < 4; k++) image.data[at + k] = colour[k] ?? 170;
    }
    pen.putImageData(image, 0, 0);
  }

  function paintMarks(visible) {
    const size = visible.length > MOST_ELLIPSES ? 1.2 : 2.5;
    for (const i of visible) {
      const x = screenX(i), y = screenY(i);
      pen.fillStyle = `rgb(${colourOf(i)})`;
      if (block[i] < 0) pen.fill(new Path2D(`M${x} ${y - 7}l6 11h-12z`));
      else pen.fillRect(x - size, y - size, 2 * size, 2 * size);
      if (visible.length <= MOST_LABELLED || chosen.points.includes(i)) Object.assign(pen, { fillStyle: "#1d2530" }).fillText(ids[i] ?? "", x + 7, y - 7);
    }
  }

  // A round factor that brings the usual one of these lengths to a third of the points' spacing, or 0 if there is none.
  function enlargementOf(levels, visible) {
    const sizes = visible.map(i => metres(levels[i])).filter(size => size > 0).sort((a, b) => a - b);
    if (!sizes.length) return 0;
    const wanted = Math.min(26, Math.sqrt(width * height / visible.length) / 3) * packed.unit / view.scale / sizes[sizes.length >> 1];
    const power = 10 ** Math.floor(Math.log10(wanted));
    return Number((power * ([5, 2].find(digit => digit * power <= wanted) ?? 1)).toPrecision(1));
  }

  const canvasAngleOf = azimuthStep => (2 * azimuthStep - 90) * Math.PI / 180;

  function strokeEllipses(visible) {
    const factor = enlargementOf(major, visible), pixels = factor * view.scale / packed.unit;
    if (!factor) return "";
    Object.assign(pen, { strokeStyle: "#c96a00", lineWidth: 1 });
    for (const i of visible) {
      pen.beginPath();
      pen.ellipse(screenX(i), screenY(i), pixels * metres(major[i]), pixels * metres(minor[i]), canvasAngleOf(azimuth[i]), 0, 2 * Math.PI);
      pen.stroke();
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
    Object.assign(pen, { strokeStyle: "#00796b", lineWidth: 1.2 }).stroke();
    return `Arrows are shifts from the given coordinates, at ${factor} times their size.`;
  }

  function strokeSecondPlaces() {
    pen.beginPath();
    for (const [i, placeEast, placeNorth] of second.slice(0, MOST_FLAGS)) {
      const x = screenX(i) + (placeEast - east[i]) * view.scale, y = screenY(i) - (placeNorth - north[i]) * view.scale;
      for (const [ringX, ringY] of [[screenX(i), screenY(i)], [x, y]]) {
        pen.moveTo(ringX + 6, ringY);
        pen.arc(ringX, ringY, 6, 0, 2 * Math.PI);
      }
      pen.moveTo(screenX(i), screenY(i));
      pen.lineTo(x, y);
    }
    Object.assign(pen, { strokeStyle: "#a21caf", lineWidth: 1.2 }).stroke();
    return second.length ? "Purple rings join the places of ambiguous points." : "";
  }

  function strokeChosen() {
    const [station] = chosen.points;
    pen.beginPath();
    for (const i of chosen.points) {
      pen.moveTo(screenX(station), screenY(station));
      pen.lineTo(screenX(i), screenY(i));
      pen.moveTo(screenX(i) + 6, screenY(i));
      pen.arc(screenX(i), screenY(i), 6, 0, 2 * Math.PI);
    }
    Object.assign(pen, { strokeStyle: "#ffd400", lineWidth: 9, lineCap: "round" }).stroke();
  }

  function describeMarks(visible) {
    if (visible.length > MOST_ELLIPSES) return "Zoom in for more detail.";
    const ellipses = byId("show-ellipses").checked ? strokeEllipses(visible) : "";
    return `${ellipses} ${byId("show-shifts").checked ? strokeShifts(visible) : ""}`;
  }

  function draw() {
    isQueued = false;
    [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    const visible = [];
    for (let i = 0; i < east.length; i++) {
      const x = screenX(i), y = screenY(i);
      isVisible[i] = x >= 0 && x < width && y >= 0 && y < height;
      if (isVisible[i]) visible.push(i);
    }

    const isDetailed = visible.length <= MOST_DETAILED;
    if (!isDetailed) paintPixels(visible);
    strokeChosen();
    if (isDetailed && byId("show-sights").checked) strokeSights(sights, "#c3cad3", 0.8, Infinity);
    if (byId("show-flagged").checked) strokeSights(flagged, "#d61f1f", 2, MOST_FLAGS);
    if (isDetailed) paintMarks(visible);
    const detail = `${strokeSecondPlaces()} ${describeMarks(visible)}`.trim();
    const across = Number((width * packed.unit / packed.shownSize / view.scale).toPrecision(3));
    byId("map-state").textContent = `${visible.length} points in view, ${across} ${packed.shownSymbol} across, north up. ${chosen.label} Triangles are fixed. ${detail} ${packed.note}`;
  }

  function redraw() {
    if (!isQueued) requestAnimationFrame(draw);
    isQueued = true;
  }

  function showAll() {
    const [right, top] = [east, north].map((values, axis) => [...values, ...second.map(place => place[axis + 1])].reduce((a, b) => Math.max(a, b), 1));
    Object.assign(view, { east: right / 2, north: top / 2, scale: 0.88 * Math.min(canvas.clientWidth / right, canvas.clientHeight / top) });
    draw();
  }

  // Close enough to read the neighbours' names, and wide enough for all of its points.
  function showPlace(points, label) {
    const [[left, right], [bottom, top]] = [east, north].map(values => [Math.min, Math.max].map(end => end(...points.map(i => values[i]))));
    const spacing = 2 ** 22 / Math.sqrt(east.length), span = Math.max(6 * spacing, 1.5 * (right - left), 1.5 * (top - bottom));
    const closest = points.length > 1 ? 5 * Math.max(right - left, top - bottom, spacing / 20) : span;
    chosen = { points, label: `In yellow: ${label}.` };
    Object.assign(view, { east: (left + right) / 2, north: (bottom + top) / 2, scale: Math.min(width, height) / Math.min(span, closest) });
    redraw();
  }

  function linkRow(row, points, label) {
    if (!points.length) return;
    const show = () => {
      document.querySelector("tr.chosen")?.classList.remove("chosen");
      row.classList.add("chosen");
      showPlace(points, label);
      canvas.scrollIntoView({ block: "center" });
    };
    Object.assign(row, { className: "placed", tabIndex: 0, title: "Show it on the map" });
    row.addEventListener("click", show);
    row.addEventListener("keydown", event => event.key === "Enter" && show());
  }

  for (const [id, places] of Object.entries(packed.places)) {
    const table = byId(id), nameColumn = id === "worst" ? 1 : 0;
    places.forEach((points, k) => linkRow(table.rows[k + 1], points, table.rows[k + 1].cells[nameColumn].textContent));
    table.parentElement.before(Object.assign(document.createElement("p"), { className: "hint", textContent: "Click a row to see it on the map." }));
  }
  canvas.addEventListener("wheel", event => {
    event.preventDefault();
    const zoom = Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), pull = (1 - 1 / zoom) / view.scale;
    Object.assign(view, { east: view.east + (event.offsetX - width / 2) * pull, north: view.north - (event.offsetY - height / 2) * pull, scale: view.scale * zoom });
    redraw();
  }, { passive: false });
  canvas.addEventListener("pointermove", event => {
    if (!event.buttons) return;
    Object.assign(view, { east: view.east - event.movementX / view.scale, north: view.north + event.movementY / view.scale });
    redraw();
  });
  byId("find").addEventListener("change", event => {
    const found = ids.indexOf(event.target.value.trim());
    if (found < 0 || found >= east.length) return void (byId("map-state").textContent = "No such point is on the map.");
    showPlace([found], ids[found]);
  });
  for (const box of document.querySelectorAll(".controls [type=checkbox]")) box.addEventListener("change", redraw);
  byId("reset").addEventListener("click", showAll);
  addEventListener("resize", redraw);
  showAll();
})();
