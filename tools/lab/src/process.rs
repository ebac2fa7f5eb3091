//! Runs other programs, with a limit on their time.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use wait_timeout::ChildExt;

/// How long a program may take before it counts as hung.
const PATIENCE: Duration = Duration::from_secs(120);

/// What a program left behind.
#[derive(Clone, Debug)]
pub struct Finished {
    /// Its exit status, unless a signal ended it.
    pub status: Option<u8>,
    /// Its standard output.
    pub output: String,
    /// Its standard error.
    pub errors: String,
}

/// Runs `command` to its end, with `input` as standard input.
pub fn run(command: &mut Command, input: &str) -> Result<Finished> {
    // Files, unlike pipes, never fill up while we wait.
    let [mut stdin, stdout, stderr] =
        [tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?];
    stdin.write_all(input.as_bytes())?;
    stdin.rewind()?;
    command.stdin(stdin).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let mut child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
    let Some(status) = child.wait_timeout(PATIENCE)? else {
        child.kill()?;
        child.wait()?;
        bail!("{command:?} did not end in {PATIENCE:?}");
    };
    let status = status.code().map(|code| code as u8);
    Ok(Finished { status, output: contents(stdout)?, errors: contents(stderr)? })
}

/// Runs `command`, which must succeed, and gives its output.
pub fn succeed(command: &mut Command) -> Result<String> {
    match run(command, "")? {
        Finished { status: Some(0), output, .. } => Ok(output),
        Finished { status, errors, .. } => bail!("{command:?} ended with {status:?}:\n{errors}"),
    }
}

fn contents(mut file: File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
