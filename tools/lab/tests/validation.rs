//! Translation validation on our own passes and on mutants. `lab validate` does more of the same.

use clap::Parser;
use minicopt_lab::diff::validation::{Options, Tally, run};
use minicopt_lab::repository;

fn validate(args: &[&str]) -> Tally {
    run(&Options::parse_from(["validate"].iter().chain(args))).unwrap()
}

fn course() -> String {
    repository().join("passes/validate/tests/course.c").display().to_string()
}

#[test]
fn no_step_of_ours_differs_and_most_are_proved() {
    let tally = validate(&[&course()]);
    assert_eq!(tally.differences, [] as [String; 0]);
    let [without_loops, all] = tally.sums();
    assert!(100 * without_loops.proved >= 95 * without_loops.total, "{tally}");
    assert!(100 * all.proved >= 70 * all.total && all.total > 50, "{tally}");
}

#[test]
fn no_mutant_that_a_run_tells_apart_is_proved() {
    let mutants = validate(&[&course(), "--mutants=150"]).mutants;
    assert_eq!(mutants.false_proofs, [] as [String; 0]);
    assert!(mutants.proved > 10 && mutants.told_apart > 50, "{mutants:?}");
}
