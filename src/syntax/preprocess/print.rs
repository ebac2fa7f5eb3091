//! The output of `-E`: tokens on their original lines, with GCC's line markers.

use bstr::ByteVec;

use super::Preprocessor;
use super::expand::quote;
use super::include::FileChange;
use crate::source::{PresumedLine, SourceMap, Span};
use crate::syntax::Output;
use crate::syntax::names::Name;
use crate::syntax::scanner::{LexRules, Scanner};
use crate::syntax::stray;
use crate::syntax::token::{Flags, Kind, Token};

/// What `-E` writes.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PrintOptions {
    /// `-P`: leave out the line markers.
    pub no_line_markers: bool,
    /// `-dM`: write the macros that are defined at the end, and not the text.
    pub macros_only: bool,
}

/// Runs `preprocessor` to its end, and gives its output as text.
pub(in crate::syntax) fn print(
    mut preprocessor: Preprocessor<'_, '_>,
    options: PrintOptions,
) -> Output<Vec<u8>> {
    let has_markers = !options.no_line_markers;
    let mut printer = Printer { has_markers, ..Printer::default() };
    let start = preprocessor.lexer.offset();
    printer.move_to(preprocessor.session.sources, Span::new(start, start));
    preprocessor.file_changes = has_markers.then(Vec::new);
    preprocessor.predefine();
    loop {
        let token = preprocessor.next();
        let (text, session) = (preprocessor.bytes(token), &mut preprocessor.session);
        for change in preprocessor.file_changes.iter_mut().flat_map(|changes| changes.drain(..)) {
            printer.change_file(session.sources, &change);
        }
        match token.kind {
            Kind::End => break,
            Kind::OpenComment => session.report(stray::unterminated(
                token.kind,
                session.names.spelling(token),
                token.span,
            )),
            Kind::Pragma => printer.pragma(session.sources, token, text),
            _ => printer.token(session.sources, token, text),
        }
    }
    printer.end_line();
    let text = if options.macros_only { preprocessor.macro_listing() } else { printer.text };
    preprocessor.session.finish(text)
}

impl Preprocessor<'_, '_> {
    fn macro_listing(&self) -> Vec<u8> {
        let definitions = self.macros.iter().zip(0..).filter_map(|(slot, index)| {
            let definition = slot.definition.filter(|definition| definition.builtin.is_none())?;
            let name = self.session.names.text(Name(index));
            Some([b"#define ", name.as_bytes(), &self.definition_text(definition), b"\n"].concat())
        });
        let mut lines: Vec<_> = definitions.collect();
        lines.sort_unstable();
        lines.concat()
    }
}

#[derive(Default)]
struct Printer {
    text: Vec<u8>,
    has_markers: bool,
    /// The place that a reader of the output would give to its last line.
    file: String,
    line: u32,
    /// Where in `text` the last token starts, if the last line has one.
    last_token: Option<usize>,
    last_flags: Flags,
}

impl Printer {
    fn end_line(&mut self) {
        if self.last_token.take().is_some() {
            self.text.push(b'\n');
            self.line += 1;
        }
    }

    fn marker(&mut self, place: PresumedLine<'_>, flag: &str) {
        self.end_line();
        if self.has_markers {
            let system = if place.is_system { " 3" } else { "" };
            self.text.push_str(format!("# {} ", place.number));
            self.text.extend(quote(place.path));
            self.text.push_str(format!("{flag}{system}\n"));
        }
        place.file.clone_into(&mut self.file);
        self.line = place.number;
    }

    fn change_file(&mut self, sources: &SourceMap, change: &FileChange) {
        if let Some(place) = sources.presumed_line(Span::new(change.offset, change.offset)) {
            self.marker(place, if change.is_return { " 2" } else { " 1" });
        }
    }

    /// Goes to the line of `span`, by blank lines if it is near.
    fn move_to(&mut self, sources: &SourceMap, span: Span) {
        const NEAR: u32 = 8;
        let Some(place) = sources.presumed_line(span) else { return };
        match place.number.checked_sub(self.line).filter(|_| place.file == self.file) {
            Some(0) => {}
            Some(1..=NEAR) if self.has_markers => {
                self.end_line();
                self.text.extend((self.line..place.number).map(|_| b'\n'));
                self.line = place.number;
            }
            _ => self.marker(place, ""),
        }
    }

    fn pragma(&mut self, sources: &SourceMap, token: Token, text: &[u8]) {
        self.end_line();
        self.move_to(sources, token.span);
        self.text.extend([b"#pragma ", text, b"\n"].concat());
        self.line += 1;
    }

    fn token(&mut self, sources: &SourceMap, token: Token, text: &[u8]) {
        let is_expanded = token.flags.contains(Flags::EXPANDED);
        let has_gap = token.flags.intersects(Flags::SPACE | Flags::LINE_START);
        let follows_macro = token.is_after_macro() || self.last_flags.contains(Flags::EXPANDED);
        if token.starts_line()
            || self.last_token.is_none()
            || (!is_expanded && (has_gap || follows_macro))
        {
            self.move_to(sources, token.span);
        }
        match self.last_token {
            None if token.starts_line() => {
                let column = sources.location(token.span).map_or(1, |location| location.column);
                let indent = if token.flags.contains(Flags::SPACE) { column } else { 1 };
                self.text.extend((1..indent).map(|_| b' '));
            }
            Some(last)
                if has_gap
                    || ((is_expanded || follows_macro) && would_fuse(&self.text[last..], text)) =>
            {
                self.text.push(b' ');
            }
            _ => {}
        }
        self.last_token = Some(self.text.len());
        self.last_flags = token.flags;
        self.text.push_str(text);
    }
}

/// Whether two tokens would read differently with no space between them.
fn would_fuse(left: &[u8], right: &[u8]) -> bool {
    let is_apart = |text: &[u8]| matches!(text, [byte] if b"()[]{},;".contains(byte));
    if is_apart(left) || is_apart(right) {
        return false;
    }
    let both = [left, right].concat();
    both == b".."
        || Scanner::new(&both, LexRules::C)
            .next()
            .is_none_or(|(.., first)| first != (0..left.len()))
}
