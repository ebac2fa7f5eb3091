//! The values of numbers, characters and strings.

use bstr::ByteSlice;
use bumpalo::Bump;

use super::ast::{Encoding, FloatLiteral, FloatSuffix, IntLiteral};
use super::scanner::universal_character;
use crate::dialect::{Feature, Grammar};
use crate::source::first_character;

const OTHER_BASES: &str = "numbers in other bases than ten";

/// Why a literal has no value.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum LiteralError {
    /// The message for a literal that no dialect takes.
    Invalid(String),
    /// A form, in the plural, that this dialect lacks.
    Lacks(&'static str),
    /// A form, in the plural, that only other C compilers have.
    Unsupported(&'static str),
}

fn invalid<T>(message: impl Into<String>) -> Result<T, LiteralError> {
    Err(LiteralError::Invalid(message.into()))
}

fn require(is_allowed: bool, form: &'static str) -> Result<(), LiteralError> {
    if is_allowed { Ok(()) } else { Err(LiteralError::Lacks(form)) }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Number<'a> {
    Int(IntLiteral),
    Float(FloatLiteral<'a>),
}

/// The value of a preprocessing number.
pub(super) fn number<'a>(text: &'a str, grammar: &Grammar) -> Result<Number<'a>, LiteralError> {
    let radix = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'b' | b'B', ..] => 2,
        [b'0', b'o' | b'O', ..] if !grammar.has(Feature::CNumbers) => 8,
        _ => 10,
    };
    let has_prefixes = grammar.has(Feature::RadixPrefixes) || grammar.has(Feature::FullC);
    require(radix == 10 || has_prefixes, OTHER_BASES)?;
    let body = if radix == 10 { text } else { &text[2..] };
    let has_separators = grammar.has(Feature::RadixPrefixes) && !body.starts_with('_');
    let is_digit = |c: char| c.is_digit(radix.max(10)) || (c == '_' && has_separators);
    let (digits, rest) = body.split_at(body.find(|c| !is_digit(c)).unwrap_or(body.len()));
    match (radix, rest.as_bytes()) {
        (10, [b'.' | b'e' | b'E', ..]) | (16, [b'.' | b'p' | b'P', ..]) => {
            float(text, radix, digits, rest, grammar).map(Number::Float)
        }
        _ => {
            let is_octal = radix == 10 && digits.starts_with('0') && grammar.has(Feature::CNumbers);
            require(!is_octal || digits == "0" || has_prefixes, OTHER_BASES)?;
            integer(digits, if is_octal { 8 } else { radix }, rest, grammar).map(Number::Int)
        }
    }
}

fn integer(
    digits: &str,
    radix: u32,
    suffix: &str,
    grammar: &Grammar,
) -> Result<IntLiteral, LiteralError> {
    if digits.is_empty() {
        return invalid("this number has no digits");
    }
    let mut value = 0_u128;
    for digit in digits.chars().filter(|&c| c != '_') {
        let Some(digit) = digit.to_digit(radix) else {
            return invalid(format!("`{digit}` is not a digit in base {radix}"));
        };
        match value.checked_mul(radix.into()).and_then(|value| value.checked_add(digit.into())) {
            Some(next) => value = next,
            None => return invalid("this number is too large for any integer type"),
        }
    }
    let signless = suffix.strip_prefix(['u', 'U']).or_else(|| suffix.strip_suffix(['u', 'U']));
    let longs = match signless.unwrap_or(suffix) {
        "" => 0,
        "l" | "L" => 1,
        "ll" | "LL" => 2,
        _ => return Err(bad_suffix(suffix, grammar)),
    };
    require(suffix.is_empty() || grammar.has(Feature::CNumbers), "suffixes on numbers")?;
    require(longs < 2 || grammar.has(Feature::FullC), "`long long` literals")?;
    Ok(IntLiteral { value, is_decimal: radix == 10, is_unsigned: signless.is_some(), longs })
}

