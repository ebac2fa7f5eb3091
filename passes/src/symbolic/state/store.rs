//! What is known of the contents of memory. Whatever no cell covers may hold anything.

use minicopt_core::ir::{GlobalId, Type};
use serde::{Deserialize, Serialize};

use crate::logic::{Facts, Symbol, Term};
use crate::symbolic::symbols::{Storage, Symbols};
use crate::symbolic::value::{Location, SVal};

/// The oldest entry gives way when there are more than this.
const MAX_CELLS: usize = 40;
const MAX_LAST_SEEN: usize = 24;

/// What some bytes hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Content {
    /// One value.
    Scalar(SVal, Type),
    /// This byte, over and over.
    Repeated(u8),
    /// What a global holds when the program starts, from this offset on.
    Initializer(GlobalId, i64),
    /// What memory held at this address when the function was entered.
    Inherited(SVal),
    /// A string of this length, and its terminator.
    Text(Term),
}

impl Content {
    /// The same with other values in it, if `map` has one for each.
    pub(in crate::symbolic) fn map(
        self,
        mut map: impl FnMut(SVal) -> Option<SVal>,
    ) -> Option<Content> {
        Some(match self {
            Content::Scalar(value, ty) => Content::Scalar(map(value)?, ty),
            Content::Inherited(source) => Content::Inherited(map(source)?),
            Content::Text(length) => Content::Text(map(length.into())?.term),
            Content::Repeated(_) | Content::Initializer(..) => self,
        })
    }
}

/// Some bytes whose contents are known. Cells may overlap, and then all of them are true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Cell {
    pub at: SVal,
    pub size: i64,
    pub content: Content,
    /// What wrote them; none if they were only read.
    pub written: Option<Location>,
}

impl Cell {
    /// The size of a cell whose end is not known.
    pub const ENDLESS: i64 = 1 << 60;

    /// The pointer that it holds.
    pub fn pointer(&self) -> Option<SVal> {
        if let Content::Scalar(value, Type::Ptr) = self.content { Some(value) } else { None }
    }

    /// Whether the function has written it, where its caller can see that.
    pub(in crate::symbolic) fn is_effect(&self, symbols: &Symbols) -> bool {
        self.written.is_some()
            && !matches!(symbols.storage(self.at.base), Storage::Stack | Storage::Heap)
    }

    /// The part from byte `start` to byte `end`, if its contents can be cut there.
    fn part(&self, start: i64, end: i64) -> Option<Cell> {
        let (start, end) = (start.max(0), end.min(self.size));
        let content = match self.content {
            _ if start >= end => return None,
            whole if (start, end) == (0, self.size) => whole,
            Content::Scalar(..) | Content::Text(_) => return None,
            Content::Initializer(id, offset) => {
                Content::Initializer(id, offset.checked_add(start)?)
            }
            Content::Inherited(source) => Content::Inherited(source.shifted(start)?),
            repeated @ Content::Repeated(_) => repeated,
        };
        Some(Cell { at: self.at.shifted(start)?, size: end - start, content, ..*self })
    }
}

/// A scalar as it was last read or written, by the canonical form of its address.
type LastSeen = (SVal, Type, SVal);

