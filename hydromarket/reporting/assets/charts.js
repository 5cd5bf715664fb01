"use strict";
// Draws each figure.chart from the JSON inside it. Names reach the page only as text nodes.

const HEIGHT = 290;
const MARGIN = { top: 8, right: 24, bottom: 42 };
const MOST_READOUT_ROWS = 16;
const FEWEST_TO_FILTER = 9;

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function html(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function formatted(value, decimals) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return (Number(value.toFixed(decimals)) + 0).toLocaleString("en", digits);
}

function swatchAndName(series) {
  return [
    html("span", { class: "swatch", style: `background:${series.colour}` }),
    html("span", { class: "name" }, series.name),
  ];
}

// Each series with its `top` values, and for a band the `base` that it stands on.
function stacked(shown, nPeriods) {
  const above = Array(nPeriods).fill(0);
  const below = Array(nPeriods).fill(0);
  return shown.map((series) => {
    if (series.shape !== "band") return { series, top: series.values };
    const pile = (i) => (series.values[i] < 0 ? below : above);
    const base = series.values.map((_, i) => pile(i)[i]);
    return { series, base, top: series.values.map((value, i) => (pile(i)[i] += value ?? 0)) };
  });
}

// Round values that span the layers.
function valueTicks(layers) {
  const values = layers.flatMap((layer) => layer.top.concat(layer.base ?? []));
  const known = values.filter((value) => value !== null);
  let low = known.reduce((a, b) => Math.min(a, b), known[0] ?? 0);
  let high = known.reduce((a, b) => Math.max(a, b), known[0] ?? 1);
  if (high - low < 0.01) [low, high] = [low - 1, high + 1];
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = power * [1, 2, 5, 10].find((factor) => 6 * factor * power >= high - low - 1e-9);
  const first = Math.floor(low / step + 1e-9);
  const length = Math.ceil(high / step - 1e-9) - first + 1;
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return Array.from({ length }, (_, i) => (first + i) * step).map((value) => ({
    value,
    label: formatted(value, decimals),
  }));
}

// The corners of a series as [hours, value].
function corners(values, edges) {
  if (values.length === edges.length) return values.map((value, i) => [edges[i], value]);
  return values.flatMap((value, i) => [[edges[i], value], [edges[i + 1], value]]);
}

// A missing value lifts the pen.
function outline(points, x, y) {
  const move = (i) => (i && points[i - 1][1] !== null ? "L" : "M");
  const place = ([hours, value]) => `${x(hours).toFixed(1)},${y(value).toFixed(1)}`;
  return points.map((point, i) => (point[1] === null ? "" : move(i) + place(point))).join("");
}

class Chart {
  constructor(figure) {
    this.data = JSON.parse(figure.querySelector("script").textContent);
    this.period = null;
    this.picture = svg("svg", { role: "img", tabindex: 0, "aria-label": this.data.title });
    this.readout = html("div", { class: "readout", hidden: "", "aria-live": "polite" });
    const plot = html("div", { class: "plot" }, this.picture, this.readout);
    figure.append(html("div", { class: "body" }, plot, this.legend()));
    this.listen();
    this.draw();
    new ResizeObserver(() => plot.clientWidth !== this.width && this.draw()).observe(plot);
  }

  get shown() {
    return this.data.series.filter((series) => series.shown);
  }

  legend() {
    const all = this.data.series;
    this.buttons = all.map((series) => {
      const button = html("button", { title: series.name }, ...swatchAndName(series));
      button.addEventListener("click", () => this.show([series], !series.shown));
      return button;
    });
    // A stack reads from the top down.
    const order = all[0].shape === "band" ? [...this.buttons].reverse() : this.buttons;
    const tools = all.length >= FEWEST_TO_FILTER ? [this.tools()] : [];
    return html("div", { class: "legend" }, ...tools, html("div", { class: "entries" }, ...order));
  }

  // "All" switches on what the filter leaves; "None" switches off everything.
  tools() {
    const { series } = this.data;
    const words = `Find in ${series.length}`;
    const filter = html("input", { type: "search", placeholder: words, "aria-label": words });
    const matches = (each) => each.name.toLowerCase().includes(filter.value.toLowerCase());
    const [all, none] = ["All", "None"].map((label) => html("button", {}, label));
    filter.addEventListener("input", () => {
      series.forEach((each, i) => (this.buttons[i].hidden = !matches(each)));
    });
    all.addEventListener("click", () => this.show(series.filter(matches), true));
    none.addEventListener("click", () => this.show(series, false));
    return html("div", { class: "tools" }, filter, all, none);
  }

  show(some, shown) {
    for (const series of some) series.shown = shown;
    this.draw();
  }

