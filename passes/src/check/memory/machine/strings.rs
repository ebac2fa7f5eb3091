//! The lengths of strings, and the library functions that read and write them.

use minicopt_core::ir::Type;

use super::Machine;
use super::library::Invocation;
use crate::analysis::memory::constant;
use crate::analysis::memory::format::Format;
use crate::analysis::memory::library::{Meaning, Role};
use crate::check::memory::domain::{Bounds, Cell, Content, Linear, Place, State};
use crate::check::memory::fault::Use;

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

    fn format_of(&self, at: Linear) -> Option<Format> {
        Format::parse(self.fixed_text(&at)?)
    }

    /// Whether the format at `at` may have a `%n`, which writes through an argument.
    pub(super) fn may_store_count(&self, at: Linear) -> bool {
        self.format_of(at)
            .is_none_or(|format| format.conversions.iter().any(|it| it.letter == b'n'))
    }

    /// Judges the arguments that follow a format.
    pub(super) fn check_formatted(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        role: Role,
    ) -> bool {
        let first = it.row.roles.len();
        let is_pointer =
            |machine: &Self, index: usize| machine.func().ty(it.call.args[index]) == Type::Ptr;
        if !(first..it.args.len()).any(|index| is_pointer(self, index)) {
            return true;
        }
        let conversions = self.format_of(it.args[first - 1]).map(|format| format.conversions);
        // `scanf` reads sets and stars otherwise, so only its first target is certainly written.
        let count = if role == Role::ScanFormat { 1 } else { it.args.len() - first };
        let mut taken = (first..it.args.len()).zip(conversions.unwrap_or_default()).take(count);
        taken.all(|(index, conversion)| match (role, conversion.letter) {
            _ if !is_pointer(self, index) => true,
            (Role::ScanFormat, b's') => {
                self.check_buffer(state, it, index, (conversion.width + 1).into())
            }
            (Role::ScanFormat, _) | (_, b'n') => self.check_buffer(state, it, index, 1.into()),
            (_, b's') => self.check_string(state, it, index),
            _ => true,
        })
    }

    /// The least length of what a function like `sprintf` writes, and whether it is exact.
    fn formatted_length(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
    ) -> Option<(Linear, bool)> {
        let first = it.row.roles.len();
        let format = self.format_of(it.args[first - 1])?;
        let (mut length, mut is_exact) = (Linear::from(format.plain_bytes as i64), true);
        for (conversion, index) in format.conversions.iter().zip(first..it.args.len()) {
            let (arg, ty) = (it.args[index], self.func().ty(it.call.args[index]));
            let (own, is_own_exact): (Linear, bool) = match (conversion.letter, arg.as_constant()) {
                (b's', _) if ty == Type::Ptr && conversion.is_plain => {
                    (self.length_of_string(state, arg), true)
                }
                (b'd' | b'i', Some(number)) if conversion.is_plain => {
                    ((number.to_string().len() as i64).into(), true)
                }
                (b'c', _) => (1.into(), false),
                (b'd' | b'i' | b'u' | b'x' | b'X' | b'o', _) => {
                    (i64::from(conversion.is_plain).into(), false)
                }
                _ => (0.into(), false),
            };
            let is_padded = own.as_constant().is_some_and(|own| own < conversion.width);
            length = length.plus(if is_padded { conversion.width.into() } else { own })?;
            is_exact &= is_own_exact && (conversion.width == 0 || own.as_constant().is_some());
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
