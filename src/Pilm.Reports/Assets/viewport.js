"use strict";

// A canvas that shows a part of a plane, true to shape and with north up. It moves by mouse, touch and keys, and has a
// scale bar. Its x and y are in steps, each of which is `step` of the `unit`.
class Viewport {
  // In CSS pixels, and fine enough for paper. It fits below the facts on A4 and Letter.
  static PAPER = { width: 690, height: 430, ratio: 3 };
  static TAP_PIXELS = 6;
  static MOST_PIXELS_PER_STEP = 40;

  east = 0; north = 0; scale = 1; width = 1; height = 1; ratio = 1;
  #isWhole = true; #isPrinting = false; #frame = 0; #pointers = new Map(); #travel = 0;

  // `paint` draws with `pen`, and `pick` hears of a click, a tap or Enter with its place on the canvas.
  constructor(canvas, { bounds, step, unit, paint, pick = () => {} }) {
    Object.assign(this, { canvas, bounds, step, unit, paint, pick, pen: canvas.getContext("2d") });
    const button = (text, title, onclick) => element("button", { title, ariaLabel: title, onclick }, text);
    const frame = element("div", { className: "viewport" });
    canvas.replaceWith(frame);
    frame.append(canvas, element("div", { className: "zoom" },
      button("+", "zoom in", () => this.zoom(2)), button("−", "zoom out", () => this.zoom(0.5)), button("all", "show all", () => this.showAll())));
    frame.after(element("p", { className: "hint help" },
      "Drag to move. Zoom with + and −, two fingers, a double click, or Ctrl and the wheel. With keys: the arrows, +, −, 0 for all, and Enter to pick."));
    canvas.tabIndex = 0;
    this.#listen();
  }

  x(east) { return this.width / 2 + (east - this.east) * this.scale; }

  y(north) { return this.height / 2 - (north - this.north) * this.scale; }

  get across() { return `${counted(Number((this.width * this.step / this.scale).toPrecision(3)))} ${this.unit}`; }

  get wholeScale() {
    const [west, south, east, north] = this.bounds;
    return 0.86 * Math.min(this.width / Math.max(1, east - west), this.height / Math.max(1, north - south));
  }

  showAll() {
    this.#isWhole = true;
    this.redraw();
  }

