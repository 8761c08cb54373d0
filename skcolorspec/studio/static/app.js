// The studio as a whole. All that it knows of the photo lives in Python, so a reload loses nothing.
import { Brushes } from "./brushes.js";
import { bitmapOf, button, disable, download, fileButton, h, sentences, takeDrops } from "./dom.js";
import { Previews } from "./previews.js";
import { Sharing } from "./sharing.js";
import { Stage } from "./stage.js";
import { StepList } from "./steps.js";
import { Welcome } from "./welcome.js";

const REDRAWN_AFTER = ["undo", "redo", "clear", "load_strokes", "reset"];

class Studio {
  state = { photo: null };
  /** Counts this page's changes. */
  version = 0;
  #changes = Promise.resolve();
  #pending = 0;

  constructor(carry, setup) {
    this.carry = carry;
    this.stage = new Stage({
      begin: (point) => this.#point(point),
      extend: (point) => this.brushes.extend(point),
      end: () => this.brushes.end(),
      cancel: () => this.attempt(() => this.previews.fetchStrokes()),
      moved: () => this.previews.sharpenSoon(),
    });
    this.previews = new Previews(this);
    this.brushes = new Brushes(this);
    this.steps = new StepList(this, setup.tools);
    this.sharing = new Sharing(this, setup);
    this.welcome = new Welcome(this, setup.samples);
    this.message = h("span");
    this.toast = h("div.toast", { role: "alert", hidden: true }, this.message, button("Dismiss", () => this.tell("")));
    this.main = h("div.main", { hidden: true }, this.stage.element, h("aside.side", {}, this.steps.element, this.sharing.element));
    this.element = h("div.studio", { tabIndex: -1 }, this.#header(setup.formats), this.welcome.element, this.main, this.toast);
    takeDrops(this.element, (file) => this.open(file));
  }

  get isBusy() {
    return this.#pending > 0;
  }

  get #paints() {
    return this.steps.step?.name === "colorize" && this.steps.step.on;
  }

  /** Every request names this page's own photo, whatever another tab has opened. */
  async ask(action, values, file) {
    const answer = await this.carry(action, { ...values, photo: this.state.photo?.key }, file);
    if (answer.error) throw new Error(answer.error);
    return answer;
  }

