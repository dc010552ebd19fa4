// The two charts: the decision graph, and the points by cluster.

const HEADROOM = 1.12; // An infinite delta is drawn this far up, against the greatest finite one.
const MOST_MARKED = 1000;
const MOST_NUMBERED = 50;
const FADED = 0.22; // the opacity of the clusters that are not chosen
const OPACITIES = [0.1, 0.1, 0.15, 0.4, 1]; // by a probability of 0, 1/4, 1/2, 3/4 and 1
const MOST_ELONGATED = 6;

const graphChart = new Chart(byId("graph"), { rightMargin: 82, leastRadius: 1.4 });
// Plausible centers outside the sample are mostly outliers, and would distort the picture.
const pointsChart =
  data.view && new Chart(byId("clusters"), { rightMargin: 14, leastRadius: 0.6, drawn: sampled });
const charts = [graphChart, pointsChart].filter(Boolean);
const drawable = [...columns, ...(data.view?.made ?? []).map(withValues)];
const colourable = [...texts, ...columns];
let colouring = null; // by a column, and not by cluster

function graphAxis({ name, top, unit }, log, stretch) {
  const axis = log ? logAxis(name, unit, top) : linearAxis(name, 0, top);
  return {
    name,
    fraction: (value) => axis.fraction(value) / stretch,
    value: (fraction) => axis.value(fraction * stretch),
    ticks(from, to, room) {
      const showsInfinity = stretch > 1 && axis.fraction(to) > 0.9999 * stretch;
      return [...axis.ticks(from, to, room), ...(showsInfinity ? [{ value: Infinity, text: "∞" }] : [])];
    },
  };
}

function setGraphAxes() {
  const xAxis = graphAxis(data.scales[0], byId("log-rho").checked, 1);
  graphChart.show(xAxis, rho, graphAxis(data.scales[1], byId("log-delta").checked, HEADROOM), delta);
}

function setPointAxes() {
  const picked = [byId("x-axis"), byId("y-axis")].map((menu) => Number(menu.value));
  const [x, y] = picked.map((i) => {
    const { name, low, high, values } = drawable[i];
    const pad = high > low ? 0 : Math.abs(low) || 1;
    return { axis: linearAxis(name, low - pad, high + pad), span: high - low + 2 * pad, values };
  });
  const aspect = picked.every((i, k) => i === data.view.axes[k]) ? data.view.aspect : null;
  const shape = aspect && Math.min(MOST_ELONGATED, Math.max(1 / MOST_ELONGATED, (aspect * y.span) / x.span));
  pointsChart.show(x.axis, x.values, y.axis, y.values, shape);
}

function setColouring() {
  const column = colourable[byId("colour-by").value];
  colouring = column ? groupsBy(column) : null;
}

// Colour the points by a column. A chosen cluster keeps those colours, and the others fade.
function paintByColumn({ labels }, chosen, theme) {
  const { groups, names, fillOf } = colouring;
  const fills = [theme.noise, ...names.map((_, i) => fillOf(i))];
  const inks = [...fills.map((fill) => pixelOf(fill)), ...fills.map((fill) => pixelOf(fill, FADED))];
  const fades = (point) => chosen !== null && labels[point] !== chosen;
  pointsChart.paint(groups.map((group, point) => group + fades(point) * fills.length), inks, null);
  for (const group of [...names.keys(), ...(groups.includes(-1) ? [-1] : [])]) {
    const entry = addElement(byId("legend"), "span");
    addElement(entry, "span", { class: "swatch" }).style.background = fills[group + 1];
    entry.append(shortened(names[group] ?? "other or empty"));
  }
}

function paintBySureness({ labels }, fills) {
  const inks = OPACITIES.flatMap((opacity) => fills.map((fill, i) => pixelOf(fill, i ? opacity : 1)));
  pointsChart.paint(labels.map((label, point) => label + data.sureness[point] * fills.length), inks, null);
}

function drawCharts({ clustering, colours, chosen }) {
  const theme = readTheme();
  const fills = [theme.noise, ...colours.map(cssColour)];
  const inksOf = (usualFills) =>
    Uint32Array.from(usualFills, (fill, i) => {
      if (i - 1 === chosen) return pixelOf(chosen < 0 ? theme.ink : fills[i]);
      return pixelOf(fill, chosen === null ? 1 : FADED);
    });
  const greys = [theme.noise, ...colours.map(() => theme.plain)];
  graphChart.paint(clustering.labels, inksOf(greys), chosen);
  markCenters(graphChart, clustering.heads, clustering, chosen, 5.5, (label) => fills[label + 1], theme.ink);
  if (!pointsChart) return;
  byId("legend").replaceChildren();
  if (colouring) paintByColumn(clustering, chosen, theme);
  else if (byId("fade").checked && chosen === null && isFirstCut(clustering)) paintBySureness(clustering, fills);
  else pointsChart.paint(clustering.labels, inksOf(fills), chosen);
  markCenters(pointsChart, clustering.centers, clustering, chosen, 3.5, () => theme.paper, theme.ink);
}

