//! The short way through the library.

use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::dialect::{self, Dialect, UnknownDialect};
use minicopt_core::ir::{self, Module};
use minicopt_core::source::SourceMap;
use minicopt_core::syntax::PreprocessOptions;
use minicopt_core::{codegen, frontend, interp};
use minicopt_passes::manager::{BrokenIr, Pipeline, PipelineError, Registry, Runner, Settings};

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
    /// A transform left IR that the verifier rejects.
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
    /// Lowers `text`, in the dialect that it and the file's `name` point to. Faults in the program
    /// are no failure: they are its [`diagnostics`](Unit::diagnostics).
    pub fn from_source(name: &str, text: &str) -> Result<Unit, Error> {
        let dialect = dialect::choose(name, text, None)?.dialect;
        Ok(Unit::in_dialect(name, text, &dialect, &PreprocessOptions::default()))
    }

    /// Lowers `text` as a program in `dialect`.
    pub fn in_dialect(
        name: &str,
        text: &str,
        dialect: &Dialect,
        options: &PreprocessOptions,
    ) -> Unit {
        let (mut sources, mut settings) = (SourceMap::new(), Settings::default());
        (settings.levels, settings.whole_program) =
            (dialect.rules.levels.clone(), dialect.rules.is_whole_program);
        let file = sources.add_file(name, text);
        let frontend::Compilation { module, mut diagnostics, .. } =
            frontend::compile(&mut sources, file, dialect, options);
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
        let mut runner = Runner::new(&self.sources, &self.settings);
        self.diagnostics.extend(runner.check(&pipeline, module));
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
