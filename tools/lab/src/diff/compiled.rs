//! Runs a program as an executable: ours, LLVM's or `cc`'s.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, anyhow};
use minicopt_core::codegen;
use minicopt_core::ir::Module;

use super::program::{Behaviour, Program, RUN_NAME, RUN_SEED};
use crate::process;

/// `-O1` has the same back end as `-O2`, so it is the one that puts the peephole and the
/// register allocator under stress.
pub(super) fn native(program: &Program<'_>, module: Module, level: &str) -> Result<Behaviour> {
    let mut options = codegen::Options::default();
    (options.optimize, options.stress_flags, options.verify) = (level != "O0", level == "O1", true);
    options.registers = (level == "O1").then_some(5);
    let object = codegen::object(module, &program.sources, &options);
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("program.o");
    fs::write(&path, object.map_err(|error| anyhow!(error.message))?)?;
    link_and_run(program, &path, &[])
}

pub(super) fn by_llvm(program: &Program<'_>, module: Module) -> Result<Behaviour> {
    let text = codegen::llvm(module, &program.sources).map_err(|error| anyhow!(error.message))?;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("program.ll");
    fs::write(&path, text)?;
    let flags = ["-O1", "--relocation-model=pic", "--filetype=obj"];
    process::succeed(Command::new("llc-19").args(flags).arg(&path))?;
    link_and_run(program, &path.with_extension("o"), &[])
}

pub(super) fn by_cc(program: &Program<'_>) -> Result<Behaviour> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("program.c");
    fs::write(&path, &program.case.text)?;
    let mut flags = program.case.flags();
    flags.retain(|flag| ["-I", "-std=", "-f"].iter().any(|start| flag.starts_with(start)));
    link_and_run(program, &path, &flags)
}

/// Has `cc` make an executable of `input`, beside it.
fn link_and_run(program: &Program<'_>, input: &Path, flags: &[&str]) -> Result<Behaviour> {
    let executable = input.with_extension("");
    let mut cc = Command::new("cc");
    process::succeed(cc.arg("-w").args(flags).arg(input).args(["-lm", "-o"]).arg(&executable))?;
    let mut command = Command::new(executable);
    command.arg0(RUN_NAME);
    let ended =
        process::run(command.env("MINICOPT_SEED", RUN_SEED.to_string()), &program.case.input())?;
    Ok(Behaviour { status: ended.status, output: ended.output })
}