  look(east, north, scale = this.scale) {
    Object.assign(this, { east, north, scale: this.#bounded(scale) });
    this.#isWhole = false;
    this.redraw();
  }

  // The place under x and y stays there.
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = this.#bounded(this.scale * factor), pull = 1 / this.scale - 1 / scale;
    this.look(this.east + (x - this.width / 2) * pull, this.north - (y - this.height / 2) * pull, scale);
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    const { canvas, pen } = this, [west, south, east, north] = this.bounds;
    Object.assign(this, this.#isPrinting ? Viewport.PAPER : { width: canvas.clientWidth, height: canvas.clientHeight, ratio: devicePixelRatio });
    if (this.#isWhole) Object.assign(this, { east: (west + east) / 2, north: (south + north) / 2, scale: this.wholeScale });
    Object.assign(canvas, { width: this.width * this.ratio, height: this.height * this.ratio });
    pen.scale(this.ratio, this.ratio);
    pen.font = "12px system-ui, sans-serif";
    pen.save();
    this.paint(this);
    pen.restore();
    this.#drawScaleBar();
    if (!this.#isPrinting && canvas.matches(":focus-visible")) pen.stroke(new Path2D(`M${this.width / 2 - 8} ${this.height / 2}h16m-8 -8v16`));
  }

  // The largest of 1, 2 and 5 times a power of ten that is no larger.
  static roundDown(number) {
    const power = 10 ** Math.floor(Math.log10(number));
    return Number((power * ([5, 2].find(digit => digit * power <= number) ?? 1)).toPrecision(1));
  }

  #bounded(scale) { return Math.max(this.wholeScale / 8, Math.min(scale, Math.max(this.wholeScale, Viewport.MOST_PIXELS_PER_STEP))); }

  #pan(right, down) { this.look(this.east - right / this.scale, this.north + down / this.scale); }

  #drawScaleBar() {
    const { pen } = this, length = Viewport.roundDown(this.width / 4 * this.step / this.scale), pixels = length / this.step * this.scale;
    const label = `${length < 1 ? length : counted(length)} ${this.unit}`, base = this.height - 10;
    pen.fillStyle = "#fffd";
    pen.fillRect(4, base - 16, pixels + pen.measureText(label).width + 22, 22);
    pen.fillRect(4, 4, 20, 46);
    Object.assign(pen, { fillStyle: "#1d2530", strokeStyle: "#1d2530", lineWidth: 1.5 });
    pen.stroke(new Path2D(`M12 ${base - 7}v7h${pixels}v-7M14 46v-24m-4 7l4 -7l4 7`));
    pen.fillText(label, pixels + 20, base);
    pen.fillText("N", 9.5, 17);
  }

  #move(event) {
    const before = this.#pointers.get(event.pointerId);
    if (!before) return;
    const now = [event.offsetX, event.offsetY], other = [...this.#pointers.values()].find(place => place !== before);
    this.#pointers.set(event.pointerId, now);
    const [right, down] = now.map((value, axis) => value - before[axis]);
    this.#travel += Math.hypot(right, down);
    if (!other) return this.#pan(right, down);
    const gapTo = ([x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
    this.#pan(right / 2, down / 2);
    this.zoom(gapTo(now) / gapTo(before), (now[0] + other[0]) / 2, (now[1] + other[1]) / 2);
  }

  #press(event) {
    const stride = Math.min(this.width, this.height) / 6;
    const action = {
      "ArrowLeft": () => this.#pan(stride, 0), "ArrowRight": () => this.#pan(-stride, 0),
      "ArrowUp": () => this.#pan(0, stride), "ArrowDown": () => this.#pan(0, -stride),
      "+": () => this.zoom(1.5), "=": () => this.zoom(1.5), "-": () => this.zoom(1 / 1.5), "0": () => this.showAll(),
      "Enter": () => this.pick(this.width / 2, this.height / 2, Infinity),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  #listen() {
    const on = (type, listener) => this.canvas.addEventListener(type, listener, { passive: false });
    on("pointerdown", event => {
      this.#travel = this.#pointers.size ? Infinity : 0;
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      if (event.isTrusted) this.canvas.setPointerCapture(event.pointerId);
    });
    on("pointermove", event => this.#move(event));
    on("pointerup", event => {
      this.#pointers.delete(event.pointerId);
      if (this.#travel < Viewport.TAP_PIXELS) this.pick(event.offsetX, event.offsetY, event.pointerType === "touch" ? 28 : 14);
    });
    on("pointercancel", event => this.#pointers.delete(event.pointerId));
    on("dblclick", event => this.zoom(2, event.offsetX, event.offsetY));
    on("keydown", event => this.#press(event));
    for (const type of ["focus", "blur"]) on(type, () => this.redraw());

    // The wheel alone scrolls the page. A touchpad sends its pinch as the wheel with Ctrl.
    on("wheel", event => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const turn = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoom(Math.exp(-Math.max(-0.4, Math.min(0.4, turn / 100))), event.offsetX, event.offsetY);
    });
    addEventListener("resize", () => this.redraw());

    // Paper shows all that the screen does.
    let onScreen = null;
    addEventListener("beforeprint", () => {
      onScreen ??= this.scale;
      this.scale *= Math.min(Viewport.PAPER.width / this.width, Viewport.PAPER.height / this.height);
      this.#isPrinting = true;
      this.draw();
    });
    addEventListener("afterprint", () => {
      [this.scale, onScreen, this.#isPrinting] = [onScreen ?? this.scale, null, false];
      this.redraw();
    });
  }
}
