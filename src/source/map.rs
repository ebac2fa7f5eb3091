//! The map from offsets to files, lines and macro expansions.

use std::sync::{Arc, OnceLock};

use cranelift_entity::{PrimaryMap, entity_impl};

use super::span::{EXPANSION_BASE, Span};

/// Names a file in a [`SourceMap`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

/// Finding a column counts no more bytes than this, however long its line is.
const STRIDE: usize = 1024;

fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u32
}

/// One file's name and text.
#[derive(Clone, Debug)]
pub struct SourceFile {
    name: String,
    text: Arc<String>,
    start: u32,
    is_system: bool,
    line_starts: OnceLock<Vec<u32>>,
    /// How many characters stand before each multiple of [`STRIDE`] bytes.
    characters_before: OnceLock<Vec<u32>>,
    /// In the order of their offsets.
    marks: Vec<LineMark>,
}

/// What `#line` or a line marker says of the text from one line on.
#[derive(Clone, Debug)]
struct LineMark {
    /// Where that line starts, in bytes from the start of the text.
    offset: u32,
    number: u32,
    name: Arc<str>,
    is_system: bool,
}

/// A line as `#line` and line markers name it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PresumedLine<'a> {
    pub(crate) file: &'a str,
    pub(crate) number: u32,
    pub(crate) is_system: bool,
}

impl SourceFile {
    /// The name under which the file was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text, for a lexer to hold while more files are added.
    pub(crate) fn shared_text(&self) -> Arc<String> {
        Arc::clone(&self.text)
    }

    /// The offset of the first byte in the map.
    pub fn start(&self) -> u32 {
        self.start
    }

    /// Whether this is a system header, in which nothing is reported.
    pub fn is_system(&self) -> bool {
        self.is_system
    }

    /// Where each line starts, in bytes from the start of the text.
    pub fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let breaks = memchr::memchr_iter(b'\n', self.text.as_bytes());
            std::iter::once(0).chain(breaks.map(|at| at as u32 + 1)).collect()
        })
    }

    /// The line in which `offset` of the text lies, from 0.
    pub fn line_index(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// How many characters stand between two offsets of the text.
    fn characters_between(&self, start: usize, end: usize) -> Option<u32> {
        let bytes = self.text.as_bytes();
        let between = bytes.get(start..end)?;
        if between.len() <= STRIDE {
            return Some(count_characters(between));
        }
        let table = self.characters_before.get_or_init(|| {
            let sums = bytes.chunks(STRIDE).scan(0, |sum, chunk| {
                *sum += count_characters(chunk);
                Some(*sum)
            });
            std::iter::once(0).chain(sums).collect()
        });
        let before =
            |at: usize| table[at / STRIDE] + count_characters(&bytes[at - at % STRIDE..at]);
        Some(before(end) - before(start))
    }

    fn mark_at(&self, offset: u32) -> Option<&LineMark> {
        self.marks[..self.marks.partition_point(|mark| mark.offset <= offset)].last()
    }

    fn presumed_line(&self, offset: u32) -> PresumedLine<'_> {
        let index = self.line_index(offset) as u32;
        match self.mark_at(offset) {
            Some(mark) => {
                let number = mark.number + (index - self.line_index(mark.offset) as u32);
                PresumedLine { file: &mark.name, number, is_system: mark.is_system }
            }
            None => PresumedLine { file: &self.name, number: index + 1, is_system: self.is_system },
        }
    }
}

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
        self.push_file(name.into(), text.into(), false)
    }

    /// Adds a system header.
    pub(crate) fn add_system_file(
        &mut self,
        name: impl Into<String>,
        text: impl Into<String>,
    ) -> FileId {
        self.push_file(name.into(), text.into(), true)
    }

    fn push_file(&mut self, name: String, text: String, is_system: bool) -> FileId {
        // The gap of one keeps a file's end apart from the next file's start.
        let start = self.files.last().map_or(0, |(_, f)| f.start + f.text.len() as u32) + 1;
        self.files.push(SourceFile {
            name,
            text: Arc::new(text),
            start,
            is_system,
            line_starts: OnceLock::new(),
            characters_before: OnceLock::new(),
            marks: Vec::new(),
        })
    }

    /// Gives a new number, name or standing to the line of `file` that starts at `offset`.
    pub(crate) fn mark_line(
        &mut self,
        file: FileId,
        offset: u32,
        number: Option<u32>,
        name: Option<String>,
        is_system: bool,
    ) {
        let file = &mut self.files[file];
        let offset = offset - file.start;
        let number = number.unwrap_or_else(|| file.presumed_line(offset).number);
        let old_name =
            || file.mark_at(offset).map_or_else(|| file.name[..].into(), |it| it.name.clone());
        let name = name.map_or_else(old_name, Arc::from);
        // A header that is included again has its marks already.
        if file.marks.last().is_none_or(|last| last.offset < offset) {
            file.marks.push(LineMark { offset, number, name, is_system });
        }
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
        let index = files.partition_point(|file| file.start <= start).checked_sub(1)?;
        Some(FileId::from_u32(index as u32))
    }

    /// The text that the user wrote for `span`; empty if it has none.
    pub fn text(&self, span: Span) -> &str {
        let span = self.in_file(span);
        let Some(file) = self.file_of(span).map(|id| self.file(id)) else { return "" };
        let range = (span.start - file.start) as usize..(span.end - file.start) as usize;
        file.text.get(range).unwrap_or("")
    }

    /// The file in which `span` starts, and the offset of that in its text.
    fn position(&self, span: Span) -> Option<(&SourceFile, u32)> {
        let span = self.in_file(span);
        let file = self.file(self.file_of(span)?);
        Some((file, span.start - file.start))
    }

    /// Where `span` starts, with the file and line that `#line` or a line marker gives it.
    pub fn location(&self, span: Span) -> Option<Location<'_>> {
        let (file, offset) = self.position(span)?;
        let line_start = file.line_starts()[file.line_index(offset)];
        let before = file.characters_between(line_start as usize, offset as usize)?;
        let PresumedLine { file, number, .. } = file.presumed_line(offset);
        Some(Location { file, line: number, column: before + 1 })
    }

    /// Whether `span` starts in a system header, or in text that a line marker says came from one.
    pub fn is_system(&self, span: Span) -> bool {
        self.position(span).is_some_and(|(file, offset)| {
            file.mark_at(offset).map_or(file.is_system, |mark| mark.is_system)
        })
    }

    /// The line in which `span` starts.
    pub(crate) fn presumed_line(&self, span: Span) -> Option<PresumedLine<'_>> {
        self.position(span).map(|(file, offset)| file.presumed_line(offset))
    }
}
