//! Works on one slice, cheapest means first, for as long as one of its goals is in doubt.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::inquiry::Inquiry;
use super::invariants::{Effort, Knowledge, constants};
use super::model::{Event, Slice, Step};
use super::runs::{Machine, Observations};
use super::{Budget, extremes};
use crate::logic::Answer;
use crate::logic::{Formula, Interval, Linear, Terms};

/// The steps for a run on inputs from the solver, or for the range of one subject.
const ERRAND_STEPS: u64 = 400_000;
/// The most rounds of a loop that are peeled.
const MAX_PEELED: u32 = 70;
/// A loop with fewer states than this is one that runs hardly reach.
const FEW_STATES: usize = 6;

/// One way to learn more about a slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Means {
    /// Finding invariants.
    Infer(Effort),
    /// Making every run.
    Exhaust,
    /// Making a few long runs.
    Persist,
    /// Starting runs at the loops that they do not reach.
    Jump,
}

/// The means in the order tried, each with its most steps.
const MEANS: [(Means, u64); 8] = [
    (Means::Exhaust, 20_000),
    (Means::Infer(Effort::Convex), 20_000_000),
    (Means::Exhaust, 300_000),
    (Means::Infer(Effort::Cases), 10_000_000),
    (Means::Exhaust, 3_000_000),
    (Means::Persist, 4_000_000),
    (Means::Jump, 500_000),
    (Means::Infer(Effort::Rich), 14_000_000),
];
/// How many of them are also worth it for ranges, or to show that a goal never holds.
const CHEAP_MEANS: usize = 3;

/// Each event of a slice, with the index and the guard of each step that is that event.
type Occasions = BTreeMap<Event, Vec<(usize, Formula)>>;

pub(super) fn occasions(slice: &Slice<'_>) -> Occasions {
    let mut all = Occasions::new();
    for (index, step) in slice.steps.iter().enumerate() {
        if let Step::Event { event, guard } = **step {
            all.entry(event).or_default().push((index, guard));
        }
    }
    all
}

pub(super) struct Study<'a, 'g> {
    inquiry: &'a mut Inquiry<'g>,
    terms: &'a mut Terms,
    slice: &'a Slice<'a>,
    /// The model that it is a part of.
    whole: &'a Slice<'a>,
    occasions: Occasions,
    knowledge: Knowledge<'a>,
    constants: Vec<i128>,
    seen: Observations,
    /// Whether every run has been made.
    is_exhausted: bool,
}

impl<'a, 'g> Study<'a, 'g> {
    pub fn new(
        inquiry: &'a mut Inquiry<'g>,
        terms: &'a mut Terms,
        slice: &'a Slice<'a>,
        whole: &'a Slice<'a>,
    ) -> Self {
        let (occasions, knowledge, seen) =
            (occasions(slice), Knowledge::new(slice), Observations::default());
        Study {
            inquiry,
            terms,
            slice,
            whole,
            occasions,
            knowledge,
            constants: Vec::new(),
            seen,
            is_exhausted: false,
        }
    }

    pub fn run(mut self, budget: &mut Budget) {
        self.ask(self.inquiry.plan.sample_steps / 16, budget);
        let doubts = self.doubts();
        let is_worthwhile = match self.inquiry.plan.wants_proofs {
            true => !doubts.is_empty(),
            false => self.has_need_of_invariant(&doubts),
        };
        if !is_worthwhile && !self.wants_ranges() {
            return;
        }
        self.constants = constants(self.terms, self.slice);
        self.knowledge.prepare(self.terms, &mut self.seen, budget);
        budget.lend(self.inquiry.plan.sample_steps.min(budget.left() / 8), |it| {
            Machine::new(self.terms, self.slice, &mut self.seen).sample(
                self.inquiry.plan.runs,
                &self.constants,
                it,
            );
        });
        for (index, (means, steps)) in MEANS.into_iter().enumerate() {
            let is_cheap = index < CHEAP_MEANS;
            let is_wanted = self.doubts().iter().any(|it| is_cheap || !it.holds)
                || index < CHEAP_MEANS - 1 && self.wants_ranges();
            if !is_wanted || self.is_exhausted && self.inquiry.plan.heeds_runs {
                break;
            }
            // Runs prove little, so they leave the greater part to invariants.
            let share = if matches!(means, Means::Infer(_)) {
                budget.left() / 8 * 7
            } else {
                budget.left() / 5
            };
            budget.lend(steps.min(share), |budget| self.apply(means, budget));
            if matches!(means, Means::Infer(_)) && self.knowledge.has_relations() {
                self.ask(ERRAND_STEPS, budget);
            }
        }
        if self.wants_ranges() {
            self.find_ranges(budget);
        }
        self.plan_peeling();
    }

    /// The events in doubt that no run of the slice has shown to be possible there.
    fn doubts(&self) -> Vec<Event> {
        let is_seen =
            |it: &Event| self.inquiry.plan.heeds_runs && self.seen.events.contains_key(it);
        self.occasions
            .keys()
            .copied()
            .filter(|it| self.inquiry.is_in_doubt(*it) && !is_seen(it))
            .collect()
    }

    /// Whether the last thing that one of `events` depends on is set by a loop or a procedure, and
    /// is no input.
    fn has_need_of_invariant(&self, events: &[Event]) -> bool {
        let newest = |event| self.terms.newest_in(self.occasions[event][0].1);
        let newest: FxHashSet<_> = events.iter().map(newest).collect();
        let setters = self.slice.steps.iter().filter(|it| !matches!(it, Step::Choose { .. }));
        setters.flat_map(|step| self.slice.model.set_by(step)).any(|it| newest.contains(it))
    }

