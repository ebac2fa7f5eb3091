//! The control-flow graph, the dominator tree and the loops as cached analyses, and what an edge says.

use minicopt_core::ir::text::block_name;
use minicopt_core::ir::{Cfg, DomStep, DomTree, EdgeRef, Function, Loops, Op, Predicate, Value};

use crate::framework::{Analysis, Context, TraceKind};

impl Analysis for Cfg {
    const IS_OF_CONTROL_FLOW: bool = true;

    fn compute(func: &Function, _: &Context<'_>) -> Cfg {
        Cfg::new(func)
    }
}

impl Analysis for DomTree {
    const IS_OF_CONTROL_FLOW: bool = true;

    fn compute(func: &Function, cx: &Context<'_>) -> DomTree {
        let cfg = cx.get::<Cfg>(func);
        let Some(tracer) = cx.tracer("domtree") else { return DomTree::new(func, &cfg) };
        let name = |block| block_name(func, block);
        DomTree::observed(func, &cfg, |block, step| {
            let kind = match step {
                DomStep::Numbered(number, parent) => {
                    TraceKind::Number { number, parent: parent.map(name) }
                }
                DomStep::Semidominator(other) => TraceKind::Semidominator(name(other)),
                DomStep::Deferred(other) => TraceKind::SameDominator(name(other)),
                DomStep::Dominator(other) => TraceKind::Dominator(name(other)),
            };
            tracer.event(func, block, None, kind);
        })
    }
}

impl Analysis for Loops {
    const IS_OF_CONTROL_FLOW: bool = true;

    fn compute(func: &Function, cx: &Context<'_>) -> Loops {
        let cfg = cx.get::<Cfg>(func);
        Loops::if_acyclic(func, &cfg)
            .unwrap_or_else(|| Loops::new(func, &cfg, &cx.get::<DomTree>(func)))
    }
}

/// The comparison that holds when `edge` is taken.
pub(crate) fn comparison_on(func: &Function, edge: EdgeRef) -> Option<(Predicate, Value, Value)> {
    let Op::Branch(cond) = func.op(func.terminator(edge.from)) else { return None };
    let Op::Cmp { pred, lhs, rhs } = func.op(cond) else { return None };
    Some((if edge.index == 0 { pred } else { pred.negated()? }, lhs, rhs))
}
