// The three small charts of a cell, drawn into <svg> elements. Text only ever goes in as text.

function formatted(value, decimals) {
  if (!Number.isFinite(value)) return "–";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en", digits).replace("-", "−");
}

function shape(parent, tag, attributes, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// Round values that span low to high in about `count` steps.
function roundTicks(low, high, count) {
  const rough = (high - low || 1) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const first = Math.floor(low / step);
  const length = Math.max(Math.ceil(high / step) - first + 1, 2);
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(10)));
}

// Empties a chart, and says so if there is nothing to draw.
function begin(svg, values) {
  svg.replaceChildren();
  const { width, height } = svg.viewBox.baseVal;
  const hasData = values.some(Number.isFinite);
  if (!hasData) shape(svg, "text", { x: width / 2, y: height / 2, class: "middle" }, "No data here");
  return hasData;
}

// Draws the axes, and returns the function that places a point.
function plotArea(svg, xTicks, yTicks) {
  const { width, height } = svg.viewBox.baseVal;
  const [left, right, top, bottom] = [28, width - 9, 7, height - 19];
  const share = (value, ticks) => (value - ticks[0]) / (ticks.at(-1) - ticks[0]);
  const x = (value) => left + share(value, xTicks) * (right - left);
  const y = (value) => bottom - share(value, yTicks) * (bottom - top);
  for (const tick of yTicks) {
    shape(svg, "line", { x1: left, x2: right, y1: y(tick), y2: y(tick), class: "grid" });
    shape(svg, "text", { x: left - 5, y: y(tick) + 4, class: "end" }, tick);
  }
  for (const tick of xTicks) shape(svg, "text", { x: x(tick), y: height - 3, class: "middle" }, tick);
  return (across, up) => [x(across), y(up)];
}

function drawDiurnalCycle(svg, speeds, decimals) {
  if (!begin(svg, speeds)) return;
  const known = speeds.filter(Number.isFinite);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const spare = Math.max(1 - (high - low), 0) / 2; // a nearly steady wind should look steady
  const place = plotArea(svg, [0, 3, 6, 9, 12, 15, 18, 21, 24], roundTicks(Math.max(low - spare, 0), high + spare, 4));
  const line = shape(svg, "path", { class: "curve" });
  let path = "";
  speeds.forEach((speed, hour) => {
    if (!Number.isFinite(speed)) return;
    const [cx, cy] = place(hour, speed);
    path += `${Number.isFinite(speeds[hour - 1]) ? "L" : "M"}${cx},${cy}`;
    shape(shape(svg, "circle", { cx, cy, r: 2.4 }), "title", {}, `${hour} h: ${formatted(speed, decimals)} m/s`);
  });
  line.setAttribute("d", path);
}

function drawRose(svg, shares) {
  if (!begin(svg, shares)) return;
  const { width, height } = svg.viewBox.baseVal;
  const [cx, cy, radius] = [width / 2, height / 2, height / 2 - 15];
  const at = (degrees, reach) => [
    cx + reach * Math.sin((degrees * Math.PI) / 180),
    cy - reach * Math.cos((degrees * Math.PI) / 180),
  ];
  const rings = roundTicks(0, 100 * Math.max(...shares), 5).slice(1);
  const reachOf = (percent) => (radius * percent) / rings.at(-1);
  const sector = 360 / shares.length;
  for (const ring of rings) shape(svg, "circle", { cx, cy, r: reachOf(ring), class: "grid" });
  shape(svg, "path", { d: `M${at(0, radius)}L${at(180, radius)}M${at(90, radius)}L${at(270, radius)}`, class: "grid" });
  shares.forEach((share, index) => {
    const reach = reachOf(100 * share);
    const [from, to] = [-0.46, 0.46].map((side) => at((index + side) * sector, reach));
    const petal = shape(svg, "path", { d: `M${cx},${cy}L${from}A${reach},${reach} 0 0 1 ${to}Z`, class: "petal" });
    shape(petal, "title", {}, `From ${index * sector}°: ${formatted(100 * share, 0)}%`);
  });
  const write = ([x, y], text) => shape(svg, "text", { x, y: y + 4, class: "middle" }, text);
  [..."NESW"].forEach((letter, index) => write(at(90 * index, radius + 9), letter));
  // The rings are labelled on the diagonal that faces away from the commonest wind.
  const lee = 90 * Math.floor((shares.indexOf(Math.max(...shares)) * sector + 180) / 90) + 45;
  const labelledRings = rings.filter((_, index) => (rings.length - index) % 2);
  for (const ring of labelledRings) write(at(lee, reachOf(ring)), `${ring}%`);
}

function drawWeibull(svg, k, c) {
  if (!begin(svg, [k * c])) return;
  const speedTicks = roundTicks(0, c * 7 ** (1 / k), 4); // all but 0.1% of the time
  const speeds = Array.from({ length: 200 }, (_, index) => ((index + 1) * speedTicks.at(-1)) / 200);
  const percents = speeds.map((speed) => 100 * (k / c) * (speed / c) ** (k - 1) * Math.exp(-((speed / c) ** k)) || 0);
  const place = plotArea(svg, speedTicks, roundTicks(0, Math.max(...percents), 4));
  const curve = speeds.map((speed, index) => place(speed, percents[index])).join("L");
  shape(svg, "path", { d: `M${place(0, 0)}L${curve}L${place(speeds.at(-1), 0)}Z`, class: "area" });
  shape(svg, "path", { d: `M${curve}`, class: "curve" });
}
