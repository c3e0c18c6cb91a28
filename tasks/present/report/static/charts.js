// A thin layer over Bokeh that gives every chart the same style.

const PAGE_STYLE = getComputedStyle(document.body);
const COLOURS = Object.fromEntries(
  ["ink", "quiet", "rule", "blue", "vermilion", "green", "pink", "grey"].map((name) => [
    name,
    PAGE_STYLE.getPropertyValue(`--${name}`).trim(),
  ]),
);
const MARKS = { circle: "●", square: "■", triangle: "▲", diamond: "◆", line: "━", dashes: "┅" };
const TICK_FORMATS = { percent: "0.[0]%", number: "0,0.[00]a" };
const DAY = 86_400_000;
const [NARROW_PIXELS, PERIODS_WHEN_NARROW] = [500, 104];
const EVENTS_NAMED = 4;

Bokeh.set_log_level("warn");

class Chart {
  // An axis has a label, and optionally a range and a kind (percent, number, whole or date) or
  // `ticks`, pairs of a place and its text.
  constructor(container, x, y, height = 300) {
    this.container = container;
    this.legend = element("p", { className: "legend" });
    this.figure = Bokeh.Plotting.figure({
      height,
      sizing_mode: "stretch_width",
      tools: [],
      toolbar_location: null,
      outline_line_color: null,
      min_border_right: 18,
      ...(x.kind === "date" && { x_axis_type: "datetime" }),
      ...(x.range && { x_range: x.range }),
      ...(y.range && { y_range: y.range }),
    });
    this.hover = new Bokeh.HoverTool({ renderers: [], tooltips: "@tip" });
    this.figure.add_tools(this.hover);
    // A finger doesn't hover, so a tap writes the nearest point's figures under the chart.
    this.tips = [];
    this.readout = element("p", { className: "aside readout", ariaLive: "polite" });
    container.addEventListener("click", (event) => this.readNearest(event));
    const [xGrid, yGrid] = this.figure.center;
    styleAxis(this.figure.below[0], xGrid, x);
    styleAxis(this.figure.left[0], yGrid, y);
    xGrid.visible = false;
  }

  // `points` have x and y; optionally a `tip` to show on hover, and a `size`.
  line(points, colour, style = {}) {
    this.glyph("line", points, { x: FIELD.x, y: FIELD.y, line_color: colour, line_width: 2, ...style });
  }

  dots(points, colour, marker = "circle", style = {}) {
    const sized = points.map((point) => ({ size: 7, ...point }));
    const shape = { x: FIELD.x, y: FIELD.y, size: FIELD.size, marker, color: colour, ...style };
    this.hoverOn(this.glyph("scatter", sized, shape));
  }

  bars(points, colour, width) {
    const shape = { x: FIELD.x, top: FIELD.y, width, fill_color: colour, line_color: null };
    this.hoverOn(this.glyph("vbar", points, shape));
  }

  // `points` have `low` and `high` too.
  band(points, colour) {
    this.glyph("varea", points, { x: FIELD.x, y1: FIELD.low, y2: FIELD.high, fill_color: colour, fill_alpha: 0.2 });
  }

  rule(dimension, location, colour = COLOURS.quiet, line_dash = "dashed") {
    this.figure.add_layout(new Bokeh.Span({ dimension, location, line_color: colour, line_dash }));
  }

  key(text, colour, mark = "square") {
    const symbol = element("b", { style: `color:${colour}` }, MARKS[mark]);
    this.legend.append(element("span", {}, symbol, text));
  }

  async show() {
    if (this.legend.children.length) this.container.before(this.legend);
    this.container.after(this.readout);
    this.view = await Bokeh.Plotting.show(this.figure, this.container);
    this.container.dataset.drawn = "";
    return this;
  }

  readNearest({ clientX, clientY }) {
    if (!this.view || !this.tips.length) return;
    const { left, top } = this.view.el.getBoundingClientRect();
    const { x_scale, y_scale } = this.view.frame;
    // The place along the chart matters most, as a bar may be touched at any height.
    const distance = ({ x, y }) => Math.hypot(left + x_scale.compute(x) - clientX, (top + y_scale.compute(y) - clientY) / 20);
    this.readout.textContent = this.tips.reduce((best, point) => (distance(point) < distance(best) ? point : best)).tip;
  }

  glyph(kind, points, shape) {
    this.tips.push(...points.filter(({ tip }) => tip));
    const columns = Object.keys(FIELD).map((name) => [name, points.map((point) => point[name] ?? 0)]);
    const source = new Bokeh.ColumnDataSource({ data: Object.fromEntries(columns) });
    return this.figure[kind]({ ...shape, source });
  }

  hoverOn(renderer) {
    this.hover.renderers = [...this.hover.renderers, renderer];
  }
}

const FIELD = Object.fromEntries(["x", "y", "low", "high", "size", "tip"].map((field) => [field, { field }]));

