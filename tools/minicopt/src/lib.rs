//! The `minicopt` and `minicopt-cc` commands: arguments, files, output formats and linking.
//!
//! [`main`] is the whole command. A crate that calls it with a registry of its own gets a
//! `minicopt` that also has that crate's passes.

mod args;
mod build;
mod crash;
mod dependencies;
mod emit;
mod failure;
mod help;
mod input;
mod interpret;
mod link;
mod options;
mod output;
mod program;
mod project;
mod report;
mod scratch;
mod session;
mod statistics;
mod threads;
mod toolchain;
mod watch;

use std::process::ExitCode;

pub use minicopt_core as core;
pub use minicopt_passes as passes;
use minicopt_passes::manager::Registry;

use crate::args::Args;
use crate::failure::Failure;
use crate::options::Options;
use crate::session::Session;

/// Which of the two commands to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Personality {
    /// `minicopt`, which checks unless it is asked for more.
    Minicopt,
    /// `minicopt-cc`, which takes C and builds unless it is asked for less.
    Cc,
}

impl Personality {
    fn name(self) -> &'static str {
        match self {
            Personality::Minicopt => "minicopt",
            Personality::Cc => "minicopt-cc",
        }
    }
}

/// Runs the command on the arguments of this process, with the passes of `registry`.
///
/// It takes over the panic hook and the calling thread's `rayon` pool, so call it once, from `main`.
pub fn main(personality: Personality, registry: &Registry) -> ExitCode {
    let status = crash::guard(|| {
        run(personality, registry).unwrap_or_else(|failure| failure.report(personality.name()))
    });
    ExitCode::from(status)
}

fn run(personality: Personality, registry: &Registry) -> Result<u8, Failure> {
    let args = Args::parse(personality, std::env::args_os().skip(1))?;
    if let Some(status) = help::answer(&args, personality, registry)? {
        return Ok(status);
    }
    let options = Options::new(args, personality, registry)?;
    let mut session = Session::new(&options);
    let outcome = match &options.flags.project {
        Some(database) => project::check(&mut session, database),
        None => build::run(&mut session),
    };
    session.finish(outcome)
}
