//! Keeps users' text from steering a terminal.

use std::borrow::Cow;

/// Whether a terminal would act on `c` and not just show it.
pub(super) fn is_unprintable(c: char) -> bool {
    let reorders_text = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    (c.is_control() && c != '\n' && c != '\t') || reorders_text
}

/// `text` with each control character but tab and newline spelt as an escape.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) { shown.extend(c.escape_unicode()) } else { shown.push(c) }
    }
    Cow::Owned(shown)
}

/// `text` as one printable line: each line break, with the indentation after it, is one space.
pub(super) fn one_line(text: &str) -> Cow<'_, str> {
    if !text.contains('\n') {
        return printable(text);
    }
    let lines: Vec<_> = text.lines().map(|line| printable(line.trim())).collect();
    Cow::Owned(lines.join(" "))
}

#[cfg(test)]
mod tests {
    use super::{one_line, printable};

    #[test]
    fn escapes_what_a_terminal_would_obey() {
        assert_eq!(printable("a\x1b[2J\u{9b}\u{202e}é\t\n"), "a\\u{1b}[2J\\u{9b}\\u{202e}é\t\n");
    }

    #[test]
    fn joins_lines() {
        assert_eq!(one_line("`a +\n    b` is zero"), "`a + b` is zero");
    }
}
