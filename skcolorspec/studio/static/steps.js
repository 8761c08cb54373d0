// The list of steps, with the options of the one that is open, and the buttons that add more.
import { controlsOf } from "./controls.js";
import { button, disable, h } from "./dom.js";

export class StepList {
  /** The index of the open step. */
  selected = null;
  /** Whether the next click on the photo names a grey. */
  picksGray = false;
  #rows = [];
  #panel = null;
  #unsent = new Map();

  /** `studio` has `state`, `brushes`, `change(action, values)` and `show()`. */
  constructor(studio, tools) {
    Object.assign(this, { studio, tools });
    this.list = h("ol.steps", { "aria-label": "Steps" });
    this.empty = h("p.summary", {}, "Press Auto, or add a step. Your original is never changed.");
    this.adders = tools.map(({ name, title }) => button(title, () => this.#add(name), { value: name }));
    this.whyNot = h("small");
    this.nearly = h("div.row");
    this.reset = button("Reset", () => studio.change("reset"));
    const auto = button("Auto", () => studio.change("auto"), { title: "Find what this photo needs" });
    auto.classList.add("skc-primary");
    this.element = h("div.panel", {},
      h("div.row", {}, h("h2.grow", {}, "Steps"), auto, this.reset), this.empty, this.list, this.nearly,
      h("h2", {}, "Add a step"), h("div.tools", { role: "group", "aria-label": "Add a step" }, ...this.adders), this.whyNot);
  }

  get step() {
    return this.studio.state.steps?.[this.selected];
  }

  /** Open the last correction. The brush is taken up unasked only on a grey photo. */
  selectUsual({ steps, photo }, isNew = false) {
    const index = isNew && photo.isGray && steps[0]?.name === "colorize" ? 0 : steps.length - 1;
    this.#select(index < 0 || (steps[index].name === "colorize" && !photo.isGray) ? null : index);
  }

  /** Keep the same step open if the list has changed around it, as after an undo. */
  follow(old, state) {
    const names = ({ steps }) => steps.map(({ name }) => name);
    const name = names(old)[this.selected];
    if (`${names(old)}` === `${names(state)}` || names(state)[this.selected] === name) return;
    if (names(state).includes(name)) this.#select(names(state).indexOf(name));
    else this.selectUsual(state);
  }

  update(state) {
    const { steps } = state;
    while (this.#rows.length < steps.length) this.#rows.push(this.#row(this.#rows.length));
    for (const row of this.#rows.splice(steps.length)) row.element.remove();
    this.#rows.forEach((row, index) => row.show(steps[index], steps));
    this.empty.hidden = steps.length > 0;
    this.#showNearly(state.nearly);
    this.#showPanel();
    for (const [k, adder] of this.adders.entries()) disable(adder, state.idleTools[adder.value], this.tools[k].summary);
    this.whyNot.textContent = Object.values(state.idleTools)[0] ?? "";
    disable(this.reset, !steps.length && !state.hasStrokes && "There is nothing to reset.", "Remove all steps and strokes");
  }

  /** Offer each step that the judge has nearly chosen. */
  #showNearly(nearly) {
    const offer = ({ name, title }) => {
      const open = ({ steps }) => this.#select(steps.findIndex((step) => step.name === name));
      return button(`Nearly chosen: ${title}`, () => this.studio.change("add_suggested", { name }, null, open), { title: "Add this step" });
    };
    this.nearly.replaceChildren(...nearly.map(offer));
    this.nearly.hidden = !nearly.length;
  }

  #select(index) {
    this.selected = index;
    this.picksGray = false;
  }

  #add(name) {
    this.studio.change("add_step", { name }, null, ({ steps }) => this.#select(name === "colorize" ? 0 : steps.length - 1));
  }

  #row(index) {
    const { studio } = this;
    const on = h("input", { type: "checkbox", onchange: () => studio.change("switch_step", { index, on: on.checked }) });
    const title = button("", () => {
      this.#select(this.selected === index ? null : index);
      studio.show();
    });
    title.classList.add("skc-title");
    const mover = (text, to) => button(text, () => studio.change("move_step", { index, to }, null, () => this.#select(to)));
    const [up, down] = [mover("↑", index - 1), mover("↓", index + 1)];
    const remove = button("✕", () => studio.change("remove_step", { index }));
    const idle = h("small");
    const element = h("li.step", {}, h("div.row", {}, on, title, up, down, remove), idle);
    this.list.append(element);
    const show = (step, steps) => {
      const pinned = (other) => {
        return step.whyPinned || other?.whyPinned;
      };
      Object.assign(on, { checked: step.on, ariaLabel: `Use ${step.title}` });
      Object.assign(title, { textContent: step.title, ariaLabel: `Options of ${step.title}`, ariaExpanded: index === this.selected });
      [up.ariaLabel, down.ariaLabel] = ["up", "down"].map((way) => `Move ${step.title} ${way}`);
      remove.ariaLabel = `Delete ${step.title}`;
      disable(up, pinned(steps[index - 1]) || (index === 0 && "It is the first step."), "Do it earlier");
      disable(down, pinned() || (index === steps.length - 1 && "It is the last step."), "Do it later");
      idle.textContent = step.idle ?? "";
      element.classList.toggle("skc-off", !step.on);
    };
    return { element, show };
  }

  /** A slider moves faster than answers come, so only its latest value waits to be sent. */
  #set(index, keyword, value) {
    const key = `${index} ${keyword}`;
    const waiting = this.#unsent.has(key);
    this.#unsent.set(key, value);
    if (waiting) return;
    this.studio.change("set_option", () => {
      const latest = this.#unsent.get(key);
      this.#unsent.delete(key);
      return { index, keyword, value: latest };
    });
  }

  #grayPicker(index) {
    const pick = button("Pick a grey", () => {
      this.picksGray = !this.picksGray;
      this.studio.show();
    });
    let picked; // the option that holds the light; a recipe can give it as an illuminant
    const forget = button("Forget it", () => this.#set(index, picked, null));
    const tip = h("small");
    const show = (step) => {
      pick.ariaPressed = this.picksGray;
      disable(pick, step.idle, "Eyedropper");
      picked = ["gray", "illuminant"].find((keyword) => step.values[keyword]);
      disable(forget, !picked && "No grey has been picked.");
      tip.textContent = this.picksGray ? "Click something that should be grey or white." : "";
    };
    return { elements: [h("div.control", {}, h("div.row", {}, pick, forget), tip)], show };
  }

  #newPanel(index, { name, values }) {
    const tool = this.tools.find((each) => each.name === name);
    const parts = tool ? [controlsOf(tool, (keyword, value) => this.#set(index, keyword, value))] : [];
    if (name === "white-balance") parts.unshift(this.#grayPicker(index));
    if (name === "colorize") parts.unshift({ elements: [this.studio.brushes.element], show: () => {} });
    const reset = button("Reset this step", () => this.studio.change("reset_step", { index }));
    const element = h("div.panel.options", {},
      h("p.summary", {}, tool?.summary ?? `This step came with a recipe or a plan: ${JSON.stringify(values)}`.replace(/: {}$/, ".")),
      ...parts.flatMap(({ elements }) => elements), tool && name !== "colorize" ? h("div.row", {}, reset) : null);
    const show = (step) => {
      for (const part of parts) part.show(step);
      disable(reset, step.isDefault && "It has its usual settings.");
    };
    return { index, name, element, show };
  }

  /** Scroll the side alone, and never a notebook around it. */
  #reveal(row) {
    const side = row.closest(".skc-side");
    side.scrollTop += Math.min(row.getBoundingClientRect().top - side.getBoundingClientRect().top - 8, 0);
  }

  #showPanel() {
    const { step, selected } = this;
    if (this.#panel?.index !== selected || this.#panel.name !== step?.name || !this.#panel.element.isConnected) {
      this.#panel?.element.remove();
      this.#panel = step ? this.#newPanel(selected, step) : null;
      if (step) this.#rows[selected].element.append(this.#panel.element);
      if (step) this.#reveal(this.#rows[selected].element);
    }
    if (!this.#unsent.size) this.#panel?.show(step);
  }
}
