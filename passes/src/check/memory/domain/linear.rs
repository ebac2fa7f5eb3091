//! Values as small sums of unknowns.

/// A sum with more unknowns than this gets an unknown of its own.
const MAX_TERMS: usize = 3;

/// Marks the atoms that are addresses, and makes them sort first.
const ADDRESS: u32 = 1 << 31;

/// An unknown that never changes: a number, or the address of an object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Atom(u32);

impl Atom {
    /// The atom at `index`, which is not 0.
    pub(super) fn new(index: usize, is_address: bool) -> Atom {
        Atom(index as u32 | if is_address { ADDRESS } else { 0 })
    }

    /// Its number. Later atoms have greater ones.
    #[inline]
    pub(crate) fn index(self) -> usize {
        (self.0 & !ADDRESS) as usize
    }

    #[inline]
    pub(crate) fn is_address(self) -> bool {
        self.0 & ADDRESS != 0
    }
}

/// A constant plus multiples of atoms. A pointer is an address plus an offset in bytes.
///
/// An integer of the program equals its sum modulo its type's size, whatever its sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    /// By descending atom, and then zeros.
    terms: [(Atom, i32); MAX_TERMS],
    pub constant: i64,
}

impl From<Atom> for Linear {
    #[inline]
    fn from(atom: Atom) -> Linear {
        let mut linear = Linear::default();
        linear.terms[0] = (atom, 1);
        linear
    }
}

impl From<i64> for Linear {
    #[inline]
    fn from(constant: i64) -> Linear {
        Linear { constant, ..Linear::default() }
    }
}

impl Linear {
    /// Each atom with its factor.
    #[inline]
    pub(crate) fn terms(&self) -> &[(Atom, i32)] {
        &self.terms[..self.terms.iter().filter(|term| term.1 != 0).count()]
    }

    #[inline]
    pub(crate) fn as_constant(&self) -> Option<i64> {
        (self.terms[0].1 == 0).then_some(self.constant)
    }

    /// The atom, if this is nothing else.
    #[inline]
    pub(crate) fn as_atom(&self) -> Option<Atom> {
        (self.terms[0].1 == 1 && self.terms[1].1 == 0 && self.constant == 0)
            .then_some(self.terms[0].0)
    }

    /// The factor of `atom`; 0 if it is absent.
    #[inline]
    pub(crate) fn factor(&self, atom: Atom) -> i32 {
        self.terms.iter().find(|term| term.0 == atom).map_or(0, |term| term.1)
    }

    /// The address to which an offset is added, if this is a pointer into one object.
    #[inline]
    pub(crate) fn base(&self) -> Option<Atom> {
        let [(first, factor), (second, _), ..] = self.terms;
        (first.is_address() && factor == 1 && !second.is_address()).then_some(first)
    }

    #[inline]
    pub(crate) fn mentions_address(&self) -> bool {
        self.terms[0].0.is_address()
    }

    /// The sum without the term of `atom`.
    pub(crate) fn without(mut self, atom: Atom) -> Linear {
        if let Some(index) = self.terms.iter().position(|term| term.0 == atom) {
            self.terms.copy_within(index + 1.., index);
            self.terms[MAX_TERMS - 1] = Default::default();
        }
        self
    }

    /// Whether the two differ in their constants at most.
    #[inline]
    pub(crate) fn has_terms_of(&self, other: &Linear) -> bool {
        // The first atom nearly always settles it.
        self.terms[0].0 == other.terms[0].0 && self.terms == other.terms
    }

    /// How far this lies above `other`, if that is a constant.
    #[inline]
    pub(crate) fn distance_from(&self, other: &Linear) -> Option<i64> {
        self.has_terms_of(other).then(|| self.constant.checked_sub(other.constant))?
    }

    #[inline]
    pub(crate) fn offset(self, amount: i64) -> Option<Linear> {
        Some(Linear { constant: self.constant.checked_add(amount)?, ..self })
    }

    #[inline]
    pub(crate) fn plus(self, other: Linear) -> Option<Linear> {
        self.plus_times(1, other)
    }

    #[inline]
    pub(crate) fn minus(self, other: Linear) -> Option<Linear> {
        self.plus_times(-1, other)
    }

    pub(crate) fn times(self, factor: i64) -> Option<Linear> {
        Linear::default().plus_times(factor, self)
    }

    /// This plus `factor` times `other`, unless that has too many terms or too large a number.
    #[inline]
    pub(crate) fn plus_times(self, factor: i64, other: Linear) -> Option<Linear> {
        let sum = self.offset(other.constant.checked_mul(factor)?)?;
        if other.terms[0].1 == 0 { Some(sum) } else { sum.plus_terms(factor, other.terms()) }
    }

    fn plus_terms(self, factor: i64, mut right: &[(Atom, i32)]) -> Option<Linear> {
        let (mut sum, mut count) = (Linear::from(self.constant), 0);
        let mut left = self.terms();
        while let Some(atom) = left.first().max(right.first()).map(|term| term.0) {
            let take = |terms: &mut &[(Atom, i32)]| match terms.split_first() {
                Some((first, rest)) if first.0 == atom => {
                    *terms = rest;
                    i64::from(first.1)
                }
                _ => 0,
            };
            let total = take(&mut right).checked_mul(factor)?.checked_add(take(&mut left))?;
            if total != 0 {
                *sum.terms.get_mut(count)? = (atom, total.try_into().ok()?);
                count += 1;
            }
        }
        Some(sum)
    }

    /// The quotient rounded down, if `divisor` divides every factor.
    pub(crate) fn divided_by(mut self, divisor: i64) -> Option<Linear> {
        if divisor < 0 {
            return self.times(-1)?.divided_by(divisor.checked_neg()?);
        }
        for term in &mut self.terms {
            let factor = i64::from(term.1);
            term.1 = (factor.checked_rem(divisor)? == 0).then(|| (factor / divisor) as i32)?;
        }
        Some(Linear { constant: self.constant.div_euclid(divisor), ..self })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(index: usize) -> Linear {
        Atom::new(index, false).into()
    }

    #[test]
    fn terms_cancel_and_their_order_does_not_matter() {
        let (x, y) = (number(1), number(2));
        assert_eq!(x.plus(y), y.plus(x));
        assert_eq!(x.plus_times(3, y).unwrap().minus(x), y.times(3));
        assert_eq!(x.offset(5).unwrap().distance_from(&x), Some(5));
    }

    #[test]
    fn a_pointer_has_one_base() {
        let [p, q] = [1, 2].map(|index| Atom::new(index, true));
        assert_eq!(Linear::from(p).plus_times(4, number(3)).unwrap().base(), Some(p));
        assert_eq!(Linear::from(q).minus(p.into()).unwrap().base(), None);
    }

    #[test]
    fn what_does_not_fit_is_declined() {
        assert_eq!((2..=4).try_fold(number(1), |sum, index| sum.plus(number(index))), None);
        assert_eq!(number(1).times(1 << 40), None);
        assert_eq!(number(1).times(6).unwrap().divided_by(4), None);
        assert_eq!(Linear::from(-7).divided_by(4), Some(Linear::from(-2)));
    }
}
