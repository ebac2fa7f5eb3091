//! Turns the values of the IR, which are bits, into terms over the integers.
//!
//! Arithmetic that wraps is done exactly and reduced only when the result is looked at. Signed
//! overflow is assumed not to happen, and unbounded integers have no edge at all.

use minicopt_core::ir::{BinaryOp, CastOp, Op, Overflow, Predicate, Type, UnaryOp, Value};

use super::control::{Builder, Frame};
use super::program::is_modelled;
use super::{Input, Step};
use crate::logic::{Formula, Interval, Linear, Rounding};

/// How a sum stands for the bits of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signedness {
    Signed,
    Unsigned,
    /// They are congruent.
    Modular,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Truth(Formula),
    Number(Linear, Signedness),
}

/// A type, and how its values are read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    pub ty: Type,
    pub signedness: Signedness,
}

/// How many values `ty` has. The widest types have too many: they are always read as signed, and
/// as if they had no bounds.
pub(super) fn modulus(ty: Type) -> Option<i128> {
    (ty.bits() <= 96).then(|| 1 << ty.bits())
}

impl Kind {
    pub fn new(ty: Type, is_unsigned: bool) -> Kind {
        let is_unsigned = ty == Type::I1 || is_unsigned && modulus(ty).is_some();
        Kind { ty, signedness: if is_unsigned { Signedness::Unsigned } else { Signedness::Signed } }
    }

    pub fn bounds(self) -> Interval {
        match (modulus(self.ty), self.signedness) {
            (Some(count), Signedness::Unsigned) => Interval::between(0, count - 1),
            (Some(count), Signedness::Signed) => Interval::between(-count / 2, count / 2 - 1),
            (None, Signedness::Unsigned) => Interval::new(Some(0), None),
            _ => Interval::ALL,
        }
    }
}

/// Whether `op` suggests that its operands are unsigned.
pub(super) fn is_unsigned(op: Op) -> bool {
    use BinaryOp::*;
    match op {
        Op::Binary {
            op: Add | Sub | Mul | UDiv | URem | LShr, overflow: Overflow::Wrap, ..
        } => true,
        Op::Cast { op, .. } => op == CastOp::ZExt,
        Op::Cmp { pred, .. } => pred.is_unsigned(),
        _ => false,
    }
}

