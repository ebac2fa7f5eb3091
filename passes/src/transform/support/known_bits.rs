//! Which bits of an integer are certainly zero, judged from a few levels of its operands.

use minicopt_core::ir::{BinaryOp, CastOp, Function, Op, Overflow, Type, UnaryOp, Value};

const DEPTH: u32 = 4;

/// The bits of the integer `value` that may be set.
pub(crate) fn possible_bits(func: &Function, value: Value) -> u128 {
    bits_within(func, value, DEPTH)
}

fn bits_within(func: &Function, value: Value, depth: u32) -> u128 {
    let ty = func.ty(value);
    let of = |operand| bits_within(func, operand, depth - 1);
    let bits = match func.op(value) {
        Op::Const(bits) => bits.get(),
        _ if depth == 0 => u128::MAX,
        Op::Cast { op: CastOp::ZExt | CastOp::Trunc, arg } => of(arg),
        Op::Cast { op: CastOp::SExt, arg } => ty.wrap(func.ty(arg).to_signed(of(arg))),
        Op::Select { then, otherwise, .. } => of(then) | of(otherwise),
        Op::Unary { op: UnaryOp::Clz | UnaryOp::Ctz | UnaryOp::Popcount, .. } => {
            up_to(ty.bits().into())
        }
        Op::Binary { op, overflow, lhs, rhs } => {
            let amount = func.as_const(rhs).map(|amount| (amount % u128::from(ty.bits())) as u32);
            match (op, amount) {
                (BinaryOp::Shl, Some(amount)) => of(lhs) << amount,
                (BinaryOp::LShr, Some(amount)) => of(lhs) >> amount,
                (BinaryOp::AShr, Some(amount)) => (ty.to_signed(of(lhs)) >> amount) as u128,
                (BinaryOp::Shl | BinaryOp::AShr | BinaryOp::RotL | BinaryOp::Sub, _) => u128::MAX,
                _ => combined(op, overflow, ty, of(lhs), of(rhs)),
            }
        }
        _ => u128::MAX,
    };
    bits & ty.mask()
}

/// The possible bits of `op` on operands with the possible bits `a` and `b`.
fn combined(op: BinaryOp, overflow: Overflow, ty: Type, a: u128, b: u128) -> u128 {
    let non_negative = ty.mask() >> 1;
    let are_non_negative = (a | b) <= non_negative;
    let cannot_wrap = overflow != Overflow::Wrap && are_non_negative;
    let limit = if cannot_wrap { non_negative } else { u128::MAX };
    let from_bit = |bit: u32| u128::MAX.checked_shl(bit).unwrap_or(0);
    match op {
        BinaryOp::And => a & b,
        BinaryOp::Or | BinaryOp::Xor => a | b,
        BinaryOp::Add => up_to(a.saturating_add(b)) & from_bit((a | b).trailing_zeros()) & limit,
        BinaryOp::Mul => {
            up_to(a.saturating_mul(b)) & from_bit(a.trailing_zeros() + b.trailing_zeros()) & limit
        }
        BinaryOp::LShr | BinaryOp::UDiv => up_to(a),
        BinaryOp::URem => up_to(a.min(b)),
        BinaryOp::SDiv if are_non_negative => up_to(a),
        BinaryOp::SRem if a <= non_negative => up_to(a),
        _ => u128::MAX,
    }
}

/// The bits that the numbers up to `limit` may have.
fn up_to(limit: u128) -> u128 {
    u128::MAX.checked_shr(limit.leading_zeros()).unwrap_or(0)
}
