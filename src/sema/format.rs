//! The formats of the built-in `printf` and `scanf`, whose numbers are all wide.

use std::ops::Range;

/// A stretch of a format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FormatPiece {
    /// Bytes that stand for themselves; `%%` gives its second byte.
    Text(Range<usize>),
    Conversion(FormatConversion),
}

/// One `%…` of a format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FormatConversion {
    /// All of it, from the `%` on.
    pub whole: Range<usize>,
    /// The flags, width and precision. Any length modifier after them means nothing.
    pub options: Range<usize>,
    /// The final letter.
    pub letter: u8,
    pub class: FormatClass,
    /// How many `*`s the options hold. For `printf` each takes a C `int` before the value; for
    /// `scanf` one means that there is no target.
    pub stars: usize,
}

/// What a conversion writes or reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FormatClass {
    /// A 128-bit integer.
    Integer,
    /// An 80-bit float.
    Float,
    /// A `char`.
    Char,
    /// The `char`s at a pointer.
    String,
}

/// Splits `format`, which has no terminator, into pieces, or gives its first bad conversion.
pub(crate) fn parse_format(format: &[u8]) -> Result<Vec<FormatPiece>, Range<usize>> {
    let skip = |from: usize, set: &[u8]| {
        from + format[from..].iter().take_while(|byte| set.contains(byte)).count()
    };
    let amount = |from: usize| match format.get(from) {
        Some(b'*') => skip(from + 1, b"0123456789"),
        _ => skip(from, b"0123456789"),
    };
    let mut pieces = Vec::new();
    let mut at = 0;
    while at < format.len() {
        let percent = memchr::memchr(b'%', &format[at..]).map_or(format.len(), |gap| at + gap);
        if percent > at {
            pieces.push(FormatPiece::Text(at..percent));
            at = percent;
            continue;
        }
        let mut options_end = amount(skip(at + 1, b"-+ #0"));
        if format.get(options_end) == Some(&b'.') {
            options_end = amount(options_end + 1);
        }
        let last = skip(options_end, b"lL");
        let (whole, options) = (at..format.len().min(last + 1), at + 1..options_end);
        at = whole.end;
        let class = match format.get(last) {
            Some(b'%') if whole.len() == 2 => {
                pieces.push(FormatPiece::Text(last..at));
                continue;
            }
            Some(b'd' | b'i' | b'u' | b'x' | b'X' | b'o') => FormatClass::Integer,
            Some(b'f' | b'F' | b'e' | b'E' | b'g' | b'G') => FormatClass::Float,
            Some(b'c') => FormatClass::Char,
            Some(b's') => FormatClass::String,
            _ => return Err(whole),
        };
        let stars = format[options.clone()].iter().filter(|&&byte| byte == b'*').count();
        let letter = format[last];
        pieces.push(FormatPiece::Conversion(FormatConversion {
            whole,
            options,
            letter,
            class,
            stars,
        }));
    }
    Ok(pieces)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_text_from_conversions() {
        let class = FormatClass::Float;
        let float = FormatConversion { whole: 1..8, options: 2..6, letter: b'f', class, stars: 1 };
        let pieces =
            [FormatPiece::Text(0..1), FormatPiece::Conversion(float), FormatPiece::Text(9..10)];
        assert_eq!(parse_format(b"x%-8.*Lf%%").unwrap(), pieces);
    }

    #[test]
    fn points_at_a_bad_conversion() {
        assert_eq!(parse_format(b"a %5q b"), Err(2..5));
        assert_eq!(parse_format(b"50%"), Err(2..3));
    }
}
