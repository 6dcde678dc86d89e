// Counts the problems picked in the catalogue, and checks an upload's size.
// The pages work without this.
"use strict";

function countPicks(label) {
  const form = label.closest("form");
  const show = () => {
    const count = new FormData(form).getAll("pick").length;
    label.textContent = count ? `${count} problem${count > 1 ? "s" : ""} picked.` : "No problems picked yet.";
  };
  form.addEventListener("change", show);
  window.addEventListener("pageshow", show);
  show();
}

// The site refuses a large upload before it has all arrived, and a browser may then show only a network error.
function checkSize(input) {
  const limit = Number(input.dataset.limit);
  input.addEventListener("change", () => {
    const isTooLarge = input.files[0]?.size > limit;
    const message = `This file is larger than the limit of ${limit / 1e6} MB. Choose a smaller one.`;
    input.setCustomValidity(isTooLarge ? message : "");
    input.reportValidity();
  });
  input.form.addEventListener("submit", (event) => input.reportValidity() || event.preventDefault());
}

document.querySelectorAll("[data-picks]").forEach(countPicks);
document.querySelectorAll("[data-limit]").forEach(checkSize);
