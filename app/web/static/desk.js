// Every page works without this. It adds a key for the search box, and lights all the words of a chosen value.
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

addEventListener("hashchange", () => light(location.hash.slice(1)));
light(location.hash.slice(1));

let closedOnScreen = [];
addEventListener("beforeprint", () => {
  closedOnScreen = [...document.querySelectorAll("details:not([open])")];
  for (const details of closedOnScreen) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of closedOnScreen) details.open = false;
});
