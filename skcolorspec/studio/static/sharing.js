// Ways to take the steps elsewhere: a recipe, a LUT, a command and Python.
import { button, disable, fileButton, folded, h } from "./dom.js";

export class Sharing {
  /** `studio` has `state`, `change`, `save`, `ask`, `attempt`, `settled()` and `tell`. */
  constructor(studio, { shell, folder }) {
    this.studio = studio;
    this.usualShell = shell;
    this.savers = [button("Save recipe", () => studio.save("save_recipe")), button("Save LUT", () => studio.save("save_lut"))];
    const load = fileButton("Load recipe", (file) => studio.change("load_recipe", { name: file.name }, file));
    this.shell = h("select", { "aria-label": "Shell", onchange: () => this.update(studio.state) });
    [this.command, this.python] = ["Command", "Python"].map((title) => h("code", { "aria-label": title }));
    this.where = h("small", {}, "Run it in the folder that holds the photo.");
    this.code = folded("Code that does the same", this.#listing(this.command, this.shell), this.#listing(this.python), this.where);
    this.code.ontoggle = () => studio.attempt(() => studio.settled().then(() => this.writeInputs()));
    this.element = h("div.panel.sharing", {},
      h("h2", {}, "Use these steps again"), h("div.tools", {}, this.savers[0], load, this.savers[1]),
      this.code, h("small", {}, `Your strokes and steps are kept in ${folder}`));
  }

  update({ steps, commands, python, knowsFolder }) {
    const hasSteps = steps.some(({ name, on }) => on && name !== "colorize");
    disable(this.savers[0], !hasSteps && "There is no correction to save.", "The steps, for other photos");
    disable(this.savers[1], !hasSteps && "There is no correction to save.", "The change of colour, for a video editor");
    if (!this.shell.length) {
      this.shell.append(...Object.keys(commands).map((name) => h("option", { selected: name === this.usualShell }, name)));
    }
    this.command.textContent = commands[this.shell.value];
    this.python.textContent = python;
    this.where.hidden = knowsFolder;
  }

  /** While the code can be seen, the files that it reads are kept up to date. */
  async writeInputs() {
    if (this.code.open) await this.studio.ask("write_inputs");
  }

  #listing(code, choice = null) {
    const { studio } = this;
    const copy = () => studio.attempt(async () => {
      await studio.settled();
      await this.writeInputs();
      getSelection().selectAllChildren(code);
      const copied = await navigator.clipboard?.writeText(code.textContent).then(() => true, () => false);
      studio.tell(copied ? `${code.ariaLabel} copied.` : "It is selected: press Ctrl+C to copy it.");
    });
    return h("div.listing", {}, h("div.row", {}, h("span.grow", {}, code.ariaLabel), choice,
      button("Copy", copy, { "aria-label": `Copy ${code.ariaLabel}` })), code);
  }
}
