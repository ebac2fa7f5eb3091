//! Where lines and files end: at LF, CR LF or CR, and before the Ctrl-Z of DOS.

use bstr::ByteSlice;

/// The length of the line break at the start of `bytes`, or zero if there is none.
#[inline(always)]
pub(crate) fn break_len(bytes: &[u8]) -> usize {
    match bytes {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

/// Where each line of `bytes` starts.
pub(crate) fn starts(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| break_len(&bytes[at..]) == 1);
    std::iter::once(0).chain(ends.map(|at| at + 1))
}

/// `bytes` up to a Ctrl-Z that nothing follows but line breaks and more of its kind.
pub(crate) fn before_end_mark(bytes: &[u8]) -> &[u8] {
    const CTRL_Z: u8 = 0x1a;
    let tail = bytes.rfind_not_byteset([CTRL_Z, b'\r', b'\n']).map_or(0, |last| last + 1);
    bytes[tail..].find_byte(CTRL_Z).map_or(bytes, |at| &bytes[..tail + at])
}
