//! Intervals of mathematical integers.

use serde::{Deserialize, Serialize};

use super::times;

/// Stands for infinity. A finite bound is smaller, so it can be negated, shifted and added.
const INFINITY: i128 = (1 << 120) + 1;

/// The integers from `min` to `max`. A bound that is missing, or would not fit, is infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Interval {
    min: i128,
    max: i128,
}

impl Interval {
    pub const ALL: Interval = Interval { min: -INFINITY, max: INFINITY };
    pub const EMPTY: Interval = Interval { min: INFINITY, max: -INFINITY };

    #[inline]
    pub const fn between(low: i128, high: i128) -> Interval {
        Interval {
            min: if low.unsigned_abs() < INFINITY as u128 { low } else { -INFINITY },
            max: if high.unsigned_abs() < INFINITY as u128 { high } else { INFINITY },
        }
    }

    #[inline]
    pub const fn exactly(number: i128) -> Interval {
        Interval::between(number, number)
    }

    #[inline]
    pub fn new(low: Option<i128>, high: Option<i128>) -> Interval {
        Interval::between(low.unwrap_or(-INFINITY), high.unwrap_or(INFINITY))
    }

    /// The lower bound, if it is finite.
    #[inline]
    pub fn low(self) -> Option<i128> {
        (self.min > -INFINITY).then_some(self.min)
    }

    /// The upper bound, if it is finite.
    #[inline]
    pub fn high(self) -> Option<i128> {
        (self.max < INFINITY).then_some(self.max)
    }

    /// The lower bound, or a number below every finite one.
    #[inline]
    pub fn min(self) -> i128 {
        self.min
    }

    /// The upper bound, or a number above every finite one.
    #[inline]
    pub fn max(self) -> i128 {
        self.max
    }

    pub fn ends(self) -> Option<(i128, i128)> {
        self.low().zip(self.high())
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.min > self.max
    }

    /// The only member, if it fits 64 bits.
    #[inline]
    pub fn as_constant(self) -> Option<i64> {
        (self.min == self.max).then(|| self.min.try_into().ok())?
    }

    #[inline]
    pub fn contains(self, number: i128) -> bool {
        self.min <= number && number <= self.max
    }

    /// Whether it has so few members that they can be tried one by one.
    pub fn is_narrow(self) -> bool {
        self.ends().is_some_and(|(low, high)| high - low <= 16)
    }

    #[inline]
    pub fn is_within(self, other: Interval) -> bool {
        other.min <= self.min && self.max <= other.max
    }

    /// The member that is nearest to `number`.
    pub fn clamp(self, number: i128) -> i128 {
        number.max(self.low().unwrap_or(number)).min(self.high().unwrap_or(i128::MAX))
    }

    #[inline]
    pub fn hull(self, other: Interval) -> Interval {
        Interval { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub fn meet(self, other: Interval) -> Interval {
        Interval { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    #[inline]
    pub fn plus(self, other: Interval) -> Interval {
        let add = |a: Option<i128>, b: Option<i128>| Some(a? + b?);
        Interval::new(add(self.low(), other.low()), add(self.high(), other.high()))
    }

    #[inline]
    pub fn scaled(self, factor: i128) -> Interval {
        if factor == 1 {
            return self;
        }
        let [low, high] = [self.low(), self.high()].map(|bound| times(bound?, factor));
        if factor < 0 { Interval::new(high, low) } else { Interval::new(low, high) }
    }

    pub fn times(self, other: Interval) -> Interval {
        match (other.ends(), self.low().zip(other.low())) {
            (Some((low, high)), _) => self.scaled(low).hull(self.scaled(high)),
            (None, Some((a @ 0.., b @ 0..))) => Interval::new(times(a, b), None),
            _ => Interval::ALL,
        }
    }

    /// The least interval that holds zero and the negation of each member too.
    pub fn mirrored(self) -> Interval {
        self.hull(self.scaled(-1))
    }
}
