//! Measures translation validation on our own pipeline, of which no step may differ.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use fastrand::Rng;
use indicatif::ProgressBar;
use minicopt_core::dialect::Dialect;
use minicopt_core::ir::{Cfg, Loops, Module, text};
use minicopt_validate::{Verdict, compare_changes};

use super::corpus::Corpus;
use super::mutants::{self, Mutants};
use super::program::Program;
use super::transforms::watch;
use crate::case::Case;

/// The programs whose time is reported have about so many lines.
const TIMED_LINES: std::ops::RangeInclusive<usize> = 150..=250;

/// Validate each step of a pipeline, and count the verdicts
#[derive(clap::Parser, Debug)]
pub struct Options {
    /// Programs, or folders of them [default: generated programs of every dialect]
    paths: Vec<PathBuf>,
    /// The seed of the first generated program
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many programs to generate
    #[arg(long, default_value_t = 100)]
    count: u64,
    /// The pipeline
    #[arg(long, default_value = "O2")]
    passes: String,
    /// In place of that, check for N mutants of each program that none is both proved and told apart
    #[arg(long, value_name = "N")]
    mutants: Option<u32>,
    /// Name each step that is not proved, and save its two modules in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
}

/// How many changes were proved, and how many there were.
#[derive(Clone, Copy, Debug, Default)]
pub struct Share {
    /// Those that were proved.
    pub proved: usize,
    /// All.
    pub total: usize,
}

impl std::fmt::Display for Share {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let percent = 100.0 * self.proved as f64 / self.total.max(1) as f64;
        write!(f, "{} of {} ({percent:.1}%)", self.proved, self.total)
    }
}

/// How the steps fared. One step is one pass that has changed one function.
#[derive(Debug, Default)]
pub struct Tally {
    /// The steps of each pass on functions without loops, and all its steps.
    pub passes: BTreeMap<String, [Share; 2]>,
    /// Each step that differs.
    pub differences: Vec<String>,
    /// How long each program of about 200 lines took on one thread, shortest first.
    pub times: Vec<Duration>,
    /// What `--mutants` has found.
    pub mutants: Mutants,
}

impl Tally {
    /// The steps of all passes on functions without loops, and all steps.
    pub fn sums(&self) -> [Share; 2] {
        [0, 1].map(|kind| Share {
            proved: self.passes.values().map(|it| it[kind].proved).sum(),
            total: self.passes.values().map(|it| it[kind].total).sum(),
        })
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Mutants { proved, told_apart, total, false_proofs } = &self.mutants;
        if *total > 0 {
            let both = false_proofs.len();
            return write!(
                f,
                "{total} mutants: {proved} proved, {told_apart} told apart, {both} both"
            );
        }
        writeln!(f, "| Pass | Proved, without loops | Proved, of all |\n|---|---|---|")?;
        for (pass, shares) in &self.passes {
            writeln!(f, "| `{pass}` | {} | {} |", shares[0], shares[1])?;
        }
        let sums = self.sums();
        writeln!(f, "| all | {} | {} |\n", sums[0], sums[1])?;
        if let Some(longest) = self.times.last() {
            let (count, median) = (self.times.len(), self.times[self.times.len() / 2]);
            writeln!(
                f,
                "{count} programs of {TIMED_LINES:?} lines: median {median:.2?}, longest {longest:.2?}"
            )?;
        }
        write!(f, "{} steps differ", self.differences.len())
    }
}

fn has_loops(module: &Module, name: &str) -> bool {
    let body = module.decls.func_named(name).and_then(|id| module.body(id));
    body.is_some_and(|func| Loops::if_acyclic(func, &Cfg::new(func)).is_none())
}

/// Validates the programs that `options` names, one after the other and on one thread.
pub fn run(options: &Options) -> Result<Tally> {
    let found = options.paths.iter().map(|path| Case::find(path)).collect::<Result<Vec<_>>>()?;
    let corpus = match options.paths.is_empty() {
        true => {
            Corpus::Generated(options.seed..options.seed + options.count, Dialect::NAMES.into())
        }
        false => Corpus::Files(found.concat()),
    };
    let (bar, mut tally) = (ProgressBar::new(corpus.len()), Tally::default());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    for index in bar.wrap_iter(0..corpus.len()) {
        let (case, _) = corpus.get(index)?;
        let Ok(program) = Program::new(&case) else { continue };
        if let Some(count) = options.mutants {
            mutants::check(
                &program,
                count,
                &mut Rng::with_seed(options.seed + index),
                &mut tally.mutants,
            )?;
            continue;
        }
        let start = Instant::now();
        pool.install(|| validate(&program, options, &mut tally))?;
        tally
            .times
            .extend(TIMED_LINES.contains(&case.text.lines().count()).then(|| start.elapsed()));
    }
    bar.finish_and_clear();
    tally.times.sort_unstable();
    Ok(tally)
}

fn validate(program: &Program<'_>, options: &Options, tally: &mut Tally) -> Result<()> {
    let mut last = program.module.clone();
    let file = program.case.path.file_stem().unwrap_or_default().display();
    let watched = watch(program, &options.passes, |step, module| {
        let before = std::mem::replace(&mut last, module.clone());
        for judgement in compare_changes(&before, module, &Default::default()) {
            let (pass, is_proved) = (step.pass().name, judgement.verdict == Verdict::Proved);
            let is_cyclic =
                has_loops(&before, &judgement.name) || has_loops(module, &judgement.name);
            for share in &mut tally.passes.entry(pass.into()).or_default()[is_cyclic.into()..] {
                (share.proved, share.total) =
                    (share.proved + usize::from(is_proved), share.total + 1);
            }
            let place = format!("{file}-{}-{pass}", step.number());
            if let Some(folder) = options.keep.as_ref().filter(|_| !is_proved) {
                let kind = if is_cyclic { "with loops" } else { "without loops" };
                eprintln!("{place}, {kind}: {}", judgement.to_string().replace("\n ", ""));
                for (side, module) in [("before", &before), ("after", module)] {
                    std::fs::write(
                        folder.join(format!("{place}.{side}.ir")),
                        text::print_module(module),
                    )?;
                }
            }
            if let Verdict::Differs(_) = judgement.verdict {
                tally.differences.push(format!("{place}: {judgement}"));
            }
        }
        Ok(())
    });
    watched.map(drop)
}
