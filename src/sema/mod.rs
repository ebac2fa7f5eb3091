//! The type checker: from a syntax tree to a typed tree that is the same for every dialect.
//!
//! It alone decides whether a program that parses is valid. [`Rules`](crate::dialect::Rules) say
//! how the dialects differ; nothing here knows one by name, and nothing here knows the IR.
//!
//! One walk in source order resolves names, gives types and builds the tree. Whatever is invalid
//! gets [`Type::ERROR`], which fits everywhere, so one fault gives one error.
//!
//! | Module | Job |
//! |---|---|
//! | `types`, `program`, `tree` | the result |
//! | `checker`, `scope`, `build` | the walk's state, and the making of nodes |
//! | `unit`, `decl`, `init`, `stmt`, `expr`, `builtin` | the walk |
//! | `constant` | constant expressions |
//! | `returns`, `recursion` | validity rules about paths and calls |
//! | `format` | the formats of the built-in `printf` and `scanf`, for lowering too |
//! | `symbols` | `--emit=symbols`, and what an editor asks about a name |

mod build;
mod builtin;
mod checker;
mod constant;
mod decl;
mod expr;
mod init;
mod program;
mod recursion;
mod returns;
mod scope;
mod stmt;
mod symbols;
mod tree;
mod types;
mod unit;

pub(crate) use self::builtin::{Claim, claim_named};
use self::checker::Checker;
use self::symbols::Listing;
pub use self::symbols::NameInfo;
pub(crate) use self::{program::*, tree::*, types::*};
use crate::diagnostics::{Diagnostic, Topic};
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

/// Checks a unit that was parsed to its end. After syntax errors, only the diagnostics are of use.
pub(crate) fn check(ast: &Ast, dialect: &Dialect, sources: &SourceMap) -> Checked {
    let mut checker = Checker::new(ast, dialect, sources);
    checker.unit();
    checker.finish()
}

/// Checks a unit, and gives the table of its symbols as text.
pub(crate) fn list_symbols(
    ast: &Ast,
    dialect: &Dialect,
    sources: &SourceMap,
) -> (String, Vec<Diagnostic>) {
    let checker = listed(ast, dialect, sources);
    (checker.symbol_table(), checker.finish().diagnostics)
}

/// Checks a unit, and says what the name at `offset` stands for.
pub(crate) fn name_at(
    ast: &Ast,
    dialect: &Dialect,
    sources: &SourceMap,
    offset: u32,
) -> Option<NameInfo> {
    listed(ast, dialect, sources).name_at(offset)
}

fn listed<'a>(ast: &'a Ast<'a>, dialect: &'a Dialect, sources: &'a SourceMap) -> Checker<'a> {
    let mut checker = Checker::new(ast, dialect, sources);
    checker.listing = Some(Listing::default());
    checker.unit();
    checker
}
