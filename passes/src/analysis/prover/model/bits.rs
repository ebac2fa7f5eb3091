//! Terms for operations on bits: exact for a constant shift or a simple mask, else only bounded.

use minicopt_core::ir::{BinaryOp, Overflow, Type, eval};

use super::control::Builder;
use super::values::{Kind, Signedness, Term, modulus};
use crate::logic::{Interval, Linear, Rounding, is_simple_mask};

impl Builder<'_> {
    pub(super) fn bitwise(&mut self, op: BinaryOp, ty: Type, operands: &[Term; 2]) -> Option<Term> {
        use BinaryOp::*;
        let [a, b] = self.operands(operands, ty, Signedness::Modular)?;
        let is_bit = |it: &Linear| self.terms.bounds_of(it).is_within(Interval::between(0, 1));
        if matches!(op, And | Or | Xor) && is_bit(&a) && is_bit(&b) {
            let [a, b] = [a, b].map(|it| !self.terms.non_positive(&it));
            let truth = match op {
                And => self.terms.and(a, b),
                Or => self.terms.or(a, b),
                _ => self.terms.either(a, !b, b),
            };
            let bit = self.read(&Term::Truth(truth), ty, Signedness::Unsigned)?;
            return Some(self.term(bit, Kind::new(ty, false)));
        }
        modulus(ty).filter(|_| ty != Type::I1)?;
        let [x, y] = [&a, &b].map(|it| Some(ty.wrap(it.as_constant()?)));
        match (op, x, y) {
            (_, Some(x), Some(y)) => {
                Some(self.constant(ty, eval::binary(op, Overflow::Wrap, ty, x, y).ok()?))
            }
            (Shl, _, Some(y)) => self.wrapped(a.scaled(1 << (y % u128::from(ty.bits())))?, ty),
            (LShr | AShr, _, Some(y)) => {
                let kind = Kind::new(ty, op == LShr);
                let sum = self.read(&operands[0], ty, kind.signedness)?;
                let power = Linear::constant(1 << (y % u128::from(ty.bits())))?;
                Some(Term::Number(
                    self.terms.quotient(&sum, &power, Rounding::Down)?,
                    kind.signedness,
                ))
            }
            (And | Or | Xor, Some(mask), _) | (And | Or | Xor, _, Some(mask))
                if is_simple_mask(mask) =>
            {
                let sum = if x.is_some() { b } else { a };
                let (masked, mask) =
                    (self.terms.masked(&sum, mask, ty.bits())?, Linear::constant(mask as i128)?);
                let result = match op {
                    And => masked,
                    _ => sum.plus(&mask)?.combine(1, &masked, if op == Or { -1 } else { -2 })?,
                };
                self.wrapped(result, ty)
            }
            (And | Or | Xor, ..) => {
                // `a | b` and `a ^ b` follow from `a & b`, which is at most each of them.
                let kind = Kind::new(ty, true);
                let [a, b] = self.operands(operands, ty, Signedness::Unsigned)?;
                let both = self.choose(kind.bounds(), None);
                let either = a.plus(&b)?.minus(&both)?;
                for excess in [both.minus(&a)?, both.minus(&b)?, either.shifted(1 - modulus(ty)?)?]
                {
                    let holds = self.terms.non_positive(&excess);
                    self.assume(holds);
                }
                let sum = if op == And {
                    both
                } else if op == Or {
                    either
                } else {
                    either.minus(&both)?
                };
                Some(Term::Number(sum, Signedness::Unsigned))
            }
            _ => None,
        }
    }
}
