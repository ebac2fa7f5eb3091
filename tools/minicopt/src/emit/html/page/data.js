// The program's data, which `../data.rs` explains, and what all the scripts share.

/** @typedef {[start: number, end: number]} Place */
/** @typedef {{place: Place, message: string}} Note */
/** @typedef {Note & {level: string, code: string, notes: Note[]}} Finding */
/** @typedef {{tokens: string[], places: Place[]}} IrLine */
/** @typedef {{step: number, rows: number[], graph: number | null}} Version */
/** @typedef {{name: string, place: Place, versions: Version[], assembly: string | null}} Func */
/**
 * @typedef {object} Block
 * @property {string} name
 * @property {[target: number, label: string | null][]} edges
 * @property {number | null} dominator
 * @property {number | null} header
 * @property {number} depth
 */
/**
 * @typedef {object} Page
 * @property {{name: string, start: number, text: string}[]} files
 * @property {Finding[]} findings
 * @property {Note[]} remarks
 * @property {{name: string, summary: string}[]} steps
 * @property {Func[]} functions
 * @property {IrLine[]} lines
 * @property {Block[][]} graphs
 * @property {string | null} noAssembly
 */

/** @type {Page} */
const page = JSON.parse(byId("data").textContent ?? "");

/** The height of a line in pixels, as `--row` has it. */
const ROW = 18;

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * Scrolls `body` so that a line at the height `top` shows, unless it does.
 * @param {HTMLElement} body
 * @param {number} top
 * @returns {void}
 */
function reveal(body, top) {
  const isShown = top >= body.scrollTop && top + ROW <= body.scrollTop + body.clientHeight;
  if (!isShown) body.scrollTop = top - body.clientHeight / 3;
}

/**
 * @param {number} index
 * @param {number} length
 * @returns {number} the nearest index that a list of this length has
 */
function clamp(index, length) {
  return Math.max(0, Math.min(index, length - 1));
}
