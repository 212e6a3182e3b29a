// Putting the study's page together: the map, the queue, the keys, and updating. `page` holds its parts.

const page = {};
const POLL = 400; // ms between looks at a running update
const LAYER_NAMES = { grid: "Grid", error: "Error", residual: "Ship less reference" };
const PAN = 80; // pixels for a key

class StudyPage {
  constructor() {
    this.server = new Server(".");
    this.map = new StudyMap((cruise, record) => this.open(cruise, byId("field").value, record));
    this.map.view = JSON.parse(sessionStorage.getItem("view"));
    this.queue = new Queue(this.server, () => this.reload(), (question) => this.follow(question));
    this.layerName = sessionStorage.getItem("layer") ?? "grid";
    this.outcome = "";
  }

  async start() {
    await this.reload();
    rememberReviewer(this.study.reviewer);
    this.connect();
    await this.showField();
    await this.queue.goTo(this.queue.current);
    this.watch(await this.server.get("update"), false);
  }

  async reload() {
    this.study = await this.server.get("study");
    this.queue.take(this.study.questions);
    const choice = byId("field"), names = Object.keys(this.study.fields), chosen = choice.value || sessionStorage.getItem("field");
    choice.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
    this.showOutcome();
  }

  async showField() {
    const name = byId("field").value, field = this.study.fields[name];
    const key = this.layerName in field.layers ? this.layerName : "grid", wanted = (this.wanted = {});
    const [lines, layer] = await Promise.all([this.server.get("tracks", { field: name }), this.server.get("layer", { field: name, layer: key })]);
    const [values, ...arrays] = await Promise.all([layer.nodes, ...lines.arrays].map(unpack));
    if (wanted !== this.wanted) return; // another has been asked for since
    for (const rows of ["tracks", "crossovers", "shore"]) lines[rows] = lines[rows].map((index) => arrays[index]);
    Object.assign(layer, { values, title: field.layers[key], colours: Colours.of(name, key, values) });
    layer.picture = pictureOf(layer, layer.colours, name === "depth" && key === "grid");
    byId("layers").replaceChildren(...Object.keys(field.layers).map((each) => {
      const button = Object.assign(element("button", "", LAYER_NAMES[each]), { title: "Next layer (l)", onclick: () => this.showLayer(each) });
      button.setAttribute("aria-pressed", each === key);
      return button;
    }));
    sessionStorage.setItem("field", name);
    this.map.show(field, lines, layer);
  }

  showLayer(name) {
    sessionStorage.setItem("layer", (this.layerName = name));
    this.showField().catch((error) => this.fail(error));
  }

  nextLayer() {
    const names = Object.keys(this.study.fields[byId("field").value].layers);
    this.showLayer(names[(names.indexOf(this.layerName) + 1) % names.length]);
  }

  follow(question) {
    if (question?.field in this.study.fields && question.field !== byId("field").value) {
      byId("field").value = question.field;
      this.showLayer(this.layerName);
    }
    this.map.mark(question?.cruise, question?.places ?? []);
  }

  open(cruise, field, record) {
    const file = this.study.pages.find(([name]) => name === cruise)[1];
    location.href = `./${file.split("/").map(encodeURIComponent).join("/")}${record ? `#${field}/${record}` : ""}`;
  }

  async update() {
    await this.watch(await this.server.post("update").catch((error) => ({ error: error.message })), true);
  }

  // Follows an update to its end, and then shows the new study. `isOurs` if this tab began it.
  async watch(state, isOurs) {
    if (this.isWatching || !(isOurs || state.running)) return;
    this.isWatching = byId("update").disabled = true;
    try {
      for (; state.running; state = await this.server.get("update")) {
        const [done, total] = state.progress ?? [];
        this.say(`Updating: ${state.step}`);
        if (total) Object.assign(byId("working"), { hidden: false, max: total, value: done });
        else Object.assign(byId("working"), { hidden: false }).removeAttribute("value");
        await new Promise((resolve) => setTimeout(resolve, POLL));
      }
      this.showWarnings(state.warnings ?? []);
      if (state.error) throw new Error(state.error);
      this.outcome = Object.keys(state.after).map((name) => changeInWords(name, state.before[name], state.after[name])).join(" ");
      await this.reload();
      await this.showField();
      await this.queue.goTo(this.queue.current);
    } catch (error) {
      this.fail(error);
    }
    this.isWatching = byId("update").disabled = false;
    byId("working").hidden = true;
  }

