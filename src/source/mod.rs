//! Source files, and places in them.
//!
//! A file is kept as bytes, so that literals hold what their author saved. Spans count bytes.

mod decode;
mod file;
pub(crate) mod lines;
mod map;
mod span;
mod text;

pub use decode::{DecodeError, decode, encode};
pub(crate) use file::PresumedLine;
pub use file::SourceFile;
pub(crate) use map::Expansion;
pub use map::{FileId, Location, SourceMap};
pub use span::Span;
pub use text::to_text;
pub(crate) use text::{characters, first_character};
