//! A stretch of source text.

/// Offsets from here on lie in macro expansions; those below lie in files.
pub(super) const EXPANSION_BASE: u32 = 1 << 31;

/// A stretch of text, as two offsets into a [`SourceMap`](super::SourceMap).
///
/// Each end is either in a file or in a macro expansion, independently of the other, so
/// joining two spans needs no look-up. [`SourceMap::in_file`](super::SourceMap::in_file) gives
/// the text that the user wrote.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    PartialOrd,
    Ord,
    serde::Serialize,
    serde::Deserialize,
)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
}

impl Span {
    /// No place at all. No file starts at offset zero.
    pub const NONE: Span = Span { start: 0, end: 0 };

    /// The span from `start` up to `end`.
    pub const fn new(start: u32, end: u32) -> Span {
        Span { start, end }
    }

    /// Whether this is [`Span::NONE`].
    pub fn is_none(self) -> bool {
        self == Span::NONE
    }

    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span::new(self.start, last.end)
    }

    /// The empty span just before this one.
    pub fn before(self) -> Span {
        Span::new(self.start, self.start)
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span::new(self.end, self.end)
    }

    /// Whether either end was written in a macro's body.
    pub fn is_from_macro(self) -> bool {
        (self.start | self.end) >= EXPANSION_BASE
    }
}
