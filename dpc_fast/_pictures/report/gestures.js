// Zooms and pans a chart by wheel, drag, pinch, buttons and keys.

const ZOOM_STEP = 1.6;
const LEAST_DRAG = 4; // pixels; anything shorter is a click
const WHEEL_PIXELS = [1, 30, 400]; // for each of a wheel's units: pixels, lines and pages
const PAN_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// `hover` and `click` get the pointer's event; `hover` gets null when it is over.
function connectGestures(chart, { redraw, hover, click }) {
  const { canvas, element } = chart;
  const move = (from, to, factor) => {
    chart.move(from, to, factor);
    hover(null);
    redraw();
  };
  const zooms = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 };
  for (const button of element.closest("figure").querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => move(chart.middle, chart.middle, zooms[button.dataset.zoom]));
  }
  canvas.addEventListener("keydown", (event) => {
    if (hasModifier(event) || !(event.key in zooms || event.key in PAN_KEYS)) return;
    event.preventDefault();
    const [right, down] = PAN_KEYS[event.key] ?? [0, 0];
    move(
      chart.middle,
      { x: chart.middle.x + 50 * right, y: chart.middle.y + 50 * down },
      zooms[event.key] ?? 1,
    );
  });
  element.addEventListener(
    "wheel",
    (event) => {
      // With nothing left to zoom out of, the wheel scrolls the page again.
      if (chart.zoom === 1 && event.deltaY >= 0 && !event.ctrlKey) return;
      event.preventDefault();
      const pixels = event.deltaY * WHEEL_PIXELS[event.deltaMode] * (event.ctrlKey ? 4 : 1); // A pinch comes with Ctrl.
      move(chart.pixelAt(event), chart.pixelAt(event), ZOOM_STEP ** -Math.min(1, Math.max(-1, pixels / 150)));
    },
    { passive: false },
  );

  const fingers = new Map();
  let isDrag = false;
  const grip = () => {
    const [a, b = a] = fingers.values();
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, span: Math.hypot(a.x - b.x, a.y - b.y) || 1 };
  };
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, chart.pixelAt(event));
    isDrag = fingers.size > 1;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) return hover(event);
    const [from, to] = [grip(), chart.pixelAt(event)];
    isDrag ||= Math.hypot(to.x - from.x, to.y - from.y) >= LEAST_DRAG;
    if (!isDrag) return;
    fingers.set(event.pointerId, to);
    move(from, grip(), grip().span / from.span);
  });
  canvas.addEventListener("pointerup", (event) => fingers.has(event.pointerId) && !isDrag && click(event));
  canvas.addEventListener("lostpointercapture", (event) => fingers.delete(event.pointerId));
  canvas.addEventListener("mouseleave", () => hover(null));
  canvas.addEventListener("blur", () => hover(null));
}

const hasModifier = (event) => event.altKey || event.ctrlKey || event.metaKey;
