//! The quick half of a path condition: an interval for each of a few sums.
//!
//! A question is answered from the bounds of each symbol, sharpened by subtracting up to two of the
//! relations, as in Fourier-Motzkin elimination. What is forgotten here stays in the
//! [`PathGraph`](super::PathGraph).

use cranelift_entity::EntityRef;
use minicopt_core::source::Span;
use serde::{Deserialize, Serialize};

use super::{Direction, Formula, Interval, Linear, Symbol, Term, Terms};

/// The oldest fact gives way when there are more than this.
const MAX_FACTS: usize = 16;
/// How many relations are combined to answer one question.
const MAX_ELIMINATIONS: u32 = 2;

/// How a term compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Relation {
    NonNegative,
    Negative,
    Zero,
    NonZero,
}

impl Relation {
    pub fn holds_for(self, number: i128) -> bool {
        match self {
            Relation::NonNegative => number >= 0,
            Relation::Negative => number < 0,
            Relation::Zero => number == 0,
            Relation::NonZero => number != 0,
        }
    }

    /// The constraint that `term` compares so.
    pub fn of(self, term: impl Into<Term>) -> Constraint {
        Constraint { term: term.into(), relation: self }
    }
}

/// Something that may be true of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Constraint {
    pub term: Term,
    pub relation: Relation,
}

impl Constraint {
    pub fn negated(self) -> Constraint {
        let relation = match self.relation {
            Relation::NonNegative => Relation::Negative,
            Relation::Negative => Relation::NonNegative,
            Relation::Zero => Relation::NonZero,
            Relation::NonZero => Relation::Zero,
        };
        relation.of(self.term)
    }

    pub fn formula(self, terms: &mut Terms) -> Formula {
        let sum = terms.linear(self.term);
        match self.relation {
            Relation::NonNegative => terms.non_positive(&sum.negated()),
            Relation::Zero => terms.is_zero(&sum),
            _ => !self.negated().formula(terms),
        }
    }
}

/// What is known of one direction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub direction: Direction,
    pub bounds: Interval,
    /// A value within the bounds that it does not have.
    pub hole: Option<i64>,
    /// The test that showed this.
    pub span: Span,
    /// A Bloom filter of its symbols, if it relates several; else 0.
    related: u32,
}

impl Fact {
    /// The same as constraints, leaving out what the symbols' own bounds say.
    pub fn constraints(&self, terms: &Terms) -> impl Iterator<Item = Constraint> + use<> {
        let term = Term::from(self.direction);
        let given = Facts::default().rough_bounds(terms, term);
        let less = move |number: i128| term.shifted((-number).try_into().ok()?);
        let (min, max) = (self.bounds.min(), self.bounds.max());
        let constraints = [
            (min == max, Relation::Zero, min),
            (min < max && min > given.min(), Relation::NonNegative, min),
            (min < max && max < given.max(), Relation::Negative, max + 1),
            (self.hole.is_some(), Relation::NonZero, self.hole.unwrap_or(0).into()),
        ];
        let said = constraints.into_iter().filter(|constraint| constraint.0);
        said.filter_map(move |(_, relation, number)| Some(relation.of(less(number)?)))
    }

    fn excludes(&self, number: i64) -> bool {
        self.hole == Some(number) || !self.bounds.contains(number.into())
    }
}

fn bloom(symbols: impl Iterator<Item = Symbol>) -> u32 {
    symbols.fold(0, |filter, symbol| filter | 1 << (symbol.index() % 32))
}

/// The facts of one state, oldest first.
#[derive(Debug, Default)]
pub(crate) struct Facts {
    list: Vec<Fact>,
    /// The union of the facts' filters, and maybe more.
    related: u32,
}

impl Clone for Facts {
    /// Leaves room for the test that the copy is made for.
    fn clone(&self) -> Facts {
        let mut list = Vec::with_capacity((self.list.len() + 4).min(MAX_FACTS));
        list.extend_from_slice(&self.list);
        Facts { list, related: self.related }
    }
}

impl Facts {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Fact> {
        self.list.iter()
    }

    #[inline]
    pub fn find(&self, direction: Direction) -> Option<&Fact> {
        self.list.iter().rev().find(|fact| fact.direction == direction)
    }

    #[inline]
    pub fn of_symbol(&self, terms: &Terms, symbol: Symbol) -> Interval {
        let given = terms.bounds(symbol);
        self.find(Term::from(symbol).direction).map_or(given, |fact| fact.bounds.meet(given))
    }

