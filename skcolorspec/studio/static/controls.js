// The options of one step.
import { checkbox, disable, folded, h } from "./dom.js";

function select({ label, choices }, set) {
  const options = choices.map(([, text]) => h("option", {}, text));
  const input = h("select", { "aria-label": label, onchange: () => set(choices[input.selectedIndex][0]) }, ...options);
  return {
    element: h("label.field", {}, label, input),
    show: (value) => (input.selectedIndex = choices.findIndex(([choice]) => choice === value)),
  };
}

function toggle({ label }, set) {
  const element = checkbox(label, set);
  return { element, show: (value) => (element.input.checked = value) };
}

function sliders({ label, slider: [min, max], parts, automatic }, set) {
  const send = () => set(parts.length ? rows.map(({ input }) => +input.value) : +rows[0].input.value);
  const rows = (parts.length ? parts.map((part) => `${label}, ${part}`) : [label]).map((name) => {
    const step = 10 ** Math.round(Math.log10(max - min) - 2);
    const input = h("input", { type: "range", min, max, step, "aria-label": name, oninput: send });
    input.value = (min + max) / 2;
    const output = h("span.value");
    return { input, output, element: h("label.slider", {}, name, output, input) };
  });
  const chooses = automatic ? checkbox("Automatic", (on) => (on ? set(null) : send())) : null;
  return {
    element: h("div", {}, ...rows.map((row) => row.element), chooses),
    show(value) {
      if (chooses) chooses.input.checked = value === null;
      rows.forEach(({ input, output }, k) => {
        const number = Array.isArray(value) ? value[k] : value;
        output.textContent = number ?? "";
        // An answer to an older move must not pull the knob from under the hand.
        if (number !== null && !input.matches(":active")) input.value = number;
      });
    },
  };
}

const BUILDERS = { number: sliders, choice: select, switch: toggle };

/** Return the elements for a tool, and a function that shows a step's values in them. */
export function controlsOf(tool, set) {
  const built = tool.controls.map((control) => {
    const { element, show } = BUILDERS[control.kind](control, (value) => set(control.keyword, value));
    const reason = h("small");
    return { ...control, show, reason, element: h("div.control", {}, element, reason) };
  });
  const [plain, expert] = [false, true].map((kind) =>
    built.filter((control) => control.expert === kind).map(({ element }) => element));
  return {
    elements: expert.length ? [...plain, folded("Expert options", ...expert)] : plain,
    show({ values, idle, idleControls }) {
      for (const { keyword, show, element, reason } of built) {
        const why = idleControls[keyword];
        show(values[keyword]);
        reason.textContent = why && why !== idle ? why : "";
        for (const input of element.querySelectorAll("input, select")) disable(input, why);
      }
    },
  };
}
