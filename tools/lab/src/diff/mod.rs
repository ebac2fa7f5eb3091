//! The differential tester: the interpreter, on IR as lowered, says what a program does, and all
//! other ways of running it must agree.

mod compiled;
mod corpus;
mod mutants;
mod program;
mod soundness;
mod transforms;
pub mod validation;
mod volatile;

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, anyhow, bail};
use clap::ValueEnum;
use fastrand::Rng;
use indicatif::ProgressBar;
use minicopt_core::dialect::Dialect;
use minicopt_core::interp::FaultKind;
use minicopt_core::switches::Switch;

use self::corpus::{Corpus, Promise};
use self::program::Program;
use crate::case::Case;
use crate::generate;

/// Compare the interpreter with the other ways of running programs
#[derive(clap::Parser, Debug)]
pub struct Options {
    /// Programs, or folders of them [default: generated programs of every dialect]
    paths: Vec<PathBuf>,
    /// Generate the programs with Csmith, which gets these flags
    #[arg(long, conflicts_with = "paths", value_name = "FLAGS")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "")]
    csmith: Option<String>,
    /// Generate programs of this dialect only
    #[arg(long, conflicts_with_all = ["paths", "csmith"], value_parser = Dialect::NAMES)]
    dialect: Option<String>,
    /// The seed of the first generated program
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many programs to generate
    #[arg(long, default_value_t = 100)]
    count: u64,
    /// What to try [default: all]
    #[arg(long, value_delimiter = ',')]
    trials: Vec<Trial>,
    /// Build executables for only one program in N, since that takes most of the time
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    build_every: u64,
    /// Save each generated program that fails in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Trial {
    /// Ranges and findings hold in the run
    Soundness,
    /// Each transform alone
    Passes,
    /// Transforms in random orders
    Random,
    /// -O1 and -O2
    Levels,
    /// The program under --no-ssa: as lowered, and on its way into and out of SSA form
    Slots,
    /// The IR after each pass reads back from its text, and the pipeline resumes from there
    Text,
    /// Our executables, at -O0, -O1 and -O2
    Native,
    /// The executable that `llc-19` makes of our LLVM IR, at -O0 or -O2
    Llvm,
    /// The executable that `cc` makes, if the program is C
    Cc,
}

/// How a batch of programs fared.
#[derive(Debug, Default)]
pub struct Tally {
    /// How many ran to their end, and agreed.
    pub compared: usize,
    /// How many are invalid, fault or run too long, and so got only the trials that allow that.
    pub unrunnable: usize,
    /// What went wrong with each of the others.
    pub failures: Vec<String>,
}

/// Tests the programs that `options` names, in parallel.
pub fn run(options: &Options) -> Result<Tally> {
    let corpus = Corpus::new(options)?;
    let bar = ProgressBar::new(corpus.len());
    let judge = |index: u64| {
        let (case, promise) = corpus.get(index).map_err(|error| format!("{error:#}"))?;
        let is_built = Rng::with_seed(options.seed + index).u64(..options.build_every) == 0;
        let verdict =
            panic::catch_unwind(AssertUnwindSafe(|| test(&case, promise, is_built, options)));
        bar.inc(1);
        verdict.unwrap_or_else(|_| Err(anyhow!("a panic"))).map_err(|error| {
            let kept = options.keep.as_ref().filter(|_| options.paths.is_empty());
            let saved = kept.map_or(Ok(()), |it| std::fs::write(it.join(&case.path), &case.text));
            let unsaved = saved.err().map(|why| format!(" (not kept: {why})")).unwrap_or_default();
            let failure = format!("{}{unsaved}: {error:#}", case.path.display());
            bar.suspend(|| eprintln!("{failure}"));
            failure
        })
    };
    // Each worker has a pool to itself, or one that waits for a pass would start another program.
    let next = AtomicU64::new(0);
    let batches = rayon::broadcast(|_| {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let own = indices.take_while(|&index| index < corpus.len());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
        anyhow::Ok(pool.install(|| own.map(judge).collect::<Vec<_>>()))
    });
    let mut tally = Tally::default();
    for verdict in batches.into_iter().collect::<Result<Vec<_>>>()?.concat() {
        match verdict {
            Ok(true) => tally.compared += 1,
            Ok(false) => tally.unrunnable += 1,
            Err(failure) => tally.failures.push(failure),
        }
    }
    bar.finish_and_clear();
    Ok(tally)
}