  /**
   * Changes are sent in order, and none is dropped. `values` may be a function that gives them.
   * `then` sees the new state before it is shown.
   */
  change(action, values, file, then) {
    const version = ++this.version;
    this.busy(1);
    this.#changes = this.#changes.then(() => this.attempt(async () => {
      // Only the last of a run of strokes is worth a preview, and that comes with its answer.
      const isLast = () => action !== "stroke" || version === this.version;
      const preview = action === "stroke" && isLast() && !this.previews.isRunning;
      values = typeof values === "function" ? values() : values;
      const state = await this.ask(action, preview ? { ...values, preview } : values, file);
      if (preview) await this.previews.show(state);
      if (state.notes) this.tell(sentences(state.notes));
      await this.#take(state, action, then);
      if (state.photo && !preview && isLast()) this.previews.refresh();
    })).finally(() => {
      this.busy(-1);
      this.previews.sharpenSoon();
    });
  }

  settled() {
    return this.#changes;
  }

  open(file) {
    this.change("open_photo", () => ({ name: file.name, after: this.state.photo?.key }), file);
  }

  /** Later changes wait, so the file is of what was shown when it was asked for. */
  save(action) {
    this.busy(1);
    this.#changes = this.#changes.then(() => this.attempt(async () => {
      const file = await this.ask(action);
      download(file);
      this.tell(sentences([`Saved ${file.name}`, ...(file.notes ?? [])]));
    })).finally(() => this.busy(-1));
  }

  /** Another tab may have changed this photo. */
  async catchUp() {
    if (!this.state.photo || this.isBusy) return;
    const { revision } = await this.ask("state").catch(() => this.state);
    if (revision > this.state.revision && !this.isBusy) this.change("state");
  }

  show() {
    const { state, stage, brushes, steps } = this;
    const focused = this.element.contains(document.activeElement) && document.activeElement;
    this.name.textContent = `${state.photo.name}  ·  ${state.photo.width} × ${state.photo.height}`;
    this.format.value = state.extension;
    disable(this.undo, !state.canUndo && "There is nothing to undo.", "Ctrl+Z");
    disable(this.redo, !state.canRedo && "There is nothing to redo.", "Ctrl+Shift+Z");
    for (const part of [steps, brushes, this.sharing]) part.update(state);
    // If its control has gone, the keyboard stays with the studio.
    if (focused && (focused.disabled || !focused.checkVisibility?.())) this.element.focus({ preventScroll: true });
    stage.showsStrokes = this.#paints && brushes.shown.input.checked && !state.byExemplar;
    stage.compares = this.#paints ? brushes.compare.input.checked : state.steps.some(({ on }) => on) && !steps.picksGray;
    stage.pans = this.#paints ? brushes.mode === "pan" : !steps.picksGray;
    stage.brushSize = this.#paints && brushes.mode !== "pick" ? +brushes.size.value : 0;
    stage.draw();
  }

  onKey(event) {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (!this.state.photo || (key !== "z" && key !== "y")) return;
    event.preventDefault();
    this.change(key === "y" || event.shiftKey ? "redo" : "undo");
  }

  onPaste(event) {
    const [file] = event.clipboardData.files;
    if (!file) return;
    event.preventDefault();
    event.stopPropagation();
    this.open(file);
  }

  async attempt(work) {
    try {
      await work();
    } catch (error) {
      this.tell(error.message, true);
    }
  }

  tell(text, isError = false) {
    this.message.textContent = text;
    this.toast.hidden = !text;
    this.toast.classList.toggle("skc-error", isError);
  }

  busy(step) {
    this.#pending += step;
    this.element.ariaBusy = this.isBusy;
  }

  #point([x, y]) {
    if (this.#paints) return this.brushes.begin([x, y]);
    this.change("pick_gray", { index: this.steps.selected, x, y }, null, () => (this.steps.picksGray = false));
  }

  async #take(state, action, then) {
    const old = this.state;
    const isNew = state.photo?.key !== old.photo?.key;
    this.state = state;
    this.welcome.element.hidden = true;
    this.main.hidden = this.editing.hidden = !state.photo;
    if (!state.photo) return this.welcome.show();
    if (isNew || action === "auto" || action === "load_recipe") this.steps.selectUsual(state);
    else this.steps.follow(old, state);
    then?.(state);
    if (isNew) {
      this.element.dispatchEvent(new CustomEvent("opened", { bubbles: true, detail: state.photo }));
      this.main.lastChild.scrollTop = 0;
      this.stage.open(state.photo);
      this.stage.pictures.before = await bitmapOf(await this.ask("picture", { of: "photo" }));
    }
    const missed = action === "state" || state.revision > old.revision + 1;
    if (isNew || missed || REDRAWN_AFTER.includes(action)) await this.previews.fetchStrokes();
    if (state.second && (isNew || state.second !== old.second)) {
      this.brushes.showSecond(await bitmapOf(await this.ask("picture", { of: "second" })));
    }
    this.show();
  }

  #header(formats) {
    const onchange = () => this.change("set_format", { extension: this.format.value });
    this.format = h("select", { "aria-label": "Format", onchange },
      ...Object.entries(formats).map(([value, text]) => h("option", { value }, text)));
    const save = button("Save", () => this.save("save"));
    save.classList.add("skc-primary");
    [this.undo, this.redo] = ["Undo", "Redo"].map((text) => button(text, () => this.change(text.toLowerCase())));
    this.name = h("span.name");
    this.editing = h("span.row", { hidden: true }, this.undo, this.redo, h("span.grow"), this.format, save);
    const photos = button("Photos", () => {
      this.main.hidden = this.welcome.element.hidden || !this.state.photo;
      if (this.main.hidden) this.welcome.show(this.state.photos);
      else this.welcome.element.hidden = true;
    });
    return h("header.header", {}, h("strong", {}, "skcolorspec ", h("span", {}, "studio")), this.name,
      photos, fileButton("Open photo", (file) => this.open(file)), this.editing);
  }
}

/** `carry(action, values, file)` asks Python. `key` names a photo to go back to. */
export async function startStudio(parent, carry, key) {
  const studio = new Studio(carry, await carry("setup"));
  parent.append(h("div.frame", {}, studio.element));
  studio.change("go_to", { key });
  return studio;
}
