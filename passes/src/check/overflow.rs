//! `overflow`: signed arithmetic whose result does not fit its type, or is not shown to.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::eval::Fault;
use minicopt_core::ir::origins::Point;
use minicopt_core::ir::{BinaryOp, Function, Op, Overflow, Type, Value};

use super::support::{Scene, quote};
use crate::analysis::Range;
use crate::analysis::summary::fault_of_arithmetic;
use crate::framework::Context;

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    let scene = Scene::new(func, cx);
    for inst in func.all_insts() {
        if let Some(fault @ (Fault::Overflow | Fault::Conversion)) =
            fault_of_arithmetic(func, &scene.ranges, inst)
            && scene.may_blame(inst)
        {
            cx.report(certain(&scene, inst, fault));
        }
    }
    scene.report_fatal_calls(Fault::Overflow, Code::Overflow, "overflow");
    if cx.is_on(Code::MaybeOverflow) && !cx.summaries.is_never_called(cx.id) {
        report_doubts(&scene);
    }
}

fn subject(scene: &Scene<'_>, inst: Value) -> String {
    quote(scene.cx.sources, scene.func.span(inst)).unwrap_or_else(|| "this arithmetic".to_owned())
}

fn certain(scene: &Scene<'_>, inst: Value, fault: Fault) -> Diagnostic {
    let (func, bits) = (scene.func, scene.func.ty(inst).bits());
    let message = match fault {
        Fault::Conversion => {
            format!("{} does not fit an integer of {bits} bits", subject(scene, inst))
        }
        _ => format!("{} overflows a signed integer of {bits} bits", subject(scene, inst)),
    };
    let mut finding = Diagnostic::finding(Code::Overflow, func.span(inst), message);
    if let Op::Binary { op, lhs, rhs, .. } = func.op(inst) {
        let (a, b) = (scene.ranges.at(lhs, inst), scene.ranges.at(rhs, inst));
        finding.notes.extend(describe_result(op, func.ty(inst), a, b));
        finding = scene.with_cause(scene.with_cause(finding, lhs, inst), rhs, inst);
    }
    finding
}

/// Sets the true result beside the limit that it passes.
fn describe_result(op: BinaryOp, ty: Type, a: Range, b: Range) -> Option<String> {
    let apply = |x: i64, y: i64| match op {
        BinaryOp::Add => i128::from(x) + i128::from(y),
        BinaryOp::Sub => i128::from(x) - i128::from(y),
        BinaryOp::Mul => i128::from(x) * i128::from(y),
        _ => -i128::from(x),
    };
    let corners =
        [a.min(), a.max()].into_iter().flat_map(|x| [b.min(), b.max()].map(|y| apply(x, y)));
    let (least, greatest) = (corners.clone().min()?, corners.max()?);
    let hedge = |words| if least == greatest { "" } else { words };
    match ty.signed_min()..=ty.signed_max() {
        _ if ty.bits() > 64 => None,
        fits if least > *fits.end() => Some(format!(
            "the result is {}{least}, and the limit is {}",
            hedge("at least "),
            fits.end()
        )),
        fits if greatest < *fits.start() => Some(format!(
            "the result is {}{greatest}, and the limit is {}",
            hedge("at most "),
            fits.start()
        )),
        _ => None,
    }
}

/// Reports the first operation in doubt of each statement that has no certain overflow.
fn report_doubts(scene: &Scene<'_>) {
    let func = scene.func;
    let statements = func.origins().into_iter().flat_map(|origins| &origins.statements);
    let mut starts: Vec<Point> = statements.map(|statement| statement.at).collect();
    starts.sort_unstable();
    // Each operation, after the number of its statement.
    let mut operations: Vec<(usize, Value)> = Vec::new();
    for block in func.blocks() {
        for (index, &inst) in (0..).zip(func.insts(block)) {
            if matches!(func.op(inst), Op::Binary { overflow: Overflow::Fault, .. }) {
                let statement = starts.partition_point(|&at| at <= Point { block, index });
                operations
                    .push((if starts.is_empty() { operations.len() } else { statement }, inst));
            }
        }
    }
    for statement in operations.chunk_by(|a, b| a.0 == b.0) {
        let mut insts = statement.iter().map(|it| it.1).filter(|&inst| scene.is_live(inst));
        if insts.clone().all(|inst| !scene.ranges.of(inst).is_empty())
            && let Some(inst) = insts.find(|&inst| !fits(scene, inst) && scene.may_blame(inst))
        {
            let message = format!("{} may overflow", subject(scene, inst));
            let mut finding = Diagnostic::finding(Code::MaybeOverflow, func.span(inst), message);
            if let Op::Binary { lhs, rhs, .. } = func.op(inst) {
                let [a, b] =
                    [lhs, rhs].map(|it| scene.ranges.at(it, inst).describe(func.ty(inst), false));
                finding.notes.extend(
                    (a != b || a != "any")
                        .then(|| format!("the ranges of the operands are {a} and {b}")),
                );
            }
            scene.cx.report(finding);
        }
    }
}

/// Whether the result of the checked operation `inst` is shown to fit its type.
fn fits(scene: &Scene<'_>, inst: Value) -> bool {
    let Op::Binary { op, lhs, rhs, .. } = scene.func.op(inst) else { return true };
    let (ty, a, b) = (scene.func.ty(inst), scene.ranges.at(lhs, inst), scene.ranges.at(rhs, inst));
    match op {
        BinaryOp::SDiv | BinaryOp::SRem => a.min() > Range::full(ty).min() || !b.contains(-1),
        BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => {
            let exact = || a.exact(op, b).meet(scene.ranges.derived(inst, inst));
            let is_finite = |range: Range| range.min() > i64::MIN && range.max() < i64::MAX;
            Range::always_fits(op, ty, a, b)
                || is_finite(exact()) && exact().is_within(&Range::full(ty))
        }
        _ => true,
    }
}