    fn wants_ranges(&self) -> bool {
        let Inquiry { plan, goals, expansion, .. } = &*self.inquiry;
        let has_subjects =
            |it: &Event| self.inquiry.may_fail(it.goal) && !goals[it.goal].subjects.is_empty();
        plan.wants_proofs && !expansion.unfolds_recursion && self.occasions.keys().any(has_subjects)
    }

    fn apply(&mut self, means: Means, budget: &mut Budget) {
        match means {
            Means::Exhaust => self.exhaust(budget),
            _ if !self.knowledge.has_relations() => {}
            Means::Infer(effort) => {
                self.knowledge.infer(self.terms, &self.seen, &self.constants, effort, budget)
            }
            Means::Persist => {
                let mut seen = Observations::default();
                Machine::new(self.terms, self.whole, &mut seen).sample(4, &self.constants, budget);
                self.inquiry.note_runs(&seen);
            }
            Means::Jump => self.jump(budget),
        }
    }

    fn exhaust(&mut self, budget: &mut Budget) {
        if self.is_exhausted {
            return;
        }
        self.is_exhausted = Machine::new(self.terms, self.slice, &mut self.seen).exhaust(budget);
        if self.is_exhausted {
            let unseen = self.occasions.keys().filter(|it| !self.seen.events.contains_key(it));
            unseen.for_each(|&event| self.inquiry.rule_out(event));
        }
        if self.slice.steps.len() == self.whole.steps.len() {
            self.inquiry.note_runs(&self.seen);
        } else if self.seen.events.keys().any(|it| !it.holds && self.inquiry.is_open(it.goal)) {
            let mut seen = Observations::default();
            Machine::new(self.terms, self.whole, &mut seen).exhaust(budget);
            self.inquiry.note_runs(&seen);
        }
    }

    /// Gets states for the loops that lack them, from entries that the solver thinks possible.
    fn jump(&mut self, budget: &mut Budget) {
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
            let premises = self.knowledge.premises(self.terms, index, budget);
            let solver = &mut self.knowledge.solver;
            if solver.solve(self.terms, &premises, guard, budget) == Answer::Possible {
                let mut machine = Machine::new(self.terms, self.slice, &mut seen);
                machine.start_at(index, &mut solver.model);
                budget.lend(self.inquiry.plan.sample_steps, |it| {
                    machine.sample(8, &self.constants, it)
                });
            }
        }
        self.seen.samples = seen.samples;
    }

    /// Asks the solver about each event in doubt. Its model is tried as inputs, for `steps`.
    fn ask(&mut self, steps: u64, budget: &mut Budget) {
        for event in self.doubts() {
            if !self.inquiry.is_in_doubt(event) || budget.is_spent() {
                continue;
            }
            let is_impossible = |&(index, guard): &(usize, Formula)| {
                let premises = self.knowledge.premises(self.terms, index, budget);
                matches!(
                    self.knowledge.solver.solve(self.terms, &premises, guard, budget),
                    Answer::Impossible(_)
                )
            };
            if self.occasions[&event].iter().all(is_impossible) {
                self.inquiry.rule_out(event);
            } else if self.inquiry.plan.heeds_runs {
                let (terms, model) = (&*self.terms, &mut self.knowledge.solver.model);
                let choose =
                    |it, bounds: Interval| bounds.clamp(model.symbol(terms, it).unwrap_or(0));
                let mut seen = Observations::default();
                Machine::new(terms, self.whole, &mut seen).run(
                    choose,
                    steps.min(budget.left() / 16),
                    budget,
                );
                self.inquiry.note_runs(&seen);
            }
        }
    }

    fn find_ranges(&mut self, budget: &mut Budget) {
        let mut watches: BTreeMap<_, Vec<(_, _, &Linear)>> = BTreeMap::new();
        for (index, step) in self.slice.steps.iter().enumerate() {
            if let Step::Watch { goal, subject, guard, value } = step
                && self.inquiry.may_fail(*goal)
            {
                watches.entry((*goal, *subject)).or_default().push((index, *guard, value));
            }
        }
        for ((goal, subject), places) in watches {
            let mut range =
                self.seen.subjects.get(&(goal, subject)).copied().unwrap_or(Interval::ALL);
            if !self.is_exhausted {
                range = budget.lend(ERRAND_STEPS.min(budget.left() / 8), |it| {
                    extremes::range(self.terms, &mut self.knowledge, &places, range, it)
                });
            }
            if let Some(ranges) =
                self.inquiry.verdicts.get_mut(&goal).and_then(|it| it.ranges.as_mut())
            {
                ranges[subject] = ranges[subject].meet(range);
            }
        }
    }

    /// If a goal is still open, has the next model peel each short loop in full and the others once.
    fn plan_peeling(&mut self) {
        let is_open = self.occasions.keys().any(|it| self.inquiry.is_open(it.goal));
        for (&relation, samples) in self.seen.samples.iter().filter(|_| is_open) {
            if let Some(header) = self.slice.model.relations[relation].header {
                let rounds = if samples.rounds <= MAX_PEELED { samples.rounds.max(1) } else { 1 };
                let peeled = self.inquiry.expansion.peeled.entry(header).or_default();
                *peeled = rounds.max(*peeled);
            }
        }
    }
}
