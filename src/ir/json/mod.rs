//! The IR as JSON, for passes in other languages. `docs/ir-json.md` defines the format.
//!
//! Names, types, constants and operations are spelt as in [the text](super::text), whose parser
//! judges both forms.
//!
//! ```
//! use minicopt_core::ir::{json, text};
//!
//! let module = text::parse_str("func @f(%n: i32) -> i32 {\ne:\n %r = sdiv %n, 2\n return %r\n}");
//! let module = module.unwrap();
//! let edited = json::print(&module).replace("\"sdiv\"", "\"udiv\"");
//! let edited = json::parse_edited(edited.as_bytes(), &module).unwrap();
//! assert!(text::print_module(&edited).contains("%r = udiv %n, 2"));
//! ```

mod read;
mod schema;
mod write;

pub use self::read::{parse, parse_edited};
pub use self::write::print;

/// The version of the format, which a document states as `version`.
pub const VERSION: u32 = 1;

/// Whether `bytes` start as a JSON object with a member does, and as no program does.
pub fn is_json(bytes: &[u8]) -> bool {
    let inside = bytes.trim_ascii_start().strip_prefix(b"{");
    inside.is_some_and(|inside| inside.trim_ascii_start().starts_with(b"\""))
}
