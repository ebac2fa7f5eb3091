//! How LLVM spells names, types and constants.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use crate::codegen::Options;
use crate::codegen::section::Section;
use crate::ir::{Declarations, Linkage, Type};
use crate::switches::Visibility;

/// LLVM knows the C library by name: it folds a call of any `sqrt`, and makes calls of `puts` where
/// there were none. So each private name gets a dot, which no name in that library has.
pub(super) fn rename_private_symbols(decls: &mut Declarations) {
    let funcs = decls.funcs.values_mut().map(|func| (&mut func.name, func.linkage));
    let globals = decls.globals.values_mut().map(|global| (&mut global.name, global.linkage));
    let symbols: Vec<_> = funcs.chain(globals).collect();
    let taken: FxHashSet<_> = symbols.iter().map(|(name, _)| name.to_string()).collect();
    for (name, linkage) in symbols {
        if linkage == Linkage::Internal && !name.contains('.') {
            while taken.contains(name) {
                name.push_str(".own");
            }
        }
    }
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"$._".contains(&byte)
}

pub(super) fn symbol_name(name: &str) -> String {
    // LLVM drops a first byte of 1, which also keeps a name from being that of an intrinsic.
    if name.starts_with('\x01') || name.starts_with("llvm.") {
        return format!("@{}", quoted(format!("\x01{name}").as_bytes()));
    }
    let is_plain =
        name.bytes().all(is_name_byte) && !name.starts_with(|it: char| it.is_ascii_digit());
    if is_plain { format!("@{name}") } else { format!("@{}", quoted(name.as_bytes())) }
}

/// A name in a function. `kind` and `index` make it unique, and `stem` only helps the reader.
pub(super) fn local_name(stem: &str, kind: &str, index: u32) -> String {
    let is_kept = |&letter: &char| letter.is_ascii_alphabetic() || letter == '_';
    format!("{}.{kind}{index}", stem.chars().filter(is_kept).take(40).collect::<String>())
}

pub(super) fn quoted(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        match byte {
            b' '..=b'~' if !b"\"\\".contains(&byte) => text.push(byte.into()),
            _ => _ = write!(text, "\\{byte:02X}"),
        }
    }
    text + "\""
}

/// The words for a symbol's linkage and visibility, each with a space after it.
pub(super) fn linkage(linkage: Linkage, is_defined: bool, visibility: Visibility) -> String {
    let word = match (linkage, is_defined) {
        (Linkage::Internal, true) => "internal ",
        (Linkage::Weak, true) => "weak ",
        (Linkage::Weak, false) => "extern_weak ",
        (Linkage::InlineOnly, true) => "available_externally ",
        _ => "",
    };
    format!("{word}{}", visibility_word(visibility))
}

/// The word for a visibility, with a space after it.
pub(super) fn visibility_word(visibility: Visibility) -> &'static str {
    match visibility {
        Visibility::Hidden => "hidden ",
        Visibility::Protected => "protected ",
        _ => "",
    }
}

/// `separator` and the section that `symbol` has to itself, if it has one.
pub(super) fn section(separator: &str, kind: Section, symbol: &str, options: &Options) -> String {
    let own = kind.own_name(symbol, options);
    own.map(|name| format!("{separator}section {}", quoted(name.as_bytes()))).unwrap_or_default()
}

/// A type as LLVM writes it.
#[derive(Clone, Copy)]
pub(super) struct Spelled(pub Type);

impl fmt::Display for Spelled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Type::F32 => f.write_str("float"),
            Type::F64 => f.write_str("double"),
            Type::F80 => f.write_str("x86_fp80"),
            other => other.fmt(f),
        }
    }
}

pub(super) fn constant(ty: Type, bits: u128) -> String {
    match ty {
        Type::I1 => (bits != 0).to_string(),
        Type::Ptr if bits == 0 => "null".into(),
        Type::Ptr => format!("inttoptr (i64 {} to ptr)", bits as i64),
        // LLVM spells a `float` as a `double`, which only a NaN's bits do not survive.
        Type::F32 => match f32::from_bits(bits as u32) {
            nan if nan.is_nan() => format!("bitcast (i32 {} to float)", bits as i32),
            number => constant(Type::F64, f64::from(number).to_bits().into()),
        },
        Type::F64 => format!("0x{bits:016X}"),
        Type::F80 => format!("0xK{bits:020X}"),
        _ => ty.to_signed(bits).to_string(),
    }
}
