// The profiles and the map together: which records they show, their shared cursor, and the selection.

const AXES = {
  distance: { label: (km) => `${numberLabel(km)} km` },
  time: { label: timeLabel, stepOf: timeStep, leastStep: 1 },
  record: { leastStep: 1 },
};
const CLICK_REACH = 12; // pixels from the pointer to the value that it picks
const FEWEST_IN_VIEW = 10; // records
const LEAST_MARGIN = 40; // records shown on each side of a finding
const WHEEL_ZOOM = 0.002; // the power of e by which a pixel of scrolling widens the view

class Charts {
  // `onSelect` is called whenever the selection changes.
  constructor(review, onSelect) {
    const { size, fields, track, map } = review.data;
    Object.assign(this, { review, onSelect, size, view: [0, size - 1], focus: null, answers: null, selection: null, cursor: 0, tool: "zoom" });
    this.axes = Object.fromEntries(Object.entries(track.axes).map(([name, index]) => [name, review.arrays[index]]));
    this.axes.record = column(size, (row) => row + 1);
    this.layers = new Uint8Array(size);
    const motion = [["speed", "Between fixes", "m/s"], ["heading", "Course made good", "°"]].map(
      ([name, label, units]) => ({ name, label, units, fixed: review.arrays[track[name]], isMain: !fields.length }),
    );
    this.profiles = [...fields, ...motion].map((field) => new Profile(this, field));
    this.map = map && new TrackMap(this);
    this.active = this.profiles[0];
    for (const panel of [...this.profiles, this.map].filter(Boolean)) this.listenTo(panel);
    this.axisName = Object.keys(this.axes)[0];
    this.ending = new AbortController();
    addEventListener("resize", () => this.draw(), { signal: this.ending.signal });
    this.followScreen();
  }

  // Makes room for another cruise's.
  close() {
    this.ending.abort();
    for (const id of ["profiles", "panels", "map"]) byId(id).replaceChildren();
  }

