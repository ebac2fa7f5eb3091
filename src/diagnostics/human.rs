//! The form of a diagnostic that quotes the source and underlines its places.

use std::borrow::Cow;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Patch, Renderer, Snippet};

use super::excerpt::{Excerpt, Place};
use super::macros::macro_uses;
use super::printable::one_line;
use super::{Diagnostic, Fix, printable};
use crate::source::SourceMap;

/// A repair that spans more bytes than this is described and not drawn.
const LONGEST_PATCH: usize = 600;

/// An underlined place.
struct Mark {
    place: Place,
    kind: AnnotationKind,
    label: Option<String>,
}

impl Diagnostic {
    /// The diagnostic with the source lines that it concerns, ending in a blank line.
    pub fn render(&self, sources: &SourceMap, has_color: bool) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let title = level.primary_title(one_line(&self.message)).id(self.code.name());
        let (marks, unplaced) = self.marks(sources);
        let notes = unplaced.into_iter().chain(&self.notes);
        let mut main = quote(Group::with_title(title), sources, marks)
            .elements(notes.map(|note| Level::NOTE.message(printable(note))))
            .elements(self.help.iter().map(|help| Level::HELP.message(printable(help))));

        let mut rest = Vec::new();
        for used in macro_uses(sources, self.span) {
            let title = Level::NOTE.secondary_title(one_line(&used.message).into_owned());
            let place = Place::marked(sources, used.span);
            let mark =
                place.map(|place| Mark { place, kind: AnnotationKind::Primary, label: None });
            rest.push(quote(Group::with_title(title), sources, Vec::from_iter(mark)));
        }
        if let Some(fix) = &self.fix {
            match draw_fix(sources, fix) {
                Some(group) => rest.push(group),
                None => main = main.element(Level::HELP.message(printable(&fix.message))),
            }
        }
        rest.insert(0, main);
        let renderer = if has_color { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&rest) + "\n\n"
    }

    /// The places to underline, and the labels that have none.
    fn marks(&self, sources: &SourceMap) -> (Vec<Mark>, Vec<&String>) {
        let (mut marks, mut unplaced) = (Vec::new(), Vec::new());
        if let Some(place) = Place::marked(sources, self.span) {
            marks.push(Mark { place, kind: AnnotationKind::Primary, label: None });
        }
        let has_path = self.labels.iter().filter(|label| label.is_step).count() > 1;
        let mut steps = 0;
        for label in &self.labels {
            let Some(place) = Place::marked(sources, label.span) else {
                unplaced.push(&label.message);
                continue;
            };
            let mut text = one_line(&label.message).into_owned();
            if label.is_step && has_path {
                steps += 1;
                text = format!("({steps}) {text}");
            }
            match marks.first_mut() {
                Some(Mark { label: free @ None, .. }) if label.span == self.span => {
                    *free = Some(text)
                }
                _ => marks.push(Mark { place, kind: AnnotationKind::Context, label: Some(text) }),
            }
        }
        (marks, unplaced)
    }
}

/// Adds one excerpt for each cluster of marks, that of the primary mark first.
fn quote<'a>(mut group: Group<'a>, sources: &'a SourceMap, mut marks: Vec<Mark>) -> Group<'a> {
    let is_primary = |mark: &&Mark| mark.kind == AnnotationKind::Primary;
    marks.sort_by_key(|mark| (mark.place.file, mark.place.range.start));
    let mut clusters: Vec<_> = marks.chunk_by(|a, b| a.place.is_near(&b.place, sources)).collect();
    clusters.sort_by_key(|cluster| cluster.iter().find(is_primary).is_none());
    for cluster in clusters {
        let head = cluster.iter().find(is_primary).unwrap_or(&cluster[0]);
        let end = cluster.iter().map(|mark| mark.place.range.end).fold(0, usize::max);
        let excerpt = Excerpt::new(sources, &cluster[0].place, end);
        let annotate =
            |mark: &Mark| mark.kind.span(excerpt.range(&mark.place)).label(mark.label.clone());
        let annotations: Vec<_> = cluster.iter().map(annotate).collect();
        let mut path = None;
        match head.place.location(sources) {
            // The renderer counts columns from the start of the excerpt.
            Some(at) if excerpt.starts_line => path = Some(one_line(at.file)),
            Some(at) => {
                let origin = Origin::path(one_line(at.file)).line(at.line as usize);
                group = group.element(origin.char_column(at.column as usize));
            }
            None => {}
        }
        group = group.element(snippet(excerpt).path(path).annotations(annotations));
    }
    group
}

