//! `--test`: runs this command on golden files, and compares what it does with what they expect.

mod file;
mod report;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use bstr::ByteSlice;
use minicopt_core::source;
use rayon::prelude::*;

use self::file::{GoldenFile, Output};
use crate::args::{Args, Flags};
use crate::failure::{Failure, status};
use crate::input::{program_extensions, read_bytes};
use crate::output::{self, Destination};
use crate::paths::has_extension;
use crate::process::{self, Finished, Limits, Stopped};
use crate::scratch::{self, Scratch};
use crate::threads::Threads;
use crate::{project, sandbox};

/// No file could hold more as its expectation, or any reader take in the difference.
const MOST_OUTPUT: u64 = 16 << 20;
/// A rewrite may move the program's lines, and so change the output once more.
const MOST_REWRITES: usize = 2;

/// What became of one test.
enum Verdict {
    Passed,
    Updated,
    Differs {
        expected: Output,
        actual: Output,
    },
    /// It has no output that could be right, for this reason.
    Broken(String),
}

struct Outcome {
    path: PathBuf,
    verdict: Verdict,
    time: Duration,
}

/// Runs the tests that `args` name, and gives the exit status.
pub(crate) fn run(args: &Args) -> Result<u8, Failure> {
    sandbox::refuse("--test")?;
    let (flags, paths) = (&args.flags, select(args.cc.files())?);
    let mut threads = Threads::new(flags.jobs.map(usize::from));
    threads.start();
    let suite = Suite { flags, scratch: output::temporary()? };
    let mut outcomes: Vec<_> = paths.par_iter().with_max_len(1).map(|it| suite.test(it)).collect();
    if flags.update {
        suite.update(&mut outcomes)?;
    }
    drop(suite);
    // The status matters more than whether anyone reads the report to its end.
    match output::print(report::render(&outcomes, flags)) {
        Ok(()) | Err(Failure::ClosedPipe) => {}
        Err(failure) => return Err(failure),
    }
    if outcomes.is_empty() {
        return Err(Failure::NoTest);
    }
    Ok(if outcomes.iter().any(Outcome::has_failed) { status::INVALID } else { status::SUCCESS })
}

/// The files among `paths`, and the tests in the folders among them.
fn select<'a>(paths: impl Iterator<Item = &'a Path>) -> Result<Vec<PathBuf>, Failure> {
    let is_test = |path: &PathBuf| {
        has_extension(path, &program_extensions())
            || has_extension(path, &["ir"])
            || has_extension(path, &["i", "ll", "txt"])
                && read(path).map_or(true, |(file, _)| file.has_directive)
    };
    let mut selected = BTreeSet::new();
    for path in paths {
        if path.is_dir() {
            for (file, access) in project::files_in(path) {
                access?;
                selected.extend(Some(file).filter(is_test));
            }
        } else {
            selected.insert(path.strip_prefix(".").unwrap_or(path).to_owned());
        }
    }
    Ok(Vec::from_iter(selected))
}

/// The test in `path`, and the file as it is saved.
fn read(path: &Path) -> Result<(GoldenFile, Vec<u8>), String> {
    if !path.is_file() {
        return Err("there is no such file".to_owned());
    }
    let saved = read_bytes(path).map_err(|failure| failure.to_string())?;
    let source = source::decode(&saved).map_err(|why| why.to_string())?;
    Ok((GoldenFile::parse(path, &source)?, saved))
}

impl Outcome {
    fn has_failed(&self) -> bool {
        !matches!(self.verdict, Verdict::Passed | Verdict::Updated)
    }
}

struct Suite<'a> {
    flags: &'a Flags,
    scratch: Scratch,
}

