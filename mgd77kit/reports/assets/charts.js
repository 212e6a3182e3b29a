// The track and the profiles. uPlot gives axes and zooming; the points are drawn here, one for each
// pixel that holds any, so that no spike is ever averaged or sampled away.

const COLOURS = { raw: "#b3b3b3", kept: "#0072b2", undecided: "#cc79a7", removed: "#d55e00" };
const AXIS = { stroke: "#1d2329", font: "11px system-ui, sans-serif", grid: { stroke: "#eceff2", width: 1 } };

class Dots {
  constructor(plot) {
    const { left, top, width, height } = plot.bbox;
    Object.assign(this, { plot, left, top, width: Math.ceil(width) + 1, height: Math.ceil(height) + 1 });
    this.x0 = plot.valToPos(plot.scales.x.min, "x", true) - left;
    this.y0 = plot.valToPos(plot.scales.y.min, "y", true) - top;
    [this.xMin, this.yMin] = [plot.scales.x.min, plot.scales.y.min];
    this.xScale = (plot.valToPos(plot.scales.x.max, "x", true) - left - this.x0) / (plot.scales.x.max - this.xMin);
    this.yScale = (plot.valToPos(plot.scales.y.max, "y", true) - top - this.y0) / (plot.scales.y.max - this.yMin);
    this.seen = new Uint8Array(this.width * this.height);
    this.layers = Object.fromEntries(Object.keys(COLOURS).map((name, k) => [name, { bit: 1 << k, cells: [] }]));
  }

  x(value) { return this.x0 + (value - this.xMin) * this.xScale; }

  y(value) { return this.y0 + (value - this.yMin) * this.yScale; }

  // A value off the scale stays in sight, at the edge.
  add(layer, x, y) {
    const column = Math.round(Math.min(Math.max(this.x(x), 0), this.width - 1));
    const row = Math.round(Math.min(Math.max(this.y(y), 2), this.height - 3));
    const cell = row * this.width + column;
    if (cell >= 0 && !(this.seen[cell] & layer.bit)) {
      this.seen[cell] |= layer.bit;
      layer.cells.push(cell);
    }
  }

  draw(names, size) {
    const pen = this.plot.ctx;
    for (const name of names) {
      const { cells } = this.layers[name];
      const marked = (name === "removed" || name === "undecided") && cells.length < 5000;
      const half = (marked ? 3 : size / 2) * devicePixelRatio;
      pen.fillStyle = pen.strokeStyle = COLOURS[name];
      pen.lineWidth = 1.3 * devicePixelRatio;
      for (const cell of cells) {
        const x = this.left + (cell % this.width), y = this.top + Math.floor(cell / this.width);
        if (!marked) { pen.fillRect(x - half, y - half, 2 * half, 2 * half); continue; }
        pen.beginPath();
        if (name === "undecided") pen.arc(x, y, half, 0, 2 * Math.PI);
        else for (const side of [-1, 1]) { pen.moveTo(x - half, y - side * half); pen.lineTo(x + half, y + side * half); }
        pen.stroke();
      }
    }
  }

  // Breaks at NaN, and at a leap across the picture.
  line(colour, first, last, xAt, yAt) {
    const pen = this.plot.ctx;
    pen.save();
    pen.beginPath();
    pen.rect(this.left, this.top, this.width, this.height);
    pen.clip();
    pen.beginPath();
    let [x0, y0] = [NaN, NaN];
    for (let k = first; k <= last; k++) {
      const x = this.left + this.x(xAt(k)), y = this.top + this.y(yAt(k));
      if (Math.abs(x - x0) < 1 && Math.abs(y - y0) < 1) continue;
      if (Math.abs(x - x0) < this.width / 2 && !Number.isNaN(y + y0)) pen.lineTo(x, y);
      else pen.moveTo(x, y);
      [x0, y0] = [x, y];
    }
    [pen.strokeStyle, pen.lineWidth] = [colour, 0.8 * devicePixelRatio];
    pen.stroke();
    pen.restore();
  }
}

