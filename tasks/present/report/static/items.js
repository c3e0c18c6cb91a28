// The table of items: search, sorting, and each item's details.

const ROWS_AT_A_TIME = 20;
const [NARROW_PIXELS, PERIODS_WHEN_NARROW] = [500, 104];
const ITEMS = DATA.items.columns.sku.map((_, place) => {
  const item = Object.fromEntries(Object.entries(DATA.items.columns).map(([name, values]) => [name, values[place]]));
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
  { name: "expected_on_hand", heading: "Units held", show: amount, planned: true, wide: IN_MONEY },
  IN_MONEY && { name: "stock_value", heading: "Value", show: money, planned: true },
  { name: "csl", heading: "Cycles served", show: percent, planned: true, wide: DATA.measure !== "csl" },
  { name: "fill_rate", heading: "Fill rate", show: percent, planned: true, wide: DATA.measure === "csl" },
].filter(Boolean);

const table = document.getElementById("item-table");
const search = document.getElementById("search");
const more = document.getElementById("more");
const state = { by: IN_MONEY ? "stock_value" : "expected_on_hand", falling: true, shown: ROWS_AT_A_TIME };
const collator = new Intl.Collator("en", { numeric: true });
let opened = null;

function compare(first, second) {
  const [a, b] = [first[state.by], second[state.by]];
  if (a == null || b == null) return (a == null) - (b == null);
  const order = typeof a === "string" ? collator.compare(a, b) : a - b;
  return state.falling ? -order : order;
}

function redraw() {
  closeDetails();
  const text = search.value.trim().toLowerCase();
  const isExact = (item) => item.name.toLowerCase() === text;
  const found = ITEMS.filter((item) => text.split(/\s+/).every((word) => item.words.includes(word)));
  found.sort((a, b) => isExact(b) - isExact(a) || compare(a, b));
  table.tBodies[0].replaceChildren(...found.slice(0, state.shown).map(itemRow));
  COLUMNS.forEach(({ name }, place) => {
    const order = state.falling ? "descending" : "ascending";
    table.rows[0].cells[place].ariaSort = name === state.by ? order : null;
  });
  document.getElementById("found").textContent = counted(found.length, "item");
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
  row.addEventListener("click", () => (opened?.row === row ? closeDetails() : openDetails(item, row)));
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
  // On a phone, a long history would squeeze the forecast into a sliver.
  const history = item.history.slice(figures.offsetWidth < NARROW_PIXELS ? -PERIODS_WHEN_NARROW : 0);
  const leftOut = item.left_out.map((at) => at - item.history.length + history.length).filter((at) => at >= 0);
  const cut = history.length < DATA.periods.period_start.length;
  const heading = cut ? `The last ${counted(history.length, DATA.period)}, and the forecast` : "History and forecast";
  const charts = [demandChart(place(heading), history, leftOut, 240, forecastOf(item))];
  if (item.curve.level.length) {
    charts.push(curveChart(place(`Service at other levels${item.curve.exact ? "" : " (approximate)"}`), item));
  }
  opened = { row, details, charts };
}

function forecastOf({ forecast: { mean, low, high } }) {
  return DATA.items.coming.map((start, ahead) => {
    const place = Math.min(ahead, mean.length - 1);
    const band = `${amount(low[place])} to ${amount(high[place])}`;
    const tip = `${capitalised(DATA.period)} of ${start}: ${amount(mean[place])} expected, likely ${band}`;
    return { x: Date.parse(start), y: mean[place], low: low[place], high: high[place], tip };
  });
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
  const history = [
    item.demand_periods > 1 &&
      `It ${DATA.items.patterns[item.pattern]}: in ${amount(item.demand_periods)} of ${periods(item.periods)}.`,
    item.status in DATA.items.statuses && `It ${DATA.items.statuses[item.status]}.`,
    item.effects,
    item.thin_history && item.csl != null && "Its history is too thin for a reliable estimate of this service.",
  ];
  return [plan, history].map((sentences) => sentences.filter(Boolean).join(" ")).filter(Boolean);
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
  });
  table.rows[0].append(element("th", { className: wide ? "wide" : "" }, button));
}

search.addEventListener("input", () => {
  state.shown = ROWS_AT_A_TIME;
  redraw();
});

more.addEventListener("click", () => {
  state.shown += 5 * ROWS_AT_A_TIME;
  redraw();
});

// An item named elsewhere on the page opens here, unless it has left the catalogue.
for (const link of document.querySelectorAll("a[data-sku]")) {
  const item = ITEMS.find(({ sku, location }) => sku === link.dataset.sku && location === link.dataset.location);
  if (!item) link.removeAttribute("href");
  else {
    link.addEventListener("click", () => {
      search.value = item.name;
      redraw();
      openDetails(item, item.row);
    });
  }
}

redraw();
