//! Runs a program that may never end, or never stop writing.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use wait_timeout::ChildExt;

use crate::failure::reason;

/// How often the size of the output is looked at.
const INTERVAL: Duration = Duration::from_millis(20);

/// What a program may use up.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) seconds: u32,
    /// The bytes of its two streams together.
    pub(crate) output: u64,
}

/// What a program left behind.
pub(crate) struct Finished {
    /// How it ended, or why it was stopped.
    pub(crate) status: Result<ExitStatus, Stopped>,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: Vec<u8>,
}

/// Why a program did not come to its own end.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Stopped {
    #[error("it did not end within {0} s; `--timeout=SECONDS` gives it longer")]
    Time(u32),
    #[error("it wrote more than {} MiB", .0 >> 20)]
    Output(u64),
    #[error("it could not be run: {}", reason(.0))]
    Io(#[from] io::Error),
}

/// Runs `command` with `input` as its standard input.
pub(crate) fn run(command: &mut Command, input: &[u8], limits: Limits) -> io::Result<Finished> {
    // Files, unlike pipes, never fill up, and need not be closed by all that the program starts.
    let file = tempfile::tempfile;
    let (mut stdin, stdout, stderr) = (file()?, file()?, file()?);
    stdin.write_all(input)?;
    stdin.rewind()?;
    command.stdin(stdin).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let (mut child, start) = (command.spawn()?, Instant::now());
    let status = loop {
        let ended = child.wait_timeout(INTERVAL)?;
        let stopped = match ended {
            _ if stdout.metadata()?.len() + stderr.metadata()?.len() > limits.output => {
                Stopped::Output(limits.output)
            }
            Some(status) => break Ok(status),
            None if start.elapsed().as_secs() < limits.seconds.into() => continue,
            None => Stopped::Time(limits.seconds),
        };
        if ended.is_none() {
            kill_tree(Pid::from_child(&child));
            child.wait()?;
        }
        break Err(stopped);
    };
    // Of a program that was stopped, the first few lines may tell why.
    let most = if status.is_ok() { limits.output } else { 1 << 10 };
    Ok(Finished { status, stdout: contents(stdout, most)?, stderr: contents(stderr, most)? })
}

fn contents(mut file: File, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Ends `root` and all that it has started. A process group of their own would be simpler, but
/// Ctrl-C would not reach it.
fn kill_tree(root: Pid) {
    let mut pending = vec![root];
    while let Some(process) = pending.pop() {
        // So that it starts no more.
        _ = kill_process(process, Signal::STOP);
        pending.extend(children(process));
        _ = kill_process(process, Signal::KILL);
    }
}

fn children(parent: Pid) -> impl Iterator<Item = Pid> {
    let pid = |text: &str| Pid::from_raw(text.trim().parse().ok()?);
    fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(move |entry| {
        let own = pid(entry.file_name().to_str()?)?;
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        let its_parent = pid(status.lines().find_map(|line| line.strip_prefix("PPid:"))?)?;
        (its_parent == parent).then_some(own)
    })
}
