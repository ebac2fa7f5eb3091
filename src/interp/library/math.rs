//! `math.h`. The host computes the `float` and `double` functions, and `extended` the rest.

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended as Extended};
use rustc_apfloat::{Float, Round, Status};

use super::extended::{self as precise, Precise};
use super::{Args, EDOM, ERANGE, Table};
use crate::interp::datum::Datum;
use crate::interp::fault::Result;
use crate::interp::machine::Machine;
use crate::ir::Type;

/// A function that comes in three precisions.
#[derive(Clone, Copy, Debug)]
pub(in crate::interp) enum Function {
    Unary(fn(f64) -> f64, fn(Precise) -> Precise),
    Binary(fn(f64, f64) -> f64, fn(Precise, Precise) -> Precise),
    /// One whose `long double` form has only the precision of a `double`.
    Coarse(fn(f64) -> f64),
    Integral(fn(f64) -> f64, Round),
    ToLong(Round),
    Exact(Exact),
}

/// The functions that work on a float's representation.
#[derive(Clone, Copy, Debug)]
pub(in crate::interp) enum Exact {
    Abs,
    CopySign,
    Min,
    Max,
    Excess,
    Modulo,
    Remainder,
    MultiplyAdd,
    NextAfter,
    Scale,
    Split,
    Fraction,
    Exponent,
    Nan,
    Classify,
}

use Function::{Binary, Coarse, Integral, ToLong, Unary};

pub(super) const REAL_FUNCTIONS: &[(&str, Function)] = &[
    ("sqrt", Unary(f64::sqrt, precise::sqrt)),
    ("cbrt", Unary(f64::cbrt, precise::cbrt)),
    ("exp", Unary(f64::exp, precise::exp)),
    ("exp2", Unary(f64::exp2, |x| precise::pow(2.into(), x))),
    ("expm1", Unary(f64::exp_m1, precise::expm1)),
    ("log", Unary(f64::ln, precise::log)),
    ("log2", Unary(f64::log2, |x| precise::log(x) / precise::log(2.into()))),
    ("log10", Unary(f64::log10, |x| precise::log(x) / precise::log(10.into()))),
    ("log1p", Unary(f64::ln_1p, precise::log1p)),
    ("sin", Unary(f64::sin, |x| precise::sin_cos(x).0)),
    ("cos", Unary(f64::cos, |x| precise::sin_cos(x).1)),
    ("tan", Unary(f64::tan, precise::tan)),
    ("asin", Unary(f64::asin, |x| precise::atan2(x, precise::other_leg(x)))),
    ("acos", Unary(f64::acos, |x| precise::atan2(precise::other_leg(x), x))),
    ("atan", Unary(f64::atan, precise::atan)),
    ("sinh", Unary(f64::sinh, precise::sinh)),
    ("cosh", Unary(f64::cosh, precise::cosh)),
    ("tanh", Unary(f64::tanh, precise::tanh)),
    ("asinh", Unary(libm::asinh, precise::asinh)),
    ("acosh", Unary(libm::acosh, precise::acosh)),
    ("atanh", Unary(libm::atanh, precise::atanh)),
    ("pow", Binary(f64::powf, precise::pow)),
    ("atan2", Binary(f64::atan2, precise::atan2)),
    ("hypot", Binary(f64::hypot, precise::hypot)),
    ("erf", Coarse(libm::erf)),
    ("erfc", Coarse(libm::erfc)),
    ("tgamma", Coarse(libm::tgamma)),
    ("lgamma", Coarse(libm::lgamma)),
    ("floor", Integral(f64::floor, Round::TowardNegative)),
    ("ceil", Integral(f64::ceil, Round::TowardPositive)),
    ("trunc", Integral(f64::trunc, Round::TowardZero)),
    ("round", Integral(f64::round, Round::NearestTiesToAway)),
    ("rint nearbyint", Integral(f64::round_ties_even, Round::NearestTiesToEven)),
    ("lround llround", ToLong(Round::NearestTiesToAway)),
    ("lrint llrint", ToLong(Round::NearestTiesToEven)),
    ("fabs", Function::Exact(Exact::Abs)),
    ("copysign", Function::Exact(Exact::CopySign)),
    ("fmin", Function::Exact(Exact::Min)),
    ("fmax", Function::Exact(Exact::Max)),
    ("fdim", Function::Exact(Exact::Excess)),
    ("fmod", Function::Exact(Exact::Modulo)),
    ("remainder", Function::Exact(Exact::Remainder)),
    ("fma", Function::Exact(Exact::MultiplyAdd)),
    ("nextafter", Function::Exact(Exact::NextAfter)),
    ("ldexp scalbn", Function::Exact(Exact::Scale)),
    ("frexp", Function::Exact(Exact::Split)),
    ("modf", Function::Exact(Exact::Fraction)),
    ("ilogb", Function::Exact(Exact::Exponent)),
    ("nan", Function::Exact(Exact::Nan)),
    ("__fpclassify", Function::Exact(Exact::Classify)),
];

/// These are macros in the header, but programs also declare them by hand.
pub(super) const FUNCTIONS: Table = &[
    ("isnan __isnan", |_, args| Ok(double(args)?.is_nan().into())),
    ("isinf __isinf", |_, args| {
        double(args).map(|x| if x.is_infinite() { x.signum() as i128 as u128 } else { 0 })
    }),
];

