//! The labels with which a finding explains itself.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{EdgeRef, FuncId, Value};
use minicopt_core::source::{SourceMap, Span};

use super::CheckContext;
use crate::analysis::arguments_of;
use crate::symbolic::{Decision, Iteration, IterationKind, Report};

/// A longer text would bury the message that quotes it.
const LONGEST_QUOTE: usize = 40;

/// The text of `span` in backticks, if it is short and stands on one line.
pub(crate) fn quote(sources: &SourceMap, span: Span) -> Option<String> {
    let text = sources.text(span);
    let fits = (1..=LONGEST_QUOTE).contains(&text.len()) && !text.contains('\n');
    fits.then(|| format!("`{text}`"))
}

/// Adds a label, unless it has no place.
pub(crate) fn with_label(
    finding: Diagnostic,
    span: Span,
    message: impl Into<String>,
) -> Diagnostic {
    if span.is_none() { finding } else { finding.with_label(span, message) }
}

impl CheckContext<'_> {
    /// Adds the taking of `edge` as the next step of the path to a fault.
    pub(crate) fn with_step(&self, finding: Diagnostic, edge: EdgeRef) -> Diagnostic {
        match Decision::of(self.func, edge) {
            Some(decision) => finding.with_step(decision.span, format!("when this {decision}")),
            None => finding,
        }
    }

    /// Adds the branch and the iteration in which the fault of `report` cannot be avoided.
    pub(crate) fn with_circumstances<P>(
        &self,
        finding: Diagnostic,
        report: &Report<P>,
    ) -> Diagnostic {
        let is_labelled = |edge| {
            let test = Decision::of(self.func, edge).map(|decision| decision.span);
            finding.labels.iter().any(|label| Some(label.span) == test)
        };
        let finding = match report.branch.filter(|&edge| !is_labelled(edge)) {
            Some(edge) => self.with_step(finding, edge),
            None => finding,
        };
        let Some(Iteration { kind, span }) = report.iteration else { return finding };
        let message = match kind {
            IterationKind::Numbered(1) => return finding,
            IterationKind::Numbered(number) => format!("in iteration {number} of this loop"),
            IterationKind::Later => "when this loop repeats".to_owned(),
            IterationKind::Last => "in the last iteration of this loop".to_owned(),
            IterationKind::Endless => "since nothing ends this loop".to_owned(),
        };
        with_label(finding, span, message)
    }

    /// The finding for a `call` whose callee then does something: "overflow". `trail` has each
    /// function on the way, with its call of the next or its fault.
    pub(crate) fn fatal_call(
        &self,
        code: Code,
        call: Value,
        does: &str,
        trail: &[(FuncId, Span)],
    ) -> Diagnostic {
        let (func, args) = (self.func, arguments_of(self.func, call));
        let name = |step: usize| &self.cx.decls.funcs[trail[step].0].name;
        let subject = if args.is_empty() { "this call makes" } else { "these arguments make" };
        let message = format!("{subject} `{}` {does}", name(0));
        let mut finding = Diagnostic::finding(code, func.span(call), message);
        for &arg in args.iter().filter(|&&arg| self.ranges.at(arg, call).as_constant().is_some()) {
            finding = self.with_cause(finding, arg, call);
        }
        for (step, &(_, span)) in trail.iter().enumerate() {
            finding = match step + 1 < trail.len() {
                true => finding
                    .with_step(span, format!("`{}` calls `{}` here", name(step), name(step + 1))),
                false => finding.with_step(span, format!("the fault is here, in `{}`", name(step))),
            };
        }
        finding
    }
}
