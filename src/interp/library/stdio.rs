//! `stdio.h` on the standard streams, and `read` and `write` on their descriptors.

use super::format::Operands;
use super::printf::format;
use super::scanf::{Source, scan};
use super::streams::{Buffering, Stream};
use super::text::Text;
use super::{Args, EBADF, EINVAL, FAILED, Table};
use crate::interp::fault::{FaultKind, Result};
use crate::interp::machine::Machine;

/// The bytes that `getline` allocates at first.
const FIRST_LINE_ROOM: u64 = 120;

const STREAMS: [Stream; 3] = [Stream::Input, Stream::Output, Stream::Errors];

pub(super) const FUNCTIONS: Table = &[
    ("printf", |m, args| print(m, Stream::Output, Operands::after(args, 0))),
    ("vprintf", |m, args| print(m, Stream::Output, Operands::listed(args, 0)?)),
    ("fprintf", |m, args| print(m, m.stream(args, 0)?, Operands::after(args, 1))),
    ("vfprintf", |m, args| print(m, m.stream(args, 0)?, Operands::listed(args, 1)?)),
    ("dprintf", |m, args| {
        let Some(stream) = descriptor(args)? else { return m.fail(EBADF) };
        let result = print(m, stream, Operands::after(args, 1))?;
        Ok(m.library.flush().map(|()| result)?)
    }),
    ("sprintf", |m, args| print_to(m, args, u64::MAX, Operands::after(args, 1))),
    ("vsprintf", |m, args| print_to(m, args, u64::MAX, Operands::listed(args, 1)?)),
    ("snprintf", |m, args| print_to(m, args, args.word(1)?, Operands::after(args, 2))),
    ("vsnprintf", |m, args| print_to(m, args, args.word(1)?, Operands::listed(args, 2)?)),
    ("scanf", |m, args| scan_stream(m, Stream::Input, Operands::after(args, 0))),
    ("vscanf", |m, args| scan_stream(m, Stream::Input, Operands::listed(args, 0)?)),
    ("fscanf", |m, args| scan_stream(m, m.stream(args, 0)?, Operands::after(args, 1))),
    ("vfscanf", |m, args| scan_stream(m, m.stream(args, 0)?, Operands::listed(args, 1)?)),
    ("sscanf", |m, args| scan(m, Some(args.word(0)?), Operands::after(args, 1))),
    ("vsscanf", |m, args| scan(m, Some(args.word(0)?), Operands::listed(args, 1)?)),
    ("putchar putchar_unlocked", |m, args| put_byte(m, Stream::Output, args)),
    ("putc fputc putc_unlocked", |m, args| put_byte(m, m.stream(args, 1)?, args)),
    ("puts", |m, args| {
        let text = m.memory.string(args.word(0)?)?;
        m.library.streams.write(Stream::Output, text)?;
        m.put(Stream::Output, b"\n", text.len() as u128 + 1)
    }),
    ("fputs", |m, args| {
        let (text, stream) = (m.memory.string(args.word(0)?)?, m.stream(args, 1)?);
        if m.library.streams.write(stream, text)? { Ok(1) } else { m.fail(EBADF) }
    }),
    ("fwrite", |m, args| {
        let (size, count, stream) = (args.word(1)?, args.word(2)?, m.stream(args, 3)?);
        let bytes = m.memory.read(args.word(0)?, size.saturating_mul(count))?;
        if !m.library.streams.write(stream, bytes)? {
            return m.set_errno(EBADF).map(|()| 0);
        }
        Ok(if size > 0 { count.into() } else { 0 })
    }),
    ("write", |m, args| {
        let Some(stream) = descriptor(args)? else { return m.fail(EBADF) };
        let bytes = m.memory.read(args.word(1)?, args.word(2)?)?;
        let is_written = m.library.streams.write(stream, bytes)?;
        m.library.flush()?;
        if is_written { Ok(bytes.len() as u128) } else { m.fail(EBADF) }
    }),
    ("perror", |m, args| {
        let mut line = Text::of(if args.word(0)? == 0 { &[] } else { m.text(args, 0)? })?;
        let colon: &[u8] = if line.is_empty() { b"" } else { b": " };
        line.append(&[colon, &m.error_reason()?, b"\n"].concat())?;
        m.put(Stream::Errors, &line, 0)
    }),
    ("getchar getchar_unlocked", |m, _| get_byte(m, Stream::Input)),
    ("getc fgetc getc_unlocked", |m, args| get_byte(m, m.stream(args, 0)?)),
    ("ungetc", |m, args| {
        if args.int(0)? == -1 || m.stream(args, 1)? != Stream::Input {
            return Ok(FAILED);
        }
        let byte = args.int(0)? as u8;
        Ok(if m.library.streams.push_back(byte) { byte.into() } else { FAILED })
    }),
    ("fgets", |m, args| {
        let Ok(most) = u64::try_from(i64::from(args.int(1)?) - 1) else { return Ok(0) };
        let line = m.take(m.stream(args, 2)?, most, Some(b'\n'))?;
        if line.is_empty() && most > 0 {
            return Ok(0);
        }
        m.memory.write_string(args.word(0)?, &line)?;
        Ok(args.word(0)?.into())
    }),
    ("gets", |m, args| {
        let line = m.take(Stream::Input, u64::MAX, Some(b'\n'))?;
        if line.is_empty() {
            return Ok(0);
        }
        m.memory.write_string(args.word(0)?, line.strip_suffix(b"\n").unwrap_or(&line))?;
        Ok(args.word(0)?.into())
    }),
    ("getline", get_line),
    ("fread", |m, args| {
        let size = args.word(1)?;
        let bytes = m.take(m.stream(args, 3)?, size.saturating_mul(args.word(2)?), None)?;
        m.memory.write(args.word(0)?, &bytes)?;
        Ok((bytes.len() as u64).checked_div(size).unwrap_or(0).into())
    }),
    ("read", |m, args| {
        if args.int(0)? != 0 || !m.library.streams.is_open(Stream::Input) {
            return m.fail(EBADF);
        }
        let bytes = m.library.streams.take_ready(args.word(2)?)?;
        m.memory.write(args.word(1)?, &bytes)?;
        Ok(bytes.len() as u128)
    }),
    ("fflush", |m, args| {
        if args.word(0)? != 0 {
            m.stream(args, 0)?;
        }
        Ok(m.library.flush().map(|()| 0)?)
    }),
    ("fclose", |m, args| {
        let stream = m.stream(args, 0)?;
        if m.library.streams.close(stream)? { Ok(0) } else { m.fail(EBADF) }
    }),
    ("feof", |m, args| {
        Ok((m.stream(args, 0)? == Stream::Input && m.library.streams.is_at_end).into())
    }),
    ("ferror", |m, args| Ok(m.library.streams.has_error[m.stream(args, 0)? as usize].into())),
    ("clearerr", |m, args| {
        let stream = m.stream(args, 0)?;
        m.library.streams.has_error[stream as usize] = false;
        m.library.streams.is_at_end &= stream != Stream::Input;
        Ok(0)
    }),
    ("fileno", |m, args| Ok(m.stream(args, 0)? as u128)),
    ("setbuf", |m, args| {
        set_buffering(m, args, if args.word(1)? == 0 { Buffering::None } else { Buffering::Full })
    }),
    ("setvbuf", |m, args| {
        let modes = [Buffering::Full, Buffering::Lines, Buffering::None];
        modes.get(args.int(2)? as usize).map_or(Ok(FAILED), |&mode| set_buffering(m, args, mode))
    }),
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

    /// Writes `bytes`, and gives `result` unless that fails.
    fn put(&mut self, stream: Stream, bytes: &[u8], result: u128) -> Result<u128> {
        if self.library.streams.write(stream, bytes)? { Ok(result) } else { self.fail(EBADF) }
    }

    /// Whether `stream` gives input. If not, that is its error.
    fn is_readable(&mut self, stream: Stream) -> Result<bool> {
        if stream == Stream::Input && self.library.streams.is_open(stream) {
            return Ok(true);
        }
        self.library.streams.has_error[stream as usize] = true;
        self.set_errno(EBADF).map(|()| false)
    }

    /// Reads `most` bytes, or up to and including `last`.
    fn take(&mut self, stream: Stream, most: u64, last: Option<u8>) -> Result<Text> {
        let most = if most > 0 && self.is_readable(stream)? { most } else { 0 };
        self.library.streams.take(most, last)
    }
}

