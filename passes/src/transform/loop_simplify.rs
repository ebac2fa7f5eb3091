//! `loop-simplify`: gives each reducible loop a preheader, where code that leaves the loop can
//! go, and a single back edge.

use minicopt_core::ir::{Cfg, EdgeRef, Function};

use super::support::{effects, graph};
use crate::analysis::{LoopView, Loops};
use crate::framework::{Change, Context};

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

/// Runs `transform` if `func` has loops that may be changed, once each has its preheader.
pub(super) fn with_preheaders(
    func: &mut Function,
    cx: &Context<'_>,
    transform: impl FnOnce(&mut Function, &Context<'_>) -> Change,
) -> Change {
    let loops = cx.get::<Loops>(func);
    if loops.is_empty() || effects::calls_returns_twice(func, cx.decls) {
        return Change::Nothing;
    }
    let shape = add_preheaders(func, cx, &loops, &cx.get::<Cfg>(func));
    cx.settle(func, shape) | transform(func, cx)
}

fn add_preheaders(func: &mut Function, cx: &Context<'_>, loops: &Loops, cfg: &Cfg) -> Change {
    let blocks = func.block_count();
    LoopView::reducible(loops, cfg).for_each(|view| _ = graph::add_preheader(func, view));
    cx.count("preheaders added", func.block_count() - blocks);
    Change::ControlFlow.when(func.block_count() > blocks)
}
