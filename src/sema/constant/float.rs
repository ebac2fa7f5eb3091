//! Floating-point arithmetic on encodings, exact for the target whatever the host.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status};

use crate::sema::{BinaryOp, FloatFormat};

/// Evaluates `$value` with `$float` standing for the format's type.
macro_rules! with_format {
    ($format:expr, $float:ident => $value:expr) => {
        match $format {
            FloatFormat::Single => {
                type $float = Single;
                $value
            }
            FloatFormat::Double => {
                type $float = Double;
                $value
            }
            FloatFormat::Extended => {
                type $float = X87DoubleExtended;
                $value
            }
        }
    };
}

impl FloatFormat {
    /// The nearest float to a decimal or hexadecimal number.
    pub(in crate::sema) fn parse(self, digits: &str) -> Option<u128> {
        let quick = match self {
            FloatFormat::Single => digits.parse::<f32>().ok().map(|value| value.to_bits().into()),
            FloatFormat::Double => digits.parse::<f64>().ok().map(|value| value.to_bits().into()),
            FloatFormat::Extended => None,
        };
        quick.or_else(|| {
            with_format!(self, F => Some(F::from_str_r(digits, Round::NearestTiesToEven).ok()?.value.to_bits()))
        })
    }

    pub(in crate::sema) fn infinity(self) -> u128 {
        with_format!(self, F => F::INFINITY.to_bits())
    }

    pub(in crate::sema) fn nan(self) -> u128 {
        with_format!(self, F => F::NAN.to_bits())
    }

    pub(in crate::sema) fn smallest_normal(self) -> u128 {
        with_format!(self, F => F::smallest_normalized().to_bits())
    }

    /// The mask of the sign bit.
    pub(in crate::sema) fn sign(self) -> u128 {
        1 << (self.bits() - 1)
    }

    pub(super) fn binary(self, op: BinaryOp, left: u128, right: u128) -> Option<u128> {
        with_format!(self, F => {
            let (left, right) = (F::from_bits(left), F::from_bits(right));
            let result = match op {
                BinaryOp::Add => left + right,
                BinaryOp::Subtract => left - right,
                BinaryOp::Multiply => left * right,
                BinaryOp::Divide => left / right,
                _ => return None,
            };
            Some(result.value.to_bits())
        })
    }

    pub(super) fn compare(self, left: u128, right: u128) -> Option<Ordering> {
        with_format!(self, F => F::from_bits(left).partial_cmp(&F::from_bits(right)))
    }

    pub(super) fn round_integer(self, magnitude: u128, is_negative: bool) -> u128 {
        let bits = with_format!(self, F => F::from_u128(magnitude).value.to_bits());
        if is_negative { bits | self.sign() } else { bits }
    }

    /// The whole part, unless the integer type cannot hold it.
    pub(super) fn truncate(self, bits: u128, width: u32, is_signed: bool) -> Option<u128> {
        let result = with_format!(self, F => match is_signed {
            true => F::from_bits(bits).to_i128(width as usize).map(|value| value as u128),
            false => F::from_bits(bits).to_u128(width as usize),
        });
        (!result.status.contains(Status::INVALID_OP)).then_some(result.value)
    }

    pub(super) fn convert(self, bits: u128, to: FloatFormat) -> u128 {
        // Quadruple precision holds every value of every format, so this rounds only once.
        let wide: Quad = with_format!(self, F => F::from_bits(bits).convert(&mut false).value);
        with_format!(to, F => FloatConvert::<F>::convert(wide, &mut false).value.to_bits())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_round_once_to_their_own_format() {
        assert_eq!(FloatFormat::Double.parse("0x1.8p1"), Some(3.0f64.to_bits().into()));
        assert_eq!(FloatFormat::Extended.parse("0.1"), Some(0x3ffb_cccc_cccc_cccc_cccd));
        assert_eq!(FloatFormat::Extended.parse(".5"), FloatFormat::Extended.parse("5.e-1"));
    }

    #[test]
    fn truncation_declines_what_does_not_fit() {
        let bits = |value: f64| u128::from(value.to_bits());
        assert_eq!(FloatFormat::Double.truncate(bits(-2.9), 32, true), Some(-2i128 as u128));
        assert_eq!(FloatFormat::Double.truncate(bits(3e9), 32, true), None);
        assert_eq!(FloatFormat::Double.truncate(bits(3e9), 32, false), Some(3_000_000_000));
    }
}
