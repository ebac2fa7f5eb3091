//! Judges what the function being checked leaves behind when it returns.

use minicopt_core::ir::Type;

use super::Machine;
use crate::check::memory::domain::{Atom, Death, Home, Linear, Place, State};
use crate::check::memory::fault::{Problem, Use};

impl Machine<'_> {
    /// Judges the result that `state` passes, and the pointers in memory that lives on.
    pub(super) fn check_return(&mut self, state: &State) {
        let result = state.passed.first().filter(|it| it.ty == Type::Ptr).map(|it| it.value);
        if let Some(local) = result.and_then(|pointer| self.local_behind(state, &pointer)) {
            self.raise(Problem::Returned { local });
        } else if let Some(base) = result.and_then(|pointer| pointer.base()) {
            self.is_alive(state, base, Use::Return);
        }
        // Nothing runs after `main` that could look.
        if self.scene.cx.decl().name == "main" {
            return;
        }
        for cell in &state.cells {
            if let (Some(pointer), Some(holder)) = (cell.pointer(), cell.at.base())
                && self.lives_on(state, holder, result)
                && let Some(local) = self.local_behind(state, &pointer)
            {
                self.raise(Problem::LeftBehind { local, store: cell.written });
            }
        }
    }

    /// The declaration of the local that `pointer` points into.
    fn local_behind(&mut self, state: &State, pointer: &Linear) -> Option<Place> {
        let base = pointer.base()?;
        if self.atoms[base].hides_object {
            self.wonder_about(&base.into());
        }
        let object = self.atoms.object(self.atoms.whole_of(base));
        let is_null = state.facts.is_null(&self.atoms, base);
        (matches!(object.home, Home::Stack | Home::Expired(_)) && !is_null).then_some(object.origin)
    }

    /// Whether the caller can reach the object at `address`.
    fn lives_on(&self, state: &State, address: Atom, result: Option<Linear>) -> bool {
        let is_shared = |base| matches!(self.atoms.home(base), Home::Caller | Home::Global(_));
        let is_result = |base| result.is_some_and(|it| it.base() == Some(base));
        let is_published = || {
            let holders = state
                .cells
                .iter()
                .filter(|it| it.pointer().and_then(|it| it.base()) == Some(address));
            holders
                .filter_map(|it| it.at.base())
                .any(|holder| is_shared(holder) || is_result(holder))
        };
        let is_block = self.atoms.home(address) == Home::Heap;
        !matches!(state.death_of(&self.atoms, address), Some((Death::Freed, _)))
            && (is_shared(address) || (is_block && (is_result(address) || is_published())))
    }
}
