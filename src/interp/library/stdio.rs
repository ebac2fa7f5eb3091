//! `stdio.h` on the standard streams, and `read` and `write` on their descriptors.

use super::printf::{Operands, format};
use super::scanf::{Source, scan};
use super::streams::Stream;
use super::{Args, FAILED, Table, string, terminated};
use crate::interp::fault::{FaultKind, Result};
use crate::interp::machine::Machine;
use crate::ir::Type;
use crate::limits;

const STREAMS: [Stream; 3] = [Stream::Input, Stream::Output, Stream::Errors];

pub(super) const FUNCTIONS: Table = &[
    ("printf", |m, args| print(m, Stream::Output, Operands::after(args, 0))),
    ("vprintf", |m, args| print(m, Stream::Output, Operands::listed(args, 0)?)),
    ("fprintf", |m, args| print(m, m.stream(args, 0)?, Operands::after(args, 1))),
    ("vfprintf", |m, args| print(m, m.stream(args, 0)?, Operands::listed(args, 1)?)),
    ("dprintf", |m, args| print(m, descriptor(args)?, Operands::after(args, 1))),
    ("sprintf", |m, args| print_to(m, args, u64::MAX, Operands::after(args, 1))),
    ("vsprintf", |m, args| print_to(m, args, u64::MAX, Operands::listed(args, 1)?)),
    ("snprintf", |m, args| print_to(m, args, args.word(1)?, Operands::after(args, 2))),
    ("vsnprintf", |m, args| print_to(m, args, args.word(1)?, Operands::listed(args, 2)?)),
    ("scanf", |m, args| scan(m, None, Operands::after(args, 0))),
    ("vscanf", |m, args| scan(m, None, Operands::listed(args, 0)?)),
    ("fscanf", |m, args| scan_stream(m, args, Operands::after(args, 1))),
    ("vfscanf", |m, args| scan_stream(m, args, Operands::listed(args, 1)?)),
    ("sscanf", |m, args| scan(m, Some(args.word(0)?), Operands::after(args, 1))),
    ("vsscanf", |m, args| scan(m, Some(args.word(0)?), Operands::listed(args, 1)?)),
    ("putchar putchar_unlocked", |m, args| put_byte(m, Stream::Output, args)),
    ("putc fputc putc_unlocked", |m, args| put_byte(m, m.stream(args, 1)?, args)),
    ("puts", |m, args| {
        let line = [m.text(args, 0)?, b"\n"].concat();
        m.put(Stream::Output, &line, line.len() as u128)
    }),
    ("fputs", |m, args| {
        let text = m.text(args, 0)?.to_vec();
        m.put(m.stream(args, 1)?, &text, 1)
    }),
    ("fwrite", |m, args| {
        let (size, count) = (args.word(1)?, args.word(2)?);
        let bytes = m.memory.read(args.word(0)?, size.saturating_mul(count))?.to_vec();
        let is_written = m.library.streams.write(m.stream(args, 3)?, &bytes)?;
        Ok(if is_written && size > 0 { count.into() } else { 0 })
    }),
    ("write", |m, args| {
        let bytes = m.memory.read(args.word(1)?, args.word(2)?)?.to_vec();
        m.put(descriptor(args)?, &bytes, bytes.len() as u128)
    }),
    ("perror", |m, args| {
        let errno = m.errno_address()?;
        let reason = string::error_text(m.memory.load(errno, Type::I32)?.bits as i32);
        let topic = if args.word(0)? == 0 { &[] } else { m.text(args, 0)? };
        let line =
            [topic, if topic.is_empty() { b"" } else { b": " }, reason.as_bytes(), b"\n"].concat();
        m.put(Stream::Errors, &line, 0)
    }),
    ("getchar getchar_unlocked", |m, _| Ok(m.library.streams.next().map_or(FAILED, u128::from))),
    ("getc fgetc getc_unlocked", |m, args| {
        Ok(m.take(m.stream(args, 0)?, 1, None).first().map_or(FAILED, |&byte| byte.into()))
    }),
    ("ungetc", |m, args| {
        if args.int(0)? == -1 || m.stream(args, 1)? != Stream::Input {
            return Ok(FAILED);
        }
        let byte = args.int(0)? as u8;
        Ok(if m.library.streams.push_back(byte) { byte.into() } else { FAILED })
    }),
    ("fgets", |m, args| {
        let Ok(most) = u64::try_from(i64::from(args.int(1)?) - 1) else { return Ok(0) };
        let line = m.take(m.stream(args, 2)?, most, Some(b'\n'));
        if line.is_empty() && most > 0 {
            return Ok(0);
        }
        m.memory.write(args.word(0)?, &terminated(&line))?;
        Ok(args.word(0)?.into())
    }),
    ("gets", |m, args| {
        let line = m.take(Stream::Input, u64::MAX, Some(b'\n'));
        if line.is_empty() {
            return Ok(0);
        }
        m.memory.write(args.word(0)?, &terminated(line.strip_suffix(b"\n").unwrap_or(&line)))?;
        Ok(args.word(0)?.into())
    }),
    ("getline", get_line),
    ("fread", |m, args| {
        let size = args.word(1)?;
        let bytes = m.take(m.stream(args, 3)?, size.saturating_mul(args.word(2)?), None);
        m.memory.write(args.word(0)?, &bytes)?;
        Ok((bytes.len() as u64).checked_div(size).unwrap_or(0).into())
    }),
    ("read", |m, args| {
        if args.int(0)? != 0 {
            return Ok(FAILED);
        }
        let line_end = m.options.is_interactive.then_some(b'\n');
        let bytes = m.take(Stream::Input, args.word(2)?, line_end);
        m.memory.write(args.word(1)?, &bytes)?;
        Ok(bytes.len() as u128)
    }),
    ("fflush fclose", |m, _| Ok(m.library.flush().map(|()| 0)?)),
    ("feof", |m, args| Ok((m.is_input(args)? && m.library.streams.is_at_end).into())),
    ("ferror", |m, args| Ok((m.is_input(args)? && m.library.streams.has_read_error).into())),
    ("clearerr", |m, args| {
        if m.is_input(args)? {
            (m.library.streams.is_at_end, m.library.streams.has_read_error) = (false, false);
        }
        Ok(0)
    }),
    ("fileno", |m, args| Ok(m.stream(args, 0)? as u128)),
    // Buffering only decides when output shows.
    ("setbuf setvbuf", |m, args| m.stream(args, 0).map(|_| 0)),
];

