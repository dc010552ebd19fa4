// What it does to point at a point, and to click on it.

const TOLERANCE = { touch: 22, other: 10 }; // pixels
const MOST_TOLD = 12; // columns

function pointUnder(chart, event) {
  return chart.pointAt(chart.pixelAt(event), TOLERANCE[event.pointerType] ?? TOLERANCE.other);
}

function showTip(chart, point) {
  const tip = chart.element.querySelector(".tip");
  const ring = chart.element.querySelector(".ring");
  tip.hidden = ring.hidden = point === null;
  if (point === null) return;
  const { labels, centers } = state.clustering;
  const label = labels[point];
  const role = label < 0 ? "noise" : `${centers[label] === point ? "center of " : ""}cluster ${label}`;
  tip.replaceChildren();
  addElement(tip, "strong", {}, `${nameOf(point, "Row")}, ${role}`);
  const list = addElement(tip, "dl");
  const onAxes = [byId("x-axis"), byId("y-axis")].map((menu) => drawable[menu.value]);
  const told = columns.filter((column, k) => k < MOST_TOLD || onAxes.includes(column));
  for (const [name, value] of [
    ...(naming ? [["row", rowOf[point]]] : []),
    ...texts
      .filter((column, k) => !column.isName && (k < MOST_TOLD || column === colourable[byId("colour-by").value]))
      .map((column) => [column.name, shortened(cellOf(column, point))]),
    ...told.map((column) => [column.name, spellValue(column, point)]),
    ["density ρ", spellNumber(rho[point], 7)],
    [
      "distance δ",
      point < data.plausible ? spellNumber(delta[point], 6) : `≈ ${spellNumber(delta[point], 3)}`,
    ],
  ]) {
    addElement(list, "dt", {}, name);
    addElement(list, "dd", {}, value);
  }
  const { x, y } = chart.spot(point);
  const beside = (at, size, room) => `${Math.max(0, at + 14 + size < room ? at + 14 : at - 14 - size)}px`;
  Object.assign(ring.style, { left: `${x}px`, top: `${y}px` });
  tip.style.left = beside(x, tip.offsetWidth, chart.element.clientWidth);
  tip.style.top = beside(y, tip.offsetHeight, chart.element.clientHeight);
}

function clickChart(chart, event) {
  pressPoint(chart, pointUnder(chart, event), event.shiftKey);
}

// It chooses the point's cluster. On a peak of the decision graph, it adds or removes a center.
function pressPoint(chart, point, onlyChooses) {
  const { settings, clustering } = state;
  const isByHand = settings.rule === "centers";
  const isHead = clustering.heads.includes(point);
  const isPeak =
    point !== null && (isHead || delta[point] > data.dCut || (isByHand && point < data.plausible));
  const picks = chart === graphChart && isPeak && !onlyChooses;
  if (!(picks && isByHand)) choose(point === null ? null : clustering.labels[point]);
  if (picks && (isByHand || !whyFixed(point))) toggleCenter(point);
  showTip(chart, point);
}

function whyFixed(point) {
  if (rho[point] < state.settings.rhoMin) return "is noise, so it cannot be a center. Lower rho_min first";
  if (delta[point] === Infinity) return "has no denser point to follow, so it is always a center";
  return point < data.plausible ? null : "is not among the centers that this page holds";
}

function toggleCenter(point) {
  if (whyFixed(point)) return say(`${nameOf(point, "Row")} ${whyFixed(point)}.`);
  const { settings, clustering } = state;
  const before = settings.rule === "centers" ? settings.centers : clustering.heads;
  const removes = before.includes(point);
  const centers = removes ? before.filter((center) => center !== point) : [...before, point];
  change(
    { rule: "centers", centers },
    `${removes ? "Removing the" : "Adding a"} center at ${nameOf(point)}`,
  );
  if (!state.offer && !removes && state.clustering.labels[point] < 0) {
    say(`The cluster of ${nameOf(point)} is smaller than min_cluster_size, so it is noise.`);
  }
}

// N and P go through the peaks of the graph, or the centers of the points. Enter is the click.
function connectPointing(chart) {
  let reached = null;
  const hover = (event) => showTip(chart, (reached = event && pointUnder(chart, event)));
  connectGestures(chart, { redraw: drawChartsSoon, hover, click: (event) => clickChart(chart, event) });
  chart.canvas.addEventListener("keydown", (event) => {
    const step = { n: 1, p: -1 }[event.key.toLowerCase()];
    if (hasModifier(event)) return;
    if (step) {
      const isInView = (point) => chart.holds(chart.spot(point).x, chart.spot(point).y);
      const stops = (chart === graphChart ? ranking : state.clustering.centers).filter(isInView);
      reached = stops[Math.max(0, stops.indexOf(reached) + step)] ?? reached;
      dropOffer();
      showTip(chart, reached);
    } else if (event.key === "Enter" && reached !== null && !state.offer) {
      event.stopPropagation(); // or the same press would accept the offer that it makes
      pressPoint(chart, reached, event.shiftKey);
    }
  });
}
