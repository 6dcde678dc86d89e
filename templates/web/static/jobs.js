// Moves the progress bar of a long job, and loads the page again when the job ends.
"use strict";

async function followJob(bar) {
  try {
    const response = await fetch(bar.dataset.job, { headers: { Accept: "application/json" } });
    // A proxy answers with an error while the site restarts.
    if (response.status < 500) {
      const { running, label, done, total } = response.redirected ? {} : await response.json();
      if (!running) return location.replace(bar.dataset.page);
      const progress = bar.querySelector("progress");
      bar.querySelector("[data-label]").textContent = label;
      bar.querySelector("[data-count]").textContent = total ? `${done} of ${total}` : "";
      if (total) Object.assign(progress, { max: total, value: done });
      else progress.removeAttribute("value");
    }
  } catch {
    // The site may be restarting, so ask again.
  }
  setTimeout(followJob, 1000, bar);
}

for (const bar of document.querySelectorAll("[data-job]:not([data-followed])")) {
  bar.dataset.followed = "";
  followJob(bar);
}
