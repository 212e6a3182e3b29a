// One panel: a column, or the ship's speed or heading, along the cruise with its witnesses.

const COLOURS = { grid: "#000", shore: "#8a8575", focus: "#ffd54d40", narrowFocus: "#ffc400a0", crossing: "#7b3294", removal: "#d55e00" };
const FEW_RECORDS = 600; // fewer than this in view get larger dots
const NARROW = 0.01; // of the view; a narrower band needs a stronger colour to be seen
const FIT_REACH = 0.6; // of the kept values' range, by which the others may widen the scale
const MOST_CROSSINGS = 30; // in view; more would hide the profile, so the worst are drawn

class Profile {
  // `field` is one of the page's fields. For speed and heading it has `fixed` values, and selects fixes.
  constructor(charts, field) {
    const { review } = charts;
    Object.assign(this, { charts, review, field, name: field.fixed ? "nav" : field.name, isWanted: Boolean(field.isMain) });
    this.readout = element("span", "value");
    const twin = field.twinBase === undefined ? "" : element("span", "key twin", `● from ${field.twin}`);
    const caption = [element("b", "", field.name), ` ${field.label} (${field.units}) `, twin, this.readout];
    this.plot = new Plot(byId("profiles"), { caption, y: { down: field.down } });
    this.plot.element.dataset.name = field.name;
    this.button = element("button", "", field.name);
    this.button.onclick = () => {
      this.isWanted = !this.isWanted;
      charts.draw();
    };
    byId("panels").append(this.button);
  }

  get xs() { return this.charts.along; }
  get ys() { return this.field.fixed ?? this.review.values(this.field.name); }
  get rows() { return this.charts.view; }

  hasValuesInView() {
    const { ys } = this;
    return isAny(...this.charts.view, (row) => !Number.isNaN(ys[row]));
  }

  // The twin column in this one's terms, as far as it is corrected; or null.
  twinValues() {
    const { twin, twinFactor, twinBase } = this.field;
    if (twinBase === undefined) return null;
    const source = this.review.values(twin), base = this.review.arrays[twinBase];
    if (this.twinCache?.source !== source) {
      this.twinCache = { source, values: column(source.length, (row) => source[row] * twinFactor + base[row]) };
    }
    return this.twinCache.values;
  }

  // The crossings in some rows, the worst first, with both values as now corrected. A flagged pass is no witness.
  crossings(first, last) {
    const { review } = this, stored = review.stored(this.name), { ys } = this;
    const lost = review.bitOf(this.name) | review.positionBits, change = (row) => ys[row] - stored[row];
    return (this.field.crossings ?? [])
      .filter(([row, otherRow]) => row >= first && row <= last && !(review.flags[otherRow] & lost))
      .map(([row, otherRow, own, other, who]) => ({
        row,
        own: own + change(row),
        other: otherRow < 0 ? other : other + change(otherRow),
        who: otherRow < 0 ? who || "another cruise" : `record ${otherRow + 1}`,
      }))
      .sort((a, b) => Math.abs(b.own - b.other) - Math.abs(a.own - a.other));
  }

  // Every kept value fits. Unless all are asked for, the others widen the range only a little.
  valueRange(layers, others, crossings, repaired) {
    const [first, last] = this.charts.view, { ys } = this;
    let low = Infinity, high = -Infinity;
    for (let row = first; row <= last; row++) {
      if (layers[row] === LAYER.removed) continue;
      if (ys[row] < low) low = ys[row];
      if (ys[row] > high) high = ys[row];
    }
    if (repaired) [low, high] = widened([low, high], [-Infinity, Infinity], repaired, first, last);
    const reach = byId("fit").checked && low <= high ? FIT_REACH * Math.max(high - low, 1) : Infinity;
    const least = reach === Infinity ? -reach : low - reach, most = reach === Infinity ? reach : high + reach;
    const limits = [least, most], theirs = Float64Array.from(crossings, ({ other }) => other);
    for (const values of new Set([ys, ...others].filter(Boolean))) [low, high] = widened([low, high], limits, values, first, last);
    [low, high] = widened([low, high], limits, theirs, 0, theirs.length - 1);
    const pad = 0.06 * (high - low) || 1;
    return low > high ? [0, 1] : [low - pad, high + pad];
  }

