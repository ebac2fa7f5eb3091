//! `ctype.h`, both as functions and as the tables that glibc's macros read.

use super::{Args, Table};
use crate::interp::fault::Result;
use crate::interp::machine::Machine;
use crate::interp::memory::Origin;

pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The classes, in the order of their bits in glibc, which then swaps the two bytes.
const CLASSES: [fn(&u8) -> bool; 12] = [
    u8::is_ascii_uppercase,
    u8::is_ascii_lowercase,
    u8::is_ascii_alphabetic,
    u8::is_ascii_digit,
    u8::is_ascii_hexdigit,
    |&byte| is_space(byte),
    |byte| matches!(byte, b' '..=b'~'),
    u8::is_ascii_graphic,
    |byte| matches!(byte, b' ' | b'\t'),
    u8::is_ascii_control,
    u8::is_ascii_punctuation,
    u8::is_ascii_alphanumeric,
];

pub(super) const FUNCTIONS: Table = &[
    ("isupper", is_in::<0>),
    ("islower", is_in::<1>),
    ("isalpha", is_in::<2>),
    ("isdigit", is_in::<3>),
    ("isxdigit", is_in::<4>),
    ("isspace", is_in::<5>),
    ("isprint", is_in::<6>),
    ("isgraph", is_in::<7>),
    ("isblank", is_in::<8>),
    ("iscntrl", is_in::<9>),
    ("ispunct", is_in::<10>),
    ("isalnum", is_in::<11>),
    ("isascii", |_, args| Ok((0..128).contains(&args.int(0)?).into())),
    ("tolower", |_, args| Ok(mapped(args.int(0)?, u8::to_ascii_lowercase) as u128)),
    ("toupper", |_, args| Ok(mapped(args.int(0)?, u8::to_ascii_uppercase) as u128)),
    ("__ctype_b_loc", |m, _| table(m, "classes", |code| classes(code).to_le_bytes())),
    ("__ctype_tolower_loc", |m, _| {
        table(m, "lower case", |code| mapped(code, u8::to_ascii_lowercase).to_le_bytes())
    }),
    ("__ctype_toupper_loc", |m, _| {
        table(m, "upper case", |code| mapped(code, u8::to_ascii_uppercase).to_le_bytes())
    }),
];

fn classes(code: i32) -> u16 {
    let Ok(byte) = u8::try_from(code) else { return 0 };
    CLASSES.iter().rfold(0u16, |bits, has| bits << 1 | u16::from(has(&byte))).swap_bytes()
}

fn is_in<const CLASS: u32>(_: &mut Machine<'_>, args: Args<'_>) -> Result<u128> {
    Ok((classes(args.int(0)?) & (1u16 << CLASS).swap_bytes()).into())
}

fn mapped(code: i32, map: fn(&u8) -> u8) -> i32 {
    if (-128..256).contains(&code) && code != -1 { map(&(code as u8)).into() } else { code }
}

/// The address of a pointer into a table, which any `char` or `unsigned char` may index.
fn table<const N: usize>(
    m: &mut Machine<'_>,
    purpose: &'static str,
    entry: fn(i32) -> [u8; N],
) -> Result<u128> {
    let pointer = m.static_object(purpose, |m| {
        let bytes: Vec<_> = (-128..256).flat_map(entry).collect();
        let start = m.memory.allocate_with(&bytes, Origin::Library)?;
        Ok((start + 128 * N as u64).to_le_bytes().into())
    });
    pointer.map(u128::from)
}
