//! `inline`: replaces calls by the bodies of their callees, where `cost` finds that it pays.
//!
//! Callees come first, and each is cleaned up once its own calls are inlined. So a
//! callee is judged by what is left of it, and the calls that it kept need no second look.

mod cost;
mod splice;

use minicopt_core::ir::{Cfg, FuncId, Function, Module, Op, Value};
use rustc_hash::FxHashMap;

use self::cost::Judge;
use super::support::clean_up::clean_up;
use super::support::effects;
use super::{instcombine, simplify_cfg, sroa};
use crate::analysis::CallGraph;
use crate::framework::{Change, Context};

pub(crate) fn run(
    func: &mut Function,
    module: &Module,
    graph: &CallGraph,
    cx: &Context<'_>,
) -> Change {
    if effects::calls_returns_twice(func, cx.decls) {
        let name = &cx.decl().name;
        cx.missed(cx.decl().span, || {
            format!("inlined nothing into `{name}`: it calls what returns twice")
        });
        return Change::Nothing;
    }
    if cx.settings.remarks {
        explain_unseen_callees(func, module, cx);
    }
    let mut change = inline_chosen(func, graph, cx, |id| module.body(id));
    if cost::is_worth_unrolling(func, graph, cx) {
        change = cx.settle(func, change);
        let own = func.clone();
        for _ in 0..cost::RECURSION_LEVELS {
            let level = inline_chosen(func, graph, cx, |id| (id == cx.id).then_some(&own));
            change |= cx.settle(func, level);
        }
    }
    change
}

/// Says why the calls stay that the judge never sees.
fn explain_unseen_callees(func: &Function, module: &Module, cx: &Context<'_>) {
    for inst in func.all_insts() {
        let Op::Call { callee, .. } = func.op(inst) else { continue };
        let Op::FuncAddr(id) = func.op(callee) else {
            let callee = || cx.phrase(func, callee);
            cx.missed(func.span(inst), || {
                format!("did not inline the call through {}: its callee is not known", callee())
            });
            continue;
        };
        let decl = &cx.decls.funcs[id];
        let why = match cx.decls.direct_callee(func, inst) {
            _ if !decl.is_defined => "its definition is not in this module",
            None => "the call does not fit its type",
            Some(_) if module.body(id).is_some() => continue,
            Some(_) => "it is recursive",
        };
        cx.missed(func.span(inst), || format!("did not inline `{}`: {why}", decl.name));
    }
}

/// Inlines those calls of functions with a `body` that the judge accepts.
fn inline_chosen<'a>(
    func: &mut Function,
    graph: &CallGraph,
    cx: &Context<'_>,
    body: impl Fn(FuncId) -> Option<&'a Function>,
) -> Change {
    let cfg = cx.get::<Cfg>(func);
    let mut judge = Judge::new(func, graph, cx);
    let mut chosen: FxHashMap<Value, &Function> = FxHashMap::default();
    let mut blocks = Vec::new();
    for &inst in cfg.reverse_postorder().iter().flat_map(|&block| func.insts(block)) {
        let Some(id) = cx.decls.direct_callee(func, inst) else { continue };
        let Some(callee) = body(id) else { continue };
        let name = &cx.decls.funcs[id].name;
        match judge.consider(inst, id, callee) {
            Ok(()) => {
                cx.remark(func.span(inst), || format!("inlined `{name}`"));
                chosen.insert(inst, callee);
                blocks.extend(func.block_of(inst));
            }
            Err(why) => cx.missed(func.span(inst), || format!("did not inline `{name}`: {why}")),
        }
    }
    blocks.dedup();
    for mut block in blocks {
        let edges = func.take_edges(block);
        for inst in func.take_insts(block) {
            match (chosen.get(&inst), func.op(inst)) {
                (Some(callee), Op::Call { site, .. }) => {
                    block = splice::splice(func, block, inst, site, callee);
                }
                _ => func.append(block, inst),
            }
        }
        func.set_edges(block, edges);
    }
    cx.count("calls inlined", chosen.len());
    if !chosen.is_empty() && cost::may_be_inlined(func, graph, cx) {
        // Callers should see this function's true size, with what the arguments decide folded.
        return clean_up(
            func,
            cx,
            &[simplify_cfg::run, sroa::run, instcombine::run, simplify_cfg::run],
        );
    }
    Change::ControlFlow.when(!chosen.is_empty())
}