impl Machine<'_> {
    fn stream(&self, args: Args<'_>, index: usize) -> Result<Stream> {
        let file = args.word(index)?;
        STREAMS.get(file.wrapping_sub(self.library.files) as usize).copied().ok_or_else(|| {
            match file {
                0 => FaultKind::NullPointer.stop("this call's stream is a null pointer"),
                _ => FaultKind::InvalidPointer
                    .stop("this call's stream is none of the standard ones"),
            }
        })
    }

    fn is_input(&self, args: Args<'_>) -> Result<bool> {
        Ok(self.stream(args, 0)? == Stream::Input)
    }

    /// Writes `bytes`, and gives `result` unless that fails.
    pub(super) fn put(&mut self, stream: Stream, bytes: &[u8], result: u128) -> Result<u128> {
        Ok(if self.library.streams.write(stream, bytes)? { result } else { FAILED })
    }

    /// Reads `most` bytes, or up to and including `last`.
    fn take(&mut self, stream: Stream, most: u64, last: Option<u8>) -> Vec<u8> {
        let mut bytes = Vec::new();
        while stream == Stream::Input
            && (bytes.len() as u64) < most.min(limits::RUN_TEXT)
            && (last.is_none() || bytes.last().copied() != last)
            && let Some(byte) = self.library.streams.next()
        {
            bytes.push(byte);
        }
        bytes
    }
}

/// The stream whose descriptor is the first argument. An unknown one takes no output either.
fn descriptor(args: Args<'_>) -> Result<Stream> {
    Ok(STREAMS.get(args.word(0)? as usize).copied().unwrap_or(Stream::Input))
}

fn put_byte(m: &mut Machine<'_>, stream: Stream, args: Args<'_>) -> Result<u128> {
    let byte = args.int(0)? as u8;
    m.put(stream, &[byte], byte.into())
}

fn print(m: &mut Machine<'_>, stream: Stream, operands: Operands<'_>) -> Result<u128> {
    let text = format(m, operands)?;
    m.put(stream, &text, text.len() as u128)
}

fn print_to(
    m: &mut Machine<'_>,
    args: Args<'_>,
    room: u64,
    operands: Operands<'_>,
) -> Result<u128> {
    let text = format(m, operands)?;
    if let Some(most) = room.checked_sub(1) {
        m.memory.write(args.word(0)?, &terminated(&text[..text.len().min(most as usize)]))?;
    }
    Ok(text.len() as u128)
}

fn scan_stream(m: &mut Machine<'_>, args: Args<'_>, operands: Operands<'_>) -> Result<u128> {
    if m.is_input(args)? { scan(m, None, operands) } else { Ok(FAILED) }
}

fn get_line(m: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    let (buffer_at, room_at) = (args.word(0)?, args.word(1)?);
    let line = m.take(m.stream(args, 2)?, u64::MAX, Some(b'\n'));
    let (mut buffer, needed) = (m.load_word(buffer_at)?, line.len() as u64 + 1);
    if buffer == 0 || m.load_word(room_at)? < needed {
        buffer = m.reallocate(buffer, needed)?;
        m.memory.write(buffer_at, &buffer.to_le_bytes())?;
        m.memory.write(room_at, &needed.to_le_bytes())?;
    }
    if line.is_empty() {
        return Ok(FAILED);
    }
    m.memory.write(buffer, &terminated(&line))?;
    Ok(line.len() as u128)
}
