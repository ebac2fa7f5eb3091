//! Picks the inputs of random runs.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::logic::{Interval, Symbol};

/// The inputs of one run. Their distribution follows from the run's number alone.
pub(super) struct InputGenerator<'a> {
    run: u64,
    rng: Rng,
    /// The constants of the program, near which inputs tend to matter.
    constants: &'a [i128],
    last: FxHashMap<Symbol, i128>,
}

impl<'a> InputGenerator<'a> {
    pub fn new(run: u64, constants: &'a [i128]) -> InputGenerator<'a> {
        InputGenerator { run, rng: Rng::with_seed(run), constants, last: FxHashMap::default() }
    }

    /// A value for `symbol`. Some runs keep to their choices, which is how extremes are reached.
    pub fn pick(&mut self, symbol: Symbol, bounds: Interval) -> i128 {
        if self.run % 4 != 3 {
            return self.fresh(bounds);
        }
        let kept = self.last.get(&symbol).copied().filter(|_| self.rng.u32(..24) > 0);
        let value = kept.unwrap_or_else(|| self.fresh(bounds));
        self.last.insert(symbol, value);
        value
    }

    fn fresh(&mut self, bounds: Interval) -> i128 {
        let InputGenerator { run, ref mut rng, constants, .. } = *self;
        // How rarely a choice is zero, which decides how long `while (brand)` lasts.
        let odds = [2, 12, 4, 3, 2, 40, 2, 6, 150][run as usize % 9];
        let size = [4, 12, 30][run as usize % 3];
        let (centre, spread) = match bounds.ends().filter(|(low, high)| high - low < 1 << 30) {
            Some((low, high)) if high - low == 1 => {
                return if (rng.u32(..odds) == 0) == (run % 5 == 2) { high } else { low };
            }
            Some((low, high)) if run < 2 => return if run == 0 { low } else { high },
            Some((low, high)) => match rng.u32(..if run % 8 >= 6 { 2 } else { 8 }) {
                0 => return low,
                1 => return high,
                2..5 => return rng.i128(low..=high),
                _ => (bounds.clamp(0), rng.i128(0..=size)),
            },
            None if rng.u32(..=odds) == 0 => return bounds.clamp(0),
            None => (0, rng.i128(1..=size)),
        };
        bounds.clamp(match rng.u32(..8) {
            0 | 1 if let Some(constant) = rng.choice(constants) => constant + rng.i128(-1..=1),
            2 if run % 2 == 0 => centre - spread,
            _ => centre + spread,
        })
    }
}
