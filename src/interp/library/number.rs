//! Reads numbers from text, for `strtol`, `strtod` and `scanf`.

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended as Extended};
use rustc_apfloat::{Float, Round, Status};

use super::ctype::is_space;
use super::printf::Cursor;
use crate::ir::Type;

/// A number at the start of some text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parsed {
    pub bits: u128,
    /// How many bytes it takes, or 0 if there is none.
    pub length: usize,
    pub is_out_of_range: bool,
}

/// Skips space and a sign, and gives whether that is a minus.
fn sign(text: &[u8]) -> (Cursor<'_>, bool) {
    let mut rest = Cursor(&text[text.iter().take_while(|&&byte| is_space(byte)).count()..]);
    let is_negative = rest.eat(b"-");
    _ = is_negative || rest.eat(b"+");
    (rest, is_negative)
}

fn digits(text: &[u8], radix: u32) -> usize {
    text.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count()
}

fn starts_with_word(text: &[u8], word: &[u8]) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

/// A 64-bit integer. A `radix` of 0 lets the prefix choose.
pub(super) fn integer(text: &[u8], radix: u32, is_signed: bool) -> Parsed {
    let (Cursor(mut rest), is_negative) = sign(text);
    let has_prefix = starts_with_word(rest, b"0x") && digits(&rest[2..], 16) > 0;
    let radix = match radix {
        0 | 16 if has_prefix => {
            rest = &rest[2..];
            16
        }
        0 if rest.starts_with(b"0") => 8,
        0 => 10,
        radix => radix,
    };
    let count = digits(rest, radix);
    let values = rest[..count].iter().filter_map(|&byte| char::from(byte).to_digit(radix));
    let magnitude =
        values.fold(0, |sum, digit| (sum * u128::from(radix) + u128::from(digit)).min(1 << 65));
    let most = if is_signed { i64::MAX as u128 + u128::from(is_negative) } else { u64::MAX.into() };
    let is_out_of_range = magnitude > most;
    let is_negated = is_negative && (is_signed || !is_out_of_range);
    Parsed {
        bits: if is_negated { magnitude.min(most).wrapping_neg() } else { magnitude.min(most) },
        length: if count == 0 { 0 } else { text.len() - rest.len() + count },
        is_out_of_range,
    }
}

/// A float of type `ty`.
pub(super) fn float(text: &[u8], ty: Type) -> Parsed {
    let (Cursor(rest), is_negative) = sign(text);
    let magnitude = match ty {
        Type::F32 => unsigned_float::<Single>(rest),
        Type::F64 => unsigned_float::<Double>(rest),
        _ => unsigned_float::<Extended>(rest),
    };
    magnitude.map_or(Parsed::default(), |parsed| Parsed {
        bits: parsed.bits | u128::from(is_negative) << (ty.bits() - 1),
        length: parsed.length + text.len() - rest.len(),
        ..parsed
    })
}

fn unsigned_float<F: Float>(text: &[u8]) -> Option<Parsed> {
    let words: [(&[u8], _); 3] =
        [(b"infinity", F::INFINITY), (b"inf", F::INFINITY), (b"nan", F::NAN)];
    if let Some((word, value)) = words.into_iter().find(|(word, _)| starts_with_word(text, word)) {
        let rest =
            text[word.len()..].strip_prefix(b"(").filter(|_| value.is_nan()).unwrap_or_default();
        let inside =
            rest.iter().take_while(|&&it| it.is_ascii_alphanumeric() || it == b'_').count();
        let payload = if rest.get(inside) == Some(&b')') { inside + 2 } else { 0 };
        return Some(Parsed {
            bits: value.to_bits(),
            length: word.len() + payload,
            is_out_of_range: false,
        });
    }
    let significand = |text: &[u8], radix| {
        let whole = digits(text, radix);
        let fraction = text[whole..].strip_prefix(b".").map(|rest| digits(rest, radix));
        (whole + fraction.unwrap_or(0) > 0).then(|| whole + fraction.map_or(0, |count| count + 1))
    };
    let hexadecimal = starts_with_word(text, b"0x").then(|| significand(&text[2..], 16)).flatten();
    let (end, marker) = match hexadecimal {
        Some(length) => (length + 2, 'p'),
        None => (significand(text, 10)?, 'e'),
    };
    let has_marker = starts_with_word(&text[end..], &[marker as u8])
        && text.get(end + 1).is_some_and(|&byte| !is_space(byte));
    let exponent = if has_marker { integer(&text[end + 1..], 10, true) } else { Parsed::default() };
    let power = (exponent.bits as i64).clamp(-1 << 24, 1 << 24);
    let written = format!("{}{marker}{power}", text[..end].escape_ascii());
    let value = F::from_str_r(&written, Round::NearestTiesToEven).ok()?;
    let range = Status::OVERFLOW | Status::UNDERFLOW;
    Some(Parsed {
        bits: value.value.to_bits(),
        length: end + if exponent.length > 0 { exponent.length + 1 } else { 0 },
        is_out_of_range: value.status.intersects(range),
    })
}
