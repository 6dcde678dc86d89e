// Replaces the page's data-refresh element with its current version, without moving the reader's place.
"use strict";

const REFRESH_MS = 60000;

setInterval(async () => {
  const shown = document.querySelector("[data-refresh]");
  if (document.hidden || shown.contains(document.activeElement)) return;
  // If this fails, the old figures stay, with the time that they are from.
  const text = await fetch(location.href).then((response) => response.text(), () => "");
  const current = new DOMParser().parseFromString(text, "text/html").querySelector("[data-refresh]");
  if (current) shown.replaceWith(current);
}, REFRESH_MS);
