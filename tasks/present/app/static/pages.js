// The app's charts, drawn with the report's own functions.

function dateAxis(label, days) {
  return { label, kind: "date", range: padded(days.map((day) => Date.parse(day)), DAY) };
}

function series(chart, name, points, colour, marker) {
  chart.line(points, colour);
  chart.dots(points, colour, marker);
  chart.key(name, colour, marker);
}

function itemChart(container) {
  const item = itemAt(0);
  return historyChart(container, item, periodsShown(item, container.offsetWidth));
}

function projectionChart(container) {
  const rows = DATA.projection;
  const most = Math.max(1, ...rows.map((row) => row.with_order));
  const chart = new Chart(container, dateAxis("Day", rows.map(({ day }) => day)), { label: "Mean units on hand", range: [0, 1.08 * most] }, 260);
  const points = (column, name) => rows.map((row) => ({ x: Date.parse(row.day), y: row[column], tip: `${name}, on ${row.day}: about ${amount(row[column])}` }));
  series(chart, "With no order", points("without_order", "With no order"), COLOURS.vermilion, "square");
  const name = `With an order of ${DATA.quantity.toLocaleString("en")}`;
  if (DATA.quantity) series(chart, name, points("with_order", name), COLOURS.blue, "circle");
  return chart.show();
}

function targetsChart(container) {
  const { curve, now, measure } = DATA;
  const stock = now.stock_value == null ? "units" : "stock_value";
  const point = (row, name) => ({ x: row[stock], y: row[measure], tip: `${name}: ${percent(row[measure])} with stock of ${amount(row[stock])}` });
  const points = curve.map((row) => point(row, `A target of ${percent(row.target)}`));
  const today = { ...point(now, "The plan"), size: 12 };
  const range = (axis, least) => padded([...points, today].map((one) => one[axis]), least);
  const chart = new Chart(
    container,
    { label: `Mean stock on hand (${stock === "units" ? "units" : "value at unit cost"})`, range: range("x", 1) },
    { label: measure === "csl" ? "Cycles served" : "Fill rate", kind: "percent", range: range("y", 0.005) },
    260,
  );
  series(chart, "At other targets", points, COLOURS.blue, "circle");
  chart.dots([today], COLOURS.vermilion, "square");
  chart.key("The plan", COLOURS.vermilion);
  return chart.show();
}

function scoreChart(container) {
  const rows = DATA.scores;
  const range = padded(rows.flatMap((row) => [row.promised_csl, row.delivered_csl]), 0.01);
  const chart = new Chart(container, dateAxis(`Start of the ${DATA.period}`, rows.map((row) => row.period_start)), { label: "Cycles served", kind: "percent", range }, 240);
  for (const [name, column, colour, marker] of [
    ["Promised", "promised_csl", COLOURS.grey, "square"],
    ["Delivered", "delivered_csl", COLOURS.blue, "circle"],
  ]) {
    const points = rows.map((row) => ({ x: Date.parse(row.period_start), y: row[column], tip: `${name}, from ${row.period_start}: ${percent(row[column])}` }));
    series(chart, name, points, colour, marker);
  }
  return chart.show();
}

drawCharts({ "history-chart": itemChart, "projection-chart": projectionChart, "curve-chart": targetsChart, "score-chart": scoreChart });
