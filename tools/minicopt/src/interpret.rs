//! `--run`: connects the interpreter to this process.

use minicopt_core::ir::Module;
use minicopt_core::source::SourceMap;

use crate::failure::Failure;
use crate::session::Session;

pub(crate) fn run(_: &mut Session<'_>, _: &Module, _: &SourceMap) -> Result<u8, Failure> {
    Err(Failure::usage("there is no interpreter yet"))
}
