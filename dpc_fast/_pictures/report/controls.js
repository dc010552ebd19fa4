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
  connectHandle(byId("rho-handle"), "rhoMin", asked, setters.rhoMin);
  connectHandle(byId("delta-handle"), "deltaMin", asked, setters.deltaMin);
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
  byId("noise").parentElement.hidden = !data.leftOut;
  on("reset", "click", reset);
  on("accept", "click", acceptOffer);
  on("decline", "click", dropOffer);
  addEventListener("keydown", (event) => {
    const isOwnKey = event.target !== offerCameFrom && event.target.matches("button, select, a");
    if (event.key === "Enter" && state.offer && !event.repeat && !isOwnKey) {
      event.preventDefault();
      acceptOffer();
    }
    if (event.key === "Escape") state.offer ? dropOffer() : choose(null);
  });
  byId("least-size").hidden = !data.leastSize;
  byId("least-size").querySelector("b").textContent = data.leastSize;
}

function connectTree() {
  byId("tree-panel").hidden = byId("range-rule").hidden = byId("linkage").options[0].disabled = !treetops.length;
  byId("no-tree").hidden = treetops.length > 0;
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
  byId("zoom-to-choice").hidden = !pointsChart;
  darkScheme.addEventListener("change", draw);
  addEventListener("resize", () => {
    for (const chart of charts) chart.isPlaced = false;
    draw();
    placeHandles(asked());
  });
}

setUpCharts();
setUpTable(() => drawTable(state));
explainRun();
explainExport();
connectCut();
connectTree();
connectViews();
on("copy", "click", copyCommand);
on("download", "click", () => downloadLabels(state.clustering));
document.body.classList.remove("loading");
reset();

// For the browser's console, the tests and the benchmark.
window.report = { state, cut, commandFor, rowOf, graphChart, pointsChart };
