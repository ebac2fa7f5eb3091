//! Chooses the sums that an invariant bounds, and the cases in which it does so.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Effort;
use super::hints::Pack;
use crate::analysis::prover::runs::Samples;
use crate::logic::{Definition, Formula, Interval, Linear, Symbol, Terms, times};

/// Pairs and triples are sought among so many symbols. Fewer already give more than may be kept.
const MAX_RELATED: usize = 48;

/// A sum whose least and greatest values are sought.
#[derive(Debug)]
pub(super) struct Template {
    /// A direction, as [`Linear::direction`] gives it.
    pub sum: Linear,
    /// The values at which its bounds are likely to settle, in ascending order.
    pub thresholds: Vec<i128>,
    /// Whether its congruence is sought too.
    pub has_stride: bool,
    /// Whether it names none of the relation's own symbols, so that only a case can teach anything.
    pub is_context: bool,
}

pub(super) struct Templates<'a> {
    pub list: Vec<Template>,
    numbers: FxHashMap<Linear, usize>,
    pack: &'a Pack,
    samples: &'a Samples,
    limit: usize,
}

/// The greatest value of the direction of `sum` for which `sum` is on one side of zero.
fn cut(sum: &Linear) -> Option<(Linear, i128)> {
    let (direction, factor) = sum.direction();
    let limit = if factor > 0 { -sum.offset() } else { sum.offset() - 1 };
    Some((direction, limit.checked_div_euclid(factor.abs())?))
}

impl<'a> Templates<'a> {
    /// Intervals, the program's own tests, octagons, and the slopes at which runs moved.
    pub fn new(
        terms: &Terms,
        pack: &'a Pack,
        samples: &'a Samples,
        effort: Effort,
    ) -> Templates<'a> {
        // The domain takes the first templates for the symbols, so each of those must get one.
        let limit = pack.symbols.len().max(if effort == Effort::Rich { 160 } else { 90 });
        let mut all =
            Templates { list: Vec::new(), numbers: FxHashMap::default(), pack, samples, limit };
        let symbols: Vec<_> = pack.symbols.iter().map(|&it| Linear::of(it)).collect();
        let moved: Vec<_> =
            symbols.iter().zip(&pack.starts).map(|(it, start)| it.minus(start)).collect();
        symbols.iter().for_each(|it| all.add(terms, Some(it.clone()), true));
        moved.iter().for_each(|it| all.add(terms, it.clone(), true));
        for test in &pack.tests {
            all.add(terms, Some(test.sum.clone()), effort > Effort::Convex);
            for symbol in test.sum.variables() {
                if let Definition::Remainder(division) = terms.definition(symbol) {
                    all.add(terms, Some(division.dividend.clone()), true);
                    all.add(terms, test.sum.replace(symbol, &division.dividend), true);
                    for other in symbols[..pack.own].iter().filter(|_| effort > Effort::Convex) {
                        all.add(terms, division.dividend.plus(other), true);
                        all.add(terms, division.dividend.minus(other), true);
                    }
                }
            }
        }
        let symbols = &symbols[..symbols.len().min(MAX_RELATED)];
        let pairs = || (1..symbols.len()).flat_map(|b| (0..b.min(pack.own)).map(move |a| (a, b)));
        for (a, b) in pairs().filter(|it| it.1 < moved.len()) {
            for (dx, dy) in slopes(samples, a, b) {
                let sum = moved[a].as_ref().zip(moved[b].as_ref());
                all.add(
                    terms,
                    sum.and_then(|(x, y)| x.combine(dy, y, -dx)),
                    effort > Effort::Convex,
                );
            }
        }
        for sign in [-1, 1] {
            for (a, b) in pairs() {
                all.add(terms, symbols[a].combine(1, &symbols[b], sign), effort > Effort::Convex);
            }
        }
        if effort == Effort::Rich {
            all.add_balanced_tests(terms);
            for (a, b) in pairs() {
                for (x, y) in
                    [(1, -2), (2, -1), (1, 2), (2, 1)].into_iter().filter(|_| symbols.len() <= 4)
                {
                    all.add(terms, symbols[a].combine(x, &symbols[b], y), false);
                }
                for third in symbols.iter().skip(b + 1) {
                    for (y, z) in [(1, -1), (-1, 1), (-1, -1), (1, 1)] {
                        let two = symbols[a].combine(1, &symbols[b], y);
                        all.add(terms, two.and_then(|it| it.combine(1, third, z)), false);
                    }
                }
            }
        }
        all
    }

    /// Adds each test with as much of another symbol as makes a small iteration leave it alone.
    fn add_balanced_tests(&mut self, terms: &Terms) {
        let (pack, own) = (self.pack, &self.pack.symbols[..self.pack.own]);
        let small = self.samples.changes.iter().filter(|it| it.iter().all(|it| it.abs() <= 8));
        let tests = pack.tests.iter().filter(|it| it.distance == 0 && it.sum.terms().len() > 1);
        for change in small.take(6) {
            for test in tests.clone() {
                let Some(drift) = drift(&test.sum, own, change).filter(|&it| it != 0) else {
                    continue;
                };
                for (&symbol, &step) in own.iter().zip(change).filter(|it| *it.1 != 0) {
                    self.add(terms, test.sum.combine(step, &Linear::of(symbol), -drift), false);
                }
            }
        }
    }

    /// Adds an equality that runs satisfied, in case only an inequality or a congruence is true.
    pub fn add_equality(&mut self, terms: &Terms, sum: Linear) {
        self.limit += 1;
        self.add(terms, Some(sum), true);
    }

    /// Adds the direction of `sum`, with thresholds around where `sum` is zero and an iteration beyond.
    fn add(&mut self, terms: &Terms, sum: Option<Linear>, has_stride: bool) {
        let Some((sum, limit)) = sum.as_ref().and_then(cut) else { return };
        let (own, count) = (&self.pack.symbols[..self.pack.own], self.list.len());
        if count >= self.limit && !self.numbers.contains_key(&sum) {
            return;
        }
        let number = *self.numbers.entry(sum.clone()).or_insert(count);
        let mut reach = Interval::between(0, 0);
        for change in &self.samples.changes {
            reach =
                drift(&sum, own, change).map_or(reach, |it| reach.hull(Interval::between(it, it)));
        }
        if number == count {
            let is_context = sum.variables().all(|it| terms.newest_free(it) < own[0]);
            self.list.push(Template { sum, thresholds: vec![-1, 0, 1], has_stride, is_context });
        }
        let template = &mut self.list[number];
        template.has_stride |= has_stride;
        template.thresholds.extend([limit, limit + 1]);
        let beyond = [reach.low().map(|it| limit + 1 + it), reach.high().map(|it| limit + it)];
        template.thresholds.extend(beyond.into_iter().flatten());
        template.thresholds.sort_unstable();
        template.thresholds.dedup();
    }
}

