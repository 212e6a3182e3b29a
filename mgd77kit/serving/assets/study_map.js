// The study's map: a layer of the grid, the tracks and the crossovers, to pan, zoom and click on.

const MAP_INK = { shore: "#5d5647", track: "#00000070", chosen: "#000", asked: "#f0b400", blank: "#ececec" };
const AT_REST = 120; // ms after the last move, when the map is drawn in full again
const CROSSOVER_SHADES = 8;
const MOST_RINGS = 10; // round the places of a question; more would hide them
const SMALLEST_SPAN = 0.002; // degrees

class StudyMap {
  // `onOpen` is given a cruise's name and a record.
  constructor(onOpen) {
    Object.assign(this, { onOpen, layer: null, lines: null, marked: [], view: null, readout: element("span", "value") });
    this.plot = new Plot(byId("area"), { caption: [this.readout], x: { label: longitudeLabel }, y: { label: latitudeLabel } });
    this.still = document.createElement("canvas"); // the last full drawing, which is slid about during a move
    this.listen();
    new ResizeObserver(() => this.draw()).observe(byId("area"));
  }

  // `lines` has `cruises`, and the rows of `tracks`, `crossovers` and `shore`, as compilation/overview.py wrote them.
  show(field, lines, layer) {
    const [west, east, south, north] = field.region;
    Object.assign(this, { field, lines, layer, stretch: Math.max(Math.cos(((south + north) * Math.PI) / 360), 0.05) });
    const sizes = lines.crossovers[2].map(Math.abs);
    this.errors = new Colours("crossovers", 0, percentile(sizes, 1 - CLIPPED));
    this.middle = (west + east) / 2;
    const legends = [layer.colours.legend(`${layer.title} (${field.units})`), sizes.length ? this.errors.legend(`Crossover error (${field.units})`) : ""];
    byId("legends").replaceChildren(...legends);
    if (this.view) this.draw();
    else this.showWhole();
  }

  showWhole() {
    const [west, east, south, north] = this.field.region, { width, height } = this.plot.measure();
    const span = 1.02 * Math.max(north - south, ((east - west) * this.stretch * height) / width);
    this.view = { lon: this.middle, lat: (south + north) / 2, span };
    this.draw();
  }

  // Rings some places of a cruise, and brings them into view if they are not.
  mark(cruise, places) {
    this.chosen = cruise;
    this.marked = places.filter((_, k) => k % Math.ceil(places.length / MOST_RINGS) === 0).map(([lon, lat]) => [this.middle + ((((lon - this.middle) % 360) + 540) % 360) - 180, lat]);
    const [lon, lat] = this.marked[this.marked.length >> 1] ?? [];
    if (this.marked.length && this.plot.x && !(this.plot.x.holds(lon) && this.plot.y.holds(lat))) this.view = { ...this.view, lon, lat };
    this.draw();
  }

