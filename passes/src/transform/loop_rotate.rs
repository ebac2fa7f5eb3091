//! `loop-rotate`: turns `while (c) body` into `if (c) do body while (c)`.
//!
//! A copy of the header guards the loop, and the header itself moves to the bottom. An iteration
//! then takes one branch in place of two, and the body is certain to run once the loop is
//! entered, which lets `licm` and `promote` move accesses that may fault.

use minicopt_core::ir::text::block_name;
use minicopt_core::ir::{Block, Cfg, Function, Op};

use super::support::duplicate::Duplicator;
use super::support::{effects, graph, size};
use crate::analysis::{LoopView, Loops};
use crate::framework::{Change, Context};

/// The largest header that is copied.
const LARGEST_HEADER: u32 = 16;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
    let chosen = |view| Some((view, edge_into_body(func, view)?));
    let chosen: Vec<_> = LoopView::reducible(&loops, &cfg).filter_map(chosen).collect();
    if chosen.is_empty() || effects::calls_returns_twice(func, cx.decls) {
        return Change::Nothing;
    }
    // A header may lead straight to another, so every edge is in place before one is copied.
    let preheaders: Vec<Block> =
        chosen.iter().map(|&(view, _)| graph::add_preheader(func, view)).collect();
    let mut duplicator = Duplicator::default();
    for (&(view, onward), preheader) in chosen.iter().zip(preheaders) {
        let header = view.header();
        cx.remark(func.span(func.terminator(header)), || {
            format!("moved the test of the loop at `{}` to its end", block_name(func, header))
        });
        // The new header is a block of its own, lest it be that of an inner loop too.
        if loops.innermost(func.edges(header)[onward].target) != Some(view.id) {
            func.split_edge(header, onward, "body");
        }
        let guard = duplicator.copy(func, header, preheader);
        graph::jump_to(func, preheader, guard);
        let latch = view.back_edges().map(|edge| edge.from).max().unwrap_or(header);
        func.place_after(header, latch);
    }
    duplicator.finish(func);
    cx.count("loops rotated", chosen.len());
    Change::ControlFlow
}

/// The index of the header's edge that stays in the loop, if the loop is worth rotating.
fn edge_into_body(func: &Function, view: LoopView<'_>) -> Option<usize> {
    let staying = |block| match func.op(func.terminator(block)) {
        Op::Branch(_) => view.only_edge_inside(func, block),
        _ => None,
    };
    let onward = staying(view.header())?;
    let tests_at_its_end = view.back_edges().all(|edge| staying(edge.from).is_some());
    (!tests_at_its_end && size::of_block(func, view.header()) <= LARGEST_HEADER).then_some(onward)
}
