// What the page shows, and how that changes.

const RULES = {
  count: "Choosing the number of clusters",
  range: "Taking the best supported number in a range",
  delta: "Taking every peak above delta_min as a center",
  centers: "Choosing the centers by hand",
};
const FIELD_IDS = { rhoMin: "rho-min", deltaMin: "delta-min", count: "n-clusters", low: "low", high: "high", maxSize: "max-size" };
const fields = Object.fromEntries(Object.entries(FIELD_IDS).map(([name, id]) => [name, byId(id)]));

const state = {
  settings: null, // what the command says
  refusal: null, // why the page does not show that cut, if it does not
  clustering: allNoise, // the last cut that could be made
  colours: [],
  chosen: null, // the label that is highlighted
  offer: null, // settings with another rule, which wait for the user's word
};

const asked = () => state.offer?.settings ?? state.settings;
let offerCameFrom = null; // the control that gets the focus back
let isDrawDue = false;

// Every control comes here. One that would change the rule or the linkage only makes an offer.
function change(changes, action) {
  const now = state.settings;
  const settings = { ...now, ...changes };
  if (settings.rule !== "count") settings.linkage = settings.rule === "range" ? "border" : "dependent";
  if (settings.linkage === now.linkage && (settings.rule === now.rule || now.linkage === "border")) return apply(settings);
  const outcome = cut(settings);
  const count = ({ centers }) => counted(centers.length, "cluster");
  const result =
    outcome instanceof Refusal
      ? outcome.message
      : `${count(state.clustering)} would become ${count(outcome)}.`;
  const moves = settings.linkage !== now.linkage ? " Other points may change their cluster too." : "";
  state.offer = { settings, text: `${action ?? RULES[settings.rule]}: ${result}${moves}` };
  showControls();
}

function dropOffer() {
  state.offer = null;
  showControls();
}

function apply(settings) {
  const outcome = cut(settings);
  Object.assign(state, { settings, offer: null, refusal: outcome instanceof Refusal ? outcome : null });
  if (!state.refusal) {
    // The highlight stays with its center, whose number may have changed.
    const center = state.clustering.centers[state.chosen];
    state.chosen = outcome.centers.includes(center) ? outcome.labels[center] : null;
    state.clustering = outcome;
    state.colours = chooseColours(outcome, pointsChart);
    if (settings.rule !== "count") settings.count = outcome.centers.length || 1;
    fillTable(outcome);
    turnTo(state.chosen);
  }
  draw();
  for (const chart of charts) showTip(chart, null); // It may name a cluster that is gone.
  const { centers, sizes, exact } = state.clustering;
  const noise =
    noiseIn(sizes) > 0 ? `, and ${exact ? "" : "about "}${counted(noiseIn(sizes), "noise point")}` : "";
  byId("summary").textContent = state.refusal
    ? "No cut is shown"
    : counted(centers.length, "cluster") + noise;
  byId("command").textContent =
    !state.refusal || state.refusal instanceof BeyondPage ? commandFor(settings) : "";
  byId("copy").textContent = "Copy";
  document.body.classList.toggle("refused", state.refusal !== null);
  showControls();
}

// The page knows how sure each label is only for the cut that it opens on.
const firstLabels = cut({ ...firstSettings }).labels;
const isFirstCut = ({ labels }) => Boolean(firstLabels?.every((label, point) => label === labels[point]));

function choose(label) {
  state.chosen = label;
  turnTo(label);
  draw();
  dropOffer();
}

function say(text) {
  byId("message").textContent = text;
}

function remark() {
  const { refusal, clustering, settings } = state;
  if (refusal) return refusal.message;
  if (settings.rhoMin > rho[0])
    return `Every point is noise: rho_min is above the highest density, ${rho[0]}.`;
  if (!clustering.centers.length) return "Every point is noise: no cluster reaches min_cluster_size.";
  return clustering.exact ? "" : "The sizes are estimates. A rounder rho_min gives exact counts.";
}

// The controls show what is on offer, so that it can be adjusted before it is taken.
function showControls() {
  const { offer, chosen, clustering } = state;
  const settings = asked();
  for (const [name, field] of Object.entries(fields)) {
    const value = name === "deltaMin" && settings.rule !== "delta" ? NaN : settings[name];
    if (!Object.is(field.valueAsNumber, value)) field.value = Number.isFinite(value) ? value : "";
  }
  fields.deltaMin.placeholder = settings.rule === "delta" && settings.deltaMin > 0 ? "∞" : "not used";
  byId("linkage").value = settings.linkage;
  byId("noise").checked = settings.noise;
  byId("fade").disabled = !isFirstCut(clustering);
  byId("by-hand").setAttribute("aria-pressed", state.settings.rule === "centers");
  document.body.dataset.rule = state.settings.rule;
  if (!offer && byId("offer").contains(document.activeElement)) offerCameFrom?.focus({ preventScroll: true });
  if (offer && !byId("offer").contains(document.activeElement)) offerCameFrom = document.activeElement;
  byId("offer").hidden = !offer;
  byId("download").disabled = Boolean(offer || state.refusal); // The controls do not show its cut.
  byId("offer-text").textContent = offer?.text ?? "";
  say(remark());
  placeLines(settings);

  if (byId("find") !== document.activeElement) byId("find").value = chosen ?? "";
  byId("choice").hidden = chosen === null;
  const size = clustering.sizes[chosen] ?? noiseIn(clustering.sizes);
  byId("choice-text").textContent =
    `${chosen < 0 ? "Noise" : `Cluster ${chosen}`}: ${clustering.exact ? "" : "about "}${counted(size, "point")}`;
}

function draw() {
  if (treetops.length && !state.refusal) drawTree(state); // first, since it measures the page
  drawCharts(state);
  drawTable(state);
}

// A wheel or a drag can send many events between two frames.
function drawChartsSoon() {
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    drawCharts(state);
    placeLines(asked());
  });
}

function reset() {
  colourOfCenter.clear();
  state.chosen = null;
  apply({ ...firstSettings });
}
