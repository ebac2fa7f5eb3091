//! The lengths of strings, and the library functions that read and write them.

use minicopt_core::format::{Class, Family, Format};
use minicopt_core::ir::Type;

use super::Machine;
use super::library::Invocation;
use crate::analysis::memory::constant;
use crate::check::memory::domain::{Bounds, Cell, Content, Linear, Place, State};
use crate::check::memory::fault::Use;
use minicopt_core::library::{Meaning, Role};

/// How many bytes of a string are looked at one by one.
const MAX_SCANNED: i64 = 128;
/// No string is longer.
const LENGTHS: Bounds = Bounds::new(0, (1 << 31) - 2);

impl<'a> Machine<'a> {
    /// The string at `at` without its terminator, if it lies in a global that never changes.
    fn fixed_text(&self, at: &Linear) -> Option<&'a [u8]> {
        let (id, offset) = self.fixed_global(at)?;
        constant::initial_string(&self.scene.cx.decls.globals[id], offset.as_constant()?)
    }

    /// How many bytes at `at` are known not to be zero, and whether a zero follows them.
    fn scan(&mut self, state: &State, at: Linear) -> (i64, bool) {
        for count in 0..MAX_SCANNED {
            let byte = at.offset(count).and_then(|at| self.known_contents(state, at, Type::I8));
            match byte.and_then(|byte| byte.as_constant()) {
                Some(byte) if byte as u8 != 0 => self.budget.spend(1),
                byte => return (count, byte.is_some()),
            }
        }
        (MAX_SCANNED, false)
    }

    pub(super) fn length_of_string(&mut self, state: &mut State, at: Linear) -> Linear {
        let fixed = self.fixed_text(&at).map(|text| Linear::from(text.len() as i64));
        fixed.or_else(|| state.text_at(&at)).unwrap_or_else(|| match self.scan(state, at) {
            (length, true) => length.into(),
            (least, false) => {
                let length = self.atoms.number(Bounds { low: least.into(), ..LENGTHS }).into();
                let (size, content) = (Cell::ENDLESS, Content::Text(length));
                state.remember(Cell { at, size, content, written: Place::default() });
                length
            }
        })
    }

    /// Notes that a string of `length` has been written at `at`.
    pub(super) fn write_text(&mut self, state: &mut State, at: Linear, length: Linear) {
        let size = self.overwrite(state, &at, length.offset(1));
        self.write_cell(state, at, size.unwrap_or(Cell::ENDLESS), Content::Text(length));
    }

    /// Judges the argument at `index`, which is read up to its terminator.
    pub(super) fn check_string(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        index: usize,
    ) -> bool {
        let at = it.args[index];
        if !self.check_buffer(state, it, index, 1.into()) {
            return false;
        }
        let has_size = at.base().is_some_and(|base| self.atoms.object(base).size.is_some());
        if !has_size || self.fixed_text(&at).is_some() {
            return true;
        }
        match self.scan(state, at) {
            (count, false) if count > 0 => {
                self.check_bytes(state, at, (count + 1).into(), Use::String(index))
            }
            _ => true,
        }
    }

    fn format_of(&self, family: Family, at: Linear) -> Option<Format<'a>> {
        Format::parse(family, self.fixed_text(&at)?).ok()
    }

    /// Whether the format at `at` may have a `%n`, which writes through an argument.
    pub(super) fn may_store_count(&self, at: Linear) -> bool {
        self.format_of(Family::Print, at)
            .is_none_or(|format| format.conversions().any(|it| it.class == Class::Count))
    }

    /// Judges the arguments that follow a format.
    pub(super) fn check_formatted(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        at: usize,
    ) -> bool {
        let (first, role) = (it.row.roles.len(), it.row.roles[at]);
        let is_pointer =
            |machine: &Self, index: usize| machine.func().ty(it.call.args[index]) == Type::Ptr;
        if !(first..it.args.len()).any(|index| is_pointer(self, index)) {
            return true;
        }
        let family = if role == Role::ScanFormat { Family::Scan } else { Family::Print };
        let format = self.format_of(family, it.args[at]).unwrap_or_default();
        format.arguments().all(|(index, conversion)| {
            let index = index.saturating_add(first);
            match (family, conversion.class) {
                _ if index >= it.args.len() || !is_pointer(self, index) => true,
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
    ) -> Option<(Linear, bool)> {
        let first = it.row.roles.len();
        let format = self.format_of(Family::Print, it.args[first - 1])?;
        let mut length = Linear::from(format.plain_bytes() as i64);
        let mut is_exact = format.conversions().all(|conversion| {
            conversion.class != Class::ErrorText && conversion.passed_amounts().next().is_none()
        });
        for (index, conversion) in format.arguments() {
            let (arg, ty) =
                (*it.args[first..].get(index)?, self.func().ty(it.call.args[first + index]));
            let width = i64::from(i32::try_from(conversion.written_width().unwrap_or(0)).ok()?);
            let (own, is_own_exact): (Linear, bool) = match (conversion.letter, arg.as_constant()) {
                (b's', _) if ty == Type::Ptr && !conversion.is_wide() && conversion.is_plain() => {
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
            length = length.plus(if is_padded { width.into() } else { own })?;
            is_exact &= is_own_exact && (width == 0 || own.as_constant().is_some());
        }
        Some((length, is_exact))
    }

    /// Carries out `strcpy`, `strcat`, `sprintf` or one of their bounded forms.
    pub(super) fn write_string(&mut self, state: &mut State, it: &Invocation<'_>) {
        let bound = it.row.roles.iter().position(|&role| role == Role::Number);
        let bound = bound.map(|index| it.args[index].as_constant().filter(|&it| it >= 0));
        let capped = |length: Linear, spare: i64| match bound {
            None => Some(length),
            Some(bound) => Some(length.as_constant()?.min(bound? - spare).into()),
        };
        let found = match it.row.meaning {
            Meaning::Format => self
                .formatted_length(state, it)
                .and_then(|(length, is_exact)| Some((capped(length, 1)?, is_exact))),
            Meaning::Append => {
                let [own, added] = [0, 1].map(|index| self.length_of_string(state, it.args[index]));
                capped(added, 0).and_then(|added| Some((own.plus(added)?, true)))
            }
            _ => Some((self.length_of_string(state, it.args[1]), true)),
        };
        let size =
            found.and_then(|(length, _)| length.offset(1)).filter(|it| it.as_constant() != Some(0));
        let fits = size.is_some_and(|size| self.check_buffer(state, it, 0, size));
        self.write_anything(state, it);
        if let Some((length, true)) = found.filter(|_| fits) {
            self.write_text(state, it.args[0], length);
        }
    }

    /// Carries out `strncpy`, which leaves no terminator if the source fills the room.
    pub(super) fn write_padded(&mut self, state: &mut State, it: &Invocation<'_>) {
        let &[target, source, room] = it.args else { return };
        let length = self.length_of_string(state, source).as_constant();
        match length.zip(room.as_constant()) {
            Some((length, bytes)) if length >= bytes => self.copy(state, target, source, room),
            Some((length, _)) => {
                self.write_anything(state, it);
                self.write_text(state, target, length.into());
            }
            None => self.write_anything(state, it),
        }
    }
}
