// Draws a control-flow graph, with its loops and its dominator tree.

const LAYER_HEIGHT = 64;
const NODE_HEIGHT = 24;
const LETTER_WIDTH = 7.3;
/** @type {Record<string, string>} */
const SHORT_LABELS = { true: "T", false: "F" };

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 * @returns {SVGElement}
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * @param {Spot} spot
 * @returns {number}
 */
function middleOf(spot) {
  return (spot.layer + 0.5) * LAYER_HEIGHT;
}

/**
 * @param {Block[]} blocks
 * @returns {HTMLElement}
 */
function graphView(blocks) {
  const widths = blocks.map((block) => block.name.length * LETTER_WIDTH + 20);
  const { spots, routes, width, layers } = layOut(blocks, widths);
  const svg = shape("svg", { width, height: layers * LAYER_HEIGHT, role: "img", "aria-label": "control flow" });
  blocks.forEach(({ dominator }, index) => {
    const isJoin = dominator !== null && !blocks[dominator].edges.some(([to]) => to === index);
    if (isJoin) svg.append(dominanceView(spots[dominator], spots[index]));
  });
  routes.forEach((route) => svg.append(routeView(route)));
  const nodes = blocks.map((_, index) => nodeView(blocks, index, spots[index]));
  nodes.forEach((node, index) => {
    node.addEventListener("mouseenter", () => shadeDominated(blocks, nodes, index));
    node.addEventListener("mouseleave", () => shadeDominated(blocks, nodes, -1));
    svg.append(node);
  });
  const legend =
    "Loops are orange, and their headers bold. A dotted line joins a block to its immediate " +
    "dominator, where no edge does. Point at a block to see all that it dominates.";
  return element("div", "graph", svg, element("p", "legend", legend));
}

/**
 * @param {Block[]} blocks
 * @param {number} index
 * @param {Spot} spot
 * @returns {SVGElement}
 */
function nodeView(blocks, index, spot) {
  const { name, dominator, header, depth } = blocks[index];
  const isDead = index > 0 && dominator === null;
  const facts = [
    dominator === null ? (isDead ? "never runs" : "the entry") : `immediate dominator: ${blocks[dominator].name}`,
    ...(header === null ? [] : [`in the loop at ${blocks[header].name}, depth ${depth}`]),
  ];
  const [x, y] = [spot.x - spot.width / 2, middleOf(spot) - NODE_HEIGHT / 2];
  const node = shape(
    "g",
    { class: `node${header === index ? " header" : ""}${isDead ? " dead" : ""}`, "data-name": name },
    shape("title", {}, facts.join("\n")),
    shape("rect", { x, y, width: spot.width, height: NODE_HEIGHT, rx: 5 }),
    shape("text", { x: spot.x, y: middleOf(spot) }, name),
  );
  node.style.setProperty("--depth", String(depth));
  return node;
}

/**
 * @param {Route} route
 * @returns {SVGElement}
 */
function routeView({ spots, label, isBack }) {
  const [top, bottom] = [spots[0], spots[spots.length - 1]];
  const kind = isBack ? " back" : "";
  // An end leans toward where the edge goes, so that the edges of one block fan out.
  const lean = (/** @type {Spot} */ end, /** @type {Spot} */ next) =>
    end.x + Math.max(-end.width / 3, Math.min((next.x - end.x) / 4 + (isBack ? 10 : 0), end.width / 3));
  const xs = spots.map((spot) => spot.x).with(0, lean(top, spots[1])).with(-1, lean(bottom, spots[spots.length - 2]));
  const half = NODE_HEIGHT / 2;
  let path = `M${xs[0]} ${middleOf(top) + half}`;
  let [tipX, tipY] = isBack ? [xs[0], middleOf(top) + half] : [xs[xs.length - 1], middleOf(bottom) - half];
  let labelAt = isBack ? [xs[xs.length - 1], middleOf(bottom) - half - 9] : [xs[0] + (xs[1] - xs[0]) / 3, middleOf(top) + half + 13];
  if (top === bottom) {
    const [right, y] = [top.x + top.width / 2, middleOf(top)];
    [tipX, tipY, labelAt] = [right - 8, y + half, [right + 14, y - half - 12]];
    path = `M${tipX} ${y - half}C${tipX} ${y - 36} ${right + 20} ${y - 30} ${right + 20} ${y}S${tipX} ${y + 36} ${tipX} ${tipY}`;
  } else {
    spots.slice(1).forEach((spot, index) => {
      const [from, to] = [middleOf(spots[index]) + half, middleOf(spot) - half];
      path += `V${from}C${xs[index]} ${from + 20} ${xs[index + 1]} ${to - 20} ${xs[index + 1]} ${to}`;
    });
  }
  return shape(
    "g",
    {},
    shape("path", { class: `edge${kind}`, d: path }),
    shape("path", { class: `arrow${kind}`, d: `M${tipX} ${tipY}l4 ${isBack ? 8 : -8}h-8z` }),
    ...(label === null ? [] : [shape("text", { class: "label", x: labelAt[0], y: labelAt[1] }, SHORT_LABELS[label] ?? label)]),
  );
}

/**
 * @param {Spot} parent
 * @param {Spot} child
 * @returns {SVGElement}
 */
function dominanceView(parent, child) {
  const [from, to] = [middleOf(parent), middleOf(child)];
  const bulge = (parent.x + child.x) / 2 - GAP / 2;
  return shape("path", { class: "dominance", d: `M${parent.x} ${from}Q${bulge} ${(from + to) / 2} ${child.x} ${to}` });
}

/**
 * @param {Block[]} blocks
 * @param {SVGElement[]} nodes
 * @param {number} root the block whose subtree to shade, or -1
 * @returns {void}
 */
function shadeDominated(blocks, nodes, root) {
  const isDominated = blocks.map(() => false);
  for (const index of reversePostOrder(blocks)) {
    isDominated[index] = index === root || Boolean(isDominated[blocks[index].dominator ?? -1]);
    nodes[index].classList.toggle("dominated", isDominated[index]);
  }
}
