//! Decides the goals under one root, cheapest means first.
//!
//! Random runs settle most goals that can fail. For the rest, each independent part of the model
//! is tried with no invariants, with convex ones, by making all its runs, and with invariants by
//! cases. What is still open then gets a second model, in which loops are peeled.

use std::collections::{BTreeMap, BTreeSet};

use super::invariants::{Effort, Knowledge, constants};
use super::logic::{Formula, Interval, Linear, Terms};
use super::model::{self, Event, Expansion, Slice, Step, World};
use super::runs::{Machine, Observations};
use super::solver::Answer;
use super::{Aim, Budget, Root, Verdict};

/// The steps for one root when proofs are wanted, and for each of its goals besides.
const PROOF_STEPS: (u64, u64) = (40_000_000, 1_000_000);
/// The same when they are not.
const FAILURE_STEPS: (u64, u64) = (200_000, 20_000);
/// The steps for the random runs of one slice.
const SAMPLE_STEPS: u64 = 120_000;
/// The steps for a single long run.
const RUN_STEPS: u64 = 400_000;
/// The most rounds of a loop that are peeled.
const MAX_PEELED: u32 = 70;

/// One way to learn more about a slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Means {
    Infer(Effort),
    Exhaust,
}

/// The means in the order tried, each with its most steps.
const MEANS: [(Means, u64); 6] = [
    (Means::Exhaust, 20_000),
    (Means::Infer(Effort::Convex), 12_000_000),
    (Means::Exhaust, 300_000),
    (Means::Infer(Effort::Cases), 8_000_000),
    (Means::Exhaust, 4_000_000),
    (Means::Infer(Effort::Rich), 10_000_000),
];

struct Inquiry<'a> {
    world: &'a World<'a>,
    aim: Aim,
    verdicts: BTreeMap<usize, Verdict>,
    /// The goals that held on some run.
    have_held: BTreeSet<usize>,
    /// How the second model is to differ from the first.
    expansion: Expansion,
    budget: Budget,
}

/// The verdicts on the goals with these numbers, for the runs from `root`.
pub(super) fn inquire<'a>(
    world: &'a World<'a>,
    root: Root,
    goals: &[usize],
    aim: Aim,
) -> BTreeMap<usize, Verdict> {
    let ((base, each), size) = match aim {
        Aim::Proofs => (PROOF_STEPS, 8000),
        Aim::ProofsWithin(steps) => ((steps, 0), if world.is_whole_program { 8000 } else { 600 }),
        Aim::CertainFailures => (FAILURE_STEPS, 600),
    };
    let mut inquiry = Inquiry {
        world,
        aim,
        verdicts: goals.iter().map(|&goal| (goal, Verdict::open(&world.goals[goal]))).collect(),
        have_held: BTreeSet::new(),
        expansion: Expansion { size, ..Expansion::default() },
        budget: Budget::new(base + each * goals.len().min(200) as u64),
    };
    let reserve = inquiry.budget.left() / 4;
    inquiry.budget.spend(reserve);
    if !goals.is_empty() && inquiry.try_model(root) && aim == Aim::Proofs {
        inquiry.budget = Budget::new(inquiry.budget.left() + reserve);
        inquiry.expansion.unfolds_recursion = true;
        inquiry.try_model(root);
    }
    inquiry.verdicts
}

/// Each event of `slice`, with the index and the guard of each step that is that event.
type Occasions = BTreeMap<Event, Vec<(usize, Formula)>>;

fn occasions(slice: &Slice<'_>) -> Occasions {
    let mut all = Occasions::new();
    for (index, step) in slice.steps.iter().enumerate() {
        if let Step::Event { event, guard } = **step {
            all.entry(event).or_default().push((index, guard));
        }
    }
    all
}

/// The work on one slice.
struct Study<'a> {
    slice: &'a Slice<'a>,
    /// The model that it is a part of.
    whole: &'a Slice<'a>,
    occasions: Occasions,
    knowledge: Knowledge<'a>,
    seen: Observations,
    is_exhausted: bool,
}

