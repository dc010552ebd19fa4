// DecisionGraph.cut, with the same results and the same refusals.

const givenRows = new Set(data.start.rows);
const firstSettings = {
  ...data.start,
  rhoMin: Number(data.start.rhoMin),
  deltaMin: Number(data.start.deltaMin),
  maxSize: Number(data.start.maxSize),
  centers: range(data.plausible).filter((point) => givenRows.has(rowOf[point])),
};
const allNoise = {
  heads: [],
  centers: [],
  labels: new Int32Array(rho.length).fill(-1),
  sizes: [],
  exact: true,
};

// Return the clustering, or else the reason why there is none.
function cut(settings) {
  try {
    checkSettings(settings);
    if (settings.rhoMin > rho[0]) return allNoise;
    return settings.linkage === "border" ? cutBorder(settings) : cutDependent(settings);
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

function checkSettings({ rule, rhoMin, deltaMin, count, low, high, maxSize = Infinity }) {
  const isCount = (value) => Number.isSafeInteger(value) && value >= 1;
  if (maxSize !== Infinity && !(isCount(maxSize) && maxSize >= (data.leastSize ?? 1)))
    throw new Refusal(`The largest size must be a whole number, ${data.leastSize ?? 1} or more.`);
  if (rule === "range" && !(isCount(low) && isCount(high) && low <= high))
    throw new Refusal("A range needs two whole numbers, from 1 up, with the lower first.");
  if (!(rhoMin >= 0)) throw new Refusal("rho_min must be a number, 0 or more.");
  if (rule === "count" && !isCount(count)) {
    throw new Refusal("The number of clusters must be a whole number, 1 or more.");
  }
  if (rule === "delta" && !(deltaMin > 0)) throw new Refusal("delta_min must be a positive number.");
  if (rule === "delta" && data.algorithm === "approx" && deltaMin <= data.dCut) {
    throw new Refusal(
      `delta_min must be above d_cut, ${data.dCut}: Approx-DPC does not compute smaller deltas.`,
    );
  }
}