  showOutcome() {
    const { changed, fields } = this.study, now = () => Object.entries(fields).map(([name, { misfit }]) => changeInWords(name, null, misfit)).join(" ");
    const waiting = changed.length ? ` The map does not yet show the changes to ${count(changed.length, "cruise")}.` : "";
    this.say((this.outcome || now()) + waiting);
  }

  showWarnings(warnings) {
    byId("warnings").hidden = !warnings.length;
    byId("warnings").firstChild.textContent = `${count(warnings.length, "warning")} from the update`;
    byId("warnings").lastChild.replaceChildren(...warnings.map((words) => element("li", "", words)));
  }

  say(words, isFailure = false) {
    byId("outcome").textContent = words;
    byId("outcome").classList.toggle("failed", isFailure);
  }

  fail(error) { this.say(`That failed: ${error.message}.`, true); }

  connect() {
    const { queue, map } = this, widen = (factor) => () => queue.charts?.widen(factor);
    // The key, the action, and the id of any button for it.
    const actions = [
      ...Object.entries(KEY_OF).map(([choice, key]) => [key, () => queue.answer(choice)]),
      ["n", () => queue.step(1), "next"],
      ["p", () => queue.step(-1), "previous"],
      ["j", () => queue.nextPlace(), "place"],
      ["u", () => queue.undo(), "undo"],
      ["o", () => queue.current && this.open(queue.current.cruise, queue.current.field, queue.record), "open"],
      ["m", () => this.update(), "update"],
      ["l", () => this.nextLayer()],
      ["0", () => map.showWhole(), "whole"],
      ["+", widen(0.5)], ["=", widen(0.5)], ["-", widen(2)],
      ["]", () => map.move({ factor: 0.5 })], ["[", () => map.move({ factor: 2 })],
      ["ArrowLeft", () => map.move({ right: -PAN })], ["ArrowRight", () => map.move({ right: PAN })],
      ["ArrowUp", () => map.move({ down: -PAN })], ["ArrowDown", () => map.move({ down: PAN })],
    ];
    for (const [, action, id] of actions) if (id) byId(id).onclick = action;
    byId("field").onchange = () => this.showLayer(this.layerName);
    byId("show-tracks").onchange = byId("show-crossovers").onchange = () => map.draw();
    addEventListener("keydown", (event) => {
      const { key, target } = event, action = actions.find(([each]) => each === key)?.[1];
      if (target.id === "reviewer") return ["Enter", "Escape"].includes(key) && target.blur();
      const isHeld = event.repeat && [...Object.values(KEY_OF), "u"].includes(key);
      if (!action || isHeld || event.ctrlKey || event.metaKey || event.altKey || (target.id === "field" && key.startsWith("Arrow"))) return;
      event.preventDefault();
      action();
    });
    // Another tab may have given answers, and so may the cruise's page that the user is back from.
    document.addEventListener("visibilitychange", () => !document.hidden && queue.act(() => this.reload()));
    new ResizeObserver(() => queue.charts?.draw()).observe(byId("profiles"));
  }
}

// Each misfit is the number of crossovers, the rms of their errors and their median size.
function changeInWords(field, before, after) {
  if (!after[0]) return `${field}: no crossovers.`;
  const [rms, median] = [1, 2].map((k) => [before?.[k], after[k]].filter(Number.isFinite).map((value) => value.toFixed(2)).join(" → "));
  return `${field}: crossover error ${rms} rms, ${median} median.`;
}

page.study = new StudyPage();
page.study.start().then(() => document.body.classList.add("ready"), (error) => page.study.fail(error));
