//! Short, seeded runs of the differential tester.

use clap::Parser;
use minicopt_lab::{diff, repository};

/// Runs `lab diff` with `flags`. At least `least` programs must run, and all must agree.
fn agree(flags: &str, path: Option<&str>, least: usize) {
    let words = ["diff"].into_iter().chain(flags.split_whitespace()).map(Into::into);
    let options = diff::Options::parse_from(words.chain(path.map(|it| repository().join(it))));
    let tally = diff::run(&options).unwrap();
    assert!(tally.failures.is_empty() && tally.compared >= least, "{tally:#?}");
}

#[test]
fn a_generated_program_of_each_dialect() {
    agree("--count=6 --trials=soundness,random,levels,slots,native,cc", None, 5);
}

#[test]
fn generated_programs_with_volatile_and_variable_lengths() {
    agree("--dialect=c --count=12 --trials=levels", None, 10);
}

#[test]
#[ignore = "needs llc-19, and is slow unless optimised"]
fn many_generated_programs() {
    agree("--seed=1000 --count=240 --build-every=4", None, 200);
}

#[test]
#[ignore = "needs llc-19, and is slow unless optimised"]
fn every_program_in_testdata() {
    agree("--trials=soundness,passes,random,levels,slots,text,native,llvm", Some("testdata"), 100);
}

#[test]
#[ignore = "needs csmith"]
fn csmith_programs() {
    agree("--csmith --seed=1 --count=12 --trials=levels,native,cc", None, 8);
}
