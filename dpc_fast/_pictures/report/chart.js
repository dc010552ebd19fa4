// A scatter chart that zooms: dots on a canvas, under axes and numbers in SVG.

const PIXELS = 2; // canvas pixels to a CSS pixel, which smooths the dots on any screen
const GAP = 10; // between the data and the axes, so that no dot sits on a line
const DEEPEST_ZOOM = 1e9;

class Chart {
  constructor(element, { rightMargin, leastRadius, drawn }) {
    Object.assign(this, { element, rightMargin, leastRadius, drawn, marked: [] });
    this.canvas = element.querySelector("canvas");
    [this.axesLayer, this.numbersLayer] = element.querySelectorAll("svg g");
  }

  // `shape` is the height over the width that the data want, if they want one.
  show(xAxis, xValues, yAxis, yValues, shape = null) {
    Object.assign(this, { xAxis, yAxis, shape });
    // Each point's place, as fractions of the axes.
    this.xs = Float64Array.from(xValues).map((value) => Math.min(1, xAxis.fraction(value)));
    this.ys = Float64Array.from(yValues).map((value) => Math.min(1, yAxis.fraction(value)));
    this.lookAt(0.5, 0.5, 1);
  }

  // Put the middle of the chart at these fractions of the axes, or as near as keeps it on the data.
  lookAt(x, y, zoom) {
    zoom = Math.min(DEEPEST_ZOOM, Math.max(1, zoom));
    const within = (fraction) => Math.min(1 - 0.5 / zoom, Math.max(0.5 / zoom, fraction));
    Object.assign(this, { middleX: within(x), middleY: within(y), zoom, isPlaced: false });
    this.element.classList.toggle("zoomed", zoom > 1);
  }

  // Move what is at the pixel `from` to the pixel `to`, and zoom about it.
  move(from, to, factor) {
    factor = Math.min(DEEPEST_ZOOM, Math.max(1, this.zoom * factor)) / this.zoom;
    const shift = (before, after, middle, length) =>
      (before - middle - (after - middle) / factor) / (length * this.zoom);
    this.lookAt(
      this.middleX + shift(from.x, to.x, this.middle.x, this.xLength),
      this.middleY - shift(from.y, to.y, this.middle.y, this.yLength),
      this.zoom * factor,
    );
  }

  // From fractions of the axes to pixels, and back.
  x = (fraction) => this.middle.x + (fraction - this.middleX) * this.xLength * this.zoom;
  y = (fraction) => this.middle.y - (fraction - this.middleY) * this.yLength * this.zoom;
  xFraction = (x) => this.middleX + (x - this.middle.x) / (this.xLength * this.zoom);
  yFraction = (y) => this.middleY - (y - this.middle.y) / (this.yLength * this.zoom);

  spot(point) {
    return { x: this.x(this.xs[point]), y: this.y(this.ys[point]) };
  }

  holds(x, y) {
    return x > this.left - 1 && x < this.right + 1 && y > this.top - 1 && y < this.bottom + 1;
  }

