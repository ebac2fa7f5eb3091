//! `f80` arithmetic on zeros and normal numbers, many times faster than the evaluator's. Each
//! function takes and gives bits as registers hold them, and declines all other cases.

const BIAS: i32 = 16383 + 63;
const EXPONENTS: i32 = 0x7fff;

/// `significand * 2^exponent`, with a sign.
#[derive(Clone, Copy)]
struct Number {
    is_negative: bool,
    exponent: i32,
    significand: u64,
}

#[inline(always)]
fn unpack(bits: i128) -> Option<Number> {
    let (biased, significand) = ((bits >> 64) as i32 & EXPONENTS, bits as u64);
    let is_plain =
        if biased == 0 { significand == 0 } else { biased < EXPONENTS && significand >> 63 == 1 };
    is_plain.then_some(Number { is_negative: bits < 0, exponent: biased - BIAS, significand })
}

/// The nearest float to `digits * 2^exponent`, or the even one of two. The lowest bit of `digits`
/// may stand for any that were lost.
#[inline(always)]
fn pack(is_negative: bool, exponent: i32, digits: u128) -> Option<i128> {
    let sign = -i128::from(is_negative) << 79;
    if digits == 0 {
        return Some(sign);
    }
    let shift = digits.leading_zeros();
    let (kept, dropped) = ((digits << shift >> 64) as u64, (digits << shift) as u64);
    let (rounded, has_carry) = kept.overflowing_add((dropped | kept & 1 > 1 << 63).into());
    let biased = exponent + BIAS + 64 - shift as i32 + i32::from(has_carry);
    (1..EXPONENTS)
        .contains(&biased)
        .then(|| sign | i128::from(biased) << 64 | i128::from(rounded | 1 << 63))
}

#[inline(always)]
pub(super) fn negate(a: i128) -> i128 {
    a ^ -1 << 79
}

#[inline(always)]
pub(super) fn add(a: i128, b: i128) -> Option<i128> {
    let (a, b) = (unpack(a)?, unpack(b)?);
    let is_ordered = (a.exponent, a.significand) >= (b.exponent, b.significand);
    let (large, small) = if is_ordered { (a, b) } else { (b, a) };
    let [upper, lower] = [large, small].map(|it| u128::from(it.significand) << 63);
    let distance = (large.exponent - small.exponent).min(127);
    let lower = lower >> distance | u128::from(lower >> distance << distance != lower);
    if large.is_negative == small.is_negative {
        return pack(large.is_negative, large.exponent - 63, upper + lower);
    }
    pack(large.is_negative && upper != lower, large.exponent - 63, upper - lower)
}

#[inline(always)]
pub(super) fn multiply(a: i128, b: i128) -> Option<i128> {
    let (a, b) = (unpack(a)?, unpack(b)?);
    let product = u128::from(a.significand) * u128::from(b.significand);
    pack(a.is_negative != b.is_negative, a.exponent + b.exponent, product)
}

pub(super) fn divide(a: i128, b: i128) -> Option<i128> {
    let (a, b) = (unpack(a)?, unpack(b)?);
    let (dividend, divisor) = (u128::from(a.significand) << 64, u128::from(b.significand));
    let quotient = dividend.checked_div(divisor)?;
    let twice_rest = 2 * (dividend - quotient * divisor);
    let (half, is_inexact) = (twice_rest >= divisor, twice_rest != 0 && twice_rest != divisor);
    let digits = quotient << 2 | u128::from(half) << 1 | u128::from(is_inexact);
    pack(a.is_negative != b.is_negative, a.exponent - b.exponent - 66, digits)
}

/// An integer that is ordered as the float is.
#[inline(always)]
pub(super) fn rank(a: i128) -> Option<i128> {
    unpack(a).map(|number| if number.is_negative { -negate(a) } else { a })
}

pub(super) fn from_integer(number: i128) -> Option<i128> {
    pack(number < 0, 0, number.unsigned_abs())
}

pub(super) fn to_integer(a: i128) -> Option<i128> {
    let a = unpack(a).filter(|a| a.exponent <= 0)?;
    let whole = i128::from(a.significand.checked_shr(a.exponent.unsigned_abs()).unwrap_or(0));
    Some(if a.is_negative { -whole } else { whole })
}

#[cfg(test)]
mod tests {
    use crate::ir::{BinaryOp, Overflow, Type, eval};

    /// A float with few or many set bits, near 1 or near an end of the range.
    fn float(random: &mut fastrand::Rng) -> u128 {
        let sparse = 1 << random.u32(..64) | 1 << random.u32(..64);
        let significand =
            random.choice([sparse, !sparse, u64::MAX, 0, random.clone().u64(..)]).unwrap();
        let exponent =
            random.choice([16350, 16350, 16350, 16350, 0, 32690]).unwrap() + random.u128(1..70);
        let magnitude = if random.u8(..30) == 0 {
            0
        } else {
            exponent << 64 | u128::from(significand | 1 << 63)
        };
        u128::from(random.bool()) << 79 | magnitude
    }

    #[test]
    fn rounds_as_the_evaluator_does() {
        type Shortcut = fn(i128, i128) -> Option<i128>;
        let shortcuts: [(_, Shortcut); 3] = [
            (BinaryOp::FAdd, super::add),
            (BinaryOp::FMul, super::multiply),
            (BinaryOp::FDiv, super::divide),
        ];
        let (mut random, mut taken) = (fastrand::Rng::with_seed(1), 0);
        for (op, shortcut) in shortcuts.into_iter().cycle().take(30_000) {
            let (a, b) = (float(&mut random), float(&mut random));
            if let Some(ours) = shortcut(Type::F80.to_signed(a), Type::F80.to_signed(b)) {
                let exact = eval::binary(op, Overflow::Wrap, Type::F80, a, b).unwrap();
                assert_eq!(ours, Type::F80.to_signed(exact), "{op:?} {a:#x} {b:#x}");
                taken += 1;
            }
        }
        assert!(taken > 20_000);
    }
}
