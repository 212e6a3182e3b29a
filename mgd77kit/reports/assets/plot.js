// A titled frame with axes, which knows nothing of cruises. The data go on one canvas. The cursor and
// the selection go on another above it, so that moving the pointer never redraws the data.
// Lengths are CSS pixels from the top left of the canvas.

const MARGIN = { left: 62, right: 14, top: 19, bottom: 22, bare: 4 };
const TICK_LENGTH = 4;
const LABEL_OFFSET = 7; // from the frame
const LABEL_GAP = 16; // between neighbours along the x axis
const LEAST_SPACE = { x: 70, y: 24 }; // between ticks
const LEAST_DRAG = 3; // a shorter one is a click by an unsteady hand
const LINE_WIDTH = 0.8;
const AXIS_FONT = "11px system-ui, sans-serif";
const INK = { paper: "#fff", label: "#1d2329", grid: "#eceff2", cursor: "#607d8b", selection: "#0072b226" };

class Plot {
  // The axes `x` and `y` may each have label(value), leastStep and stepOf(least), and `y` may grow `down`.
  // The plot fills its element, whose size is left to the style sheet.
  constructor(parent, { caption, x = {}, y = {} }) {
    Object.assign(this, { xAxis: x, yAxis: y, hasXLabels: true });
    this.element = element("figure", "plot");
    this.canvas = element("canvas", "data");
    this.overlay = element("canvas", "overlay");
    this.element.append(this.canvas, this.overlay, element("figcaption", "", ...caption));
    parent.append(this.element);
    this.pen = this.canvas.getContext("2d", { willReadFrequently: true }); // as Dots does
    this.overlayPen = this.overlay.getContext("2d");
  }

  // The rectangle inside the axes, at the element's present size.
  measure() {
    const { left, top } = MARGIN, below = this.hasXLabels ? MARGIN.bottom : MARGIN.bare;
    const width = Math.max(this.element.clientWidth - left - MARGIN.right, 1);
    const height = Math.max(this.element.clientHeight - top - below, 1);
    return { left, top, width, height, right: left + width, bottom: top + height, below };
  }

  // Starts a new picture, with only the axes for these ranges.
  reset([xMin, xMax], [yMin, yMax]) {
    this.frame = this.measure();
    this.ratio = devicePixelRatio;
    const { left, right, top, bottom } = this.frame;
    this.x = new Scale(xMin, xMax, left, right);
    this.y = this.yAxis.down ? new Scale(yMin, yMax, top, bottom) : new Scale(yMin, yMax, bottom, top);
    this.width = right + MARGIN.right;
    this.height = bottom + this.frame.below;
    this.fitToScreen(this.pen);
    this.fitToScreen(this.overlayPen);
    this.clearOverlay();
    this.pen.fillStyle = INK.paper;
    this.pen.fillRect(0, 0, this.width, this.height);
    this.pen.font = AXIS_FONT;
    this.drawXAxis();
    this.drawYAxis();
  }

  // One pixel of canvas for each of the screen's, or the picture is blurred.
  fitToScreen(pen) {
    const { canvas } = pen;
    const width = Math.round(this.width * this.ratio), height = Math.round(this.height * this.ratio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    canvas.style.width = `${width / this.ratio}px`;
    canvas.style.height = `${height / this.ratio}px`;
    pen.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
  }

  // The nearest edge between the screen's pixels, where a thin line is sharp.
  snap(position) { return Math.round(position * this.ratio) / this.ratio; }

  drawXAxis() {
    const { pen, frame } = this;
    const { label = numberLabel } = this.xAxis;
    const widthOf = (tick) => pen.measureText(label(tick)).width;
    const widest = Math.max(0, ...this.x.ticks(LEAST_SPACE.x, this.xAxis).map(widthOf));
    Object.assign(pen, { textAlign: "center", textBaseline: "top" });
    for (const tick of this.x.ticks(Math.max(LEAST_SPACE.x, widest + LABEL_GAP), this.xAxis)) {
      const x = this.snap(this.x.toPixel(tick));
      pen.fillStyle = INK.grid;
      pen.fillRect(x, frame.top, 1, frame.height + TICK_LENGTH);
      if (!this.hasXLabels || x + widthOf(tick) / 2 > this.width) continue; // half a number would be misread
      pen.fillStyle = INK.label;
      pen.fillText(label(tick), x, frame.bottom + LABEL_OFFSET);
    }
  }

  drawYAxis() {
    const { pen, frame } = this;
    const { label = numberLabel } = this.yAxis;
    const room = frame.left - LABEL_OFFSET; // a longer label is squeezed into it
    Object.assign(pen, { textAlign: "right", textBaseline: "middle" });
    for (const tick of this.y.ticks(LEAST_SPACE.y, this.yAxis)) {
      const y = this.snap(this.y.toPixel(tick));
      pen.fillStyle = INK.grid;
      pen.fillRect(frame.left - TICK_LENGTH, y, frame.width + TICK_LENGTH, 1);
      pen.fillStyle = INK.label;
      pen.fillText(label(tick), room, y, room);
    }
  }

  // Shades the frame between two values of x, wide enough to see however close they are.
  band(colour, from, to) {
    const { pen, frame } = this;
    if (to < this.x.min || from > this.x.max) return;
    const left = Math.max(this.x.toPixel(from), frame.left), right = Math.min(this.x.toPixel(to), frame.right);
    pen.fillStyle = colour;
    pen.fillRect(left, frame.top, Math.max(right - left, 2), frame.height);
  }

  // Joins the points `first` to `last`. Breaks at NaN, and at a leap across the picture.
  line(colour, xs, ys, first, last) {
    const { pen, frame, x: across, y: up } = this, pixel = 1 / this.ratio;
    pen.save();
    pen.beginPath();
    pen.rect(frame.left, frame.top, frame.width, frame.height);
    pen.clip();
    pen.beginPath();
    // The points that share a column of pixels are drawn as one upright stroke.
    // Its ends are arguments, as numbers that a closure shares are several times slower to change.
    const finishColumn = (x, top, bottom) => {
      if (bottom - top < pixel) return;
      pen.lineTo(x, top);
      pen.lineTo(x, bottom);
    };
    let lastX = NaN, low = NaN, high = NaN;
    for (let k = first; k <= last; k++) {
      const x = across.toPixel(xs[k]), y = up.toPixel(ys[k]);
      if (Math.abs(x - lastX) < pixel && !Number.isNaN(y)) {
        if (y < low) low = y;
        if (y > high) high = y;
        continue;
      }
      if (!Number.isNaN(lastX)) finishColumn(lastX, low, high);
      if (Math.abs(x - lastX) < frame.width / 2 && !Number.isNaN(y)) pen.lineTo(x, y);
      else if (!Number.isNaN(x + y)) pen.moveTo(x, y);
      lastX = Number.isNaN(y) ? NaN : x;
      low = high = y;
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth: LINE_WIDTH });
    pen.stroke();
    pen.restore();
  }

