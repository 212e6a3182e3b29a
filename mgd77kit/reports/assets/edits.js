// Edits by hand. Each gives the next state of the review, or throws an EditError that says why it cannot.
//
// A selection is {name, mask, first, last, total}: a column or "nav", and a mask of the rows from 0.

const METRES_PER_SECOND_OF_TWT = 750; // half the nominal speed of sound
const SAVED_COMMENT = /By hand: [^;]*; (.*?) [[{]/;
const NO_REPAIR = { factor: 1, offset: 0, drift: 0, eot: 0, ceot: 0 };

class EditError extends Error {}

// As many digits as a line keeps, so that the page works with the very number that is saved.
function asWritten(number) { return +number.toPrecision(10); }

function selectionInWords({ name, first, last, total }) {
  return `${count(total, name === "nav" ? "fix" : `${name} value`)} in ${recordsInWords([first, last])}`;
}

class Edit {
  // With `withTwin`, what is done to a column is done to the one that tells the same thing.
  constructor(review, selection, comment, withTwin) {
    if (!selection) throw new EditError("Select some values or fixes first.");
    Object.assign(this, { review, selection, comment: comment.trim(), name: selection.name });
    this.twin = review.data.fields.find(({ name }) => name === selection.name)?.twin;
    this.names = [selection.name, ...(withTwin && this.twin ? [this.twin] : [])];
  }

  // The selected runs of a column's values. Fixes are not joined over records that have none.
  runs(name, isWanted = () => true) {
    const { review } = this, { mask, first, last } = this.selection;
    const isEmpty = name === "nav" ? undefined : (row) => !review.isKnown(name, row);
    return runsOf(first, last, (row) => mask[row] && isWanted(row), isEmpty);
  }

  line(what, parts) {
    return { after: this.review.data.table.endOfHeader, what, comment: this.comment, isTyped: true, ...parts };
  }

  next(what, lines, changes = {}, total = this.selection.total) {
    const state = { ...this.review.state, ...changes }, words = `${what} ${selectionInWords({ ...this.selection, total })}`;
    const entry = { words, comment: this.comment, selection: this.selection, lines };
    return { ...state, added: [...state.added, ...lines], log: [...state.log, entry] };
  }

  // The lines that flag those of the selected values that are not flagged yet.
  flags() {
    const { flags } = this.review;
    return this.names.flatMap((name) => {
      const field = name === "nav" ? "lat" : name, bit = this.review.bitOf(name);
      const runs = this.runs(name, (row) => !(flags[row] & bit));
      return runs.map(([first, last]) => this.line("flagged", { type: "range", field, first, last }));
    });
  }

  flag() {
    const lines = this.flags();
    if (!lines.length) throw new EditError("These are flagged already.");
    return this.next("Flagged", lines);
  }

  shift(amount) {
    if (!amount || !Number.isFinite(amount)) throw new EditError("Give the amount to add, such as -14.");
    const perUnit = (name) => (name === "twt" ? METRES_PER_SECOND_OF_TWT : 1);
    const lines = this.repairs("shifted", (name) => ({ offset: asWritten((amount * perUnit(this.name)) / perUnit(name)) }));
    return this.next(`Added ${amount} to`, lines);
  }

  // An anomaly and its total field do not scale together, as depth and travel time do.
  scale(factor) {
    if (!factor || factor === 1 || !Number.isFinite(factor)) throw new EditError("Give a factor other than 0 and 1, such as 1.8288.");
    const isSounding = ["depth", "twt"].includes(this.name), [input] = this.review.corrected.inputsOf(this.name);
    if (input && !isSounding) throw new EditError(`${this.name} is recomputed from ${input}, so it cannot be scaled.`);
    if (!isSounding) this.names = [this.name];
    return this.next(`Multiplied by ${factor}`, this.repairs("scaled", () => ({ factor: asWritten(factor) })));
  }

  // A recomputed column follows its input, and GMT needs a line on both; see errata/twins.py.
  repairs(what, stepsOf) {
    const { review } = this, { corrected } = review;
    if (this.name === "nav") throw new EditError("Fixes can be flagged or restored, but not moved.");
    const sensors = (name) => corrected.inputsOf(name).filter((input) => !["eot", "diur"].includes(input));
    const names = new Set(this.names.flatMap((name) => [name, ...sensors(name)]));
    for (const result of Object.keys(corrected.fixes)) {
      if (corrected.inputsOf(result).some((input) => names.has(input))) names.add(result);
    }
    return [...names].flatMap((field) => {
      const inputs = corrected.inputsOf(field).filter((input) => names.has(input));
      const runs = this.runs(field, (row) => !inputs.length || inputs.some((input) => review.isKnown(input, row)));
      return runs.map(([first, last]) => this.line(what, { type: "repair", field, first, last, ...NO_REPAIR, ...stepsOf(field) }));
    });
  }

  // Takes the flags off the selection, or if it has none, the repairs. Unflagging leaves a shifted stretch whole.
  restore() {
    const { review } = this, { mask, first, last } = this.selection;
    const names = new Set(this.names.flatMap((name) => (name === "nav" ? ["lat", "lon", "time"] : [name])));
    const repaired = new Set([...names, ...[...names].flatMap((name) => review.corrected.inputsOf(name))]);
    const unflagged = this.without((line) => {
      if (line.type === "record") return this.withoutLetters(line, names);
      return line.type === "range" && names.has(line.field) ? this.withoutRows(line) : null;
    });
    const note = this.line("restored", { type: "comment", field: this.name, first, last });
    if (unflagged) {
      let total = 0;
      for (let row = first; row <= last; row++) total += Boolean(mask[row] && (review.flags[row] | review.undecided[row]) & review.bitOf(this.name));
      return this.next("Restored", [note], unflagged, total);
    }
    const unrepaired = this.without((line) => (line.type === "repair" && repaired.has(line.field) ? this.withoutRows(line) : null));
    if (unrepaired) return this.next("Took the repairs off", [note], unrepaired);
    const isOffTrack = isAny(first, last, (row) => mask[row] && review.isRemoved(row));
    throw new EditError(isOffTrack ? "Their fixes are removed; restore those on the map." : "None of these is flagged or repaired.");
  }

  // Rejects each line that has a remainder, and adds that in its place. Gives those changes, or null for none.
  without(remainderOf) {
    const { review } = this, flags = [...review.state.flags], rest = [];
    let changed = 0;
    review.lines.forEach((line, index) => {
      const remainder = flags[index] === "N" ? null : remainderOf(line);
      if (!remainder || (remainder.length && flags[index] === "?")) return;
      flags[index] = "N";
      rest.push(...remainder);
      changed++;
    });
    const added = review.state.added.flatMap((line) => {
      const remainder = remainderOf(line);
      if (remainder) changed++;
      return remainder ?? [line];
    });
    return changed ? { flags, added: [...rest, ...added] } : null;
  }

  // The lines that do what a range or repair does outside the selection; null if it has no row inside.
  withoutRows(line) {
    const { review } = this, { mask } = this.selection, { field, first, last } = line;
    if (!isAny(Math.max(first, this.selection.first), Math.min(last, this.selection.last), (row) => mask[row])) return null;
    const progress = line.drift ? review.corrected.progress(first, last) : null;
    const isEmpty = ["lat", "lon"].includes(field) ? undefined : (row) => !review.isKnown(field, row);
    const runs = runsOf(first, last, (row) => !mask[row], isEmpty);
    return runs.filter(([start, end]) => isAny(start, end, (row) => review.isKnown(field, row))).map(([start, end]) => {
      const what = line.what ?? `what is left of records ${first + 1}-${last + 1}`;
      const comment = line.comment ?? SAVED_COMMENT.exec(review.data.table.text[line.line - 1])?.[1];
      const part = { ...line, line: undefined, after: line.line ?? line.after, what, comment, isTyped: true, first: start, last: end };
      if (!progress) return part;
      const [from, to] = [progress[start - first], progress[end - first]];
      return { ...part, offset: asWritten(line.offset + line.drift * from), drift: asWritten(line.drift * (to - from)) };
    }).filter((part) => part.type === "range" || directiveOf(part));
  }

  // The same for a record line, which may flag several columns at once.
  withoutLetters(line, names) {
    const { review } = this, { navBits, letterBits } = review.data.table;
    const bits = [...names].reduce((all, name) => all | review.data.bits[name], 0);
    if (!this.selection.mask[line.row] || !(line.bits & bits)) return null;
    const kept = (letters, bitsOf) => [...letters].filter((letter) => !(bitsOf[letter] & bits)).join("");
    const [nav, val, grad] = [kept(line.nav, navBits), kept(line.val, letterBits), kept(line.grad, letterBits)];
    const left = review.bitsOf(line.row, nav, val, grad);
    const hasEffect = nav || review.data.order.some((name) => left & review.data.bits[name] && review.isKnown(name, line.row));
    return hasEffect ? [{ ...line, line: undefined, after: line.line ?? line.after, nav, val, grad, bits: left }] : [];
  }

  // Goes with the last edit if that was of this selection and has no comment, and else stands alone.
  annotate() {
    if (!this.comment) throw new EditError("Type the comment first.");
    const { state } = this.review, last = state.log.at(-1), { comment } = this;
    if (last?.selection !== this.selection || last.comment) {
      const { name, first, last: end } = this.selection;
      return this.next("Commented on", [this.line("a comment", { type: "comment", field: name, first, last: end })]);
    }
    const added = state.added.map((line) => (last.lines.includes(line) ? { ...line, comment } : line));
    return { ...state, added, log: [...state.log.slice(0, -1), { ...last, comment }] };
  }
}
