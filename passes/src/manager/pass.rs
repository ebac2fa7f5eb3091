//! What a pass is.

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::{Function, Module};

use super::{Change, Context, ModuleContext};
use crate::analysis::CallGraph;

/// What a pass works on, and the function that does the work.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum PassKind {
    /// Reports findings in one function as lowered. Its callees have been summarised.
    Check(fn(&Function, &Context<'_>)),
    /// Reports findings that need the whole module, after those of single functions.
    ModuleCheck(fn(&Module, &ModuleContext<'_>)),
    /// Both of the above.
    FunctionAndModuleCheck(fn(&Function, &Context<'_>), fn(&Module, &ModuleContext<'_>)),
    /// Changes one function.
    Function(fn(&mut Function, &Context<'_>) -> Change),
    /// Changes each function of a call-graph component, after the components that it calls. The
    /// module has their finished bodies, and lacks those that are being worked on.
    BottomUp(fn(&mut Function, &Module, &CallGraph, &Context<'_>) -> Change),
    /// Changes the module. The manager compacts every body afterwards if instructions changed.
    Module(fn(&mut Module, &ModuleContext<'_>) -> Change),
    /// Describes the result of an analysis of one function, as lines of text.
    Print(fn(&Function, &Context<'_>) -> String),
    /// Has [`Observer::execute`](super::Observer::execute) run this command on the module's JSON.
    Command(&'static str),
}

/// One row of the pass table.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pass {
    /// The name that `--passes` takes.
    pub name: &'static str,
    /// What it works on, and how.
    pub kind: PassKind,
    /// One line on what it does.
    pub summary: &'static str,
    /// The codes that a check reports. If it lists some and all are off, it does not run.
    pub codes: &'static [Code],
    pub(super) is_built_in: bool,
}

impl Pass {
    /// A row.
    pub const fn new(name: &'static str, kind: PassKind, summary: &'static str) -> Pass {
        Pass { name, kind, summary, codes: &[], is_built_in: true }
    }

    /// Whether the pass is minicopt's own. Whatever else a [`Registry`](super::Registry) has is
    /// verified after each run, and held to the [`Change`] that it reports.
    pub fn is_built_in(&self) -> bool {
        self.is_built_in
    }

    /// The row of a check that reports these codes.
    #[must_use]
    pub const fn reporting(self, codes: &'static [Code]) -> Pass {
        Pass { codes, ..self }
    }
}
