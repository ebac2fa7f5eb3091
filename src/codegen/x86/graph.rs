//! The blocks of machine code, in the order in which registers are allocated.
//!
//! The allocator weighs a use by the backward edges around it, so each loop's blocks stand
//! together. It also needs somewhere to put the moves of an edge, so an edge from a choice to a
//! meeting point gets a block of its own, which layout drops again if it stays empty.

use std::ops::Range;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::machine::Label;
use crate::ir::{Block, Cfg, DomTree, EdgeRef, Function, Loop, Loops, Op};

/// What a block of machine code stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Block(Block),
    Edge(EdgeRef),
}

/// A block of machine code. Its index is its [`Label`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub source: Source,
    pub innermost: Option<Loop>,
    /// Whether it only leads to a call that never returns.
    pub is_cold: bool,
}

pub(super) struct Graph {
    pub cfg: Cfg,
    pub loops: Loops,
    pub nodes: Vec<Node>,
    /// Each loop and its nodes, inner loops first.
    pub spans: Vec<(Loop, Range<usize>)>,
    labels: Vec<Label>,
    /// By edge number.
    routes: Vec<Route>,
}

/// How control gets along an edge.
#[derive(Clone, Copy, PartialEq)]
enum Route {
    Direct,
    /// Through a node that is not placed yet.
    Split,
    Through(Label),
    /// As along this earlier edge of the same block.
    Like(u32),
}

impl Graph {
    pub fn new(func: &Function) -> Graph {
        let cfg = Cfg::new(func);
        let loops = Loops::if_acyclic(func, &cfg)
            .unwrap_or_else(|| Loops::new(func, &cfg, &DomTree::new(func, &cfg)));
        let (routes, labels) = (routes(func, &cfg), vec![Label(0); func.block_count()]);
        let mut graph = Graph { cfg, loops, nodes: Vec::new(), spans: Vec::new(), labels, routes };
        graph.place_nodes(func);
        graph
    }

    pub fn label(&self, block: Block) -> Label {
        self.labels[block.index()]
    }

    /// Where the terminator of `edge.from` jumps in order to take the edge.
    pub fn entrance(&self, func: &Function, edge: EdgeRef) -> Label {
        match self.routes[self.cfg.edge_number(edge)] {
            Route::Like(index) => self.entrance(func, EdgeRef { index, ..edge }),
            Route::Through(label) => label,
            Route::Direct | Route::Split => self.label(edge.get(func).target),
        }
    }

    /// The node of a forward edge goes just before its target, and that of a back edge at the end
    /// of its loop. So the moves on the way into or out of a loop are outside it.
    fn place_nodes(&mut self, func: &Function) {
        let is_cold = cold_blocks(func, &self.loops);
        for position in 0..self.loops.order().len() {
            let block = self.loops.order()[position];
            let (innermost, is_cold) = (self.loops.innermost(block), is_cold[block.index()]);
            let around = self.loops.headed_by(block).map_or(innermost, |id| self.loops.parent(id));
            self.place_edges(block, around, is_cold);
            self.labels[block.index()] = self.push(Source::Block(block), innermost, is_cold);

            for (index, target) in func.successors(block).enumerate() {
                let closes_loop =
                    self.loops.headed_by(target).is_some_and(|id| self.loops.contains(id, block));
                if !closes_loop && self.loops.position(target) < position as u32 {
                    // It leads into the middle of an irreducible loop.
                    self.place_edge(EdgeRef { from: block, index: index as u32 }, innermost, false);
                }
            }
            let mut open = innermost;
            while let Some(id) = open.filter(|&id| self.loops.blocks(id).last() == Some(&block)) {
                let header = self.loops.header(id);
                self.place_edges(header, open, false);
                self.spans.push((id, self.label(header).index()..self.nodes.len()));
                open = self.loops.parent(id);
            }
        }
    }

    /// Places the edges to `target` from the blocks placed so far, the latest first.
    fn place_edges(&mut self, target: Block, innermost: Option<Loop>, is_cold: bool) {
        for index in (0..self.cfg.preds(target).len()).rev() {
            let edge = self.cfg.preds(target)[index];
            if edge.from.index() == 0 || self.label(edge.from) != Label(0) {
                self.place_edge(edge, innermost, is_cold);
            }
        }
    }

    fn place_edge(&mut self, edge: EdgeRef, innermost: Option<Loop>, is_cold: bool) {
        let number = self.cfg.edge_number(edge);
        if self.routes[number] == Route::Split {
            self.routes[number] = Route::Through(self.push(Source::Edge(edge), innermost, is_cold));
        }
    }

    fn push(&mut self, source: Source, innermost: Option<Loop>, is_cold: bool) -> Label {
        self.nodes.push(Node { source, innermost, is_cold });
        Label(self.nodes.len() as u32 - 1)
    }
}

fn routes(func: &Function, cfg: &Cfg) -> Vec<Route> {
    let mut routes = vec![Route::Direct; cfg.edge_count()];
    for &from in cfg.reverse_postorder() {
        let op = func.op(func.terminator(from));
        let mut seen = FxHashMap::default();
        for (edge, index) in func.edges(from).iter().zip(0..) {
            let first = match op {
                Op::Switch { .. } => *seen.entry((edge.target, &edge.args)).or_insert(index),
                _ => index,
            };
            let has_moves = !edge.args.is_empty() || cfg.preds(edge.target).len() > 1;
            routes[cfg.edge_number(EdgeRef { from, index })] = match op {
                _ if first != index => Route::Like(first),
                Op::Branch(_) | Op::Switch { .. } if has_moves => Route::Split,
                _ => Route::Direct,
            };
        }
    }
    routes
}

fn cold_blocks(func: &Function, loops: &Loops) -> Vec<bool> {
    let mut is_cold = vec![false; func.block_count()];
    for &block in loops.order()[1..].iter().rev() {
        is_cold[block.index()] = match func.op(func.terminator(block)) {
            Op::Return(_) | Op::FallOff => false,
            _ => func.successors(block).all(|next| is_cold[next.index()]),
        };
    }
    is_cold
}
