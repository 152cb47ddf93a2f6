// Draws the Explorer of document.py. Text goes in only as text nodes, never as markup.
"use strict";
const data = JSON.parse(document.getElementById("explorer-data").textContent);
const box = document.getElementById("explorer");
const plot = box.querySelector("svg");
const area = { left: 60, right: 730, top: 36, bottom: 280 };
const dashes = ["none", "8 4", "8 3 2 3", "2 3"];
const names = data.curves[data.first_curve].map(([name]) => name);

function addMenu(id, label, options, first) {
  const menu = document.createElement("select");
  menu.id = id;
  menu.append(...options.map((option) => new Option(option, option)));
  menu.value = first;
  menu.addEventListener("change", draw);
  const holder = document.createElement("label");
  holder.append(label, menu);
  box.querySelector("form").append(holder);
  return menu;
}

function add(tag, attributes, text = "") {
  const node = document.createElementNS(plot.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  plot.append(node);
}

function ticks(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 8));
  const step = [1, 2, 5, 10].map((n) => n * power).find((s) => (high - low) / s <= 8);
  const values = [];
  for (let n = Math.ceil(low / step); n * step <= high + step / 1e6; n++) values.push(n * step);
  return values;
}

function drawAxes(low, high, top, x, y) {
  const show = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 8 });
  for (const value of ticks(0, top)) {
    add("path", { d: `M${area.left},${y(value)}H${area.right}`, stroke: value ? "#e4e4e4" : "#333" });
    add("text", { x: area.left - 8, y: y(value) + 4, "text-anchor": "end" }, show(value));
  }
  for (const value of ticks(low, high)) {
    add("path", { d: `M${x(value)},${area.bottom}v5`, stroke: "#333" });
    add("text", { x: x(value), y: area.bottom + 20, "text-anchor": "middle" }, show(value));
  }
  add("text", { x: (area.left + area.right) / 2, y: 322, "text-anchor": "middle" }, data.x_label);
  add("text", { transform: "translate(14,158) rotate(-90)", "text-anchor": "middle" }, data.y_label);
}

function draw() {
  const level = data.levels[levelMenu.value];
  const crossings = data.crossings[curveMenu.value][levelMenu.value];
  const series = data.curves[curveMenu.value]
    .map(([name, xs, ys], i) => ({ name, xs, ys, i, crossing: crossings[i] }))
    .filter(({ name }) => seriesMenu.value === "All" || seriesMenu.value === name);
  const { xs } = series[0];
  const margin = xs.length > 1 ? 0 : xs[0] / 10 || 1;
  const [low, high] = [xs[0] - margin, xs.at(-1) + margin];
  const top = 1.08 * Math.max(level, 0.01, ...series.flatMap(({ ys }) => ys));
  const x = (value) => area.left + ((value - low) / (high - low)) * (area.right - area.left);
  const y = (value) => area.bottom - (value / top) * (area.bottom - area.top);

  plot.replaceChildren();
  plot.setAttribute("aria-label", `${data.y_label} against ${data.x_label}: ${curveMenu.value}`);
  drawAxes(low, high, top, x, y);
  add("path", { class: "level", d: `M${area.left},${y(level)}H${area.right}`, stroke: "#333", "stroke-dasharray": "2 3" });
  add("text", { x: area.left + 6, y: y(level) - 6 }, levelMenu.value);
  const list = box.querySelector("ul");
  list.replaceChildren();
  series.forEach(({ name, xs, ys, i, crossing: [at, words] }, place) => {
    const pen = { fill: "none", stroke: data.colours[i], "stroke-width": 2.5, "stroke-dasharray": dashes[i] };
    add("polyline", { ...pen, points: xs.map((value, k) => `${x(value)},${y(ys[k])}`).join(" ") });
    if (xs.length === 1) add("circle", { cx: x(xs[0]), cy: y(ys[0]), r: 3, fill: pen.stroke });
    add("path", { ...pen, d: `M${area.left + 200 * place},14h32` });
    add("text", { x: area.left + 200 * place + 40, y: 18 }, name);
    if (at >= low && at <= high) {
      add("path", { d: `M${x(at)},${y(level)}V${area.bottom}`, stroke: pen.stroke });
      add("circle", { cx: x(at), cy: y(level), r: 5, fill: pen.stroke });
    }
    const item = document.createElement("li");
    item.textContent = `${name}: ${words}`;
    list.append(item);
  });
}

const levels = Object.keys(data.levels);
const choices = names.length > 1 ? ["All", ...names] : names;
const curveMenu = addMenu("curve", data.curve_label, Object.keys(data.curves), data.first_curve);
const levelMenu = addMenu("level", data.level_label, levels, levels[0]);
const seriesMenu = addMenu("series", data.series_label, choices, choices[0]);
box.hidden = false;
draw();
