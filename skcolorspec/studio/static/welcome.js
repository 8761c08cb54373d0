// The first screen: the photos that are open, and some samples.
import { bitmapOf, button, h, showOn } from "./dom.js";

export class Welcome {
  #loaded = false;

  /** `studio` has `change`, `ask` and `attempt`. */
  constructor(studio, samples) {
    Object.assign(this, { studio, samples });
    this.canvases = samples.map(() => h("canvas"));
    const cards = samples.map(({ name, title }, k) =>
      h("button.sample", { type: "button", onclick: () => studio.change("open_sample", { name }) }, this.canvases[k], title));
    this.photos = h("div.photos", { role: "group", "aria-label": "Open photos" });
    this.element = h("div.welcome", { hidden: true }, h("h1", {}, "Drop or paste photos here"),
      h("p", {}, "They stay on this computer, and your originals are never changed. Or choose one of these."),
      this.photos, h("div.samples", {}, ...cards));
  }

  show(photos = []) {
    const { studio } = this;
    this.element.hidden = false;
    this.photos.replaceChildren(...photos.map(([key, name]) => button(name, () => studio.change("go_to", { key }))).reverse());
    for (const [k, { name }] of this.#loaded ? [] : this.samples.entries()) {
      studio.attempt(async () => showOn(this.canvases[k], await bitmapOf(await studio.ask("sample", { name }))));
    }
    this.#loaded = true;
  }
}
