//! Proves claims about terms under a budget of steps: by intervals and the laws of rings if it can,
//! and else with a SAT solver, on ever larger slices.

mod blast;
mod circuit;
mod context;
mod slice;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use self::blast::Blaster;
use self::circuit::Circuit;
use self::context::{Contexts, Interval, Reasoner, meet};
use self::slice::{EVERYTHING, Reach, Slice};
use crate::term::{FALSE, Kind, TRUE, Term, Terms, int};

const REACHES: [Reach; 7] = [
    Reach { depth: 0, condition_depth: 0, rounds: 0, uses_intervals: false },
    Reach { depth: 0, condition_depth: 0, rounds: 0, uses_intervals: true },
    Reach { depth: 2, condition_depth: 1, rounds: 1, uses_intervals: true },
    Reach { depth: 3, condition_depth: 1, rounds: 1, uses_intervals: true },
    Reach { depth: 5, condition_depth: 2, rounds: 2, uses_intervals: true },
    Reach { depth: 10, condition_depth: 5, rounds: 2, uses_intervals: true },
    Reach { depth: EVERYTHING, condition_depth: EVERYTHING, rounds: 3, uses_intervals: false },
];

const MOST_SOLUTIONS: usize = 4;
/// How many connectives deep a claim is judged by intervals.
const CLAIM_DEPTH: u32 = 4;

/// How hard to try for one claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Effort {
    /// Without looking into any word's bits.
    Glance = 2,
    /// On the slices near the claim.
    Local = 5,
    Full = 7,
}

/// That a run does not both `reach` an instruction and have its `fault`.
#[derive(Clone, Copy)]
pub(crate) struct Fact {
    reach: Term,
    fault: Term,
    holds: Term,
}

/// What holds in every run of the earlier version that has no fault.
#[derive(Default)]
struct Facts {
    all: Vec<Fact>,
    by_subject: FxHashMap<Term, Vec<Fact>>,
    by_reach: FxHashMap<Term, Vec<Term>>,
    /// What has been proved about path conditions.
    lemmas: Vec<Term>,
    /// The intervals of the variables of loops.
    invariants: FxHashMap<Term, Interval>,
    /// What intervals may cost before they become coarser.
    most_steps: u64,
}

impl Facts {
    fn about(&self, term: Term) -> impl Iterator<Item = Fact> + '_ {
        self.by_subject.get(&term).into_iter().flatten().copied()
    }

    /// The faults that do not happen where `reach` holds.
    fn at(&self, reach: Term) -> impl Iterator<Item = Term> + '_ {
        self.by_reach.get(&reach).into_iter().flatten().copied()
    }
}

/// The values of terms in a solution that may refute a claim.
pub(crate) type Solution = FxHashMap<Term, u128>;

#[derive(Default)]
pub(crate) struct Solver {
    facts: Facts,
    contexts: Contexts,
    pub steps_left: u64,
    /// One for each of the latest claims that were not proved.
    pub solutions: Vec<Solution>,
}

/// A variable of a loop: its value on entry, in the iteration at hand, and in the next.
pub(crate) struct Recurrence {
    pub entered: Term,
    pub goes_on: Term,
    pub values: [Term; 3],
}

impl Solver {
    pub fn new(steps: u64) -> Solver {
        Solver { steps_left: steps, ..Solver::default() }
    }

    /// Forgets all facts.
    pub fn reset(&mut self) {
        *self = Solver::new(self.steps_left);
        self.facts.most_steps = self.steps_left / 8;
    }

    /// Assumes that there is no `fault` at `reach`, whenever a slice has it or one of `subjects`.
    pub fn exclude(&mut self, terms: &mut Terms, reach: Term, fault: Term, subjects: &[Term]) {
        let happens = terms.and(reach, fault);
        let fact = Fact { reach, fault, holds: terms.not(happens) };
        if fault == TRUE {
            return self.facts.lemmas.push(fact.holds);
        }
        self.facts.all.push(fact);
        self.facts.by_reach.entry(reach).or_default().push(fault);
        for &subject in subjects.iter().chain(&[fault]) {
            self.facts.by_subject.entry(subject).or_default().push(fact);
        }
    }

    /// Keeps a proved statement about path conditions for all later proofs.
    pub fn remember(&mut self, lemma: Term) {
        self.facts.lemmas.push(lemma);
    }

