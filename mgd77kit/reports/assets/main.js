// Putting the page together, and saving. `page` holds its parts, for tests and benchmarks too.

const page = {};
const AROUND_A_PLACE = 150; // records

async function start() {
  const data = JSON.parse(byId("data").textContent);
  const review = new Review(data, await Promise.all(data.arrays.map(unpack)));
  const charts = new Charts(review, () => {
    showSubject();
    charts.draw();
  });
  const findings = new Findings(review, charts, refresh, () => charts.clearSelection());
  const editor = new Editor(review, charts, findings, { refresh, save });
  const autosave = data.live && new Autosave(review);
  Object.assign(page, { review, charts, findings, editor, autosave, refresh });

  // The stretches that are undecided, each with the flag that the checks advise.
  function advice() {
    const advised = data.kinds.filter((kind) => kind.advice);
    return advised.flatMap((kind) => kind.stretches.filter((each) => review.flagOf(each) === "?").map((each) => [each, kind.advice]));
  }

  // The witnesses speak of the selection, or else of the current finding.
  function showSubject() {
    const { selection } = charts, { current } = findings;
    const whole = current?.stretches.every(({ span }) => !span) ? [0, data.size - 1] : null;
    const [first, last] = current?.span ?? whole ?? [];
    const name = current?.kind.column.split(", ").find((each) => each === charts.active?.name) ?? current?.kind.column.split(", ")[0];
    showWitnesses(charts, selection ?? (first === undefined ? null : { name, first, last }));
    byId("status").textContent = selection ? `Selected: ${selectionInWords(selection)}.` : "";
  }

  function refresh() {
    findings.refresh();
    showSubject();
    byId("verdict").textContent = review.verdict();
    byId("effect").textContent = review.effect();
    byId("follow").hidden = !advice().length;
    byId("undo").disabled = !review.past.length;
    byId("redo").disabled = !review.future.length;
    byId("refusal").textContent = refusalOf(review);
    byId("saved").textContent = review.isUnsaved ? "Not saved yet." : "";
    if (!autosave && review.state.flags.includes("?")) byId("saved").textContent += " Signing rejects what is undecided.";
    if (autosave) autosave.keep();
    byId("edits").hidden = !review.state.log.length;
    byId("edits").firstChild.textContent = `${count(review.state.log.length, "edit")} by hand`;
    byId("edits").lastChild.replaceChildren(...review.state.log.map(({ words, comment }) => element("li", "", words, comment && `: ${comment}`)));
    charts.draw();
  }

  function save(isSigned) {
    if (!editor.keepTyped()) {
      byId("saved").textContent = "Not saved. Select what the comment is about, or delete it.";
      return;
    }
    refresh();
    if (isSigned && autosave) return;
    if (isSigned && refusalOf(review)) {
      byId("saved").textContent = "Not saved, as manage would refuse it.";
      return;
    }
    const text = tableText(review, byId("reviewer").value, isSigned);
    const url = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href: url, download: fileNameOf(data, isSigned) }).click();
    if (!autosave) review.saved = review.state;
    const asked = isSigned && data.kinds.filter((kind) => review.isOpen(kind)).length;
    const open = asked ? `, with ${count(asked, "question")} still open` : "";
    byId("saved").textContent = `Saved to your downloads${open}. Next: ${nextStepOf(data, isSigned)}`;
  }

  // An address that ends in #depth/120 opens at that record.
  function goToPlace() {
    const [, name, record] = /^#(\w+)\/(\d+)$/.exec(location.hash) ?? [], row = record - 1;
    if (!(row >= 0 && row < data.size)) return;
    charts.bringOut([name]);
    charts.zoom(row - AROUND_A_PLACE, row + AROUND_A_PLACE, [row, row]);
    charts.showCursor(row);
  }

  if (data.next.index) Object.assign(byId("back"), { href: data.live ? "../" : data.next.index, hidden: false });
  if (autosave) {
    byId("back").onclick = async (event) => {
      event.preventDefault();
      editor.keepTyped();
      await autosave.work;
      location.href = byId("back").href;
    };
  }
  byId("about").textContent = data.about;
  byId("map").hidden = byId("enlarge").hidden = !data.map;
  byId("remarks").hidden = !data.notes.length;
  byId("remarks").firstChild.textContent = `${count(data.notes.length, "remark")}, with nothing to decide`;
  byId("remarks").lastChild.append(...data.notes.map((note) => element("li", "", note)));
  byId("follow").onclick = () => {
    review.decide(advice());
    refresh();
  };
  byId("signing").onsubmit = (event) => {
    event.preventDefault();
    save(true);
  };
  addEventListener("beforeunload", (event) => (review.isUnsaved || editor.hasTyped) && event.preventDefault());
  refresh();
  goToPlace();
  addEventListener("hashchange", goToPlace);
  // The header grows by a line when it has more to say, and the panels then have less room.
  new ResizeObserver(() => charts.draw()).observe(byId("profiles"));
  document.body.classList.add("ready");
}

start().catch((error) => {
  byId("verdict").textContent = `This browser cannot show the page: ${error}`;
  throw error;
});
