// Counts down from the server's remaining time, since the clock in a student's device may be wrong.
// Near the end it asks the server again, because the instructor may have given extra time.
"use strict";

const WARNING_MINUTES = 5;
const ASK_MS = 30000;
const ASK_WITHIN_MS = 4 * 3600 * 1000;
const STOP_ASKING_MS = 3600 * 1000;

for (const timer of document.querySelectorAll("[data-seconds-left]")) {
  const alert = document.querySelector("[data-alert]");
  let ends = Date.now() + 1000 * timer.dataset.secondsLeft;
  let warned = false;

  // In the sticky bar, it is always in sight.
  const moveToBar = () => document.querySelector("[data-status]")?.before(timer);

  function tick() {
    const seconds = Math.floor((ends - Date.now()) / 1000);
    const minutes = Math.floor(seconds / 60), hours = Math.floor(minutes / 60);
    const left = hours ? `${hours} h ${minutes % 60} min` : minutes ? `${minutes} min` : `${seconds} s`;
    timer.textContent = seconds > 0 ? `${left} left` : "Time is up";
    timer.hidden = !(hours < 24);
    const isShort = minutes < WARNING_MINUTES;
    timer.classList.toggle("bad", isShort);
    if (isShort && !warned && alert) {
      alert.textContent = `${timer.textContent}.`;
      moveToBar();
    }
    warned = isShort;
  }

  async function ask() {
    const left = ends - Date.now();
    if (!timer.dataset.ask || left > ASK_WITHIN_MS || left < -STOP_ASKING_MS) return;
    const reply = await fetch(timer.dataset.ask).then((response) => response.ok && response.json(), () => null);
    if (!reply || (!reply.seconds && left <= 0)) return;
    const before = ends;
    ends = reply.seconds === null ? Infinity : Date.now() + 1000 * reply.seconds;
    document.querySelector("[data-closes]").textContent = reply.closes ?? "";
    tick();
    if (ends - before < ASK_MS) return;
    if (alert) alert.textContent = `You have been given more time. ${timer.hidden ? "" : timer.textContent}`;
    document.dispatchEvent(new Event("more-time"));
  }

  if ("inBar" in timer.dataset) moveToBar();
  tick();
  setInterval(tick, 1000);
  setInterval(ask, ASK_MS);
  document.addEventListener("visibilitychange", ask);
  window.addEventListener("online", ask);
}
