//! One state for all later rounds of a loop.
//!
//! What changed in one round suggests how each value goes on. The guess is then tested by
//! induction: a round that starts as foreseen must end as foreseen, or the guess is weakened.

use minicopt_core::ir::Type;

use super::{Atoms, Cell, Content, Facts, Home, Linear, Place, State};

/// How a value changes from one round to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Trend {
    /// By this amount, which may be 0.
    Steps(i64),
    /// It points into the same object.
    Wanders,
    Unknown,
}

impl Trend {
    /// The first guess for a value that went from `old` to `new`.
    fn guess(atoms: &Atoms, old: Option<Linear>, new: Linear) -> Trend {
        match old.and_then(|old| new.distance_from(&old)) {
            Some(step) => Trend::Steps(step),
            None if new.as_constant().is_some() || emptiness(atoms, &new).is_some() => {
                Trend::Steps(0)
            }
            None => old.map_or(Trend::Unknown, |old| Trend::at_least_between(old, new)),
        }
    }

    fn at_least_between(a: Linear, b: Linear) -> Trend {
        if a.base().is_some() && a.base() == b.base() { Trend::Wanders } else { Trend::Unknown }
    }

    /// The value `rounds` after the one that began with `first`.
    fn predict(self, atoms: &mut Atoms, first: Linear, rounds: Linear) -> Option<Linear> {
        match self {
            Trend::Steps(step) => first.plus_times(step, rounds),
            Trend::Wanders => Linear::from(first.base()?).plus(atoms.signless(Type::I64).into()),
            Trend::Unknown => None,
        }
    }

    /// This trend if it foresaw that the round after `rounds` starts with `found`; else a weaker.
    fn revised(self, atoms: &Atoms, first: Linear, rounds: Linear, found: Linear) -> Trend {
        let is_same = |a: Linear| {
            a == found
                || emptiness(atoms, &a).is_some_and(|it| emptiness(atoms, &found) == Some(it))
        };
        let next = |step| first.plus_times(step, rounds)?.offset(step);
        match self {
            Trend::Steps(step) if next(step).is_some_and(is_same) => self,
            // A flag that was set in the first round looks like a counter.
            Trend::Steps(step) if step != 0 && is_same(first) => Trend::Steps(0),
            Trend::Steps(_) | Trend::Wanders => Trend::at_least_between(first, found),
            Trend::Unknown => self,
        }
    }
}

/// Why `value` points to nothing, if it is null or outlives its scope. Each round makes its own.
fn emptiness(atoms: &Atoms, value: &Linear) -> Option<Home> {
    value
        .as_atom()
        .map(|it| atoms.home(it))
        .filter(|it| matches!(it, Home::Null | Home::Expired(_)))
}

fn scalar(cell: &Cell) -> Option<Linear> {
    if let Content::Scalar(value, _) = cell.content { Some(value) } else { None }
}

/// A guess at the state at a loop's header, for any number of rounds after a given one.
pub(crate) struct Forecast {
    first: State,
    passed: Vec<Trend>,
    cells: Vec<Trend>,
}

impl Forecast {
    /// The guess for a loop that has taken `before` to `first` in one round.
    pub(crate) fn new(atoms: &Atoms, before: &State, first: State) -> Forecast {
        let passed = before.passed.iter().zip(&first.passed);
        let passed = passed.map(|(old, new)| Trend::guess(atoms, Some(old.value), new.value));
        let cells = first.cells.iter().enumerate().map(|(hint, cell)| {
            match (before.cell_like(cell, hint), scalar(cell)) {
                (None, _) if cell.written == Place::default() => Trend::Steps(0),
                (old, Some(new)) => Trend::guess(atoms, old.and_then(scalar), new),
                (Some(old), None) if old.content == cell.content => Trend::Steps(0),
                (_, None) => Trend::Unknown,
            }
        });
        Forecast { passed: passed.collect(), cells: cells.collect(), first }
    }

    /// What is known of the atoms that all rounds share.
    pub(crate) fn first(&self) -> &State {
        &self.first
    }

    /// Replaces what is known of those atoms with less.
    pub(crate) fn set_facts(&mut self, facts: Facts) {
        self.first.facts = facts;
    }

    /// The state after so many more `rounds`. `unknown` gives the parameter at an index a value
    /// where there is no trend.
    pub(crate) fn state(
        &self,
        atoms: &mut Atoms,
        rounds: Linear,
        mut unknown: impl FnMut(&mut Atoms, usize) -> Linear,
    ) -> State {
        let mut state = self.first.clone();
        state.fork();
        for (index, (passed, trend)) in state.passed.iter_mut().zip(&self.passed).enumerate() {
            passed.value = trend.predict(atoms, passed.value, rounds).unwrap_or_else(|| {
                atoms.expose(&passed.value);
                unknown(atoms, index)
            });
        }
        let mut trends = self.cells.iter();
        state.cells.retain_mut(|cell| match (trends.next(), &mut cell.content) {
            (Some(Trend::Steps(0)), _) => true,
            (Some(trend), Content::Scalar(value, _)) => {
                trend.predict(atoms, *value, rounds).map(|later| *value = later).is_some()
            }
            _ => false,
        });
        state
    }

    /// Whether the round that started after `rounds` has ended as foreseen, in `found`. If it has
    /// not, the guess becomes weaker.
    pub(crate) fn confirm(&mut self, atoms: &mut Atoms, rounds: Linear, found: &State) -> bool {
        let mut is_confirmed = true;
        let mut revise =
            |trend: &mut Trend, new| is_confirmed &= std::mem::replace(trend, new) == new;
        for ((trend, first), found) in
            self.passed.iter_mut().zip(&self.first.passed).zip(&found.passed)
        {
            revise(trend, trend.revised(atoms, first.value, rounds, found.value));
            if *trend == Trend::Unknown {
                atoms.expose(&found.value);
            }
        }
        for (hint, (trend, first)) in self.cells.iter_mut().zip(&self.first.cells).enumerate() {
            let new = match found.cell_like(first, hint).map(|it| (first.content, it.content)) {
                Some((Content::Scalar(first, a), Content::Scalar(found, b))) if a == b => {
                    trend.revised(atoms, first, rounds, found)
                }
                Some((first, found)) if first == found => *trend,
                _ => Trend::Unknown,
            };
            revise(trend, new);
        }
        let count = self.first.deaths.len();
        self.first.deaths.retain(|it| found.entry_of(it.0).is_some());
        is_confirmed && self.first.deaths.len() == count
    }
}
