//! Bounds the work on one function by a multiple of its size. A step is one instruction.

use crate::check::support::Scene;

/// The steps for each luxury that the functions of a module share, on top of their own.
const SHARED_STEPS: usize = 200_000;
/// No function gets less of them than the first number, or more than the second.
const SHARE: (usize, usize) = (100, 20_000);
/// The steps for each value of a function after which its loops are only run once.
const STEPS_PER_VALUE: usize = 16;

/// Work that makes the result more exact, and can be done without.
#[derive(Clone, Copy, Debug)]
pub(super) enum Luxury {
    Callees,
    Unrolling,
    Probes,
}

#[derive(Debug)]
pub(super) struct Budget {
    steps: usize,
    limit: usize,
    left: [usize; 3],
}

impl Budget {
    pub(super) fn new(scene: &Scene<'_>) -> Budget {
        let size = scene.func.value_count();
        let share = (SHARED_STEPS / scene.cx.decls.funcs.len()).clamp(SHARE.0, SHARE.1);
        let limit = STEPS_PER_VALUE * (size + share);
        Budget { steps: 0, limit, left: [size + 2 * share, share, 2 * size + share] }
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
