// What accepted lines do to the stored values. This is columns/corrected.py again, step for step, so that
// the page shows what `list` will print. A test holds the two together.

const RECOMPUTED_BY = { unwrap: "depth", carter: "depth", igrf: "mag", gobs: "faa", "gobs and eot": "faa" };
const EOTVOS_HALF_WINDOW = 300; // s
const EOTVOS_LONGEST_LEG = 3600;
const CARTER_STEP = 100; // m of nominal depth between the rows of a zone's table

class Corrected {
  // `lines` are the accepted ones in the table's order. `earlier` lends the columns that have not changed.
  constructor(review, lines, earlier) {
    Object.assign(this, { review, size: review.data.size, lent: earlier?.columns ?? new Map(), columns: new Map() });
    this.fixes = {};
    for (const line of lines.filter(({ type }) => type === "fix")) this.addFix(line);
    this.repairs = lines.filter(({ type, field }) => type === "repair" && !this.inputsOf(field).length);
  }

  // Of two scales or offsets the first counts, and of two recomputations the last.
  addFix({ field, fix, number, sensor }) {
    const own = (this.fixes[field] ??= {});
    if (fix === "scale" || fix === "offset") own[fix] ??= number;
    else if (fix === "formula") own.formula = true;
    else if (fix === "unwrap") own.period = Math.abs(number);
    const result = RECOMPUTED_BY[fix];
    if (result) Object.assign((this.fixes[result] ??= {}), { from: fix === "unwrap" ? "carter" : fix, sensor });
  }

  // The measurements from which a column is recomputed; none if it is not.
  inputsOf(name) {
    const { from, sensor } = this.fixes[name] ?? {};
    if (from !== "igrf") return { carter: ["twt"], gobs: ["gobs"], "gobs and eot": ["gobs", "eot"] }[from] ?? [];
    const usesSecond = sensor === 2 || !this.review.has("mtf1") || this.review.model("msens").includes(2);
    return usesSecond ? ["mtf1", "mtf2", "diur"] : ["mtf1", "diur"];
  }

  // The repairs that reach a column, itself or by an input.
  repairsOf(name) {
    const inputs = this.inputsOf(name);
    return this.repairs.filter(({ field }) => (inputs.length ? inputs.includes(field) : field === name));
  }

  // A column for every record, corrected and repaired but with no flag applied.
  whole(name) {
    if (!this.columns.has(name)) {
      const recipe = this.recipeOf(name), lent = this.lent.get(name);
      this.columns.set(name, lent?.recipe === recipe ? lent : { recipe, values: this.workOut(name) });
    }
    return this.columns.get(name).values;
  }

  // Text that changes with anything on which the column depends.
  recipeOf(name) {
    const repairs = this.repairsOf(name);
    const heedsFlags = this.fixes[name]?.from === "igrf" || repairs.some((x) => x.drift || x.eot || x.ceot);
    const fixes = [name, ...this.inputsOf(name)].map((each) => this.fixes[each]);
    return JSON.stringify([fixes, repairs, heedsFlags && this.review.flagsOfTrack]);
  }

  workOut(name) {
    const stored = this.review.stored(name), { scale = 1, offset = 0, period, formula, from } = this.fixes[name] ?? {};
    if (from) {
      const recomputed = this.recomputed(from, this.fixes[name].sensor);
      return column(this.size, (row) => (Number.isNaN(stored[row]) ? NaN : recomputed(row)));
    }
    const repairs = this.repairsOf(name);
    if (!this.fixes[name] && !repairs.length) return stored;
    let values = column(this.size, (row) => stored[row] * scale + offset);
    if (period) unwrap(values, period);
    if (formula) {
      const [older, newer] = [this.review.model("normal1930"), this.review.model("normal1980")];
      values = values.map((value, row) => value + older[row] - newer[row]);
    }
    for (const repair of repairs) this.repair(values, repair);
    return values;
  }

  // Gives the function that recomputes one row.
  recomputed(from, sensor) {
    const { review } = this;
    if (from === "carter") {
      const twt = this.whole("twt"), zone = review.model("zone"), tables = review.data.models.carter;
      return (row) => carterDepth(tables[zone[row]], twt[row]);
    }
    if (from === "igrf") return this.anomaly(sensor);
    const gobs = this.whole("gobs"), normal = review.model("normal1980");
    const eot = from === "gobs and eot" ? this.whole("eot") : null;
    return (row) => gobs[row] + (eot ? eot[row] : 0) - normal[row];
  }

