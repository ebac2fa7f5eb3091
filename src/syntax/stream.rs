//! The tokens that the parser sees: preprocessed if the dialect says so, with its keywords
//! marked and every lexical error reported.

use bumpalo::Bump;

use super::PreprocessOptions;
use super::ast::{Ident, Item};
use super::braces::{Action, Repair};
use super::preprocess::Preprocessor;
use super::scanner::{LexRules, lexemes};
use super::session::Session;
use super::stray;
use super::token::{Flags, Kind, Token, WORDS};
use crate::diagnostics::{Code, Diagnostic, Fix};
use crate::dialect::{Dialect, Feature};
use crate::source::{FileId, Span};

/// After this many tokens, the whole input is held against the limits before any more is parsed.
const SURVEY_AFTER: usize = 2_000_000;

pub(super) struct Stream<'a, 's> {
    source: Preprocessor<'a, 's>,
    file: FileId,
    dialect: &'s Dialect,
    options: &'s PreprocessOptions,
    /// How many tokens the parser has asked for.
    count: usize,
    is_preprocessing: bool,
    /// What each of [`WORDS`] is in this dialect.
    keywords: [Kind; WORDS.len()],
    /// A token that was read too early.
    held: Option<Token>,
    /// The braces to add and remove, last first.
    repairs: Vec<Repair>,
    /// The alignment that `#pragma pack` allows, and those that it has saved, with their names.
    pack: Option<u8>,
    saved_packs: Vec<(Option<u8>, Option<&'a str>)>,
    /// What it allowed before, each with the count of the first token for which it no longer did.
    earlier_packs: Vec<(usize, Option<u8>)>,
    /// The length of the main file.
    pub(super) text_size: usize,
    /// The items that directives have declared so far.
    pub(super) items: Vec<Item<'a>>,
    /// Whether a directive that may have declared names was ignored.
    pub(super) has_ignored_header: bool,
    /// The names that ignored `#define` lines would have defined.
    pub(super) ignored_macros: Vec<Ident>,
}

impl<'a, 's> Stream<'a, 's> {
    pub(super) fn new(
        session: Session<'a, 's>,
        file: FileId,
        dialect: &'s Dialect,
        options: &'s PreprocessOptions,
    ) -> Stream<'a, 's> {
        let grammar = &dialect.grammar;
        let mut keywords = [Kind::Word; WORDS.len()];
        let gnu_words = WORDS.iter().map(|row| row.0).filter(|word| word.starts_with("__"));
        let gnu_words = gnu_words.filter(|_| grammar.has(Feature::FullC));
        let is_freed = |word| grammar.has(Feature::FullC) && options.frees(word);
        for word in grammar.reserved_words().filter(|&word| !is_freed(word)).chain(gnu_words) {
            if let Some(name) = session.names.names.get(word) {
                keywords[name.index()] = name.keyword();
            }
        }
        let text_size = session.sources.file(file).bytes().len();
        let is_preprocessing = grammar.has(Feature::Preprocessor);
        let mut source = Preprocessor::new(session, file, LexRules::of(grammar), options);
        if is_preprocessing {
            source.predefine();
        }
        Stream {
            source,
            file,
            dialect,
            options,
            count: 0,
            is_preprocessing,
            keywords,
            held: None,
            repairs: Vec::new(),
            pack: None,
            saved_packs: Vec::new(),
            earlier_packs: Vec::new(),
            text_size,
            items: Vec::new(),
            has_ignored_header: false,
            ignored_macros: Vec::new(),
        }
    }

    pub(super) fn with_repairs(self, mut repairs: Vec<Repair>) -> Stream<'a, 's> {
        repairs.reverse();
        Stream { repairs, ..self }
    }

    pub(super) fn session(&self) -> &Session<'a, 's> {
        &self.source.session
    }

    pub(super) fn session_mut(&mut self) -> &mut Session<'a, 's> {
        &mut self.source.session
    }

    pub(super) fn into_session(self) -> Session<'a, 's> {
        self.source.session
    }

    /// The small number that the macro `name` now stands for.
    pub(super) fn number_of_macro(&self, name: &str) -> Option<u8> {
        self.source.first_of_body(name)?.parse().ok()
    }

