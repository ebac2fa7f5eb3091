// The source text with its findings.

/**
 * @typedef {object} SourceLine
 * @property {number} start the place of its first byte
 * @property {number} number
 * @property {Uint8Array} bytes
 * @property {Place[]} faults
 * @property {HTMLElement} view
 */

/** The lines of all files, by ascending place. @type {SourceLine[]} */
const sourceLines = [];

/** The lines that `markSource` last marked. @type {SourceLine[]} */
let markedLines = [];

/** @returns {void} */
function showSource() {
  const [body, encoder] = [byId("source-text"), new TextEncoder()];
  for (const file of page.files) {
    body.append(element("h3", "", file.name));
    let start = file.start;
    file.text.split("\n").forEach((line, index) => {
      const text = line.replace(/\r$/, "");
      const [view, bytes] = [element("div", "line", text), encoder.encode(text)];
      view.dataset.number = String(index + 1);
      view.dataset.index = String(sourceLines.length);
      sourceLines.push({ start, number: index + 1, bytes, faults: [], view });
      body.append(view);
      start += bytes.length + (line.length - text.length) + 1;
    });
  }
  // Each goes right under its line, so the last goes in first.
  for (const finding of page.findings.toReversed()) {
    const line = sourceLines[lineAt(finding.place[0])];
    if (line) {
      line.faults.push(finding.place);
      paintLine(line, null);
      line.view.after(findingView(finding));
    } else {
      body.prepend(findingView(finding));
    }
  }
}

/**
 * @param {Finding} finding
 * @returns {HTMLElement}
 */
function findingView({ level, code, message, notes }) {
  const view = element("div", `finding ${level}`, element("b", "", `${level}[${code}] `), message);
  for (const { place, message } of notes) {
    const line = sourceLines[lineAt(place[0])];
    const note = element("div", "note", line ? `line ${line.number}: ${message}` : message);
    if (line) note.dataset.place = place.join();
    view.append(note);
  }
  return view;
}

/**
 * @param {number} offset
 * @returns {number} the index of the line that has this byte; -1 if the page lacks its file
 */
function lineAt(offset) {
  let [low, high] = [0, sourceLines.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sourceLines[middle].start <= offset) low = middle + 1;
    else high = middle;
  }
  const line = sourceLines[low - 1];
  return line && offset <= line.start + line.bytes.length ? low - 1 : -1;
}

/**
 * Cuts the text of `line` wherever a fault or `chosen` starts or ends.
 * @param {SourceLine} line
 * @param {Place | null} chosen
 * @returns {void}
 */
function paintLine({ start, bytes, faults, view }, chosen) {
  const ends = [...faults.flat(), ...(chosen ?? [])].map((end) => clamp(end - start, bytes.length + 1));
  const cuts = [...new Set([0, bytes.length, ...ends])].sort((a, b) => a - b);
  const pieces = cuts.slice(1).map((end, index) => {
    const covers = (/** @type {Place} */ [from, to]) => from <= start + cuts[index] && start + end <= to;
    const piece = element("span", "", new TextDecoder().decode(bytes.subarray(cuts[index], end)));
    piece.classList.toggle("faulty", faults.some(covers));
    piece.classList.toggle("chosen", chosen !== null && covers(chosen));
    return piece;
  });
  view.replaceChildren(...pieces);
}

/**
 * Marks the lines of `place`, and its text unless it is empty, in place of the last mark.
 * @param {Place | null} place
 * @returns {void}
 */
function markSource(place) {
  for (const line of markedLines) {
    line.view.classList.remove("related");
    paintLine(line, null);
  }
  const first = place ? lineAt(place[0]) : -1;
  markedLines = place && first >= 0 ? sourceLines.slice(first, Math.max(first, lineAt(place[1])) + 1) : [];
  for (const line of markedLines) {
    line.view.classList.add("related");
    paintLine(line, place);
  }
  if (first >= 0) reveal(byId("source-text"), sourceLines[first].view.offsetTop);
}
