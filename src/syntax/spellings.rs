//! The words, comments and literals that `-pedantic-errors` refuses in a small dialect.
//!
//! The parser takes them as usual, so each gets this one error. With no preprocessor, the tokens of
//! the file are those of the program.

use super::scanner::{LexRules, Lexeme, Scanner};
use super::token::Kind;
use crate::diagnostics::{Code, Diagnostic};
use crate::dialect::{Dialect, Feature, PEDANTIC_NOTE};
use crate::limits;
use crate::source::SourceFile;

/// An error for each spelling in `file` that the specification of `dialect` lacks.
pub(super) fn check(file: &SourceFile, dialect: &Dialect) -> Vec<Diagnostic> {
    let (text, grammar, mut errors) = (file.text(), &dialect.grammar, Vec::new());
    let mut refuse = |range, what: &str| {
        let message = format!("{} has no {what}", dialect.title);
        let error = Diagnostic::error(Code::NotInDialect, file.span_of_text(range), message);
        errors
            .extend((errors.len() < limits::SYNTAX_ERRORS).then(|| error.with_note(PEDANTIC_NOTE)));
    };
    let end = (Kind::End, Default::default(), text.len()..text.len());
    let (mut previous, mut gap_start) = (None, 0);
    for (kind, flags, range) in Scanner::new(text.as_bytes(), LexRules::of(grammar)).chain([end]) {
        let (token, gap) =
            (Lexeme { kind, flags, text: &text[range.clone()] }, &text[gap_start..range.start]);
        if let Some(at) = block_comment(gap).filter(|_| !grammar.has(Feature::BlockComments)) {
            refuse(gap_start + at..gap_start + at + 2, "`/* */` comments; use `//`");
        }
        if kind == Kind::Word && grammar.is_departing_word(token.text) {
            refuse(range.clone(), &format!("`{}`", token.text));
        } else if !grammar.has(Feature::CSpellings)
            && let Some(what) = c_spelling(previous, token)
        {
            refuse(range.clone(), &what);
        }
        (previous, gap_start) = (Some(token), range.end);
    }
    errors
}

/// Where the first `/*` comment starts in the `gap` between two tokens.
fn block_comment(gap: &str) -> Option<usize> {
    let mut start = 0;
    gap.split_inclusive('\n').find_map(|line| {
        let rest = line.trim_start();
        start += line.len();
        rest.starts_with("/*").then(|| start - rest.len())
    })
}

/// What `token` is, if only C's own grammar has it after `previous`.
fn c_spelling(previous: Option<Lexeme<'_>>, token: Lexeme<'_>) -> Option<String> {
    let is_sign = |word| matches!(word, "signed" | "unsigned");
    let is_integer = |word| matches!(word, "char" | "int" | "long");
    let (before, text) = (previous.map_or("", |it| it.text), token.text);
    match token.kind {
        Kind::Ellipsis => Some("variadic functions".into()),
        Kind::Word if is_integer(before) && (is_integer(text) || is_sign(text)) => {
            // Without `-pedantic-errors` too, that has an error.
            ([before, text] != ["long"; 2]).then(|| format!("`{text}` after `{before}`"))
        }
        Kind::Number => {
            let suffix = ["uL", "Ul", "lU", "Lu"].into_iter().find(|it| text.ends_with(it))?;
            Some(format!("suffix `{suffix}`; write it in one case"))
        }
        Kind::String if previous.is_some_and(|it| it.kind == Kind::String) => {
            Some("adjacent strings; write them as one".into())
        }
        Kind::String | Kind::Character => c_escape(text).map(|it| format!("escape `{it}`")),
        kind => kind
            .punctuation()
            .filter(|&it| it != text)
            .map(|it| format!("other spelling of `{it}`")),
    }
}

/// The start of the first escape in `literal` that is not a letter's, a mark's, `\0` or `\xHH`.
fn c_escape(mut literal: &str) -> Option<&str> {
    loop {
        let escape = &literal[literal.find('\\')?..];
        let digits = |radix, most| {
            escape.chars().skip(2).take(most).take_while(move |c| c.is_digit(radix)).count()
        };
        let (length, is_listed) = match escape.chars().nth(1)? {
            'x' => (2 + digits(16, 3), digits(16, 3) == 2),
            first @ '0'..='7' => (2 + digits(8, 2), first == '0' && digits(8, 2) == 0),
            letter => (1 + letter.len_utf8(), "abfnrtv\\'\"?".contains(letter)),
        };
        if !is_listed {
            return Some(&escape[..length]);
        }
        literal = &escape[length..];
    }
}