  // Moves the view by some pixels, after widening it about a pixel.
  move({ right = 0, down = 0, factor = 1, about }) {
    const { x, y } = this.plot, { lon, lat, span } = this.view, by = Math.min(Math.max(factor, SMALLEST_SPAN / span), 400 / span);
    const [fixedLon, fixedLat] = about ? [x.toValue(about.x), y.toValue(about.y)] : [lon, lat];
    this.view = {
      lon: fixedLon + (lon - fixedLon) * by + right / x.pixelsPerUnit,
      lat: fixedLat + (lat - fixedLat) * by + down / y.pixelsPerUnit,
      span: span * by,
    };
    this.paint(() => this.slide());
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), AT_REST);
  }

  // Starts a picture of the present view, and lets `drawing` fill its frame.
  paint(drawing) {
    const { plot } = this, { pen } = plot, { lon, lat, span } = this.view, { left, top, width, height } = plot.measure();
    const across = (span * width) / height / this.stretch;
    plot.reset([lon - across / 2, lon + across / 2], [lat - span / 2, lat + span / 2]);
    pen.save();
    pen.beginPath();
    pen.rect(left, top, width, height);
    pen.clip();
    pen.fillStyle = MAP_INK.blank;
    pen.fill();
    drawing();
    pen.restore();
  }

  // Draws a picture whose edges lie at these longitudes and latitudes.
  place(picture, [west, east, south, north]) {
    const { pen, x, y } = this.plot, [left, top] = [x.toPixel(west), y.toPixel(north)];
    pen.drawImage(picture, left, top, x.toPixel(east) - left, y.toPixel(south) - top);
  }

  slide() { this.place(this.still, this.stillEdges); }

  draw() {
    if (!this.lines || !this.view) return;
    const { plot, layer, lines } = this, [west, east, south, north] = layer.edges;
    const [across, up] = [(east - west) / (layer.columns - 1) / 2, (north - south) / (layer.rows - 1) / 2];
    this.paint(() => {
      this.place(layer.picture, [west - across, east + across, south - up, north + up]);
      this.stroke(lines.shore, MAP_INK.shore, 1);
      if (byId("show-tracks").checked) this.stroke(lines.tracks, MAP_INK.track, 0.7);
      const chosen = lines.cruises.indexOf(this.chosen);
      if (chosen >= 0) this.stroke(lines.tracks, MAP_INK.chosen, 1.3, chosen);
      if (byId("show-crossovers").checked) this.drawCrossovers();
      this.drawMarks();
    });
    const { frame, ratio, x, y } = plot, [width, height] = [frame.width, frame.height].map((side) => Math.ceil(side * ratio));
    Object.assign(this.still, { width, height }).getContext("2d").drawImage(plot.canvas, -frame.left * ratio, -frame.top * ratio);
    this.stillEdges = [x.min, x.max, y.min, y.max];
    sessionStorage.setItem("view", JSON.stringify(this.view));
  }

  // Joins the points, or only those of one cruise. Steps of under a pixel are passed over.
  stroke([lons, lats, , cruises], colour, lineWidth, only = -1, pen = this.plot.pen) {
    const { x, y } = this.plot, leap = 180 * x.pixelsPerUnit;
    pen.beginPath();
    for (let k = 0, lastX = NaN, lastY = NaN; k < lons.length; k++) {
      const across = only < 0 || cruises[k] === only ? x.toPixel(lons[k]) : NaN, down = y.toPixel(lats[k]);
      const step = Math.abs(across - lastX) + Math.abs(down - lastY);
      if (step < 1) continue;
      if (step < leap) pen.lineTo(across, down);
      else if (!Number.isNaN(across)) pen.moveTo(across, down);
      [lastX, lastY] = [across, down];
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth }).stroke();
  }

  // They come with the largest error last, so those lie on top; and they are larger too.
  drawCrossovers() {
    const { pen, x, y } = this.plot, [lons, lats, errors] = this.lines.crossovers, step = SHADES / CROSSOVER_SHADES;
    for (let k = 0; k < lons.length; k++) {
      if (!x.holds(lons[k]) || !y.holds(lats[k])) continue;
      const grade = Math.floor(this.errors.shadeOf(Math.abs(errors[k])) / step), side = 2 + (4 * grade) / CROSSOVER_SHADES;
      const [left, top] = [x.toPixel(lons[k]) - side / 2, y.toPixel(lats[k]) - side / 2];
      if (grade !== this.grade || !k) pen.fillStyle = `rgb(${this.errors.table[(grade + 0.5) * step]})`;
      this.grade = grade;
      pen.fillRect(left, top, side, side);
    }
    this.grade = null;
  }

  drawMarks() {
    const { pen, x, y } = this.plot;
    for (const [strokeStyle, lineWidth] of [["#000", 4], [MAP_INK.asked, 2]]) {
      pen.beginPath();
      for (const [lon, lat] of this.marked) {
        pen.moveTo(x.toPixel(lon) + 8, y.toPixel(lat));
        pen.arc(x.toPixel(lon), y.toPixel(lat), 8, 0, 2 * Math.PI);
      }
      Object.assign(pen, { strokeStyle, lineWidth }).stroke();
    }
  }

  // The crossover or else the track at a pixel, as {cruise, record, words}; or null. At a crossover,
  // `other` asks for its second side.
  at(point, other = false) {
    const { x, y } = this.plot, { cruises, crossovers, tracks } = this.lines;
    const offset = ([lons, lats], k) => [x.toPixel(lons[k]) - point.x, y.toPixel(lats[k]) - point.y];
    for (let k = byId("show-crossovers").checked ? crossovers[0].length - 1 : -1; k >= 0; k--) {
      if (Math.hypot(...offset(crossovers, k)) > CLICK_REACH / 3) continue;
      const [, , error, one, two, ...records] = crossovers.map((row) => row[k]);
      const words = `${cruises[one]} less ${cruises[two]}: ${amountInWords(error, this.field.units)} (Shift opens the second)`;
      return { cruise: cruises[other ? two : one], record: records[+other], words };
    }
    let best = null, least = CLICK_REACH / 2;
    for (let k = 0, end = byId("show-tracks").checked ? tracks[0].length - 1 : 0; k < end; k++) {
      const [left, top] = offset(tracks, k), next = Number.isNaN(tracks[0][k + 1]) ? k : k + 1, [right, bottom] = offset(tracks, next);
      const share = Math.min(Math.max((left * (left - right) + top * (top - bottom)) / ((right - left) ** 2 + (bottom - top) ** 2) || 0, 0), 1);
      const distance = Math.hypot(left + share * (right - left), top + share * (bottom - top));
      if (!(distance < least) || Math.abs(tracks[0][next] - tracks[0][k]) > 180) continue;
      least = distance;
      best = { cruise: cruises[tracks[3][k]], record: Math.round(tracks[2][k] + share * (tracks[2][next] - tracks[2][k])) };
    }
    return best && { ...best, words: `${best.cruise}, record ${best.record}` };
  }

  hover(point) {
    const { plot, layer, lines } = this, [lon, lat] = [plot.x.toValue(point.x), plot.y.toValue(point.y)], found = this.at(point);
    const [west, east, south, north] = layer.edges;
    const [column, row] = [((lon - west) / (east - west)) * (layer.columns - 1), ((lat - south) / (north - south)) * (layer.rows - 1)].map(Math.round);
    const value = column >= 0 && column < layer.columns ? layer.values[row * layer.columns + column] ?? NaN : NaN;
    const where = `${latitudeLabel(+lat.toFixed(2))} ${longitudeLabel(+lon.toFixed(2))}`;
    this.readout.textContent = [found?.words, amountInWords(value, this.field.units), where].filter(Boolean).join("  ·  ");
    plot.overlay.classList.toggle("pointing", Boolean(found));
    if (found) this.stroke(lines.tracks, MAP_INK.asked, 2, lines.cruises.indexOf(found.cruise), plot.overlayPen);
  }

  listen() {
    let last = null, isDragging = false;
    this.plot.listen({
      hover: (point) => !isDragging && this.lines && this.hover(point),
      drag: (path) => {
        const [from, to] = [isDragging && path.includes(last) ? last : path[0], path.at(-1)];
        [last, isDragging] = [to, true];
        this.move({ right: from.x - to.x, down: from.y - to.y });
      },
      drop: () => (isDragging = false),
      click: (point, event) => {
        const found = this.at(point, event.shiftKey);
        isDragging = false;
        if (found) this.onOpen(found.cruise, found.record);
      },
      wheel: (point, event) => {
        event.preventDefault();
        this.move({ factor: Math.exp(event.deltaY * WHEEL_ZOOM), about: point });
      },
    });
  }
}
