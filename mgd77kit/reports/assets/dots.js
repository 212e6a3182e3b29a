// A layer of points on a Plot. Every pixel that holds any is drawn, once, so that half a million points
// are quick and no spike is averaged or sampled away. Lengths here are the screen's own pixels.

const EDGE = 2; // how far inside the frame a value off the scale is held
const MOST_MARKS = 5000; // more crosses or rings than this are a slow blot, so they become squares
const MARK_RADIUS = 3; // CSS pixels
const MARK_LINE_WIDTH = 1.3;

class Dots {
  // The colour is written #rrggbb. The mark is "cross" or "ring", or none for plain squares.
  constructor(plot, { colour, mark }) {
    const { frame, ratio, canvas } = plot;
    Object.assign(this, { plot, colour, mark, ratio, xScale: plot.x, yScale: plot.y, width: canvas.width });
    this.left = Math.round(frame.left * ratio);
    this.right = Math.round(frame.right * ratio);
    this.top = Math.round(frame.top * ratio) + EDGE;
    this.bottom = Math.round(frame.bottom * ratio) - EDGE;
    this.taken = new Uint8Array(canvas.width * canvas.height);
    this.cells = []; // row * width + column
  }

  // A value off the scale stays in sight, at the edge.
  add(x, y) {
    let column = this.xScale.toPixel(x) * this.ratio, row = this.yScale.toPixel(y) * this.ratio;
    if (Number.isNaN(column + row)) return;
    if (column < this.left) column = this.left;
    if (column > this.right) column = this.right;
    if (row < this.top) row = this.top;
    if (row > this.bottom) row = this.bottom;
    const cell = ((row + 0.5) | 0) * this.width + ((column + 0.5) | 0); // rounds faster than Math.round
    if (this.taken[cell]) return;
    this.taken[cell] = 1;
    this.cells.push(cell);
  }

  // `size` is the side of a square, in CSS pixels.
  draw(size) {
    if (!this.cells.length) return;
    if (this.mark && this.cells.length < MOST_MARKS) this.drawMarks();
    else this.drawSquares(Math.max(Math.round(size * this.ratio), 1));
  }

  // Writing the pixels is many times faster than a fillRect for each square.
  drawSquares(side) {
    const { pen, canvas } = this.plot, { width } = this;
    const image = pen.getImageData(0, 0, width, canvas.height);
    const pixels = new Uint32Array(image.data.buffer), pixel = pixelOf(this.colour);
    const toCorner = Math.floor(side / 2) * (width + 1);
    for (const cell of this.cells) {
      for (let down = 0; down < side; down++) {
        const start = cell - toCorner + down * width;
        for (let across = 0; across < side; across++) pixels[start + across] = pixel;
      }
    }
    pen.putImageData(image, 0, 0);
  }

  drawMarks() {
    const { pen } = this.plot;
    Object.assign(pen, { strokeStyle: this.colour, lineWidth: MARK_LINE_WIDTH });
    for (const cell of this.cells) {
      const x = (cell % this.width) / this.ratio, y = Math.floor(cell / this.width) / this.ratio;
      pen.beginPath();
      if (this.mark === "ring") {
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
