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

/// How often a block is expected to run, the most often first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Frequency {
    Usual,
    /// It is the way past a loop that runs no iteration.
    Unlikely,
    /// It is a call in a loop that a branch can skip.
    Rare,
    /// It only leads to a call that never returns.
    Cold,
}

/// A block of machine code. Its index is its [`Label`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub source: Source,
    pub innermost: Option<Loop>,
    pub frequency: Frequency,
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
        graph.mark_skipped_loops(func);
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
        let frequencies = frequencies(func, &self.cfg, &self.loops);
        for position in 0..self.loops.order().len() {
            let block = self.loops.order()[position];
            let (innermost, frequency) = (self.loops.innermost(block), frequencies[block.index()]);
            let around = self.loops.headed_by(block).map_or(innermost, |id| self.loops.parent(id));
            self.place_edges(block, around, frequency);
            self.labels[block.index()] = self.push(Source::Block(block), innermost, frequency);

            for (index, target) in func.successors(block).enumerate() {
                let closes_loop =
                    self.loops.headed_by(target).is_some_and(|id| self.loops.contains(id, block));
                if !closes_loop && self.loops.position(target) < position as u32 {
                    // It leads into the middle of an irreducible loop.
                    self.place_edge(
                        EdgeRef { from: block, index: index as u32 },
                        innermost,
                        Frequency::Usual,
                    );
                }
            }
            let mut open = innermost;
            while let Some(id) = open.filter(|&id| self.loops.blocks(id).last() == Some(&block)) {
                let header = self.loops.header(id);
                self.place_edges(header, open, Frequency::Usual);
                self.spans.push((id, self.label(header).index()..self.nodes.len()));
                open = self.loops.parent(id);
            }
        }
    }

    fn mark_skipped_loops(&mut self, func: &Function) {
        let starts_loop = |from: Block, block: Block| {
            self.loops.headed_by(block).is_some_and(|id| !self.loops.contains(id, from))
        };
        for node in self.nodes.iter_mut().filter(|node| node.frequency == Frequency::Usual) {
            let Source::Edge(edge) = node.source else { continue };
            let [first, second] = func.edges(edge.from) else { continue };
            let other = if edge.index == 0 { second.target } else { first.target };
            let leads_to_loop = starts_loop(edge.from, other)
                || matches!(func.edges(other), [only] if starts_loop(other, only.target));
            if leads_to_loop && self.loops.innermost(edge.from) == node.innermost {
                node.frequency = Frequency::Unlikely;
            }
        }
    }

    /// Places the edges to `target` from the blocks placed so far, the latest first.
    fn place_edges(&mut self, target: Block, innermost: Option<Loop>, frequency: Frequency) {
        for index in (0..self.cfg.preds(target).len()).rev() {
            let edge = self.cfg.preds(target)[index];
            if edge.from.index() == 0 || self.label(edge.from) != Label(0) {
                self.place_edge(edge, innermost, frequency);
            }
        }
    }

    fn place_edge(&mut self, edge: EdgeRef, innermost: Option<Loop>, frequency: Frequency) {
        let number = self.cfg.edge_number(edge);
        if self.routes[number] == Route::Split {
            self.routes[number] =
                Route::Through(self.push(Source::Edge(edge), innermost, frequency));
        }
    }

    fn push(&mut self, source: Source, innermost: Option<Loop>, frequency: Frequency) -> Label {
        self.nodes.push(Node { source, innermost, frequency });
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

fn frequencies(func: &Function, cfg: &Cfg, loops: &Loops) -> Vec<Frequency> {
    let mut frequencies = vec![Frequency::Usual; func.block_count()];
    for &block in loops.order()[1..].iter().rev() {
        let returns = matches!(func.op(func.terminator(block)), Op::Return(_) | Op::FallOff);
        if !returns
            && func.successors(block).all(|next| frequencies[next.index()] == Frequency::Cold)
        {
            frequencies[block.index()] = Frequency::Cold;
        } else if loops.depth(block) > 0 && is_optional_call(func, cfg, block) {
            frequencies[block.index()] = Frequency::Rare;
        }
    }
    frequencies
}

/// Whether `block` makes a call that a branch can skip. Such a call mostly handles a rare case.
fn is_optional_call(func: &Function, cfg: &Cfg, block: Block) -> bool {
    let (&[way_in], [way_out]) = (cfg.preds(block), func.edges(block)) else { return false };
    let [first, second] = func.edges(way_in.from) else { return false };
    let other = if way_in.index == 0 { second.target } else { first.target };
    other == way_out.target
        && func.insts(block).iter().any(|&inst| matches!(func.op(inst), Op::Call { .. }))
}
