//! The bounds and the congruence of one sum, with widening to thresholds.

use crate::logic::{Interval, gcd};

/// The limits through which a bound is widened before it is dropped.
pub(super) struct Widening<'a> {
    /// The sum's own thresholds, which are all tried.
    pub thresholds: &'a [i128],
    /// The program's constants and their negations, in ascending order.
    pub constants: &'a [i128],
    /// How many of the first widenings go only as far as they must.
    pub exact: u8,
    /// How many of the first may stop at a constant.
    pub general: u8,
}

impl Widening<'_> {
    /// The next limit on `side` that admits `value`, after `count` widenings.
    pub fn step(&self, side: usize, value: i128, count: u8) -> Option<i128> {
        let own = self.thresholds.iter().map(|&it| if side == 0 { -it } else { it });
        let constant = self.constants.get(self.constants.partition_point(|&it| it < value));
        own.filter(|&it| it >= value)
            .chain(constant.copied().filter(|_| count < self.general))
            .chain((count < self.exact).then_some(value))
            .min()
    }
}

/// What is known of the values of one sum. Side 0 is about its negation, and side 1 about itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct StridedInterval {
    pub first: i128,
    /// Every value differs from the first by a multiple of this.
    pub stride: i128,
    /// The greatest value on each side.
    pub limits: [Option<i128>; 2],
    pub widenings: [u8; 2],
    /// How many values have reached each limit.
    pub touches: [u8; 2],
}

impl StridedInterval {
    pub fn new(value: i128) -> StridedInterval {
        let limits = [Some(-value), Some(value)];
        StridedInterval { first: value, stride: 0, limits, widenings: [0; 2], touches: [0; 2] }
    }

    pub fn bounds(&self) -> Interval {
        Interval::new(self.limits[0].map(|it| -it), self.limits[1])
    }

    /// Takes in `value`, and says whether that changed anything. Without a widening, a bound moves
    /// only as far as it must.
    pub fn add(&mut self, value: i128, has_stride: bool, widening: Option<Widening<'_>>) -> bool {
        let before = (self.stride, self.limits);
        if self.stride != 1 && value != self.first {
            self.stride = if has_stride { gcd(value - self.first, self.stride) } else { 1 };
        }
        for (side, value) in [-value, value].into_iter().enumerate() {
            match (self.limits[side].map(|limit| value - limit), &widening) {
                (None | Some(..0), _) => {}
                (Some(0), _) => self.touches[side] = self.touches[side].saturating_add(1),
                (_, None) => (self.limits[side], self.touches[side]) = (Some(value), 1),
                (_, Some(widening)) => {
                    self.limits[side] = widening.step(side, value, self.widenings[side]);
                    self.widenings[side] = self.widenings[side].saturating_add(1);
                }
            }
        }
        before != (self.stride, self.limits)
    }
}
