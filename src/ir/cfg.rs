//! The control-flow graph of a function: predecessors and a reverse postorder.

use cranelift_entity::EntityRef;

use super::{Block, Edge, Function};

/// Names one edge of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EdgeRef {
    /// The block that it leaves.
    pub from: Block,
    /// Its index among that block's edges.
    pub index: u32,
}

impl EdgeRef {
    /// The edge itself.
    #[inline]
    pub fn get(self, func: &Function) -> &Edge {
        &func.edges(self.from)[self.index as usize]
    }
}

/// What follows from a function's edges alone.
#[derive(Clone, Debug)]
pub struct Cfg {
    pred_starts: Vec<u32>,
    preds: Vec<EdgeRef>,
    edge_starts: Vec<u32>,
    reverse_postorder: Vec<Block>,
    positions: Vec<u32>,
}

const UNREACHED: u32 = u32::MAX;

impl Cfg {
    /// The graph of `func`.
    pub fn new(func: &Function) -> Cfg {
        let count = func.block_count();
        let (mut pred_starts, mut edge_starts) = (vec![0; count + 2], vec![0; count]);
        let mut edge_count = 0;
        for block in func.blocks() {
            edge_starts[block.index()] = edge_count;
            edge_count += func.edges(block).len() as u32;
            func.successors(block).for_each(|target| pred_starts[target.index() + 2] += 1);
        }
        for index in 2..pred_starts.len() {
            pred_starts[index] += pred_starts[index - 1];
        }
        let mut preds = vec![EdgeRef { from: func.entry(), index: 0 }; edge_count as usize];
        for from in func.blocks() {
            for (index, target) in func.successors(from).enumerate() {
                let next = &mut pred_starts[target.index() + 1];
                preds[*next as usize] = EdgeRef { from, index: index as u32 };
                *next += 1;
            }
        }
        let (reverse_postorder, positions) = order_blocks(func);
        Cfg { pred_starts, preds, edge_starts, reverse_postorder, positions }
    }

    /// The edges that lead to `block`, from unreachable blocks too, in layout order.
    #[inline]
    pub fn preds(&self, block: Block) -> &[EdgeRef] {
        let start = |index: usize| self.pred_starts[index] as usize;
        &self.preds[start(block.index())..start(block.index() + 1)]
    }

    /// How many edges there are.
    pub fn edge_count(&self) -> usize {
        self.preds.len()
    }

    /// A number below [`edge_count`](Cfg::edge_count) that no other edge has, for side tables.
    #[inline]
    pub fn edge_number(&self, edge: EdgeRef) -> usize {
        (self.edge_starts[edge.from.index()] + edge.index) as usize
    }

    /// The reachable blocks, each before its successors unless the edge closes a cycle.
    #[inline]
    pub fn reverse_postorder(&self) -> &[Block] {
        &self.reverse_postorder
    }

    /// The index of `block` in the reverse postorder; `u32::MAX` if it is unreachable.
    #[inline]
    pub fn position(&self, block: Block) -> u32 {
        self.positions[block.index()]
    }

    /// Whether some path leads from the entry to `block`.
    #[inline]
    pub fn is_reachable(&self, block: Block) -> bool {
        self.position(block) != UNREACHED
    }
}

/// Searches depth first, last edge first, so that the reversed order has a branch's first arm
/// before its second and a loop's body before its exit.
fn order_blocks(func: &Function) -> (Vec<Block>, Vec<u32>) {
    let mut positions = vec![UNREACHED; func.block_count()];
    let mut order = Vec::with_capacity(func.block_count());
    let mut stack = vec![(func.entry(), func.successors(func.entry()))];
    positions[func.entry().index()] = 0;
    while let Some((block, successors)) = stack.last_mut() {
        match successors.next_back() {
            Some(next) if positions[next.index()] == UNREACHED => {
                positions[next.index()] = 0;
                stack.push((next, func.successors(next)));
            }
            Some(_) => {}
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order.iter().enumerate().for_each(|(at, block)| positions[block.index()] = at as u32);
    (order, positions)
}
