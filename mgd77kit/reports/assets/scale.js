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
  ticks(space, { leastStep = 0, stepOf = roundStep }) {
    const step = stepOf(Math.max(space / Math.abs(this.pixelsPerUnit), leastStep));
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

const MINUTE = 60, HOUR = 3600, DAY = 86400;
const TIME_STEPS = [1, 5, 15, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 5 * DAY];

// A step of the clock or the calendar that is at least so many seconds.
function timeStep(least) {
  return TIME_STEPS.find((step) => step >= least) ?? DAY * roundStep(least / DAY);
}

// Midnight is labelled with its date, in UTC.
function timeLabel(seconds) {
  const text = new Date(seconds * 1000).toISOString();
  if (seconds % DAY === 0) return text.slice(0, 10);
  return text.slice(11, seconds % MINUTE === 0 ? 16 : 19);
}
