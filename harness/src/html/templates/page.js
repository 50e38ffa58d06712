"use strict";

const statusLine = document.getElementById("status");
const hint = statusLine.textContent;
statusLine.hidden = false;
let lit = [];

// Lights all in the same report that shares a key with the element, and says what it is.
function light(element) {
  const source = element?.closest("[data-keys]");
  const report = source?.closest(".report");
  for (const other of lit) other.classList.remove("lit");
  lit = [];
  if (report) {
    const sharing = source.dataset.keys.split(" ").map((key) => `[data-keys~="${key}"]`);
    lit = [...report.querySelectorAll(sharing.join(","))];
  }
  for (const other of lit) other.classList.add("lit");
  statusLine.textContent = source?.querySelector("title")?.textContent ?? hint;
  reveal(lit.find((other) => other.matches(".card, .occasion")), source);
}

// Scrolls a wide timeline sideways to what is lit, unless that would move it under the pointer.
function reveal(element, source) {
  const figure = element?.closest("figure");
  if (!figure || figure.contains(source)) return;
  const shown = figure.getBoundingClientRect();
  const box = element.querySelector(".box").getBoundingClientRect();
  if (box.left < shown.left || box.right > shown.right) {
    figure.scrollLeft += box.left + box.width / 2 - (shown.left + shown.width / 2);
  }
}

document.addEventListener("pointerover", (event) => {
  light(event.target.closest("[data-keys]") ?? document.activeElement);
});
document.addEventListener("focusin", (event) => light(event.target));
document.addEventListener("focusout", () => light(null));

// A case far down the page keeps its pictures as text until it is opened.
document.addEventListener("toggle", (event) => {
  const kept = event.target.querySelector(":scope > noscript");
  if (kept && event.target.open) kept.outerHTML = kept.textContent;
}, true);

const search = document.getElementById("search");
if (search) {
  const cases = [...document.querySelectorAll(".case")].map((element) => ({
    element,
    text: [...element.querySelectorAll(":scope > summary, :scope > p")]
      .map((part) => part.textContent.toLowerCase())
      .join(" "),
  }));
  const input = search.querySelector("input");
  const filter = () => {
    const words = input.value.toLowerCase().split(/\s+/);
    for (const { element, text } of cases) element.hidden = !words.every((word) => text.includes(word));
    const shown = cases.filter(({ element }) => !element.hidden).length;
    search.querySelector("output").textContent = `${shown} of ${cases.length}`;
  };
  input.addEventListener("input", filter);
  search.hidden = false;
  filter();
}
