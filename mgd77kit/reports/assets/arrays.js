// Columns of numbers: unpacking what reports/packing.py wrote, and small helpers for them.

const MISSING_STEP = -(2 ** 31);

async function unpack([type, text, divisor, first]) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = characters.charCodeAt(k);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const buffer = await new Response(stream).arrayBuffer();
  if (type === "doubles") return new Float64Array(buffer);
  const steps = new Int32Array(buffer), values = new Float64Array(steps.length);
  for (let row = 0, whole = first; row < steps.length; row++) {
    values[row] = steps[row] === MISSING_STEP ? NaN : (whole += steps[row]) / divisor;
  }
  return values;
}

function column(size, valueAt) {
  const values = new Float64Array(size);
  for (let row = 0; row < size; row++) values[row] = valueAt(row);
  return values;
}

function isAny(first, last, isTrueAt) {
  for (let row = first; row <= last; row++) if (isTrueAt(row)) return true;
  return false;
}

// The first index at which the rising `values` reach `wanted`, or their number if none does.
function firstReaching(values, wanted) {
  let low = 0, high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

// [first, last] of each run of chosen rows. A run goes on over rows that `isEmpty`, and never ends on one.
function runsOf(first, last, isChosen, isEmpty = () => false) {
  const runs = [];
  for (let row = first, open = null; row <= last; row++) {
    if (isEmpty(row)) continue;
    if (!isChosen(row)) open = null;
    else if (open) open[1] = row;
    else runs.push((open = [row, row]));
  }
  return runs;
}

function median(values) {
  const sorted = Float64Array.from(values).filter((x) => !Number.isNaN(x)).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function count(number, noun) {
  const plural = noun.endsWith("x") ? "es" : "s";
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : plural}`;
}

function recordsInWords([first, last]) {
  return first === last ? `record ${first + 1}` : `records ${first + 1}–${last + 1}`;
}
