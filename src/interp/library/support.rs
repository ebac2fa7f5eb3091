//! What the small dialects need beyond C's library. `codegen::runtime` has the same for compiled
//! code.

use std::io;

use super::printf::Style;
use super::scanf::{Source, skip_space};
use super::streams::Stream;
use super::text::Text;
use super::{Args, FAILED, Library, Table, float_text};
use crate::interp::datum::Datum;
use crate::interp::fault::Result;
use crate::interp::machine::Machine;
use crate::ir::Type;

pub(super) const FUNCTIONS: Table =
    &[("__minicopt_format_i128", format_wide), ("__minicopt_scan_i128", scan_wide)];

/// The function of the source for which each of them works.
pub(super) const PUBLIC_NAMES: &[(&str, &str)] =
    &[("__minicopt_format_i128", "printf"), ("__minicopt_scan_i128", "scanf")];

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

/// Takes a buffer, a number, the least count of digits unless that is negative, and the byte
/// that stands for a positive sign. Gives the text.
fn format_wide(m: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    let (buffer, number, mut text) = (args.word(0)?, args.wide(1)?, Text::default());
    let sign = match args.int(3)? as u8 {
        b'+' => "+",
        b' ' => " ",
        _ => "",
    };
    let precision =
        usize::try_from(args.int(2)?).ok().map(|it| it.min(m.memory.peek(buffer).len()));
    Style { sign, precision, ..Style::default() }.integer(
        &mut text,
        b'd',
        number < 0,
        number.unsigned_abs(),
    )?;
    m.memory.write_string(buffer, &text)?;
    Ok(buffer.into())
}

/// Reads a decimal `i128`, modulo its range. Gives 1, 0, or -1 at the input's end.
fn scan_wide(m: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    let input = &mut m.library.streams;
    skip_space(input);
    if input.peek().is_none() {
        return Ok(FAILED);
    }
    let is_negative = input.next_if(&|byte| matches!(byte, b'+' | b'-')) == Some(b'-');
    let digits = std::iter::from_fn(|| input.next_if(&|byte| byte.is_ascii_digit()));
    let append = |sum: u128, digit| sum.wrapping_mul(10).wrapping_add(digit);
    let Some(magnitude) = digits.map(|byte| u128::from(byte - b'0')).reduce(append) else {
        return Ok(0);
    };
    let number = if is_negative { magnitude.wrapping_neg() } else { magnitude };
    m.memory.store(args.word(0)?, Datum::new(Type::I128, number))?;
    Ok(1)
}
