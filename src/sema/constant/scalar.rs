//! The operators and conversions of the typed tree, on the bits of constants.

use std::cmp::Ordering;

use crate::sema::{BinaryOp, CompareOp, Scalar};

/// The low `width` bits of `value`.
pub(in crate::sema) fn wrap(value: u128, width: u32) -> u128 {
    value & (u128::MAX >> (128 - width))
}

/// An integer's bits, extended to 128 as its type's signedness says.
pub(in crate::sema) fn extend(bits: u128, scalar: Scalar) -> i128 {
    let unused = if scalar.is_signed() { 128 - scalar.bits() } else { 0 };
    (bits as i128) << unused >> unused
}

/// The converted bits, unless a float does not fit its integer.
pub(in crate::sema) fn convert_bits(bits: u128, from: Scalar, to: Scalar) -> Option<u128> {
    Some(match (from, to) {
        (Scalar::Float(from), Scalar::Float(to)) => from.convert(bits, to),
        (Scalar::Float(format), Scalar::Bool) => (bits & !format.sign() != 0).into(),
        (Scalar::Float(format), _) => {
            wrap(format.truncate(bits, to.bits(), to.is_signed())?, to.bits())
        }
        (_, Scalar::Bool) => (bits != 0).into(),
        (_, Scalar::Float(format)) => match extend(bits, from) {
            value if from.is_signed() => format.round_integer(value.unsigned_abs(), value < 0),
            _ => format.round_integer(bits, false),
        },
        _ => wrap(extend(bits, from) as u128, to.bits()),
    })
}

/// Why an operation has no exact result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sema) enum Fault {
    /// A signed result does not fit; these are its low bits.
    Overflow(u128),
    /// A zero divisor, or a shift by the whole width or more.
    Undefined,
}

pub(in crate::sema) fn apply(
    op: BinaryOp,
    scalar: Scalar,
    a: u128,
    b: u128,
) -> Result<u128, Fault> {
    if let Scalar::Float(format) = scalar {
        return format.binary(op, a, b).ok_or(Fault::Undefined);
    }
    let (x, y, is_signed) = (extend(a, scalar), extend(b, scalar), scalar.is_signed());
    let inexact = |bits: u128| Ok(wrap(bits, scalar.bits()));
    let (value, is_out_of_range) = match op {
        BinaryOp::Divide | BinaryOp::Remainder if b == 0 => return Err(Fault::Undefined),
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight if b >= scalar.bits().into() => {
            return Err(Fault::Undefined);
        }
        BinaryOp::Add => x.overflowing_add(y),
        BinaryOp::Subtract => x.overflowing_sub(y),
        BinaryOp::Multiply => x.overflowing_mul(y),
        BinaryOp::Divide if is_signed => x.overflowing_div(y),
        BinaryOp::Remainder if is_signed => x.overflowing_rem(y),
        BinaryOp::ShiftRight if is_signed => return inexact((x >> b) as u128),
        BinaryOp::Divide => return Ok(a / b),
        BinaryOp::Remainder => return Ok(a % b),
        BinaryOp::ShiftRight => return Ok(a >> b),
        BinaryOp::ShiftLeft => return inexact(a << b),
        BinaryOp::And => return Ok(a & b),
        BinaryOp::Or => return Ok(a | b),
        BinaryOp::Xor => return Ok(a ^ b),
    };
    let bits = wrap(value as u128, scalar.bits());
    let overflows = is_signed && (is_out_of_range || extend(bits, scalar) != value);
    if overflows { Err(Fault::Overflow(bits)) } else { Ok(bits) }
}

pub(in crate::sema) fn negate(scalar: Scalar, bits: u128) -> Result<u128, Fault> {
    match scalar {
        Scalar::Float(format) => Ok(bits ^ format.sign()),
        _ => apply(BinaryOp::Subtract, scalar, 0, bits),
    }
}

/// How two constants of one type compare; `None` if either is a NaN.
pub(in crate::sema) fn order(scalar: Scalar, a: u128, b: u128) -> Option<Ordering> {
    match scalar {
        Scalar::Float(format) => format.compare(a, b),
        _ if scalar.is_signed() => Some(extend(a, scalar).cmp(&extend(b, scalar))),
        _ => Some(a.cmp(&b)),
    }
}

pub(super) fn holds(op: CompareOp, order: Option<Ordering>) -> bool {
    order.map_or(op == CompareOp::NotEqual, |order| match op {
        CompareOp::Equal => order.is_eq(),
        CompareOp::NotEqual => order.is_ne(),
        CompareOp::Less => order.is_lt(),
        CompareOp::LessEqual => order.is_le(),
        CompareOp::Greater => order.is_gt(),
        CompareOp::GreaterEqual => order.is_ge(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eight_bit_arithmetic_matches_the_host() {
        type Host = fn(i8, i8) -> (i8, bool);
        let operations: [(BinaryOp, Host); 4] = [
            (BinaryOp::Add, i8::overflowing_add),
            (BinaryOp::Subtract, i8::overflowing_sub),
            (BinaryOp::Multiply, i8::overflowing_mul),
            (BinaryOp::Divide, i8::overflowing_div),
        ];
        let byte = Scalar::Int { bits: 8, is_signed: true };
        let bits = |value: i8| u128::from(value as u8);
        for (op, host) in operations {
            for (a, b) in (i8::MIN..=i8::MAX).flat_map(|a| [-128, -3, -1, 1, 127].map(|b| (a, b))) {
                let (value, overflows) = host(a, b);
                let want =
                    if overflows { Err(Fault::Overflow(bits(value))) } else { Ok(bits(value)) };
                assert_eq!(apply(op, byte, bits(a), bits(b)), want, "{a} {op:?} {b}");
            }
        }
    }

    #[test]
    fn a_zero_divisor_and_a_whole_shift_are_undefined() {
        let word = Scalar::Int { bits: 32, is_signed: false };
        assert_eq!(apply(BinaryOp::Remainder, word, 1, 0), Err(Fault::Undefined));
        assert_eq!(apply(BinaryOp::ShiftLeft, word, 1, 32), Err(Fault::Undefined));
    }
}
