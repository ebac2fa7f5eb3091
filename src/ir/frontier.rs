//! Dominance frontiers, computed on demand.
//!
//! All frontiers together can be quadratic in size, so none is stored. As Sreedhar and Gao show
//! in "A Linear Time Algorithm for Placing φ-nodes" (1995), the frontier of a block is the set
//! of targets, no deeper than that block, of the *join edges* that leave its dominator subtree.
//! Sorted by source in preorder, a subtree's join edges are a range, and a tree of minimum
//! depths finds the shallow targets in it without looking at the others.

use std::ops::Range;

use cranelift_entity::EntityRef;

use super::{Block, DomTree, Function};

/// The depth of an edge that a query must not find.
const HIDDEN: u32 = u32::MAX;

/// Answers questions about the dominance frontiers of one function.
#[derive(Clone, Debug)]
pub struct Frontiers {
    /// The targets of the join edges, ordered by source.
    targets: Vec<Block>,
    /// For each position in the preorder, the first join edge from there on.
    starts: Vec<u32>,
    /// A heap-ordered tree of least depths, whose leaves are the edges.
    depths: Vec<u32>,
    is_found: Vec<bool>,
    /// The leaves that the current query has hidden, with their depths.
    hidden: Vec<(usize, u32)>,
    nodes: Vec<usize>,
}

impl Frontiers {
    /// Indexes the join edges of `func`.
    pub fn new(func: &Function, dom: &DomTree) -> Frontiers {
        Frontiers::of_graph(func.block_count(), dom, |block| func.successors(block))
    }

    /// Indexes the join edges of the graph with `count` nodes that `dom` was built from.
    #[doc(hidden)]
    pub fn of_graph<S: Iterator<Item = Block>>(
        count: usize,
        dom: &DomTree,
        successors: impl Fn(Block) -> S,
    ) -> Frontiers {
        let mut targets = Vec::new();
        let mut starts = Vec::with_capacity(dom.preorder().len() + 1);
        for &block in dom.preorder() {
            starts.push(targets.len() as u32);
            targets.extend(successors(block).filter(|&target| dom.idom(target) != Some(block)));
        }
        starts.push(targets.len() as u32);
        let mut depths = vec![HIDDEN; targets.len()];
        depths.extend(targets.iter().map(|&target| dom.depth(target)));
        for node in (1..targets.len()).rev() {
            depths[node] = depths[2 * node].min(depths[2 * node + 1]);
        }
        let is_found = vec![false; count];
        Frontiers { targets, starts, depths, is_found, hidden: Vec::new(), nodes: Vec::new() }
    }

    /// The dominance frontier of `block`: where its dominance just ends.
    pub fn of(&mut self, dom: &DomTree, block: Block) -> Vec<Block> {
        let mut frontier = Vec::new();
        self.extend(dom, block, 0, &mut frontier);
        self.reset(&frontier);
        frontier.sort();
        frontier
    }

    /// Replaces `found` with the iterated dominance frontier of `blocks`: where a variable that
    /// is assigned in them needs a parameter. Blocks shallower than `least_depth` are neither
    /// listed nor followed.
    pub fn iterated(
        &mut self,
        dom: &DomTree,
        blocks: impl IntoIterator<Item = Block>,
        least_depth: u32,
        found: &mut Vec<Block>,
    ) {
        found.clear();
        blocks.into_iter().for_each(|block| self.extend(dom, block, least_depth, found));
        let mut next = 0;
        while let Some(&block) = found.get(next) {
            self.extend(dom, block, least_depth, found);
            next += 1;
        }
        self.reset(found);
    }

    /// Adds the frontier of `block` to `found`. Each edge is hidden once seen, so a query finds
    /// it only once however many of its blocks dominate the edge.
    fn extend(&mut self, dom: &DomTree, block: Block, least_depth: u32, found: &mut Vec<Block>) {
        let depth = dom.depth(block);
        if !dom.contains(block) || depth < least_depth {
            return;
        }
        self.cover(dom.subtree(block));
        while let Some(node) = self.nodes.pop() {
            if self.depths[node] > depth {
                continue;
            }
            let Some(edge) = node.checked_sub(self.targets.len()) else {
                self.nodes.extend([2 * node, 2 * node + 1]);
                continue;
            };
            let target = self.targets[edge];
            if self.depths[node] >= least_depth && !self.is_found[target.index()] {
                self.is_found[target.index()] = true;
                found.push(target);
            }
            self.hidden.push((node, self.depths[node]));
            self.set_depth(node, HIDDEN);
        }
    }

    /// Pushes the tree nodes that together cover the edges from this part of the preorder.
    fn cover(&mut self, blocks: Range<u32>) {
        let leaf = |position: u32| self.starts[position as usize] as usize + self.targets.len();
        let (mut low, mut high) = (leaf(blocks.start), leaf(blocks.end));
        while low < high {
            if low % 2 == 1 {
                self.nodes.push(low);
            }
            if high % 2 == 1 {
                self.nodes.push(high - 1);
            }
            (low, high) = (low.div_ceil(2), high / 2);
        }
    }

    fn set_depth(&mut self, mut node: usize, mut depth: u32) {
        while node > 0 && self.depths[node] != depth {
            self.depths[node] = depth;
            depth = depth.min(self.depths[node ^ 1]);
            node /= 2;
        }
    }

    fn reset(&mut self, found: &[Block]) {
        found.iter().for_each(|block| self.is_found[block.index()] = false);
        while let Some((node, depth)) = self.hidden.pop() {
            self.set_depth(node, depth);
        }
    }
}
