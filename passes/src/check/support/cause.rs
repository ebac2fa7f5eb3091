//! Says where a value's range came from: the tests that narrowed it and the assignments that
//! gave it.

use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::ir::origins::{AssignmentKind, VariableFlags};
use minicopt_core::ir::{Block, DomTree, EdgeRef, Op, Value};
use minicopt_core::source::Span;
use smallvec::SmallVec;

use super::{CheckContext, quote};
use crate::analysis::ranges::{Subject, divisor_of};
use crate::analysis::summary::{Cells, Source};
use crate::analysis::{Range, Sccp};
use crate::symbolic::Decision;

/// More labels than this would hide the finding.
const MOST_LABELS: usize = 3;
/// How many definitions are looked at.
const MOST_VALUES: usize = 16;
/// How many dominators are searched for a test, and how many instructions for a store.
const SEARCH_LIMIT: usize = 64;

impl CheckContext<'_> {
    /// Adds labels that say why `value` has the range that it has just before `inst`.
    pub(crate) fn with_cause(
        &self,
        mut finding: Diagnostic,
        value: Value,
        inst: Value,
    ) -> Diagnostic {
        let body = self.body();
        let mut labels: Vec<(Span, String)> = Vec::new();
        // Each value, with the place where its range matters.
        let mut seen: SmallVec<[(Value, Value); MOST_VALUES]> =
            SmallVec::from_slice(&[(value, inst)]);
        for next in 0..MOST_VALUES {
            let Some(&(value, inst)) = seen.get(next).filter(|_| labels.len() < MOST_LABELS) else {
                break;
            };
            let range = self.ranges.at(value, inst);
            let is_narrowed = range != self.ranges.of(value);
            if is_narrowed {
                self.label_tests(Subject::Value(value), inst, &mut labels);
            }
            if is_narrowed || Range::full(body.ty(value)).is_within(&range) {
                continue;
            }
            labels.extend(self.definition(value));
            let mut push = |value, inst| {
                if seen.len() < MOST_VALUES && seen.iter().all(|it| it.0 != value) {
                    seen.push((value, inst));
                }
            };
            match body.op(value) {
                Op::Param(_) => {
                    let live =
                        body.incoming(value).filter(|it| self.ranges.is_edge_executable(it.0));
                    for (edge, arg) in live.take(MOST_VALUES) {
                        arg.into_iter().for_each(|arg| push(arg, self.func.terminator(edge.from)));
                    }
                }
                mut op if op.is_pure() => {
                    if let Some(subject) = self.relation_behind(op, value) {
                        let count = labels.len();
                        self.label_tests(subject, value, &mut labels);
                        if labels.len() > count {
                            continue;
                        }
                    }
                    op.map_operands(|operand| {
                        push(operand, value);
                        operand
                    });
                }
                _ => {}
            }
        }
        for (span, message) in labels.into_iter().take(MOST_LABELS) {
            if !span.is_none() && finding.labels.iter().all(|label| label.span != span) {
                finding = finding.with_label(span, message);
            }
        }
        finding
    }

    /// The difference of the operands of `op`, if that may have decided the result `inst`.
    fn relation_behind(&self, op: Op, inst: Value) -> Option<Subject> {
        let (a, b, unsigned) = match op {
            Op::Cmp { pred, lhs, rhs } if !pred.is_float() => (lhs, rhs, pred.is_unsigned()),
            Op::Binary { lhs, rhs, .. } => (lhs, rhs, false),
            _ => return None,
        };
        let is_variable = |value| self.ranges.at(value, inst).as_constant().is_none();
        (is_variable(a) && is_variable(b)).then_some(Subject::Difference { a, b, unsigned })
    }

    /// Labels the places on the way to `inst` where `subject` became narrower, nearest first.
    fn label_tests(&self, subject: Subject, inst: Value, labels: &mut Vec<(Span, String)>) {
        let (func, body, dom) = (self.func, self.body(), self.cx.get::<DomTree>(self.func));
        let known = |inst| self.ranges.of_subject(&body, subject, inst);
        let blocks = std::iter::successors(func.block_of(inst), |&block| dom.idom(block));
        let mut end = inst;
        for block in blocks.take(SEARCH_LIMIT) {
            let insts = &func.insts(block)[..=func.insts(block).partition_point(|&it| it < end)];
            let (at_start, at_end) = (known(insts[0]), known(end));
            if at_start != at_end {
                let cause = insts[insts.partition_point(|&it| known(it) != at_end).max(1) - 1];
                let message = match func.op(cause) {
                    op if divisor_of(op).is_some() => "a zero would already have faulted here",
                    _ => "only runs that pass this go on",
                };
                labels.push((func.span(cause), message.to_owned()));
            }
            let Some(dominator) = dom.idom(block).filter(|_| labels.len() < MOST_LABELS) else {
                return;
            };
            end = func.terminator(dominator);
            if known(end) != at_start {
                let outcome = self.deciding_edge(block).and_then(|edge| Decision::of(func, edge));
                labels.extend(outcome.map(|outcome| {
                    let span = outcome.span;
                    let test = quote(self.cx.sources, span).unwrap_or_else(|| "this".to_owned());
                    (span, format!("{test} {outcome} on the way there"))
                }));
            }
        }
    }

    /// The first edge by which a run may enter `block` from a test.
    fn deciding_edge(&self, block: Block) -> Option<EdgeRef> {
        let mut preds = self.body().cfg.preds(block).iter().copied().take(SEARCH_LIMIT);
        preds.find(|&it| self.ranges.is_edge_executable(it) && self.func.edges(it.from).len() > 1)
    }

    /// The assignment, store or call that gave `value`, and what to say there.
    fn definition(&self, value: Value) -> Option<(Span, String)> {
        let (func, body, range) = (self.func, self.body(), self.ranges.of(value));
        if body.is_virtual(value) || func.ty(value).is_float() && range != Range::ZERO {
            return None;
        }
        let describe = |is_unsigned| {
            let text = match func.ty(value) {
                ty if ty.is_float() => "0".to_owned(),
                ty if ty.bits() > 64
                    && let Some(bits) = self.cx.get::<Sccp>(func).constant(value) =>
                {
                    ty.to_signed(bits).to_string()
                }
                ty => range.describe(ty, is_unsigned),
            };
            if text.starts_with('[') { format!("in {text}") } else { text }
        };
        let origins = func.origins()?;
        if let Some(assignment) = origins.assignment(value)
            && let Some(variable) = assignment.variable.map(|id| origins.variables[id])
        {
            let name = func.stem_text(variable.name);
            let text = describe(variable.flags.contains(VariableFlags::UNSIGNED));
            let verb =
                if assignment.kind == AssignmentKind::Declaration { "starts as" } else { "is" };
            return Some((assignment.span, format!("`{name}` {verb} {text} here")));
        }
        match (func.op(value), body.op(value)) {
            (Op::Call { .. }, _) => {
                Some((func.span(value), format!("the result is always {}", describe(false))))
            }
            (Op::Load { .. }, Op::Load { .. }) => {
                let name = quote(self.cx.sources, func.span(value))?;
                match self.cx.get::<Cells>(func).source(value)? {
                    Source::Callee(call, _) => Some((
                        func.span(call),
                        format!("{name} is {} after this call", describe(false)),
                    )),
                    Source::Entry(cell) => {
                        let global = &self.cx.decls.globals[cell.global()?];
                        Some((global.span, format!("{name} starts as {} here", describe(false))))
                    }
                }
            }
            (Op::Load { .. }, Op::Copy(source)) => {
                let earlier = &origins.assignments;
                let earlier = &earlier[..earlier.partition_point(|it| it.inst < value)];
                let stores =
                    |inst| matches!(func.op(inst), Op::Store { value, .. } if value == source);
                let mut earlier = earlier.iter().rev().take(SEARCH_LIMIT);
                // Zeros that an initialiser leaves unsaid have no store of their own.
                let fills =
                    |inst| matches!(func.op(inst), Op::MemSet { .. }) && body.is_virtual(source);
                let store = earlier.find(|it| stores(it.inst) || fills(it.inst))?;
                let name = quote(self.cx.sources, func.span(value))?;
                Some((store.span, format!("{name} is {} here", describe(false))))
            }
            _ => None,
        }
    }
}
