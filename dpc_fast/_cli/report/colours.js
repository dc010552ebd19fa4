// A center keeps its colour from cut to cut. A new one takes the colour with least of it nearby.

const MOST_PLACED = 300;
const NEARBY = 1 / 32; // of the picture's width
const LANDMARKS = 1500;

const colourOfCenter = new Map();

function resetColours() {
  colourOfCenter.clear();
  for (const [center, colour] of data.colours.first) colourOfCenter.set(center, colour);
}

// Returns a CSS colour for each cluster.
function chooseColours({ centers, labels }) {
  const { palette, preference, likeness } = data.colours;
  const colours = centers.map((center) => colourOfCenter.get(center));
  const landmarks = spreadOver(labels, centers.slice(0, MOST_PLACED));
  let placed = 0;
  centers.forEach((_, label) => {
    if (colours[label] !== undefined) return;
    if (!places || placed++ >= MOST_PLACED) {
      colours[label] = unused(colours, label)[0] ?? preference[label % preference.length];
      return;
    }
    const own = landmarks.filter((point) => labels[point] === label);
    const nearby = palette.map(() => 0);
    for (const other of landmarks) {
      const colour = colours[labels[other]];
      if (colour !== undefined) for (const point of own) nearby[colour] += closeness(point, other);
    }
    const clash = (colour) => nearby.reduce((sum, much, i) => sum + much * likeness[colour][i], 0);
    const fresh = unused(colours, label);
    colours[label] = (fresh.length ? fresh : preference).reduce((a, b) => (clash(b) < clash(a) ? b : a));
  });
  // A half-typed threshold can make thousands of clusters, whose colours are not worth keeping.
  if (centers.length <= MOST_PLACED) {
    colourOfCenter.clear();
    centers.forEach((center, label) => colourOfCenter.set(center, colours[label]));
  }
  return colours.map((colour) => palette[colour]);
}

function unused(colours, label) {
  if (label >= MOST_PLACED) return [];
  const inUse = new Set(colours.slice(0, MOST_PLACED));
  return data.colours.preference.filter((colour) => !inUse.has(colour));
}

// Some points of each cluster, to stand for its shape.
function spreadOver(labels, centers) {
  const landmarks = centers.slice();
  const step = Math.ceil(labels.length / LANDMARKS);
  for (let point = 0; point < labels.length; point += step) {
    if (labels[point] >= 0 && sampled[point]) landmarks.push(point);
  }
  return landmarks;
}

function closeness(a, b) {
  const [x, y] = places;
  const reach = NEARBY * data.view.lastPlace;
  return 1 / (1 + ((x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2) / reach ** 2) ** 2;
}
