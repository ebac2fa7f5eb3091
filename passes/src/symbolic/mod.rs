//! What can go wrong: one path-sensitive executor, of which each such check is a client.
//!
//! It runs a function on unknown arguments, in the manner of Infer's Pulse and Clang's analyzer,
//! and tells a [`Checker`] of each read, access, division, call and return. It keeps a few states
//! for each block and merges the rest, so it may miss a fault. What it reports has a path that the
//! decision procedure could not refute. A callee is known by its summary, and never by its body.
//!
//! [`check`] runs a checker of your own over a module; the example `locks_across_calls` has one.
//!
//! | Module | Holds |
//! |---|---|
//! | `checker` | events, verdicts and reports |
//! | `value`, `symbols`, `meaning` | symbolic values, the unknowns in them, and what those stand for |
//! | `state` | the path condition, memory and resources of a set of paths |
//! | `plan` | what is known of a function before it is run |
//! | `executor` | the execution |
//! | `summary` | what a caller needs to know of a callee |

mod checker;
mod executor;
mod meaning;
mod plan;
mod state;
mod summary;
mod symbols;
mod value;

use std::sync::Arc;

use minicopt_core::ir::{Function, Module};

pub use self::checker::{
    Argument, Cause, Checker, Decision, Event, Path, Report, Step, Use, Verdict,
};
pub(crate) use self::checker::{Iteration, IterationKind};

pub(crate) use self::state::{Assignment, Death};
pub(crate) use self::summary::{Summaries, Summary};
pub(crate) use self::symbols::Storage;
pub use self::value::SVal;
pub(crate) use self::value::{Location, values_of};
use crate::analysis::CallGraph;
use crate::framework::{Context, ModuleContext};

/// What one run of a function has given.
#[derive(Debug)]
pub(crate) struct Execution<P> {
    /// By ascending instruction.
    pub reports: Vec<Report<P>>,
    /// The possible faults whose paths were neither refuted nor confirmed within the budget.
    pub undecided: Vec<Report<P>>,
    /// Whether the budget made it forget values, so that it may have missed more than usual.
    pub is_cut_short: bool,
    pub summary: Option<Arc<Summary>>,
}

impl<P> Default for Execution<P> {
    fn default() -> Execution<P> {
        Execution { reports: Vec::new(), undecided: Vec::new(), is_cut_short: false, summary: None }
    }
}

/// Runs the function at hand, whose callees have their `summaries`.
pub(crate) fn execute<C: Checker>(
    func: &Function,
    cx: &Context<'_>,
    summaries: &Summaries,
    checker: &mut C,
) -> Execution<C::Problem> {
    let is_called = cx.summaries().graph().call_count(cx.id) > 0;
    let wants_summary = is_called && cx.decl().has_final_body() && summaries.get(cx.id).is_none();
    executor::run(func, cx, summaries, checker, wants_summary)
}

/// Runs `checker` on each function of `module`, callees first, and hands `report` what it finds.
/// This is for a pass of the kind `ModuleCheck`.
pub fn check<C: Checker>(
    module: &Module,
    cx: &ModuleContext<'_>,
    checker: &mut C,
    mut report: impl FnMut(&Function, Report<C::Problem>),
) {
    let (graph, summaries) = (CallGraph::new(module), Summaries::new(&module.decls));
    for members in graph.components() {
        let mut made = Vec::new();
        for (id, func) in members.iter().filter_map(|&id| Some((id, module.body(id)?))) {
            let execution = execute(func, &cx.for_function(&module.decls, id), &summaries, checker);
            made.extend(execution.summary.map(|summary| (id, summary)));
            execution.reports.into_iter().for_each(|found| report(func, found));
        }
        made.into_iter().for_each(|(id, summary)| summaries.set(id, summary));
    }
}
