// The tools for editing by hand, and every key. Each action has one entry, from which the help is made too.

class Editor {
  constructor(review, charts, findings, { refresh, save }) {
    Object.assign(this, { review, charts, findings, refresh });
    const decide = (flag) => () => findings.current && findings.decide(findings.current, flag);
    const travel = (way) => () => {
      review[way]();
      this.finish();
    };
    // The keys, what they do, the action, and the id of any button for it. "^" is Ctrl, or Cmd on a Mac.
    this.actions = [
      ["n", "Next finding", () => findings.step(1), "next"],
      ["p", "Previous finding", () => findings.step(-1), "previous"],
      ["a", "Remove or repair, as it proposes", decide("Y")],
      ["d", "Keep the values as they are", decide("N")],
      ["e", "Select its values", () => this.selectFinding()],
      ["z", "Drag to zoom", () => this.useTool("zoom"), "zoom"],
      ["t", "Drag to select a stretch", () => this.useTool("stretch"), "stretch"],
      ["b", "Drag to select a box", () => this.useTool("box"), "box"],
      ["l", "Drag to select with a lasso", () => this.useTool("lasso"), "lasso"],
      ["g", "Select records by number", () => byId("records").focus()],
      [", .", "Move the cursor by one value", (key) => this.moveCursor(key === "," ? -1 : 1)],
      ["< >", "The same, selecting on the way", (key) => this.moveCursor(key === "<" ? -1 : 1, true)],
      ["Space", "Select the value at the cursor, or drop it", () => this.toggleAtCursor()],
      ["ArrowUp ArrowDown", "Work in another panel", (key) => this.changePanel(key === "ArrowUp" ? -1 : 1)],
      ["Escape", "Select nothing", () => charts.clearSelection()],
      ["f Delete", "Flag the selection", () => this.apply((edit) => edit.flag()), "flag"],
      ["r", "Restore it", () => this.apply((edit) => edit.restore()), "restore"],
      ["s", "Shift it: type the amount, then Enter", () => byId("shift").focus()],
      ["x", "Scale it: type the factor, then Enter", () => byId("scale").focus()],
      ["c", "Comment on it: type, then Enter", () => byId("comment").focus()],
      ["w", "Edit the twin column too, or not", () => byId("twin").click()],
      ["^z u", "Undo", travel("undo"), "undo"],
      ["^y U ^Z", "Redo", travel("redo"), "redo"],
      ["+ =", "Zoom in", () => charts.widen(0.5)],
      ["-", "Zoom out", () => charts.widen(2), "out"],
      ["ArrowLeft ArrowRight", "Pan", (key) => charts.pan(key === "ArrowLeft" ? -0.25 : 0.25)],
      ["0", "Whole cruise", () => charts.zoom(0, charts.size), "whole"],
      ["v", "Profiles by distance, time or record", () => this.nextAxis()],
      ["k", "Fit the scale to the kept values, or to all", () => byId("fit").click()],
      ["m", "Enlarge the map, or shrink it", () => this.toggleMap(), "enlarge"],
      ["^s", "Sign and save", () => byId("signing").requestSubmit()],
      ["^S", "Save a draft", () => save(false), "draft"],
      ["?", "These keys", () => (byId("keys").open ? byId("keys").close() : byId("keys").showModal()), "help"],
    ];
    this.connectButtons();
    this.connectInputs();
    addEventListener("keydown", (event) => this.press(event));
    this.useTool("zoom");
  }

  connectButtons() {
    const named = (key) => key.replace(/^\^([A-Z])$/, "Ctrl+Shift+$1").replace(/^\^(.)$/, (_, letter) => `Ctrl+${letter.toUpperCase()}`).replace("Arrow", "");
    for (const [keys, words, action, id] of this.actions) {
      const shown = keys.split(" ").slice(0, 2).map(named);
      byId("key-list").append(element("div", "", element("span", "", ...shown.map((key) => element("kbd", "", key))), words));
      if (id) Object.assign(byId(id), { onclick: action, title: `${words} (${shown[0]})` });
    }
  }

  connectInputs() {
    const { charts } = this;
    for (const name of ["shift", "scale"]) {
      const input = byId(name), edit = (made) => made[name](Number(input.value.replace("−", "-")));
      input.oninput = () => this.preview(edit);
      input.onblur = () => document.hasFocus() && this.keepPreview(); // and not for a look at another window
      this.onEnter(input, () => this.apply(edit));
    }
    this.onEnter(byId("comment"), () => this.apply((edit) => edit.annotate()));
    this.onEnter(byId("records"), () => this.selectRecords());
    byId("axis").append(...Object.keys(charts.axes).map((name) => new Option(`by ${name}`, name)));
    byId("axis").onchange = () => {
      charts.axisName = byId("axis").value;
      charts.draw();
    };
    byId("fit").onchange = () => charts.draw();
  }

  // If the action gives true, the keys go back to the page.
  onEnter(input, action) {
    input.addEventListener("keydown", (event) => event.key === "Enter" && action() && input.blur());
  }

