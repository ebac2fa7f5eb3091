//! Advice that depends on how operators group, as for comparisons written as in mathematics.

use crate::diagnostics::{Code, Fix};
use crate::dialect::Feature;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind as Syntax};
use crate::syntax::scanner::{LexRules, lexemes};

impl<'a> Checker<'a> {
    /// The repair that makes a truth value of the number at `span`.
    #[cold]
    pub(super) fn comparison_with_zero(&self, span: Span) -> Fix {
        let mut depth = 0_usize;
        // Only these operators bind less tightly than the comparison.
        let is_loose = lexemes(self.sources.text(span), LexRules::C).any(|token| {
            depth += usize::from(matches!(token.text, "(" | "["));
            depth = depth.saturating_sub(matches!(token.text, ")" | "]").into());
            depth == 0 && matches!(token.text, "and" | "or" | "xor" | "?")
        });
        let advice = "compare it with zero";
        match is_loose {
            true => Fix::suggest(advice, span.before(), "(").and(span.after(), ") != 0"),
            false => Fix::suggest(advice, span.after(), " != 0"),
        }
    }

    /// If one of the diagnostics from `first` on comes of how the comparison at `op_span` takes
    /// `left` as its operand, says so there, in place of other advice.
    #[cold]
    pub(super) fn explain_grouping(
        &mut self,
        first: usize,
        op_span: Span,
        [left, right]: [ast::ExprId<'a>; 2],
    ) {
        use ast::BinaryOp::{Add, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Rem, Sub};
        use ast::UnaryOp::{Not, WordNot};
        let mut leftmost = left;
        while let Syntax::Binary { op: Add | Sub | Mul | Div | Rem, lhs, .. } =
            self.ast[leftmost].kind
        {
            leftmost = lhs;
        }
        let (inner, note, fix) = match self.ast[leftmost].kind {
            Syntax::Unary { op: Not | WordNot, op_span, operand } => {
                let (not, own) = (self.operator_name(op_span.span()), self.ast[operand].span);
                let fix = Fix::suggest("to negate the comparison, bracket it", own.before(), "(");
                let note = format!("{not} applies only to the operand right after it");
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
