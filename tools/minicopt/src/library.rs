//! The short way through the library.

use minicopt_core::diagnostics::{Diagnostic, Levels};
use minicopt_core::dialect::Dialect;
use minicopt_core::guess::{self, UnknownDialect};
use minicopt_core::ir::{self, Module};
use minicopt_core::source::{self, FileId, SourceMap};
use minicopt_core::syntax::PreprocessOptions;
use minicopt_core::{codegen, frontend, interp};
use minicopt_passes::manager::{BrokenIr, Pipeline, PipelineError, Registry, Runner, Settings};
use rustc_hash::FxHashSet;

use crate::args::CcFlags;
use crate::input;

/// Why a [`Unit`] cannot do what it is asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text names a dialect that does not exist.
    #[error(transparent)]
    Dialect(#[from] UnknownDialect),
    /// The list of passes is malformed.
    #[error(transparent)]
    Pipeline(#[from] PipelineError),
    /// A transform has gone wrong.
    #[error(transparent)]
    BrokenIr(#[from] BrokenIr),
    /// The program has errors, or the back end refuses it. This is the first reason.
    #[error("{}", .0.message)]
    Invalid(Box<Diagnostic>),
    /// Checks need the IR as lowered.
    #[error("checks cannot run after transforms")]
    CheckAfterTransform,
}

/// One program: its text, its IR, and what has been found wrong with it.
#[derive(Debug)]
pub struct Unit {
    /// The choices for later passes. They start as the dialect's defaults.
    pub settings: Settings,
    sources: SourceMap,
    module: Option<Module>,
    diagnostics: Vec<Diagnostic>,
    is_transformed: bool,
}

impl Unit {
    /// Reads `text` as the command reads a file of this `name`, which may also hold IR. Faults in
    /// the program are no failure: they are its [`diagnostics`](Unit::diagnostics).
    pub fn from_source(name: &str, text: &str) -> Result<Unit, Error> {
        if input::is_ir(name, text) {
            return Ok(Unit::read(name, text, Settings::default(), |sources, file, _| {
                input::parse_ir(sources.file(file))
                    .map_or_else(|errors| (None, errors), |module| (Some(module), Vec::new()))
            }));
        }
        let source = input::decode(name, text.as_bytes()).unwrap_or_default();
        let decoded = source::to_text(&source);
        let dialect = guess::choose(name, &decoded, None)?.dialect;
        let dialect = input::adjust(dialect, &decoded, &CcFlags::default(), false);
        Ok(Unit::in_dialect(name, text, &dialect, &PreprocessOptions::default()))
    }

    /// Lowers `text` as a program in `dialect`.
    pub fn in_dialect(
        name: &str,
        text: &str,
        dialect: &Dialect,
        options: &PreprocessOptions,
    ) -> Unit {
        let mut settings = Settings::default();
        (settings.levels, settings.whole_program) =
            (dialect.rules.levels.clone(), dialect.rules.is_whole_program);
        Unit::read(name, text, settings, |sources, file, levels| {
            let compiled = frontend::compile(sources, file, dialect, options);
            levels.follow(compiled.pragma_levels);
            (compiled.module, compiled.diagnostics)
        })
    }

    fn read(
        name: &str,
        text: &str,
        mut settings: Settings,
        lower: impl FnOnce(&mut SourceMap, FileId, &mut Levels) -> (Option<Module>, Vec<Diagnostic>),
    ) -> Unit {
        let mut sources = SourceMap::new();
        let (module, mut diagnostics) = match input::decode(name, text.as_bytes()) {
            Ok(source) => {
                let file = sources.add_bytes(name, source);
                lower(&mut sources, file, &mut settings.levels)
            }
            Err(error) => (None, vec![*error]),
        };
        settings.levels.settle(&mut diagnostics, &sources);
        Unit { settings, sources, module, diagnostics, is_transformed: false }
    }

    /// Takes IR that another front end has built and compacted, with spans into `sources`. What
    /// the verifier says of it becomes its diagnostics.
    pub fn from_ir(module: Module, sources: SourceMap) -> Unit {
        let diagnostics = ir::verify::module(&module);
        let module = diagnostics.is_empty().then_some(module);
        Unit { settings: Settings::default(), sources, module, diagnostics, is_transformed: false }
    }

    /// Runs `passes`, written as for `--passes`: first the checks, and then the transforms unless
    /// there is an error.
    pub fn run_passes(&mut self, passes: &str, registry: &Registry) -> Result<(), Error> {
        let pipeline = Pipeline::parse(passes, registry)?;
        if self.is_transformed && !pipeline.checks().is_empty() {
            return Err(Error::CheckAfterTransform);
        }
        let Some(module) = &mut self.module else { return Ok(()) };
        if self.settings.whole_program {
            minicopt_core::library::assume_whole_program(&mut module.decls);
        }
        let mut runner = Runner::new(&self.sources, &self.settings);
        let mut findings = runner.check(&pipeline, module);
        // A check may have run before.
        let known: FxHashSet<_> =
            self.diagnostics.iter().map(|it| (it.span, &it.message)).collect();
        findings.retain(|it| !known.contains(&(it.span, &it.message)));
        self.diagnostics.extend(findings);
        self.settings.levels.settle(&mut self.diagnostics, &self.sources);
        if pipeline.has_transform() && !self.diagnostics.iter().any(Diagnostic::is_error) {
            self.is_transformed = true;
            runner.transform(&pipeline, module, &mut ())?;
        }
        Ok(())
    }

    /// The errors and findings so far, by place.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The text that spans point into, which [`Diagnostic::render`] needs.
    pub fn sources(&self) -> &SourceMap {
        &self.sources
    }

    /// The IR after the passes so far, if the program has no error.
    pub fn module(&self) -> Result<&Module, Error> {
        match (self.diagnostics.iter().find(|it| it.is_error()), &self.module) {
            (None, Some(module)) => Ok(module),
            (error, _) => Err(invalid(error.expect("only an error withholds the IR").clone())),
        }
    }

    /// Runs `main` in the interpreter, with `input` as standard input.
    pub fn interpret(&self, input: &[u8]) -> Result<interp::Captured, Error> {
        Ok(interp::capture(self.module()?, &interp::Options::default(), input))
    }

    /// The program as x86-64 assembly for GNU `as`.
    pub fn assembly(&self) -> Result<String, Error> {
        codegen::assembly(self.module()?.clone(), &self.sources, &self.codegen()).map_err(invalid)
    }

    /// The program as an ELF object, which `cc` can link.
    pub fn object(&self) -> Result<Vec<u8>, Error> {
        codegen::object(self.module()?.clone(), &self.sources, &self.codegen()).map_err(invalid)
    }

    fn codegen(&self) -> codegen::Options {
        let mut options = codegen::Options::default();
        options.optimize = self.is_transformed;
        options
    }
}

fn invalid(error: Diagnostic) -> Error {
    Error::Invalid(Box::new(error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_read_as_the_command_reads_it() {
        for (name, text) in [
            ("a.txt", "\u{feff}// dialect: pcc\r\nint main(void) { return 3; }\r\n"),
            ("a.c", "#include <stddef.h>\nmain() { return 3; }"),
            ("a.ir", "func @main() -> i32 {\nentry:\n  return i32 3\n}\n"),
        ] {
            let run = Unit::from_source(name, text).and_then(|unit| unit.interpret(b""));
            assert_eq!(run.unwrap().outcome.status, 3, "{name}");
        }
    }

    #[test]
    fn a_second_check_repeats_no_finding() {
        let mut unit = Unit::from_source("a.mc", "int main() { int x; return 0; }").unwrap();
        for passes in ["check", "check,O2"] {
            unit.run_passes(passes, &Registry::new()).unwrap();
            assert_eq!(unit.diagnostics().len(), 1);
        }
    }
}
