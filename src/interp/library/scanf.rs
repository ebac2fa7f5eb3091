//! The formats of the `scanf` family. As C says, they look only one byte ahead.

use super::ctype::is_space;
use super::format::{Cursor, Operands, is_float_letter, unfinished_conversion, unknown_conversion};
use super::number::{self, Parsed};
use super::text::Text;
use super::{EILSEQ, ERANGE, FAILED};
use crate::interp::datum::Datum;
use crate::interp::fault::{Result, Stop};
use crate::interp::machine::Machine;
use crate::ir::Type;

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
    text: Text,
    /// Why the text could grow no further.
    overflow: Option<Box<Stop>>,
}

impl Field<'_> {
    fn take(&mut self, accepts: &dyn Fn(u8) -> bool) -> bool {
        let byte = (self.text.len() < self.width).then(|| self.source.next_if(accepts)).flatten();
        let Some(byte) = byte else { return false };
        self.text.append(&[byte]).map_err(|stop| self.overflow = Some(stop)).is_ok()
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

    /// Whether `word` is next. As glibc does, this also takes the first byte that differs.
    fn word(&mut self, word: &[u8]) -> bool {
        word.iter().all(|letter| {
            self.take(&|_| true)
                && self.text.last().is_some_and(|it| it.eq_ignore_ascii_case(letter))
        })
    }

    fn integer(&mut self, radix: u32, is_signed: bool) -> Parsed {
        self.one_of(b"+-");
        let has_zero = matches!(radix, 0 | 16) && self.one_of(b"0");
        let found = match radix {
            _ if has_zero && self.one_of(b"x") => 16,
            0 if has_zero => 8,
            0 => 10,
            radix => radix,
        };
        self.digits(found);
        number::integer(&self.text, radix, is_signed)
    }

    /// Gives whether the text may be a float.
    fn float(&mut self) -> bool {
        self.one_of(b"+-");
        if self.one_of(b"n") {
            return self.word(b"an");
        }
        if self.one_of(b"i") {
            return self.word(b"nf") && (!self.one_of(b"i") || self.word(b"nity"));
        }
        let has_zero = self.one_of(b"0");
        let has_prefix = has_zero && self.text.len() + 1 < self.width && self.one_of(b"x");
        let (radix, marker) = if has_prefix { (16, b"p") } else { (10, b"e") };
        let has_digits = self.digits(radix) | (self.one_of(b".") && self.digits(radix));
        if (has_digits || has_zero && radix == 10) && self.one_of(marker) {
            self.one_of(b"+-");
            self.digits(10);
        }
        radix == 10 || !matches!(self.text.last(), Some(b'x' | b'X'))
    }

    /// Reads the field of `conversion`. Gives none if the text does not match.
    fn read(&mut self, conversion: &Conversion, format: &mut Cursor<'_>) -> Result<Option<Item>> {
        let &Conversion { letter, int, float, .. } = conversion;
        let scalar = |ty, parsed: Parsed| (parsed.length > 0).then_some(Item::Number(ty, parsed));
        let item = match letter {
            b'c' => self.take_all(&|_| true).then_some(Item::Characters),
            b's' => self.take_all(&|byte| !is_space(byte)).then_some(Item::Characters),
            b'[' => {
                let set = scan_set(format)?;
                self.take_all(&|byte| set[usize::from(byte)]).then_some(Item::Characters)
            }
            b'd' | b'u' => scalar(int, self.integer(10, letter == b'd')),
            b'i' => scalar(int, self.integer(0, true)),
            b'o' => scalar(int, self.integer(8, false)),
            b'x' | b'X' => scalar(int, self.integer(16, false)),
            b'p' if self.one_of(b"(") => {
                let is_null = b"nil)".iter().all(|&letter| self.one_of(&[letter]));
                is_null.then_some(Item::Number(Type::Ptr, Parsed::default()))
            }
            b'p' => scalar(Type::Ptr, self.integer(16, false)),
            _ if !is_float_letter(letter) => return unknown_conversion(letter),
            _ if self.float() => scalar(float, number::float(&self.text, float)),
            _ => None,
        };
        self.overflow.take().map_or(Ok(item), Err)
    }
}

/// What a conversion has found.
enum Item {
    Number(Type, Parsed),
    /// The field's text itself.
    Characters,
}

