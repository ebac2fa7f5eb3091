//! Interned names.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

/// An interned word or literal. Names are numbered densely from zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(pub(super) u32);

impl Name {
    /// The name's number, below [`Names::count`], for use in a table.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The text of every [`Name`].
#[derive(Debug, Default)]
pub struct Names<'a> {
    texts: Vec<&'a str>,
    by_text: FxHashMap<&'a [u8], Name>,
}

impl<'a> Names<'a> {
    /// The text of `name`.
    pub fn text(&self, name: Name) -> &'a str {
        self.texts[name.index()]
    }

    /// The name with this text, if the source has it anywhere.
    pub fn get(&self, text: &str) -> Option<Name> {
        self.by_text.get(text.as_bytes()).copied()
    }

    /// How many names there are.
    pub fn count(&self) -> usize {
        self.texts.len()
    }

    #[inline]
    pub(super) fn intern(&mut self, arena: &'a Bump, text: &str) -> Name {
        self.get(text).unwrap_or_else(|| self.add(arena.alloc_str(text)))
    }

    pub(super) fn add(&mut self, text: &'a str) -> Name {
        let name = Name(self.texts.len() as u32);
        self.texts.push(text);
        self.by_text.insert(text.as_bytes(), name);
        name
    }
}
