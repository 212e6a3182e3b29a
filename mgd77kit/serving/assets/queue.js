// The queue of questions: the list, the profiles of the current one, and answering it.

const KEY_OF = { [REPAIR]: "r", [REMOVE]: "x", [KEEP]: "k" };
const DONE = { [REPAIR]: "Repaired", [REMOVE]: "Removed", [KEEP]: "Kept" };

function nameOf(question) { return JSON.stringify([question.cruise, question.words]); }

class Queue {
  // `reload` fetches the study again and gives it to `take`. `onShow` is given each question that is shown.
  constructor(server, reload, onShow) {
    Object.assign(this, { server, reload, onShow, questions: [], current: null, answers: null, charts: null, isBusy: false });
    this.given = JSON.parse(sessionStorage.getItem("given") ?? "[]"); // the names of this tab's answers, in order
  }

  take(questions) {
    const name = this.current ? nameOf(this.current) : sessionStorage.getItem("question");
    this.questions = questions;
    this.current = this.named(name) ?? this.nextOpen();
  }

  named(name) { return this.questions.find((each) => nameOf(each) === name); }

  // The first open question after the current one, coming round to the start; or null.
  nextOpen() {
    const after = this.questions.indexOf(this.current) + 1;
    return [...this.questions.slice(after), ...this.questions.slice(0, after)].find(({ answer }) => !answer) ?? null;
  }

  // A key that is pressed while a question is on its way does nothing, so that none is answered unseen.
  async act(work) {
    if (this.isBusy) return;
    let refusal = "";
    this.isBusy = true;
    document.body.classList.add("busy");
    for (const step of [work, () => this.show()]) {
      try {
        await step();
      } catch (error) {
        refusal ||= `${step === work ? "Not saved" : "Cannot show it"}: ${error.message}.`;
      }
    }
    byId("refusal").textContent = refusal;
    document.body.classList.remove("busy");
    this.isBusy = false;
  }

  goTo(question) { return this.act(() => (this.current = question)); }

  step(by) {
    const { length } = this.questions, from = this.current ? this.questions.indexOf(this.current) : Math.min(-by, 0);
    if (length) this.goTo(this.questions[(from + by + length) % length]);
  }

  answer(choice) {
    const { answers, current } = this, reviewer = byId("reviewer").value;
    if (!answers?.choices.includes(choice)) return;
    this.act(async () => {
      try {
        await this.server.save(answers.review, answers.stateAfter(choice, reviewer), reviewer, choice);
        this.remember([...this.given, nameOf(current)]);
      } finally {
        await this.reload();
      }
      this.current = this.nextOpen();
    });
  }

  // The current question if it is answered, and else the last that was answered here.
  get undoable() {
    return this.current?.answer ? this.current : this.given.map((name) => this.named(name)).findLast((each) => each?.answer);
  }

  undo() {
    const question = this.undoable;
    if (!question) return;
    this.act(async () => {
      this.current = question;
      await this.server.post("undo", { cruise: question.cruise, question: question.words, reviewer: byId("reviewer").value }).finally(this.reload);
    });
  }

  remember(given) {
    this.given = given;
    sessionStorage.setItem("given", JSON.stringify(given));
  }

  async show() {
    const { current, questions } = this;
    this.answers = null;
    this.showList();
    byId("undo").disabled = !this.undoable;
    byId("open").disabled = !current;
    byId("previous").disabled = byId("next").disabled = !questions.length;
    byId("charts").classList.add("idle");
    byId("choices").replaceChildren();
    sessionStorage.setItem("question", current ? nameOf(current) : "");
    this.onShow(current);
    if (!current) {
      byId("subject").textContent = questions.length ? "Every question is answered." : "No cruise needs review.";
      byId("words").textContent = "A click on a track or a crossover opens that cruise at that place.";
      return;
    }
    const [, subject, words] = /^(.*?): (.*)$/.exec(current.words) ?? [null, current.field, current.words];
    byId("subject").textContent = `${current.cruise}: ${subject}`;
    byId("words").textContent = words;
    const data = await this.server.get("cruise", { name: current.cruise });
    this.showProfiles(new Review(data, await Promise.all(data.arrays.map(unpack))));
  }

  showProfiles(review) {
    const { current } = this, { data } = review, asked = data.asked.find(({ text }) => text === current.words);
    const answers = asked && !current.answer ? new Answers(review, asked) : null;
    const name = ["lat", "lon"].includes(current.field) ? "nav" : current.field, spans = answers?.spans ?? spansIn(current.words);
    if (!["nav", "time"].includes(name)) data.map = null; // the study's own shows where it is
    byId("map").hidden = !data.map;
    byId("charts").classList.remove("idle");
    this.charts?.close();
    this.charts = Object.assign(new Charts(review, () => {}), { answers: answers?.drawing ?? null });
    this.charts.bringOut([name]);
    for (const profile of this.charts.profiles) profile.plot.element.classList.toggle("asked", profile.field.name === name);
    Object.assign(this, { spans, place: -1, record: spans.length ? spans[0][0] + 1 : 0 });
    byId("place").hidden = spans.length < 2;
    showWitnesses(this.charts, { name, first: spans[0]?.[0] ?? 0, last: spans.at(-1)?.[1] ?? data.size - 1, mask: answers?.mask });
    this.showChoices(answers);
    this.charts.frame(spans);
    this.answers = answers;
  }

  // Zooms to each of a question's places in turn, and then shows them all again.
  nextPlace() {
    if (!this.charts || this.spans.length < 2) return;
    this.place = ((this.place + 2) % (this.spans.length + 1)) - 1;
    const shown = this.place < 0 ? this.spans : [this.spans[this.place]];
    this.record = shown[0][0] + 1;
    this.charts.frame(shown);
  }

  showChoices(answers) {
    const { answer } = this.current, noun = ["nav", "time"].includes(answers?.name) ? "record" : "value";
    if (!answers) return byId("choices").append(answer ? `${inWords(answer)}.` : "Answer this on the cruise's own page.");
    for (const choice of answers.choices) {
      const what = choice === KEEP ? "" : ` ${answers.isOfWholeColumn ? "all " : ""}${count(answers.total, noun)}`;
      const button = element("button", choice, `${choice}${what} `, element("kbd", "", KEY_OF[choice]));
      button.onclick = () => this.answer(choice);
      byId("choices").append(button);
    }
  }

  showList() {
    const open = this.questions.filter(({ answer }) => !answer).length;
    byId("progress").textContent = `${open} open, ${this.questions.length - open} answered`;
    byId("queue").replaceChildren(...this.questions.map((question) => {
      const parts = [element("b", "", question.cruise), element("span", "", question.words.split(": ")[0])];
      const button = element("button", "", ...parts, question.answer ? element("i", "", inWords(question.answer)) : `${question.rank === null ? "" : `rank ${question.rank}`}`);
      button.onclick = () => this.goTo(question);
      return element("li", `${question.answer ? "answered" : ""} ${question === this.current ? "current" : ""}`, button);
    }));
    document.querySelector("#queue .current")?.scrollIntoView({ block: "nearest" });
  }
}

function inWords({ choice, reviewer }) { return `${DONE[choice] ?? "Answered"}${reviewer && ` by ${reviewer}`}`; }

// The records that a question's words name, as spans of indices from 0.
function spansIn(words) {
  const named = /^\w+ in records ([-\d, ]+)/.exec(words)?.[1] ?? "";
  return [...named.matchAll(/(\d+)(?:-(\d+))?/g)].map(([, first, last]) => [first - 1, (last ?? first) - 1]);
}