/// All that follows a `%`, but for the members of a set.
struct Conversion {
    position: Option<usize>,
    is_kept: bool,
    width: usize,
    /// Whether the characters go to a new block, whose address is stored.
    allocates: bool,
    letter: u8,
    int: Type,
    float: Type,
}

impl Conversion {
    fn parse(format: &mut Cursor<'_>) -> Result<Conversion> {
        let (position, mut is_kept) = (format.position(), true);
        while let Some(flag) = format.0.next_if(&|byte| b"*'I".contains(&byte)) {
            is_kept &= flag != b'*';
        }
        let (width, allocates) = (format.number().filter(|&width| width > 0), format.eat(b"m"));
        let (letter, int, float) = format.letter()?;
        let width = width.unwrap_or(if letter == b'c' { 1 } else { usize::MAX });
        Ok(Conversion { position, is_kept, width, allocates, letter, int, float })
    }

    fn is_wide(&self) -> bool {
        self.int == Type::I64
    }

    fn store_characters(&self, m: &mut Machine<'_>, mut target: u64, text: &[u8]) -> Result<()> {
        let (unit, is_string) = (if self.is_wide() { 4 } else { 1 }, self.letter != b'c');
        let size = unit * (text.len() as u64 + u64::from(is_string));
        if self.allocates {
            let block = m.reallocate(0, size)?;
            m.memory.store(target, Datum::pointer(block))?;
            target = block;
        }
        m.memory.fill(target, Datum::new(Type::I8, 0), size)?;
        if !self.is_wide() {
            return Ok(m.memory.write(target, text)?);
        }
        let mut places = text.iter().zip(0..);
        Ok(places.try_for_each(|(&byte, index)| m.memory.write(target + unit * index, &[byte]))?)
    }
}

/// The bytes that a `%[` conversion accepts.
fn scan_set(format: &mut Cursor<'_>) -> Result<[bool; 256]> {
    let is_negated = format.eat(b"^");
    let Some(end) = format.0.iter().skip(1).position(|&byte| byte == b']') else {
        return unfinished_conversion();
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
    let length = string.map_or(Ok(0), |address| m.memory.string(address).map(<[u8]>::len))?;
    let format = operands.format(m)?;
    let (mut format, mut consumed, mut assigned) = (Cursor(&format), 0, 0);
    while let Some(byte) = format.next() {
        let mut rest = string.map(|address| &m.memory.peek(address)[consumed..length]);
        let source: &mut dyn Source = match &mut rest {
            Some(rest) => rest,
            None => &mut m.library.streams,
        };
        let conversion = (byte == b'%').then(|| Conversion::parse(&mut format)).transpose()?;
        let letter = conversion.as_ref().map(|it| it.letter);
        if is_space(byte) || !matches!(letter, None | Some(b'c' | b'[' | b'n')) {
            consumed += skip_space(source);
        }
        if is_space(byte) {
            continue;
        }
        if letter != Some(b'n') && source.peek().is_none() && assigned == 0 {
            return Ok(FAILED);
        }
        let Some(conversion) = conversion.filter(|it| it.letter != b'%') else {
            let Some(_) = source.next_if(&|next| next == byte) else { break };
            consumed += 1;
            continue;
        };
        let (width, text) = (conversion.width, Text::default());
        let mut field = Field { source, width, text, overflow: None };
        let item = match conversion.letter {
            b'n' => Some(Item::Number(
                conversion.int,
                Parsed { bits: consumed as u128, ..Parsed::default() },
            )),
            _ => field.read(&conversion, &mut format)?,
        };
        let (Some(item), text) = (item, field.text) else { break };
        consumed += text.len();
        match item {
            Item::Number(_, parsed) if parsed.is_out_of_range => m.set_errno(ERANGE)?,
            Item::Characters if conversion.is_wide() && !text.is_ascii() => {
                return m.set_errno(EILSEQ).map(|()| assigned);
            }
            _ => {}
        }
        if conversion.is_kept {
            let target = operands.get(m, conversion.position, Type::Ptr)? as u64;
            match item {
                Item::Number(ty, parsed) => m.memory.store(target, Datum::new(ty, parsed.bits))?,
                Item::Characters => conversion.store_characters(m, target, &text)?,
            }
            assigned += u128::from(conversion.letter != b'n');
        }
    }
    Ok(assigned)
}
