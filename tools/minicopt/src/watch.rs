//! The flags that show the IR between passes.

use std::fs;
use std::path::Path;

use minicopt_core::ir::{Module, text};
use minicopt_passes::manager::{Observer, Pass, Step};
use similar::{Algorithm, TextDiff};

use crate::args::Emit;
use crate::emit::{self, Recording};
use crate::failure::Failure;
use crate::options::{Options, Product};
use crate::output::{self, Destination};
use crate::validation::Validator;
use crate::{exec, sandbox};

/// Prints, saves and records the steps of one run of the pipeline.
pub(crate) struct Watcher<'a> {
    options: &'a Options,
    /// The text after the last step that changed it, for `--print-changed`.
    shown: String,
    /// The passes that have changed nothing since then, and are not named yet.
    idle: Vec<&'static str>,
    has_printed: bool,
    /// How many runs of transforms `--opt-bisect-limit` has numbered.
    runs: usize,
    recording: Option<Recording>,
    validator: Option<Validator<'a>>,
    /// The first write or validation that failed. An observer cannot stop a run, so it waits here.
    failure: Option<Failure>,
}

impl<'a> Watcher<'a> {
    /// Starts to watch `module`, which has been checked and is still as lowered.
    pub(crate) fn new(options: &'a Options, module: &Module) -> Result<Watcher<'a>, Failure> {
        let flags = &options.flags;
        if let Some(name) = &flags.function {
            let names = || module.functions().map(|(id, _)| module.decls.funcs[id].name.as_str());
            if names().all(|known| known != name) {
                return Err(Failure::unknown("function", name, names()));
            }
        }
        let is_recorded = options.product == Product::Emit(Emit::Html);
        let recording = is_recorded.then(|| Recording::new(module, flags.function.clone()));
        let mut watcher = Watcher {
            options,
            shown: String::new(),
            idle: Vec::new(),
            has_printed: false,
            runs: 0,
            recording,
            validator: flags.validate_each.then(|| Validator::new(options, module)),
            failure: None,
        };
        for check in options.pipeline.checks() {
            watcher.print_before(check, module);
            if options.print_after.contains(check.name) {
                watcher.print_after(check, module, false);
            }
        }
        if flags.print_changed {
            watcher.shown = emit::ir(module, options);
            watcher.print(&format!("; *** IR as lowered ***\n{}", watcher.shown));
        }
        if let Some(directory) = &flags.dump_dir {
            prepare_dump_dir(directory, options)?;
            watcher.save(0, "lowered", "IR as lowered", &options.pipeline.transforms(), module);
        }
        watcher.failure.take().map_or(Ok(watcher), Err)
    }

    /// Ends the watch, and gives what was recorded for a page.
    pub(crate) fn finish(mut self) -> Result<Option<Recording>, Failure> {
        self.print_idle();
        let is_ir_next =
            self.options.product == Product::Emit(Emit::Ir) && self.options.flags.output.is_none();
        if self.has_printed && is_ir_next {
            self.print("; *** IR at the end ***\n");
        }
        if let (Some(validator), None) = (self.validator, &self.failure) {
            validator.finish();
        }
        self.failure.map_or(Ok(self.recording), Err)
    }

    fn print_before(&mut self, pass: &Pass, module: &Module) {
        if self.options.print_before.contains(pass.name) {
            self.print(&format!(
                "; *** IR before {} ***\n{}",
                pass.name,
                emit::ir(module, self.options)
            ));
        }
    }

    fn print_after(&mut self, pass: &Pass, module: &Module, has_changed: bool) {
        let note = if has_changed { String::new() } else { unchanged(&[pass.name]) };
        self.print(&format!("{}{note}{}", heading(pass), emit::ir(module, self.options)));
    }

    fn print_changes(&mut self, pass: &Pass, module: &Module, has_changed: bool) {
        let now = has_changed.then(|| emit::ir(module, self.options));
        let Some(now) = now.filter(|now| *now != self.shown) else {
            return self.idle.push(pass.name);
        };
        let diff =
            TextDiff::configure().algorithm(Algorithm::Patience).diff_lines(&self.shown, &now);
        self.print(&format!("{}{}", heading(pass), diff.unified_diff()));
        self.shown = now;
    }

    fn print_idle(&mut self) {
        let idle = std::mem::take(&mut self.idle);
        if !idle.is_empty() {
            self.print(&unchanged(&idle));
        }
    }

    /// Writes one part of the output, apart from the one before it.
    fn print(&mut self, text: &str) {
        self.print_idle();
        let gap = if self.has_printed { "\n" } else { "" };
        self.has_printed = true;
        self.attempt(|| output::print(format!("{gap}{text}")));
    }

    fn save(&mut self, number: usize, name: &str, title: &str, remaining: &str, module: &Module) {
        let Some(directory) = &self.options.flags.dump_dir else { return };
        let name = format!("{name:.48}").replace(|c: char| !c.is_alphanumeric(), "-");
        let path = directory.join(format!("{number:03}-{}.ir", name.trim_end_matches('-')));
        self.attempt(|| {
            let ir = text::print_module(module);
            let contents = format!("; *** {title} ***\n{RESUME}'{remaining}'\n{ir}");
            Destination::File(path).write(contents.as_bytes())
        });
    }

    fn attempt(&mut self, write: impl FnOnce() -> Result<(), Failure>) {
        if self.failure.is_none() {
            self.failure = write().err();
        }
    }
}

impl Observer for Watcher<'_> {
    fn wants_steps(&self) -> bool {
        let Options { flags, .. } = self.options;
        let prints = flags.print_after_all
            || flags.print_changed
            || !flags.print_before.is_empty()
            || !flags.print_after.is_empty();
        prints
            // Step by step, each pass computes its own analyses, and so has them traced.
            || !flags.trace.is_empty()
            || flags.dump_dir.is_some()
            || flags.opt_bisect_limit.is_some()
            || self.recording.is_some()
            || self.validator.is_some()
    }

