// What a page says of itself and of its run, whatever the cut.

// An element of page.html names one of these in `data-if`, `data-unless` or `data-text`.
const FACTS = {
  isSample,
  isWeighted: data.isWeighted,
  hasTree: treetops.length > 0,
  hasView: data.view !== null,
  hasBackground: data.leftOut !== null,
  hasHalo: data.fixed.halo,
  hasMoreAxes: data.view?.width > 2,
  canFade: data.sureness !== null,
  lacksColumns: data.view?.width > columns.length,
  columns: columns.length,
  allColumns: spellCount(data.view?.width ?? 0),
  points: spellCount(data.n),
  sampled: spellCount(sum(sampled)),
  leastSize: data.leastSize,
  exported: data.command ? "command" : "Python call",
  wayToAllLabels: data.command ? `The command writes them all to ${data.output}` : "The call gives them all",
};

function applyFacts() {
  for (const part of document.querySelectorAll("[data-if]")) part.hidden = !FACTS[part.dataset.if];
  for (const part of document.querySelectorAll("[data-unless]")) part.hidden = FACTS[part.dataset.unless];
  for (const part of document.querySelectorAll("[data-text]")) part.textContent = FACTS[part.dataset.text];
}

// The warnings of the run, and the rows that it could not cluster.
function explainRun() {
  const lost = data.tableRows - data.n;
  const first = range(Math.min(lost, 10)).map((i) => {
    const name = naming && shortened(cellOf(naming, rho.length + i));
    return `row ${data.dropped[i]}${name ? ` (${name})` : ""}`;
  });
  const lines = [
    ...data.warnings.map((warning) => `Warning: ${warning}`),
    lost && `${counted(lost, "row")} not clustered, counting from 0: ${first.join(", ")}${lost > 10 ? ", …" : "."}`,
    data.textsLeftOut && `The page had no room for: ${data.textsLeftOut}.`,
  ];
  for (const line of lines.filter(Boolean)) addElement(byId("notices"), "li", {}, line);
}
