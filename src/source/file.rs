//! One file: its bytes, its lines, and what `#line` calls them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::lines;
use super::span::Span;
use super::text::Text;

/// Finding a column counts no more bytes than this, however long its line is.
const STRIDE: usize = 1024;

fn count_characters(utf8: &[u8]) -> u32 {
    utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u32
}

/// One file's name and contents.
#[derive(Clone, Debug)]
pub struct SourceFile {
    name: Arc<FileName>,
    bytes: Arc<Vec<u8>>,
    start: u32,
    is_system: bool,
    text: OnceLock<Text>,
    line_starts: OnceLock<Vec<u32>>,
    /// How many characters stand before each multiple of [`STRIDE`] in the text.
    characters_before: OnceLock<Vec<u32>>,
    /// In the order of their offsets.
    marks: Vec<LineMark>,
}

/// A path, which need not be UTF-8, and how messages spell it.
#[derive(Debug)]
struct FileName {
    path: PathBuf,
    text: String,
}

impl FileName {
    fn new(path: PathBuf) -> Arc<FileName> {
        Arc::new(FileName { text: path.to_string_lossy().into_owned(), path })
    }
}

/// What `#line` or a line marker says of the text from one line on.
#[derive(Clone, Debug)]
struct LineMark {
    /// Where that line starts, in bytes from the start of the file.
    offset: u32,
    number: u32,
    name: Arc<FileName>,
    is_system: bool,
}

/// A line as `#line` and line markers name it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PresumedLine<'a> {
    pub(crate) file: &'a str,
    /// The bytes of the file's name.
    pub(crate) path: &'a [u8],
    pub(crate) number: u32,
    pub(crate) is_system: bool,
}

impl SourceFile {
    pub(super) fn new(path: PathBuf, bytes: Vec<u8>, start: u32, is_system: bool) -> SourceFile {
        SourceFile {
            name: FileName::new(path),
            bytes: Arc::new(bytes),
            start,
            is_system,
            text: OnceLock::new(),
            line_starts: OnceLock::new(),
            characters_before: OnceLock::new(),
            marks: Vec::new(),
        }
    }

    /// The name under which the file was given.
    pub fn name(&self) -> &str {
        &self.name.text
    }

    /// That name as a path, which need not be UTF-8.
    pub fn path(&self) -> &Path {
        &self.name.path
    }

    /// The contents, which spans count.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The contents, for a lexer to hold while more files are added.
    pub(crate) fn shared_bytes(&self) -> Arc<Vec<u8>> {
        Arc::clone(&self.bytes)
    }

    /// The contents as text to show. Lines end in `\n` or `\r\n`, and a byte that is not UTF-8 is
    /// the character that Windows-1252 has for it. After such a byte, only
    /// [`text_range`](Self::text_range) tells where a span is.
    pub fn text(&self) -> &str {
        &self.mapped_text().text
    }

    fn mapped_text(&self) -> &Text {
        self.text.get_or_init(|| Text::new(&self.bytes))
    }

    /// Where `span`, which is in this file, lies in [the text](Self::text).
    pub fn text_range(&self, span: Span) -> Range<usize> {
        let at = |offset: u32| self.mapped_text().offset_in_text(offset - self.start);
        at(span.start)..at(span.end)
    }

    /// The span of a `range` of [the text](Self::text).
    pub fn span_of_text(&self, range: Range<usize>) -> Span {
        let at = |offset| self.start + self.mapped_text().offset_in_bytes(offset);
        Span::new(at(range.start), at(range.end))
    }

    /// The offset of the first byte in the map.
    pub fn start(&self) -> u32 {
        self.start
    }

    /// The offset just past the last byte in the map.
    pub fn end(&self) -> u32 {
        self.start + self.bytes.len() as u32
    }

    /// Whether this is a system header, in which nothing is reported.
    pub fn is_system(&self) -> bool {
        self.is_system
    }

    /// Where each line starts, in bytes from the start of the file.
    pub fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| lines::starts(&self.bytes).map(|at| at as u32).collect())
    }

    /// The line in which the byte at `offset` of the file lies, from 0.
    pub fn line_index(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// Where the line `index` lies in [the text](Self::text), without its line break.
    pub fn line_range(&self, index: usize) -> Range<usize> {
        let (starts, text) = (self.line_starts(), self.mapped_text());
        let start = text.offset_in_text(starts[index]);
        let end = starts.get(index + 1).map_or(text.text.len(), |&next| text.offset_in_text(next));
        start..start + text.text[start..end].trim_end_matches(['\r', '\n']).len()
    }

    /// How many characters stand before the byte at `offset` in its line.
    pub(super) fn column_index(&self, offset: u32) -> u32 {
        let line_start = self.line_starts()[self.line_index(offset)];
        let [start, end] = [line_start, offset].map(|at| self.mapped_text().offset_in_text(at));
        let utf8 = self.text().as_bytes();
        if end - start <= STRIDE {
            return count_characters(&utf8[start..end]);
        }
        let table = self.characters_before.get_or_init(|| {
            let sums = utf8.chunks(STRIDE).scan(0, |sum, chunk| {
                *sum += count_characters(chunk);
                Some(*sum)
            });
            std::iter::once(0).chain(sums).collect()
        });
        let before = |at: usize| table[at / STRIDE] + count_characters(&utf8[at - at % STRIDE..at]);
        before(end) - before(start)
    }

    /// Gives a new number, name or standing to the line that starts at `offset`.
    pub(super) fn mark_line(
        &mut self,
        offset: u32,
        number: Option<u32>,
        path: Option<PathBuf>,
        is_system: bool,
    ) {
        let number = number.unwrap_or_else(|| self.presumed_line(offset).number);
        let old_name = || Arc::clone(self.mark_at(offset).map_or(&self.name, |mark| &mark.name));
        let name = path.map_or_else(old_name, FileName::new);
        // A header that is included again has its marks already.
        if self.marks.last().is_none_or(|last| last.offset < offset) {
            self.marks.push(LineMark { offset, number, name, is_system });
        }
    }

    fn mark_at(&self, offset: u32) -> Option<&LineMark> {
        self.marks[..self.marks.partition_point(|mark| mark.offset <= offset)].last()
    }

    pub(super) fn is_system_at(&self, offset: u32) -> bool {
        self.mark_at(offset).map_or(self.is_system, |mark| mark.is_system)
    }

    pub(super) fn presumed_line(&self, offset: u32) -> PresumedLine<'_> {
        let index = self.line_index(offset) as u32;
        let (name, number, is_system) = match self.mark_at(offset) {
            Some(mark) => {
                let number = mark.number + (index - self.line_index(mark.offset) as u32);
                (&mark.name, number, mark.is_system)
            }
            None => (&self.name, index + 1, self.is_system),
        };
        let path = name.path.as_os_str().as_encoded_bytes();
        PresumedLine { file: &name.text, path, number, is_system }
    }
}
