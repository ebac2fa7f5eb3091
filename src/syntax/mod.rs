//! From text to a syntax tree: one lexer, preprocessor and parser for every dialect.

pub mod ast;
mod names;
mod options;

use std::path::PathBuf;

pub use bumpalo::Bump;
pub use options::{MacroFlag, PreprocessOptions};

use crate::diagnostics::{Code, Diagnostic};
use crate::dialect::Dialect;
use crate::source::{FileId, SourceMap, Span};

/// A header that was read from disk.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependency {
    /// Its path, as the search found it.
    pub path: PathBuf,
    /// Whether it is a system header, which `-MMD` leaves out.
    pub is_system: bool,
}

/// What a phase made of one file, with all that it has to report.
#[derive(Debug)]
#[non_exhaustive]
pub struct Output<T> {
    /// The result, which is there even after errors.
    pub value: T,
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The headers read, in order.
    pub dependencies: Vec<Dependency>,
}

/// Parses `file`, adding the headers that it includes to `sources`.
pub fn parse<'a>(
    arena: &'a Bump,
    _sources: &mut SourceMap,
    _file: FileId,
    _dialect: &Dialect,
    _options: &PreprocessOptions,
) -> Output<ast::Ast<'a>> {
    let mut names = ast::Names::default();
    names.intern(arena, "");
    let error = Diagnostic::error(Code::Unsupported, Span::NONE, "there is no parser yet");
    Output { value: ast::Ast::new(names), diagnostics: vec![error], dependencies: Vec::new() }
}