class Charts {
  constructor(review) {
    Object.assign(this, { review, size: review.data.size, view: [0, review.data.size - 1], focus: null });
    this.profiles = review.data.fields.map((field) => ({ field, plot: this.makeProfile(field) }));
    this.map = review.data.map && this.makeMap();
    addEventListener("resize", () => this.draw());
  }

  zoom(first, last, focus = null) {
    const middle = (first + last) / 2, half = Math.max((last - first) / 2, 5);
    this.view = [Math.max(Math.floor(middle - half), 0), Math.min(Math.ceil(middle + half), this.size - 1)];
    this.focus = focus;
    this.draw();
  }

  draw() {
    const [first, last] = this.view;
    const width = document.getElementById("profiles").clientWidth;
    const show = (plot, x, y) => plot.batch(() => {
      plot.setSize({ width, height: plot.height });
      plot.setScale("x", { min: x[0], max: x[1] });
      plot.setScale("y", { min: y[0], max: y[1] });
      plot.redraw(false);
    });
    for (const { field, plot } of this.profiles) show(plot, [first + 0.5, last + 1.5], this.valueRange(field));
    if (this.map) show(this.map, ...this.mapRange(width));
    document.getElementById("profiles").dataset.records = `${first + 1}-${last + 1}`;
  }

  layerOf(dots, row, bit) {
    const { flags, positionBits } = this.review;
    if (flags.Y[row] & (bit | positionBits)) return dots.layers.removed;
    return flags["?"][row] & (bit | positionBits) ? dots.layers.undecided : dots.layers.kept;
  }

  valueRange(field) {
    const { arrays, flags, positionBits, data } = this.review;
    const onlyKept = document.getElementById("fit").checked;
    const hidden = onlyKept ? data.bits[field.name] | positionBits : 0;
    const others = onlyKept ? [] : [arrays[field.raw], arrays[field.grid]];
    let [low, high] = [Infinity, -Infinity];
    for (const values of new Set([this.review.values(field), ...others].filter(Boolean))) {
      for (let row = this.view[0]; row <= this.view[1]; row++) {
        if (flags.Y[row] & hidden) continue;
        if (values[row] < low) low = values[row];
        if (values[row] > high) high = values[row];
      }
    }
    const pad = 0.06 * (high - low) || 1;
    return low > high ? [0, 1] : [low - pad, high + pad];
  }

  makePlot(parent, title, height, options, draw) {
    const scale = { time: false, auto: false, range: (_, min, max) => [min, max] };
    const drawOnceScaled = (plot) => plot.scales.y.min != null && plot.scales.x.min != null && draw(plot);
    return new uPlot({
      title, height, width: parent.clientWidth, legend: { show: false },
      series: [{}, { paths: () => null, points: { show: false } }],
      scales: { x: scale, y: { ...scale, dir: options.down ? -1 : 1 } },
      axes: [{ ...AXIS, size: 28, ...options.x }, { ...AXIS, size: 70, space: 24, ...options.y }],
      cursor: options.cursor ?? { show: false },
      hooks: { draw: [drawOnceScaled], ...options.hooks },
    }, [[0, 1], [0, 1]], parent);
  }

