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
const unpackTally = (packed) => packed && {
  edges: packed.edges,
  anchor: unpack(packed.anchor, Uint16Array),
  level: unpack(packed.level, Uint16Array),
  size: unpack(packed.size, Int32Array),
};
const tally = unpackTally(data.tally);
const firstSettings = {
  rule: data.start.rule, // "delta", "count", or "given" for a first cut that came with its labels
  linkage: data.start.linkage,
  rhoMin: Number(data.start.rhoMin),
  deltaMin: Number(data.start.deltaMin),
  count: data.start.count,
};

const spellCount = (count) => count.toLocaleString("en-US");
