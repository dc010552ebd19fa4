// Colours as in colours.py, except that a center keeps its colour from cut to cut where it can.

const darkScheme = matchMedia("(prefers-color-scheme: dark)");
const { preference, grids } = data.colours;
const RAMP = ["#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#f0d225"];

let colourOfCenter = new Map();

// Return each cluster's place in the palette, given where a chart draws the points.
function chooseColours({ centers, labels }, chart) {
  const all = range(centers.length);
  const isFew = centers.length <= preference.length;
  const closeness = all.map(() => new Map(isFew ? all.map((other) => [other, 1]) : []));
  if (chart && !isFew) for (const side of grids) noteSharedCells(closeness, labels, chart, side);
  const former = centers.map((center) => colourOfCenter.get(center));
  const [colours, uses] = [all.map(() => -1), preference.map(() => 0)];
  for (const label of all.slice().sort((a, b) => (former[a] === undefined) - (former[b] === undefined))) {
    const clash = preference.map(() => 0);
    for (const [other, side] of closeness[label])
      if (colours[other] >= 0) clash[colours[other]] = Math.max(clash[colours[other]], side);
    const wear = (colour) => (colour === former[label] ? -1 : uses[colour]);
    colours[label] = preference.reduce((best, c) => ((clash[c] - clash[best] || wear(c) - wear(best)) < 0 ? c : best));
    uses[colours[label]] += 1;
  }
  colourOfCenter = new Map(centers.map((center, label) => [center, colours[label]]));
  return colours;
}

function noteSharedCells(closeness, labels, { xs, ys }, side) {
  const cells = new Array(side * side);
  const along = (fraction) => Math.min(side - 1, Math.floor(fraction * side));
  for (let point = 0; point < labels.length; point++) {
    const label = labels[point];
    const members = (cells[along(xs[point]) * side + along(ys[point])] ??= []);
    // More in one cell cannot all differ anyway.
    if (label < 0 || members.length === preference.length || members.includes(label)) continue;
    for (const other of members) {
      closeness[label].set(other, side);
      closeness[other].set(label, side);
    }
    members.push(label);
  }
}

const cssColour = (colour) => data.colours[darkScheme.matches ? "dark" : "light"][colour];

// Sort the points into as many groups as there are colours, by a column: by range if it has many
// numbers, and otherwise by its commonest values. The rest are -1.
function groupsBy({ values, levels, codes }) {
  const most = preference.length;
  if (!values && levels.length > most && levels.filter(isNumber).length >= levels.length - 1)
    values = Float64Array.from(codes, (code) => (isNumber(levels[code]) ? Number(levels[code]) : NaN));
  if (values) {
    const sorted = values.filter((value) => !Number.isNaN(value)).sort();
    const distinct = sorted.filter((value, i) => value !== sorted[i - 1]);
    const quantiles = range(RAMP.length).map((i) => sorted[Math.floor((i * sorted.length) / RAMP.length)]);
    const edges = [...(distinct.length <= RAMP.length ? distinct : new Set(quantiles))];
    return {
      groups: Int32Array.from(values.subarray(0, rho.length), (value) => edges.findLastIndex((edge) => edge <= value)),
      names: edges.map((edge) => (edges.length < distinct.length ? "from " : "") + spellNumber(edge, 6)),
      fillOf: (i) => RAMP[Math.round((i * (RAMP.length - 1)) / Math.max(1, edges.length - 1))],
    };
  }
  const counts = levels.map(() => 0);
  for (let point = 0; point < rho.length; point++) counts[codes[point]] += 1;
  const common = range(levels.length)
    .filter((code) => levels[code] && counts[code])
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, most);
  return {
    groups: Int32Array.from(codes.subarray(0, rho.length), (code) => common.indexOf(code)),
    names: common.map((code) => levels[code]),
    fillOf: (i) => cssColour(preference[i]),
  };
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
