// The rho_min and delta_min lines on the decision graph.

const KEY_STEPS = {
  ArrowRight: 0.01,
  ArrowUp: 0.01,
  ArrowLeft: -0.01,
  ArrowDown: -0.01,
  PageUp: 0.1,
  PageDown: -0.1,
  Home: -1,
  End: 1,
};

// By the setting that each shows.
const LINES = {
  rhoMin: { handle: byId("rho-handle"), axis: () => graphChart.xAxis, pixelAt: graphChart.x },
  deltaMin: { handle: byId("delta-handle"), axis: () => graphChart.yAxis, pixelAt: graphChart.y },
};

const thresholdOf = (name, settings) => Math.max(0, settings[name]) || 0;

function placeLines(settings) {
  for (const [name, { handle, axis, pixelAt }] of Object.entries(LINES)) {
    const value = Math.min(thresholdOf(name, settings), axis().value(1));
    handle.style.setProperty("--at", `${pixelAt(axis().fraction(value))}px`);
    handle.setAttribute("aria-valuemax", axis().value(1));
    handle.setAttribute("aria-valuenow", value);
  }
  LINES.deltaMin.handle.hidden = settings.rule !== "delta";
}

// The round number nearest to a place on an axis: it reads well, and has exact sizes in a sample.
function thresholdAt(name, axis, fraction) {
  const value = axis.value(Math.min(1, Math.max(name === "rhoMin" ? 0 : 0.002 / graphChart.zoom, fraction)));
  const digits = 3 + Math.floor(Math.log10(graphChart.zoom));
  if (name === "deltaMin") return Number(value.toPrecision(digits));
  const round = Number(value.toPrecision(isSample ? 2 : digits));
  return data.counted ? Math.round(round) : round;
}

// `set` takes the line's new value.
function connectLine(name, { handle, axis }, set) {
  const fractionAt = (event) => {
    const { x, y } = graphChart.pixelAt(event);
    return name === "rhoMin" ? graphChart.xFraction(x) : graphChart.yFraction(y);
  };
  handle.addEventListener("pointerdown", (press) => {
    const box = handle.getBoundingClientRect();
    // Measured from where it was gripped, so that the line does not jump.
    const grip =
      fractionAt({ clientX: box.x + box.width / 2, clientY: box.y + box.height / 2 }) - fractionAt(press);
    let isDrag = false;
    handle.setPointerCapture(press.pointerId);
    handle.onpointermove = (move) => {
      isDrag ||= Math.hypot(move.clientX - press.clientX, move.clientY - press.clientY) >= LEAST_DRAG;
      if (isDrag) set(thresholdAt(name, axis(), fractionAt(move) + grip));
    };
    // The line may lie right on a peak, and must not swallow a click on it.
    handle.onpointerup = (release) => isDrag || clickChart(graphChart, release);
  });
  handle.addEventListener("lostpointercapture", () => (handle.onpointermove = handle.onpointerup = null));
  handle.addEventListener("keydown", (event) => {
    const step = KEY_STEPS[event.key];
    if (!step || hasModifier(event)) return;
    event.preventDefault();
    const from = thresholdOf(name, asked());
    const start = Math.min(1, axis().fraction(from));
    // Go on until rounding no longer undoes the step.
    for (let moved = Math.abs(step) < 1 ? step / graphChart.zoom : step; Math.abs(moved) < 2; moved *= 1.5) {
      const value = thresholdAt(name, axis(), start + moved);
      if ((value - from) * step > 0) return set(value);
    }
  });
}
