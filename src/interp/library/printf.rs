//! The formats of the `printf` family.

use super::{Args, c_name, float_text};
use crate::interp::datum::Datum;
use crate::interp::fault::{FaultKind, Result};
use crate::interp::machine::Machine;
use crate::ir::Type;
use crate::limits;

/// The format of a call, and the arguments that it consumes.
pub(super) struct Operands<'a> {
    args: Args<'a>,
    format: usize,
    next: usize,
    /// The address of the `va_list` that they come from, if they do not follow the format.
    list: Option<u64>,
}

impl<'a> Operands<'a> {
    /// The format is the argument at `format`, and the rest follow it.
    pub fn after(args: Args<'a>, format: usize) -> Operands<'a> {
        Operands { args, format, next: format + 1, list: None }
    }

    /// A `va_list` follows the format.
    pub fn listed(args: Args<'a>, format: usize) -> Result<Operands<'a>> {
        Ok(Operands { list: Some(args.word(format + 1)?), ..Operands::after(args, format) })
    }

    pub fn format(&self, m: &Machine<'_>) -> Result<Vec<u8>> {
        m.text(self.args, self.format).map(<[u8]>::to_vec)
    }

    /// The bits of the next argument, which the format says is of type `ty`.
    pub fn next(&mut self, m: &mut Machine<'_>, ty: Type) -> Result<u128> {
        if let Some(list) = self.list {
            return Ok(m.next_argument(list, ty)?.bits);
        }
        let index = self.next;
        self.next += 1;
        if index >= self.args.0.len() {
            return Err(FaultKind::InvalidCall.stop("the format needs more arguments than it has"));
        }
        if ty.is_float() {
            let needed = |_| format!("the format needs {} as argument {}", c_name(ty), index + 1);
            self.args.assigned(index)?;
            return self
                .args
                .float(index, ty)
                .map_err(|it| FaultKind::InvalidCall.stop(needed(it)));
        }
        self.args.wide(index).map(|number| ty.wrap(number))
    }
}

/// A format that is being read.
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

    /// The types that a length modifier selects for an integer and for a float's target.
    pub fn length(&mut self) -> (Type, Type) {
        let modifiers: [(&[u8], _); 9] = [
            (b"hh", (Type::I8, Type::F32)),
            (b"h", (Type::I16, Type::F32)),
            (b"ll", (Type::I64, Type::F80)),
            (b"L", (Type::I64, Type::F80)),
            (b"q", (Type::I64, Type::F80)),
            (b"l", (Type::I64, Type::F64)),
            (b"j", (Type::I64, Type::F64)),
            (b"z", (Type::I64, Type::F64)),
            (b"t", (Type::I64, Type::F64)),
        ];
        modifiers
            .into_iter()
            .find(|(text, _)| self.eat(text))
            .map_or((Type::I32, Type::F32), |it| it.1)
    }
}

pub(super) fn unknown_conversion<T>(letter: Option<u8>) -> Result<T> {
    Err(FaultKind::InvalidCall.stop(match letter {
        Some(letter) => {
            format!("the format has the unknown conversion `{}`", letter.escape_ascii())
        }
        None => "the format ends inside a conversion".into(),
    }))
}

/// The flags, width and precision of a conversion.
#[derive(Clone, Copy, Default)]
pub(super) struct Style {
    pub is_left: bool,
    pub is_alternate: bool,
    pub pads_with_zeros: bool,
    /// What stands before a number that is not negative.
    pub sign: &'static str,
    pub width: usize,
    pub precision: Option<usize>,
}

impl Style {
    fn parse(
        m: &mut Machine<'_>,
        text: &mut Cursor<'_>,
        operands: &mut Operands<'_>,
    ) -> Result<Style> {
        let mut style = Style::default();
        while let Some(&flag) = text.0.first() {
            match flag {
                b'-' => style.is_left = true,
                b'#' => style.is_alternate = true,
                b'0' => style.pads_with_zeros = true,
                b'+' => style.sign = "+",
                b' ' if style.sign.is_empty() => style.sign = " ",
                b' ' | b'\'' => {}
                _ => break,
            }
            text.next();
        }
        let mut amount = |text: &mut Cursor<'_>| -> Result<i64> {
            Ok(match text.eat(b"*") {
                true => (operands.next(m, Type::I32)? as i32).into(),
                false => text.number().map_or(0, |it| it.try_into().unwrap_or(i64::MAX)),
            })
        };
        let width = amount(text)?;
        (style.is_left, style.width) = (style.is_left || width < 0, width.unsigned_abs() as usize);
        if text.eat(b".") {
            style.precision = amount(text)?.try_into().ok();
        }
        Ok(style)
    }

    /// Writes `body` after `prefix`, at the width.
    fn pad(self, out: &mut Vec<u8>, prefix: &str, body: &[u8]) {
        let padding = self.width.saturating_sub(prefix.len() + body.len());
        let fill = |out: &mut Vec<u8>, is_here, byte| {
            out.resize(out.len() + if is_here { padding } else { 0 }, byte)
        };
        fill(out, !self.is_left && !self.pads_with_zeros, b' ');
        out.extend(prefix.bytes());
        fill(out, !self.is_left && self.pads_with_zeros, b'0');
        out.extend(body);
        fill(out, self.is_left, b' ');
    }

