//! `overflow`: signed arithmetic whose result does not fit its type, or is not shown to.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::origins::Point;
use minicopt_core::ir::{BinaryOp, CastOp, Function, Op, Overflow, Type, Value};

use super::engine::{Faults, Problem};
use super::support::{CheckContext, quote};
use crate::analysis::Range;
use crate::framework::Context;
use crate::symbolic::{Cause, Path, Report, SVal, Verdict, values_of};

#[inline]
pub(super) fn judge(exact: SVal, ty: Type, path: &Path<'_>) -> Verdict<()> {
    match (path.rough_bounds(exact.term), values_of(ty, true)) {
        (results, fitting) if results.is_within(fitting) || ty.bits() > 64 => Verdict::Fine,
        (results, fitting) if results.meet(fitting).is_empty() => {
            Verdict::Inevitable(Cause::Value, ())
        }
        _ => Verdict::Doubt,
    }
}

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    let (check, faults) = (CheckContext::new(func, cx), cx.get::<Faults>(func));
    for inst in func.all_insts().filter(|&it| always_overflows(&check, it) && check.may_blame(it)) {
        cx.report(finding(&check, inst));
    }
    let reports = faults.of(|problem| matches!(problem, Problem::Overflow).then_some(()));
    let is_wanted = |it: &Report<Problem>| {
        it.is_immediate() && !it.calls.is_empty() || check.reports_paths(Code::MaybeOverflow)
    };
    let is_own = |inst| !always_overflows(&check, inst) && check.may_blame(inst);
    for ((), report) in reports.filter(|it| is_wanted(it.1) && is_own(it.1.inst)) {
        let finding = match report.calls.is_empty() {
            true => finding(&check, report.inst),
            false => check.fatal_call(Code::Overflow, report.inst, "overflow", &report.calls),
        };
        cx.report(check.with_circumstances(finding, report));
    }
    if cx.is_on(Code::MaybeOverflow) && !cx.summaries().is_never_called(cx.id) {
        report_doubts(&check);
    }
}

/// Whether `inst` has operands, and no result that fits for any of them.
#[inline]
fn always_overflows(check: &CheckContext<'_>, inst: Value) -> bool {
    let (func, ranges) = (check.func, &check.ranges);
    match func.op(inst) {
        _ if !ranges.of(inst).is_empty() => false,
        Op::Binary { op, overflow: Overflow::Fault, lhs, rhs } if op != BinaryOp::FDiv => {
            let (a, b, ty) = (ranges.at(lhs, inst), ranges.at(rhs, inst), func.ty(inst));
            // Beyond 64 bits, only constant propagation has the exact operands.
            !(a.is_empty() || b.is_empty() || op.is_division() && b == Range::ZERO)
                && (ty.bits() > 64 || Range::binary(op, Overflow::Fault, ty, a, b).is_empty())
        }
        Op::Cast { op: CastOp::FloatToSigned | CastOp::FloatToUnsigned, arg } => {
            !ranges.at(arg, inst).is_empty()
        }
        _ => false,
    }
}

fn subject(check: &CheckContext<'_>, inst: Value) -> String {
    quote(check.cx.sources, check.func.span(inst)).unwrap_or_else(|| "this arithmetic".to_owned())
}

fn finding(check: &CheckContext<'_>, inst: Value) -> Diagnostic {
    let (func, bits) = (check.func, check.func.ty(inst).bits());
    let message = match func.op(inst) {
        Op::Cast { .. } => {
            format!("{} does not fit an integer of {bits} bits", subject(check, inst))
        }
        _ => format!("{} overflows a signed integer of {bits} bits", subject(check, inst)),
    };
    let mut finding = Diagnostic::finding(Code::Overflow, func.span(inst), message);
    if let Op::Binary { op, lhs, rhs, .. } = func.op(inst) {
        let (a, b) = (check.ranges.at(lhs, inst), check.ranges.at(rhs, inst));
        finding.notes.extend(describe_result(op, func.ty(inst), a, b));
        finding = check.with_cause(check.with_cause(finding, lhs, inst), rhs, inst);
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
fn report_doubts(check: &CheckContext<'_>) {
    let func = check.func;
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
        let mut insts = statement.iter().map(|it| it.1).filter(|&inst| check.is_live(inst));
        if insts.clone().all(|inst| !check.ranges.of(inst).is_empty())
            && let Some(inst) = insts.find(|&inst| !fits(check, inst) && check.may_blame(inst))
        {
            let message = format!("{} may overflow", subject(check, inst));
            let mut finding = Diagnostic::finding(Code::MaybeOverflow, func.span(inst), message);
            if let Op::Binary { lhs, rhs, .. } = func.op(inst) {
                let [a, b] =
                    [lhs, rhs].map(|it| check.ranges.at(it, inst).describe(func.ty(inst), false));
                finding.notes.extend(
                    (a != b || a != "any")
                        .then(|| format!("the ranges of the operands are {a} and {b}")),
                );
            }
            check.cx.report(finding);
        }
    }
}

/// Whether the result of the checked operation `inst` is shown to fit its type.
fn fits(check: &CheckContext<'_>, inst: Value) -> bool {
    let Op::Binary { op, lhs, rhs, .. } = check.func.op(inst) else { return true };
    let (ty, a, b) = (check.func.ty(inst), check.ranges.at(lhs, inst), check.ranges.at(rhs, inst));
    match op {
        BinaryOp::SDiv | BinaryOp::SRem => a.min() > Range::full(ty).min() || !b.contains(-1),
        BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => {
            let exact = || a.exact(op, b).meet(check.ranges.derived(inst, inst));
            let is_finite = |range: Range| range.min() > i64::MIN && range.max() < i64::MAX;
            Range::always_fits(op, ty, a, b)
                || is_finite(exact()) && exact().is_within(&Range::full(ty))
        }
        _ => true,
    }
}
