//! One program on its way from text to checked IR.

use std::ops::Range;
use std::path::Path;

use memchr::memmem;
use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::dialect::Feature;
use minicopt_core::frontend;
use minicopt_core::ir::{self, Module};
use minicopt_core::source::{FileId, SourceMap, Span};
use minicopt_core::syntax::{Dependency, MacroFlag};
use minicopt_passes::manager::{Pipeline, Report, Runner, Settings};

use crate::config::Config;
use crate::input::{Input, parse_ir};
use crate::options::Options;
use crate::suppression;

/// What the front end made of the files of one program.
pub(crate) struct Program {
    pub(crate) sources: SourceMap,
    pub(crate) settings: Settings,
    /// The IR as lowered, unless an error spoiled it.
    pub(crate) module: Option<Module>,
    pub(crate) verdict: Verdict,
    pub(crate) headers: Vec<Dependency>,
    /// `-w`, which outranks the pragmas too.
    is_silent: bool,
}

/// The errors and findings of one program.
#[derive(Default)]
pub(crate) struct Verdict {
    pub(crate) diagnostics: Vec<Diagnostic>,
    config: Config,
    /// The files that were given, and not included.
    inputs: Vec<FileId>,
    /// Whether the checks have seen the program.
    is_checked: bool,
}

impl Program {
    /// A program of `inputs` that has not been looked at yet.
    pub(crate) fn new(inputs: &[Input<'_>], options: &Options) -> Program {
        // One set of levels serves all files, so a relaxed one goes first.
        let dialects = inputs.iter().filter_map(|input| input.dialect.as_ref());
        let dialect = dialects.min_by_key(|dialect| !dialect.grammar.has(Feature::Liberties));
        let config = inputs.first().map(|input| input.config.clone()).unwrap_or_default();
        Program {
            sources: SourceMap::new(),
            settings: options.settings(
                dialect,
                &config,
                inputs.first().map(|input| &input.warnings),
            ),
            module: None,
            verdict: Verdict { config, ..Verdict::default() },
            headers: Vec::new(),
            is_silent: options.flags.no_warnings,
        }
    }

    /// Lowers each of `inputs`, and links them.
    pub(crate) fn compile(inputs: &mut [Input<'_>], options: &Options) -> Program {
        let mut program = Program::new(inputs, options);
        let modules: Vec<_> = inputs.iter_mut().map(|input| program.lower(input)).collect();
        let Some(modules) = modules.into_iter().collect() else { return program };
        let mut linked = ir::link(modules);
        if let Err([first, ..]) = linked.as_mut().map_err(Vec::as_mut_slice)
            && options.only_checks()
        {
            let note = "C files are checked as one program; `-fsyntax-only` checks each on its own";
            first.notes.push(note.to_owned());
        }
        program.module = program.accept(linked);
        if let Some(module) = program.module.as_mut().filter(|_| program.settings.whole_program) {
            minicopt_core::library::assume_whole_program(&mut module.decls);
        }
        program
    }

    /// Whether the code is to be made from other IR than the checks have seen.
    pub(crate) fn differs_in_code(&self, options: &Options) -> bool {
        const WORDS: [&str; 3] = ["__OPTIMIZE", "_FORTIFY_SOURCE", "_object_size"];
        let is_telling =
            |text: &[u8]| WORDS.iter().any(|word| memmem::find(text, word.as_bytes()).is_some());
        let mut defined = options.cc.preprocess.macros.iter();
        let mut own_files = self.sources.files().filter(|(_, file)| !file.is_system());
        let switches = &options.cc.switches;
        switches.fill.is_some()
            || options.flags.no_ssa
            || switches.allows_interposition()
            || options.announces_optimization()
                && (self.verdict.config.defines().any(|it| is_telling(it.as_bytes()))
                    || defined
                        .any(|it| matches!(it, MacroFlag::Define(it) if is_telling(it.as_bytes())))
                    || own_files.any(|(_, file)| is_telling(file.bytes())))
    }

    /// Replaces the IR that has been checked by that for the code. Gives the errors, if any.
    pub(crate) fn lower_for_code(
        &mut self,
        inputs: &mut [Input<'_>],
        options: &Options,
    ) -> Vec<Diagnostic> {
        let checked = std::mem::take(&mut self.verdict.diagnostics);
        self.module = None;
        self.headers.clear();
        let files = self.verdict.inputs.clone();
        let lower = |(input, file): (&mut Input<'_>, _)| {
            input.prepare_for_code(options);
            self.lower_file(file, input)
        };
        let modules: Option<_> = inputs.iter_mut().zip(files).map(lower).collect();
        self.module = modules.and_then(|modules| self.accept(ir::link(modules)));
        let mut errors = std::mem::replace(&mut self.verdict.diagnostics, checked);
        errors.retain(|it| it.is_fatal);
        self.verdict.diagnostics.extend_from_slice(&errors);
        errors
    }

    /// Lowers and checks `input`, as a program of its own.
    pub(crate) fn checked(input: Input<'_>, options: &Options) -> (Program, Report) {
        let mut program = Program::compile(&mut [input], options);
        let Program { sources, settings, module, verdict, .. } = &mut program;
        let mut runner = Runner::new(sources, settings);
        verdict.check(&mut runner, &options.pipeline, module.as_ref());
        verdict.settle(settings, sources, options);
        let report = runner.finish();
        (program, report)
    }

    /// Where `span` is in the bytes of the first file that was given, if it is there.
    pub(crate) fn own_range(&self, span: Span) -> Option<Range<usize>> {
        let file = self.sources.file(*self.verdict.inputs.first()?);
        let span = self.sources.in_file(span);
        let [start, end] = [span.start, span.end].map(|it| it.checked_sub(file.start()));
        Some(start? as usize..end? as usize).filter(|it| file.bytes().get(it.clone()).is_some())
    }

    fn lower(&mut self, input: &mut Input<'_>) -> Option<Module> {
        let file = input.add_to(&mut self.sources).map_err(|error| vec![*error]);
        let file = self.accept(file)?;
        self.verdict.inputs.push(file);
        self.lower_file(file, input)
    }

    fn lower_file(&mut self, file: FileId, input: &Input<'_>) -> Option<Module> {
        let Some(dialect) = &input.dialect else {
            return self.accept(parse_ir(self.sources.file(file)));
        };
        let mut compiled = frontend::compile(&mut self.sources, file, dialect, &input.preprocess);
        input.note_guess(&self.sources, file, &mut compiled.diagnostics);
        self.verdict.diagnostics.extend(compiled.diagnostics);
        self.headers.extend(compiled.dependencies);
        if !self.is_silent {
            self.settings.levels.follow(compiled.pragma_levels);
        }
        compiled.module
    }

    /// The value of `result`. Its errors become the program's.
    pub(crate) fn accept<T>(&mut self, result: Result<T, Vec<Diagnostic>>) -> Option<T> {
        result.map_err(|errors| self.verdict.diagnostics.extend(errors)).ok()
    }

    /// The size of all the text that was read.
    pub(crate) fn size(&self) -> usize {
        let own = self.sources.files().filter(|(_, file)| !file.is_system());
        own.map(|(_, file)| file.bytes().len()).sum()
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
        self.is_checked = module.is_some();
        self.diagnostics
            .extend(module.into_iter().flat_map(|module| runner.check(pipeline, module)));
    }

    /// Makes the diagnostics ready to show.
    pub(crate) fn settle(&mut self, settings: &Settings, sources: &SourceMap, options: &Options) {
        settings.levels.settle(&mut self.diagnostics, sources);
        // Another file that includes a header may need that header's suppressions.
        let is_whole = self.is_checked && options.checks_all();
        let complete = if is_whole { &self.inputs[..] } else { &[] };
        suppression::apply(&mut self.diagnostics, sources, &settings.levels, complete);
        self.diagnostics.retain(|it| {
            let header = sources.file_of(it.span).filter(|file| !self.inputs.contains(file));
            let is_excluded = |file| self.config.excludes(Path::new(sources.file(file).name()));
            it.is_fatal || !header.is_some_and(is_excluded)
        });
        if let Some(baseline) = &options.baseline {
            baseline.filter(&mut self.diagnostics, sources);
        }
    }

    /// Whether the program may be run or compiled.
    pub(crate) fn is_valid(&self) -> bool {
        !self.diagnostics.iter().any(Diagnostic::is_error)
    }
}
