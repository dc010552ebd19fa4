"use strict";
// The graph as digest.py left it. A point is known by its position: the plausible centers come
// first, in density order, and every point comes after its parent.

function unpack(text, Type) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new Type(bytes.buffer);
}

const data = JSON.parse(document.getElementById("data").textContent);
const rho = unpack(data.rho, Float64Array);
const delta = unpack(data.delta, Float64Array);
const parentOf = unpack(data.parent, Int32Array);
const sampled = unpack(data.sampled, Uint8Array);
const places = data.view && data.view.axes.map((axis) => unpack(axis.places, Uint16Array));
const tally = data.tally && {
  edges: data.tally.edges,
  anchor: unpack(data.tally.anchor, Uint16Array),
  level: unpack(data.tally.level, Uint16Array),
  size: unpack(data.tally.size, Int32Array),
};
const firstSettings = {
  rule: data.start.rule, // "delta", "count", or "given" for the automatic choice
  rhoMin: Number(data.start.rhoMin),
  deltaMin: Number(data.start.deltaMin),
  count: data.start.count,
};

const spellCount = (count) => count.toLocaleString("en-US");
