// The border linkage, as in _cut/border.py, on the top of the tree as treetop.py left it.

const treetop = data.tree && new Forest(data.tree);

function cutBorder({ rhoMin, count }) {
  const amounts = checkKnown(treetop.amounts(rhoMin));
  const branches = splitTree(rhoMin, amounts, (made) => made < count);
  if (branches.length < count) {
    throw data.tree.isWhole ? tooMany(branches.length, "the tree splits no further") : new BeyondPage();
  }
  const pieceOf = treetop.pieces(branches.map((branch) => branch.leaf));
  const centerOf = new Map();
  for (const point of data.tree.contenders) {
    const piece = pieceOf[treetop.nodeOf[point]];
    if (rho[point] >= rhoMin && !centerOf.has(piece)) centerOf.set(piece, point);
  }
  const centers = [...centerOf.values()].sort((a, b) => a - b);
  return { heads: centers, ...treetop.clustering(pieceOf, centers, amounts, rhoMin) };
}

// Split the leaves off in turn, wherever both sides are large enough, for as long as `goesOn`.
// Return a branch for each cluster: the `leaf` that heads it, and the head that it came `from`.
function splitTree(rhoMin, amounts, goesOn) {
  let { weights } = amounts;
  if (!data.leastSize) {
    // A cluster then needs only a point. Even in a sample, a leaf's densest one is a contender.
    weights = new Float64Array(weights.length);
    for (const point of data.tree.contenders) if (rho[point] >= rhoMin) weights[treetop.nodeOf[point]] = 1;
  }
  const splitter = new Splitter(treetop, weights, data.leastSize ?? 1);
  const branches = splitter.count ? [{ leaf: 0, from: null }] : [];
  for (let leaf = 1; leaf < treetop.parent.length && goesOn(branches.length, leaf); leaf++) {
    const from = splitter.split(leaf);
    if (from !== null) branches.push({ leaf, from });
  }
  return branches;
}

// The support for 1, 2, ... clusters. The tree's own is by leaf, and noise may have emptied some.
function supportByCount(rhoMin, amounts) {
  const { support } = data.tree;
  if (support.length > treetop.parent.length) return [];
  const branches = splitTree(rhoMin, amounts, (_, leaf) => leaf < support.length);
  return branches.map(({ leaf }, i) => {
    let best = support[leaf];
    for (const end = branches[i + 1]?.leaf ?? support.length; leaf < end; leaf++)
      best = Math.max(best, support[leaf]);
    return best;
  });
}