  // The pixel of a point. One that is off the scale stays in sight, at the edge.
  pixelOf(x, y) {
    const { top, bottom } = this.frame;
    return { x: this.x.toPixel(x), y: Math.min(Math.max(this.y.toPixel(y), top + 1), bottom - 1) };
  }

  // A ring round a pixel, on the overlay.
  showRing({ x, y }) {
    const pen = this.overlayPen;
    Object.assign(pen, { strokeStyle: INK.label, lineWidth: 1.5 });
    pen.beginPath();
    pen.arc(x, y, 5, 0, 2 * Math.PI);
    pen.stroke();
  }

  clearOverlay() { this.overlayPen.clearRect(0, 0, this.width, this.height); }

  // A dashed upright line, at the pixel `x`.
  showCursor(x) {
    const pen = this.overlayPen, middle = this.snap(x) + 0.5;
    pen.save();
    Object.assign(pen, { strokeStyle: INK.cursor, lineWidth: 1 });
    pen.setLineDash([3, 3]);
    pen.beginPath();
    pen.moveTo(middle, this.frame.top);
    pen.lineTo(middle, this.frame.bottom);
    pen.stroke();
    pen.restore();
  }

  // Shades a polygon, such as a box or a lasso, whose corners are pixels {x, y}.
  showSelection(corners) {
    const pen = this.overlayPen;
    pen.beginPath();
    for (const { x, y } of corners) pen.lineTo(x, y);
    pen.fillStyle = INK.selection;
    pen.fill();
  }

  // The pixel of the frame that is nearest to the pointer, and whether the pointer is on it.
  pointOf(event) {
    const { left, right, top, bottom } = this.frame, corner = this.overlay.getBoundingClientRect();
    const across = event.clientX - corner.left, down = event.clientY - corner.top;
    const x = Math.min(Math.max(across, left), right), y = Math.min(Math.max(down, top), bottom);
    return { x, y, inside: x === across && y === down };
  }

  // Calls hover(point), drag(path) while the button is down, drop(path) or click(point) on its release,
  // doubleClick() and wheel(point, event). A path is the points passed so far. Each finds the overlay clear.
  listen({ hover, drag, drop, click, doubleClick, wheel }) {
    const { overlay } = this;
    let path = null;
    const isDrag = () => path.some(({ x, y }) => Math.hypot(x - path[0].x, y - path[0].y) > LEAST_DRAG);
    overlay.onpointerdown = (event) => {
      const point = this.pointOf(event);
      if (event.button !== 0 || !point.inside) return;
      overlay.setPointerCapture(event.pointerId); // so that a drag may end outside the plot
      path = [point];
    };
    overlay.onpointermove = (event) => {
      const point = this.pointOf(event);
      this.clearOverlay();
      path?.push(point);
      if (path || point.inside) hover?.(point);
      if (path) drag?.(path);
    };
    overlay.onpointerup = (event) => {
      if (!path) return;
      this.clearOverlay();
      path.push(this.pointOf(event));
      if (isDrag()) drop?.(path, event);
      else click?.(path[0], event);
      path = null;
    };
    overlay.onpointerleave = overlay.onpointercancel = () => {
      this.clearOverlay();
      path = null;
    };
    if (wheel) overlay.addEventListener("wheel", (event) => wheel(this.pointOf(event), event), { passive: false });
    overlay.ondblclick = (event) => this.pointOf(event).inside && doubleClick?.();
  }
}
