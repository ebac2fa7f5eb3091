//! GCC's form of a diagnostic: one line, and one more for each note.

use std::fmt::Write;

use annotate_snippets::renderer::{
    DEFAULT_EMPHASIS_STYLE, DEFAULT_ERROR_STYLE, DEFAULT_NOTE_STYLE, DEFAULT_WARNING_STYLE, Style,
};

use super::Diagnostic;
use super::macros::macro_uses;
use super::printable::one_line;
use crate::source::{SourceMap, Span};

impl Diagnostic {
    /// The diagnostic as lines of the form `file:line:column: warning: message [code]`.
    pub fn render_short(&self, sources: &SourceMap, has_color: bool) -> String {
        let mut lines = Lines { sources, has_color, text: String::new() };
        let (style, level) = match self.is_error() {
            true => (DEFAULT_ERROR_STYLE, "error"),
            false => (DEFAULT_WARNING_STYLE, "warning"),
        };
        lines.push(self.span, style, level, &format!("{} [{}]", self.message, self.code));
        for used in macro_uses(sources, self.span) {
            lines.note(used.span, &used.message);
        }
        for label in &self.labels {
            lines.note(label.span, &label.message);
        }
        for note in self.notes.iter().chain(self.advice()) {
            lines.note(self.span, note);
        }
        lines.text
    }

    /// What to do: the help, or else what the repair does, unless the message says it.
    fn advice(&self) -> Option<&String> {
        self.help
            .as_ref()
            .or(self.fix.as_ref().map(|fix| &fix.message))
            .filter(|advice| !self.message.contains(*advice))
    }
}

struct Lines<'a> {
    sources: &'a SourceMap,
    has_color: bool,
    text: String,
}

impl Lines<'_> {
    fn note(&mut self, span: Span, message: &str) {
        self.push(span, DEFAULT_NOTE_STYLE, "note", message);
    }

    fn push(&mut self, span: Span, style: Style, level: &str, message: &str) {
        let shown = |style| if self.has_color { style } else { Style::new() };
        let (bold, style) = (shown(DEFAULT_EMPHASIS_STYLE), shown(style));
        let place = match self.sources.location(span) {
            Some(at) => format!("{}:{}:{}", one_line(at.file), at.line, at.column),
            None => "minicopt".to_owned(),
        };
        let message = one_line(message);
        _ = writeln!(self.text, "{bold}{place}:{bold:#} {style}{level}:{style:#} {message}");
    }
}
