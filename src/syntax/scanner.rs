//! Cuts text into C's preprocessing tokens, for every dialect.
//!
//! The scanner reports nothing: whether `@` or a lone quote is an error depends on where the
//! token ends up.

use std::ops::Range;

use bstr::ByteVec;

use super::PreprocessOptions;
use super::token::{Flags, Kind};
use crate::dialect::{Feature, Grammar};
use crate::source::first_character;
use crate::source::lines::break_len;

pub(super) const IS_WORD_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// The few ways in which dialects cut text differently.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LexRules {
    /// Line splices, digraphs and prefixes on literals.
    is_c_text: bool,
    /// Whether `1e+5` is one token.
    has_exponents: bool,
    /// Whether `1'000` is one token.
    has_digit_separators: bool,
    /// Whether `u"…"`, `U"…"` and `u8"…"` are one token each, as they are from C11 on.
    has_unicode_literals: bool,
    /// Whether `u8'a'` is, as from C23 on.
    has_utf8_characters: bool,
    /// Whether `//*` is a `/` and the start of a comment, as in C89.
    lacks_line_comments: bool,
    pub(super) has_trigraphs: bool,
}

impl LexRules {
    pub(crate) const C: LexRules = LexRules {
        is_c_text: true,
        has_exponents: true,
        has_digit_separators: true,
        has_unicode_literals: true,
        has_utf8_characters: true,
        lacks_line_comments: false,
        has_trigraphs: false,
    };

    pub(crate) fn of(grammar: &Grammar) -> LexRules {
        LexRules {
            is_c_text: grammar.has(Feature::CNumbers),
            has_exponents: grammar.has(Feature::FloatShorthands),
            has_digit_separators: grammar.has(Feature::FullC),
            ..LexRules::C
        }
    }

    /// These rules as `-std=` changes them. ISO C has trigraphs up to C17, and GNU C never.
    pub(super) fn under(self, options: &PreprocessOptions) -> LexRules {
        let (is_iso, version) = (options.is_iso(), options.version());
        let has_trigraphs = options.trigraphs || is_iso && !options.is_c23();
        LexRules {
            has_unicode_literals: version >= Some(if is_iso { 201_112 } else { 199_901 }),
            has_utf8_characters: options.standard.is_none() || options.is_c23(),
            lacks_line_comments: is_iso && version.is_none(),
            has_trigraphs: has_trigraphs && self.is_c_text && !options.is_preprocessed,
            ..self
        }
    }

    /// Whether `word` belongs to the literal that `quote` opens right after it.
    fn is_prefix(self, word: &[u8], quote: u8) -> bool {
        self.is_c_text
            && match word {
                b"L" => true,
                b"u8" if quote == b'\'' => self.has_utf8_characters,
                b"u" | b"U" | b"u8" => self.has_unicode_literals,
                _ => false,
            }
    }
}

/// A position in borrowed bytes, which cuts tokens and gives their places.
#[derive(Clone, Copy)]
pub(crate) struct Scanner<'t> {
    bytes: &'t [u8],
    pub(super) at: usize,
    rules: LexRules,
    /// Whether the current token holds a splice or a universal character name.
    pub(super) needs_cleaning: bool,
}

/// A token as the scanner finds it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme<'t> {
    pub(crate) kind: Kind,
    pub(crate) flags: Flags,
    pub(crate) text: &'t str,
}

/// The tokens of `text`.
pub(crate) fn lexemes(text: &str, rules: LexRules) -> impl Iterator<Item = Lexeme<'_>> {
    let tokens = Scanner::new(text.as_bytes(), rules);
    tokens.map(|(kind, flags, range)| Lexeme { kind, flags, text: &text[range] })
}

impl Iterator for Scanner<'_> {
    type Item = (Kind, Flags, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        let mut flags = self.skip_blanks();
        let start = self.at;
        let kind = self.token(&mut flags);
        (kind != Kind::End).then_some((kind, flags, start..self.at))
    }
}

