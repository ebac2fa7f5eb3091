// Connects the mouse, the keyboard and the controls.

const picker = /** @type {HTMLSelectElement} */ (byId("function"));
const filter = /** @type {HTMLInputElement} */ (byId("filter"));

/** The row that the keyboard is at, in each column's element. @type {WeakMap<Element, number>} */
const cursors = new WeakMap();
let findingIndex = -1;

/** @returns {void} */
function redraw() {
  const func = page.functions[picker.selectedIndex];
  if (func) showColumns(func, filter.value.toLowerCase().split(/[\s,]+/).filter(Boolean));
}

/**
 * @param {number} index
 * @returns {void}
 */
function pickFunction(index) {
  picker.selectedIndex = clamp(index, page.functions.length);
  redraw();
  selectNothing();
  const line = lineAt(page.functions[picker.selectedIndex]?.place[0] ?? 0);
  if (line < 0) return;
  byId("source-text").scrollTop = sourceLines[line].view.offsetTop - 3 * ROW;
  cursors.set(byId("source"), line);
}

/**
 * Selects a source line, after going to its function unless this one has IR from it.
 * @param {number} index
 * @param {Place} [place]
 * @returns {void}
 */
function pickLine(index, place) {
  const isHere = columns.some((column) => column.rows.some((row) => sourceLineOf(row.line) === index));
  const starts = page.functions.map((func) => lineAt(func.place[0]));
  const start = starts.reduce((best, start) => (start <= index ? Math.max(best, start) : best), -1);
  if (!isHere && start >= 0 && starts[picker.selectedIndex] !== start) {
    picker.selectedIndex = starts.indexOf(start);
    redraw();
  }
  selectLine(index, undefined, place);
}

/** @returns {void} */
function nextFinding() {
  findingIndex = (findingIndex + 1) % page.findings.length;
  const place = page.findings[findingIndex]?.place;
  if (place) pickLine(lineAt(place[0]), place);
}

/** @returns {void} */
function toggleTheme() {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

/** @returns {void} */
function toggleGraphs() {
  const areShown = byId("graphs").ariaPressed !== "true";
  byId("graphs").ariaPressed = String(areShown);
  columns.forEach((column) => column.showGraph(areShown));
}

/**
 * @param {MouseEvent} event
 * @returns {void}
 */
function click(event) {
  const target = /** @type {Element} */ (event.target);
  const data = (/** @type {string} */ name) => target.closest(`[data-${name}]`)?.getAttribute(`data-${name}`);
  const column = columns.find((column) => column.view.contains(target));
  const [name, row, line, place] = ["name", "row", "index", "place"].map(data);
  const view = target.closest(".column");
  if (view && (row ?? line)) cursors.set(view, Number(row ?? line));
  if (name) {
    selectName(name, column);
  } else if (row && column) {
    selectRow(column, Number(row));
  } else if (line) {
    pickLine(Number(line));
  } else if (place) {
    const [start, end] = place.split(",").map(Number);
    pickLine(lineAt(start), [start, end]);
  }
}

/**
 * @param {Column} column
 * @param {number} index
 * @returns {void}
 */
function selectRow(column, index) {
  const { line } = column.rows[index];
  selectLine(sourceLineOf(line), column, line.places[0]);
}

/** @returns {Column | undefined} */
function focusedColumn() {
  return columns.find((column) => column.view.contains(document.activeElement));
}

/**
 * @param {number} step
 * @returns {void}
 */
function moveAcross(step) {
  const views = [byId("source"), ...columns.map((column) => column.view)];
  const index = views.findIndex((view) => view.contains(document.activeElement));
  views[clamp(index + step, views.length)].focus();
  document.activeElement?.scrollIntoView({ inline: "nearest", block: "nearest" });
  moveDown(0);
}

/**
 * @param {number} step
 * @returns {void}
 */
function moveDown(step) {
  const column = focusedColumn();
  const view = column?.view ?? byId("source");
  const index = clamp((cursors.get(view) ?? 0) + step, (column?.rows ?? sourceLines).length);
  const row = column ? rowElement(column, index) : sourceLines[index]?.view;
  cursors.set(view, index);
  view.focus();
  view.querySelector(".cursor")?.classList.remove("cursor");
  row?.classList.add("cursor");
  if (column?.body.querySelector(".text[hidden]")) column.body.scrollTop += step * 3 * ROW;
  else if (row instanceof HTMLElement) reveal(column?.body ?? byId("source-text"), row.offsetTop);
}

/** Selects the line at the cursor, or the next of its values. @returns {void} */
function enter() {
  const column = focusedColumn();
  const index = cursors.get(column?.view ?? byId("source")) ?? 0;
  if (!column) return pickLine(index);
  const names = [...new Set(column.rows[index].line.tokens.filter(isName).map((token) => token.slice(1)))];
  const next = names[names.indexOf(selectedName ?? "") + 1];
  return next ? selectName(next, column) : selectRow(column, index);
}

/** @type {Record<string, () => unknown>} */
const KEYS = {
  ArrowLeft: () => moveAcross(-1),
  ArrowRight: () => moveAcross(1),
  ArrowUp: () => moveDown(-1),
  ArrowDown: () => moveDown(1),
  PageUp: () => moveDown(-30),
  PageDown: () => moveDown(30),
  Enter: enter,
  Escape: selectNothing,
  g: () => (focusedColumn() ? focusedColumn()?.showGraph() : toggleGraphs()),
  n: nextFinding,
  t: toggleTheme,
  "[": () => pickFunction(picker.selectedIndex - 1),
  "]": () => pickFunction(picker.selectedIndex + 1),
  "/": () => filter.focus(),
  "?": () => byId("keys").toggleAttribute("open"),
};

/**
 * @param {KeyboardEvent} event
 * @returns {void}
 */
function press(event) {
  const target = /** @type {Element} */ (event.target);
  if (target === filter || target === picker) {
    if (event.key === "Escape" || (event.key === "Enter" && target === filter)) byId("source").focus();
    return;
  }
  const isForControl = event.key === "Enter" && target.matches("button, summary");
  // Some keyboards need AltGr for the brackets, which Windows reports as Ctrl and Alt together.
  const isShortcut = event.metaKey || event.ctrlKey !== event.altKey;
  if (isForControl || isShortcut || !Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  KEYS[event.key]();
}

/** @returns {void} */
function start() {
  const count = page.findings.length;
  document.title = `${page.files[0]?.name ?? ""} · minicopt`;
  byId("next-finding").textContent = `${count} finding${count === 1 ? "" : "s"}`;
  byId("next-finding").toggleAttribute("disabled", count === 0);
  page.functions.forEach((func) => picker.add(new Option(func.name)));
  showSource();
  pickFunction(0);
  picker.addEventListener("change", () => pickFunction(picker.selectedIndex));
  filter.addEventListener("input", redraw);
  byId("next-finding").addEventListener("click", nextFinding);
  byId("graphs").addEventListener("click", toggleGraphs);
  byId("theme").addEventListener("click", toggleTheme);
  document.addEventListener("click", click);
  document.addEventListener("keydown", press);
}

start();
