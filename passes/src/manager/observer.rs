//! How to watch a pipeline, step by step.

use minicopt_core::ir::Module;

use super::Pass;
use super::pipeline::{Stage, list};

/// One run of one pass over the whole module.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    pub(super) number: usize,
    pub(super) pass: &'a Pass,
    pub(super) rest: &'a Rest<'a>,
}

/// What is left of a list of stages, and of the lists around it.
#[derive(Debug)]
pub(super) struct Rest<'a> {
    pub(super) stages: &'a [Stage],
    pub(super) outer: Option<&'a Rest<'a>>,
}

impl Step<'_> {
    /// The step's place in the run, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The pass.
    pub fn pass(&self) -> &Pass {
        self.pass
    }

    /// The pipeline that takes the IR after this step to the final IR.
    pub fn remaining(&self) -> String {
        list(std::iter::successors(Some(self.rest), |rest| rest.outer).flat_map(|rest| rest.stages))
    }
}

/// Sees transforms and printers run. It is only ever called from the thread that started the
/// run, in an order that does not depend on the number of threads.
#[allow(unused_variables)]
pub trait Observer {
    /// Whether the methods after [`execute`](Observer::execute) are to be called. If not, each
    /// function goes through several passes in a row, which is faster and has the same result.
    fn wants_steps(&self) -> bool {
        true
    }

    /// Receives what a printer has to say about a function.
    fn printed(&mut self, pass: &Pass, function: &str, text: &str) {}

    /// Runs the command of an `exec<COMMAND>` with `input` as its standard input, and gives its
    /// output or why there is none. By default no command is run, whoever wrote the pipeline.
    fn execute(&mut self, command: &str, input: &[u8]) -> Result<Vec<u8>, String> {
        Err("only the command line may name a command".to_owned())
    }

    /// Decides whether a transform runs on `function`, or on the module if there is none.
    fn should_run(&mut self, pass: &Pass, function: Option<&str>) -> bool {
        true
    }

    /// Sees the module before a step.
    fn before(&mut self, step: Step<'_>, module: &Module) {}

    /// Sees the module after a step.
    fn after(&mut self, step: Step<'_>, module: &Module, has_changed: bool) {}
}

/// The observer that looks at nothing.
impl Observer for () {
    fn wants_steps(&self) -> bool {
        false
    }
}
