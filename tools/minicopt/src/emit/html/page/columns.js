// One column for each step that changed the function. Rows are made when they scroll into view.

/** @typedef {{line: IrLine, mark: string}} Row */
/**
 * @typedef {object} Column
 * @property {HTMLElement} view
 * @property {HTMLElement} body
 * @property {Row[]} rows
 * @property {(isShown?: boolean) => void} showGraph shows or hides the graph; by default, toggles
 */

const CHUNK_ROWS = 50;
const MARKS = ["", "added", "removed"];

/** The columns that are shown, from left to right. @type {Column[]} */
let columns = [];

/** What makes the contents of each element that has not come into view. @type {Map<Element, () => Node[]>} */
const unfilled = new Map();
const watcher = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => fill(entry.target)),
);

/**
 * @param {Element} holder
 * @returns {void}
 */
function fill(holder) {
  holder.append(...(unfilled.get(holder)?.() ?? []));
  unfilled.delete(holder);
  watcher.unobserve(holder);
}

/**
 * @param {HTMLElement} holder
 * @param {() => Node[]} contents
 * @returns {HTMLElement}
 */
function fillLater(holder, contents) {
  unfilled.set(holder, contents);
  watcher.observe(holder);
  return holder;
}

/**
 * Shows the steps of `func` whose names contain one of `words`, or all if there are none.
 * @param {Func} func
 * @param {string[]} words
 * @returns {void}
 */
function showColumns(func, words) {
  const holder = byId("columns");
  const isWanted = (/** @type {string} */ name) => words.length === 0 || words.some((word) => name.includes(word));
  const versions = new Map(func.versions.map((version) => [version.step, version]));
  /** @type {string[]} */
  const idle = [];
  const flush = () => {
    if (idle.length > 0) {
      const heading = element("div", "unchanged", `no change: ${idle.splice(0).join(", ")}`);
      heading.title = heading.textContent ?? "";
      holder.append(heading);
    }
  };
  const add = (/** @type {Column} */ column) => {
    flush();
    columns.push(column);
    holder.append(column.view);
  };
  watcher.disconnect();
  unfilled.clear();
  holder.replaceChildren();
  columns = [];
  page.steps.forEach(({ name, summary }, step) => {
    const version = versions.get(step);
    if (step > 0 && !isWanted(name)) return;
    if (!version) return void idle.push(name);
    const rows = version.rows.map((row) => ({ line: page.lines[Math.floor(row / 3)], mark: MARKS[row % 3] }));
    add(makeColumn(name, summary, rows, version.graph === null ? null : page.graphs[version.graph]));
  });
  const assembly = func.assembly ?? (page.noAssembly && `# ${page.noAssembly}`);
  if (assembly && isWanted("assembly")) {
    add(makeColumn("assembly", "x86-64", assembly.trimEnd().split("\n").map(assemblyRow), null));
  }
  flush();
}

/**
 * @param {string} text
 * @returns {Row}
 */
function assemblyRow(text) {
  const spaced = text.replace(/^\t(\S+)\t/, (_, name) => `  ${name.padEnd(7)} `).replaceAll("\t", "  ");
  const [, indent, name, rest] = /^(\s*)(\S*)(.*)$/s.exec(spaced) ?? [];
  const tokens = name.startsWith("#") ? [`#${spaced}`] : [`p${indent}`, `${name.endsWith(":") ? "b" : "k"}${name}`, `p${rest}`];
  return { line: { tokens, places: [] }, mark: "" };
}

/**
 * @param {string} name
 * @param {string} summary
 * @param {Row[]} rows
 * @param {Block[] | null} blocks
 * @returns {Column}
 */
function makeColumn(name, summary, rows, blocks) {
  const [added, removed] = ["added", "removed"].map((mark) => rows.filter((row) => row.mark === mark).length);
  const change = removed === rows.length ? "removed the function" : added + removed > 0 ? `+${added} −${removed}` : "";
  const heading = element("h2", "", name, element("small", "", change));
  heading.title = summary;
  const text = textView(rows);
  const body = element("div", "body", text);
  const view = element("section", "column", heading, body);
  view.tabIndex = 0;
  view.ariaLabel = name;
  if (!blocks) return { view, body, rows, showGraph() {} };

  const graph = fillLater(element("div", ""), () => [graphView(blocks)]);
  const button = element("button", "", "graph");
  const showGraph = (isShown = !text.hidden) => {
    [graph.hidden, text.hidden, button.ariaPressed] = [!isShown, isShown, String(isShown)];
  };
  button.addEventListener("click", () => showGraph());
  showGraph(byId("graphs").ariaPressed === "true");
  heading.append(button);
  body.append(graph);
  return { view, body, rows, showGraph };
}

/**
 * @param {Row[]} rows
 * @returns {HTMLElement}
 */
function textView(rows) {
  const text = element("div", "text");
  const lengthOf = (/** @type {Row} */ row) => row.line.tokens.reduce((sum, token) => sum + token.length - 1, 0);
  text.style.width = `${rows.reduce((most, row) => Math.max(most, lengthOf(row)), 0) + 4}ch`;
  for (let first = 0; first < rows.length; first += CHUNK_ROWS) {
    const some = rows.slice(first, first + CHUNK_ROWS);
    const chunk = fillLater(element("div", ""), () => some.map((row, index) => rowView(row, first + index)));
    chunk.style.height = `${some.length * ROW}px`;
    text.append(chunk);
  }
  return text;
}

/**
 * @param {Row} row
 * @param {number} index
 * @returns {HTMLElement}
 */
function rowView({ line, mark }, index) {
  const view = element("div", `row ${mark}`);
  view.dataset.row = String(index);
  view.dataset.line = String(sourceLineOf(line));
  for (const token of line.tokens) {
    const piece = element("span", token[0] === "#" ? "comment" : token[0], token.slice(1));
    if (isName(token)) piece.dataset.name = token.slice(1);
    view.append(piece);
  }
  return view;
}

/**
 * @param {string} token
 * @returns {boolean} whether it defines or uses a value, or names a block
 */
function isName(token) {
  return "dub".includes(token[0]);
}

/**
 * @param {IrLine} line
 * @returns {number} the index of the source line that it came from, or -1
 */
function sourceLineOf(line) {
  return line.places.length > 0 ? lineAt(line.places[0][0]) : -1;
}

/**
 * @param {Column} column
 * @param {number} index
 * @returns {Element | undefined} the element of that row, made if need be
 */
function rowElement(column, index) {
  const chunk = column.body.children[0].children[Math.floor(index / CHUNK_ROWS)];
  if (chunk) fill(chunk);
  return chunk?.children[index % CHUNK_ROWS];
}
