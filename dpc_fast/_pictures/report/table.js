// The table of clusters: each one's size, center and column means, a page at a time.

const ROWS_A_PAGE = 15;
const SHADE = 45; // percent of the colour, for a mean that lies a whole spread from the median

const table = { sortedBy: 0, direction: 1, page: 0, entries: [] };

// An entry's `values` are those of its cells. Noise has the label -1.
function fillTable({ centers, labels, sizes }) {
  const means = columns.map((column) => meansOf(column, labels, centers));
  const entry = (label, size, center) => ({
    label,
    center,
    values: [label, size, rowOf[center] ?? NaN, ...means.map((all) => all[label + 1])],
  });
  table.entries = centers.map((center, label) => entry(label, sizes[label], center));
  if (noiseIn(sizes) > 0) table.entries.push(entry(-1, noiseIn(sizes), -1));
  sortTable();
}

const noiseIn = (sizes) => data.n - sum(sizes);

// By label + 1. Where a column wraps around, a value is taken on the side nearest to its center.
function meansOf({ values, period, low }, labels, centers) {
  const origins = Float64Array.from([-1, ...centers], (center) => values[center] ?? low + (period ?? 0) / 2);
  const [sums, counts] = [new Float64Array(origins.length), new Float64Array(origins.length)];
  for (let point = 0; point < labels.length; point++) {
    if (!sampled[point]) continue;
    const offset = values[point] - origins[labels[point] + 1];
    sums[labels[point] + 1] += period ? offset - period * Math.round(offset / period) : offset;
    counts[labels[point] + 1] += 1;
  }
  const start = low < 0 ? -period / 2 : 0;
  const wrap = (mean) =>
    period && low < start + period ? mean - period * Math.floor((mean - start) / period) : mean;
  return sums.map((sum, i) => wrap(origins[i] + sum / counts[i]));
}

// Noise stays last, after any cluster that has no value.
function sortTable() {
  const { sortedBy, direction } = table;
  const lateness = ({ label, values }) => (label < 0 ? 2 : Number(Number.isNaN(values[sortedBy])));
  table.entries.sort(
    (a, b) =>
      lateness(a) - lateness(b) || direction * (a.values[sortedBy] - b.values[sortedBy]) || a.label - b.label,
  );
}

function turnTo(label) {
  const place = table.entries.findIndex((entry) => entry.label === label);
  if (place >= 0) table.page = Math.floor(place / ROWS_A_PAGE);
}

function drawTable({ clustering, colours, chosen }) {
  const { entries } = table;
  const pages = Math.ceil(entries.length / ROWS_A_PAGE);
  table.page = Math.max(0, Math.min(pages - 1, table.page));
  const body = byId("table").tBodies[0];
  const focused = document.activeElement.closest("tbody tr")?.dataset.label;
  body.replaceChildren();
  for (const entry of entries.slice(table.page * ROWS_A_PAGE, (table.page + 1) * ROWS_A_PAGE)) {
    const colour = entry.label < 0 ? "var(--noise)" : cssColour(colours[entry.label]);
    addRow(body, entry, colour, entry.label === chosen, clustering.exact);
  }
  body.querySelector(`[data-label="${focused}"] button`)?.focus();
  const order = table.direction > 0 ? "ascending" : "descending";
  for (const cell of byId("table").tHead.rows[0].cells) {
    cell.setAttribute("aria-sort", cell.cellIndex === table.sortedBy ? order : "none");
  }
  byId("pager").hidden = pages <= 1;
  byId("page-number").textContent = `${table.page + 1} of ${spellCount(pages)}`;
}

function addRow(body, { label, center, values }, colour, isChosen, isExact) {
  const [, size, , ...means] = values;
  const row = addElement(body, "tr", { "data-label": label, class: isChosen ? "chosen" : "" });
  const button = addElement(addElement(row, "th", { scope: "row" }), "button", { "aria-pressed": isChosen });
  addElement(button, "span", { class: "swatch" }).style.background = colour;
  button.append(label < 0 ? "noise" : label);
  const cell = addElement(row, "td", { class: "size" }, (isExact ? "" : "≈ ") + spellCount(size));
  addElement(cell, "span", { class: "share" }, ` (${((100 * size) / data.n).toFixed(1)}%)`);
  addElement(row, "td", { class: "center" }, label < 0 ? "" : nameOf(center));
  means.forEach((mean, k) => addMean(row, columns[k], mean));
}

function addMean(row, { middle, spread, power, isExact }, mean) {
  const cell = addElement(row, "td", { class: "mean" });
  if (Number.isNaN(mean)) return;
  const decimals = Math.min(isExact ? Infinity : -power, 3 - Math.round(Math.log10(spread)));
  const text =
    decimals > 8 || Math.abs(mean) >= 1e15 ? spellNumber(mean, 4) : mean.toFixed(Math.max(0, decimals));
  cell.textContent = (isSample ? "≈ " : "") + text;
  const strength = SHADE * Math.min(1, Math.abs(mean - middle) / spread);
  const colour = mean > middle ? "var(--high)" : "var(--low)";
  cell.style.background = `color-mix(in srgb, ${colour} ${strength.toFixed(1)}%, transparent)`;
}

function setUpTable(redraw) {
  ["Cluster", "Size", "Center", ...columns.map(({ name }) => name)].forEach((name, k) => {
    const cell = addElement(byId("table").tHead.rows[0], "th", { scope: "col" });
    addElement(cell, "button", {}, name).addEventListener("click", () => {
      const firstDirection = k === 0 || k === 2 ? 1 : -1;
      Object.assign(table, {
        sortedBy: k,
        direction: k === table.sortedBy ? -table.direction : firstDirection,
        page: 0,
      });
      sortTable();
      redraw();
    });
  });
  const turn = (step) => () => {
    table.page += step;
    redraw();
  };
  byId("earlier").addEventListener("click", turn(-1));
  byId("later").addEventListener("click", turn(1));
  byId("details").classList.toggle("wide", columns.length > 4);
}
