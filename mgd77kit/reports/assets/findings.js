// The list of findings, and stepping through it. Text from a cruise or table enters the page only as text nodes.

const STRETCHES_AT_ONCE = 20;

function byId(id) { return document.getElementById(id); }

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

class Findings {
  // A stop is some stretches of a kind. `onChange` is called after a decision, and `onShow` after a move.
  constructor(review, charts, onChange, onShow) {
    Object.assign(this, { review, charts, onChange, onShow, buttons: [], current: null, blocks: new Map() });
    const { kinds } = review.data, asked = kinds.filter((kind) => kind.questions.length);
    // What is decided already, or occurs in a great many places, is one stop.
    this.stops = kinds.flatMap((kind) => {
      const isOpen = kind.questions.length || kind.stretches.some(({ flag }) => flag === "?");
      const groups = isOpen && kind.stretches.length <= STRETCHES_AT_ONCE ? kind.stretches.map((each) => [each]) : [kind.stretches];
      return groups.map((stretches) => ({ kind, stretches }));
    });
    const blocks = kinds.map((kind) => this.block(kind));
    if (asked.length) {
      if (asked.length < kinds.length) blocks.splice(asked.length, 0, element("h3", "", "Other findings"));
      blocks.unshift(element("h3", "asks", "Needs review"));
    }
    byId("findings").append(...blocks);
  }

  refresh() {
    const { review } = this;
    for (const { button, kind, stretches, flag } of this.buttons) {
      const isSo = flag ? stretches.every((each) => review.flagOf(each) === flag) : true;
      button.setAttribute("aria-pressed", isSo && !(review.isOpen(kind) && flag !== "Y"));
    }
    for (const [kind, { root }] of this.blocks) root.classList.toggle("asks", review.isOpen(kind));
    const kind = this.current?.kind, question = kind && review.isOpen(kind) && review.data.asked.find(({ line }) => kind.questions.includes(line));
    this.charts.answers = question ? new Answers(review, question).drawing : null;
    byId("progress").textContent = this.current ? `${this.position + 1} of ${this.stops.length}` : "";
  }

  get position() { return this.stops.findIndex(({ stretches }) => stretches.includes(this.current?.stretches[0])); }

  // Accepts or rejects a stop. For a question that proposes nothing, either says that it has been looked at.
  decide({ kind, stretches }, flag) {
    if (!stretches[0].lines.length && !this.review.isOpen(kind)) this.review.reopen(kind);
    else this.review.decide(stretches.map((stretch) => [stretch, flag]), kind);
    this.onChange();
  }

  step(by) {
    const { length } = this.stops, from = this.current ? this.position : Math.min(-by, 0);
    if (length) this.show(this.stops[(from + by + length) % length]);
  }

  show(stop) {
    const { kind, stretches } = stop, block = this.blocks.get(kind);
    for (const each of document.querySelectorAll("#findings .current")) each.classList.remove("current");
    while (block.more && stretches.length === 1 && !block.rows.has(stretches[0])) block.more.onclick();
    const row = (stretches.length === 1 && block.rows.get(stretches[0])) || block.root.firstChild;
    for (const each of [block.root, row]) each.classList.add("current");
    const spans = stretches.map(({ span }) => span).filter(Boolean);
    this.current = { ...stop, span: spans.length === 1 ? spans[0] : null };
    this.charts.bringOut(kind.column.split(", "));
    this.refresh();
    this.charts.frame(spans);
    this.onShow();
    row.scrollIntoView({ block: "nearest" });
  }

  row(className, words, stop) {
    const place = element("button", "place", ...words), row = element("div", `row ${className}`, place);
    place.onclick = () => this.show(stop);
    const hasLines = stop.stretches[0].lines.length > 0;
    if (!hasLines && !className) this.addRemoval(row, stop.kind);
    const labels = hasLines ? [["Y", effectOf(stop.kind, stop.stretches[0])], ["N", KEEP]] : className ? [] : [["", KEEP]];
    for (const [flag, label] of labels) {
      const button = element("button", flag || "N", label);
      button.onclick = () => this.decide(stop, flag);
      this.buttons.push({ button, ...stop, flag });
      row.append(button);
    }
    return row;
  }

  // A question that proposes nothing is answered with Remove by flagging its values.
  addRemoval(row, kind) {
    const { review } = this, question = review.data.asked.find(({ line }) => line === kind.questions[0]);
    if (!new Answers(review, question).choices.includes(REMOVE)) return;
    const button = element("button", "remove", REMOVE);
    button.onclick = () => {
      review.commit(new Answers(review, question).stateAfter(REMOVE, byId("reviewer").value));
      this.onChange();
    };
    row.append(button);
  }

  place({ span, is_repair: isRepair }) {
    if (!span) return "";
    return [`${isRepair ? "Repairs " : ""}${recordsInWords(span)}`, this.review.stamp(span[0]).slice(0, 16)].filter(Boolean).join(", ");
  }

  // The whole text, which opens to its advice and its places when it is the current one.
  block(kind) {
    const { stretches } = kind, name = kind.column.split(", ")[0];
    const title = kind.title.slice(kind.title.startsWith(`${name} `) ? name.length + 1 : 0);
    const tally = stretches.length > 1 ? element("i", "", ` ×${stretches.length}`) : "";
    const details = element("div", "details"), rows = new Map();
    const root = element("div", "kind", this.row("", [element("b", "", name), tally, ` ${title}`], { kind, stretches }), details);
    if (kind.advice && !kind.title.includes(kind.reason || "(")) {
      details.append(element("p", "advice", `Advice: ${(kind.advice === "Y" ? effectOf(kind, stretches[0]) : KEEP).toLowerCase()}${kind.reason && `; ${kind.reason}`}.`));
    }
    if (kind.asks && !kind.title.includes(kind.asks) && !kind.reason.includes(kind.asks)) {
      details.append(element("p", "advice", `Needs review: ${kind.asks}.`));
    }
    const more = stretches.length > 1 ? element("button", "more") : null;
    details.append(more ?? element("p", "advice", this.place(stretches[0])));
    if (more) {
      more.onclick = () => {
        for (const stretch of stretches.slice(rows.size, rows.size + STRETCHES_AT_ONCE)) {
          rows.set(stretch, this.row("stretch", [this.place(stretch)], { kind, stretches: [stretch] }));
          more.before(rows.get(stretch));
        }
        more.hidden = rows.size >= stretches.length;
        more.textContent = `Show more (${stretches.length - rows.size} left)`;
        if (this.blocks.has(kind)) this.refresh();
      };
      more.onclick();
    }
    this.blocks.set(kind, { root, rows, more });
    return root;
  }
}
