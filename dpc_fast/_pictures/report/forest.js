// What both linkages share. Each cuts links in a tree of nodes, and every point sits at a node.

// A cut that the command would refuse too.
class Refusal extends Error {}

// A cut that the command may make, but that needs more than the page holds.
class BeyondPage extends Refusal {
  constructor(lack = "does not hold enough centers for this cut") {
    super(`This page ${lack}. Use the ${data.command ? "command" : "call"} below.`);
  }
}

class Forest {
  // Node 0 is the root. A sampled page has a `tally` of all the points, as in contents.py.
  constructor({ parent, nodeOf, tally }) {
    Object.assign(this, { parent, nodeOf, tally, downward: [0] });
    const isListed = new Uint8Array(parent.length).fill(1, 0, 1);
    for (let start = 1; start < parent.length; start++) {
      const path = [];
      for (let node = start; !isListed[node]; node = parent[node]) {
        isListed[node] = 1;
        path.push(node);
      }
      while (path.length) this.downward.push(path.pop());
    }
  }

  // The number and the weight of the points at each node that are not noise.
  amounts(rhoMin) {
    const sizes = new Float64Array(this.parent.length + 1);
    const weights = data.weight ? sizes.slice() : sizes;
    if (this.tally) return this.amountsByTally(rhoMin, sizes, weights);
    const { nodeOf } = this;
    for (let point = 0; point < rho.length; point++) {
      if (rho[point] < rhoMin) continue;
      sizes[nodeOf[point]] += 1;
      if (weights !== sizes) weights[nodeOf[point]] += data.weight[point];
    }
    return { sizes, weights, exact: true };
  }

  amountsByTally(rhoMin, sizes, weights) {
    const { edges, node, level, size, weight } = this.tally;
    const least = data.counted ? Math.ceil(rhoMin) : rhoMin;
    // The share of each level that is not noise. Only a level that rho_min splits is a guess.
    const shares = edges.map((edge, i) =>
      Math.min(1, Math.max(0, (edges[i + 1] - least) / (edges[i + 1] - edge))),
    );
    let exact = true;
    for (let entry = 0; entry < node.length; entry++) {
      const share = shares[level[entry]];
      sizes[node[entry]] += size[entry] * share;
      if (weight) weights[node[entry]] += weight[entry] * share;
      if (edges[level[entry]] < least && share > 0) exact = false;
    }
    return { sizes, weights, exact };
  }

  // For each node, the place in `heads` of the first head on its way up.
  pieces(heads) {
    const pieceOf = new Int32Array(this.parent.length + 1).fill(-1);
    heads.forEach((head, piece) => (pieceOf[head] = piece));
    for (const node of this.downward) if (pieceOf[node] < 0) pieceOf[node] = pieceOf[this.parent[node]];
    return pieceOf;
  }

  // Make a cluster of the piece around each center. Other pieces are noise.
  clustering(pieceOf, centers, amounts, rhoMin) {
    const { nodeOf } = this;
    const labelOfPiece = new Int32Array(pieceOf.length).fill(-1);
    centers.forEach((center, label) => (labelOfPiece[pieceOf[nodeOf[center]]] = label));
    const labelOfNode = pieceOf.map((piece) => labelOfPiece[piece] ?? -1);
    const labels = new Int32Array(rho.length);
    for (let point = 0; point < rho.length; point++) {
      labels[point] = rho[point] < rhoMin ? -1 : labelOfNode[nodeOf[point]];
    }
    const sizes = sumsBy(labelOfNode, amounts.sizes, centers.length).map((size) =>
      Math.max(1, Math.round(size)),
    );
    return { centers, labels, labelOfNode, sizes, exact: amounts.exact };
  }
}

const hasSizes = ({ maxSize }) => Boolean(data.leastSize) || maxSize < Infinity;
const LEAST_WEIGHT = data.leastSize ?? Number.MIN_VALUE;

// A guess at the sizes would be a guess at the labels too, if small clusters are noise.
function checkKnown(amounts, settings) {
  if (hasSizes(settings) && !amounts.exact) throw new BeyondPage("needs a rounder rho_min to limit the sizes");
  return amounts;
}

function sumsBy(groupOf, amounts, groups) {
  const sums = new Array(groups).fill(0);
  for (let i = 0; i < groupOf.length; i++) if (groupOf[i] >= 0) sums[groupOf[i]] += amounts[i];
  return sums;
}

// `Splitter` of splitting.py: takes a tree apart, while keeping every cluster large enough.
class Splitter {
  constructor({ parent, downward }, weights) {
    const least = LEAST_WEIGHT;
    Object.assign(this, { parent, least, size: weights.slice(), heads: new Set([0]) });
    for (let i = downward.length - 1; i > 0; i--) this.size[parent[downward[i]]] += this.size[downward[i]];
    this.count = Number(this.size[0] >= least);
  }

  // Remove a node's link if both sides are large enough, and return the head that it was under.
  split(node, forced = false, over = -1) {
    const { parent, size, least, heads } = this;
    const piece = size[node];
    if ((piece < least && !forced) || heads.has(node)) return null;
    const above = [parent[node]];
    while (!heads.has(above.at(-1))) above.push(parent[above.at(-1)]);
    const whole = size[above.at(-1)];
    const large = (piece >= least) + (whole - piece >= least);
    if ((large < 2 && !forced) || whole <= over) return null;
    heads.add(node);
    for (const ancestor of above) size[ancestor] -= piece;
    this.count += large - (whole >= least);
    return above.at(-1);
  }

  // Split wherever a cluster is too large, and return the [node, head] of each split.
  splitTheLarge(nodes, { maxSize = Infinity, rule, count, high }, areAllNodes) {
    if (maxSize === Infinity) return [];
    const made = nodes.map((node) => [node, this.split(node, false, maxSize)]).filter(([, head]) => head !== null);
    const tooSmall = `A largest size of ${spellCount(maxSize)}`;
    if ([...this.heads].some((head) => this.size[head] > maxSize))
      throw areAllNodes ? new Refusal(`${tooSmall} cannot be met: a cluster splits no further.`) : new BeyondPage();
    if (this.count > { count, range: high }[rule])
      throw new Refusal(`${tooSmall} needs ${counted(this.count, "cluster")}, which is more than was asked for.`);
    return made;
  }
}

function tooMany(available, reason) {
  const large = data.leastSize ? ` with min_cluster_size ${data.leastSize}` : "";
  return new Refusal(`At most ${counted(available, "cluster")} can be had${large}: ${reason}.`);
}
