// Putting the page together, and saving.

async function start() {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const review = new Review(data, await Promise.all(data.arrays.map(unpack)));
  const charts = new Charts(review);
  const findings = new Findings(review, charts, refresh);
  const advised = () => data.kinds.filter((kind) => kind.advice && kind.stretches.some((each) => each.flag === "?"));

  function refresh() {
    review.update();
    findings.refresh();
    charts.draw();
    byId("verdict").textContent = review.verdict();
    byId("effect").textContent = review.effect();
    byId("follow").hidden = !advised().length;
    const open = review.stretches.some((each) => each.flag === "?");
    byId("saved").textContent = open ? "Signing rejects what is undecided; a draft leaves it open." : "";
  }

  function save(signed) {
    const text = review.table(byId("reviewer").value, signed);
    const url = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href: url, download: `${data.name}.e77` }).click();
    review.unsaved = false;
    const next = signed ? `manage ${data.name} -A E77` : `report ${data.name}`;
    byId("saved").textContent = `Saved to your downloads. Next: mgd77kit ${next} --errata FILE`;
  }

  byId("about").textContent = data.about;
  byId("remarks").hidden = !data.notes.length;
  byId("remarks").firstChild.textContent = `${count(data.notes.length, "remark")}, with nothing to decide`;
  byId("remarks").lastChild.append(...data.notes.map((note) => element("li", "", note)));
  byId("remarks").open = true;
  byId("fit").onchange = () => charts.draw();
  byId("whole").onclick = () => charts.zoom(0, data.size);
  byId("out").onclick = () => {
    const [first, last] = charts.view;
    charts.zoom(2 * first - last, 2 * last - first, charts.focus);
  };
  byId("follow").onclick = () => {
    for (const kind of advised()) review.decide(kind.stretches.filter((each) => each.flag === "?"), kind.advice);
    refresh();
  };
  byId("signing").onsubmit = (event) => {
    event.preventDefault();
    save(true);
  };
  byId("draft").onclick = () => save(false);
  addEventListener("beforeunload", (event) => review.unsaved && event.preventDefault());
  refresh();
  document.body.classList.add("ready");
}

start().catch((error) => {
  document.getElementById("verdict").textContent = `This browser cannot show the page: ${error}`;
  throw error;
});
