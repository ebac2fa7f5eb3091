//! Source text, and places in it.

mod map;
mod span;

pub use map::{Expansion, FileId, Location, SourceFile, SourceMap};
pub use span::Span;
