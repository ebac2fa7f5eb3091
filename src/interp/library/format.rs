//! What the formats of `printf` and `scanf` share: their syntax, and the arguments that they use.

use rustc_hash::FxHashMap;

use super::text::Text;
use super::{Args, c_name};
use crate::interp::fault::{FaultKind, Result};
use crate::interp::machine::Machine;
use crate::ir::Type;

/// The format of a call, and the arguments that it consumes.
pub(super) struct Operands<'a> {
    args: Args<'a>,
    format: usize,
    next: usize,
    /// The address of the `va_list` that they come from, if they do not follow the format.
    list: Option<u64>,
    /// The types of those that the format names by their position. Others count as pointers.
    pub types: FxHashMap<usize, Type>,
    /// All up to the last position that was asked for, since a `va_list` only moves forward.
    passed: Vec<u128>,
}

impl<'a> Operands<'a> {
    /// The format is the argument at `format`, and the rest follow it.
    pub fn after(args: Args<'a>, format: usize) -> Operands<'a> {
        let (types, passed) = Default::default();
        Operands { args, format, next: format + 1, list: None, types, passed }
    }

    /// A `va_list` follows the format.
    pub fn listed(args: Args<'a>, format: usize) -> Result<Operands<'a>> {
        Ok(Operands { list: Some(args.word(format + 1)?), ..Operands::after(args, format) })
    }

    pub fn format(&self, m: &Machine<'_>) -> Result<Text> {
        Text::of(m.text(self.args, self.format)?)
    }

    /// The bits of the argument at `position`, or else of the next, as a value of type `ty`.
    pub fn get(&mut self, m: &mut Machine<'_>, position: Option<usize>, ty: Type) -> Result<u128> {
        let Some(position) = position else { return self.next(m, ty) };
        while self.passed.len() <= position {
            let ty = self.types.get(&self.passed.len()).copied().unwrap_or(Type::Ptr);
            let bits = self.next(m, ty)?;
            self.passed.push(bits);
        }
        Ok(self.passed[position] & ty.mask())
    }

    fn next(&mut self, m: &mut Machine<'_>, ty: Type) -> Result<u128> {
        if let Some(list) = self.list {
            return Ok(m.next_argument(list, ty)?.bits);
        }
        let index = self.next;
        self.next += 1;
        if index >= self.args.0.len() {
            return Err(FaultKind::InvalidCall.stop("the format needs more arguments than it has"));
        }
        let arg = self.args.assigned(index)?;
        let needed = match ty {
            _ if ty == arg.ty => return Ok(arg.bits),
            _ if ty.is_float() => c_name(ty),
            _ => match self.args.wide(index)? {
                // What compiled code finds above a narrow number depends on how that was computed.
                ..0 if arg.ty.bits() < 64 && ty.bits() == 64 => "64 bits",
                number => return Ok(ty.wrap(number)),
            },
        };
        let message = format!("the format needs {needed} as argument {}", index + 1);
        Err(FaultKind::InvalidCall.stop(message))
    }
}

/// A format that is being read.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a>(pub &'a [u8]);

impl Cursor<'_> {
    pub fn next(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    pub fn eat(&mut self, text: &[u8]) -> bool {
        self.0.strip_prefix(text).map(|rest| self.0 = rest).is_some()
    }

    pub fn number(&mut self) -> Option<usize> {
        let digits =
            self.0.split_off(..self.0.iter().take_while(|it| it.is_ascii_digit()).count())?;
        let digit =
            |sum: usize, &byte: &u8| sum.saturating_mul(10).saturating_add((byte - b'0').into());
        (!digits.is_empty()).then(|| digits.iter().fold(0, digit))
    }

    /// The index of the argument that `2$` and its like name.
    pub fn position(&mut self) -> Option<usize> {
        let mut ahead = *self;
        let index = ahead.number()?.checked_sub(1).filter(|_| ahead.eat(b"$"))?;
        *self = ahead;
        Some(index)
    }

    /// Reads the end of a conversion. Gives its letter, and the types that its length modifier
    /// selects for an integer and for a float's target.
    pub fn letter(&mut self) -> Result<(u8, Type, Type)> {
        let (length, int, float) = match self.0 {
            [b'h', b'h', ..] => (2, Type::I8, Type::F32),
            [b'h', ..] => (1, Type::I16, Type::F32),
            [b'l', b'l', ..] => (2, Type::I64, Type::F80),
            [b'L' | b'q', ..] => (1, Type::I64, Type::F80),
            [b'l' | b'j' | b'z' | b'Z' | b't', ..] => (1, Type::I64, Type::F64),
            _ => (0, Type::I32, Type::F32),
        };
        self.0 = &self.0[length..];
        match self.next() {
            Some(wide @ (b'C' | b'S')) => Ok((wide.to_ascii_lowercase(), Type::I64, float)),
            Some(letter) => Ok((letter, int, float)),
            None => unfinished_conversion(),
        }
    }
}

pub(super) fn is_float_letter(letter: u8) -> bool {
    b"aefg".contains(&letter.to_ascii_lowercase())
}

pub(super) fn unfinished_conversion<T>() -> Result<T> {
    Err(FaultKind::InvalidCall.stop("the format ends inside a conversion"))
}

pub(super) fn unknown_conversion<T>(letter: u8) -> Result<T> {
    let message = format!("the format has the unknown conversion `{}`", letter.escape_ascii());
    Err(FaultKind::InvalidCall.stop(message))
}
