//! The formats of the `printf` family.

use super::format::{Cursor, Operands, is_float_letter, unknown_conversion};
use super::text::Text;
use super::{EILSEQ, FAILED, float_text};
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

/// A width or a precision.
#[derive(Clone, Copy)]
enum Amount {
    Written(usize),
    /// An argument gives it: the one at this position, or else the next.
    Passed(Option<usize>),
}

impl Amount {
    fn parse(text: &mut Cursor<'_>) -> Amount {
        match text.eat(b"*") {
            true => Amount::Passed(text.position()),
            false => Amount::Written(text.number().unwrap_or(0)),
        }
    }

    fn value(self, m: &mut Machine<'_>, operands: &mut Operands<'_>) -> Result<i64> {
        Ok(match self {
            Amount::Written(amount) => amount.try_into().unwrap_or(i64::MAX),
            Amount::Passed(position) => (operands.get(m, position, Type::I32)? as i32).into(),
        })
    }
}

/// All that follows a `%`.
struct Conversion {
    position: Option<usize>,
    flags: Style,
    width: Amount,
    precision: Option<Amount>,
    letter: u8,
    /// The integer type that the length modifier selects.
    int: Type,
    /// The type of its argument, or `void`.
    operand: Type,
}

impl Conversion {
    fn parse(text: &mut Cursor<'_>) -> Result<Conversion> {
        let (position, mut flags) = (text.position(), Style::default());
        while let Some(&flag) = text.0.first() {
            match flag {
                b'-' => flags.is_left = true,
                b'#' => flags.is_alternate = true,
                b'0' => flags.pads_with_zeros = true,
                b'+' => flags.sign = "+",
                b' ' if flags.sign.is_empty() => flags.sign = " ",
                b' ' | b'\'' | b'I' => {}
                _ => break,
            }
            text.next();
        }
        let (width, precision) = (Amount::parse(text), text.eat(b".").then(|| Amount::parse(text)));
        let (letter, int, float) = text.letter()?;
        let operand = match letter {
            b'%' => Type::Void,
            b'm' if !flags.is_alternate => Type::Void,
            b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'b' | b'B' => int.max(Type::I32),
            b'c' => Type::I32,
            b's' | b'p' | b'n' => Type::Ptr,
            _ if is_float_letter(letter) => float.max(Type::F64),
            _ => return unknown_conversion(letter),
        };
        Ok(Conversion { position, flags, width, precision, letter, int, operand })
    }

    /// The arguments that it names by their position, with their types.
    fn numbered(&self) -> impl Iterator<Item = (usize, Type)> {
        let amounts = [Some(self.width), self.precision].into_iter().filter_map(|it| match it {
            Some(Amount::Passed(position)) => position.zip(Some(Type::I32)),
            _ => None,
        });
        amounts.chain(self.position.zip(Some(self.operand).filter(|&ty| ty != Type::Void)))
    }

    fn style(&self, m: &mut Machine<'_>, operands: &mut Operands<'_>) -> Result<Style> {
        let width = self.width.value(m, operands)?;
        let precision = self.precision.map(|it| it.value(m, operands)).transpose()?;
        Ok(Style {
            is_left: self.flags.is_left || width < 0,
            width: width.unsigned_abs() as usize,
            precision: precision.and_then(|it| it.try_into().ok()),
            ..self.flags
        })
    }

    /// Gives false for a wide character that the "C" locale cannot write.
    fn write(
        &self,
        m: &mut Machine<'_>,
        operands: &mut Operands<'_>,
        out: &mut Text,
    ) -> Result<bool> {
        let (style, &Conversion { letter, int, operand, .. }) = (self.style(m, operands)?, self);
        let bits =
            if operand == Type::Void { 0 } else { operands.get(m, self.position, operand)? };
        let (address, most) = (bits as u64, style.precision.unwrap_or(usize::MAX));
        match letter {
            b'%' => out.append(b"%"),
            b'c' if int == Type::I64 && bits > 0x7f => return Ok(false),
            b'c' => style.word(out, &[bits as u8]),
            b's' if int == Type::I64 => match narrowed(m, address, most)? {
                Some(text) => style.word(out, &text),
                None => return Ok(false),
            },
            b's' => style.word(out, m.memory.until(address, 0, most as u64)?),
            b'm' => m.error_reason().and_then(|it| style.word(out, &it[..it.len().min(most)])),
            b'n' => Ok(m.memory.store(address, Datum::new(int, out.len() as u128))?),
            b'p' if bits == 0 => style.word(out, b"(nil)"),
            b'p' => style.integer(out, letter, false, bits),
            b'd' | b'i' => {
                let number = int.to_signed(bits);
                style.integer(out, letter, number < 0, number.unsigned_abs())
            }
            _ if operand.is_float() => style.float(out, letter, operand, bits),
            _ => style.integer(out, letter, false, bits & int.mask()),
        }?;
        Ok(true)
    }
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
    let mut ahead = Cursor(if format.contains(&b'$') { &format } else { b"" });
    while let Some(byte) = ahead.next() {
        if byte == b'%' {
            operands.types.extend(Conversion::parse(&mut ahead)?.numbered());
        }
    }
    let mut text = Cursor(&format);
    while let Some(length) = text.0.iter().position(|&byte| byte == b'%') {
        out.append(&text.0[..length])?;
        text.0 = &text.0[length + 1..];
        if !Conversion::parse(&mut text)?.write(m, &mut operands, &mut out)? {
            return m.set_errno(EILSEQ).map(|()| (out, FAILED));
        }
    }
    out.append(text.0)?;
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
