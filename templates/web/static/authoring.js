// Counts the problems picked in the catalogue, and polls a build's progress. Both pages work without this.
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
document.querySelectorAll("[data-build]").forEach(follow);
