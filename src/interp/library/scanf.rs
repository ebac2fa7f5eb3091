//! The formats of the `scanf` family. As C says, they look only one byte ahead.

use super::ctype::is_space;
use super::printf::{Cursor, Operands, unknown_conversion};
use super::{FAILED, number, terminated};
use crate::interp::datum::Datum;
use crate::interp::fault::Result;
use crate::interp::machine::Machine;
use crate::ir::Type;
use crate::limits;

/// Bytes that can be read one at a time.
pub(super) trait Source {
    fn peek(&mut self) -> Option<u8>;

    /// Drops the byte that `peek` gave.
    fn advance(&mut self);

    fn next_if(&mut self, accepts: &dyn Fn(u8) -> bool) -> Option<u8> {
        self.peek().filter(|&byte| accepts(byte)).inspect(|_| self.advance())
    }

    fn next(&mut self) -> Option<u8> {
        self.next_if(&|_| true)
    }
}

impl Source for &[u8] {
    fn peek(&mut self) -> Option<u8> {
        self.first().copied()
    }

    fn advance(&mut self) {
        self.split_off_first();
    }
}

/// Collects the bytes of one field.
struct Field<'a> {
    source: &'a mut dyn Source,
    width: usize,
    text: Vec<u8>,
}

impl Field<'_> {
    fn take(&mut self, accepts: &dyn Fn(u8) -> bool) -> bool {
        let byte = (self.text.len() < self.width).then(|| self.source.next_if(accepts)).flatten();
        self.text.extend(byte);
        byte.is_some()
    }

    /// Gives whether it took any.
    fn take_all(&mut self, accepts: &dyn Fn(u8) -> bool) -> bool {
        std::iter::from_fn(|| self.take(accepts).then_some(())).count() > 0
    }

    /// Takes one of `bytes`, in either case.
    fn one_of(&mut self, bytes: &[u8]) -> bool {
        self.take(&|byte| bytes.contains(&byte.to_ascii_lowercase()))
    }

    fn digits(&mut self, radix: u32) -> bool {
        self.take_all(&|byte| char::from(byte).is_digit(radix))
    }

    fn integer(&mut self, radix: u32) {
        self.one_of(b"+-");
        let has_zero = matches!(radix, 0 | 16) && self.one_of(b"0");
        let found = match radix {
            _ if has_zero && self.one_of(b"x") => 16,
            0 if has_zero => 8,
            0 => 10,
            radix => radix,
        };
        self.digits(found);
    }

    fn float(&mut self) {
        self.one_of(b"+-");
        for word in [&b"infinity"[..], b"nan"] {
            if word.iter().take_while(|&&letter| self.one_of(&[letter])).count() > 0 {
                return;
            }
        }
        let has_zero = self.one_of(b"0");
        let (radix, marker) = if has_zero && self.one_of(b"x") { (16, b"p") } else { (10, b"e") };
        let has_digits = self.digits(radix) | (self.one_of(b".") && self.digits(radix));
        if (has_zero || has_digits) && self.one_of(marker) {
            self.one_of(b"+-");
            self.digits(10);
        }
    }
}

/// What a conversion stores.
enum Item {
    Scalar(Datum),
    Bytes(Vec<u8>),
}

/// The bytes that a `%[` conversion accepts.
fn scan_set(format: &mut Cursor<'_>) -> Result<[bool; 256]> {
    let is_negated = format.eat(b"^");
    let Some(end) = format.0.iter().skip(1).position(|&byte| byte == b']') else {
        return unknown_conversion(None);
    };
    let (members, mut set) = (&format.0[..=end], [is_negated; 256]);
    for (index, &byte) in members.iter().enumerate() {
        let range = match members.get(index.wrapping_sub(1)).zip(members.get(index + 1)) {
            Some((&low, &high)) if byte == b'-' && low <= high => low..=high,
            _ => byte..=byte,
        };
        range.for_each(|member| set[usize::from(member)] = !is_negated);
    }
    format.0 = &format.0[end + 2..];
    Ok(set)
}

