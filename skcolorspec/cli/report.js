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
