//! What a transform reports of its work.

use std::ops::{BitOr, BitOrAssign};

/// What a transform changed, which decides the analyses that survive it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[must_use]
#[non_exhaustive]
pub enum Change {
    /// Nothing at all.
    #[default]
    Nothing,
    /// Something, but the pass has left each body compact and no stale analysis in the cache.
    Settled,
    /// Instructions, parameters or arguments. The blocks, their order and the targets of their
    /// edges are as they were.
    Instructions,
    /// Anything.
    ControlFlow,
}

impl Change {
    /// This change if `happened`, else none.
    pub fn when(self, happened: bool) -> Change {
        if happened { self } else { Change::Nothing }
    }
}

impl BitOr for Change {
    type Output = Change;

    fn bitor(self, other: Change) -> Change {
        self.max(other)
    }
}

impl BitOrAssign for Change {
    fn bitor_assign(&mut self, other: Change) {
        *self = *self | other;
    }
}