/// What `change`, in the symbols `own`, adds to `sum`.
fn drift(sum: &Linear, own: &[Symbol], change: &[i128]) -> Option<i128> {
    let of = |symbol| Some(own.iter().position(|&it| it == symbol).map_or(0, |at| change[at]));
    Some(sum.evaluate(of)? - sum.offset())
}

/// The flattest and the steepest of the small steps that iterations took in the plane of two symbols.
fn slopes(samples: &Samples, a: usize, b: usize) -> Vec<(i128, i128)> {
    let steps = samples.changes.iter().map(|it| (it[a], it[b]));
    let steps = steps.filter(|&(x, y)| x != 0 && y != 0).map(|(x, y)| (x.abs(), y * x.signum()));
    let steps: Vec<_> = steps.collect();
    if steps.iter().any(|it| it.0.max(it.1.abs()) > 10_000) {
        return Vec::new();
    }
    let order = |p: &&(i128, i128), q: &&(i128, i128)| times(p.1, q.0).cmp(&times(q.1, p.0));
    [steps.iter().min_by(order), steps.iter().max_by(order)]
        .into_iter()
        .flatten()
        .copied()
        .collect()
}

/// The conditions under which a relation gets invariants of their own: the stretches between the
/// program's tests, a loop's first iteration, and each value of a symbol that has few.
pub(super) fn cases(
    terms: &mut Terms,
    pack: &Pack,
    samples: &Samples,
    effort: Effort,
) -> Vec<Formula> {
    let (distance, limit) = match effort {
        Effort::Convex => return Vec::new(),
        Effort::Cases => (0, 18),
        Effort::Rich => (1, 48),
    };
    let mut order = Vec::new();
    let mut cuts: BTreeMap<Linear, BTreeSet<i128>> = BTreeMap::new();
    let mut add = |sum: Option<Linear>| {
        if let Some((direction, limit)) = sum.as_ref().and_then(cut) {
            order.extend((!cuts.contains_key(&direction)).then(|| direction.clone()));
            cuts.entry(direction).or_default().insert(limit);
        }
    };
    pack.tests.iter().filter(|it| it.distance == 0).for_each(|it| add(Some(it.sum.clone())));
    let values = |at: usize| samples.states.iter().map(|it| it[at]).collect::<BTreeSet<_>>();
    let few = if effort == Effort::Rich { 12 } else { 3 };
    let symbols = || pack.symbols.iter().map(|&it: &Symbol| Linear::of(it)).enumerate();
    for (at, symbol) in symbols().filter(|it| values(it.0).len() <= few) {
        values(at).iter().rev().skip(1).for_each(|value| add(symbol.shifted(-value)));
    }
    for ((at, symbol), start) in symbols().zip(&pack.starts) {
        let moved = symbol.minus(start);
        if samples.changes.iter().all(|it| it[at] >= 0) {
            add(moved);
        } else if samples.changes.iter().all(|it| it[at] <= 0) {
            add(moved.map(|it| it.negated()));
        }
    }
    pack.tests.iter().filter(|it| it.distance <= distance).for_each(|it| add(Some(it.sum.clone())));
    let mut groups = Vec::new();
    for direction in order {
        let ends: Vec<_> = [None]
            .into_iter()
            .chain(cuts[&direction].iter().copied().map(Some))
            .chain([None])
            .collect();
        let stretch = |it: &[Option<i128>]| {
            terms.within(&direction, Interval::new(it[0].map(|it| it + 1), it[1]))
        };
        groups.push(ends.windows(2).filter_map(stretch).collect::<Vec<_>>());
    }
    let mut cases = groups.concat();
    if effort == Effort::Rich {
        cases.truncate(limit / 2);
        for (first, second) in (1..groups.len().min(4)).flat_map(|b| (0..b).map(move |a| (a, b))) {
            for &a in groups[first].iter().take(4) {
                cases.extend(groups[second].iter().take(4).map(|&b| terms.and(a, b)));
            }
        }
    }
    cases.retain(|it| ![Formula::TRUE, Formula::FALSE].contains(it));
    cases.truncate(limit);
    cases
}
