//! `#if` and its kin, and skipping what they disable.

use super::Preprocessor;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::names::Name;
use crate::syntax::token::{Kind, Token};

/// An `#if` whose `#endif` has not come yet.
pub(super) struct Conditional {
    span: Span,
    /// Whether one of its branches has been chosen.
    is_decided: bool,
    has_else: bool,
    /// The macro that it tests, while it looks like an include guard.
    guard: Option<Name>,
}

impl Preprocessor<'_, '_> {
    /// `#if`, `#ifdef` or `#ifndef`.
    pub(super) fn begin_conditional(&mut self, hash: Token, directive: Token) {
        let (holds, tested) = self.test(directive);
        let is_first = hash.span.start == self.file.first_token;
        let guard = tested.filter(|_| is_first && self.spelling(directive) == "ifndef");
        let span = hash.span.to(directive.span);
        self.conditionals.push(Conditional { span, is_decided: holds, has_else: false, guard });
        if !holds {
            self.skip_branches();
        }
    }

    /// Whether the test of `directive` holds, and the macro that it names, if it names one.
    fn test(&mut self, directive: Token) -> (bool, Option<Name>) {
        let text = self.spelling(directive);
        if !text.ends_with("def") {
            return (text == "else" || self.condition(directive), None);
        }
        let name = self.macro_name(directive).map(|token| token.name);
        self.skip_line();
        (name.is_some_and(|name| self.is_defined(name) != text.ends_with("ndef")), name)
    }

    /// `#else`, `#elif` or the like, at the end of the branch that was chosen.
    pub(super) fn end_branch(&mut self, directive: Token) {
        if !self.begin_branch(directive) {
            self.skip_branches();
        }
    }

    /// Whether the text after `#else`, `#elif` or the like is to be read.
    fn begin_branch(&mut self, directive: Token) -> bool {
        let text = self.spelling(directive);
        let Some(index) = self.innermost_conditional(directive) else { return true };
        let conditional = &mut self.conditionals[index];
        conditional.guard = None;
        if std::mem::replace(&mut conditional.has_else, text == "else") {
            self.error(directive.span, format!("this `#{text}` comes after the `#else`"));
        }
        let is_chosen = !self.conditionals[index].is_decided && self.test(directive).0;
        self.conditionals[index].is_decided |= is_chosen;
        self.skip_line();
        is_chosen
    }

    pub(super) fn end_conditional(&mut self, directive: Token) {
        self.skip_line();
        if self.innermost_conditional(directive).is_some()
            && let Some(guard) = self.conditionals.pop().and_then(|conditional| conditional.guard)
            && self.lexer.next_byte() == 0
        {
            self.headers.set_guard(self.file.id, guard);
        }
    }

    fn innermost_conditional(&mut self, directive: Token) -> Option<usize> {
        if self.conditionals.len() == self.file.outer_conditionals {
            let message = format!("this `#{}` follows no `#if`", self.spelling(directive));
            self.error(directive.span, message);
            return None;
        }
        Some(self.conditionals.len() - 1)
    }

    /// Skips to the next branch that is chosen, or past the `#endif`.
    fn skip_branches(&mut self) {
        let mut depth = 0_usize;
        while self.skip_to_hash() {
            let Some(directive) = self.lex_in_line() else { continue };
            self.note_variation();
            match self.spelling(directive) {
                "define" | "undef" => {
                    if let Some(name) = self.lex_in_line() {
                        self.note_definition(name.name, false);
                    }
                }
                "include" | "include_next" => self.note_unread_header(),
                "if" | "ifdef" | "ifndef" => depth += 1,
                "endif" if depth > 0 => depth -= 1,
                "endif" => return self.end_conditional(directive),
                "else" | "elif" | "elifdef" | "elifndef"
                    if depth == 0 && self.begin_branch(directive) =>
                {
                    return;
                }
                _ => {}
            }
        }
    }

    /// Skips disabled text up to and including the `#` of a directive. False at the end.
    fn skip_to_hash(&mut self) -> bool {
        if !self.is_noting_disabled_names() {
            self.lexer.skip_to_directive();
        }
        loop {
            let token = self.lex();
            match token.kind {
                _ if self.session.has_stopped() => return false,
                Kind::End => return false,
                Kind::Hash if token.starts_line() => return true,
                Kind::Word => self.note_disabled_name(token.name, token.span.start),
                _ => {}
            }
        }
    }

    /// Reports the conditionals that the current file leaves open.
    pub(super) fn close_conditionals(&mut self) {
        let open = self.conditionals.drain(self.file.outer_conditionals..).next_back();
        if let Some(Conditional { span, .. }) = open {
            let message = "this conditional has no `#endif`";
            self.session.stop(Diagnostic::error(Code::Preprocessor, span, message));
        }
    }
}
