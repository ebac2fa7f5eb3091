//! The one table of passes, from which the help, `--list-passes` and the docs follow.

use super::Pass;

/// Every built-in pass.
#[rustfmt::skip]
pub const PASSES: &[Pass] = &[
    // Checks of values and control flow.

    // Checks of memory.

    // Checks of assertions.

    // Transforms of values and control flow.

    // Transforms of memory.

    // Transforms of loops.

    // Transforms across functions.

    // Printers.
];
