// The table of items: its search and its sorting.

const ROWS_AT_A_TIME = 20;
const ITEMS = DATA.items.columns.sku.map((_, place) => {
  const item = itemAt(place);
  const name = item.location ? `${item.sku} at ${item.location}` : item.sku;
  const words = [name, item.description, item.supplier, item.pattern.replace("_", " ")].join(" ").toLowerCase();
  return { ...item, place, name, words, value: item.stock_value };
});
const IN_MONEY = ITEMS.some((item) => item.stock_value != null);
const HAS_QUANTITY = ITEMS.some((item) => item.order_quantity != null);
// `wide` columns are dropped on a narrow screen. `planned` ones are marked where approximate.
const COLUMNS = [
  { name: "name", heading: "Item" },
  { name: "pattern", heading: "Pattern", show: capitalised, wide: true },
  { name: "distribution_mean", heading: `Units a ${DATA.period}`, show: amount, wide: true },
  { name: "level", heading: DATA.levelName, show: amount, planned: true },
  HAS_QUANTITY && { name: "order_quantity", heading: "Order", show: amount, planned: true, wide: true },
  { name: "expected_on_hand", heading: "Planned mean stock", show: amount, planned: true, wide: IN_MONEY },
  IN_MONEY && { name: "stock_value", heading: "Planned mean value", show: money, planned: true },
  { name: "csl", heading: "Cycles served", show: percent, planned: true, wide: DATA.measure !== "csl" },
  { name: "fill_rate", heading: "Fill rate", show: percent, planned: true, wide: DATA.measure === "csl" },
].filter(Boolean);

const USUAL_SORT = IN_MONEY ? "-stock_value" : "-expected_on_hand";

const table = document.getElementById("item-table");
const itemFilters = document.querySelector("#items .filters");
const search = itemFilters.querySelector("[name=q]");
const more = document.getElementById("more");
const collator = new Intl.Collator("en", { numeric: true });
// `sort` is a column's name, after a minus sign if the largest comes first.
const view = { sort: USUAL_SORT, shown: ROWS_AT_A_TIME };

function compare(first, second) {
  const by = view.sort.replace(/^-/, "");
  const [a, b] = [first[by], second[by]];
  if (a == null || b == null) return (a == null) - (b == null);
  const order = typeof a === "string" ? collator.compare(a, b) : a - b;
  return by === view.sort ? order : -order;
}

// If the list has the item `opening`, it goes at least as far as that, and opens it.
function drawItems(opening) {
  closeDetails();
  const text = search.value.trim().toLowerCase();
  const isExact = (item) => item.name.toLowerCase() === text;
  const found = ITEMS.filter(filterOf(itemFilters)).filter((item) => text.split(/\s+/).every((word) => item.words.includes(word)));
  found.sort((a, b) => isExact(b) - isExact(a) || compare(a, b));
  view.shown = Math.max(view.shown, found.indexOf(opening) + 1);
  table.tBodies[0].replaceChildren(...found.slice(0, view.shown).map(itemRow));
  COLUMNS.forEach(({ name }, place) => {
    table.rows[0].cells[place].ariaSort = { [name]: "ascending", [`-${name}`]: "descending" }[view.sort] ?? null;
  });
  document.getElementById("found").textContent = describeShown(view.shown, found.length, ITEMS.length);
  document.getElementById("no-match").hidden = found.length > 0;
  more.hidden = found.length <= view.shown;
  if (found.includes(opening)) openDetails(opening);
}

function itemRow(item) {
  const description = item.description && element("small", { className: "block" }, item.description);
  const cells = COLUMNS.slice(1).map(({ name, show, wide, planned }) => {
    const isApproximate = planned && item.calculation === "approximate" && item[name] != null;
    const mark = isApproximate && element("abbr", { title: "approximate" }, "≈");
    return element("td", { className: wide ? "wide" : "" }, mark, show(item[name]));
  });
  const button = element("button", { type: "button", ariaExpanded: "false" }, item.name);
  const row = element("tr", { className: "item" }, element("th", { scope: "row" }, button, description), ...cells);
  row.addEventListener("click", () => {
    if (opened?.row === row) closeDetails();
    else openDetails(item);
    remember();
  });
  item.row = row;
  return row;
}

for (const { name, heading, wide } of COLUMNS) {
  const button = element("button", { type: "button" }, heading);
  const [first, second] = typeof ITEMS[0][name] === "string" ? [name, `-${name}`] : [`-${name}`, name];
  button.addEventListener("click", () => {
    view.sort = view.sort === first ? second : first;
    drawItems();
    remember();
  });
  table.rows[0].append(element("th", { className: wide ? "wide" : "" }, button));
}

itemFilters.addEventListener("input", () => {
  view.shown = ROWS_AT_A_TIME;
  drawItems();
});

more.addEventListener("click", () => {
  view.shown += 5 * ROWS_AT_A_TIME;
  drawItems();
  remember();
});

// An item that is named elsewhere on the page opens here, if the table has it.
const ITEMS_BY_KEY = new Map(ITEMS.map((item) => [JSON.stringify([item.sku, item.location]), item]));
for (const link of document.querySelectorAll("a[data-sku]")) {
  const item = ITEMS_BY_KEY.get(JSON.stringify([link.dataset.sku, link.dataset.location]));
  if (!item) link.removeAttribute("href");
  else {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      for (const field of itemFilters.querySelectorAll("[name]")) field.value = field === search ? item.name : "";
      drawItems(item);
      remember();
      document.getElementById("items").scrollIntoView();
    });
  }
}
