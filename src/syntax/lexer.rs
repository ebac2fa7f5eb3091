//! Reads a file of the source map as tokens.

use std::sync::Arc;

use bstr::ByteSlice;

use super::names::{Interner, Name};
use super::scanner::{IS_WORD_BYTE, LexRules, Scanner, clean};
use super::token::{Flags, Kind, Token};
use super::trigraph;
use crate::source::Span;
use crate::source::lines::{before_end_mark, break_len};

/// What the first byte of a token says about it.
#[derive(Clone, Copy)]
enum Lead {
    /// It is the whole token.
    Alone(Kind),
    /// It is the whole token, unless more punctuation follows.
    Operator(Kind),
    /// It starts a run of letters and digits.
    Run(Kind),
    Other,
}

const fn lead(byte: u8) -> Lead {
    match byte {
        b'(' => Lead::Alone(Kind::OpenParen),
        b')' => Lead::Alone(Kind::CloseParen),
        b'[' => Lead::Alone(Kind::OpenBracket),
        b']' => Lead::Alone(Kind::CloseBracket),
        b'{' => Lead::Alone(Kind::OpenBrace),
        b'}' => Lead::Alone(Kind::CloseBrace),
        b';' => Lead::Alone(Kind::Semicolon),
        b',' => Lead::Alone(Kind::Comma),
        b'=' => Lead::Operator(Kind::Eq),
        b'+' => Lead::Operator(Kind::Plus),
        b'-' => Lead::Operator(Kind::Minus),
        b'*' => Lead::Operator(Kind::Star),
        b'/' => Lead::Operator(Kind::Slash),
        b'<' => Lead::Operator(Kind::Less),
        b'>' => Lead::Operator(Kind::Greater),
        b'0'..=b'9' => Lead::Run(Kind::Number),
        _ if IS_WORD_BYTE[byte as usize] => Lead::Run(Kind::Word),
        _ => Lead::Other,
    }
}

const LEADS: [Lead; 256] = {
    let (mut table, mut byte) = ([Lead::Other; 256], 0);
    while byte < 256 {
        table[byte] = lead(byte as u8);
        byte += 1;
    }
    table
};

fn ends_operator(next: u8) -> bool {
    next == b' ' || matches!(LEADS[usize::from(next)], Lead::Alone(_) | Lead::Run(_))
}

/// A position in a file of the source map, which makes tokens with spans and interned text.
#[derive(Clone)]
pub(super) struct Lexer {
    bytes: Arc<Vec<u8>>,
    at: usize,
    /// Where the file ends, which may be before its last byte.
    end: usize,
    /// The offset of the file in the source map.
    base: u32,
    rules: LexRules,
}

impl Lexer {
    pub(super) fn new(bytes: Arc<Vec<u8>>, base: u32, rules: LexRules) -> Lexer {
        let replaced = rules.has_trigraphs.then(|| trigraph::replaced(&bytes)).flatten();
        let bytes = replaced.map_or(bytes, Arc::new);
        Lexer { end: before_end_mark(&bytes).len(), bytes, at: 0, base, rules }
    }

