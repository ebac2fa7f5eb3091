//! The map from offsets to files, lines and macro expansions.

use std::path::PathBuf;
use std::sync::OnceLock;

use cranelift_entity::{PrimaryMap, entity_impl};

use super::file::{PresumedLine, SourceFile};
use super::span::{EXPANSION_BASE, Span};

/// Names a file in a [`SourceMap`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

/// One use of a macro. It owns as many offsets as the macro's body has bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expansion {
    /// The macro's name and arguments where it is used, perhaps in another expansion.
    pub call: Span,
    /// The macro's name in its definition.
    pub name: Span,
    /// The macro's body in its definition.
    pub body: Span,
    /// The offset that stands for the start of the body.
    pub start: u32,
}

/// A place as people name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The file's name.
    pub file: &'a str,
    /// The line, from 1.
    pub line: u32,
    /// The column in characters, from 1.
    pub column: u32,
}

/// All the text of one compilation, in one space of offsets.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: PrimaryMap<FileId, SourceFile>,
    expansions: Vec<Expansion>,
    /// The outermost macro calls in ascending order, found on first need.
    outermost_calls: OnceLock<Vec<Span>>,
}

impl SourceMap {
    /// An empty map.
    pub fn new() -> SourceMap {
        SourceMap::default()
    }

    /// Adds a file that the user wrote.
    pub fn add_file(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.add_bytes(name.into(), text.into().into_bytes())
    }

    /// Adds a file that the user wrote, in whatever encoding. [`decode`](super::decode()) gives `bytes`.
    pub fn add_bytes(&mut self, path: impl Into<PathBuf>, bytes: Vec<u8>) -> FileId {
        self.push_file(path.into(), bytes, false)
    }

    /// Adds a system header.
    pub(crate) fn add_system_file(
        &mut self,
        path: impl Into<PathBuf>,
        bytes: impl Into<Vec<u8>>,
    ) -> FileId {
        self.push_file(path.into(), bytes.into(), true)
    }

    fn push_file(&mut self, path: PathBuf, bytes: Vec<u8>, is_system: bool) -> FileId {
        // The gap of one keeps a file's end apart from the next file's start.
        let start = self.files.last().map_or(0, |(_, file)| file.end()) + 1;
        self.files.push(SourceFile::new(path, bytes, start, is_system))
    }

    /// Gives a new number, name or standing to the line of `file` that starts at `offset`.
    pub(crate) fn mark_line(
        &mut self,
        file: FileId,
        offset: u32,
        number: Option<u32>,
        path: Option<PathBuf>,
        is_system: bool,
    ) {
        let file = &mut self.files[file];
        file.mark_line(offset - file.start(), number, path, is_system);
    }

    /// Records a macro's use, and returns the offset that stands for the start of `body` in it.
    pub(crate) fn add_expansion(&mut self, call: Span, name: Span, body: Span) -> u32 {
        let after = |last: &Expansion| last.start + (last.body.end - last.body.start) + 1;
        let start = self.expansions.last().map_or(EXPANSION_BASE, after);
        self.expansions.push(Expansion { call, name, body, start });
        self.outermost_calls.take();
        start
    }

    /// The file with this id.
    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id]
    }

    /// Every file, in the order added.
    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter()
    }

    /// The innermost expansion in which `offset` lies.
    pub(crate) fn expansion_at(&self, offset: u32) -> Option<&Expansion> {
        if offset < EXPANSION_BASE {
            return None;
        }
        let after = self.expansions.partition_point(|expansion| expansion.start <= offset);
        after.checked_sub(1).map(|index| &self.expansions[index])
    }

    /// The text in a file that produced `span`: each end moves out to the outermost macro call.
    pub fn in_file(&self, mut span: Span) -> Span {
        while let Some(expansion) = self.expansion_at(span.start) {
            span.start = expansion.call.start;
        }
        while let Some(expansion) = self.expansion_at(span.end) {
            span.end = expansion.call.end;
        }
        Span::new(span.start, span.end.max(span.start))
    }

    /// Whether all of `span` lies in one use of a macro: in its body or in its arguments.
    pub fn is_in_macro(&self, span: Span) -> bool {
        let calls = self.outermost_calls.get_or_init(|| {
            let calls = self.expansions.iter().map(|expansion| expansion.call);
            let mut calls: Vec<_> = calls.filter(|call| !call.is_from_macro()).collect();
            calls.sort_by_key(|call| call.start);
            calls.dedup_by(|inner, outer| inner.end <= outer.end);
            calls
        });
        let span = self.in_file(span);
        let earlier = &calls[..calls.partition_point(|call| call.start <= span.start)];
        earlier.last().is_some_and(|call| span.end <= call.end)
    }

    /// The file in which `span` starts.
    pub fn file_of(&self, span: Span) -> Option<FileId> {
        let start = self.in_file(span).start;
        let files = self.files.as_values_slice();
        let index = files.partition_point(|file| file.start() <= start).checked_sub(1)?;
        Some(FileId::from_u32(index as u32))
    }

    /// The text that the user wrote for `span`; empty if it has none.
    pub fn text(&self, span: Span) -> &str {
        let span = self.in_file(span);
        let file = self.file_of(span).map(|id| self.file(id)).filter(|file| span.end <= file.end());
        file.map_or("", |file| &file.text()[file.text_range(span)])
    }

    /// The file in which `span` starts, and the offset of that in its bytes.
    fn position(&self, span: Span) -> Option<(&SourceFile, u32)> {
        let span = self.in_file(span);
        let file = self.file(self.file_of(span)?);
        Some((file, span.start - file.start()))
    }

    /// Where `span` starts, with the file and line that `#line` or a line marker gives it.
    pub fn location(&self, span: Span) -> Option<Location<'_>> {
        let (file, offset) =
            self.position(span).filter(|(file, at)| *at as usize <= file.bytes().len())?;
        let column = file.column_index(offset) + 1;
        let PresumedLine { file, number, .. } = file.presumed_line(offset);
        Some(Location { file, line: number, column })
    }

    /// Whether `span` starts in a system header, or in text that a line marker says came from one.
    pub fn is_system(&self, span: Span) -> bool {
        self.position(span).is_some_and(|(file, offset)| file.is_system_at(offset))
    }

    /// The line in which `span` starts.
    pub(crate) fn presumed_line(&self, span: Span) -> Option<PresumedLine<'_>> {
        self.position(span).map(|(file, offset)| file.presumed_line(offset))
    }
}