fn double(args: Args<'_>) -> Result<f64> {
    args.float(0, Type::F64).map(|bits| f64::from_bits(bits as u64))
}

/// Calls `function` at the precision `ty`.
pub(super) fn call(
    m: &mut Machine<'_>,
    function: Function,
    ty: Type,
    args: Args<'_>,
) -> Result<Datum> {
    let precise = |index| args.float(index, ty).map(Precise::from_extended);
    let host = |index| {
        args.float(index, ty).map(|bits| match ty {
            Type::F32 => f32::from_bits(bits as u32).into(),
            Type::F64 => f64::from_bits(bits as u64),
            _ => Precise::from_extended(bits).to_f64(),
        })
    };
    let from_host = |number: f64| match ty {
        Type::F32 => (number as f32).to_bits().into(),
        Type::F64 => number.to_bits().into(),
        _ => Precise::from(number).to_extended(),
    };
    let bits = match function {
        Unary(_, function) if ty == Type::F80 => function(precise(0)?).to_extended(),
        Binary(_, function) if ty == Type::F80 => function(precise(0)?, precise(1)?).to_extended(),
        Integral(_, round) if ty == Type::F80 => {
            Extended::from_bits(args.float(0, ty)?).round_to_integral(round).value.to_bits()
        }
        Unary(function, _) | Coarse(function) | Integral(function, _) => {
            from_host(function(host(0)?))
        }
        Binary(function, _) => from_host(function(host(0)?, host(1)?)),
        ToLong(_) | Function::Exact(_) => {
            return match ty {
                Type::F32 => exact::<Single>(m, function, ty, args),
                Type::F64 => exact::<Double>(m, function, ty, args),
                _ => exact::<Extended>(m, function, ty, args),
            };
        }
    };
    let infinity = match ty {
        Type::F32 => Single::INFINITY.to_bits(),
        Type::F64 => Double::INFINITY.to_bits(),
        _ => Extended::INFINITY.to_bits(),
    };
    let magnitude = |bits: u128| bits & ty.mask() >> 1;
    if magnitude(bits) >= infinity && args.0.iter().all(|arg| magnitude(arg.bits) < infinity) {
        m.set_errno(if magnitude(bits) == infinity { ERANGE } else { EDOM })?;
    }
    Ok(Datum::new(ty, bits))
}

fn exact<F: Float>(
    m: &mut Machine<'_>,
    function: Function,
    ty: Type,
    args: Args<'_>,
) -> Result<Datum> {
    let real = |index| args.float(index, ty).map(F::from_bits);
    let int = |number: i32| Datum::new(Type::I32, number as u128);
    let exact = match function {
        Function::Exact(Exact::Nan) => return Ok(Datum::new(ty, F::NAN.to_bits())),
        Function::Exact(exact) => exact,
        ToLong(round) => {
            let whole = real(0)?.to_i128_r(64, round, &mut false);
            let is_valid = !whole.status.contains(Status::INVALID_OP);
            return Ok(Datum::new(Type::I64, if is_valid { whole.value as u128 } else { 1 << 63 }));
        }
        _ => unreachable!("the host computes the others"),
    };
    let x = real(0)?;
    let result = match exact {
        Exact::Abs | Exact::Nan => x.abs(),
        Exact::CopySign => x.copy_sign(real(1)?),
        Exact::Min => x.min(real(1)?),
        Exact::Max => x.max(real(1)?),
        Exact::Excess if x <= real(1)? => F::ZERO,
        Exact::Excess => (x - real(1)?).value,
        Exact::Modulo | Exact::Remainder => {
            let divide = if matches!(exact, Exact::Modulo) { F::c_fmod } else { F::ieee_rem };
            let rest = divide(x, real(1)?);
            if rest.status.contains(Status::INVALID_OP) {
                m.set_errno(EDOM)?;
            }
            // The processor sets the sign of a NaN that it makes.
            if rest.status.contains(Status::INVALID_OP) { -F::NAN } else { rest.value }
        }
        Exact::MultiplyAdd => x.mul_add(real(1)?, real(2)?).value,
        Exact::NextAfter => match real(1)? {
            y if x < y => x.next_up().value,
            y if x > y => x.next_down().value,
            _ if x.is_nan() => x,
            y => y,
        },
        Exact::Scale => x.scalbn(args.int(1)?),
        Exact::Split => {
            let mut exponent = 0;
            let fraction = x.frexp(&mut exponent);
            m.memory.store(args.word(1)?, int(if x.is_finite() { exponent } else { 0 }))?;
            fraction
        }
        Exact::Fraction => {
            let whole = x.round_to_integral(Round::TowardZero).value;
            m.memory.store(args.word(1)?, Datum::new(ty, whole.to_bits()))?;
            if x.is_infinite() { F::ZERO } else { (x - whole).value }.copy_sign(x)
        }
        Exact::Exponent if x.is_zero() || x.is_nan() => return Ok(int(i32::MIN)),
        Exact::Exponent => return Ok(int(x.ilogb())),
        Exact::Classify => {
            let classes = [x.is_nan(), x.is_infinite(), x.is_zero(), x.is_denormal(), true];
            return Ok(int(classes.iter().take_while(|&&is_so| !is_so).count() as i32));
        }
    };
    Ok(Datum::new(ty, result.to_bits()))
}
