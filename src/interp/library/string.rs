//! `string.h` and `strings.h`.

use std::ops::RangeInclusive;

use super::{Args, Table, terminated};
use crate::interp::datum::Datum;
use crate::interp::fault::Result;
use crate::interp::machine::Machine;
use crate::ir::Type;

const ALL: u64 = u64::MAX;
/// The codes that Linux has words for.
const KNOWN_ERRORS: RangeInclusive<i32> = 0..=133;

pub(super) const FUNCTIONS: Table = &[
    ("memcpy memmove", |m, args| copy(m, args).map(|(dest, _)| dest.into())),
    ("mempcpy", |m, args| copy(m, args).map(|(dest, size)| dest.wrapping_add(size).into())),
    ("memset", |m, args| fill(m, args.word(0)?, args.raw(1)?.received_as(Type::I8), args.word(2)?)),
    ("bzero", |m, args| fill(m, args.word(0)?, Datum::new(Type::I8, 0), args.word(1)?)),
    ("memcmp bcmp", |m, args| compare(m, args, args.word(2)?, None, |&byte| byte)),
    ("strcmp strcoll", |m, args| compare(m, args, ALL, Some(0), |&byte| byte)),
    ("strncmp", |m, args| compare(m, args, args.word(2)?, Some(0), |&byte| byte)),
    ("strcasecmp", |m, args| compare(m, args, ALL, Some(0), u8::to_ascii_lowercase)),
    ("strncasecmp", |m, args| compare(m, args, args.word(2)?, Some(0), u8::to_ascii_lowercase)),
    ("strlen", |m, args| Ok(m.text(args, 0)?.len() as u128)),
    ("strnlen", |m, args| Ok(m.memory.until(args.word(0)?, 0, args.word(1)?)?.len() as u128)),
    ("wcslen", |m, args| {
        let (start, mut length) = (args.word(0)?, 0);
        while m.memory.read(start.wrapping_add(4 * length), 4)? != [0; 4] {
            length += 1;
        }
        Ok(length.into())
    }),
    ("strcpy", |m, args| append(m, args, 0, ALL).and_then(|_| at(args, Some(0)))),
    ("stpcpy", |m, args| at(args, Some(append(m, args, 0, ALL)?))),
    ("strcat", |m, args| concatenate(m, args, ALL)),
    ("strncat", |m, args| concatenate(m, args, args.word(2)?)),
    ("strncpy", |m, args| {
        let (dest, source, size) = (args.word(0)?, args.word(1)?, args.word(2)?);
        let length = m.memory.until(source, 0, size)?.len() as u64;
        m.memory.check_writable(dest, size)?;
        m.memory.copy(dest, source, length)?;
        fill(m, dest.wrapping_add(length), Datum::new(Type::I8, 0), size - length)?;
        Ok(dest.into())
    }),
    ("strdup", |m, args| duplicate(m, args, ALL)),
    ("strndup", |m, args| duplicate(m, args, args.word(1)?)),
    ("memchr", |m, args| {
        let size = args.word(2)?;
        let before = m.memory.until(args.word(0)?, args.int(1)? as u8, size)?.len();
        at(args, Some(before).filter(|&before| (before as u64) < size))
    }),
    ("strchr", |m, args| {
        let wanted = args.int(1)? as u8;
        let (offset, byte) = find(m, args.word(0)?, |byte| byte == wanted)?;
        at(args, (byte == wanted).then_some(offset))
    }),
    ("strrchr", |m, args| {
        let (text, wanted) = (m.text(args, 0)?, args.int(1)? as u8);
        at(args, if wanted == 0 { Some(text.len()) } else { memchr::memrchr(wanted, text) })
    }),
    ("strstr", |m, args| at(args, search(m, args.word(0)?, m.text(args, 1)?)?)),
    ("strspn", |m, args| Ok(span(m, args.word(0)?, args, true)?.0 as u128)),
    ("strcspn", |m, args| Ok(span(m, args.word(0)?, args, false)?.0 as u128)),
    ("strpbrk", |m, args| {
        let (offset, byte) = span(m, args.word(0)?, args, false)?;
        at(args, (byte != 0).then_some(offset))
    }),
    ("strtok", |m, args| {
        let start = Some(args.word(0)?).filter(|&it| it != 0).unwrap_or(m.library.next_token);
        let (token, rest) = split_token(m, start, args)?;
        m.library.next_token = rest;
        Ok(token.into())
    }),
    ("strtok_r", |m, args| {
        let start = if args.word(0)? == 0 { m.load_word(args.word(2)?)? } else { args.word(0)? };
        let (token, rest) = split_token(m, start, args)?;
        m.memory.store(args.word(2)?, Datum::pointer(rest))?;
        Ok(token.into())
    }),
    ("strerror", |m, args| {
        let (code, text) = (args.int(0)?, error_text(args.int(0)?));
        if KNOWN_ERRORS.contains(&code) {
            let bytes = terminated(text.as_bytes());
            return m.static_object(text, |_| Ok(bytes)).map(u128::from);
        }
        let buffer = m.static_object("strerror", |_| Ok(vec![0; 128]))?;
        m.memory.write_string(buffer, text.as_bytes())?;
        Ok(buffer.into())
    }),
    ("ffs ffsl ffsll", |_, args| Ok(((args.word(0)?.trailing_zeros() + 1) % 65).into())),
];

