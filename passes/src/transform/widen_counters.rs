//! `widen-counters`: gives 64 bits to a loop's counter that is extended to index an array.
//!
//! Checked steps never wrap, so the wide counter always equals the extended narrow one. What
//! still needs the narrow counter truncates the wide one, which costs nothing.

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{CastOp, Cfg, EdgeRef, Function, Label, Op, Overflow, Type, Value};

use super::loop_simplify::with_preheaders;
use super::support::affine::as_i64;
use super::support::graph;
use super::support::induction::{Induction, LoopView};
use crate::analysis::Loops;
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    with_preheaders(func, cx, |func, cx| {
        let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
        let mut is_extended: SecondaryMap<Value, bool> = SecondaryMap::new();
        func.values().filter_map(|it| extended(func, it)).for_each(|it| is_extended[it] = true);
        let mut wide = Twins::new();
        let mut counters = Vec::new();
        for view in LoopView::reducible(&loops, &cfg) {
            let Some(entry) = view.preheader(func) else { continue };
            for param in func.params(view.header()).to_vec() {
                let is_worth_it = |it: &Induction| {
                    it.overflow == Overflow::Fault && (is_extended[param] || is_extended[it.next])
                };
                if let Some(induction) = view.induction(func, param).filter(is_worth_it) {
                    cx.remark(func.span(induction.next), || "widened a counter".to_owned());
                    add_twin(func, view, entry, induction, &mut wide);
                    counters.push(induction);
                }
            }
        }
        if !counters.is_empty() {
            widen_users(func, &wide);
        }
        counters.iter().for_each(|&induction| retire(func, induction, &wide));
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
    induction: Induction,
    twins: &mut Twins<'a>,
) {
    let param = func.add_param(view.header(), Type::I64);
    let start = as_i64(func, entry.from, induction.start(func, entry));
    let step = as_i64(func, entry.from, induction.step);
    let mut op = func.op(induction.next);
    op.map_operands(|operand| if operand == induction.param { param } else { step });
    let next = graph::emit_before(func, induction.next, op, Type::I64);
    graph::edge_mut(func, entry).args.push(start);
    view.back_edges().for_each(|edge| graph::edge_mut(func, edge).args.push(next));
    for (narrow, value) in [(induction.param, param), (induction.next, next)] {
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
fn retire(func: &mut Function, induction: Induction, twins: &Twins<'_>) {
    let (Some(param), Some(next)) = (twins[induction.param], twins[induction.next]) else {
        unreachable!("a widened counter has its twins");
    };
    let truncated = |twin: Twin<'_>| Op::Cast { op: CastOp::Trunc, arg: twin.value };
    let ty = func.ty(induction.param);
    let narrow = graph::emit_first(func, param.view.header(), truncated(param), ty);
    func.replace(induction.param, narrow);
    func.set_op(induction.next, truncated(next));
}
