// Sends a form's answers to its data-live address as they are typed, and shows how each was read.
// Every page works without this.
"use strict";

const PAUSE_MS = 500;
const MAX_WAIT_MS = 3000;
const RETRY_MS = 4000;
const TIMEOUT_MS = 15000;

function enableAutosave(form) {
  const status = form.querySelector("[data-status]");
  const field = (name) => form.elements.namedItem(name);
  const unsent = new Set();
  let timer, waitingSince, sending = false, leaving = false;

  function showStatus(message, failed = false) {
    if (!status || !message || status.textContent === message) return;
    status.textContent = message;
    status.classList.toggle("failed", failed);
    // A screen reader is told of trouble, but not of every save.
    if (failed) form.querySelector("[data-alert]").textContent = message;
  }

  // This page's requests are numbered, so that the site can ignore one that another has overtaken.
  if (field("page")) field("page").value = crypto.getRandomValues(new Uint32Array(2)).join("-");
  function advance() {
    if (field("sequence")) field("sequence").value = Number(field("sequence").value) + 1;
  }

  function show(name, { readable, message }) {
    const reading = document.getElementById(`reading-${name}`);
    if (!reading || reading.textContent === message) return;
    reading.textContent = message;
    reading.classList.toggle("unread", !readable);
  }

  // Unsent answers are also kept in this browser, so that they survive a reload while there is no connection.
  // With each go the values that the site may hold from this page. Any other value is newer, and wins.
  const known = {};
  function keepUnsent() {
    if (!form.dataset.keep) return;
    try {
      const kept = JSON.parse(localStorage.getItem(form.dataset.keep)) ?? {};
      for (const name of Object.keys(known)) {
        if (unsent.has(name)) kept[name] = { value: field(name).value, known: [...known[name]] };
        else {
          delete known[name];
          delete kept[name];
        }
      }
      if (Object.keys(kept).length) localStorage.setItem(form.dataset.keep, JSON.stringify(kept));
      else localStorage.removeItem(form.dataset.keep);
    } catch {
      // Storage is full or turned off. The answers are still in the page.
    }
  }

  function restoreUnsent() {
    if (!form.dataset.keep) return;
    let kept = {};
    try {
      kept = JSON.parse(localStorage.getItem(form.dataset.keep)) ?? {};
      localStorage.removeItem(form.dataset.keep);
    } catch {
      return;
    }
    for (const [name, { value, known }] of Object.entries(kept)) {
      const saved = field(`was-${name}`)?.value;
      if (saved === value || !known.includes(saved)) continue;
      field(name).value = value;
      show(name, { readable: true, message: "" });
      edited(name);
    }
  }

  function markSaved(sent, previews) {
    for (const name of [...unsent]) {
      if (field(name).value !== (sent.get(name) ?? "")) continue;
      unsent.delete(name);
      if (previews[name]) show(name, previews[name]);
      const was = field(`was-${name}`);
      if (was) Object.assign(was, { value: field(name).value, disabled: false });
    }
    keepUnsent();
  }

  async function post() {
    advance();
    for (const name of unsent) known[name].add(field(name).value.trim());
    keepUnsent();
    const body = new URLSearchParams(new FormData(form));
    const response = await fetch(form.dataset.live, {
      method: "POST",
      body,
      headers: { Accept: "application/json" },
      keepalive: document.hidden,
      signal: AbortSignal.timeout?.(TIMEOUT_MS),
    });
    const reply = await response.json();
    if (response.ok) markSaved(body, reply.previews);
    if (!response.ok || !unsent.size) showStatus(reply.status, !response.ok);
    return response;
  }

  async function send() {
    clearTimeout(timer);
    waitingSince = undefined;
    if (!unsent.size || leaving || (sending && !document.hidden)) return;
    sending = true;
    let wait = RETRY_MS;
    try {
      const response = await post();
      if (response.ok) wait = 0;
      else if (response.status < 500 && response.status !== 429) return;
    } catch {
      showStatus("Not saved: no connection. Keep this page open; trying again.", true);
    } finally {
      sending = false;
    }
    if (unsent.size) timer = setTimeout(send, wait || PAUSE_MS);
  }

  function edited(name) {
    leaving = false;
    unsent.add(name);
    known[name] ??= new Set([field(`was-${name}`)?.value.trim()]);
    keepUnsent();
    // A box sent without its "was-" field counts as edited, even if its text was changed back.
    field(`was-${name}`)?.setAttribute("disabled", "");
    if (!status?.classList.contains("failed")) showStatus("Saving…");
    waitingSince ??= Date.now();
    clearTimeout(timer);
    timer = setTimeout(send, Math.min(PAUSE_MS, waitingSince + MAX_WAIT_MS - Date.now()));
  }

  form.addEventListener("input", ({ target }) => {
    if ("answer" in target.dataset) edited(target.name);
  });
  form.addEventListener("submit", (event) => {
    if (event.submitter?.value === "save") {
      // Enter in a box presses Save. Save without reloading, to keep the student's place on the page.
      event.preventDefault();
      send();
    } else if (status && !navigator.onLine) {
      // Stay on this page: the browser's error page would lose the unsaved answers.
      event.preventDefault();
      showStatus("Not submitted: no connection. Keep this page open, and submit again.", true);
    } else {
      leaving = true;
      advance();
    }
  });
  document.addEventListener("visibilitychange", send);
  document.addEventListener("more-time", send);
  window.addEventListener("online", send);
  restoreUnsent();
  if (status) {
    window.addEventListener("beforeunload", (event) => {
      if (unsent.size && !leaving) event.preventDefault();
    });
  }
}

document.querySelectorAll("form[data-live]").forEach(enableAutosave);
