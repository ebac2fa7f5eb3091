//! Works on one slice, cheapest strategy first, for as long as one of its goals is in doubt.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::invariants::{Effort, Inference, constants};
use super::model::{Event, Slice, Step};
use super::runs::{Observations, Simulator};
use super::search::ProofSearch;
use super::{Budget, extremes};
use crate::logic::Answer;
use crate::logic::{Formula, Interval, Linear, Terms};

/// The steps for a run on inputs from the solver, or for the range of one subject.
const QUERY_STEPS: u64 = 400_000;
/// The most iterations of a loop that are peeled.
const MAX_PEELED: u32 = 70;
/// A loop with fewer states than this is one that runs hardly reach.
const FEW_STATES: usize = 6;

/// One way to learn more about a slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Strategy {
    /// Finding invariants.
    Infer(Effort),
    /// Making every run.
    Enumerate,
    /// Making a few long runs.
    RunLong,
    /// Starting runs at the loops that they do not reach.
    StartAtLoops,
}

/// The strategies in the order tried, each with its most steps.
const STRATEGIES: [(Strategy, u64); 8] = [
    (Strategy::Enumerate, 20_000),
    (Strategy::Infer(Effort::Convex), 20_000_000),
    (Strategy::Enumerate, 300_000),
    (Strategy::Infer(Effort::Cases), 10_000_000),
    (Strategy::Enumerate, 3_000_000),
    (Strategy::RunLong, 4_000_000),
    (Strategy::StartAtLoops, 500_000),
    (Strategy::Infer(Effort::Rich), 14_000_000),
];
/// How many of them are also worth it for ranges, or to show that a goal never holds.
const CHEAP_STRATEGIES: usize = 3;

/// Each event of a slice, with the index and the guard of each step that is that event.
type Occurrences = BTreeMap<Event, Vec<(usize, Formula)>>;

pub(super) fn occurrences(slice: &Slice<'_>) -> Occurrences {
    let mut all = Occurrences::new();
    for (index, step) in slice.steps.iter().enumerate() {
        if let Step::Event { event, guard } = **step {
            all.entry(event).or_default().push((index, guard));
        }
    }
    all
}

pub(super) struct SliceProver<'a, 'g> {
    search: &'a mut ProofSearch<'g>,
    terms: &'a mut Terms,
    slice: &'a Slice<'a>,
    /// The model that it is a part of.
    whole: &'a Slice<'a>,
    occurrences: Occurrences,
    inference: Inference<'a>,
    constants: Vec<i128>,
    seen: Observations,
    /// Whether every run has been made.
    is_exhausted: bool,
}

impl<'a, 'g> SliceProver<'a, 'g> {
    pub fn new(
        search: &'a mut ProofSearch<'g>,
        terms: &'a mut Terms,
        slice: &'a Slice<'a>,
        whole: &'a Slice<'a>,
    ) -> Self {
        let (occurrences, inference, seen) =
            (occurrences(slice), Inference::new(slice), Observations::default());
        SliceProver {
            search,
            terms,
            slice,
            whole,
            occurrences,
            inference,
            constants: Vec::new(),
            seen,
            is_exhausted: false,
        }
    }

    pub fn run(mut self, budget: &mut Budget) {
        self.ask(self.search.plan.sample_steps / 16, budget);
        let open_events = self.open_events();
        let is_worthwhile = match self.search.plan.wants_proofs {
            true => !open_events.is_empty(),
            false => self.has_need_of_invariant(&open_events),
        };
        if !is_worthwhile && !self.wants_ranges() {
            return;
        }
        self.constants = constants(self.terms, self.slice);
        self.inference.prepare(self.terms, &mut self.seen, budget);
        budget.lend(self.search.plan.sample_steps.min(budget.left() / 8), |it| {
            Simulator::new(self.terms, self.slice, &mut self.seen).sample(
                self.search.plan.runs,
                &self.constants,
                it,
            );
        });
        for (index, (strategy, steps)) in STRATEGIES.into_iter().enumerate() {
            let is_cheap = index < CHEAP_STRATEGIES;
            let is_wanted = self.open_events().iter().any(|it| is_cheap || !it.holds)
                || index < CHEAP_STRATEGIES - 1 && self.wants_ranges();
            if !is_wanted || self.is_exhausted && self.search.plan.uses_counterexamples {
                break;
            }
            // Runs prove little, so they leave the greater part to invariants.
            let share = if matches!(strategy, Strategy::Infer(_)) {
                budget.left() / 8 * 7
            } else {
                budget.left() / 5
            };
            budget.lend(steps.min(share), |budget| self.apply(strategy, budget));
            if matches!(strategy, Strategy::Infer(_)) && self.inference.has_relations() {
                self.ask(QUERY_STEPS, budget);
            }
        }
        if self.wants_ranges() {
            self.find_ranges(budget);
        }
        self.plan_peeling();
    }

    /// The events in doubt that no run of the slice has shown to be possible there.
    fn open_events(&self) -> Vec<Event> {
        let is_seen =
            |it: &Event| self.search.plan.uses_counterexamples && self.seen.events.contains_key(it);
        self.occurrences
            .keys()
            .copied()
            .filter(|it| self.search.is_undecided(*it) && !is_seen(it))
            .collect()
    }

    /// Whether the last thing that one of `events` depends on is set by a loop or a procedure, and
    /// is no input.
    fn has_need_of_invariant(&self, events: &[Event]) -> bool {
        let newest = |event| self.terms.newest_in(self.occurrences[event][0].1);
        let newest: FxHashSet<_> = events.iter().map(newest).collect();
        let setters = self.slice.steps.iter().filter(|it| !matches!(it, Step::Choose { .. }));
        setters.flat_map(|step| self.slice.model.set_by(step)).any(|it| newest.contains(it))
    }

