// Hands each chart to plotly as it comes into view, and fits it to the width of the page.
const CONFIG = {
  displaylogo: false,
  // A list of our own, since plotly's has a button that uploads the chart.
  modeBarButtons: [["resetScale2d", "toImage"]],
  showTips: false,
  typesetMath: false,
};
const PIXELS_PER_TICK = 58;
const NARROW = 500;
const isTouch = matchMedia("(pointer: coarse)").matches;

// Traces without x share the chart's times. A period has two, so that its value is a step.
function timed(trace, times) {
  if (trace.x) return trace;
  const spread = (values) =>
    values?.length < times.length ? values.flatMap((value) => [value, value]) : values;
  return { ...trace, x: times, y: spread(trace.y), customdata: spread(trace.customdata) };
}

// The grid's coordinates are stored once, and a period says how full and how dear all is.
function placed(trace, grid, { use, price, range }) {
  if (trace.meta === "buses") {
    const x = trace.x.map((each, bus) => (price[bus] === null ? null : each));
    return { ...trace, x, marker: { ...trace.marker, color: price, cmin: range[0], cmax: range[1] } };
  }
  if (!trace.meta) return trace;
  const own = [...use.keys()].filter((i) => trace.meta.from <= use[i] && use[i] < trace.meta.below);
  const ends = (along) => own.map((i) => [along[grid.from[i]], along[grid.to[i]], null]);
  if (trace.mode === "lines") return { ...trace, x: ends(grid.x).flat(), y: ends(grid.y).flat() };
  const middles = (along) => ends(along).map(([from, to]) => (from + to) / 2);
  const text = own.map((i) => grid.names[i]);
  return { ...trace, x: middles(grid.x), y: middles(grid.y), text, customdata: own.map((i) => use[i]) };
}

function thinTicks(axis, width) {
  if (!axis?.tickvals) return;
  const every = Math.ceil((axis.tickvals.length * PIXELS_PER_TICK) / width);
  for (const key of ["tickvals", "ticktext"]) axis[key] = axis[key].filter((_, i) => i % every === 0);
}

function hideCrowdedLabels(plot) {
  const labels = [...plot.querySelectorAll(".textpoint")];
  const boxes = labels.map((label) => label.getBoundingClientRect());
  const overlap = (a, b) =>
    a.left < b.right && b.left < a.right && Math.abs(a.top - b.top) < Math.max(a.height, b.height) - 3;
  const kept = [];
  labels.forEach((label, i) => {
    const isFree = !kept.some((other) => overlap(boxes[i], other));
    if (isFree) kept.push(boxes[i]);
    label.style.visibility = isFree ? "" : "hidden";
  });
}

// Legend and labels take what they need, and the chart grows to keep its own height.
async function keepHeight(plot, height) {
  for (let tries = 0; tries < 4; tries++) {
    const lack = height - plot.querySelector(".nsewdrag").getAttribute("height");
    if (Math.abs(lack) < 0.12 * height) return;
    await Plotly.relayout(plot, { height: plot.layout.height + lack });
  }
}

function start(figure) {
  const chart = JSON.parse(figure.querySelector("script").textContent);
  const plot = figure.querySelector(".plot");
  const choosers = figure.querySelectorAll(".view");
  const config = { ...CONFIG, toImageButtonOptions: { filename: chart.title, scale: 2 } };
  let chosen = chart.first, margins = chart.margins, drawnAt;

  async function draw() {
    const view = { ...chart, ...chart.views[chosen] };
    drawnAt = plot.parentNode.clientWidth;
    const width = Math.max(drawnAt, view.least_width ?? 0);
    const height = view.aspect ? Math.min(view.height, Math.max(200, view.aspect * width)) : view.height;
    const layout = structuredClone({ ...chart.layout, ...view.layout, width, height: height + margins });
    if (isTouch) layout.dragmode = false; // a finger scrolls the page
    if (width < NARROW) layout.template.layout.legend.font.size = 10;
    figure.classList.toggle("overflowing", width > drawnAt);
    thinTicks(layout.xaxis, width - 70);
    const data = view.data.map((trace) =>
      chart.grid ? placed(trace, chart.grid, view) : timed(trace, chart.times));
    const isFirst = !plot.data;
    await Plotly.react(plot, data, layout, config);
    if (isFirst && chart.grid) plot.on("plotly_afterplot", () => hideCrowdedLabels(plot));
    await keepHeight(plot, height);
    if (chart.grid) hideCrowdedLabels(plot);
    margins = plot.layout.height - height;
    plot.style.minHeight = "";
    figure.dataset.drawn = chosen;
  }

  for (const chooser of choosers) {
    chooser.addEventListener("input", () => {
      chosen = Number(chooser.value);
      for (const other of choosers) other.value = chosen;
      draw();
    });
  }
  figure.querySelector(".more")?.addEventListener("input", ({ target }) => {
    chart.views[chosen].data[target.value].visible = true;
    target.selectedOptions[0].remove();
    target.selectedIndex = 0;
    draw();
  });
  draw();
  new ResizeObserver(() => plot.parentNode.clientWidth === drawnAt || draw()).observe(figure);
}

const waiting = new Set(document.querySelectorAll(".chart"));
const wake = (figure) => waiting.delete(figure) && start(figure);
const watcher = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && wake(entry.target)),
  { rootMargin: "150px" },
);
waiting.forEach((figure) => watcher.observe(figure));
addEventListener("beforeprint", () => waiting.forEach(wake));
