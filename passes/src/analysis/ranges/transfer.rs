//! What each operation does to ranges. The tests check it against the evaluator.

use minicopt_core::ir::{BinaryOp, CastOp, Op, Overflow, Predicate, Type, UnaryOp, Value, eval};

use super::Range;
use super::range::{KnownBits, low_mask};

/// The ends of an interval as numbers; those of `i128` stand for infinity.
type Interval = (i128, i128);

impl Range {
    /// The range of the pure operation `op`, whose result has type `ty`.
    #[inline]
    pub(crate) fn of_op(
        op: Op,
        ty: Type,
        type_of: impl Fn(Value) -> Type,
        range_of: impl Fn(Value) -> Range,
    ) -> Range {
        match op {
            Op::Const(bits) => Range::of_bits(ty, bits.get()),
            Op::SlotAddr(_) | Op::Alloca { .. } => Range::NON_ZERO,
            Op::Copy(arg) => range_of(arg),
            Op::Unary { op, arg } => range_of(arg).unary(op, ty),
            Op::Binary { op, overflow, lhs, rhs } => {
                Range::binary(op, overflow, ty, range_of(lhs), range_of(rhs))
            }
            Op::Cmp { pred, lhs, rhs } => {
                Range::compare(pred, type_of(lhs), range_of(lhs), range_of(rhs))
            }
            Op::Cast { op, arg } => range_of(arg).cast(op, type_of(arg), ty),
            Op::Select { cond, then, otherwise } => match range_of(cond).truth() {
                Some(truth) => range_of(if truth { then } else { otherwise }),
                None => range_of(then).join(range_of(otherwise)),
            },
            Op::Random { low, high } => Range::between(range_of(low).min(), range_of(high).max()),
            _ => Range::full(ty),
        }
    }

    /// The results of `op` on members of `a` and `b`, leaving out the pairs on which it faults.
    #[inline]
    pub fn binary(op: BinaryOp, overflow: Overflow, ty: Type, a: Range, b: Range) -> Range {
        use BinaryOp::*;
        if a.is_empty() || b.is_empty() {
            return Range::EMPTY;
        }
        match op {
            Add => {
                let sum = |x: Interval, y: Interval| {
                    fit(ty, overflow, (x.0.saturating_add(y.0), x.1.saturating_add(y.1)))
                };
                pairwise(ty, a, b, sum).with_bits(low_bits(ty, a, b, u64::wrapping_add))
            }
            Sub => {
                let difference = |x: Interval, y: Interval| {
                    fit(ty, overflow, (x.0.saturating_sub(y.1), x.1.saturating_sub(y.0)))
                };
                pairwise(ty, a, b, difference).with_bits(low_bits(ty, a, b, u64::wrapping_sub))
            }
            Mul => product(ty, overflow, a, b),
            SDiv if ty.bits() <= 64
                && !a.has_gap()
                && let Some(divisor @ 1..) = b.as_constant() =>
            {
                Range::between(a.min() / divisor, a.max() / divisor)
            }
            FAdd | FSub | FMul | FDiv => Range::ANY,
            _ => Range::rare_binary(op, ty, a, b),
        }
    }

    fn rare_binary(op: BinaryOp, ty: Type, a: Range, b: Range) -> Range {
        use BinaryOp::*;
        if let (Some(x), Some(y)) = (a.as_bits(ty), b.as_bits(ty)) {
            let result = eval::binary(op, Overflow::Wrap, ty, x, y);
            return result.map_or(Range::EMPTY, |bits| Range::of_bits(ty, bits));
        }
        match op {
            SDiv => by_divisor(ty, a, b, quotient),
            SRem => by_divisor(ty, a, b, remainder),
            UDiv | URem => unsigned_division(op, ty, a, b),
            And | Or | Xor => bitwise(op, ty, a, b),
            Shl | LShr | AShr => shift(op, ty, a, b),
            _ => Range::full(ty),
        }
    }

    pub(super) fn unary(self, op: UnaryOp, ty: Type) -> Range {
        match (op, self.as_bits(ty)) {
            _ if self.is_empty() => self,
            (UnaryOp::Freeze, _) => self,
            _ if ty.is_float() => Range::ANY,
            (_, Some(bits)) => Range::of_bits(ty, eval::unary(op, ty, bits)),
            (UnaryOp::Clz | UnaryOp::Ctz | UnaryOp::Popcount, _) => {
                fit(ty, Overflow::Wrap, (0, ty.bits().into()))
            }
            _ => Range::full(ty),
        }
    }

