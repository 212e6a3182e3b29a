// The answers that a question can be given, each as the next state of the review.

const KEEP = "Keep", REMOVE = "Remove", REPAIR = "Repair";
const ASKS = /# (Needs a person:|A person has looked at) /;

// What accepting a stretch's lines does, in a word.
function effectOf(kind, { is_repair: isRepair, span }) {
  if (/^H\d\d$/.test(kind.column)) return "Revise";
  return isRepair || !span ? REPAIR : REMOVE;
}

class Answers {
  // `question` is one of the page's `asked`.
  constructor(review, question) {
    const kind = review.data.kinds.find(({ questions }) => questions.includes(question.line));
    const name = ["lat", "lon"].includes(question.field) ? "nav" : question.field;
    const isAskedAbout = ({ span }) => !span || question.has_more || !question.spans.length
      || question.spans.some(([first, last]) => first <= span[1] && last >= span[0]);
    const proposed = kind.stretches.filter((each) => each.lines.length && isAskedAbout(each));
    const spans = proposed.length ? proposed.map(({ span }) => span).filter(Boolean) : question.spans;
    Object.assign(this, { review, question, name, proposed, spans, isOfWholeColumn: !spans.length });
    // A twin follows the answer, unless it is or was asked about in the same records itself.
    const twin = review.data.fields.find((field) => field.name === name)?.twin;
    const ofTwin = ` ${twin}${question.text.slice(question.field.length, question.text.indexOf(": ") + 2)}`;
    this.twin = review.data.table.text.some((line) => ASKS.test(line) && line.includes(ofTwin)) ? null : twin;
    this.proposal = proposed.length ? effectOf(kind, proposed[0]) : null;
    this.mask = new Uint8Array(review.data.size).fill(this.isOfWholeColumn);
    for (const [first, last] of spans) this.mask.fill(1, first, last + 1);
    // Without lines of its own, a question that names only some of its records cannot remove the rest.
    const canRemove = (proposed.length || !question.has_more) && (name === "nav" || review.has(name));
    this.choices = [this.proposal === REPAIR && REPAIR, canRemove && REMOVE, KEEP].filter(Boolean);
  }

  // The values that the answer is about, and that are not removed already.
  get total() {
    const { review, name } = this, lost = review.bitOf(name) | review.positionBits;
    return this.mask.reduce((sum, isIn, row) => sum + (isIn && review.isKnown(name, row) && !(review.flags[row] & lost)), 0);
  }

  // The column as it would be if repaired, and NaN outside the question; or null.
  repairedValues() {
    const { review, name, mask } = this, { draft } = review;
    if (this.proposal !== REPAIR || !review.has(name)) return null;
    review.preview(this.decided("Y"));
    const values = review.values(name).map((value, row) => (mask[row] ? value : NaN));
    review.preview(draft);
    return values;
  }

  // The state with a flag on the proposed lines. Accepting them accepts the same lines for the twin.
  decided(flag) {
    const { review, proposed } = this, flags = [...review.state.flags];
    const isAlike = (one, other) => one.span && `${one.span}` === `${other.span}` && one.is_repair === other.is_repair;
    const ofTwin = review.data.kinds.filter((kind) => flag === "Y" && kind.column === this.twin).flatMap((kind) => kind.stretches);
    for (const { lines } of [...proposed, ...ofTwin.filter((one) => proposed.some((other) => isAlike(one, other)))]) {
      for (const line of lines) flags[review.indexOfLine.get(line)] = flag;
    }
    return { ...review.state, flags };
  }

  // The state after an answer, with a note of who gave it.
  stateAfter(choice, reviewer) {
    const { review, name, mask, total } = this, [first, last] = [mask.indexOf(1), mask.lastIndexOf(1)];
    const state = this.decided(choice === this.proposal ? "Y" : "N");
    const edit = new Edit(review, { name, mask, first, last, total }, "", Boolean(this.twin));
    review.preview(state);
    const flags = choice === REMOVE ? edit.flags() : []; // on what the proposed lines leave, such as the twin
    review.preview(null);
    const note = edit.line(`answered ${choice}`, { type: "comment", field: name, first, last, comment: reviewer });
    return { ...state, added: [...state.added, ...flags, note], settled: [...state.settled, this.question.line] };
  }

  // What a profile needs in order to draw the answers.
  get drawing() {
    const { name, mask, spans } = this;
    return { name, mask, spans, canRemove: this.choices.includes(REMOVE), repaired: this.repairedValues() };
  }
}
