// One direction of a plot: values to pixels and back, and round values to mark along it.

const ROUND_FACTORS = [1, 2, 5];
const MOST_DIGITS = 12; // of a label; further ones are the noise of floating point

class Scale {
  // `min` lies at the pixel `start` and `max` at `end`, which may be the smaller of the two.
  constructor(min, max, start, end) {
    Object.assign(this, { min, max, start, end });
    this.pixelsPerUnit = (end - start) / (max - min);
  }

  toPixel(value) { return this.start + (value - this.min) * this.pixelsPerUnit; }

  toValue(pixel) { return this.min + (pixel - this.start) / this.pixelsPerUnit; }

  holds(value) { return value >= this.min && value <= this.max; }

  // Multiples of a round step that are at least `space` pixels apart.
  ticks(space, leastStep = 0) {
    const step = roundStep(Math.max(space / Math.abs(this.pixelsPerUnit), leastStep));
    const first = Math.ceil(this.min / step), last = Math.floor(this.max / step);
    if (!Number.isSafeInteger(first) || !Number.isSafeInteger(last)) return [];
    return Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step);
  }
}

// The smallest of ..., 0.5, 1, 2, 5, 10, ... that is at least `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  const factor = ROUND_FACTORS.find((each) => each * power >= least) ?? 10;
  return factor * power;
}

const numberLabel = new Intl.NumberFormat("en-US", { maximumSignificantDigits: MOST_DIGITS }).format;
