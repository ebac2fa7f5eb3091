//! Tidies up inside a pass, in the few functions that it has changed.

use minicopt_core::ir::Function;

use crate::framework::{Change, Context};

/// Settles `func` after a change of its control flow, and runs `passes` on it.
pub(crate) fn clean_up(
    func: &mut Function,
    cx: &Context<'_>,
    passes: &[fn(&mut Function, &Context<'_>) -> Change],
) -> Change {
    let mut settled = cx.settle(func, Change::ControlFlow);
    for pass in passes {
        let change = cx.without_missed(|| pass(func, cx));
        settled |= cx.settle(func, change);
    }
    settled
}

/// Drops the slots that `func` no longer uses after `change`, and gives the whole change.
pub(crate) fn drop_unused_slots(func: &mut Function, cx: &Context<'_>, change: Change) -> Change {
    if func.remove_unused_slots() { cx.forget(change) } else { change }
}
