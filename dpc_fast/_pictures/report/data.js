// The graph as contents.py left it. A point is known by its position: the plausible centers come
// first, in density order, and every point comes after its parent.

// The inverse of `pack` in columns.py.
async function unpack({ low, width, deflated }) {
  const characters = atob(deflated);
  const packed = new Uint8Array(characters.length);
  for (let i = 0; i < packed.length; i++) packed[i] = characters.charCodeAt(i);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const n = planes.length / width;
  if (low === null) {
    const bytes = new Uint8Array(8 * n);
    for (let i = 0; i < n; i++)
      for (let byte = 0; byte < 8; byte++) bytes[8 * i + byte] = planes[byte * n + i];
    return new Float64Array(bytes.buffer);
  }
  const values = width < 4 && low === 0 ? new Int32Array(n) : new Float64Array(n);
  for (let i = 0; i < n; i++) {
    let value = 0;
    for (let byte = width - 1; byte >= 0; byte--) value = 256 * value + planes[byte * n + i];
    values[i] = low + value;
  }
  return values;
}

async function unpackAll(value) {
  if (value === null || typeof value !== "object") return value;
  if ("deflated" in value) return unpack(value);
  await Promise.all(Object.keys(value).map(async (key) => (value[key] = await unpackAll(value[key]))));
  return value;
}

function withValues({ steps, ...column }) {
  const [up, down] = [column.power, -column.power].map((power) => Number(`1e${Math.max(power, 0)}`));
  return { ...column, values: Float64Array.from(steps).map((step) => (step * up) / down) };
}

const byId = (id) => document.getElementById(id);
const data = await unpackAll(JSON.parse(byId("data").textContent));
const { rho, delta, sampled, row: rowOf } = data;
const columns = data.columns.map(withValues);
// The columns that were not clustered. They go on past the points, to the rows that were dropped.
const texts = data.texts.map(({ levels, ...column }) => ({
  ...column,
  levels: JSON.parse(new TextDecoder().decode(Uint8Array.from(levels))),
}));
const naming = texts.find((column) => column.isName);
const isSample = data.tally !== null;

const spellCount = (count) => count.toLocaleString("en-US");
const counted = (count, noun) => `${spellCount(count)} ${noun}${count === 1 ? "" : "s"}`;
const spellNumber = (value, digits) => (value < Infinity ? String(Number(value.toPrecision(digits))) : "∞");
const spellValue = (column, point) => (column.isExact ? "" : "≈ ") + spellNumber(column.values[point], 15);
const shortened = (text) => (text.length > 80 ? `${text.slice(0, 79)}…` : text);
const isNumber = (text) => text.trim() !== "" && Number.isFinite(Number(text));
const cellOf = (column, point) => column.levels[column.codes[point]];

function nameOf(point, rowWord = "row") {
  const name = naming ? shortened(cellOf(naming, point)) : "";
  return isNumber(name) ? `${naming.name} ${name}` : name || `${rowWord} ${rowOf[point]}`;
}

const range = (length) => Array.from({ length }, (_, i) => i);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

// Text goes in as text, so nothing from the user's file can become markup.
function addElement(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}
