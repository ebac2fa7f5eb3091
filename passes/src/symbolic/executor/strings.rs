//! The lengths of strings, and the library functions that read and write them.

use minicopt_core::format::{Class, Family, Format};
use minicopt_core::ir::Type;
use minicopt_core::library::{Contract, Meaning, Role};

use super::Executor;
use super::call::Invocation;
use crate::analysis::memory::constant;
use crate::logic::{Interval, Relation, Term};
use crate::symbolic::state::{Cell, Content, State};
use crate::symbolic::symbols::Origin;
use crate::symbolic::{Checker, Event, SVal, Use};

/// How many bytes of a string are looked at one by one.
const MAX_SCANNED: i64 = 128;
/// No string is longer.
const MAX_LENGTH: i128 = (1 << 31) - 2;

impl<'a, C: Checker> Executor<'a, C> {
    /// The string at `at` without its terminator, if it lies in a global that never changes.
    fn fixed_text(&self, at: SVal) -> Option<&'a [u8]> {
        constant::initial_string(
            &self.cx.decls.globals[self.fixed_global(at)?],
            at.term.as_constant()?,
        )
    }

    /// How many bytes at `at` are known not to be zero, and whether a zero follows them.
    fn scan(&mut self, state: &mut State, at: SVal) -> (i64, bool) {
        for count in 0..MAX_SCANNED {
            let byte = at.shifted(count).and_then(|at| self.known_contents(state, at, Type::I8));
            match byte.and_then(|byte| byte.as_constant()) {
                Some(byte) if byte as u8 != 0 => self.budget.spend(1),
                byte => return (count, byte.is_some()),
            }
        }
        (MAX_SCANNED, false)
    }

    pub(super) fn length_of_string(&mut self, state: &mut State, at: SVal) -> Term {
        let at = at.unconfined();
        let fixed = self.fixed_text(at).map(|text| Term::from(text.len() as i64));
        if let Some(length) = fixed.or_else(|| state.store.text_at(at)) {
            return length;
        }
        let (least, is_whole) = self.scan(state, at);
        if is_whole {
            return least.into();
        }
        let lengths = Interval::between(least.into(), MAX_LENGTH);
        let length = match least == 0 && state.store.is_untouched(&self.symbols, at, Cell::ENDLESS)
        {
            true => self.symbols.derived(Origin::Length(at), |it| it.number(lengths).into()),
            false => self
                .symbols
                .shared((u32::MAX / 4 + least as u32, at), |it| it.number(lengths).into()),
        };
        let first = self.load(state, at, Type::I8).term;
        let is_same = Relation::Zero.of(length.term);
        let [is_empty, ends] = [is_same, Relation::Zero.of(first)].map(|it| self.truth(it));
        let agree = self.symbols.terms.subtract(is_empty, ends).map(|it| Relation::Zero.of(it));
        state.node = self.paths.lemma(state.node, agree);
        let content = Content::Text(length.term);
        state
            .store
            .remember(&self.symbols, Cell { at, size: Cell::ENDLESS, content, written: None });
        length.term
    }

    /// The result of `strcmp` and its kin, which is zero only if the first bytes agree.
    pub(super) fn compare_strings(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
    ) -> Option<SVal> {
        it.args[2..].iter().all(|count| count.as_constant() > Some(0)).then_some(())?;
        let result = self.unknown_result(self.func.ty(self.inst));
        let [a, b] = [0, 1].map(|index| self.load(state, it.args[index], Type::I8));
        let agree = self.equality(state, a, b, Type::I8)?;
        let [is_zero, agree] = [Relation::Zero.of(result.term), agree].map(|it| self.truth(it));
        let follows =
            self.symbols.terms.subtract(agree, is_zero).map(|it| Relation::NonNegative.of(it));
        state.node = self.paths.lemma(state.node, follows);
        Some(result)
    }

    /// Notes that a string of `length` has been written at `at`.
    pub(super) fn write_text(&mut self, state: &mut State, at: SVal, length: Term) {
        let size = length.shifted(1);
        self.overwrite(state, at, size);
        self.write_cell(
            state,
            at,
            size.and_then(Term::as_constant).unwrap_or(Cell::ENDLESS),
            Content::Text(length),
        );
    }

    /// Tells that the argument at `index` is read up to its terminator.
    pub(super) fn check_string(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        index: usize,
    ) -> bool {
        let (pointer, argument) = (it.args[index], self.argument(it, index));
        if self.fixed_text(pointer).is_some() {
            return true;
        } else if !self.check_buffer(state, it, index, 1.into()) {
            return false;
        }
        self.read(state, pointer, 1, argument.text);
        let (pointer, how) = (pointer.unconfined(), Use::String(argument));
        match self.symbols.object(pointer.base).size.map(|_| self.scan(state, pointer)) {
            Some((count @ 1.., false)) => {
                self.emit(state, Event::Access { pointer, size: (count + 1).into(), how })
            }
            _ => true,
        }
    }

    fn format_of(&self, family: Family, at: SVal) -> Option<Format<'a>> {
        Format::parse(family, self.fixed_text(at)?).ok()
    }

    /// Whether the format at `at` may have a `%n`, which writes through an argument.
    pub(super) fn may_store_count(&self, at: SVal) -> bool {
        self.format_of(Family::Print, at)
            .is_none_or(|it| it.conversions().any(|it| it.class == Class::Count))
    }

    /// Tells of the use of each argument that the format at the index `at` takes.
    pub(super) fn check_formatted(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        contract: &Contract,
        at: usize,
    ) -> bool {
        let first = contract.roles.len();
        if it.args.iter().skip(first).all(|arg| arg.object().is_none()) {
            return true;
        }
        let family =
            if contract.roles[at] == Role::ScanFormat { Family::Scan } else { Family::Print };
        let format = self.format_of(family, it.args[at]).unwrap_or_default();
        format.arguments().all(|(index, conversion)| {
            let index = index.saturating_add(first);
            match (family, conversion.class) {
                _ if it.args.get(index).is_none_or(|arg| arg.object().is_none()) => true,
                (Family::Scan, _) | (_, Class::Count) => {
                    let size = conversion.stored_bytes().and_then(|size| i32::try_from(size).ok());
                    self.check_buffer(state, it, index, i64::from(size.unwrap_or(1)).into())
                }
                (_, Class::String) if conversion.precision.is_none() && !conversion.is_wide() => {
                    self.check_string(state, it, index)
                }
                _ => true,
            }
        })
    }

    /// The least length of what a function like `sprintf` writes, and whether it is exact.
    fn formatted_length(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        first: usize,
    ) -> Option<(Term, bool)> {
        let format = self.format_of(Family::Print, it.args[first - 1])?;
        let mut length = Term::from(format.plain_bytes() as i64);
        let mut is_exact = format.conversions().all(|conversion| {
            conversion.class != Class::ErrorText && conversion.passed_amounts().next().is_none()
        });
        for (index, conversion) in format.arguments() {
            let arg = *it.args[first..].get(index)?;
            let width = i64::from(i32::try_from(conversion.written_width().unwrap_or(0)).ok()?);
            let (own, is_own_exact): (Term, bool) = match (conversion.letter, arg.as_constant()) {
                (b's', _)
                    if arg.object().is_some() && !conversion.is_wide() && conversion.is_plain() =>
                {
                    (self.length_of_string(state, arg), true)
                }
                (b'd' | b'i', Some(number)) if conversion.is_plain() => {
                    ((number.to_string().len() as i64).into(), true)
                }
                (b'c', _) => (1.into(), false),
                (b'd' | b'i' | b'u' | b'x' | b'X' | b'o', _) => {
                    (i64::from(conversion.is_plain()).into(), false)
                }
                _ => (0.into(), false),
            };
            let is_padded = own.as_constant().is_some_and(|own| own < width);
            length =
                self.symbols.terms.add(length, 1, if is_padded { width.into() } else { own })?;
            is_exact &= is_own_exact && (width == 0 || own.as_constant().is_some());
        }
        Some((length, is_exact))
    }

    /// Carries out `strcpy`, `strcat`, `sprintf` or one of their bounded forms.
    pub(super) fn write_string(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        contract: &Contract,
    ) {
        let bound = contract.roles.iter().position(|&role| role == Role::Number);
        let bound = bound.map(|index| it.args[index].as_constant().filter(|&it| it >= 0));
        let capped = |length: Term, spare: i64| match bound {
            None => Some(length),
            Some(bound) => Some(length.as_constant()?.min(bound? - spare).into()),
        };
        let found = match contract.meaning {
            Meaning::Format => (self.formatted_length(state, it, contract.roles.len()))
                .and_then(|(length, is_exact)| Some((capped(length, 1)?, is_exact))),
            Meaning::Append => {
                let [own, added] = [0, 1].map(|index| self.length_of_string(state, it.args[index]));
                capped(added, 0)
                    .and_then(|added| Some((self.symbols.terms.add(own, 1, added)?, true)))
            }
            _ => Some((self.length_of_string(state, it.args[1]), true)),
        };
        let size = found.and_then(|(length, _)| length.shifted(1)).filter(|&it| it != 0.into());
        let fits = size.is_some_and(|size| self.check_buffer(state, it, 0, size));
        self.write_anything(state, it, contract);
        if let Some((length, true)) = found.filter(|_| fits) {
            self.write_text(state, it.args[0], length);
        }
    }

    /// Carries out `strncpy`, which leaves no terminator if the source fills the room.
    pub(super) fn write_padded(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        contract: &Contract,
    ) {
        let [target, source, room] = it.args[..] else { return };
        let length = self.length_of_string(state, source).as_constant();
        match length.zip(room.as_constant()) {
            Some((length, bytes)) if length >= bytes => {
                self.copy(state, target, source, room.term, self.argument(it, 1).text);
            }
            found => {
                self.write_anything(state, it, contract);
                found
                    .into_iter()
                    .for_each(|(length, _)| self.write_text(state, target, length.into()));
            }
        }
    }
}
