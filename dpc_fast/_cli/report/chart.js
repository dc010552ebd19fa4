// A scatter chart: dots on a canvas, under axes and marks in SVG.

const PIXELS = 2; // canvas pixels to a CSS pixel, which smooths the dots on any screen
const SUPERSCRIPTS = { "-": "⁻", ...Object.fromEntries([..."⁰¹²³⁴⁵⁶⁷⁸⁹"].entries()) };

// An axis maps values to fractions of its length and back, and lists its ticks.
function linearAxis(name, low, high) {
  return {
    name,
    fraction: (value) => (value - low) / (high - low),
    value: (fraction) => low + fraction * (high - low),
    ticks(room) {
      const power = 10 ** Math.floor(Math.log10((high - low) / room));
      const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= room * 1.01);
      const first = Math.ceil(low / step);
      const length = Math.min(2 * room, Math.floor(high / step) - first + 1);
      return Array.from({ length }, (_, i) => {
        const value = Number(((first + i) * step).toPrecision(14));
        const plain = !value || (step >= 1e-4 && step < 1e7);
        const text = plain ? value.toLocaleString("en-US", { maximumFractionDigits: 4 }) : value.toExponential();
        return { value, text: text.replace(/^-/, "−") };
      });
    },
  };
}

function logAxis(name, unit, high) {
  const length = Math.log1p(high / unit);
  return {
    name,
    fraction: (value) => Math.log1p(value / unit) / length,
    value: (fraction) => unit * Math.expm1(fraction * length),
    ticks(room) {
      const [first, last] = [Math.round(Math.log10(unit)), Math.floor(Math.log10(high))];
      const ticks = [{ value: 0, text: "0" }];
      const step = Math.ceil((last - first + 1) / room);
      for (let power = first + step - 1; power <= last; power += step) {
        const value = Number(`1e${power}`);
        const raised = [...String(power)].map((digit) => SUPERSCRIPTS[digit]).join("");
        ticks.push({ value, text: Math.abs(power) < 4 ? String(value) : `10${raised}` });
      }
      return ticks;
    },
  };
}

function addShape(parent, tag, attributes, text = "") {
  const shape = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  parent.append(shape);
  return shape;
}

// A "#rrggbb" colour as one opaque pixel of an ImageData.
function pixelOf(colour) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.of(...channels, 255).buffer)[0];
}

class Chart {
  // `shape` is the height over the width that the data want, if they want one.
  constructor(element, xAxis, yAxis, { rightMargin = 20, shape = null }) {
    Object.assign(this, { element, xAxis, yAxis });
    this.canvas = element.querySelector("canvas");
    this.canvas.width = Math.max(1, element.clientWidth * PIXELS);
    this.canvas.height = Math.max(1, element.clientHeight * PIXELS);
    this.gap = 10; // between the data and the axes, so that no dot sits on a line
    const yTicks = yAxis.name ? yAxis.ticks(8) : [];
    this.left = 46 + 7 * Math.max(0, ...yTicks.map((tick) => tick.text.length));
    this.top = 26;
    this.width = Math.max(40, element.clientWidth - this.left - rightMargin);
    this.height = Math.max(40, element.clientHeight - this.top - 54);
    if (shape) {
      const height = Math.min(this.height, this.width * shape);
      this.top += (this.height - height) / 2;
      [this.width, this.height] = [height / shape, height];
    }
    const svg = element.querySelector("svg");
    svg.replaceChildren();
    this.drawAxes(svg, this.height < 200 && yAxis.name ? yAxis.ticks(4) : yTicks);
    this.marks = addShape(svg, "g", {});
  }

  x(value) {
    return this.left + this.width * Math.min(1, this.xAxis.fraction(value));
  }

  y(value) {
    return this.top + this.height * (1 - Math.min(1, this.yAxis.fraction(value)));
  }

  drawAxes(svg, yTicks) {
    const [left, bottom] = [this.left - this.gap, this.top + this.height + this.gap];
    let path = `M${left} ${this.top - this.gap}V${bottom}H${this.left + this.width + this.gap}`;
    for (const { value, text } of this.xAxis.ticks(Math.max(2, Math.floor(this.width / 68)))) {
      path += `M${this.x(value)} ${bottom}v4`;
      addShape(svg, "text", { x: this.x(value), y: bottom + 18, "text-anchor": "middle" }, text);
    }
    for (const { value, text } of yTicks) {
      path += `M${left} ${this.y(value)}h-4`;
      addShape(svg, "text", { x: left - 7, y: this.y(value) + 4, "text-anchor": "end" }, text);
    }
    addShape(svg, "path", { class: "axis", d: path, "shape-rendering": "crispEdges" });
    const name = { class: "axis-name", "text-anchor": "middle" };
    addShape(svg, "text", { ...name, x: this.left + this.width / 2, y: bottom + 38 }, this.xAxis.name);
    const turned = `translate(13 ${this.top + this.height / 2}) rotate(-90)`;
    addShape(svg, "text", { ...name, transform: turned }, this.yAxis.name);
  }

  // Fixes where the dots go, so that recolouring them is only a matter of writing pixels.
  placeDots(xValue, yValue, radius) {
    const { width, height } = this.canvas;
    this.image = new ImageData(width, height);
    this.dots = Int32Array.from(rho, (_, point) => {
      const [x, y] = [this.x(xValue(point)), this.y(yValue(point))];
      return Math.round(y * PIXELS) * width + Math.round(x * PIXELS);
    });
    this.disc = [];
    const reach = Math.ceil(radius * PIXELS);
    for (let dy = -reach; dy <= reach; dy++) {
      for (let dx = -reach; dx <= reach; dx++) {
        if (Math.hypot(dx, dy) <= radius * PIXELS + 0.25) this.disc.push(dy * width + dx);
      }
    }
  }

  // Each layer gives a point's pixel, or 0 to leave it out. Denser points end up on top.
  paintDots(...layers) {
    const pixels = new Uint32Array(this.image.data.buffer).fill(0);
    for (const layer of layers) {
      for (let point = this.dots.length - 1; point >= 0; point--) {
        const pixel = layer(point);
        if (pixel) for (const offset of this.disc) pixels[this.dots[point] + offset] = pixel;
      }
    }
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
    this.marks.replaceChildren();
  }
}
