"use strict";
// A chart is always drawn from the state of its controls, which the history entry keeps for Back.

const AXIS = { exponentformat: "power", showline: true, zeroline: false, automargin: true, nticks: 7, gridcolor: "#e6e6e6" };
const IS_TOUCH = matchMedia("(pointer: coarse)").matches;
const LAYOUT = {
  height: 300,
  margin: { l: 60, r: 12, t: 26, b: 44 },
  font: { family: "system-ui, sans-serif", size: 12 },
  showlegend: false,
  hovermode: "closest",
  // A drag on a phone must still scroll the page.
  dragmode: IS_TOUCH ? false : "zoom",
};
const CONFIG = {
  responsive: true,
  displaylogo: false,
  displayModeBar: true,
  doubleClick: "reset",
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
};

function draw(chart, data) {
  const checked = (selector) => [...chart.querySelectorAll(selector)].map((input) => input.checked);
  const isShown = checked(".solvers input");
  const view = data.views[checked(".axes input").indexOf(true)];
  const scales = [...chart.querySelectorAll(".scales input")];
  const isAsInFigure = isShown.every(Boolean) && scales.every((input) => input.checked === input.defaultChecked);
  const isPaired = [1, 2, 4].includes(view.plots.length) || view.name === "as in the figure";
  chart.querySelector(".panels").classList.toggle("pairs", isPaired);
  const figures = [...chart.querySelectorAll(".panels figure")];
  for (const figure of figures) figure.hidden = !view.plots.includes(Number(figure.dataset.plot));
  for (const figure of figures) {
    const panel = figure.querySelector(".panel");
    if (figure.hidden) {
      Plotly.purge(panel);
      continue;
    }
    const plot = structuredClone(data.plots[figure.dataset.plot]);
    for (const input of scales) {
      const axis = Object.assign(plot.layout[input.value], AXIS);
      if (input.checked !== input.defaultChecked) axis.type = input.checked ? "log" : "linear";
      if (!isAsInFigure) delete axis.range;
    }
    Plotly.newPlot(panel, plot.data.filter((trace) => isShown[trace.meta]), { ...structuredClone(LAYOUT), ...plot.layout }, CONFIG);
  }
}

function readByKeyboard(figure, chart, redraw) {
  const panel = figure.querySelector(".panel");
  const names = [...chart.querySelectorAll(".solvers label")].map((label) => label.textContent.trim());
  let [solver, point] = [0, -1];
  panel.addEventListener("keydown", (event) => {
    const curves = panel.data.filter((trace) => trace.name);
    if (!curves.length || event.ctrlKey || event.metaKey || event.altKey) return;
    const along = { ArrowRight: 1, ArrowLeft: -1, PageDown: 10, PageUp: -10, End: Infinity, Home: -Infinity }[event.key];
    const across = { ArrowDown: 1, ArrowUp: curves.length - 1 }[event.key];
    const zoom = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
    if (event.key === "Escape") return redraw();
    if (!(along || across || zoom)) return;
    event.preventDefault();
    solver = (solver + (across ?? 0)) % curves.length;
    const curve = curves[solver];
    point = Math.min(Math.max(point + (along ?? 0), 0), curve.x.length - 1);
    const values = { xaxis: curve.x[point], yaxis: curve.y[point] };
    const ranges = {};
    const words = Object.entries(values).map(([key, value]) => {
      const axis = panel.layout[key];
      const centre = axis.type === "log" ? Math.log10(value) : value;
      if (zoom && isFinite(centre)) ranges[`${key}.range`] = axis.range.map((end) => centre + zoom * (end - centre));
      const spelled = value && Math.abs(value) < 1e-3 ? value.toExponential() : value;
      return `${panel.querySelector(`.${key[0]}title`).textContent} ${spelled}`;
    });
    if (zoom) Plotly.relayout(panel, ranges);
    figure.querySelector("output").textContent = `${names[curve.meta]}: ${words.join(", ")}`;
    Plotly.Fx.hover(panel, [{ curveNumber: panel.data.indexOf(curve), pointNumber: point }]);
  });
}

function setUpChart(chart, index) {
  const data = JSON.parse(chart.querySelector("script").textContent);
  const inputs = [...chart.querySelectorAll("input")];
  const solvers = [...chart.querySelectorAll(".solvers input")];
  const redraw = () => {
    history.replaceState({ ...history.state, [index]: inputs.map((input) => input.checked) }, "");
    draw(chart, data);
  };
  const saved = history.state?.[index];
  if (saved?.length === inputs.length) inputs.forEach((input, k) => (input.checked = saved[k]));
  chart.classList.add("live");
  chart.addEventListener("change", redraw);
  for (const button of chart.querySelectorAll(".solvers button")) {
    button.addEventListener("click", () => {
      solvers.forEach((input, k) => (input.checked = button.value === "all" || k === Number(button.value)));
      redraw();
    });
  }
  for (const figure of chart.querySelectorAll(".panels figure")) readByKeyboard(figure, chart, redraw);
  draw(chart, data);
}

function watchWidth(box) {
  const mark = () => box.parentNode.classList.toggle("wide", box.scrollWidth > box.clientWidth + 1);
  new ResizeObserver(mark).observe(box);
}

if (window.Plotly) document.querySelectorAll(".chart").forEach(setUpChart);
document.querySelectorAll(".scroll").forEach(watchWidth);
