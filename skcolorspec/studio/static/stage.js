// The picture: before and after, the strokes over it, zooming, panning and pointing.
import { ARROWS, button, clamp, h } from "./dom.js";

const MARGIN = 16;
const MOST_SCALE = 32;

/**
 * Places are in pixels of the photo. `events` has `begin(point)`, `extend(point)`, `end()` and
 * `cancel()` for the tool in hand, and `moved()` for a change of the view.
 */
export class Stage {
  photo = null;
  /** For each side, a small copy of it all, and perhaps a sharp part: `{ bitmap, box }`. */
  pictures = { before: null, after: null };
  details = { before: null, after: null };
  strokes = h("canvas");
  showsStrokes = true;
  compares = false;
  pans = false;
  brushSize = 0;
  takesWheel = false;
  #view = { scale: 1, x: 0, y: 0, fits: true };
  #split = 0.5;
  #cursor = null;
  #pointers = new Map();
  #gesture = null;

  constructor(events) {
    this.events = events;
    this.canvas = h("canvas", {
      tabIndex: 0,
      role: "application",
      "aria-label":
        "Photo. Arrows move the pointer, and with Shift the view. Space paints or picks. " +
        "Plus and minus zoom, and 0 fits.",
    });
    this.divider = h("div.divider", { tabIndex: 0, role: "slider", "aria-label": "Before and after" },
      h("span", {}, "Before"), h("i"), h("span", {}, "After"));
    this.ring = h("div.ring", { hidden: true });
    this.zoomText = button("", () => this.zoomBy(1 / this.#view.scale), { title: "Show at 100%" });
    const zooms = h("div.zoom", {},
      button("−", () => this.zoomBy(1 / 1.5), { "aria-label": "Zoom out" }), this.zoomText,
      button("+", () => this.zoomBy(1.5), { "aria-label": "Zoom in" }), button("Fit", () => this.fit()));
    this.element = h("div.stage", {}, this.canvas, this.ring, this.divider, zooms);
    this.#listenToPointers();
    this.#listenToKeys();
    this.#listenToDivider();
    new ResizeObserver(() => this.#resize()).observe(this.element);
  }

  get scale() {
    return this.#view.scale;
  }

  get isBusy() {
    return this.#gesture !== null;
  }

  open(photo) {
    this.photo = photo;
    this.pictures = { before: null, after: null };
    this.details = { before: null, after: null };
    this.fit();
  }

  fit() {
    if (!this.photo) return;
    const { clientWidth, clientHeight } = this.element;
    const { width, height } = this.photo;
    const room = Math.min((clientWidth - 2 * MARGIN) / width, (clientHeight - 2 * MARGIN) / height);
    const scale = clamp(room, 0.01, MOST_SCALE);
    const [x, y] = [(clientWidth - scale * width) / 2, (clientHeight - scale * height) / 2];
    this.#look({ scale, x, y, fits: true });
  }

  zoomBy(factor, [atX, atY] = this.#centre) {
    const { scale, x, y } = this.#view;
    const least = Math.min(100 / Math.max(this.photo.width, this.photo.height), scale);
    factor = clamp(scale * factor, least, MOST_SCALE) / scale;
    this.#look({ scale: scale * factor, x: atX + (x - atX) * factor, y: atY + (y - atY) * factor });
  }

  panBy(across, down) {
    this.#look({ ...this.#view, x: this.#view.x + across, y: this.#view.y + down, fits: false });
  }

  /** The part of the photo that is on the screen, and how many of the screen's pixels it spans. */
  visible() {
    const [left, top] = this.#inPhoto([0, 0]).map((n) => Math.max(Math.floor(n), 0));
    const far = this.#inPhoto([this.element.clientWidth, this.element.clientHeight]);
    const cols = Math.min(Math.ceil(far[0]), this.photo.width) - left;
    const rows = Math.min(Math.ceil(far[1]), this.photo.height) - top;
    const width = Math.ceil(cols * this.scale * devicePixelRatio);
    return cols > 0 && rows > 0 ? { box: [left, top, cols, rows], width } : null;
  }

  draw() {
    this.divider.hidden = !this.compares;
    this.divider.style.left = `${100 * this.#split}%`;
    this.divider.ariaValueNow = Math.round(100 * this.#split);
    this.canvas.style.cursor = this.pans ? "grab" : "crosshair";
    const pen = this.canvas.getContext("2d");
    pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    if (!this.photo) return;
    const split = this.compares ? this.#split * this.canvas.width : 0;
    this.#drawSide(pen, "before", 0, split);
    this.#drawSide(pen, "after", split, this.canvas.width);
  }

  #drawSide(pen, side, left, right) {
    const { scale, x, y } = this.#view;
    const { width, height, factor } = this.photo;
    const whole = (picture) => pen.drawImage(picture, 0, 0, picture.width * factor, picture.height * factor);
    const picture = this.pictures[side] ?? this.pictures.before;
    if (left >= right || !picture) return;
    pen.save();
    pen.beginPath();
    pen.rect(left, 0, right - left, this.canvas.height);
    pen.clip();
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.transform(scale, 0, 0, scale, x, y);
    pen.beginPath();
    pen.rect(0, 0, width, height);
    pen.clip();
    whole(picture);
    pen.imageSmoothingEnabled = scale < 4;
    if (this.details[side]) pen.drawImage(this.details[side].bitmap, ...this.details[side].box);
    pen.imageSmoothingEnabled = true;
    if (this.showsStrokes && side === "after") whole(this.strokes);
    pen.restore();
  }

  get #centre() {
    return [this.element.clientWidth / 2, this.element.clientHeight / 2];
  }

  #look(view) {
    this.#view = view;
    this.zoomText.textContent = `${Math.round(100 * view.scale)}%`;
    this.draw();
    this.events.moved();
  }

  #resize() {
    this.canvas.width = this.element.clientWidth * devicePixelRatio;
    this.canvas.height = this.element.clientHeight * devicePixelRatio;
    if (this.#view.fits) this.fit();
    else this.#look(this.#view);
  }

  #inPhoto([x, y]) {
    return [(x - this.#view.x) / this.scale, (y - this.#view.y) / this.scale];
  }

  #onScreen(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  #point(place) {
    this.#cursor = place;
    this.ring.hidden = !place || this.pans;
    if (!place) return;
    const size = `${this.brushSize || 12}px`;
    Object.assign(this.ring.style, { left: `${place[0]}px`, top: `${place[1]}px`, width: size, height: size });
  }

  #begin(gesture, place) {
    this.#gesture = gesture;
    if (gesture === "tool") this.events.begin(this.#inPhoto(place));
  }

  #finish(how = "end") {
    const gesture = this.#gesture;
    this.#gesture = null;
    if (gesture === "tool") this.events[how]();
    else if (gesture) this.events.moved();
  }

