//! Judges each use of a pointer.

use minicopt_core::ir::Value;
use minicopt_core::source::Span;

use super::Machine;
use super::extent::Fit;
use crate::check::memory::domain::{Atom, Bounds, Death, Home, Linear, Relation, State};
use crate::check::memory::fault::{Index, Problem, Use};

impl Machine<'_> {
    /// Judges an access of `size` bytes through the value `pointer`, and gives the address.
    pub(super) fn access(
        &mut self,
        state: &mut State,
        pointer: Value,
        size: Linear,
        how: Use,
    ) -> Linear {
        let at = self.operand(state, pointer);
        let (at, window) = self.atoms.unconfined(at);
        let is_empty = size.as_constant().is_none_or(|it| it == 0)
            && state.facts.decide(&self.atoms, &Relation::Zero.of(size)) != Some(false);
        let Some(base) = at.base() else { return at };
        // Null is fine for no bytes at all.
        if !self.is_alive(state, base, how) || (!is_empty && !self.is_valid(state, base, how)) {
            return at;
        }
        let mut index = self.lists_indices.then(|| self.index_of(pointer)).flatten();
        let subscripts = if is_empty { None } else { self.check_subscripts(state, pointer, how) };
        let fit = match subscripts {
            Some(Fit::Before | Fit::Past) => return at,
            _ if window.is_some_and(|it| !self.check_member(state, at, size, it, how)) => {
                return at;
            }
            _ => self.check_extent(state, at, size, how).max(subscripts),
        };
        if let (Some(index), Some(fit @ (Fit::Inside | Fit::Unknown))) = (index.take(), fit) {
            let container = self.atoms.object(base).origin;
            self.results.indices.push(Index { is_shown: fit == Fit::Inside, container, ..index });
        }
        at
    }

    /// Whether the object at `base` may be alive.
    pub(super) fn is_alive(&mut self, state: &State, base: Atom, how: Use) -> bool {
        // Null may be freed and returned.
        if self.atoms[base].hides_object || !matches!(how, Use::Free | Use::Return) {
            self.wonder_about_pointer(state, base);
        }
        let (pointer, base) = (base, self.atoms.whole_of(base));
        let object = self.atoms.object(base);
        let local = object.origin;
        let problem = match (object.home, state.death_of(&self.atoms, base)) {
            (Home::Returned, _) => return false,
            (Home::Expired(end), _) => Problem::OutOfScope { how, local, end },
            (_, None) => return true,
            _ if [pointer, base].iter().any(|&it| state.facts.is_null(&self.atoms, it)) => {
                return true;
            }
            (_, Some((Death::OutOfScope, end))) => {
                Problem::OutOfScope { how, local, end: end.span }
            }
            (_, Some((death, freed))) => {
                Problem::Freed { how, freed, is_moved: death != Death::Freed }
            }
        };
        self.raise(problem);
        false
    }

    /// Whether `base` may be other than null. From here on it is.
    pub(super) fn is_valid(&mut self, state: &mut State, base: Atom, how: Use) -> bool {
        let bounds = state.facts.of_atom(&self.atoms, base);
        if bounds.high == 0 {
            let object = self.atoms.object(base);
            let test = state.facts.test_of(base).filter(|_| object.home != Home::Null);
            let origin = test.map_or(object.origin, Into::into);
            self.raise(Problem::Null { how, origin, is_tested: test.is_some() });
        } else if bounds.low == 0 {
            state.facts.set_bounds(&mut self.atoms, base, Bounds { low: 1, ..bounds }, Span::NONE);
        }
        bounds.high > 0
    }
}
