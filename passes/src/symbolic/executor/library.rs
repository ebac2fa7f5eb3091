//! Stands in for a function by its contract.

use minicopt_core::ir::Type;
use minicopt_core::library::{Contract, Length, Meaning, Returns, Role};

use super::Executor;
use super::call::Invocation;
use crate::logic::{Interval, Relation, Term};
use crate::symbolic::state::{Cell, Content, Death, State};
use crate::symbolic::symbols::{Object, Storage};
use crate::symbolic::value::Location;
use crate::symbolic::{Checker, Event, SVal, Use};

impl<C: Checker> Executor<'_, C> {
    /// Carries out a call whose contract is complete, and gives its result if there is more to say
    /// of that than its range. `is_fine` says whether its arguments may be.
    pub(super) fn call_library(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        contract: &Contract,
        is_fine: bool,
    ) -> Option<SVal> {
        let args = &it.args;
        let size = contract.returns.block_size().and_then(|length| self.size_of(state, it, length));
        match contract.meaning {
            _ if !is_fine => self.write_anything(state, it, contract),
            Meaning::Copy => {
                self.copy(state, args[0], args[1], args[2].term, self.argument(it, 1).text)
            }
            Meaning::Fill => self.fill(state, args[0], args[1], args[2].term),
            Meaning::Measure => return Some(self.length_of_string(state, args[0]).into()),
            Meaning::Magnitude => {
                let ty = self.func.ty(self.inst);
                let number = if ty.is_int() {
                    self.read_as(state, args[0].term, ty, true)
                } else {
                    args[0].term
                };
                return self.magnitude(state, number).map(SVal::from);
            }
            Meaning::Compare => return self.compare_strings(state, it),
            Meaning::CopyString | Meaning::Append | Meaning::Format => {
                self.write_string(state, it, contract)
            }
            Meaning::CopyPadded => self.write_padded(state, it, contract),
            _ => self.write_anything(state, it, contract),
        }
        self.library_result(state, it, contract, size)
    }

    /// The new block that a call returns, if its contract promises one.
    pub(super) fn promised_block(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        contract: &Contract,
    ) -> Option<SVal> {
        let size = self.size_of(state, it, contract.returns.block_size()?);
        self.library_result(state, it, contract, size)
    }

    /// How many bytes `length` certainly stands for.
    fn size_of(&mut self, state: &mut State, it: &Invocation<'_>, length: Length) -> Option<Term> {
        let mut number = |index: usize| match self.func.ty(it.call.args[index]) {
            Type::I64 => it.args[index].term,
            ty => self.read_as(state, it.args[index].term, ty, true),
        };
        match length {
            Length::Fixed(size) => Some(i64::from(size).into()),
            Length::Argument(index) | Length::AtMost(index) => Some(number(index)),
            Length::Elements(count, size) => number(count).scaled(size.into()),
            Length::Product(a, b) => {
                let (a, b) = (number(a), number(b));
                self.product(a, b)
            }
            Length::StringAt(index) => self.length_of_string(state, it.args[index]).shifted(1),
            Length::Some | Length::Any => None,
        }
    }

    /// Tells of the use of each argument, and says whether all may be fine.
    pub(super) fn check_arguments(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        contract: &Contract,
    ) -> bool {
        contract.nonnull.iter().all(|&index| self.check_handle(state, it, index))
            && contract.roles.iter().enumerate().all(|(index, &role)| {
                let Some(base) = it.args.get(index).and_then(|arg| arg.object()) else {
                    return true;
                };
                contract.optional.contains(&index) && self.symbols.object(base).size.is_none()
                    || self.check_argument(state, it, contract, index, role)
            })
    }

    /// Tells that the argument at `index` must point to some object, whatever its size.
    fn check_handle(&mut self, state: &mut State, it: &Invocation<'_>, index: usize) -> bool {
        let (start, how) =
            (SVal::address(it.args[index].base), Use::Argument(self.argument(it, index)));
        let is_empty = |base| self.symbols.object(base).size.is_some_and(|size| size == 0.into());
        start.object().is_none_or(is_empty) || self.access_at(state, start, 1.into(), how)
    }

    fn check_argument(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        contract: &Contract,
        index: usize,
        role: Role,
    ) -> bool {
        let (pointer, argument) = (it.args[index], self.argument(it, index));
        let size = match role {
            Role::Number | Role::Unknown => return true,
            Role::Frees | Role::Reallocates => {
                return self.emit(
                    state,
                    Event::Access { pointer, size: 0.into(), how: Use::Free(argument) },
                );
            }
            Role::Opaque => return self.check_handle(state, it, index),
            Role::Reads(Length::Some) | Role::Appends
                if !matches!(contract.meaning, Meaning::Compare | Meaning::Other) =>
            {
                return self.check_string(state, it, index);
            }
            Role::PrintFormat | Role::ScanFormat => {
                return self.check_string(state, it, index)
                    && self.check_formatted(state, it, contract, index);
            }
            Role::Receives(Length::Any) => Some(0.into()),
            // What it writes is judged by its length.
            Role::Receives(Length::AtMost(limit)) | Role::Reads(Length::AtMost(limit))
                if matches!(role, Role::Reads(_)) || contract.meaning == Meaning::Format =>
            {
                let is_some =
                    state.decide(&self.symbols, Relation::NonZero.of(it.args[limit].term));
                Some(i64::from(is_some == Some(true)).into())
            }
            _ => role.length().and_then(|length| self.size_of(state, it, length)),
        };
        let size = size.unwrap_or(1.into());
        let is_fine = self.check_buffer(state, it, index, size);
        // Only the first byte is certainly looked at.
        let is_read = matches!(role, Role::Reads(_) | Role::Parses | Role::Appends)
            && contract.meaning != Meaning::Copy;
        if is_fine && is_read && size.as_constant().is_some_and(|size| size > 0) {
            self.read(state, pointer, 1, argument.text);
        }
        is_fine
    }

    /// Tells of an access of `size` bytes through the argument at `index`.
    pub(super) fn check_buffer(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        index: usize,
        size: Term,
    ) -> bool {
        let (pointer, how) = (it.args[index], Use::Argument(self.argument(it, index)));
        self.emit_subscripts(state, it.call.args[index], pointer, size, how)
            && self.access_at(state, pointer, size, how)
    }

    /// Forgets what the call may write.
    pub(super) fn write_anything(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        contract: &Contract,
    ) {
        for (index, &role) in contract.roles.iter().enumerate() {
            let arg = it.args[index];
            match role {
                Role::Writes(Length::StringAt(_)) | Role::Appends => {
                    self.overwrite(state, arg, None)
                }
                Role::Writes(length) | Role::Receives(length) => {
                    let size = self.size_of(state, it, length);
                    self.overwrite(state, arg, size);
                }
                Role::Parses => self.symbols.expose(arg),
                Role::Opaque => self.escape(state, arg),
                Role::PrintFormat if !self.may_store_count(arg) => {}
                Role::PrintFormat | Role::ScanFormat => {
                    let targets =
                        it.args[contract.roles.len()..].iter().filter(|it| it.object().is_some());
                    targets.for_each(|&target| self.overwrite(state, target, None));
                }
                Role::Frees => self.free(state, arg, Death::Freed, self.here()),
                _ => {}
            }
        }
    }

    /// Ends the life of the block at `pointer`, if that may be one.
    pub(super) fn free(&mut self, state: &mut State, pointer: SVal, death: Death, place: Location) {
        let may_be_start =
            state.decide(&self.symbols, Relation::Zero.of(pointer.term)) != Some(false);
        let is_block = match self.symbols.storage(pointer.base) {
            Storage::Heap => may_be_start,
            storage => matches!(storage, Storage::Unknown | Storage::Caller),
        };
        if is_block
            && !state.is_null(&self.symbols, pointer.base)
            && state.death_of(&self.symbols, pointer.base).is_none()
        {
            state.kill(pointer.base, death, place);
        }
    }

    fn library_result(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        contract: &Contract,
        size: Option<Term>,
    ) -> Option<SVal> {
        let first = it.args.first().copied();
        let result = match contract.returns {
            Returns::Other => return None,
            Returns::First => return first,
            Returns::IntoFirst => {
                self.escape(state, first?);
                let storage = Storage::Inside(self.symbols.whole_of(first?.base));
                let object = Object::new(storage, None, self.here());
                self.symbols.shared((u32::MAX, first?), |symbols| symbols.address_of(object))
            }
            _ => self.allocate(state, Object::new(Storage::Heap, size, self.here())),
        };
        match contract.returns {
            Returns::Zeroed(_) => {
                self.write_cell(state, result, Cell::ENDLESS, Content::Repeated(0))
            }
            _ if contract.roles.first() == Some(&Role::Reallocates) => {
                self.reallocate(state, first?, result, size)
            }
            Returns::Unassigned(_) => {
                state.assignments.start(result.base, size.and_then(Term::as_constant))
            }
            Returns::Filled(Length::StringAt(_)) => {
                self.write_text(state, result, size?.shifted(-1)?)
            }
            _ => {}
        }
        if contract.returns_nonnull {
            _ = self.assume(state, Relation::NonZero.of(result.base));
        }
        Some(result)
    }

    fn reallocate(&mut self, state: &mut State, old: SVal, new: SVal, size: Option<Term>) {
        let moved = state.store.copies(old, new, Cell::ENDLESS / 2).into_iter();
        moved
            .filter(|it| it.pointer().is_some())
            .for_each(|it| state.store.remember(&self.symbols, it));
        if size.is_none_or(|size| state.bounds(&self.symbols, size) != Interval::exactly(0)) {
            self.free(
                state,
                old,
                Death::Moved { successor: new.base, is_questioned: false },
                self.here(),
            );
        }
    }
}
