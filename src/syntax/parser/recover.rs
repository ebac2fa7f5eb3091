//! Syntax errors, and the way on from them.
//!
//! A missing `;` or bracket is reported and then assumed, where what follows makes sense with it.
//! After any other error the parser is *recovering*: it reports nothing and skips tokens until a
//! closing bracket or the end of a statement puts it back on course.

use super::Parser;
use crate::diagnostics::{Code, Diagnostic, Fix};
use crate::source::Span;
use crate::syntax::ast::{Ident, StmtKind};
use crate::syntax::token::{Flags, Kind};

impl Parser<'_, '_> {
    /// Reports an error that leaves the parser on course.
    #[cold]
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if !self.is_recovering {
            self.stream.session_mut().report(diagnostic);
        }
    }

    pub(super) fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, span, message));
    }

    /// Reports an error about the current token, unless an earlier one explains it.
    #[cold]
    pub(super) fn report_here(&mut self, diagnostic: Diagnostic) {
        let is_repeat = self.last_error.replace(self.position) == Some(self.position);
        if !is_repeat && !self.token.flags.contains(Flags::AFTER_ERROR) {
            self.report(diagnostic);
        }
    }

    /// A number that grows with each error, to tell whether a stretch of text had one.
    pub(super) fn error_count(&self) -> usize {
        self.stream.session().error_count()
    }

    fn expectation(&self, what: &str, span: Span) -> Diagnostic {
        let found = self.stream.session().describe(self.token);
        Diagnostic::error(Code::Syntax, span, format!("expected {what}, found {found}"))
    }

    /// Reports that `what` should stand here, and starts to recover.
    #[cold]
    pub(super) fn expected(&mut self, what: &str) {
        // What is missing at the end of a line is missing there, not on the next one.
        let is_mid_statement =
            !matches!(self.previous.kind, Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace);
        let is_cut_short = self.token.starts_line() && is_mid_statement && self.position > 0;
        let span = if is_cut_short || self.at(Kind::End) {
            self.previous.span.after()
        } else {
            self.token.span
        };
        self.report_here(self.expectation(what, span));
        self.is_recovering = true;
    }

    /// The error for a punctuator that is missing after the last token, with its repair.
    pub(super) fn missing(&self, kind: Kind, is_certain: bool) -> Diagnostic {
        let text = kind.punctuation().unwrap_or_default();
        let place = self.previous.span.after();
        let after = self.stream.session().describe(self.previous);
        let fix = if is_certain && !place.is_from_macro() { Fix::safe } else { Fix::suggest };
        Diagnostic::error(Code::Syntax, place, format!("expected `{text}` after {after}"))
            .with_fix(fix(format!("add the `{text}`"), place, text))
    }

    /// Consumes the punctuator `kind`, or reports it and goes on as if it were there.
    pub(super) fn expect(&mut self, kind: Kind) -> bool {
        let is_there = self.eat(kind);
        if !is_there {
            self.report_here(self.missing(kind, false));
        }
        is_there
    }

    pub(super) fn expect_name(&mut self, what: &str) -> Option<Ident> {
        if self.at(Kind::Word) {
            return Some(self.bump_ident());
        }
        if self.token.kind.is_keyword() && !self.token.starts_line() {
            let (word, title) = (self.spelling(self.token), self.dialect.title);
            let message = format!("expected {what}, but `{word}` is a reserved word in {title}");
            self.report_here(Diagnostic::error(Code::Syntax, self.token.span, message));
            self.is_recovering = true;
            self.bump();
        } else {
            self.expected(what);
        }
        None
    }

    /// Drops the current token, and remembers a name that it may have declared.
    pub(super) fn skip(&mut self) {
        let token = self.bump();
        if token.kind == Kind::Word {
            self.ast.skipped_names.insert(token.name);
        }
    }

    /// Drops the current token and, if it is an opening bracket, all up to its partner.
    pub(super) fn skip_balanced(&mut self) {
        let mut depth = 0_usize;
        loop {
            match self.token.kind {
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
                Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                    depth = depth.saturating_sub(1);
                }
                _ => {}
            }
            if self.is_recovering {
                self.skip();
            } else {
                self.bump();
            }
            if depth == 0 || self.at(Kind::End) {
                return;
            }
        }
    }

    /// Whether a statement or declaration plainly starts here.
    pub(super) fn at_statement_start(&mut self) -> bool {
        let kind = self.token.kind;
        kind.is_statement_word()
            || (self.token.starts_line() && kind.is_specifier())
            || (self.token.starts_line() && kind == Kind::Word && self.peek(1) == Kind::Eq)
    }

    /// Consumes the bracket `closer`, whose partner is at `open`.
    #[inline]
    pub(super) fn close(&mut self, closer: Kind, open: Span) {
        if !self.eat(closer) {
            self.recover_closer(closer, open);
        }
    }

    #[cold]
    fn recover_closer(&mut self, closer: Kind, open: Span) {
        let distance = self.distance_to(closer);
        let error = match distance {
            Some(_) => {
                let text = closer.punctuation().unwrap_or_default();
                self.expectation(&format!("`{text}`"), self.token.span)
            }
            None => self.missing(closer, false),
        };
        self.report_here(error.with_label(open, "opened here"));
        if let Some(distance) = distance {
            (0..=distance).for_each(|_| self.skip());
        } else if matches!(self.token.kind, Kind::CloseParen | Kind::CloseBracket) {
            // The wrong kind of bracket, or one that closes an outer level.
            self.is_recovering = true;
        }
    }

    /// How far ahead the unmatched `closer` is, if it comes before the statement ends.
    fn distance_to(&mut self, closer: Kind) -> Option<usize> {
        const FARTHEST: usize = 500;
        let mut depth = 0_usize;
        for distance in 0..FARTHEST {
            match self.peek(distance) {
                kind if kind == closer && depth == 0 => return Some(distance),
                Kind::OpenBrace if closer != Kind::CloseBrace => break,
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
                Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                    depth = depth.checked_sub(1)?;
                }
                Kind::Semicolon | Kind::End => break,
                kind if kind.is_statement_word() => break,
                _ => {}
            }
        }
        None
    }

    /// Consumes the `;` that ends a statement or declaration, and is on course afterwards.
    #[inline]
    pub(super) fn end_statement(&mut self) {
        if !self.eat(Kind::Semicolon) {
            self.recover_semicolon();
        }
        self.is_recovering = false;
    }

    #[cold]
    fn recover_semicolon(&mut self) {
        let kind = self.token.kind;
        let is_closer = matches!(kind, Kind::CloseParen | Kind::CloseBracket);
        let ends_here = matches!(kind, Kind::CloseBrace | Kind::End)
            || (self.token.starts_line() && !is_closer && !self.is_recovering);
        let another_starts = self.at_statement_start()
            || (kind.is_specifier() && !self.is_recovering)
            || (kind == Kind::Word && self.peek(1) == Kind::Eq && !self.is_recovering);
        if ends_here || another_starts {
            let is_certain = ends_here && kind != Kind::OpenBrace;
            return self.report_here(self.missing(Kind::Semicolon, is_certain));
        }
        self.expected("`;`");
        self.skip_statement();
    }

    /// Drops the rest of a statement.
    pub(super) fn skip_statement(&mut self) {
        while !self.eat(Kind::Semicolon) {
            let next = self.token.kind;
            match next {
                Kind::CloseBrace | Kind::End => break,
                Kind::OpenBrace => {
                    let is_body = self.previous.kind != Kind::Eq;
                    self.skip_balanced();
                    if is_body && self.token.starts_line() {
                        break;
                    }
                }
                _ if self.token.starts_line() && self.at_statement_start() => break,
                _ => self.skip(),
            }
        }
        self.is_recovering = false;
    }

    /// Reports that the block opened at `open` has not been closed.
    #[cold]
    pub(super) fn report_unclosed_block(&mut self, open: Span) {
        let mut error = self.missing(Kind::CloseBrace, false);
        match self.block_closed_too_far_left() {
            Some((open, close)) => {
                error = error
                    .with_label(open, "this block may be the one that lacks it")
                    .with_label(close, "since this `}` is indented less");
                error.fix = None;
            }
            None => error = error.with_label(open, "opened here"),
        }
        self.report_here(error);
    }

    /// The braces of the first block of this function whose indentation does not match.
    fn block_closed_too_far_left(&self) -> Option<(Span, Span)> {
        let stmts = self.ast.stmts.values().skip(self.function_start.unwrap_or(0));
        let mut blocks = stmts.filter_map(|stmt| match stmt.kind {
            StmtKind::Block { close, .. } if close.start != close.end => {
                Some((Span::new(stmt.span.start, stmt.span.start + 1), close))
            }
            _ => None,
        });
        blocks.find(|&(open, close)| self.indentation(close) < self.indentation(open))
    }

    /// How many blanks start the line on which `span` starts.
    pub(super) fn indentation(&self, span: Span) -> usize {
        self.stream.session().sources.indentation(span)
    }
}
