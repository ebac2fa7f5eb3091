//! Source bytes as text for people, in messages, columns and pages. Nothing compiled comes from it.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

use super::lines;

/// The first character of `bytes` and its length. A byte that is not UTF-8 stands for the
/// character that it is in Windows-1252.
pub(crate) fn first_character(bytes: &[u8]) -> Option<(char, usize)> {
    match bstr::decode_utf8(bytes) {
        (Some(character), len) => Some((character, len)),
        (None, _) => {
            let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes.get(..1)?);
            Some((text.chars().next()?, 1))
        }
    }
}

/// The characters of `bytes`.
pub(crate) fn characters(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| Text::widen(bytes).text.into(), Cow::Borrowed)
}

/// The text of a file that holds `source`, as [`SourceFile::text`](super::SourceFile::text) gives it.
pub fn to_text(source: &[u8]) -> Cow<'_, str> {
    let text = characters(lines::before_end_mark(source));
    if has_lone_cr(text.as_bytes()) { Text::new(source).text.into() } else { text }
}

fn has_lone_cr(bytes: &[u8]) -> bool {
    memchr::memchr_iter(b'\r', bytes).any(|at| lines::break_len(&bytes[at..]) == 1)
}

/// The text of a file, and how its offsets differ from those of the bytes.
#[derive(Clone, Debug)]
pub(super) struct Text {
    pub(super) text: String,
    /// Just past each byte that is not UTF-8, the offset in the bytes and that in the text.
    shifts: Vec<(u32, u32)>,
}

impl Text {
    pub(super) fn new(source: &[u8]) -> Text {
        let Text { mut text, shifts } = Text::widen(lines::before_end_mark(source));
        if has_lone_cr(text.as_bytes()) {
            let pieces: Vec<_> = text.split("\r\n").map(|it| it.replace('\r', "\n")).collect();
            text = pieces.join("\r\n");
        }
        Text { text, shifts }
    }

    fn widen(bytes: &[u8]) -> Text {
        if let Ok(text) = str::from_utf8(bytes) {
            return Text { text: text.to_owned(), shifts: Vec::new() };
        }
        let (mut text, mut shifts, mut at) = (String::new(), Vec::new(), 0);
        while let Some((character, len)) = first_character(&bytes[at..]) {
            text.push(character);
            at += len;
            if len != character.len_utf8() {
                shifts.push((at as u32, text.len() as u32));
            }
        }
        Text { text, shifts }
    }

    /// Where the character of the byte at `offset` starts in the text, or else the text's end.
    pub(super) fn offset_in_text(&self, offset: u32) -> usize {
        let earlier = &self.shifts[..self.shifts.partition_point(|shift| shift.0 <= offset)];
        let &(in_bytes, in_text) = earlier.last().unwrap_or(&(0, 0));
        self.text.floor_char_boundary((offset - in_bytes) as usize + in_text as usize)
    }

    /// Where the character at `offset` of the text starts in the bytes.
    pub(super) fn offset_in_bytes(&self, offset: usize) -> u32 {
        let offset = offset as u32;
        let earlier = &self.shifts[..self.shifts.partition_point(|shift| shift.1 <= offset)];
        let &(in_bytes, in_text) = earlier.last().unwrap_or(&(0, 0));
        offset - in_text + in_bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_follow_the_characters() {
        let source = b"a\xe9\x92\xc3\xa9\rb\r\n\x1a";
        let text = Text::new(source);
        assert_eq!([&text.text[..], &to_text(source)], ["aé’é\nb\r\n"; 2]);
        for (in_bytes, in_text) in [(0, 0), (1, 1), (2, 3), (3, 6), (5, 8), (9, 12)] {
            assert_eq!(text.offset_in_text(in_bytes), in_text);
            assert_eq!(text.offset_in_bytes(in_text), in_bytes);
        }
        assert_eq!([4, 10].map(|offset| text.offset_in_text(offset)), [6, 12]);
    }
}
