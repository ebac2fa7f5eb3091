//! The whole way from one source file to IR.

use crate::diagnostics::{Code, Diagnostic, PragmaLevels};
use crate::dialect::Dialect;
use crate::ir::Module;
#[doc(hidden)]
pub use crate::sema::NameInfo;
use crate::source::{FileId, SourceMap};
use crate::syntax::{self, Bump, Dependency, PreprocessOptions};
use crate::{lower, repairs, sema};

/// What the front end made of one file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// The IR as lowered, unless an error spoiled it. A few fatal errors, such as a missing
    /// `return`, leave it whole: it may then be checked, but never run or compiled.
    pub module: Option<Module>,
    /// Errors and warnings, whose levels are not settled yet.
    pub diagnostics: Vec<Diagnostic>,
    /// The headers that were read.
    pub dependencies: Vec<Dependency>,
    /// For [`Levels::follow`](crate::diagnostics::Levels::follow).
    #[doc(hidden)]
    pub pragma_levels: PragmaLevels,
}

/// Parses, checks and lowers `file`, adding the headers that it includes to `sources`.
pub fn compile(
    sources: &mut SourceMap,
    file: FileId,
    dialect: &Dialect,
    options: &PreprocessOptions,
) -> Compilation {
    let arena = Bump::new();
    let syntax::Output { value: mut ast, mut diagnostics, dependencies } =
        syntax::parse(&arena, sources, file, dialect, options);
    repairs::keep_words_apart(&mut diagnostics, sources);
    repairs::drop_futile(&mut diagnostics, sources.file(file), |text| {
        let mut copy = SourceMap::new();
        let id = copy.add_bytes(sources.file(file).name(), text);
        syntax::parse(&Bump::new(), &mut copy, id, dialect, options).diagnostics
    });
    let is_parsed = !diagnostics.iter().any(|diagnostic| diagnostic.is_fatal);
    let mut program = None;
    if !ast.is_truncated {
        let checked = sema::check(&ast, dialect, sources);
        diagnostics.extend(checked.diagnostics);
        program = checked.program.filter(|_| is_parsed);
    }
    diagnostics.retain(|it| it.code != Code::GnuExtension || !ast.is_extension(it.span, sources));
    let pragma_levels = std::mem::take(&mut ast.pragma_levels);
    // The IR can reuse the syntax tree's memory.
    drop(ast);
    drop(arena);
    let module = program.map(|program| lower::lower(program, dialect));
    Compilation { module, diagnostics, dependencies, pragma_levels }
}

/// Checks `file`, and gives the table of its symbols as text.
#[doc(hidden)]
pub fn list_symbols(
    sources: &mut SourceMap,
    file: FileId,
    dialect: &Dialect,
    options: &PreprocessOptions,
) -> syntax::Output<String> {
    let arena = Bump::new();
    let syntax::Output { value: ast, mut diagnostics, dependencies } =
        syntax::parse(&arena, sources, file, dialect, options);
    let mut value = String::new();
    if !ast.is_truncated {
        let (table, errors) = sema::list_symbols(&ast, dialect, sources);
        diagnostics.extend(errors);
        value = table;
    }
    syntax::Output { value, diagnostics, dependencies }
}

/// What the name that is written at `offset` of the source map stands for. Errors elsewhere in
/// `file` do not matter.
#[doc(hidden)]
pub fn name_at(
    sources: &mut SourceMap,
    file: FileId,
    dialect: &Dialect,
    options: &PreprocessOptions,
    offset: u32,
) -> Option<NameInfo> {
    let arena = Bump::new();
    let ast = syntax::parse(&arena, sources, file, dialect, options).value;
    if ast.is_truncated { None } else { sema::name_at(&ast, dialect, sources, offset) }
}