  pixelAt({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  layOut() {
    const { clientWidth, clientHeight } = this.element;
    const widest = Math.max(
      3,
      ...this.yAxis.ticks(this.yAxis.value(0), this.yAxis.value(1), 8).map((tick) => tick.text.length),
    );
    [this.left, this.top] = [42 + 7 * widest, 28];
    this.right = Math.max(this.left + 40, clientWidth - this.rightMargin);
    this.bottom = Math.max(this.top + 40, clientHeight - 52);
    this.middle = { x: (this.left + this.right) / 2, y: (this.top + this.bottom) / 2 };
    const [width, height] = [this.right - this.left, this.bottom - this.top];
    this.yLength = this.shape ? Math.min(height, width * this.shape) : height;
    this.xLength = this.shape ? this.yLength / this.shape : width;
    this.canvas.width = (width + 2 * GAP) * PIXELS;
    this.canvas.height = (height + 2 * GAP) * PIXELS;
    const box = {
      left: this.left - GAP,
      top: this.top - GAP,
      width: width + 2 * GAP,
      height: height + 2 * GAP,
    };
    for (const [side, pixels] of Object.entries(box)) this.element.style.setProperty(`--frame-${side}`, `${pixels}px`);

    const along = (axis, from, to, room, pixel) => ({
      name: axis.name,
      ticks: axis.name ? axis.ticks(axis.value(from), axis.value(to), Math.max(2, room)) : [],
      at: (value) => pixel(Math.min(1, axis.fraction(value))),
    });
    this.axesLayer.replaceChildren();
    drawAxes(
      this.axesLayer,
      { ...box, right: this.right + GAP, bottom: this.bottom + GAP },
      along(this.xAxis, this.xFraction(this.left), this.xFraction(this.right), width / 64, this.x),
      along(this.yAxis, this.yFraction(this.bottom), this.yFraction(this.top), height / 40, this.y),
    );
  }

  // Settle which point each pixel shows, so that a new cut has only to look up its colour.
  placeDots() {
    const { width, height } = this.canvas;
    const { xs, ys, drawn } = this;
    const dots = (this.dots = new Int32Array(xs.length).fill(-1));
    const densest = new Int32Array(width * height).fill(-1);
    const cover = (owners, pixel, point) => {
      if (owners[pixel] < 0 || rho[point] > rho[owners[pixel]]) owners[pixel] = point;
    };
    let inView = 0;
    for (let point = 0; point < xs.length; point++) {
      const x = this.x(xs[point]);
      const y = this.y(ys[point]);
      if (!this.holds(x, y) || (drawn && !drawn[point])) continue;
      dots[point] =
        Math.round((y - this.top + GAP) * PIXELS) * width + Math.round((x - this.left + GAP) * PIXELS);
      cover(densest, dots[point], point);
      inView += 1;
    }
    const radius = Math.min(
      3.5,
      Math.max(this.leastRadius, (0.7 * Math.sqrt(this.right - this.left)) / inView ** 0.25),
    );
    const disc = (this.disc = discOffsets(radius * PIXELS, width));
    const owners = (this.owners = densest.slice());
    for (let point = 0; point < dots.length; point++) {
      if (dots[point] < 0 || densest[dots[point]] !== point) continue;
      for (let i = 0; i < disc.length; i++) cover(owners, dots[point] + disc[i], point);
    }
    const covered = [];
    for (let pixel = 0; pixel < owners.length; pixel++) if (owners[pixel] >= 0) covered.push(pixel);
    this.covered = Int32Array.from(covered);
    this.image = new ImageData(width, height);
  }

  // `inks` has a pixel for noise and then for each cluster. The `chosen` one goes on top.
  paint(labels, inks, chosen) {
    if (!this.isPlaced) {
      this.layOut();
      this.placeDots();
      this.isPlaced = true;
    }
    const { covered, owners, dots, disc } = this;
    const pixels = new Uint32Array(this.image.data.buffer);
    for (let i = 0; i < covered.length; i++) pixels[covered[i]] = inks[labels[owners[covered[i]]] + 1];
    for (let point = 0; chosen !== null && point < labels.length; point++) {
      if (labels[point] !== chosen || dots[point] < 0) continue;
      for (let i = 0; i < disc.length; i++) pixels[dots[point] + disc[i]] = inks[chosen + 1];
    }
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
  }

  drawDisc({ x, y }, radius, fill, stroke, opacity) {
    const pen = this.canvas.getContext("2d");
    Object.assign(pen, {
      fillStyle: fill,
      strokeStyle: stroke ?? fill,
      lineWidth: PIXELS,
      globalAlpha: opacity,
    });
    pen.beginPath();
    pen.arc((x - this.left + GAP) * PIXELS, (y - this.top + GAP) * PIXELS, radius * PIXELS, 0, 2 * Math.PI);
    pen.fill();
    if (stroke) pen.stroke();
  }

  // The nearest point to a pixel, within the `tolerance`. A marked one covers those around it.
  pointAt({ x, y }, tolerance) {
    let [nearest, least] = [null, tolerance ** 2];
    const tryPoint = (point, lead) => {
      const squared = (this.x(this.xs[point]) - x) ** 2 + (this.y(this.ys[point]) - y) ** 2 - lead;
      if (squared < least) [nearest, least] = [point, squared];
    };
    for (const point of this.marked) tryPoint(point, 25);
    for (let point = 0; point < this.dots.length; point++) if (this.dots[point] >= 0) tryPoint(point, 0);
    return nearest;
  }
}

// The pixels of a disc, counted from its middle in an image of this width.
function discOffsets(radius, width) {
  const steps = range(2 * Math.ceil(radius) + 1).map((i) => i - Math.ceil(radius));
  const line = (dy) => steps.filter((dx) => Math.hypot(dx, dy) <= radius + 0.25).map((dx) => dy * width + dx);
  return Int32Array.from(steps.flatMap(line));
}
