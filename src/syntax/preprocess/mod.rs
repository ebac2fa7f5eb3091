//! C's preprocessor, which the parser pulls one token at a time.
//!
//! Tokens come from a stack of pending macro output, or from the current file when that is empty.
//! A marker below each expansion enables its macro again, which gives the standard's rules for
//! rescanning without a hide set for each token.

mod builtin;
mod condition;
mod conditional;
mod configuration;
mod define;
mod directive;
mod expand;
mod include;
mod predefined;
mod print;

use rustc_hash::FxHashMap;

use self::conditional::Conditional;
use self::define::Macro;
use self::include::{FileChange, Headers, OpenFile};
pub use self::print::PrintOptions;
pub(super) use self::print::print;
use super::PreprocessOptions;
use super::lexer::Lexer;
use super::names::Name;
use super::scanner::LexRules;
use super::session::Session;
use super::token::{Flags, Kind, Token};
use crate::diagnostics::Code;
use crate::limits;
use crate::source::{FileId, Span};

/// What the preprocessor knows of one name.
#[derive(Clone, Copy, Default)]
struct Slot<'a> {
    definition: Option<&'a Macro<'a>>,
    /// Whether its expansion is being rescanned.
    is_expanding: bool,
    /// Whether another configuration may define it otherwise.
    varies: bool,
}

pub(super) struct Preprocessor<'a, 's> {
    pub(super) session: Session<'a, 's>,
    options: &'s PreprocessOptions,
    lexer: Lexer,
    file: OpenFile,
    /// The files that wait for the current one to end, outermost first.
    includers: Vec<(Lexer, OpenFile)>,
    headers: Headers,
    conditionals: Vec<Conditional>,
    /// Indexed by name.
    macros: Vec<Slot<'a>>,
    /// What `#pragma push_macro` has saved.
    saved_macros: FxHashMap<Name, Vec<Option<&'a Macro<'a>>>>,
    /// Tokens to read before the file, last first. An `End` stays until its owner removes it.
    pending: Vec<Token>,
    /// The arguments of the macro calls in progress.
    arguments: Vec<Token>,
    /// The spacing of a macro's name, for the first token that comes out of it or after it.
    carried: Flags,
    /// How many arguments are being expanded inside one another.
    argument_depth: u32,
    /// How many tokens have come from files, to hold against the limit.
    tokens_read: usize,
    /// How much macros have produced, to hold against the limits.
    tokens_copied: usize,
    bytes_made: usize,
    counter: u32,
    /// Above zero, the file is presumably inside a function.
    brace_depth: u32,
    /// Where files have begun and ended since the last token, if anyone wants to know.
    file_changes: Option<Vec<FileChange>>,
}

impl<'a, 's> Preprocessor<'a, 's> {
    pub(super) fn new(
        session: Session<'a, 's>,
        file: FileId,
        rules: LexRules,
        options: &'s PreprocessOptions,
    ) -> Preprocessor<'a, 's> {
        let lexer = session.lexer(file, rules.under(options));
        Preprocessor {
            file: OpenFile::main(file, &lexer),
            lexer,
            session,
            options,
            includers: Vec::new(),
            headers: Headers::new(options),
            conditionals: Vec::new(),
            macros: Vec::new(),
            saved_macros: FxHashMap::default(),
            pending: Vec::new(),
            arguments: Vec::new(),
            carried: Flags::empty(),
            argument_depth: 0,
            tokens_read: 0,
            tokens_copied: 0,
            bytes_made: 0,
            counter: 0,
            brace_depth: 0,
            file_changes: None,
        }
    }

    /// The next token of the current file, with no preprocessing at all.
    #[inline(always)]
    pub(super) fn lex_inline(&mut self) -> Token {
        let token = self.lexer.next(&mut self.session.names);
        self.counted(token)
    }

    #[inline(always)]
    fn counted(&mut self, token: Token) -> Token {
        self.tokens_read += 1;
        if self.tokens_read > limits::SPELLINGS {
            self.check_counts(token.span);
        }
        token
    }

    #[cold]
    #[inline(never)]
    fn check_counts(&mut self, span: Span) {
        if self.tokens_read > limits::TOKENS {
            self.session.exceed(span, limits::TOKENS, "tokens in one file and its headers");
        } else if self.session.names.names.count() > limits::SPELLINGS {
            self.session.exceed(span, limits::SPELLINGS, "different names and literals");
        }
    }

    /// Like [`Preprocessor::lex_inline`], for where speed matters less than size.
    pub(super) fn lex(&mut self) -> Token {
        self.lex_inline()
    }

    /// Like [`Preprocessor::lex`], unless the line has ended.
    pub(super) fn lex_in_line(&mut self) -> Option<Token> {
        let token = self.lexer.next_in_line(&mut self.session.names)?;
        Some(self.counted(token)).filter(|_| !self.session.has_stopped())
    }

