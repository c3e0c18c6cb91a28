// The table of items: search, sorting, and each item's details.

const ROWS_AT_A_TIME = 20;
const ITEMS = DATA.items.columns.sku.map((_, place) => {
  const item = itemAt(place);
  item.name = item.location ? `${item.sku} at ${item.location}` : item.sku;
  item.words = [item.name, item.description ?? "", item.pattern.replace("_", " ")].join(" ").toLowerCase();
  return item;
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

const table = document.getElementById("item-table");
const search = document.getElementById("search");
const more = document.getElementById("more");
const state = { by: IN_MONEY ? "stock_value" : "expected_on_hand", falling: true, shown: ROWS_AT_A_TIME };
const collator = new Intl.Collator("en", { numeric: true });
const USUAL_SORT = `-${state.by}`;
let opened = null;

function compare(first, second) {
  const [a, b] = [first[state.by], second[state.by]];
  if (a == null || b == null) return (a == null) - (b == null);
  const order = typeof a === "string" ? collator.compare(a, b) : a - b;
  return state.falling ? -order : order;
}

// The list goes at least as far as `reaching`, if that item is in it.
function redraw(reaching) {
  closeDetails();
  const text = search.value.trim().toLowerCase();
  const isExact = (item) => item.name.toLowerCase() === text;
  const found = ITEMS.filter((item) => text.split(/\s+/).every((word) => item.words.includes(word)));
  found.sort((a, b) => isExact(b) - isExact(a) || compare(a, b));
  state.shown = Math.max(state.shown, found.indexOf(reaching) + 1);
  table.tBodies[0].replaceChildren(...found.slice(0, state.shown).map(itemRow));
  COLUMNS.forEach(({ name }, place) => {
    const order = state.falling ? "descending" : "ascending";
    table.rows[0].cells[place].ariaSort = name === state.by ? order : null;
  });
  document.getElementById("found").textContent = counted(found.length, "item");
  const matching = text ? `, from a search for “${search.value.trim()}”` : "";
  document.getElementById("printed").textContent = `${amount(Math.min(found.length, state.shown))} of ${counted(found.length, "item")}${matching}.`;
  document.getElementById("no-match").hidden = found.length > 0;
  more.hidden = found.length <= state.shown;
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
    else openDetails(item, row);
    remember();
  });
  item.row = row;
  return row;
}

function closeDetails() {
  if (!opened) return;
  const { row, details, charts } = opened;
  row.querySelector("button").ariaExpanded = "false";
  details.remove();
  for (const drawing of charts) drawing.then((chart) => chart.view.remove());
  opened = null;
}

// The search, the order and the open item are kept in the address, for a reload, a link and Back.
function remember() {
  const given = { q: search.value, sort: `${state.falling ? "-" : ""}${state.by}`, open: opened?.name };
  const hash = `#${new URLSearchParams(Object.entries(given).filter(([, value]) => value))}`;
  const isStep = new URLSearchParams(location.hash.slice(1)).get("open") !== (given.open ?? null);
  if (hash !== location.hash) history[isStep ? "pushState" : "replaceState"](null, "", hash);
}

function restore() {
  const given = new URLSearchParams(location.hash.slice(1));
  const sort = given.get("sort") ?? USUAL_SORT;
  if (location.hash && !given.has("sort")) return redraw(); // the address of a section
  const by = sort.replace(/^-/, "");
  if (COLUMNS.some(({ name }) => name === by)) Object.assign(state, { by, falling: sort !== by });
  search.value = given.get("q") ?? "";
  const item = ITEMS.find(({ name }) => name === given.get("open"));
  redraw(item);
  if (item?.row?.isConnected) openDetails(item, item.row);
  if (location.hash) (opened?.row ?? search).scrollIntoView();
}

function openDetails(item, row) {
  closeDetails();
  const figures = element("div", { className: "pair uneven" });
  const panel = element("div", { className: "panel" }, ...describeItem(item).map((text) => element("p", {}, text)), figures);
  const colSpan = [...row.cells].filter((cell) => cell.offsetParent).length;
  const details = element("tr", { className: "detail" }, element("td", { colSpan }, panel));
  row.after(details);
  row.querySelector("button").ariaExpanded = "true";

  const place = (caption) => {
    const container = element("div", { className: "chart", role: "img", ariaLabel: caption });
    figures.append(element("figure", {}, element("figcaption", {}, caption), container));
    return container;
  };
  const periods = periodsShown(item, figures.offsetWidth);
  const cut = periods < DATA.periods.period_start.length;
  const heading = cut ? `The last ${counted(periods, DATA.period)}, and the forecast` : "History and forecast";
  const charts = [historyChart(place(heading), item, periods)];
  if (item.curve.level.length) {
    charts.push(curveChart(place(`Service at other levels${item.curve.exact ? "" : " (approximate)"}`), item));
  }
  if (item.steps.length) panel.append(orderSum(item));
  opened = { row, details, charts, name: item.name };
  remember();
}

