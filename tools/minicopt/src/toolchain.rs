//! The system's `cc`, which links, and which assembles the user's own assembly.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;

use crate::failure::{Failure, reason};
use crate::sandbox;

/// Counts how often the system's `cc` has turned out to be this program under another name.
const DEPTH: &str = "MINICOPT_CC_DEPTH";

/// Runs the system's `cc` with `args`. `job` names the work in an error: "linking".
pub(crate) fn run<A: AsRef<OsStr>>(
    job: &str,
    args: impl IntoIterator<Item = A>,
) -> Result<(), Failure> {
    sandbox::admit_command(job)?;
    let mut command = command()?;
    let name = command.get_program().display().to_string();
    match command.args(args).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => {
            Err(Failure::Toolchain(format!("{job} failed: `{name}` ended with {status}")))
        }
        Err(error) => Err(Failure::Toolchain(format!(
            "{job} needs a C compiler, but `{name}` cannot be run: {}; install one, or name it in $CC",
            reason(&error)
        ))),
    }
}

/// `$CC`, unless a build system has pointed that at minicopt itself.
fn command() -> Result<Command, Failure> {
    let is_ours = |word: &String| {
        Path::new(word).file_name().is_some_and(|it| it == "minicopt-cc" || it == "minicopt")
    };
    let words = std::env::var("CC").ok().and_then(|text| {
        if Path::new(&text).is_file() { Some(vec![text]) } else { shlex::split(&text) }
    });
    let chosen = words.filter(|words| !words.is_empty() && !words.iter().any(is_ours));
    let fallbacks = ["cc", "gcc", "clang"].map(|name| vec![name.to_owned()]);
    let depth = std::env::var(DEPTH).ok().and_then(|text| text.parse().ok()).unwrap_or(0_usize);
    let words = chosen.into_iter().chain(fallbacks).nth(depth);
    let words =
        words.ok_or_else(|| Failure::Toolchain("every `cc` here leads back to minicopt".into()))?;
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).env(DEPTH, (depth + 1).to_string());
    Ok(command)
}

/// The arguments that make `cc` read `path` as `language`, or by its extension.
pub(crate) fn foreign_file(path: &Path, language: Option<&str>) -> Vec<OsString> {
    match language {
        Some(language) => {
            vec!["-x".into(), language.into(), path.into(), "-x".into(), "none".into()]
        }
        None => vec![path.into()],
    }
}
