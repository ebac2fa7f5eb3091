//! Places as the client counts them.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// A line and a column, both from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Position {
    pub(super) line: usize,
    pub(super) character: usize,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Encoding {
    #[serde(rename = "utf-8")]
    Bytes,
    #[serde(rename = "utf-16")]
    Utf16Units,
    #[serde(rename = "utf-32")]
    Characters,
}

impl Encoding {
    /// The first that the client offers, or the protocol's default.
    pub(super) fn wanted_by(capabilities: &Value) -> Encoding {
        let offered = capabilities["general"]["positionEncodings"].as_array().into_iter().flatten();
        offered
            .filter_map(|name| Encoding::deserialize(name).ok())
            .next()
            .unwrap_or(Encoding::Utf16Units)
    }

    fn width(self, character: char) -> usize {
        match self {
            Encoding::Bytes => character.len_utf8(),
            Encoding::Utf16Units => character.len_utf16(),
            Encoding::Characters => 1,
        }
    }
}

/// Converts between positions and offsets in one text, whose lines end in `\n` or `\r\n`.
pub(super) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
    encoding: Encoding,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: &'a str, encoding: Encoding) -> Lines<'a> {
        let starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
        Lines { text, starts: starts.collect(), encoding }
    }

    pub(super) fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.text[self.starts[line]..self.text.floor_char_boundary(offset)];
        Position { line, character: before.chars().map(|it| self.encoding.width(it)).sum() }
    }

    pub(super) fn range(&self, offsets: Range<usize>) -> Value {
        json!({"start": self.position(offsets.start), "end": self.position(offsets.end)})
    }

    /// The offset of `position`, or of the end of a line or text that is too short for it.
    pub(super) fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line) else { return self.text.len() };
        let mut column = 0;
        let is_there = |character| {
            column += self.encoding.width(character);
            matches!(character, '\r' | '\n') || column > position.character
        };
        self.text[start..].find(is_there).map_or(self.text.len(), |length| start + length)
    }
}
