//! What is kept of runs.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Simulator;
use crate::analysis::prover::model::{Event, Input};
use crate::logic::{Interval, Symbol};

/// How many states, and how many of their changes, are kept for one relation.
const MAX_STATES: usize = 250;

/// The inputs of a run, in the order that it took them.
pub(crate) type Inputs = Vec<(Input, i128)>;

/// What runs saw at one relation.
#[derive(Debug, Default)]
pub(in crate::analysis::prover) struct Samples {
    /// The symbols whose values make up a state.
    pub symbols: Vec<Symbol>,
    pub states: Vec<Vec<i128>>,
    /// What iterations of the loop added to its own symbols.
    pub changes: Vec<Vec<i128>>,
    /// The most iterations that the loop made in a row.
    pub iterations: u32,
    seen: FxHashSet<(bool, Vec<i128>)>,
}

impl Samples {
    pub fn of(symbols: Vec<Symbol>) -> Samples {
        Samples { symbols, ..Samples::default() }
    }
}

/// What runs have seen.
#[derive(Debug, Default)]
pub(in crate::analysis::prover) struct Observations {
    /// Each event, with the inputs of a run that the program itself can make, if there was one.
    pub events: BTreeMap<Event, Option<Inputs>>,
    /// The values of each goal's subjects.
    pub subjects: BTreeMap<(usize, usize), Interval>,
    pub samples: FxHashMap<usize, Samples>,
}

impl Simulator<'_> {
    pub(super) fn note_event(&mut self, event: Event) {
        let known = self.seen.events.entry(event).or_default();
        if !event.holds && known.as_ref().is_none_or(|it| it.len() > self.choices.len()) {
            self.work += self.choices.len() as u64 / 4;
            let inputs = self.choices.iter().map(|&(input, value)| Some((input?, value)));
            *known = inputs.collect::<Option<_>>().or(known.take());
        }
    }

    pub(super) fn note_state(&mut self, relation: usize, state: Vec<i128>) {
        if let Some(samples) = self.seen.samples.get_mut(&relation)
            && samples.states.len() < 2 * MAX_STATES
            && samples.seen.insert((true, state.clone()))
        {
            samples.states.push(state);
        }
    }

    /// Keeps the first and the last iterations of a loop, and ever fewer of those between.
    pub(super) fn note_iteration(
        &mut self,
        relation: usize,
        iteration: u32,
        next: Option<&[i128]>,
    ) -> Option<()> {
        let samples = self.seen.samples.get_mut(&relation)?;
        samples.iterations = samples.iterations.max(iteration + 1);
        let is_wanted = (iteration < 6 || iteration.is_multiple_of(iteration.isqrt() | 1))
            && samples.states.len() < MAX_STATES;
        if self.search.is_some() || !is_wanted && next.is_some() && iteration > 40 {
            return None;
        }
        self.work += 8 + samples.symbols.len() as u64;
        let state = samples.symbols.iter().map(|&it| self.values.symbol(self.terms, it));
        let state: Vec<_> = state.collect::<Option<_>>()?;
        if let Some(next) = next.filter(|_| samples.changes.len() < MAX_STATES) {
            let change: Vec<_> = next.iter().zip(&state).map(|(new, old)| new - old).collect();
            if samples.seen.insert((false, change.clone())) {
                samples.changes.push(change);
            }
        }
        (is_wanted || next.is_none()).then(|| self.note_state(relation, state))
    }
}
