//! Values that are linear in one induction variable: `intercept + slope * counter`.
//!
//! The equation holds modulo 2⁶⁴, with narrower values extended by their sign. So a wide
//! operation may wrap, but a narrow one must be checked, since only then does it commute with the
//! extension.

use minicopt_core::ir::{BinaryOp, Block, CastOp, Function, Op, Overflow, Type, Value};

use super::graph::emit;
use super::induction::{Induction, LoopView};

/// How many levels of operands are looked through.
const DEPTH: u32 = 7;

/// By how much a value grows when the counter grows by one: `constant`, times `factor` if there
/// is one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slope {
    pub(crate) induction: Induction,
    pub(crate) constant: i64,
    /// The loop does not change it.
    pub(crate) factor: Option<Value>,
}

/// The slope of a linear value; none if it is the same in each iteration.
type Linear = Option<Slope>;

fn times(linear: Linear, number: i64) -> Linear {
    linear.map(|slope| Slope { constant: slope.constant.wrapping_mul(number), ..slope })
}

fn plus(a: Linear, b: Linear) -> Option<Linear> {
    let (Some(a), Some(b)) = (a, b) else { return Some(a.or(b)) };
    let are_alike = (a.induction.param, a.factor) == (b.induction.param, b.factor);
    are_alike.then_some(Some(Slope { constant: a.constant.wrapping_add(b.constant), ..a }))
}

impl LoopView<'_> {
    /// The slope of the integer or pointer `value`, if it is linear and varies.
    pub(crate) fn slope(self, func: &Function, value: Value) -> Option<Slope> {
        self.linear(func, value, DEPTH).flatten()
    }

    fn linear(self, func: &Function, value: Value, depth: u32) -> Option<Linear> {
        if self.is_invariant(func, value) {
            return Some(None);
        }
        let of = |operand| self.linear(func, operand, depth.checked_sub(1)?);
        let is_wide = func.ty(value).bits() >= 64;
        let is_exact = |overflow| is_wide || overflow == Overflow::Fault;
        match func.op(value) {
            Op::Param(_) => {
                let induction = self.induction(func, value).filter(|it| is_exact(it.overflow))?;
                Some(Some(Slope { induction, constant: 1, factor: None }))
            }
            Op::Cast { op: CastOp::SExt, arg } => of(arg),
            Op::Cast { op: CastOp::Trunc, arg } if is_wide => of(arg),
            Op::PtrAdd { base, index, scale } => plus(of(base)?, times(of(index)?, scale.into())),
            Op::Binary { op, overflow, lhs, rhs } if is_exact(overflow) => match op {
                BinaryOp::Add => plus(of(lhs)?, of(rhs)?),
                BinaryOp::Sub => plus(of(lhs)?, times(of(rhs)?, -1)),
                BinaryOp::Shl => {
                    Some(times(of(lhs)?, 1 << func.as_const(rhs).filter(|&amount| amount < 63)?))
                }
                BinaryOp::Mul if self.is_invariant(func, rhs) => scaled(func, of(lhs)?, rhs),
                BinaryOp::Mul if self.is_invariant(func, lhs) => scaled(func, of(rhs)?, lhs),
                _ => None,
            },
            _ => None,
        }
    }

    /// Computes in `preheader` what the linear `value` is when its counter has the `i64` value
    /// `counter`. The result is a pointer or an `i64`.
    pub(crate) fn evaluate_at(
        self,
        func: &mut Function,
        preheader: Block,
        value: Value,
        counter: Value,
    ) -> Value {
        if self.is_invariant(func, value) {
            return as_i64(func, preheader, value);
        }
        let op = func.op(value);
        let mut at = |operand| self.evaluate_at(func, preheader, operand, counter);
        let (op, ty) = match op {
            Op::Param(_) => return counter,
            Op::Cast { arg, .. } => return at(arg),
            Op::PtrAdd { base, index, scale } => {
                (Op::PtrAdd { base: at(base), index: at(index), scale }, Type::Ptr)
            }
            Op::Binary { op, lhs, rhs, .. } => (Op::wrapping(op, at(lhs), at(rhs)), Type::I64),
            _ => unreachable!("the value is linear"),
        };
        emit(func, preheader, op, ty)
    }
}

fn scaled(func: &Function, linear: Linear, by: Value) -> Option<Linear> {
    match (linear, func.as_signed(by)) {
        (_, Some(number)) => Some(times(linear, number as i64)),
        (Some(slope), None) => {
            slope.factor.is_none().then_some(Some(Slope { factor: Some(by), ..slope }))
        }
        (None, None) => Some(None),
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
