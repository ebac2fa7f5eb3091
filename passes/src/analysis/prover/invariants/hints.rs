//! Reads in a model what an invariant is likely to be about: which symbols, sums and constants.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::prover::model::{Slice, Step};
use crate::framework::Budget;
use crate::logic::{Definition, Formula, Linear, Substitution, Symbol, Terms, Walk};

/// How many steps after a loop or a call are read for what they ask of it.
const LOOKAHEAD: usize = 60;
/// How many symbols that a loop does not change its invariant may name.
const MAX_CONTEXT: usize = 8;
const MAX_TESTS: usize = 60;

/// A sum that the program compares with zero, or that it may be worth comparing.
#[derive(Clone, Debug)]
pub(super) struct Test {
    /// The test is `sum <= 0`.
    pub sum: Linear,
    /// How many rewritings lie between it and the program's text.
    pub distance: u32,
}

/// The hints for one relation.
#[derive(Debug, Default)]
pub(super) struct Pack {
    /// The relation's own symbols, and after them some that are set before it.
    pub symbols: Vec<Symbol>,
    pub own: usize,
    /// The values with which a loop starts.
    pub starts: Vec<Linear>,
    /// Sums of those symbols and of what is defined from them, nearest first.
    pub tests: Vec<Test>,
}

#[derive(Debug, Default)]
pub(super) struct Hints {
    pub packs: FxHashMap<usize, Pack>,
    pub is_nonlinear: bool,
}

/// The constants in a slice, their neighbours and their negations, in ascending order.
pub(in crate::analysis::prover) fn constants(terms: &Terms, slice: &Slice<'_>) -> Vec<i128> {
    let (walk, mut found) = (walk_all(terms, slice), Vec::new());
    found.extend(walk.bounds.iter().flat_map(|it| [it.1, it.1 + 1]));
    found.extend(slice.steps.iter().flat_map(|step| step.parts().1).map(Linear::offset));
    for &symbol in &walk.symbols {
        found.extend(
            [terms.bounds(symbol).low(), terms.bounds(symbol).high()].into_iter().flatten(),
        );
    }
    let plausible = found.into_iter().filter(|&it| !is_edge_of_type(it));
    plausible.flat_map(|it| [it, -it]).collect::<BTreeSet<_>>().into_iter().collect()
}

fn is_edge_of_type(number: i128) -> bool {
    let is_near = |bits: u32| number.unsigned_abs().abs_diff(1 << bits) < 1 << 16;
    is_near(31) || is_near(32) || number.unsigned_abs() > 1 << 62
}

fn walk_all(terms: &Terms, slice: &Slice<'_>) -> Walk {
    let mut walk = Walk::default();
    slice
        .steps
        .iter()
        .filter(|it| !matches!(it, Step::Fits(_)))
        .for_each(|it| it.add_to(&mut walk));
    walk.descend(terms, |_| true);
    walk
}

struct Reader<'a> {
    terms: &'a mut Terms,
    slice: &'a Slice<'a>,
    budget: &'a mut Budget,
    /// What each free symbol may stand for, seen from before it.
    sources: FxHashMap<Symbol, Vec<Linear>>,
}

impl Hints {
    pub fn new(terms: &mut Terms, slice: &Slice<'_>, budget: &mut Budget) -> Hints {
        let is_nonlinear =
            walk_all(terms, slice).symbols.iter().any(|&it| match terms.definition(it) {
                Definition::Quotient(it) | Definition::Remainder(it) => {
                    it.divisor.as_constant().is_none()
                }
                other => matches!(other, Definition::Product(_)),
            });
        let mut hints = Hints { is_nonlinear, ..Hints::default() };
        let mut reader = Reader { terms, slice, budget, sources: sources(slice) };
        let mut around = Vec::new();
        for (index, step) in slice.steps.iter().enumerate() {
            match **step {
                Step::Enter { relation, .. } => {
                    let outer = around.last().map(|&(it, end)| (&hints.packs[&it], end));
                    let pack = reader.of_loop(index, outer);
                    hints.packs.insert(relation, pack);
                    around.push((relation, slice.partners[index]));
                }
                Step::Begin(procedure) => {
                    let it = slice.model.procedures[procedure];
                    hints.packs.extend(
                        [it.entry, it.exit].into_iter().zip(reader.of_procedure(index, procedure)),
                    );
                    around.push((it.entry, slice.partners[index]));
                }
                Step::Repeat { .. } | Step::Return { .. } => drop(around.pop()),
                _ => {}
            }
        }
        hints
    }
}

