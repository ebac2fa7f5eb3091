//! Finds the ranges of a goal's subjects, by asking the solver for ever tighter limits.

use super::invariants::Inference;
use crate::framework::Budget;
use crate::logic::Answer;
use crate::logic::{Formula, Interval, Linear, Terms};

/// The index, the guard and the value of a step that watches a subject.
pub(super) type Place<'a> = (usize, Formula, &'a Linear);

/// The least interval that is shown to hold the value at all `places`. Runs have `seen` some.
pub(super) fn range(
    terms: &mut Terms,
    inference: &mut Inference<'_>,
    places: &[Place<'_>],
    seen: Interval,
    budget: &mut Budget,
) -> Interval {
    let [low, high] = [(-1, seen.low()), (1, seen.high())].map(|(sign, seen)| {
        let can_exceed = |limit| can_exceed(terms, inference, places, sign, limit, budget);
        Some(sign * least_limit(seen.map(|it| sign * it), can_exceed)?)
    });
    Interval::new(low, high)
}

/// Whether `sign` times the value at one of `places` may be greater than `limit`.
fn can_exceed(
    terms: &mut Terms,
    inference: &mut Inference<'_>,
    places: &[Place<'_>],
    sign: i128,
    limit: i128,
    budget: &mut Budget,
) -> bool {
    places.iter().any(|&(index, guard, value)| {
        let Some(is_within) = value.scaled(sign).and_then(|it| terms.at_most(&it, limit)) else {
            return true;
        };
        let (premises, exceeds) =
            (inference.premises(terms, index, budget), terms.and(guard, !is_within));
        !matches!(inference.solver.solve(terms, &premises, exceeds, budget), Answer::Impossible(_))
    })
}

/// The least limit that cannot be exceeded, by bisection from a value that was `seen`.
fn least_limit(seen: Option<i128>, mut can_exceed: impl FnMut(i128) -> bool) -> Option<i128> {
    const FAR: i128 = 1 << 62;
    let (mut low, mut high) = (seen.unwrap_or(-FAR), FAR);
    if !can_exceed(low) {
        return seen;
    } else if can_exceed(high) {
        return None;
    }
    let mut stride = 1;
    while high - low > 1 {
        let middle = (low + stride).min(low.midpoint(high));
        *if can_exceed(middle) { &mut low } else { &mut high } = middle;
        stride = FAR.min(stride * 8);
    }
    Some(high)
}
