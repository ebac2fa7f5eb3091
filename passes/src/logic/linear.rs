//! Linear sums with exact integer coefficients.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::Symbol;

/// No number in a sum is larger, so negating one or adding a little cannot overflow.
const LIMIT: u128 = 1 << 125;

#[inline]
fn small(number: i128) -> Option<i128> {
    (number.unsigned_abs() <= LIMIT).then_some(number)
}

/// `a * b`, if it fits.
#[inline]
pub fn times(a: i128, b: i128) -> Option<i128> {
    if a as i64 as i128 == a && b as i64 as i128 == b { Some(a * b) } else { a.checked_mul(b) }
}

/// The greatest common divisor, of numbers that are not `i128::MIN`.
pub fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b > 1 {
        (a, b) = (b, a % b);
    }
    if b == 1 { 1 } else { a as i128 }
}

/// A constant plus multiples of variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear<V = Symbol> {
    /// By ascending variable. No coefficient is zero.
    terms: SmallVec<[(V, i128); 2]>,
    offset: i128,
}

impl<V: Copy + Ord> Linear<V> {
    pub fn zero() -> Self {
        Linear::from(0)
    }

    pub fn constant(number: i128) -> Option<Self> {
        Some(Linear { terms: SmallVec::new(), offset: small(number)? })
    }

    pub fn of(variable: V) -> Self {
        Linear { terms: smallvec![(variable, 1)], offset: 0 }
    }

    /// The sum of `terms`, which are by ascending variable and have no coefficient of zero.
    #[inline]
    pub(super) fn from_sorted(terms: impl Iterator<Item = (V, i128)>, offset: i64) -> Self {
        Linear { terms: terms.collect(), offset: offset.into() }
    }

    pub fn terms(&self) -> &[(V, i128)] {
        &self.terms
    }

    pub fn variables(&self) -> impl DoubleEndedIterator<Item = V> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub fn offset(&self) -> i128 {
        self.offset
    }

    pub fn coefficient(&self, variable: V) -> i128 {
        self.terms.binary_search_by_key(&variable, |term| term.0).map_or(0, |at| self.terms[at].1)
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.offset)
    }

    /// The variable, if the sum is nothing more.
    pub fn as_variable(&self) -> Option<V> {
        match self.terms[..] {
            [(variable, 1)] if self.offset == 0 => Some(variable),
            _ => None,
        }
    }

    /// `a * self + b * other`.
    pub fn combine(&self, a: i128, other: &Self, b: i128) -> Option<Self> {
        let mix = |x, y| small(times(x, a)?.checked_add(times(y, b)?)?);
        let (mut left, mut right) = (&self.terms[..], &other.terms[..]);
        let mut terms = SmallVec::new();
        loop {
            let order = match (left.first(), right.first()) {
                (None, None) => break,
                (Some(x), Some(y)) => x.0.cmp(&y.0),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
            };
            let x = if order.is_le() { left.split_off_first() } else { None };
            let y = if order.is_ge() { right.split_off_first() } else { None };
            let coefficient = mix(x.map_or(0, |x| x.1), y.map_or(0, |y| y.1))?;
            if coefficient != 0 {
                terms.push((x.or(y)?.0, coefficient));
            }
        }
        Some(Linear { terms, offset: mix(self.offset, other.offset)? })
    }

    pub fn plus(&self, other: &Self) -> Option<Self> {
        self.combine(1, other, 1)
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.combine(1, other, -1)
    }

    pub fn scaled(&self, factor: i128) -> Option<Self> {
        self.combine(factor, &Linear::zero(), 0)
    }

    pub fn shifted(&self, amount: i128) -> Option<Self> {
        Some(Linear { terms: self.terms.clone(), offset: small(self.offset.checked_add(amount)?)? })
    }

    pub fn negated(&self) -> Self {
        self.map(|number| -number)
    }

    /// Applies `shrink`, which makes no number larger in size, to the coefficients and the offset.
    pub fn map(&self, shrink: impl Fn(i128) -> i128) -> Self {
        let terms = self.terms.iter().map(|&(variable, number)| (variable, shrink(number)));
        Linear { terms: terms.filter(|term| term.1 != 0).collect(), offset: shrink(self.offset) }
    }

    /// The terms that `keep` accepts, without the offset.
    pub fn part(&self, keep: impl Fn(V, i128) -> bool) -> Self {
        let terms = self.terms.iter().copied().filter(|term| keep(term.0, term.1));
        Linear { terms: terms.collect(), offset: 0 }
    }

    /// The sum with `value` in place of `variable`.
    pub fn replace(&self, variable: V, value: &Self) -> Option<Self> {
        self.combine(1, &value.minus(&Linear::of(variable))?, self.coefficient(variable))
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> i128 {
        self.terms.iter().fold(0, |divisor, term| gcd(term.1, divisor))
    }

    /// The direction `d` and the factor `k` such that the sum is `k * d` plus its offset. The
    /// coefficients of `d` have no common divisor, and the last is positive.
    pub fn direction(&self) -> (Self, i128) {
        let factor = self.content() * self.terms.last().map_or(0, |term| term.1.signum());
        let terms = self.part(|_, _| true);
        (if matches!(factor, 0 | 1) { terms } else { terms.map(|it| it / factor) }, factor)
    }

    /// The value of the sum, given those of its variables.
    #[inline]
    pub fn evaluate(&self, mut value_of: impl FnMut(V) -> Option<i128>) -> Option<i128> {
        let mut sum = self.offset;
        for &(variable, coefficient) in &self.terms {
            sum = sum.checked_add(times(coefficient, value_of(variable)?)?)?;
        }
        small(sum)
    }
}

impl<V> From<i64> for Linear<V> {
    fn from(number: i64) -> Self {
        Linear { terms: SmallVec::new(), offset: number.into() }
    }
}