function styleAxis(axis, grid, { label, kind = "number", ticks }) {
  axis.setv({
    axis_label: label,
    axis_label_text_font: PAGE_STYLE.fontFamily,
    axis_label_text_font_size: "12px",
    axis_label_text_font_style: "normal",
    axis_label_text_color: COLOURS.quiet,
    axis_label_standoff: 8,
    major_label_text_font: PAGE_STYLE.fontFamily,
    major_label_text_font_size: "12px",
    major_label_text_color: COLOURS.quiet,
    major_label_policy: new Bokeh.NoOverlap(),
    axis_line_color: COLOURS.rule,
    major_tick_line_color: COLOURS.rule,
    major_tick_in: 0,
    minor_tick_line_color: null,
  });
  if (ticks) {
    axis.ticker = new Bokeh.FixedTicker({ ticks: ticks.map(([place]) => place) });
    axis.major_label_overrides = new Map(ticks);
  } else if (kind === "date") {
    axis.formatter = new Bokeh.DatetimeTickFormatter({ hours: "%Hh", days: "%e %b", months: "%b %Y" });
  } else {
    axis.ticker = new Bokeh.BasicTicker({ desired_num_ticks: 5, min_interval: kind === "whole" ? 1 : 0 });
    axis.formatter = new Bokeh.NumeralTickFormatter({ format: TICK_FORMATS[kind] ?? TICK_FORMATS.number });
  }
  grid.setv({ ticker: axis.ticker, grid_line_color: COLOURS.rule, grid_line_alpha: 0.7 });
}

// Each function is given the element with its id, if the page has one.
function drawCharts(functions) {
  for (const [id, draw] of Object.entries(functions)) {
    const container = document.getElementById(id);
    if (container) draw(container);
  }
}

// From a little under the least value to a little over the greatest.
function padded(values, least = 0) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max(0.06 * (high - low), least);
  return [low - margin, high + margin];
}

// Bars for the latest `units.length` periods. Those at the places in `leftOut` are grey.
// `coming` are the points of a forecast, and `events` pairs of a period's start and a name.
function demandChart(container, units, leftOut, height, coming = [], events = []) {
  const starts = DATA.periods.period_start.slice(-units.length);
  const width = DAY * { day: 1, week: 7, month: 30.4 }[DATA.period];
  const bars = units.map((y, place) => ({
    x: Date.parse(starts[place]),
    y,
    tip: `${capitalised(DATA.period)} of ${starts[place]}: ${counted(y, "unit")}`,
  }));
  const chart = new Chart(
    container,
    { label: `Start of the ${DATA.period}`, kind: "date", range: [bars[0].x - width, [...bars, ...coming].at(-1).x + width] },
    { label: `Units a ${DATA.period}`, kind: "whole", range: [0, 1.05 * Math.max(...units, ...coming.flatMap(({ y, high }) => [y, high]), 1)] },
    height,
  );
  const isOut = (_, place) => leftOut.includes(place);
  chart.bars(bars.filter((bar, place) => !isOut(bar, place)), COLOURS.blue, 0.8 * width);
  chart.key("Demand", COLOURS.blue);
  if (leftOut.length) {
    chart.bars(bars.filter(isOut), COLOURS.grey, 0.8 * width);
    chart.key("Left out of the fit", COLOURS.grey);
  }
  if (coming.length) {
    chart.band(coming, COLOURS.vermilion);
    chart.line(coming, COLOURS.vermilion);
    chart.dots(coming, COLOURS.vermilion, "circle", { alpha: 0 }); // invisible, but they show tooltips
    chart.key("Forecast", COLOURS.vermilion, "line");
    chart.key(`Where demand falls about ${DATA.items.band}`, `${COLOURS.vermilion}40`);
  }
  markEvents(chart, events, [...bars, ...coming]);
  return chart.show();
}

function markEvents(chart, events, points) {
  const byStart = new Map(points.map((point) => [point.x, point]));
  const marks = events.flatMap(([start, name]) => {
    const point = byStart.get(Date.parse(start));
    return point ? [{ ...point, name, size: 9, tip: `${name}. ${point.tip}` }] : [];
  });
  if (!marks.length) return;
  chart.tips = chart.tips.filter(({ x }) => !marks.some((mark) => mark.x === x));
  chart.dots(marks, COLOURS.green, "diamond");
  const names = [...new Set(marks.map(({ name }) => name))];
  chart.key(names.slice(0, EVENTS_NAMED).join(", ") + (names.length > EVENTS_NAMED ? " and other events" : ""), COLOURS.green, "diamond");
}

// The item at a place in the columns of `DATA.items`.
function itemAt(place) {
  return Object.fromEntries(Object.entries(DATA.items.columns).map(([name, values]) => [name, values[place]]));
}

// On a phone, a long history would squeeze the forecast into a sliver.
function periodsShown(item, width) {
  return width < NARROW_PIXELS ? Math.min(PERIODS_WHEN_NARROW, item.history.length) : item.history.length;
}

function historyChart(container, item, periods) {
  const leftOut = item.left_out.map((at) => at - item.history.length + periods).filter((at) => at >= 0);
  return demandChart(container, item.history.slice(-periods), leftOut, 240, forecastOf(item), DATA.items.events[item.events]);
}

function forecastOf({ forecast: { mean, low, high } }) {
  return DATA.items.coming.map((start, ahead) => {
    const place = Math.min(ahead, mean.length - 1);
    const band = `${amount(low[place])} to ${amount(high[place])}`;
    const tip = `${capitalised(DATA.period)} of ${start}: ${amount(mean[place])} expected, likely ${band}`;
    return { x: Date.parse(start), y: mean[place], low: low[place], high: high[place], tip };
  });
}