/// The stream whose descriptor is the first argument, if it is one for output.
fn descriptor(args: Args<'_>) -> Result<Option<Stream>> {
    Ok(STREAMS.get(args.int(0)? as usize).copied().filter(|&stream| stream != Stream::Input))
}

fn set_buffering(m: &mut Machine<'_>, args: Args<'_>, buffering: Buffering) -> Result<u128> {
    if m.stream(args, 0)? == Stream::Output {
        m.library.streams.buffering = buffering;
        m.library.flush()?;
    }
    Ok(0)
}

fn get_byte(m: &mut Machine<'_>, stream: Stream) -> Result<u128> {
    let byte = if m.is_readable(stream)? { m.library.streams.next() } else { None };
    Ok(byte.map_or(FAILED, u128::from))
}

fn put_byte(m: &mut Machine<'_>, stream: Stream, args: Args<'_>) -> Result<u128> {
    let byte = args.int(0)? as u8;
    m.put(stream, &[byte], byte.into())
}

fn print(m: &mut Machine<'_>, stream: Stream, operands: Operands<'_>) -> Result<u128> {
    let (text, result) = format(m, operands)?;
    m.put(stream, &text, result)
}

fn print_to(
    m: &mut Machine<'_>,
    args: Args<'_>,
    room: u64,
    operands: Operands<'_>,
) -> Result<u128> {
    let (text, result) = format(m, operands)?;
    if let Some(most) = room.checked_sub(1) {
        m.memory.write_string(args.word(0)?, &text[..text.len().min(most as usize)])?;
    }
    Ok(result)
}

fn scan_stream(m: &mut Machine<'_>, stream: Stream, operands: Operands<'_>) -> Result<u128> {
    if m.is_readable(stream)? { scan(m, None, operands) } else { Ok(FAILED) }
}

fn get_line(m: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    let (buffer_at, room_at) = (args.word(0)?, args.word(1)?);
    if buffer_at == 0 || room_at == 0 {
        return m.fail(EINVAL);
    }
    let line = m.take(m.stream(args, 2)?, u64::MAX, Some(b'\n'))?;
    let (mut buffer, needed) = (m.load_word(buffer_at)?, line.len() as u64 + 1);
    let room = if buffer == 0 { 0 } else { m.load_word(room_at)? };
    if room < needed {
        let first = if room == 0 { FIRST_LINE_ROOM } else { room };
        let wanted = if first < needed { needed.max(2 * first) } else { first };
        // A buffer without any room need not come from `malloc`.
        buffer = m.reallocate(if room == 0 { 0 } else { buffer }, wanted)?;
        m.memory.write(buffer_at, &buffer.to_le_bytes())?;
        m.memory.write(room_at, &wanted.to_le_bytes())?;
    }
    if line.is_empty() {
        return Ok(FAILED);
    }
    m.memory.write_string(buffer, &line)?;
    Ok(line.len() as u128)
}