  draw() {
    const { charts, review, plot, field, xs, ys } = this, [first, last] = charts.view;
    const stored = field.fixed ?? review.stored(field.name), grid = review.arrays[field.grid], twin = this.twinValues();
    const layers = charts.layersOf(this.name), crossings = this.crossings(first, last).slice(0, MOST_CROSSINGS);
    const answers = charts.answers?.name === field.name ? charts.answers : null;
    plot.xAxis = charts.axis;
    plot.reset(charts.range(), this.valueRange(layers, [stored, grid, twin], crossings, answers?.repaired));
    for (const [from, to] of charts.focus ? [charts.focus] : charts.answers?.spans ?? []) {
      plot.band(to - from < NARROW * (last - first) ? COLOURS.narrowFocus : COLOURS.focus, xs[from], xs[to]);
    }
    const dots = new Dots(plot), size = last - first < FEW_RECORDS ? 4 : 2;
    if (stored !== ys) dots.add(xs, stored, first, last, LAYER.faint); // hidden where the two are the same
    if (twin) dots.add(xs, twin, first, last, LAYER.twin, true);
    dots.add(xs, ys, first, last, layers);
    if (answers?.repaired) dots.add(xs, answers.repaired, first, last, LAYER.repaired);
    if (answers?.canRemove) this.drawRemoval(answers, layers);
    charts.addSelected(dots, this);
    dots.draw(size, LAYER.faint, LAYER.kept);
    if (grid) plot.line(COLOURS.grid, xs, grid, first, last);
    this.drawCrossings(crossings);
    dots.draw(size, LAYER.undecided);
  }

  // A dashed line over each gap that removing a question's values would leave.
  drawRemoval({ spans, mask }, layers) {
    const { plot, xs, ys } = this, { pen } = plot, [start, end] = this.charts.view;
    const keptFrom = (row, step) => {
      while (row >= start && row <= end && (mask[row] || Number.isNaN(ys[row]) || layers[row] === LAYER.removed)) row += step;
      return row >= start && row <= end ? plot.pixelOf(xs[row], ys[row]) : null;
    };
    pen.save();
    Object.assign(pen, { strokeStyle: COLOURS.removal, lineWidth: 2 });
    pen.setLineDash([6, 4]);
    pen.beginPath();
    for (const [first, last] of spans) {
      const [from, to] = [keptFrom(first, -1), keptFrom(last, 1)];
      if (!from && !to) continue;
      pen.moveTo(from?.x ?? this.pixelOfRow(Math.max(first, start)).x, (from ?? to).y);
      pen.lineTo(to?.x ?? this.pixelOfRow(Math.min(last, end)).x, (to ?? from).y);
    }
    pen.stroke();
    pen.restore();
  }

  // A diamond at the other pass's value, on a stem from this one's.
  drawCrossings(crossings) {
    const { plot, xs } = this, { pen } = plot, half = 4;
    Object.assign(pen, { strokeStyle: COLOURS.crossing, fillStyle: "#fff", lineWidth: 1.2 });
    for (const { row, own, other } of crossings) {
      const { x, y } = plot.pixelOf(xs[row], other);
      pen.beginPath();
      pen.moveTo(x, plot.pixelOf(xs[row], own).y);
      pen.lineTo(x, y);
      pen.stroke();
      pen.beginPath();
      for (const [right, down] of [[0, -half], [half, 0], [0, half], [-half, 0]]) pen.lineTo(x + right, y + down);
      pen.closePath();
      pen.fill();
      pen.stroke();
    }
  }

  pixelOfRow(row) { return this.plot.pixelOf(this.xs[row], this.ys[row]); }

  rowAt(pixel) {
    const { xs } = this, wanted = this.plot.x.toValue(pixel), [first, last] = this.charts.view;
    const after = Math.min(Math.max(firstReaching(xs, wanted), first), last);
    return after > first && wanted - xs[after - 1] < xs[after] - wanted ? after - 1 : after;
  }

  // The rows that lie between two upright lines of pixels.
  rowsBetween(left, right) {
    const { xs, plot } = this, [first, last] = this.charts.view;
    const beyond = firstReaching(xs, plot.x.toValue(right) + 1e-6);
    return [Math.max(firstReaching(xs, plot.x.toValue(left)), first), Math.min(beyond - 1, last)];
  }

  showCursor(row) {
    const { plot, field } = this, value = this.ys[row], grid = this.review.arrays[field.grid]?.[row];
    const pixel = this.pixelOfRow(row), isInView = row >= this.rows[0] && row <= this.rows[1];
    plot.clearOverlay();
    if (isInView) plot.showCursor(pixel.x);
    if (isInView && !Number.isNaN(value)) plot.showRing(pixel);
    const [near] = this.crossings(...this.rowsBetween(pixel.x - 4, pixel.x + 4));
    const parts = [["", value], ["grid ", grid], [`${field.twin} `, this.twinValues()?.[row]], [`crosses ${near?.who}: `, near?.other]];
    const known = parts.filter(([, number]) => Number.isFinite(number));
    this.readout.textContent = known.map(([words, number]) => words + +number.toFixed(field.name === "twt" ? 4 : 2)).join("  ·  ");
  }
}

// The range, widened to hold those of some rows' values that lie within the limits.
function widened([low, high], [least, most], values, first, last) {
  for (let row = first; row <= last; row++) {
    const value = values[row];
    if (value < low && value >= least) low = value;
    if (value > high && value <= most) high = value;
  }
  return [low, high];
}
