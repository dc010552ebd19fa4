// The paper's linkage, as in _cut/dependent.py. The nodes of its tree are the plausible centers.

const candidates = range(data.plausible).filter(
  (point) => data.algorithm !== "approx" || delta[point] > data.dCut,
);
// Each of these must be a center. There are several only where some distances are infinite.
const roots = candidates.filter((point) => delta[point] === Infinity);
const isKept = ({ rhoMin, noise }) => (point) => rho[point] >= rhoMin && !(noise && data.leftOut[point]);
// By `noise`. The background sits at the node past the last, which is in no cluster.
const forests = [false, true].map((noise) => {
  const node = (parent, point) => (noise && data.leftOut?.[point] ? data.plausible : point < data.plausible ? point : parent);
  const parent = data.parent.subarray(0, data.plausible);
  return new Forest({ parent, nodeOf: data.parent.map(node), tally: data.tally });
});

// The order in which n_clusters takes centers.
function byMerit(a, b) {
  const gamma = (point) => (delta[point] === Infinity ? Infinity : rho[point] * delta[point]);
  const isolated = (point) => delta[point] > data.dCut;
  return isolated(b) - isolated(a) || (gamma(b) > gamma(a)) - (gamma(b) < gamma(a)) || a - b;
}

const ranking = candidates.slice().sort(byMerit);

// `heads` are the chosen points. They are the centers, but for those whose cluster is too small.
function cutDependent(settings) {
  const { rule, rhoMin, noise = false, maxSize } = settings;
  if ((noise || maxSize < Infinity) && (isSample || data.shelves.length)) throw new BeyondPage();
  const forest = forests[Number(noise)];
  const amounts = checkKnown(forest.amounts(rhoMin), settings);
  checkNoneReaches(Infinity, settings);
  const byCount = hasSizes(settings) ? largeCenters : bestCenters;
  const choose = { count: byCount, delta: centersAbove, centers: givenCenters }[rule];
  let heads = choose(settings, amounts);
  if (rule !== "count" && maxSize < Infinity) heads = [...startSplitting(settings, amounts, heads).heads];
  heads.sort((a, b) => a - b);
  const pieceOf = forest.pieces(heads);
  const weights = sumsBy(pieceOf, amounts.weights, heads.length);
  const centers = heads.filter((_, piece) => !hasSizes(settings) || weights[piece] >= LEAST_WEIGHT);
  return { heads, ...forest.clustering(pieceOf, centers, amounts, rhoMin) };
}

// Split at the `heads`, and then wherever a cluster is too large.
function startSplitting(settings, { weights }, heads) {
  const splitter = new Splitter(forests[0], weights);
  for (const head of heads) splitter.split(head, true);
  splitter.splitTheLarge(ranking.filter((point) => delta[point] > 0).filter(isKept(settings)), settings, true);
  return splitter;
}

// These two make sure that a cut needs none of the centers that the page lacks. See `Shelf` in contents.py.
function checkNoneReaches(length, { rhoMin }) {
  if (data.shelves.some(([top, longest]) => top >= rhoMin && longest >= length)) throw new BeyondPage();
}

// With no point, the ranking was used up.
function checkNoneBefore(point, { rhoMin }) {
  const mayPrecede = (last) => point === undefined || byMerit(last, point) < 0;
  if (data.shelves.some(([top, , last]) => top >= rhoMin && mayPrecede(last))) throw new BeyondPage();
}

function centersAbove(settings) {
  checkNoneReaches(settings.deltaMin, settings);
  return candidates.filter((point) => delta[point] >= settings.deltaMin).filter(isKept(settings));
}

function givenCenters(settings) {
  return [...new Set([...roots, ...settings.centers])].filter(isKept(settings));
}

function checkEnoughFor(groups, count) {
  if (count >= groups) return;
  throw new Refusal(
    `At least ${counted(groups, "cluster")} are needed: ` +
      "the dependent linkage cannot join groups that are infinitely far apart.",
  );
}

function bestCenters(settings) {
  const { count } = settings;
  checkEnoughFor(roots.filter(isKept(settings)).length, count);
  const available = ranking.filter(isKept(settings));
  checkNoneBefore(available[count - 1], settings);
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
function largeCenters(settings, amounts) {
  const { count } = settings;
  const available = ranking.filter(isKept(settings));
  const tops = roots.filter(isKept(settings));
  const whole = startSplitting({ ...settings, maxSize: Infinity }, amounts, tops);
  checkEnoughFor(whole.count, count);
  const isSmall = (point) => whole.size[point] < LEAST_WEIGHT;
  const likely = available.filter((point) => !isSmall(point)).slice(0, Math.max(count, 2));
  const far = likely.reduce((least, point) => Math.min(least, delta[point]), Infinity);
  checkNoneBefore(likely[Math.max(count, 2) - 1], settings);
  checkNoneReaches(Math.max(far, data.dCut), settings);
  const isFar = (point) => delta[point] >= far && delta[point] > data.dCut;
  const apart = available.filter((point) => isFar(point) && isSmall(point));
  const splitter = startSplitting(settings, amounts, [...tops, ...apart]);
  let next = 0;
  for (; next < available.length && splitter.count < count; next++) {
    splitter.split(available[next], isFar(available[next]));
  }
  checkNoneBefore(splitter.count < count ? undefined : available[Math.max(0, next - 1)], settings);
  if (splitter.count < count) throw tooMany(splitter.count, "ask for fewer");
  return [...splitter.heads];
}
