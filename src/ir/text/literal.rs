//! How constants, strings and names are spelt, in both directions.

use std::fmt::Write;

use rustc_apfloat::Float;
use rustc_apfloat::ieee::X87DoubleExtended as Extended;

use crate::ir::Type;

/// The text of the constant with these bits, without its type. Integers are signed.
pub fn constant_text(ty: Type, bits: u128) -> String {
    match ty {
        Type::I1 => (bits != 0).to_string(),
        Type::Ptr if bits == 0 => "null".to_owned(),
        Type::Int(_) => ty.to_signed(bits).to_string(),
        Type::Ptr | Type::Void => bits.to_string(),
        Type::F32 | Type::F64 | Type::F80 => float_text(ty, bits),
    }
}

/// Decimal text if that reads back to the same bits, as it does for all but NaNs and
/// non-canonical x87 values; else the bits in hexadecimal.
fn float_text(ty: Type, bits: u128) -> String {
    let decimal = match ty {
        Type::F32 => format!("{:?}", f32::from_bits(bits as u32)),
        Type::F64 => format!("{:?}", f64::from_bits(bits as u64)),
        _ => {
            let text = Extended::from_bits(bits).to_string().to_lowercase();
            let text = text.trim_start_matches('+');
            let is_whole = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
            format!("{text}{}", if is_whole { ".0" } else { "" })
        }
    };
    if parse_constant(ty, &decimal) == Some(bits) { decimal } else { format!("{bits:#x}") }
}

/// The bits of the number `text` as a `ty`, if it is well formed and fits, signed or unsigned.
pub(super) fn parse_constant(ty: Type, text: &str) -> Option<u128> {
    // Rust's own parsers also take a plus sign, and more words than `inf`.
    let unsigned = text.strip_prefix("0x").or(text.strip_prefix('-')).unwrap_or(text);
    let is_hexadecimal = text.starts_with("0x") && !unsigned.starts_with('+');
    if !is_hexadecimal && unsigned != "inf" && !unsigned.starts_with(|it: char| it.is_ascii_digit())
    {
        return None;
    }
    if let Some(digits) = text.strip_prefix("0x") {
        return u128::from_str_radix(digits, 16).ok().filter(|&bits| bits <= ty.mask());
    }
    if ty.is_float() {
        return parse_float(ty, text);
    }
    if text.starts_with('-') {
        return text.parse().ok().filter(|&n| n >= ty.signed_min()).map(|n| ty.wrap(n));
    }
    text.parse().ok().filter(|&bits| bits <= ty.mask())
}

fn parse_float(ty: Type, text: &str) -> Option<u128> {
    /// Exact conversion takes quadratic time, and 21 digits tell all values apart.
    const LONGEST: usize = 100;
    let double = text.parse::<f64>().ok()?;
    match ty {
        Type::F32 => Some(text.parse::<f32>().ok()?.to_bits().into()),
        Type::F64 => Some(double.to_bits().into()),
        _ if text.len() > LONGEST => None,
        _ => Some(text.parse::<Extended>().ok()?.to_bits()),
    }
}

/// The type called `word`.
pub(super) fn parse_type(word: &str) -> Option<Type> {
    Some(match word {
        "void" => Type::Void,
        "ptr" => Type::Ptr,
        "f32" => Type::F32,
        "f64" => Type::F64,
        "f80" => Type::F80,
        _ if word.starts_with("i0") => return None,
        _ => Type::Int(word.strip_prefix('i')?.parse().ok().filter(|n| (1..=128).contains(n))?),
    })
}

/// Whether `byte` may stand in a name that has no quotes.
pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.')
}

/// Splits `sum.2` into its stem and its digits. A temporary has no stem, and `sum` no digits.
pub(super) fn split_label(name: &str) -> (&str, &str) {
    let (stem, digits) = name.rsplit_once('.').unwrap_or(("", name));
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { (stem, digits) } else { (name, "") }
}

/// Writes a name, in quotes if it has odd characters.
pub(super) fn write_name(out: &mut String, name: &str) {
    if !name.is_empty() && name.bytes().all(is_name_byte) {
        out.push_str(name);
    } else {
        write_string(out, name.as_bytes());
    }
}

/// Writes `bytes` in quotes, as printable ASCII.
pub(super) fn write_string(out: &mut String, bytes: &[u8]) {
    out.push('"');
    for &byte in bytes {
        match byte {
            b'\n' => out.push_str("\\n"),
            b'\t' => out.push_str("\\t"),
            b'"' | b'\\' => out.extend(['\\', byte.into()]),
            b' '..=b'~' => out.push(byte.into()),
            _ => _ = write!(out, "\\{byte:02x}"),
        }
    }
    out.push('"');
}

/// The bytes that the text between two quotes stands for, if its escapes are well formed.
pub(super) fn parse_string(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text.bytes();
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    while let Some(byte) = rest.next() {
        bytes.push(match byte {
            b'\\' => match rest.next()? {
                b'n' => b'\n',
                b't' => b'\t',
                quoted @ (b'"' | b'\\') => quoted,
                high => digit(high)? << 4 | digit(rest.next()?)?,
            },
            _ => byte,
        });
    }
    Some(bytes)
}

/// The name of a flag in the text: `NO_RETURN` is `no_return`.
pub(super) fn flag_word(name: &str) -> String {
    name.to_ascii_lowercase()
}
