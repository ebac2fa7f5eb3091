//! The command's main job: takes each program from its files to what was asked for.

use std::mem::ManuallyDrop;
use std::path::Path;

use minicopt_core::ir::Module;
use minicopt_core::source::SourceMap;
use minicopt_core::syntax::Dependency;
use minicopt_passes::manager::{BrokenIr, PassFault, Runner};

use crate::args::Emit;
use crate::emit::{self, Subject};
use crate::failure::Failure;
use crate::input::Input;
use crate::link::{foreign_files, link};
use crate::options::{Options, Product};
use crate::output::Destination;
use crate::program::Program;
use crate::session::Session;
use crate::watch::Watcher;
use crate::{Personality, crash, interpret, statistics};

/// Does all that the command line asks. The result is the exit status of a run, if there was one.
pub(crate) fn run(session: &mut Session<'_>) -> Result<Option<u8>, Failure> {
    let options = session.options;
    let read = |(path, language)| Input::read(path, language, &options.cc, options);
    let mut inputs = options.cc.sources().map(read).collect::<Result<Vec<_>, _>>()?;
    // Under `-c`, an object among the inputs is only for a linker, and gets no output.
    let named = if options.is_per_file() {
        options.cc.compiled()
    } else {
        options.cc.files().take(1).collect()
    };
    named.into_iter().try_for_each(|path| options.destination(path).protect(options.cc.files()))?;
    session.threads.start_for(inputs.iter().map(Input::size).sum());

    let files_per_program = if are_one_program(&inputs, options) { inputs.len().max(1) } else { 1 };
    let is_alone = inputs.len() == files_per_program;
    let mut build = Build { session, options, is_alone, products: Vec::new(), run_status: None };
    for inputs in inputs.chunks_mut(files_per_program) {
        match inputs {
            &mut [Input { path, .. }] => crash::working_on(path, || build.program(inputs))?,
            _ => build.program(inputs)?,
        }
    }
    options.note_idle_flags();
    build.session.traces.note_idle(options);
    build.finish()
}

