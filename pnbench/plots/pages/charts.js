"use strict";
const data = JSON.parse(document.getElementById("curves").textContent);
const state = { axis: "seconds", hidden: new Set() };
const box = { width: 420, height: 300, left: 62, right: 408, top: 10, bottom: 256 };
// A solver this many times slower than the median one runs off the axis.
const STRETCH = 6;

function add(parent, tag, attributes = {}, text = "") {
  const isSvg = tag === "svg" || parent instanceof SVGElement;
  const node = isSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function stroke(look) {
  const dashes = look.dashes.map((length) => 1.8 * length).join(" ");
  return { stroke: look.colour, "stroke-width": 1.8, "stroke-dasharray": dashes, fill: "none" };
}

function ticks(low, high, leastStep = 0) {
  const rough = Math.max((high - low) / 5, leastStep);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= rough);
  const values = [];
  for (let k = Math.ceil(low / step); k * step <= high && values.length < 20; k++) {
    values.push(Number((k * step).toPrecision(10)));
  }
  return values;
}

function rightEdge(curves, height) {
  const lowest = curves.map((curve) => Math.min(...curve.y.map(height)));
  const halfway = (Math.max(...curves.map((curve) => height(curve.y[0]))) + Math.min(...lowest)) / 2;
  const ends = curves.filter((_, k) => lowest[k] <= halfway).map((curve) => curve.end).sort((a, b) => a - b);
  return Math.min(Math.max(...curves.map((curve) => curve.end)), STRETCH * ends[(ends.length - 1) >> 1]) || 1;
}

function draw(figure, chart, index) {
  const isLog = chart.floor !== null;
  const height = isLog ? Math.log10 : (y) => y;
  const view = chart.views[state.axis];
  const shown = data.looks.filter((look) => Object.hasOwn(view, look.name) && !state.hidden.has(look.name));
  const svg = add(figure, "svg", { viewBox: `0 0 ${box.width} ${box.height}`, role: "img", "aria-label": chart.title });
  const middle = { x: (box.left + box.right) / 2, y: (box.top + box.bottom) / 2 };
  if (!shown.length) return add(svg, "text", { ...middle, "text-anchor": "middle" }, "no curve to show");

  const curves = shown.map((look) => view[look.name]);
  const right = rightEdge(curves, height);
  const heights = curves.flatMap((curve) => curve.y.filter((_, k) => !(curve.x[k - 1] > right)).map(height));
  const start = Math.max(...curves.map((curve) => height(curve.y[0])));
  const low = Math.min(...heights);
  const ceiling = start + (isLog ? 2 : 0.3 * (start - low));
  const high = Math.max(Math.min(Math.max(...heights), ceiling), low + (isLog ? 1 : 1e-9));
  const across = (x) => box.left + (x / right) * (box.right - box.left - 4);
  const up = (h) => box.bottom - 3 - ((h - low) / (high - low)) * (box.bottom - box.top - 6);

  for (const x of ticks(0, right, state.axis === "iterations" ? 1 : 0)) {
    add(svg, "line", { x1: across(x), x2: across(x), y1: box.top, y2: box.bottom, stroke: "#e6e6e6" });
    add(svg, "text", { x: across(x), y: box.bottom + 16, "text-anchor": "middle" }, x);
  }
  for (const h of ticks(low, high, isLog ? 1 : 0)) {
    add(svg, "line", { x1: box.left, x2: box.right, y1: up(h), y2: up(h), stroke: "#e6e6e6" });
    add(svg, "text", { x: box.left - 5, y: up(h) + 4, "text-anchor": "end" }, isLog ? `1e${h}` : h);
  }
  add(svg, "path", { d: `M${box.left} ${box.top}V${box.bottom}H${box.right}`, stroke: "#333", fill: "none" });
  add(svg, "text", { x: middle.x, y: box.height - 8, "text-anchor": "middle", class: "x-name" }, data.axes[state.axis]);
  add(svg, "text", { transform: `translate(12 ${middle.y}) rotate(-90)`, "text-anchor": "middle" }, chart.y);
  const frame = { x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top };
  add(add(svg, "clipPath", { id: `frame-${index}` }), "rect", frame);
  shown.forEach((look, k) => {
    const points = curves[k].x.map((x, i) => `${across(x).toFixed(1)},${up(height(curves[k].y[i])).toFixed(1)}`);
    const line = add(svg, "polyline", { points: points.join(" "), "clip-path": `url(#frame-${index})`, ...stroke(look) });
    add(line, "title", {}, look.name);
  });
}

function redraw() {
  const charts = document.getElementById("charts");
  charts.replaceChildren();
  data.charts.forEach((chart, index) => {
    const figure = add(charts, "figure");
    add(figure, "figcaption", {}, chart.title);
    draw(figure, chart, index);
  });
}

function control(group, attributes, isOn, change) {
  const label = add(document.getElementById(group), "label");
  const input = add(label, "input", attributes);
  input.checked = isOn;
  input.addEventListener("change", () => {
    change(input.checked);
    redraw();
  });
  return label;
}

for (const [axis, name] of Object.entries(data.axes)) {
  control("axes", { type: "radio", name: "axis" }, axis === state.axis, () => (state.axis = axis)).append(name);
}
for (const look of data.looks) {
  const toggle = (isOn) => state.hidden[isOn ? "delete" : "add"](look.name);
  const label = control("solvers", { type: "checkbox" }, true, toggle);
  add(add(label, "svg", { width: 30, height: 8 }), "line", { x1: 0, x2: 30, y1: 4, y2: 4, ...stroke(look) });
  label.append(look.name);
}
redraw();
