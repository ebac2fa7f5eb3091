// What is selected. One style rule marks it everywhere, also in rows that are made later.

const HINT = "Click a value to follow it through the passes, or a source line to find its IR. Press ? for the keys.";

/** The value or block that is selected. @type {string | null} */
let selectedName = null;

/**
 * @param {string} rules
 * @param {Place | null} place
 * @param {string} status
 * @returns {void}
 */
function select(rules, place, status) {
  selectedName = null;
  byId("highlights").textContent = rules;
  byId("status").textContent = status;
  markSource(place);
}

/** @returns {void} */
function selectNothing() {
  select("", null, HINT);
}

/**
 * Selects a value or a block, in every column, and the value's source text.
 * @param {string} name
 * @param {Column | undefined} origin the column that is to stay where it is
 * @returns {void}
 */
function selectName(name, origin) {
  const definition = `d${name}`;
  const defines = (/** @type {Row} */ { line }) => line.tokens.includes(definition) || line.tokens[0] === `b${name}`;
  const holders = columns.filter((column) => column.rows.some((row) => defines(row) && row.mark !== "removed"));
  const line = (origin?.rows.find(defines) ?? holders[0]?.rows.find(defines))?.line;
  const place = line?.places[line.tokens.filter((token) => token[0] === "d").indexOf(definition)];
  const remover = columns.find((column) => !holders.includes(column) && column.rows.some(defines));
  const maker = holders[0] && holders[0] !== columns[0] ? `, made by ${holders[0].view.ariaLabel}` : "";
  const target = `[data-name="${CSS.escape(name)}"]`;
  select(
    `span${target} { background: var(--chosen); } .d${target} { outline: 1px solid; } g${target}.node rect { fill: var(--chosen); }`,
    place ?? null,
    `${name}${maker}${remover ? `, removed by ${remover.view.ariaLabel}` : ""}`,
  );
  selectedName = name;
  revealRows(defines, origin);
}

/**
 * Selects a line of the source, and the IR that came from it.
 * @param {number} index
 * @param {Column | undefined} origin
 * @param {Place} [place] the text to mark in it
 * @returns {void}
 */
function selectLine(index, origin, place) {
  const line = sourceLines[index];
  if (!line) return selectNothing();
  const remarks = page.remarks.filter((remark) => lineAt(remark.place[0]) === index);
  const messages = [...new Set(remarks.map((remark) => remark.message))];
  select(
    `.row[data-line="${index}"] { background: var(--related); box-shadow: inset 3px 0 var(--accent); }`,
    place ?? [line.start, line.start],
    [`Line ${line.number}`, ...messages].join(" · "),
  );
  revealRows((row) => sourceLineOf(row.line) === index, origin);
}

/**
 * Scrolls each column but `origin` to its first row that `matches`.
 * @param {(row: Row) => boolean} matches
 * @param {Column | undefined} origin
 * @returns {void}
 */
function revealRows(matches, origin) {
  for (const column of columns.filter((column) => column !== origin)) {
    const index = column.rows.findIndex(matches);
    if (index >= 0) reveal(column.body, index * ROW);
  }
}