/// The literal `text`, in which `rest` follows the digits `whole`.
fn float<'a>(
    text: &'a str,
    radix: u32,
    whole: &str,
    rest: &str,
    grammar: &Grammar,
) -> Result<FloatLiteral<'a>, LiteralError> {
    let fraction = rest.strip_prefix('.').unwrap_or(rest);
    let after_fraction = if rest.starts_with('.') {
        fraction.trim_start_matches(|c: char| c.is_digit(radix))
    } else {
        rest
    };
    let has_fraction = after_fraction.len() < fraction.len();
    if whole.is_empty() && !has_fraction {
        return invalid("this number has no digits");
    }
    let exponent = after_fraction.strip_prefix(if radix == 16 { ['p', 'P'] } else { ['e', 'E'] });
    let suffix = match exponent.map(|text| text.strip_prefix(['+', '-']).unwrap_or(text)) {
        Some(digits) if digits.starts_with(|c: char| c.is_ascii_digit()) => {
            digits.trim_start_matches(|c: char| c.is_ascii_digit())
        }
        Some(_) => return invalid("this number's exponent has no digits"),
        None if radix == 16 => {
            return invalid("a hexadecimal fraction needs an exponent after `p`");
        }
        None => after_fraction,
    };
    let kind = match suffix {
        "" => FloatSuffix::None,
        "f" | "F" => FloatSuffix::Float,
        "l" | "L" => FloatSuffix::Long,
        _ if suffix.contains('.') => return invalid("this number has a misplaced `.`"),
        _ => return Err(bad_suffix(suffix, grammar)),
    };
    require(grammar.has(Feature::FloatLiterals), "floating-point numbers")?;
    require(suffix.is_empty() || grammar.has(Feature::FullC), "suffixes on fractions")?;
    if !grammar.has(Feature::FloatShorthands) {
        require(exponent.is_none(), "exponents")?;
        if whole.is_empty() || !has_fraction {
            return invalid("a fraction needs digits on both sides of its point");
        }
    }
    Ok(FloatLiteral { digits: &text[..text.len() - suffix.len()], suffix: kind })
}

fn bad_suffix(suffix: &str, grammar: &Grammar) -> LiteralError {
    let unsupported = match &*suffix.to_ascii_lowercase() {
        "i" | "j" | "if" | "fi" | "il" | "li" => Some("complex numbers"),
        "q" | "f16" | "f32" | "f32x" | "f64" | "f64x" | "f128" => Some("further floating types"),
        "df" | "dd" | "dl" => Some("decimal floating types"),
        "wb" | "uwb" => Some("`_BitInt` literals"),
        _ => None,
    };
    match unsupported.filter(|_| grammar.has(Feature::FullC)) {
        Some(what) => LiteralError::Unsupported(what),
        None => LiteralError::Invalid(format!("a number cannot end in `{suffix}`")),
    }
}

/// A number without the `'`s that C23 allows between its digits.
pub(super) fn without_separators<'a>(text: &'a str, arena: &'a Bump) -> &'a str {
    if text.contains('\'') { arena.alloc_str(&text.replace('\'', "")) } else { text }
}

/// The prefix of a quoted literal, and the bytes between its quotes.
pub(super) fn unquote(text: &[u8]) -> (Encoding, &[u8]) {
    let quote = text.find_byteset(b"\"'").unwrap_or(0);
    let encoding = match &text[..quote] {
        b"u8" => Encoding::Utf8,
        b"u" => Encoding::Utf16,
        b"U" => Encoding::Utf32,
        b"L" => Encoding::Wide,
        _ => Encoding::Plain,
    };
    (encoding, text.get(quote + 1..text.len().saturating_sub(1)).unwrap_or_default())
}

/// Appends the code units of `body` to `bytes`, little-endian.
///
/// If `is_lenient`, an unknown escape stands for its letter, as in GNU C.
pub(super) fn unescape(
    mut body: &[u8],
    encoding: Encoding,
    is_lenient: bool,
    bytes: &mut Vec<u8>,
) -> Result<(), LiteralError> {
    let size = encoding.unit_size();
    while let Some(backslash) = body.find_byte(b'\\') {
        encode(&body[..backslash], size, bytes)?;
        let (escape, len) = escape(&body[backslash..], is_lenient)?;
        match escape {
            Escape::Character(character) => {
                encode(character.encode_utf8(&mut [0; 4]).as_bytes(), size, bytes)?;
            }
            Escape::Unit(unit) if unit >> (8 * size) == 0 => {
                bytes.extend_from_slice(&unit.to_le_bytes()[..size]);
            }
            Escape::Unit(_) => {
                let escape = body[backslash..backslash + len].as_bstr();
                return invalid(format!("the escape `{escape}` does not fit in a character"));
            }
            Escape::Unknown => {}
        }
        body = &body[backslash + len..];
    }
    encode(body, size, bytes)
}

/// A narrow literal keeps the file's bytes. A wide one needs characters, and so UTF-8.
fn encode(source: &[u8], unit_size: usize, bytes: &mut Vec<u8>) -> Result<(), LiteralError> {
    let text = || {
        str::from_utf8(source).or_else(|error| {
            let byte = source[error.valid_up_to()];
            invalid(format!(
                "a wide literal must be UTF-8, and the byte 0x{byte:02X} is not; \
                 save the file as UTF-8, or write a `\\u` escape"
            ))
        })
    };
    match unit_size {
        1 => bytes.extend_from_slice(source),
        2 => bytes.extend(text()?.encode_utf16().flat_map(u16::to_le_bytes)),
        _ => bytes.extend(text()?.chars().flat_map(|c| u32::from(c).to_le_bytes())),
    }
    Ok(())
}

