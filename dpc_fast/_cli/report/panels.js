// The decision graph, the clusters and the list of sizes.

const HEADROOM = 1.12; // The infinite delta is drawn this far up, against the greatest finite one.
const MOST_MARKED = 1000;
const MOST_NUMBERED = 40;
const MOST_LISTED = 200;
const PLAIN = pixelOf("#66707a");
const NOISE = pixelOf(data.colours.noise);

const byId = (id) => document.getElementById(id);
const dotRadius = Math.min(3.5, Math.max(0.7, 15 / rho.length ** 0.25));

function graphAxis({ name, top, unit }, log, stretch) {
  const axis = log ? logAxis(name, unit, top) : linearAxis(name, 0, top);
  return {
    ...axis,
    fraction: (value) => axis.fraction(value) / stretch,
    value: (fraction) => axis.value(fraction * stretch),
  };
}

function graphChart() {
  const xAxis = graphAxis(data.scales[0], byId("log-rho").checked, 1);
  const yAxis = graphAxis(data.scales[1], byId("log-delta").checked, HEADROOM);
  const ticks = yAxis.ticks;
  yAxis.ticks = (room) => [...ticks(room), { value: Infinity, text: "∞" }];
  const chart = new Chart(byId("graph"), xAxis, yAxis, { rightMargin: 86 });
  chart.placeDots((point) => rho[point], (point) => delta[point], Math.max(1.5, dotRadius));
  return chart;
}

function clustersChart() {
  if (!data.view) return null;
  const { axes, aspect, lastPlace } = data.view;
  const [x, y] = axes.map(({ name, low, high }, i) => {
    const pad = high > low ? 0 : Math.abs(low) || 1;
    return {
      axis: linearAxis(name, low - pad, high + pad),
      span: high - low + 2 * pad,
      of: (point) => low + (places[i][point] / lastPlace) * (high - low),
    };
  });
  const shape = aspect && Math.min(6, Math.max(1 / 6, (aspect * y.span) / x.span));
  byId("panels").classList.toggle("wide", shape !== null && shape < 0.8);
  const chart = new Chart(byId("clusters"), x.axis, y.axis, { shape });
  chart.placeDots(x.of, y.of, dotRadius);
  chart.place = (point) => [chart.x(x.of(point)), chart.y(y.of(point))];
  return chart;
}

function drawGraph(chart, rhoMin, centers, colours) {
  chart.paintDots((point) => (rho[point] < rhoMin ? NOISE : PLAIN));
  const r = centers.length > MOST_NUMBERED ? 4 : 5.5;
  centers.slice(0, MOST_MARKED).forEach((center, label) => {
    const [cx, cy] = [chart.x(rho[center]), chart.y(delta[center])];
    const mark = addShape(chart.marks, "circle", { class: "center", cx, cy, r, fill: colours[label] });
    addShape(mark, "title", {}, describeCenter(center, label));
  });
}

function drawClusters(chart, { centers, labels }, colours) {
  const pixelOfColour = new Map(data.colours.palette.map((colour) => [colour, pixelOf(colour)]));
  const pixels = colours.map((colour) => pixelOfColour.get(colour));
  // Plausible centers outside the sample are mostly outliers, and would distort the picture.
  chart.paintDots(
    (point) => sampled[point] && labels[point] < 0 && NOISE,
    (point) => sampled[point] && labels[point] >= 0 && pixels[labels[point]],
  );
  const numbered = centers.length <= MOST_NUMBERED;
  const spots = centers.slice(0, MOST_MARKED).map(chart.place);
  spots.forEach(([cx, cy], label) => {
    const r = numbered ? 3.5 : 2.5;
    const mark = addShape(chart.marks, "circle", { class: "center", cx, cy, r, fill: "#fff" });
    addShape(mark, "title", {}, describeCenter(centers[label], label));
    if (!numbered) return;
    const close = spots.filter(([x, y]) => Math.abs(x - cx) < 24 && Math.abs(y - cy) < 14);
    const left = close.reduce((sum, [x]) => sum + (x - cx), 0) > 0;
    const place = { x: cx + (left ? -5 : 5), y: cy - 5, "text-anchor": left ? "end" : "start" };
    addShape(chart.marks, "text", { class: "number", ...place }, label);
  });
}

function describeCenter(center, label) {
  const short = (value) => (value < Infinity ? Number(value.toPrecision(6)) : "∞");
  return `Center of cluster ${label}: ρ = ${short(rho[center])}, δ = ${short(delta[center])}`;
}

function listSizes({ sizes, exact }, colours) {
  const noise = data.n - sizes.reduce((sum, size) => sum + size, 0);
  const spell = (size) => (exact ? "" : "≈ ") + spellCount(Math.max(0, size));
  const item = (label, size, colour) => {
    const texts = { swatch: "", label, size: spell(size), share: `${((100 * size) / data.n).toFixed(1)}%` };
    const row = document.createElement("li");
    for (const [className, textContent] of Object.entries(texts)) {
      row.append(Object.assign(document.createElement("span"), { className, textContent }));
    }
    row.firstChild.style.background = colour;
    return row;
  };
  const items = sizes.slice(0, MOST_LISTED).map((size, label) => item(label, size, colours[label]));
  if (noise > 0) items.push(item("noise", noise, data.colours.noise));
  byId("sizes").replaceChildren(...items);

  const clusters = `${spellCount(sizes.length)} cluster${sizes.length === 1 ? "" : "s"}`;
  const rest = noise > 0 ? `, and ${spell(noise)} noise point${noise === 1 ? "" : "s"}` : "";
  byId("summary").textContent = clusters + rest;
  byId("sizes-note").textContent = [
    sizes.length > MOST_LISTED && `Only the first ${MOST_LISTED} clusters are listed.`,
    tally && exact && `These are exact counts of all ${spellCount(data.n)} points.`,
    !exact && "These sizes are estimates. A rounder rho_min gives exact counts.",
  ].filter(Boolean).join(" ");
}

function explainSampling() {
  const drawn = spellCount(sampled.reduce((sum, flag) => sum + flag, 0));
  byId("clusters").hidden = !data.view;
  byId("sampling").textContent = [
    !data.view && "A distance matrix has no coordinates, so the clusters cannot be drawn.",
    tally &&
      `A random sample of ${drawn} of the ${spellCount(data.n)} points is drawn, each with its true ` +
        `label. The decision graph also keeps the ${spellCount(data.plausible)} most plausible centers.`,
  ].filter(Boolean).join(" ");
}
