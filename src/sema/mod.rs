//! The type checker: from a syntax tree to a typed tree that is the same for every dialect.
//!
//! It alone decides whether a program that parses is valid. [`Rules`](crate::dialect::Rules) say
//! how the dialects differ; nothing here knows one by name, and nothing here knows the IR.
#![allow(dead_code, unused_imports, reason = "the checker has not landed yet")]

mod format;
mod program;
mod tree;
mod types;

pub(crate) use self::{format::*, program::*, tree::*, types::*};
use crate::diagnostics::Diagnostic;
use crate::dialect::Dialect;
use crate::source::SourceMap;
use crate::syntax::ast::Ast;

/// What the checker made of one unit.
#[derive(Debug)]
pub(crate) struct Checked {
    /// The typed tree, unless an error spoiled it. A missing `return`, a fault among literals and
    /// a read before any assignment are fatal, and yet leave it whole: lower and check it, and
    /// drop a finding that repeats the code and place of such an error.
    pub program: Option<Program>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Checks a unit. After syntax errors, only the diagnostics are of use.
pub(crate) fn check(_ast: &Ast, _dialect: &Dialect, _sources: &SourceMap) -> Checked {
    Checked { program: None, diagnostics: Vec::new() }
}

/// Checks a unit, and gives the table of its symbols as text.
pub(crate) fn list_symbols(
    _ast: &Ast,
    _dialect: &Dialect,
    _sources: &SourceMap,
) -> (String, Vec<Diagnostic>) {
    (String::new(), Vec::new())
}
