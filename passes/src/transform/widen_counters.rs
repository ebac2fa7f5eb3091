//! `widen-counters`: gives 64 bits to a loop's counter that is extended to index an array.
//!
//! Checked steps never wrap, so the wide counter always equals the extended narrow one. What
//! still needs the narrow counter truncates the wide one, which costs nothing.

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{
    BinaryOp, CastOp, Cfg, EdgeRef, Function, Label, Op, Overflow, Type, Value,
};

use super::loop_simplify::with_preheaders;
use super::support::expand::{as_i64, expand};
use super::support::graph;
use crate::analysis::scalar_evolution::Recurrence;
use crate::analysis::{LoopView, Loops};
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    with_preheaders(func, cx, |func, cx| {
        let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
        let mut is_extended: SecondaryMap<Value, bool> = SecondaryMap::new();
        func.values()
            .filter_map(|value| extended(func, value))
            .for_each(|value| is_extended[value] = true);
        let mut wide = Twins::new();
        let mut counters = Vec::new();
        for view in LoopView::reducible(&loops, &cfg) {
            let Some(entry) = view.preheader(func) else { continue };
            for variable in view.recurrences(func).collect::<Vec<_>>() {
                let is_step = |&next: &Value| matches!(func.op(next), Op::Binary { .. });
                if let Some(next) = variable.next.filter(is_step)
                    && variable.overflow == Overflow::Fault
                    && (is_extended[variable.param] || is_extended[next])
                {
                    cx.remark(func.span(next), || {
                        format!(
                            "widened the counter {} to 64 bits",
                            cx.phrase(func, variable.param)
                        )
                    });
                    add_twin(func, view, entry, &variable, next, &mut wide);
                    counters.push((variable.param, next));
                }
            }
        }
        if !counters.is_empty() {
            widen_users(func, &wide);
        }
        counters.iter().for_each(|&(param, next)| retire(func, param, next, &wide));
        cx.count("counters widened", counters.len());
        Change::Instructions.when(!counters.is_empty())
    })
}

/// The wide value that equals a narrow one.
#[derive(Clone, Copy)]
struct Twin<'a> {
    value: Value,
    view: LoopView<'a>,
    entry: EdgeRef,
}

type Twins<'a> = SecondaryMap<Value, Option<Twin<'a>>>;

/// The value that `inst` extends to 64 bits by its sign.
fn extended(func: &Function, inst: Value) -> Option<Value> {
    match func.op(inst) {
        Op::Cast { op: CastOp::SExt, arg } if func.ty(inst) == Type::I64 => Some(arg),
        _ => None,
    }
}

/// Adds a wide counter beside the narrow one.
fn add_twin<'a>(
    func: &mut Function,
    view: LoopView<'a>,
    entry: EdgeRef,
    variable: &Recurrence,
    narrow_next: Value,
    twins: &mut Twins<'a>,
) {
    let param = func.add_param(view.header(), Type::I64);
    let start = as_i64(func, entry.from, variable.start(func, entry));
    let rhs = expand(func, entry.from, &variable.step);
    let op = Op::Binary { op: BinaryOp::Add, overflow: Overflow::Fault, lhs: param, rhs };
    let next = graph::emit_before(func, narrow_next, op, Type::I64);
    graph::edge_mut(func, entry).args.push(start);
    view.back_edges().for_each(|edge| graph::edge_mut(func, edge).args.push(next));
    for (narrow, value) in [(variable.param, param), (narrow_next, next)] {
        func.set_label(value, Label::fresh(func.label(narrow).stem));
        twins[narrow] = Some(Twin { value, view, entry });
    }
}

/// Makes extensions and comparisons use the wide counters.
fn widen_users(func: &mut Function, twins: &Twins<'_>) {
    for inst in func.values() {
        let Op::Cmp { pred, lhs, rhs } = func.op(inst) else { continue };
        let Some(Twin { view, entry, .. }) = twins[lhs].or(twins[rhs]) else { continue };
        // Extending by the sign keeps the unsigned order too.
        let can_widen = |value| twins[value].is_some() || view.is_invariant(func, value);
        if !view.is_invariant(func, inst) && can_widen(lhs) && can_widen(rhs) {
            let [lhs, rhs] = [lhs, rhs].map(|value| match twins[value] {
                Some(twin) => twin.value,
                None => as_i64(func, entry.from, value),
            });
            func.set_op(inst, Op::Cmp { pred, lhs, rhs });
        }
    }
    for inst in func.values() {
        if let Some(twin) = extended(func, inst).and_then(|narrow| twins[narrow]) {
            func.replace(inst, twin.value);
        }
    }
}

/// Makes the narrow counter a truncation of the wide one.
fn retire(func: &mut Function, counter: Value, narrow_next: Value, twins: &Twins<'_>) {
    let (Some(param), Some(next)) = (twins[counter], twins[narrow_next]) else {
        unreachable!("a widened counter has its twins");
    };
    let truncated = |twin: Twin<'_>| Op::Cast { op: CastOp::Trunc, arg: twin.value };
    let ty = func.ty(counter);
    let narrow = graph::emit_first(func, param.view.header(), truncated(param), ty);
    func.replace(counter, narrow);
    func.set_op(narrow_next, truncated(next));
}
