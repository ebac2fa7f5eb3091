//! `--equivalent` and `--validate-each`.

use std::collections::BTreeMap;

use minicopt_core::ir::Module;
use minicopt_passes::manager::Step;
use minicopt_validate::{self as validate, Judgement, Verdict};

use crate::failure::{Failure, status};
use crate::input::Input;
use crate::options::Options;
use crate::output;
use crate::program::Program;
use crate::session::Session;

fn effort(options: &Options) -> validate::Options {
    let mut effort = validate::Options::default();
    effort.steps = options.flags.proof_steps.unwrap_or(effort.steps);
    effort
}

/// Prints a verdict on each function of the two files, and gives the exit status.
pub(crate) fn equivalent(session: &mut Session<'_>) -> Result<Option<u8>, Failure> {
    let (options, mut modules) = (session.options, Vec::new());
    if options.cc.sources().count() != 2 || options.cc.files().count() != 2 {
        return Err(Failure::usage("`--equivalent` takes two files: the earlier, then the later"));
    }
    for (path, language) in options.cc.sources() {
        let input = Input::read(path, language, &options.cc, options)?;
        let mut program = Program::compile(&mut [input], options);
        program.verdict.settle(&program.settings, &program.sources, options);
        session.reporter.report(&program.sources, &program.verdict.diagnostics)?;
        modules.extend(program.module.filter(|_| program.verdict.is_valid()));
    }
    let [before, after] = &modules[..] else { return Ok(Some(status::INVALID)) };
    let mut judgements = validate::compare(before, after, &effort(options));
    if let Some(name) = &options.flags.function
        && judgements.iter().all(|it| it.name != *name)
    {
        return Err(Failure::unknown("function", name, judgements.iter().map(|it| &*it.name)));
    }
    judgements.retain(|it| options.shows(&it.name));
    if judgements.is_empty() {
        return Err(Failure::usage("the two files have no function to compare"));
    }
    let differs = judgements.iter().any(|it| matches!(it.verdict, Verdict::Differs(_)));
    match output::print(judgements.iter().map(|it| format!("{it}\n")).collect::<String>()) {
        Ok(()) | Err(Failure::ClosedPipe) => Ok(differs.then_some(status::INVALID)),
        Err(failure) => Err(failure),
    }
}

/// Validates each step of one run of the pipeline.
pub(crate) struct Validator<'a> {
    options: &'a Options,
    /// The module after the last step that changed it.
    last: Module,
    /// How many changes of a function got each verdict.
    counts: BTreeMap<&'static str, usize>,
}

impl<'a> Validator<'a> {
    pub(crate) fn new(options: &'a Options, module: &Module) -> Validator<'a> {
        Validator { options, last: module.clone(), counts: BTreeMap::new() }
    }

    /// Judges a step that has changed the module. Fails if some function differs.
    pub(crate) fn step(&mut self, step: Step<'_>, module: &Module) -> Result<(), Failure> {
        let before = std::mem::replace(&mut self.last, module.clone());
        let (number, pass) = (step.number(), step.pass().name);
        let mut differing = String::new();
        for judgement in validate::compare_changes(&before, module, &effort(self.options)) {
            let Judgement { name, verdict, .. } = &judgement;
            match verdict {
                Verdict::Proved => *self.counts.entry("proved").or_default() += 1,
                Verdict::Differs(_) => differing += &format!("\n{judgement}"),
                Verdict::Undecided(doubt) => {
                    *self.counts.entry("undecided").or_default() += 1;
                    if self.options.shows(name) {
                        let name = name.escape_debug();
                        output::tell(format!(
                            "validate: step {number}, {pass}: {name}: undecided: {doubt}\n"
                        ));
                    }
                }
            }
        }
        match differing.is_empty() {
            true => Ok(()),
            false => Err(Failure::Differs(format!(
                "the pass `{pass}` (step {number}) changes what the program does{differing}"
            ))),
        }
    }

    /// Says how all the steps fared.
    pub(crate) fn finish(self) {
        let count = |verdict| self.counts.get(verdict).copied().unwrap_or(0);
        output::tell(format!(
            "validate: {} proved, {} undecided, none differs\n",
            count("proved"),
            count("undecided")
        ));
    }
}
