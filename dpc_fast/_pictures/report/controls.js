// What each control does, and the start of the page.

const on = (id, type, listener) => byId(id).addEventListener(type, listener);

function connectCut() {
  const setters = {
    rhoMin: (rhoMin) => change({ rhoMin }),
    deltaMin: (deltaMin) => change({ rule: "delta", deltaMin }),
    count: (count) => change({ rule: "count", count }),
    low: (low) => change({ rule: "range", low, high: asked().high }),
    high: (high) => change({ rule: "range", high, low: asked().low }),
    maxSize: (size) => change({ maxSize: fields.maxSize.value === "" ? Infinity : size }),
  };
  for (const [name, field] of Object.entries(fields))
    field.addEventListener("input", () => setters[name](field.valueAsNumber));
  for (const [name, line] of Object.entries(LINES)) connectLine(name, line, setters[name]);
  on("fewer", "click", () => setters.count(Math.max(1, Math.ceil(asked().count) - 1 || 1)));
  on("more", "click", () => setters.count(Math.max(1, Math.floor(asked().count) + 1 || 1)));
  on("by-hand", "click", () => {
    change(
      state.settings.rule === "centers"
        ? { rule: "count" }
        : { rule: "centers", centers: state.clustering.heads },
    );
  });
  on("linkage", "change", ({ target: { value: linkage } }) => {
    // The menu itself says that the linkage changes, so only a change of rule needs a word.
    if (state.settings.rule === "count") apply({ ...state.settings, linkage });
    else change(linkage === state.settings.linkage ? {} : { rule: "count", linkage });
  });
  on("noise", "change", ({ target }) => change({ noise: target.checked }));
  on("reset", "click", reset);
  on("accept", "click", () => apply(state.offer.settings));
  on("decline", "click", dropOffer);
  addEventListener("keydown", (event) => {
    const isOwnKey = event.target !== offerCameFrom && event.target.matches("button, select, a");
    if (event.key === "Enter" && state.offer && !event.repeat && !isOwnKey) {
      event.preventDefault();
      apply(state.offer.settings);
    }
    if (event.key === "Escape") state.offer ? dropOffer() : choose(null);
  });
}

function connectTree() {
  byId("linkage").options[0].disabled = !FACTS.hasTree;
  const cutAt = (count) => count && change({ rule: "count", linkage: "border", count });
  on("tree", "click", ({ clientX }) => cutAt(countAt(clientX - byId("tree").getBoundingClientRect().left)));
  on("counts", "click", ({ target }) => cutAt(Number(target.value)));
}

function connectViews() {
  charts.forEach(connectPointing);
  for (const id of ["log-rho", "log-delta"]) {
    on(id, "change", () => {
      setGraphAxes();
      drawChartsSoon();
    });
  }
  on("menus", "change", ({ target }) => {
    target.id.endsWith("-axis") ? setPointAxes() : setColouring();
    state.colours = chooseColours(state.clustering, pointsChart); // Others may touch now.
    draw();
  });
  on("table", "click", ({ target }) => {
    const label = Number(target.closest("tbody tr")?.dataset.label);
    if (!Number.isNaN(label)) choose(label === state.chosen ? null : label);
  });
  on("find", "input", ({ target: { valueAsNumber: label } }) => {
    choose(table.entries.some((entry) => entry.label === label) ? label : null);
  });
  on("zoom-to-choice", "click", () => {
    zoomToCluster(state.clustering, state.chosen);
    drawChartsSoon();
  });
  on("clear-choice", "click", () => choose(null));
  darkScheme.addEventListener("change", draw);
  addEventListener("resize", () => {
    for (const chart of charts) chart.isPlaced = false;
    draw();
    placeLines(asked());
  });
}

setUpCharts();
setUpTable(() => drawTable(state));
explainRun();
applyFacts();
connectCut();
connectTree();
connectViews();
on("copy", "click", copyCommand);
on("download", "click", () => downloadLabels(state.clustering));
document.body.classList.remove("loading");
reset();

// For the browser's console, the tests and the benchmark.
window.report = { state, cut, commandFor, rowOf, graphChart, pointsChart };
