//! `if`, loops and `switch`.

use super::{List, Parser};
use crate::diagnostics::{Code, Diagnostic, Fix};
use crate::dialect::Feature;
use crate::source::Span;
use crate::syntax::ast::{Else, ExprId, StmtId, StmtKind};
use crate::syntax::token::{Kind, Token};

impl<'a> Parser<'a, '_> {
    /// Reads a statement that is a scope from C99 on.
    pub(super) fn in_own_scope<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.scopes.enter();
        let statement = parse(self);
        if !self.ast.is_c89 {
            self.scopes.leave(scope);
        }
        statement
    }

    /// `(condition)`
    fn condition(&mut self) -> ExprId<'a> {
        let condition = self.in_parens(Self::expression);
        self.end_header();
        condition
    }

    /// Gets back on course after the header of an `if` or a loop.
    fn end_header(&mut self) {
        if self.at(Kind::CloseParen) {
            self.expected("a statement");
        }
        while self.is_recovering && !self.token.starts_line() && !self.at_statement_start() {
            match self.token.kind {
                Kind::OpenBrace | Kind::CloseBrace | Kind::End => break,
                _ if self.previous.kind == Kind::CloseParen && self.at(Kind::Word) => break,
                Kind::Semicolon => return,
                _ => self.skip(),
            }
        }
        self.is_recovering = false;
    }

    /// The body of the construct that starts with `keyword`.
    fn body(&mut self, keyword: Token) -> StmtId<'a> {
        if self.at(Kind::OpenBrace) {
            return self.block();
        }
        if matches!(self.token.kind, Kind::CloseBrace | Kind::Else | Kind::End) {
            self.expected("a statement");
            self.is_recovering = false;
            return self.add_stmt(StmtKind::Error, self.token.span);
        }
        let needs_braces = !self.has(Feature::BareBodies);
        if needs_braces && self.at(Kind::Semicolon) {
            return self.statement();
        }
        let errors = self.error_count();
        let body = self.in_own_scope(|parser| parser.nested(Self::statement));
        let (word, span) = (self.spelling(keyword), self.ast[body].span);
        if needs_braces && errors == self.error_count() {
            let message =
                format!("{} needs braces around the body of `{word}`", self.dialect.title);
            let fix = Fix::suggest("add them", span.before(), "{ ").and(span.after(), " }");
            self.report(Diagnostic::error(Code::NotInDialect, span, message).with_fix(fix));
        } else if matches!(self.ast[body].kind, StmtKind::Declaration(_))
            && !self.has(Feature::DeclarationBodies)
        {
            let message = format!("a declaration cannot be the body of `{word}`; add braces");
            self.error(Code::Syntax, span, message);
        }
        body
    }

    /// An `if` with its whole chain of `else if`s, which is flat text and so is read in a loop.
    pub(super) fn if_statement(&mut self) -> StmtId<'a> {
        let mut arms = List::new();
        let mut last = loop {
            let keyword = self.bump();
            let (condition, then) = (self.condition(), self.body(keyword));
            if self.at(Kind::Word) && self.respell_else() == Kind::If {
                arms.push((keyword.span, condition, then, self.token.span));
                continue;
            }
            if !self.at(Kind::Else) {
                self.check_dangling_else(keyword.span, then);
                break self
                    .add_stmt(StmtKind::If { condition, then, otherwise: None }, keyword.span);
            }
            let else_keyword = self.bump();
            arms.push((keyword.span, condition, then, else_keyword.span));
            if !self.at(Kind::If) {
                break self.body(else_keyword);
            }
            let (span, advice) = (else_keyword.span.to(self.token.span), "write `else { if … }`");
            self.require_or(Feature::ElseIf, span, "`else if`", Some(advice));
        };
        for &(start, condition, then, keyword) in arms.iter().rev() {
            let otherwise = Some(Else { keyword, body: last });
            last = self.add_stmt(StmtKind::If { condition, then, otherwise }, start);
        }
        last
    }

    /// Warns if `then`, the body of an `if` with no `else`, holds an `else` that could be its.
    fn check_dangling_else(&mut self, outer_if: Span, mut then: StmtId<'a>) {
        if !self.has(Feature::DanglingElseWarning) {
            return;
        }
        while let StmtKind::While { body, .. } | StmtKind::For { body, .. } = self.ast[then].kind {
            then = body;
        }
        let inner = self.ast[then];
        if let StmtKind::If { otherwise: Some(Else { keyword, .. }), .. } = inner.kind {
            let message = "this `else` could belong to either of two `if`s";
            let braces = Fix::safe("say so with braces", inner.span.before(), "{ ");
            self.report(
                Diagnostic::finding(Code::DanglingElse, keyword, message)
                    .with_label(outer_if, "it does not go with this one")
                    .with_label(
                        Span::new(inner.span.start, inner.span.start + 2),
                        "but with this one",
                    )
                    .with_fix(braces.and(inner.span.after(), " }")),
            );
        }
    }

    #[cold]
    pub(super) fn stray_else(&mut self) -> StmtKind<'a> {
        let error = Diagnostic::error(Code::Syntax, self.token.span, "this `else` follows no `if`");
        self.report_here(match self.previous.kind {
            Kind::Semicolon => error.with_help("put braces around all that the `if` controls"),
            _ => error,
        });
        self.bump();
        if matches!(self.token.kind, Kind::CloseBrace | Kind::End) {
            return StmtKind::Error;
        }
        let body = self.nested(Self::statement);
        StmtKind::Block { stmts: self.keep_all(&[body]), close: self.previous.span.after() }
    }

    pub(super) fn while_statement(&mut self) -> StmtKind<'a> {
        let keyword = self.bump();
        StmtKind::While { condition: self.condition(), body: self.body(keyword) }
    }

    pub(super) fn do_statement(&mut self) -> StmtKind<'a> {
        let keyword = self.bump();
        self.require_or(Feature::DoWhile, keyword.span, "`do` loop", Some("use `while`"));
        let body = self.body(keyword);
        self.begin_statement();
        if !self.eat(Kind::While) {
            self.expected("`while` after the body of `do`");
            self.is_recovering = false;
            return StmtKind::Error;
        }
        let condition = self.in_parens(Self::expression);
        self.end_statement();
        StmtKind::DoWhile { body, condition }
    }

    pub(super) fn for_statement(&mut self) -> StmtKind<'a> {
        let keyword = self.bump();
        let grammar = self.grammar;
        if !self.require_or(Feature::For, keyword.span, "`for` loop", Some("use `while`")) {
            // The header's `i++` goes away with the loop, and needs no error of its own.
            self.grammar = grammar.with(Feature::Increment).with(Feature::CompoundAssignment);
        }
        let scope = self.scopes.enter();
        let (init, condition, step) = self.in_parens(Self::for_header);
        self.grammar = grammar;
        self.end_header();
        let body = self.body(keyword);
        if !self.ast.is_c89 || matches!(self.ast[init].kind, StmtKind::Declaration(_)) {
            self.scopes.leave(scope);
        }
        StmtKind::For { init, condition, step, body }
    }

    fn for_header(&mut self) -> (StmtId<'a>, Option<ExprId<'a>>, Option<ExprId<'a>>) {
        let start = self.token.span;
        let init = if self.at(Kind::Semicolon) {
            StmtKind::Empty
        } else if self.at_declaration() {
            let specifiers = self.specifiers(List::new());
            let first = self.declarator_for(&specifiers);
            StmtKind::Declaration(self.declarators(specifiers, first))
        } else {
            StmtKind::Expr(self.for_clause())
        };
        self.end_for_clause();
        let init = self.add_stmt(init, start);
        let condition = (!self.at(Kind::Semicolon)).then(|| self.expression());
        self.end_for_clause();
        (init, condition, (!self.at(Kind::CloseParen)).then(|| self.for_clause()))
    }

    fn end_for_clause(&mut self) {
        if !self.expect(Kind::Semicolon) {
            self.is_recovering = true;
            self.eat(Kind::Comma);
        }
    }

    /// The first or last clause of a `for`.
    fn for_clause(&mut self) -> ExprId<'a> {
        if self.has(Feature::ExpressionStatements) {
            self.expression()
        } else {
            self.comma_chain(Feature::ForLists, Self::action)
        }
    }

    pub(super) fn switch_statement(&mut self) -> StmtKind<'a> {
        let keyword = self.bump();
        if self.has(Feature::FullC) {
            return StmtKind::Switch { value: self.condition(), body: self.body(keyword) };
        }
        let advice = Some("use `if`");
        self.report(self.dialect.lacks(Feature::FullC, keyword.span, "`switch`", advice));
        self.condition();
        self.switch_depth += 1;
        self.body(keyword);
        self.switch_depth -= 1;
        StmtKind::Error
    }
}
