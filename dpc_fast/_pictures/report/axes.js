// An axis maps values to fractions of its length and back, and lists the ticks for a part of it.

const SUPERSCRIPTS = { "-": "⁻", ...Object.fromEntries([..."⁰¹²³⁴⁵⁶⁷⁸⁹"].entries()) };

function linearAxis(name, low, high) {
  return {
    name,
    fraction: (value) => (value - low) / (high - low),
    value: (fraction) => low + fraction * (high - low),
    ticks: (from, to, room) => evenTicks(Math.max(from, low), Math.min(to, high), (to - from) / room),
  };
}

// It is linear below `unit`, so that it can show 0.
function logAxis(name, unit, high) {
  const length = Math.log1p(high / unit);
  return {
    name,
    fraction: (value) => Math.log1p(value / unit) / length,
    value: (fraction) => unit * Math.expm1(fraction * length),
    ticks(from, to, room) {
      [from, to] = [Math.max(from, 0), Math.min(to, high)];
      const first = Math.ceil(Math.log10(Math.max(from, unit)) - 1e-9);
      const powers = range(Math.max(0, Math.floor(Math.log10(to)) - first + 1)).map((i) => first + i);
      if (powers.length < 2) return evenTicks(from, to, (2 * (to - from)) / room);
      const step = Math.ceil(powers.length / room);
      const ticks = powers
        .filter((_, i) => i % step === step - 1)
        .map((power) => {
          const value = Number(`1e${power}`);
          const raised = [...String(power)].map((digit) => SUPERSCRIPTS[digit]).join("");
          return { value, text: Math.abs(power) < 4 ? String(value) : `10${raised}` };
        });
      return from > 0 ? ticks : [{ value: 0, text: "0" }, ...ticks];
    },
  };
}

// Round values, at least `apart` apart.
function evenTicks(low, high, apart) {
  const power = 10 ** Math.floor(Math.log10(apart));
  const step = power * [1, 2, 5, 10].find((factor) => power * factor >= 0.99 * apart);
  const first = Math.ceil(low / step);
  return range(Math.min(30, Math.floor(high / step) - first + 1) || 0).map((i) => {
    const value = Number(((first + i) * step).toPrecision(14));
    const plain = !value || (step >= 1e-4 && step < 1e7);
    const text = plain ? TICK_FORMAT.format(value + 0) : value.toExponential();
    return { value, text: text.replace(/^-/, "−") };
  });
}

const TICK_FORMAT = new Intl.NumberFormat("en-US", { maximumFractionDigits: 4 });

// Draw two axes along a frame. Each has a `name` and `ticks`, and says `at` which pixel a value is.
function drawAxes(svg, { left, top, right, bottom }, x, y) {
  let path = `M${left} ${top}V${bottom}H${right}`;
  for (const { value, text } of x.ticks) {
    path += `M${x.at(value)} ${bottom}v4`;
    addElement(svg, "text", { x: x.at(value), y: bottom + 18, "text-anchor": "middle" }, text);
  }
  for (const { value, text } of y.ticks) {
    path += `M${left} ${y.at(value)}h-4`;
    addElement(svg, "text", { x: left - 7, y: y.at(value) + 4, "text-anchor": "end" }, text);
  }
  addElement(svg, "path", { class: "axis", d: path });
  const name = { class: "axis-name", "text-anchor": "middle" };
  addElement(svg, "text", { ...name, x: (left + right) / 2, y: bottom + 36 }, x.name);
  addElement(svg, "text", { ...name, transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }, y.name);
}
