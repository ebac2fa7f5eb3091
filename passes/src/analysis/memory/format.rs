//! The parts of a format like `printf`'s.

/// What takes one further argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Conversion {
    /// Its letter, with `*` for a width or precision and `S` for a string that a precision limits.
    pub letter: u8,
    /// The width that it states; else 0.
    pub width: i64,
    /// Whether it has no flag and no precision.
    pub is_plain: bool,
}

/// A format, taken apart.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Format {
    /// How many of its bytes are written as they are.
    pub plain_bytes: usize,
    pub conversions: Vec<Conversion>,
}

impl Format {
    /// Gives `None` for a format that numbers its arguments, stops inside a conversion, or has a
    /// `%m`, which takes an argument in `scanf` and none in `printf`.
    pub(crate) fn parse(text: &[u8]) -> Option<Format> {
        let mut format = Format::default();
        let mut bytes = text.iter();
        while let Some(&byte) = bytes.next() {
            if byte != b'%' {
                format.plain_bytes += 1;
                continue;
            }
            let (mut width, mut has_precision, mut has_flag) = (0_i32, false, false);
            let letter = loop {
                match *bytes.next()? {
                    b'$' | b'm' => return None,
                    b'*' => {
                        format.conversions.push(Conversion {
                            letter: b'*',
                            width: 0,
                            is_plain: false,
                        });
                    }
                    b'.' => has_precision = true,
                    digit @ b'0'..=b'9' if !has_precision => {
                        width = width.saturating_mul(10).saturating_add((digit - b'0').into());
                    }
                    b'l' | b'L' | b'j' | b'z' | b't' | b'q' => {}
                    b'h' | b'I' => has_flag = true,
                    b's' if has_precision => break b'S',
                    letter if letter == b'%' || letter.is_ascii_alphabetic() => break letter,
                    _ => has_flag = true,
                }
            };
            let is_plain = !has_flag && !has_precision;
            match letter {
                b'%' => format.plain_bytes += 1,
                _ => format.conversions.push(Conversion { letter, width: width.into(), is_plain }),
            }
        }
        Some(format)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_gives_one_conversion_for_each_argument() {
        let format = Format::parse(b"100%% %-15ld %s %*.*s%hhn").unwrap();
        let letters: Vec<u8> = format.conversions.iter().map(|it| it.letter).collect();
        assert_eq!((&letters[..], format.plain_bytes), (&b"ds**Sn"[..], 7));
        assert_eq!(format.conversions[0], Conversion { letter: b'd', width: 15, is_plain: false });
        assert_eq!(Format::parse(b"%2$s"), None);
        assert_eq!(Format::parse(b"%l"), None);
    }
}
