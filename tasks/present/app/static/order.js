// Editing an order's lines. The server saves each change, and works out every figure.

const placing = document.getElementById("place");
const lines = document.getElementById("lines");
const FIELDS = ["quantity", "hold_until", "note"];
// Changes go one at a time, because each must quote the revision that the one before it made.
let queue = Promise.resolve();
let unsaved = 0;

const inputOf = (line, name) => line.querySelector(`[name=${name}]`);
const firstRefused = () => lines.querySelector("tr:not([hidden]) .refusal");

function save(line, extra = {}) {
  unsaved += 1;
  lines.ariaBusy = "true";
  queue = queue
    .then(() => send(line, extra))
    .then(
      () => showRefusal(line, null),
      (error) => showRefusal(line, error.message),
    )
    .then(() => (lines.ariaBusy = String((unsaved -= 1) > 0)));
}

async function send(line, extra) {
  const typed = Object.fromEntries(FIELDS.map((name) => [name, inputOf(line, name).value]));
  const seen = { ...line.dataset, sku: JSON.parse(line.dataset.sku) };
  const body = new URLSearchParams({ ...Object.fromEntries(new FormData(placing)), ...seen, ...typed, ...extra });
  const answer = await fetch(placing.dataset.edit, { method: "POST", body, headers: { Accept: "application/json" }, keepalive: true })
    .then((response) => response.json())
    .catch(() => ({ error: "This change is not saved: the app did not answer. Check that it is running, then press Enter." }));
  if (answer.error) throw new Error(answer.error);
  placing.elements.revision.value = answer.revision;
  const changes = new DOMParser().parseFromString(answer.parts, "text/html");
  const saved = changes.querySelector("tr").dataset;
  for (const name of FIELDS) {
    const input = inputOf(line, name);
    const now = input.value;
    input.defaultValue = saved[name];
    input.value = now === typed[name] ? saved[name] : now;
  }
  for (const part of changes.querySelectorAll("[data-part]")) {
    const selector = `[data-part=${part.dataset.part}]`;
    const old = line.querySelector(selector) ?? document.querySelector(selector);
    // A button that is being pressed must stay the same element.
    if (!old.isEqualNode(part)) old.replaceWith(part);
  }
  noteEdition(answer.edition);
}

function showRefusal(line, message) {
  const place = line.querySelector(".refusal");
  place.textContent = message;
  place.closest("tr").hidden = !message;
}

function saveIfChanged({ target }) {
  const line = target.closest("tbody");
  if (!FIELDS.includes(target.name)) return;
  if (target.value === target.defaultValue && !unsaved && line.lastElementChild.hidden) return;
  if (target.name === "hold_until" && target.value) inputOf(line, "quantity").value = 0;
  save(line);
}

lines.addEventListener("focusout", saveIfChanged);
lines.addEventListener("focusin", ({ target }) => target.name === "quantity" && target.select());
lines.addEventListener("click", ({ target }) => "undo" in target.dataset && save(target.closest("tbody"), { undo: 1 }));
lines.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (!FIELDS.includes(target.name)) return;
  if (key === "Escape") target.value = target.defaultValue;
  const step = key === "Enter" ? 1 : target.type === "date" ? 0 : { ArrowDown: 1, ArrowUp: -1 }[key];
  if (!step) return;
  event.preventDefault();
  const column = [...lines.querySelectorAll(`[name=${target.name}]`)];
  const next = column[column.indexOf(target) + step];
  if (next) next.focus();
  else saveIfChanged(event);
});

// After a refusal, a reload must show the order, and not try to place it again.
history.replaceState(null, "", `/order${location.search}`);

// Enter in the day's field must not place the order.
placing.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
placing.addEventListener("submit", async (event) => {
  event.preventDefault();
  await queue;
  if (firstRefused()) firstRefused().scrollIntoView({ block: "center" });
  else if (!placing.ariaBusy) {
    placing.ariaBusy = "true";
    placing.submit();
  }
});

addEventListener("beforeunload", (event) => {
  document.activeElement.blur();
  if (unsaved > 1) event.preventDefault(); // the change that is under way outlives the page
});