fn sources(slice: &Slice<'_>) -> FxHashMap<Symbol, Vec<Linear>> {
    let mut sources = FxHashMap::default();
    for step in &slice.steps {
        let values = match step {
            Step::Enter { values, .. } => values.clone(),
            Step::Call { procedure, .. } => {
                slice.model.outputs(*procedure).iter().map(|&it| Linear::of(it)).collect()
            }
            _ => continue,
        };
        sources.extend(
            slice.model.set_by(step).iter().zip(values).map(|(&it, value)| (it, vec![value])),
        );
    }
    sources
}

impl Reader<'_> {
    /// The tests in `count` steps from `start` on, but for those under `known` and in choices that
    /// are older than `first`; and all the symbols that were met.
    fn tests(
        &mut self,
        start: usize,
        count: usize,
        known: Formula,
        first: Symbol,
    ) -> (Vec<Linear>, Vec<Symbol>) {
        let (terms, mut walk) = (&*self.terms, Walk::default());
        walk.skip(known);
        let count = count.min(self.budget.left() as usize);
        for step in
            self.slice.rest_from(start).take(count).filter(|it| !matches!(it, Step::Fits(_)))
        {
            step.add_to(&mut walk);
            walk.descend(terms, |it| {
                terms.newest_free(it) >= first
                    || matches!(terms.definition(it), Definition::Product(_))
            });
        }
        self.budget.spend(4 * walk.size() as u64);
        let bounds = walk.bounds.iter().filter(|it| !is_edge_of_type(it.1));
        let mut tests: Vec<_> =
            bounds.filter_map(|&(form, limit)| terms.sum(form).shifted(-limit)).collect();
        tests.truncate(4 * MAX_TESTS);
        (tests, walk.symbols)
    }

    /// Rewrites `tests` until they only name what is known when the symbols `own` have been set.
    fn express(&mut self, tests: Vec<Test>, own: &[Symbol]) -> Vec<Test> {
        let (Some(&first), Some(&last)) = (own.first(), own.last()) else { return Vec::new() };
        let (terms, mut pending, mut next) = (&*self.terms, tests, 0);
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(Test { sum, distance }) =
            pending.get(next).cloned().filter(|_| next < 20 * MAX_TESTS)
        {
            next += 1;
            if sum.as_constant().is_some() || !seen.insert(sum.clone()) {
                continue;
            }
            let is_inner = |&it: &Symbol| {
                let is_choice = matches!(terms.definition(it), Definition::Choice { .. });
                terms.newest_free(it) > last || is_choice && terms.newest_free(it) >= first
            };
            let Some(symbol) = sum.variables().rev().find(is_inner) else {
                found.push(Test { sum, distance });
                continue;
            };
            let values = match (terms.definition(symbol), self.sources.get(&symbol)) {
                (Definition::Choice { then, otherwise, .. }, _) => {
                    vec![then.clone(), otherwise.clone()]
                }
                (_, Some(values)) => values.clone(),
                _ => {
                    let ends = [terms.bounds(symbol).low(), terms.bounds(symbol).high()]
                        .into_iter()
                        .flatten();
                    ends.filter(|&it| !is_edge_of_type(it)).filter_map(Linear::constant).collect()
                }
            };
            let sums = values.iter().filter_map(|value| sum.replace(symbol, value));
            pending.extend(sums.map(|sum| Test { sum, distance: distance + 1 }));
        }
        self.budget.spend(20 * next as u64);
        found.sort_by_key(|it| it.distance);
        found
    }

    fn of_loop(&mut self, enter: usize, outer: Option<(&Pack, usize)>) -> Pack {
        let (slice, repeat) = (self.slice, self.slice.partners[enter]);
        let own = slice.model.set_by(slice.steps[enter]);
        let (Some(&first), (guard, starts)) = (own.first(), slice.steps[enter].parts()) else {
            return Pack::default();
        };
        let (direct, met) = self.tests(enter + 1, repeat - enter + LOOKAHEAD, guard, first);
        let mut tests = at_distance(direct, 0);
        // How each symbol relates to what it is set to, and what the loop around must keep true.
        let nexts = own.iter().zip(slice.steps[repeat].parts().1);
        tests.extend(at_distance(nexts.filter_map(|(&it, next)| next.minus(&Linear::of(it))), 2));
        if let Some((outer, end)) =
            outer.filter(|it| matches!(slice.steps[it.1], Step::Repeat { .. }))
        {
            let nexts =
                outer.symbols.iter().copied().zip(slice.steps[end].parts().1.iter().cloned());
            let mut next = Substitution::new(nexts);
            tests.extend(at_distance(
                outer.tests.iter().filter_map(|it| next.sum(self.terms, &it.sum)),
                1,
            ));
        }
        let mut tests = self.express(tests, own);
        let terms = &*self.terms;
        let has_own = |test: &&Test| test.sum.variables().any(|it| terms.newest_free(it) >= first);
        let related = tests.iter().filter(has_own).flat_map(|it| it.sum.variables());
        let inherited = outer.into_iter().flat_map(|it| it.0.symbols.iter().copied());
        let others =
            starts.iter().flat_map(Linear::variables).chain(related).chain(met).chain(inherited);
        let mut symbols = own.to_vec();
        for symbol in
            others.flat_map(|it| terms.factors(it)).filter(|&it| terms.newest_free(it) < first)
        {
            if !symbols.contains(&symbol) && symbols.len() < own.len() + MAX_CONTEXT {
                symbols.push(symbol);
            }
        }
        tests.retain(|test| is_determined(terms, &test.sum, &symbols));
        tests.truncate(MAX_TESTS);
        let start = |it: &Linear| {
            if is_determined(terms, it, &symbols) { it.clone() } else { Linear::zero() }
        };
        Pack { starts: starts.iter().map(start).collect(), symbols, own: own.len(), tests }
    }

    /// The packs of a procedure's entry and exit.
    fn of_procedure(&mut self, begin: usize, procedure: usize) -> [Pack; 2] {
        let (slice, end) = (self.slice, self.slice.partners[begin]);
        let (inputs, outputs) = (slice.model.inputs(procedure), slice.model.outputs(procedure));
        let mut tests =
            at_distance(self.tests(begin + 1, end - begin, Formula::TRUE, Symbol::NONE).0, 0);
        let returned = outputs.iter().zip(slice.steps[end].parts().1);
        tests.extend(at_distance(
            returned.filter_map(|(&it, value)| value.minus(&Linear::of(it))),
            2,
        ));
        self.budget.spend(slice.steps.len() as u64);
        let is_call = |&at: &usize| {
            matches!(slice.steps[at], Step::Call { .. }) && slice.partners[at] == begin
        };
        for call in (0..slice.steps.len()).filter(is_call).take(4) {
            // What the caller asks of the results, in the callee's own symbols.
            let (guard, arguments) = slice.steps[call].parts();
            let results = slice.model.set_by(slice.steps[call]).iter().copied();
            let actual = arguments.iter().map(Linear::as_variable).chain(results.map(Some));
            let pairs = actual.zip(inputs.iter().chain(outputs));
            let mut formal =
                Substitution::new(pairs.filter_map(|(it, &own)| Some((it?, Linear::of(own)))));
            let asked = self.tests(call + 1, LOOKAHEAD, guard, Symbol::NONE).0;
            tests.extend(at_distance(asked.iter().filter_map(|it| formal.sum(self.terms, it)), 0));
        }
        [inputs.to_vec(), [inputs, outputs].concat()].map(|symbols| {
            let mut tests = self.express(tests.clone(), &symbols);
            tests.retain(|test| is_determined(self.terms, &test.sum, &symbols));
            tests.truncate(MAX_TESTS);
            Pack { own: symbols.len(), symbols, starts: Vec::new(), tests }
        })
    }
}

fn at_distance(sums: impl IntoIterator<Item = Linear>, distance: u32) -> Vec<Test> {
    sums.into_iter().map(|sum| Test { sum, distance }).collect()
}

/// Whether the values of `symbols` fix that of `sum`, through no choice but their own.
fn is_determined(terms: &Terms, sum: &Linear, symbols: &[Symbol]) -> bool {
    let is_opaque =
        |it| matches!(terms.definition(it), Definition::Free | Definition::Choice { .. });
    let mut walk = Walk::default();
    walk.add_symbols(sum.variables());
    walk.descend(terms, |it| !symbols.contains(&it) && !is_opaque(it));
    walk.symbols.iter().all(|it| symbols.contains(it) || !is_opaque(*it))
}