    /// The greatest alignment that `#pragma pack` allowed so many tokens ago.
    pub(super) fn pack(&self, tokens_ago: usize) -> Option<u8> {
        let later =
            self.earlier_packs.partition_point(|&(until, _)| until + tokens_ago <= self.count);
        self.earlier_packs.get(later).map_or(self.pack, |&(_, pack)| pack)
    }

    fn read(&mut self) -> Token {
        match self.held.take() {
            Some(token) => token,
            None if self.is_preprocessing => self.source.next(),
            None => self.source.lex(),
        }
    }

    #[inline(never)]
    pub(super) fn next(&mut self) -> Token {
        self.count += 1;
        if self.count == SURVEY_AFTER {
            self.survey();
        }
        let token = match self.held {
            Some(_) => self.read(),
            None if self.is_preprocessing => self.source.next(),
            None => self.source.lex_inline(),
        };
        let is_regular = self.repairs.is_empty() && !self.source.session.has_stopped();
        match token.kind {
            Kind::Word if is_regular && !token.flags.contains(Flags::UNUSUAL) => {
                Token { kind: self.keyword(token), ..token }
            }
            Kind::Word
            | Kind::MinusMinus
            | Kind::PlusPlus
            | Kind::Stray
            | Kind::OpenQuote
            | Kind::OpenComment
            | Kind::Pragma
            | Kind::Hash => self.next_from(token),
            _ if is_regular => token,
            _ => self.next_from(token),
        }
    }

    /// Reads the input to its end on the side, and stops at once if reading would stop later. The
    /// tree of all the tokens up to a limit could take gigabytes, only to be thrown away.
    #[cold]
    #[inline(never)]
    fn survey(&mut self) {
        let (arena, mut sources) = (Bump::new(), self.session().sources.clone());
        let session = Session::new(&arena, &mut sources);
        let mut scout = Stream::new(session, self.file, self.dialect, self.options);
        while scout.read().kind != Kind::End && !scout.session().has_stopped() {}
        if let Some(error) = scout.into_session().into_obstacle() {
            // The error may lie in a header or an expansion that only the copy has.
            *self.session_mut().sources = sources;
            self.session_mut().stop(error);
        }
    }

    fn keyword(&self, word: Token) -> Kind {
        self.keywords.get(word.name.index()).copied().unwrap_or(Kind::Word)
    }

    /// The next token for the parser, where `token` has been read and needs a closer look.
    #[cold]
    fn next_from(&mut self, mut token: Token) -> Token {
        loop {
            if !self.repairs.is_empty() {
                token = self.repaired(token);
            }
            match token.kind {
                _ if self.source.session.has_stopped() => token.kind = Kind::End,
                Kind::Word if token.flags.contains(Flags::UNUSUAL) => self.check_letters(token),
                Kind::Word => token.kind = self.keyword(token),
                Kind::MinusMinus | Kind::PlusPlus if !self.is_preprocessing => {
                    token = self.split_signs(token);
                }
                Kind::Stray | Kind::OpenQuote | Kind::OpenComment | Kind::Pragma | Kind::Hash => {
                    match self.irregular(token) {
                        Ok(replacement) => token = replacement,
                        Err(flags) => {
                            token = self.read();
                            token.flags |= flags;
                            continue;
                        }
                    }
                }
                _ => {}
            }
            return token;
        }
    }

    /// The token to read in place of `token`, at which a brace may be missing or surplus.
    #[cold]
    fn repaired(&mut self, token: Token) -> Token {
        let sources = &*self.source.session.sources;
        let start = sources.in_file(token.span).start;
        let Some(Repair { previous, action, .. }) = self.repairs.pop_if(|it| it.at == start) else {
            return token;
        };
        let (kind, text, partner, label) = match action {
            Action::Open { close } => (Kind::OpenBrace, "{", close, "this `}` closes it"),
            Action::Close { open } => (Kind::CloseBrace, "}", open, "opened here"),
            Action::Remove => {
                let error = Diagnostic::error(Code::Syntax, token.span, "this `}` closes nothing");
                self.session_mut().report(error.with_fix(Fix::suggest(
                    "remove it",
                    token.span,
                    "",
                )));
                return self.read();
            }
        };
        let place = previous.after();
        let message = format!("expected `{text}` after `{}`", sources.text(previous));
        let error = Diagnostic::error(Code::Syntax, place, message).with_label(partner, label);
        let fix = Fix::suggest(format!("add the `{text}`"), place, format!(" {text}"));
        self.session_mut().report(error.with_fix(fix));
        self.held = Some(token);
        Token::new(kind, token.name, previous)
    }

