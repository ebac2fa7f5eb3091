//! Turns the linear forms of scalar evolution back into instructions, which compute modulo 2⁶⁴.

use minicopt_core::ir::{BinaryOp, Block, CastOp, Function, Op, Type, Value};

use super::graph::emit;
use crate::analysis::scalar_evolution::{Affine, Monomial};
use crate::logic::Linear;

/// Computes at the end of `block` what `affine` is when its variable has the value `counter`.
pub(crate) fn value_at(
    func: &mut Function,
    block: Block,
    affine: &Affine,
    counter: Value,
) -> Value {
    let given = |value| if value == affine.variable.param { counter } else { value };
    expand_with(func, block, &affine.form, given)
}

/// Computes `form` at the end of `block`: as a pointer if it names one, and else as an `i64`.
pub(crate) fn expand(func: &mut Function, block: Block, form: &Linear<Monomial>) -> Value {
    expand_with(func, block, form, |value| value)
}

fn expand_with(
    func: &mut Function,
    block: Block,
    form: &Linear<Monomial>,
    given: impl Fn(Value) -> Value,
) -> Value {
    let pointer = form.variables().find(|monomial| func.ty(monomial.value) == Type::Ptr);
    let mut sum = pointer.map_or_else(|| func.int(Type::I64, 0), |monomial| monomial.value);
    for &(monomial, coefficient) in form.terms().iter().filter(|term| Some(term.0) != pointer) {
        let mut term = as_i64(func, block, given(monomial.value));
        if let Some(factor) = monomial.factor {
            term = product(func, block, term, factor);
        }
        sum = add_scaled(func, block, sum, term, coefficient);
    }
    let offset = func.int(Type::I64, form.offset());
    add_scaled(func, block, sum, offset, 1)
}

/// `sum + term * scale`, where `sum` is a pointer or an `i64`.
fn add_scaled(func: &mut Function, block: Block, sum: Value, term: Value, scale: i128) -> Value {
    let is_pointer = func.ty(sum) == Type::Ptr;
    let (index, scale) = match u32::try_from(scale) {
        Ok(scale) if is_pointer => (term, scale),
        _ => {
            let scale = func.int(Type::I64, scale);
            (product(func, block, term, scale), 1)
        }
    };
    match (func.as_const(sum), func.as_const(index)) {
        (_, Some(0)) => sum,
        _ if is_pointer => emit(func, block, Op::PtrAdd { base: sum, index, scale }, Type::Ptr),
        (Some(0), _) => index,
        _ => emit(func, block, Op::wrapping(BinaryOp::Add, sum, index), Type::I64),
    }
}

/// The product of two integers as an `i64`, computed at the end of `block` if need be.
pub(crate) fn product(func: &mut Function, block: Block, lhs: Value, rhs: Value) -> Value {
    match (func.as_signed(lhs), func.as_signed(rhs)) {
        (Some(a), Some(b)) => func.int(Type::I64, a.wrapping_mul(b)),
        (Some(0), _) | (_, Some(0)) => func.int(Type::I64, 0),
        (Some(1), _) => as_i64(func, block, rhs),
        (_, Some(1)) => as_i64(func, block, lhs),
        _ => {
            let [lhs, rhs] = [lhs, rhs].map(|operand| as_i64(func, block, operand));
            emit(func, block, Op::wrapping(BinaryOp::Mul, lhs, rhs), Type::I64)
        }
    }
}

/// `value` with 64 bits, converted at the end of `block` if need be.
pub(crate) fn as_i64(func: &mut Function, block: Block, value: Value) -> Value {
    match (resizing(func, value), func.as_signed(value)) {
        (None, _) => value,
        (_, Some(number)) => func.int(Type::I64, number),
        (Some(op), None) => emit(func, block, op, Type::I64),
    }
}

/// The conversion that gives `value` 64 bits, unless it has them.
pub(crate) fn resizing(func: &Function, value: Value) -> Option<Op> {
    let op = match func.ty(value).bits() {
        64 => return None,
        ..64 => CastOp::SExt,
        _ => CastOp::Trunc,
    };
    Some(Op::Cast { op, arg: value })
}