    /// The members, of type `from`, converted to type `to`.
    #[inline]
    #[must_use]
    pub fn cast(self, op: CastOp, from: Type, to: Type) -> Range {
        let keep_bits = |count: u32| {
            let (KnownBits { zeros, ones }, mask) = (self.stored_bits(), low_mask(count));
            KnownBits { zeros: zeros & mask, ones: ones & mask }
        };
        match op {
            _ if self.is_empty() => self,
            CastOp::SExt | CastOp::PtrToInt | CastOp::IntToPtr => self,
            CastOp::ZExt if self.min() >= 0 => self,
            CastOp::ZExt => {
                let pieces =
                    unsigned_pieces(from, self).map(|(low, high)| Range::clamped(low, high));
                pieces.fold(Range::EMPTY, Range::join).with_bits(keep_bits(from.bits()))
            }
            CastOp::Trunc => {
                let pieces = intervals(from, self).map(|piece| fit(to, Overflow::Wrap, piece));
                pieces.fold(Range::EMPTY, Range::join).with_bits(keep_bits(to.bits()))
            }
            _ => Range::full(to),
        }
    }

    /// The `i1` that says whether `pred` holds between members of `a` and `b`.
    #[inline]
    pub fn compare(pred: Predicate, ty: Type, a: Range, b: Range) -> Range {
        let Some(negated) = pred.negated().filter(|_| !pred.is_float()) else {
            return if a.is_empty() || b.is_empty() { Range::EMPTY } else { Range::full(Type::I1) };
        };
        let is_plain = ty.bits() <= 64 && !a.is_empty() && !b.is_empty();
        let can_hold = |pred| match pred {
            Predicate::Slt if is_plain => a.min() < b.max(),
            Predicate::Sle if is_plain => a.min() <= b.max(),
            Predicate::Sgt if is_plain => a.max() > b.min(),
            Predicate::Sge if is_plain => a.max() >= b.min(),
            _ => a.overlaps(&Range::satisfying(pred, ty, b)),
        };
        Range::between(if can_hold(pred) { -1 } else { 0 }, if can_hold(negated) { 0 } else { -1 })
    }

    /// The values `x` of type `ty` for which `x pred y` holds for some `y` in `other`.
    #[inline]
    pub fn satisfying(pred: Predicate, ty: Type, other: Range) -> Range {
        use Predicate::*;
        let (full, (low, high)) = (Range::full(ty), hull(ty, other));
        let (least, greatest) = hull(ty, full);
        match pred {
            _ if other.is_empty() => other,
            Eq => other,
            Ne => other.as_bits(ty).map_or(full, |_| full.without(other.min())),
            Slt => Range::clamped(least, high - 1),
            Sle => Range::clamped(least, high),
            Sgt => Range::clamped(low + 1, greatest),
            Sge => Range::clamped(low, greatest),
            Ult | Ule | Ugt | Uge if ty.bits() <= 64 => {
                let ((low, high), top) = (unsigned_hull(ty, other), ty.mask() as i128);
                let strictness = i128::from(matches!(pred, Ult | Ugt));
                let is_below = matches!(pred, Ult | Ule);
                let ends = if is_below { (0, high - strictness) } else { (low + strictness, top) };
                fit(ty, Overflow::Wrap, ends)
            }
            _ => full,
        }
    }

    /// The members plus `amount`, as unbounded integers.
    #[inline]
    pub(crate) fn plus(self, amount: i64) -> Range {
        match amount {
            0 => self,
            _ => self
                .shifted(amount)
                .unwrap_or_else(|| self.exact(BinaryOp::Add, Range::constant(amount))),
        }
    }

    /// The members negated, as unbounded integers.
    #[inline]
    pub(crate) fn negated(self) -> Range {
        Range::ZERO.exact(BinaryOp::Sub, self)
    }

    /// The results of `op` on unbounded integers.
    #[inline]
    pub(crate) fn exact(self, op: BinaryOp, other: Range) -> Range {
        Range::binary(op, Overflow::Unbounded, Type::I128, self, other)
    }

    /// Whether `add`, `sub` or `mul` gives a result that fits `ty` for all members of `a` and `b`.
    pub(crate) fn always_fits(op: BinaryOp, ty: Type, a: Range, b: Range) -> bool {
        let (x, y) = (hull(ty, a), hull(ty, b));
        let (low, high) = match op {
            BinaryOp::Add => (x.0.saturating_add(y.0), x.1.saturating_add(y.1)),
            BinaryOp::Sub => (x.0.saturating_sub(y.1), x.1.saturating_sub(y.0)),
            _ => corners(x, y, i128::saturating_mul),
        };
        let is_finite = |(low, high): Interval| low != i128::MIN && high != i128::MAX;
        is_finite(x) && is_finite(y) && ty.signed_min() <= low && high <= ty.signed_max()
    }
}

