//! Limits on work, counted in steps, so that no result depends on the machine.

/// The steps that are left. One is about as long as evaluating one comparison.
#[derive(Debug)]
pub(crate) struct Budget(u64);

impl Budget {
    pub fn new(steps: u64) -> Budget {
        Budget(steps)
    }

    pub fn left(&self) -> u64 {
        self.0
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }

    pub fn spend(&mut self, steps: u64) {
        self.0 = self.0.saturating_sub(steps);
    }

    /// Spends `steps` if that many are left.
    #[inline]
    #[must_use]
    pub fn try_spend(&mut self, steps: u64) -> bool {
        self.0.checked_sub(steps).map(|left| self.0 = left).is_some()
    }

    pub fn earn(&mut self, steps: u64) {
        self.0 += steps;
    }

    /// Lets `work` spend at most `limit` of the steps.
    pub fn lend<T>(&mut self, limit: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let lent = limit.min(self.0);
        let mut part = Budget(lent);
        let result = work(&mut part);
        self.0 -= lent - part.0;
        result
    }
}
