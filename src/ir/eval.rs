//! The one definition of what each pure operation computes.
//!
//! Constant folding, the analyses and the interpreter all come here. A value is its bits in a
//! `u128`, with zeros above its width.

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended as Extended};
use rustc_apfloat::{Float, FloatConvert, Status};

use super::{BinaryOp, CastOp, Function, Op, Overflow, Predicate, Type, UnaryOp, Value};

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The divisor is zero.
    DivisionByZero,
    /// The signed result does not fit its type.
    Overflow,
    /// The float does not fit the integer type.
    Conversion,
}

/// Runs `$body` with `$float` standing for the software float type that matches `$ty`.
macro_rules! with_float {
    ($ty:expr, $float:ident => $body:expr) => {
        match $ty {
            Type::F32 => {
                type $float = Single;
                $body
            }
            Type::F64 => {
                type $float = Double;
                $body
            }
            _ => {
                type $float = Extended;
                $body
            }
        }
    };
}

/// Evaluates the pure instruction `inst`, given the bits of those operands that are known.
///
/// Gives `None` if it is not pure or an operand that it needs is not known.
#[inline]
pub fn instruction(
    func: &Function,
    inst: Value,
    known: impl Fn(Value) -> Option<u128>,
) -> Option<Result<u128, Fault>> {
    let ty = func.ty(inst);
    Some(match func.op(inst) {
        Op::Copy(arg) => Ok(known(arg)?),
        Op::Unary { op, arg } => Ok(unary(op, ty, known(arg)?)),
        Op::Binary { op, overflow, lhs, rhs } => binary(op, overflow, ty, known(lhs)?, known(rhs)?),
        Op::Cmp { pred, lhs, rhs } => {
            Ok(compare(pred, func.ty(lhs), known(lhs)?, known(rhs)?).into())
        }
        Op::Cast { op, arg } => cast(op, func.ty(arg), ty, known(arg)?),
        Op::Select { cond, then, otherwise } => {
            Ok(known(if known(cond)? != 0 { then } else { otherwise })?)
        }
        Op::PtrAdd { base, index, scale } => {
            let offset = (known(index)? as u64).wrapping_mul(scale.into());
            Ok((known(base)? as u64).wrapping_add(offset).into())
        }
        _ => return None,
    })
}

/// Whether the pure instruction `inst` may fault for some values of its variable operands.
pub fn may_fault(func: &Function, inst: Value) -> bool {
    match func.op(inst) {
        Op::Binary { op: BinaryOp::SDiv | BinaryOp::SRem, rhs, .. } => {
            matches!(func.as_signed(rhs), None | Some(0 | -1))
        }
        Op::Binary { op: BinaryOp::UDiv | BinaryOp::URem, rhs, .. } => {
            matches!(func.as_const(rhs), None | Some(0))
        }
        Op::Binary { overflow, .. } => overflow != Overflow::Wrap,
        Op::Cast { op, .. } => matches!(op, CastOp::FloatToSigned | CastOp::FloatToUnsigned),
        _ => false,
    }
}

/// Evaluates `op` on two values of type `ty`.
#[inline]
pub fn binary(op: BinaryOp, overflow: Overflow, ty: Type, a: u128, b: u128) -> Result<u128, Fault> {
    use BinaryOp::*;
    let (x, y) = (ty.to_signed(a), ty.to_signed(b));
    let fitting = |exact: Option<i128>| match exact {
        Some(exact) if ty.to_signed(exact as u128) == exact => Ok(exact as u128),
        _ => Err(Fault::Overflow),
    };
    let wraps = overflow == Overflow::Wrap;
    let amount =
        || if b < ty.bits().into() { b as u32 } else { (b % u128::from(ty.bits())) as u32 };
    let bits = match op {
        Add if wraps => a.wrapping_add(b),
        Sub if wraps => a.wrapping_sub(b),
        Mul if wraps => a.wrapping_mul(b),
        Add => fitting(x.checked_add(y))?,
        Sub => fitting(x.checked_sub(y))?,
        Mul => fitting(x.checked_mul(y))?,
        SDiv | SRem | UDiv | URem if b == 0 => return Err(Fault::DivisionByZero),
        SDiv | SRem if x == ty.signed_min() && y == -1 => return Err(Fault::Overflow),
        SDiv => (x / y) as u128,
        SRem => (x % y) as u128,
        UDiv => a / b,
        URem => a % b,
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Shl => a << amount(),
        LShr => a >> amount(),
        AShr => (x >> amount()) as u128,
        RotL => a << amount() | a.checked_shr(ty.bits() - amount()).unwrap_or(0),
        FDiv if !wraps && b & !sign_bit(ty) == 0 => return Err(Fault::DivisionByZero),
        FAdd | FSub | FMul | FDiv => float_arithmetic(op, ty, a, b),
    };
    Ok(bits & ty.mask())
}