    /// The bounds of `term` that follow from those of its symbols.
    #[inline]
    pub fn rough_bounds(&self, terms: &Terms, term: Term) -> Interval {
        match term.direction.as_symbol() {
            Some(symbol) => term.given(self.of_symbol(terms, symbol)),
            None => self.add_up(terms, terms.parts(term), term.offset.into()),
        }
    }

    fn add_up(
        &self,
        terms: &Terms,
        parts: impl Iterator<Item = (Symbol, i128)>,
        offset: i128,
    ) -> Interval {
        let parts = parts.map(|(symbol, factor)| self.of_symbol(terms, symbol).scaled(factor));
        parts.fold(Interval::exactly(offset), Interval::plus)
    }

    #[inline]
    pub fn bounds(&self, terms: &Terms, term: Term) -> Interval {
        let bounds = self.rough_bounds(terms, term);
        let symbols = || bloom(terms.parts(term).map(|part| part.0));
        if self.related == 0 || bounds.min() == bounds.max() || self.related & symbols() == 0 {
            return bounds;
        }
        self.eliminate(terms, &terms.linear(term), bounds, MAX_ELIMINATIONS, usize::MAX)
    }

    /// Sharpens the `bounds` of `sum` by each relation but the one at the index `used`.
    fn eliminate(
        &self,
        terms: &Terms,
        sum: &Linear,
        mut bounds: Interval,
        depth: u32,
        used: usize,
    ) -> Interval {
        let symbols = bloom(sum.variables());
        for (index, fact) in self.list.iter().enumerate() {
            if fact.related & symbols == 0 || index == used {
                continue;
            }
            let multiple = terms.parts(fact.direction.into()).find_map(|(symbol, factor)| {
                let (own, factor) = (sum.coefficient(symbol) as i64, factor as i64);
                (own != 0 && own % factor == 0).then(|| i128::from(own / factor))
            });
            if let Some(multiple) = multiple
                && let Some(rest) = sum.combine(1, &terms.linear(fact.direction.into()), -multiple)
            {
                let mut of_rest = self.add_up(terms, rest.terms().iter().copied(), rest.offset());
                if depth > 1 {
                    of_rest = self.eliminate(terms, &rest, of_rest, depth - 1, index);
                }
                bounds = bounds.meet(of_rest.plus(fact.bounds.scaled(multiple)));
            }
        }
        bounds
    }

    /// Whether `constraint` holds, if the facts settle that.
    #[inline]
    pub fn decide(&self, terms: &Terms, constraint: Constraint) -> Option<bool> {
        let Constraint { term, relation } = constraint;
        let bounds = self.bounds(terms, term);
        let (min, max) = (bounds.min(), bounds.max());
        let is_settled = match relation {
            Relation::NonNegative | Relation::Negative => min >= 0 || max < 0,
            _ if min > 0 || max < 0 || min == max => true,
            _ => {
                let has_hole = |root| self.find(term.direction).is_some_and(|it| it.excludes(root));
                return root_of(term).is_none_or(has_hole).then_some(relation == Relation::NonZero);
            }
        };
        is_settled.then(|| relation.holds_for(min))
    }

    /// Learns `constraint` from the test at `span`, unless it contradicts what is known.
    #[must_use]
    pub fn assume(&mut self, terms: &Terms, constraint: Constraint, span: Span) -> bool {
        let Constraint { term, relation } = constraint;
        if let Some(number) = term.as_constant() {
            return relation.holds_for(number.into());
        }
        // The constraint compares `factor * direction` with `target`.
        let (factor, target) = (i128::from(term.factor), -i128::from(term.offset));
        let at_least = |factor: i128, target: i128| match factor {
            1 => Interval::new(Some(target), None),
            -1 => Interval::new(None, Some(-target)),
            2.. => Interval::new(Some(-(-target).div_euclid(factor)), None),
            _ => Interval::new(None, Some((-target).div_euclid(-factor))),
        };
        let allowed = match (relation, root_of(term)) {
            (Relation::NonNegative, _) => at_least(factor, target),
            (Relation::Negative, _) => at_least(-factor, 1 - target),
            (Relation::Zero, root) => {
                root.map_or(Interval::EMPTY, |it| Interval::exactly(it.into()))
            }
            (Relation::NonZero, _) => Interval::ALL,
        };
        let mut bounds = self.bounds(terms, term.direction.into()).meet(allowed);
        let old_hole = self.find(term.direction).and_then(|fact| fact.hole);
        let new_hole = root_of(term).filter(|_| relation == Relation::NonZero);
        // Excluding one end may bring the other hole to it.
        for excluded in [old_hole, new_hole, old_hole].into_iter().flatten().map(i128::from) {
            let min = bounds.min() + i128::from(bounds.min() == excluded);
            let max = bounds.max() - i128::from(bounds.max() == excluded);
            bounds = bounds.meet(Interval::between(min, max));
        }
        let mut holes = [new_hole, old_hole].into_iter().flatten();
        let hole = holes.find(|&hole| bounds.contains(hole.into()));
        self.replace(terms, term.direction, bounds, span).hole = hole;
        !bounds.is_empty()
    }

