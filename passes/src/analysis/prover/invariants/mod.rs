//! Finds invariants for the loops and procedures of a slice.
//!
//! An abstract interpretation from below, as in Reps, Sagiv and Yorsh, "Symbolic Implementation of
//! the Best Transformer" (2004). Each relation starts as the abstraction of the states that runs
//! saw. While the solver finds a state that reaches a relation and lies outside it, that state is
//! joined in. What is left when there is none is inductive.
//!
//! Soundness rests on that last check alone: `hints`, `templates` and `domain` only guess.

mod domain;
mod hints;
mod hull;
mod polynomials;
mod strided;
mod templates;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use self::domain::Domain;
use self::hints::Hints;
pub(super) use self::hints::constants;
use super::model::{Slice, Step};
use super::runs::{Observations, Samples};
use crate::framework::Budget;
use crate::logic::{Answer, Solver};
use crate::logic::{Formula, Linear, Substitution, Symbol, Terms};

/// The steps for trying one candidate at one step, apart from those for each premise.
const CANDIDATE_STEPS: u64 = 100_000;

/// How much an invariant can express.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effort {
    /// One conjunction.
    Convex,
    /// One for each side of each of the program's tests.
    Cases,
    /// More cases, more templates and slower widening.
    Rich,
}

/// A step at which a relation must be shown to hold, or may be taken to.
#[derive(Debug)]
struct Site {
    step: usize,
    relation: usize,
    guard: Formula,
    /// What the relation's own symbols are there.
    values: Substitution,
}

/// The formulas that hold at each relation.
type Invariants = FxHashMap<usize, Vec<Formula>>;

/// What is known at each step of a slice.
pub(super) struct Inference<'a> {
    slice: &'a Slice<'a>,
    /// Where a relation must be shown, by ascending step.
    obligations: Vec<Site>,
    /// Where one may be used by all later steps, by ascending step.
    uses: Vec<Site>,
    proved: Invariants,
    hints: Option<Hints>,
    pub solver: Solver,
}

/// How far one obligation has got in one inference.
#[derive(Default)]
struct Progress {
    is_met: bool,
    /// For each formula that was shown, the premises that it took.
    proofs: FxHashMap<Formula, Vec<Formula>>,
}