/// The interval as numbers, with the ends of a wide type's range as infinities.
#[inline]
fn unclamped(ty: Type, (low, high): (i64, i64)) -> Interval {
    let is_wide = ty.bits() > 64;
    let low = if is_wide && low == i64::MIN { i128::MIN } else { low.into() };
    (low, if is_wide && high == i64::MAX { i128::MAX } else { high.into() })
}

#[inline]
fn hull(ty: Type, range: Range) -> Interval {
    unclamped(ty, (range.min(), range.max()))
}

#[inline]
fn intervals(ty: Type, range: Range) -> impl Iterator<Item = Interval> + Clone {
    range.pieces().map(move |piece| unclamped(ty, piece))
}

/// The intervals of `range` read as unsigned. Those of a wide type may end at infinity.
pub(super) fn unsigned_pieces(ty: Type, range: Range) -> impl Iterator<Item = Interval> {
    let unsigned = move |end: i128| i128::try_from(ty.wrap(end)).unwrap_or(i128::MAX);
    let positive = intervals(ty, range).map(|(low, high)| (low.max(0), high));
    let negative = intervals(ty, range).filter(|piece| piece.0 < 0);
    let negative = negative.map(move |(low, high)| match ty.bits() {
        ..=64 => (unsigned(low), unsigned(high.min(-1))),
        _ => (i64::MAX.into(), i128::MAX),
    });
    positive.filter(|(low, high)| low <= high).chain(negative)
}

fn unsigned_hull(ty: Type, range: Range) -> Interval {
    if range.min() >= 0 && !range.is_empty() {
        return hull(ty, range);
    }
    let widen = |all: Interval, piece: Interval| (all.0.min(piece.0), all.1.max(piece.1));
    unsigned_pieces(ty, range).fold((i128::MAX, 0), widen)
}

/// What is left of exact results once they have to fit `ty`.
#[inline]
fn fit(ty: Type, overflow: Overflow, (low, high): Interval) -> Range {
    if ty.bits() > 64 {
        // An infinite end has stayed far beyond what finite operands can give.
        let limit = 1 << (ty.bits() - 2);
        let may_wrap = overflow == Overflow::Wrap && (low <= -limit || high >= limit);
        return if may_wrap { Range::ANY } else { Range::clamped(low, high) };
    }
    let full = Range::full(ty);
    let (least, greatest) = (i128::from(full.min()), i128::from(full.max()));
    if overflow != Overflow::Wrap || (least <= low && high <= greatest) || low > high {
        let (low, high) = (low.max(least), high.min(greatest));
        return if low > high { Range::EMPTY } else { Range::between(low as i64, high as i64) };
    }
    if high.saturating_sub(low) >= greatest - least {
        return full;
    }
    let (low, high) = (ty.to_signed(low as u128) as i64, ty.to_signed(high as u128) as i64);
    match low <= high {
        true => Range::between(low, high),
        false => Range::between(full.min(), high).join(Range::between(low, full.max())),
    }
}

#[inline]
fn pairwise(ty: Type, a: Range, b: Range, apply: impl Fn(Interval, Interval) -> Range) -> Range {
    if !a.has_gap() && !b.has_gap() {
        return apply(hull(ty, a), hull(ty, b));
    }
    let mut result = Range::EMPTY;
    for x in intervals(ty, a) {
        intervals(ty, b).for_each(|y| result = result.join(apply(x, y)));
    }
    result
}

