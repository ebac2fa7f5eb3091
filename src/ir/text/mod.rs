//! The IR as text that people read and write. `docs/ir.md` defines the format.
//!
//! ```
//! use minicopt_core::ir::text;
//!
//! let source = "\
//! minicopt-ir 1
//!
//! func @twice(%n: i32) -> i32 {
//! entry:
//!   %result = mul.checked %n, 2
//!   return %result
//! }
//! ";
//! let module = text::parse_str(source).unwrap();
//! assert_eq!(text::print_module(&module), source);
//! ```
//!
//! Printing and parsing keep all that a transform can depend on. They drop only the places in
//! the source program.

mod literal;
mod parse;
mod print;
#[cfg(test)]
mod tests;

pub use literal::constant_text;
pub use parse::{is_ir, parse, parse_str};
pub(super) use print::spelling;
pub use print::{
    Line, Piece, Subject, Tag, block_name, function_lines, inst_text, op_name, print_function,
    print_module, slot_name, value_name,
};

/// The version of the format, which a file states after [`MAGIC`].
pub const VERSION: u32 = 1;

/// The first word of a printed module.
pub const MAGIC: &str = "minicopt-ir";