    /// The first byte of what [`Preprocessor::lex`] would give, or zero at the end.
    pub(super) fn next_byte(&self) -> u8 {
        self.lexer.next_byte()
    }

    /// The next token, with directives obeyed and macros expanded.
    #[inline]
    pub(super) fn next(&mut self) -> Token {
        loop {
            let mut token = self.next_unexpanded();
            token.flags |= std::mem::take(&mut self.carried);
            if token.kind == Kind::Word && self.slot(token.name).varies {
                self.note_variation();
            }
            match self.expandable(token) {
                Some(definition) if self.expand(token, definition) => {}
                _ => return token,
            }
        }
    }

    #[inline]
    fn next_unexpanded(&mut self) -> Token {
        // An expansion may end with a space, before an argument that was empty.
        let mut space = Flags::empty();
        while let Some(mut token) = self.pending.pop() {
            match token.kind {
                Kind::MacroEnd => {
                    space |= token.flags;
                    self.macros[token.name.index()].is_expanding = false;
                    continue;
                }
                Kind::End => self.pending.push(token),
                Kind::Word if self.slot(token.name).is_expanding => token.flags |= Flags::PAINTED,
                _ => {}
            }
            return Token { flags: token.flags | space, ..token };
        }
        let token = self.next_from_file();
        Token { flags: token.flags | space, ..token }
    }

    #[inline]
    fn next_from_file(&mut self) -> Token {
        loop {
            let token = self.lex_inline();
            match token.kind {
                _ if self.session.has_stopped() => return Token { kind: Kind::End, ..token },
                Kind::Hash if token.starts_line() => match self.directive(token) {
                    Some(pragma) => return pragma,
                    None => continue,
                },
                Kind::End if self.leave_file() => continue,
                Kind::OpenBrace => self.brace_depth += 1,
                Kind::CloseBrace => self.brace_depth = self.brace_depth.saturating_sub(1),
                _ => {}
            }
            return token;
        }
    }

    #[inline]
    fn slot(&self, name: Name) -> Slot<'a> {
        self.macros.get(name.index()).copied().unwrap_or_default()
    }

    fn slot_mut(&mut self, name: Name) -> &mut Slot<'a> {
        if self.macros.len() <= name.index() {
            self.macros.resize(name.index() + 1, Slot::default());
        }
        &mut self.macros[name.index()]
    }

    fn set_macro(&mut self, name: Name, definition: Option<&'a Macro<'a>>) {
        self.note_definition(name, definition.is_some_and(|it| it.parameters.is_some()));
        self.slot_mut(name).definition = definition;
    }

    /// The first token in the definition of the macro `name`.
    pub(super) fn first_of_body(&self, name: &str) -> Option<&'a str> {
        let definition = self.slot(self.session.names.names.get(name)?).definition?;
        Some(self.spelling(*definition.body.first()?))
    }

    fn is_defined(&self, name: Name) -> bool {
        self.slot(name).definition.is_some()
    }

    /// The macro that `token` names, unless it may not expand.
    #[inline]
    fn expandable(&self, token: Token) -> Option<&'a Macro<'a>> {
        if token.kind != Kind::Word || token.flags.contains(Flags::PAINTED) {
            return None;
        }
        self.slot(token.name).definition
    }

    /// The tokens up to the end of a directive's line.
    fn rest_of_line(&mut self) -> Vec<Token> {
        let line = std::iter::from_fn(|| self.lex_in_line()).collect();
        if self.session.has_stopped() { Vec::new() } else { line }
    }

    fn skip_line(&mut self) {
        while self.lex_in_line().is_some() {}
    }

    /// The rest of a directive's line, as `next` reads it.
    fn expand_line(&mut self, mut next: impl FnMut(&mut Self) -> Token) -> Vec<Token> {
        let line = self.rest_of_line();
        let carried = std::mem::take(&mut self.carried);
        let end = self.lexer.offset();
        self.pending.push(Token::new(Kind::End, Name::default(), Span::new(end, end)));
        self.pending.extend(line.into_iter().rev());
        let expanded = std::iter::repeat_with(|| next(self));
        let expanded = expanded.take_while(|token| token.kind != Kind::End).collect();
        self.pending.pop();
        self.carried = carried;
        expanded
    }

    fn spelling(&self, token: Token) -> &'a str {
        self.session.names.spelling(token)
    }

    fn bytes(&self, token: Token) -> &'a [u8] {
        self.session.names.bytes(token)
    }

    /// The bytes of `tokens`, with one space where they had any.
    fn join(&self, tokens: &[Token]) -> Vec<u8> {
        let mut text = Vec::new();
        for &token in tokens {
            if token.flags.contains(Flags::SPACE) && !text.is_empty() {
                text.push(b' ');
            }
            text.extend_from_slice(self.bytes(token));
        }
        text
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.session.error(Code::Preprocessor, span, message);
    }
}