/// The source as `fix` would leave it, if that fits in a few lines.
fn draw_fix<'a>(sources: &'a SourceMap, fix: &'a Fix) -> Option<Group<'a>> {
    let mut edits: Vec<(Place, Cow<'_, str>)> = Vec::new();
    for edit in &fix.edits {
        let place = Place::whole(sources, edit.span).filter(|_| !edit.span.is_from_macro())?;
        edits.push((place, printable(&edit.text)));
    }
    edits.sort_by_key(|(place, _)| (place.file, place.range.start));
    let (first, last) = (&edits.first()?.0, &edits.last()?.0);
    let are_apart = edits.windows(2).all(|pair| pair[0].0.range.end <= pair[1].0.range.start);
    if first.file != last.file || !are_apart || last.range.end - first.range.start > LONGEST_PATCH {
        return None;
    }
    let excerpt = Excerpt::new(sources, first, last.range.end);
    let patch = |(place, text)| Patch::new(excerpt.range(&place), text);
    let patches: Vec<_> = edits.into_iter().map(patch).collect();
    let title = Level::HELP.secondary_title(one_line(&fix.message));
    Some(title.element(snippet(excerpt).patches(patches)))
}

fn snippet<T: Clone>(excerpt: Excerpt<'_>) -> Snippet<'_, T> {
    Snippet::source(excerpt.text).line_start(excerpt.first_line)
}

#[cfg(test)]
mod tests {
    use crate::diagnostics::{Code, Diagnostic, Fix};
    use crate::source::{SourceMap, Span};

    fn span_of(text: &str, needle: &str) -> Span {
        let start = text.find(needle).unwrap() as u32 + 1;
        Span::new(start, start + needle.len() as u32)
    }

    fn sources(text: &str) -> SourceMap {
        let mut sources = SourceMap::new();
        sources.add_file("a.c", text);
        sources
    }

    #[test]
    fn shows_labels_and_repairs() {
        let text = "int n;\nreturn totl\n";
        let typo = span_of(text, "totl");
        let error = Diagnostic::error(Code::Undeclared, typo, "`totl` is not declared")
            .with_label(span_of(text, "int n"), "declared here")
            .with_note("a note")
            .with_fix(Fix::suggest("write `total`", typo, "total"));
        let expected = "\
error[undeclared]: `totl` is not declared
 --> a.c:2:8
  |
1 | int n;
  | ----- declared here
2 | return totl
  |        ^^^^
  |
  = note: a note
help: write `total`
  |
2 | return total
  |           +

";
        assert_eq!(error.render(&sources(text), false), expected);
        let expected = "\
a.c:2:8: error: `totl` is not declared [undeclared]
a.c:1:1: note: declared here
a.c:2:8: note: a note
a.c:2:8: note: write `total`
";
        assert_eq!(error.render_short(&sources(text), false), expected);
    }

    #[test]
    fn keeps_the_true_column_in_a_long_line() {
        let text = format!("first\n{}here{}", "x ".repeat(50_000), " y".repeat(50_000));
        let error = Diagnostic::error(Code::Syntax, span_of(&text, "here"), "bad")
            .with_label(span_of(&text, "first"), "far away");
        let shown = error.render(&sources(&text), false);
        assert!(shown.contains("a.c:2:100001") && shown.contains("far away"), "{shown}");
        assert!(shown.len() < 1000, "{shown}");
    }

    #[test]
    fn any_span_renders_without_raw_controls() {
        let text = "é\x1b[0m\u{9b}\t漢\r\n\n\x0c\u{202e}z\n";
        let sources = sources(text);
        for start in 0..text.len() as u32 + 3 {
            for end in start..text.len() as u32 + 3 {
                let span = Span::new(start, end);
                let error = Diagnostic::error(Code::Syntax, span, text)
                    .with_label(span.after(), text)
                    .with_fix(Fix::suggest(text, span, if end % 2 == 0 { "" } else { "\x1b;" }));
                let shown = error.render(&sources, false) + &error.render_short(&sources, false);
                assert!(!shown.contains(['\x1b', '\u{9b}', '\x0c', '\r', '\u{202e}']), "{shown:?}");
            }
        }
    }
}
