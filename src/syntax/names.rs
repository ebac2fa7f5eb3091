//! Interned names.

use std::borrow::Cow;
use std::ops::Range;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::token::{Flags, Token, WORDS};
use crate::source::characters;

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
    /// The bytes of the names that are not UTF-8, and so differ from their text.
    not_utf8: FxHashMap<Name, &'a [u8]>,
    by_bytes: FxHashMap<&'a [u8], Name>,
}

impl<'a> Names<'a> {
    /// The text of `name`.
    pub fn text(&self, name: Name) -> &'a str {
        self.texts[name.index()]
    }

    /// The name with this text, if the source has it anywhere.
    pub fn get(&self, text: &str) -> Option<Name> {
        self.by_bytes.get(text.as_bytes()).copied()
    }

    /// How many names there are.
    pub fn count(&self) -> usize {
        self.texts.len()
    }

    fn add(&mut self, text: &'a str, bytes: &'a [u8]) -> Name {
        let name = Name(self.texts.len() as u32);
        self.texts.push(text);
        self.by_bytes.insert(bytes, name);
        name
    }
}

const RECENT: usize = 1024;

/// [`Names`] while they are still being added.
pub(super) struct Interner<'a> {
    pub(super) arena: &'a Bump,
    pub(super) names: Names<'a>,
    /// Short names that were seen lately, each with its bytes as one number.
    recent: Box<[(u64, Name); RECENT]>,
}

impl<'a> Interner<'a> {
    /// An interner that knows every keyword.
    pub(super) fn new(arena: &'a Bump) -> Interner<'a> {
        let mut names = Names::default();
        names.by_bytes.reserve(2 * WORDS.len());
        for (word, _) in WORDS {
            names.add(word, word.as_bytes());
        }
        Interner { arena, names, recent: Box::new([(0, Name::default()); RECENT]) }
    }

    /// Interns a part of `file` that is not empty and has no zero byte.
    #[inline(always)]
    pub(super) fn intern_within(&mut self, file: &[u8], part: Range<usize>) -> Name {
        let Some(&bytes) = file[part.start..].first_chunk().filter(|_| part.len() <= 8) else {
            return self.intern(&file[part]);
        };
        let key = u64::from_le_bytes(bytes) << (64 - 8 * part.len());
        let hash = (key ^ key >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = (hash >> (64 - RECENT.ilog2())) as usize;
        if self.recent[slot].0 != key {
            self.recent[slot] = (key, self.intern(&file[part]));
        }
        self.recent[slot].1
    }

    pub(super) fn intern(&mut self, spelling: &(impl AsRef<[u8]> + ?Sized)) -> Name {
        self.intern_bytes(spelling.as_ref())
    }

    #[inline(never)]
    fn intern_bytes(&mut self, bytes: &[u8]) -> Name {
        if let Some(&name) = self.names.by_bytes.get(bytes) {
            return name;
        }
        match characters(bytes) {
            Cow::Borrowed(text) => {
                let text = &*self.arena.alloc_str(text);
                self.names.add(text, text.as_bytes())
            }
            Cow::Owned(text) => {
                let bytes = &*self.arena.alloc_slice_copy(bytes);
                let name = self.names.add(self.arena.alloc_str(&text), bytes);
                self.names.not_utf8.insert(name, bytes);
                name
            }
        }
    }

    pub(super) fn text(&self, name: Name) -> &'a str {
        self.names.text(name)
    }

    /// The bytes of a token, of which literals and further tokens are made.
    pub(super) fn bytes(&self, token: Token) -> &'a [u8] {
        let not_utf8 = self.names.not_utf8.get(&token.name);
        not_utf8
            .filter(|_| token.kind.punctuation().is_none())
            .copied()
            .unwrap_or_else(|| self.spelling(token).as_bytes())
    }

    /// The text of a token, to compare or to show.
    pub(super) fn spelling(&self, token: Token) -> &'a str {
        token
            .kind
            .punctuation()
            .filter(|_| !token.flags.contains(Flags::UNUSUAL))
            .unwrap_or_else(|| self.text(token.name))
    }
}
