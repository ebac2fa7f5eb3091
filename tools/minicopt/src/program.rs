//! One program on its way from text to checked IR.

use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::dialect::Feature;
use minicopt_core::frontend;
use minicopt_core::ir::{self, Module};
use minicopt_core::source::SourceMap;
use minicopt_core::syntax::Dependency;
use minicopt_passes::manager::{Pipeline, Runner, Settings};

use crate::input::Input;
use crate::options::Options;

/// What the front end made of the files of one program.
pub(crate) struct Program {
    pub(crate) sources: SourceMap,
    pub(crate) settings: Settings,
    /// The IR as lowered, unless an error spoiled it.
    pub(crate) module: Option<Module>,
    pub(crate) verdict: Verdict,
    pub(crate) headers: Vec<Dependency>,
}

/// The errors and findings of one program.
#[derive(Default)]
pub(crate) struct Verdict {
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// What to say about the dialect, should there be an error.
    guess_note: Option<String>,
}

impl Program {
    /// A program of `inputs` that has not been looked at yet.
    pub(crate) fn new(inputs: &[Input<'_>], options: &Options) -> Program {
        // One set of levels serves all files, so a relaxed one goes first.
        let dialects = inputs.iter().filter_map(|input| input.dialect.as_ref());
        let dialect = dialects.min_by_key(|dialect| !dialect.grammar.has(Feature::Liberties));
        let guess_note = inputs.iter().find_map(Input::guess_note);
        Program {
            sources: SourceMap::new(),
            settings: options.settings(dialect),
            module: None,
            verdict: Verdict { diagnostics: Vec::new(), guess_note },
            headers: Vec::new(),
        }
    }

    /// Lowers each of `inputs`, and links them.
    pub(crate) fn compile(inputs: &mut [Input<'_>], options: &Options) -> Program {
        let mut program = Program::new(inputs, options);
        let modules: Vec<_> = inputs.iter_mut().map(|input| program.lower(input)).collect();
        program.module = modules.into_iter().collect::<Option<Vec<_>>>().and_then(|mut modules| {
            if modules.len() == 1 { modules.pop() } else { program.accept(ir::link(modules)) }
        });
        program
    }

    fn lower(&mut self, input: &mut Input<'_>) -> Option<Module> {
        let file = input.add_to(&mut self.sources).map_err(|error| vec![*error]);
        let file = self.accept(file)?;
        let Some(dialect) = &input.dialect else {
            return self.accept(ir::text::parse(self.sources.file(file)));
        };
        let compiled = frontend::compile(&mut self.sources, file, dialect, &input.preprocess);
        self.verdict.diagnostics.extend(compiled.diagnostics);
        self.headers.extend(compiled.dependencies);
        compiled.module
    }

    /// The value of `result`. Its errors become the program's.
    pub(crate) fn accept<T>(&mut self, result: Result<T, Vec<Diagnostic>>) -> Option<T> {
        result.map_err(|errors| self.verdict.diagnostics.extend(errors)).ok()
    }

    /// The size of all the text that was read.
    pub(crate) fn size(&self) -> usize {
        let own = self.sources.files().filter(|(_, file)| !file.is_system());
        own.map(|(_, file)| file.text().len()).sum()
    }
}

impl Verdict {
    /// Adds the findings of `pipeline` in `module`.
    pub(crate) fn check(
        &mut self,
        runner: &mut Runner<'_>,
        pipeline: &Pipeline,
        module: Option<&Module>,
    ) {
        self.diagnostics
            .extend(module.into_iter().flat_map(|module| runner.check(pipeline, module)));
    }

    /// Makes the diagnostics ready to show.
    pub(crate) fn settle(&mut self, settings: &Settings, sources: &SourceMap) {
        settings.levels.settle(&mut self.diagnostics, sources);
        if let Some(error) =
            self.diagnostics.iter_mut().find(|it| it.is_error() && !it.span.is_none())
        {
            error.notes.extend(self.guess_note.take());
        }
    }

    /// Whether the program may be run or compiled.
    pub(crate) fn is_valid(&self) -> bool {
        !self.diagnostics.iter().any(Diagnostic::is_error)
    }
}
