//! The formats of the `printf` family.

use super::format::{Operands, malformed};
use super::text::Text;
use super::{EILSEQ, FAILED, float_text};
use crate::format::{Amount, Class, Conversion, Family, Flags, Format, Malformed, Parser, Piece};
use crate::interp::datum::Datum;
use crate::interp::fault::Result;
use crate::interp::machine::Machine;
use crate::ir::Type;

/// No float has a digit other than zero so far after its point.
const EXACT_PRECISION: usize = 20_000;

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

/// The style of `conversion`, with the amounts that arguments give.
fn style(
    conversion: &Conversion<'_>,
    m: &mut Machine<'_>,
    operands: &mut Operands<'_>,
) -> Result<Style> {
    let mut value = |amount| -> Result<i64> {
        Ok(match amount {
            Amount::Written(amount) => amount.try_into().unwrap_or(i64::MAX),
            Amount::Passed(position) => (operands.get(m, position, Type::I32)? as i32).into(),
        })
    };
    let width = conversion.width.map_or(Ok(0), &mut value)?;
    let precision = conversion.precision.map(value).transpose()?;
    let has = |flag| conversion.flags.contains(flag);
    let signs = [(Flags::PLUS, "+"), (Flags::SPACE, " ")];
    Ok(Style {
        is_left: has(Flags::LEFT) || width < 0,
        is_alternate: has(Flags::ALTERNATE),
        pads_with_zeros: has(Flags::ZEROS),
        sign: signs.into_iter().find(|&(flag, _)| has(flag)).map_or("", |(_, sign)| sign),
        width: width.unsigned_abs() as usize,
        precision: precision.and_then(|precision| precision.try_into().ok()),
    })
}

/// Gives false for a wide character that the "C" locale cannot write.
fn convert(
    conversion: &Conversion<'_>,
    m: &mut Machine<'_>,
    operands: &mut Operands<'_>,
    out: &mut Text,
) -> Result<bool> {
    let (style, letter) = (style(conversion, m, operands)?, conversion.letter);
    let (ty, promoted) = (conversion.value_type(), conversion.promoted_type());
    let bits = conversion.argument.map_or(Ok(0), |position| operands.get(m, position, promoted))?;
    let (address, most) = (bits as u64, style.precision.unwrap_or(usize::MAX));
    match conversion.class {
        Class::Percent => out.append(b"%"),
        Class::Char if conversion.is_wide() && bits > 0x7f => return Ok(false),
        Class::Char => style.word(out, &[bits as u8]),
        Class::String if conversion.is_wide() => match narrowed(m, address, most)? {
            Some(text) => style.word(out, &text),
            None => return Ok(false),
        },
        Class::String => style.word(out, m.memory.until(address, 0, most as u64)?),
        // That asks for the error's name, which this library does not have.
        Class::ErrorText if style.is_alternate => {
            Err(malformed(Malformed { text: conversion.text, found: Some(letter) }))
        }
        Class::ErrorText => {
            m.error_reason().and_then(|text| style.word(out, &text[..text.len().min(most)]))
        }
        Class::Count => Ok(m.memory.store(address, Datum::new(ty, out.len() as u128))?),
        Class::Pointer if bits == 0 => style.word(out, b"(nil)"),
        Class::Integer if conversion.is_signed() => {
            let number = ty.to_signed(bits);
            style.integer(out, letter, number < 0, number.unsigned_abs())
        }
        Class::Integer | Class::Pointer => style.integer(out, letter, false, bits & ty.mask()),
        Class::Float => style.float(out, letter, promoted, bits),
    }?;
    Ok(true)
}

/// The text of a conversion after its prefix: so many zeros between two pieces.
struct Body<'a>(&'a [u8], usize, &'a [u8]);

impl Style {
    /// Writes a body after the parts of its `prefix`, at the width.
    fn pad(
        self,
        out: &mut Text,
        prefix: [&str; 2],
        Body(head, zeros, tail): Body<'_>,
    ) -> Result<()> {
        let length = prefix[0].len() + prefix[1].len() + head.len() + tail.len();
        let padding = self.width.saturating_sub(length.saturating_add(zeros));
        let padding_if = |is_here| if is_here { padding } else { 0 };
        out.repeat(b' ', padding_if(!self.is_left && !self.pads_with_zeros))?;
        prefix.iter().try_for_each(|part| out.append(part.as_bytes()))?;
        out.repeat(b'0', padding_if(!self.is_left && self.pads_with_zeros))?;
        out.append(head)?;
        out.repeat(b'0', zeros)?;
        out.append(tail)?;
        out.repeat(b' ', padding_if(self.is_left))
    }