impl Builder<'_> {
    /// The term of `sum`, which is within the bounds of `kind`.
    pub(super) fn term(&mut self, sum: Linear, kind: Kind) -> Term {
        match kind.ty {
            Type::I1 => Term::Truth(!self.terms.non_positive(&sum)),
            _ => Term::Number(self.terms.abbreviate(sum), kind.signedness),
        }
    }

    /// A new symbol that may be anything within `bounds`.
    pub(super) fn choose(&mut self, bounds: Interval, input: Option<Input>) -> Linear {
        let symbol = self.terms.free(bounds);
        self.model.steps.push(Step::Choose { symbol, guard: self.guard(), input });
        Linear::of(symbol)
    }

    /// A value of which nothing is known.
    pub(super) fn any(&mut self, kind: Kind, input: Option<Input>) -> Term {
        let sum = self.choose(kind.bounds(), input);
        self.term(sum, kind)
    }

    pub(super) fn constant(&mut self, ty: Type, bits: u128) -> Term {
        match Linear::constant(ty.to_signed(bits)) {
            _ if ty == Type::I1 => Term::Truth(Formula::of(bits != 0)),
            Some(sum) => Term::Number(sum, Signedness::Signed),
            None => self.any(Kind::new(ty, false), None),
        }
    }

    /// `term` as a number of `kind`.
    pub(super) fn number(&mut self, term: &Term, kind: Kind) -> Linear {
        self.read(term, kind.ty, kind.signedness)
            .unwrap_or_else(|| self.choose(kind.bounds(), None))
    }

    pub(super) fn read(&mut self, term: &Term, ty: Type, signedness: Signedness) -> Option<Linear> {
        let (sum, own) = match term {
            Term::Number(sum, own) => (sum, *own),
            Term::Truth(truth) => {
                let one = if signedness == Signedness::Signed { -1 } else { 1 };
                return self.terms.choose(*truth, &one.into(), &0.into());
            }
        };
        let wanted = Kind { ty, signedness }.bounds();
        let bounds = self.terms.bounds_of(sum).meet(Kind { ty, signedness: own }.bounds());
        if bounds.is_within(wanted) {
            return Some(sum.clone());
        }
        let (count, (low, high)) = (modulus(ty)?, wanted.ends()?);
        // One turn is a choice between two terms, which is easier to reason about than a remainder.
        let (fits, turn) = if bounds.is_within(Interval::between(low - count, high)) {
            (self.terms.at_least(sum, low)?, count)
        } else if bounds.is_within(Interval::between(low, high + count)) {
            (self.terms.at_most(sum, high)?, -count)
        } else {
            return self.terms.modulo(&sum.shifted(-low)?, count)?.shifted(low);
        };
        self.terms.choose(fits, sum, &sum.shifted(turn)?)
    }

    /// `then` if `condition` holds, else `otherwise`.
    pub(super) fn select(&mut self, condition: Formula, arms: [&Term; 2], kind: Kind) -> Term {
        match arms {
            [then, otherwise] if then == otherwise => then.clone(),
            [Term::Truth(a), Term::Truth(b)] => Term::Truth(self.terms.either(condition, *a, *b)),
            _ => {
                let [then, otherwise] = arms.map(|arm| self.number(arm, kind));
                match self.terms.choose(condition, &then, &otherwise) {
                    Some(sum) => self.term(sum, kind),
                    None => self.any(kind, None),
                }
            }
        }
    }

    /// The term of an integer or pointer.
    pub(super) fn value(&mut self, frame: &mut Frame<'_>, value: Value) -> Term {
        if let Some(term) = frame.values.get(&value) {
            return term.clone();
        }
        let kind = frame.kind(value);
        match frame.info.op(value) {
            Op::Const(bits) => self.constant(kind.ty, bits.get()),
            Op::SlotAddr(_) => {
                let bounds = kind.bounds().meet(Interval::new(Some(1), None));
                Term::Number(self.choose(bounds, None), kind.signedness)
            }
            _ => self.any(kind, None),
        }
    }

    pub(super) fn truth(&mut self, frame: &mut Frame<'_>, value: Value) -> Formula {
        match self.value(frame, value) {
            Term::Truth(truth) => truth,
            number => {
                let sum = self.number(&number, frame.kind(value));
                !self.terms.is_zero(&sum)
            }
        }
    }

    /// The result of an instruction that has no effect, unless that is not understood.
    pub(super) fn compute(&mut self, frame: &mut Frame<'_>, inst: Value) -> Option<Term> {
        let (kind, input) = (frame.kind(inst), Some(Input::Value(frame.info.id, inst)));
        let ty = kind.ty;
        Some(match frame.info.op(inst) {
            Op::Copy(arg) if frame.info.op(arg) == Op::Undef => self.any(kind, input),
            Op::Copy(arg) | Op::Unary { op: UnaryOp::Freeze, arg } => self.value(frame, arg),
            Op::Load { addr, .. } => {
                self.place.globals[self.global_at(frame.info.func, addr)?].clone()
            }
            Op::Cmp { pred, lhs, rhs } if !pred.is_float() => {
                let operands = [lhs, rhs].map(|it| self.value(frame, it));
                Term::Truth(self.compare(pred, frame.kind(lhs), &operands)?)
            }
            Op::Binary { op, overflow, lhs, rhs } => {
                let operands = [lhs, rhs].map(|it| self.value(frame, it));
                self.binary(op, overflow, ty, &operands)?
            }
            Op::Select { cond, then, otherwise } => {
                let condition = self.truth(frame, cond);
                let [then, otherwise] = [then, otherwise].map(|it| self.value(frame, it));
                self.select(condition, [&then, &otherwise], kind)
            }
            Op::Cast { op, arg } if is_modelled(frame.info.ty(arg)) => {
                let (term, from) = (self.value(frame, arg), frame.info.ty(arg));
                match op {
                    CastOp::SExt => Term::Number(
                        self.read(&term, from, Signedness::Signed)?,
                        Signedness::Signed,
                    ),
                    // The result has no sign bit, so it reads the same either way.
                    CastOp::ZExt => {
                        Term::Number(self.read(&term, from, Signedness::Unsigned)?, kind.signedness)
                    }
                    CastOp::Trunc => {
                        let sum = self.read(&term, from, Signedness::Modular)?;
                        self.wrapped(sum, ty)?
                    }
                    CastOp::PtrToInt | CastOp::IntToPtr => term,
                    _ => return None,
                }
            }
            Op::PtrAdd { base, index, scale } => {
                let [base, index] = [base, index].map(|it| self.value(frame, it));
                let [base, index] = self.operands(&[base, index], ty, Signedness::Modular)?;
                self.wrapped(base.combine(1, &index, scale.into())?, ty)?
            }
            Op::Random { low, high } if ty != Type::I1 => {
                let ends = [low, high].map(|it| self.value(frame, it));
                let [low, high] = self.operands(&ends, ty, Signedness::Signed)?;
                let bounds = self.terms.bounds_of(&low).hull(self.terms.bounds_of(&high));
                let sum = self.choose(bounds, input);
                for excess in [low.minus(&sum)?, sum.minus(&high)?] {
                    let is_within = self.terms.non_positive(&excess);
                    self.assume(is_within);
                }
                Term::Number(sum, Signedness::Signed)
            }
            _ => return None,
        })
    }

    pub(super) fn operands(
        &mut self,
        [a, b]: &[Term; 2],
        ty: Type,
        signedness: Signedness,
    ) -> Option<[Linear; 2]> {
        Some([self.read(a, ty, signedness)?, self.read(b, ty, signedness)?])
    }

    /// The value of `ty` that is congruent to `sum`.
    pub(super) fn wrapped(&mut self, sum: Linear, ty: Type) -> Option<Term> {
        let term =
            Term::Number(self.terms.abbreviate(sum), modulus(ty).map(|_| Signedness::Modular)?);
        if ty != Type::I1 {
            return Some(term);
        }
        let bit = self.read(&term, ty, Signedness::Unsigned)?;
        Some(Term::Truth(!self.terms.non_positive(&bit)))
    }

    pub(super) fn compare(
        &mut self,
        pred: Predicate,
        kind: Kind,
        operands: &[Term; 2],
    ) -> Option<Formula> {
        let variable = operands.iter().find_map(|it| match it {
            Term::Number(sum, own)
                if *own != Signedness::Modular && sum.as_constant().is_none() =>
            {
                Some(*own)
            }
            _ => None,
        });
        let signedness = match pred {
            _ if pred.is_signed() => Signedness::Signed,
            _ if pred.is_unsigned() => Signedness::Unsigned,
            _ => variable.unwrap_or(Kind::new(kind.ty, true).signedness),
        };
        let [a, b] = self.operands(operands, kind.ty, signedness)?;
        let difference = a.minus(&b)?;
        use Predicate::*;
        match pred {
            Eq | Ne => Some(self.terms.is_zero(&difference).is(pred == Eq)),
            Slt | Ult => self.terms.at_most(&difference, -1),
            Sle | Ule => self.terms.at_most(&difference, 0),
            Sgt | Ugt => self.terms.at_least(&difference, 1),
            Sge | Uge => self.terms.at_least(&difference, 0),
            _ => None,
        }
    }

    fn binary(
        &mut self,
        op: BinaryOp,
        overflow: Overflow,
        ty: Type,
        operands: &[Term; 2],
    ) -> Option<Term> {
        use BinaryOp::*;
        let signedness = match op {
            And | Or | Xor | Shl | LShr | AShr | RotL => return self.bitwise(op, ty, operands),
            UDiv | URem => Signedness::Unsigned,
            Add | Sub | Mul if overflow == Overflow::Wrap => Signedness::Modular,
            _ => Signedness::Signed,
        };
        let [a, b] = self.operands(operands, ty, signedness)?;
        let sum = match op {
            Add => a.plus(&b)?,
            Sub => a.minus(&b)?,
            Mul => self.terms.multiply(&a, &b)?,
            SDiv | UDiv => self.terms.quotient(&a, &b, Rounding::TowardZero)?,
            SRem | URem => self.terms.remainder(&a, &b, Rounding::TowardZero)?,
            _ => return None,
        };
        if signedness == Signedness::Modular || ty == Type::I1 {
            return self.wrapped(sum, ty);
        }
        let kind = Kind::new(ty, signedness == Signedness::Unsigned);
        let fits = self.terms.within(&sum, kind.bounds())?;
        let fits = self.terms.implies(self.guard(), fits);
        self.model.steps.extend((fits != Formula::TRUE).then_some(Step::Fits(fits)));
        Some(self.term(sum, kind))
    }
}
