//! The abstract value of one relation, which grows by one state at a time.
//!
//! It is a conjunction of partitions. Each describes the states that meet its condition by linear
//! equalities, by bounds and congruences of the templates, and perhaps by polynomial equalities.

use rustc_hash::FxHashSet;

use super::Effort;
use super::hints::Pack;
use super::hull::AffineHull;
use super::polynomials::polynomials;
use super::strided::{StridedInterval, Widening};
use super::templates::{Template, Templates, cases};
use crate::analysis::prover::runs::Samples;
use crate::framework::Budget;
use crate::logic::{Formula, Interval, Linear, Symbol, Terms, Valuation, gcd};

/// The greatest coefficient of a linear equality.
const MAX_COEFFICIENT: i64 = 1 << 24;

#[derive(Debug)]
struct Partition {
    condition: Formula,
    /// The coordinates of the first state; none while the partition has no state.
    origin: Option<Vec<i128>>,
    hull: AffineHull,
    intervals: Vec<StridedInterval>,
    polynomials: Vec<Formula>,
    /// The formulas that describe it, unless it has changed since.
    formulas: Option<Vec<Formula>>,
}

#[derive(Debug)]
pub(super) struct Domain<'a> {
    pack: &'a Pack,
    /// What the linear equalities are between: the context first, and then the own symbols.
    coordinates: Vec<Symbol>,
    templates: Vec<Template>,
    /// The first has no condition.
    partitions: Vec<Partition>,
    constants: &'a [i128],
    effort: Effort,
    state: Valuation,
}

impl<'a> Domain<'a> {
    /// The abstraction of the states that runs saw.
    pub fn new(
        terms: &mut Terms,
        (pack, samples): (&'a Pack, &Samples),
        (constants, is_nonlinear): (&'a [i128], bool),
        effort: Effort,
        budget: &mut Budget,
    ) -> Domain<'a> {
        let (own, context) = pack.symbols.split_at(pack.own);
        let mut coordinates = [context, own].concat();
        for symbol in pack.tests.iter().flat_map(|it| it.sum.variables()) {
            coordinates.extend(Some(symbol).filter(|it| !coordinates.contains(it)));
        }
        let partition = |condition| Partition {
            condition,
            origin: None,
            hull: AffineHull::default(),
            intervals: Vec::new(),
            polynomials: Vec::new(),
            formulas: None,
        };
        let partitions = [Formula::TRUE]
            .into_iter()
            .chain(cases(terms, pack, samples, effort))
            .map(partition)
            .collect();
        let (templates, state) = (Vec::new(), Valuation::default());
        let mut domain =
            Domain { pack, coordinates, templates, partitions, constants, effort, state };
        // Equalities come first, since they suggest templates.
        let mut members = vec![Vec::new(); domain.partitions.len()];
        for state in &samples.states {
            domain
                .add(terms, state, false, budget)
                .into_iter()
                .for_each(|partition| members[partition].push(&state[..]));
        }
        let mut templates = Templates::new(terms, pack, samples, effort);
        for (partition, members) in domain.partitions.iter_mut().zip(members) {
            if partition.condition == Formula::TRUE || effort == Effort::Rich && members.len() > 8 {
                partition
                    .equalities(&domain.coordinates)
                    .for_each(|it| templates.add_equality(terms, it));
            }
            if is_nonlinear || effort == Effort::Rich && partition.condition == Formula::TRUE {
                partition.polynomials = polynomials(terms, pack, &members, budget);
            }
        }
        domain.templates = templates.list;
        samples.states.iter().for_each(|state| drop(domain.add(terms, state, false, budget)));
        domain.generalize();
        domain
    }

    /// How the bounds of a template in a partition are widened. The cases have so many relations
    /// that those must go fast.
    fn widening(&self, partition: usize, template: usize) -> Widening<'_> {
        let is_minor =
            template >= self.pack.symbols.len() && (partition > 0 || self.effort == Effort::Cases);
        let (exact, general) = match self.effort {
            _ if is_minor => (1, 1),
            Effort::Rich => (3, 8),
            _ => (1, 4),
        };
        Widening {
            thresholds: &self.templates[template].thresholds,
            constants: self.constants,
            exact,
            general,
        }
    }

    /// Takes the extremes that runs saw for the first widening. A minor one that only one state
    /// reached is a corner or an accident, and is widened at once.
    fn generalize(&mut self) {
        for partition in 0..self.partitions.len() {
            let mut intervals = std::mem::take(&mut self.partitions[partition].intervals);
            for (template, interval) in intervals.iter_mut().enumerate() {
                let widening = self.widening(partition, template);
                interval.widenings = [1; 2];
                for side in
                    (0..2).filter(|&side| widening.general == 1 && interval.touches[side] < 2)
                {
                    interval.limits[side] =
                        interval.limits[side].and_then(|it| widening.step(side, it, 1));
                }
            }
            self.partitions[partition].intervals = intervals;
        }
    }

