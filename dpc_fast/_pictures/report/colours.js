// Clusters that touch never share a colour. Apart from that, a center keeps its colour from cut to cut.

const darkScheme = matchMedia("(prefers-color-scheme: dark)");
const { preference, likeness } = data.colours;
const GOLDEN_ANGLE = 137.508;

let colourOfCenter = new Map();

// Return a number for each cluster: a place in the palette, or past its end if too many touch.
// `findPairs` gives the neighbouring points. It is slow at first, and few clusters do not need it.
function chooseColours(clustering, findPairs) {
  const { centers, sizes } = clustering;
  const labels = range(centers.length);
  const isFew = centers.length <= preference.length;
  const touching = isFew ? labels.map(() => labels) : touchingClusters(clustering, findPairs());
  const isNew = (label) => !colourOfCenter.has(centers[label]);
  const turns = labels.slice().sort((a, b) => isNew(a) - isNew(b) || (isFew ? a - b : sizes[b] - sizes[a]));
  const colours = labels.map(() => -1);
  const uses = preference.map(() => 0);
  for (const label of turns) {
    const taken = new Set();
    for (const other of touching[label]) taken.add(colours[other]);
    let colour = colourOfCenter.get(centers[label]);
    if (!(colour < preference.length) || taken.has(colour)) colour = freeColour(taken, uses, isFew);
    colours[label] = colour;
    if (colour < uses.length) uses[colour] += 1;
  }
  colourOfCenter = new Map(centers.map((center, label) => [center, colours[label]]));
  return colours;
}

// The colour least like those that are taken, and then the least used.
function freeColour(taken, uses, isFew) {
  let [best, leastClash] = [preference.length, Infinity];
  while (taken.has(best)) best += 1;
  for (const colour of preference) {
    if (taken.has(colour)) continue;
    if (isFew) return colour; // as in the plots
    let clash = uses[colour] / (1 + uses[colour]) / 10;
    for (const other of taken) clash += likeness[colour][other] ?? 0;
    if (clash < leastClash) [best, leastClash] = [colour, clash];
  }
  return best;
}

// A colour's number as "#rrggbb".
function cssColour(colour) {
  const palette = data.colours[darkScheme.matches ? "dark" : "light"];
  if (colour < palette.length) return palette[colour];
  const extra = colour - palette.length;
  const [middle, swing] = [(darkScheme.matches ? 150 : 110) + 18 * (extra % 3), 65];
  const channel = (offset) =>
    middle + swing * Math.cos(((30 + extra * GOLDEN_ANGLE - offset) * Math.PI) / 180);
  return `#${[0, 120, 240].map((offset) => Math.round(channel(offset)).toString(16)).join("")}`;
}

// The colours of page.css that a canvas needs.
function readTheme() {
  const style = getComputedStyle(document.documentElement);
  const names = ["ink", "paper", "plain", "noise"];
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
}

// A "#rrggbb" colour as one pixel of an ImageData.
function pixelOf(colour, opacity = 1) {
  const rgb = parseInt(colour.slice(1), 16);
  return ((rgb >> 16) | (rgb & 0xff00) | ((rgb & 0xff) << 16) | (Math.round(255 * opacity) << 24)) >>> 0;
}
