//! The labels with which a finding explains itself.

use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::ir::{EdgeRef, Function, Op};
use minicopt_core::source::{SourceMap, Span};

use super::Scene;

/// A longer text would bury the message that quotes it.
const LONGEST_QUOTE: usize = 40;

/// The text of `span` in backticks, if it is short and stands on one line.
pub(crate) fn quote(sources: &SourceMap, span: Span) -> Option<String> {
    let text = sources.text(span);
    let fits = (1..=LONGEST_QUOTE).contains(&text.len()) && !text.contains('\n');
    fits.then(|| format!("`{text}`"))
}

/// The test that `edge` leaves, and how it turned out: "is true". A jump has none.
pub(crate) fn outcome_in(func: &Function, edge: EdgeRef) -> Option<(Span, String)> {
    let exit = func.terminator(edge.from);
    let outcome = match (func.op(exit), edge.index as usize) {
        (Op::Branch(_), index) => format!("is {}", index == 0),
        (Op::Switch { .. }, 0) => "matches no case".to_owned(),
        (Op::Switch { value, cases }, index) => {
            format!("is {}", func.ty(value).to_signed(func.cases(cases)[index - 1]))
        }
        _ => return None,
    };
    Some((func.span(exit), outcome)).filter(|(span, _)| !span.is_none())
}

impl Scene<'_> {
    /// [`outcome_in`] the function at hand.
    pub(crate) fn outcome_of(&self, edge: EdgeRef) -> Option<(Span, String)> {
        outcome_in(self.func, edge)
    }

    /// Adds the taking of `edge` as the next step of the path to a fault.
    pub(crate) fn with_step(&self, finding: Diagnostic, edge: EdgeRef) -> Diagnostic {
        match self.outcome_of(edge) {
            Some((span, outcome)) => finding.with_step(span, format!("when this {outcome}")),
            None => finding,
        }
    }
}
