//! From a file as it was saved to the bytes that the lexer reads, and back.

use std::io::Read;

use bstr::ByteSlice;
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::limits;

/// Why bytes are not source text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// They hold a zero.
    #[error("it is a binary file, or UTF-16 without a byte-order mark")]
    Binary,
    /// There are more than one file may have.
    #[error("it is larger than the limit of {} MiB", limits::FILE_SIZE >> 20)]
    TooLarge,
}

/// The source in a `saved` file: its own bytes, unless a byte-order mark says that it is UTF-16,
/// which becomes UTF-8. The mark is dropped.
pub fn decode(saved: &[u8]) -> Result<Vec<u8>, DecodeError> {
    if saved.len() > limits::FILE_SIZE {
        return Err(DecodeError::TooLarge);
    }
    let mut source = Vec::with_capacity(saved.len());
    let mut reader =
        DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(saved);
    reader.read_to_end(&mut source).map_err(|_| DecodeError::Binary)?;
    if source.find_byte(0).is_some() { Err(DecodeError::Binary) } else { Ok(source) }
}

/// `source` as a file with the byte-order mark of `saved`, if that has one.
pub fn encode(source: &[u8], saved: &[u8]) -> Vec<u8> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        [0xfeff].into_iter().chain(source.to_str_lossy().encode_utf16()).flat_map(bytes).collect()
    };
    match saved {
        [0xff, 0xfe, ..] => utf16(u16::to_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::to_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => [&saved[..3], source].concat(),
        _ => source.to_vec(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_mark_changes_bytes() {
        let forms: [(&[u8], &[u8]); 5] = [
            (b"\xe9\r\n\xc3\xa9\r\x1a", b"\xe9\r\n\xc3\xa9\r\x1a"),
            (b"\xef\xbb\xbfa\xe9", b"a\xe9"),
            (b"\xff\xfe\xe9\0\r\0", b"\xc3\xa9\r"),
            (b"\xfe\xff\0\xe9\0\r", b"\xc3\xa9\r"),
            (b"\xff\xfe", b""),
        ];
        for (saved, source) in forms {
            assert_eq!(decode(saved).unwrap(), source);
            assert_eq!(encode(source, saved), saved);
        }
    }

    #[test]
    fn zeros_are_refused() {
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0"), Err(DecodeError::Binary));
        assert_eq!(decode(b"i\0n\0t\0"), Err(DecodeError::Binary));
    }
}
