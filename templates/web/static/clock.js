// Counts down from the server's remaining time, since the clock in a student's device may be wrong.
"use strict";

const WARNING_MINUTES = 5;

for (const timer of document.querySelectorAll("[data-seconds-left]")) {
  const ends = Date.now() + 1000 * timer.dataset.secondsLeft;
  let warned = false;

  function tick() {
    const seconds = Math.floor((ends - Date.now()) / 1000);
    const minutes = Math.floor(seconds / 60), hours = Math.floor(minutes / 60);
    const left = hours ? `${hours} h ${minutes % 60} min` : minutes ? `${minutes} min` : `${seconds} s`;
    timer.textContent = seconds > 0 ? `${left} left` : "Time is up";
    timer.hidden = hours >= 24;
    if (minutes >= WARNING_MINUTES) return;
    timer.classList.add("bad");
    // Show the timer in the sticky bar, and announce it once to a screen reader.
    const alert = document.querySelector("[data-alert]");
    if (!alert || warned) return;
    warned = true;
    alert.textContent = `${timer.textContent}.`;
    document.querySelector("[data-status]").before(timer);
  }

  tick();
  setInterval(tick, 1000);
}
