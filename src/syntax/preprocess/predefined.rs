//! The macros and headers that come with the compiler.

use std::fmt::Write;

use bstr::ByteSlice;

use crate::syntax::{MacroFlag, PreprocessOptions};

/// The text of the freestanding header `name`.
pub(super) fn builtin_header(name: &str) -> Option<&'static str> {
    Some(match name {
        "float.h" => include_str!("include/float.h"),
        "iso646.h" => include_str!("include/iso646.h"),
        "limits.h" => include_str!("include/limits.h"),
        "stdalign.h" => include_str!("include/stdalign.h"),
        "stdarg.h" => include_str!("include/stdarg.h"),
        "stdatomic.h" => include_str!("include/stdatomic.h"),
        "stdbool.h" => include_str!("include/stdbool.h"),
        "stddef.h" => include_str!("include/stddef.h"),
        "stdint.h" => include_str!("include/stdint.h"),
        "stdnoreturn.h" => include_str!("include/stdnoreturn.h"),
        "tgmath.h" => include_str!("include/tgmath.h"),
        _ => return None,
    })
}

/// Each integer type that macros describe: its name in them, its type, its greatest value, and
/// the suffix of its literals.
const INTEGER_TYPES: &[(&str, &str, &str, &str)] = &[
    ("INT8", "signed char", "127", ""),
    ("INT16", "short", "32767", ""),
    ("INT32", "int", "2147483647", ""),
    ("INT64", "long int", "9223372036854775807", "L"),
    ("UINT8", "unsigned char", "255", ""),
    ("UINT16", "unsigned short", "65535", ""),
    ("UINT32", "unsigned int", "4294967295", "U"),
    ("UINT64", "long unsigned int", "18446744073709551615", "UL"),
];

/// The directives that are read before the main file.
pub(super) fn predefined_macros(options: &PreprocessOptions) -> Vec<u8> {
    let mut text = String::from(include_str!("include/predefined.h"));
    let mut line = |line: std::fmt::Arguments<'_>| {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{line}");
    };
    for (name, ty, max, suffix) in INTEGER_TYPES {
        let (sign, width) = name.split_at(name.trim_end_matches(char::is_numeric).len());
        for family in ["", "_LEAST"] {
            line(format_args!("#define __{sign}{family}{width}_TYPE__ {ty}"));
            line(format_args!("#define __{sign}{family}{width}_MAX__ {max}{suffix}"));
        }
    }
    match options.version() {
        Some(version) => line(format_args!("#define __STDC_VERSION__ {version}L")),
        None => line(format_args!("#undef __STDC_VERSION__")),
    }
    if options.is_iso() {
        line(format_args!("#define __STRICT_ANSI__ 1"));
    } else {
        line(format_args!("#define linux 1\n#define unix 1"));
    }
    line(format_args!("# 1 \"<command line>\" 3"));
    let mut text = text.into_bytes();
    for flag in &options.macros {
        let (directive, operand, default) = match flag {
            MacroFlag::Define(operand) => ("#define", operand.as_bytes(), "1"),
            MacroFlag::DefineBytes(operand) => ("#define", &operand[..], "1"),
            MacroFlag::Undefine(operand) => ("#undef", operand.as_bytes(), ""),
        };
        let operand = operand.lines().next().unwrap_or_default();
        let (name, body) = operand.split_once_str("=").unwrap_or((operand, default.as_bytes()));
        // The comment keeps a final backslash from joining the next line.
        text.extend([directive.as_bytes(), name, body, b"/**/\n"].join(&b' '));
    }
    text
}
