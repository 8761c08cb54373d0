// Small helpers for building the page. Strings only ever become text, never markup.

export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function h(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes.map((word) => `skc-${word}`));
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || key === "role") element.setAttribute(key, value);
    else element[key] = value;
  }
  element.append(...children.filter((child) => child != null));
  return element;
}

export function button(text, onclick, properties = {}) {
  return h("button", { type: "button", onclick, ...properties }, text);
}

/** A button that asks for a file. `take` gets each that was chosen as an argument. */
export function fileButton(text, take, multiple = false) {
  const input = h("input", { type: "file", hidden: true, multiple, "aria-label": text });
  input.onchange = () => {
    if (input.files.length) take(...input.files);
    input.value = "";
  };
  return h("span.file", {}, button(text, () => input.click()), input);
}

export function takeDrops(element, take) {
  element.addEventListener("dragover", (event) => {
    event.preventDefault();
    event.stopPropagation();
    element.classList.add("skc-dropping");
  });
  element.addEventListener("dragleave", () => element.classList.remove("skc-dropping"));
  element.addEventListener("drop", (event) => {
    event.preventDefault();
    event.stopPropagation();
    element.classList.remove("skc-dropping");
    if (event.dataTransfer.files.length) take(...event.dataTransfer.files);
  });
}

export function checkbox(text, onchange) {
  const input = h("input", { type: "checkbox", onchange: () => onchange(input.checked) });
  return Object.assign(h("label.check", {}, input, text), { input });
}

export function download({ name, content }) {
  const href = URL.createObjectURL(new Blob([content]));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function bitmapOf({ content }) {
  return createImageBitmap(new Blob([content]));
}

export function showOn(canvas, bitmap) {
  Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
  canvas.getContext("2d").drawImage(bitmap, 0, 0);
}

export function sentences(notes) {
  return notes.map((note) => note[0].toUpperCase() + note.slice(1) + (note.endsWith(".") ? "" : ".")).join(" ");
}

/** Disable a control if there is a reason, which its tooltip then gives. */
export function disable(control, reason, usual = "") {
  Object.assign(control, { disabled: !!reason, title: reason || usual });
}

export function folded(title, ...children) {
  return h("details.fold", {}, h("summary", {}, title), h("div.panel", {}, ...children));
}

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}
