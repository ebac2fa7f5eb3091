//! One loop of the forest, and the usual questions about its shape.

use minicopt_core::ir::{Block, Cfg, EdgeRef, Function, Loop, Loops, Value};

use super::scalar_evolution::Definitions;

/// One loop, with the analyses that questions about it need.
#[derive(Clone, Copy)]
pub(crate) struct LoopView<'a> {
    pub(crate) id: Loop,
    pub(crate) loops: &'a Loops,
    pub(crate) cfg: &'a Cfg,
}

impl<'a> LoopView<'a> {
    /// Each loop that is entered only through its header, outer ones first.
    pub(crate) fn reducible(loops: &'a Loops, cfg: &'a Cfg) -> impl Iterator<Item = LoopView<'a>> {
        loops.iter().filter(|&id| loops.is_reducible(id)).map(move |id| LoopView { id, loops, cfg })
    }

    /// Each reducible loop that has none inside it.
    pub(crate) fn innermost(loops: &'a Loops, cfg: &'a Cfg) -> impl Iterator<Item = LoopView<'a>> {
        LoopView::reducible(loops, cfg).filter(|view| loops.is_innermost(view.id))
    }

    pub(crate) fn header(self) -> Block {
        self.loops.header(self.id)
    }

    pub(crate) fn blocks(self) -> &'a [Block] {
        self.loops.blocks(self.id)
    }

    pub(crate) fn insts(self, func: &Function) -> impl Iterator<Item = Value> {
        self.blocks().iter().flat_map(|&block| func.insts(block)).copied()
    }

    pub(crate) fn contains(self, block: Block) -> bool {
        self.loops.contains(self.id, block)
    }

    pub(crate) fn back_edges(self) -> impl Iterator<Item = EdgeRef> + 'a {
        self.loops.back_edges(self.id, self.cfg)
    }

    pub(crate) fn only_back_edge(self) -> Option<EdgeRef> {
        let mut edges = self.back_edges();
        edges.next().filter(|_| edges.next().is_none())
    }

    /// The index of the edge that stays in the loop, if `block` has that one and one that leaves.
    pub(crate) fn only_edge_inside(self, func: &Function, block: Block) -> Option<usize> {
        let [first, second] = func.edges(block) else { return None };
        let stays = self.contains(second.target);
        (self.contains(first.target) != stays).then_some(stays.into())
    }

    pub(crate) fn entries(self) -> impl Iterator<Item = EdgeRef> + 'a {
        self.loops.entries(self.id, self.cfg)
    }

    /// The only edge into the loop, if there is just one and it is a jump.
    pub(crate) fn preheader(self, func: &Function) -> Option<EdgeRef> {
        let mut entries = self.entries();
        entries.next().filter(|edge| func.edges(edge.from).len() == 1 && entries.next().is_none())
    }

    /// Whether `value` is defined outside the loop.
    pub(crate) fn is_invariant(self, defs: &impl Definitions, value: Value) -> bool {
        defs.block_of(value).is_none_or(|block| !self.contains(block))
    }
}
