//! The elementary functions for `long double`.
//!
//! They are summed from their power series with 113 bits, so rounding to 64 nearly always gives
//! the nearest result. Arguments that are no ordinary numbers go to the host's `double` function.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use rustc_apfloat::ieee::{Double, Quad, X87DoubleExtended as Extended};
use rustc_apfloat::{Float, FloatConvert, Round};

/// A float with 113 bits of precision.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(in crate::interp) struct Precise(Quad);

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Into<Precise>> $name<T> for Precise {
            type Output = Precise;

            fn $method(self, other: T) -> Precise {
                Precise(self.0.$method(other.into().0).value)
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Precise {
    type Output = Precise;

    fn neg(self) -> Precise {
        Precise(-self.0)
    }
}

impl From<i32> for Precise {
    fn from(number: i32) -> Precise {
        Precise(Quad::from_i128(number.into()).value)
    }
}

impl From<f64> for Precise {
    fn from(number: f64) -> Precise {
        Precise(Double::from_bits(number.to_bits().into()).convert(&mut false).value)
    }
}

impl Precise {
    pub fn from_extended(bits: u128) -> Precise {
        Precise(Extended::from_bits(bits).convert(&mut false).value)
    }

    pub fn to_extended(self) -> u128 {
        FloatConvert::<Extended>::convert(self.0, &mut false).value.to_bits()
    }

    fn to_f64(self) -> f64 {
        f64::from_bits(FloatConvert::<Double>::convert(self.0, &mut false).value.to_bits() as u64)
    }

    pub(super) fn is_ordinary(self) -> bool {
        self.0.is_finite_non_zero()
    }

    pub(super) fn is_positive(self) -> bool {
        self.is_ordinary() && !self.0.is_negative()
    }

    pub(super) fn abs(self) -> Precise {
        Precise(self.0.abs())
    }

    pub(super) fn signed_as(self, other: Precise) -> Precise {
        Precise(self.0.copy_sign(other.0))
    }

    /// A NaN without the sign that the processor gives it, as some of glibc's functions return.
    pub(super) fn or_plain_nan(self) -> Precise {
        if self.0.is_nan() { self.abs() } else { self }
    }

    /// A NaN that comes from one of `operands` is that operand.
    pub(super) fn or_nan_among(self, operands: &[Precise]) -> Precise {
        operands.iter().copied().find(|it| it.0.is_nan() && self.0.is_nan()).unwrap_or(self)
    }

    fn scaled(self, power: i32) -> Precise {
        Precise(self.0.scalbn(power))
    }

    pub(super) fn nearest_whole(self) -> Precise {
        Precise(self.0.round_to_integral(Round::NearestTiesToEven).value)
    }

    /// `self - a * b`, rounded once.
    fn less_product(self, a: Precise, b: Precise) -> Precise {
        Precise((-a.0).mul_add(b.0, self.0).value)
    }

    pub(super) fn on_host(self, function: fn(f64) -> f64) -> Precise {
        function(self.stand_in()).into()
    }

    /// The nearest `double`, unless that is a zero, an infinity or a whole number and this is
    /// not. So it has the same special cases.
    fn stand_in(self) -> f64 {
        let near = self.to_f64();
        let is_whole = self.nearest_whole() == self;
        match near {
            _ if !self.is_ordinary() => near,
            _ if near.is_infinite() => f64::MAX.copysign(near),
            _ if is_whole || near.fract() != 0.0 => near,
            _ if self > near.into() => near.next_up(),
            _ => near.next_down(),
        }
    }
}

pub(super) fn one() -> Precise {
    1.into()
}

fn ln_2() -> Precise {
    Precise(Quad::from_bits(0x3ffe_62e4_2fef_a39e_f357_93c7_6730_07e6))
}

/// π/2, and what that lacks.
pub(super) fn half_pi() -> [Precise; 2] {
    [0x3fff_921f_b544_42d1_8469_898c_c517_01b8, 0x3f8c_cd12_9024_e088_a67c_c740_20bb_ea64]
        .map(|bits| Precise(Quad::from_bits(bits)))
}

/// The sum of a series, given its first term and how term `n` follows from the one before.
pub(super) fn series(first: Precise, next: impl Fn(Precise, i32) -> Precise) -> Precise {
    let (mut sum, mut term) = (first, first);
    for n in 1..200 {
        term = next(term, n);
        if sum + term == sum {
            break;
        }
        sum = sum + term;
    }
    sum
}

/// `x + x³s/3 + x⁵s²/5 + …`, which is `atanh` if `s` is 1 and `atan` if it is -1.
fn odd_series(x: Precise, s: i32) -> Precise {
    let ratio = x * x * s;
    series(x, |term, n| term * ratio * (2 * n - 1) / (2 * n + 1))
}

/// The square or cube root of a positive number, by Newton's method from the host's.
fn root(x: Precise, degree: i32, host: fn(f64) -> f64) -> Precise {
    let power = x.0.ilogb().div_euclid(degree);
    let x = x.scaled(-power * degree);
    let improve =
        |y: Precise, _| (y * (degree - 1) + x / if degree == 2 { y } else { y * y }) / degree;
    (0..2).fold(x.on_host(host), improve).scaled(power)
}

pub(super) fn sqrt(x: Precise) -> Precise {
    if x.is_positive() { root(x, 2, f64::sqrt) } else { x.on_host(f64::sqrt) }
}

pub(super) fn cbrt(x: Precise) -> Precise {
    if x.is_ordinary() { root(x.abs(), 3, f64::cbrt).signed_as(x) } else { x }
}

pub(super) fn hypot(x: Precise, y: Precise) -> Precise {
    let larger = if x.abs() > y.abs() { x } else { y };
    if !x.0.is_finite() || !y.0.is_finite() || !larger.is_ordinary() {
        return x.stand_in().hypot(y.stand_in()).into();
    }
    let [x, y] = [x, y].map(|leg| leg.scaled(-larger.0.ilogb()));
    sqrt(x * x + y * y).scaled(larger.0.ilogb())
}

pub(super) fn exp(x: Precise) -> Precise {
    if !x.is_ordinary() || x.abs() > 20_000.into() {
        return x.on_host(f64::exp);
    }
    let power = (x / ln_2()).nearest_whole();
    (expm1(x.less_product(power, ln_2())) + 1).scaled(power.to_f64() as i32)
}

pub(super) fn expm1(x: Precise) -> Precise {
    if x.abs() < one() { series(x, |term, n| term * x / (n + 1)) } else { exp(x) - 1 }
}

pub(super) fn log(x: Precise) -> Precise {
    if !x.is_positive() {
        return x.on_host(f64::ln);
    }
    let power = (x * 0.71).0.ilogb() + 1;
    log1p(x.scaled(-power) - 1) + ln_2() * power
}

pub(super) fn log_to_base(x: Precise, base: i32) -> Precise {
    (log(x) / log(base.into())).or_plain_nan()
}

pub(super) fn log1p(x: Precise) -> Precise {
    if x.abs() < 0.5.into() { odd_series(x / (x + 2), 1) * 2 } else { log(x + 1) }
}

pub(super) fn pow(x: Precise, y: Precise) -> Precise {
    let is_whole = |number: Precise| number.nearest_whole() == number;
    if x.is_ordinary() && y.is_ordinary() && !x.is_positive() && !is_whole(y) {
        return x.on_host(f64::sqrt);
    }
    if !x.is_ordinary() || !y.is_ordinary() {
        // All that counts of an ordinary power here is its sign, and whether it is odd.
        let is_odd = is_whole(y) && !is_whole(y / 2);
        let small = Precise::from(if is_odd { 1 } else { 2 }).signed_as(y);
        return x.stand_in().powf(if y.is_ordinary() { small } else { y }.to_f64()).into();
    }
    if is_whole(y) && y.abs() < 1024.into() {
        let count = y.abs().to_f64() as u32;
        let square =
            |power: Precise, bit| power * power * if count >> bit & 1 == 1 { x } else { one() };
        let power = (0..=count.ilog2()).rev().fold(one(), square);
        return if y.is_positive() { power } else { one() / power };
    }
    let magnitude = exp(y * log(x.abs()));
    if x.is_positive() || is_whole(y / 2) { magnitude } else { -magnitude }
}

/// `x` as the nearest multiple of π/2, modulo 4, and the rest.
fn reduce(x: Precise) -> (i128, Precise) {
    // Past this, the two parts of π leave too few bits of the rest.
    if x.abs() > 1e30.into() {
        return reduce_huge(x);
    }
    let quarters = (x / half_pi()[0]).nearest_whole();
    let rest = half_pi().into_iter().fold(x, |rest, part| rest.less_product(quarters, part));
    (quarters.0.to_i128(128).value & 3, rest)
}

/// The same in fixed point, with as many bits of π as `x` needs, from Machin's formula.
fn reduce_huge(x: Precise) -> (i128, Precise) {
    let exponent = x.0.ilogb() - 112;
    let point = exponent + 400;
    let atan_of_inverse = |n: i32| {
        let powers = std::iter::successors(Some((BigInt::from(1) << point) / n), |power| {
            Some(power / -(n * n))
        });
        let terms = powers.take_while(|power| power.bits() > 0).zip((1..).step_by(2));
        terms.map(|(power, odd): (BigInt, i32)| power / odd).sum::<BigInt>()
    };
    let half_pi = atan_of_inverse(5) * 8 - atan_of_inverse(239) * 2;
    let fixed = BigInt::from(x.abs().scaled(-exponent).0.to_i128(128).value) << (exponent + point);
    let quarters: BigInt = (&fixed + (&half_pi >> 1)) / &half_pi;
    let rest: BigInt = fixed - &quarters * half_pi;
    let dropped = rest.bits().saturating_sub(120) as i32;
    let small = |number: BigInt| i128::try_from(number).unwrap_or_default();
    let rest = Precise(Quad::from_i128(small(rest >> dropped)).value).scaled(dropped - point);
    let quarters = small(quarters % 4);
    if x.is_positive() { (quarters, rest) } else { (-quarters & 3, -rest) }
}

pub(super) fn sin_cos(x: Precise) -> (Precise, Precise) {
    if !x.is_ordinary() {
        return (x.on_host(f64::sin), x.on_host(f64::cos));
    }
    let (quarters, rest) = reduce(x);
    let ratio = -rest * rest;
    let sin = series(rest, |term, n| term * ratio / (2 * n * (2 * n + 1)));
    let cos = series(one(), |term, n| term * ratio / (2 * n * (2 * n - 1)));
    [(sin, cos), (cos, -sin), (-sin, -cos), (-cos, sin)][quarters as usize]
}

pub(super) fn tan(x: Precise) -> Precise {
    let (sin, cos) = sin_cos(x);
    sin / cos
}

pub(super) fn atan(x: Precise) -> Precise {
    if x.abs() > one() {
        return half_pi()[0].signed_as(x) - atan(one() / x);
    }
    let halve = |x: Precise, _| x / (sqrt(x * x + 1) + 1);
    if x.is_ordinary() { odd_series((0..2).fold(x, halve), -1) * 4 } else { x }
}

pub(super) fn atan2(y: Precise, x: Precise) -> Precise {
    let both_are = |test: fn(Quad) -> bool| test(x.0) && test(y.0);
    let slope = match () {
        () if both_are(Quad::is_zero) => y,
        () if both_are(Quad::is_infinite) => one(),
        () => y / x,
    };
    let angle = atan(slope.abs());
    if x.0.is_negative() { half_pi()[0] * 2 - angle } else { angle }.signed_as(y)
}

/// The other leg of a right triangle whose hypotenuse is 1.
fn other_leg(x: Precise) -> Precise {
    sqrt((one() - x) * (one() + x))
}

pub(super) fn asin(x: Precise) -> Precise {
    atan2(x, other_leg(x)).or_plain_nan()
}

pub(super) fn acos(x: Precise) -> Precise {
    atan2(other_leg(x), x).or_plain_nan()
}

pub(super) fn sinh(x: Precise) -> Precise {
    (expm1(x) - expm1(-x)).signed_as(x) / 2
}

pub(super) fn cosh(x: Precise) -> Precise {
    (exp(x) + exp(-x)) / 2
}

pub(super) fn tanh(x: Precise) -> Precise {
    let shortfall = expm1(x.abs() * -2);
    (shortfall / (shortfall + 2)).signed_as(x)
}

pub(super) fn asinh(x: Precise) -> Precise {
    let size = x.abs();
    if x.is_ordinary() {
        log1p(size + size * (size / (hypot(x, one()) + 1))).signed_as(x)
    } else {
        x
    }
}

pub(super) fn acosh(x: Precise) -> Precise {
    log1p(x - 1 + sqrt(x - 1) * sqrt(x + 1))
}

pub(super) fn atanh(x: Precise) -> Precise {
    if x.abs() > one() { (-f64::NAN).into() } else { log1p(x * 2 / (one() - x)) / 2 }
}
