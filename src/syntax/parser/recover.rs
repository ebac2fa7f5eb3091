//! Syntax errors, and the way on from them.
//!
//! A missing `;` or bracket is reported and then assumed, where what follows makes sense with it.
//! After any other error the parser is *recovering*: it reports nothing and skips tokens until a
//! closing bracket or the end of a statement puts it back on course. The tree lists such a
//! statement as *damaged*, and the checker says nothing more about it.

use super::Parser;
use crate::diagnostics::{Code, Diagnostic, Fix};
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::syntax::token::{Flags, Kind};

impl Parser<'_, '_> {
    /// Reports an error that leaves the parser on course.
    #[cold]
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if !self.is_recovering && !self.is_damaged {
            self.stream.session_mut().report(diagnostic);
        }
    }

    pub(super) fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, span, message));
    }

    /// Reports an error about the current token, unless an earlier one explains it.
    #[cold]
    pub(super) fn report_here(&mut self, diagnostic: Diagnostic) {
        self.report_repaired(diagnostic);
        self.is_damaged = true;
    }

    /// Like [`Parser::report_here`], where there is no doubt about what was meant.
    #[cold]
    fn report_repaired(&mut self, diagnostic: Diagnostic) {
        let is_repeat = self.last_error.replace(self.position) == Some(self.position);
        if !is_repeat && !self.token.flags.contains(Flags::AFTER_ERROR) {
            self.report(diagnostic);
        }
    }

    /// Marks the start of a statement, a member or an item.
    #[inline]
    pub(super) fn begin_statement(&mut self) {
        if std::mem::take(&mut self.is_damaged) {
            let text = self.statement_start.to(self.previous.span);
            self.ast.damaged.push(self.stream.session().sources.in_file(text));
            self.is_damaged = std::mem::take(&mut self.was_lost) && !self.token.starts_line();
        }
        self.statement_start = self.token.span;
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
        self.was_lost |= !self.is_damaged;
        self.report_here(self.expectation(what, span));
        self.is_recovering = true;
    }

    /// The error for a punctuator that is missing after the last token, with its repair.
    pub(super) fn missing(&self, kind: Kind, is_certain: bool) -> Diagnostic {
        let text = kind.punctuation().unwrap_or_default();
        let place = self.previous.span.after();
        let after = self.stream.session().describe(self.previous);
        let is_safe = is_certain && !place.is_from_macro() && !self.line_varies();
        let fix = if is_safe { Fix::safe } else { Fix::suggest };
        Diagnostic::error(Code::Syntax, place, format!("expected `{text}` after {after}"))
            .with_fix(fix(format!("add the `{text}`"), place, text))
    }

    /// Whether another configuration may differ from the last token's line up to the next token.
    fn line_varies(&self) -> bool {
        let session = self.stream.session();
        let (last, next) = (self.previous.span, self.token.span);
        let [last, next] = [last, next].map(|span| session.sources.in_file(span));
        let Some(file) = session.sources.file_of(last).map(|id| session.sources.file(id)) else {
            return false;
        };
        let line = file.start() + file.line_starts()[file.line_index(last.start - file.start())];
        session.has_unread_header
            || session.variations.iter().any(|offset| (line..next.end).contains(offset))
    }

    /// Consumes the punctuator `kind`, or reports it and goes on as if it were there.
    #[inline]
    pub(super) fn expect(&mut self, kind: Kind) -> bool {
        let is_there = self.eat(kind);
        if !is_there {
            self.report_missing(kind);
        }
        is_there
    }

    #[cold]
    fn report_missing(&mut self, kind: Kind) {
        self.report_here(self.missing(kind, false));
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

    /// Whether a `}` stands here that looks less like the end of a block than of a list.
    fn at_end_of_list(&mut self) -> bool {
        self.at(Kind::CloseBrace)
            && !self.token.starts_line()
            && self.is_in_function
            && matches!(self.peek(1), Kind::Semicolon | Kind::Comma)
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
        } else if self.at_end_of_list() {
            self.skip();
        } else if matches!(self.token.kind, Kind::CloseParen | Kind::CloseBracket) {
            // The wrong kind of bracket, or one that closes an outer level.
            self.is_recovering = true;
        }
    }

    /// How far ahead the unmatched `closer` is, if it comes before the statement and its line end.
    pub(super) fn distance_to(&mut self, closer: Kind) -> Option<usize> {
        const FARTHEST: usize = 500;
        let (mut depth, mut has_ended) = (0_usize, false);
        for distance in 0..FARTHEST {
            let token = self.peek_token(distance);
            match token.kind {
                _ if has_ended && token.starts_line() => break,
                kind if kind == closer && depth == 0 => return Some(distance),
                Kind::OpenBrace if closer != Kind::CloseBrace => break,
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
                Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                    depth = depth.checked_sub(1)?;
                }
                Kind::Semicolon if closer != Kind::CloseBrace => has_ended = true,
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
            if kind == Kind::Word && !ends_here {
                // In `int total sum = 0;`, either name may be the one that is meant.
                self.ast.skipped_names.insert(self.token.name);
            }
            self.report_repaired(self.missing(Kind::Semicolon, is_certain));
            self.is_damaged |= !is_certain;
            return;
        }
        self.expected("`;`");
        self.skip_statement();
    }

    /// Drops the rest of a statement.
    pub(super) fn skip_statement(&mut self) {
        while !self.eat(Kind::Semicolon) {
            let next = self.token.kind;
            match next {
                Kind::CloseBrace if self.at_end_of_list() => self.skip(),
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
        self.report_repaired(self.missing(Kind::CloseBrace, false).with_label(open, "opened here"));
    }
}