    /// Deals with a token that the parser does not take. Gives one to stand for it, or else the
    /// flags to pass on to the next.
    #[cold]
    fn irregular(&mut self, token: Token) -> Result<Token, Flags> {
        let text = self.session().names.spelling(token);
        match token.kind {
            Kind::Pragma => {
                self.pragma(text, token.span);
                Err(Flags::empty())
            }
            Kind::Hash if token.starts_line() && !self.is_preprocessing => {
                self.directive(token);
                Err(Flags::empty())
            }
            Kind::OpenQuote | Kind::OpenComment => {
                self.session_mut().report(stray::unterminated(token.kind, text, token.span));
                if token.kind == Kind::OpenComment {
                    return Err(Flags::AFTER_ERROR);
                }
                Ok(self.error_operand(token))
            }
            _ => self.stray(token, text.chars().next().unwrap_or('#')),
        }
    }

    /// An operand in place of `token`, which may have swallowed the end of its statement.
    fn error_operand(&mut self, token: Token) -> Token {
        let next = self.read();
        self.held = Some(Token { flags: next.flags | Flags::AFTER_ERROR, ..next });
        Token { kind: Kind::Error, flags: token.flags | Flags::AFTER_ERROR, ..token }
    }

    fn stray(&mut self, token: Token, character: char) -> Result<Token, Flags> {
        let mut error = stray::error(character, token.span);
        let replacement = stray::replacement(character);
        if let Some(quote @ ("\"" | "'")) = replacement {
            let closing = self.skip_to_closing_quote(quote);
            error.fix = error.fix.zip(closing).map(|(fix, closing)| fix.and(closing, quote));
            self.session_mut().report(error);
            return Ok(self.error_operand(token));
        }
        self.session_mut().report(error);
        match replacement.map(|plain| lexemes(plain, LexRules::C).next()) {
            Some(Some(meant)) => Ok(Token { kind: meant.kind, ..token }),
            Some(None) => Err(token.flags | Flags::SPACE),
            None => {
                self.skip_repeats(token);
                Err(token.flags | Flags::AFTER_ERROR)
            }
        }
    }

    /// Skips the stray characters that touch `first`, so that a run of them is one error.
    fn skip_repeats(&mut self, first: Token) {
        let mut end = first.span.end;
        loop {
            let token = self.read();
            if token.kind != Kind::Stray || token.span.start != end {
                return self.held = Some(token);
            }
            end = token.span.end;
        }
    }

    /// Skips the rest of a literal that a typographic `quote` opened, and finds its last quote.
    fn skip_to_closing_quote(&mut self, quote: &str) -> Option<Span> {
        loop {
            let token = self.read();
            if token.starts_line() || token.kind == Kind::End {
                self.held = Some(token);
                return None;
            }
            let first = self.session().names.spelling(token).chars().next();
            if token.kind == Kind::Stray && first.and_then(stray::replacement) == Some(quote) {
                return Some(token.span);
            }
        }
    }

    #[cold]
    fn check_letters(&mut self, word: Token) {
        let text = self.session().names.text(word.name);
        let letter = text.chars().find(|&c| !c.is_ascii_alphanumeric() && c != '_');
        if let Some(letter) = letter.filter(|_| !self.dialect.grammar.has(Feature::FullC)) {
            let message = format!("a name cannot contain `{letter}`");
            let error = Diagnostic::error(Code::InvalidCharacter, word.span, message);
            self.session_mut().report(error.with_help("use ASCII letters, digits and `_`"));
        }
    }

