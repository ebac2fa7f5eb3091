//! Runs other transforms inside a pass, on the few functions that it has changed.

use minicopt_core::ir::Function;

use crate::manager::{Change, Context};

/// Settles `func` after a change of its control flow, and runs `passes` on it.
pub(crate) fn clean_up(
    func: &mut Function,
    cx: &Context<'_>,
    passes: &[fn(&mut Function, &Context<'_>) -> Change],
) {
    cx.settle(func, Change::ControlFlow);
    for pass in passes {
        let change = pass(func, cx);
        cx.settle(func, change);
    }
}
