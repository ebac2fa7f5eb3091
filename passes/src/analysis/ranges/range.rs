//! The lattice of ranges: an interval with at most one gap, and known bits.

use std::fmt;

use minicopt_core::ir::Type;

/// A set of integers, read as signed. Pointers count as 64-bit integers, and a true `i1` is -1.
///
/// For types wider than 64 bits, `i64::MIN` and `i64::MAX` stand for themselves and all that lies
/// beyond, so a range holds for unbounded integers too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    low: i64,
    high: i64,
    /// The first and last of the excluded values, which lie strictly between the ends.
    gap: (i64, i64),
    bits: KnownBits,
}

const NO_GAP: (i64, i64) = (1, 0);

/// The bits that all members of a set share, after sign extension or truncation to 64 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct KnownBits {
    pub(super) zeros: u64,
    pub(super) ones: u64,
}

impl KnownBits {
    const NONE: KnownBits = KnownBits { zeros: 0, ones: 0 };

    /// The bits of `pattern` under `mask`.
    pub(super) const fn masked(pattern: u64, mask: u64) -> KnownBits {
        KnownBits { zeros: !pattern & mask, ones: pattern & mask }
    }

    /// How many of the lowest bits are known.
    pub(super) fn trailing(self) -> u32 {
        (self.zeros | self.ones).trailing_ones()
    }

    fn allows(self, number: i64) -> bool {
        number as u64 & self.zeros == 0 && !number as u64 & self.ones == 0
    }

    fn and_also(self, other: KnownBits) -> KnownBits {
        KnownBits { zeros: self.zeros | other.zeros, ones: self.ones | other.ones }
    }

    fn shared_with(self, other: KnownBits) -> KnownBits {
        KnownBits { zeros: self.zeros & other.zeros, ones: self.ones & other.ones }
    }
}

/// A mask of the lowest `count` bits.
pub(super) fn low_mask(count: u32) -> u64 {
    1u64.checked_shl(count).map_or(u64::MAX, |bit| bit - 1)
}

impl Range {
    /// No integer: the range of a value that no run computes, or only by a fault.
    pub const EMPTY: Range =
        Range { low: i64::MAX, high: i64::MIN, gap: NO_GAP, bits: KnownBits::NONE };
    /// Every integer.
    pub const ANY: Range = Range::between(i64::MIN, i64::MAX);
    /// Zero, which is also false and the null pointer.
    pub const ZERO: Range = Range::constant(0);
    /// Every integer but zero.
    pub const NON_ZERO: Range = Range { gap: (0, 0), ..Range::ANY };

    /// Every value of `ty`. A float's range says nothing but that it has a value.
    #[inline]
    pub const fn full(ty: Type) -> Range {
        match ty {
            Type::Int(bits @ 1..64) => Range::between(-1 << (bits - 1), (1 << (bits - 1)) - 1),
            _ => Range::ANY,
        }
    }

    /// Only `number`.
    #[inline]
    pub const fn constant(number: i64) -> Range {
        Range::between(number, number)
    }

    /// Only the `i1` with this truth value.
    #[inline]
    pub const fn of_truth(truth: bool) -> Range {
        Range::constant(-(truth as i64))
    }

    /// Only the constant of type `ty` that has these bits.
    #[inline]
    pub fn of_bits(ty: Type, bits: u128) -> Range {
        let number = ty.to_signed(bits);
        if ty.is_float() { Range::ANY } else { Range::clamped(number, number) }
    }

    /// The place among all floats of the one of type `ty` that has these bits. Both zeros are at 0,
    /// and the NaNs lie beyond the infinities. Of a wider float, this only says whether it is zero.
    pub(super) fn of_float(ty: Type, bits: u128) -> Range {
        let size = bits & (ty.mask() >> 1);
        match ty.bits() {
            ..=64 => Range::constant(if size == bits { size as i64 } else { -(size as i64) }),
            _ if size == 0 => Range::ZERO,
            _ => Range::NON_ZERO,
        }
    }

    /// All that is left of this range if only its being zero counts.
    pub(super) fn zeroness(self) -> Range {
        match self.truth() {
            Some(truth) => {
                if truth {
                    Range::NON_ZERO
                } else {
                    Range::ZERO
                }
            }
            None if self.is_empty() => self,
            None => Range::ANY,
        }
    }

    /// The integers from `low` to `high`, inclusive.
    #[inline]
    pub const fn between(low: i64, high: i64) -> Range {
        if low > high {
            return Range::EMPTY;
        }
        let is_exact = low == high && low != i64::MIN && low != i64::MAX;
        let bits = KnownBits::masked(low as u64, if is_exact { u64::MAX } else { 0 });
        Range { low, high, gap: NO_GAP, bits }
    }

