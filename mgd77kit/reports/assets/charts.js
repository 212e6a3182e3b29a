// The track and the profiles of a review, which all show the same records.

const LAYERS = {
  raw: { colour: "#b3b3b3" },
  kept: { colour: "#0072b2" },
  undecided: { colour: "#cc79a7", mark: "ring" },
  removed: { colour: "#d55e00", mark: "cross" },
};
const COLOURS = { grid: "#000", shore: "#8a8575", focus: "#ffd54d40" };
const PROFILE_HEIGHT = 165;
const MAP_HEIGHT = 260;
const FEW_RECORDS = 600; // fewer than this in view get larger dots

class Charts {
  constructor(review) {
    Object.assign(this, { review, size: review.data.size, view: [0, review.data.size - 1], focus: null });
    this.profiles = review.data.fields.map((field) => ({ field, plot: this.makeProfile(field) }));
    this.map = review.data.map && this.makeMap();
    addEventListener("resize", () => this.draw());
    this.followScreen();
  }

  // A window moved to a screen of another density gets no resize event.
  followScreen() {
    const redraw = () => {
      this.draw();
      this.followScreen();
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", redraw, { once: true });
  }

  zoom(first, last, focus = null) {
    const middle = (first + last) / 2, half = Math.max((last - first) / 2, 5);
    this.view = [Math.max(Math.floor(middle - half), 0), Math.min(Math.ceil(middle + half), this.size - 1)];
    this.focus = focus;
    this.draw();
  }

  draw() {
    const [first, last] = this.view;
    for (const { field, plot } of this.profiles) this.drawProfile(plot, field);
    if (this.map) this.drawMap();
    document.getElementById("profiles").dataset.records = `${first + 1}-${last + 1}`;
  }

  // Gives the function that picks a row's layer, by the flags on its position and on the column `bit`.
  layerPicker({ removed, undecided, kept }, bit) {
    const { Y: accepted, "?": open } = this.review.flags, bits = bit | this.review.positionBits;
    return (row) => {
      if (accepted[row] & bits) return removed;
      return open[row] & bits ? undecided : kept;
    };
  }

  // The least and the greatest value in view, leaving out rows with an accepted flag among `hidden`.
  extent(values, hidden = 0) {
    const [first, last] = this.view, accepted = this.review.flags.Y;
    let low = Infinity, high = -Infinity;
    for (let row = first; row <= last; row++) {
      if (accepted[row] & hidden) continue;
      if (values[row] < low) low = values[row];
      if (values[row] > high) high = values[row];
    }
    return [low, high];
  }

  valueRange(field) {
    const { arrays, positionBits, data } = this.review;
    const onlyKept = document.getElementById("fit").checked;
    const hidden = onlyKept ? data.bits[field.name] | positionBits : 0;
    const others = onlyKept ? [] : [arrays[field.raw], arrays[field.grid]];
    const shown = new Set([this.review.values(field), ...others].filter(Boolean));
    const extents = [...shown].map((values) => this.extent(values, hidden));
    const low = Math.min(...extents.map((ends) => ends[0])), high = Math.max(...extents.map((ends) => ends[1]));
    const pad = 0.06 * (high - low) || 1;
    return low > high ? [0, 1] : [low - pad, high + pad];
  }

  makeProfile(field) {
    const plot = new Plot(document.getElementById("profiles"), {
      title: `${field.name}: ${field.label}, by record`,
      height: PROFILE_HEIGHT,
      x: { leastStep: 1 },
      y: { down: field.down },
    });
    const rowAt = (pixel) => Math.min(Math.max(Math.round(plot.x.toValue(pixel)) - 1, 0), this.size - 1);
    const endsOf = (path) => [path[0].x, path.at(-1).x].sort((a, b) => a - b);
    plot.listen({
      hover: (point) => {
        plot.showCursor(point.x);
        this.describe(rowAt(point.x));
      },
      drag: (path) => {
        const [left, right] = endsOf(path), { top, bottom } = plot.frame;
        plot.showSelection([{ x: left, y: top }, { x: right, y: top }, { x: right, y: bottom }, { x: left, y: bottom }]);
      },
      drop: (path) => {
        const [left, right] = endsOf(path);
        if (right - left > LEAST_DRAG) this.zoom(rowAt(left), rowAt(right));
      },
      doubleClick: () => this.zoom(0, this.size),
    });
    return plot;
  }

  // Rows count from 0, and the records on the axis from 1.
  drawProfile(plot, field) {
    const { review } = this, [first, last] = this.view;
    const raw = review.arrays[field.raw], values = review.values(field), grid = review.arrays[field.grid];
    plot.reset([first + 0.5, last + 1.5], this.valueRange(field));
    if (this.focus) plot.band(COLOURS.focus, this.focus[0] + 0.5, this.focus[1] + 1.5);
    const layers = layersOn(plot), layerOf = this.layerPicker(layers, review.data.bits[field.name]);
    for (let row = first; row <= last; row++) {
      if (raw !== values && raw[row] !== values[row]) layers.raw.add(row + 1, raw[row]);
      layerOf(row).add(row + 1, values[row]);
    }
    const size = last - first < FEW_RECORDS ? 4 : 2;
    layers.raw.draw(size);
    layers.kept.draw(size);
    if (grid) plot.line(COLOURS.grid, first, last, (row) => row + 1, (row) => grid[row]);
    layers.undecided.draw(size);
    layers.removed.draw(size);
  }

  describe(row) {
    const { review } = this;
    const known = review.data.fields.map((field) => [field.name, review.values(field)[row]]).filter(([, x]) => !Number.isNaN(x));
    const parts = [`record ${row + 1}`, review.stamp(row), ...known.map(([name, x]) => `${name} ${+x.toPrecision(7)}`)];
    document.getElementById("readout").textContent = parts.filter(Boolean).join("  ·  ");
  }

  // The records in view, with east and north to one scale.
  mapRange() {
    const { track, stretch, polar } = this.review.data.map;
    const ends = track.map((index) => {
      const [low, high] = this.extent(this.review.arrays[index]);
      return low > high ? [0, 0] : [low, high];
    });
    const { width, height } = this.map.measure();
    const aspect = width / height / stretch;
    const half = 0.56 * Math.max(ends[1][1] - ends[1][0], (ends[0][1] - ends[0][0]) / aspect, polar ? 2 : 0.02);
    return ends.map(([low, high], k) => [-1, 1].map((side) => (low + high) / 2 + side * half * (k ? 1 : aspect)));
  }

  makeMap() {
    const options = this.review.data.map.polar
      ? { title: "Track, in km from the pole" }
      : { title: "Track", x: { label: longitudeLabel }, y: { label: latitudeLabel } };
    return new Plot(document.getElementById("map"), { height: MAP_HEIGHT, ...options });
  }

  drawMap() {
    const { arrays, data } = this.review, plot = this.map, [first, last] = this.view;
    const [x, y] = data.map.track.map((index) => arrays[index]);
    const [shoreX, shoreY] = data.map.shore.map((index) => arrays[index]);
    plot.reset(...this.mapRange());
    plot.line(COLOURS.shore, 0, shoreX.length - 1, (k) => shoreX[k], (k) => shoreY[k]);
    const layers = layersOn(plot), layerOf = this.layerPicker(layers, 0);
    for (let row = 0; row < this.size; row++) {
      if (!plot.x.holds(x[row]) || !plot.y.holds(y[row])) continue;
      const layer = row >= first && row <= last ? layerOf(row) : layers.raw;
      layer.add(x[row], y[row]);
    }
    for (const layer of Object.values(layers)) layer.draw(last - first < FEW_RECORDS ? 3 : 1.6);
  }
}

function layersOn(plot) {
  return Object.fromEntries(Object.entries(LAYERS).map(([name, style]) => [name, new Dots(plot, style)]));
}

function degreesLabel(angle, positive, negative) {
  const size = +Math.abs(angle).toFixed(4);
  if (size === 0 || size === 180) return `${size}°`;
  return `${size}°${angle > 0 ? positive : negative}`;
}

function longitudeLabel(angle) { return degreesLabel(angle - 360 * Math.round(angle / 360), "E", "W"); }

function latitudeLabel(angle) { return Math.abs(angle) > 90 ? "" : degreesLabel(angle, "N", "S"); }
