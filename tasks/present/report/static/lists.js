// The lists of orders and of items. Each shows its first rows that pass its section's filters.

// A test of whether a row passes. A filter leaves alone the lists that lack its column.
function filterOf(section) {
  const given = [...section.querySelectorAll("select, [name=least]")].filter(({ value }) => value);
  return (row) =>
    given.every(({ name, value }) => (name === "least" ? Math.abs(row.value) >= value : !(name in row) || row[name] === value));
}

function describeShown(shown, found, all) {
  if (found === all) return shown < all ? `These are the first ${amount(shown)} of ${amount(all)}.` : "";
  const first = shown < found ? ` These are the first ${amount(shown)}.` : "";
  return `The filters leave ${amount(found)} of ${amount(all)}.${first}`;
}

function drawList(list) {
  const passes = filterOf(list.closest("section"));
  const rows = [...list.querySelectorAll("[data-supplier]")];
  const found = rows.filter((row) => passes(row.dataset));
  const button = list.querySelector("[data-all]");
  const isWhole = button.ariaExpanded === "true";
  const shown = new Set(isWhole ? found : found.slice(0, DATA.firstRows));
  for (const row of rows) row.hidden = !shown.has(row);
  list.querySelector("[role=status]").textContent = describeShown(shown.size, found.length, rows.length);
  button.textContent = isWhole ? "Show fewer" : "Show all";
  button.hidden = found.length <= DATA.firstRows;
}

function drawLists() {
  document.querySelectorAll(".list").forEach(drawList);
}

for (const button of document.querySelectorAll("[data-all]")) {
  button.addEventListener("click", () => {
    button.ariaExpanded = button.ariaExpanded !== "true";
    drawLists();
    button.scrollIntoView({ block: "nearest" });
  });
}

// The style sheet prints nothing else while an element is `alone`.
for (const button of document.querySelectorAll("[data-print]")) {
  const { classList } = button.closest("details");
  button.addEventListener("click", () => {
    classList.add("alone");
    addEventListener("afterprint", () => classList.remove("alone"), { once: true });
    print();
  });
}
