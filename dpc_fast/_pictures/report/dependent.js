// The paper's linkage, as in _cut/dependent.py. The nodes of its tree are the plausible centers.

const dependents = new Forest({
  parent: data.parent.subarray(0, data.plausible),
  nodeOf: data.parent.map((parent, point) => (point < data.plausible ? point : parent)),
  tally: data.tally,
});
const candidates = range(data.plausible).filter(
  (point) => data.algorithm !== "approx" || delta[point] > data.dCut,
);
// Each of these must be a center. There are several only where some distances are infinite.
const roots = candidates.filter((point) => delta[point] === Infinity);
const rootsAbove = (rhoMin) => roots.filter((point) => rho[point] >= rhoMin);

// The order in which n_clusters takes centers.
function byMerit(a, b) {
  const gamma = (point) => (delta[point] === Infinity ? Infinity : rho[point] * delta[point]);
  const isolated = (point) => delta[point] > data.dCut;
  return isolated(b) - isolated(a) || (gamma(b) > gamma(a)) - (gamma(b) < gamma(a)) || a - b;
}

const ranking = candidates.slice().sort(byMerit);

// `heads` are the chosen points. They are the centers, but for those whose cluster is too small.
function cutDependent(settings) {
  const { rule, rhoMin } = settings;
  const amounts = checkKnown(dependents.amounts(rhoMin));
  const leftOut = new LeftOut(rhoMin);
  leftOut.noneReaches(Infinity);
  const byCount = data.leastSize ? largeCenters : bestCenters;
  const choose = { count: byCount, delta: centersAbove, centers: givenCenters }[rule];
  const heads = choose(settings, leftOut, amounts).sort((a, b) => a - b);
  const pieceOf = dependents.pieces(heads);
  const weights = sumsBy(pieceOf, amounts.weights, heads.length);
  const centers = heads.filter((_, piece) => weights[piece] >= (data.leastSize ?? 0));
  return { heads, ...dependents.clustering(pieceOf, centers, amounts, rhoMin) };
}

// Makes sure that a cut needs none of the centers that the page lacks. See `Shelf` in digest.py.
class LeftOut {
  constructor(rhoMin) {
    this.shelves = data.shelves.filter(([top]) => top >= rhoMin);
  }

  noneReaches(length) {
    if (this.shelves.some(([, longest]) => longest >= length)) throw new BeyondPage();
  }

  // With no point, the ranking was used up.
  noneBefore(point) {
    if (this.shelves.some(([, , last]) => point === undefined || byMerit(last, point) < 0))
      throw new BeyondPage();
  }
}

function centersAbove({ rhoMin, deltaMin }, leftOut) {
  leftOut.noneReaches(deltaMin);
  return candidates.filter((point) => rho[point] >= rhoMin && delta[point] >= deltaMin);
}

function givenCenters({ rhoMin, centers }) {
  return [...new Set([...roots, ...centers])].filter((point) => rho[point] >= rhoMin);
}

function checkEnoughFor(groups, count) {
  if (count >= groups) return;
  throw new Refusal(
    `At least ${counted(groups, "cluster")} are needed: ` +
      "the dependent linkage cannot join groups that are infinitely far apart.",
  );
}

function bestCenters({ rhoMin, count }, leftOut) {
  checkEnoughFor(rootsAbove(rhoMin).length, count);
  const available = ranking.filter((point) => rho[point] >= rhoMin);
  leftOut.noneBefore(available[count - 1]);
  if (count > available.length) {
    const reason = {
      approx: "Approx-DPC can only choose points with delta > d_cut",
      "s-approx": "S-Approx-DPC can only choose one point from each cell",
    }[data.algorithm];
    throw tooMany(available.length, reason ?? "each needs a point of its own that is not noise");
  }
  return available.slice(0, count);
}

// The centers of `count` large clusters, and of the small groups that stand apart.
function largeCenters({ rhoMin, count }, leftOut, { weights }) {
  const available = ranking.filter((point) => rho[point] >= rhoMin);
  const splitter = new Splitter(dependents, weights, data.leastSize);
  for (const root of rootsAbove(rhoMin)) splitter.split(root, true);
  checkEnoughFor(splitter.count, count);
  const isSmall = (point) => splitter.size[point] < data.leastSize;
  const likely = available.filter((point) => !isSmall(point)).slice(0, Math.max(count, 2));
  const far = likely.reduce((least, point) => Math.min(least, delta[point]), Infinity);
  leftOut.noneBefore(likely[Math.max(count, 2) - 1]);
  leftOut.noneReaches(Math.max(far, data.dCut));
  const isFar = (point) => delta[point] >= far && delta[point] > data.dCut;
  for (const point of available.filter((point) => isFar(point) && isSmall(point)))
    splitter.split(point, true);
  let next = 0;
  for (; next < available.length && splitter.count < count; next++) {
    splitter.split(available[next], isFar(available[next]));
  }
  leftOut.noneBefore(splitter.count < count ? undefined : available[Math.max(0, next - 1)]);
  if (splitter.count < count) throw tooMany(splitter.count, "ask for fewer");
  return [...splitter.heads];
}
