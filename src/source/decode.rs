//! From the bytes of a file, however it was saved, to UTF-8 text with `\n` line ends, and back.

use crate::limits;

const CTRL_Z: char = '\x1a';
const BYTE_ORDER_MARK: char = '\u{feff}';
const LINE_ENDS: [&str; 3] = ["\n", "\r\n", "\r"];

/// What Windows-1252 has at 0x80 to 0x9f. From there on it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Why bytes are not source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// They hold zeros, or many control characters.
    #[error("it is a binary file, not source text")]
    Binary,
    /// There are more than one file may have.
    #[error("it is larger than the limit of {} MiB", limits::FILE_SIZE >> 20)]
    TooLarge,
}

/// The text of a file, and how it was saved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The text, with `\n` line ends and no byte-order mark.
    pub text: String,
    /// What it takes to write such text back.
    pub form: SavedForm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Encoding {
    /// UTF-8, but for the bytes from 0x80 on whose bits are set, which stand as in Windows-1252.
    Bytes {
        single_bytes: u128,
    },
    Utf16 {
        is_big_endian: bool,
    },
}

/// A file's encoding and line ends.
#[derive(Clone, Debug)]
pub struct SavedForm {
    encoding: Encoding,
    has_byte_order_mark: bool,
    /// How each line ends, as an index of [`LINE_ENDS`]; empty if all end in `\n`.
    line_ends: Vec<u8>,
    /// The Ctrl-Z at the end, and what follows it.
    trailer: String,
}

/// Decodes a source file.
pub fn decode(bytes: Vec<u8>) -> Result<Decoded, DecodeError> {
    if bytes.len() > limits::FILE_SIZE {
        return Err(DecodeError::TooLarge);
    }
    let (mut text, encoding) = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => from_utf16(&bytes, false),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => from_utf16(&bytes, true),
        _ if is_binary(&bytes) => return Err(DecodeError::Binary),
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, Encoding::Bytes { single_bytes: 0 }),
            Err(error) => from_mixed_bytes(error.as_bytes()),
        },
    };
    if matches!(encoding, Encoding::Utf16 { .. }) && is_binary(text.as_bytes()) {
        return Err(DecodeError::Binary);
    }
    let has_byte_order_mark = text.starts_with(BYTE_ORDER_MARK);
    if has_byte_order_mark {
        text.remove(0);
    }
    let kept = text.trim_end_matches([CTRL_Z, '\r', '\n']).len();
    let trailer = text[kept..].find(CTRL_Z).map(|at| text.split_off(kept + at)).unwrap_or_default();
    let (text, line_ends) = normalize_line_ends(text);
    Ok(Decoded { text, form: SavedForm { encoding, has_byte_order_mark, line_ends, trailer } })
}

fn is_binary(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(4096)];
    let controls = sample.iter().filter(|&&byte| matches!(byte, 1..=8 | 14..=25 | 28..=31)).count();
    memchr::memchr(0, bytes).is_some() || controls > 4 + sample.len() / 32
}

fn from_utf16(bytes: &[u8], is_big_endian: bool) -> (String, Encoding) {
    let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    (String::from_utf16_lossy(&units), Encoding::Utf16 { is_big_endian })
}

/// The character that a byte from 0x80 on stands for where it is not UTF-8.
fn single_byte_character(byte: u8) -> char {
    WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or(byte.into())
}

fn from_mixed_bytes(bytes: &[u8]) -> (String, Encoding) {
    let mut text = String::with_capacity(bytes.len());
    let mut single_bytes = 0;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for &byte in chunk.invalid() {
            text.push(single_byte_character(byte));
            single_bytes |= 1 << (byte - 0x80);
        }
    }
    (text, Encoding::Bytes { single_bytes })
}

fn normalize_line_ends(text: String) -> (String, Vec<u8>) {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return (text, Vec::new());
    }
    let (mut normal, mut line_ends) = (String::with_capacity(text.len()), Vec::new());
    let mut rest = text.as_str();
    while let Some(at) = memchr::memchr2(b'\r', b'\n', rest.as_bytes()) {
        let end = LINE_ENDS.iter().position(|end| rest[at..].starts_with(end)).unwrap_or(0);
        normal.extend([&rest[..at], "\n"]);
        line_ends.push(end as u8);
        rest = &rest[at + LINE_ENDS[end].len()..];
    }
    (normal + rest, line_ends)
}

impl SavedForm {
    /// The bytes of `text`, saved as the decoded file was.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mut saved = String::from_iter(self.has_byte_order_mark.then_some(BYTE_ORDER_MARK));
        for (index, line) in text.split_inclusive('\n').enumerate() {
            let end = self.line_ends.get(index).or(self.line_ends.last());
            match line.strip_suffix('\n').zip(end) {
                Some((line, &end)) => saved.extend([line, LINE_ENDS[usize::from(end)]]),
                None => saved.push_str(line),
            }
        }
        saved.push_str(&self.trailer);
        match self.encoding {
            Encoding::Utf16 { is_big_endian } => {
                let bytes = if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                saved.encode_utf16().flat_map(bytes).collect()
            }
            Encoding::Bytes { single_bytes } => to_mixed_bytes(&saved, single_bytes),
        }
    }
}

fn to_mixed_bytes(text: &str, single_bytes: u128) -> Vec<u8> {
    let singles = (0x80..=0xff).filter(|byte| single_bytes >> (byte - 0x80) & 1 == 1);
    let singles: Vec<(char, u8)> =
        singles.map(|byte| (single_byte_character(byte), byte)).collect();
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match singles.iter().find(|single| single.0 == character) {
            Some(&(_, byte)) => bytes.push(byte),
            None => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_saved_form_gives_one_text_and_comes_back() {
        let text = "a // é’\nb\n";
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let forms: [Vec<u8>; 9] = [
            text.into(),
            format!("\u{feff}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            "a // é’\r\nb\n\x1a".into(),
            b"a // \xe9\x92\nb\n".into(),
            b"a // \xc3\xa9\x92\nb\n".into(),
            utf16("\u{feff}a // é’\r\nb\r\n", u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
        ];
        for bytes in forms {
            let decoded = decode(bytes.clone()).unwrap();
            assert_eq!(decoded.text, text);
            assert_eq!(decoded.form.encode(text), bytes);
        }
    }

    #[test]
    fn binary_files_are_refused() {
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0".into()).unwrap_err(), DecodeError::Binary);
        assert_eq!(decode((1..=255).collect()).unwrap_err(), DecodeError::Binary);
    }
}
