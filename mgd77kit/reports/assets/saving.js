// The review as the text of an E77 table, and whatever would make `manage` refuse that.

const LONGEST_COMMENT = 300; // characters; GMT reads lines of limited length

function directiveOf({ factor, offset, drift, eot, ceot }) {
  const steps = [
    factor !== 1 && `times ${factor}`,
    offset && `add ${offset}`,
    drift && `drift ${drift}`,
    eot && `add ${eot} eot`,
    ceot && `add ${ceot} ceot`,
  ].filter(Boolean);
  return steps.length ? ` {repair: ${steps.join(", ")}}` : "";
}

// A person's words, without what a table would take for an answer, a repair or a new line.
function asPlainWords(text) {
  const plain = text.replace(/[\s\p{Cc}]+/gu, " ").replace(/[[{]/g, "(").replace(/[\]}]/g, ")");
  return plain.replace(/(repair|accepted)\s*[:=]/gi, "$1,").trim().slice(0, LONGEST_COMMENT);
}

function textOfLine(line, { text, cruise }) {
  if (line.type === "record") {
    const letters = [line.nav, line.val, line.grad].map((group) => group || "0").join("-");
    return text[line.after - 1].replace(/[^\s"]/, "Y").replace(/(\s\d+\s+)[0A-F]+-[0A-X]+-[0A-X]+(?=\s|$)/, `$1${letters}`);
  }
  const comment = asPlainWords(line.comment ?? ""), words = `By hand: ${line.what}${comment && `; ${comment}`}`;
  const records = `${line.first + 1}-${line.last + 1}`;
  if (line.type === "comment") return `# Note on ${line.field}, records ${records}: ${words}`;
  return `Y-E-${cruise}-${line.field}-10: ${words}${line.type === "repair" ? directiveOf(line) : ""} [${records}]`;
}

// The table's own lines as they are in a state. `undecided` is the flag for those that are.
function decidedLines(review, { flags, settled }, undecided = null) {
  const lines = [...review.data.table.text];
  review.lines.forEach(({ line }, index) => {
    const flag = flags[index] === "?" ? undecided : flags[index];
    if (flag) lines[line - 1] = lines[line - 1].replace(/[^\s"]/, flag);
  });
  for (const line of settled) lines[line - 1] = lines[line - 1].replace("Needs a person:", "A person has looked at");
  return lines;
}

// Those lines and the added ones. A signed table leaves nothing undecided.
function tableText(review, reviewer, isSigned) {
  const { table } = review.data, { added } = review.state, lines = decidedLines(review, review.state, isSigned ? "N" : "?");
  const earlier = lines.findIndex((line) => /^[\s"]*# verified by:/i.test(line));
  const status = `${isSigned ? "Y" : "N"} Errata table verification status`;
  const name = `# Verified by: ${isSigned ? reviewer.replace(/[\s\p{Cc}]+/gu, " ").trim() : ""}`.trimEnd();
  if (earlier >= 0) {
    const before = lines[earlier].replace(/^[^:]*:/, "").trim();
    lines[earlier] = before ? `${name}\n# Earlier review: ${before}` : name;
  }
  const signature = earlier >= 0 ? status : `${status}\n${name}`;
  if (table.statusLine) lines[table.statusLine - 1] = signature;
  else lines[0] += `\n${signature}`;
  for (const line of added) lines[line.after - 1] += `\n${textOfLine(line, table)}`;
  lines[table.endOfHeader - 1] += memoryOf(review, added).map((comment) => `\n${comment}`).join("");
  return withTimeOfSaving(lines.join("\n").replace(/\n*$/, "\n"));
}

// Copying a file changes its time, so the table carries its own. The checksum, which is Adler's, shows
// whether someone has typed in it since; see errata/editions.py.
function withTimeOfSaving(whole) {
  const text = whole.replace(/\n[ \t"]*# Saved: \S+ checksum .*/g, ""), letters = text.replace(/[^!-~]/g, "");
  let low = 1, high = 0;
  for (let k = 0; k < letters.length; k++) {
    low = (low + letters.charCodeAt(k)) % 65521;
    high = (high + low) % 65521;
  }
  const checksum = (high * 65536 + low).toString(16).padStart(8, "0");
  return text.replace("\n", `\n# Saved: ${new Date().toISOString()} checksum ${checksum}\n`);
}

// In a study a draft has a name of its own, so that it cannot take the place of a signed table.
function fileNameOf({ name, next }, isSigned) { return `${name}${next.errata && !isSigned ? ".draft" : ""}.e77`; }

// The step that puts the saved table to use. `compile` writes a study's MGD77+ files itself, from its tables.
function nextStepOf({ next }, isSigned) {
  if (!next.errata) return `mgd77kit ${isSigned ? `manage ${next.cruise} -A E77+f` : `report ${next.cruise}`} --errata FILE`;
  const folder = decodeURIComponent(new URL(next.errata, location.href).pathname).replace(/^\/([A-Za-z]:)/, "$1");
  return `move it into ${folder} and run the same mgd77kit compile again${isSigned ? "" : ", which opens this page on the draft"}.`;
}

// Why `manage` would refuse the accepted lines together, as errata/wording.py and twins.py do; or empty.
function refusalOf(review) {
  const { accepted } = review;
  const records = review.lines.filter((line, index) => line.refusal && line.row !== undefined && review.state.flags[index] === "Y");
  for (const line of [...accepted, ...records]) {
    const where = line.first === undefined ? `Line ${line.line}` : `${line.field}, ${recordsInWords([line.first, line.last])}`;
    const words = line.refusal || (line.type === "fix" && rivalOf(line, accepted)) || (line.type === "repair" && twinFault(review, line));
    if (words) return `${where}: ${words}.`;
  }
  return "";
}

function rivalOf(line, accepted) {
  if (!line.isTyped) return "";
  const fixes = accepted.filter(({ type }) => type === "fix"), at = fixes.indexOf(line), { field, fix } = line;
  if (fix === "scale" || fix === "offset") {
    if (fixes.slice(0, at).some((other) => other.field === field && other.fix === fix)) return `${field} takes one ${fix}; reject one`;
    return fixes.some((other) => RECOMPUTED_BY[other.fix] === field) ? `${field} is recomputed, which overrides its ${fix}; reject one` : "";
  }
  const isRival = (other) => other.field === field && other.fix in RECOMPUTED_BY && (other.fix !== fix || other.number !== line.number);
  return fix in RECOMPUTED_BY && fixes.slice(at + 1).some(isRival) ? `${field} is recomputed in two ways; reject one` : "";
}

function twinFault(review, { field, first, last, isTyped }) {
  const { corrected, accepted } = review, inputs = corrected.inputsOf(field);
  const maskOf = (lines) => {
    const mask = new Uint8Array(last - first + 1);
    for (const line of lines) mask.fill(1, Math.max(line.first - first, 0), Math.max(line.last + 1 - first, 0));
    return (row) => mask[row - first];
  };
  if (inputs.length && isTyped) {
    const isRepaired = maskOf(corrected.repairsOf(field));
    const isLeftOut = (row) => !isRepaired(row) && review.isKnown(field, row) && inputs.some((input) => review.isKnown(input, row));
    if (!isAny(first, last, isRepaired) || isAny(first, last, isLeftOut)) {
      return `it is recomputed from ${inputs[0]}, which is not repaired there; repair that too, or reject the recomputation`;
    }
  }
  for (const result of Object.keys(corrected.fixes).filter((name) => corrected.inputsOf(name).includes(field))) {
    const isCovered = maskOf(accepted.filter((line) => line.field === result && line.first !== undefined));
    if (isAny(first, last, (row) => !isCovered(row) && review.isKnown(result, row) && review.isKnown(field, row))) {
      return `${result} is recomputed from it, and needs the same repair; accept that too, or reject the recomputation`;
    }
  }
  return "";
}