fn are_one_program(inputs: &[Input<'_>], options: &Options) -> bool {
    match options.product {
        _ if options.flags.run => true,
        _ if options.is_per_file() => false,
        Product::Nothing | Product::Emit(Emit::Exe) if options.personality == Personality::Cc => {
            false
        }
        Product::Nothing => !options.cc.is_syntax_only && inputs.iter().all(Input::has_linkage),
        product => product.needs_ir(),
    }
}

struct Build<'a, 'b> {
    session: &'a mut Session<'b>,
    options: &'a Options,
    /// Whether there is only one program, whose memory the system may as well free.
    is_alone: bool,
    /// What the programs so far have contributed to the one output file.
    products: Vec<Vec<u8>>,
    run_status: Option<u8>,
}

impl Build<'_, '_> {
    fn program(&mut self, inputs: &mut [Input<'_>]) -> Result<(), Failure> {
        let options = self.options;
        let mut program = ManuallyDrop::new(self.session.statistics.time("front end", || {
            match options.product.needs_ir() {
                true => (Program::compile(inputs, options), None),
                false => emit::early(&mut inputs[0], options),
            }
        }));
        let (front, early_product) = &mut *program;
        self.session.threads.start_for(front.size());
        let product = self.process(front, inputs)?.or(early_product.take());

        let paths: Vec<_> = inputs.iter().map(|input| input.path).collect();
        let destination = options.destination(paths[0]);
        destination.protect(front.headers.iter().map(|header| header.path.as_path()))?;
        if front.verdict.is_valid() && options.cc.dependencies.are_wanted {
            self.dependencies(&paths, &front.headers)?;
        }
        match product {
            Some(bytes) if options.is_per_file() && options.product.needs_ir() => {
                destination.write(&bytes)?
            }
            _ => self.products.extend(product),
        }
        if !self.is_alone {
            drop(ManuallyDrop::into_inner(program));
        }
        Ok(())
    }

    /// Checks, transforms and runs `program`, and makes the product from its IR.
    fn process(
        &mut self,
        program: &mut Program,
        inputs: &mut [Input<'_>],
    ) -> Result<Option<Vec<u8>>, Failure> {
        let (options, session) = (self.options, &mut *self.session);
        let prints_slots = options.flags.no_ssa && !options.pipeline.transforms().is_empty();
        let is_lowered_twice = options.has_checks()
            && (!options.only_checks() || prints_slots)
            && program.differs_in_code(options);
        let Program { ref sources, ref settings, ref module, ref mut verdict, .. } = *program;
        let mut runner = Runner::new(sources, settings);
        verdict.check(&mut runner, &options.pipeline, module.as_ref());
        verdict.settle(settings, sources, options);
        session.reporter.report(sources, &verdict.diagnostics)?;
        let shows_ranges = options.product == Product::Emit(Emit::Ranges);
        let ranges = module.as_ref().filter(|_| shows_ranges).map(|ir| runner.range_notes(ir));

        if is_lowered_twice && verdict.is_valid() {
            session.take_over(&runner.finish());
            let errors =
                session.statistics.time("front end", || program.lower_for_code(inputs, options));
            session.reporter.report(&program.sources, &errors)?;
            runner = Runner::new(&program.sources, &program.settings);
        }
        let Program { ref sources, ref mut module, ref verdict, .. } = *program;
        let is_valid = verdict.is_valid();
        if !is_valid && !options.product.explains_errors() {
            session.take_over(&runner.finish());
            return Ok(None);
        }

        let mut watcher = module.as_ref().map(|ir| Watcher::new(options, ir)).transpose()?;
        if is_valid && let (Some(ir), Some(watcher)) = (module.as_mut(), &mut watcher) {
            self.measure("IR as lowered", ir);
            let transformed = runner.transform(&options.pipeline, ir, watcher);
            transformed.map_err(|broken| describe(&broken, sources))?;
            self.measure("IR at the end", ir);
        }
        let report = runner.finish();
        self.session.take_over(&report);
        statistics::print_remarks(&report, sources, options);
        let recording = watcher.map(Watcher::finish).transpose()?.flatten();
        if let Some(ir) = module.as_ref().filter(|_| options.flags.run && is_valid) {
            self.run_status = Some(interpret::run(self.session, ir, sources)?);
        }

        let subject = Subject {
            options,
            sources,
            diagnostics: &verdict.diagnostics,
            report,
            recording,
            ranges,
        };
        match self.session.statistics.time("output", || emit::late(module, subject)) {
            Ok(product) => Ok(product),
            Err(error) => self.session.reporter.report(sources, &[*error]).map(|()| None),
        }
    }

    fn measure(&mut self, moment: &'static str, module: &Module) {
        if self.options.flags.stats {
            self.session.statistics.measure(moment, module);
        }
    }

    /// Writes the rule for `make`, or makes it the product.
    fn dependencies(&mut self, sources: &[&Path], headers: &[Dependency]) -> Result<(), Failure> {
        let (options, flags) = (self.options, &self.options.cc.dependencies);
        let rule = flags.rule(&options.make_target(sources[0]), sources, headers);
        let Some(path) = options.rule_file(sources[0]) else {
            self.products.push(rule);
            return Ok(());
        };
        let destination = Destination::named(&path);
        destination
            .protect(options.cc.files().chain(headers.iter().map(|it| it.path.as_path())))?;
        destination.write(&rule)
    }

    /// Writes the one output that all programs share.
    fn finish(mut self) -> Result<Option<u8>, Failure> {
        let options = self.options;
        let has_errors = self.session.reporter.has_errors();
        let destination = options.destination(options.cc.files().next().unwrap_or(Path::new("a")));
        match options.product {
            Product::Emit(Emit::Exe) if has_errors => {}
            Product::Emit(Emit::Exe) => self
                .session
                .statistics
                .time("linking", || link(options, &self.products, &destination))?,
            Product::Emit(Emit::Obj) if options.is_per_file() => foreign_files(options, "-c")?,
            Product::Preprocessed if self.products.is_empty() && !has_errors => {
                foreign_files(options, "-E")?
            }
            _ if self.products.is_empty() => {}
            product
                if has_errors
                    && !product.explains_errors()
                    && destination != Destination::Stdout => {}
            _ if self.products.len() == 1 => destination.write(&self.products.remove(0))?,
            _ => destination.write(&self.products.concat())?,
        }
        Ok(self.run_status)
    }
}

fn describe(broken: &BrokenIr, sources: &SourceMap) -> Failure {
    let &BrokenIr { pass, fault, is_built_in, ref error, .. } = broken;
    let details = match fault {
        PassFault::CommandFailed => format!(": {}", error.message),
        _ => format!("\n{}", error.render_short(sources, false).trim_end()),
    };
    Failure::BrokenIr { message: format!("the pass `{pass}` {fault}{details}"), is_built_in }
}