// The rows are those of the template `order_sum`.
function orderSum({ steps }) {
  const rows = steps.map(([sign, label, units]) =>
    element("tr", { className: sign === "=" ? "total" : "" }, element("td", {}, sign), element("td", { className: "words" }, label), element("td", {}, units.toLocaleString("en"))),
  );
  return element("div", {}, element("h3", {}, "How today's order adds up"), element("table", { className: "sum" }, element("tbody", {}, ...rows)));
}

function describeItem(item) {
  const caveat = (calculation) => (calculation === "approximate" ? " (approximate)" : "");
  const periods = (number) => counted(number, DATA.period);
  const plan = [
    item.csl != null &&
      `${item.rule}. With delivery in ${periods(item.lead_time)}, that serves ${percent(item.csl)} of cycles in full ` +
        `and ${percent(item.fill_rate)} of units${caveat(item.calculation)}.`,
    item.current_csl != null &&
      `Today's level of ${amount(item.current_level)} serves ${percent(item.current_csl)} and ` +
        `${percent(item.current_fill_rate)}${caveat(item.current_calculation)}.`,
  ];
  const past = [
    item.demand_periods > 1 &&
      item.state !== "dead" &&
      `It ${DATA.items.patterns[item.pattern]}: in ${amount(item.demand_periods)} of ${periods(item.periods)}.`,
    item.status in DATA.items.statuses && `It ${DATA.items.statuses[item.status]}.`,
    item.effects,
    item.thin_history && item.csl != null && "Its history is too thin for a reliable estimate of this service.",
  ];
  const worth = item.shelf_value == null ? "" : `, worth ${money(item.shelf_value)}`;
  const today = [
    item.on_hand != null && `Today it has ${counted(item.on_hand, "unit")} on hand${worth}${item.state === "dead" ? ". That is dead stock" : ""}.`,
    item.note,
  ];
  return [today, plan, past].map((sentences) => sentences.filter(Boolean).join(" ")).filter(Boolean);
}

function curveChart(container, item) {
  const { level, csl, fill_rate } = item.curve;
  const chart = new Chart(
    container,
    { label: `${DATA.levelName} (units)`, kind: "whole", range: padded(level, 0.5) },
    { label: "Service", kind: "percent", range: [padded([...csl, ...fill_rate, item.target ?? 1, 1], 0.01)[0], 1.02] },
    240,
  );
  for (const [name, values, colour, marker] of [
    ["Cycles served", csl, COLOURS.blue, "circle"],
    ["Fill rate", fill_rate, COLOURS.vermilion, "square"],
  ]) {
    const points = level.map((x, place) => ({
      x,
      y: values[place],
      size: x === item.level ? 10 : 5,
      tip: `${name} at ${amount(x)}: ${percent(values[place])}`,
    }));
    chart.line(points, colour);
    chart.dots(points, colour, marker);
    chart.key(name, colour, marker);
  }
  chart.rule("height", item.level, COLOURS.ink, "solid");
  chart.key("This plan", COLOURS.ink, "line");
  if (item.status !== "optimised" && item.target != null) {
    chart.rule("width", item.target);
    chart.key("Target", COLOURS.quiet, "dashes");
  }
  return chart.show();
}

for (const { name, heading, wide } of COLUMNS) {
  const button = element("button", { type: "button" }, heading);
  button.addEventListener("click", () => {
    state.falling = name === state.by ? !state.falling : typeof ITEMS[0][name] !== "string";
    state.by = name;
    redraw();
    remember();
  });
  table.rows[0].append(element("th", { className: wide ? "wide" : "" }, button));
}

search.addEventListener("input", () => {
  state.shown = ROWS_AT_A_TIME;
  redraw();
  remember();
});

more.addEventListener("click", () => {
  state.shown += 5 * ROWS_AT_A_TIME;
  redraw();
  remember();
});

// An item named elsewhere on the page opens here, unless it has left the catalogue.
for (const link of document.querySelectorAll("a[data-sku]")) {
  const item = ITEMS.find(({ sku, location }) => sku === link.dataset.sku && location === link.dataset.location);
  if (!item) link.removeAttribute("href");
  else {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      search.value = item.name;
      redraw();
      openDetails(item, item.row);
      document.getElementById("items").scrollIntoView();
    });
  }
}

addEventListener("popstate", restore);
restore();
