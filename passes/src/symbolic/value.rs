//! What a value of the program is on some paths.

use cranelift_entity::EntityRef;
use minicopt_core::ir::Type;
use minicopt_core::source::Span;
use serde::{Deserialize, Serialize};

use crate::analysis::Range;
use crate::logic::{Constraint, Interval, Relation, Symbol, Term};

/// Wider types count as having this many bits, which leaves room to multiply by a factor.
const MAX_BITS: u32 = 90;

/// A symbolic value: a number, or the address of an object plus an offset in bytes.
///
/// An integer equals its term modulo its type's size, whatever its sign. A float's term is its
/// place in the order of floats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SVal {
    /// The object's address; none in a number.
    pub(crate) base: Symbol,
    /// One more than the index of the member array that the pointer must not leave; else 0.
    pub(crate) window: u32,
    pub(crate) term: Term,
}

impl<T: Into<Term>> From<T> for SVal {
    #[inline]
    fn from(number: T) -> SVal {
        SVal { term: number.into(), ..SVal::default() }
    }
}

impl SVal {
    /// The base of what is unassigned on the paths where its term is zero.
    pub(super) fn unassigned_base() -> Symbol {
        Symbol::new(1)
    }

    pub(super) fn unassigned() -> SVal {
        SVal::address(SVal::unassigned_base())
    }

    /// On which paths the value is unassigned, if on any.
    #[inline]
    pub(super) fn unassigned_if(self) -> Option<Constraint> {
        (self.base == SVal::unassigned_base()).then(|| Relation::Zero.of(self.term))
    }

    #[inline]
    pub(crate) fn address(base: Symbol) -> SVal {
        SVal { base, ..SVal::default() }
    }

    /// The address of the object, if this is a pointer.
    #[inline]
    pub(crate) fn object(self) -> Option<Symbol> {
        (self.base != Symbol::NONE).then_some(self.base)
    }

    /// The number, if it is the same on all paths.
    #[inline]
    pub fn as_constant(self) -> Option<i64> {
        self.term.as_constant().filter(|_| self.base == Symbol::NONE)
    }

    #[inline]
    pub(crate) fn shifted(self, amount: i64) -> Option<SVal> {
        Some(SVal { term: self.term.shifted(amount)?, ..self })
    }

    /// How far this lies above `other`, if that is a constant.
    #[inline]
    pub(crate) fn distance_from(self, other: SVal) -> Option<i64> {
        (self.base == other.base).then(|| self.term.distance_from(other.term))?
    }

    #[inline]
    pub(super) fn unconfined(self) -> SVal {
        SVal { window: 0, ..self }
    }
}

/// A place in the source, perhaps inside a callee.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Location {
    pub span: Span,
    /// The call that leads there from the function at hand, if it lies in another.
    pub call: Span,
}

impl From<Span> for Location {
    fn from(span: Span) -> Location {
        Location { span, call: Span::NONE }
    }
}

/// The values of `ty`, read as signed or as unsigned.
#[inline]
pub(crate) fn values_of(ty: Type, is_signed: bool) -> Interval {
    let count = 1 << ty.bits().min(MAX_BITS);
    let low = if is_signed { -(count / 2) } else { 0 };
    Interval::between(low, low + count - 1)
}

/// The least and greatest member of `range`, if it excludes some values of `ty` at an end.
pub(super) fn interval_of(range: Range, ty: Type) -> Option<Interval> {
    let full = Range::full(ty);
    let says_more = !range.is_empty() && (range.min(), range.max()) != (full.min(), full.max());
    // A range's extremes stand for all that lies beyond them.
    let low = (range.min() != i64::MIN).then(|| range.min().into());
    let high = (range.max() != i64::MAX).then(|| range.max().into());
    (says_more && ty.bits() > 1).then(|| Interval::new(low, high).meet(values_of(ty, true)))
}

/// The signed values of `ty` that are congruent to those of `interval`.
pub(super) fn range_of(interval: Interval, ty: Type) -> Range {
    match (interval.min().try_into(), interval.max().try_into()) {
        (Ok(low), Ok(high)) if interval.is_within(values_of(ty, true)) => Range::between(low, high),
        _ => Range::full(ty),
    }
}
