//! The formats of `printf` and `scanf`: ISO C's, with the additions of POSIX and glibc.
//!
//! ```text
//! printf:  % [N$] [- + space # 0 ' I] [width] [.precision] [modifier] letter
//! scanf:   % [N$] [* ' I]             [width] [m]          [modifier] letter or [set]
//! ```
//!
//! In `printf`, a width or precision may be `*` or `*N$`, which takes an argument. Arguments are
//! counted from 0, starting after the format, whether or not the format numbers them.

use crate::ir::Type;

/// Which of the two languages a format is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    /// That of `printf`.
    Print,
    /// That of `scanf`.
    Scan,
}

bitflags::bitflags! {
    /// The flags of a conversion.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Flags: u16 {
        /// `-`
        const LEFT = 1;
        /// `+`
        const PLUS = 1 << 1;
        /// A space.
        const SPACE = 1 << 2;
        /// `#`
        const ALTERNATE = 1 << 3;
        /// `0`
        const ZEROS = 1 << 4;
        /// `'` or `I`: the locale's groups or digits.
        const LOCALE = 1 << 5;
        /// `*` in `scanf`: the field is read and dropped.
        const SUPPRESS = 1 << 6;
        /// `m` in `scanf`: the text goes to a new block, whose address is stored.
        const ALLOCATE = 1 << 7;
    }
}

/// A width or a precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    /// The format states it.
    Written(usize),
    /// The `int` argument at this index gives it.
    Passed(usize),
}

/// A length modifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    /// `hh`
    Char,
    /// `h`
    Short,
    /// `l`
    Long,
    /// `ll` or `q`
    LongLong,
    /// `L`
    LongDouble,
    /// `j`
    IntMax,
    /// `z` or `Z`
    Size,
    /// `t`
    PtrDiff,
}

/// What a conversion writes or reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// An integer.
    Integer,
    /// A float.
    Float,
    /// `%c`: characters without a terminator.
    Char,
    /// `%s` or a scan set: characters with a terminator.
    String,
    /// `%p`: an address.
    Pointer,
    /// `%n`: nothing, but it stores how many bytes came before it.
    Count,
    /// `%m` in `printf`: the text for `errno`.
    ErrorText,
    /// `%%`
    Percent,
}

/// One conversion specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion<'a> {
    /// All of it, from the `%` on.
    pub text: &'a [u8],
    /// The index of the argument that it prints or stores through, if it has one.
    pub argument: Option<usize>,
    /// Its flags.
    pub flags: Flags,
    /// The least width for `printf`, and the greatest for `scanf`.
    pub width: Option<Amount>,
    /// Its precision, which only `printf` has.
    pub precision: Option<Amount>,
    /// Its length modifier.
    pub modifier: Option<Modifier>,
    /// Its letter: `[` for a scan set, and `c` or `s` for their wide forms `C` and `S`.
    pub letter: u8,
    /// What the letter stands for.
    pub class: Class,
    /// What stands between the brackets of a scan set.
    set: &'a [u8],
}

