//! Builtins on floats: special values, classification and quiet comparison.

use super::{Call, Expansion};
use crate::sema::*;
use crate::source::Span;

/// The type that the end of a name such as `nanf` says, and the name without it.
fn split_suffix<'n>(name: &'n str, stems: &[&str]) -> Option<(&'n str, Type)> {
    stems.iter().find_map(|stem| match name.strip_prefix(stem)? {
        "" => Some((&name[..stem.len()], Type::DOUBLE)),
        "f" => Some((&name[..stem.len()], Type::FLOAT)),
        "l" => Some((&name[..stem.len()], Type::LONG_DOUBLE)),
        _ => None,
    })
}

impl<'a> Checker<'a> {
    /// `name` is without `__builtin_`.
    pub(super) fn float_builtin(&mut self, name: &str, call: Call<'a>) -> Option<Expansion> {
        if let Some((stem, ty)) = split_suffix(name, &["inf", "huge_val", "nan"]) {
            let format = self.types.float_format(ty)?;
            let bits = if stem == "nan" { format.nan() } else { format.infinity() };
            let counted = self.expect_count(call, usize::from(stem == "nan"), false);
            return Some(counted.map(|()| self.constant(ty, bits, Origin::Query, call.span)));
        }
        let name = split_suffix(name, &["signbit", "isnan", "isinf", "finite"])
            .map_or(name, |(stem, _)| stem);
        // The answers for a NaN, an infinity, a normal number, a subnormal one and zero.
        let answers = match name {
            "isnan" => [1, 0, 0, 0, 0],
            "isinf" => [0, 1, 0, 0, 0],
            "isfinite" | "finite" => [0, 0, 1, 1, 1],
            "isnormal" => [0, 0, 1, 0, 0],
            "isinf_sign" => return Some(self.infinity_sign(call)),
            "signbit" => return Some(self.sign_bit(call)),
            "fpclassify" => return Some(self.fpclassify(call)),
            "flt_rounds" => return Some(Ok(self.constant(Type::INT, 1, Origin::Query, call.span))),
            _ => return self.quiet_comparison(name, call),
        };
        Some(self.values(call).and_then(|[value]| {
            let answers = answers.map(|answer| self.implicit(Type::INT, answer));
            self.classify(value, answers, call.span)
        }))
    }

    fn float_argument(&mut self, value: ExprId) -> Result<FloatFormat, ExprId> {
        self.types
            .float_format(self.ty(value))
            .ok_or_else(|| self.wrong_type(value, "a floating-point number is needed"))
    }

    fn fpclassify(&mut self, call: Call<'a>) -> Expansion {
        let [answers @ .., value] = self.values::<6>(call)?;
        let mut converted = answers;
        for (position, answer) in converted.iter_mut().enumerate() {
            *answer = self.passed_as(*answer, Type::INT, position)?;
        }
        self.classify(value, converted, call.span)
    }

    /// Chooses among the answers for a NaN, an infinity, a normal number, a subnormal one and zero.
    fn classify(&mut self, value: ExprId, answers: [ExprId; 5], span: Span) -> Expansion {
        let format = self.float_argument(value)?;
        let mut steps = Vec::new();
        let [a, b, c, d, e, f, g] = self.copies(value, &mut steps);
        let tests = [
            self.compare_node(CompareOp::NotEqual, a, b, Span::NONE),
            self.has_magnitude([c, d], format.infinity(), format),
            self.has_magnitude([e, f], format.smallest_normal(), format),
            self.convert(g, Type::BOOL),
        ];
        let mut result = answers[4];
        for (test, answer) in tests.into_iter().zip(answers).rev() {
            if self.literal_bits(answer).is_none_or(|bits| self.literal_bits(result) != Some(bits))
            {
                result = self.select(test, answer, result, Span::NONE);
            }
        }
        Ok(self.after(&steps, result, span))
    }

    /// Whether a value, of which there are two copies, is at least `least` away from zero.
    fn has_magnitude(&mut self, [a, b]: [ExprId; 2], least: u128, format: FloatFormat) -> ExprId {
        let above = self.compare_with(CompareOp::GreaterEqual, a, least);
        let below = self.compare_with(CompareOp::LessEqual, b, least | format.sign());
        self.binary_node(BinaryOp::Xor, above, below, Span::NONE)
    }

    fn compare_with(&mut self, op: CompareOp, value: ExprId, bits: u128) -> ExprId {
        let bound = self.constant(self.ty(value), bits, Origin::Implicit, Span::NONE);
        self.compare_node(op, value, bound, Span::NONE)
    }

    fn infinity_sign(&mut self, call: Call<'a>) -> Expansion {
        let [value] = self.values(call)?;
        let (format, mut steps) = (self.float_argument(value)?, Vec::new());
        let [a, b] = self.copies(value, &mut steps);
        let above = self.compare_with(CompareOp::Equal, a, format.infinity());
        let below = self.compare_with(CompareOp::Equal, b, format.infinity() | format.sign());
        let above = self.convert(above, Type::INT);
        let sign = self.binary_node(BinaryOp::Subtract, above, below, Span::NONE);
        Ok(self.after(&steps, sign, call.span))
    }

    /// Reads the byte that holds the sign, since no comparison tells that of a zero or a NaN.
    fn sign_bit(&mut self, call: Call<'a>) -> Expansion {
        let [value] = self.values(call)?;
        let format = self.float_argument(value)?;
        let stored = self.temporary(self.ty(value), Init::Value(value), Span::NONE);
        let bytes = self.address(stored, self.ty(value), Span::NONE);
        let byte_pointer = self.types.pointer_to(Type::SCHAR);
        let (bytes, last) = (
            self.convert(bytes, byte_pointer),
            self.implicit(Type::LONG, (format.bits() / 8 - 1).into()),
        );
        let top = self.element(bytes, last, false, Span::NONE);
        let top = self.load(top);
        let is_negative = self.compare_with(CompareOp::Less, top, 0);
        Ok(self.convert(is_negative, Type::INT))
    }

    fn quiet_comparison(&mut self, name: &str, call: Call<'a>) -> Option<Expansion> {
        use CompareOp::*;
        // It holds if exactly one of two comparisons does, or else if neither does.
        let (first, second, is_negated) = match name {
            "isgreater" => (Greater, None, false),
            "isgreaterequal" => (GreaterEqual, None, false),
            "isless" => (Less, None, false),
            "islessequal" => (LessEqual, None, false),
            "islessgreater" => (Less, Some(Greater), false),
            "isunordered" => (Less, Some(GreaterEqual), true),
            _ => return None,
        };
        Some(self.values(call).and_then(|[left, right]| {
            if let Some(other) =
                [left, right].into_iter().find(|&value| !self.is_number(self.ty(value)))
            {
                return Err(self.wrong_type(other, "a number is needed"));
            }
            let ((left, right), mut steps) = (self.balance(left, right), Vec::new());
            let ([a, c], [b, d]) = (self.copies(left, &mut steps), self.copies(right, &mut steps));
            let mut holds = self.compare_node(first, a, b, Span::NONE);
            if let Some(second) = second {
                let other = self.compare_node(second, c, d, Span::NONE);
                holds = self.binary_node(BinaryOp::Xor, holds, other, Span::NONE);
            }
            if is_negated {
                holds = self.unary_node(UnaryOp::Not, holds, Span::NONE);
            }
            let result = self.truth_value(holds);
            Ok(self.after(&steps, result, call.span))
        }))
    }
}
