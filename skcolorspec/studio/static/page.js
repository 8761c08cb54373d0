// The studio as a page of its own, which talks to the server that it came from.
import { startStudio } from "./app.js";

const MOST_BYTES = 512 * 2 ** 20;

async function ask(action, values = {}, file = null) {
  if (file?.size > MOST_BYTES) throw new Error(`${file.name}: it is larger than 512 MB.`);
  const line = JSON.stringify(values) + "\n";
  const body = file ? new Blob([line, file]) : line;
  const response = await fetch(`api/${action}`, { method: "POST", body }).catch(() => {
    throw new Error("The studio does not answer. Is its command still running?");
  });
  if (!response.ok) throw new Error(await response.text());
  const bytes = new Uint8Array(await response.arrayBuffer());
  const end = bytes.indexOf(10);
  const fields = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  return { ...fields, content: bytes.subarray(end + 1) };
}

// Each tab remembers its own photo.
addEventListener("opened", ({ detail }) => sessionStorage.setItem("photo", detail.key));
const studio = await startStudio(document.body, ask, sessionStorage.getItem("photo"));
studio.stage.takesWheel = true;
addEventListener("keydown", (event) => studio.onKey(event));
addEventListener("paste", (event) => studio.onPaste(event));
addEventListener("focus", () => studio.catchUp());
