// What a row of the table of items opens to.

let opened = null;

function closeDetails() {
  if (!opened) return;
  const { row, details, charts } = opened;
  row.querySelector("button").ariaExpanded = "false";
  details.remove();
  for (const drawing of charts) drawing.then((chart) => chart.view.remove());
  opened = null;
}

function openDetails(item) {
  closeDetails();
  const { row } = item;
  const figures = element("div", { className: "pair uneven" });
  const panel = element("div", { className: "panel" }, ...describeItem(item).map((text) => element("p", {}, text)), figures);
  const details = element("tr", { className: "detail" }, element("td", {}, panel));
  row.after(details);
  row.querySelector("button").ariaExpanded = "true";
  opened = { row, details, charts: [], name: item.name };
  spanVisibleColumns();

  const place = (caption) => {
    const container = element("div", { className: "chart", role: "img", ariaLabel: caption });
    figures.append(element("figure", {}, element("figcaption", {}, caption), container));
    return container;
  };
  const periods = periodsShown(item, figures.offsetWidth);
  const cut = periods < DATA.periods.period_start.length;
  const heading = cut ? `The last ${counted(periods, DATA.period)}, and the forecast` : "History and forecast";
  opened.charts.push(historyChart(place(heading), item, periods));
  if (item.curve.level.length) {
    opened.charts.push(curveChart(place(`Service at other levels${item.curve.exact ? "" : " (approximate)"}`), item));
  }
  panel.append(document.getElementById(`order-${item.place}`)?.content.cloneNode(true) ?? "");
}

function describeItem(item) {
  const caveat = (calculation) => (calculation === "approximate" ? " (approximate)" : "");
  const periods = (number) => counted(number, DATA.period);
  const isDead = item.state === "dead";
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
      !isDead &&
      `It ${DATA.items.patterns[item.pattern]}: in ${amount(item.demand_periods)} of ${periods(item.periods)}.`,
    item.status in DATA.items.statuses && `It ${DATA.items.statuses[item.status]}.`,
    !isDead && item.effects,
    item.thin_history && item.csl != null && "Its history is too thin for a reliable estimate of this service.",
  ];
  const worth = item.shelf_value == null ? "" : `, worth ${money(item.shelf_value)}`;
  const today = [item.on_hand != null && `Today it has ${counted(item.on_hand, "unit")} on hand${worth}.`, isDead && "That is dead stock."];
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

// A span over columns that are hidden would bring them back, and squeeze the others.
function spanVisibleColumns() {
  if (opened) opened.details.cells[0].colSpan = [...opened.row.cells].filter((cell) => cell.offsetParent).length;
}

addEventListener("resize", spanVisibleColumns);
