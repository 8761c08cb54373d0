// Keep the stage's pictures up to date: first a quick preview, and after a rest the true result.
import { bitmapOf, showOn } from "./dom.js";

/** Milliseconds of rest, after which the true result takes the place of the quick preview. */
const REST = 350;

export class Previews {
  isRunning = false;
  #isWanted = false;
  #rest = null;

  /** `studio` has `stage`, `sharing`, `element`, `version`, `isBusy`, `ask`, `attempt` and `busy`. */
  constructor(studio) {
    this.studio = studio;
  }

  async fetchStrokes() {
    const { stage } = this.studio;
    showOn(stage.strokes, await bitmapOf(await this.studio.ask("picture", { of: "strokes" })));
    stage.draw();
  }

  /** One preview is asked for at a time. Those that come due meanwhile become one. */
  async refresh() {
    const { studio } = this;
    this.#isWanted = true;
    if (this.isRunning) return;
    this.isRunning = true;
    studio.busy(1);
    while (this.#isWanted) {
      this.#isWanted = false;
      await studio.attempt(async () => {
        const [{ key }, answer] = [studio.stage.photo, await studio.ask("preview")];
        if (!answer.stale && key === studio.stage.photo.key) await this.show(answer);
      });
    }
    this.isRunning = false;
    studio.busy(-1);
  }

  async show(answer) {
    const { stage, element } = this.studio;
    stage.pictures.after = await bitmapOf(answer);
    stage.details.after = null;
    stage.draw();
    element.dispatchEvent(new Event("preview", { bubbles: true }));
  }

  sharpenSoon() {
    clearTimeout(this.#rest);
    this.#rest = setTimeout(() => this.studio.attempt(() => this.#sharpen()), REST);
  }

  async #sharpen() {
    const { studio, studio: { stage, version } } = this;
    const view = stage.photo && stage.visible();
    if (!view || stage.isBusy) return;
    if (studio.isBusy) return this.sharpenSoon();
    studio.busy(1);
    try {
      await studio.sharing.writeInputs();
      for (const [side, of] of [["after", "result"], ["before", "photo"]]) {
        const answer = await studio.ask("detail", { of, ...view });
        const bitmap = answer.stale || (await bitmapOf(answer));
        if (answer.stale || version !== studio.version) return;
        stage.details[side] = { bitmap, box: view.box };
        stage.draw();
      }
      studio.element.dispatchEvent(new Event("sharp", { bubbles: true }));
    } finally {
      studio.busy(-1);
    }
  }
}
