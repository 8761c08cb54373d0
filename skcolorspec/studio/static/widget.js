// The studio in a notebook, which talks to the kernel.
import { startStudio } from "./app.js";

/** Jupyter drops a large message, so files go in pieces. _pieces.py has the same size. */
const PIECE_BYTES = 2 ** 19;

function connect(model, signal) {
  // Several views of one widget hear each other's answers.
  const view = Math.random().toString(36).slice(2);
  const waiting = new Map();
  let count = 0;

  const hear = (reply, buffers) => {
    waiting.get(reply.id)?.({ ...reply, piece: buffers?.[0] ?? "" });
    waiting.delete(reply.id);
  };
  model.on("msg:custom", hear);
  signal.addEventListener("abort", () => model.off("msg:custom", hear));

  const exchange = (message, buffers = []) => new Promise((resolve) => {
    waiting.set(message.id, resolve);
    model.send(message, undefined, buffers);
  });

  return async (action, values = {}, file = null) => {
    const id = `${view}-${count++}`;
    for (let at = 0; at < (file?.size ?? 0); at += PIECE_BYTES) {
      await exchange({ id, part: true }, [await file.slice(at, at + PIECE_BYTES).arrayBuffer()]);
    }
    const replies = [await exchange({ id, action, arguments: values })];
    while (replies.at(-1).more) replies.push(await exchange({ id, more: true }));
    return { ...replies[0].fields, content: new Blob(replies.map(({ piece }) => piece)) };
  };
}

/** Jupyter takes the focus after a click in a cell, and then takes keys for its own commands. */
function keepFromJupyter(studio, signal) {
  const { element, stage } = studio;
  const isInside = () => element.contains(document.activeElement);
  element.setAttribute("data-lm-suppress-shortcuts", "true");
  for (const type of ["keydown", "keypress", "keyup", "mousedown", "focusin"]) {
    element.addEventListener(type, (event) => event.stopPropagation());
  }
  element.addEventListener("keydown", (event) => studio.onKey(event));
  document.addEventListener("paste", (event) => isInside() && studio.onPaste(event), { capture: true, signal });
  // The wheel scrolls the notebook, until the photo is clicked.
  stage.canvas.addEventListener("pointerdown", () => (stage.takesWheel = true));
  element.addEventListener("focusout", (event) => (stage.takesWheel &&= element.contains(event.relatedTarget)));
}

function render({ model, el }) {
  const removal = new AbortController();
  startStudio(el, connect(model, removal.signal)).then((studio) => keepFromJupyter(studio, removal.signal));
  return () => removal.abort();
}

export default { render };