/// Whether a write of `size` bytes at the offset `start` is presumed to spare a `scalar` of the
/// same object. An index is presumed not to be negative.
pub(in crate::symbolic) fn is_presumed_apart(
    (scalar, ty): (Term, Type),
    start: Term,
    size: Option<i64>,
) -> bool {
    let width = ty.bytes() as i64;
    match start.distance_from(scalar) {
        Some(gap) => size.is_some_and(|size| gap <= -size || gap >= width),
        None => {
            size.is_some()
                && start.factor > 0
                && scalar.as_constant().is_some_and(|it| it <= start.offset.saturating_sub(width))
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::symbolic) struct Store {
    pub cells: Vec<Cell>,
    /// Unlike a cell, one of these outlasts unknown code and writes through other pointers.
    pub(super) last_seen: Vec<LastSeen>,
    /// Whether memory that the caller can see may have changed otherwise than the cells say.
    pub is_clobbered: bool,
    /// Whether the function itself has written such memory.
    pub has_effects: bool,
}

impl Store {
    pub fn unknown() -> Store {
        Store { is_clobbered: true, has_effects: true, ..Store::default() }
    }

    /// The newest cell that has all the `size` bytes at `at`, and how far into it they start.
    #[inline]
    pub fn cell_with(&self, at: SVal, size: i64) -> Option<(&Cell, i64)> {
        self.cells.iter().rev().find_map(|cell| {
            let skipped = at.distance_from(cell.at)?;
            let is_inside = skipped >= 0 && skipped <= cell.size - size;
            (is_inside && !matches!(cell.content, Content::Text(_))).then_some((cell, skipped))
        })
    }

    /// Whether the `size` bytes at `at` still hold what they did on entry. Different pointers that
    /// come from the caller are taken to lead to different objects.
    pub fn is_untouched(&self, symbols: &Symbols, at: SVal, size: i64) -> bool {
        let may_overlap = |cell: &Cell| {
            let overlaps = |start| start < cell.size && -size < start;
            cell.at.base == at.base && at.distance_from(cell.at).is_none_or(overlaps)
        };
        !self.is_clobbered
            && symbols.is_input(at)
            && !self.cells.iter().any(|cell| cell.written.is_some() && may_overlap(cell))
    }

    /// The length of the string at `at`, if a cell states it.
    pub fn text_at(&self, at: SVal) -> Option<Term> {
        self.cells.iter().rev().find_map(|cell| {
            let Content::Text(length) = cell.content else { return None };
            let skipped = at.distance_from(cell.at)?;
            let is_inside = (0..=length.as_constant().unwrap_or(0)).contains(&skipped);
            length.shifted(skipped.checked_neg()?).filter(|_| is_inside)
        })
    }

    /// The cell at the same bytes as `other`, if there is one. `hint` is where to look first.
    #[inline]
    pub fn cell_like(&self, other: &Cell, hint: usize) -> Option<&Cell> {
        let is_like = |cell: &&Cell| cell.at == other.at && cell.size == other.size;
        self.cells.get(hint).filter(is_like).or_else(|| self.cells.iter().rev().find(is_like))
    }

    /// Adds a cell. If it was written, what was there must have been forgotten.
    pub fn remember(&mut self, symbols: &Symbols, cell: Cell) {
        if self.cells.len() >= MAX_CELLS {
            let oldest = self.cells.iter().position(|it| it.pointer().is_none());
            self.is_clobbered |= self.cells.remove(oldest.unwrap_or(0)).is_effect(symbols);
        }
        self.has_effects |= cell.is_effect(symbols);
        self.cells.push(Cell { at: cell.at.unconfined(), ..cell });
    }

    /// The `ty` at `at` as it was last seen.
    pub fn last_seen(&self, symbols: &Symbols, at: SVal, ty: Type) -> Option<SVal> {
        let at = symbols.canonical(at);
        self.last_seen.iter().rev().find(|it| it.0 == at && it.1 == ty).map(|it| it.2)
    }

    pub fn note_seen(&mut self, symbols: &Symbols, at: SVal, ty: Type, value: SVal) {
        if self.last_seen.len() >= MAX_LAST_SEEN {
            self.last_seen.remove(0);
        }
        self.last_seen.push((symbols.canonical(at), ty, symbols.canonical(value)));
    }

    /// Forgets what a write of `size` bytes at `at` may change; without a size, it may reach
    /// anywhere in the object. As in C, a store of `ty` leaves other objects' other types alone.
    pub fn forget(
        &mut self,
        (symbols, facts): (&Symbols, &Facts),
        at: SVal,
        size: Option<i64>,
        ty: Option<Type>,
    ) {
        let canonical = symbols.canonical(at);
        self.last_seen.retain(|&(seen, ty, _)| {
            seen.base != canonical.base || is_presumed_apart((seen.term, ty), canonical.term, size)
        });
        let mut remnants = Vec::new();
        self.cells.retain(|cell| {
            let is_apart = match (size, at.distance_from(cell.at)) {
                _ if cell.at.base != at.base => {
                    matches!((cell.content, ty), (Content::Scalar(_, own), Some(ty))
                        if own != ty && own != Type::I8 && ty != Type::I8)
                        || !symbols.may_alias(cell.at.base, at.base)
                }
                (None, _) => false,
                (Some(size), Some(start)) => {
                    let end = start.saturating_add(size);
                    if end > 0 && start < cell.size {
                        remnants.extend(
                            cell.part(0, start).into_iter().chain(cell.part(end, i64::MAX)),
                        );
                    }
                    if start <= 0 && end >= cell.size {
                        return false;
                    }
                    end <= 0 || start >= cell.size
                }
                (Some(size), None) => {
                    let [own, other] =
                        [at, cell.at].map(|it| facts.bounds(&symbols.terms, it.term));
                    let start = own.plus(other.scaled(-1));
                    start.max() <= (-size).into() || start.min() >= cell.size.into()
                }
            };
            self.is_clobbered |= !is_apart && cell.is_effect(symbols);
            is_apart
        });
        remnants.into_iter().for_each(|cell| self.remember(symbols, cell));
    }

    /// Notes that the bytes at `at`, which have been forgotten, get contents that no cell states.
    pub fn note_unknown_write(&mut self, symbols: &Symbols, at: SVal) {
        let is_visible = !matches!(symbols.storage(at.base), Storage::Stack | Storage::Heap);
        self.is_clobbered |= is_visible;
        self.has_effects |= is_visible;
    }

    /// Forgets all that unknown code could change, but for the cells that `is_spared` picks.
    pub fn forget_exposed(&mut self, symbols: &Symbols, is_spared: impl Fn(&Cell) -> bool) {
        self.is_clobbered = true;
        self.cells.retain(|cell| !symbols.is_exposed(cell.at.base) || is_spared(cell));
    }

    pub fn forget_object(&mut self, address: Symbol) {
        self.cells.retain(|cell| cell.at.base != address);
        self.last_seen.retain(|seen| seen.0.base != address);
    }

    /// The cells within the `size` bytes at `source`, as they would be if copied to `target`.
    pub fn copies(&self, source: SVal, target: SVal, size: i64) -> Vec<Cell> {
        let copy = |cell: &Cell| {
            let start = source.distance_from(cell.at)?;
            let part = cell.part(start, start.saturating_add(size))?;
            Some(Cell { at: target.shifted(part.at.distance_from(source)?)?, ..part })
        };
        self.cells.iter().filter_map(copy).collect()
    }
}