  press(event) {
    const hasControl = event.ctrlKey || event.metaKey, { target } = event;
    const letter = hasControl ? event.key[event.shiftKey ? "toUpperCase" : "toLowerCase"]() : event.key;
    const key = (hasControl ? "^" : "") + (letter === " " ? "Space" : letter);
    const isTyping = target.matches?.("input:not([type=checkbox])");
    if (isTyping && key === "Escape") {
      if (target.id !== "reviewer") target.value = "";
      if (this.review.draft) this.preview(() => null);
      return target.blur();
    }
    const belongsToTarget = isTyping ? !/^\^s$/i.test(key) : target.matches?.("select") && /^(Arrow|Space)/.test(key);
    const entry = this.actions.find(([keys]) => keys.split(" ").includes(key));
    if (!entry || belongsToTarget || event.altKey || (byId("keys").open && key !== "?")) return;
    if (key === "Space" && target.matches?.(":is(button, summary, input):focus-visible")) return;
    event.preventDefault();
    entry[2](key);
  }

  useTool(name) {
    this.charts.tool = name;
    for (const each of ["zoom", "stretch", "box", "lasso"]) byId(each).setAttribute("aria-pressed", each === name);
  }

  edit() { return new Edit(this.review, this.charts.selection, byId("comment").value, byId("twin").checked); }

  // Makes an edit, and gives whether that could be done.
  apply(stateOf) {
    try {
      this.keep(stateOf(this.edit()));
    } catch (error) {
      if (!(error instanceof EditError)) throw error;
      byId("status").textContent = error.message;
      return false;
    }
    return true;
  }

  keep(state) {
    this.review.commit(state);
    byId("comment").value = "";
    this.finish(`${state.log.at(-1).words}.`);
  }

  // Shows an edit as it is typed. A number that is not yet whole shows none.
  preview(stateOf) {
    let state = null;
    try {
      state = stateOf(this.edit());
    } catch (error) {
      if (!(error instanceof EditError)) throw error;
    }
    this.review.preview(state);
    this.finish(state && "Enter keeps this, and Escape drops it.");
  }

  // What the page shows is never dropped unasked.
  keepPreview() {
    const { draft } = this.review;
    byId("shift").value = byId("scale").value = "";
    if (draft) this.keep(draft);
  }

  // Makes edits of whatever is typed but not entered, and gives whether that could be done.
  keepTyped() {
    this.keepPreview();
    return !byId("comment").value.trim() || this.apply((edit) => edit.annotate());
  }

  get hasTyped() { return Boolean(this.review.draft || byId("comment").value.trim()); }

  finish(words) {
    this.refresh();
    if (words) byId("status").textContent = words;
  }

  selectFinding() {
    const { current } = this.findings, { charts } = this;
    if (!current || !charts.active) return;
    const mask = new Uint8Array(charts.size);
    for (const { span } of current.stretches) mask.fill(1, ...(span ? [span[0], span[1] + 1] : []));
    charts.select(charts.active.name, [0, charts.size - 1], (row) => mask[row]);
  }

  selectRecords() {
    const { charts } = this, found = /^\s*(\d+)(?:\s*[-–]\s*(\d+))?\s*$/.exec(byId("records").value);
    const [first, last] = [found?.[1] - 1, (found?.[2] ?? found?.[1]) - 1];
    if (!(first >= 0 && first <= last && last < charts.size) || !charts.active) {
      byId("status").textContent = `Give a record or a range, such as 100-200, within 1-${charts.size}.`;
      return false;
    }
    const { name } = charts.active, margin = Math.max(LEAST_MARGIN, (last - first) / 2);
    byId("records").value = "";
    charts.zoom(first - margin, last + margin);
    charts.select(name, [first, last]);
    return true;
  }

  moveCursor(step, isSelecting = false) {
    const { charts, review } = this, name = charts.active?.name ?? "nav", [first, last] = charts.view;
    const from = Math.min(Math.max(charts.cursor, first), last);
    let row = from + step;
    while (row >= 0 && row < charts.size && !review.isKnown(name, row)) row += step;
    if (row < 0 || row >= charts.size) return;
    if (row < first || row > last) charts.zoom(row - (last - first) / 2, row + (last - first) / 2);
    if (isSelecting) charts.select(name, [Math.min(from, row), Math.max(from, row)], undefined, "add");
    charts.showCursor(row);
  }

  toggleAtCursor() {
    const { charts } = this, { selection, cursor, active } = charts;
    if (!active) return;
    charts.select(active.name, [cursor, cursor], undefined, selection?.name === active.name && selection.mask[cursor] ? "drop" : "add");
    charts.showCursor(cursor);
  }

  changePanel(step) {
    const { charts } = this, { panels } = charts;
    charts.active = panels[(panels.indexOf(charts.active) + step + panels.length) % panels.length];
    charts.markActive();
  }

  nextAxis() {
    const choice = byId("axis");
    choice.selectedIndex = (choice.selectedIndex + 1) % choice.length;
    choice.onchange();
  }

  toggleMap() {
    const map = byId("map"), isSmall = map.parentElement.id === "side";
    if (isSmall) byId("profiles").before(map);
    else byId("side").append(map);
    byId("enlarge").setAttribute("aria-pressed", isSmall);
    this.charts.draw();
  }
}
