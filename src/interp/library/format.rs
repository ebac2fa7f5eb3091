//! What the formats of `printf` and `scanf` share: the arguments that they use, and their faults.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::text::Text;
use super::{Args, c_name};
use crate::format::Malformed;
use crate::interp::fault::{FaultKind, Result, Stop};
use crate::interp::machine::Machine;
use crate::ir::Type;

/// The format of a call, and the arguments that it consumes.
pub(super) struct Operands<'a> {
    args: Args<'a>,
    format: usize,
    next: usize,
    /// The address of the `va_list` that they come from, if they do not follow the format.
    list: Option<u64>,
    /// The types of those that may be passed over on the way to a later one. Others are pointers.
    pub types: FxHashMap<usize, Type>,
    /// All up to the last position that was asked for, since a `va_list` only moves forward.
    passed: SmallVec<[u128; 4]>,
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

    /// The bits of the argument at `position` after the format, as a value of type `ty`.
    pub fn get(&mut self, m: &mut Machine<'_>, position: usize, ty: Type) -> Result<u128> {
        while self.passed.len() <= position {
            let otherwise = if self.passed.len() == position { ty } else { Type::Ptr };
            let ty = self.types.get(&self.passed.len()).copied().unwrap_or(otherwise);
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

pub(super) fn malformed(conversion: Malformed<'_>) -> Box<Stop> {
    FaultKind::InvalidCall.stop(match conversion.found {
        Some(found) => format!("the format has the unknown conversion `{}`", found.escape_ascii()),
        None => "the format ends inside a conversion".into(),
    })
}