    /// Takes in a state, which has a value for each symbol of the pack. Gives its partitions.
    pub fn add(
        &mut self,
        terms: &Terms,
        state: &[i128],
        widens: bool,
        budget: &mut Budget,
    ) -> Vec<usize> {
        let at = &mut self.state;
        at.forget();
        self.pack.symbols.iter().zip(state).for_each(|(&symbol, &value)| at.pin(symbol, value));
        let point: Option<Vec<_>> =
            self.coordinates.iter().map(|&it| at.symbol(terms, it)).collect();
        let values: Option<Vec<_>> =
            self.templates.iter().map(|it| at.sum(terms, &it.sum)).collect();
        let (Some(point), Some(values)) = (point, values) else { return Vec::new() };
        let mut partitions = Vec::new();
        for (number, partition) in self.partitions.iter_mut().enumerate() {
            if at.holds(terms, partition.condition) != Some(true) {
                continue;
            }
            budget.spend((values.len() + point.len() * point.len() / 4) as u64);
            partitions.push(number);
            let before =
                (partition.origin.is_some(), partition.hull.rank(), partition.polynomials.len());
            partition.origin.get_or_insert_with(|| point.clone());
            partition.hull.add(&point);
            partition.polynomials.retain(|&polynomial| at.holds(terms, polynomial) == Some(true));
            if before != (true, partition.hull.rank(), partition.polynomials.len()) {
                partition.formulas = None;
            }
        }
        budget.spend(at.take_work());
        for &partition in &partitions {
            let mut intervals = std::mem::take(&mut self.partitions[partition].intervals);
            if intervals.is_empty() {
                intervals = values.iter().map(|&value| StridedInterval::new(value)).collect();
            }
            for (index, (interval, &value)) in intervals.iter_mut().zip(&values).enumerate() {
                let widening = widens.then(|| self.widening(partition, index));
                if interval.add(value, self.templates[index].has_stride, widening) {
                    self.partitions[partition].formulas = None;
                }
            }
            self.partitions[partition].intervals = intervals;
        }
        partitions
    }

    /// Formulas that together say what is known.
    pub fn formulas(&mut self, terms: &mut Terms, budget: &mut Budget) -> Vec<Formula> {
        let mut all = Vec::new();
        for number in 0..self.partitions.len() {
            if self.partitions[number].formulas.is_none() {
                budget.spend(30 * self.templates.len() as u64);
                self.partitions[number].formulas = Some(self.describe(terms, number));
                if number == 0 {
                    // The other partitions leave out what the first one says.
                    self.partitions[1..].iter_mut().for_each(|partition| partition.formulas = None);
                }
            }
            all.extend(self.partitions[number].formulas.iter().flatten());
        }
        all
    }

    fn describe(&self, terms: &mut Terms, number: usize) -> Vec<Formula> {
        let (partition, general) =
            (&self.partitions[number], Some(&self.partitions[0]).filter(|_| number > 0));
        if partition.origin.is_none() {
            return if general.is_some_and(|it| it.origin.is_none()) {
                vec![]
            } else {
                vec![!partition.condition]
            };
        }
        let mut facts = partition.polynomials.clone();
        for sum in partition.equalities(&self.coordinates) {
            if number > 0 || sum.variables().any(|it| terms.newest_free(it) >= self.pack.symbols[0])
            {
                facts.push(terms.is_zero(&sum));
            }
        }
        let single = |symbol| {
            Some(&partition.intervals[self.pack.symbols.iter().position(|&it| it == symbol)?])
        };
        for (index, (interval, template)) in
            partition.intervals.iter().zip(&self.templates).enumerate()
        {
            let (sum, is_single) = (&template.sum, index < self.pack.symbols.len());
            if template.is_context && number == 0 || interval.stride == 0 && !is_single {
                continue;
            }
            // What follows from the first partition, or from the symbols one by one, is left out.
            let (mut implied, mut stride) = (Interval::between(0, 0), 0);
            for &(symbol, factor) in sum.terms() {
                let interval = single(symbol).filter(|_| !is_single);
                implied = implied
                    .plus(interval.map_or(Interval::ALL, StridedInterval::bounds).scaled(factor));
                stride = gcd(
                    stride,
                    interval
                        .and_then(|it| it.stride.checked_mul(factor))
                        .unwrap_or(1)
                        .max(-i128::MAX),
                );
            }
            let wider = general.map(|it| &it.intervals[index]).filter(|_| !template.is_context);
            let implied = implied.meet(wider.map_or(Interval::ALL, StridedInterval::bounds));
            let own = interval.bounds();
            let is_new = |bound| implied.meet(bound) != implied;
            for bound in [Interval::new(own.low(), None), Interval::new(None, own.high())] {
                facts.extend(is_new(bound).then(|| terms.within(sum, bound)).flatten());
            }
            if interval.stride > 1
                && interval.stride != stride
                && wider.is_none_or(|it| it.stride != interval.stride)
            {
                let rest =
                    sum.shifted(-interval.first).and_then(|it| terms.modulo(&it, interval.stride));
                facts.extend(rest.map(|rest| terms.is_zero(&rest)));
            }
        }
        let mut seen: FxHashSet<_> =
            general.and_then(|it| it.formulas.as_ref()).into_iter().flatten().copied().collect();
        facts.retain(|&fact| seen.insert(fact));
        let facts = facts.into_iter().map(|fact| terms.implies(partition.condition, fact));
        facts.filter(|&it| it != Formula::TRUE).collect()
    }
}

impl Partition {
    /// The sums that are zero in all its states.
    fn equalities(&self, coordinates: &[Symbol]) -> impl Iterator<Item = Linear> {
        self.hull
            .equalities(MAX_COEFFICIENT)
            .filter_map(|it| zero_sum(&it, coordinates, self.origin.as_ref()?))
    }
}

/// The sum with the coefficients of `equality` that is zero at `origin`.
pub(super) fn zero_sum(
    equality: &[(usize, i128)],
    coordinates: &[Symbol],
    origin: &[i128],
) -> Option<Linear> {
    equality.iter().try_fold(Linear::zero(), |sum, &(at, factor)| {
        sum.combine(1, &Linear::of(coordinates[at]).shifted(origin[at].checked_neg()?)?, factor)
    })
}