#[inline]
fn corners(x: Interval, y: Interval, apply: impl Fn(i128, i128) -> i128) -> Interval {
    let [a, b, c, d] = [apply(x.0, y.0), apply(x.0, y.1), apply(x.1, y.0), apply(x.1, y.1)];
    (a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
}

/// The lowest bits of a sum, difference or product depend only on those of the operands.
#[inline]
fn low_bits(ty: Type, a: Range, b: Range, apply: impl Fn(u64, u64) -> u64) -> KnownBits {
    let (x, y) = (a.stored_bits(), b.stored_bits());
    let count = x.trailing().min(y.trailing()).min(ty.bits());
    KnownBits::masked(
        apply(x.ones, y.ones),
        if count < 64.min(ty.bits()) { low_mask(count) } else { 0 },
    )
}

fn product(ty: Type, overflow: Overflow, a: Range, b: Range) -> Range {
    let multiply = |x, y| fit(ty, overflow, corners(x, y, i128::saturating_mul));
    let range = pairwise(ty, a, b, multiply);
    let zeros = a.stored_bits().zeros.trailing_ones() + b.stored_bits().zeros.trailing_ones();
    match zeros.min(ty.bits()) {
        0 => range.with_bits(low_bits(ty, a, b, u64::wrapping_mul)),
        count => range.with_bits(KnownBits::masked(0, low_mask(count))),
    }
}

/// Applies `divide` to the negative and to the positive divisors.
fn by_divisor(ty: Type, a: Range, b: Range, divide: fn(Interval, Interval) -> Interval) -> Range {
    let by = |divisors: Range| match divisors.is_empty() {
        true => divisors,
        false => pairwise(ty, a, divisors, |x, y| fit(ty, Overflow::Fault, divide(x, y))),
    };
    by(b.meet(Range::between(i64::MIN, -1))).join(by(b.meet(Range::between(1, i64::MAX))))
}

fn quotient(x: Interval, y: Interval) -> Interval {
    corners(x, y, |x, y| match (i64::try_from(x), i64::try_from(y)) {
        (Ok(x), Ok(y)) if y != -1 => (x / y).into(),
        (Err(_), _) if (x < 0) == (y < 0) => i128::MAX,
        (Err(_), _) => i128::MIN,
        _ => x / y,
    })
}

fn remainder(x: Interval, y: Interval) -> Interval {
    let sizes = (y.0.saturating_abs(), y.1.saturating_abs());
    let (smallest, largest) = (sizes.0.min(sizes.1), sizes.0.max(sizes.1));
    if -smallest < x.0 && x.1 < smallest {
        return x;
    }
    (x.0.clamp(1 - largest, 0), x.1.clamp(0, largest - 1))
}

fn unsigned_division(op: BinaryOp, ty: Type, a: Range, b: Range) -> Range {
    let (x, y) = (unsigned_hull(ty, a), unsigned_hull(ty, b));
    match op {
        _ if y.1 == 0 => Range::EMPTY,
        _ if ty.bits() > 64 => Range::ANY,
        BinaryOp::UDiv => fit(ty, Overflow::Wrap, (x.0 / y.1, x.1 / y.0.max(1))),
        _ if x.1 < y.0 => a,
        _ => fit(ty, Overflow::Wrap, (0, x.1.min(y.1 - 1))),
    }
}

fn bitwise(op: BinaryOp, ty: Type, a: Range, b: Range) -> Range {
    let (x, y) = (a.known_bits(), b.known_bits());
    let mut range = Range::full(ty);
    let bits = match op {
        BinaryOp::And => {
            for mask in [a, b].into_iter().filter(|mask| mask.min() >= 0) {
                range = range.meet(Range::between(0, mask.max()));
            }
            KnownBits { zeros: x.zeros | y.zeros, ones: x.ones & y.ones }
        }
        BinaryOp::Or => {
            if !a.contains(0) || !b.contains(0) {
                range = range.without(0);
            }
            KnownBits { zeros: x.zeros & y.zeros, ones: x.ones | y.ones }
        }
        _ => KnownBits::masked(x.ones ^ y.ones, (x.zeros | x.ones) & (y.zeros | y.ones)),
    };
    let unknown = !(bits.zeros | bits.ones);
    if ty.bits() <= 64 && unknown >> 63 == 0 {
        range = range.meet(Range::between(bits.ones as i64, (bits.ones | unknown) as i64));
    }
    range.with_bits(bits)
}

fn shift(op: BinaryOp, ty: Type, a: Range, amount: Range) -> Range {
    if ty.bits() > 64 {
        return Range::ANY;
    }
    let valid = Range::between(0, i64::from(ty.bits()) - 1);
    let amount = if amount.is_within(&valid) { amount } else { valid };
    let amounts = (amount.min().into(), amount.max().into());
    let right = |x| fit(ty, Overflow::Wrap, corners(x, amounts, |x, by| x >> by));
    match op {
        BinaryOp::Shl => {
            let range = fit(ty, Overflow::Wrap, corners(hull(ty, a), amounts, |x, by| x << by));
            let range = if a.as_constant() == Some(1) { range.without(0) } else { range };
            range.with_bits(KnownBits::masked(0, low_mask(amount.min() as u32)))
        }
        BinaryOp::LShr => right(unsigned_hull(ty, a)),
        _ => right(hull(ty, a)),
    }
}