    fn word(self, out: &mut Text, text: &[u8]) -> Result<()> {
        Style { pads_with_zeros: false, ..self }.pad(out, ["", ""], Body(text, 0, b""))
    }

    /// Writes the conversion `letter` of an integer with this sign and magnitude.
    pub fn integer(
        mut self,
        out: &mut Text,
        letter: u8,
        is_negative: bool,
        magnitude: u128,
    ) -> Result<()> {
        let digits = match letter {
            _ if magnitude == 0 && self.precision == Some(0) => String::new(),
            b'o' => format!("{magnitude:o}"),
            b'x' | b'p' => format!("{magnitude:x}"),
            b'X' => format!("{magnitude:X}"),
            b'b' | b'B' => format!("{magnitude:b}"),
            _ => magnitude.to_string(),
        };
        let needs_zero = letter == b'o' && self.is_alternate && !digits.starts_with('0');
        let zeros = self.precision.unwrap_or(0).saturating_sub(digits.len()).max(needs_zero.into());
        let sign = match letter {
            _ if is_negative => "-",
            b'd' | b'i' | b'p' => self.sign,
            _ => "",
        };
        let base = match (letter, self.is_alternate && magnitude != 0) {
            (b'x', true) | (b'p', _) => "0x",
            (b'X', true) => "0X",
            (b'b', true) => "0b",
            (b'B', true) => "0B",
            _ => "",
        };
        self.pads_with_zeros &= self.precision.is_none();
        self.pad(out, [sign, base], Body(b"", zeros, digits.as_bytes()))
    }

    fn float(mut self, out: &mut Text, letter: u8, ty: Type, bits: u128) -> Result<()> {
        let sign = if ty.to_signed(bits) < 0 { "-" } else { self.sign };
        let lower = letter.to_ascii_lowercase();
        let exact = self.precision.map(|precision| precision.min(EXACT_PRECISION));
        let mut text = float_text::magnitude(ty, bits, lower, exact, self.is_alternate);
        let is_finite = text[0].is_ascii_hexdigit();
        let marker = if lower == b'a' { b'p' } else { b'e' };
        let exponent_at = memchr::memrchr(marker, &text).unwrap_or(text.len());
        if letter != lower {
            text.make_ascii_uppercase();
        }
        let base = match letter {
            b'a' if is_finite => "0x",
            b'A' if is_finite => "0X",
            _ => "",
        };
        let shows_zeros = is_finite && (lower != b'g' || self.is_alternate);
        let precision = self.precision.filter(|_| shows_zeros).unwrap_or(0);
        let (digits, exponent) = text.split_at(exponent_at);
        self.pads_with_zeros &= is_finite;
        self.pad(
            out,
            [sign, base],
            Body(digits, precision.saturating_sub(EXACT_PRECISION), exponent),
        )
    }
}

/// The text that a call of the `printf` family makes, and the call's result.
pub(super) fn format(m: &mut Machine<'_>, mut operands: Operands<'_>) -> Result<(Text, u128)> {
    let (format, mut out) = (operands.format(m)?, Text::default());
    if format.contains(&b'$') {
        for conversion in Format::parse(Family::Print, &format).map_err(malformed)?.conversions() {
            let amounts = conversion.passed_amounts().map(|position| (position, Type::I32));
            let value = conversion.argument.map(|position| (position, conversion.promoted_type()));
            operands.types.extend(amounts.chain(value));
        }
    }
    for piece in Parser::new(Family::Print, &format) {
        match piece.map_err(malformed)? {
            Piece::Text(text) => out.append(text)?,
            Piece::Conversion(conversion) => {
                if !convert(&conversion, m, &mut operands, &mut out)? {
                    return m.set_errno(EILSEQ).map(|()| (out, FAILED));
                }
            }
        }
    }
    let length = out.len() as u128;
    Ok((out, length))
}

/// At most `most` characters of a wide string, if they are all ASCII.
fn narrowed(m: &Machine<'_>, address: u64, most: usize) -> Result<Option<Text>> {
    let mut text = Text::default();
    while text.len() < most {
        match m.memory.read(address.wrapping_add(4 * text.len() as u64), 4)? {
            [0, 0, 0, 0] => break,
            &[byte @ ..0x80, 0, 0, 0] => text.append(&[byte])?,
            _ => return Ok(None),
        }
    }
    Ok(Some(text))
}
