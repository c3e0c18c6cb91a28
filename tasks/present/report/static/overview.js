// The charts of the whole catalogue.

const PATTERN_STYLES = {
  smooth: [COLOURS.green, "square"],
  erratic: [COLOURS.pink, "diamond"],
  intermittent: [COLOURS.blue, "circle"],
  lumpy: [COLOURS.vermilion, "triangle"],
};
const [ADI_LIMIT, CV2_LIMIT] = [1.32, 0.49];

function stockAxis(inMoney, range) {
  return { label: `Average stock on hand (${inMoney ? "value at unit cost" : "units"})`, range };
}

function totalDemandChart(container) {
  const { quantity, in_fit } = DATA.periods;
  return demandChart(container, quantity, in_fit.flatMap((used, place) => (used ? [] : [place])), 200);
}

function drawModels(chart, points, x) {
  const { model: ours, inMoney } = DATA.backtest;
  const styles = [
    [ours, "onhand", COLOURS.blue, "circle"],
    ["erp", "A good ERP's rule", COLOURS.vermilion, "square"],
    ["normal", "Textbook formula", COLOURS.grey, "triangle"],
  ].filter(([name]) => points.some(({ model }) => model === name));
  for (const [, name, colour, marker] of styles) chart.key(name, colour, marker);
  for (const [model, name, colour, marker] of styles.reverse()) {
    const own = points
      .filter((point) => point.model === model)
      .map((point) => ({
        x: point[x],
        y: point.delivered,
        size: point.is_run_target ? 12 : 6,
        target: point.target,
        tip:
          `${name}: asked ${point.target == null ? "each item's own target" : percent(point.target)}, ` +
          `delivered ${percent(point.delivered)}, stock ${inMoney ? money(point.stock) : amount(point.stock)}`,
      }));
    chart.line(own.filter((point) => point.target != null), colour);
    chart.dots(own, colour, marker);
  }
  return chart.show();
}

function deliveredAxis(alsoShown = []) {
  const { points, measure } = DATA.backtest;
  const range = padded([...points.map((point) => point.delivered), ...alsoShown], 0.005);
  return { label: `Delivered ${measure}`, kind: "percent", range };
}

function promiseChart(container) {
  const points = DATA.backtest.points.filter((point) => point.target != null);
  const range = padded(points.map((point) => point.target), 0.005);
  const x = { label: `Promised ${DATA.backtest.measure}`, kind: "percent", range };
  const chart = new Chart(container, x, deliveredAxis(points.map((point) => point.target)));
  chart.line([0, 1].map((x) => ({ x, y: x })), COLOURS.ink, { line_dash: "dashed", line_width: 1 });
  return drawModels(chart, points, "target");
}

function stockChart(container) {
  const { points, inMoney } = DATA.backtest;
  const x = stockAxis(inMoney, padded(points.map((point) => point.stock), 1));
  return drawModels(new Chart(container, x, deliveredAxis()), points, "stock");
}

function optimisationChart(container) {
  const { points, measure, inMoney } = DATA.optimisation;
  const named = (name) =>
    points
      .filter(({ point }) => point === name)
      .map(({ stock_value: x, service: y }) => ({ x, y, size: 12, tip: `${percent(y)} with stock of ${money(x)}` }));
  // The ends of the curve would squeeze the part near the choice into a corner.
  const marks = [...named("chosen"), ...named("own_targets")];
  const lowest = Math.max(0, Math.min(1, ...marks.map(({ y }) => y)) - 0.15);
  const chart = new Chart(
    container,
    stockAxis(inMoney, [0, 1.5 * Math.max(1, ...marks.map(({ x }) => x))]),
    { label: capitalised(measure), kind: "percent", range: [lowest, 1.005] },
  );
  chart.line(named("frontier"), COLOURS.blue);
  chart.dots(named("chosen"), COLOURS.blue);
  chart.dots(named("own_targets"), COLOURS.vermilion, "square");
  chart.key("Optimised", COLOURS.blue, "circle");
  chart.key("Each item at its own target", COLOURS.vermilion);
  return chart.show();
}

// ADI is on a log scale and CV² on a square-root scale, since most items lie near the low end of both.
function mapChart(container) {
  const most = (name) => Math.max(...DATA.map.map((dot) => dot[name]));
  const axis = (label, scale, values, [low, high]) => ({
    label,
    ticks: values.map((value) => [scale(value), `${value}`]),
    range: padded([scale(low), scale(high)]),
  });
  const chart = new Chart(
    container,
    axis(`ADI: ${DATA.period}s from one sale to the next`, Math.log, [1, 2, 5, 10, 20, 50, 100, 500, 2000], [1, Math.max(most("adi"), 3)]),
    axis("CV²: how much the amounts vary", Math.sqrt, [0, CV2_LIMIT, 2, 5, 10, 20, 50, 100, 200, 500], [0, Math.max(most("cv2"), 2)]),
    330,
  );
  const largest = most("items");
  for (const [pattern, [colour, marker]] of Object.entries(PATTERN_STYLES)) {
    const dots = DATA.map
      .filter((dot) => dot.pattern === pattern)
      .map(({ adi, cv2, items }) => ({
        x: Math.log(adi),
        y: Math.sqrt(cv2),
        size: 5 + Math.min(16, 6 * Math.sqrt(largest)) * Math.sqrt(items / largest),
        tip: `${counted(items, `${pattern} item`)} near ADI ${amount(adi)}, CV² ${amount(cv2)}`,
      }));
    if (!dots.length) continue;
    chart.dots(dots, colour, marker, { fill_alpha: 0.65, line_color: null });
    chart.key(capitalised(pattern), colour, marker);
  }
  chart.rule("height", Math.log(ADI_LIMIT));
  chart.rule("width", Math.sqrt(CV2_LIMIT));
  return chart.show();
}

drawCharts({
  "demand-chart": totalDemandChart,
  "promise-chart": promiseChart,
  "stock-chart": stockChart,
  "optimisation-chart": optimisationChart,
  "map-chart": mapChart,
});
