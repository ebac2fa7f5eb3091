//! What a symbol stands for, as a formula. It is only worked out for a path that is in doubt.

use minicopt_core::ir::{BinaryOp, Type};

use super::symbols::Origin;
use super::value::values_of;
use crate::logic::{Formula, Interval, Linear, Rounding, Symbol, Terms, is_simple_mask};

/// A formula that ties `symbol` to its `origin`.
pub(super) fn meaning(terms: &mut Terms, symbol: Symbol, origin: Origin) -> Option<Formula> {
    let own = Linear::of(symbol);
    let value = match origin {
        Origin::Truth(constraint) => {
            let (holds, is_set) = (constraint.formula(terms), terms.at_least(&own, 1)?);
            return Some(terms.either(holds, is_set, !is_set));
        }
        Origin::Presumed(earlier) => {
            terms.linear(earlier.term).plus(&earlier.object().map_or(0.into(), Linear::of))?
        }
        Origin::Magnitude(number) => {
            let number = terms.linear(number);
            let is_natural = terms.at_least(&number, 0)?;
            terms.choose(is_natural, &number, &number.negated())?
        }
        Origin::Wrapped(sum, ty, is_signed) => {
            let (sum, values) = (terms.linear(sum), values_of(ty, is_signed));
            let count = values.max() - values.min() + 1;
            return [0, count, -count].into_iter().try_fold(Formula::TRUE, |all, turn| {
                let turned = sum.shifted(turn)?;
                let (fits, is_it) = (terms.within(&turned, values)?, equal(terms, &own, &turned)?);
                let rule = terms.implies(fits, is_it);
                Some(terms.and(all, rule))
            });
        }
        Origin::Binary(op, ty, a, b) => {
            let (a, b) = (terms.linear(a), terms.linear(b));
            match exactly(terms, op, ty, &a, &b) {
                Some(value) => value,
                None => return as_to_zero(terms, op, [&own, &a, &b]),
            }
        }
        _ => return None,
    };
    equal(terms, &own, &value)
}

fn equal(terms: &mut Terms, a: &Linear, b: &Linear) -> Option<Formula> {
    Some(terms.is_zero(&a.minus(b)?))
}

/// The result of `op`, where it has a term and does not wrap around.
fn exactly(terms: &mut Terms, op: BinaryOp, ty: Type, a: &Linear, b: &Linear) -> Option<Linear> {
    use BinaryOp::*;
    let both = match op {
        // A product in a narrower type is a hash.
        Mul => return (ty == Type::I128).then(|| terms.multiply(a, b))?,
        SDiv | UDiv => return terms.quotient(a, b, Rounding::TowardZero),
        SRem | URem => return terms.remainder(a, b, Rounding::TowardZero),
        LShr | AShr => {
            let amount = b.as_constant().filter(|amount| (0..ty.bits().into()).contains(amount))?;
            return terms.quotient(a, &Linear::constant(1 << amount)?, Rounding::Down);
        }
        And | Or | Xor => conjunction(terms, a, b)?,
        _ => return None,
    };
    match op {
        And => Some(both),
        _ => a.plus(b)?.combine(1, &both, if op == Or { -1 } else { -2 }),
    }
}

/// `a & b`, if both are truth values or `b` is a simple mask.
fn conjunction(terms: &mut Terms, a: &Linear, b: &Linear) -> Option<Linear> {
    let is_bit = |sum| terms.bounds_of(sum).is_within(Interval::between(0, 1));
    if is_bit(a) && is_bit(b) {
        let is_set = terms.at_least(a, 1)?;
        return terms.choose(is_set, b, &0.into());
    }
    let mask = b.as_constant()?;
    let ones =
        Some(if mask < 0 { !mask } else { mask } as u128).filter(|&it| is_simple_mask(it))?;
    let masked = terms.masked(a, ones, u128::BITS)?;
    if mask < 0 { a.minus(&masked) } else { Some(masked) }
}

/// When the result of an operation on bits is zero.
fn as_to_zero(terms: &mut Terms, op: BinaryOp, [result, a, b]: [&Linear; 3]) -> Option<Formula> {
    let [is_zero, left, right] = [result, a, b].map(|sum| terms.is_zero(sum));
    let condition = match op {
        BinaryOp::Or => terms.and(left, right),
        BinaryOp::Xor => equal(terms, a, b)?,
        BinaryOp::And => {
            let either = terms.or(left, right);
            return Some(terms.implies(either, is_zero));
        }
        _ => return None,
    };
    Some(terms.either(condition, is_zero, !is_zero))
}
