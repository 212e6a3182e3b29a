// Layers of points on a Plot. Every pixel that holds any is drawn, once, so that half a million points
// are quick and no spike is averaged or sampled away. Lengths here are the screen's own pixels.

const EDGE = 2; // how far inside the frame a value off the scale is held
const MOST_MARKS = 1500; // more crosses or rings than this are a slow blot, so they become squares
const MARK_RADIUS = 3; // CSS pixels
const MARK_LINE_WIDTH = 1.3;

// In the order in which they are painted, so that the later ones lie on top.
const LAYERS = [
  { name: "faint", colour: "#b9b9b9" }, // stored values that a correction changed, and fixes out of view
  { name: "twin", colour: "#5fc9a8" },
  { name: "kept", colour: "#0072b2" },
  { name: "undecided", colour: "#cc79a7", mark: "ring" },
  { name: "removed", colour: "#d55e00", mark: "cross" },
  { name: "repaired", colour: "#d100b0" }, // where a question's repair would put the values
  { name: "selected", colour: "#f0b400", extra: 2 },
];
const LAYER = Object.fromEntries(LAYERS.map(({ name }, number) => [name, number]));
const NO_LAYER = 7;

class Dots {
  // With `clips`, a point outside the frame is left out; otherwise it stays in sight, at the edge.
  constructor(plot, clips = false) {
    Object.assign(this, { plot, clips, ratio: plot.ratio, width: plot.canvas.width });
    this.taken = new Uint8Array(plot.canvas.width * plot.canvas.height); // a bit for each layer
    this.cells = LAYERS.map(() => []); // row * width + column
  }

  // Adds the rows `first` to `last`. `layers` is a layer's number, or an array of them by row.
  add(xs, ys, first, last, layers, clips = this.clips) {
    const { taken, cells, width, ratio } = this, { frame, x, y } = this.plot;
    const left = Math.round(frame.left * ratio), right = Math.round(frame.right * ratio);
    const top = Math.round(frame.top * ratio) + EDGE, bottom = Math.round(frame.bottom * ratio) - EDGE;
    const xScale = x.pixelsPerUnit * ratio, xStart = x.start * ratio, xMin = x.min;
    const yScale = y.pixelsPerUnit * ratio, yStart = y.start * ratio, yMin = y.min;
    const byRow = typeof layers === "number" ? null : layers;
    for (let k = first; k <= last; k++) {
      const layer = byRow ? byRow[k] : layers;
      if (layer === NO_LAYER) continue;
      let column = xStart + (xs[k] - xMin) * xScale, row = yStart + (ys[k] - yMin) * yScale;
      if (!(column >= left && column <= right && row >= top && row <= bottom)) {
        if (clips || Number.isNaN(column + row)) continue;
        column = Math.min(Math.max(column, left), right);
        row = Math.min(Math.max(row, top), bottom);
      }
      const cell = ((row + 0.5) | 0) * width + ((column + 0.5) | 0); // rounds faster than Math.round
      if (taken[cell] & (1 << layer)) continue;
      taken[cell] |= 1 << layer;
      cells[layer].push(cell);
    }
  }

  // Paints the layers from `first` to `last`. `size` is the side of a square, in CSS pixels.
  draw(size, first = 0, last = LAYERS.length - 1) {
    for (let layer = first; layer <= last; layer++) {
      const { colour, mark, extra = 0 } = LAYERS[layer], cells = this.cells[layer];
      if (!cells.length) continue;
      if (mark && cells.length < MOST_MARKS) this.drawMarks(cells, colour, mark);
      else this.drawSquares(cells, colour, Math.max(Math.round((size + extra) * this.ratio), 1));
    }
  }

  // Writing the pixels is many times faster than a fillRect for each square.
  drawSquares(cells, colour, side) {
    const { pen, canvas } = this.plot, { width } = this;
    const image = pen.getImageData(0, 0, width, canvas.height);
    const pixels = new Uint32Array(image.data.buffer), pixel = pixelOf(colour);
    const toCorner = Math.floor(side / 2) * (width + 1);
    for (const cell of cells) {
      for (let down = 0; down < side; down++) {
        const start = cell - toCorner + down * width;
        for (let across = 0; across < side; across++) pixels[start + across] = pixel;
      }
    }
    pen.putImageData(image, 0, 0);
  }

  drawMarks(cells, colour, mark) {
    const { pen } = this.plot;
    Object.assign(pen, { strokeStyle: colour, lineWidth: MARK_LINE_WIDTH });
    for (const cell of cells) {
      const x = (cell % this.width) / this.ratio, y = Math.floor(cell / this.width) / this.ratio;
      pen.beginPath();
      if (mark === "ring") {
        pen.arc(x, y, MARK_RADIUS, 0, 2 * Math.PI);
      } else {
        for (const rise of [-MARK_RADIUS, MARK_RADIUS]) {
          pen.moveTo(x - MARK_RADIUS, y - rise);
          pen.lineTo(x + MARK_RADIUS, y + rise);
        }
      }
      pen.stroke();
    }
  }
}

// An opaque colour as one number, in this machine's order of bytes.
function pixelOf(colour) {
  const [red, green, blue] = colour.match(/\w\w/g).map((digits) => parseInt(digits, 16));
  return new Uint32Array(Uint8Array.of(red, green, blue, 255).buffer)[0];
}
