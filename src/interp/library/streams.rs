//! Buffers for the standard streams.

use std::io::{self, ErrorKind};

use super::scanf::Source;
use super::text::Text;
use crate::interp::Streams;
use crate::interp::fault::Result;

const BUFFER_SIZE: usize = 1 << 14;

/// A standard stream, by its file descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stream {
    Input,
    Output,
    Errors,
}

/// When standard output is passed on, in the order of `_IOFBF`, `_IOLBF` and `_IONBF`.
#[derive(Clone, Copy)]
pub(super) enum Buffering {
    Full,
    Lines,
    None,
}

pub(super) struct Buffers<'a> {
    streams: Streams<'a>,
    pub buffering: Buffering,
    output: Vec<u8>,
    /// The input that has been read ahead or pushed back, in reverse.
    input: Vec<u8>,
    /// Whether the last read filled the buffer, so that the next is unlikely to wait.
    was_filled: bool,
    pub is_at_end: bool,
    /// By each stream's descriptor.
    pub has_error: [bool; 3],
    is_closed: [bool; 3],
}

impl<'a> Buffers<'a> {
    pub fn new(streams: Streams<'a>, is_interactive: bool) -> Buffers<'a> {
        Buffers {
            streams,
            buffering: if is_interactive { Buffering::Lines } else { Buffering::Full },
            output: Vec::new(),
            input: Vec::new(),
            was_filled: false,
            is_at_end: false,
            has_error: [false; 3],
            is_closed: [false; 3],
        }
    }

    /// Gives whether the stream takes output.
    pub fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<bool> {
        let is_taken = match stream {
            Stream::Output if self.is_open(stream) => self.write_output(bytes).map(|()| true)?,
            Stream::Errors if self.is_open(stream) => {
                self.flush()?;
                self.streams.errors.write_all(bytes).is_ok()
            }
            _ => bytes.is_empty(),
        };
        self.has_error[stream as usize] |= !is_taken;
        Ok(is_taken)
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() < BUFFER_SIZE {
            self.output.extend_from_slice(bytes);
        } else {
            self.flush()?;
            self.streams.output.write_all(bytes)?;
        }
        let is_due = match self.buffering {
            Buffering::Full => false,
            Buffering::Lines => bytes.contains(&b'\n'),
            Buffering::None => true,
        };
        if is_due || self.output.len() >= BUFFER_SIZE { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.streams.output.write_all(&self.output)?;
        self.output.clear();
        self.streams.output.flush()
    }

    pub fn is_open(&self, stream: Stream) -> bool {
        !self.is_closed[stream as usize]
    }

    /// Gives whether the stream was open.
    pub fn close(&mut self, stream: Stream) -> io::Result<bool> {
        self.flush()?;
        Ok(!std::mem::replace(&mut self.is_closed[stream as usize], true))
    }

    /// Gives whether there was room.
    pub fn push_back(&mut self, byte: u8) -> bool {
        let has_room = self.input.len() < 2 * BUFFER_SIZE;
        if has_room {
            self.input.push(byte);
            self.is_at_end = false;
        }
        has_room
    }

    /// Reads `most` bytes, or up to and including `last`.
    pub fn take(&mut self, most: u64, last: Option<u8>) -> Result<Text> {
        let mut text = Text::default();
        while (text.len() as u64) < most
            && (last.is_none() || text.last().copied() != last)
            && self.peek().is_some()
        {
            self.take_buffered(&mut text, most, last)?;
        }
        Ok(text)
    }

    /// Reads up to `most` bytes, but does not wait for more once it has some.
    pub fn take_ready(&mut self, most: u64) -> Result<Text> {
        let (mut text, was_at_end) = (Text::default(), std::mem::take(&mut self.is_at_end));
        while (text.len() as u64) < most
            && (text.is_empty() || self.was_filled)
            && self.peek().is_some()
        {
            self.take_buffered(&mut text, most, None)?;
        }
        // The descriptor knows nothing of the stream's indicator.
        self.is_at_end = was_at_end;
        Ok(text)
    }

    fn take_buffered(&mut self, text: &mut Text, most: u64, last: Option<u8>) -> Result<()> {
        let start = self.input.len().saturating_sub(most as usize - text.len());
        let found = last.and_then(|last| memchr::memrchr(last, &self.input[start..]));
        text.extend(self.input.drain(start + found.unwrap_or(0)..).rev())
    }

    #[cold]
    fn refill(&mut self) {
        // A prompt must show before the wait. Output that fails stays, and fails again later.
        _ = self.flush();
        self.input.resize(BUFFER_SIZE, 0);
        let count = loop {
            match self.streams.input.read(&mut self.input) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                other => break other,
            }
        };
        self.has_error[Stream::Input as usize] |= count.is_err();
        self.is_at_end = matches!(count, Ok(0));
        self.was_filled = matches!(count, Ok(BUFFER_SIZE));
        self.input.truncate(count.unwrap_or(0));
        self.input.reverse();
    }
}

impl Source for Buffers<'_> {
    fn peek(&mut self) -> Option<u8> {
        if self.input.is_empty() && !self.is_at_end {
            self.refill();
        }
        self.input.last().copied()
    }

    fn advance(&mut self) {
        self.input.pop();
    }
}
