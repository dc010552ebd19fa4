// The top of the border linkage's tree, over the support for each number of clusters.
// Both have that number as their axis, so a line at a count crosses so many branches.

const FEWEST_BRANCHES = 10;
const MOST_BRANCHES = 2000;
const MOST_EVENLY_SPACED = 60; // counts; more get a logarithmic axis
const MOST_DRAWN = 120; // branches; thinner ones would only blot the picture

let countAt = () => null; // from a pixel of the picture as it stands

function drawTree({ settings, clustering, colours, chosen }) {
  const svg = byId("tree").querySelector("svg");
  const treetop = treetopFor(settings);
  const amounts = treetop.amounts(settings.rhoMin);
  // A greatest size splits out of turn, so the picture is of the tree without it.
  const plain = { ...settings, maxSize: Infinity };
  const support = supportByCount(plain, amounts);
  const isAsRun = ["rhoMin", "maxSize"].every((name) => settings[name] === firstSettings[name]);
  const likely = isAsRun ? treetop.likely : support.length ? [support.indexOf(Math.max(...support)) + 1] : [];
  const count = settings.linkage === "border" && settings.maxSize === Infinity ? clustering.centers.length : 0;
  const wanted = Math.max(FEWEST_BRANCHES, Math.ceil(1.25 * Math.max(count, ...likely)));
  const branches = splitTree(plain, amounts, (made) => made < Math.min(wanted, MOST_BRANCHES));
  const last = Math.max(branches.length, 1, count, ...likely);

  const { clientWidth, clientHeight } = byId("tree");
  const frame = {
    left: 58,
    right: clientWidth - 14,
    top: 0.66 * clientHeight - 20,
    bottom: clientHeight - 42,
  };
  const width = frame.right - frame.left;
  const axis = last <= MOST_EVENLY_SPACED ? linearAxis("", 0, last) : logAxis("", 1, last);
  const x = (clusters) => frame.left + axis.fraction(clusters - 0.5) * width;
  countAt = (pixel) => Math.min(last, Math.max(1, Math.ceil(axis.value((pixel - frame.left) / width))));
  const y = (fraction) => 18 + fraction * (frame.top - 34);
  const ticks = axis.ticks(0, last, width / 40).filter(({ value }) => value >= 1 && value % 1 === 0);

  svg.replaceChildren();
  const labelOf = ({ leaf, to }) => (count && to > count ? clustering.labelOfNode[leaf] : -1);
  const lines = layOutTree(treetop, branches, amounts.sizes).map((line) => ({ ...line, label: labelOf(line) }));
  drawBranches(svg, lines, x, y, colours, chosen);
  drawSupport(svg, frame, x, ticks, support.slice(0, last), likely);
  if (count) {
    const nameAt = Math.min(x(count), frame.right - 10);
    addElement(svg, "path", { class: "cut-line", d: `M${x(count)} 14V${frame.bottom}` });
    addElement(svg, "text", { class: "cut-name", x: nameAt, y: 10 }, "this cut");
  }
  byId("thinned").hidden = branches.length <= MOST_DRAWN;
  byId("counts").replaceChildren();
  likely.forEach((value, i) => {
    const entry = addElement(byId("counts"), "span");
    if (i < 2) addElement(entry, "i", { class: i ? "next" : "best" });
    entry.append(["Automatic ", "Also likely "][i] ?? "");
    addElement(entry, "button", { value }, counted(value, "cluster"));
  });
}

function drawBranches(svg, lines, x, y, colours, chosen) {
  for (const line of lines) {
    addElement(svg, "path", {
      class: "branch",
      d: `M${x(line.from - 0.5)} ${y(line.fork)}V${y(line.y)}H${x(line.to - 0.5)}`,
      stroke: line.label < 0 ? "currentColor" : cssColour(colours[line.label]),
      "stroke-width": 1 + 6 * Math.sqrt(line.share),
      "stroke-opacity": chosen === null || line.label === chosen ? 1 : FADED,
    });
  }
}

// `_lay_out` of tree.py. Each line leaves its `fork` and runs at height `y`, between two counts.
function layOutTree(treetop, branches, sizes) {
  if (!branches.length) return [];
  const pieceOf = treetop.pieces(branches.map(({ leaf }) => leaf));
  const source = branches.map(({ from }) => pieceOf[from]);
  const size = sumsBy(pieceOf, sizes, branches.length);
  const thickness = size.slice();
  for (let branch = branches.length - 1; branch > 0; branch--) thickness[source[branch]] += thickness[branch];
  const tooThin = thickness.slice().sort((a, b) => b - a)[MOST_DRAWN] ?? -1;
  // A new branch goes right beside the one that it leaves, so that no lines cross.
  const order = [0];
  for (let branch = 1; branch < branches.length; branch++)
    if (thickness[branch] > tooThin) order.splice(order.indexOf(source[branch]) + 1, 0, branch);
  const open = branches.map(({ leaf }) => ({ leaf, to: branches.length + 1 }));
  order.forEach((branch, place) => (open[branch].y = (place + 0.5) / order.length));

  const lines = [];
  const close = (branch, from, fork) => lines.push({ ...open[branch], from, fork, share: size[branch] / thickness[0] });
  for (let branch = branches.length - 1; branch > 0; branch--) {
    const kept = source[branch];
    if (open[branch].y !== undefined) {
      const fork = (open[branch].y + open[kept].y) / 2;
      for (const side of [branch, kept]) close(side, branch + 1, fork);
      Object.assign(open[kept], { to: branch + 1, y: fork });
    }
    size[kept] += size[branch];
  }
  close(0, 1, open[0].y);
  return lines;
}

function drawSupport(svg, frame, x, ticks, support, likely) {
  const [low, high] = [Math.min(0, ...support), Math.max(1, ...support)];
  const y = (score) => frame.bottom - 6 - ((score - low) / (high - low)) * (frame.bottom - frame.top - 12);
  const scores = evenTicks(low, high, (high - low) / 4);
  drawAxes(svg, frame, { name: "number of clusters", ticks, at: x }, { name: "support", ticks: scores, at: y });
  const spots = support.map((score, i) => `${x(i + 1)} ${y(score)}`);
  // One cluster is scored by another question, whether there are any, so no line leads to it.
  if (spots.length > 1) addElement(svg, "path", { class: "support", d: `M${spots.slice(1).join("L")}` });
  const addDot = (count, kind, r) =>
    addElement(svg, "circle", { class: kind, cx: x(count), cy: y(support[count - 1]), r });
  const dotted = support.length <= MOST_EVENLY_SPACED ? support.length : 1;
  for (let count = 1; count <= dotted; count++) addDot(count, "score", 2.5);
  likely.forEach((count, i) => count <= support.length && addDot(count, i ? "next" : "best", i ? 4.5 : 5));
}
