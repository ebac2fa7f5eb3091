//! Reads numbers from text, for `strtol`, `strtod` and `scanf`.

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended as Extended};
use rustc_apfloat::{Float, Round, Status};

use super::ctype::is_space;
use crate::ir::Type;

/// No float, nor any number halfway between two, has so many significant digits.
const EXACT_DIGITS: usize = 12_000;
/// A power of two or ten that is beyond every float.
const HUGE_POWER: i64 = 20_000;

/// A number at the start of some text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parsed {
    pub bits: u128,
    /// How many bytes it takes, or 0 if there is none.
    pub length: usize,
    pub is_out_of_range: bool,
}

/// Skips space and a sign, and gives whether that is a minus.
fn sign(text: &[u8]) -> (&[u8], bool) {
    match &text[text.iter().take_while(|&&byte| is_space(byte)).count()..] {
        [b'-', rest @ ..] => (rest, true),
        [b'+', rest @ ..] | rest => (rest, false),
    }
}

fn digits(text: &[u8], radix: u32) -> usize {
    text.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count()
}

fn starts_with_word(text: &[u8], word: &[u8]) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

/// A 64-bit integer. A `radix` of 0 lets the prefix choose.
pub(super) fn integer(text: &[u8], radix: u32, is_signed: bool) -> Parsed {
    integer_of(Type::I64, text, radix, is_signed)
}

/// An integer of type `ty`, or else the nearest that it has.
pub(super) fn integer_of(ty: Type, text: &[u8], radix: u32, is_signed: bool) -> Parsed {
    let (mut rest, is_negative) = sign(text);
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
    let mut values = rest[..count].iter().filter_map(|&byte| char::from(byte).to_digit(radix));
    let append = |sum: u128, digit: u32| sum.checked_mul(radix.into())?.checked_add(digit.into());
    let most = if is_signed { (ty.mask() >> 1) + u128::from(is_negative) } else { ty.mask() };
    let exact = values.try_fold(0, append).filter(|&magnitude| magnitude <= most);
    let (magnitude, is_out_of_range) = (exact.unwrap_or(most), exact.is_none());
    let is_negated = is_negative && (is_signed || !is_out_of_range);
    Parsed {
        bits: if is_negated { magnitude.wrapping_neg() } else { magnitude },
        length: if count == 0 { 0 } else { text.len() - rest.len() + count },
        is_out_of_range,
    }
}

/// A float of type `ty`.
pub(super) fn float(text: &[u8], ty: Type) -> Parsed {
    let (rest, is_negative) = sign(text);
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

/// The quiet NaN that `tag` selects, which is the usual one unless all of `tag` is a number.
pub(super) fn nan<F: Float>(tag: &[u8]) -> F {
    let payload = integer(tag, 0, false);
    let is_number = payload.length == tag.len() && tag.first().is_some_and(u8::is_ascii_digit);
    F::qnan(is_number.then_some(payload.bits))
}

/// An infinity or a NaN at the start of `text`, and its length.
fn named_float<F: Float>(text: &[u8]) -> Option<(F, usize)> {
    if !starts_with_word(text, b"nan") {
        let word = [&b"infinity"[..], b"inf"].into_iter().find(|it| starts_with_word(text, it))?;
        return Some((F::INFINITY, word.len()));
    }
    let rest = text[3..].strip_prefix(b"(").unwrap_or_default();
    let inside = rest.iter().take_while(|&&it| it.is_ascii_alphanumeric() || it == b'_').count();
    let is_closed = rest.get(inside) == Some(&b')');
    Some(if is_closed { (nan(&rest[..inside]), inside + 5) } else { (F::NAN, 3) })
}

/// Digits that round as those of `significand` do, and how far to the right its point lies from
/// their start. They are few, since exact conversion takes quadratic time.
fn shortened(significand: &[u8]) -> (String, i64) {
    let whole = significand.iter().take_while(|&&byte| byte != b'.').count();
    let digits = significand.iter().filter(|&&byte| byte != b'.').map(|&byte| char::from(byte));
    let zeros = digits.clone().take_while(|&digit| digit == '0').count();
    let mut rest = digits.skip(zeros);
    let mut kept: String = rest.by_ref().take(EXACT_DIGITS).collect();
    kept.extend(rest.find(|&digit| digit != '0'));
    (kept, whole as i64 - zeros as i64)
}

fn unsigned_float<F: Float>(text: &[u8]) -> Option<Parsed> {
    if let Some((value, length)) = named_float::<F>(text) {
        return Some(Parsed { bits: value.to_bits(), length, is_out_of_range: false });
    }
    let significand = |text: &[u8], radix| {
        let whole = digits(text, radix);
        let fraction = text[whole..].strip_prefix(b".").map(|rest| digits(rest, radix));
        (whole + fraction.unwrap_or(0) > 0).then(|| whole + fraction.map_or(0, |count| count + 1))
    };
    let hexadecimal = starts_with_word(text, b"0x").then(|| significand(&text[2..], 16)).flatten();
    let (prefix, end, marker, scale) = match hexadecimal {
        Some(length) => ("0x", length + 2, 'p', 4),
        None => ("", significand(text, 10)?, 'e', 1),
    };
    let has_marker = starts_with_word(&text[end..], &[marker as u8])
        && text.get(end + 1).is_some_and(|&byte| !is_space(byte));
    let exponent = if has_marker { integer(&text[end + 1..], 10, true) } else { Parsed::default() };
    let (kept, point) = shortened(&text[prefix.len()..end]);
    let power = (exponent.bits as i64).saturating_add(point * scale).clamp(-HUGE_POWER, HUGE_POWER);
    let written = format!("{prefix}0.{kept}{marker}{power}");
    let value = F::from_str_r(&written, Round::NearestTiesToEven).ok()?;
    let range = Status::OVERFLOW | Status::UNDERFLOW;
    Some(Parsed {
        bits: value.value.to_bits(),
        length: end + if exponent.length > 0 { exponent.length + 1 } else { 0 },
        is_out_of_range: value.status.intersects(range),
    })
}