    /// Where `--` is no operator, `a--1` is a subtraction. Before anything but an operand the
    /// token stays whole, so that the parser can say that the dialect lacks it.
    fn split_signs(&mut self, token: Token) -> Token {
        let grammar = &self.dialect.grammar;
        let sign = if token.kind == Kind::PlusPlus { Kind::Plus } else { Kind::Minus };
        let is_unary = sign == Kind::Minus || grammar.has(Feature::UnaryPlus);
        if !is_unary || grammar.has(Feature::Increment) || grammar.has(Feature::CNumbers) {
            return token;
        }
        if matches!(self.source.next_byte(), b';' | b')' | b',' | b']' | b'}' | 0) {
            return token;
        }
        let middle = token.span.start + 1;
        self.held = Some(Token::new(sign, token.name, Span::new(middle, token.span.end)));
        Token { kind: sign, span: Span::new(token.span.start, middle), ..token }
    }

    /// A line that starts with `#`, in a dialect with no preprocessor.
    fn directive(&mut self, hash: Token) {
        let word = self.source.lex_in_line();
        let word_text = word.map_or("", |word| self.session().names.spelling(word));
        let has_headers = self.dialect.grammar.has(Feature::HeaderLines);
        if has_headers && word_text == "include" {
            let header = self.source.declared_header(hash.span);
            self.has_ignored_header |= header.is_none();
            self.items.extend(header.map(Item::Header));
            return;
        }
        let operands: Vec<Token> = std::iter::from_fn(|| self.source.lex_in_line()).collect();
        self.has_ignored_header |= word_text == "include";
        if let (Some(&Token { name, span, .. }), "define") = (operands.first(), word_text) {
            self.ignored_macros.push(Ident { name, span });
        }
        let span = hash.span.to(word.unwrap_or(hash).span);
        let what = if has_headers { "directive but `#include`" } else { "preprocessor" };
        let error = self.dialect.lacks(Feature::Preprocessor, span, what, None);
        self.session_mut().report(error);
    }

    fn pragma(&mut self, text: &'a str, span: Span) {
        let words = lexemes(text, LexRules::C).filter(|word| word.kind.punctuation().is_none());
        match words.map(|word| word.text).collect::<Vec<_>>().as_slice() {
            ["pack", arguments @ ..] => self.pragma_pack(arguments, span),
            ["weak", name] => {
                let name = self.session_mut().names.intern(name);
                self.items.push(Item::Weak(Ident { name, span }));
            }
            [_, "diagnostic", ..] => {}
            ["GCC" | "clang" | "STDC" | "ms_struct" | "fenv_access", ..] => {
                let name = self.session_mut().names.intern(text);
                self.items.push(Item::Pragma(Ident { name, span }));
            }
            [name @ ("weak" | "redefine_extname" | "scalar_storage_order"), ..] => {
                let message = format!("this form of `#pragma {name}` is not supported");
                self.session_mut().error(Code::Unsupported, span, message);
            }
            _ => {}
        }
    }

    fn pragma_pack(&mut self, arguments: &[&'a str], span: Span) {
        self.earlier_packs.push((self.count, self.pack));
        let is_name = |word: &&str| !word.starts_with(|c: char| c.is_ascii_digit());
        let name = arguments.get(1).copied().filter(is_name);
        match arguments.first() {
            None => self.pack = None,
            Some(&"push") => self.saved_packs.push((self.pack, name)),
            Some(&"pop") => {
                // A name also drops all that was saved after it.
                let at = name.and_then(|_| self.saved_packs.iter().rposition(|it| it.1 == name));
                self.saved_packs.truncate(at.map_or(usize::MAX, |at| at + 1));
                self.pack = self.saved_packs.pop().and_then(|(pack, _)| pack);
            }
            _ => {}
        }
        match arguments.last().copied() {
            None | Some("push" | "pop" | "show") => {}
            last if last == name => {}
            Some("0") => self.pack = None,
            Some(size @ ("1" | "2" | "4" | "8" | "16")) => self.pack = size.parse().ok(),
            Some(_) => {
                let message = "`#pragma pack` takes `push`, `pop`, or one of 1, 2, 4, 8 and 16";
                self.session_mut().error(Code::Preprocessor, span, message);
            }
        }
    }
}
