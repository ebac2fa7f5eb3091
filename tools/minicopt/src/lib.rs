//! minicopt as a library, and the `minicopt` and `minicopt-cc` commands.
//!
//! A [`Unit`] is one program: make it from text or from IR, run passes on it, read its findings,
//! and interpret or compile it.
//!
//! ```
//! use minicopt::passes::manager::Registry;
//!
//! let text = "int main() { int x = 1; x = 6 * 7; print(x); return 0; }";
//! let mut unit = minicopt::Unit::from_source("answer.mc", text)?;
//! unit.run_passes("check,O2", &Registry::new())?;
//! assert_eq!(unit.diagnostics()[0].code.name(), "dead-store");
//! assert_eq!(unit.interpret(b"")?.output, b"42\n");
//! # Ok::<(), minicopt::Error>(())
//! ```
//!
//! [`core`] has the IR and the front and back ends, and [`passes`] the analyses and the pass
//! manager. [`main`] is the whole command: a crate that calls it with a registry of its own gets a
//! `minicopt` that also has that crate's passes.

mod args;
mod baseline;
mod build;
mod codes;
mod config;
mod crash;
mod dependencies;
mod emit;
mod exec;
mod explain;
mod failure;
mod fix;
mod golden;
mod help;
mod input;
mod interpret;
mod library;
mod link;
mod lsp;
mod options;
mod output;
mod paths;
mod process;
mod program;
mod project;
mod report;
mod sandbox;
mod scratch;
mod session;
mod statistics;
mod suppression;
mod threads;
mod toolchain;
mod trace;
mod uri;
mod validation;
mod watch;

use std::process::ExitCode;

pub use minicopt_core as core;
pub use minicopt_passes as passes;
use minicopt_passes::manager::Registry;
pub use minicopt_validate as validate;

use crate::args::Args;
use crate::failure::Failure;
pub use crate::library::{Error, Unit};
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
    let status = crash::guard(registry, || {
        let outcome = run(personality, registry);
        if !outcome.as_ref().is_err_and(Failure::fails_any_test) {
            sandbox::mark_end();
        }
        outcome.unwrap_or_else(|failure| failure.report(personality.name()))
    });
    ExitCode::from(status)
}

fn run(personality: Personality, registry: &Registry) -> Result<u8, Failure> {
    codes::declare(registry)?;
    let args = Args::parse(personality, std::env::args_os().skip(1))?;
    if let Some(status) = help::answer(&args, personality, registry)? {
        return Ok(status);
    }
    if args.flags.test {
        return golden::run(&args);
    }
    let options = Options::new(args, personality, registry)?;
    let mut session = Session::new(&options);
    let members = project::members(&options)?;
    if options.flags.lsp {
        return Ok(lsp::serve(&mut session, &members));
    }
    if options.flags.fix || options.flags.diff {
        fix::repair(&mut session, &members)?;
    }
    let outcome = if options.flags.diff {
        return Ok(failure::status::SUCCESS);
    } else if options.flags.equivalent {
        validation::equivalent(&mut session)
    } else if project::is_asked_for(&options) {
        project::check(&mut session, &members)
    } else {
        build::run(&mut session)
    };
    session.finish(outcome)
}
