//! Errors for characters that start no token, above all those pasted from a typeset page.

use super::token::Kind;
use crate::diagnostics::{Code, Diagnostic, Fix};
use crate::source::Span;

/// A typographic character, its name, and the plain text that it stands for.
const LOOKALIKES: &[(char, &str, &str)] = &[
    ('\u{00a0}', "no-break space", " "),
    ('\u{00ad}', "soft hyphen", ""),
    ('\u{00b4}', "acute accent", "'"),
    ('\u{00d7}', "multiplication sign", "*"),
    ('\u{00f7}', "division sign", "/"),
    ('\u{2002}', "en space", " "),
    ('\u{2003}', "em space", " "),
    ('\u{2007}', "figure space", " "),
    ('\u{2009}', "thin space", " "),
    ('\u{200b}', "zero-width space", ""),
    ('\u{2010}', "hyphen", "-"),
    ('\u{2011}', "non-breaking hyphen", "-"),
    ('\u{2012}', "figure dash", "-"),
    ('\u{2013}', "en dash", "-"),
    ('\u{2014}', "em dash", "-"),
    ('\u{2018}', "left single quotation mark", "'"),
    ('\u{2019}', "right single quotation mark", "'"),
    ('\u{201c}', "left double quotation mark", "\""),
    ('\u{201d}', "right double quotation mark", "\""),
    ('\u{201e}', "low double quotation mark", "\""),
    ('\u{2026}', "horizontal ellipsis", "..."),
    ('\u{202f}', "narrow no-break space", " "),
    ('\u{2044}', "fraction slash", "/"),
    ('\u{2212}', "minus sign", "-"),
    ('\u{2217}', "asterisk operator", "*"),
    ('\u{2260}', "not-equal sign", "!="),
    ('\u{2264}', "less-than-or-equal sign", "<="),
    ('\u{2265}', "greater-than-or-equal sign", ">="),
    ('\u{3000}', "ideographic space", " "),
    ('\u{feff}', "byte-order mark", ""),
    ('\u{ff08}', "full-width left parenthesis", "("),
    ('\u{ff09}', "full-width right parenthesis", ")"),
    ('\u{ff0c}', "full-width comma", ","),
    ('\u{ff1b}', "full-width semicolon", ";"),
];

fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    LOOKALIKES.iter().find(|row| row.0 == character).map(|&(_, name, plain)| (name, plain))
}

/// The plain text that a typographic `character` stands for.
pub(super) fn replacement(character: char) -> Option<&'static str> {
    lookalike(character).map(|(_, plain)| plain)
}

/// The error for `character` at `span`.
pub(super) fn error(character: char, span: Span) -> Diagnostic {
    let code = u32::from(character);
    let error = |message| Diagnostic::error(Code::InvalidCharacter, span, message);
    let Some((name, plain)) = lookalike(character) else {
        return error(if character == '`' {
            "unexpected backtick".to_owned()
        } else if character.is_ascii_graphic() {
            format!("unexpected character `{character}`")
        } else {
            format!("unexpected character U+{code:04X}")
        });
    };
    let advice = match plain {
        "" => "remove it".to_owned(),
        " " => "use an ordinary space".to_owned(),
        _ => format!("use `{plain}`"),
    };
    // A word processor makes a dash of `--` as well as of `-`.
    let fix = if matches!(character, '\u{2013}' | '\u{2014}') { Fix::suggest } else { Fix::safe };
    error(format!("unexpected {name} (U+{code:04X}); {advice}")).with_fix(fix(advice, span, plain))
}

/// The error for a token of the kind `OpenQuote` or `OpenComment`.
pub(super) fn unterminated(kind: Kind, text: &str, span: Span) -> Diagnostic {
    let (message, span) = match text.find(['"', '\'']).map(|at| &text[at..=at]) {
        _ if kind == Kind::OpenComment => {
            ("this comment has no closing `*/`", Span::new(span.start, span.start + 1))
        }
        Some("'") => ("this character literal has no closing `'`", span),
        _ => ("this string has no closing `\"`", span),
    };
    Diagnostic::error(Code::Unterminated, span, message)
}
