// Checksums of stored values, as errata/checksums.py makes them, so that an edit remembers its values.

// As numpy's rint: a half goes to the even number.
function toNearestEven(number) {
  const rounded = Math.round(number);
  return rounded - number === 0.5 && rounded % 2 ? rounded - 1 : rounded;
}

function mixed(number) {
  for (let round = 0; round < 2; round++) number = Math.imul(number ^ (number >>> 16), 0x45d9f3b);
  return number ^ (number >>> 16);
}

function stepsIn(value, name, steps) {
  if (name === "time") return toNearestEven(value / 0.06);
  if (name === "lon") {
    const wrapped = Math.abs(value) > 180 ? value - 360 * toNearestEven(value / 360) : value;
    value = toNearestEven(wrapped * 1e9) / 1e9;
  }
  return toNearestEven(value * steps[name]);
}

function checksumOf(review, column, first, last) {
  let sum = 0;
  (column === "nav" ? ["lon", "lat"] : [column]).forEach((name, part) => {
    const values = review.stored(name);
    for (let row = first; row <= last; row++) {
      if (!Number.isFinite(values[row])) continue;
      sum = (sum + mixed(mixed(2 * row + 1 + part) ^ stepsIn(values[row], name, review.data.table.steps))) | 0;
    }
  });
  return (sum & 0xffffff).toString(16).padStart(6, "0");
}

// The comments by which a table remembers the values under the ranges and repairs that were added by hand.
function memoryOf(review, added) {
  const { steps } = review.data.table;
  const comments = added.filter(({ type }) => type === "range" || type === "repair").flatMap(({ field, eot, first, last }) => {
    const columns = [field, ...(eot ? ["eot"] : [])].filter((name) => name === "time" || name in steps);
    const records = last > first ? `${first + 1}-${last + 1}` : first + 1;
    return columns.map((name) => (name === "lat" || name === "lon" ? "nav" : name)).map((column) => {
      return `# Values of ${column}: ${records}=${checksumOf(review, column, first, last)}`;
    });
  });
  return [...new Set(comments)];
}