impl Conversion<'_> {
    /// Whether it converts a signed integer.
    pub fn is_signed(&self) -> bool {
        matches!(self.letter, b'd' | b'i')
    }

    /// Whether its characters, if it has any, are `wchar_t`.
    pub fn is_wide(&self) -> bool {
        self.int_type() == Type::I64
    }

    /// Whether it prints its value whole and unadorned, apart from padding to the width.
    pub fn is_plain(&self) -> bool {
        self.flags.is_empty()
            && self.precision.is_none()
            && !matches!(self.modifier, Some(Modifier::Char | Modifier::Short))
    }

    /// The width, if the format states it.
    pub fn written_width(&self) -> Option<usize> {
        match self.width? {
            Amount::Written(width) => Some(width),
            Amount::Passed(_) => None,
        }
    }

    /// The arguments that give its width and precision.
    pub fn passed_amounts(&self) -> impl Iterator<Item = usize> + use<> {
        [self.width, self.precision].into_iter().filter_map(|amount| match amount? {
            Amount::Passed(index) => Some(index),
            Amount::Written(_) => None,
        })
    }

    fn int_type(&self) -> Type {
        match self.modifier {
            None => Type::I32,
            Some(Modifier::Char) => Type::I8,
            Some(Modifier::Short) => Type::I16,
            Some(_) => Type::I64,
        }
    }

    /// The type of the number or address that it converts, or of one of its characters.
    pub fn value_type(&self) -> Type {
        match (self.class, self.modifier) {
            (Class::Integer | Class::Count, _) => self.int_type(),
            (Class::Float, None | Some(Modifier::Char | Modifier::Short)) => Type::F32,
            (Class::Float, Some(Modifier::LongLong | Modifier::LongDouble)) => Type::F80,
            (Class::Float, _) => Type::F64,
            (Class::Char | Class::String, _) if self.is_wide() => Type::I32,
            (Class::Char | Class::String, _) => Type::I8,
            (Class::Pointer, _) => Type::Ptr,
            (Class::ErrorText | Class::Percent, _) => Type::Void,
        }
    }

    /// The type in which `printf` takes its argument.
    pub fn promoted_type(&self) -> Type {
        match self.class {
            Class::Integer | Class::Char => self.value_type().max(Type::I32),
            Class::Float => self.value_type().max(Type::F64),
            Class::String | Class::Pointer | Class::Count => Type::Ptr,
            Class::ErrorText | Class::Percent => Type::Void,
        }
    }

    /// The most bytes that `scanf`, or a `%n`, stores through its argument, if there is a bound.
    pub fn stored_bytes(&self) -> Option<u64> {
        let width = self.written_width().map(|width| width as u64);
        let count = match self.class {
            _ if self.flags.contains(Flags::ALLOCATE) => return Some(Type::Ptr.bytes()),
            Class::Char => width.unwrap_or(1),
            Class::String => width?.checked_add(1)?,
            _ => 1,
        };
        count.checked_mul(self.value_type().bytes())
    }

    /// For each byte, whether the scan set accepts it.
    pub fn scan_set(&self) -> [bool; 256] {
        let members = self.set.strip_prefix(b"^").unwrap_or(self.set);
        let is_negated = members.len() < self.set.len();
        let mut accepts = [is_negated; 256];
        for (index, &byte) in members.iter().enumerate() {
            let range = match members.get(index.wrapping_sub(1)).zip(members.get(index + 1)) {
                Some((&low, &high)) if byte == b'-' && low <= high => low..=high,
                _ => byte..=byte,
            };
            range.for_each(|member| accepts[usize::from(member)] = !is_negated);
        }
        accepts
    }
}

/// A stretch of a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    /// Bytes that stand for themselves.
    Text(&'a [u8]),
    /// A `%` and what belongs to it.
    Conversion(Conversion<'a>),
}

/// A `%` that starts no conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed<'a> {
    /// What seems to belong to it, from the `%` on.
    pub text: &'a [u8],
    /// The byte that stands where a letter should, unless the format ends first.
    pub found: Option<u8>,
}

/// A whole format that is well formed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Format<'a> {
    /// Its stretches, in order.
    pub pieces: Vec<Piece<'a>>,
}

impl<'a> Format<'a> {
    /// Takes apart `text`, which has no terminator.
    pub fn parse(family: Family, text: &'a [u8]) -> Result<Format<'a>, Malformed<'a>> {
        Ok(Format { pieces: Parser::new(family, text).collect::<Result<_, _>>()? })
    }

    /// Its conversions, in order.
    pub fn conversions(&self) -> impl Iterator<Item = &Conversion<'a>> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Conversion(conversion) => Some(conversion),
            Piece::Text(_) => None,
        })
    }

    /// The conversions that have an argument, each with that argument's index.
    pub fn arguments(&self) -> impl Iterator<Item = (usize, &Conversion<'a>)> {
        self.conversions().filter_map(|conversion| Some((conversion.argument?, conversion)))
    }

    /// How many bytes `printf` writes whatever the arguments are.
    pub fn plain_bytes(&self) -> usize {
        let bytes = |piece: &Piece<'_>| match piece {
            Piece::Text(text) => text.len(),
            Piece::Conversion(conversion) => usize::from(conversion.class == Class::Percent),
        };
        self.pieces.iter().map(bytes).sum()
    }
}

/// Gives the pieces of a format one at a time, as the library meets them.
#[derive(Clone, Debug)]
pub struct Parser<'a> {
    family: Family,
    rest: &'a [u8],
    /// How many arguments have been taken without a number.
    taken: usize,
}