    fn reasoner<'a>(&'a mut self, terms: &'a mut Terms) -> Reasoner<'a> {
        Reasoner { terms, facts: &self.facts, known: &mut self.contexts }
    }

    /// Finds an interval for each variable by induction: it holds the first value and every next.
    pub fn bound(&mut self, terms: &mut Terms, recurrences: &[Recurrence]) {
        for _ in 0..3 {
            let mut found = Vec::new();
            for &Recurrence { entered, goes_on, values: [first, current, next] } in recurrences {
                if self.contexts.steps > self.facts.most_steps {
                    break;
                }
                let ty = int(terms.width(current));
                let step = terms.distance(next, current).map(|step| ty.to_signed(step));
                let mut reasoner = self.reasoner(terms);
                let (start, then) =
                    (reasoner.interval(entered, first), reasoner.interval(goes_on, next));
                let now = reasoner.interval(goes_on, current);
                // A counter that does not wrap around never gets behind its start.
                let interval = match step {
                    Some(step @ 1..) if now.1 <= ty.signed_max() - step => {
                        (start.0, start.1.max(then.1))
                    }
                    Some(step @ ..=0) if now.0 >= ty.signed_min() - step => {
                        (start.0.min(then.0), start.1)
                    }
                    _ => (start.0.min(then.0), start.1.max(then.1)),
                };
                found.push((current, interval));
            }
            for (variable, interval) in found {
                self.facts
                    .invariants
                    .entry(variable)
                    .and_modify(|it| *it = meet(*it, interval))
                    .or_insert(interval);
            }
            self.contexts = Contexts::default();
        }
    }

    /// Whether `claim` holds wherever `context` does, as far as `steps` can show. The `subjects`
    /// are terms whose facts may help.
    pub fn proves(
        &mut self,
        terms: &mut Terms,
        context: Term,
        claim: Term,
        subjects: &[Term],
        effort: Effort,
        steps: u64,
    ) -> bool {
        let opposite = terms.not(claim);
        let is_known = |fact: Fact| fact.reach == context && fact.fault == opposite;
        if terms.and(context, opposite) == FALSE || self.facts.about(opposite).any(is_known) {
            return true;
        } else if self.steps_left == 0 {
            return false;
        }
        let (floor, spent) = (self.steps_left.saturating_sub(steps), self.contexts.steps);
        let is_plain = self.reasoner(terms).truth(context, claim, CLAIM_DEPTH) == Some(true)
            || terms.parts(claim, Kind::Eq).is_some_and(|[a, b]| terms.are_equal_polynomials(a, b));
        self.steps_left = self.steps_left.saturating_sub(self.contexts.steps - spent);
        if is_plain {
            return true;
        }
        let (seeds, mut last_size, mut solution) = ([&[claim], subjects].concat(), None, None);
        for reach in REACHES.into_iter().take(effort as usize) {
            if self.steps_left <= floor {
                break;
            }
            let spent = self.contexts.steps;
            let Slice { open, assumed, .. } =
                Slice::new(self.reasoner(terms), context, &seeds, reach);
            let cost = 2 * open.len() as u64 + self.contexts.steps - spent;
            self.steps_left = self.steps_left.saturating_sub(cost);
            if last_size.replace((open.len(), assumed.len())) == last_size {
                continue;
            }
            // A slice that is too small may be harder than one that holds the reason.
            let left = self.steps_left.saturating_sub(floor);
            let most_steps = if reach.depth < EVERYTHING { left - left / 3 } else { left };
            let (circuit, bits) = (Circuit::new(), FxHashMap::default());
            let mut blaster = Blaster { terms, open: &open, circuit, bits, most_steps };
            let goal = !blaster.blast(claim)[0];
            blaster.circuit.require(&[goal]);
            for &condition in &assumed {
                let holds = blaster.blast(condition);
                blaster.circuit.require(&holds);
            }
            let Blaster { mut circuit, bits, .. } = blaster;
            let answer = circuit.is_satisfiable(most_steps);
            self.steps_left = self.steps_left.saturating_sub(circuit.steps());
            match answer {
                Some(false) => return true,
                Some(true) if reach.depth > 0 => {
                    let values = bits.iter().map(|(&term, bits)| (term, circuit.solution(bits)));
                    solution = Some(values.collect());
                }
                _ => {}
            }
        }
        self.solutions.extend(solution);
        self.solutions.drain(..self.solutions.len().saturating_sub(MOST_SOLUTIONS));
        false
    }
}
