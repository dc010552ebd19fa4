// The top of the border linkage's tree, over the support for each number of clusters.
// Both have that number as their axis, so a line at a count crosses so many branches.

const FEWEST_BRANCHES = 10;
const MOST_BRANCHES = 2000;
const MOST_EVENLY_SPACED = 60; // counts; more get a logarithmic axis
const MOST_DRAWN = 120; // branches; thinner ones would only blot the picture

let countAt = () => null; // from a pixel of the picture as it stands

function drawTree({ settings, clustering, colours, chosen }) {
  const svg = byId("tree").querySelector("svg");
  const amounts = treetop.amounts(settings.rhoMin);
  const support = supportByCount(settings.rhoMin, amounts);
  const [best, next] = range(support.length).sort((a, b) => support[b] - support[a]).map((i) => i + 1);
  const count = settings.linkage === "border" ? clustering.centers.length : 0;
  const wanted = Math.max(FEWEST_BRANCHES, Math.ceil(1.25 * Math.max(count, best ?? 0, next ?? 0)));
  const branches = splitTree(settings.rhoMin, amounts, (made) => made < Math.min(wanted, MOST_BRANCHES));
  const last = Math.max(branches.length, best ?? 1, next ?? 1, count);

  const { clientWidth, clientHeight } = byId("tree");
  const frame = { left: 58, right: clientWidth - 14, top: 0.66 * clientHeight - 20, bottom: clientHeight - 42 };
  const axis = last <= MOST_EVENLY_SPACED ? linearAxis("", 0, last) : logAxis("", 1, last);
  const x = (clusters) => frame.left + axis.fraction(clusters - 0.5) * (frame.right - frame.left);
  countAt = (pixel) => Math.min(last, Math.max(1, Math.round(axis.value((pixel - frame.left) / (frame.right - frame.left)) + 0.5)));

  svg.replaceChildren();
  byId("thinned").hidden = branches.length <= MOST_DRAWN;
  const labelOf = (leaf) => (count ? clustering.labelOfNode[leaf] : -1);
  const paths = new Map();
  for (const { leaf, from, to, y, fork, share } of layOutTree(branches, amounts.sizes)) {
    const label = to > count ? labelOf(leaf) : -1;
    const height = (fraction) => 18 + fraction * (frame.top - 34);
    const stroke = label < 0 ? "var(--plain)" : cssColour(colours[label]);
    const key = [stroke, Math.round(2 + 12 * Math.sqrt(share)) / 2, chosen === null || label === chosen ? 1 : FADED].join();
    paths.set(key, `${paths.get(key) ?? ""}M${x(from - 0.5)} ${height(fork)}V${height(y)}H${x(to - 0.5)}`);
  }
  for (const [key, d] of paths) {
    const [stroke, width, opacity] = key.split(",");
    Object.assign(addElement(svg, "path", { class: "branch", d }).style, { stroke, strokeWidth: width, opacity });
  }
  const ticks = axis.ticks(0, last, (frame.right - frame.left) / 40).filter(({ value }) => value >= 1 && value % 1 === 0);
  drawSupport(svg, frame, x, ticks, support.slice(0, last), best, next);
  if (count) {
    addElement(svg, "path", { class: "cut-line", d: `M${x(count)} 14V${frame.bottom}` });
    addElement(svg, "text", { class: "cut-name", x: Math.min(x(count), frame.right - 10), y: 10 }, "this cut");
  }
  for (const [id, value] of [["best-count", best], ["next-count", next]]) {
    byId(id).parentElement.hidden = value === undefined;
    byId(id).value = value;
    byId(id).textContent = value && counted(value, "cluster");
  }
}

// Return the tree's lines. Each leaves its `fork` and runs at height `y`, between two counts.
function layOutTree(branches, sizes) {
  const weights = sumsBy(treetop.pieces(branches.map(({ leaf }) => leaf)), sizes, branches.length);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const lines = new Map(branches.map(({ leaf }, i) => [leaf, { leaf, to: branches.length + 1, share: weights[i] / total }]));
  const forks = branches.map(({ leaf, from }, i) => ({ leaf, from, count: i + 1 })).slice(1);

  const shares = new Map([...lines].map(([leaf, { share }]) => [leaf, share]));
  for (const { leaf, from } of forks.slice().reverse()) shares.set(from, shares.get(from) + shares.get(leaf));
  const tooThin = [...shares.values()].sort((a, b) => b - a)[MOST_DRAWN] ?? -1;
  // A new branch goes right beside the one that it leaves, so that no lines cross.
  const order = branches.length ? [0] : [];
  for (const { leaf, from } of forks) if (shares.get(leaf) > tooThin) order.splice(order.indexOf(from) + 1, 0, leaf);
  order.forEach((leaf, place) => (lines.get(leaf).y = (place + 0.5) / order.length));

  const finished = [];
  for (const { leaf, from, count } of forks.reverse()) {
    const [parted, kept] = [lines.get(leaf), lines.get(from)];
    const share = parted.share + kept.share;
    if (parted.y === undefined) {
      kept.share = share;
      continue;
    }
    const fork = (parted.y + kept.y) / 2;
    finished.push({ ...parted, from: count, fork }, { ...kept, from: count, fork });
    lines.set(from, { leaf: from, to: count, y: fork, share });
  }
  return order.length ? [...finished, { ...lines.get(0), from: 1, fork: lines.get(0).y }] : [];
}

function drawSupport(svg, frame, x, ticks, support, best, next) {
  const [low, high] = [Math.min(0, ...support), Math.max(1, ...support)];
  const y = (score) => frame.bottom - 6 - ((score - low) / (high - low)) * (frame.bottom - frame.top - 12);
  drawAxes(
    svg,
    frame,
    { name: "number of clusters", ticks: ticks.map(({ value, text }) => ({ text, at: x(value) })) },
    { name: "support", ticks: evenTicks(low, high, (high - low) / 4).map(({ value, text }) => ({ text, at: y(value) })) },
  );
  const spots = support.map((score, i) => `${x(i + 1)} ${y(score)}`);
  if (spots.length > 1) addElement(svg, "path", { class: "support", d: `M${spots.slice(1).join("L")}` });
  const dotted = range(spots.length <= MOST_EVENLY_SPACED ? spots.length : 1).map((i) => i + 1);
  for (const [kind, r, counts] of [["score", 2.5, dotted], ["next", 4.5, [next]], ["best", 5, [best]]]) {
    for (const count of counts.filter(Boolean)) addElement(svg, "circle", { class: kind, cx: x(count), cy: y(support[count - 1]), r });
  }
}
