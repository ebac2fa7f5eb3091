//! The core of minicopt: front ends, the SSA IR, the interpreter and the back ends.
//!
//! Data moves one way: text, tokens, syntax tree, typed tree, IR, and then a run or machine
//! code. Nothing here prints or exits.

pub mod codegen;
pub mod diagnostics;
pub mod dialect;
#[doc(hidden)]
pub mod format;
pub mod frontend;
pub mod guess;
pub mod interp;
pub mod ir;
#[doc(hidden)]
pub mod library;
#[doc(hidden)]
pub mod limits;
mod lower;
mod repairs;
mod sema;
pub mod source;
#[doc(hidden)]
pub mod stack;
#[doc(hidden)]
pub mod switches;
pub mod syntax;
