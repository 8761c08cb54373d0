// The strip of all photos. Only the thumbnails that can be seen exist, so thousands cost nothing.
import { bitmapOf, button, clamp, disable, h, showOn } from "./dom.js";

/** The width of a cell in pixels, how many are made beyond each end, and how many load at once. */
const [CELL, SPARE, LOADERS] = [128, 2, 2];
const FILTERS = { all: "All photos", changed: "Changed", unsaved: "Unsaved", doubtful: "Doubtful" };

export class Strip {
  /** The photo that is open, or on its way. */
  cursor = 0;
  #names = [];
  /** The indices of the photos in the strip. It stays while they are edited, so that none slips away. */
  #shown = [];
  #selected = new Set();
  #anchor = null;
  #cells = new Map();
  #loading = 0;
  #journey = null;

  /** `studio` has `state`, `version`, `isBusy`, `change` and `ask`. */
  constructor(studio) {
    this.studio = studio;
    this.track = h("div.track", { role: "listbox", "aria-label": "Photos in the strip", "aria-multiselectable": "true" });
    this.window = h("div.window", { onscroll: () => this.#fill() }, this.track);
    this.window.addEventListener("wheel", ({ deltaY }) => (this.window.scrollLeft += deltaY), { passive: true });
    this.place = h("span.place");
    this.back = button("Previous", () => this.#advance(-1));
    this.next = button("Next", () => this.#advance(1));
    this.filter = h("select", { "aria-label": "Show", onchange: () => studio.attempt(() => this.#refilter()) },
      ...Object.entries(FILTERS).map(([value, text]) => h("option", { value }, text)));
    this.original = button("Keep original", () => studio.change("keep_original"), { title: "Key: O" });
    this.all = button("", () => this.#select(this.#selected.size ? [] : this.#shown));
    this.share = button("", () => this.#onSelected("share_steps"));
    this.addition = button("", () => this.#onSelected("add_step_to", { step: studio.steps.selected }));
    this.element = h("div.strip", { hidden: true },
      h("div.row.control", {}, this.back, this.next, this.place, this.filter, this.original, h("span.grow"), this.all, this.addition, this.share), this.window);
    new ResizeObserver(() => this.#fill()).observe(this.window);
  }

  async update(state, hasMoved) {
    if (state.count !== this.#names.length) await this.relist();
    this.element.hidden = state.count < 2 && !state.isReviewed;
    if (hasMoved && !this.#journey) this.#point(state.index);
    else this.#fill();
  }

  /** Ask again which photos there are, and which pass the filter. */
  async relist() {
    const { names, indices } = await this.studio.ask("strip", { show: this.filter.value });
    [this.#names, this.#shown] = [names, indices];
    this.track.style.width = `${CELL * indices.length}px`;
  }

  async #refilter() {
    this.studio.element.focus({ preventScroll: true });
    await this.studio.settled();
    await this.relist();
    this.#select([]);
    if (this.#shown.length && !this.#shown.includes(this.cursor)) this.go(this.#shown[0]);
    else this.#point(this.cursor);
  }

  /** The nearest photo of the strip that lies after the open one, or before it. */
  #neighbour(step) {
    return step > 0 ? this.#shown.find((index) => index > this.cursor) : this.#shown.findLast((index) => index < this.cursor);
  }

  #advance(step) {
    this.go(this.#neighbour(step) ?? this.cursor);
  }

  /** A key may repeat faster than photos open. Moves that follow each other directly become one. */
  go(index) {
    const { studio } = this;
    if (this.element.hidden) return;
    this.#point(clamp(index, 0, this.#names.length - 1));
    if (this.#journey?.version === studio.version) return (this.#journey.index = this.cursor);
    const journey = (this.#journey = { index: this.cursor, version: studio.version + 1 });
    studio.change("open_entry", () => {
      if (this.#journey === journey) this.#journey = null;
      return { index: journey.index };
    });
  }

  /** Return whether the key is one of the strip's. */
  onKey({ key, target }) {
    const arrows = target.matches?.("input[type=range], [role=slider]") ? {} : { ArrowRight: 1, ArrowLeft: -1 };
    const step = { n: 1, p: -1, PageDown: 1, PageUp: -1, ...arrows }[key.length > 1 ? key : key.toLowerCase()];
    if (this.element.hidden || target.matches?.("select")) return false;
    if (step) this.#advance(step);
    else if (key.toLowerCase() !== "o") return false;
    // A photo that could not be opened has left another one on the stage.
    else if (this.studio.isBusy || this.cursor === this.studio.state.index) this.original.click();
    return true;
  }

  /** Make these thumbnails again. */
  renew(indices = this.#cells.keys()) {
    for (const index of indices) if (this.#cells.has(index)) this.#cells.get(index).isDue = true;
    this.#load();
  }

  #point(index) {
    const { window } = this;
    this.cursor = index;
    const place = Math.max(this.#shown.indexOf(index), 0);
    window.scrollLeft = clamp(window.scrollLeft, CELL * (place + 2) - window.clientWidth, CELL * (place - 1));
    this.#fill();
  }

  #select(indices) {
    this.#selected = new Set(indices);
    this.#fill();
  }

  #onSelected(action, values) {
    this.studio.change(action, { ...values, indices: [...this.#selected] }, null, () => this.#select([]));
  }

  #click(index, { shiftKey, ctrlKey, metaKey, target }) {
    const from = this.#anchor ?? this.cursor;
    this.#anchor = index;
    const isBetween = (other) => Math.min(from, index) <= other && other <= Math.max(from, index);
    if (shiftKey) for (const other of this.#shown.filter(isBetween)) this.#selected.add(other);
    else if (ctrlKey || metaKey || target.type === "checkbox") this.#selected.delete(index) || this.#selected.add(index);
    else return this.go(index);
    this.#fill();
  }

  #cell(index) {
    const name = this.#names[index];
    const box = h("input", { type: "checkbox", "aria-label": `Select ${name}` });
    const [canvas, note] = [h("canvas", { width: 0 }), h("small")];
    const onclick = (event) => this.#click(index, event);
    const element = h("div.cell", { role: "option", "aria-label": name, title: name, onclick }, canvas, box, h("span", {}, name), note);
    return { element, box, canvas, note, isDue: true };
  }

  #fill() {
    const { state } = this.studio;
    if (this.element.hidden) return;
    const { scrollLeft, clientWidth } = this.window;
    const first = Math.max(Math.floor(scrollLeft / CELL) - SPARE, 0);
    const end = Math.min(Math.ceil((scrollLeft + clientWidth) / CELL) + SPARE, this.#shown.length);
    const visible = this.#shown.slice(first, end);
    const unsaved = new Set(state.unsaved);
    for (const [index, { element }] of this.#cells) if (!visible.includes(index)) this.#cells.delete(index) && element.remove();
    for (let place = end - 1, after = null; place >= first; place--) {
      const index = this.#shown[place];
      if (!this.#cells.has(index)) this.#cells.set(index, this.#cell(index));
      const { element, box } = this.#cells.get(index);
      if (!element.isConnected) this.track.insertBefore(element, after);
      element.style.left = `${CELL * place}px`;
      element.ariaSelected = box.checked = this.#selected.has(index);
      element.ariaCurrent = index === this.cursor;
      element.classList.toggle("skc-unsaved", unsaved.has(index));
      after = element;
    }
    this.showButtons();
    this.#load();
  }

  showButtons() {
    const { index, isOriginal, steps } = this.studio.state;
    const { step } = this.studio.steps;
    const [place, count] = [this.#shown.indexOf(this.cursor) + 1, this.#shown.length];
    const others = this.#selected.size - this.#selected.has(index);
    const whyNone = !others && "First tick other photos, or click them with Ctrl or Shift.";
    this.place.textContent = place ? `${place} of ${count}` : `${count} shown`;
    this.addition.textContent = `Add ${step?.title ?? "a step"} to them`;
    this.all.textContent = this.#selected.size ? "Select none" : "Select all";
    this.share.textContent = `Apply these steps to the selected photos${others ? ` (${others})` : ""}`;
    this.original.ariaPressed = isOriginal && steps.some(({ on }) => !on);
    disable(this.back, this.#neighbour(-1) === undefined && "This is the first photo.", "Key: P or ←");
    disable(this.next, this.#neighbour(1) === undefined && "This is the last photo.", "Key: N or →");
    disable(this.share, whyNone, "Replace the steps of the selected photos");
    disable(this.addition, whyNone || ((!step || step.whyPinned) && "First open the step to add."), "Add the open step to the selected photos, beside their own");
  }

  async #load() {
    const [index, cell] = [...this.#cells].filter(([, { isDue, isLoading }]) => isDue && !isLoading).sort(([a], [b]) => a - b)[0] ?? [];
    if (!cell || this.#loading >= LOADERS) return;
    Object.assign(cell, { isDue: false, isLoading: true });
    this.#loading++;
    this.#load();
    try {
      const answer = await this.studio.ask("thumbnail", { index });
      showOn(cell.canvas, await bitmapOf(answer));
      const text = answer.steps.join(",").replace(/,none$/, "");
      cell.note.title = text;
      cell.note.textContent = text === "none" ? "original" : text.replace(/:[^,]*(,[-\d.][^,]*)*/g, "").replaceAll(",", ", ");
    } catch (error) {
      Object.assign(cell.note, { textContent: "cannot be read", title: error.message });
    }
    cell.isLoading = false;
    this.#loading--;
    this.#load();
  }
}