    fn word(self, out: &mut Vec<u8>, prefix: &str, text: &[u8]) {
        Style { pads_with_zeros: false, ..self }.pad(out, prefix, text)
    }

    /// Writes the conversion `letter` of an integer with this sign and magnitude.
    pub fn integer(mut self, out: &mut Vec<u8>, letter: u8, is_negative: bool, magnitude: u128) {
        let mut digits = match letter {
            _ if magnitude == 0 && self.precision == Some(0) => String::new(),
            b'o' => format!("{magnitude:o}"),
            b'x' => format!("{magnitude:x}"),
            b'X' => format!("{magnitude:X}"),
            b'b' => format!("{magnitude:b}"),
            _ => magnitude.to_string(),
        };
        let needs_zero = letter == b'o' && self.is_alternate && !digits.starts_with('0');
        let zeros = self.precision.unwrap_or(0).saturating_sub(digits.len()).max(needs_zero.into());
        digits.insert_str(0, &"0".repeat(zeros));
        let prefix = match (letter, self.is_alternate && magnitude != 0) {
            _ if is_negative => "-",
            (b'd' | b'i', _) => self.sign,
            (b'x', true) => "0x",
            (b'X', true) => "0X",
            (b'b', true) => "0b",
            _ => "",
        };
        self.pads_with_zeros &= self.precision.is_none();
        self.pad(out, prefix, digits.as_bytes());
    }

    fn float(self, out: &mut Vec<u8>, letter: u8, ty: Type, bits: u128) {
        let mut prefix = String::from(if ty.to_signed(bits) < 0 { "-" } else { self.sign });
        let lower = letter.to_ascii_lowercase();
        let mut body = float_text::magnitude(ty, bits, lower, self.precision, self.is_alternate);
        let is_finite = body[0].is_ascii_hexdigit();
        if is_finite && lower == b'a' {
            prefix += "0x";
        }
        if letter != lower {
            body.make_ascii_uppercase();
            prefix.make_ascii_uppercase();
        }
        Style { pads_with_zeros: self.pads_with_zeros && is_finite, ..self }
            .pad(out, &prefix, &body)
    }
}

/// The text that a call of the `printf` family makes.
pub(super) fn format(m: &mut Machine<'_>, mut operands: Operands<'_>) -> Result<Vec<u8>> {
    let format = operands.format(m)?;
    let (mut text, mut out) = (Cursor(&format), Vec::with_capacity(format.len() + 64));
    while let Some(byte) = text.next() {
        if byte != b'%' {
            out.push(byte);
            continue;
        }
        let style = Style::parse(m, &mut text, &mut operands)?;
        let ((int, float), letter) = (text.length(), text.next());
        let digits = style.precision.filter(|_| letter != Some(b's')).unwrap_or(0);
        if out.len().saturating_add(style.width.max(digits)) as u64 > limits::RUN_TEXT {
            let most = limits::RUN_TEXT >> 20;
            return Err(
                FaultKind::OutOfMemory.stop(format!("this call formats more than {most} MiB"))
            );
        }
        let mut next = |ty| operands.next(m, ty);
        let promoted = int.max(Type::I32);
        match letter {
            Some(b'%') => out.push(b'%'),
            Some(letter @ (b'd' | b'i')) => {
                let number = int.to_signed(next(promoted)?);
                style.integer(&mut out, letter, number < 0, number.unsigned_abs())
            }
            Some(letter @ (b'u' | b'o' | b'x' | b'X' | b'b')) => {
                style.integer(&mut out, letter, false, next(promoted)? & int.mask())
            }
            Some(letter) if b"aefg".contains(&letter.to_ascii_lowercase()) => {
                let ty = float.max(Type::F64);
                style.float(&mut out, letter, ty, next(ty)?)
            }
            Some(b'c') => style.word(&mut out, "", &[next(Type::I32)? as u8]),
            Some(b's') => {
                let address = next(Type::Ptr)? as u64;
                let most = style.precision.map_or(u64::MAX, |most| most as u64);
                match int {
                    Type::I64 => style.word(&mut out, "", &narrowed(m, address, most)?),
                    _ => style.word(&mut out, "", m.memory.until(address, 0, most)?),
                }
            }
            Some(b'p') => match next(Type::Ptr)? {
                0 => style.word(&mut out, "", b"(nil)"),
                address => {
                    Style { is_alternate: true, ..style }.integer(&mut out, b'x', false, address)
                }
            },
            Some(b'n') => {
                let address = next(Type::Ptr)? as u64;
                m.memory.store(address, Datum::new(int, out.len() as u128))?
            }
            letter => return unknown_conversion(letter),
        }
    }
    Ok(out)
}

/// At most `most` characters of a wide string.
fn narrowed(m: &Machine<'_>, address: u64, most: u64) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    while (text.len() as u64) < most {
        match m.memory.read(address.wrapping_add(4 * text.len() as u64), 4)? {
            [0, 0, 0, 0] => break,
            &[byte @ ..0x80, 0, 0, 0] => text.push(byte),
            _ => return Err(FaultKind::InvalidCall.stop("the \"C\" locale can only print ASCII")),
        }
    }
    Ok(text)
}