  /** One pointer drags the view, and two pinch it. */
  #drag(id, place) {
    const [old, other] = [this.#pointers.get(id), [...this.#pointers].find(([key]) => key !== id)?.[1]];
    const fraction = other ? 0.5 : 1;
    this.panBy(fraction * (place[0] - old[0]), fraction * (place[1] - old[1]));
    if (!other) return;
    const apart = ([x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
    this.zoomBy(apart(place) / apart(old), [(place[0] + other[0]) / 2, (place[1] + other[1]) / 2]);
  }

  #listenToPointers() {
    const { canvas } = this;
    canvas.onpointerdown = (event) => {
      if (!this.photo || event.button === 2) return;
      canvas.focus({ preventScroll: true });
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, this.#onScreen(event));
      this.#finish("cancel");
      const drags = this.pans || event.button === 1 || event.shiftKey || this.#pointers.size > 1;
      this.#begin(drags ? "view" : "tool", this.#onScreen(event));
    };
    canvas.onpointermove = (event) => {
      const place = this.#onScreen(event);
      this.#point(event.pointerType === "touch" ? null : place);
      if (!this.#pointers.has(event.pointerId)) return;
      if (this.#gesture === "view") this.#drag(event.pointerId, place);
      else if (this.#gesture) this.events.extend(this.#inPhoto(place));
      this.#pointers.set(event.pointerId, place);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      this.#pointers.delete(event.pointerId);
      if (!this.#pointers.size) this.#finish(event.type === "pointerup" ? "end" : "cancel");
    };
    canvas.onpointerleave = () => this.#point(null);
    canvas.onblur = () => this.#pointers.size || this.#finish();
    canvas.addEventListener("wheel", (event) => {
      if (!this.takesWheel) return;
      event.preventDefault();
      const notches = clamp(event.deltaY * (event.deltaMode ? 33 : 1), -200, 200) / 100;
      if (this.photo) this.zoomBy(1.2 ** -notches, this.#onScreen(event));
    }, { passive: false });
  }

  #listenToKeys() {
    this.canvas.onkeydown = (event) => {
      if (!this.photo || event.ctrlKey || event.metaKey || event.altKey) return;
      const [arrow, place] = [ARROWS[event.key], this.#cursor ?? this.#centre];
      if (arrow && (event.shiftKey || this.pans)) this.panBy(-40 * arrow[0], -40 * arrow[1]);
      else if (arrow) {
        this.#point(place.map((n, axis) => clamp(n + 8 * arrow[axis], 0, 2 * this.#centre[axis])));
        if (this.#gesture === "tool") this.events.extend(this.#inPhoto(this.#cursor));
      } else if (event.key === " ") {
        if (!this.#gesture && !this.pans) this.#begin("tool", place);
      } else if (["+", "=", "-"].includes(event.key)) this.zoomBy(event.key === "-" ? 1 / 1.5 : 1.5, place);
      else if (event.key === "0") this.fit();
      else return;
      event.preventDefault();
      event.stopPropagation();
    };
    this.canvas.onkeyup = (event) => event.key === " " && this.#finish();
  }

  #listenToDivider() {
    const { divider } = this;
    const put = (fraction) => {
      this.#split = clamp(fraction, 0, 1);
      this.draw();
    };
    divider.onpointerdown = (event) => divider.setPointerCapture(event.pointerId);
    divider.onpointermove = (event) => {
      if (divider.hasPointerCapture(event.pointerId)) put(this.#onScreen(event)[0] / this.element.clientWidth);
    };
    divider.onkeydown = (event) => {
      const step = { Home: -1, End: 1, ArrowLeft: -0.02, ArrowRight: 0.02 }[event.key];
      if (!step) return;
      event.preventDefault();
      put(this.#split + step);
    };
  }
}
