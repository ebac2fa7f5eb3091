//! The text that one library call formats or reads, which a few bytes of a program can make
//! as long as they like.

use std::ops::Deref;

use crate::interp::fault::{FaultKind, Result, Stop};
use crate::limits;

/// Bytes that stay within [`limits::RUN_TEXT`] and what the system has.
#[derive(Default)]
pub(super) struct Text(Vec<u8>);

impl Text {
    pub fn of(bytes: &[u8]) -> Result<Text> {
        let mut text = Text::default();
        text.append(bytes).map(|()| text)
    }

    #[inline]
    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.make_room(bytes.len()).map(|()| self.0.extend_from_slice(bytes))
    }

    #[inline]
    pub fn extend(&mut self, bytes: impl ExactSizeIterator<Item = u8>) -> Result<()> {
        self.make_room(bytes.len()).map(|()| self.0.extend(bytes))
    }

    #[inline]
    pub fn repeat(&mut self, byte: u8, count: usize) -> Result<()> {
        self.make_room(count).map(|()| self.0.resize(self.0.len() + count, byte))
    }

    #[inline]
    fn make_room(&mut self, more: usize) -> Result<()> {
        if more <= self.0.capacity() - self.0.len() { Ok(()) } else { self.grow(more) }
    }

    fn grow(&mut self, more: usize) -> Result<()> {
        let (length, most) = (self.0.len(), limits::RUN_TEXT as usize);
        if more > most - length {
            return Err(too_long());
        }
        let capacity = (2 * length + more + 128).min(most);
        self.0.try_reserve_exact(capacity - length).map_err(|_| too_long())
    }
}

impl Deref for Text {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

fn too_long() -> Box<Stop> {
    FaultKind::OutOfMemory.stop(format!(
        "this call formats or reads more text than fits in {} MiB and what the system has",
        limits::RUN_TEXT >> 20
    ))
}
