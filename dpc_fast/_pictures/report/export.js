// The two ways to take a cut away: its command or Python call, and a file of labels.

// The arguments of a cut, as pairs of a name and a value.
function optionsFor(settings) {
  const { linkage, rule, rhoMin, count, low, high, deltaMin, noise, maxSize } = settings;
  // The option needs a row, even where all are noise.
  const rows = () =>
    (rhoMin > rho[0] ? [0] : givenCenters(settings)).map((point) => rowOf[point]).sort((a, b) => a - b);
  return [
    // Left to itself, a cut takes the border linkage for fewer clusters than there are roots.
    (linkage === "border" || (rule === "count" && roots.length > 1)) && ["linkage", linkage],
    rhoMin > 0 && ["rho_min", rhoMin],
    rule === "count" && ["n_clusters", count],
    rule === "range" && ["n_clusters", [low, high]],
    rule === "delta" && ["delta_min", deltaMin],
    rule === "centers" && ["centers", rows()],
    maxSize < Infinity && ["max_cluster_size", maxSize],
    noise && ["noise", true],
    ...Object.entries(data.fixed),
  ].filter(Boolean);
}

function commandFor(settings) {
  const spell = (name, value) => (value === Infinity ? "inf" : [value].flat().join(name === "centers" ? "," : "-"));
  const asFlag = ([name, value]) => `--${name.replaceAll("_", "-")}${value === true ? "" : ` ${spell(name, value)}`}`;
  const asKeyword = ([name, value]) =>
    `${name}=${{ true: "True", false: "False", Infinity: 'float("inf")' }[value] ?? JSON.stringify(value)}`;
  const options = optionsFor(settings);
  if (!data.command) return `labels = model.graph_.cut(${options.map(asKeyword).join(", ")}).labels`;
  return [data.command, ...options.map(asFlag), `-o ${data.output}`].join(" ");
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

// As the command writes a cell: with an apostrophe if a spreadsheet would run it.
function safeCell(text) {
  const cell = /^\s*[=+\-@]/.test(text) && !/^[-+]?\d+(\.\d+)?$/.test(text) ? `'${text}` : text;
  return /[",;\t\n\r]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

function downloadLabels({ labels }) {
  const byRow = new Array(data.tableRows);
  [...rowOf, ...data.dropped].forEach((row, point) => {
    byRow[row] = (naming ? `${safeCell(cellOf(naming, point))},` : "") + (labels[point] ?? "");
  });
  const title = naming && (["row", "cluster"].includes(naming.name) ? "name" : safeCell(naming.name));
  const header = naming ? `row,${title},cluster\n` : "row,cluster\n";
  const text = header + byRow.map((cells, row) => `${row},${cells}\n`).join("");
  const mark = /[^\0-\x7f]/.test(text) ? "\ufeff" : ""; // or Excel takes UTF-8 for a code page
  const href = URL.createObjectURL(new Blob([mark, text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: "labels.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
