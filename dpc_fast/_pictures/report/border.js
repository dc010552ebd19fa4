// The border linkage, as in _cut/border.py, on the top of the tree as contents.py left it.

const treetops = data.trees.map((tree) => Object.assign(new Forest(tree), tree));
// Data with no background have only one tree.
const treetopFor = ({ noise }) => treetops.at(noise ? -1 : 0);

function cutBorder(settings) {
  const { rhoMin, rule } = settings;
  const treetop = treetopFor(settings);
  const amounts = checkKnown(treetop.amounts(rhoMin), settings);
  const count = rule === "range" ? bestInRange(settings, amounts) : settings.count;
  const branches = splitTree(settings, amounts, (made) => made < count);
  if (branches.length < count) {
    throw treetop.isWhole ? tooMany(branches.length, "the tree splits no further") : new BeyondPage();
  }
  const pieceOf = treetop.pieces(branches.map((branch) => branch.leaf));
  const centerOf = new Map();
  for (const point of treetop.contenders) {
    const piece = pieceOf[treetop.nodeOf[point]];
    if (rho[point] >= rhoMin && !centerOf.has(piece)) centerOf.set(piece, point);
  }
  const centers = [...centerOf.values()].sort((a, b) => a - b);
  return { heads: centers, ...treetop.clustering(pieceOf, centers, amounts, rhoMin) };
}

// Split the leaves off in turn, wherever both sides are large enough, for as long as `goesOn`.
// Return a branch for each cluster: the `leaf` that heads it, and the head that it came `from`.
function splitTree(settings, { weights }, goesOn, byWeight = hasSizes(settings)) {
  const treetop = treetopFor(settings);
  if (!byWeight) {
    // A cluster then needs only a point. Even in a sample, a leaf's densest one is a contender.
    weights = new Float64Array(weights.length);
    for (const point of treetop.contenders) if (rho[point] >= settings.rhoMin) weights[treetop.nodeOf[point]] = 1;
  }
  const splitter = new Splitter(treetop, weights);
  const branches = splitter.count ? [{ leaf: 0, from: null }] : [];
  for (const [leaf, from] of splitter.splitTheLarge(range(treetop.parent.length), settings, treetop.isWhole))
    branches.push({ leaf, from });
  for (let leaf = 1; leaf < treetop.parent.length && goesOn(branches.length, leaf); leaf++) {
    const from = splitter.split(leaf);
    if (from !== null) branches.push({ leaf, from });
  }
  return branches;
}

// The support for 1, 2, ... clusters. The tree's own is by leaf, and noise may have emptied some.
function supportByCount(settings, amounts) {
  const { support, parent } = treetopFor(settings);
  const best = [];
  const note = (made, leaf) => {
    if (made) best[made - 1] = Math.max(best[made - 1] ?? -Infinity, support[leaf - 1]);
    return leaf < support.length;
  };
  if (support.length <= parent.length) note(splitTree(settings, amounts, note, true).length, support.length);
  return best;
}

function bestInRange(settings, amounts) {
  const { support, parent } = treetopFor(settings);
  if (support.length > parent.length) throw new BeyondPage();
  const byCount = supportByCount(settings, amounts);
  const isCoarser = byCount.indexOf(Math.max(...Object.values(byCount))) >= settings.high;
  const bend = (i) => 2 * byCount[i] - (byCount[i - 1] ?? byCount[i]) - (byCount[i + 1] ?? byCount[i]);
  const merit = isCoarser ? bend : (i) => byCount[i];
  const low = Math.max(settings.low, 1 + isCoarser);
  const inside = Object.keys(byCount).map(Number).filter((i) => i + 1 >= low && i < settings.high);
  return inside.length ? 1 + inside.reduce((best, i) => (merit(i) > merit(best) ? i : best)) : settings.low;
}
