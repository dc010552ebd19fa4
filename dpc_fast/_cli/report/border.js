// The border linkage, on the top of the tree as treetop.py left it.

const treetop = data.treetop && {
  ...data.treetop,
  leaf: unpack(data.treetop.leaf, Uint16Array),
  contenders: unpack(data.treetop.contenders, Int32Array),
  tally: unpackTally(data.treetop.tally),
};

function cutBorder({ rhoMin, count }) {
  if (!treetop) throw new BeyondSample();
  const contenders = treetop.contenders.filter((point) => rho[point] >= rhoMin);
  const headOf = splitLeaves(contenders, count);
  const centerOf = new Map();
  for (const point of contenders) {
    const head = headOf[treetop.leaf[point]];
    if (!centerOf.has(head)) centerOf.set(head, point);
  }
  const centers = [...centerOf.values()].sort((a, b) => a - b);
  const labelOfHead = new Map(centers.map((center, label) => [headOf[treetop.leaf[center]], label]));
  const leafLabels = headOf.map((head) => labelOfHead.get(head));
  const labels = Int32Array.from(rho, (density, point) => (density < rhoMin ? -1 : leafLabels[treetop.leaf[point]]));
  return { centers, labels, ...clusterSizes(labels, count, rhoMin, treetop.tally, leafLabels) };
}

// Splits the leaves off in turn, wherever both sides keep a point, and returns each leaf's head.
function splitLeaves(points, count) {
  const { parent, leaf } = treetop;
  const heads = new Set([0]);
  const pathToHead = (from) => {
    const path = [from];
    while (!heads.has(path.at(-1))) path.push(parent[path.at(-1)]);
    return path;
  };
  const under = parent.map(() => 0);
  for (const point of points) for (const above of pathToHead(leaf[point])) under[above] += 1;
  for (let next = 1; next < parent.length && heads.size < count; next++) {
    const above = pathToHead(parent[next]);
    if (under[next] === 0 || under[next] === under[above.at(-1)]) continue;
    heads.add(next);
    for (const node of above) under[node] -= under[next];
  }
  if (heads.size < count) {
    if (!treetop.isWhole) throw new BeyondSample();
    throw new Refusal(`At most ${spellCount(heads.size)} clusters can be had: the tree splits no further.`);
  }
  return parent.map((_, each) => pathToHead(each).at(-1));
}
