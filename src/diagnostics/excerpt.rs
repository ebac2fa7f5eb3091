//! Cuts the few lines that a diagnostic touches out of a file.
//!
//! `annotate-snippets` takes time in proportion to the text that it is given, and panics on a
//! range that splits a character, so it only ever sees these excerpts.

use std::borrow::Cow;
use std::ops::Range;

use super::printable::is_unprintable;
use crate::source::{FileId, Location, SourceMap, Span};

/// A span over more lines than this is marked on its first line only.
const MOST_LINES: usize = 4;
/// Bytes kept of a line on either side of a mark, and of the mark itself.
const REACH: usize = 400;
/// Places with no more bytes than this between them share an excerpt.
const NEAR: usize = 4000;

/// A span as a range of one file's text that starts and ends between characters.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub(super) file: FileId,
    pub(super) range: Range<usize>,
}

impl Place {
    /// The text that the user wrote for `span`.
    pub(super) fn whole(sources: &SourceMap, span: Span) -> Option<Place> {
        let id = sources.file_of(span)?;
        Some(Place { file: id, range: sources.file(id).text_range(sources.in_file(span)) })
    }

    /// As much of `span` as is worth underlining.
    pub(super) fn marked(sources: &SourceMap, span: Span) -> Option<Place> {
        let Place { file, range } = Place::whole(sources, span)?;
        let text = &sources.file(file).text()[range.clone()];
        let mut kept = &text[..text.floor_char_boundary(REACH)];
        if kept.len() < text.len() || kept.lines().count() > MOST_LINES {
            kept = kept.lines().next().unwrap_or_default();
        }
        Some(Place {
            file,
            range: range.start..range.start + kept.trim_end_matches(['\r', '\n']).len(),
        })
    }

    /// Where the place starts, as people name it.
    pub(super) fn location<'a>(&self, sources: &'a SourceMap) -> Option<Location<'a>> {
        sources.location(sources.file(self.file).span_of_text(self.range.clone()).before())
    }

    /// Whether `next`, which starts no earlier, can share an excerpt with this place.
    pub(super) fn is_near(&self, next: &Place, sources: &SourceMap) -> bool {
        if self.file != next.file || next.range.start > self.range.end + NEAR {
            return false;
        }
        // A `#line` between the two would make the excerpt's line numbers wrong.
        let between = &sources.file(self.file).text()[self.range.start..next.range.start];
        let breaks = between.matches('\n').count() as u32;
        let both = self.location(sources).zip(next.location(sources));
        both.is_some_and(|(a, b)| a.file == b.file && a.line.wrapping_add(breaks) == b.line)
    }
}

/// The lines around some places that are near one another.
pub(super) struct Excerpt<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) first_line: usize,
    /// False if the first line is so long that its start is left out.
    pub(super) starts_line: bool,
    start: usize,
    /// Where the file has a `\r` that the excerpt lacks, from `start`.
    returns: Vec<usize>,
}

impl<'a> Excerpt<'a> {
    /// The lines from the start of `first` to the offset `end`.
    pub(super) fn new(sources: &'a SourceMap, first: &Place, end: usize) -> Excerpt<'a> {
        let text = sources.file(first.file).text();
        let earliest = text.floor_char_boundary(first.range.start.saturating_sub(REACH));
        let before = &text[earliest..first.range.start];
        let start = earliest + before.rfind('\n').map_or(0, |at| at + 1);
        let after = &text[end..text.floor_char_boundary(end + REACH)];
        let end = end + after.find('\n').unwrap_or(after.len());
        let first_line = first.location(sources).map_or(1, |at| at.line as usize);
        let starts_line = start == 0 || text[..start].ends_with('\n');
        let mut text = without_wide_controls(&text[start..end]);
        let returns: Vec<_> = text.match_indices('\r').map(|(at, _)| at).collect();
        if !returns.is_empty() {
            text = text.replace('\r', "").into();
        }
        Excerpt { text, first_line, starts_line, start, returns }
    }

    /// Where `place` lies in the excerpt.
    pub(super) fn range(&self, place: &Place) -> Range<usize> {
        let [start, end] = [place.range.start, place.range.end]
            .map(|offset| offset - self.start)
            .map(|offset| offset - self.returns.partition_point(|&at| at < offset));
        start..end
    }
}

/// The renderer draws ASCII's control characters as pictures. The others become signs that have
/// as many bytes, so that no range moves.
fn without_wide_controls(text: &str) -> Cow<'_, str> {
    let is_wide_control = |c: char| !c.is_ascii() && is_unprintable(c);
    if !text.contains(is_wide_control) {
        return Cow::Borrowed(text);
    }
    let sign = |c: char| if c.len_utf8() == 2 { '¤' } else { char::REPLACEMENT_CHARACTER };
    text.chars().map(|c| if is_wide_control(c) { sign(c) } else { c }).collect()
}