// The chosen cluster's center comes first, then those of the largest.
function markCenters(chart, points, { labels, sizes }, chosen, radius, fillOf, stroke) {
  const priority = (label) => (label === chosen ? Infinity : (sizes[label] ?? 0));
  const marks = points
    .map((point) => ({ point, label: labels[point], ...chart.spot(point) }))
    .filter(({ x, y }) => chart.holds(x, y))
    .sort((a, b) => priority(b.label) - priority(a.label) || 0)
    .slice(0, MOST_MARKED);
  const usual = radius * Math.min(1, Math.max(0.5, (MOST_NUMBERED / marks.length) ** 0.3));
  const numbered = numberCenters(
    chart,
    marks.filter(({ label }) => label >= 0),
    usual,
    chosen,
  );
  // A crowd of marks would hide the points, and a crowd of outlines the marks' colours.
  const isCrowd = marks.length > 4 * MOST_NUMBERED;
  const drawn = isCrowd && chart === pointsChart ? numbered : marks;
  chart.marked = drawn.map(({ point }) => point);
  for (const mark of drawn.reverse()) {
    const isChosen = mark.label === chosen;
    const outline = isCrowd && !isChosen && !numbered.includes(mark) ? null : stroke;
    chart.drawDisc(
      mark,
      isChosen ? radius + 2 : usual,
      fillOf(mark.label),
      outline,
      isChosen || chosen === null ? 1 : 0.4,
    );
  }
}

// Write each number at a corner of its center where there is room, and return those that got one.
function numberCenters(chart, marks, radius, chosen) {
  const boxOf = ({ x, y }) => ({ x, y, halfWidth: radius, halfHeight: radius });
  const overlap = (a, b) =>
    Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth && Math.abs(a.y - b.y) < a.halfHeight + b.halfHeight;
  const discs = marks.length <= MOST_NUMBERED ? marks.map(boxOf) : [];
  const [boxes, numbered] = [[], []];
  const air = marks.length <= MOST_NUMBERED ? 0 : 9;
  chart.numbersLayer.replaceChildren();
  for (const mark of marks) {
    if (numbered.length === MOST_NUMBERED) break;
    const halfWidth = 4 * String(mark.label).length + 1;
    const corners = [-1, 1]
      .flatMap((down) =>
        [1, -1].map((right) => ({
          x: mark.x + right * (0.6 * radius + halfWidth),
          y: mark.y + down * (0.6 * radius + 6),
          halfWidth: halfWidth + air,
          halfHeight: 6 + air,
        })),
      )
      .filter((corner) => !boxes.some((box) => overlap(box, corner)));
    const box =
      corners.find((corner) => discs.filter((disc) => overlap(disc, corner)).length <= 1) ?? corners[0];
    if (!box) continue;
    boxes.push(box);
    numbered.push(mark);
    const emphasis = chosen === null ? "" : mark.label === chosen ? " chosen" : " faded";
    addElement(
      chart.numbersLayer,
      "text",
      { class: `number${emphasis}`, x: box.x, y: box.y + 4 },
      mark.label,
    );
  }
  return numbered;
}

function zoomToCluster({ labels }, label) {
  const { xs, ys } = pointsChart;
  let [left, right, bottom, top] = [1, 0, 1, 0];
  for (let point = 0; point < labels.length; point++) {
    if (labels[point] !== label) continue;
    [left, right] = [Math.min(left, xs[point]), Math.max(right, xs[point])];
    [bottom, top] = [Math.min(bottom, ys[point]), Math.max(top, ys[point])];
  }
  pointsChart.lookAt(
    (left + right) / 2,
    (bottom + top) / 2,
    0.7 / (Math.max(right - left, top - bottom) || 0.02),
  );
}

function setUpCharts() {
  [byId("log-rho"), byId("log-delta")].forEach((box, i) => (box.checked = data.scales[i].log));
  setGraphAxes();
  if (!data.view) return;
  [byId("x-axis"), byId("y-axis")].forEach((menu, k) => {
    drawable.forEach(({ name }, i) => addElement(menu, "option", { value: i }, name));
    menu.value = data.view.axes[k];
  });
  colourable.forEach(({ name }, i) => addElement(byId("colour-by"), "option", { value: i }, name));
  setPointAxes();
  byId("panels").classList.toggle("wide", pointsChart.shape !== null && pointsChart.shape < 0.6);
}
