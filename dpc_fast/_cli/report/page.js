// Connects the controls to the cut and the panels.

const KEY_STEPS = {
  ArrowRight: 0.01, ArrowUp: 0.01, ArrowLeft: -0.01, ArrowDown: -0.01,
  PageUp: 0.1, PageDown: -0.1, Home: -1, End: 1,
};
const inputs = { rhoMin: byId("rho-min"), deltaMin: byId("delta-min"), count: byId("n-clusters") };

let settings; // what the controls ask for
let shown = null; // the last cut that could be made
let colours = [];
let charts;

function change(changes, typedIn = null) {
  // The labels that came with the page hold only for the settings that made them.
  if (settings.rule === "given") settings.rule = "count";
  Object.assign(settings, changes);
  if (settings.rule === "delta") settings.linkage = "dependent";
  update(typedIn);
}

function update(typedIn = null) {
  let refusal = null;
  try {
    shown = cut(settings);
    colours = chooseColours(shown);
    if (settings.rule !== "count" && shown.centers.length) settings.count = shown.centers.length;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    refusal = error;
  }
  const allNoise = `Every point is noise: rho_min is above the highest density, ${rho[0]}.`;
  byId("message").textContent = refusal?.message ?? (shown.centers.length ? "" : allNoise);
  byId("command").textContent = !refusal || refusal instanceof BeyondSample ? command() : "";
  byId("copy").textContent = "Copy";
  document.body.classList.toggle("refused", refusal !== null);
  for (const [name, input] of Object.entries(inputs)) {
    const unset = name === "deltaMin" && settings.rule !== "delta";
    if (input !== typedIn) input.value = unset || !Number.isFinite(settings[name]) ? "" : settings[name];
  }
  byId("linkage").value = settings.linkage;
  byId("dropped").hidden = settings.rule === "given" || !data.start.flags?.includes("--min-cluster-size");
  inputs.deltaMin.placeholder = settings.rule === "delta" && settings.deltaMin > 0 ? "∞" : "not used";
  inputs.deltaMin.classList.toggle("follows", settings.rule !== "delta");
  inputs.count.classList.toggle("follows", settings.rule !== "count");
  draw();
}

function command() {
  const spell = (value) => (value === Infinity ? "inf" : value);
  if (settings.rule === "given") return [data.command, ...data.start.flags].join(" ");
  const rule = settings.rule === "delta" ? `--delta-min ${spell(settings.deltaMin)}` : `--n-clusters ${settings.count}`;
  const linkage = settings.linkage === "border" ? " --linkage border" : "";
  return `${data.command}${linkage} --rho-min ${spell(settings.rhoMin)} ${rule}`;
}

function draw() {
  const current = document.body.classList.contains("refused") ? [] : shown.centers;
  drawGraph(charts.graph, settings.rhoMin, current, colours);
  placeHandles(charts.graph);
  if (!shown) return;
  if (charts.clusters) drawClusters(charts.clusters, shown, colours);
  listSizes(shown, colours);
}

function layOut() {
  const clusters = clustersChart(); // first, since its shape divides the page
  charts = { graph: graphChart(), clusters };
}

// Where a threshold's line stands. Unless delta_min is in use, it waits at the lowest center.
function thresholdOf(name) {
  if (name === "rhoMin" || settings.rule === "delta") return Math.max(0, settings[name]) || 0;
  return (shown?.centers ?? []).reduce((least, center) => Math.min(least, delta[center]), Infinity);
}

function placeHandles(chart) {
  const [rhoMin, deltaMin] = [thresholdOf("rhoMin"), thresholdOf("deltaMin")];
  const { left, top, width, height, gap } = chart;
  const place = (handle, box, value, axis) => {
    for (const [side, pixels] of Object.entries(box)) handle.style[side] = `${pixels}px`;
    handle.setAttribute("aria-valuemax", axis.value(1));
    handle.setAttribute("aria-valuenow", Math.min(value, axis.value(1)));
  };
  const upright = { left: chart.x(rhoMin), top: top - 6, height: height + gap + 6 };
  const level = { top: chart.y(deltaMin), left: left - gap, width: width + 2 * gap };
  place(byId("rho-handle"), upright, rhoMin, chart.xAxis);
  place(byId("delta-handle"), level, deltaMin, chart.yAxis);
  byId("delta-handle").classList.toggle("follows", settings.rule !== "delta");
}

// The round number nearest to a place on an axis: it reads well, and has exact sizes.
function thresholdAt(name, axis, fraction) {
  const value = axis.value(Math.min(1, Math.max(name === "rhoMin" ? 0 : 0.002, fraction)));
  if (name === "deltaMin") return Number(value.toPrecision(3));
  const round = Number(value.toPrecision(tally ? 2 : 3));
  return data.counted ? Math.round(round) : round;
}

function connectHandle(handle, name, axisName, fractionAt) {
  const axis = () => charts.graph[axisName];
  const set = (value) => change(name === "rhoMin" ? { rhoMin: value } : { rule: "delta", deltaMin: value });
  handle.addEventListener("pointerdown", (press) => {
    // Measured from where it was gripped, so that the line does not jump.
    const grip = Math.min(1, axis().fraction(thresholdOf(name))) - fractionAt(press);
    handle.setPointerCapture(press.pointerId);
    handle.onpointermove = (move) => set(thresholdAt(name, axis(), fractionAt(move) + grip));
  });
  handle.addEventListener("lostpointercapture", () => (handle.onpointermove = null));
  handle.addEventListener("keydown", (event) => {
    const step = KEY_STEPS[event.key];
    if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const from = thresholdOf(name);
    const start = Math.min(1, axis().fraction(from));
    // Go on until rounding no longer undoes the step.
    for (let fraction = start + step; Math.abs(fraction - start) <= 1; fraction += step) {
      const value = thresholdAt(name, axis(), fraction);
      if ((value - from) * step > 0) return set(value);
    }
  });
}

function connectControls() {
  const rules = { rhoMin: {}, deltaMin: { rule: "delta" }, count: { rule: "count" } };
  for (const [name, input] of Object.entries(inputs)) {
    input.addEventListener("input", () => change({ ...rules[name], [name]: input.valueAsNumber }, input));
  }
  const corner = () => byId("graph").getBoundingClientRect();
  connectHandle(byId("rho-handle"), "rhoMin", "xAxis", (event) => {
    return (event.clientX - corner().left - charts.graph.left) / charts.graph.width;
  });
  connectHandle(byId("delta-handle"), "deltaMin", "yAxis", (event) => {
    return 1 - (event.clientY - corner().top - charts.graph.top) / charts.graph.height;
  });
  byId("linkage").parentElement.hidden = !treetop;
  byId("linkage").addEventListener("change", ({ target }) => change({ rule: "count", linkage: target.value }));
  byId("reset").addEventListener("click", reset);
  byId("copy").addEventListener("click", copyCommand);
  const redraw = () => {
    layOut();
    draw();
  };
  [byId("log-rho"), byId("log-delta")].forEach((box, i) => {
    box.checked = data.scales[i].log;
    box.addEventListener("change", redraw);
  });
  new ResizeObserver(redraw).observe(byId("graph"));
}

async function copyCommand() {
  getSelection().selectAllChildren(byId("command"));
  try {
    await navigator.clipboard.writeText(byId("command").textContent);
    byId("copy").textContent = "Copied";
  } catch {
    byId("copy").textContent = "Selected"; // The browser keeps the clipboard to the user's keys.
  }
}

function reset() {
  settings = { ...firstSettings };
  resetColours();
  update();
}

explainSampling();
connectControls();
layOut();
reset();
