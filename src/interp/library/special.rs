//! The error and gamma functions for `long double`, with 113 bits as in `extended`.

use super::extended::{Precise, exp, half_pi, log, one, series, sin_cos, sqrt};

/// From here on, `1 - erf` would lose too many bits and the continued fraction converges fast.
const TAIL: i32 = 4;
/// From here on, the terms of [`STIRLING`] are enough.
const LARGE: i32 = 50;
/// The coefficients of Stirling's series, `B(2n) / (2n (2n - 1))` for the Bernoulli numbers `B`.
const STIRLING: [(i32, i32); 10] = [
    (1, 12),
    (-1, 360),
    (1, 1260),
    (-1, 1680),
    (1, 1188),
    (-691, 360_360),
    (1, 156),
    (-3617, 122_400),
    (43_867, 244_188),
    (-174_611, 125_400),
];

fn pi() -> Precise {
    half_pi()[0] * 2
}

/// `e^(-x²) / √π`.
fn bell(x: Precise) -> Precise {
    exp(-x * x) / sqrt(pi())
}

pub(super) fn erf(x: Precise) -> Precise {
    if !x.is_ordinary() {
        return x.on_host(libm::erf);
    }
    if x.abs() >= TAIL.into() {
        return (one() - erfc(x.abs())).signed_as(x);
    }
    series(x, |term, n| term * x * x * 2 / (2 * n + 1)) * bell(x) * 2
}

pub(super) fn erfc(x: Precise) -> Precise {
    if x < TAIL.into() {
        return one() - erf(x);
    }
    bell(x) / (1..=80).rev().fold(x, |rest, n| x + Precise::from(n) / (rest * 2))
}

/// Whether the gamma function has a finite value at `x` that is not zero.
fn is_regular(x: Precise) -> bool {
    x.is_positive() || x.is_ordinary() && x.nearest_whole() != x
}

/// `sin(πx)`, which keeps its precision near the whole numbers.
fn sin_pi(x: Precise) -> Precise {
    let whole = x.nearest_whole();
    let sine = sin_cos((x - whole) * pi()).0;
    if (whole / 2).nearest_whole() == whole / 2 { sine } else { -sine }
}

pub(super) fn lgamma(x: Precise) -> Precise {
    if !is_regular(x) || x == one() || x == 2.into() {
        return x.on_host(libm::lgamma);
    }
    if !x.is_positive() {
        return log(pi()) - log(sin_pi(x).abs()) - lgamma(one() - x);
    }
    let (mut large, mut product) = (x, one());
    while large < LARGE.into() {
        (large, product) = (large + 1, product * large);
    }
    let step = |sum: Precise, &(above, below)| sum / large / large + Precise::from(above) / below;
    let correction = STIRLING.iter().rfold(0.into(), step) / large;
    (large - 0.5) * (log(large) - 1) + (log(pi() * 2) - 1) / 2 + correction - log(product)
}

pub(super) fn tgamma(x: Precise) -> Precise {
    if !is_regular(x) {
        return x.on_host(libm::tgamma).or_plain_nan();
    }
    exp(lgamma(x)).signed_as(if x.is_positive() { x } else { sin_pi(x) })
}