  // A window moved to a screen of another density gets no resize event.
  followScreen() {
    const redraw = () => {
      this.draw();
      this.followScreen();
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", redraw, { once: true, signal: this.ending.signal });
  }

  get along() { return this.axes[this.axisName]; }
  get axis() { return AXES[this.axisName]; }

  // The ends of the profiles' axis. On station every record has the same distance.
  range() {
    const [from, to] = this.view.map((row) => this.along[row]), pad = (to - from) * 0.005 || 0.5;
    return [from - pad, to + pad];
  }

  zoom(first, last, focus = this.focus) {
    const span = Math.min(Math.max(Math.round(last - first), FEWEST_IN_VIEW), this.size - 1);
    const start = Math.min(Math.max(Math.round((first + last - span) / 2), 0), this.size - 1 - span);
    Object.assign(this, { view: [start, start + span], focus });
    this.draw();
  }

  // Shows some spans of records with a margin, or with none the whole cruise.
  frame(spans) {
    if (!spans.length) return this.zoom(0, this.size, null);
    const [first, last] = [Math.min(...spans.map((span) => span[0])), Math.max(...spans.map((span) => span[1]))];
    const margin = Math.max(LEAST_MARGIN, (last - first) / 2);
    this.zoom(first - margin, last + margin, spans.length === 1 ? spans[0] : null);
  }

  // Widens the view by a factor, keeping the row `about` where it is.
  widen(factor, about = (this.view[0] + this.view[1]) / 2) {
    this.zoom(...this.view.map((row) => about + (row - about) * factor));
  }

  pan(share) {
    const rows = Math.sign(share) * Math.ceil(Math.abs(share) * (this.view[1] - this.view[0]));
    this.zoom(...this.view.map((row) => row + rows));
  }

  // A panel with no value in view folds away, and the others take its room.
  draw() {
    this.shown = this.profiles.filter((profile) => (profile.isWanted || profile.isNeeded) && profile.hasValuesInView());
    if (!this.shown.includes(this.active) && this.active !== this.map) this.active = this.shown[0] ?? this.map;
    for (const profile of this.profiles) {
      const isOpen = Boolean(profile.isWanted || profile.isNeeded);
      profile.plot.element.hidden = !this.shown.includes(profile);
      profile.plot.hasXLabels = profile === this.shown.at(-1);
      profile.plot.element.classList.toggle("lowest", profile.plot.hasXLabels);
      profile.button.setAttribute("aria-pressed", isOpen);
      profile.button.classList.toggle("empty", isOpen && profile.plot.element.hidden);
    }
    for (const panel of this.panels) panel.draw();
    this.markActive();
    byId("profiles").dataset.records = `${this.view[0] + 1}-${this.view[1] + 1}`;
  }

  get panels() { return [...this.shown, this.map].filter(Boolean); }

  markActive() {
    for (const panel of this.panels) panel.plot.element.classList.toggle("active", panel === this.active);
  }

  // Opens the panels that bear on some columns, until others are asked for.
  bringOut(names) {
    const isOfTrack = names.includes("nav") || names.includes("time");
    for (const profile of this.profiles) {
      const isTwinOfShown = this.profiles.some(({ field }) => field.twin === profile.name && field.isMain && names.includes(field.name));
      profile.isNeeded = profile.name === "nav" ? isOfTrack : names.includes(profile.name) && !isTwinOfShown;
    }
    this.active = this.profiles.find((profile) => profile.isNeeded) ?? this.active;
  }

  // The layer of each row in view, by the flags on its position and on the named column.
  layersOf(name) {
    const { flags, undecided, positionBits } = this.review, bits = this.review.bitOf(name) | positionBits, { layers } = this;
    const { removed, undecided: open, kept } = LAYER;
    for (let row = this.view[0], last = this.view[1]; row <= last; row++) {
      layers[row] = flags[row] & bits ? removed : undecided[row] & bits ? open : kept;
    }
    return layers;
  }

  // The map shows where any selection is, and a profile only its own.
  addSelected(dots, panel) {
    const { selection } = this;
    if (!selection || (selection.name !== panel.name && panel !== this.map)) return;
    const first = Math.max(selection.first, panel.rows[0]), last = Math.min(selection.last, panel.rows[1]);
    for (let row = first; row <= last; row++) this.layers[row] = selection.mask[row] ? LAYER.selected : NO_LAYER;
    dots.add(panel.xs, panel.ys, first, last, this.layers);
  }

  showCursor(row) {
    this.cursor = row;
    for (const panel of this.panels) panel.showCursor(row);
    const km = this.axes.distance ? `${this.axes.distance[row].toFixed(1)} km` : "";
    byId("readout").textContent = [`record ${row + 1}`, this.review.stamp(row), km].filter(Boolean).join("  ·  ");
  }

  // Selects the rows of a column, or of "nav", that `isChosen`. `how` is "add", "drop", or else afresh.
  select(name, [first, last], isChosen = () => true, how = "") {
    const before = how && this.selection?.name === name ? this.selection.mask : null;
    const mask = before ? before.slice() : new Uint8Array(this.size);
    for (let row = first; row <= last; row++) {
      if (this.review.isKnown(name, row) && isChosen(row)) mask[row] = how === "drop" ? 0 : 1;
    }
    let total = 0;
    for (let row = 0; row < this.size; row++) total += mask[row];
    this.selection = total ? { name, mask, first: mask.indexOf(1), last: mask.lastIndexOf(1), total } : null;
    this.onSelect();
  }

  clearSelection() {
    this.selection = null;
    this.onSelect();
  }

  // The row that is drawn nearest to a pixel, or -1 if none is within reach.
  nearest(panel, point) {
    let best = -1, least = CLICK_REACH;
    const [first, last] = panel.rowsBetween(point.x - CLICK_REACH, point.x + CLICK_REACH);
    for (let row = first; row <= last; row++) {
      const { x, y } = panel.pixelOfRow(row), distance = Math.abs(x - point.x) + Math.abs(y - point.y);
      if (distance < least) [best, least] = [row, distance];
    }
    return best;
  }

  // The corners of what a drag covers. On the map, a stretch or a zoom is a box too.
  outlineOf(panel, path) {
    if (this.tool === "lasso") return path;
    const [from, to] = [path[0], path.at(-1)], isBox = this.tool === "box" || panel === this.map;
    const [top, bottom] = isBox ? [from.y, to.y] : [panel.plot.frame.top, panel.plot.frame.bottom];
    return [{ x: from.x, y: top }, { x: to.x, y: top }, { x: to.x, y: bottom }, { x: from.x, y: bottom }];
  }

  drop(panel, path, event) {
    const outline = this.outlineOf(panel, path), xs = outline.map(({ x }) => x);
    const rows = panel.rowsBetween(Math.min(...xs), Math.max(...xs)), holds = insideOf(outline);
    const isInside = (row) => holds(panel.pixelOfRow(row));
    if (this.tool !== "zoom") return this.select(panel.name, rows, isInside, modifierOf(event));
    const runs = panel === this.map ? runsOf(...rows, isInside) : [[Math.min(...xs), Math.max(...xs)].map((x) => panel.rowAt(x))];
    if (runs.length) this.zoom(runs[0][0], runs.at(-1)[1]);
  }

  listenTo(panel) {
    const activate = () => {
      this.active = panel;
      this.markActive();
    };
    panel.plot.listen({
      hover: (point) => {
        const near = this.nearest(panel, point), row = near < 0 && panel.rowAt ? panel.rowAt(point.x) : near;
        if (row >= 0) this.showCursor(row);
      },
      drag: (path) => panel.plot.showSelection(this.outlineOf(panel, path)),
      drop: (path, event) => {
        activate();
        this.drop(panel, path, event);
      },
      click: (point, event) => {
        const row = this.nearest(panel, point);
        activate();
        if (row >= 0) this.select(panel.name, [row, row], undefined, modifierOf(event));
        else if (!modifierOf(event)) this.clearSelection();
      },
      doubleClick: () => this.zoom(0, this.size),
      wheel: panel.rowAt && ((point, event) => {
        event.preventDefault();
        this.widen(Math.exp(event.deltaY * WHEEL_ZOOM), panel.rowAt(point.x));
      }),
    });
  }
}

function modifierOf(event) {
  if (event.altKey) return "drop";
  return event.shiftKey ? "add" : "";
}

// Gives a function that tells whether a pixel is inside the outline, which is painted once for all of them.
function insideOf(outline) {
  const [width, height] = ["x", "y"].map((side) => Math.ceil(Math.max(...outline.map((point) => point[side]))) + 2);
  const pen = Object.assign(document.createElement("canvas"), { width, height }).getContext("2d");
  for (const { x, y } of outline) pen.lineTo(x, y);
  pen.closePath();
  pen.fill();
  pen.stroke(); // so that a point on the frame's edge counts
  const { data } = pen.getImageData(0, 0, width, height);
  return ({ x, y }) => x < width && data[4 * (Math.floor(y) * width + Math.floor(x)) + 3] > 0;
}
