//! `--emit=html`

use minicopt_core::ir::Module;
use minicopt_passes::manager::Pass;

pub(crate) struct Recording;

impl Recording {
    pub(crate) fn new(_: &Module, _: Option<String>) -> Recording {
        Recording
    }
    pub(crate) fn step(&mut self, _: &Pass, _: &Module, _: bool) {}
}
