//! Bounds the work on one function by a multiple of its size. A step is one instruction.

use crate::check::support::Scene;

/// The steps that the functions of a module share, so that a small one is looked at closely.
const SHARED_STEPS: usize = 24_000;
const FEWEST_SHARERS: usize = 8;
/// The steps that even the smallest function has for its loops.
const LEAST_STEPS: usize = 500;
/// The steps for each value of a function after which its loops are only run once.
const STEPS_PER_VALUE: usize = 5;

/// Work that makes the result more exact, and can be done without.
#[derive(Clone, Copy, Debug)]
pub(super) enum Luxury {
    /// Entering a callee that is given something of which much is known, or that frees.
    Callees,
    /// Entering any other.
    IdleCallees,
    /// Running rounds one by one, and running a large loop more than once.
    Rounds,
    Probes,
}

#[derive(Debug)]
pub(super) struct Budget {
    steps: usize,
    limit: usize,
    left: [usize; 4],
}

impl Budget {
    pub(super) fn new(scene: &Scene<'_>) -> Budget {
        let size = scene.func.value_count();
        let share = SHARED_STEPS / scene.cx.decls.funcs.len().max(FEWEST_SHARERS);
        let limit = STEPS_PER_VALUE * size + LEAST_STEPS + 16 * share;
        Budget {
            steps: 0,
            limit,
            left: [size / 2 + 80 + 4 * share, share / 2, 2 * share, size + 2 * share],
        }
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize) {
        self.steps += steps;
    }

    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    pub(super) fn is_spent(&self) -> bool {
        self.steps > self.limit
    }

    /// Whether about `steps` more may go into `luxury`.
    pub(super) fn allows(&self, luxury: Luxury, steps: usize) -> bool {
        !self.is_spent() && self.left[luxury as usize] > steps
    }

    /// Puts the steps since `start` down to `luxury`.
    pub(super) fn charge(&mut self, luxury: Luxury, start: usize) {
        let left = &mut self.left[luxury as usize];
        *left = left.saturating_sub(self.steps - start);
    }
}