impl<'a> Inference<'a> {
    /// With no invariants yet.
    pub fn new(slice: &'a Slice<'a>) -> Inference<'a> {
        let (model, mut obligations, mut uses) = (slice.model, Vec::new(), Vec::new());
        for (index, step) in slice.steps.iter().enumerate() {
            let (guard, values) = step.parts();
            let site = |relation: usize, skipped, values: Vec<Linear>| {
                let own = model.relations[relation].own.iter().copied().skip(skipped);
                Site { step: index, relation, guard, values: Substitution::new(own.zip(values)) }
            };
            match **step {
                Step::Enter { relation, .. } => {
                    obligations.push(site(relation, 0, values.to_vec()));
                    uses.push(site(relation, 0, Vec::new()));
                }
                Step::Repeat { relation, .. } => {
                    obligations.push(site(relation, 0, values.to_vec()))
                }
                Step::Begin(procedure) => {
                    uses.push(site(model.procedures[procedure].entry, 0, Vec::new()))
                }
                Step::Call { procedure, ref results, .. } => {
                    obligations.push(site(model.procedures[procedure].entry, 0, values.to_vec()));
                    let all =
                        values.iter().cloned().chain(results.iter().map(|&it| Linear::of(it)));
                    uses.push(site(model.procedures[procedure].exit, 0, all.collect()));
                }
                Step::Return { procedure, .. } => {
                    let inputs = model.inputs(procedure).len();
                    obligations.push(site(
                        model.procedures[procedure].exit,
                        inputs,
                        values.to_vec(),
                    ));
                }
                _ => {}
            }
        }
        Inference {
            slice,
            obligations,
            uses,
            proved: Invariants::default(),
            hints: None,
            solver: Solver::default(),
        }
    }

    /// Whether there is any place for an invariant.
    pub fn has_relations(&self) -> bool {
        !self.obligations.is_empty()
    }

    /// Reads the hints, and makes `seen` collect the states that inference starts from.
    pub fn prepare(&mut self, terms: &mut Terms, seen: &mut Observations, budget: &mut Budget) {
        for (&relation, pack) in &self.hints.insert(Hints::new(terms, self.slice, budget)).packs {
            seen.samples.insert(relation, Samples::of(pack.symbols.clone()));
        }
    }

    /// What holds whenever a run is about to take the step at `index`.
    pub fn premises(
        &mut self,
        terms: &mut Terms,
        index: usize,
        budget: &mut Budget,
    ) -> Vec<Formula> {
        self.premises_given(terms, index, &Invariants::default(), budget)
    }

    fn premises_given(
        &mut self,
        terms: &mut Terms,
        index: usize,
        candidates: &Invariants,
        budget: &mut Budget,
    ) -> Vec<Formula> {
        let start = self.slice.start_of(index);
        let fact = |step: &&Step| match step {
            Step::Assume(fact) | Step::Fits(fact) => Some(*fact),
            _ => None,
        };
        let mut premises: Vec<_> = self.slice.steps[start..index].iter().filter_map(fact).collect();
        for site in self.uses.iter_mut().filter(|site| (start..index).contains(&site.step)) {
            for &formula in
                [&self.proved, candidates].iter().filter_map(|it| it.get(&site.relation)).flatten()
            {
                premises.extend(
                    site.values.formula(terms, formula).map(|it| terms.implies(site.guard, it)),
                );
            }
        }
        budget.spend((index - start + 4 * premises.len()) as u64);
        premises
    }

    /// Adds the invariants that `effort` finds, unless the budget runs out first.
    pub fn infer(
        &mut self,
        terms: &mut Terms,
        seen: &Observations,
        constants: &[i128],
        effort: Effort,
        budget: &mut Budget,
    ) {
        let Some(hints) = self.hints.take() else { return };
        let mut domains = BTreeMap::new();
        for site in &self.obligations {
            if !domains.contains_key(&site.relation) && !budget.is_spent() {
                let about = (&hints.packs[&site.relation], &seen.samples[&site.relation]);
                domains.insert(
                    site.relation,
                    Domain::new(terms, about, (constants, hints.is_nonlinear), effort, budget),
                );
            }
        }
        for (relation, formulas) in self.weaken(terms, &hints, domains, budget).unwrap_or_default()
        {
            self.proved.entry(relation).or_default().extend(formulas);
        }
        self.hints = Some(hints);
    }

    /// Grows `domains` until every obligation is met.
    fn weaken(
        &mut self,
        terms: &mut Terms,
        hints: &Hints,
        mut domains: BTreeMap<usize, Domain<'_>>,
        budget: &mut Budget,
    ) -> Option<Invariants> {
        // Formulas that are never guessed: those that are known, and those that have failed.
        let mut settled: FxHashSet<_> =
            self.proved.iter().flat_map(|(&at, all)| all.iter().map(move |&it| (at, it))).collect();
        let mut candidates = Invariants::default();
        let mut stale: Vec<_> = domains.keys().copied().collect();
        let mut progress: Vec<_> = self.obligations.iter().map(|_| Progress::default()).collect();
        loop {
            for relation in stale.drain(..) {
                let mut formulas = domains.get_mut(&relation)?.formulas(terms, budget);
                formulas.retain(|&it| !settled.contains(&(relation, it)));
                candidates.insert(relation, formulas);
                let first_use =
                    self.uses.iter().find(|it| it.relation == relation).map_or(0, |it| it.step);
                for (obligation, progress) in self.obligations.iter().zip(&mut progress) {
                    progress.is_met &=
                        obligation.relation != relation && obligation.step <= first_use;
                }
            }
            budget.spend(progress.len() as u64);
            let Some(obligation) = progress.iter().position(|it| !it.is_met) else {
                return Some(candidates);
            };
            let relation = self.obligations[obligation].relation;
            let failures = self.check(
                terms,
                obligation,
                &candidates,
                &mut progress[obligation],
                &hints.packs[&relation].symbols,
                budget,
            )?;
            progress[obligation].is_met = failures.is_empty();
            stale.extend((!failures.is_empty()).then_some(relation));
            for (formula, state) in failures {
                settled.insert((relation, formula));
                if let Some(state) = state {
                    domains.get_mut(&relation)?.add(terms, &state, true, budget);
                }
            }
        }
    }

    /// Tries each candidate at one obligation. Gives those that failed, with the values of
    /// `symbols` that show it; if there are any, others may have been skipped.
    fn check(
        &mut self,
        terms: &mut Terms,
        obligation: usize,
        candidates: &Invariants,
        progress: &mut Progress,
        symbols: &[Symbol],
        budget: &mut Budget,
    ) -> Option<Vec<(Formula, Option<Vec<i128>>)>> {
        let premises =
            self.premises_given(terms, self.obligations[obligation].step, candidates, budget);
        let (site, solver) = (&mut self.obligations[obligation], &mut self.solver);
        let at_hand: FxHashMap<_, _> = premises.iter().copied().zip(0..).collect();
        let mut last_use =
            self.uses.iter_mut().rfind(|it| it.relation == site.relation && it.step < site.step);
        let (mut failures, mut pending) = (Vec::new(), Vec::new());
        for &formula in candidates.get(&site.relation)?.iter().rev() {
            budget.spend(8);
            let proof = progress.proofs.get(&formula);
            if !proof.is_some_and(|proof| proof.iter().all(|it| at_hand.contains_key(it))) {
                match site.values.formula(terms, formula) {
                    Some(here) => pending.push((formula, here)),
                    None => failures.push((formula, None)),
                }
            }
        }
        while let Some((formula, here)) = pending.pop().filter(|_| !budget.is_spent()) {
            let violation = terms.and(site.guard, !here);
            // A candidate is most often kept by its own truth an iteration before.
            if let Some(earlier) = &mut last_use
                && let Some(there) = earlier.values.formula(terms, formula)
            {
                let premise = terms.implies(earlier.guard, there);
                at_hand.get(&premise).into_iter().for_each(|&index| solver.suggest(index, premise));
            }
            let steps = CANDIDATE_STEPS + 100 * premises.len() as u64;
            match budget.lend(steps, |it| solver.solve(terms, &premises, violation, it)) {
                Answer::Impossible(used) => drop(progress.proofs.insert(formula, used)),
                answer => {
                    let value = |&it| {
                        site.values
                            .sum(terms, &Linear::of(it))
                            .and_then(|it| solver.model.sum(terms, &it))
                    };
                    let state = symbols.iter().map(value).collect::<Option<_>>();
                    failures.push((formula, state.filter(|_| answer == Answer::Possible)));
                    if answer == Answer::Possible {
                        pending.retain(|it| solver.model.holds(terms, it.1) != Some(false));
                    }
                }
            }
        }
        (!budget.is_spent()).then_some(failures)
    }
}
