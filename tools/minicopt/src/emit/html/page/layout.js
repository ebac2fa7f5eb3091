// Places a graph in layers, after Sugiyama, Tagawa and Toda (1981): edges that close a cycle are
// turned round, long edges get a bend in each layer, and neighbours pull on one another.

/** @typedef {{x: number, layer: number, width: number, above: Spot[], below: Spot[]}} Spot */
/** @typedef {{spots: Spot[], label: string | null, isBack: boolean}} Route from top to bottom */

const GAP = 18;
/** Edges that span more layers are drawn without bends, which would take quadratic room. */
const MOST_BENDS = 60;

/**
 * @param {Block[]} blocks
 * @returns {number[]} their indices in reverse post-order, the entry's tree first
 */
function reversePostOrder(blocks) {
  const seen = blocks.map(() => false);
  return blocks.flatMap((_, root) => {
    /** @type {number[]} */
    const finished = [];
    const stack = seen[root] ? [] : [{ block: root, left: blocks[root].edges.length }];
    seen[root] = true;
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const target = blocks[top.block].edges[--top.left]?.[0];
      if (target === undefined) {
        finished.push(top.block);
        stack.pop();
      } else if (!seen[target]) {
        seen[target] = true;
        stack.push({ block: target, left: blocks[target].edges.length });
      }
    }
    return finished.reverse();
  });
}

/**
 * @param {Block[]} blocks
 * @param {number[]} widths
 * @returns {{spots: Spot[], routes: Route[], width: number, layers: number}}
 */
function layOut(blocks, widths) {
  const order = reversePostOrder(blocks);
  const rank = blocks.map(() => 0);
  order.forEach((block, index) => (rank[block] = index));
  /** @type {Spot[]} */
  const spots = widths.map((width) => ({ x: 0, layer: 0, width, above: [], below: [] }));
  for (const from of order) {
    for (const [to] of blocks[from].edges.filter(([to]) => rank[to] > rank[from])) {
      spots[to].layer = Math.max(spots[to].layer, spots[from].layer + 1);
    }
  }

  /** @type {Spot[][]} */
  const layers = [];
  const add = (/** @type {Spot} */ spot) => (layers[spot.layer] ??= []).push(spot);
  order.forEach((block) => add(spots[block]));
  const routes = order.flatMap((from) =>
    blocks[from].edges.map(([to, label]) => {
      const isBack = spots[to].layer <= spots[from].layer;
      const route = isBack ? bend(spots[to], spots[from]) : bend(spots[from], spots[to]);
      route.slice(1, -1).forEach(add);
      return { spots: route, label, isBack };
    }),
  );

  for (let sweep = 0; sweep < 5; sweep++) {
    const isDown = sweep % 2 === 0;
    for (const layer of isDown ? layers : layers.toReversed()) settle(layer, isDown);
  }
  const all = layers.flat();
  const left = all.reduce((least, spot) => Math.min(least, spot.x - spot.width / 2), Infinity);
  all.forEach((spot) => (spot.x += 2 * GAP - left));
  const right = all.reduce((most, spot) => Math.max(most, spot.x + spot.width / 2), 0);
  return { spots, routes, width: right + 2 * GAP, layers: layers.length };
}

/**
 * @param {Spot} top
 * @param {Spot} bottom
 * @returns {Spot[]} the two, and the bends between them
 */
function bend(top, bottom) {
  const route = [top];
  if (bottom.layer - top.layer <= MOST_BENDS) {
    for (let layer = top.layer + 1; layer < bottom.layer; layer++) {
      route.push({ x: 0, layer, width: 0, above: [], below: [] });
    }
  }
  route.push(bottom);
  route.slice(1).forEach((spot, index) => {
    spot.above.push(route[index]);
    route[index].below.push(spot);
  });
  return route;
}

/**
 * Moves each spot toward the middle of its neighbours in the layer before, without overlap.
 * @param {Spot[]} layer
 * @param {boolean} isDown
 * @returns {void}
 */
function settle(layer, isDown) {
  for (const spot of layer) {
    const others = isDown ? spot.above : spot.below;
    if (others.length > 0) spot.x = others.reduce((sum, other) => sum + other.x, 0) / others.length;
  }
  layer.sort((a, b) => a.x - b.x);
  let [edge, pushed] = [-Infinity, 0];
  for (const spot of layer) {
    const x = Math.max(spot.x, edge + GAP + spot.width / 2);
    [pushed, edge] = [pushed + x - spot.x, x + spot.width / 2];
    spot.x = x;
  }
  layer.forEach((spot) => (spot.x -= pushed / layer.length));
}
