//! Runs `minicopt` on the programs under `testdata/cases`, whose comments give the right answers.
//!
//! `CASES=findings,minic/collatz` selects the paths that start so.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Result, ensure};
use minicopt_lab::case::{Case, Finding};
use minicopt_lab::process::{self, Finished};
use rayon::prelude::*;

/// The status of a run that ends in a fault.
const FAULT: u8 = 70;

#[test]
fn findings_are_those_wanted() {
    for_each_case(|case| check_findings(case, &case.path));
}

#[test]
fn the_text_alone_tells_the_dialect() {
    for_each_case(|case| {
        if case.path.extension().is_some_and(|it| it == "c" || it == "ir") {
            return Ok(());
        }
        let folder = tempfile::tempdir()?;
        let renamed = folder.path().join("case.txt");
        fs::write(&renamed, &case.text)?;
        check_findings(case, &renamed)
    });
}

#[test]
fn interpreted_runs_give_the_stated_results() {
    for_each_case(|case| {
        let Some(wanted) = case.result() else { return Ok(()) };
        let levels: &[_] = if needs_checks(case) { &["-O0"] } else { &["-O0", "-O2"] };
        levels.iter().try_for_each(|level| {
            let mut command = minicopt(case, &case.path);
            compare(command.args([level, "-w", "--verify-each", "--run"]), case, &wanted)
        })
    });
}

#[test]
fn executables_give_the_stated_results() {
    for_each_case(|case| {
        let Some(wanted) = case.result().filter(|_| !needs_checks(case)) else { return Ok(()) };
        let folder = tempfile::tempdir()?;
        let executable = folder.path().join("case");
        let flags = ["-O2", "-w", "--verify-each", "-o"];
        process::succeed(minicopt(case, &case.path).args(flags).arg(&executable))?;
        compare(&mut Command::new(&executable), case, &wanted)
    });
}

#[test]
#[ignore = "needs lli-19"]
fn llvm_ir_gives_the_stated_results() {
    for_each_case(|case| {
        let Some(wanted) = case.result().filter(|_| !needs_checks(case)) else { return Ok(()) };
        let folder = tempfile::tempdir()?;
        let text = folder.path().join("case.ll");
        process::succeed(minicopt(case, &case.path).args(["-w", "-o"]).arg(&text))?;
        compare(Command::new("lli-19").arg("-O0").arg(&text), case, &wanted)
    });
}

/// Whether the run ends in a fault that optimised and compiled code may assume away.
fn needs_checks(case: &Case) -> bool {
    case.result().is_some_and(|(status, _)| status == FAULT) && !case.text.contains("assert(")
}

fn minicopt(case: &Case, file: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_minicopt"));
    command.arg(file).args(case.flags());
    command
}

fn check_findings(case: &Case, file: &Path) -> Result<()> {
    let Finished { status, errors, .. } =
        process::run(minicopt(case, file).arg("--format=short"), "")?;
    let findings = Finding::parse_all(&errors);
    let is_rejected = findings.iter().any(|finding| finding.is_error);
    ensure!(status == Some(is_rejected.into()), "status {status:?}: {errors}");
    let problems = case.judge(&findings);
    ensure!(problems.is_empty(), "{}", problems.join("; "));
    Ok(())
}

fn compare(command: &mut Command, case: &Case, (status, output): &(u8, String)) -> Result<()> {
    let got = process::run(command, &case.input())?;
    ensure!(got.status == Some(*status) && got.output == *output, "{command:?} gave {got:?}");
    Ok(())
}

fn for_each_case(test: impl Fn(&Case) -> Result<()> + Sync) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/cases");
    let name = |case: &Case| case.path.strip_prefix(&root).unwrap().display().to_string();
    let selection = env::var("CASES").unwrap_or_default();
    let mut cases = Case::find(&root).unwrap();
    cases.retain(|case| selection.split(',').any(|start| name(case).starts_with(start)));
    assert!(!cases.is_empty(), "no case is selected");
    let failure = |case| test(case).err().map(|error| format!("{}: {error:#}", name(case)));
    let failures: Vec<_> = cases.par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} cases fail:\n{}", failures.len(), failures.join("\n"));
}