impl<'a> Iterator for Parser<'a> {
    type Item = Result<Piece<'a>, Malformed<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.rest.first()? == &b'%' {
            return Some(self.conversion().map(Piece::Conversion));
        }
        let length = memchr::memchr(b'%', self.rest).unwrap_or(self.rest.len());
        self.rest.split_off(..length).map(|text| Ok(Piece::Text(text)))
    }
}

impl<'a> Parser<'a> {
    /// Starts on `text`, which has no terminator.
    pub fn new(family: Family, text: &'a [u8]) -> Parser<'a> {
        Parser { family, rest: text, taken: 0 }
    }

    fn conversion(&mut self) -> Result<Conversion<'a>, Malformed<'a>> {
        let start = self.rest;
        self.eat(b"%");
        let position = self.position();
        let mut flags = std::iter::from_fn(|| self.flag()).collect::<Flags>();
        let (width, precision) = match self.family {
            Family::Print => {
                let width = self.amount();
                (width, self.eat(b".").then(|| self.amount().unwrap_or(Amount::Written(0))))
            }
            Family::Scan => {
                let width = self.number().filter(|&width| width > 0);
                flags.set(Flags::ALLOCATE, self.eat(b"m"));
                (width.map(Amount::Written), None)
            }
        };
        let (modifier, found) = (self.modifier(), self.rest.split_off_first().copied());
        let (modifier, letter) = match found.ok_or(Malformed { text: start, found })? {
            wide @ (b'C' | b'S') => (Some(Modifier::Long), wide.to_ascii_lowercase()),
            letter => (modifier, letter),
        };
        let Some(class) = self.class(letter) else {
            let known = start.len() - self.rest.len() - 1;
            let is_option = |byte: &&u8| b"-+ #.*0123456789".contains(byte);
            let end = known + start[known..].iter().take_while(is_option).count();
            let has_letter = start.get(end).is_some_and(u8::is_ascii_graphic);
            return Err(Malformed { text: &start[..end + usize::from(has_letter)], found });
        };
        let set = match letter {
            b'[' => self.set().ok_or(Malformed { text: start, found: None })?,
            _ => &[],
        };
        let has_argument =
            !flags.contains(Flags::SUPPRESS) && !matches!(class, Class::ErrorText | Class::Percent);
        Ok(Conversion {
            text: &start[..start.len() - self.rest.len()],
            argument: has_argument.then(|| self.argument(position)),
            flags,
            width,
            precision,
            modifier,
            letter,
            class,
            set,
        })
    }

    fn eat(&mut self, text: &[u8]) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn number(&mut self) -> Option<usize> {
        let count = self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let digits = self.rest.split_off(..count)?.iter().map(|&byte| usize::from(byte - b'0'));
        digits.reduce(|sum, digit| sum.saturating_mul(10).saturating_add(digit))
    }

    /// The index of the argument that `2$` and its like name.
    fn position(&mut self) -> Option<usize> {
        let mut ahead = self.clone();
        let index = ahead.number()?.checked_sub(1).filter(|_| ahead.eat(b"$"))?;
        *self = ahead;
        Some(index)
    }

    /// The argument at `position`, or else the next.
    fn argument(&mut self, position: Option<usize>) -> usize {
        position.unwrap_or_else(|| {
            self.taken += 1;
            self.taken - 1
        })
    }

    fn flag(&mut self) -> Option<Flags> {
        let flag = match (self.family, self.rest.first()?) {
            (Family::Print, b'-') => Flags::LEFT,
            (Family::Print, b'+') => Flags::PLUS,
            (Family::Print, b' ') => Flags::SPACE,
            (Family::Print, b'#') => Flags::ALTERNATE,
            (Family::Print, b'0') => Flags::ZEROS,
            (Family::Scan, b'*') => Flags::SUPPRESS,
            (_, b'\'' | b'I') => Flags::LOCALE,
            _ => return None,
        };
        self.rest = &self.rest[1..];
        Some(flag)
    }

    fn amount(&mut self) -> Option<Amount> {
        if !self.eat(b"*") {
            return self.number().map(Amount::Written);
        }
        let position = self.position();
        Some(Amount::Passed(self.argument(position)))
    }

    fn modifier(&mut self) -> Option<Modifier> {
        let (length, modifier) = match self.rest {
            [b'h', b'h', ..] => (2, Modifier::Char),
            [b'h', ..] => (1, Modifier::Short),
            [b'l', b'l', ..] => (2, Modifier::LongLong),
            [b'l', ..] => (1, Modifier::Long),
            [b'q', ..] => (1, Modifier::LongLong),
            [b'L', ..] => (1, Modifier::LongDouble),
            [b'j', ..] => (1, Modifier::IntMax),
            [b'z' | b'Z', ..] => (1, Modifier::Size),
            [b't', ..] => (1, Modifier::PtrDiff),
            _ => return None,
        };
        self.rest = &self.rest[length..];
        Some(modifier)
    }

    fn class(&self, letter: u8) -> Option<Class> {
        Some(match (self.family, letter) {
            (_, b'd' | b'i' | b'u' | b'o' | b'x' | b'X') | (Family::Print, b'b' | b'B') => {
                Class::Integer
            }
            (_, b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G') => Class::Float,
            (_, b'c') => Class::Char,
            (_, b's') | (Family::Scan, b'[') => Class::String,
            (_, b'p') => Class::Pointer,
            (_, b'n') => Class::Count,
            (Family::Print, b'm') => Class::ErrorText,
            (_, b'%') => Class::Percent,
            _ => return None,
        })
    }

    /// Reads a scan set after its `[`. A `]` that comes first is a member.
    fn set(&mut self) -> Option<&'a [u8]> {
        let first = 1 + usize::from(self.rest.starts_with(b"^"));
        let set = self.rest.split_off(..first + memchr::memchr(b']', self.rest.get(first..)?)?)?;
        self.eat(b"]").then_some(set)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arguments(family: Family, text: &str) -> Vec<(usize, char)> {
        let format = Format::parse(family, text.as_bytes()).unwrap();
        format.arguments().map(|(index, conversion)| (index, conversion.letter.into())).collect()
    }

    #[test]
    fn stars_take_arguments_in_printf_and_drop_them_in_scanf() {
        assert_eq!(arguments(Family::Print, "%*.*s %m %% %hhn"), [(2, 's'), (3, 'n')]);
        assert_eq!(arguments(Family::Scan, "%*d %ms %*[^%]%n"), [(0, 's'), (1, 'n')]);
        assert_eq!(arguments(Family::Print, "%3$*1$d %2$s %3$x"), [(2, 'd'), (1, 's'), (2, 'x')]);
    }

    #[test]
    fn text_stands_for_itself() {
        assert_eq!(Format::parse(Family::Print, b"100%% %-15ld.").unwrap().plain_bytes(), 6);
    }

    #[test]
    fn a_scan_set_holds_no_conversions() {
        let format = Format::parse(Family::Scan, b"%15[0-9%s]s %[^]a-c]").unwrap();
        let [digits, negated] = format.conversions().collect::<Vec<_>>()[..] else { panic!() };
        assert_eq!((digits.stored_bytes(), negated.stored_bytes()), (Some(16), None));
        assert_eq!(
            [b'5', b'%', b'-'].map(|byte| digits.scan_set()[byte as usize]),
            [true, true, false]
        );
        assert_eq!(
            [b']', b'b', b'd'].map(|byte| negated.scan_set()[byte as usize]),
            [false, false, true]
        );
    }

    #[test]
    fn a_target_has_the_size_that_its_conversion_says() {
        let format = Format::parse(Family::Scan, b"%hhd%ld%f%lf%c%3c%3ls%99ms%hn").unwrap();
        let sizes: Vec<u64> = format.conversions().filter_map(Conversion::stored_bytes).collect();
        assert_eq!(sizes, [1, 8, 4, 8, 1, 3, 16, 8, 2]);
    }

    #[test]
    fn a_malformed_conversion_is_quoted() {
        let malformed = |family, text| {
            let Malformed { text, found } = Format::parse(family, text).unwrap_err();
            (str::from_utf8(text).unwrap(), found.map(char::from))
        };
        assert_eq!(malformed(Family::Print, b"a %5y b"), ("%5y", Some('y')));
        assert_eq!(malformed(Family::Print, b"50%"), ("%", None));
        assert_eq!(malformed(Family::Scan, b"%5.2f!"), ("%5.2f", Some('.')));
        assert_eq!(malformed(Family::Scan, b"%[^]"), ("%[^]", None));
    }
}
