// The track among the shorelines. It shows the records that the profiles do, and the rest faintly.

class TrackMap {
  constructor(charts) {
    const { review } = charts, { map } = review.data;
    Object.assign(this, { charts, review, name: "nav", rows: [0, review.data.size - 1] });
    [this.xs, this.ys] = map.track.map((index) => review.arrays[index]);
    this.shore = map.shore.map((index) => review.arrays[index]);
    this.readout = element("span", "value");
    const caption = [element("b", "", "Track"), map.polar ? ", in km from the pole " : " ", this.readout];
    const axes = map.polar ? {} : { x: { label: longitudeLabel }, y: { label: latitudeLabel } };
    this.plot = new Plot(byId("map"), { caption, ...axes });
  }

  // The records in view, with east and north to one scale. Removed fixes count only in a close look.
  range(layers) {
    const { stretch, polar } = this.review.data.map, [first, last] = this.charts.view;
    const skipsRemoved = byId("fit").checked && last - first + 1 === this.review.data.size;
    const ends = [this.xs, this.ys].map((values) => {
      let low = Infinity, high = -Infinity;
      for (let row = first; row <= last; row++) {
        if (skipsRemoved && layers[row] === LAYER.removed) continue;
        if (values[row] < low) low = values[row];
        if (values[row] > high) high = values[row];
      }
      return low > high ? [0, 0] : [low, high];
    });
    const { width, height } = this.plot.measure(), aspect = width / height / stretch;
    const half = 0.56 * Math.max(ends[1][1] - ends[1][0], (ends[0][1] - ends[0][0]) / aspect, polar ? 0.2 : 0.002);
    return ends.map(([low, high], k) => [-1, 1].map((side) => (low + high) / 2 + side * half * (k ? 1 : aspect)));
  }

  draw() {
    const { charts, plot, xs, ys } = this, [first, last] = charts.view, layers = charts.layersOf("nav");
    plot.reset(...this.range(layers));
    plot.line(COLOURS.shore, ...this.shore, 0, this.shore[0].length - 1);
    const dots = new Dots(plot, true);
    dots.add(xs, ys, 0, first - 1, LAYER.faint);
    dots.add(xs, ys, last + 1, xs.length - 1, LAYER.faint);
    dots.add(xs, ys, first, last, layers, false);
    charts.addSelected(dots, this);
    dots.draw(last - first < FEW_RECORDS ? 3 : 1.6);
  }

  // A fix in view that is off the map is drawn at its edge, and can be selected there.
  pixelOfRow(row) {
    const { plot } = this, { x, y } = plot.pixelOf(this.xs[row], this.ys[row]), [first, last] = this.charts.view;
    const isOnMap = plot.x.holds(this.xs[row]) && plot.y.holds(this.ys[row]);
    if (!isOnMap && (row < first || row > last)) return { x: NaN, y: NaN };
    return { x: Math.min(Math.max(x, plot.frame.left), plot.frame.right), y };
  }

  rowsBetween() { return this.rows; }

  showCursor(row) {
    const pixel = this.pixelOfRow(row), [lon, lat] = ["lon", "lat"].map((name) => this.review.stored(name)[row]);
    this.plot.clearOverlay();
    if (!Number.isNaN(pixel.x + pixel.y)) this.plot.showRing(pixel);
    this.readout.textContent = Number.isNaN(lon + lat) ? "" : `${latitudeLabel(lat)} ${longitudeLabel(lon)}`;
  }
}

function degreesLabel(angle, positive, negative) {
  const size = +Math.abs(angle).toFixed(4);
  if (size === 0 || size === 180) return `${size}°`;
  return `${size}°${angle > 0 ? positive : negative}`;
}

function longitudeLabel(angle) { return degreesLabel(angle - 360 * Math.round(angle / 360), "E", "W"); }
function latitudeLabel(angle) { return Math.abs(angle) > 90 ? "" : degreesLabel(angle, "N", "S"); }
