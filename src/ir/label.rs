//! The names that dumps give to values, blocks and slots.
//!
//! Indices change at each compaction; labels do not, so a value can be followed from one dump
//! to the next.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A word from which a function's labels are made, such as a variable's name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stem(u32);

impl Stem {
    /// The empty word, which temporaries have.
    pub const NONE: Stem = Stem(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A stem and a number that tells its bearers apart: `sum`, `sum.2`, or `7` for a temporary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Label {
    /// The word.
    pub stem: Stem,
    /// The number, which is not shown if it is zero and there is a word.
    pub number: u32,
}

impl Label {
    /// The number of a label until compaction gives it the next free one.
    pub const UNNUMBERED: u32 = u32::MAX;

    /// A label that compaction will number.
    pub fn fresh(stem: Stem) -> Label {
        Label { stem, number: Label::UNNUMBERED }
    }

    pub(super) fn is_numbered(self) -> bool {
        self.number != Label::UNNUMBERED
    }
}

/// The words of one function.
#[derive(Clone, Debug, Default)]
pub(super) struct Stems(IndexSet<Cow<'static, str>, FxBuildHasher>);

impl Stems {
    pub(super) fn intern<'a>(
        &mut self,
        word: &'a str,
        keep: impl FnOnce(&'a str) -> Cow<'static, str>,
    ) -> Stem {
        if word.is_empty() {
            return Stem::NONE;
        }
        let index = self.0.get_index_of(word).unwrap_or_else(|| self.0.insert_full(keep(word)).0);
        Stem(index as u32 + 1)
    }

    pub(super) fn text(&self, stem: Stem) -> &str {
        stem.index().checked_sub(1).map_or("", |index| &self.0[index])
    }

    /// Numbers the labels that `kept` yields and that have no number yet. Those in `taken`
    /// include removed ones, so that no label changes its bearer between two dumps.
    pub(super) fn number<'a>(
        &self,
        taken: impl Iterator<Item = Label>,
        kept: impl Iterator<Item = &'a mut Label>,
    ) {
        let mut next = vec![0; self.0.len() + 1];
        for label in taken.filter(|label| label.is_numbered()) {
            let next = &mut next[label.stem.index()];
            *next = (*next).max(label.number + 1);
        }
        for label in kept.filter(|label| !label.is_numbered()) {
            let next = &mut next[label.stem.index()];
            label.number = *next;
            *next = next.saturating_add(1);
        }
    }
}