  listen() {
    const last = this.data.periods.length - 1;
    const follow = (event) => {
      const at = event.clientX - this.picture.getBoundingClientRect().left;
      const next = this.data.edges.findIndex((hours) => this.x(hours) > at);
      this.point(next < 0 ? last : Math.max(next - 1, 0));
    };
    const step = (event) => {
      const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (by) this.point(Math.min(Math.max((this.period ?? -1) + by, 0), last));
    };
    const leave = () => this.point(null);
    const events = { pointermove: follow, keydown: step, pointerleave: leave, blur: leave };
    for (const [name, act] of Object.entries(events)) this.picture.addEventListener(name, act);
  }

  draw() {
    const { edges, periods, series } = this.data;
    const layers = stacked(this.shown, periods.length);
    const ticks = valueTicks(layers);
    const [low, high] = [ticks[0].value, ticks.at(-1).value];
    const left = 20 + 7 * Math.max(...ticks.map((tick) => tick.label.length));
    const height = HEIGHT - MARGIN.top - MARGIN.bottom;
    this.width = this.picture.parentNode.clientWidth;
    this.x = (hours) => left + ((this.width - left - MARGIN.right) * hours) / edges.at(-1);
    this.y = (value) => MARGIN.top + (height * (high - value)) / (high - low);
    this.cursor = svg("rect", { class: "cursor", y: MARGIN.top, height, width: 0 });
    this.picture.setAttribute("viewBox", `0 0 ${this.width} ${HEIGHT}`);
    const paths = layers.map((layer) => this.path(layer));
    this.picture.replaceChildren(...this.valueAxis(ticks), ...this.timeAxis(), ...paths, this.cursor);
    series.forEach((each, i) => this.buttons[i].setAttribute("aria-pressed", each.shown));
    this.point(this.period);
  }

  valueAxis(ticks) {
    const [x1, x2] = [this.x(0), this.width - MARGIN.right];
    return ticks.flatMap(({ value, label }) => {
      const y = this.y(value);
      return [
        svg("line", { class: value ? "rule" : "rule zero", x1, x2, y1: y, y2: y }),
        svg("text", { x: x1 - 8, y: y + 4, "text-anchor": "end" }, label),
      ];
    });
  }

  // On a narrow screen some of the labels make way.
  timeAxis() {
    const { ticks, axis, edges } = this.data;
    const every = Math.ceil((ticks.length * (7 * ticks.at(-1)[1].length + 16)) / this.width);
    const label = (hours, y, words) => {
      const x = Math.min(this.x(hours), this.width - 3.6 * words.length);
      return svg("text", { x, y, "text-anchor": "middle" }, words);
    };
    const kept = ticks.filter((_, i) => i % every === 0);
    return [
      ...kept.map(([hours, words]) => label(hours, HEIGHT - 24, words)),
      label(edges.at(-1) / 2, HEIGHT - 4, axis),
    ];
  }

  path({ series, top, base }) {
    const points = corners(top, this.data.edges);
    if (base) points.push(...corners(base, this.data.edges).reverse());
    const paint = base
      ? { fill: series.colour }
      : { fill: "none", stroke: series.colour, "stroke-width": 2, "stroke-linejoin": "round" };
    return svg("path", { d: outline(points, this.x, this.y), ...paint });
  }

  // Marks a period and lists its values beside it; null clears both.
  point(period) {
    this.period = period;
    this.readout.hidden = period === null;
    if (period === null) return this.cursor.setAttribute("width", 0);
    const [from, to] = this.data.edges.slice(period, period + 2).map(this.x);
    filled(this.cursor, { x: from, width: Math.max(to - from, 1) }, []);
    this.readout.replaceChildren(...this.readings(period));
    const room = this.width - this.readout.offsetWidth;
    const left = to + 8 <= room ? to + 8 : from - 8 - this.readout.offsetWidth;
    this.readout.style.left = `${Math.max(left, 0)}px`;
  }

  readings(period) {
    const atEnd = this.data.series[0].shape === "edges";
    const rows = this.shown
      .map((series) => ({ series, value: series.values[period + atEnd] }))
      .filter(({ value }) => value !== null)
      .sort((a, b) => b.value - a.value);
    const row = ({ series, value }) =>
      html("div", {}, ...swatchAndName(series), html("b", {}, formatted(value, 2)));
    const more = rows.length - MOST_READOUT_ROWS;
    return [
      html("strong", { class: "name" }, (atEnd ? "end of " : "") + this.data.periods[period]),
      ...rows.slice(0, MOST_READOUT_ROWS).map(row),
      ...(more > 0 ? [html("div", {}, `and ${more} more`)] : []),
    ];
  }
}

for (const figure of document.querySelectorAll("figure.chart")) new Chart(figure);

