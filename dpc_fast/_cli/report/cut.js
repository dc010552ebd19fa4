// DecisionGraph.cut, with the same results and the same refusals.

class Refusal extends Error {}

// A cut that may need centers that a sampled page has left out.
class BeyondSample extends Refusal {
  constructor() {
    super("This page does not hold enough centers for this cut. Use the command below.");
  }
}

const plausible = Array.from({ length: data.plausible }, (_, point) => point).filter(
  (point) => data.algorithm !== "approx" || delta[point] > data.dCut,
);

// The order in which n_clusters takes centers.
function byMerit(a, b) {
  const gamma = (point) => (point === 0 ? Infinity : rho[point] * delta[point]);
  const isolated = (point) => delta[point] > data.dCut;
  return isolated(b) - isolated(a) || (gamma(b) > gamma(a)) - (gamma(b) < gamma(a)) || a - b;
}

const ranking = plausible.slice().sort(byMerit);

function cut(settings) {
  checkSettings(settings);
  const { rule, rhoMin } = settings;
  if (rule === "given") return givenCut();
  if (settings.linkage === "border" && rhoMin <= rho[0]) return cutBorder(settings);
  const choose = { delta: centersAbove, count: bestCenters }[rule];
  const shelves = data.shelves.filter((shelf) => shelf.top >= rhoMin);
  const centers = rhoMin > rho[0] ? [] : choose(settings, shelves);
  const labels = propagateLabels(centers, rhoMin);
  return { centers, labels, ...clusterSizes(labels, centers.length, rhoMin, tally, labels) };
}

function checkSettings({ rule, rhoMin, deltaMin, count }) {
  if (!(rhoMin >= 0)) throw new Refusal("rho_min must be a number, 0 or more.");
  if (rule === "delta" && !(deltaMin > 0)) throw new Refusal("delta_min must be a positive number.");
  if (rule === "count" && !(Number.isSafeInteger(count) && count >= 1)) {
    throw new Refusal("The number of clusters must be a whole number, 1 or more.");
  }
}

function centersAbove({ rhoMin, deltaMin }, shelves) {
  if (data.algorithm === "approx" && deltaMin <= data.dCut) {
    throw new Refusal(
      `delta_min must be above d_cut, ${data.dCut}: Approx-DPC does not compute smaller deltas.`,
    );
  }
  if (shelves.some((shelf) => shelf.delta >= deltaMin)) throw new BeyondSample();
  return plausible.filter((point) => rho[point] >= rhoMin && delta[point] >= deltaMin);
}

function bestCenters({ rhoMin, count }, shelves) {
  const available = ranking.filter((point) => rho[point] >= rhoMin);
  if (count > available.length) {
    if (shelves.length) throw new BeyondSample();
    const reason = {
      approx: "Approx-DPC can only choose points with delta > d_cut",
      "s-approx": "S-Approx-DPC can only choose one point from each cell",
    }[data.algorithm] ?? "each needs a point of its own that is not noise";
    throw new Refusal(`At most ${spellCount(available.length)} clusters can be had: ${reason}.`);
  }
  const worst = available[count - 1];
  if (shelves.some((shelf) => byMerit(shelf.last, worst) < 0)) throw new BeyondSample();
  return available.slice(0, count).sort((a, b) => a - b);
}

function givenCut() {
  if (!data.start.centers) throw new BeyondSample();
  const given = unpack(data.start.centers, Uint8Array);
  const centers = [...given.keys()].filter((point) => given[point]);
  const labels = unpack(data.start.labels, Int32Array);
  const sizes = data.start.sizes ?? clusterSizes(labels, centers.length).sizes;
  return { centers, labels, sizes, exact: true };
}

function propagateLabels(centers, rhoMin) {
  const labels = new Int32Array(rho.length).fill(-1);
  centers.forEach((center, label) => (labels[center] = label));
  for (let point = 0; point < labels.length; point++) {
    if (labels[point] < 0 && rho[point] >= rhoMin) labels[point] = labels[parentOf[point]];
  }
  return labels;
}

// A sampled page counts by a tally, and is told the label of each of its anchors.
function clusterSizes(labels, k, rhoMin, tally, anchorLabels) {
  const sizes = new Array(k).fill(0);
  if (!tally) {
    for (const label of labels) if (label >= 0) sizes[label] += 1;
    return { sizes, exact: true };
  }
  // The share of each level that is not noise. Only a level that rho_min splits is a guess.
  const least = data.counted ? Math.ceil(rhoMin) : rhoMin;
  const shares = tally.edges.slice(1).map((high, level) => {
    return Math.min(1, Math.max(0, (high - least) / (high - tally.edges[level])));
  });
  const split = tally.edges.findIndex((edge) => edge >= least) - 1;
  let exact = true;
  for (let entry = 0; entry < tally.size.length; entry++) {
    const label = anchorLabels[tally.anchor[entry]];
    if (label < 0) continue;
    sizes[label] += tally.size[entry] * shares[tally.level[entry]];
    if (tally.level[entry] === split && tally.edges[split + 1] !== least) exact = false;
  }
  return { sizes: sizes.map((size) => Math.max(1, Math.round(size))), exact };
}
