// Which points are next to each other in a picture, at any zoom.
//
// The plane is halved again and again until each point has a box of its own. Two points are
// neighbours if their boxes meet. That needs no length, so it suits crowded and empty parts alike.

// Return the pairs, one after the other in a flat array.
function findNeighbours(xs, ys) {
  const points = Int32Array.from(
    range(xs.length).filter((point) => sampled[point] || point < data.plausible),
  );
  const pairs = [];

  function halve(from, to, left, right, bottom, top) {
    let [lowX, highX, lowY, highY] = [Infinity, -Infinity, Infinity, -Infinity];
    for (let i = from; i < to; i++) {
      lowX = Math.min(lowX, xs[points[i]]);
      highX = Math.max(highX, xs[points[i]]);
      lowY = Math.min(lowY, ys[points[i]]);
      highY = Math.max(highY, ys[points[i]]);
    }
    const box = { left, right, bottom, top, from, to, first: null, second: null };
    const isWide = highX - lowX >= highY - lowY;
    const middle = isWide ? (lowX + highX) / 2 : (lowY + highY) / 2;
    const split = partition(points, from, to, isWide ? xs : ys, middle);
    if (split === from || split === to) {
      // These lie on one spot. The densest is drawn on top, and stands for all.
      if (to - from > 1) points.subarray(from, to).sort((a, b) => rho[b] - rho[a] || a - b);
      for (let i = from + 1; i < to; i++) pairs.push(points[from], points[i]);
      return box;
    }
    box.first = halve(from, split, left, isWide ? middle : right, bottom, isWide ? top : middle);
    box.second = halve(split, to, isWide ? middle : left, right, isWide ? bottom : middle, top);
    if (!box.first.first) reachOut(box.first, box.second);
    if (!box.second.first) reachOut(box.second, box.first);
    widen(box, box.first);
    widen(box, box.second);
    pairUp(box.first, box.second);
    return box;
  }

  // A third point's box can run between two that are close. So each reaches at least its nearest.
  function reachOut(lone, other) {
    const [x, y] = [xs[points[lone.from]], ys[points[lone.from]]];
    let least = Infinity;
    for (let i = other.from; i < other.to; i++)
      least = Math.min(least, (xs[points[i]] - x) ** 2 + (ys[points[i]] - y) ** 2);
    const reach = Math.sqrt(least);
    widen(lone, { left: x - reach, right: x + reach, bottom: y - reach, top: y + reach });
  }

  function pairUp(a, b) {
    if (a.left > b.right || b.left > a.right || a.bottom > b.top || b.bottom > a.top) return;
    if (b.first && (!a.first || b.to - b.from > a.to - a.from)) {
      pairUp(b, a);
    } else if (a.first) {
      pairUp(a.first, b);
      pairUp(a.second, b);
    } else {
      pairs.push(points[a.from], points[b.from]);
    }
  }

  halve(0, points.length, -Infinity, Infinity, -Infinity, Infinity);
  return Int32Array.from(pairs);
}

function widen(box, { left, right, bottom, top }) {
  box.left = Math.min(box.left, left);
  box.right = Math.max(box.right, right);
  box.bottom = Math.min(box.bottom, bottom);
  box.top = Math.max(box.top, top);
}

// Move the points whose value is below `middle` to the front, and return where the others start.
function partition(points, from, to, values, middle) {
  for (let i = from; i < to; i++) {
    const point = points[i];
    if (values[point] >= middle) continue;
    points[i] = points[from];
    points[from++] = point;
  }
  return from;
}

// For each cluster, the set of those that it touches.
function touchingClusters({ centers, labels }, pairs) {
  const touching = centers.map(() => new Set());
  for (let i = 0; i < pairs.length; i += 2) {
    const a = labels[pairs[i]];
    const b = labels[pairs[i + 1]];
    if (a === b || a < 0 || b < 0) continue;
    touching[a].add(b);
    touching[b].add(a);
  }
  return touching;
}
