//! What the lexer, the preprocessor and the parser of one translation unit share.

use bumpalo::Bump;

use super::lexer::Lexer;
use super::names::{Interner, Name};
use super::scanner::LexRules;
use super::token::{Kind, Token};
use super::{Dependency, Output};
use crate::diagnostics::{Code, Diagnostic, PragmaLevels};
use crate::limits;
use crate::source::{FileId, SourceMap, Span};

pub(super) struct Session<'a, 's> {
    pub(super) names: Interner<'a>,
    pub(super) sources: &'s mut SourceMap,
    pub(super) dependencies: Vec<Dependency>,
    /// Names in disabled code, with their offsets.
    pub(super) disabled_names: Vec<(Name, u32)>,
    /// The offsets at which another configuration may have other tokens: the user's directives,
    /// and the uses of names that it may define otherwise.
    pub(super) variations: Vec<u32>,
    /// Whether another configuration may read a header that this one does not. Any name may then
    /// be a macro.
    pub(super) has_unread_header: bool,
    pub(super) pragma_levels: PragmaLevels,
    diagnostics: Vec<Diagnostic>,
    error_count: usize,
    has_stopped: bool,
}

impl<'a, 's> Session<'a, 's> {
    pub(super) fn new(arena: &'a Bump, sources: &'s mut SourceMap) -> Session<'a, 's> {
        Session {
            names: Interner::new(arena),
            sources,
            dependencies: Vec::new(),
            disabled_names: Vec::new(),
            variations: Vec::new(),
            has_unread_header: false,
            pragma_levels: PragmaLevels::default(),
            diagnostics: Vec::new(),
            error_count: 0,
            has_stopped: false,
        }
    }

    pub(super) fn lexer(&self, file: FileId, rules: LexRules) -> Lexer {
        let file = self.sources.file(file);
        Lexer::new(file.shared_bytes(), file.start(), rules)
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if self.has_stopped {
            return;
        }
        if diagnostic.is_error() {
            self.error_count += 1;
            if self.error_count > limits::SYNTAX_ERRORS {
                let message = format!("stopped after {} errors", limits::SYNTAX_ERRORS);
                return self.stop(Diagnostic::error(Code::Limit, diagnostic.span, message));
            }
        }
        self.diagnostics.push(diagnostic);
    }

    pub(super) fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, span, message));
    }

    /// Reports an error after which nothing more is read or reported.
    pub(super) fn stop(&mut self, diagnostic: Diagnostic) {
        if !std::mem::replace(&mut self.has_stopped, true) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Stops because there are more than `limit` of `what`.
    #[cold]
    pub(super) fn exceed(&mut self, span: Span, limit: usize, what: &str) {
        self.stop(Diagnostic::error(Code::Limit, span, format!("more than {limit} {what}")));
    }

    pub(super) fn has_stopped(&self) -> bool {
        self.has_stopped
    }

    /// The error that stopped the reading, unless that was only one error too many.
    pub(super) fn into_obstacle(mut self) -> Option<Diagnostic> {
        let has_obstacle = self.has_stopped && self.error_count <= limits::SYNTAX_ERRORS;
        self.diagnostics.pop_if(|_| has_obstacle)
    }

    pub(super) fn error_count(&self) -> usize {
        self.error_count
    }

    /// How a message names `token`.
    pub(super) fn describe(&self, token: Token) -> String {
        const LONGEST: usize = 40;
        let text = self.names.spelling(token);
        match text.char_indices().nth(LONGEST) {
            _ if token.kind == Kind::End => "the end of the file".to_owned(),
            Some((cut, _)) => format!("`{}…`", &text[..cut]),
            None => format!("`{text}`"),
        }
    }

    pub(super) fn finish<T>(self, value: T) -> Output<T> {
        Output { value, diagnostics: self.diagnostics, dependencies: self.dependencies }
    }
}
