//! `sccp`: puts the constants that the [`Sccp`] analysis found in place, and drops the edges and
//! blocks that it never reached.

use minicopt_core::ir::text::{block_name, constant_text};
use minicopt_core::ir::{Cfg, Function, Op};

use super::support::graph;
use crate::analysis::Sccp;
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let (mut cfg, sccp) = (cx.get::<Cfg>(func), cx.get::<Sccp>(func));
    let constants = replace_constants(func, cx, &sccp);
    let mut branches = 0;
    for &block in cfg.reverse_postorder().iter().filter(|&&block| sccp.is_executable(block)) {
        if let Some(bits) = graph::condition(func, block).and_then(|cond| func.as_const(cond)) {
            let span = func.span(func.terminator(block));
            cx.remark(span, || {
                let target = func.edges(block)[graph::edge_taken(func, block, bits)].target;
                format!(
                    "the test in `{}` always leads to `{}`",
                    block_name(func, block),
                    block_name(func, target)
                )
            });
            graph::keep_only_edge(func, block, graph::edge_taken(func, block, bits));
            branches += 1;
        }
    }
    if branches > 0 {
        cfg = Cfg::new(func).into();
    }
    let blocks = graph::remove_unreachable_blocks(func, &cfg);
    cx.count("values made constant", constants);
    cx.count("branches folded", branches);
    cx.count("blocks removed", blocks);
    Change::Instructions.when(constants > 0) | Change::ControlFlow.when(branches + blocks > 0)
}

fn replace_constants(func: &mut Function, cx: &Context<'_>, sccp: &Sccp) -> usize {
    let mut count = 0;
    for value in func.values() {
        let op = func.op(value);
        if !func.block_of(value).is_some_and(|block| sccp.is_executable(block)) {
            continue;
        }
        if matches!(op, Op::Assert(cond) | Op::Assume(cond) if func.as_const(cond) == Some(1)) {
            cx.remark(func.span(value), || {
                format!("removed {}, whose condition always holds", cx.phrase(func, value))
            });
            func.remove(value);
            count += 1;
        } else if op.is_pure() || matches!(op, Op::Param(_)) {
            let Some(bits) = sccp.constant(value) else { continue };
            let ty = func.ty(value);
            if op.is_pure() && ty.is_int() {
                cx.remark(func.span(value), || {
                    format!("{} is always {}", cx.phrase(func, value), constant_text(ty, bits))
                });
            }
            let constant = func.constant(ty, bits);
            func.replace(value, constant);
            count += 1;
        }
    }
    count
}
