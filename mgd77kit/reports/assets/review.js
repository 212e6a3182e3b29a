// The decisions, their effect on each record, and the table that holds them.

async function unpack([type, text]) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = characters.charCodeAt(k);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const buffer = await new Response(stream).arrayBuffer();
  return type === "<f8" ? new Float64Array(buffer) : new Float32Array(buffer);
}

function extentOf(stretch) {
  return stretch.span ?? (stretch.rows.length ? [stretch.rows[0], stretch.rows.at(-1)] : null);
}

function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

class Review {
  constructor(data, arrays) {
    Object.assign(this, { data, arrays, unsaved: false });
    this.stretches = data.kinds.flatMap((kind) => kind.stretches);
    this.byFirstLine = new Map(this.stretches.map((stretch) => [stretch.lines[0], stretch]));
    this.positionBits = data.bits.lat | data.bits.lon;
    this.flags = { Y: new Int32Array(data.size), "?": new Int32Array(data.size) };
    this.repaired = new Int32Array(data.size); // the columns that accepted repairs name, as bits
    this.update();
  }

  decide(stretches, flag) {
    for (const stretch of stretches) stretch.flag = flag;
    this.unsaved = true;
  }

  update() {
    for (const flags of [...Object.values(this.flags), this.repaired]) flags.fill(0);
    this.previews = new Map(this.data.fields.map((field) => [field, this.preview(field)]));
    for (const { flag, rows, bits, span, is_repair } of this.stretches) {
      const flags = is_repair && flag === "Y" ? this.repaired : this.flags[flag];
      if (!flags) continue;
      if (span) for (let row = span[0]; row <= span[1]; row++) flags[row] |= bits[0];
      rows.forEach((row, k) => (flags[row] |= bits[k]));
    }
  }

  // The column with the accepted fixes of all of it, and then with the accepted repairs too.
  // The versions count up in binary: a digit for each fix, then one for each layer of repairs.
  preview(field) {
    const accepted = field.fixLines.map((line) => this.byFirstLine.get(line).flag === "Y");
    const start = accepted.reduce((index, yes) => 2 * index + yes, 0) << field.layers;
    const version = (layers) => this.arrays[field.versions[start + layers]];
    const fixed = version(0), layersAt = new Uint8Array(fixed.length);
    for (const [line, layer] of field.repairLines) {
      const { flag, span } = this.byFirstLine.get(line);
      if (flag === "Y") for (let row = span[0]; row <= span[1]; row++) layersAt[row] |= 1 << layer;
    }
    return { fixed, repaired: field.layers ? fixed.map((_, row) => version(layersAt[row])[row]) : fixed };
  }

  values(field) {
    return this.previews.get(field).repaired;
  }

  stamp(row) {
    const seconds = this.arrays[this.data.time][row];
    return Number.isNaN(seconds) ? "" : new Date(seconds * 1000).toISOString().slice(0, 16).replace("T", " ");
  }

  verdict() {
    const live = this.data.kinds.filter((kind) => kind.stretches.some((each) => each.flag !== "N"));
    const open = this.stretches.filter((each) => each.flag === "?").length;
    if (!live.length) return this.stretches.length ? "Nothing to correct: every finding is rejected." : "No errors found.";
    let touched = 0;
    for (let row = 0; row < this.data.size; row++) touched += (this.flags.Y[row] | this.flags["?"][row] | this.repaired[row]) !== 0;
    const gross = [...new Set(live.filter((kind) => kind.is_gross).map((kind) => kind.column))];
    const share = ((100 * touched) / this.data.size).toFixed(2);
    const where = `, in ${count(touched, "record")} of ${this.data.size.toLocaleString("en")} (${share} %)`;
    return (
      (open ? `Needs review: ${count(open, "decision")} open. ` : "All decided. ") +
      (gross.length ? `All of ${gross.join(" and ")} is in doubt. ` : "") +
      `${count(live.length, "kind")} of error${touched ? where : ""}.`
    );
  }

  effect() {
    const flags = this.flags.Y;
    const lost = (bit, values) => {
      let total = 0;
      for (let row = 0; row < flags.length; row++) {
        if (flags[row] & bit && !(flags[row] & this.positionBits) && !Number.isNaN(values[row])) total++;
      }
      return total;
    };
    const removed = flags.reduce((total, bits) => total + ((bits & this.positionBits) !== 0), 0);
    const parts = [`${count(removed, "record")} removed`];
    const untimed = lost(this.data.bits.time, this.arrays[this.data.time]);
    if (untimed) parts.push(`${count(untimed, "time")} flagged`);
    for (const field of this.data.fields) {
      const { fixed, repaired } = this.previews.get(field), bit = this.data.bits[field.name];
      const flagged = lost(bit, fixed);
      const isMended = (value, row) => !(flags[row] & (bit | this.positionBits)) && Math.abs(value - fixed[row]) > 0;
      const mended = field.layers ? repaired.filter(isMended).length : 0;
      if (fixed !== this.arrays[field.raw]) parts.push(`${field.name} corrected`);
      if (mended) parts.push(`${count(mended, `${field.name} value`)} repaired`);
      if (flagged) parts.push(`${count(flagged, `${field.name} value`)} flagged`);
    }
    return `As accepted so far: ${parts.join(", ")}.`;
  }

  // The table's own lines with new flags. A signed one may have no undecided header line.
  table(reviewer, signed) {
    const lines = [...this.data.lines];
    const mark = (number, flag) => (lines[number - 1] = lines[number - 1].replace(/[^\s"]/, flag));
    for (const stretch of this.stretches) {
      for (const number of stretch.lines) mark(number, signed && stretch.flag === "?" ? "N" : stretch.flag);
    }
    for (const number of this.data.otherHeaderLines) {
      if (signed && !/^[\s"]*[YN]/i.test(lines[number - 1])) mark(number, "N");
    }
    const earlier = lines.findIndex((line) => /^\s*# verified by:/i.test(line));
    const status = `${signed ? "Y" : "N"} Errata table verification status`;
    const name = `# Verified by: ${signed ? reviewer.replace(/\s+/g, " ").trim() : ""}`.trimEnd();
    if (earlier >= 0) {
      const before = lines[earlier].replace(/^[^:]*:/, "").trim();
      lines[earlier] = before ? `${name}\n# Earlier review: ${before}` : name;
    }
    const added = earlier >= 0 ? status : `${status}\n${name}`;
    if (this.data.statusLine) lines[this.data.statusLine - 1] = added;
    else lines[0] += `\n${added}`;
    return lines.join("\n");
  }
}
