//! What programs need beyond C's library: `assert` and `assume` for C that is written for provers,
//! and the small dialects' support, which `codegen::runtime` has for compiled code.

use std::io;

use super::printf::Style;
use super::scanf::{Source, skip_space, wide_integer};
use super::streams::Stream;
use super::text::Text;
use super::{Args, FAILED, Library, Table, float_text, number};
use crate::interp::datum::Datum;
use crate::interp::fault::{FaultKind, Result};
use crate::interp::machine::Machine;
use crate::ir::Type;

pub(super) const FUNCTIONS: Table = &[
    ("__minicopt_format_i128", format_signed),
    ("__minicopt_format_u128", format_unsigned),
    ("__minicopt_scan_i128", |m, args| scan(m, args.word(0)?, b'd', usize::MAX)),
    ("__minicopt_scan_field", |m, args| {
        scan(m, args.word(0)?, args.int(1)? as u8, args.word(2)? as usize)
    }),
    ("__minicopt_atoi", |m, args| {
        let parsed = number::integer_of(Type::I128, m.text(args, 0)?, 10, true);
        Ok(if parsed.is_out_of_range { 0 } else { parsed.bits })
    }),
    ("assert __VERIFIER_assert", |_, args| {
        require(args, FaultKind::AssertionFailed, "assertion failed")
    }),
    ("assume __VERIFIER_assume", |_, args| {
        require(args, FaultKind::AssumptionFailed, "this assumption does not hold")
    }),
];

/// The function of the source for which each of them works.
pub(super) const PUBLIC_NAMES: &[(&str, &str)] = &[
    ("__minicopt_format_i128", "printf"),
    ("__minicopt_format_u128", "printf"),
    ("__minicopt_scan_i128", "scanf"),
    ("__minicopt_scan_field", "scanf"),
    ("__minicopt_atoi", "atoi"),
];

impl Library<'_> {
    /// Carries out the `print` instruction.
    pub fn print(&mut self, ty: Type, bits: u128) -> io::Result<()> {
        let mut line = match ty {
            Type::I1 => (bits != 0).to_string().into(),
            Type::F64 => float_text::shortest(f64::from_bits(bits as u64)),
            _ => ty.to_signed(bits).to_string().into(),
        };
        line.push(b'\n');
        self.streams.write(Stream::Output, &line).map(drop)
    }
}

/// Stops the run unless the argument is true.
fn require(args: Args<'_>, kind: FaultKind, message: &str) -> Result<u128> {
    if args.assigned(0)?.bits == 0 { Err(kind.stop(message)) } else { Ok(0) }
}

/// Takes a buffer, a number, the least count of digits unless that is negative, and the byte
/// that stands for a positive sign. Gives the text.
fn format_signed(m: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    let sign = match args.int(3)? as u8 {
        b'+' => "+",
        b' ' => " ",
        _ => "",
    };
    format(m, args, Style { sign, ..Style::default() }, b'd')
}

/// Takes the conversion's letter, and whether it has the flag `#`, in place of the sign.
fn format_unsigned(m: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    let style = Style { is_alternate: args.int(4)? != 0, ..Style::default() };
    format(m, args, style, args.int(3)? as u8)
}

fn format(m: &mut Machine<'_>, args: Args<'_>, mut style: Style, letter: u8) -> Result<u128> {
    let (buffer, number, mut text) = (args.word(0)?, args.wide(1)?, Text::default());
    style.precision =
        usize::try_from(args.int(2)?).ok().map(|it| it.min(m.memory.peek(buffer).len()));
    let is_negative = letter == b'd' && number < 0;
    let magnitude = if is_negative { number.unsigned_abs() } else { number as u128 };
    style.integer(&mut text, letter, is_negative, magnitude)?;
    m.memory.write_string(buffer, &text)?;
    Ok(buffer.into())
}

/// Reads an `i128` into `target`. Gives 1, 0 if there is none or it does not fit, or -1 at the
/// input's end.
fn scan(m: &mut Machine<'_>, target: u64, letter: u8, width: usize) -> Result<u128> {
    let input = &mut m.library.streams;
    skip_space(input);
    if input.peek().is_none() {
        return Ok(FAILED);
    }
    let parsed = wide_integer(input, letter, width)?;
    if parsed.length == 0 || parsed.is_out_of_range {
        return Ok(0);
    }
    m.memory.store(target, Datum::new(Type::I128, parsed.bits))?;
    Ok(1)
}