impl Suite<'_> {
    fn test(&self, path: &Path) -> Outcome {
        let start = Instant::now();
        let verdict = read(path).and_then(|(file, _)| {
            let actual = self.output(path, &file)?;
            if actual == file.expected {
                return Ok(Verdict::Passed);
            }
            Ok(match (as_recorded(path, actual, &file.expected), file.expected) {
                (actual, expected) if actual == expected => Verdict::Passed,
                (actual, expected) => Verdict::Differs { expected, actual },
            })
        });
        let verdict = verdict.unwrap_or_else(Verdict::Broken);
        Outcome { path: path.to_owned(), verdict, time: start.elapsed() }
    }

    /// What the command does with the test `file`, if it comes to an orderly end.
    fn output(&self, path: &Path, file: &GoldenFile) -> Result<Output, String> {
        if scratch::is_interrupted() {
            return Err("it was interrupted".to_owned());
        }
        let run = || {
            let own = tempfile::tempdir_in(self.scratch.path(""))?;
            let mut command = Command::new(std::env::current_exe()?);
            let is_like_flag = matches!(path.as_os_str().as_encoded_bytes(), [b'-' | b'@', ..]);
            command.args(&self.flags.program_args).args(&file.args[0]);
            command.arg(Path::new(if is_like_flag { "." } else { "" }).join(path));
            sandbox::confine(command.args(&file.args[1]), own.path(), self.flags.allow_exec)?;
            let limits = Limits { seconds: self.flags.timeout, output: MOST_OUTPUT };
            Ok((process::run(&mut command, b"", limits)?, sandbox::has_ended(own.path())))
        };
        let (Finished { status, stdout, stderr }, has_ended) =
            run().map_err(|error| Stopped::Io(error).to_string())?;
        let why = match status {
            Ok(status) if let (Some(code), true) = (status.code(), has_ended) => {
                return Ok(Output::new(code, [&stdout, &stderr]));
            }
            Ok(status) => format!("it crashed or was refused, and ended with {status}"),
            Err(stopped) => stopped.to_string(),
        };
        Err(format!("{why}\n{}", stderr.to_str_lossy()).trim_end().to_owned())
    }

    /// Rewrites each test that differs until it passes. One that never does is left as it was.
    fn update(&self, outcomes: &mut [Outcome]) -> Result<(), Failure> {
        let differs = |it: &Outcome| matches!(it.verdict, Verdict::Differs { .. });
        // A link may lead out of the tests, to a file that is not theirs to change.
        let stale = outcomes.iter_mut().filter(|it| differs(it) && !it.path.is_symlink());
        let mut stale: Vec<_> = stale.filter_map(|it| Some((read(&it.path).ok()?, it))).collect();
        for _ in 0..MOST_REWRITES {
            for ((file, saved), outcome) in &stale {
                if let Verdict::Differs { actual, .. } = &outcome.verdict {
                    let text = source::encode(&file.expecting(actual), saved);
                    Destination::File(outcome.path.clone()).write(&text)?;
                }
            }
            let rewritten = stale.par_iter_mut().with_max_len(1).filter(|it| differs(it.1));
            rewritten.for_each(|(_, outcome)| **outcome = self.test(&outcome.path));
        }
        for ((_, saved), outcome) in stale {
            if !outcome.has_failed() {
                outcome.verdict = Verdict::Updated;
                continue;
            }
            Destination::File(outcome.path.clone()).write(&saved)?;
            if differs(outcome) {
                let why = "its output changes from run to run, or cannot stand in a comment";
                outcome.verdict = Verdict::Broken(why.to_owned());
            }
        }
        Ok(())
    }
}

/// `actual`, with the folder of the test `path` spelt as it was when `expected` was recorded. So
/// the tests may be moved, and run from anywhere.
fn as_recorded(path: &Path, actual: Output, expected: &Output) -> Output {
    let (given, name) =
        (path.to_string_lossy(), path.file_name().unwrap_or_default().to_string_lossy());
    let words =
        expected.streams.iter().flat_map(|it| it.split([' ', '\n', ':', '"', '`', '=', ',']));
    let mut folders = words.filter_map(|word| word.strip_suffix(&*name));
    let Some(recorded) = folders.find(|it| it.is_empty() || it.ends_with('/')) else {
        return actual;
    };
    let streams = match given.strip_suffix(&*name) {
        Some("") | None => {
            actual.streams.map(|it| it.replace(&*name, &format!("{recorded}{name}")))
        }
        Some(folder) => actual.streams.map(|it| it.replace(folder, recorded)),
    };
    Output { streams, ..actual }
}
