//! Bounds the work of many small searches, so that together they stay linear.

/// The steps that a function starts with, that each query adds, and that one query may use.
const FIRST_STEPS: usize = 8192;
const STEPS_PER_QUERY: usize = 32;
const MAX_STEPS: usize = 2048;

/// Steps that cheap queries save up for costly ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    saved: usize,
    left: usize,
}

impl Budget {
    pub(crate) fn new() -> Budget {
        Budget { saved: FIRST_STEPS, left: 0 }
    }

    /// Ends the last query, and gives the next its share.
    pub(crate) fn start_query(&mut self) {
        let total = self.saved + self.left + STEPS_PER_QUERY;
        self.left = total.min(MAX_STEPS);
        self.saved = total - self.left;
    }

    /// Takes `steps` from the query's share, if that many are left.
    #[inline]
    #[must_use]
    pub(crate) fn spend(&mut self, steps: usize) -> bool {
        self.left.checked_sub(steps).map(|left| self.left = left).is_some()
    }
}
