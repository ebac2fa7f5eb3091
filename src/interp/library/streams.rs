//! Buffers for the standard streams.

use std::io::{self, ErrorKind};

use super::scanf::Source;
use crate::interp::Streams;

const BUFFER_SIZE: usize = 1 << 14;

/// A standard stream, by its file descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stream {
    Input,
    Output,
    Errors,
}

pub(super) struct Buffers<'a> {
    streams: Streams<'a>,
    is_interactive: bool,
    output: Vec<u8>,
    /// The input that has been read ahead or pushed back, in reverse.
    input: Vec<u8>,
    pub is_at_end: bool,
    pub has_read_error: bool,
}

impl<'a> Buffers<'a> {
    pub fn new(streams: Streams<'a>, is_interactive: bool) -> Buffers<'a> {
        let (output, input) = Default::default();
        Buffers { streams, is_interactive, output, input, is_at_end: false, has_read_error: false }
    }

    /// Gives whether the stream takes output.
    pub fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<bool> {
        match stream {
            Stream::Input => return Ok(false),
            Stream::Output => {
                self.output.extend_from_slice(bytes);
                if self.output.len() >= BUFFER_SIZE || self.is_interactive && bytes.contains(&b'\n')
                {
                    self.flush()?;
                }
            }
            Stream::Errors => {
                self.flush()?;
                return Ok(self.streams.errors.write_all(bytes).is_ok());
            }
        }
        Ok(true)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.streams.output.write_all(&self.output)?;
        self.output.clear();
        self.streams.output.flush()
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
        self.has_read_error |= count.is_err();
        self.is_at_end = matches!(count, Ok(0));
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
