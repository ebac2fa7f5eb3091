//! Intervals of mathematical integers.
//!
//! A `Range` wraps around with its type. These do not, so sums of them can be compared.

use minicopt_core::ir::Type;

use crate::analysis::Range;

/// Wider types count as having this many bits, which leaves room to multiply by a factor.
const MAX_BITS: u32 = 90;

/// The integers from `low` to `high`, inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub low: i128,
    pub high: i128,
}

impl Bounds {
    pub(crate) const ANY: Bounds = Bounds::new(-(1 << MAX_BITS), 1 << MAX_BITS);
    pub(crate) const EMPTY: Bounds = Bounds::new(Bounds::ANY.high, Bounds::ANY.low);

    pub(crate) const fn new(low: i128, high: i128) -> Bounds {
        Bounds { low, high }
    }

    pub(crate) const fn exactly(number: i128) -> Bounds {
        Bounds::new(number, number)
    }

    /// The values of `ty`, read as signed or as unsigned.
    #[inline]
    pub(crate) fn of_type(ty: Type, is_signed: bool) -> Bounds {
        let count = 1 << ty.bits().min(MAX_BITS);
        let low = if is_signed { -(count / 2) } else { 0 };
        Bounds::new(low, low + count - 1)
    }

    /// The least and greatest member of `range`, if it excludes some values of `ty` at an end.
    pub(crate) fn of_range(range: Range, ty: Type) -> Option<Bounds> {
        let full = Range::full(ty);
        let says_more = !range.is_empty() && (range.min(), range.max()) != (full.min(), full.max());
        // A range's extremes stand for all that lies beyond them.
        let low = if range.min() == i64::MIN { i128::MIN } else { range.min().into() };
        let high = if range.max() == i64::MAX { i128::MAX } else { range.max().into() };
        (says_more && ty.bits() > 1).then(|| Bounds::new(low, high).meet(Bounds::of_type(ty, true)))
    }

    /// The signed values of `ty` that are congruent to these.
    pub(crate) fn to_range(self, ty: Type) -> Range {
        match (i64::try_from(self.low), i64::try_from(self.high)) {
            (Ok(low), Ok(high)) if self.is_within(Bounds::of_type(ty, true)) => {
                Range::between(low, high)
            }
            _ => Range::full(ty),
        }
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    #[inline]
    pub(crate) fn as_constant(self) -> Option<i64> {
        (self.low == self.high).then(|| self.low.try_into().ok())?
    }

    #[inline]
    pub(crate) fn contains(self, number: i128) -> bool {
        self.low <= number && number <= self.high
    }

    #[inline]
    pub(crate) fn is_within(self, other: Bounds) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    #[inline]
    pub(crate) fn meet(self, other: Bounds) -> Bounds {
        Bounds::new(self.low.max(other.low), self.high.min(other.high))
    }

    #[inline]
    pub(crate) fn join(self, other: Bounds) -> Bounds {
        Bounds::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// All sums of a member and `factor` times a member of `other`, which lies within `ANY`.
    #[inline]
    pub(crate) fn plus_times(self, factor: i32, other: Bounds) -> Bounds {
        let (a, b) = (other.low * i128::from(factor), other.high * i128::from(factor));
        Bounds::new(self.low + a.min(b), self.high + a.max(b))
    }
}
