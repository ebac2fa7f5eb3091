//! A program under test, as lowered.

use anyhow::{Result, anyhow};
use minicopt_core::dialect::{self, Dialect};
use minicopt_core::guess;
use minicopt_core::ir::{self, Module};
use minicopt_core::source::SourceMap;
use minicopt_core::switches::Switch;
use minicopt_core::syntax::PreprocessOptions;
use minicopt_core::{frontend, interp};
use minicopt_passes::manager::{Observer, Pipeline, Registry, Runner, Settings};

use super::volatile::Trace;
use crate::case::Case;

/// A program that takes more steps than this is not tested.
const MOST_STEPS: u64 = 2_000_000;
/// What decides `rand`, in the interpreter and in executables.
pub(super) const RUN_SEED: u64 = 7;
/// What a program is told that it is called.
pub(super) const RUN_NAME: &str = "program";

pub(super) struct Program<'a> {
    pub(super) case: &'a Case,
    /// None for IR.
    pub(super) dialect: Option<Dialect>,
    pub(super) sources: SourceMap,
    pub(super) module: Module,
}

/// All of a run that others can see.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Behaviour {
    pub(super) status: Option<u8>,
    pub(super) output: String,
}

/// A run in the interpreter.
pub(super) struct Run {
    pub(super) behaviour: Behaviour,
    pub(super) fault: Option<interp::Fault>,
    pub(super) trace: Trace,
}

impl Behaviour {
    /// Fails with the first difference from `wanted`.
    pub(super) fn must_be(&self, wanted: &Behaviour) -> Result<()> {
        let lines = |it: &'_ Behaviour| -> Vec<String> {
            let end = it.status.map_or("a signal".to_owned(), |status| format!("status {status}"));
            it.output.split_inclusive('\n').map(|line| format!("{line:?}")).chain([end]).collect()
        };
        match (1..).zip(lines(self).iter().zip(&lines(wanted))).find(|(_, (a, b))| a != b) {
            Some((line, (got, wanted))) => Err(anyhow!("line {line} is {got}, not {wanted}")),
            None => Ok(()),
        }
    }
}

impl<'a> Program<'a> {
    /// Lowers `case`, or gives its first error.
    pub(super) fn new(case: &'a Case) -> Result<Program<'a>> {
        Program::with_switches(case, Switch::empty())
    }

    /// As [`new`](Program::new), with these switches on.
    pub(super) fn with_switches(case: &'a Case, switches: Switch) -> Result<Program<'a>> {
        let (name, flags) = (case.path.display().to_string(), case.flags());
        let mut sources = SourceMap::new();
        let file = sources.add_file(name.as_str(), case.text.as_str());
        let (dialect, module, diagnostics) = if name.ends_with(".ir") {
            match ir::text::parse(sources.file(file)) {
                Ok(module) => (None, Some(module), Vec::new()),
                Err(errors) => (None, None, errors),
            }
        } else {
            let named = flags.iter().find_map(|flag| flag.strip_prefix("--dialect="));
            let mut dialect = guess::choose(&name, &case.text, named)?.dialect;
            if flags.contains(&"--extensions") {
                dialect = dialect.with_extensions();
            }
            if flags.contains(&"-fwrapv") {
                dialect.rules.overflow = dialect::Overflow::Wraps;
            }
            dialect.rules.switches.on |= switches;
            let values = |flag| flags.iter().filter_map(move |it| it.strip_prefix(flag));
            let mut options = PreprocessOptions::default();
            options.include_dirs = values("-I").map(Into::into).collect();
            options.standard = values("-std=").next().map(str::to_owned);
            let compiled = frontend::compile(&mut sources, file, &dialect, &options);
            (Some(dialect), compiled.module, compiled.diagnostics)
        };
        match (module, diagnostics.iter().find(|it| it.is_fatal)) {
            (Some(module), None) => Ok(Program { case, dialect, sources, module }),
            (_, error) => {
                let error = error.map(|it| it.render_short(&sources, false));
                Err(anyhow!("{}", error.unwrap_or_default().trim_end()))
            }
        }
    }

    /// Runs `module` on this program's input. Transforms may add steps, so `slack` allows more.
    pub(super) fn interpret(&self, module: &Module, slack: u64) -> Run {
        let (options, input, mut trace) = (run_options(slack), self.case.input(), Trace::default());
        let interp::Captured { outcome, output, .. } =
            interp::trace_volatile(module, &options, input.as_bytes(), |it| trace.add(module, it));
        let output = String::from_utf8_lossy(&output).into_owned();
        let behaviour = Behaviour { status: Some(outcome.status), output };
        Run { behaviour, fault: outcome.fault, trace }
    }

    /// `module` after `passes`, with the verifier run after each.
    pub(super) fn transform(
        &self,
        mut module: Module,
        passes: &str,
        observer: &mut dyn Observer,
    ) -> Result<Module> {
        let mut settings = Settings::default();
        settings.verify_each = true;
        let pipeline = Pipeline::parse(passes, &Registry::new())?;
        Runner::new(&self.sources, &settings).transform(&pipeline, &mut module, observer)?;
        Ok(module)
    }
}

pub(super) fn run_options(slack: u64) -> interp::Options {
    let mut options = interp::Options::default();
    options.args = vec![RUN_NAME.into()];
    (options.seed, options.max_steps) = (RUN_SEED, Some(MOST_STEPS * slack));
    options
}
