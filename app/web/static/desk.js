// Every page works without this. It adds a key for search, lights the words of a value, and unfolds for printing.
"use strict";

addEventListener("keydown", (event) => {
  const typing = event.target.closest("input, textarea, select");
  const box = document.querySelector("input[type=search]");
  if (event.key === "/" && box && !typing && !event.ctrlKey && !event.metaKey && !event.altKey) {
    event.preventDefault();
    box.focus();
    box.select();
  }
});

function light(id) {
  const marks = [...document.querySelectorAll("mark[data-spans]")];
  const lit = marks.filter((mark) => mark.dataset.spans.split(" ").includes(id));
  for (const mark of marks) mark.classList.toggle("lit", lit.includes(mark));
  for (const link of document.querySelectorAll("a.quoted")) {
    if (link.hash === `#${id}`) link.setAttribute("aria-current", "true");
    else link.removeAttribute("aria-current");
  }
  return lit[0];
}

addEventListener("click", (event) => {
  const link = event.target.closest("a.quoted[href^='#']");
  const mark = link && light(link.hash.slice(1));
  if (!mark) return;
  // The reading stays where it is, and keeps the keyboard's place.
  event.preventDefault();
  history.replaceState(null, "", link.hash);
  const text = mark.closest("pre");
  text.scrollTop += mark.getBoundingClientRect().top - text.getBoundingClientRect().top - text.clientHeight / 3;
  mark.scrollIntoView({ block: "nearest" });
});

function arrive() {
  const id = location.hash.slice(1);
  const folded = id && document.getElementById(id)?.closest("details");
  if (folded) folded.open = true;
  light(id);
}
addEventListener("hashchange", arrive);
arrive();

let closedOnScreen = [];
addEventListener("beforeprint", () => {
  closedOnScreen = [...document.querySelectorAll("details:not([open])")];
  for (const details of closedOnScreen) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of closedOnScreen) details.open = false;
});
