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

const thresholdOf = (name, settings) => Math.max(0, settings[name]) || 0;

function placeHandles(settings) {
  const { left, right, top, bottom, xAxis, yAxis } = graphChart;
  const place = (handle, name, axis, boxAt) => {
    const value = Math.min(thresholdOf(name, settings), axis.value(1));
    for (const [side, pixels] of Object.entries(boxAt(axis.fraction(value))))
      handle.style[side] = `${pixels}px`;
    handle.setAttribute("aria-valuemax", axis.value(1));
    handle.setAttribute("aria-valuenow", value);
  };
  // A line that is out of view waits just outside the points, where it can still be gripped.
  const within = (pixel, low, high) => Math.min(high + GAP, Math.max(low - GAP, pixel));
  place(byId("rho-handle"), "rhoMin", xAxis, (fraction) => {
    return {
      left: within(graphChart.x(fraction), left, right),
      top: top - GAP,
      height: bottom - top + 2 * GAP,
    };
  });
  place(byId("delta-handle"), "deltaMin", yAxis, (fraction) => {
    return {
      top: within(graphChart.y(fraction), top, bottom),
      left: left - GAP,
      width: right - left + 2 * GAP,
    };
  });
  byId("delta-handle").hidden = settings.rule !== "delta";
}

// The round number nearest to a place on an axis: it reads well, and has exact sizes in a sample.
function thresholdAt(name, axis, fraction) {
  const value = axis.value(Math.min(1, Math.max(name === "rhoMin" ? 0 : 0.002 / graphChart.zoom, fraction)));
  const digits = 3 + Math.floor(Math.log10(graphChart.zoom));
  if (name === "deltaMin") return Number(value.toPrecision(digits));
  const round = Number(value.toPrecision(isSample ? 2 : digits));
  return data.counted ? Math.round(round) : round;
}

// `current` gives the settings that the lines show, and `set` takes a new value.
function connectHandle(handle, name, current, set) {
  const isUpright = name === "rhoMin";
  const axis = () => (isUpright ? graphChart.xAxis : graphChart.yAxis);
  const fractionAt = (event) => {
    const { x, y } = graphChart.pixelAt(event);
    return isUpright ? graphChart.xFraction(x) : graphChart.yFraction(y);
  };
  handle.addEventListener("pointerdown", (press) => {
    const box = handle.getBoundingClientRect();
    // Measured from where it was gripped, so that the line does not jump.
    const grip =
      fractionAt({ clientX: box.x + box.width / 2, clientY: box.y + box.height / 2 }) - fractionAt(press);
    handle.setPointerCapture(press.pointerId);
    handle.onpointermove = (move) => {
      if (
        handle.dataset.moved ||
        Math.hypot(move.clientX - press.clientX, move.clientY - press.clientY) >= LEAST_DRAG
      ) {
        handle.dataset.moved = "yes";
        set(thresholdAt(name, axis(), fractionAt(move) + grip));
      }
    };
    // The line may lie right on a peak, and must not swallow a click on it.
    handle.onpointerup = (release) => handle.dataset.moved || clickChart(graphChart, release);
  });
  handle.addEventListener("lostpointercapture", () => {
    handle.onpointermove = handle.onpointerup = null;
    delete handle.dataset.moved;
  });
  handle.addEventListener("keydown", (event) => {
    const step = KEY_STEPS[event.key];
    if (!step || hasModifier(event)) return;
    event.preventDefault();
    const from = thresholdOf(name, current());
    const start = Math.min(1, axis().fraction(from));
    // Go on until rounding no longer undoes the step.
    for (let moved = Math.abs(step) < 1 ? step / graphChart.zoom : step; Math.abs(moved) < 2; moved *= 1.5) {
      const value = thresholdAt(name, axis(), start + moved);
      if ((value - from) * step > 0) return set(value);
    }
  });
}