    /// The integers from `low` to `high`, with all beyond 64 bits drawn in to the ends.
    #[inline]
    pub(super) fn clamped(low: i128, high: i128) -> Range {
        let clamp = |end: i128| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        if low > high { Range::EMPTY } else { Range::between(clamp(low), clamp(high)) }
    }

    /// The least member.
    #[inline]
    pub fn min(&self) -> i64 {
        self.low
    }

    /// The greatest member.
    #[inline]
    pub fn max(&self) -> i64 {
        self.high
    }

    /// Whether there is no member.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.low > self.high
    }

    /// The only member, unless that is `i64::MIN` or `i64::MAX`, which may stand for many.
    #[inline]
    pub fn as_constant(&self) -> Option<i64> {
        (self.low == self.high && self.low != i64::MIN && self.low != i64::MAX).then_some(self.low)
    }

    /// The bits of the only member, for a value of type `ty`.
    #[inline]
    pub fn as_bits(&self, ty: Type) -> Option<u128> {
        let is_exact = self.as_constant().is_some() || (self.low == self.high && ty.bits() <= 64);
        is_exact.then(|| ty.wrap(self.low.into()))
    }

    /// Whether the members are not zero, if they agree on that.
    #[inline]
    pub fn truth(&self) -> Option<bool> {
        match self.contains(0) {
            true => (self.low == self.high).then_some(false),
            false => (!self.is_empty()).then_some(true),
        }
    }

    /// Whether `number` is a member.
    #[inline]
    pub fn contains(&self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
            && !(self.gap.0..=self.gap.1).contains(&number)
            && (self.bits.allows(number) || number == i64::MIN || number == i64::MAX)
    }

    /// Whether each member is certainly one of `other`.
    #[inline]
    pub fn is_within(&self, other: &Range) -> bool {
        if self.low < other.low || self.high > other.high {
            return self.is_empty();
        }
        let misses_gap = |(low, high)| high < other.gap.0 || low > other.gap.1;
        let has_bits = |bits: KnownBits| bits.and_also(other.bits) == bits;
        self.is_empty()
            || (!other.has_gap() || self.pieces().all(misses_gap))
                && (has_bits(self.bits) || has_bits(self.known_bits()))
    }

    /// Whether the two may have a member in common.
    #[inline]
    pub fn overlaps(&self, other: &Range) -> bool {
        !self.meet(*other).is_empty()
    }

    /// A range that holds the members of both.
    #[inline]
    #[must_use]
    pub fn join(self, other: Range) -> Range {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        let (left, right) = if self.low <= other.low { (self, other) } else { (other, self) };
        let mut gap = NO_GAP;
        if left.has_gap() || right.has_gap() || left.high.saturating_add(1) < right.low {
            let mut offer = |low: i64, high: i64| gap = better_gap(gap, (low, high));
            let (before, after) = (right.low.saturating_sub(1), left.high.saturating_add(1));
            if right.low > i64::MIN {
                offer(left.gap.0, left.gap.1.min(before));
                offer(after, before);
            }
            offer(left.gap.0.max(right.high.saturating_add(1)), left.gap.1);
            offer(right.gap.0.max(after), right.gap.1);
            offer(left.gap.0.max(right.gap.0), left.gap.1.min(right.gap.1));
        }
        let bits = left.bits.shared_with(right.bits);
        Range { low: left.low, high: left.high.max(right.high), gap, bits }
    }

    /// A range that holds the members that both have.
    #[inline]
    #[must_use]
    pub fn meet(self, other: Range) -> Range {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        let bits = self.bits.and_also(other.bits);
        if low > high || (bits == KnownBits::NONE && !self.has_gap() && !other.has_gap()) {
            return Range::between(low, high);
        }
        for (narrow, wide) in [(&self, &other), (&other, &self)] {
            if let Some(number) = narrow.as_constant() {
                return if wide.contains(number) { *narrow } else { Range::EMPTY };
            }
            if (narrow.low, narrow.high) == (low, high)
                && !wide.has_gap()
                && wide.bits == KnownBits::NONE
            {
                return *narrow;
            }
        }
        Range::normalized(low, high, [self.gap, other.gap], bits)
    }

    /// This range less `number`, which must stand for itself alone.
    #[must_use]
    pub fn without(self, number: i64) -> Range {
        self.meet(match number {
            i64::MIN => Range::between(number + 1, i64::MAX),
            i64::MAX => Range::between(i64::MIN, number - 1),
            _ => Range { gap: (number, number), ..Range::ANY },
        })
    }

    /// Moves the ends out of the gaps and onto numbers with the known low bits.
    fn normalized(mut low: i64, mut high: i64, gaps: [(i64, i64); 2], bits: KnownBits) -> Range {
        if bits.zeros & bits.ones != 0 {
            return Range::EMPTY;
        }
        let [first, second] = gaps;
        let touch = first.0 <= first.1
            && second.0 <= second.1
            && first.0 <= second.1 + 1
            && second.0 <= first.1 + 1;
        let gaps =
            if touch { [(first.0.min(second.0), first.1.max(second.1)), NO_GAP] } else { gaps };
        let stride_mask = low_mask(bits.trailing().min(62));
        for _ in 0..2 {
            for (first, last) in gaps {
                low = if (first..=last).contains(&low) { last + 1 } else { low };
                high = if (first..=last).contains(&high) { first - 1 } else { high };
            }
            if stride_mask == 0 {
                break;
            }
            if low != i64::MIN {
                low = low.saturating_add((bits.ones.wrapping_sub(low as u64) & stride_mask) as i64);
            }
            if high != i64::MAX {
                let excess = (high as u64).wrapping_sub(bits.ones) & stride_mask;
                high = high.saturating_sub(excess as i64);
            }
        }
        let plain = Range::between(low, high);
        match plain.as_constant() {
            Some(number) if bits.allows(number) => plain,
            _ if low > high || plain.as_constant().is_some() => Range::EMPTY,
            _ => {
                let inner =
                    |gap: (i64, i64)| if low < gap.0 && gap.1 < high { gap } else { NO_GAP };
                Range { low, high, gap: better_gap(inner(gaps[0]), inner(gaps[1])), bits }
            }
        }
    }

    /// Joins `next` and gives up what it does not keep to: a bound that moved goes to `floor` or
    /// `ceiling`, and only a gap at zero and the lowest bits may shrink rather than vanish.
    pub(crate) fn widen(self, next: Range, floor: i64, ceiling: i64) -> Range {
        let joined = self.join(next);
        let low = if joined.low < self.low { floor } else { joined.low };
        let high = if joined.high > self.high { ceiling } else { joined.high };
        let zero_gap = if joined.contains(0) { NO_GAP } else { (0, 0) };
        let gap = if joined.gap == self.gap { self.gap } else { zero_gap };
        let bits = KnownBits::masked(joined.bits.ones, low_mask(joined.bits.trailing()));
        Range::normalized(low, high, [gap, NO_GAP], bits)
    }

    #[inline]
    pub(super) fn has_gap(&self) -> bool {
        self.gap.0 <= self.gap.1
    }

    /// The members plus `amount`, unless an end is infinite or would become so.
    #[inline]
    pub(super) fn shifted(self, amount: i64) -> Option<Range> {
        let is_finite = |end: &i64| *end != i64::MIN && *end != i64::MAX;
        let shift = |end: i64| Some(end).filter(is_finite)?.checked_add(amount).filter(is_finite);
        let is_plain = !self.has_gap() && self.bits == KnownBits::NONE;
        is_plain.then(|| Some(Range::between(shift(self.low)?, shift(self.high)?)))?
    }

    /// The intervals on either side of the gap, in ascending order.
    #[inline]
    pub fn pieces(&self) -> impl Iterator<Item = (i64, i64)> + Clone + use<> {
        let (count, first_high) = match self.has_gap() {
            true => (2, self.gap.0 - 1),
            false => (usize::from(!self.is_empty()), self.high),
        };
        [(self.low, first_high), (self.gap.1 + 1, self.high)].into_iter().take(count)
    }

    /// The bits that are stored, without those that follow from the ends.
    #[inline]
    pub(super) fn stored_bits(&self) -> KnownBits {
        self.bits
    }

    /// All the bits that the members share.
    pub(super) fn known_bits(&self) -> KnownBits {
        if self.low == i64::MIN || self.high == i64::MAX {
            return self.bits;
        }
        let varying = low_mask(64 - (self.low ^ self.high).leading_zeros());
        self.bits.and_also(KnownBits::masked(self.low as u64, !varying))
    }

    /// The members that have `bits`.
    #[inline]
    pub(super) fn with_bits(self, bits: KnownBits) -> Range {
        if bits == KnownBits::NONE { self } else { self.meet(Range { bits, ..Range::ANY }) }
    }

    /// The power of two and the remainder that all members share, if that says anything.
    pub(super) fn congruence(&self) -> Option<(u64, u64)> {
        let count = self.bits.trailing();
        (1..63).contains(&count).then(|| (1 << count, self.bits.ones & low_mask(count)))
    }
}

/// Only one gap can be kept: that at zero, which settles divisions and null tests, or the wider.
#[inline]
fn better_gap(a: (i64, i64), b: (i64, i64)) -> (i64, i64) {
    let worth = |(low, high): (i64, i64)| {
        (low <= high).then(|| (low <= 0 && 0 <= high, high.abs_diff(low)))
    };
    if worth(b).is_some() && worth(b) >= worth(a) { b } else { a }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(Type::I128, false))
    }
}
