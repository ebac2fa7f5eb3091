//! The ways in which the command fails, apart from faults in the program that it is given.

use std::io;
use std::path::Path;

use minicopt_core::diagnostics::{nearest_name, printable};

use crate::output::{self, stdout_failure};

/// The exit statuses.
pub(crate) mod status {
    pub(crate) const SUCCESS: u8 = 0;
    /// Errors in the input, a limit exceeded, or a failed link.
    pub(crate) const INVALID: u8 = 1;
    /// A wrong call, or a file that cannot be read or written.
    pub(crate) const MISUSE: u8 = 2;
    /// A bug in minicopt.
    pub(crate) const CRASH: u8 = 101;
}

/// Why the command stops early.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// The call is wrong.
    #[error("{0}")]
    Usage(String),
    /// `clap` has something to say, which may be the help.
    #[error(transparent)]
    Arguments(#[from] clap::Error),
    #[error("cannot {action} `{name}`: {}", reason(.error))]
    Io { action: &'static str, name: String, error: io::Error },
    /// The system's `cc` is missing or has failed.
    #[error("{0}")]
    Toolchain(String),
    /// Nobody reads standard output any more.
    #[error("standard output is closed")]
    ClosedPipe,
    /// A pass has gone wrong.
    #[error("{message}")]
    BrokenIr { message: String, is_built_in: bool },
    /// A golden test asks for what it may not do.
    #[error("{0}")]
    Forbidden(String),
    #[error("there is no test to run; name golden files, or folders that hold some")]
    NoTest,
    /// Translation validation has caught a pass.
    #[error("{0}")]
    Differs(String),
}

impl Failure {
    pub(crate) fn usage(message: impl Into<String>) -> Failure {
        Failure::Usage(message.into())
    }

    /// `name` is not among the `known` things of its `kind`.
    pub(crate) fn unknown<'a>(
        kind: &str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Failure {
        let hint = nearest_name(name, known).map(|near| format!("; did you mean `{near}`?"));
        Failure::Usage(format!("there is no {kind} `{name}`{}", hint.unwrap_or_default()))
    }

    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Failure {
        |error| Failure::Io { action: "read", name: path.display().to_string(), error }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Failure {
        |error| match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Io { action: "write", name: path.display().to_string(), error },
        }
    }

    /// Whether no golden test may expect this.
    pub(crate) fn fails_any_test(&self) -> bool {
        matches!(self, Failure::BrokenIr { .. } | Failure::Differs(_) | Failure::Forbidden(_))
    }

    /// Tells the user, and gives the exit status.
    pub(crate) fn report(&self, command: &str) -> u8 {
        let status = match self {
            Failure::ClosedPipe => return status::SUCCESS,
            Failure::Arguments(error) if error.use_stderr() => {
                _ = error.print();
                return status::MISUSE;
            }
            Failure::Arguments(help) => {
                return help
                    .print()
                    .map_or_else(|it| stdout_failure(it).report(command), |()| status::SUCCESS);
            }
            Failure::Usage(_) | Failure::Io { .. } | Failure::Forbidden(_) => status::MISUSE,
            Failure::BrokenIr { is_built_in: true, .. } => status::CRASH,
            Failure::Toolchain(_) | Failure::BrokenIr { .. } | Failure::NoTest => status::INVALID,
            Failure::Differs(_) => status::INVALID,
        };
        output::tell(format!("{command}: error: {}\n", printable(&self.to_string())));
        status
    }
}

/// The system's words for `error`, without its number.
pub(crate) fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}
