//! Nested scopes, with look-up in constant time.
//!
//! Each name points at its innermost binding, which points at the one that it shadows.

use super::{GlobalId, LocalId, Type};
use crate::source::Span;
use crate::syntax::ast::{Ident, Name};

/// What an ordinary name means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binding {
    Local(LocalId),
    /// A global with linkage.
    Linked(GlobalId),
    StaticLocal(GlobalId),
    /// A parameter of a prototype, which later parameters may mention.
    Parameter(Type),
    Typedef(Type),
    Enumerator {
        ty: Type,
        bits: u64,
    },
    /// Its declaration has been reported, and its uses are not.
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<T> {
    pub meaning: T,
    /// The name in its declaration.
    pub span: Span,
    /// 0 at file scope.
    pub depth: u32,
}

#[derive(Debug)]
struct Slot<T> {
    name: Name,
    entry: Entry<T>,
    shadowed: u32,
}

const ABSENT: u32 = u32::MAX;

/// One name space.
#[derive(Debug)]
pub(super) struct Table<T> {
    /// For each name, its slot in `file` and its innermost slot in `blocks`. File scope is kept
    /// apart because a function is declared there while its parameters' scope is open.
    heads: Vec<[u32; 2]>,
    file: Vec<Slot<T>>,
    blocks: Vec<Slot<T>>,
}

impl<T: Copy> Table<T> {
    fn new(names: usize) -> Table<T> {
        Table { heads: vec![[ABSENT; 2]; names], file: Vec::new(), blocks: Vec::new() }
    }

    /// The innermost entry for `name`.
    pub fn get(&self, name: Name) -> Option<Entry<T>> {
        let [file, block] = self.heads[name.index()];
        let slot = self.blocks.get(block as usize).or_else(|| self.file.get(file as usize))?;
        Some(slot.entry)
    }

    /// The entry for `name` in the file's scope, or in the innermost one, which is at `depth`.
    pub fn get_at(&self, name: Name, depth: u32) -> Option<Entry<T>> {
        match depth {
            0 => self.file.get(self.heads[name.index()][0] as usize).map(|slot| slot.entry),
            _ => self.get(name).filter(|entry| entry.depth == depth),
        }
    }

    /// Binds a name in the file's scope, or in the innermost one, which is at `depth`.
    pub fn bind(&mut self, ident: Ident, meaning: T, depth: u32) {
        let slots = if depth == 0 { &mut self.file } else { &mut self.blocks };
        let head = &mut self.heads[ident.name.index()][usize::from(depth > 0)];
        let shadowed = std::mem::replace(head, slots.len() as u32);
        let entry = Entry { meaning, span: ident.span, depth };
        slots.push(Slot { name: ident.name, entry, shadowed });
    }

    /// Every name in scope.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.file.iter().chain(&self.blocks).map(|slot| slot.name)
    }

    fn close(&mut self, depth: u32) {
        while let Some(slot) = self.blocks.pop_if(|slot| slot.entry.depth == depth) {
            self.heads[slot.name.index()][1] = slot.shadowed;
        }
    }
}

#[derive(Debug)]
pub(super) struct Scopes {
    pub ordinary: Table<Binding>,
    /// The tags of structs, unions and enums.
    pub tags: Table<Type>,
    /// 0 at file scope.
    pub depth: u32,
}

impl Scopes {
    /// File scope, for a unit with this many distinct names.
    pub fn new(names: usize) -> Scopes {
        Scopes { ordinary: Table::new(names), tags: Table::new(names), depth: 0 }
    }

    pub fn open(&mut self) {
        self.depth += 1;
    }

    pub fn close(&mut self) {
        self.ordinary.close(self.depth);
        self.tags.close(self.depth);
        self.depth -= 1;
    }

    /// The declaration of `name` in the innermost scope itself.
    pub fn here(&self, name: Name) -> Option<Entry<Binding>> {
        self.ordinary.get_at(name, self.depth)
    }

    pub fn bind(&mut self, ident: Ident, binding: Binding) {
        self.ordinary.bind(ident, binding, self.depth);
    }
}