  // Each record uses the sensor that its msens names, or else `sensor` if the cruise has it.
  anomaly(sensor) {
    const { review } = this, { flags, data } = review;
    const fields = [null, this.whole("mtf1"), this.whole("mtf2")], diurnal = this.whole("diur");
    const usable = [false, review.has("mtf1"), review.has("mtf2")], otherwise = usable[sensor] ? sensor : 3 - sensor;
    const [msens, own, bridged] = ["msens", "igrf", "igrfBridged"].map((name) => review.model(name));
    return (row) => {
      const measured = fields[usable[msens[row]] ? msens[row] : otherwise][row] + (diurnal[row] || 0);
      const hasBadTime = flags[row] & data.bits.time && !(flags[row] & data.bits.lat);
      return measured - (hasBadTime && !Number.isNaN(bridged[row]) ? bridged[row] : own[row]);
    };
  }

  repair(values, repair) {
    const { first, last, factor, offset, drift, eot, ceot } = repair, { flags, data } = this.review;
    const progress = drift ? this.progress(first, last) : null;
    const term = eot ? this.review.stored("eot") : ceot ? (this.eotvos ??= this.eotvosOfTrack()) : null;
    for (let row = first; row <= last; row++) {
      values[row] = values[row] * factor + offset;
      if (drift) values[row] += drift * progress[row - first];
      if (term) values[row] += eot && flags[row] & data.bits.eot ? NaN : (eot || ceot) * term[row];
    }
  }

  goodTime(row) {
    const { review } = this;
    return review.flags[row] & review.data.bits.time ? NaN : review.stored("time")[row];
  }

  // How far each record is through a range, from 0 to 1: in time, or else in record number.
  progress(first, last) {
    const time = column(last - first + 1, (k) => this.goodTime(first + k));
    const timed = [...time.keys()].filter((k) => !Number.isNaN(time[k]));
    let along = time.map((_, k) => k);
    if (timed.length > 1 && time[timed.at(-1)] > time[timed[0]]) {
      along = time.map((_, k) => {
        const next = firstReaching(timed, k), after = timed[next] ?? timed.at(-1), before = timed[next - 1] ?? after;
        return after === before ? time[after] : time[before] + ((time[after] - time[before]) * (k - before)) / (after - before);
      });
    }
    const span = along.at(-1) - along[0] || 1;
    return along.map((value) => Math.min(Math.max((value - along[0]) / span, 0), 1));
  }

  // The mGal to add, from the mean velocity in ten minutes of the fixes and stamps that are not flagged.
  eotvosOfTrack() {
    const { review } = this, lon = review.stored("lon"), lat = review.stored("lat"), rows = [], times = [];
    for (let row = 0; row < this.size; row++) {
      const time = this.goodTime(row), isPlaced = Math.abs(lat[row]) <= 90 && !Number.isNaN(lon[row]);
      if (!isPlaced || review.isRemoved(row) || !(time > (times.at(-1) ?? -Infinity))) continue;
      rows.push(row);
      times.push(time);
    }
    const correction = new Float64Array(this.size).fill(NaN), metres = review.data.track.metresPerDegree;
    for (let k = 0; rows.length >= 3 && k < rows.length; k++) {
      const before = Math.max(Math.min(firstReaching(times, times[k] - EOTVOS_HALF_WINDOW), k - 1), 0);
      const end = times[k] + EOTVOS_HALF_WINDOW, beyond = firstReaching(times, end);
      const after = Math.min(Math.max(times[beyond] === end ? beyond : beyond - 1, k + 1), rows.length - 1);
      const elapsed = times[after] - times[before], cosine = Math.cos((lat[rows[k]] * Math.PI) / 180);
      if (elapsed > EOTVOS_LONGEST_LEG) continue;
      const turned = lon[rows[after]] - lon[rows[before]];
      const east = ((turned - 360 * Math.round(turned / 360)) * cosine * metres) / elapsed;
      const north = ((lat[rows[after]] - lat[rows[before]]) * metres) / elapsed;
      correction[rows[k]] = 14.584247034 * east * cosine + 0.0156960194805 * (east ** 2 + north ** 2);
    }
    return correction;
  }
}

// Each step of more than half a period moves all that follows by one period against it.
function unwrap(twt, period) {
  for (let row = 0, before = NaN, turns = 0; row < twt.length; row++) {
    if (Number.isNaN(twt[row])) continue;
    if (Math.abs(twt[row] - before) > period / 2) turns += Math.sign(twt[row] - before);
    before = twt[row];
    twt[row] -= period * turns;
  }
}

// The nominal depth is first rounded to the metre, a half going to the even one.
function carterDepth(table, twt) {
  const exact = twt * 1000 * 0.75, nominal = exact % 1 === 0.5 ? 2 * Math.round(exact / 2) : Math.round(exact);
  if (!table || !(nominal >= 0 && nominal <= CARTER_STEP * (table.length - 1))) return NaN;
  if (nominal <= CARTER_STEP) return nominal;
  const below = Math.floor(nominal / CARTER_STEP), rest = nominal - CARTER_STEP * below;
  return rest ? table[below] + ((table[below + 1] - table[below]) / CARTER_STEP) * rest : table[below];
}
