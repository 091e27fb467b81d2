// What a page of the book does beyond its HTML. Without this script, every page still reads whole.
"use strict";

// A slider shows one of the frames that were drawn when the book was built.
function startSlider(box) {
  const input = box.querySelector("input");
  const frames = [...box.querySelectorAll(".frames img")];
  const show = () => {
    frames.forEach((frame, i) => (frame.hidden = i !== input.valueAsNumber));
    const label = frames[input.valueAsNumber].dataset.label;
    box.querySelector("output").textContent = label;
    input.setAttribute("aria-valuetext", label);
  };
  input.addEventListener("input", show);
  box.classList.add("live");
  show();
}

// A phone shows a figure whole. This button shows it at the size of a desktop, to be swiped.
function addZoom(figure) {
  const button = Object.assign(document.createElement("button"), { className: "zoom" });
  const name = (isLarge) => {
    button.textContent = isLarge ? "Swipe the figure sideways, or tap here to fit it" : "Enlarge the figure";
  };
  button.addEventListener("click", () => name(figure.classList.toggle("large")));
  name(false);
  figure.querySelector("figcaption").before(button);
}

// Anything that is wider than its box says so, since a phone shows no scroll bar.
function addCue(box) {
  const cue = Object.assign(document.createElement("p"), { className: "synlib-cue", hidden: true });
  cue.textContent = "This continues to the right: scroll sideways →";
  box.before(cue);
  const update = () => {
    const parts = [box, ...box.querySelectorAll("mjx-container")];
    cue.hidden = !parts.some((part) => part.clientWidth && part.scrollWidth > part.clientWidth + 1);
  };
  const observer = new ResizeObserver(update);
  [box, ...box.children].forEach((part) => observer.observe(part));
}

// Search would call each of the glossary's entries "Glossary".
document.addEventListener("DOMContentLoaded", () => {
  if (!window.Scorer) return;
  window.Scorer.score = (result) => {
    const [, , anchor, , score] = result;
    const term = anchor.match(/^#term-(\D.*)/)?.[1]; // a term whose name was taken has a number
    if (term) result[1] = `Glossary: ${term.replaceAll("-", " ")}`;
    return score;
  };
});

window.addEventListener("load", () => {
  const each = (selector, act) => document.querySelectorAll(selector).forEach(act);
  each(".synlib-slider", startSlider);
  each("figure:has(.picture)", addZoom);
  each("article :is(.scroll, .pst-scrollable-table-container, div.math, .synlib-output pre)", addCue);
});
