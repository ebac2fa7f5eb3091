//! The formats of the `scanf` family. As C says, they look only one byte ahead.

use super::ctype::is_space;
use super::format::{Operands, malformed};
use super::number::{self, Parsed};
use super::text::Text;
use super::{EILSEQ, ERANGE, FAILED};
use crate::format::{Class, Conversion, Family, Flags, Parser, Piece};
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

    /// Reads the integer conversion `letter`.
    fn integer(&mut self, ty: Type, letter: u8) -> Parsed {
        let radix = match letter {
            b'd' | b'u' => 10,
            b'i' => 0,
            b'o' => 8,
            _ => 16,
        };
        self.one_of(b"+-");
        let has_zero = matches!(radix, 0 | 16) && self.one_of(b"0");
        let found = match radix {
            _ if has_zero && self.one_of(b"x") => 16,
            0 if has_zero => 8,
            0 => 10,
            radix => radix,
        };
        self.digits(found);
        number::integer_of(ty, &self.text, radix, matches!(letter, b'd' | b'i'))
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
    fn read(&mut self, conversion: &Conversion<'_>) -> Result<Option<Item>> {
        let (letter, ty) = (conversion.letter, conversion.value_type());
        let scalar = |parsed: Parsed| (parsed.length > 0).then_some(Item::Number(parsed));
        let item = match letter {
            b'c' => self.take_all(&|_| true).then_some(Item::Characters),
            b's' => self.take_all(&|byte| !is_space(byte)).then_some(Item::Characters),
            b'[' => {
                let set = conversion.scan_set();
                self.take_all(&|byte| set[usize::from(byte)]).then_some(Item::Characters)
            }
            b'p' if self.one_of(b"(") => {
                let is_null = b"nil)".iter().all(|&letter| self.one_of(&[letter]));
                is_null.then_some(Item::Number(Parsed::default()))
            }
            _ if matches!(conversion.class, Class::Integer | Class::Pointer) => {
                scalar(self.integer(Type::I64, letter))
            }
            _ if self.float() => scalar(number::float(&self.text, ty)),
            _ => None,
        };
        self.overflow.take().map_or(Ok(item), Err)
    }
}

/// Reads the conversion `letter` of an `i128` from at most `width` bytes.
pub(super) fn wide_integer(source: &mut dyn Source, letter: u8, width: usize) -> Result<Parsed> {
    let mut field = Field { source, width, text: Text::default(), overflow: None };
    let parsed = field.integer(Type::I128, letter);
    field.overflow.map_or(Ok(parsed), Err)
}

/// What a conversion has found.
enum Item {
    Number(Parsed),
    /// The field's text itself.
    Characters,
}

fn store_characters(
    m: &mut Machine<'_>,
    conversion: &Conversion<'_>,
    mut target: u64,
    text: &[u8],
) -> Result<()> {
    let unit = conversion.value_type().bytes();
    let size = unit * (text.len() as u64 + u64::from(conversion.class == Class::String));
    if conversion.flags.contains(Flags::ALLOCATE) {
        let block = m.reallocate(0, size)?;
        m.memory.store(target, Datum::pointer(block))?;
        target = block;
    }
    m.memory.fill(target, Datum::new(Type::I8, 0), size)?;
    if !conversion.is_wide() {
        return Ok(m.memory.write(target, text)?);
    }
    let mut places = text.iter().zip(0..);
    Ok(places.try_for_each(|(&byte, index)| m.memory.write(target + unit * index, &[byte]))?)
}

/// Reads what `text` asks for, counting it in `consumed`. Gives whether all of it was there.
fn match_text(source: &mut dyn Source, text: &[u8], consumed: &mut usize) -> bool {
    text.iter().all(|&byte| {
        let count = match is_space(byte) {
            true => Some(skip_space(source)),
            false => source.next_if(&|next| next == byte).map(|_| 1),
        };
        count.map(|count| *consumed += count).is_some()
    })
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
    let (mut consumed, mut assigned) = (0, 0);
    for piece in Parser::new(Family::Scan, &format) {
        let mut rest = string.map(|address| &m.memory.peek(address)[consumed..length]);
        let source: &mut dyn Source = match &mut rest {
            Some(rest) => rest,
            None => &mut m.library.streams,
        };
        let ended = if assigned == 0 { FAILED } else { assigned };
        let conversion = match piece.map_err(malformed)? {
            Piece::Conversion(conversion) if conversion.class != Class::Percent => conversion,
            piece => {
                let text = if let Piece::Text(text) = piece { text } else { b" %" };
                if match_text(source, text, &mut consumed) {
                    continue;
                }
                return Ok(if source.peek().is_none() { ended } else { assigned });
            }
        };
        if !matches!(conversion.letter, b'c' | b'[' | b'n') {
            consumed += skip_space(source);
        }
        if conversion.class != Class::Count && source.peek().is_none() {
            return Ok(ended);
        }
        let usual_width = if conversion.class == Class::Char { 1 } else { usize::MAX };
        let width = conversion.written_width().unwrap_or(usual_width);
        let mut field = Field { source, width, text: Text::default(), overflow: None };
        let item = match conversion.class {
            Class::Count => {
                Some(Item::Number(Parsed { bits: consumed as u128, ..Parsed::default() }))
            }
            _ => field.read(&conversion)?,
        };
        let (Some(item), text) = (item, field.text) else { break };
        consumed += text.len();
        match item {
            Item::Number(parsed) if parsed.is_out_of_range => m.set_errno(ERANGE)?,
            Item::Characters if conversion.is_wide() && !text.is_ascii() => {
                return m.set_errno(EILSEQ).map(|()| assigned);
            }
            _ => {}
        }
        if let Some(position) = conversion.argument {
            let target = operands.get(m, position, Type::Ptr)? as u64;
            match item {
                Item::Number(parsed) => {
                    m.memory.store(target, Datum::new(conversion.value_type(), parsed.bits))?
                }
                Item::Characters => store_characters(m, &conversion, target, &text)?,
            }
            assigned += u128::from(conversion.letter != b'n');
        }
    }
    Ok(assigned)
}
