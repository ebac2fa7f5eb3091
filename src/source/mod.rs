//! Source text, and places in it.

mod decode;
mod map;
mod span;

pub use decode::{DecodeError, Decoded, SavedForm, decode};
pub(crate) use map::{Expansion, PresumedLine};
pub use map::{FileId, Location, SourceFile, SourceMap};
pub use span::Span;