    fn wants_ranges(&self) -> bool {
        let ProofSearch { plan, goals, expansion, .. } = &*self.search;
        let has_subjects =
            |it: &Event| self.search.may_fail(it.goal) && !goals[it.goal].subjects.is_empty();
        plan.wants_proofs
            && !expansion.unfolds_recursion
            && self.occurrences.keys().any(has_subjects)
    }

    fn apply(&mut self, strategy: Strategy, budget: &mut Budget) {
        match strategy {
            Strategy::Enumerate => self.enumerate(budget),
            _ if !self.inference.has_relations() => {}
            Strategy::Infer(effort) => {
                self.inference.infer(self.terms, &self.seen, &self.constants, effort, budget)
            }
            Strategy::RunLong => {
                let mut seen = Observations::default();
                Simulator::new(self.terms, self.whole, &mut seen).sample(
                    4,
                    &self.constants,
                    budget,
                );
                self.search.note_runs(&seen);
            }
            Strategy::StartAtLoops => self.start_at_loops(budget),
        }
    }

    fn enumerate(&mut self, budget: &mut Budget) {
        if self.is_exhausted {
            return;
        }
        self.is_exhausted =
            Simulator::new(self.terms, self.slice, &mut self.seen).enumerate(budget);
        if self.is_exhausted {
            let unseen = self.occurrences.keys().filter(|it| !self.seen.events.contains_key(it));
            unseen.for_each(|&event| self.search.rule_out(event));
        }
        if self.slice.steps.len() == self.whole.steps.len() {
            self.search.note_runs(&self.seen);
        } else if self.seen.events.keys().any(|it| !it.holds && self.search.is_open(it.goal)) {
            let mut seen = Observations::default();
            Simulator::new(self.terms, self.whole, &mut seen).enumerate(budget);
            self.search.note_runs(&seen);
        }
    }

    /// Gets states for the loops that lack them, from entries that the solver thinks possible.
    fn start_at_loops(&mut self, budget: &mut Budget) {
        // Such runs may not exist, so they only leave samples.
        let mut seen = Observations {
            samples: std::mem::take(&mut self.seen.samples),
            ..Observations::default()
        };
        for (index, step) in self.slice.rest_from(0).enumerate() {
            let Step::Enter { relation, guard, .. } = *step else { continue };
            if seen.samples[&relation].states.len() >= FEW_STATES || budget.is_spent() {
                continue;
            }
            let premises = self.inference.premises(self.terms, index, budget);
            let solver = &mut self.inference.solver;
            if solver.solve(self.terms, &premises, guard, budget) == Answer::Possible {
                let mut machine = Simulator::new(self.terms, self.slice, &mut seen);
                machine.start_at(index, &mut solver.model);
                budget.lend(self.search.plan.sample_steps, |it| {
                    machine.sample(8, &self.constants, it)
                });
            }
        }
        self.seen.samples = seen.samples;
    }

    /// Asks the solver about each event in doubt. Its model is tried as inputs, for `steps`.
    fn ask(&mut self, steps: u64, budget: &mut Budget) {
        for event in self.open_events() {
            if !self.search.is_undecided(event) || budget.is_spent() {
                continue;
            }
            let is_impossible = |&(index, guard): &(usize, Formula)| {
                let premises = self.inference.premises(self.terms, index, budget);
                matches!(
                    self.inference.solver.solve(self.terms, &premises, guard, budget),
                    Answer::Impossible(_)
                )
            };
            if self.occurrences[&event].iter().all(is_impossible) {
                self.search.rule_out(event);
            } else if self.search.plan.uses_counterexamples {
                let (terms, model) = (&*self.terms, &mut self.inference.solver.model);
                let choose =
                    |it, bounds: Interval| bounds.clamp(model.symbol(terms, it).unwrap_or(0));
                let mut seen = Observations::default();
                Simulator::new(terms, self.whole, &mut seen).run(
                    choose,
                    steps.min(budget.left() / 16),
                    budget,
                );
                self.search.note_runs(&seen);
            }
        }
    }

    fn find_ranges(&mut self, budget: &mut Budget) {
        let mut watches: BTreeMap<_, Vec<(_, _, &Linear)>> = BTreeMap::new();
        for (index, step) in self.slice.steps.iter().enumerate() {
            if let Step::Watch { goal, subject, guard, value } = step
                && self.search.may_fail(*goal)
            {
                watches.entry((*goal, *subject)).or_default().push((index, *guard, value));
            }
        }
        for ((goal, subject), places) in watches {
            let mut range =
                self.seen.subjects.get(&(goal, subject)).copied().unwrap_or(Interval::ALL);
            if !self.is_exhausted {
                range = budget.lend(QUERY_STEPS.min(budget.left() / 8), |it| {
                    extremes::range(self.terms, &mut self.inference, &places, range, it)
                });
            }
            if let Some(ranges) =
                self.search.verdicts.get_mut(&goal).and_then(|it| it.ranges.as_mut())
            {
                ranges[subject] = ranges[subject].meet(range);
            }
        }
    }

    /// If a goal is still open, has the next model peel each short loop in full and the others once.
    fn plan_peeling(&mut self) {
        let is_open = self.occurrences.keys().any(|it| self.search.is_open(it.goal));
        for (&relation, samples) in self.seen.samples.iter().filter(|_| is_open) {
            if let Some(header) = self.slice.model.relations[relation].header {
                let iterations =
                    if samples.iterations <= MAX_PEELED { samples.iterations.max(1) } else { 1 };
                let peeled = self.search.expansion.peeled.entry(header).or_default();
                *peeled = iterations.max(*peeled);
            }
        }
    }
}