impl Inquiry<'_> {
    /// Builds a model and works on it. Says whether another, expanded further, could help.
    fn try_model(&mut self, root: Root) -> bool {
        let Some((model, mut terms)) =
            model::build(self.world, root.func, root.is_start, &self.expansion)
        else {
            return false;
        };
        let whole = model.whole();
        let all = occasions(&whole);
        for goal in self.verdicts.keys().copied().collect::<Vec<_>>() {
            let events = [false, true].map(|holds| Event { goal, holds });
            events.into_iter().filter(|it| !all.contains_key(it)).for_each(|it| self.rule_out(it));
        }
        if self.verdicts.values().all(|it| !it.may_fail) {
            return false;
        }
        let (mut seen, count) =
            (Observations::default(), if self.aim == Aim::Proofs { 64 } else { 8 });
        let constants = constants(&terms, &whole);
        let steps = SAMPLE_STEPS.min(self.budget.left() / 8);
        self.budget.lend(steps, |it| {
            Machine::new(&terms, &whole, &mut seen).sample(count, &constants, it)
        });
        self.note_runs(&seen);
        let parts = model.parts(&terms);
        for (index, part) in parts.iter().enumerate() {
            // No part may take all from those after it.
            let kept =
                self.budget.left() - self.budget.left() / (parts.len() - index).min(3) as u64;
            self.budget.spend(kept);
            self.study(&mut terms, part, &whole);
            self.budget = Budget::new(self.budget.left() + kept);
        }
        // A goal may be out of reach because of a part that it shares nothing with.
        let is_unreached = |inquiry: &Self, event: &Event| {
            inquiry.is_open(event.goal) && !inquiry.have_held.contains(&event.goal)
        };
        if parts.iter().any(|it| it.steps.len() < whole.steps.len())
            && all.keys().any(|it| is_unreached(self, it))
        {
            self.study(&mut terms, &whole, &whole);
        }
        !model.relations.is_empty() && all.keys().any(|it| self.is_open(it.goal))
    }

    fn rule_out(&mut self, event: Event) {
        if let Some(verdict) = self.verdicts.get_mut(&event.goal) {
            *if event.holds { &mut verdict.may_hold } else { &mut verdict.may_fail } = false;
        }
    }

    /// Whether a proof of the goal is wanted and may still be found.
    fn is_open(&self, goal: usize) -> bool {
        self.aim != Aim::CertainFailures
            && self.verdicts.get(&goal).is_some_and(|it| it.may_fail && !it.has_failed)
    }

    /// Whether it is worth showing that `event` cannot happen.
    fn is_in_doubt(&self, event: Event) -> bool {
        let Some(verdict) = self.verdicts.get(&event.goal).filter(|it| it.may_fail) else {
            return false;
        };
        match event.holds {
            true => {
                verdict.may_hold
                    && !self.have_held.contains(&event.goal)
                    && (verdict.has_failed || self.aim == Aim::Proofs)
            }
            false => self.is_open(event.goal),
        }
    }

    /// Takes in what runs of the whole model saw.
    fn note_runs(&mut self, seen: &Observations) {
        for (event, inputs) in &seen.events {
            if event.holds {
                self.have_held.insert(event.goal);
            } else if let Some(verdict) = self.verdicts.get_mut(&event.goal) {
                debug_assert!(
                    verdict.may_fail || inputs.is_none(),
                    "a run breaks a goal that was proved"
                );
                verdict.has_failed = true;
                verdict.witness = verdict.witness.take().or_else(|| inputs.clone());
            }
        }
    }

    fn study(&mut self, terms: &mut Terms, slice: &Slice<'_>, whole: &Slice<'_>) {
        let (occasions, knowledge) = (occasions(slice), Knowledge::new(slice));
        let mut study = Study {
            slice,
            whole,
            occasions,
            knowledge,
            seen: Observations::default(),
            is_exhausted: false,
        };
        self.ask(terms, &mut study);
        let wants_ranges = |inquiry: &Self, study: &Study<'_>| {
            let is_unproved =
                |it: &Event| inquiry.verdicts.get(&it.goal).is_some_and(|it| it.may_fail);
            let has_subjects = |it: &Event| !inquiry.world.goals[it.goal].subjects.is_empty();
            inquiry.aim == Aim::Proofs
                && !inquiry.expansion.unfolds_recursion
                && study.occasions.keys().any(|it| is_unproved(it) && has_subjects(it))
        };
        if self.doubts(&study).is_empty() && !wants_ranges(self, &study) {
            return;
        }
        let constants = constants(terms, slice);
        study.knowledge.prepare(terms, &mut study.seen, &mut self.budget);
        let steps = SAMPLE_STEPS.min(self.budget.left() / 8);
        self.budget.lend(steps, |it| {
            Machine::new(terms, slice, &mut study.seen).sample(48, &constants, it)
        });
        for (means, steps) in MEANS {
            let is_first = means == Means::Infer(Effort::Convex) || steps == MEANS[0].1;
            // That a goal never holds is worth less than a proof.
            let is_wanted = self
                .doubts(&study)
                .iter()
                .any(|it| !it.holds || is_first || means == Means::Exhaust);
            if study.is_exhausted || !(is_wanted || is_first && wants_ranges(self, &study)) {
                continue;
            }
            match means {
                Means::Infer(_) if !study.knowledge.has_relations() => {}
                Means::Infer(effort) => {
                    let Study { knowledge, seen, .. } = &mut study;
                    self.budget
                        .lend(steps, |it| knowledge.infer(terms, seen, &constants, effort, it));
                    self.ask(terms, &mut study);
                }
                Means::Exhaust => self.exhaust(terms, &mut study, steps),
            }
        }
        if wants_ranges(self, &study) {
            self.find_ranges(terms, &mut study);
        }
        for (&relation, samples) in &study.seen.samples {
            if let Some(header) = slice.model.relations[relation].header {
                let rounds = if samples.rounds <= MAX_PEELED { samples.rounds.max(1) } else { 1 };
                let is_open = study.occasions.keys().any(|it| self.is_open(it.goal));
                let peeled = self.expansion.peeled.entry(header).or_default();
                *peeled = if is_open { rounds.max(*peeled) } else { *peeled };
            }
        }
    }

    /// The events in doubt that no run of the slice has shown to be possible there.
    fn doubts(&self, study: &Study<'_>) -> Vec<Event> {
        let events = study.occasions.keys().copied();
        events.filter(|it| self.is_in_doubt(*it) && !study.seen.events.contains_key(it)).collect()
    }

    fn exhaust(&mut self, terms: &Terms, study: &mut Study<'_>, steps: u64) {
        study.is_exhausted = self
            .budget
            .lend(steps, |it| Machine::new(terms, study.slice, &mut study.seen).exhaust(it));
        if study.is_exhausted {
            let unseen = study.occasions.keys().filter(|it| !study.seen.events.contains_key(it));
            unseen.for_each(|&event| self.rule_out(event));
        }
        let lacks_witness = |it: &Event| !it.holds && self.is_open(it.goal);
        if study.slice.steps.len() == study.whole.steps.len() {
            self.note_runs(&study.seen);
        } else if study.seen.events.keys().any(lacks_witness) {
            let mut seen = Observations::default();
            self.budget.lend(steps, |it| Machine::new(terms, study.whole, &mut seen).exhaust(it));
            self.note_runs(&seen);
        }
    }

    /// Asks the solver about each event in doubt. If it has a model, that is tried as inputs.
    fn ask(&mut self, terms: &mut Terms, study: &mut Study<'_>) {
        for event in self.doubts(study) {
            let mut is_impossible = self.is_in_doubt(event);
            for &(index, guard) in &study.occasions[&event] {
                if !is_impossible {
                    break;
                }
                let premises = study.knowledge.premises(terms, index, &mut self.budget);
                let answer =
                    study.knowledge.solver.solve(terms, &premises, guard, &mut self.budget);
                is_impossible = matches!(answer, Answer::Impossible(_));
            }
            if is_impossible {
                self.rule_out(event);
            } else if self.is_in_doubt(event) {
                let steps = if study.knowledge.is_fresh() { RUN_STEPS / 100 } else { RUN_STEPS };
                let (model, mut seen) =
                    (&mut study.knowledge.solver.model, Observations::default());
                let choose = |symbol, bounds: Interval| {
                    bounds.clamp(model.symbol(terms, symbol).unwrap_or(0))
                };

                Machine::new(terms, study.whole, &mut seen).run(choose, steps, &mut self.budget);
                self.note_runs(&seen);
            }
        }
    }

    fn find_ranges(&mut self, terms: &mut Terms, study: &mut Study<'_>) {
        let mut watches: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (index, step) in study.slice.steps.iter().enumerate() {
            if let Step::Watch { goal, subject, guard, value } = step
                && self.verdicts.get(goal).is_some_and(|it| it.may_fail)
            {
                watches.entry((*goal, *subject)).or_default().push((index, *guard, value));
            }
        }
        for ((goal, subject), places) in watches {
            let seen = study.seen.subjects.get(&(goal, subject)).copied().unwrap_or(Interval::ALL);
            let range = if study.is_exhausted {
                seen
            } else {
                self.budget.lend(RUN_STEPS, |budget| {
                    let [low, high] = [(-1, seen.low), (1, seen.high)].map(|(sign, seen)| {
                        let can_exceed = |limit| {
                            can_exceed(terms, &mut study.knowledge, &places, sign, limit, budget)
                        };
                        Some(sign * least_limit(seen.map(|it| sign * it), can_exceed)?)
                    });
                    Interval::new(low, high)
                })
            };
            if let Some(ranges) = self.verdicts.get_mut(&goal).and_then(|it| it.ranges.as_mut()) {
                ranges[subject] = ranges[subject].meet(range);
            }
        }
    }
}

