//! `loop-simplify`: gives each reducible loop a preheader, where code that leaves the loop can
//! go, and a single back edge.

use minicopt_core::ir::{Cfg, EdgeRef, Function};

use super::support::graph;
use super::support::induction::LoopView;
use crate::analysis::Loops;
use crate::manager::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
    let mut latches = 0;
    for view in LoopView::reducible(&loops, &cfg) {
        let edges: Vec<EdgeRef> = view.back_edges().collect();
        if let [_, .., last] = edges[..] {
            graph::gather_edges(func, &edges, "latch", last.from);
            latches += 1;
        }
    }
    cx.count("latches added", latches);
    add_preheaders(func, cx, &loops, &cfg) | Change::ControlFlow.when(latches > 0)
}

/// Makes one jump the only way into each reducible loop.
pub(super) fn add_preheaders(
    func: &mut Function,
    cx: &Context<'_>,
    loops: &Loops,
    cfg: &Cfg,
) -> Change {
    let mut added = 0;
    for view in LoopView::reducible(loops, cfg) {
        if view.preheader(func).is_none() {
            let edges: Vec<EdgeRef> = view.entries().collect();
            let before = func.previous_block(view.header()).expect("the entry heads no loop");
            graph::gather_edges(func, &edges, "preheader", before);
            added += 1;
        }
    }
    cx.count("preheaders added", added);
    Change::ControlFlow.when(added > 0)
}