impl<'t> Scanner<'t> {
    pub(crate) fn new(bytes: &'t [u8], rules: LexRules) -> Scanner<'t> {
        Scanner { bytes, at: 0, rules, needs_cleaning: false }
    }

    /// The byte at `at`, or zero past the end.
    #[inline(always)]
    pub(super) fn byte(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    /// The first position from `at` on that is no backslash at the end of a line.
    #[inline(always)]
    fn past_splices(&self, at: usize) -> usize {
        if self.byte(at) == b'\\' && self.rules.is_c_text {
            past_splices(self.bytes, at)
        } else {
            at
        }
    }

    #[inline(always)]
    pub(super) fn peek(&self) -> u8 {
        self.byte(self.past_splices(self.at))
    }

    #[inline(always)]
    fn bump(&mut self) {
        let at = self.past_splices(self.at);
        self.needs_cleaning |= at != self.at;
        self.at = at + 1;
    }

    #[inline(always)]
    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == byte;
        if is_next {
            self.bump();
        }
        is_next
    }

    fn eat_pair(&mut self, first: u8, second: u8) -> bool {
        let mut ahead = *self;
        let is_next = ahead.eat(first) && ahead.eat(second);
        if is_next {
            *self = ahead;
        }
        is_next
    }

    /// Skips white space and comments, and says what it skipped.
    #[inline(always)]
    pub(super) fn skip_blanks(&mut self) -> Flags {
        let mut flags = if self.at == 0 { Flags::LINE_START } else { Flags::empty() };
        loop {
            match self.byte(self.at) {
                b' ' | b'\t' | 0x0b | 0x0c => {
                    flags |= Flags::SPACE;
                    self.at += 1;
                    while self.byte(self.at) == b' ' {
                        self.at += 1;
                    }
                }
                b'\n' | b'\r' => {
                    flags = Flags::LINE_START;
                    self.at += 1;
                }
                b'/' if self.skip_comment() => flags |= Flags::SPACE,
                b'\\' if self.past_splices(self.at) != self.at => {
                    self.at = self.past_splices(self.at);
                }
                _ => return flags,
            }
        }
    }

    /// Skips the comment that the `/` here starts, if it starts one that ends.
    fn skip_comment(&mut self) -> bool {
        let second = self.past_splices(self.at + 1);
        let end = match self.byte(second) {
            b'/' if self.rules.lacks_line_comments && self.byte(second + 1) == b'*' => None,
            b'/' => Some(self.end_of_line(second)),
            b'*' => self.end_of_block_comment(second + 1),
            _ => None,
        };
        self.at = end.unwrap_or(self.at);
        end.is_some()
    }

    /// The position of the first line break from `from` on that is not spliced.
    pub(super) fn end_of_line(&self, from: usize) -> usize {
        let bytes = &self.bytes[from..];
        let is_spliced = |at: usize| self.rules.is_c_text && before_splice(bytes, at).is_some();
        from + memchr::memchr2_iter(b'\n', b'\r', bytes)
            .find(|&at| !is_spliced(at))
            .unwrap_or(bytes.len())
    }

    fn end_of_block_comment(&self, from: usize) -> Option<usize> {
        let bytes = &self.bytes[from..];
        let follows_star = |mut at: usize| {
            while let Some(before) = at.checked_sub(1) {
                match bytes[before] {
                    b'*' => return true,
                    b'\n' | b'\r' => at = before_splice(bytes, before).unwrap_or(0),
                    _ => break,
                }
            }
            false
        };
        memchr::memchr_iter(b'/', bytes).find(|&at| follows_star(at)).map(|at| from + at + 1)
    }

    #[inline(always)]
    pub(super) fn token(&mut self, flags: &mut Flags) -> Kind {
        let Some(&first) = self.bytes.get(self.at) else { return Kind::End };
        if first.is_ascii_digit() {
            return self.number();
        }
        if IS_WORD_BYTE[usize::from(first)] {
            return self.word(flags);
        }
        self.at += 1;
        match first {
            b'(' => Kind::OpenParen,
            b')' => Kind::CloseParen,
            b'[' => Kind::OpenBracket,
            b']' => Kind::CloseBracket,
            b'{' => Kind::OpenBrace,
            b'}' => Kind::CloseBrace,
            b';' => Kind::Semicolon,
            b',' => Kind::Comma,
            b'?' => Kind::Question,
            b'~' => Kind::Tilde,
            b'"' | b'\'' => self.quoted(first),
            _ => self.operator(first).unwrap_or_else(|| self.unusual(flags)),
        }
    }

    #[inline(always)]
    fn or_with_eq(&mut self, plain: Kind, with_eq: Kind) -> Kind {
        if self.eat(b'=') { with_eq } else { plain }
    }

    #[inline(always)]
    fn operator(&mut self, first: u8) -> Option<Kind> {
        let has_digraphs = self.rules.is_c_text;
        Some(match first {
            b'=' => self.or_with_eq(Kind::Eq, Kind::EqEq),
            b'!' => self.or_with_eq(Kind::Bang, Kind::BangEq),
            b'*' => self.or_with_eq(Kind::Star, Kind::StarEq),
            b'^' => self.or_with_eq(Kind::Caret, Kind::CaretEq),
            b'+' if self.eat(b'+') => Kind::PlusPlus,
            b'+' => self.or_with_eq(Kind::Plus, Kind::PlusEq),
            b'-' if self.eat(b'>') => Kind::Arrow,
            b'-' if self.eat(b'-') => Kind::MinusMinus,
            b'-' => self.or_with_eq(Kind::Minus, Kind::MinusEq),
            b'&' if self.eat(b'&') => Kind::AmpAmp,
            b'&' => self.or_with_eq(Kind::Amp, Kind::AmpEq),
            b'|' if self.eat(b'|') => Kind::BarBar,
            b'|' => self.or_with_eq(Kind::Bar, Kind::BarEq),
            b'<' if self.eat(b'<') => self.or_with_eq(Kind::Shl, Kind::ShlEq),
            b'<' if has_digraphs && self.eat(b':') => Kind::OpenBracket,
            b'<' if has_digraphs && self.eat(b'%') => Kind::OpenBrace,
            b'<' => self.or_with_eq(Kind::Less, Kind::LessEq),
            b'>' if self.eat(b'>') => self.or_with_eq(Kind::Shr, Kind::ShrEq),
            b'>' => self.or_with_eq(Kind::Greater, Kind::GreaterEq),
            b':' if has_digraphs && self.eat(b'>') => Kind::CloseBracket,
            b':' => Kind::Colon,
            b'%' if has_digraphs && self.eat(b'>') => Kind::CloseBrace,
            b'%' if has_digraphs && self.eat(b':') => {
                if self.eat_pair(b'%', b':') {
                    Kind::HashHash
                } else {
                    Kind::Hash
                }
            }
            b'%' => self.or_with_eq(Kind::Percent, Kind::PercentEq),
            b'#' if self.eat(b'#') => Kind::HashHash,
            b'#' => Kind::Hash,
            b'.' if self.peek().is_ascii_digit() => self.number(),
            b'.' if self.eat_pair(b'.', b'.') => Kind::Ellipsis,
            b'.' => Kind::Dot,
            b'/' if self.peek() == b'*' => {
                self.at = self.bytes.len();
                Kind::OpenComment
            }
            b'/' => self.or_with_eq(Kind::Slash, Kind::SlashEq),
            _ => return None,
        })
    }

    /// A word that starts with an unusual letter, or else one stray character.
    #[cold]
    fn unusual(&mut self, flags: &mut Flags) -> Kind {
        self.at -= 1;
        let start = self.at;
        self.rest_of_word(flags);
        if self.at > start {
            return Kind::Word;
        }
        self.at += first_character(&self.bytes[start..]).map_or(1, |(_, len)| len);
        Kind::Stray
    }

    #[inline(always)]
    fn word(&mut self, flags: &mut Flags) -> Kind {
        let start = self.at;
        let rest = &self.bytes[start..];
        self.at += rest.iter().take_while(|&&byte| IS_WORD_BYTE[usize::from(byte)]).count();
        match self.byte(self.at) {
            b'\\' | b'$' | 0x80.. => self.rest_of_word(flags),
            quote @ (b'"' | b'\'') if self.rules.is_prefix(&self.bytes[start..self.at], quote) => {
                self.at += 1;
                return self.quoted(quote);
            }
            _ => {}
        }
        Kind::Word
    }

    #[cold]
    fn rest_of_word(&mut self, flags: &mut Flags) {
        loop {
            let at = self.past_splices(self.at);
            let rest = &self.bytes[at..];
            let universal = universal_character(rest).filter(|_| self.rules.is_c_text);
            let next = universal.or_else(|| first_character(rest));
            match next {
                Some((letter, len)) if letter.is_alphanumeric() || matches!(letter, '_' | '$') => {
                    if !letter.is_ascii() || letter == '$' {
                        *flags |= Flags::UNUSUAL;
                    }
                    self.needs_cleaning |= at != self.at || universal.is_some();
                    self.at = at + len;
                }
                _ => return,
            }
        }
    }

    fn number(&mut self) -> Kind {
        loop {
            let byte = self.peek();
            if !IS_WORD_BYTE[usize::from(byte)] && byte != b'.' && !self.at_digit_separator() {
                return Kind::Number;
            }
            self.bump();
            let is_exponent = self.rules.has_exponents && matches!(byte | 0x20, b'e' | b'p');
            if is_exponent && matches!(self.peek(), b'+' | b'-') {
                self.bump();
            }
        }
    }

    /// Whether a `'` between digits comes next. In `1'2'`, it starts a character.
    fn at_digit_separator(&self) -> bool {
        self.byte(self.at) == b'\''
            && self.rules.has_digit_separators
            && self.byte(self.at + 1).is_ascii_hexdigit()
            && (self.byte(self.at + 2) != b'\'' || self.byte(self.at + 3).is_ascii_hexdigit())
    }

    /// The rest of a literal after its opening `quote`.
    fn quoted(&mut self, quote: u8) -> Kind {
        let mut is_escaped = false;
        loop {
            let byte = match self.bytes.get(self.past_splices(self.at)) {
                None | Some(b'\n' | b'\r') => return Kind::OpenQuote,
                Some(&byte) => byte,
            };
            self.bump();
            if byte == quote && !is_escaped {
                return if quote == b'"' { Kind::String } else { Kind::Character };
            }
            is_escaped = byte == b'\\' && !is_escaped;
        }
    }

    /// Moves to the line break before the next line that starts with `#`, or to the end.
    pub(super) fn skip_to_directive(&mut self) {
        loop {
            let rest = &self.bytes[self.at..];
            let is_special =
                |byte: &u8| matches!(byte, b'\n' | b'\r' | b'/' | b'"' | b'\'' | b'\\');
            self.at += rest.iter().position(is_special).unwrap_or(rest.len());
            let before = self.at;
            let mut flags = self.skip_blanks();
            match self.token(&mut flags) {
                Kind::End => return,
                Kind::Hash if flags.contains(Flags::LINE_START) => {
                    self.at = before;
                    return;
                }
                _ => {}
            }
        }
    }
}

fn past_splices(bytes: &[u8], mut at: usize) -> usize {
    while bytes.get(at) == Some(&b'\\') {
        let blanks = bytes[at + 1..].iter().take_while(|byte| b" \t".contains(byte)).count();
        match break_len(&bytes[at + 1 + blanks..]) {
            0 => break,
            len => at += 1 + blanks + len,
        }
    }
    at
}

/// The position of the backslash that splices the line break with a byte at `at`, if one does.
fn before_splice(bytes: &[u8], at: usize) -> Option<usize> {
    let start = at - usize::from(bytes[..=at].ends_with(b"\r\n"));
    let last = bytes[..start].iter().rposition(|byte| !b" \t".contains(byte))?;
    (bytes[last] == b'\\').then_some(last)
}

/// The character that `\uXXXX` or `\UXXXXXXXX` at the start of `bytes` names, and its length.
pub(super) fn universal_character(bytes: &[u8]) -> Option<(char, usize)> {
    let len = match bytes {
        [b'\\', b'u', ..] => 6,
        [b'\\', b'U', ..] => 10,
        _ => return None,
    };
    let mut digits = bytes.get(2..len)?.iter().map(|&digit| char::from(digit).to_digit(16));
    let code = digits.try_fold(0, |code, digit| Some(code << 4 | digit?))?;
    Some((char::from_u32(code)?, len))
}

/// A token's bytes without its splices, and a word's with its universal names spelt out.
#[cold]
pub(super) fn clean(bytes: &[u8], kind: Kind) -> Vec<u8> {
    let mut cleaned = Vec::new();
    let mut at = past_splices(bytes, 0);
    while let Some(&byte) = bytes.get(at) {
        let universal = universal_character(&bytes[at..]).filter(|_| kind == Kind::Word);
        match universal {
            Some((letter, _)) => cleaned.push_char(letter),
            None => cleaned.push(byte),
        }
        at = past_splices(bytes, at + universal.map_or(1, |(_, len)| len));
    }
    cleaned
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(text: &str) -> Vec<&str> {
        lexemes(text, LexRules::C).map(|lexeme| lexeme.text).collect()
    }

    #[test]
    fn takes_the_longest_token() {
        assert_eq!(
            cut("a+++b<<=c...d..e"),
            ["a", "++", "+", "b", "<<=", "c", "...", "d", ".", ".", "e"]
        );
        assert_eq!(
            cut("1e+5+0x1p-2 L'a' u8\"\\\"\""),
            ["1e+5", "+", "0x1p-2", "L'a'", "u8\"\\\"\""]
        );
    }

    #[test]
    fn splices_may_stand_anywhere() {
        assert_eq!(cut("a /\\\n* x *\\\n/ b // c \\\n d\n e"), ["a", "b", "e"]);
        assert_eq!(cut("ab\\\ncd +\\\n="), ["ab\\\ncd", "+\\\n="]);
        assert_eq!(clean(b"ab\\\nc\\u00e9", Kind::Word), "abcé".as_bytes());
    }

    #[test]
    fn every_line_break_is_alike() {
        for end in ["\n", "\r\n", "\r"] {
            let text = "a // b \\\n c\nd /* *\\ \n/ e // \\\n\nf 'g\nh".replace('\n', end);
            assert_eq!(cut(&text), ["a", "d", "e", "f", "'g", "h"]);
        }
    }

    #[test]
    fn a_comment_needs_its_own_star_to_end() {
        assert_eq!(cut("/*/ a */ b /*/"), ["b", "/*/"]);
    }
}
