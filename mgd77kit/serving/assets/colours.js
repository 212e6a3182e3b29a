// Colours for the study's map, and a layer's nodes as a picture.

const PALETTES = {
  depth: ["#e3f4f4", "#a6d8dc", "#63afcd", "#4a8cc2", "#3f66ab"],
  error: ["#fffbe0", "#fdd88a", "#f79a4b", "#d9512e", "#861c2c"],
  signed: ["#1f4e9c", "#7fb0d8", "#f7f7f5", "#eb9a78", "#a61c2b"],
  rising: ["#3b2a6b", "#31688e", "#26a185", "#8bd346", "#fbe72b"],
  crossovers: ["#ffffff", "#ffe14d", "#ff8a1f", "#e3007b"],
};
const SHADES = 256;
const CLIPPED = 0.02; // of the values at each end, which must not set the scale
const MOST_SORTED = 20000; // values, which give their percentiles well enough
const ANOMALIES = ["faa", "mag"];
const RELIEF = 0.3; // by which the steepest slopes are lit or shaded

class Colours {
  constructor(palette, low, high) {
    Object.assign(this, { stops: PALETTES[palette], low, high: high > low ? high : low + 1 });
    const stops = this.stops.map((colour) => colour.match(/\w\w/g).map((digits) => parseInt(digits, 16)));
    this.table = Array.from({ length: SHADES }, (_, shade) => {
      const place = (shade / SHADES) * (stops.length - 1), below = Math.floor(place);
      return stops[below].map((part, k) => Math.round(part + (place - below) * (stops[below + 1][k] - part)));
    });
  }

  // Those of a layer: "grid", "error" or "residual".
  static of(field, layer, values) {
    const [low, high] = [CLIPPED, 1 - CLIPPED].map((share) => percentile(values, share)), size = Math.max(-low, high);
    if (layer === "error") return new Colours("error", 0, high);
    if (layer === "residual" || ANOMALIES.includes(field)) return new Colours("signed", -size, size);
    return new Colours(["depth", "twt"].includes(field) ? "depth" : "rising", low, high);
  }

  shadeOf(value) { return Math.min(Math.max(Math.floor(((value - this.low) / (this.high - this.low)) * SHADES), 0), SHADES - 1); }

  legend(title) {
    const bar = element("div", "bar"), short = (value) => numberLabel(+value.toPrecision(Math.abs(value) > 1e5 ? 7 : 3));
    bar.style.background = `linear-gradient(to right, ${this.stops})`;
    const ends = [short(this.low), title, short(this.high)].map((words) => element("span", "", words));
    return element("div", "legend", bar, element("div", "ends", ...ends));
  }
}

function percentile(values, share) {
  const stride = Math.ceil(values.length / MOST_SORTED), known = values.filter((value) => !Number.isNaN(value));
  const sorted = known.filter((_, k) => known.length < MOST_SORTED || k % stride === 0).sort();
  return sorted[Math.floor(share * (sorted.length - 1))] ?? 0;
}

// A canvas with a pixel for each node, and north at the top. A relief is lit from the north-west.
function pictureOf({ values, columns, rows }, colours, isRelief) {
  const slopes = values.map((_, node) => (isRelief ? values[node + columns - 1] - values[node - columns + 1] : 0));
  const steep = percentile(slopes.map(Math.abs), 0.95) || 1, image = new ImageData(columns, rows);
  for (let node = 0; node < values.length; node++) {
    if (Number.isNaN(values[node])) continue;
    const light = 1 + RELIEF * Math.tanh(slopes[node] / steep || 0), colour = colours.table[colours.shadeOf(values[node])];
    const pixel = 4 * ((rows - 1 - Math.floor(node / columns)) * columns + (node % columns));
    for (let k = 0; k < 3; k++) image.data[pixel + k] = light * colour[k];
    image.data[pixel + 3] = 255;
  }
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}
