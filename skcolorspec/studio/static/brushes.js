// The panel for colorizing: what to paint with, and the strokes as they are drawn.
import { ARROWS, button, checkbox, disable, fileButton, h, showOn, takeDrops } from "./dom.js";

const PALETTE = {
  Skin: ["#f3d2bb", "#e6b596", "#d29b77", "#b07650", "#7f5236", "#523323", "#c4706c"],
  Hair: ["#e3cc9a", "#c2a06a", "#9a7048", "#6b4a32", "#3b2a20", "#9c4f2c", "#b9b2a6"],
  Sky: ["#cfe2f3", "#a3c6e8", "#6fa3d8", "#4577b5", "#f2c58c", "#e8936b", "#3f8894"],
  Foliage: ["#b5c46f", "#7fa04c", "#54793a", "#34542f", "#c7a444", "#a8642f", "#75593d"],
  Earth: ["#dcc9a3", "#bfa172", "#9b7b52", "#6e553b", "#a85f42", "#948a7a", "#6f7478"],
  Cloth: ["#e6dcc5", "#8f8a62", "#5c6b50", "#5d7391", "#323d5a", "#7a3b42", "#b58f8f"],
  Things: ["#c3362f", "#e2712f", "#e9c23c", "#2f8f5b", "#2c4a8f", "#7a4b96", "#dc8fae"],
};
const MODES = { brush: "Brush", gray: "No colour", eraser: "Eraser", pick: "Eyedropper", pan: "Move" };
const GRAY = "#808080";
const MOST_RECENT = 7;

function hexOf(rgb) {
  return "#" + Array.from(rgb, (level) => level.toString(16).padStart(2, "0")).join("");
}

export class Brushes {
  mode = "brush";
  #line = null;
  #recent = [];
  #photo = null;

  /** `studio` has `stage`, `change`, `save`, `ask`, `attempt` and `show()`. */
  constructor(studio) {
    this.studio = studio;
    this.color = h("input", { type: "color", value: "#d29b77", oninput: () => this.#dip(this.color.value) });
    this.size = h("input", { type: "range", min: 2, max: 80, value: 12, oninput: () => studio.show() });
    this.modes = Object.entries(MODES).map(([mode, text]) => button(text, () => this.#use(mode), { value: mode }));
    this.recent = h("div.palette");
    this.clear = button("Clear", () => studio.change("clear"));
    this.saver = button("Save strokes", () => studio.save("save_strokes"));
    this.shown = checkbox("Show strokes", () => studio.show());
    this.compare = checkbox("Compare", () => studio.show());
    this.shown.input.checked = true;
    this.element = h("fieldset.panel", {},
      h("div.tools", { role: "group", "aria-label": "Paint with" }, ...this.modes),
      h("div.row", {}, h("label.inline", {}, "Colour", this.color), h("label.inline.grow", {}, "Size", this.size)),
      h("div.palette", {}, ...Object.entries(PALETTE).flatMap((row) => this.#paletteRow(...row))),
      this.recent,
      h("div.row", {}, this.shown, this.compare),
      this.#secondPhoto(),
      h("div.tools", {}, this.clear, this.saver,
        fileButton("Load strokes", (file) => studio.change("load_strokes", { name: file.name }, file))));
    this.#mark();
  }

  update(state) {
    this.element.disabled = !state.steps[0]?.on;
    for (const control of [this.clear, this.saver]) disable(control, !state.hasStrokes && "There are no strokes yet.");
    this.second.hidden = this.exemplar.hidden = !state.second;
    this.exemplar.input.checked = state.byExemplar;
    if (state.photo.key !== this.#photo) this.#remember(...state.recent.map(hexOf));
    this.#photo = state.photo.key;
  }

  showSecond(bitmap) {
    showOn(this.second, bitmap);
  }

  begin(point) {
    const [x, y] = point;
    if (this.mode === "pick") return this.studio.attempt(async () => this.#dip(hexOf((await this.studio.ask("color_at", { x, y })).rgb)));
    const color = { brush: this.color.value, gray: GRAY }[this.mode] ?? null;
    this.#line = { points: [point], width: this.size.value / this.studio.stage.scale, color };
    this.shown.input.checked = true;
    this.studio.show();
    this.extend(point);
  }

  extend(point) {
    if (!this.#line) return;
    const { stage } = this.studio;
    const { points, width, color } = this.#line;
    const pen = stage.strokes.getContext("2d");
    pen.save();
    pen.scale(1 / stage.photo.factor, 1 / stage.photo.factor);
    Object.assign(pen, { lineWidth: Math.max(width, stage.photo.factor), lineCap: "round", strokeStyle: color ?? GRAY });
    pen.globalCompositeOperation = color ? "source-over" : "destination-out";
    pen.beginPath();
    pen.moveTo(...points.at(-1));
    pen.lineTo(point[0] + 0.01, point[1]);
    pen.stroke();
    pen.restore();
    points.push(point);
    stage.draw();
  }

  end() {
    if (!this.#line) return;
    const { points, width, color } = this.#line;
    this.#line = null;
    const rgb = color && [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
    this.studio.change("stroke", { points, width, rgb });
    if (this.mode === "brush") this.#remember(color);
  }

  #remember(...colors) {
    this.#recent = [...new Set([...colors, ...this.#recent])].slice(0, MOST_RECENT);
    this.recent.replaceChildren(...(this.#recent.length ? this.#paletteRow("Recent", this.#recent) : []));
    this.#mark();
  }

  #use(mode) {
    this.mode = mode;
    this.#line = null;
    this.#mark();
    this.studio.show();
  }

  #dip(color) {
    this.color.value = color;
    this.#use("brush");
  }

  #mark() {
    for (const choice of this.modes) choice.ariaPressed = choice.value === this.mode;
    for (const swatch of this.element.querySelectorAll(".skc-palette button")) swatch.ariaPressed = swatch.value === this.color.value;
  }

  #paletteRow(name, colors) {
    const swatches = colors.map((color, k) => {
      const swatch = button("", () => this.#dip(color), { value: color, "aria-label": `${name} ${k + 1}` });
      swatch.style.background = color;
      return swatch;
    });
    return [h("span", {}, name), ...swatches];
  }

  #secondPhoto() {
    const open = (file) => this.studio.change("open_second", { name: file.name }, file);
    let place = [0.5, 0.5];
    const pick = () => {
      const { width, height } = this.second;
      const [x, y] = [width, height].map((side, axis) => Math.min(place[axis] * side, side - 1));
      const rgb = this.second.getContext("2d").getImageData(x, y, 1, 1).data.subarray(0, 3);
      this.#dip(hexOf(rgb));
    };
    this.second = h("canvas.second", {
      tabIndex: 0,
      role: "application",
      "aria-label": "Second photo. Click it, or move with the arrows, to pick a colour.",
      onclick: (event) => {
        place = [event.offsetX / this.second.clientWidth, event.offsetY / this.second.clientHeight];
        pick();
      },
      onkeydown: (event) => {
        const step = ARROWS[event.key];
        if (!step) return;
        event.preventDefault();
        place = place.map((fraction, axis) => Math.min(Math.max(fraction + step[axis] / 25, 0), 1));
        pick();
      },
    });
    this.exemplar = checkbox("Colour it all from this photo", (on) => this.studio.change("use_exemplar", { on }));
    const zone = h("div.drop", {}, this.second, this.exemplar,
      h("div.row", {}, fileButton("Second photo", open), h("small", {}, "Drop one here, and click it for a colour.")));
    takeDrops(zone, open);
    return zone;
  }
}
