//! Trigraphs, which ISO C replaces before all else up to C17 (5.2.1.1).

use memchr::memmem;

/// What stands before the character that replaces a trigraph. The lexer drops it as it does any
/// line splice, and every byte of the file keeps its offset.
pub(super) const FILLER: &[u8] = b"\\\n";

/// `source` with its trigraphs replaced, if it has any.
pub(super) fn replaced(source: &[u8]) -> Option<Vec<u8>> {
    let mut copy: Option<Vec<u8>> = None;
    let mut from = 0;
    while let Some(at) = memmem::find(&source[from..], b"??").map(|found| from + found) {
        let last = source.get(at + 2).and_then(|&it| memchr::memchr(it, b"=(/)'<!>-"));
        if let Some(position) = last {
            let copy = copy.get_or_insert_with(|| source.to_vec());
            copy[at..at + 2].copy_from_slice(FILLER);
            copy[at + 2] = b"#[\\]^{|}~"[position];
        }
        from = at + 1;
    }
    copy
}
