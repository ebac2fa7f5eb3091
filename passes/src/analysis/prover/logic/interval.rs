//! Intervals of mathematical integers.

use super::times;

/// The integers between two bounds. A bound that is missing, or would not fit, is infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) low: Option<i128>,
    pub(crate) high: Option<i128>,
}

impl Interval {
    pub(crate) const ALL: Interval = Interval { low: None, high: None };

    pub(crate) fn between(low: i128, high: i128) -> Interval {
        Interval::new(Some(low), Some(high))
    }

    /// Bounds near the edge of `i128` are dropped, so that those kept can be negated and shifted.
    pub(crate) fn new(low: Option<i128>, high: Option<i128>) -> Interval {
        let is_small = |bound: &i128| bound.unsigned_abs() <= 1 << 120;
        Interval { low: low.filter(is_small), high: high.filter(is_small) }
    }

    pub(crate) fn ends(self) -> Option<(i128, i128)> {
        self.low.zip(self.high)
    }

    /// Whether it has so few members that they can be tried one by one.
    pub(crate) fn is_narrow(self) -> bool {
        self.ends().is_some_and(|(low, high)| high - low <= 16)
    }

    pub(crate) fn is_within(self, other: Interval) -> bool {
        self.hull(other) == other
    }

    /// The member that is nearest to `number`.
    pub(crate) fn clamp(self, number: i128) -> i128 {
        number.max(self.low.unwrap_or(number)).min(self.high.unwrap_or(i128::MAX))
    }

    pub(crate) fn hull(self, other: Interval) -> Interval {
        Interval {
            low: self.low.zip(other.low).map(|(a, b)| a.min(b)),
            high: self.high.zip(other.high).map(|(a, b)| a.max(b)),
        }
    }

    pub(crate) fn meet(self, other: Interval) -> Interval {
        let high = self.high.into_iter().chain(other.high).min();
        Interval { low: self.low.max(other.low), high }
    }

    pub(crate) fn plus(self, other: Interval) -> Interval {
        let add = |a: Option<i128>, b: Option<i128>| a?.checked_add(b?);
        Interval::new(add(self.low, other.low), add(self.high, other.high))
    }

    pub(crate) fn scaled(self, factor: i128) -> Interval {
        let [low, high] = [self.low, self.high].map(|bound| times(bound?, factor));
        if factor < 0 { Interval::new(high, low) } else { Interval::new(low, high) }
    }

    pub(crate) fn times(self, other: Interval) -> Interval {
        match (other.ends(), self.low.zip(other.low)) {
            (Some((low, high)), _) => self.scaled(low).hull(self.scaled(high)),
            (None, Some((a @ 0.., b @ 0..))) => Interval::new(times(a, b), None),
            _ => Interval::ALL,
        }
    }

    /// The least interval that holds zero and the negation of each member too.
    pub(crate) fn mirrored(self) -> Interval {
        self.hull(self.scaled(-1))
    }
}
