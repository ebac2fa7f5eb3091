//! Decides the goals under one root.
//!
//! Random runs settle most goals that can fail. Each independent part of the model is then worked on
//! alone. What is still open gets a second model, in which loops are peeled and recursion unfolds.

use std::collections::{BTreeMap, BTreeSet};

use super::invariants::constants;
use super::model::{self, Event, Expansion, Program};
use super::runs::{Observations, Simulator};
use super::strategies::{SliceProver, occurrences};
use super::{Aim, Budget, Goal, Root, Verdict};

/// The budget grows with the number of goals, up to this many.
const MAX_FUNDED_GOALS: usize = 200;

/// The size up to which calls are inlined when few steps are to be spent.
const SMALL_MODEL: usize = 400;

/// How hard an [`Aim`] is pursued.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub wants_proofs: bool,
    /// Whether a goal is given up once a run has broken it.
    pub uses_counterexamples: bool,
    /// How many random runs each slice gets.
    pub runs: u64,
    /// The steps for those runs.
    pub sample_steps: u64,
    steps: u64,
    steps_per_goal: u64,
    model_size: usize,
}

impl Plan {
    fn of(aim: Aim, is_whole_program: bool) -> Plan {
        let proofs = Plan {
            wants_proofs: true,
            uses_counterexamples: true,
            runs: 64,
            sample_steps: 120_000,
            steps: 48_000_000,
            steps_per_goal: 1_000_000,
            model_size: 8000,
        };
        match aim {
            Aim::Proofs => proofs,
            Aim::ProofsWithin(steps) => Plan {
                steps,
                steps_per_goal: 0,
                model_size: if is_whole_program { proofs.model_size } else { SMALL_MODEL },
                ..proofs
            },
            Aim::CertainFailures => Plan {
                wants_proofs: false,
                runs: 6,
                sample_steps: 1500,
                steps: 200_000,
                steps_per_goal: 0,
                model_size: SMALL_MODEL,
                ..proofs
            },
            #[cfg(test)]
            Aim::Audit(steps) => {
                Plan { uses_counterexamples: false, runs: 1, steps, steps_per_goal: 0, ..proofs }
            }
        }
    }
}

/// What is known so far of the goals under one root.
pub(super) struct ProofSearch<'a> {
    pub goals: &'a [Goal],
    pub plan: Plan,
    pub verdicts: BTreeMap<usize, Verdict>,
    /// How the next model is to be built.
    pub expansion: Expansion,
    /// The goals that held on some run.
    have_held: BTreeSet<usize>,
}

/// The verdicts on the goals with these numbers, for the runs from `root`.
pub(super) fn verdicts<'a>(
    program: &'a Program<'a>,
    root: Root,
    goals: &[usize],
    aim: Aim,
) -> BTreeMap<usize, Verdict> {
    let plan = Plan::of(aim, program.is_whole_program);
    let mut search = ProofSearch {
        goals: program.goals,
        plan,
        verdicts: goals.iter().map(|&goal| (goal, Verdict::open(&program.goals[goal]))).collect(),
        expansion: Expansion { size: plan.model_size, ..Expansion::default() },
        have_held: BTreeSet::new(),
    };
    let mut budget =
        Budget::new(plan.steps + plan.steps_per_goal * goals.len().min(MAX_FUNDED_GOALS) as u64);
    if !goals.is_empty()
        && budget.lend(budget.left() / 4 * 3, |it| search.try_model(program, root, it))
    {
        search.expansion.unfolds_recursion = true;
        search.try_model(program, root, &mut budget);
    }
    search.verdicts
}

impl<'a> ProofSearch<'a> {
    /// Builds a model and works on it. Says whether another, expanded further, could help.
    fn try_model(&mut self, program: &'a Program<'a>, root: Root, budget: &mut Budget) -> bool {
        let Some((model, mut terms)) =
            model::build(program, root.func, root.is_start, &self.expansion)
        else {
            return false;
        };
        let whole = model.whole();
        let all = occurrences(&whole);
        for goal in self.verdicts.keys().copied().collect::<Vec<_>>() {
            let events = [false, true].map(|holds| Event { goal, holds });
            events.into_iter().filter(|it| !all.contains_key(it)).for_each(|it| self.rule_out(it));
        }
        if !all.keys().any(|it| self.may_fail(it.goal)) {
            return false;
        }
        let (mut seen, constants) = (Observations::default(), constants(&terms, &whole));
        budget.lend(self.plan.sample_steps.min(budget.left() / 8), |it| {
            Simulator::new(&terms, &whole, &mut seen).sample(self.plan.runs, &constants, it);
        });
        self.note_runs(&seen);
        if !self.plan.wants_proofs && !all.keys().any(|&it| self.is_undecided(it)) {
            return false;
        }
        let mut parts = model.parts(&terms);
        // Small parts go first, and none may take all from those after it.
        parts.sort_by_key(|part| part.steps.len());
        for (index, part) in parts.iter().enumerate() {
            let share = budget.left() / (parts.len() - index).min(3) as u64;
            budget.lend(share, |it| SliceProver::new(self, &mut terms, part, &whole).run(it));
        }
        // A goal may be out of reach because of a part that it shares nothing with.
        let is_unreached = |it: &Event| self.is_open(it.goal) && !self.have_held.contains(&it.goal);
        if parts.iter().any(|it| it.steps.len() < whole.steps.len()) && all.keys().any(is_unreached)
        {
            budget.lend(budget.left() / 2, |it| {
                SliceProver::new(self, &mut terms, &whole, &whole).run(it)
            });
        }
        !model.relations.is_empty() && all.keys().any(|it| self.is_open(it.goal))
    }

    pub fn rule_out(&mut self, event: Event) {
        if let Some(verdict) = self.verdicts.get_mut(&event.goal) {
            *if event.holds { &mut verdict.may_hold } else { &mut verdict.may_fail } = false;
        }
    }

    pub fn may_fail(&self, goal: usize) -> bool {
        self.verdicts.get(&goal).is_some_and(|it| it.may_fail)
    }

    /// Whether a proof of the goal is wanted and may still be found.
    pub fn is_open(&self, goal: usize) -> bool {
        self.plan.wants_proofs && self.may_fail(goal) && !self.verdicts[&goal].has_failed
    }

    /// Whether it is worth showing that `event` cannot happen.
    pub fn is_undecided(&self, Event { goal, holds }: Event) -> bool {
        if !holds {
            return self.is_open(goal);
        }
        self.may_fail(goal)
            && self.verdicts[&goal].may_hold
            && !self.have_held.contains(&goal)
            && (self.verdicts[&goal].has_failed || self.plan.wants_proofs)
    }

    /// Takes in what runs of the whole model saw.
    pub fn note_runs(&mut self, seen: &Observations) {
        for (event, inputs) in seen.events.iter().filter(|_| self.plan.uses_counterexamples) {
            if event.holds {
                self.have_held.insert(event.goal);
            } else if let Some(verdict) = self.verdicts.get_mut(&event.goal) {
                debug_assert!(verdict.may_fail || inputs.is_none(), "a run breaks a proved goal");
                verdict.has_failed = true;
                verdict.witness = verdict.witness.take().or_else(|| inputs.clone());
            }
        }
    }
}
