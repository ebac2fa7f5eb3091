//! Builtins on integers: counting bits, and arithmetic that tells of overflow.

use super::{Call, Expansion};
use crate::sema::*;
use crate::source::Span;

/// The unsigned type that a suffix such as that of `clzll` names.
fn suffix_type(suffix: &str) -> Option<Type> {
    match suffix {
        "" => Some(Type::UINT),
        "l" => Some(Type::ULONG),
        "ll" => Some(Type::ULONG_LONG),
        _ => None,
    }
}

impl<'a> Checker<'a> {
    /// `name` is without `__builtin_`.
    pub(super) fn bit_builtin(&mut self, name: &str, call: Call<'a>) -> Option<Expansion> {
        if let Some(operation) = name.strip_suffix("_overflow") {
            return self.overflow_builtin(operation, call);
        }
        if let Some(width @ ("16" | "32" | "64")) = name.strip_prefix("bswap") {
            let ty = Type::integer(width.parse().ok()?, false)?;
            return Some(
                self.sole_argument(call, ty)
                    .map(|value| self.builtin_node(Builtin::ByteSwap, &[value], ty, call.span)),
            );
        }
        let stem = name.trim_end_matches('l');
        let ty = suffix_type(&name[stem.len()..])?;
        let builtin = match stem {
            "clz" | "clrsb" => Builtin::LeadingZeros,
            "ctz" | "ffs" => Builtin::TrailingZeros,
            "popcount" | "parity" => Builtin::PopCount,
            _ => return None,
        };
        Some(self.sole_argument(call, ty).map(|value| match stem {
            "ffs" => self.find_first_set(value, call.span),
            "clrsb" => self.redundant_sign_bits(value, call.span),
            "parity" => {
                let (count, one) =
                    (self.count(builtin, value, call.span), self.implicit(Type::INT, 1));
                self.binary_node(BinaryOp::And, count, one, call.span)
            }
            _ => self.count(builtin, value, call.span),
        }))
    }

    fn sole_argument(&mut self, call: Call<'a>, ty: Type) -> Expansion {
        let [value] = self.values(call)?;
        self.passed_as(value, ty, 0)
    }

    fn count(&mut self, builtin: Builtin, value: ExprId, span: Span) -> ExprId {
        let count = self.builtin_node(builtin, &[value], self.ty(value), span);
        self.convert(count, Type::INT)
    }

    /// `x ? ctz(x) + 1 : 0`
    fn find_first_set(&mut self, value: ExprId, span: Span) -> ExprId {
        let mut steps = Vec::new();
        let [tested, counted] = self.copies(value, &mut steps);
        let is_set = self.convert(tested, Type::BOOL);
        let (zeros, one) =
            (self.count(Builtin::TrailingZeros, counted, Span::NONE), self.implicit(Type::INT, 1));
        let (position, none) =
            (self.binary_node(BinaryOp::Add, zeros, one, Span::NONE), self.implicit(Type::INT, 0));
        let result = self.select(is_set, position, none, Span::NONE);
        self.after(&steps, result, span)
    }

    /// `clz((x ^ x << 1) | 1)`: the first bit that differs from its neighbour ends the sign.
    fn redundant_sign_bits(&mut self, value: ExprId, span: Span) -> ExprId {
        let mut steps = Vec::new();
        let [x, again] = self.copies(value, &mut steps);
        let [one, low_bit] = [1; 2].map(|one| self.implicit(Type::INT, one));
        let doubled = self.binary_node(BinaryOp::ShiftLeft, again, one, Span::NONE);
        let changes = self.binary_node(BinaryOp::Xor, x, doubled, Span::NONE);
        let bounded = self.binary_node(BinaryOp::Or, changes, low_bit, Span::NONE);
        let result = self.count(Builtin::LeadingZeros, bounded, Span::NONE);
        self.after(&steps, result, span)
    }

    /// `operation` is `add`, or says a type too, as `uaddl` does.
    fn overflow_builtin(&mut self, operation: &str, call: Call<'a>) -> Option<Expansion> {
        let operators =
            [("add", BinaryOp::Add), ("sub", BinaryOp::Subtract), ("mul", BinaryOp::Multiply)];
        let ((sign, suffix), op) =
            operators.into_iter().find_map(|(word, op)| Some((operation.split_once(word)?, op)))?;
        let operand_type = match (sign, suffix) {
            ("", "") => None,
            ("s" | "u", _) => {
                Some(Type::integer(self.types.scalar(suffix_type(suffix)?)?.bits(), sign == "s")?)
            }
            _ => return None,
        };
        Some(self.checked_arithmetic(op, operand_type, call))
    }

    /// Computes in 128 bits, stores the result, and tells whether that lost anything. No product
    /// of 64-bit numbers wraps to a value that a 64-bit type holds.
    fn checked_arithmetic(
        &mut self,
        op: BinaryOp,
        operand_type: Option<Type>,
        call: Call<'a>,
    ) -> Expansion {
        let [left, right, pointer] = self.values(call)?;
        let Some(target) =
            self.types.pointee(self.ty(pointer)).filter(|&ty| self.types.is_integer(ty))
        else {
            return Err(self.wrong_type(pointer, "the result needs a pointer to an integer"));
        };
        let mut operands = [left, right];
        for (position, operand) in operands.iter_mut().enumerate() {
            let value =
                operand_type.map_or(Ok(*operand), |ty| self.passed_as(*operand, ty, position))?;
            if !self.types.is_integer(self.ty(value)) {
                return Err(self.wrong_type(value, "an integer is needed"));
            }
            if self.types.size(self.ty(value)).max(self.types.size(target)) > Some(8) {
                return Err(
                    self.unsupported(call.span, &format!("`{}` on 128-bit integers", call.name))
                );
            }
            *operand = self.convert(value, Type::UINT128);
        }
        let mut steps = Vec::new();
        let exact = self.binary_node(op, operands[0], operands[1], Span::NONE);
        let [to_store, to_compare] = self.copies(exact, &mut steps);
        let (place, narrow) = (self.place_at(pointer, target), self.convert(to_store, target));
        let stored = self.store(place, narrow, Span::NONE);
        let is_lossy = self.compare_node(CompareOp::NotEqual, to_compare, stored, Span::NONE);
        Ok(self.after(&steps, is_lossy, call.span))
    }
}
