// The strip of all photos. Only the thumbnails that can be seen exist, so thousands cost nothing.
import { bitmapOf, button, clamp, disable, h, showOn } from "./dom.js";

/** The width of a cell in pixels, how many are made beyond each end, and how many load at once. */
const [CELL, SPARE, LOADERS] = [128, 2, 2];

export class Strip {
  /** The photo that is open, or on its way. */
  cursor = 0;
  #names = [];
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
    this.back = button("Previous", () => this.go(this.cursor - 1));
    this.next = button("Next", () => this.go(this.cursor + 1));
    this.original = button("Keep original", () => studio.change("keep_original"), { title: "Key: O" });
    this.all = button("", () => this.#select(this.#selected.size ? [] : this.#names.keys()));
    this.share = button("", () => this.#share());
    this.element = h("div.strip", { hidden: true },
      h("div.row.control", {}, this.back, this.next, this.place, this.original, h("span.grow"), this.all, this.share), this.window);
    new ResizeObserver(() => this.#fill()).observe(this.window);
  }

  async update(state, hasMoved) {
    if (state.count !== this.#names.length) this.#names = (await this.studio.ask("strip")).names;
    this.element.hidden = state.count < 2 && !state.isReviewed;
    this.track.style.width = `${CELL * state.count}px`;
    if (hasMoved && !this.#journey) this.#point(state.index);
    else this.#fill();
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
    if (step) this.go(this.cursor + step);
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
    window.scrollLeft = clamp(window.scrollLeft, CELL * (index + 2) - window.clientWidth, CELL * (index - 1));
    this.#fill();
  }

  #select(indices) {
    this.#selected = new Set(indices);
    this.#fill();
  }

  #share() {
    const indices = [...this.#selected];
    this.studio.change("share_steps", { indices }, null, () => {
      this.#select([]);
      this.renew(indices);
    });
  }

  #click(index, { shiftKey, ctrlKey, metaKey, target }) {
    const from = this.#anchor ?? this.cursor;
    this.#anchor = index;
    if (shiftKey) for (let k = Math.min(from, index); k <= Math.max(from, index); k++) this.#selected.add(k);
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
    element.style.left = `${CELL * index}px`;
    return { element, box, canvas, note, isDue: true };
  }

  #fill() {
    const { state } = this.studio;
    if (this.element.hidden) return;
    const { scrollLeft, clientWidth } = this.window;
    const first = Math.max(Math.floor(scrollLeft / CELL) - SPARE, 0);
    const end = Math.min(Math.ceil((scrollLeft + clientWidth) / CELL) + SPARE, this.#names.length);
    const unsaved = new Set(state.unsaved);
    for (const [index, { element }] of this.#cells) if (index < first || index >= end) this.#cells.delete(index) && element.remove();
    for (let index = end - 1, after = null; index >= first; index--) {
      if (!this.#cells.has(index)) this.#cells.set(index, this.#cell(index));
      const { element, box } = this.#cells.get(index);
      if (!element.isConnected) this.track.insertBefore(element, after);
      element.ariaSelected = box.checked = this.#selected.has(index);
      element.ariaCurrent = index === this.cursor;
      element.classList.toggle("skc-unsaved", unsaved.has(index));
      after = element;
    }
    this.#showButtons(state);
    this.#load();
  }

  #showButtons({ index, isOriginal, steps }) {
    const [count, others] = [this.#names.length, this.#selected.size - this.#selected.has(index)];
    this.place.textContent = `${this.cursor + 1} of ${count}`;
    this.all.textContent = this.#selected.size ? "Select none" : "Select all";
    this.share.textContent = `Apply these steps to the selected photos${others ? ` (${others})` : ""}`;
    this.original.ariaPressed = isOriginal && steps.some(({ on }) => !on);
    disable(this.back, this.cursor === 0 && "This is the first photo.", "Key: P or ←");
    disable(this.next, this.cursor === count - 1 && "This is the last photo.", "Key: N or →");
    disable(this.share, !others && "First tick other photos, or click them with Ctrl or Shift.");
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
