// The state of the review: each line's flag, the lines added by hand, their history, and their effect.
//
// A state is never changed, so undoing is going back to an earlier one. It holds `flags` for the table's own
// lines, the `added` lines, the lines `seen` by a person and the `settled` questions by their line numbers,
// and a `log` of the edits in words.

class Review {
  constructor(data, arrays) {
    Object.assign(this, { data, arrays, past: [], future: [], draft: null });
    this.nothing = new Float64Array(data.size).fill(NaN);
    // Columns that are not standard have no bit in MGD77+, and take the spare ones here.
    const extras = Object.keys(data.present).filter((name) => !(name in data.bits));
    for (const name of extras) data.bits[name] = 1 << Math.min(Object.keys(data.bits).length, 30);
    this.positionBits = data.bits.lat | data.bits.lon;
    this.lines = [...data.table.header, ...data.table.records.map((cells) => this.recordLine(...cells))];
    this.indexOfLine = new Map(this.lines.map(({ line }, index) => [line, index]));
    this.flags = new Int32Array(data.size); // of the accepted lines, a bit for each column
    this.undecided = new Int32Array(data.size);
    const flags = this.lines.map(({ flag }) => ("YN".includes(flag) ? flag : "?"));
    this.state = this.saved = { flags, added: [], seen: [], settled: [], log: [] };
    this.update();
  }

  recordLine(line, flag, row, nav, val, grad, refusal) {
    return { type: row < 0 ? "none" : "record", line, flag, row, nav, val, grad, refusal, bits: this.bitsOf(row, nav, val, grad) };
  }

  // As flag_bits in errata/apply.py.
  bitsOf(row, nav, val, grad) {
    const { navBits, letterBits } = this.data.table;
    const lacksOnlyTime = Number.isNaN(this.stored("time")[row]) && this.isKnown("nav", row);
    let bits = 0;
    for (const letter of nav) bits |= letter === "E" && lacksOnlyTime ? this.data.bits.time : navBits[letter];
    for (const letter of val + grad) bits |= letterBits[letter];
    return bits;
  }

  has(name) { return name in this.data.stored; }
  stored(name) { return this.arrays[this.data.stored[name] ?? this.data.present[name]] ?? this.nothing; }
  model(name) { return this.arrays[this.data.models[name]]; }
  values(name) { return this.corrected.whole(name); }
  isRemoved(row) { return (this.flags[row] & this.positionBits) !== 0; }
  bitOf(name) { return name === "nav" ? this.positionBits : this.data.bits[name]; }
  get isUnsaved() { return this.state !== this.saved; }

  isKnown(name, row) {
    return !Number.isNaN(name === "nav" ? this.stored("lat")[row] + this.stored("lon")[row] : this.stored(name)[row]);
  }

  // The column as `list` will print it: without the removed records, and NaN where it is flagged.
  listed(name) {
    const values = this.values(name).map((value, row) => (this.flags[row] & this.data.bits[name] ? NaN : value));
    return values.filter((_, row) => !this.isRemoved(row));
  }

  stamp(row) {
    const seconds = this.stored("time")[row];
    return Number.isNaN(seconds) ? "" : new Date(seconds * 1000).toISOString().slice(0, 19).replace("T", " ");
  }

  // Y, N or ?; or empty if its lines differ, or it has none.
  flagOf({ lines }) {
    const flags = new Set(lines.map((line) => this.state.flags[this.indexOfLine.get(line)]));
    return flags.size === 1 ? [...flags][0] : "";
  }

  isOpen(kind) { return kind.questions.some((line) => !this.state.settled.includes(line)); }

  // `choices` are pairs of a stretch and its new flag. `kind` is given where a person has looked at them,
  // and its questions are answered once that goes for every one of its stretches.
  decide(choices, kind) {
    const flags = [...this.state.flags];
    for (const [{ lines }, flag] of choices) for (const line of lines) flags[this.indexOfLine.get(line)] = flag;
    const seen = new Set([...this.state.seen, ...(kind ? choices.flatMap(([{ lines }]) => lines) : [])]);
    const isAnswered = kind?.stretches.every(({ lines }) => lines.every((line) => seen.has(line)));
    this.commit({ ...this.state, flags, seen: [...seen], settled: [...this.state.settled, ...(isAnswered ? kind.questions : [])] });
  }

  reopen(kind) {
    this.commit({ ...this.state, settled: this.state.settled.filter((line) => !kind.questions.includes(line)) });
  }

  commit(state) {
    this.past.push(this.state);
    Object.assign(this, { state, future: [], draft: null });
    this.update();
  }

