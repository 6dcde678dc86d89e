// Keyboard shortcuts for reviewing and typing in. Every page also works without them.
const queue = document.querySelector("[data-queue]");
const reading = document.querySelector("#reading");

document.querySelector("[data-select]")?.select();

function nextReading(step) {
  const texts = [...queue.querySelectorAll("[name=chosen]")].map((button) => button.value);
  reading.value = texts.at((texts.indexOf(reading.value) + step) % texts.length);
  reading.select();
}

function keepRubricConsistent({ target }) {
  if (target.name !== "item" || !target.checked) return;
  for (const other of queue.querySelectorAll("[name=item]")) {
    if ((other.value === "0") !== (target.value === "0")) other.checked = false;
  }
}

// Returns whether the key was a shortcut.
function queueShortcut({ key, target }) {
  const isText = target.matches("input:not([type=checkbox])");
  const isUntouched = isText && target.selectionEnd - target.selectionStart === target.value.length;
  const isControl = target.matches("a, button, summary");
  const link = [...document.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key);
  const item = !isText && /^[0-9]$/.test(key) && queue?.querySelector(`[name=item][value="${key}"]`);
  const page = document.querySelector("#whole-page");
  if (link) link.click();
  else if (item) item.click();
  else if (target === reading && key === "ArrowDown") nextReading(1);
  else if (target === reading && key === "ArrowUp") nextReading(-1);
  else if (page && key === " " && (isUntouched || !target.matches("input, a, button, summary"))) {
    page.open = !page.open;
    (page.open ? page : document.body).scrollIntoView();
  } else if (queue && key === "Enter" && !isText && !isControl) queue.requestSubmit();
  else return false;
  return true;
}

function goToNextBox({ key, target }) {
  const boxes = [...document.querySelectorAll("[data-typing] input:not([type=hidden])")];
  const next = key === "Enter" && boxes.includes(target) && boxes[boxes.indexOf(target) + 1];
  if (next) {
    next.focus();
    next.select();
  }
  return Boolean(next);
}

queue?.addEventListener("change", keepRubricConsistent);
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  // A key that is held down must not accept answers that nobody has seen.
  if ((event.repeat && event.key === "Enter") || goToNextBox(event) || queueShortcut(event)) event.preventDefault();
});
