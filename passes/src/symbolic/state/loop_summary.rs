//! One state for all later iterations of a loop.
//!
//! What changed in one iteration suggests a recurrence for each variable and each cell of memory.
//! The guess is then tested by induction: an iteration that starts as foreseen must end as
//! foreseen, or the guess is weakened.

use minicopt_core::ir::Type;

use super::{Cell, Content, State};
use crate::logic::Term;
use crate::symbolic::symbols::{Storage, Symbols};
use crate::symbolic::value::SVal;

/// How a value changes from one iteration to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Recurrence {
    /// By this amount, which may be 0.
    Affine(i64),
    /// It points into the same object.
    SameObject,
    Unknown,
}

impl Recurrence {
    /// The first guess for a value that went from `old` to `new`.
    fn guess(symbols: &Symbols, old: Option<SVal>, new: SVal) -> Recurrence {
        let is_fixed = new.as_constant().is_some() || emptiness(symbols, new).is_some();
        match old.and_then(|old| new.distance_from(old)) {
            _ if new.unassigned_if().is_some() => Recurrence::Affine(0),
            Some(step) => Recurrence::Affine(step),
            None if is_fixed => Recurrence::Affine(0),
            None => old.map_or(Recurrence::Unknown, |old| Recurrence::at_least_between(old, new)),
        }
    }

    fn at_least_between(a: SVal, b: SVal) -> Recurrence {
        let is_shared = a.object().is_some() && a.base == b.base && a.unassigned_if().is_none();
        if is_shared { Recurrence::SameObject } else { Recurrence::Unknown }
    }

    /// The value so many `iterations` after the one that began with `first`.
    fn predict(self, symbols: &mut Symbols, first: SVal, iterations: Term) -> Option<SVal> {
        let term = match self {
            Recurrence::Affine(step) => symbols.terms.add(first.term, step, iterations)?,
            Recurrence::SameObject => symbols.unknown(Type::I64).term,
            Recurrence::Unknown => return None,
        };
        Some(SVal { term, ..first })
    }

    /// This one if it foresaw that the iteration after `count` starts with `found`; else a weaker.
    fn revised(self, symbols: &mut Symbols, first: SVal, count: Term, found: SVal) -> Recurrence {
        let Recurrence::Affine(step) = self else {
            return if self == Recurrence::Unknown {
                self
            } else {
                Self::at_least_between(first, found)
            };
        };
        let next = self.predict(symbols, first, count).and_then(|value| value.shifted(step));
        let is_found = |value: SVal| {
            value.unconfined() == found.unconfined()
                || emptiness(symbols, value).is_some_and(|it| emptiness(symbols, found) == Some(it))
        };
        match next.is_some_and(is_found) {
            true => self,
            // A flag that was set in the first iteration looks like a counter.
            false if step != 0 && is_found(first) => Recurrence::Affine(0),
            false => Recurrence::at_least_between(first, found),
        }
    }
}

/// Why `value` points to nothing, if it is null or outlives its scope. Each iteration makes its own.
fn emptiness(symbols: &Symbols, value: SVal) -> Option<Storage> {
    let storage = symbols.storage(value.base);
    let is_empty = matches!(storage, Storage::Null | Storage::Expired(_));
    (is_empty && value.term == Term::default()).then_some(storage)
}

fn scalar(cell: &Cell) -> Option<SVal> {
    if let Content::Scalar(value, _) = cell.content { Some(value) } else { None }
}

/// A guess at the state at a loop's header, for any number of iterations after a given one.
pub(in crate::symbolic) struct LoopSummary {
    /// The state after that one.
    pub first: Box<State>,
    passed: Vec<Recurrence>,
    cells: Vec<Recurrence>,
}

impl LoopSummary {
    /// The guess for a loop that has taken `before` to `first` in one iteration.
    pub fn new(symbols: &Symbols, before: &State, mut first: Box<State>) -> LoopSummary {
        let passed = before.passed.iter().zip(&first.passed);
        let passed =
            passed.map(|(&old, &new)| Recurrence::guess(symbols, Some(old), new)).collect();
        let cells = first.store.cells.iter().enumerate().map(|(hint, cell)| {
            match (before.store.cell_like(cell, hint), scalar(cell)) {
                (None, _) if cell.written.is_none() => Recurrence::Affine(0),
                (old, Some(new)) => Recurrence::guess(symbols, old.and_then(scalar), new),
                (Some(old), None) if old.content == cell.content => Recurrence::Affine(0),
                (_, None) => Recurrence::Unknown,
            }
        });
        let cells = cells.collect();
        first.store.last_seen.retain(|seen| {
            let old = before.store.last_seen.iter().find(|old| old.0 == seen.0);
            old.is_none_or(|old| old == seen)
        });
        LoopSummary { passed, cells, first }
    }

    /// The state after so many more `iterations`. `unknown` gives the parameter at an index a value
    /// where it has no recurrence.
    pub fn state(
        &self,
        symbols: &mut Symbols,
        iterations: Term,
        mut unknown: impl FnMut(&mut Symbols, usize) -> SVal,
    ) -> Box<State> {
        let mut state = self.first.clone();
        state.fork();
        for (index, recurrence) in self.passed.iter().enumerate() {
            let first = state.passed[index];
            state.passed[index] =
                recurrence.predict(symbols, first, iterations).unwrap_or_else(|| {
                    state.escape(symbols, first);
                    unknown(symbols, index)
                });
        }
        let (mut recurrences, store) = (self.cells.iter(), &mut state.store);
        store.cells.retain_mut(|cell| {
            let is_kept = match (recurrences.next(), &mut cell.content) {
                (Some(Recurrence::Affine(0)), _) => return true,
                (Some(recurrence), Content::Scalar(value, _)) => {
                    recurrence.predict(symbols, *value, iterations).map(|it| *value = it).is_some()
                }
                _ => false,
            };
            if cell.written.is_some() {
                store.last_seen.retain(|seen| seen.0 != symbols.canonical(cell.at));
            }
            is_kept
        });
        state
    }

    /// Whether the iteration that started after `count` others has ended as foreseen, in `found`.
    /// If it has not, the guess becomes weaker.
    pub fn confirm(&mut self, symbols: &mut Symbols, count: Term, found: &State) -> bool {
        let (first, mut is_confirmed) = (&mut self.first, true);
        let mut revise =
            |old: &mut Recurrence, new| is_confirmed &= std::mem::replace(old, new) == new;
        for ((guess, &start), &found) in
            self.passed.iter_mut().zip(&first.passed).zip(&found.passed)
        {
            revise(guess, guess.revised(symbols, start, count, found));
            if *guess == Recurrence::Unknown {
                symbols.expose(found);
            }
        }
        for (hint, (guess, cell)) in self.cells.iter_mut().zip(&first.store.cells).enumerate() {
            let new = match found.store.cell_like(cell, hint).map(|it| (cell.content, it.content)) {
                Some((Content::Scalar(start, a), Content::Scalar(found, b))) if a == b => {
                    guess.revised(symbols, start, count, found)
                }
                Some((start, found)) if start == found => *guess,
                _ => Recurrence::Unknown,
            };
            revise(guess, new);
        }
        let known = first.deaths.len() + first.resources.len();
        first.deaths.retain(|it| found.fate_of(it.0).is_some());
        first.resources.retain(|it| found.resources.contains(it));
        is_confirmed && first.deaths.len() + first.resources.len() == known
    }
}
