//! What the tests on the way to a place have shown: bounds on sums of atoms.
//!
//! A question is answered from the bounds of each atom, sharpened by subtracting up to two of the
//! relations, as in Fourier-Motzkin elimination.

use minicopt_core::source::Span;

use super::{Atom, Atoms, Bounds, Linear};
use crate::analysis::memory::gcd;

/// The oldest fact gives way when there are more than this.
const MAX_FACTS: usize = 16;
/// How many relations are combined to answer one question.
const DEPTH: u32 = 2;

/// How a sum compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    NonNegative,
    Negative,
    Zero,
    NonZero,
}

impl Relation {
    pub(crate) fn holds_for(self, number: i128) -> bool {
        match self {
            Relation::NonNegative => number >= 0,
            Relation::Negative => number < 0,
            Relation::Zero => number == 0,
            Relation::NonZero => number != 0,
        }
    }

    /// The claim that `sum` compares so.
    pub(crate) fn of(self, sum: Linear) -> Claim {
        Claim { sum, relation: self }
    }
}

/// Something that may be true of a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Claim {
    pub sum: Linear,
    pub relation: Relation,
}

impl Claim {
    pub(crate) fn negated(self) -> Claim {
        let relation = match self.relation {
            Relation::NonNegative => Relation::Negative,
            Relation::Negative => Relation::NonNegative,
            Relation::Zero => Relation::NonZero,
            Relation::NonZero => Relation::Zero,
        };
        relation.of(self.sum)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Fact {
    /// It has no constant, its factors have no common divisor, and the first is positive.
    pub key: Linear,
    pub bounds: Bounds,
    /// A value within the bounds that it does not have.
    pub hole: Option<i64>,
    /// The test that showed this.
    pub span: Span,
}

/// The facts of one state, oldest first.
#[derive(Debug, Default)]
pub(crate) struct Facts(pub(super) Vec<Fact>);

impl Clone for Facts {
    /// Leaves room for the test that the copy is made for.
    fn clone(&self) -> Facts {
        let mut facts = Vec::with_capacity((self.0.len() + 4).min(MAX_FACTS));
        facts.extend_from_slice(&self.0);
        Facts(facts)
    }
}

/// Writes the variable part of `sum` as a factor times the key of a fact.
fn split(sum: &Linear) -> Option<(i64, Linear)> {
    let terms = sum.terms();
    if let &[(atom, factor)] = terms {
        return Some((factor.into(), atom.into()));
    }
    let divisor = terms.iter().fold(0, |all, term| gcd(all, term.1.unsigned_abs().into())) as i64;
    let factor = divisor * i64::from(terms.first()?.1.signum());
    Some((factor, sum.offset(sum.constant.checked_neg()?)?.divided_by(factor)?))
}

impl Facts {
    #[inline]
    pub(super) fn find(&self, key: &Linear) -> Option<&Fact> {
        self.0.iter().rev().find(|fact| fact.key.has_terms_of(key))
    }

    #[inline]
    pub(crate) fn of_atom(&self, atoms: &Atoms, atom: Atom) -> Bounds {
        let data = &atoms[atom];
        let fact = if data.is_tested { self.find(&atom.into()) } else { None };
        fact.map_or(data.bounds, |fact| fact.bounds.meet(data.bounds))
    }

    #[inline]
    pub(crate) fn is_null(&self, atoms: &Atoms, address: Atom) -> bool {
        self.of_atom(atoms, address).high == 0
    }

    /// The test that last said something of `atom`.
    pub(crate) fn test_of(&self, atom: Atom) -> Option<Span> {
        self.find(&atom.into()).map(|fact| fact.span)
    }

    /// The bounds of `sum` that follow from those of its atoms.
    #[inline]
    pub(crate) fn rough_bounds(&self, atoms: &Atoms, sum: &Linear) -> Bounds {
        let add = |all: Bounds, &(atom, factor)| all.plus_times(factor, self.of_atom(atoms, atom));
        sum.terms().iter().fold(Bounds::exactly(sum.constant.into()), add)
    }

    #[inline]
    pub(crate) fn bounds(&self, atoms: &Atoms, sum: &Linear) -> Bounds {
        self.bounds_within(atoms, sum, DEPTH, usize::MAX)
    }

    fn bounds_within(&self, atoms: &Atoms, sum: &Linear, depth: u32, used: usize) -> Bounds {
        let mut bounds = self.rough_bounds(atoms, sum);
        if depth == 0
            || bounds.low == bounds.high
            || !sum.terms().iter().any(|term| atoms[term.0].is_related)
        {
            return bounds;
        }
        for (index, fact) in self.0.iter().enumerate() {
            if fact.key.as_atom().is_some() || index == used {
                continue;
            }
            let cancelling = fact.key.terms().iter().find_map(|&(atom, factor)| {
                let own = sum.factor(atom);
                (own != 0 && own.checked_rem(factor)? == 0).then(|| own / factor)
            });
            if let Some(times) = cancelling
                && let Some(rest) = sum.plus_times(-i64::from(times), fact.key)
            {
                let rest = self.bounds_within(atoms, &rest, depth - 1, index);
                bounds = bounds.meet(rest.plus_times(times, fact.bounds));
            }
        }
        bounds
    }

    /// Whether `claim` holds, if the facts settle that.
    pub(crate) fn decide(&self, atoms: &Atoms, claim: &Claim) -> Option<bool> {
        let Bounds { low, high } = self.bounds(atoms, &claim.sum);
        let is_settled = match claim.relation {
            Relation::NonNegative | Relation::Negative => low >= 0 || high < 0,
            _ if low > 0 || high < 0 || low == high => true,
            relation => {
                let excludes_zero = self.excludes_zero(&self.simplified(atoms, claim.sum));
                return excludes_zero.then_some(relation == Relation::NonZero);
            }
        };
        is_settled.then(|| claim.relation.holds_for(low))
    }

    fn excludes_zero(&self, sum: &Linear) -> bool {
        let Some((factor, key)) = split(sum) else { return sum.constant != 0 };
        let (factor, constant) = (i128::from(factor), i128::from(sum.constant));
        let hole = self.find(&key).and_then(|fact| fact.hole);
        constant % factor != 0 || hole.is_some_and(|it| i128::from(it) * factor + constant == 0)
    }

    /// `sum`, with the atoms that have one value replaced by it.
    pub(crate) fn simplified(&self, atoms: &Atoms, sum: Linear) -> Linear {
        sum.terms().iter().fold(sum, |rest, &(atom, factor)| {
            let value = self.of_atom(atoms, atom).as_constant();
            let replaced = |it: i64| rest.without(atom).plus_times(factor.into(), it.into());
            value.and_then(replaced).unwrap_or(rest)
        })
    }

    /// Learns `claim` from the test at `span`, unless it contradicts what is known.
    #[must_use]
    pub(crate) fn assume(&mut self, atoms: &mut Atoms, claim: Claim, span: Span) -> bool {
        let sum = self.simplified(atoms, claim.sum);
        let Some((factor, key)) = split(&sum) else {
            return sum.as_constant().is_none_or(|it| claim.relation.holds_for(it.into()));
        };
        // The claim compares `factor * key` with `target`.
        let (factor, target) = (i128::from(factor), -i128::from(sum.constant));
        let at_least = |factor: i128, target: i128| match factor > 0 {
            true => Bounds::new(-(-target).div_euclid(factor), Bounds::ANY.high),
            false => Bounds::new(Bounds::ANY.low, (-target).div_euclid(-factor)),
        };
        // Dividing 128 bits is slow, and nearly every factor is 1 or -1.
        let exact = match factor {
            1 | -1 => Some(target * factor),
            _ => (target % factor == 0).then(|| target / factor),
        };
        let is_new = key.as_atom().is_some_and(|atom| !atoms[atom].is_tested);
        let mut hole = if is_new { None } else { self.find(&key).and_then(|fact| fact.hole) };
        let allowed = match claim.relation {
            Relation::NonNegative => at_least(factor, target),
            Relation::Negative => at_least(-factor, 1 - target),
            Relation::Zero => exact.map_or(Bounds::EMPTY, Bounds::exactly),
            Relation::NonZero => Bounds::ANY,
        };
        let mut bounds = self.bounds(atoms, &key).meet(allowed);
        let new_hole = exact.filter(|_| claim.relation == Relation::NonZero);
        for excluded in [hole.take().map(i128::from), new_hole].into_iter().flatten() {
            bounds.low += i128::from(bounds.low == excluded);
            bounds.high -= i128::from(bounds.high == excluded);
            hole = excluded.try_into().ok().filter(|_| bounds.contains(excluded)).or(hole);
        }
        self.set(atoms, Fact { key, bounds, hole, span });
        !bounds.is_empty()
    }

    /// Replaces what is known of `atom` alone.
    pub(crate) fn set_bounds(&mut self, atoms: &mut Atoms, atom: Atom, bounds: Bounds, span: Span) {
        self.set(atoms, Fact { key: atom.into(), bounds, hole: None, span });
    }

    /// Learns the bounds of `difference`, whose factors are 1 and -1.
    pub(super) fn relate(&mut self, atoms: &mut Atoms, difference: Linear, bounds: Bounds) {
        if let Some((sign, key)) = split(&difference) {
            let bounds = Bounds::exactly(0).plus_times(sign as i32, bounds.meet(Bounds::ANY));
            self.set(atoms, Fact { key, bounds, hole: None, span: Span::NONE });
        }
    }

    fn set(&mut self, atoms: &mut Atoms, fact: Fact) {
        let is_known = match fact.key.as_atom() {
            Some(atom) => std::mem::replace(&mut atoms[atom].is_tested, true),
            None => {
                fact.key.terms().iter().for_each(|term| atoms[term.0].is_related = true);
                true
            }
        };
        let old = if is_known {
            self.0.iter().rposition(|it| it.key.has_terms_of(&fact.key))
        } else {
            None
        };
        if let Some(index) = old.or((self.0.len() >= MAX_FACTS).then_some(0)) {
            self.0.remove(index);
        }
        self.0.push(fact);
    }

    /// Keeps what holds in `other` too.
    pub(super) fn join(&mut self, other: &Facts) {
        let mut index = 0;
        self.0.retain_mut(|fact| {
            let aligned = other.0.get(index).filter(|it| it.key.has_terms_of(&fact.key));
            index += 1;
            let Some(theirs) = aligned.or_else(|| other.find(&fact.key)) else { return false };
            let lacks = |it: &Fact, hole: &i64| {
                it.hole == Some(*hole) || !it.bounds.contains((*hole).into())
            };
            fact.hole = fact.hole.or(theirs.hole).filter(|it| lacks(fact, it) && lacks(theirs, it));
            fact.bounds = fact.bounds.join(theirs.bounds);
            true
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tries random claims about three small numbers against every choice of those numbers.
    #[test]
    fn no_answer_contradicts_a_solution() {
        use Relation::*;
        let mut random = fastrand::Rng::with_seed(1);
        let mut settled = 0;
        for _ in 0..300 {
            let (mut atoms, mut facts) = (Atoms::new(), Facts::default());
            let unknowns = [(); 3].map(|_| atoms.number(Bounds::new(-3, 3)));
            let digits = |code: i32| [1, 7, 49].map(|unit| code / unit % 7 - 3);
            let mut solutions: Vec<[i32; 3]> = (0..343).map(digits).collect();
            for _ in 0..6 {
                let (factors, constant) =
                    ([(); 3].map(|_| random.i32(-3..=3) / 2), random.i32(-4..5));
                let scale = random.i32(1..3);
                let terms = unknowns.iter().zip(factors);
                let sum = terms.fold(Linear::from(i64::from(constant)), |sum, (&atom, factor)| {
                    sum.plus_times((factor * scale).into(), atom.into()).unwrap()
                });
                let claim = [NonNegative, Negative, Zero, NonZero][random.usize(..4)].of(sum);
                let holds = |values: &[i32; 3]| {
                    let total: i32 = values.iter().zip(factors).map(|(a, b)| a * b * scale).sum();
                    claim.relation.holds_for((total + constant).into())
                };
                if let Some(answer) = facts.decide(&atoms, &claim) {
                    assert!(solutions.iter().all(|it| holds(it) == answer), "{claim:?} {facts:?}");
                    settled += 1;
                }
                solutions.retain(holds);
                if !facts.assume(&mut atoms, claim, Span::NONE) {
                    assert!(solutions.is_empty(), "{claim:?} {facts:?}");
                    break;
                }
            }
        }
        assert!(settled > 200);
    }

    #[test]
    fn relations_chain() {
        let (mut atoms, mut facts) = (Atoms::new(), Facts::default());
        let [a, b, c] = [(); 3].map(|_| Linear::from(atoms.number(Bounds::ANY)));
        let less = |x: Linear, y| Relation::Negative.of(x.minus(y).unwrap());
        assert!(facts.assume(&mut atoms, less(a, b), Span::NONE));
        assert!(facts.assume(&mut atoms, less(b, c), Span::NONE));
        assert_eq!(facts.decide(&atoms, &less(a.offset(1).unwrap(), c)), Some(true));
        assert_eq!(facts.decide(&atoms, &less(a.offset(2).unwrap(), c)), None);
    }
}