#[inline]
fn float_arithmetic(op: BinaryOp, ty: Type, a: u128, b: u128) -> u128 {
    macro_rules! apply {
        ($x:expr, $y:expr) => {
            match op {
                BinaryOp::FAdd => $x + $y,
                BinaryOp::FSub => $x - $y,
                BinaryOp::FMul => $x * $y,
                _ => $x / $y,
            }
        };
    }
    match ty {
        Type::F32 => apply!(f32::from_bits(a as u32), f32::from_bits(b as u32)).to_bits().into(),
        Type::F64 => apply!(f64::from_bits(a as u64), f64::from_bits(b as u64)).to_bits().into(),
        _ => {
            let result = apply!(Extended::from_bits(a), Extended::from_bits(b));
            // The x87 sets the sign of a NaN that it makes.
            let is_new_nan = result.status.contains(Status::INVALID_OP);
            result.value.to_bits() | if is_new_nan { sign_bit(ty) } else { 0 }
        }
    }
}

#[inline]
fn sign_bit(ty: Type) -> u128 {
    ty.mask() ^ ty.mask() >> 1
}

/// Evaluates `op` on a value of type `ty`.
#[inline]
pub fn unary(op: UnaryOp, ty: Type, a: u128) -> u128 {
    let unused = 128 - ty.bits();
    match op {
        UnaryOp::FNeg => a ^ sign_bit(ty),
        UnaryOp::FAbs => a & !sign_bit(ty),
        UnaryOp::Sqrt if ty == Type::F32 => f32::from_bits(a as u32).sqrt().to_bits().into(),
        UnaryOp::Sqrt => f64::from_bits(a as u64).sqrt().to_bits().into(),
        UnaryOp::Clz => (a.leading_zeros() - unused).into(),
        UnaryOp::Ctz => a.trailing_zeros().min(ty.bits()).into(),
        UnaryOp::Popcount => a.count_ones().into(),
        UnaryOp::Bswap => a.swap_bytes() >> unused,
        UnaryOp::Freeze => a,
    }
}

/// Whether `pred` holds for two values of type `ty`.
#[inline]
pub fn compare(pred: Predicate, ty: Type, a: u128, b: u128) -> bool {
    use Predicate::*;
    let order = match ty {
        Type::F32 => f32::from_bits(a as u32).partial_cmp(&f32::from_bits(b as u32)),
        Type::F64 => f64::from_bits(a as u64).partial_cmp(&f64::from_bits(b as u64)),
        Type::F80 => Extended::from_bits(a).partial_cmp(&Extended::from_bits(b)),
        _ if pred.is_signed() => Some(ty.to_signed(a).cmp(&ty.to_signed(b))),
        _ => Some(a.cmp(&b)),
    };
    let Some(order) = order else { return pred == FNe };
    match pred {
        Eq | FEq => order.is_eq(),
        Ne | FNe => order.is_ne(),
        Slt | Ult | FLt => order.is_lt(),
        Sle | Ule | FLe => order.is_le(),
        Sgt | Ugt | FGt => order.is_gt(),
        Sge | Uge | FGe => order.is_ge(),
    }
}

/// Converts a value of type `from` to type `to`.
#[inline]
pub fn cast(op: CastOp, from: Type, to: Type, a: u128) -> Result<u128, Fault> {
    use CastOp::*;
    match op {
        Trunc | ZExt | PtrToInt | IntToPtr | Bitcast => Ok(a & to.mask()),
        SExt => Ok(to.wrap(from.to_signed(a))),
        FloatToSigned | FloatToUnsigned => float_to_int(from, to, a, op == FloatToSigned),
        SignedToFloat => Ok(signed_to_float(to, from.to_signed(a))),
        UnsignedToFloat => Ok(with_float!(to, To => To::from_u128(a).value.to_bits())),
        FloatResize => Ok(resize_float(from, to, a)),
    }
}