/// Puts `case` through the trials, and says whether it was runnable.
fn test(case: &Case, promise: Promise, is_built: bool, options: &Options) -> Result<bool> {
    let is_on = |trial| options.trials.is_empty() || options.trials.contains(&trial);
    let program = match Program::new(case) {
        Err(error) if promise > Promise::Nothing => return Err(error),
        Err(_) => return Ok(false),
        Ok(program) => program,
    };
    let mut rng = {
        let seed = case.said("seed").find_map(|it| it.parse().ok());
        // The name stays the same while the reducer changes the text.
        let name = case.path.file_name().unwrap_or_default().as_encoded_bytes();
        Rng::with_seed(seed.unwrap_or(name.iter().copied().map(u64::from).sum()))
    };
    let pipelines = [(); 3].map(|()| transforms::random_pipeline(&mut rng));
    if is_on(Trial::Text) {
        let each_then_all = transforms::names().chain(["O2"]).collect::<Vec<_>>().join(",");
        transforms::round_trip(&program, &each_then_all, &mut rng).context("IR text")?;
    }

    let run = program.interpret(&program.module, 1);
    let fault = run.fault.as_ref();
    let kind = fault.map(|fault| fault.kind);
    if is_on(Trial::Soundness) && !matches!(kind, Some(FaultKind::StepLimit | FaultKind::NoMain)) {
        soundness::check(&program, false).context("soundness")?;
        soundness::check(&program, true).context("soundness under --whole-program")?;
    }
    if let Some(fault) = fault {
        if promise >= Promise::HasNoFault
            && (fault.kind != FaultKind::StepLimit || promise == Promise::Ends)
        {
            bail!("{}", fault.diagnostic.render_short(&program.sources, false));
        }
        // A failed assertion is kept in every form, but the C library's aborts where ours exits.
        if fault.kind != FaultKind::AssertionFailed || case.text.contains("<assert.h>") {
            return Ok(false);
        }
    }

    let wanted = &run.behaviour;
    if fault.is_none() && case.text.contains(generate::COUNTS_ACCESSES) {
        run.trace.must_match_count(&wanted.output).context("as lowered")?;
    }
    let alone = transforms::names().map(str::to_owned).filter(|_| is_on(Trial::Passes));
    let random = pipelines.into_iter().filter(|_| is_on(Trial::Random));
    alone.chain(random).try_for_each(|it| transforms::compare(&program, &it, &run).map(drop))?;
    if is_on(Trial::Slots) {
        let in_slots = Program::with_switches(case, Switch::VARIABLES_IN_SLOTS)?;
        for passes in ["", "mem2reg", "mem2reg,reg2mem", "O1,reg2mem,O2"] {
            transforms::compare(&in_slots, passes, &run).context("--no-ssa")?;
        }
    }
    // Only the interpreter has an `assert` or `assume` that the program does not define.
    let is_built = is_built && program.module.with_claims().is_none();
    let builds = |trial| is_built && is_on(trial);
    if builds(Trial::Cc) && program.dialect.as_ref().is_some_and(|it| it.rules.has_linkage) {
        compiled::by_cc(&program).and_then(|it| it.must_be(wanted)).context("built by cc")?;
    }
    if builds(Trial::Llvm) {
        let level = if rng.bool() { "O0" } else { "O2" };
        let got = compiled::by_llvm(&program, transforms::compare(&program, level, &run)?);
        got.and_then(|it| it.must_be(wanted)).with_context(|| format!("LLVM at -{level}"))?;
    }
    for level in
        ["O0", "O1", "O2"].into_iter().filter(|_| is_on(Trial::Levels) || builds(Trial::Native))
    {
        let module = transforms::compare(&program, level, &run)?;
        if builds(Trial::Native) {
            let got = compiled::native(&program, module, level);
            got.and_then(|it| it.must_be(wanted)).with_context(|| format!("native at -{level}"))?;
        }
    }
    Ok(true)
}
