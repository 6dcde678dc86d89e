// Line numbers, the line of an error, and a warning about unsaved text. The editor works without this.
"use strict";

const text = document.querySelector("#text");
const numbers = document.querySelector(".line-numbers");
const placeKey = `editor ${location.pathname}`;
const faultyLine = Number(text.dataset.line);
let isSaving = false;

function showNumbers() {
  const lines = text.value.split("\n").map((_, index) => {
    const number = document.createElement(index + 1 === faultyLine ? "mark" : "div");
    number.textContent = index + 1;
    return number;
  });
  numbers.replaceChildren(...lines);
  numbers.scrollTop = text.scrollTop;
}

function scrollToFault() {
  text.scrollTop = (faultyLine - 5) * parseFloat(getComputedStyle(text).lineHeight);
}

function selectFault(event) {
  if (!faultyLine) return;
  event.preventDefault();
  const lines = text.value.split("\n").slice(0, faultyLine);
  const end = lines.join("\n").length;
  text.focus();
  text.setSelectionRange(end - lines.at(-1).length, end);
  scrollToFault();
}

numbers.hidden = false;
if (faultyLine) scrollToFault();
else text.scrollTop = Number(sessionStorage.getItem(placeKey));
showNumbers();

text.addEventListener("scroll", () => (numbers.scrollTop = text.scrollTop));
text.addEventListener("input", showNumbers);
text.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) text.form.querySelector("button").click();
});
text.form.addEventListener("submit", () => sessionStorage.setItem(placeKey, text.scrollTop));
document.addEventListener("submit", () => (isSaving = true));
document.querySelector("[data-go-to-line]")?.addEventListener("click", selectFault);
window.addEventListener("beforeunload", (event) => {
  if (!isSaving && (text.value !== text.defaultValue || "unsaved" in text.dataset)) event.preventDefault();
});