fn signed_to_float(to: Type, number: i128) -> u128 {
    match (to, i64::try_from(number)) {
        (Type::F64, Ok(small)) => (small as f64).to_bits().into(),
        _ => with_float!(to, To => To::from_i128(number).value.to_bits()),
    }
}

fn float_to_int(from: Type, to: Type, a: u128, is_signed: bool) -> Result<u128, Fault> {
    let width = to.bits() as usize;
    let result = with_float!(from, From => {
        let float = From::from_bits(a);
        if is_signed { float.to_i128(128).map(|int| int as u128) } else { float.to_u128(width) }
    });
    // The library cannot narrow to a signed `i1` itself.
    let fits = !is_signed || to.to_signed(result.value) == result.value as i128;
    if result.status.contains(Status::INVALID_OP) || !fits {
        Err(Fault::Conversion)
    } else {
        Ok(result.value & to.mask())
    }
}

fn resize_float(from: Type, to: Type, a: u128) -> u128 {
    with_float!(from, From => with_float!(to, To => {
        FloatConvert::<To>::convert(From::from_bits(a), &mut false).value.to_bits()
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checked(op: BinaryOp, ty: Type, a: i128, b: i128) -> Result<i128, Fault> {
        binary(op, Overflow::Fault, ty, ty.wrap(a), ty.wrap(b)).map(|bits| ty.to_signed(bits))
    }

    #[test]
    fn checked_arithmetic_agrees_with_rust_on_all_bytes() {
        type Reference = fn(i8, i8) -> Option<i8>;
        let references: [(BinaryOp, Reference); 5] = [
            (BinaryOp::Add, i8::checked_add),
            (BinaryOp::Sub, i8::checked_sub),
            (BinaryOp::Mul, i8::checked_mul),
            (BinaryOp::SDiv, i8::checked_div),
            (BinaryOp::SRem, i8::checked_rem),
        ];
        for (op, reference) in references {
            for (a, b) in (i8::MIN..=i8::MAX).flat_map(|a| (i8::MIN..=i8::MAX).map(move |b| (a, b)))
            {
                let ours = checked(op, Type::I8, a.into(), b.into()).ok();
                assert_eq!(ours, reference(a, b).map(i128::from), "{op:?} {a} {b}");
            }
        }
    }

    #[test]
    fn the_widest_type_faults_at_its_edge() {
        assert_eq!(checked(BinaryOp::Add, Type::I128, i128::MAX, 1), Err(Fault::Overflow));
        assert_eq!(checked(BinaryOp::SDiv, Type::I128, i128::MIN, -1), Err(Fault::Overflow));
        assert_eq!(checked(BinaryOp::SRem, Type::I128, 1, 0), Err(Fault::DivisionByZero));
    }

    #[test]
    fn shifts_take_their_amount_modulo_the_width() {
        let shift = |op, a, b| binary(op, Overflow::Wrap, Type::I8, a, b);
        assert_eq!(shift(BinaryOp::Shl, 1, 9), Ok(2));
        assert_eq!(shift(BinaryOp::AShr, 0x80, 7), Ok(0xff));
        assert_eq!(shift(BinaryOp::RotL, 0x81, 1), Ok(3));
        assert_eq!(shift(BinaryOp::RotL, 0x81, 8), Ok(0x81));
    }

    #[test]
    fn conversions_to_integers_truncate_or_fault() {
        let convert = |op, to, float: f64| cast(op, Type::F64, to, float.to_bits().into());
        assert_eq!(convert(CastOp::FloatToSigned, Type::I8, -128.9), Ok(0x80));
        assert_eq!(convert(CastOp::FloatToSigned, Type::I8, 128.0), Err(Fault::Conversion));
        assert_eq!(convert(CastOp::FloatToUnsigned, Type::I8, -0.5), Ok(0));
        assert_eq!(convert(CastOp::FloatToUnsigned, Type::I8, f64::NAN), Err(Fault::Conversion));
    }
}
