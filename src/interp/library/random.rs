//! The two generators of random numbers.

/// SplitMix64 (Steele, Lea and Flood, 2014), behind the `random` instruction. The run-time support
/// of compiled code draws the same numbers.
pub(in crate::interp) struct SplitMix(pub u64);

impl SplitMix {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number from `low` to `high`, both included.
    pub fn between(&mut self, low: i128, high: i128) -> i128 {
        let bits = u128::from(self.next()) << 64 | u128::from(self.next());
        let count = high.wrapping_sub(low).wrapping_add(1) as u128;
        low.wrapping_add_unsigned(bits.checked_rem(count).unwrap_or(bits))
    }
}

/// The lagged Fibonacci generator behind glibc's `rand`, so that a seed gives the same numbers.
pub(super) struct AdditiveGenerator {
    state: [u32; 31],
    rear: usize,
}

impl AdditiveGenerator {
    pub fn new(seed: i32) -> AdditiveGenerator {
        let mut word = if seed == 0 { 1 } else { i64::from(seed) };
        let next = |_| {
            let following = (word * 16807).rem_euclid(i32::MAX.into());
            std::mem::replace(&mut word, following) as u32
        };
        let mut generator = AdditiveGenerator { state: std::array::from_fn(next), rear: 0 };
        (0..310).for_each(|_| _ = generator.next());
        generator
    }

    pub fn next(&mut self) -> u32 {
        let front = (self.rear + 3) % self.state.len();
        self.state[front] = self.state[front].wrapping_add(self.state[self.rear]);
        self.rear = (self.rear + 1) % self.state.len();
        self.state[front] >> 1
    }
}