  // Shows a state that is not yet part of the history, or with null the present one again.
  preview(state) {
    this.draft = state;
    this.update();
  }

  undo() { this.travel(this.past, this.future); }
  redo() { this.travel(this.future, this.past); }

  travel(from, to) {
    if (from.length) {
      to.push(this.state);
      this.state = from.pop();
    }
    this.preview(null);
  }

  // The header lines with a flag, in the order in which they will be written.
  headerLines({ flags, added }, flag) {
    const own = this.data.table.header.filter((_, index) => flags[index] === flag);
    const place = (line) => line.line ?? line.after + 0.5;
    return [...own, ...added.filter((line) => line.type !== "record" && flag === "Y")].sort((a, b) => place(a) - place(b));
  }

  update() {
    const state = this.draft ?? this.state, { bits } = this.data, ofTrack = bits.time | bits.eot | this.positionBits;
    this.flags.fill(0);
    this.undecided.fill(0);
    const mark = (line, flag) => {
      const into = flag === "Y" ? this.flags : this.undecided;
      if (line.type === "record") into[line.row] |= line.bits;
      if (line.type !== "range" && !(line.type === "repair" && flag === "?")) return;
      for (let row = line.first, bit = bits[line.field]; row <= line.last; row++) into[row] |= bit;
    };
    this.lines.forEach((line, index) => state.flags[index] !== "N" && mark(line, state.flags[index]));
    for (const line of state.added) mark(line, "Y");
    this.flagsOfTrack = 0; // a checksum of the flags that a drift, an Eötvös term or IGRF heeds
    for (let row = 0; row < this.data.size; row++) {
      if (this.flags[row] & ofTrack) this.flagsOfTrack = (Math.imul(this.flagsOfTrack, 31) + row + Math.imul(this.flags[row] & ofTrack, 2654435761)) | 0;
    }
    this.accepted = this.headerLines(state, "Y");
    this.corrected = new Corrected(this, this.accepted, this.corrected);
  }

  // What is left to do, in a sentence.
  verdict() {
    const { kinds } = this.data, asked = kinds.filter((kind) => this.isOpen(kind)).length;
    const open = kinds.flatMap((kind) => kind.stretches).filter((each) => this.flagOf(each) === "?").length;
    const parts = [asked && count(asked, "question"), open && `${count(open, "decision")} open`];
    if (asked || open) return `Needs review: ${parts.filter(Boolean).join(", ")}.`;
    return kinds.length ? "All decided." : "No errors found.";
  }

  // The words that `manage` will print: describe_errata in errata/effects.py.
  effect() {
    const { size, order, bits } = this.data, flagged = new Map(), { corrected } = this;
    const columns = order.map((name) => [name, bits[name], this.stored(name)]).filter(([, bit]) => bit);
    let removed = 0;
    for (let row = 0; row < size; row++) {
      if (!this.flags[row]) continue;
      if (this.isRemoved(row)) removed++;
      else for (const [name, bit, stored] of columns) {
        if (this.flags[row] & bit && !Number.isNaN(stored[row])) flagged.set(name, (flagged.get(name) ?? 0) + 1);
      }
    }
    const items = new Set(this.accepted.filter(({ type }) => type === "item").map(({ item }) => item));
    return [
      `${removed} of ${size} records removed`,
      ...order.filter((name) => flagged.has(name)).map((name) => `${name} flagged in ${flagged.get(name)}`),
      ...order.flatMap((name) => fixesInWords(name, corrected.fixes[name] ?? {})),
      ...order.filter((name) => corrected.repairs.some(({ field }) => field === name)).map((name) => this.repairedInWords(name)),
      ...(items.size ? [`header items revised: ${items.size}`] : []),
    ].join(", ");
  }

  repairedInWords(name) {
    const isRepaired = new Uint8Array(this.data.size), stored = this.stored(name), lost = this.data.bits[name] | this.positionBits;
    for (const { first, last } of this.corrected.repairsOf(name)) isRepaired.fill(1, first, last + 1);
    let total = 0;
    for (let row = 0; row < stored.length; row++) {
      if (isRepaired[row] && !(this.flags[row] & lost) && !Number.isNaN(stored[row])) total++;
    }
    return `${name} repaired in ${total}`;
  }
}

function fixesInWords(name, { scale = 1, offset = 0, period, formula, from }) {
  if (from) return [`${name} recomputed`];
  const short = (number) => +number.toPrecision(6);
  return [
    scale !== 1 && `${name} times ${short(scale)}`,
    offset && `${name} ${offset > 0 ? "+" : ""}${short(offset)}`,
    period && `${name} unwrapped`,
    formula && `${name} referred to the 1980 formula`,
  ].filter(Boolean);
}
