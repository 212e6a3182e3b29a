// The list of findings. Text from a cruise or table enters the page only as text nodes.

const STRETCHES_AT_ONCE = 20;

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

class Findings {
  constructor(review, charts, onChange) {
    Object.assign(this, { review, charts, onChange, buttons: [] });
    document.getElementById("findings").append(...review.data.kinds.map((kind) => this.kind(kind)));
  }

  refresh() {
    for (const { button, stretches, flag } of this.buttons) {
      button.setAttribute("aria-pressed", stretches.every((each) => each.flag === flag));
    }
  }

  row(className, words, stretches, kind) {
    const place = element("button", "place", ...words);
    const row = element("div", `row ${className}`, place);
    place.onclick = () => this.show(row, stretches, kind);
    for (const [flag, label] of [["Y", "Accept"], ["N", "Reject"]]) {
      const button = element("button", flag, label);
      button.onclick = () => {
        this.review.decide(stretches, flag);
        this.onChange();
      };
      this.buttons.push({ button, stretches, flag });
      row.append(button);
    }
    return row;
  }

  show(row, stretches, kind) {
    document.querySelector(".row.current")?.classList.remove("current");
    row.classList.add("current");
    const ends = stretches.map(extentOf).filter(Boolean);
    if (!ends.length) return this.charts.zoom(0, this.review.data.size);
    const [first, last] = [ends[0][0], ends.at(-1)[1]];
    const margin = Math.max(40, (last - first) / 2);
    this.charts.zoom(first - margin, last + margin, ends.length === 1 ? [first, last] : null);
    const named = this.charts.profiles.find(({ field }) => kind.column.split(", ").includes(field.name));
    (named?.plot.root ?? document.getElementById("map")).scrollIntoView({ block: named ? "nearest" : "end" });
  }

  place(stretch) {
    const ends = extentOf(stretch);
    if (!ends) return "";
    const records = ends[0] === ends[1] ? `record ${ends[0] + 1}` : `records ${ends[0] + 1}–${ends[1] + 1}`;
    return [stretch.is_repair ? `Repairs ${records}` : records, this.review.stamp(ends[0])].filter(Boolean).join(", ");
  }

  kind(kind) {
    const { stretches } = kind;
    const column = kind.column.split(", ")[0];
    const words = [element("b", "", column), ` ${kind.title.slice(kind.title.startsWith(`${column} `) ? column.length : 0)}`];
    const block = element("div", "kind", this.row("", words, stretches, kind));
    if (kind.advice && !kind.title.includes(kind.reason || "(")) {
      const advice = kind.advice === "Y" ? "accept" : "reject";
      block.append(element("p", "advice", `Advice: ${advice}${kind.reason && `; ${kind.reason}`}.`));
    }
    if (stretches.length === 1) {
      block.append(element("p", "advice", this.place(stretches[0])));
      return block;
    }
    const records = stretches.reduce((total, each) => total + each.lines.length, 0);
    const summary = element("summary", "", `${count(records, "record")} in ${count(stretches.length, "place")}`);
    const more = element("button", "more");
    const details = element("details", "", summary, more);
    let shown = 0;
    more.onclick = () => {
      for (const stretch of stretches.slice(shown, (shown += STRETCHES_AT_ONCE))) {
        more.before(this.row("stretch", [this.place(stretch)], [stretch], kind));
      }
      more.hidden = shown >= stretches.length;
      more.textContent = `Show more (${stretches.length - shown} left)`;
      this.refresh();
    };
    more.onclick();
    details.open = stretches.length <= 4;
    block.append(details);
    return block;
  }
}