/// Whether `sign` times the value at one of `places` may be greater than `limit`.
fn can_exceed(
    terms: &mut Terms,
    knowledge: &mut Knowledge<'_>,
    places: &[(usize, Formula, &Linear)],
    sign: i128,
    limit: i128,
    budget: &mut Budget,
) -> bool {
    places.iter().any(|&(index, guard, value)| {
        let Some(is_within) = value.scaled(sign).and_then(|it| terms.at_most(&it, limit)) else {
            return true;
        };
        let (premises, exceeds) =
            (knowledge.premises(terms, index, budget), terms.and(guard, !is_within));
        !matches!(knowledge.solver.solve(terms, &premises, exceeds, budget), Answer::Impossible(_))
    })
}

/// The least limit that cannot be exceeded, by bisection from a value that was `seen`.
fn least_limit(seen: Option<i128>, mut can_exceed: impl FnMut(i128) -> bool) -> Option<i128> {
    const FAR: i128 = 1 << 62;
    let (mut low, mut high) = (seen.unwrap_or(-FAR), FAR);
    if !can_exceed(low) {
        return seen;
    } else if can_exceed(high) {
        return None;
    }
    let mut stride = 1;
    while high - low > 1 {
        let middle = (low + stride).min(low.midpoint(high));
        *if can_exceed(middle) { &mut low } else { &mut high } = middle;
        stride = FAR.min(stride * 8);
    }
    Some(high)
}
