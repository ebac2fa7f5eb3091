//! Stands in for the functions of the C library, by their rows in the table of effects.

use minicopt_core::ir::{Call, Type};

use super::Machine;
use crate::check::memory::domain::{
    Atom, Bounds, Cell, Content, Death, Home, Linear, Object, Relation, State,
};
use crate::check::memory::fault::{Problem, Use};
use minicopt_core::library::{Contract, Length, Meaning, Returns, Role};

/// A call of a library function.
pub(super) struct Invocation<'a> {
    pub call: &'a Call,
    pub args: &'a [Linear],
    pub row: &'a Contract,
}

impl Machine<'_> {
    /// Carries out a call, and gives its result if there is more to say of that than its range.
    pub(super) fn call_library(
        &mut self,
        state: &mut State,
        call: &Call,
        args: &[Linear],
        row: &Contract,
    ) -> Option<Linear> {
        let it = &Invocation { call, args, row };
        let is_fine = self.check_arguments(state, it);
        let block_size =
            row.returns.block_size().and_then(|length| self.size_of(state, it, length));
        let result = match row.meaning {
            _ if !is_fine => {
                self.write_anything(state, it);
                None
            }
            Meaning::Copy => {
                self.copy(state, args[0], args[1], args[2]);
                None
            }
            Meaning::Fill => {
                self.fill(state, args[0], args[1], args[2]);
                None
            }
            Meaning::Measure => Some(self.length_of_string(state, args[0])),
            Meaning::CopyString | Meaning::Append | Meaning::Format => {
                self.write_string(state, it);
                None
            }
            Meaning::CopyPadded => {
                self.write_padded(state, it);
                None
            }
            _ => {
                self.write_anything(state, it);
                None
            }
        };
        result.or_else(|| self.library_result(state, it, block_size))
    }

    /// Judges all arguments, and says whether they may be fine.
    pub(super) fn check_arguments(&mut self, state: &mut State, it: &Invocation<'_>) -> bool {
        let is_given = |machine: &mut Self, state: &mut State, index: usize| {
            it.args[index]
                .base()
                .is_none_or(|base| machine.is_valid(state, base, Use::Argument(index)))
        };
        it.row.nonnull.iter().all(|&index| is_given(self, state, index))
            && (0..).zip(&it.row.roles).all(|(index, &role)| {
                let has_size = |base| self.atoms.object(base).size.is_some();
                it.row.optional.contains(&index) && !it.args[index].base().is_some_and(has_size)
                    || self.check_argument(state, it, index, role)
            })
    }

    /// The new block that a call returns, if its contract promises one.
    pub(super) fn promised_block(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
    ) -> Option<Linear> {
        let length = it.row.returns.block_size()?;
        let size = self.size_of(state, it, length);
        self.library_result(state, it, size)
    }

    /// How many bytes `length` certainly stands for.
    fn size_of(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        length: Length,
    ) -> Option<Linear> {
        let mut number = |index: usize| match self.func().ty(it.call.args[index]) {
            Type::I64 => it.args[index],
            ty => self.read_as(state, it.args[index], ty, true),
        };
        match length {
            Length::Fixed(size) => Some(i64::from(size).into()),
            Length::Argument(index) | Length::AtMost(index) => Some(number(index)),
            Length::Elements(count, size) => {
                let count = number(count);
                self.product(count, i64::from(size).into())
            }
            Length::Product(a, b) => {
                let (a, b) = (number(a), number(b));
                self.product(a, b)
            }
            Length::StringAt(index) => self.length_of_string(state, it.args[index]).offset(1),
            Length::Some | Length::Any => None,
        }
    }

    /// Judges one argument, and says whether it may be fine.
    fn check_argument(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        index: usize,
        role: Role,
    ) -> bool {
        let (pointer, how) = (it.args[index], Use::Argument(index));
        let Some(base) = pointer.base().filter(|_| !matches!(role, Role::Number | Role::Unknown))
        else {
            return true;
        };
        let size = match role {
            Role::Frees | Role::Reallocates => {
                return self.is_alive(state, base, Use::Free)
                    && self.invalid_free(state, pointer).map(|it| self.raise(it)).is_none();
            }
            Role::Receives(Length::Any) => return self.is_alive(state, base, how),
            Role::Opaque => {
                return self.is_alive(state, base, how) && self.is_valid(state, base, how);
            }
            Role::Reads(Length::Some) | Role::Appends
                if !matches!(it.row.meaning, Meaning::Compare | Meaning::Other) =>
            {
                return self.check_string(state, it, index);
            }
            Role::PrintFormat | Role::ScanFormat => {
                return self.check_string(state, it, index)
                    && self.check_formatted(state, it, index);
            }
            // What it writes is judged by its length.
            Role::Receives(Length::AtMost(limit)) | Role::Reads(Length::AtMost(limit))
                if matches!(role, Role::Reads(_)) || it.row.meaning == Meaning::Format =>
            {
                let is_some =
                    state.facts.decide(&self.atoms, &Relation::NonZero.of(it.args[limit]));
                Some(i64::from(is_some == Some(true)).into())
            }
            Role::Reads(length) | Role::Writes(length) | Role::Receives(length) => {
                self.size_of(state, it, length)
            }
            Role::Number | Role::Unknown | Role::Parses | Role::Appends => None,
        };
        self.check_buffer(state, it, index, size.unwrap_or(1.into()))
    }

    /// Judges an access of `size` bytes through the argument at `index`.
    pub(super) fn check_buffer(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        index: usize,
        size: Linear,
    ) -> bool {
        let (raised, how) = (self.pass().suspects.len(), Use::Argument(index));
        let at = self.access(state, it.call.args[index], size, how);
        let confined = self.confine(at, self.frame().inst, index);
        self.pass().suspects.len() == raised
            && self
                .atoms
                .unconfined(confined)
                .1
                .is_none_or(|it| self.check_member(state, at, size, it, how))
    }

    /// Forgets what the call may write.
    pub(super) fn write_anything(&mut self, state: &mut State, it: &Invocation<'_>) {
        for (index, &role) in it.row.roles.iter().enumerate() {
            let extra = it.args[index + 1..].iter().filter(|arg| arg.base().is_some());
            match role {
                Role::Writes(Length::StringAt(_)) | Role::Appends => {
                    _ = self.overwrite(state, &it.args[index], None)
                }
                Role::Writes(length) | Role::Receives(length) => {
                    let size = self.size_of(state, it, length);
                    self.overwrite(state, &it.args[index], size);
                }
                Role::Parses | Role::Opaque => self.atoms.expose(&it.args[index]),
                Role::ScanFormat => {
                    extra.for_each(|target| _ = self.overwrite(state, target, None))
                }
                Role::PrintFormat if self.may_store_count(it.args[index]) => {
                    extra.for_each(|target| _ = self.overwrite(state, target, None));
                }
                Role::Frees => self.free(state, &it.args[index], Death::Freed),
                _ => {}
            }
        }
    }

    /// Why `pointer` cannot be freed, if it is certainly not the start of a block.
    fn invalid_free(&self, state: &State, pointer: Linear) -> Option<Problem> {
        let pointer = self.atoms.unconfined(pointer).0;
        let base = pointer.base()?;
        let Object { home, origin, .. } = *self.atoms.object(base);
        let is_invalid = match home {
            Home::Stack | Home::Global(_) | Home::Function(_) => true,
            Home::Heap => {
                let is_moved = Relation::NonZero.of(pointer.without(base));
                state.facts.decide(&self.atoms, &is_moved) == Some(true)
            }
            _ => false,
        };
        is_invalid.then_some(Problem::InvalidFree { origin, is_block: home == Home::Heap })
    }

    fn free(&mut self, state: &mut State, pointer: &Linear, death: Death) {
        let may_be_block =
            |base| matches!(self.atoms.home(base), Home::Heap | Home::Unknown | Home::Caller);
        if let Some(base) = pointer.base().filter(|&it| may_be_block(it))
            && !state.facts.is_null(&self.atoms, base)
            && state.death_of(&self.atoms, base).is_none()
            && self.invalid_free(state, *pointer).is_none()
        {
            state.kill(base, death, self.here());
        }
    }

    fn library_result(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        size: Option<Linear>,
    ) -> Option<Linear> {
        let first = it.args.first().copied();
        match it.row.returns {
            Returns::Other => None,
            Returns::First => first,
            Returns::IntoFirst => {
                self.atoms.expose(&first?);
                let home = Home::Inside(self.atoms.whole_of(first?.base()?));
                Some(self.atoms.address_of(Object::new(home, None, self.here())).into())
            }
            returns => {
                let block = self.atoms.address_of(Object::new(Home::Heap, size, self.here()));
                if let Returns::Zeroed(_) = returns {
                    self.write_cell(state, block.into(), Cell::ENDLESS, Content::Repeated(0));
                } else if it.row.roles.first() == Some(&Role::Reallocates) {
                    self.reallocate(state, first?, block, size);
                } else if let Returns::Filled(Length::StringAt(_)) = returns {
                    self.write_text(state, block.into(), size?.offset(-1)?);
                }
                Some(block.into())
            }
        }
    }

    fn reallocate(
        &mut self,
        state: &mut State,
        old: Linear,
        successor: Atom,
        size: Option<Linear>,
    ) {
        let moved = state.copies(&old, &successor.into(), Cell::ENDLESS / 2);
        moved
            .into_iter()
            .filter(|cell| cell.pointer().is_some())
            .for_each(|cell| state.remember(cell));
        let is_empty =
            size.is_some_and(|it| state.facts.bounds(&self.atoms, &it) == Bounds::exactly(0));
        if !is_empty {
            self.free(state, &old, Death::Moved { successor, is_questioned: false });
        }
    }
}
