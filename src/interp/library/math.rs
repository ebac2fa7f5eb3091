//! `math.h`. The host computes the `float` and `double` functions, and `extended` the rest.

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended as Extended};
use rustc_apfloat::{Category, Float, Round, Status, StatusAnd};

use super::extended::{self as precise, Precise};
use super::{Args, EDOM, ERANGE, Table, number, special};
use crate::interp::datum::Datum;
use crate::interp::fault::Result;
use crate::interp::machine::Machine;
use crate::ir::Type;

/// A function that comes in three precisions.
#[derive(Clone, Copy, Debug)]
pub(in crate::interp) enum Function {
    Unary(fn(f64) -> f64, fn(Precise) -> Precise),
    Binary(fn(f64, f64) -> f64, fn(Precise, Precise) -> Precise),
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

use Function::{Binary, Integral, ToLong, Unary};

pub(super) const REAL_FUNCTIONS: &[(&str, Function)] = &[
    ("sqrt", Unary(f64::sqrt, precise::sqrt)),
    ("cbrt", Unary(f64::cbrt, precise::cbrt)),
    ("exp", Unary(f64::exp, precise::exp)),
    ("exp2", Unary(f64::exp2, |x| precise::pow(2.into(), x))),
    ("expm1", Unary(f64::exp_m1, precise::expm1)),
    ("log", Unary(f64::ln, |x| precise::log(x).or_plain_nan())),
    ("log2", Unary(f64::log2, |x| precise::log_to_base(x, 2))),
    ("log10", Unary(f64::log10, |x| precise::log_to_base(x, 10))),
    ("log1p", Unary(f64::ln_1p, precise::log1p)),
    ("sin", Unary(f64::sin, |x| precise::sin_cos(x).0)),
    ("cos", Unary(f64::cos, |x| precise::sin_cos(x).1)),
    ("tan", Unary(f64::tan, precise::tan)),
    ("asin", Unary(f64::asin, precise::asin)),
    ("acos", Unary(f64::acos, precise::acos)),
    ("atan", Unary(f64::atan, precise::atan)),
    ("sinh", Unary(f64::sinh, precise::sinh)),
    ("cosh", Unary(f64::cosh, precise::cosh)),
    ("tanh", Unary(f64::tanh, precise::tanh)),
    ("asinh", Unary(libm::asinh, precise::asinh)),
    ("acosh", Unary(libm::acosh, precise::acosh)),
    ("atanh", Unary(|x| if x.abs() > 1.0 { -f64::NAN } else { libm::atanh(x) }, precise::atanh)),
    ("pow", Binary(f64::powf, precise::pow)),
    ("atan2", Binary(f64::atan2, precise::atan2)),
    ("hypot", Binary(f64::hypot, precise::hypot)),
    ("erf", Unary(libm::erf, special::erf)),
    ("erfc", Unary(libm::erfc, special::erfc)),
    (
        "tgamma",
        Unary(|x| if x == -f64::INFINITY { f64::NAN } else { libm::tgamma(x) }, special::tgamma),
    ),
    ("lgamma", Unary(libm::lgamma, special::lgamma)),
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
            _ => f64::from_bits(bits as u64),
        })
    };
    let from_host = |number: f64| match ty {
        Type::F32 => (number as f32).to_bits().into(),
        _ => number.to_bits().into(),
    };
    let bits = match function {
        Unary(_, function) if ty == Type::F80 => {
            let x = precise(0)?;
            function(x).or_nan_among(&[x]).to_extended()
        }
        Binary(_, function) if ty == Type::F80 => {
            let (x, y) = (precise(0)?, precise(1)?);
            function(x, y).or_nan_among(&[x, y]).to_extended()
        }
        Integral(_, round) if ty == Type::F80 => {
            Extended::from_bits(args.float(0, ty)?).round_to_integral(round).value.to_bits()
        }
        Unary(function, _) | Integral(function, _) => from_host(function(host(0)?)),
        Binary(function, _) => from_host(function(host(0)?, host(1)?)),
        // The host's remainder is exact too, and far faster.
        Function::Exact(Exact::Modulo)
            if ty != Type::F80
                && let rest = host(0)? % host(1)?
                && !rest.is_nan() =>
        {
            return Ok(Datum::new(ty, from_host(rest)));
        }
        ToLong(_) | Function::Exact(_) => {
            return match ty {
                Type::F32 => exact::<Single>(m, function, ty, args),
                Type::F64 => exact::<Double>(m, function, ty, args),
                _ => exact::<Extended>(m, function, ty, args),
            };
        }
    };
    let error = match ty {
        _ if matches!(function, Integral(..)) => None,
        Type::F32 => error::<Single>(function, args, bits),
        Type::F64 => error::<Double>(function, args, bits),
        _ => error::<Extended>(function, args, bits),
    };
    error.map_or(Ok(()), |code| m.set_errno(code))?;
    Ok(Datum::new(ty, bits))
}

/// The `errno` that goes with `result`.
fn error<F: Float>(function: Function, args: Args<'_>, result: u128) -> Option<i32> {
    let operands = &args.0[..if matches!(function, Binary(..)) { 2 } else { 1 }];
    let all = |test: fn(F) -> bool| operands.iter().all(|arg| test(F::from_bits(arg.bits)));
    // Any zero but one at 0, 1 or 2 is a result that was too small.
    let is_root = |x: F| [1, 2].iter().any(|&root| x == F::from_u128(root).value);
    match F::from_bits(result).category() {
        Category::NaN => all(|x| !x.is_nan()).then_some(EDOM),
        Category::Infinity => all(F::is_finite).then_some(ERANGE),
        Category::Zero if operands.len() == 1 && all(is_root) => None,
        Category::Zero => all(F::is_finite_non_zero).then_some(ERANGE),
        Category::Normal => None,
    }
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
        Function::Exact(Exact::Nan) => {
            return Ok(Datum::new(ty, number::nan::<F>(m.text(args, 0)?).to_bits()));
        }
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
        // Of two zeros, glibc gives the second, but for `fminl`.
        Exact::Min if x == real(1)? && ty != Type::F80 => real(1)?,
        Exact::Max if x == real(1)? => real(1)?,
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
            as_computed(rest)
        }
        Exact::MultiplyAdd => as_computed(x.mul_add(real(1)?, real(2)?)),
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
        Exact::Exponent if x.is_finite_non_zero() => return Ok(int(x.ilogb())),
        Exact::Exponent => {
            m.set_errno(EDOM)?;
            return Ok(int(if x.is_infinite() { i32::MAX } else { i32::MIN }));
        }
        Exact::Classify => {
            let classes = [x.is_nan(), x.is_infinite(), x.is_zero(), x.is_denormal(), true];
            return Ok(int(classes.iter().take_while(|&&is_so| !is_so).count() as i32));
        }
    };
    let is_out_of_range = match exact {
        Exact::Excess => result.is_infinite() && x.is_finite() && real(1)?.is_finite(),
        Exact::Scale => x.is_finite_non_zero() && !result.is_finite_non_zero(),
        Exact::NextAfter => {
            x.is_finite_non_zero() && result != x && !result.is_normal() && !result.is_nan()
        }
        _ => false,
    };
    if is_out_of_range {
        m.set_errno(ERANGE)?;
    }
    Ok(Datum::new(ty, result.to_bits()))
}

/// The processor sets the sign of a NaN that it makes.
fn as_computed<F: Float>(result: StatusAnd<F>) -> F {
    if result.status.contains(Status::INVALID_OP) { -F::NAN } else { result.value }
}
