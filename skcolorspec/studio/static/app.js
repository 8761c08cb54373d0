// The studio as a whole. All that it knows of the photo lives in Python, so a reload loses nothing.
import { Brushes } from "./brushes.js";
import { bitmapOf, button, disable, download, fileButton, h, sentences, takeDrops } from "./dom.js";
import { keyList } from "./keys.js";
import { Previews } from "./previews.js";
import { Sharing } from "./sharing.js";
import { Stage } from "./stage.js";
import { StepList } from "./steps.js";
import { Strip } from "./strip.js";
import { Welcome } from "./welcome.js";

const REDRAWN_AFTER = ["undo", "redo", "clear", "load_strokes", "reset"];
/** These may change other photos too. */
const OF_GROUPS = ["share_steps", "add_step_to", "revert", "undo", "redo"];
const MOST_NOTES = 5;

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
    this.strip = new Strip(this);
    this.keys = keyList();
    this.message = h("span");
    this.toast = h("div.toast", { role: "alert", hidden: true }, this.message, button("Dismiss", () => this.tell("")));
    this.main = h("div.main", { hidden: true }, this.stage.element, h("aside.side", {}, this.steps.element, this.sharing.element));
    this.element = h("div.studio", { tabIndex: -1 }, this.#header(setup.formats), this.welcome.element, this.main, this.strip.element, this.toast, this.keys);
    this.element.addEventListener("sharp", () => (this.state.canUndo || this.state.canRedo) && this.strip.renew([this.state.index]));
    takeDrops(this.element, (...files) => this.open(...files));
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
  change(action, values, file, then, isQuiet = false) {
    const version = this.version + 1;
    this.#inTurn(async () => {
      // Only the last of a run of strokes is worth a preview, and that comes with its answer.
      const isLast = () => action !== "stroke" || version === this.version;
      const preview = action === "stroke" && isLast() && !this.previews.isRunning;
      values = typeof values === "function" ? values() : values;
      const state = await this.ask(action, preview ? { ...values, preview } : values, file);
      if (preview) await this.previews.show(state);
      if (state.notes && !isQuiet) this.tell(sentences(state.notes));
      await this.#take(state, action, then);
      if (state.photo && !preview && isLast()) this.previews.refresh();
    });
  }

  settled() {
    return this.#changes;
  }

  /** The first file is shown, and the others wait in the strip. */
  open(file, ...others) {
    this.change("open_photo", () => ({ name: file.name, after: this.state.photo?.key }), file);
    let first = null;
    for (const other of others) {
      this.#inTurn(async () => {
        const { index } = await this.ask("add_photo", { name: other.name }, other);
        first ??= index;
      });
    }
    if (others.length) this.change("open_entry", () => ({ index: this.state.index ?? first }), null, null, true);
  }

  /** Later changes wait, so the file is of what was shown when it was asked for. */
  save(action) {
    this.#inTurn(async () => {
      const file = await this.ask(action);
      download(file);
      this.tell(sentences([`Saved ${file.name}`, ...(file.notes ?? [])]));
    });
  }

  /** Write each unsaved photo into the folder. One that fails stays unsaved, and the rest go on. */
  saveAll() {
    const [indices, notes, failures] = [[], [], []];
    this.#inTurn(async () => {
      for (const [done, index] of this.state.unsaved.entries()) {
        this.tell(`Saving ${done + 1} of ${this.state.unsaved.length}…`);
        try {
          let answer = await this.ask("save_entry", { index });
          if (answer.question && confirm(answer.question)) answer = await this.ask("save_entry", { index, forced: true });
          if (answer.question) throw new Error(answer.question.replace(/Replace it\?$/, "It is kept."));
          indices.push(index);
          notes.push(...answer.notes);
        } catch (error) {
          failures.push(error.message);
        }
      }
    });
    this.change("finish_saving", { indices }, null, (state) => {
      this.tell(sentences([...state.notes, ...[...failures, ...notes].slice(0, MOST_NOTES)]), failures.length > 0);
      this.strip.renew();
    });
  }

  #inTurn(work) {
    this.version++;
    this.busy(1);
    this.#changes = this.#changes.then(() => this.attempt(work)).finally(() => {
      this.busy(-1);
      this.previews.sharpenSoon();
    });
  }

  /** Another tab may have changed this photo, and another program the plan. */
  async catchUp() {
    if (!this.state.photo || this.isBusy) return;
    if (this.state.isReviewed) await this.attempt(() => this.strip.relist().then(() => this.strip.renew()));
    const { revision } = await this.ask("state").catch(() => this.state);
    if (revision > this.state.revision && !this.isBusy) this.change("state");
  }

  show() {
    const { state, stage, brushes, steps } = this;
    const focused = this.element.contains(document.activeElement) && document.activeElement;
    this.name.textContent = `${state.photo.name}  ·  ${state.photo.width} × ${state.photo.height}`;
    this.format.value = state.extension;
    this.format.hidden = state.isReviewed;
    this.unsaved.textContent = state.unsaved.length ? `${state.unsaved.length} unsaved` : "";
    disable(this.saver, state.isReviewed && !state.unsaved.length && "Everything is saved.", "Ctrl+S");
    this.reverts.hidden = !state.isReviewed;
    disable(this.revert, !state.unsaved.includes(state.index) && "This photo is as it was saved.", "Go back to the saved steps of this photo");
    disable(this.revertAll, !state.unsaved.length && "Everything is saved.", "Go back to the saved steps of all photos");
    disable(this.undo, !state.canUndo && "There is nothing to undo.", "Ctrl+Z");
    disable(this.redo, !state.canRedo && "There is nothing to redo.", "Ctrl+Shift+Z");
    for (const part of [steps, brushes, this.sharing]) part.update(state);
    this.strip.showButtons();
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
    if (this.keys.open) return;
    if (event.key === "?") this.keys.showModal();
    else if (!this.state.photo) return;
    else if (key === "s") this.#saveUsual();
    else if (key === "z" || key === "y") this.change(key === "y" || event.shiftKey ? "redo" : "undo");
    else if (key || event.altKey || !this.strip.onKey(event)) return;
    event.preventDefault();
  }

  onPaste(event) {
    const { files } = event.clipboardData;
    if (!files.length) return;
    event.preventDefault();
    event.stopPropagation();
    this.open(...files);
  }

  #saveUsual() {
    if (this.state.isReviewed) this.saveAll();
    else this.save("save");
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
    const isNew = state.photo?.key !== old.photo?.key || state.index !== old.index;
    this.state = state;
    this.welcome.element.hidden = true;
    this.main.hidden = this.editing.hidden = !state.photo;
    if (!state.photo) return this.welcome.show();
    if (isNew || action === "auto" || action === "load_recipe") this.steps.selectUsual(state, isNew);
    else this.steps.follow(old, state);
    then?.(state);
    if (isNew && (old.canUndo || old.canRedo)) this.strip.renew([old.index]);
    await this.strip.update(state, isNew);
    if (OF_GROUPS.includes(action)) this.strip.renew();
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
    this.unsaved = h("small");
    this.saver = button("Save", () => this.#saveUsual());
    this.saver.classList.add("skc-primary");
    [this.undo, this.redo] = ["Undo", "Redo"].map((text) => button(text, () => this.change(text.toLowerCase())));
    this.revert = button("Revert to saved", () => this.change("revert"));
    this.revertAll = button("Revert all", () => this.change("revert", { everything: true }));
    this.reverts = h("span.row", {}, this.revert, this.revertAll);
    this.name = h("span.name");
    this.editing = h("span.row", { hidden: true }, this.undo, this.redo, this.reverts, h("span.grow"), this.unsaved, this.format, this.saver);
    const photos = button("Photos", () => {
      this.main.hidden = this.welcome.element.hidden || !this.state.photo;
      if (this.main.hidden) this.welcome.show(this.state.photos);
      else this.welcome.element.hidden = true;
    });
    return h("header.header", {}, h("strong", {}, "skcolorspec ", h("span", {}, "studio")), this.name,
      photos, fileButton("Open photo", (...files) => this.open(...files), true), this.editing,
      button("?", () => this.keys.showModal(), { title: "Keys" }));
  }
}

/** `carry(action, values, file)` asks Python. `key` names a photo to go back to. */
export async function startStudio(parent, carry, key) {
  const studio = new Studio(carry, await carry("setup"));
  parent.append(h("div.frame", {}, studio.element));
  studio.change("go_to", { key });
  return studio;
}