    #[inline(always)]
    fn scanner(&self) -> Scanner<'_> {
        let mut scanner = Scanner::new(&self.bytes[..self.end], self.rules);
        scanner.at = self.at;
        scanner
    }

    /// The offset of the current position in the source map.
    pub(super) fn offset(&self) -> u32 {
        self.base + self.at as u32
    }

    pub(super) fn offset_of_next_token(&self) -> u32 {
        let mut scanner = self.scanner();
        scanner.skip_blanks();
        self.base + scanner.at as u32
    }

    /// Where the line after a directive starts, or the file if nothing has been read.
    pub(super) fn offset_of_next_line(&self) -> u32 {
        if self.at == 0 {
            return self.base;
        }
        let end = self.scanner().end_of_line(self.at);
        self.base + (end + break_len(&self.bytes[end..])) as u32
    }

    /// The next token. Nine in ten are plain words, numbers and punctuators after plain blanks,
    /// and those are cut here without a scanner.
    #[inline(always)]
    pub(super) fn next(&mut self, names: &mut Interner<'_>) -> Token {
        let bytes = &self.bytes[..];
        let byte = |at: usize| bytes.get(at).copied().unwrap_or(0);
        let mut flags = if self.at == 0 { Flags::LINE_START } else { Flags::empty() };
        let mut start = self.at;
        if matches!(byte(start), b'\n' | b'\r') {
            (flags, start) = (Flags::LINE_START, start + break_len(&bytes[start..]));
        }
        if byte(start) == b' ' {
            flags |= Flags::SPACE;
            start += bytes[start..].iter().take_while(|&&byte| byte == b' ').count();
        }
        let mut end = start + 1;
        let (kind, name) = match LEADS[usize::from(byte(start))] {
            Lead::Alone(kind) => (kind, Name::default()),
            Lead::Operator(kind) if ends_operator(byte(end)) => (kind, Name::default()),
            Lead::Run(kind) => {
                while IS_WORD_BYTE[usize::from(byte(end))] {
                    end += 1;
                }
                let may_go_on = match byte(end) {
                    b'.' | b'+' | b'-' => kind == Kind::Number,
                    next => matches!(next, b'\\' | b'$' | b'"' | b'\'' | 0x80..),
                };
                if may_go_on {
                    return self.scan(names);
                }
                (kind, names.intern_within(bytes, start..end))
            }
            _ => return self.scan(names),
        };
        self.at = end;
        Token {
            kind,
            flags,
            name,
            span: Span::new(self.base + start as u32, self.base + end as u32),
        }
    }

    #[inline(never)]
    fn scan(&mut self, names: &mut Interner<'_>) -> Token {
        let mut scanner = self.scanner();
        let mut flags = scanner.skip_blanks();
        let start = scanner.at;
        let kind = scanner.token(&mut flags);
        let end = scanner.at;
        let is_digraph =
            kind.punctuation().is_some_and(|usual| usual.as_bytes()[0] != self.bytes[start]);
        if is_digraph {
            flags |= Flags::UNUSUAL;
        }
        let name =
            if is_digraph || (Kind::Word as u8..=Kind::OpenQuote as u8).contains(&(kind as u8)) {
                let bytes = &self.bytes[start..end];
                if scanner.needs_cleaning {
                    names.intern(&clean(bytes, kind))
                } else {
                    names.intern(bytes)
                }
            } else {
                Name::default()
            };
        // A token that starts with a trigraph takes in all three of its characters.
        let is_filled =
            self.rules.has_trigraphs && self.bytes[self.at..start].ends_with(trigraph::FILLER);
        let start = start - if is_filled { trigraph::FILLER.len() } else { 0 };
        self.at = end;
        let span = Span::new(self.base + start as u32, self.base + end as u32);
        Token { kind, flags, name, span }
    }

    /// The next token, unless the line has ended.
    pub(super) fn next_in_line(&mut self, names: &mut Interner<'_>) -> Option<Token> {
        let mut scanner = self.scanner();
        let is_over = break_len(&self.bytes[self.at..]) > 0
            || scanner.skip_blanks().contains(Flags::LINE_START)
            || scanner.at == self.end;
        (!is_over).then(|| self.next(names))
    }

    /// The first byte of the next token, or zero at the end.
    pub(super) fn next_byte(&self) -> u8 {
        let mut scanner = self.scanner();
        scanner.skip_blanks();
        scanner.byte(scanner.at)
    }

    /// Takes `<name>`, brackets included, if it comes next on this line.
    pub(super) fn header_name(&mut self, names: &mut Interner<'_>) -> Option<Token> {
        let mut scanner = self.scanner();
        if scanner.skip_blanks().contains(Flags::LINE_START) || scanner.peek() != b'<' {
            return None;
        }
        let start = scanner.at;
        let line = &self.bytes[start..scanner.end_of_line(start)];
        let text = &line[..=line.find_byte(b'>')?];
        let name = names.intern(&clean(text, Kind::String));
        self.at = start + text.len();
        Some(Token::new(Kind::String, name, Span::new(self.base + start as u32, self.offset())))
    }

    /// Skips text that `#if` has disabled, up to the next directive.
    pub(super) fn skip_to_directive(&mut self) {
        let mut scanner = self.scanner();
        scanner.skip_to_directive();
        self.at = scanner.at;
    }
}

#[cfg(test)]
mod tests {
    use bumpalo::Bump;

    use super::*;

    #[test]
    fn the_short_cut_gives_what_the_scanner_gives() {
        let pieces: Vec<_> =
            "a|L|u8|1|e|0x|.|+|-|=|<|>|*|/|%|:|(|;| |  |\n|\r|\x1a|\t|\\\n|'|\"|$|é|abcdefgh"
                .split('|')
                .collect();
        let (arena, mut random) = (Bump::new(), fastrand::Rng::with_seed(1));
        let mut names = Interner::new(&arena);
        for _ in 0..5000 {
            let text: String = (0..8).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let mut quick = Lexer::new(Arc::new(text.clone().into()), 1, LexRules::C);
            let mut slow = quick.clone();
            loop {
                let [a, b] = [quick.next(&mut names), slow.scan(&mut names)]
                    .map(|it| (it.kind, it.flags, it.name, it.span));
                assert_eq!(a, b, "{text:?}");
                if a.0 == Kind::End {
                    break;
                }
            }
        }
    }
}
