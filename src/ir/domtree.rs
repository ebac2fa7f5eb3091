//! Dominator trees.
//!
//! Built by the simple version of Lengauer and Tarjan, "A Fast Algorithm for Finding Dominators
//! in a Flowgraph" (1979), which takes O(m log n) on any graph. A preorder numbering of the tree
//! then answers "does `a` dominate `b`?" with two comparisons.

use cranelift_entity::EntityRef;
use cranelift_entity::packed_option::PackedOption;

use super::{Block, Cfg, Function};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Node {
    parent: PackedOption<Block>,
    /// The node's subtree is `first..end` in the preorder. Empty if the root cannot reach it.
    first: u32,
    end: u32,
    depth: u32,
}

/// Which blocks lie on every path from the root to which others.
#[derive(Clone, Debug)]
pub struct DomTree {
    nodes: Vec<Node>,
    preorder: Vec<Block>,
}

/// What the algorithm has just found out about one block.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum DomStep {
    /// Its number in the depth-first search, and its parent there.
    Numbered(u32, Option<Block>),
    /// Its semidominator.
    Semidominator(Block),
    /// It has the same immediate dominator as this block, which is not known yet.
    Deferred(Block),
    /// Its immediate dominator.
    Dominator(Block),
}

impl DomTree {
    /// The dominator tree of `func`. Children stand in reverse postorder, so the tree's preorder
    /// also has each block after its predecessors, unless the edge closes a cycle.
    pub fn new(func: &Function, cfg: &Cfg) -> DomTree {
        DomTree::observed(func, cfg, |_, _| {})
    }

    /// As [`new`](DomTree::new), and tells `observe` of each step.
    #[doc(hidden)]
    pub fn observed(func: &Function, cfg: &Cfg, observe: impl FnMut(Block, DomStep)) -> DomTree {
        let successors = |block| func.successors(block).rev();
        let predecessors = |block| cfg.preds(block).iter().map(|edge| edge.from);
        DomTree::build(func.block_count(), func.entry(), successors, predecessors, observe)
    }

    /// The dominator tree of any graph with `count` nodes, such as a reversed one.
    #[doc(hidden)]
    pub fn of_graph<S: Iterator<Item = Block>, P: Iterator<Item = Block>>(
        count: usize,
        root: Block,
        successors: impl Fn(Block) -> S,
        predecessors: impl Fn(Block) -> P,
    ) -> DomTree {
        DomTree::build(count, root, successors, predecessors, |_, _| {})
    }

    fn build<S: Iterator<Item = Block>, P: Iterator<Item = Block>>(
        count: usize,
        root: Block,
        successors: impl Fn(Block) -> S,
        predecessors: impl Fn(Block) -> P,
        mut observe: impl FnMut(Block, DomStep),
    ) -> DomTree {
        let search = Search::run(count, root, successors);
        for ((&block, &parent), number) in search.blocks.iter().zip(&search.parents).zip(0..) {
            observe(block, DomStep::Numbered(number, (number > 0).then(|| search.block(parent))));
        }
        let dominators = immediate_dominators(&search, predecessors, observe);
        let mut sizes = vec![1; search.blocks.len()];
        for number in (1..sizes.len()).rev() {
            sizes[dominators[number] as usize] += sizes[number];
        }
        let mut nodes = vec![Node { parent: None.into(), first: NONE, end: 0, depth: 0 }; count];
        let mut preorder = vec![root; sizes.len()];
        // A node's `end` grows as its children are placed.
        nodes[root.index()] = Node { parent: None.into(), first: 0, end: 1, depth: 0 };
        for &number in search.postorder.iter().rev().skip(1) {
            let block = search.blocks[number as usize];
            let parent = search.blocks[dominators[number as usize] as usize];
            let Node { end: first, depth, .. } = nodes[parent.index()];
            nodes[parent.index()].end += sizes[number as usize];
            nodes[block.index()] =
                Node { parent: parent.into(), first, end: first + 1, depth: depth + 1 };
            preorder[first as usize] = block;
        }
        DomTree { nodes, preorder }
    }

    /// The nearest other block that dominates `block`; none for the root or an unreachable one.
    #[inline]
    pub fn idom(&self, block: Block) -> Option<Block> {
        self.nodes[block.index()].parent.expand()
    }

    /// Whether every path to `b` passes `a`. A block dominates itself, unless it is unreachable:
    /// such a block neither dominates nor is dominated.
    #[inline]
    pub fn dominates(&self, a: Block, b: Block) -> bool {
        self.subtree(a).contains(&self.nodes[b.index()].first)
    }

    /// Whether the root reaches `block`.
    #[inline]
    pub fn contains(&self, block: Block) -> bool {
        self.nodes[block.index()].first != NONE
    }

    /// How far below the root `block` is.
    #[inline]
    pub fn depth(&self, block: Block) -> u32 {
        self.nodes[block.index()].depth
    }

    /// The reachable blocks, each directly before those that it dominates.
    #[inline]
    pub fn preorder(&self) -> &[Block] {
        &self.preorder
    }

    /// Where `block` and those that it dominates stand in the preorder.
    #[inline]
    pub fn subtree(&self, block: Block) -> std::ops::Range<u32> {
        let node = &self.nodes[block.index()];
        node.first..node.end
    }

