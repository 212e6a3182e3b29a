// Saving in place, where `mgd77kit review` serves the page. `base` is the address of the study.

class Server {
  constructor(base) { this.base = new URL(base, location.href); }

  get(what, query = {}) { return this.ask(`${what}?${new URLSearchParams(query)}`); }

  post(what, body = {}) {
    return this.ask(what, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
  }

  async ask(address, options) {
    const response = await fetch(new URL(`api/${address}`, this.base), options).catch(() => {
      throw new Error("the server does not answer; start mgd77kit review again, and open the address that it prints");
    });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }

  // Saves the difference between the review's saved state and another. `choice` is the answer that it gives.
  async save(review, state, reviewer, choice = "") {
    const patch = patchBetween(review, review.saved, state);
    const about = { cruise: review.data.name, seen: acceptedIn(savedLines(review)), reviewer, choice };
    if (Object.values(patch).some((lines) => lines.length)) await this.post("change", { ...about, ...patch });
    review.saved = state;
  }
}

function savedLines(review) {
  return [...decidedLines(review, review.saved), ...review.saved.added.map((line) => textOfLine(line, review.data.table))];
}

function acceptedIn(lines) { return lines.filter((line) => line.startsWith("Y-E-")).map((line) => line.trim()).sort(); }

// As errata/patches.py takes it. The server signs the table, and notes the values under the new lines.
function patchBetween(review, before, after) {
  const { table } = review.data, [old, now] = [before, after].map((state) => decidedLines(review, state));
  const added = ({ added: lines }) => lines.map((line) => [table.text[line.after - 1], textOfLine(line, table)]);
  const lacking = (pairs, others) => {
    const texts = others.map(([, text]) => text);
    return pairs.filter(([, text]) => !texts.includes(text) || !texts.splice(texts.indexOf(text), 1));
  };
  return {
    changed: old.map((line, k) => [line, now[k]]).filter(([one, other]) => one !== other),
    added: lacking(added(after), added(before)),
    removed: lacking(added(before), added(after)),
  };
}

// Fills in the reviewer's name, and keeps it for the study's other pages.
function rememberReviewer(offered) {
  const input = byId("reviewer");
  input.value = localStorage.getItem("reviewer") ?? offered;
  input.onchange = () => localStorage.setItem("reviewer", input.value);
}

// Saves each change of a cruise's page as it is made, one after another.
class Autosave {
  constructor(review) {
    Object.assign(this, { review, server: new Server(".."), work: Promise.resolve() });
    rememberReviewer(review.data.live.reviewer);
    byId("save").textContent = "Save";
    byId("save").hidden = byId("draft").hidden = true;
    document.addEventListener("visibilitychange", () => !document.hidden && this.catchUp().catch(() => {}));
  }

  // Loads the page again if another tab has changed the table, unless that would lose work here.
  async catchUp() {
    const { review } = this;
    await this.work;
    const { table } = await this.server.get("cruise", { name: review.data.name });
    if (!review.isUnsaved && `${acceptedIn(table.text)}` !== `${acceptedIn(savedLines(review))}`) location.reload();
  }

  keep() {
    if (this.review.isUnsaved) byId("saved").textContent = "Saving.";
    this.work = this.work.then(() => this.saveNow());
  }

  async saveNow() {
    const { review } = this;
    try {
      if (review.isUnsaved && refusalOf(review)) throw new Error("compile would refuse it");
      if (review.isUnsaved) await this.server.save(review, review.state, byId("reviewer").value);
      byId("saved").textContent = review.isUnsaved ? "Saving." : "Each change is saved in the study at once.";
    } catch (error) {
      byId("saved").textContent = `Not saved: ${error.message}. Save draft keeps this page's work as a file.`;
    }
    byId("save").hidden = byId("draft").hidden = !review.isUnsaved;
  }
}
