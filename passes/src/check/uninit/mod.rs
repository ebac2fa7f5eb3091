//! `uninit` and `maybe-uninit`: reads of what has not been assigned.
//!
//! A sparse pass picks the reads that are in doubt, and the path search then looks for a run that
//! gets to each one unassigned. Only a run's first such read counts, so one fault has one finding.

mod doubts;
mod explain;
mod literals;
mod objects;
mod shared;
mod sweeps;
mod unwritten;
mod variables;

use minicopt_core::ir::Function;

use super::support::Scene;
use crate::framework::Context;

/// The counter of the questions that ran out of budget.
const UNDECIDED: &str = "reads left undecided by the budget";

/// After this many of them about one variable or object, the rest are not even asked.
const MOST_UNDECIDED: usize = 4;

/// Checks the variables and local objects of `func`.
pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    if let Some(origins) = func.origins() {
        let scene = Scene::new(func, cx);
        let mut paths = None;
        variables::check(&scene, origins, &mut paths);
        shared::check(&scene, origins, &mut paths);
        objects::check(&scene, &mut paths);
    }
}
