//! What `-pedantic-errors` refuses of declarations, and of the syntax that C17 lacks.

use super::Parser;
use crate::diagnostics::{Code, Diagnostic};
use crate::dialect::Feature;
use crate::source::Span;
use crate::syntax::ast::{ArraySpec, Declarator, Derived, ExprId, ExprKind, Specifiers, TypeSpec};
use crate::syntax::token::Kind;

impl<'a> Parser<'a, '_> {
    /// Reports `what`, at `span`, if C is held to the standard.
    #[inline]
    pub(super) fn gnu_syntax(&mut self, span: Span, what: &str) {
        if !self.has(Feature::GnuSyntax) {
            self.gnu_extension(span, &format!("ISO C has no {what}"));
        }
    }

    #[cold]
    pub(super) fn gnu_extension(&mut self, span: Span, message: &str) {
        let finding = Diagnostic::finding(Code::GnuExtension, span, message);
        self.report(finding.with_note(self.dialect.gnu_note()));
    }

    /// Reports `what` if C is held to a standard before C23.
    pub(super) fn c23_syntax(&mut self, span: Span, what: &str) {
        if !self.is_c23 && !self.has(Feature::GnuSyntax) {
            self.gnu_syntax(span, &format!("{what} before C23"));
        }
    }

    /// Runs `parse`, and notes its text if that starts with `__extension__`.
    pub(super) fn maybe_extension<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.at(Kind::Extension).then_some(self.token.span);
        let parsed = parse(self);
        if let Some(span) =
            start.map(|start| self.stream.session().sources.in_file(self.since(start)))
        {
            // Those inside it were noted first.
            while self
                .ast
                .extensions
                .pop_if(|it| span.start <= it.start && it.end <= span.end)
                .is_some()
            {}
            self.ast.extensions.push(span);
        }
        parsed
    }

    /// Reports the size of an array that follows a name or a type in a cast.
    pub(super) fn check_size(&mut self, array: Derived<'a>) {
        let Derived::Array(ArraySpec { size, span, .. }) = array else { return };
        self.require_or(
            Feature::SizesAfterNames,
            span,
            "size after a name",
            Some("put it after the type"),
        );
        let is_literal = |size: ExprId<'a>| {
            matches!(self.ast[size].kind, ExprKind::Int(_) | ExprKind::Char { .. })
        };
        if !size.is_some_and(is_literal) {
            self.require(Feature::CSpellings, span, "arrays whose size is not one literal");
        }
    }

    /// Reports a struct that is defined among other things, or declared alone without members.
    pub(super) fn check_struct(&mut self, specifiers: &Specifiers<'a>) {
        let TypeSpec::Record(record) = specifiers.ty else { return };
        match (record.members, self.at(Kind::Semicolon)) {
            (Some(_), false) => {
                _ = self.require(
                    Feature::CSpellings,
                    record.span,
                    "definition of a struct inside another declaration",
                )
            }
            (None, true) => {
                _ = self.require(
                    Feature::CSpellings,
                    record.span,
                    "declaration of a struct without its members",
                )
            }
            _ => {}
        }
    }

    pub(super) fn check_parameter_name(&mut self, declarator: &Declarator<'a>, span: Span) {
        if declarator.name.is_none() {
            self.require(Feature::CSpellings, span, "parameters without a name");
        }
    }
}
