//! Advice for comparisons that are written as in mathematics, and so are grouped wrongly.

use crate::diagnostics::{Code, Fix};
use crate::dialect::Feature;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind as Syntax};

impl<'a> Checker<'a> {
    /// If one of the diagnostics from `first` on comes of how the comparison at `op_span` takes
    /// `left` as its operand, says so there, in place of other advice.
    #[cold]
    pub(super) fn explain_grouping(
        &mut self,
        first: usize,
        op_span: Span,
        [left, right]: [ast::ExprId<'a>; 2],
    ) {
        use ast::BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
        use ast::UnaryOp::{Not, WordNot};
        let (inner, note, fix) = match self.ast[left].kind {
            Syntax::Unary { op: Not | WordNot, op_span, operand } => {
                let (not, own) = (self.operator_name(op_span.span()), self.ast[operand].span);
                let fix = Fix::suggest("to negate the comparison, bracket it", own.before(), "(");
                let note = format!("{not} applies to the left side alone");
                (operand, note, Some(fix.and(self.ast[right].span.after(), ")")))
            }
            Syntax::Binary { op: Eq | Ne | Lt | Le | Gt | Ge, rhs: middle, .. } => {
                let and = if self.has(Feature::LogicalSymbols) { "&&" } else { "and" };
                let (advice, span) = (format!("join two with `{and}`"), self.ast[middle].span);
                let text = self.sources.text(span);
                // A call would be made twice.
                let fix = (!text.contains(['(', '\n']))
                    .then(|| Fix::suggest(&advice, span.after(), format!(" {and} {text}")));
                let advice = if fix.is_some() { String::new() } else { format!("; {advice}") };
                (left, format!("comparisons do not form a chain{advice}"), fix)
            }
            _ => return,
        };
        let places = [op_span, self.ast[self.ast.without_parens(inner)].span];
        let mut errors = self.diagnostics[first..].iter_mut();
        if let Some(error) =
            errors.find(|it| it.code == Code::TypeMismatch && places.contains(&it.span))
        {
            (error.notes, error.help, error.fix) = (vec![note], None, fix);
        }
    }
}
