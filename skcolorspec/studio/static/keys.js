// The list of keys, which "?" shows.
import { button, h } from "./dom.js";

const KEY_MEANINGS = [
  ["N, → or Page Down", "Go to the next photo"],
  ["P, ← or Page Up", "Go to the previous photo"],
  ["O", "Keep the original, or bring its steps back"],
  ["Ctrl+S", "Save"],
  ["Ctrl+Z", "Undo"],
  ["Ctrl+Shift+Z or Ctrl+Y", "Redo"],
  ["Ctrl+V", "Open a photo from the clipboard"],
  ["Ctrl or Shift, with a click", "Select photos in the strip"],
  ["+ and −, on the picture", "Zoom"],
  ["0, on the picture", "Fit it into the window"],
  ["Arrows, on the picture", "Move the view or the brush; with Shift, always the view"],
  ["Space, on the picture", "Paint, or pick a grey"],
  ["?", "Show this list"],
];

export function keyList() {
  const rows = KEY_MEANINGS.map(([keys, meaning]) => h("tr", {}, h("th", {}, keys), h("td", {}, meaning)));
  const dialog = h("dialog.keys", { "aria-label": "Keys" }, h("h2", {}, "Keys"), h("table", {}, ...rows),
    h("p.summary", {}, "On a Mac, ⌘ takes the place of Ctrl."), button("Close", () => dialog.close()));
  return dialog;
}
