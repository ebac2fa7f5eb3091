//! Post-dominators and control dependence.
//!
//! Post-dominators are the dominators of the reversed graph, from a virtual exit that follows
//! every block without successors. A block is control dependent on the branches in its frontier
//! there: Cytron and others, "Efficiently Computing Static Single Assignment Form and the
//! Control Dependence Graph" (1991).

use bitvec::prelude::*;
use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, Cfg, DomTree, Frontiers, Function};

use crate::framework::{Analysis, Context};

/// Which blocks lie on every path from which others to the function's end.
///
/// An endless loop counts as ending at its last block in reverse postorder. Blocks that the entry
/// cannot reach neither post-dominate nor are post-dominated.
#[derive(Debug)]
pub struct PostDomTree {
    tree: DomTree,
    /// The virtual exit, which no function has.
    exit: Block,
    /// The blocks that the virtual exit follows.
    ends: Vec<Block>,
}

impl Analysis for PostDomTree {
    const IS_OF_CONTROL_FLOW: bool = true;

    fn compute(func: &Function, cx: &Context<'_>) -> PostDomTree {
        PostDomTree::new(func, &cx.get::<Cfg>(func))
    }
}

impl PostDomTree {
    /// The post-dominator tree of `func`.
    pub fn new(func: &Function, cfg: &Cfg) -> PostDomTree {
        let exit = Block::new(func.block_count());
        let ends = find_ends(func, cfg);
        let mut is_end = bitvec![0; func.block_count()];
        ends.iter().for_each(|end| is_end.set(end.index(), true));
        let after =
            |block: Block| func.successors(block).chain(is_end[block.index()].then_some(exit));
        let tree =
            DomTree::of_graph(exit.index() + 1, exit, |b| before(cfg, exit, &ends, b), after);
        PostDomTree { tree, exit, ends }
    }

    /// The nearest other block that post-dominates `block`, if there is one.
    pub fn ipdom(&self, block: Block) -> Option<Block> {
        self.tree.idom(block).filter(|&parent| parent != self.exit)
    }

    /// Whether every path from `b` to the end passes `a`. A reachable block post-dominates itself.
    pub fn post_dominates(&self, a: Block, b: Block) -> bool {
        self.tree.dominates(a, b)
    }

    /// The blocks where the function ends, or counts as ending.
    pub fn ends(&self) -> &[Block] {
        &self.ends
    }

    /// The tree itself, whose root is the virtual exit.
    pub(crate) fn tree(&self) -> &DomTree {
        &self.tree
    }

    /// The frontiers in [`tree`](PostDomTree::tree): for each block, the branches that decide
    /// whether it runs.
    pub(crate) fn control_dependences(&self, cfg: &Cfg) -> Frontiers {
        let successors = |block| before(cfg, self.exit, &self.ends, block);
        Frontiers::of_graph(self.exit.index() + 1, &self.tree, successors)
    }
}

/// The successors of `block` in the reversed graph.
fn before<'a>(
    cfg: &'a Cfg,
    exit: Block,
    ends: &'a [Block],
    block: Block,
) -> impl Iterator<Item = Block> + 'a {
    let (preds, ends) = if block == exit { (&[][..], ends) } else { (cfg.preds(block), &[][..]) };
    let sources = preds.iter().map(|edge| edge.from).filter(|&from| cfg.is_reachable(from));
    sources.chain(ends.iter().copied())
}

/// The blocks without successors, and one block of each region that reaches none of those.
fn find_ends(func: &Function, cfg: &Cfg) -> Vec<Block> {
    let postorder = cfg.reverse_postorder().iter().rev();
    let real_ends = postorder.clone().filter(|&&block| func.edges(block).is_empty());
    let mut reaches_end = bitvec![0; func.block_count()];
    let (mut ends, mut pending) = (Vec::new(), Vec::new());
    for &end in real_ends.chain(postorder) {
        if !reaches_end[end.index()] {
            ends.push(end);
            pending.push(end);
        }
        while let Some(block) = pending.pop() {
            if !reaches_end.replace(block.index(), true) {
                pending.extend(cfg.preds(block).iter().map(|edge| edge.from));
            }
        }
    }
    ends
}