    fn printed(&mut self, pass: &Pass, function: &str, text: &str) {
        if self.options.shows(function) {
            self.print(&format!(
                "; *** {} for @{} ***\n{text}",
                pass.name,
                function.escape_debug()
            ));
        }
    }

    fn execute(&mut self, command: &str, input: &[u8]) -> Result<Vec<u8>, String> {
        exec::run(command, input, self.options.flags.timeout)
    }

    fn should_run(&mut self, pass: &Pass, function: Option<&str>) -> bool {
        if matches!(self.failure, Some(Failure::Differs(_))) {
            return false;
        }
        let Some(limit) = self.options.flags.opt_bisect_limit else { return true };
        self.runs += 1;
        let verb = if self.runs <= limit { "running" } else { "skipping" };
        let target =
            function.map_or("the module".to_owned(), |name| format!("@{}", name.escape_debug()));
        output::tell(format!("bisect: {verb} ({}) {} on {target}\n", self.runs, pass.name));
        self.runs <= limit
    }

    fn before(&mut self, step: Step<'_>, module: &Module) {
        self.print_before(step.pass(), module);
    }

    fn after(&mut self, step: Step<'_>, module: &Module, has_changed: bool) {
        let (pass, flags) = (step.pass(), &self.options.flags);
        if flags.print_after_all || self.options.print_after.contains(pass.name) {
            self.print_after(pass, module, has_changed);
        }
        if flags.print_changed {
            self.print_changes(pass, module, has_changed);
        }
        self.save(
            step.number(),
            pass.name,
            &format!("IR after {}", pass.name),
            &step.remaining(),
            module,
        );
        if let Some(recording) = &mut self.recording {
            recording.step(pass, module, has_changed);
        }
        if let (Some(validator), None, true) = (&mut self.validator, &self.failure, has_changed) {
            self.failure = validator.step(step, module).err();
        }
    }
}

/// The start of the second line of each saved file.
const RESUME: &str = "; resume with --passes=";

fn heading(pass: &Pass) -> String {
    format!("; *** IR after {} ***\n", pass.name)
}

fn unchanged(passes: &[&str]) -> String {
    format!("; {} changed nothing\n", passes.join(", "))
}

/// Makes `directory`, or clears it of the steps of an earlier run, which would mix with the new.
fn prepare_dump_dir(directory: &Path, options: &Options) -> Result<(), Failure> {
    let is_step = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(|c: char| c.is_ascii_digit()) && name.ends_with(".ir")
    };
    let is_ours = |path: &Path| {
        fs::read_to_string(path)
            .is_ok_and(|text| text.lines().nth(1).is_some_and(|line| line.starts_with(RESUME)))
    };
    let failure = Failure::writing(directory);
    let directory = &sandbox::place(directory)?;
    fs::create_dir_all(directory).map_err(&failure)?;
    let entries = fs::read_dir(directory).map_err(&failure)?.flatten();
    let steps: Vec<_> = entries.map(|entry| entry.path()).filter(|path| is_step(path)).collect();
    steps.iter().try_for_each(|path| Destination::named(path).protect(options.cc.files()))?;
    steps.iter().filter(|path| is_ours(path)).try_for_each(fs::remove_file).map_err(failure)
}
