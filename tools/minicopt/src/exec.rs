//! Runs the command of an `exec<COMMAND>` pass.

use std::process::Command;

use minicopt_core::limits;

use crate::output;
use crate::process::{self, Finished, Limits, Stopped};

/// What the shell's `command` writes for `input`, or why it is of no use.
pub(crate) fn run(command: &str, input: &[u8], seconds: u32) -> Result<Vec<u8>, String> {
    // Room for another layout of the input, and for as much again as a file may hold.
    let limits = Limits { seconds, output: (8 * input.len() + limits::FILE_SIZE) as u64 };
    let finished = process::run(Command::new("sh").args(["-c", command]), input, limits);
    let Finished { status, stdout, stderr } = finished.map_err(|it| Stopped::Io(it).to_string())?;
    output::tell(stderr);
    match status.map_err(|stopped| stopped.to_string())? {
        status if status.success() => Ok(stdout),
        status => Err(format!("it ended with {status}")),
    }
}
