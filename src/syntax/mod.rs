//! From text to a syntax tree: one lexer, preprocessor and parser for every dialect.

pub(crate) mod ast;
mod braces;
mod dump;
mod lexer;
mod literal;
mod names;
mod options;
mod parser;
mod preprocess;
pub(crate) mod scanner;
mod session;
mod spellings;
mod stray;
mod stream;
pub(crate) mod token;
mod trigraph;

use std::path::PathBuf;

pub(crate) use bumpalo::Bump;
pub use options::{MacroFlag, PreprocessOptions};
#[doc(hidden)]
pub use preprocess::PrintOptions;

use self::parser::Parser;
use self::preprocess::Preprocessor;
use self::scanner::LexRules;
use self::session::Session;
use self::stream::Stream;
use crate::diagnostics::{Code, Diagnostic};
use crate::dialect::{Dialect, Feature};
use crate::source::{FileId, SourceMap};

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
#[doc(hidden)]
pub struct Output<T> {
    /// The result, which is there even after errors.
    pub value: T,
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The headers read, in order.
    pub dependencies: Vec<Dependency>,
}

impl Output<String> {
    /// This output with its text as bytes.
    pub fn into_bytes(self) -> Output<Vec<u8>> {
        let Output { value, diagnostics, dependencies } = self;
        Output { value: value.into_bytes(), diagnostics, dependencies }
    }
}

/// Parses `file`, adding the headers that it includes to `sources`.
pub(crate) fn parse<'a>(
    arena: &'a Bump,
    sources: &mut SourceMap,
    file: FileId,
    dialect: &Dialect,
    options: &PreprocessOptions,
) -> Output<ast::Ast<'a>> {
    let attempt = |sources: &mut SourceMap, repairs| {
        let stream = Stream::new(Session::new(arena, sources), file, dialect, options);
        let mut output = Parser::new(stream.with_repairs(repairs), dialect, options).parse();
        if dialect.grammar.is_pedantic() && !dialect.grammar.has(Feature::Preprocessor) {
            output.diagnostics.extend(spellings::check(sources.file(file), dialect));
        }
        output
    };
    let count = |output: &Output<_>| output.diagnostics.iter().filter(|it| it.is_error()).count();
    let first = attempt(sources, Vec::new());
    if first.value.is_truncated || !first.diagnostics.iter().any(|it| it.code == Code::Syntax) {
        return first;
    }
    let repairs = braces::repairs(sources.file(file), LexRules::of(&dialect.grammar));
    let second = (!repairs.is_empty()).then(|| attempt(sources, repairs));
    second.filter(|second| count(second) <= count(&first)).unwrap_or(first)
}

/// Preprocesses `file` as C, and gives the bytes that `cc -E` would write.
#[doc(hidden)]
pub fn preprocess(
    sources: &mut SourceMap,
    file: FileId,
    options: &PreprocessOptions,
    print_options: PrintOptions,
) -> Output<Vec<u8>> {
    let arena = Bump::new();
    let preprocessor = Preprocessor::new(Session::new(&arena, sources), file, LexRules::C, options);
    preprocess::print(preprocessor, print_options)
}

/// Lists the tokens of `file` as the parser sees them, each with its place and kind.
#[doc(hidden)]
pub fn dump_tokens(
    sources: &mut SourceMap,
    file: FileId,
    dialect: &Dialect,
    options: &PreprocessOptions,
) -> Output<String> {
    let arena = Bump::new();
    let mut stream = Stream::new(Session::new(&arena, sources), file, dialect, options);
    let text = dump::tokens(&mut stream);
    stream.into_session().finish(text)
}

/// Outlines the syntax tree of `file`, without what system headers declare.
#[doc(hidden)]
pub fn dump_ast(
    sources: &mut SourceMap,
    file: FileId,
    dialect: &Dialect,
    options: &PreprocessOptions,
) -> Output<String> {
    let arena = Bump::new();
    let Output { value: ast, diagnostics, dependencies } =
        parse(&arena, sources, file, dialect, options);
    Output { value: dump::tree(&ast, sources), diagnostics, dependencies }
}