/// Reads the field of the conversion `letter`. Gives none if the text does not match.
fn convert(
    field: &mut Field<'_>,
    format: &mut Cursor<'_>,
    letter: Option<u8>,
    (int, float): (Type, Type),
) -> Result<Option<Item>> {
    let scalar = |ty, parsed: number::Parsed| {
        (parsed.length > 0).then(|| Item::Scalar(Datum::new(ty, parsed.bits)))
    };
    let string = |field: &mut Field<'_>, accepts: &dyn Fn(u8) -> bool| {
        field.take_all(accepts).then(|| Item::Bytes(terminated(&field.text)))
    };
    let radix = match letter {
        Some(b'd' | b'u') => 10,
        Some(b'i') => 0,
        Some(b'o') => 8,
        Some(b'x' | b'X' | b'p') => 16,
        Some(b'c') => {
            return Ok(field.take_all(&|_| true).then(|| Item::Bytes(field.text.clone())));
        }
        Some(b's') => return Ok(string(field, &|byte| !is_space(byte))),
        Some(b'[') => {
            return scan_set(format).map(|set| string(field, &|byte| set[usize::from(byte)]));
        }
        Some(letter) if b"aefg".contains(&letter.to_ascii_lowercase()) => {
            field.float();
            return Ok(scalar(float, number::float(&field.text, float)));
        }
        letter => return unknown_conversion(letter),
    };
    field.integer(radix);
    let parsed = number::integer(&field.text, radix, matches!(letter, Some(b'd' | b'i')));
    Ok(scalar(if letter == Some(b'p') { Type::Ptr } else { int }, parsed))
}

/// Skips white space, and gives how much.
pub(super) fn skip_space(source: &mut dyn Source) -> usize {
    std::iter::from_fn(|| source.next_if(&is_space)).count()
}

/// Carries out a call that reads the string at `string`, or else standard input.
pub(super) fn scan(
    m: &mut Machine<'_>,
    string: Option<u64>,
    mut operands: Operands<'_>,
) -> Result<u128> {
    let string = string.map(|address| m.memory.string(address).map(<[u8]>::to_vec)).transpose()?;
    let (mut string, format) = (string.as_deref(), operands.format(m)?);
    let (mut format, mut consumed, mut assigned) = (Cursor(&format), 0, 0);
    while let Some(byte) = format.next() {
        let source: &mut dyn Source = match &mut string {
            Some(string) => string,
            None => &mut m.library.streams,
        };
        let is_literal = byte != b'%' || format.eat(b"%");
        let is_kept = !is_literal && !format.eat(b"*");
        let (width, types, letter) = match is_literal {
            true => (None, (Type::Void, Type::Void), None),
            false => (format.number().filter(|&width| width > 0), format.length(), format.next()),
        };
        if is_space(byte) || byte == b'%' && !matches!(letter, Some(b'c' | b'[' | b'n')) {
            consumed += skip_space(source);
        }
        let item = match letter {
            _ if is_space(byte) => continue,
            Some(b'n') => Some(Item::Scalar(Datum::new(types.0, consumed as u128))),
            _ if source.peek().is_none() && assigned == 0 => return Ok(FAILED),
            _ if is_literal => source.next_if(&|next| next == byte).map(|_| {
                consumed += 1;
                Item::Bytes(Vec::new())
            }),
            _ => {
                let most = if letter == Some(b'c') { 1 } else { limits::RUN_TEXT as usize };
                let mut field = Field { source, width: width.unwrap_or(most), text: Vec::new() };
                let item = convert(&mut field, &mut format, letter, types)?;
                consumed += field.text.len();
                item
            }
        };
        let Some(item) = item else { break };
        if is_kept {
            let target = operands.next(m, Type::Ptr)? as u64;
            match item {
                Item::Scalar(datum) => m.memory.store(target, datum)?,
                Item::Bytes(bytes) => m.memory.write(target, &bytes)?,
            }
            assigned += u128::from(letter != Some(b'n'));
        }
    }
    Ok(assigned)
}
