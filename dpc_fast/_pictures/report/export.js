// The two ways to take a cut away: its command, and a file of labels.

function commandFor(settings) {
  const { linkage, rule, rhoMin, count, deltaMin } = settings;
  const spell = (value) => (value === Infinity ? "inf" : value);
  // The flag needs a row, even where all are noise.
  const rows = () =>
    (rhoMin > rho[0] ? [0] : givenCenters(settings)).map((point) => rowOf[point]).sort((a, b) => a - b);
  return [
    data.command,
    // Left to itself, the command takes the border linkage for fewer clusters than there are roots.
    (linkage === "border" || (rule === "count" && roots.length > 1)) && `--linkage ${linkage}`,
    rhoMin > 0 && `--rho-min ${spell(rhoMin)}`,
    rule === "count" && `--n-clusters ${count}`,
    rule === "delta" && `--delta-min ${spell(deltaMin)}`,
    rule === "centers" && `--centers ${rows().join(",")}`,
    data.leastSize && `--min-cluster-size ${data.leastSize}`,
    data.halo && "--halo",
    `-o ${data.output}`,
  ]
    .filter(Boolean)
    .join(" ");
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
  const byRow = new Array(data.tableRows).fill(data.names ? "," : ""); // a row that is no point
  labels.forEach((label, point) => {
    byRow[rowOf[point]] = data.names ? `${safeCell(data.names[point])},${label}` : label;
  });
  const header = data.names ? "row,point,cluster\n" : "row,cluster\n";
  const text = header + byRow.map((cells, row) => `${row},${cells}\n`).join("");
  const mark = /[^\0-\x7f]/.test(text) ? "\ufeff" : ""; // or Excel takes UTF-8 for a code page
  const href = URL.createObjectURL(new Blob([mark, text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: "labels.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function explainExport() {
  const drawn = spellCount(sampled.reduce((sum, flag) => sum + flag, 0));
  byId("download").hidden = isSample;
  byId("no-download").hidden = !isSample;
  byId("export-note").textContent = [
    isSample
      ? `This page holds a random sample of ${drawn} of the ${spellCount(data.n)} points, so it has no labels to ` +
        `download. The command writes them all to ${data.output}.`
      : "It gives the same clusters as Download labels, which has each row's number, from 0, and its " +
        "cluster; noise is −1.",
    data.halo && "Only the command finds the halo.",
  ]
    .filter(Boolean)
    .join(" ");
  if (isSample)
    byId("clusters-note").prepend(`A sample of ${drawn} points is drawn, each in its true cluster. `);
  if (!data.view)
    byId("clusters-note").textContent =
      "A distance matrix has no coordinates, so the clusters cannot be drawn.";
}
