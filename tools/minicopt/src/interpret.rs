//! `--run`: connects the interpreter to this process.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;

use minicopt_core::interp::{self, Streams};
use minicopt_core::ir::{FuncId, Module, Value};
use minicopt_core::source::SourceMap;

use crate::failure::Failure;
use crate::output::stdout_failure;
use crate::session::Session;

/// Runs `module`, reports its fault if it has one, and gives its exit status.
pub(crate) fn run(
    session: &mut Session<'_>,
    module: &Module,
    sources: &SourceMap,
) -> Result<u8, Failure> {
    let flags = &session.options.flags;
    let name = session.options.cc.files().take(1).map(|path| path.as_os_str());
    let args = name.chain(flags.program_args.iter().map(|arg| arg.as_os_str()));
    let variables = std::env::vars_os();

    let mut options = interp::Options::default();
    options.args = args.map(|arg| arg.as_bytes().to_vec()).collect();
    options.environment =
        variables.map(|(name, value)| [name.as_bytes(), b"=", value.as_bytes()].concat()).collect();
    options.seed = flags.seed.unwrap_or_else(|| RandomState::new().hash_one(()));
    options.max_steps = flags.max_steps;
    options.is_interactive = io::stdout().is_terminal();

    let streams = Streams {
        input: &mut io::stdin().lock(),
        output: &mut io::stdout().lock(),
        errors: &mut io::stderr(),
    };
    let outcome = if flags.stats {
        let zeros = |id| vec![0; module.body(id).map_or(0, |func| func.value_count())];
        let mut counts: Vec<Vec<u64>> = module.decls.funcs.keys().map(zeros).collect();
        let count =
            |id: FuncId, inst: Value| counts[id.as_u32() as usize][inst.as_u32() as usize] += 1;
        let outcome =
            session.statistics.time("run", || interp::profile(module, &options, streams, count));
        session.statistics.add_run(module, &counts);
        outcome
    } else {
        session.statistics.time("run", || interp::run(module, &options, streams))
    };
    let outcome = outcome.map_err(stdout_failure)?;
    if let Some(fault) = outcome.fault {
        session.reporter.report(sources, &[fault.diagnostic])?;
    }
    Ok(outcome.status)
}
