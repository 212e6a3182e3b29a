// What the witnesses say of a finding or a selection: within it, and on each side of it.

const LEAST_FLANK = 20; // values on each side
const MOST_SAMPLED = 2000; // values, which give a median as well as more would
const MOST_LISTED = 5; // crossings

// `subject` is {name, first, last}, with a `mask` if not all those rows belong to it; or null.
function showWitnesses(charts, subject) {
  const rows = subject ? testimonies(charts, subject) : [];
  const cells = (tag, texts) => element("tr", "", ...texts.map((text) => element(tag, "", text)));
  byId("witnesses").hidden = !rows.length;
  if (rows.length) {
    const title = `Witnesses, ${recordsInWords([subject.first, subject.last])}`;
    byId("witnesses").replaceChildren(element("table", "", cells("th", [title, "here", "around"]), ...rows.map((row) => cells("td", row))));
  }
}

function testimonies(charts, subject) {
  const { review } = charts, isOfTrack = ["nav", "time"].includes(subject.name), name = isOfTrack ? "nav" : subject.name;
  const own = isOfTrack ? null : charts.profiles.find((profile) => profile.name === name);
  if (!own && !isOfTrack) return [];
  const [inside, around] = sidesOf(review, { ...subject, name }), rows = [];
  const say = (words, valueAt, units, measure = median) => {
    const [here, there] = [inside, around].map((side) => measure(side.map(valueAt)));
    if (!Number.isNaN(here)) rows.push([words, ...[here, there].map((value) => amountInWords(value, units))]);
  };
  if (own) {
    const { ys, field } = own, grid = review.arrays[field.grid], twin = own.twinValues();
    say(`${name}, median`, (row) => ys[row], field.units);
    if (grid) say("less the grid", (row) => ys[row] - grid[row], field.units);
    if (twin) say(`less that from ${field.twin}`, (row) => ys[row] - twin[row], field.units);
    const isLost = ({ row }) => Boolean(review.flags[row] & (review.bitOf(name) | review.positionBits));
    const crossings = own.crossings(subject.first, subject.last).sort((a, b) => isLost(a) - isLost(b));
    for (const { row, own: value, other, who } of crossings.slice(0, MOST_LISTED)) {
      rows.push([`${row + 1}${isLost({ row }) ? ", flagged," : ""} crosses ${who}`, amountInWords(value, field.units), `◇ ${amountInWords(other, field.units)}`]);
    }
    if (crossings.length > MOST_LISTED) rows.push([`and ${count(crossings.length - MOST_LISTED, "more crossover")}`, "", ""]);
  }
  for (const { field, ys } of charts.profiles.filter((profile) => profile.field.isMain && profile.name !== name)) {
    say(`${field.name}, median`, (row) => ys[row], field.units);
  }
  const [speed, heading] = ["speed", "heading"].map((each) => review.arrays[review.data.track[each]]);
  const largest = (values) => Math.max(...values.filter(Number.isFinite).map(Math.abs), -1);
  const greatest = (values) => (largest(values) < 0 ? NaN : largest(values));
  say(isOfTrack ? "speed, greatest" : "speed, median", (row) => speed[row], "m/s", isOfTrack ? greatest : median);
  say("sharpest turn", (row) => ((heading[row + 1] - heading[row] + 540) % 360) - 180, "°", greatest);
  return rows;
}

// Some rows of the subject that have a value, and the nearest good ones on each side.
function sidesOf(review, { name, first, last, mask }) {
  const inside = [], around = [], stride = Math.ceil((last - first + 1) / MOST_SAMPLED), lost = review.bitOf(name) | review.positionBits;
  for (let row = first, seen = 0; row <= last; row++) {
    if (review.isKnown(name, row) && (!mask || mask[row]) && seen++ % stride === 0) inside.push(row);
  }
  const wanted = Math.max(LEAST_FLANK, Math.ceil(inside.length / 2));
  for (const [start, step] of [[first - 1, -1], [last + 1, 1]]) {
    for (let row = start, found = 0; row >= 0 && row < review.data.size && found < wanted; row += step) {
      if (!review.isKnown(name, row) || review.flags[row] & lost) continue;
      around.push(row);
      found++;
    }
  }
  return [inside, around];
}

function amountInWords(value, units) {
  return Number.isNaN(value) ? "" : `${value.toFixed(units === "s" ? 3 : 1)}${units === "°" ? "" : " "}${units}`;
}