  makeProfile(field) {
    const { review } = this, { arrays } = review;
    const rowAt = (plot, pixel) => Math.min(Math.max(Math.round(plot.posToVal(pixel, "x")) - 1, 0), this.size - 1);
    const cursor = {
      y: false, points: { show: false }, drag: { setScale: false },
      bind: { dblclick: () => () => this.zoom(0, this.size) },
    };
    const setSelect = (plot) => {
      const { left, width } = plot.select;
      plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
      if (width > 3) this.zoom(rowAt(plot, left), rowAt(plot, left + width));
    };
    const setCursor = (plot) => plot.cursor.left >= 0 && this.describe(rowAt(plot, plot.cursor.left));
    const options = { down: field.down, cursor, hooks: { setSelect: [setSelect], setCursor: [setCursor] } };
    options.x = { incrs: [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7].flatMap((n) => [n, 2 * n, 5 * n]), space: 70 };
    const title = `${field.name}: ${field.label}, by record`;
    return this.makePlot(document.getElementById("profiles"), title, 165, options, (plot) => {
      const dots = new Dots(plot), [first, last] = this.view, bit = review.data.bits[field.name];
      const raw = arrays[field.raw], values = review.values(field), grid = arrays[field.grid];
      if (this.focus) {
        const [left, right] = [dots.x(this.focus[0] + 0.5), dots.x(this.focus[1] + 1.5)];
        plot.ctx.fillStyle = "#ffd54d40";
        plot.ctx.fillRect(dots.left + left, dots.top, Math.max(right - left, 2), dots.height);
      }
      for (let row = first; row <= last; row++) {
        if (raw !== values && raw[row] !== values[row]) dots.add(dots.layers.raw, row + 1, raw[row]);
        dots.add(this.layerOf(dots, row, bit), row + 1, values[row]);
      }
      const size = last - first < 600 ? 4 : 2;
      dots.draw(["raw", "kept"], size);
      if (grid) dots.line("#000", first, last, (row) => row + 1, (row) => grid[row]);
      dots.draw(["undecided", "removed"], size);
    });
  }

  describe(row) {
    const { review } = this;
    const known = review.data.fields.map((field) => [field.name, review.values(field)[row]]).filter(([, x]) => !Number.isNaN(x));
    const parts = [`record ${row + 1}`, review.stamp(row), ...known.map(([name, x]) => `${name} ${+x.toPrecision(7)}`)];
    document.getElementById("readout").textContent = parts.filter(Boolean).join("  ·  ");
  }

  // The records in view, with east and north to one scale.
  mapRange(width) {
    const { track, stretch, polar } = this.review.data.map;
    const ends = track.map((index) => {
      const values = this.review.arrays[index];
      let [low, high] = [Infinity, -Infinity];
      for (let row = this.view[0]; row <= this.view[1]; row++) {
        if (values[row] < low) low = values[row];
        if (values[row] > high) high = values[row];
      }
      return low > high ? [0, 0] : [low, high];
    });
    const aspect = (width - 95) / (this.map.height - 45) / stretch;
    const half = 0.56 * Math.max(ends[1][1] - ends[1][0], (ends[0][1] - ends[0][0]) / aspect, polar ? 2 : 0.02);
    return ends.map(([low, high], k) => [-1, 1].map((side) => (low + high) / 2 + side * half * (k ? 1 : aspect)));
  }

  makeMap() {
    const { arrays, data } = this.review;
    const [x, y] = data.map.track.map((index) => arrays[index]);
    const [shoreX, shoreY] = data.map.shore.map((index) => arrays[index]);
    const degrees = (sides, wrap) => ({
      values: (_, ticks) => ticks.map((tick) => {
        const angle = wrap ? tick - 360 * Math.round(tick / 360) : tick;
        return Math.abs(angle) > 90 && !wrap ? "" : `${+Math.abs(angle).toFixed(4)}°${angle % 180 ? sides[+(angle < 0)] : ""}`;
      }),
    });
    const options = data.map.polar ? {} : { x: { ...degrees("EW", true), space: 70 }, y: degrees("NS", false) };
    const title = data.map.polar ? "Track, in km from the pole" : "Track";
    return this.makePlot(document.getElementById("map"), title, 260, options, (plot) => {
      const dots = new Dots(plot), { x: across, y: up } = plot.scales;
      dots.line("#8a8575", 0, shoreX.length - 1, (k) => shoreX[k], (k) => shoreY[k]);
      for (let row = 0; row < this.size; row++) {
        if (!(x[row] >= across.min && x[row] <= across.max && y[row] >= up.min && y[row] <= up.max)) continue;
        const inView = row >= this.view[0] && row <= this.view[1];
        dots.add(inView ? this.layerOf(dots, row, 0) : dots.layers.raw, x[row], y[row]);
      }
      dots.draw(Object.keys(COLOURS), this.view[1] - this.view[0] < 600 ? 3 : 1.6);
    });
  }
}
