// Counts the problems picked in the catalogue, checks an upload's size, and polls a build's progress.
// The pages work without this.
"use strict";

const POLL_MS = 1000;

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

async function follow(section) {
  const address = section.dataset.build;
  try {
    const response = await fetch(`${address}/state`, { headers: { Accept: "application/json" } });
    const { running, printed } = response.redirected ? {} : await response.json();
    if (!running) return location.replace(address);
    section.querySelector("[data-printed]").textContent = printed;
  } catch {
    // The site may be restarting, so ask again.
  }
  setTimeout(follow, POLL_MS, section);
}

document.querySelectorAll("[data-picks]").forEach(countPicks);
document.querySelectorAll("[data-limit]").forEach(checkSize);
document.querySelectorAll("[data-build]").forEach(follow);
