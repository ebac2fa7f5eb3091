//! A linear sum in sixteen bytes, for code that makes one at every instruction.

use cranelift_entity::EntityRef;
use serde::{Deserialize, Serialize};

use super::{Form, Interval, Linear, Symbol, Terms};

/// A sum of more symbols than this is not made.
const MAX_SYMBOLS: usize = 4;
/// Marks the directions that are forms.
const FORM: u32 = 1 << 31;

/// One symbol, or a stored sum of several as [`Linear::direction`] gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Direction(u32);

impl Direction {
    #[inline]
    pub fn as_symbol(self) -> Option<Symbol> {
        (self.0 != 0 && self.0 & FORM == 0).then(|| Symbol::new(self.0 as usize))
    }

    #[inline]
    fn as_form(self) -> Option<Form> {
        (self.0 & FORM != 0).then(|| Form::new((self.0 & !FORM) as usize))
    }
}

/// `factor * direction + offset`. Two terms of one store are equal exactly if their sums are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Term {
    pub direction: Direction,
    /// Zero in a constant, and only there.
    pub factor: i32,
    pub offset: i64,
}

impl From<i64> for Term {
    #[inline]
    fn from(offset: i64) -> Term {
        Term { offset, ..Term::default() }
    }
}

impl From<Direction> for Term {
    #[inline]
    fn from(direction: Direction) -> Term {
        Term { direction, factor: 1, offset: 0 }
    }
}

impl From<Symbol> for Term {
    #[inline]
    fn from(symbol: Symbol) -> Term {
        Direction(symbol.index() as u32).into()
    }
}

impl Term {
    #[inline]
    pub fn as_constant(self) -> Option<i64> {
        (self.factor == 0).then_some(self.offset)
    }

    /// The symbol, if the term is nothing more.
    #[inline]
    pub fn as_symbol(self) -> Option<Symbol> {
        self.direction.as_symbol().filter(|_| self.factor == 1 && self.offset == 0)
    }

    #[inline]
    pub fn shifted(self, amount: i64) -> Option<Term> {
        Some(Term { offset: self.offset.checked_add(amount)?, ..self })
    }

    #[inline]
    pub fn scaled(self, by: i64) -> Option<Term> {
        let factor = i64::from(self.factor).checked_mul(by)?.try_into().ok()?;
        let direction = if factor == 0 { Direction::default() } else { self.direction };
        Some(Term { direction, factor, offset: self.offset.checked_mul(by)? })
    }

    /// How far this lies above `other`, if that is a constant.
    #[inline]
    pub fn distance_from(self, other: Term) -> Option<i64> {
        let is_parallel = self.direction == other.direction && self.factor == other.factor;
        is_parallel.then(|| self.offset.checked_sub(other.offset))?
    }

    /// The quotient rounded down, if `divisor` divides every coefficient.
    pub fn divided_by(self, divisor: i64) -> Option<Term> {
        if divisor < 0 {
            return self.scaled(-1)?.divided_by(divisor.checked_neg()?);
        }
        let factor = i64::from(self.factor);
        (factor.checked_rem(divisor)? == 0).then(|| Term {
            factor: (factor / divisor) as i32,
            offset: self.offset.div_euclid(divisor),
            ..self
        })
    }

    /// The values of the term, given those of its direction.
    #[inline]
    pub fn given(self, direction: Interval) -> Interval {
        match (self.factor, self.offset) {
            (1, 0) => direction,
            _ => direction.scaled(self.factor.into()).plus(Interval::exactly(self.offset.into())),
        }
    }
}

impl Terms {
    /// Each symbol of `term` with its coefficient, oldest first.
    #[inline]
    pub fn parts(&self, term: Term) -> impl Iterator<Item = (Symbol, i128)> + Clone + '_ {
        let stored = term.direction.as_form().map_or(&[][..], |form| self.sum(form).terms());
        let single = term.direction.as_symbol().map(|symbol| (symbol, 1));
        let parts = single.into_iter().chain(stored.iter().copied());
        parts.map(move |(symbol, coefficient)| (symbol, coefficient * i128::from(term.factor)))
    }

    pub fn linear(&self, term: Term) -> Linear {
        Linear::from_sorted(self.parts(term), term.offset)
    }

    /// `sum` as a term, unless it has too many symbols or too large a number.
    pub fn term(&mut self, sum: &Linear) -> Option<Term> {
        let offset = sum.offset().try_into().ok()?;
        let (direction, factor) = match *sum.terms() {
            [] => return Some(Term::from(offset)),
            [(symbol, factor)] => (Term::from(symbol).direction, factor),
            ref parts if parts.iter().any(|part| i32::try_from(part.1).is_err()) => return None,
            ref parts if parts.len() > MAX_SYMBOLS => return None,
            _ => {
                let (direction, factor) = sum.direction();
                (Direction(self.form(direction).index() as u32 | FORM), factor)
            }
        };
        Some(Term { direction, factor: factor.try_into().ok()?, offset })
    }

    /// `a + factor * b`.
    #[inline]
    pub fn add(&mut self, a: Term, factor: i64, b: Term) -> Option<Term> {
        let b = if factor == 1 { b } else { b.scaled(factor)? };
        match (a.factor, b.factor) {
            (_, 0) => a.shifted(b.offset),
            (0, _) => b.shifted(a.offset),
            _ if a.direction == b.direction => Term::from(a.direction)
                .scaled(i64::from(a.factor) + i64::from(b.factor))?
                .shifted(a.offset.checked_add(b.offset)?),
            _ => self.term(&self.linear(a).plus(&self.linear(b))?),
        }
    }

    #[inline]
    pub fn subtract(&mut self, a: Term, b: Term) -> Option<Term> {
        self.add(a, -1, b)
    }

    /// The coefficient of `symbol` in `term`, and the rest.
    pub fn split_off(&mut self, term: Term, symbol: Symbol) -> Option<(i64, Term)> {
        let coefficient = self.parts(term).find(|part| part.0 == symbol)?.1.try_into().ok()?;
        Some((coefficient, self.add(term, -coefficient, symbol.into())?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_sums_are_equal_terms() {
        let mut terms = Terms::new();
        let [x, y] = [(); 2].map(|_| Term::from(terms.free(Interval::ALL)));
        let sum = terms.add(x, 3, y).unwrap();
        assert_eq!(terms.add(y.scaled(3).unwrap(), 1, x), Some(sum));
        assert_eq!(terms.subtract(sum, x), y.scaled(3));
        assert_eq!(terms.subtract(sum, sum), Some(Term::from(0)));
        assert_eq!(sum.shifted(5).unwrap().distance_from(sum), Some(5));
    }

    #[test]
    fn what_does_not_fit_is_declined() {
        let mut terms = Terms::new();
        let symbols = [(); 5].map(|_| Term::from(terms.free(Interval::ALL)));
        assert_eq!(symbols.iter().try_fold(0.into(), |sum, &it| terms.add(sum, 1, it)), None);
        assert_eq!(symbols[0].scaled(1 << 40), None);
        assert_eq!(symbols[0].scaled(6).unwrap().divided_by(4), None);
        assert_eq!(Term::from(-7).divided_by(4), Some(Term::from(-2)));
    }
}
