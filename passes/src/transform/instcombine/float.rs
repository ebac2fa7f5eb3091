//! The few rewrites of floats that give the same result for every number, signed zeros included.

use minicopt_core::ir::{BinaryOp, CastOp, Op, Type, UnaryOp, Value};

use super::{Combiner, Found, Rewrite};

impl Combiner<'_> {
    pub(super) fn simplify_float(&mut self, op: Op, ty: Type) -> Found {
        match op {
            Op::Binary { op, lhs, rhs, .. } if op.is_float() => {
                self.simplify_arithmetic(op, lhs, rhs)
            }
            Op::Cast { op: CastOp::FloatResize, arg } => {
                let source = self.widened(arg).filter(|&source| self.func.ty(source) == ty)?;
                Some((Rewrite::Value(source), "widening a float loses nothing"))
            }
            _ => None,
        }
    }

    fn simplify_arithmetic(&mut self, op: BinaryOp, lhs: Value, rhs: Value) -> Found {
        if let Op::Unary { op: UnaryOp::FNeg, arg } = self.func.op(rhs) {
            let opposite = match op {
                BinaryOp::FAdd => BinaryOp::FSub,
                BinaryOp::FSub => BinaryOp::FAdd,
                _ => return None,
            };
            return Some((
                Rewrite::Op(Op::wrapping(opposite, lhs, arg)),
                "a sum can absorb a negation",
            ));
        }
        let (ty, bits) = (self.func.ty(rhs), self.func.as_const(rhs)?);
        let number = match ty {
            Type::F32 => f32::from_bits(bits as u32).into(),
            Type::F64 => f64::from_bits(bits as u64),
            _ => return None,
        };
        match op {
            BinaryOp::FMul | BinaryOp::FDiv if number == 1.0 => {
                Some((Rewrite::Value(lhs), "a factor of one changes nothing"))
            }
            BinaryOp::FSub if bits == 0 => {
                Some((Rewrite::Value(lhs), "subtracting zero changes nothing"))
            }
            BinaryOp::FMul if number == 2.0 => {
                Some((Rewrite::Op(Op::wrapping(BinaryOp::FAdd, lhs, lhs)), "a sum is cheaper"))
            }
            BinaryOp::FDiv if has_exact_inverse(number) => {
                let inverse = match ty {
                    Type::F32 => (number.recip() as f32).to_bits().into(),
                    _ => number.recip().to_bits().into(),
                };
                let product = Op::wrapping(BinaryOp::FMul, lhs, self.func.constant(ty, inverse));
                Some((Rewrite::Op(product), "the reciprocal of a power of two is exact"))
            }
            _ => None,
        }
    }

    /// The narrower float that `value` was made from.
    fn widened(&self, value: Value) -> Option<Value> {
        let Op::Cast { op: CastOp::FloatResize, arg } = self.func.op(value) else { return None };
        (self.func.ty(arg).bits() < self.func.ty(value).bits()).then_some(arg)
    }
}

/// Whether `number` is a power of two whose inverse is a normal number at either precision.
fn has_exact_inverse(number: f64) -> bool {
    let has_no_fraction = number.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1;
    has_no_fraction && (1e-30..1e30).contains(&number.abs())
}