enum Escape {
    Character(char),
    Unit(u64),
    /// A backslash that changes nothing.
    Unknown,
}

/// The escape at the start of `text`, and its length.
fn escape(text: &[u8], is_lenient: bool) -> Result<(Escape, usize), LiteralError> {
    let unit = |from: usize, radix: u32, most: usize| {
        let digits = text[from..].iter().take(most).map_while(|&it| char::from(it).to_digit(radix));
        let (value, end) = digits.fold((0_u64, from), |(value, end), digit| {
            (value.saturating_mul(radix.into()).saturating_add(digit.into()), end + 1)
        });
        (Escape::Unit(value), end)
    };
    let letter = first_character(&text[1..]).map_or('\\', |(letter, _)| letter);
    let character = match letter {
        '0'..='7' => return Ok(unit(1, 8, 3)),
        'x' if text.get(2).is_some_and(u8::is_ascii_hexdigit) => {
            return Ok(unit(2, 16, usize::MAX));
        }
        'x' => return invalid("`\\x` needs hexadecimal digits after it"),
        'u' | 'U' => {
            return match universal_character(text) {
                Some((character, len)) => Ok((Escape::Character(character), len)),
                None => invalid(format!("this `\\{letter}` escape names no character")),
            };
        }
        'a' => '\x07',
        'b' => '\x08',
        'e' | 'E' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        '\\' | '\'' | '"' | '?' => letter,
        _ if is_lenient => return Ok((Escape::Unknown, 1)),
        _ => {
            return invalid(format!("`\\{letter}` is not an escape; write `\\\\` for a backslash"));
        }
    };
    Ok((Escape::Character(character), text.len().min(2)))
}

/// The value and prefix of a character literal.
pub(super) fn character(
    text: &[u8],
    grammar: &Grammar,
    is_lenient: bool,
) -> Result<(i64, Encoding), LiteralError> {
    let (encoding, body) = unquote(text);
    let is_c = grammar.has(Feature::FullC);
    require(encoding == Encoding::Plain || is_c, "prefixes on literals")?;
    let mut bytes = Vec::new();
    unescape(body, encoding, is_lenient, &mut bytes)?;
    let value = match (encoding, bytes.as_slice()) {
        (_, []) => return invalid("a character literal cannot be empty"),
        (Encoding::Plain, &[byte]) => i64::from(byte as i8),
        (Encoding::Plain, bytes) if is_c => {
            bytes.iter().fold(0_i32, |value, &byte| value << 8 | i32::from(byte)).into()
        }
        (Encoding::Utf8, &[byte]) => byte.into(),
        (Encoding::Utf16, &[low, high]) => u16::from_le_bytes([low, high]).into(),
        (Encoding::Utf32, &[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]).into(),
        (Encoding::Wide, &[a, b, c, d]) => i32::from_le_bytes([a, b, c, d]).into(),
        _ => return invalid("this is too long for one character; a string takes double quotes"),
    };
    Ok((value, encoding))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::Dialect;

    fn value(dialect: &str, text: &str) -> Option<u128> {
        match number(text, &Dialect::from_name(dialect).unwrap().grammar) {
            Ok(Number::Int(literal)) => Some(literal.value),
            _ => None,
        }
    }

    #[test]
    fn each_dialect_reads_integers_its_own_way() {
        assert_eq!(value("c", "010"), Some(8));
        assert_eq!(value("ens", "010"), Some(10));
        assert_eq!(value("ens", "0o1_7"), Some(15));
        assert_eq!(value("c", "0xfULL"), Some(15));
        for (dialect, text) in [("c", "09"), ("c", "1lL"), ("c", "0x"), ("minic", "1u")] {
            assert_eq!(value(dialect, text), None, "{text}");
        }
    }

    #[test]
    fn fractions_keep_their_digits() {
        let c = Dialect::c().grammar;
        let literal = FloatLiteral { digits: "0x1.8p-3", suffix: FloatSuffix::Float };
        assert_eq!(number("0x1.8p-3f", &c), Ok(Number::Float(literal)));
        assert!(matches!(number("09.5", &c), Ok(Number::Float(_))));
        assert!(number("1e", &c).is_err() && number("1.2.3", &c).is_err());
    }

    #[test]
    fn characters_have_the_values_that_gcc_gives() {
        let value = |text: &str| {
            character(text.as_bytes(), &Dialect::c().grammar, false).map(|(value, _)| value)
        };
        assert_eq!(value(r"'\377'"), Ok(-1));
        assert_eq!(value("'ab'"), Ok(0x6162));
        assert_eq!(value(r"L'\u20ac'"), Ok(0x20ac));
        assert!(value(r"'\x100'").is_err() && value("''").is_err() && value(r"'\y'").is_err());
    }
}
