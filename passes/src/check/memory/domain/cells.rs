//! What is known of the contents of memory. Whatever no cell covers may hold anything.

use minicopt_core::ir::{GlobalId, Type};

use super::{Atom, Atoms, Linear, Place, State};

/// The oldest cell gives way when there are more than this.
const MAX_CELLS: usize = 48;

/// What some bytes hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// One value.
    Scalar(Linear, Type),
    /// This byte, over and over.
    Repeated(u8),
    /// What a global holds at the start, from this offset on.
    Initial(GlobalId, i64),
    /// A string of this length, and its terminator.
    Text(Linear),
}

/// Some bytes whose contents are known. Cells may overlap, and then all of them are true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub at: Linear,
    pub size: i64,
    pub content: Content,
    /// What wrote them; nowhere if they were only read.
    pub written: Place,
}

impl Cell {
    /// The size of a cell whose end is not known.
    pub(crate) const ENDLESS: i64 = 1 << 60;

    /// The pointer that it holds.
    pub(crate) fn pointer(&self) -> Option<Linear> {
        match self.content {
            Content::Scalar(value, Type::Ptr) => Some(value),
            _ => None,
        }
    }

    /// The part from byte `start` to byte `end`, if its contents can be cut there.
    fn part(&self, start: i64, end: i64) -> Option<Cell> {
        let (start, end) = (start.max(0), end.min(self.size));
        let content = match self.content {
            _ if start >= end => return None,
            whole if (start, end) == (0, self.size) => whole,
            Content::Scalar(..) | Content::Text(_) => return None,
            Content::Initial(global, offset) => {
                Content::Initial(global, offset.checked_add(start)?)
            }
            repeated => repeated,
        };
        Some(Cell { at: self.at.offset(start)?, size: end - start, content, ..*self })
    }
}

impl State {
    /// The newest cell that has all the `size` bytes at `at`, and how far into it they start.
    pub(crate) fn cell_with(&self, at: &Linear, size: i64) -> Option<(&Cell, i64)> {
        self.cells.iter().rev().find_map(|cell| {
            let skipped = at.distance_from(&cell.at)?;
            let is_inside = skipped >= 0 && skipped <= cell.size - size;
            (is_inside && !matches!(cell.content, Content::Text(_))).then_some((cell, skipped))
        })
    }

    /// The length of the string at `at`, if a cell states it.
    pub(crate) fn text_at(&self, at: &Linear) -> Option<Linear> {
        self.cells.iter().rev().find_map(|cell| {
            let Content::Text(length) = cell.content else { return None };
            let skipped = at.distance_from(&cell.at)?;
            let is_inside = (0..=length.as_constant().unwrap_or(0)).contains(&skipped);
            length.offset(skipped.checked_neg()?).filter(|_| is_inside)
        })
    }

    /// The cell at the same bytes as `other`, if there is one. `hint` is where to look first.
    pub(super) fn cell_like(&self, other: &Cell, hint: usize) -> Option<&Cell> {
        let is_like = |cell: &&Cell| cell.at == other.at && cell.size == other.size;
        self.cells.get(hint).filter(is_like).or_else(|| self.cells.iter().rev().find(is_like))
    }

    /// Adds a cell. If it was written, what was there must have been forgotten.
    pub(crate) fn remember(&mut self, cell: Cell) {
        if self.cells.len() >= MAX_CELLS {
            let oldest = self.cells.iter().position(|it| it.pointer().is_none());
            self.cells.remove(oldest.unwrap_or(0));
        }
        self.cells.push(cell);
    }

    /// Forgets what a write of `size` bytes at `at` may change; without a size, it may reach
    /// anywhere in the object. As in C, a store of `ty` leaves other objects' other types alone.
    pub(crate) fn forget(
        &mut self,
        atoms: &Atoms,
        at: &Linear,
        size: Option<i64>,
        ty: Option<Type>,
    ) {
        let Some(base) = at.base() else { return self.forget_exposed(atoms, |_| false) };
        let (facts, mut remnants) = (&self.facts, Vec::new());
        self.cells.retain(|cell| {
            let Some(own) = cell.at.base() else { return false };
            if own != base {
                let is_other_type = matches!((cell.content, ty), (Content::Scalar(_, own), Some(ty))
                    if own != ty && own != Type::I8 && ty != Type::I8);
                return is_other_type || !atoms.may_alias(own, base);
            }
            let Some(size) = size else { return false };
            if let Some(start) = at.distance_from(&cell.at) {
                let end = start.saturating_add(size);
                let is_apart = end <= 0 || start >= cell.size;
                if !is_apart {
                    remnants
                        .extend(cell.part(0, start).into_iter().chain(cell.part(end, i64::MAX)));
                }
                return is_apart;
            }
            at.minus(cell.at).is_some_and(|start| {
                let start = facts.bounds(atoms, &start);
                start.high <= (-size).into() || start.low >= cell.size.into()
            })
        });
        remnants.into_iter().for_each(|cell| self.remember(cell));
    }

    /// Forgets all that unknown code could change, but for the cells that `is_spared` picks.
    pub(crate) fn forget_exposed(&mut self, atoms: &Atoms, is_spared: impl Fn(&Cell) -> bool) {
        let is_private = |cell: &Cell| cell.at.base().is_some_and(|it| !atoms.is_exposed(it));
        self.cells.retain(|cell| is_private(cell) || is_spared(cell));
    }

    pub(crate) fn forget_object(&mut self, address: Atom) {
        self.cells.retain(|cell| cell.at.base() != Some(address));
    }

    /// The cells within the `size` bytes at `source`, as they would be if copied to `target`.
    pub(crate) fn copies(&self, source: &Linear, target: &Linear, size: i64) -> Vec<Cell> {
        let copy = |cell: &Cell| {
            let start = source.distance_from(&cell.at)?;
            let part = cell.part(start, start.saturating_add(size))?;
            Some(Cell { at: target.offset(part.at.distance_from(source)?)?, ..part })
        };
        self.cells.iter().filter_map(copy).collect()
    }
}
