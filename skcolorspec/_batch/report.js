// Filter the entries, and show them a batch at a time, so that a page of thousands stays quick.
const BATCH = 120;
const [main, step, search, count, more] = ["main", "select", "input", "output", "button"].map(
  (tag) => document.querySelector(tag),
);
const entries = [...main.children].map((element) => ({
  element,
  steps: element.dataset.steps.split(" "),
  name: element.querySelector("h3").textContent.toLowerCase(),
}));
let limit = BATCH;

function show() {
  const wanted = search.value.toLowerCase();
  let found = 0;
  for (const { element, steps, name } of entries) {
    const matches = (!step.value || steps.includes(step.value)) && name.includes(wanted);
    element.hidden = !matches || ++found > limit;
  }
  count.value = `${Math.min(found, limit)} of ${found} shown`;
  more.hidden = found <= limit;
}

function showMore() {
  limit += BATCH;
  show();
}

step.oninput = search.oninput = () => {
  limit = BATCH;
  show();
};
more.onclick = showMore;
show();
main.classList.add("ready");
new IntersectionObserver((seen) => seen.at(-1).isIntersecting && showMore()).observe(more);

// The large view. It shows the files themselves where the browser can, and else the previews.
const dialog = document.body.appendChild(document.createElement("dialog"));
let enlarged = null;

function enlarge(article) {
  enlarged = article;
  const copy = article.cloneNode(true);
  const figures = [...copy.querySelectorAll("figure")];
  copy.firstChild.title = "";
  for (const figure of figures) {
    const [image, link] = ["img", "a"].map((tag) => figure.querySelector(tag));
    if (link) Object.assign(new Image(), { src: link.href, onload: () => (image.src = link.href) });
    image.addEventListener("click", () => copy.classList.toggle("zoomed"));
    figure.onpointermove = ({ clientX, clientY }) => {
      const { left, top, width, height } = figure.getBoundingClientRect();
      copy.style.setProperty("--at", `${(100 * (clientX - left)) / width}% ${(100 * (clientY - top)) / height}%`);
    };
  }
  const tools = document.createElement("footer");
  for (const [textContent, onclick] of [["Previous", () => move(-1)], ["Next", () => move(1)], ["Close", () => dialog.close()]]) {
    tools.append(Object.assign(document.createElement("button"), { textContent, onclick }));
  }
  tools.append("Click a picture to zoom both. The arrow keys go on.");
  dialog.replaceChildren(copy, tools);
  if (!dialog.open) dialog.showModal();
  tools.children[1].focus();
}

function move(step) {
  if (step > 0 && !more.hidden) showMore();
  const shown = [...main.children].filter((article) => !article.hidden);
  enlarge(shown[shown.indexOf(enlarged) + step] ?? enlarged);
}

main.onclick = main.onkeydown = ({ target, type, key }) => {
  const pair = target.closest("article > div");
  if (pair && !target.closest("a") && (type === "click" || key === "Enter")) setTimeout(enlarge, 0, pair.parentNode);
};
dialog.addEventListener("keydown", ({ key }) => /^Arrow(Left|Right)/.test(key) && move(key === "ArrowLeft" ? -1 : 1));
dialog.onclose = () => {
  dialog.replaceChildren();
  enlarged.firstChild.focus();
};
