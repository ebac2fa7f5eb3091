//! `lab`: generates programs, and tests and measures minicopt on them.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use minicopt_core::dialect::Dialect;
use minicopt_lab::generate::{Shape, generate};
use minicopt_lab::{accuracy, bench, diff, reduce};

/// Generates programs, and tests and measures minicopt on them
#[derive(Parser)]
enum Command {
    /// Print a random program that always ends and has no fault
    Generate {
        #[arg(long, default_value = Dialect::NAMES[0], value_parser = dialect().map(Box::new))]
        dialect: Box<Dialect>,
        /// Use what --extensions admits
        #[arg(long)]
        extensions: bool,
        #[arg(long, default_value_t = 0)]
        seed: u64,
        /// About how many lines to write
        #[arg(long, default_value_t = Shape::default().lines)]
        lines: usize,
        /// About how many lines each function has
        #[arg(long, default_value_t = Shape::default().function_lines)]
        function_lines: usize,
        /// Leave out a guard now and then, so that a run may fault
        #[arg(long)]
        careless: bool,
    },
    Diff(diff::Options),
    Validate(diff::validation::Options),
    Reduce(reduce::Options),
    Bench(bench::Options),
    Accuracy(accuracy::Options),
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::NAMES).try_map(|name| Dialect::from_name(&name).ok_or(name))
}

fn main() -> ExitCode {
    let Err(error) = run(Command::parse()) else { return ExitCode::SUCCESS };
    eprintln!("lab: {error:#}");
    ExitCode::FAILURE
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Generate { dialect, extensions, seed, lines, function_lines, careless } => {
            let dialect = if extensions { dialect.with_extensions() } else { *dialect };
            let shape =
                Shape { lines, function_lines, is_careless: careless, has_rare_types: true };
            print!("{}", generate(&dialect, shape, seed));
        }
        Command::Diff(options) => {
            let diff::Tally { compared, unrunnable, failures } = diff::run(&options)?;
            println!("{compared} agreed, {} failed, {unrunnable} could not be run", failures.len());
            ensure!(failures.is_empty(), "some programs failed");
        }
        Command::Validate(options) => {
            let tally = diff::validation::run(&options)?;
            println!("{tally}");
            let failures = [tally.differences, tally.mutants.false_proofs].concat();
            ensure!(failures.is_empty(), "{}", failures.join("\n"));
        }
        Command::Reduce(options) => print!("{}", reduce::run(&options)?),
        Command::Bench(options) => bench::run(&options)?,
        Command::Accuracy(options) => accuracy::run(&options)?,
    }
    Ok(())
}
