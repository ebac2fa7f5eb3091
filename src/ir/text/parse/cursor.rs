//! Reads the tokens of one line.

use std::borrow::Cow;
use std::str::FromStr;

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::Type;
use crate::ir::text::literal::{is_name_byte, parse_string, parse_type, split_label};
use crate::source::Span;
use crate::source::lines::before_end_mark;

/// The first error on a line ends the reading of that line.
pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::InvalidIr, span, message)
}

pub(super) fn fail<T>(span: Span, message: impl Into<String>) -> Parsed<T> {
    Err(error(span, message).into())
}

/// Whether `line` has a `;` outside strings.
fn has_comment(line: &str) -> bool {
    let line = line.replace("\\\\", "").replace("\\\"", "");
    line.split('"').step_by(2).any(|outside| outside.contains(';'))
}

/// The name of a value, block or slot, as its stem and number.
pub(super) type Name<'a> = (Cow<'a, str>, u32);

/// A place in a line. A copy serves to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    /// What is left of the line, without leading blanks; empty at a comment.
    rest: &'a str,
    /// The offset of `rest` in the source map.
    offset: u32,
    /// The offset just past the last token.
    last_end: u32,
}

impl<'a> Cursor<'a> {
    /// The lines of `bytes`, which start at `offset`, that hold any token.
    pub(super) fn lines(
        bytes: &'a [u8],
        mut offset: u32,
    ) -> impl Iterator<Item = Parsed<Cursor<'a>>> {
        let start = move |line: &'a [u8]| {
            let start = offset;
            offset += line.len() as u32;
            Cursor::at_start(line, start)
        };
        let lines = before_end_mark(bytes).split_inclusive(|byte| b"\n\r".contains(byte));
        lines.map(start).filter(|line| !line.as_ref().is_ok_and(Cursor::is_at_end))
    }

    /// The start of `line`, which must be UTF-8 up to its comment.
    fn at_start(line: &'a [u8], offset: u32) -> Parsed<Cursor<'a>> {
        let text = str::from_utf8(line).ok().or_else(|| Some(line.utf8_chunks().next()?.valid()));
        let text = text.unwrap_or_default();
        let mut cursor = Cursor { rest: text.trim_end(), offset, last_end: offset };
        cursor.take(text.len() - text.trim_start_matches('\u{feff}').len());
        match line.get(text.len()).filter(|_| !has_comment(text)) {
            Some(byte) => {
                let at = offset + text.len() as u32;
                fail(
                    Span::new(at, at + 1),
                    format!("IR must be UTF-8; in a string, write this byte as `\\{byte:02x}`"),
                )
            }
            None => Ok(cursor),
        }
    }

    /// Moves past `length` bytes and the blanks after them.
    fn take(&mut self, length: usize) -> &'a str {
        let (token, rest) = self.rest.split_at(length);
        let next = rest.trim_ascii_start();
        self.last_end = self.offset + length as u32;
        self.offset = self.last_end + (rest.len() - next.len()) as u32;
        self.rest = if next.starts_with(';') { "" } else { next };
        token
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// The span from where `start` stood to the end of the last token.
    pub(super) fn since(&self, start: Cursor<'_>) -> Span {
        Span::new(start.offset, self.last_end.max(start.offset))
    }

    /// The span of the next token, or the place where it is missing.
    pub(super) fn span(&self) -> Span {
        let start = if self.is_at_end() { self.last_end } else { self.offset };
        Span::new(start, start + self.next_token().len() as u32)
    }

    fn next_token(&self) -> &'a str {
        let first = self.rest.chars().next().map_or(0, char::len_utf8);
        let is_word = self.sees_any(|byte| is_name_byte(byte) || b"%$@-".contains(&byte));
        let more = self.rest[first..].bytes().take_while(|&byte| is_word && is_name_byte(byte));
        &self.rest[..first + more.count()]
    }

    /// The text of the line from where `start` stood to the end of the last token.
    pub(super) fn text_since(&self, start: Cursor<'a>) -> &'a str {
        &start.rest[..self.last_end.saturating_sub(start.offset) as usize]
    }

    pub(super) fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = match self.next_token() {
            "" => "the end of the line".to_owned(),
            token => format!("`{}`", token.escape_debug()),
        };
        fail(self.span(), format!("expected {what}, found {found}"))
    }

    fn sees_any(&self, test: impl Fn(u8) -> bool) -> bool {
        self.rest.bytes().next().is_some_and(test)
    }

    pub(super) fn sees(&self, punctuation: &str) -> bool {
        self.rest.starts_with(punctuation)
    }

    pub(super) fn sees_number(&self) -> bool {
        self.sees_any(|byte| byte.is_ascii_digit() || byte == b'-') || self.peek_word() == "inf"
    }

    pub(super) fn eat(&mut self, punctuation: &str) -> bool {
        self.sees(punctuation) && !self.take(punctuation.len()).is_empty()
    }

    pub(super) fn expect(&mut self, punctuation: &str) -> Parsed<()> {
        if self.eat(punctuation) { Ok(()) } else { self.expected(&format!("`{punctuation}`")) }
    }

    pub(super) fn expect_end(&self) -> Parsed<()> {
        if self.is_at_end() { Ok(()) } else { self.expected("the end of the line") }
    }

    /// The next word; empty if something else follows.
    pub(super) fn peek_word(&self) -> &'a str {
        &self.rest[..self.rest.bytes().take_while(|&byte| is_name_byte(byte)).count()]
    }

    pub(super) fn word(&mut self) -> &'a str {
        self.take(self.peek_word().len())
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.peek_word() == word && self.eat(word)
    }

    pub(super) fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.eat_word(word) { Ok(()) } else { self.expected(&format!("`{word}`")) }
    }

    /// Takes the next word if `meaning` gives it one.
    pub(super) fn eat_known<T>(&mut self, meaning: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        meaning(self.peek_word()).inspect(|_| _ = self.word())
    }

    /// The text of a number of any kind.
    pub(super) fn number_text(&mut self) -> &'a str {
        let is_part = |&byte: &u8| is_name_byte(byte) || matches!(byte, b'-' | b'+');
        self.take(self.rest.bytes().take_while(is_part).count())
    }

    /// A decimal number that stands for `what`.
    pub(super) fn number<T: FromStr>(&mut self, what: &str) -> Parsed<T> {
        let start = *self;
        let number = Some(self.number_text()).filter(|text| !text.starts_with('+'));
        number.and_then(|text| text.parse().ok()).map_or_else(|| start.expected(what), Ok)
    }

    /// Takes the type of a value, if one follows.
    pub(super) fn eat_type(&mut self) -> Option<Type> {
        self.eat_known(|word| parse_type(word).filter(|&ty| ty != Type::Void))
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.eat_type().map_or_else(|| self.expected("a type such as `i32`, `f64` or `ptr`"), Ok)
    }

    /// A type, or `void`.
    pub(super) fn result_type(&mut self) -> Parsed<Type> {
        if self.eat_word("void") { Ok(Type::Void) } else { self.ty() }
    }

    /// A string, whose opening quote is next.
    pub(super) fn string(&mut self) -> Parsed<Vec<u8>> {
        let start = *self;
        let mut is_escaped = false;
        let close = self.rest.bytes().skip(1).position(|byte| {
            let was_escaped = std::mem::take(&mut is_escaped);
            is_escaped = byte == b'\\' && !was_escaped;
            byte == b'"' && !was_escaped
        });
        let Some(length) = close else { return fail(self.span(), "this string never ends") };
        parse_string(&self.take(length + 2)[1..=length]).ok_or_else(|| {
            let help = r#"write `\n`, `\t`, `\"`, `\\`, or `\` and two hexadecimal digits"#;
            error(self.since(start), "this string has a malformed escape").with_help(help).into()
        })
    }

    /// A name with or without quotes, after its `sigil`.
    pub(super) fn name(&mut self, sigil: &str, what: &str) -> Parsed<Cow<'a, str>> {
        let start = *self;
        let Some(rest) = self.rest.strip_prefix(sigil) else { return self.expected(what) };
        (self.rest, self.offset) = (rest, self.offset + sigil.len() as u32);
        if self.sees("\"") {
            let name = String::from_utf8(self.string()?).map(Cow::Owned);
            return name.or_else(|_| fail(self.since(start), "this name is not valid UTF-8"));
        }
        match self.word() {
            "" => start.expected(what),
            word => Ok(Cow::Borrowed(word)),
        }
    }

    /// The name of a value, block or slot, after its `sigil`.
    pub(super) fn label(&mut self, sigil: &str, what: &str) -> Parsed<Name<'a>> {
        /// Leaves room for all the labels that transforms will add.
        const GREATEST: u32 = 1 << 30;
        let start = *self;
        let (stem, digits) = match self.name(sigil, what)? {
            Cow::Borrowed(word) => {
                let (stem, digits) = split_label(word);
                (Cow::Borrowed(stem), digits)
            }
            quoted => (quoted, if self.eat(".") { self.word() } else { "" }),
        };
        match if digits.is_empty() { Ok(0) } else { digits.parse() } {
            Ok(number) if number <= GREATEST => Ok((stem, number)),
            _ => fail(self.since(start), format!("a name's number must be at most {GREATEST}")),
        }
    }

    /// How many commas the brackets hold that open next, if any do.
    pub(super) fn commas_in_brackets(&self) -> u64 {
        let inside = self.rest.strip_prefix('[').and_then(|rest| rest.split([']', ';']).next());
        memchr::memchr_iter(b',', inside.unwrap_or_default().as_bytes()).count() as u64
    }

    /// Reads items that commas separate, up to and including `close`.
    pub(super) fn list(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        while !self.eat(close) {
            item(self)?;
            if !self.sees(close) && !self.eat(",") {
                return self.expected(&format!("`,` or `{close}`"));
            }
        }
        Ok(())
    }
}