/// The system's words for an `errno`.
pub(super) fn error_text(code: i32) -> String {
    let text = std::io::Error::from_raw_os_error(code).to_string();
    text.split(" (os error").next().unwrap_or_default().into()
}

/// The address at `offset` from the first argument, or null.
fn at(args: Args<'_>, offset: Option<usize>) -> Result<u128> {
    args.word(0).map(|start| offset.map_or(0, |offset| u128::from(start) + offset as u128))
}

fn copy(m: &mut Machine<'_>, args: Args<'_>) -> Result<(u64, u64)> {
    let (dest, size) = (args.word(0)?, args.word(2)?);
    m.memory.copy(dest, args.word(1)?, size)?;
    Ok((dest, size))
}

fn fill(m: &mut Machine<'_>, dest: u64, byte: Datum, size: u64) -> Result<u128> {
    m.memory.fill(dest, byte, size)?;
    Ok(dest.into())
}

/// Compares `most` bytes after `fold`, or up to a difference or `stop`.
fn compare(
    m: &Machine<'_>,
    args: Args<'_>,
    most: u64,
    stop: Option<u8>,
    fold: fn(&u8) -> u8,
) -> Result<u128> {
    let sides = [args.word(0)?, args.word(1)?];
    let [left, right] = sides.map(|address| m.memory.peek(address).iter().map(fold));
    let mut pairs = left.zip(right).take(most as usize).zip(1..);
    let last = pairs.find(|&((a, b), _)| a != b || Some(a) == stop);
    let present = sides.map(|address| m.memory.peek(address).len() as u64);
    let count = last.map_or(most.min(present[0].min(present[1]) + 1), |(_, count)| count);
    sides.iter().try_for_each(|&address| m.memory.inspect(address, count))?;
    Ok(last.map_or(0, |((a, b), _)| (i32::from(a) - i32::from(b)) as u128))
}

/// Copies `most` bytes of the second string to `offset` in the first, and gives where they end.
fn append(m: &mut Machine<'_>, args: Args<'_>, offset: usize, most: u64) -> Result<usize> {
    let (dest, source) = (args.word(0)?.wrapping_add(offset as u64), args.word(1)?);
    let length = m.memory.until(source, 0, most)?.len();
    m.memory.copy_string(dest, source, length as u64)?;
    Ok(offset + length)
}

fn concatenate(m: &mut Machine<'_>, args: Args<'_>, most: u64) -> Result<u128> {
    append(m, args, m.text(args, 0)?.len(), most)?;
    at(args, Some(0))
}

fn duplicate(m: &mut Machine<'_>, args: Args<'_>, most: u64) -> Result<u128> {
    let length = m.memory.until(args.word(0)?, 0, most)?.len() as u64;
    let block = m.reallocate(0, length + 1)?;
    m.memory.copy_string(block, args.word(0)?, length)?;
    Ok(block.into())
}

/// The offset of `needle` in the string at `start`. This looks at ever longer stretches, so that
/// finding each match in turn takes linear time.
fn search(m: &Machine<'_>, start: u64, needle: &[u8]) -> Result<Option<usize>> {
    let (all, mut reach) = (m.memory.peek(start), 2 * needle.len() + 64);
    loop {
        let stretch = &all[..all.len().min(reach)];
        let length = memchr::memchr(0, stretch).unwrap_or(stretch.len());
        let found = memchr::memmem::find(&stretch[..length], needle);
        if found.is_some() || length < reach {
            m.memory.inspect(start, found.map_or(length + 1, |at| at + needle.len()) as u64)?;
            return Ok(found);
        }
        reach *= 2;
    }
}

/// The offset and value of the first byte of a string that is `wanted`, or of its terminator.
fn find(m: &Machine<'_>, start: u64, wanted: impl Fn(u8) -> bool) -> Result<(usize, u8)> {
    let bytes = m.memory.peek(start);
    let offset = bytes.iter().position(|&byte| byte == 0 || wanted(byte)).unwrap_or(bytes.len());
    m.memory.inspect(start, offset as u64 + 1)?;
    Ok((offset, bytes[offset]))
}

/// Skips the bytes that are, or are not, in the second argument.
fn span(m: &Machine<'_>, start: u64, args: Args<'_>, are_members: bool) -> Result<(usize, u8)> {
    let set = m.text(args, 1)?;
    find(m, start, |byte| set.contains(&byte) != are_members)
}

/// Ends the first token from `start` on. Gives it, or null, and where the rest starts.
fn split_token(m: &mut Machine<'_>, start: u64, args: Args<'_>) -> Result<(u64, u64)> {
    let token = start + span(m, start, args, true)?.0 as u64;
    let (length, delimiter) = span(m, token, args, false)?;
    let end = token + length as u64;
    if delimiter != 0 {
        m.memory.write(end, &[0])?;
    }
    Ok((if length == 0 { 0 } else { token }, end + u64::from(delimiter != 0)))
}