    /// Replaces what is known of `direction`.
    pub fn replace(
        &mut self,
        terms: &Terms,
        direction: Direction,
        bounds: Interval,
        span: Span,
    ) -> &mut Fact {
        let old = self.list.iter().rposition(|fact| fact.direction == direction);
        if let Some(index) = old.or((self.list.len() >= MAX_FACTS).then_some(0)) {
            self.list.remove(index);
        }
        let symbols = terms.parts(direction.into()).map(|part| part.0);
        let related = if direction.as_symbol().is_some() { 0 } else { bloom(symbols) };
        self.related |= related;
        self.list.push_mut(Fact { direction, bounds, hole: None, span, related })
    }

    /// Keeps what holds in `other` too.
    pub fn join(&mut self, terms: &Terms, other: &Facts) {
        self.related = 0;
        self.list.retain_mut(|fact| {
            let Some(theirs) = other.find(fact.direction) else { return false };
            if fact.bounds != theirs.bounds || fact.hole != theirs.hole {
                let is_shared = |&hole: &i64| fact.excludes(hole) && theirs.excludes(hole);
                fact.hole = fact.hole.or(theirs.hole).filter(is_shared);
                fact.bounds = fact.bounds.hull(theirs.bounds);
                let given = Facts::default().rough_bounds(terms, fact.direction.into());
                if fact.hole.is_none() && given.is_within(fact.bounds) {
                    return false;
                }
            }
            self.related |= fact.related;
            true
        });
    }
}

/// The value of its direction for which `term`, which is no constant, is zero.
#[inline]
fn root_of(term: Term) -> Option<i64> {
    let factor = i64::from(term.factor);
    (term.offset.checked_rem(factor)? == 0).then(|| (term.offset / factor).checked_neg())?
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tries random constraints on three small numbers against every choice of those numbers.
    #[test]
    fn no_answer_contradicts_a_solution() {
        use Relation::*;
        let mut random = fastrand::Rng::with_seed(1);
        let mut settled = 0;
        for _ in 0..300 {
            let (mut terms, mut facts) = (Terms::new(), Facts::default());
            let unknowns = [(); 3].map(|_| terms.free(Interval::between(-3, 3)));
            let digits = |code: i64| [1, 7, 49].map(|unit| code / unit % 7 - 3);
            let mut solutions: Vec<[i64; 3]> = (0..343).map(digits).collect();
            for _ in 0..6 {
                let (scale, offset) = (random.i64(1..3), random.i64(-4..5));
                let factors = [(); 3].map(|_| random.i64(-3..=3) / 2 * scale);
                let add = |sum, (symbol, factor)| terms.add(sum, factor, Term::from(symbol));
                let term = unknowns.into_iter().zip(factors).try_fold(offset.into(), add).unwrap();
                let constraint = [NonNegative, Negative, Zero, NonZero][random.usize(..4)].of(term);
                let holds = |values: &[i64; 3]| {
                    let total: i64 = values.iter().zip(factors).map(|(a, b)| a * b).sum();
                    constraint.relation.holds_for((total + offset).into())
                };
                if let Some(answer) = facts.decide(&terms, constraint) {
                    assert!(solutions.iter().all(|it| holds(it) == answer), "{constraint:?}");
                    settled += 1;
                }
                solutions.retain(holds);
                if !facts.assume(&terms, constraint, Span::NONE) {
                    assert!(solutions.is_empty(), "{constraint:?} {facts:?}");
                    break;
                }
            }
        }
        assert!(settled > 200);
    }

    #[test]
    fn relations_chain() {
        let (mut terms, mut facts) = (Terms::new(), Facts::default());
        let [a, b, c] = [(); 3].map(|_| Term::from(terms.free(Interval::ALL)));
        let [ab, bc, ac] = [(a, b), (b, c), (a, c)].map(|(x, y)| terms.subtract(x, y).unwrap());
        assert!(facts.assume(&terms, Relation::Negative.of(ab), Span::NONE));
        assert!(facts.assume(&terms, Relation::Negative.of(bc), Span::NONE));
        let is_below = |gap| facts.decide(&terms, Relation::Negative.of(ac.shifted(gap).unwrap()));
        assert_eq!((is_below(1), is_below(2)), (Some(true), None));
    }
}
