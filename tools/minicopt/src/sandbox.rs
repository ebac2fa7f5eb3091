//! Confines a command that runs as a golden test, whose arguments may be a stranger's.
//!
//! `--test` says so through the environment, which no argument can undo. Each write goes through
//! [`place`], and each start of another program through [`admit_command`].

use std::env;
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::process::Command;

use crate::failure::Failure;

/// Names the test's own folder.
const FOLDER: &str = "MINICOPT_TEST_FOLDER";
const MAY_EXECUTE: &str = "MINICOPT_TEST_MAY_EXECUTE";
/// All that a stranger's program sees of the environment, which may hold a grader's secrets.
const INHERITED: [&str; 2] = ["PATH", "LD_LIBRARY_PATH"];
/// In the folder: where the test's files go, and the mark of an orderly end.
const FILES: &str = "files";
const ENDED: &str = "ended";

/// Confines `command` to `folder`, which does not exist yet.
pub(crate) fn confine(
    command: &mut Command,
    folder: &Path,
    may_execute: bool,
) -> std::io::Result<()> {
    let folder = std::path::absolute(folder)?;
    fs::create_dir_all(folder.join(FILES))?;
    if may_execute {
        command.env(MAY_EXECUTE, "1").env_remove("CLICOLOR_FORCE");
    } else {
        command.env_clear().envs(INHERITED.iter().filter_map(|it| Some((it, env::var_os(it)?))));
    }
    command.env("TMPDIR", folder.join(FILES)).env(FOLDER, folder);
    Ok(())
}

/// Whether the command that was confined to `folder` came to an orderly end. Its status cannot
/// tell, since a program under `--run` may choose any.
pub(crate) fn has_ended(folder: &Path) -> bool {
    folder.join(ENDED).exists()
}

fn folder() -> Option<PathBuf> {
    env::var_os(FOLDER).map(PathBuf::from)
}

/// Marks the orderly end of this command, if it is a test.
pub(crate) fn mark_end() {
    // Without the mark the test fails, which is all that could be done about an error.
    _ = folder().map(|folder| fs::write(folder.join(ENDED), ""));
}

/// Where a write to `path` goes.
pub(crate) fn place(path: &Path) -> Result<PathBuf, Failure> {
    let Some(folder) = folder() else { return Ok(path.to_owned()) };
    if path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
        return Ok(folder.join(FILES).join(path));
    }
    let message = format!("a test cannot write `{}`, outside its scratch folder", path.display());
    Err(Failure::Forbidden(message))
}

/// Fails if this is a test that may not start the program for `job`.
pub(crate) fn admit_command(job: &str) -> Result<(), Failure> {
    match folder().is_some() && env::var_os(MAY_EXECUTE).is_none() {
        true => {
            Err(Failure::Forbidden(format!("{job} runs a command, so it needs `--allow-exec`")))
        }
        false => Ok(()),
    }
}

/// Fails if this is a test, which has no use for `flag`.
pub(crate) fn refuse(flag: &str) -> Result<(), Failure> {
    folder().map_or(Ok(()), |_| Err(Failure::Forbidden(format!("a test cannot use `{flag}`"))))
}