    /// The blocks whose immediate dominator is `block`.
    pub fn children(&self, block: Block) -> impl Iterator<Item = Block> + '_ {
        let subtree = self.subtree(block);
        let at = move |index: u32| (index < subtree.end).then(|| self.preorder[index as usize]);
        let first = at(subtree.start.saturating_add(1));
        std::iter::successors(first, move |&child| at(self.subtree(child).end))
    }

    /// The deepest block that dominates both of two reachable blocks. Takes a step for each
    /// level between it and the shallower of them.
    pub fn common_dominator(&self, a: Block, b: Block) -> Block {
        let (mut upper, lower) = if self.depth(a) <= self.depth(b) { (a, b) } else { (b, a) };
        while let Some(parent) = self.idom(upper).filter(|_| !self.dominates(upper, lower)) {
            upper = parent;
        }
        upper
    }
}

/// A depth-first spanning tree. Nodes go by the number of their first visit.
struct Search {
    numbers: Vec<u32>,
    blocks: Vec<Block>,
    parents: Vec<u32>,
    postorder: Vec<u32>,
}

impl Search {
    fn run<S: Iterator<Item = Block>>(
        count: usize,
        root: Block,
        successors: impl Fn(Block) -> S,
    ) -> Search {
        let mut search = Search {
            numbers: vec![NONE; count],
            blocks: Vec::with_capacity(count),
            parents: Vec::with_capacity(count),
            postorder: Vec::with_capacity(count),
        };
        let mut stack = vec![(search.visit(root, 0), successors(root))];
        while let Some((number, rest)) = stack.last_mut() {
            let number = *number;
            match rest.find(|next| search.numbers[next.index()] == NONE) {
                Some(next) => stack.push((search.visit(next, number), successors(next))),
                None => {
                    search.postorder.push(number);
                    stack.pop();
                }
            }
        }
        search
    }

    fn block(&self, number: u32) -> Block {
        self.blocks[number as usize]
    }

    fn visit(&mut self, block: Block, parent: u32) -> u32 {
        let number = self.blocks.len() as u32;
        self.numbers[block.index()] = number;
        self.blocks.push(block);
        self.parents.push(parent);
        number
    }
}

/// The forest of nodes already handled, with paths compressed.
struct Forest {
    links: Vec<Link>,
    path: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Link {
    ancestor: u32,
    semidominator: u32,
    /// The node with the least semidominator from here up to `ancestor`, exclusive.
    best: u32,
    /// The nodes that this one semidominates, as a list through `next_in_bucket`.
    bucket: u32,
    next_in_bucket: u32,
}

impl Forest {
    fn link(&mut self, node: u32) -> &mut Link {
        &mut self.links[node as usize]
    }

    fn semidominator(&self, node: u32) -> u32 {
        self.links[node as usize].semidominator
    }

    /// The node with the least semidominator on the way up from `node`, below its tree's root.
    fn least_above(&mut self, node: u32) -> u32 {
        let mut top = node;
        while self.link(top).ancestor != NONE {
            self.path.push(top);
            top = self.link(top).ancestor;
        }
        let Some(mut above) = self.path.pop() else { return node };
        while let Some(below) = self.path.pop() {
            let (theirs, ours) = (self.link(above).best, self.link(below).best);
            if self.semidominator(theirs) < self.semidominator(ours) {
                self.link(below).best = theirs;
            }
            self.link(below).ancestor = top;
            above = below;
        }
        self.link(node).best
    }
}

fn immediate_dominators<P: Iterator<Item = Block>>(
    search: &Search,
    predecessors: impl Fn(Block) -> P,
    mut observe: impl FnMut(Block, DomStep),
) -> Vec<u32> {
    let count = search.blocks.len() as u32;
    let unlinked = |node| Link {
        ancestor: NONE,
        semidominator: node,
        best: node,
        bucket: NONE,
        next_in_bucket: NONE,
    };
    let mut forest = Forest { links: (0..count).map(unlinked).collect(), path: Vec::new() };
    let mut dominators = vec![0; count as usize];
    for node in (1..count).rev() {
        let parent = search.parents[node as usize];
        let mut semidominator = parent;
        for pred in predecessors(search.blocks[node as usize]) {
            let pred = search.numbers[pred.index()];
            if pred != NONE {
                let least = forest.least_above(pred);
                semidominator = semidominator.min(forest.semidominator(least));
            }
        }
        observe(search.block(node), DomStep::Semidominator(search.block(semidominator)));
        let next_in_bucket = std::mem::replace(&mut forest.link(semidominator).bucket, node);
        *forest.link(node) =
            Link { ancestor: parent, semidominator, next_in_bucket, ..*forest.link(node) };
        let mut waiting = std::mem::replace(&mut forest.link(parent).bucket, NONE);
        while waiting != NONE {
            let least = forest.least_above(waiting);
            let has_detour = forest.semidominator(least) < parent;
            dominators[waiting as usize] = if has_detour { least } else { parent };
            let step = if has_detour { DomStep::Deferred } else { DomStep::Dominator };
            observe(search.block(waiting), step(search.block(dominators[waiting as usize])));
            waiting = forest.link(waiting).next_in_bucket;
        }
    }
    for node in 1..count as usize {
        if dominators[node] != forest.semidominator(node as u32) {
            dominators[node] = dominators[dominators[node] as usize];
            observe(search.blocks[node], DomStep::Dominator(search.block(dominators[node])));
        }
    }
    dominators
}
