//! Truth values: conditions, comparisons, logical operators and `?:`.

use super::Operation;
use crate::diagnostics::{Code, Fix};
use crate::dialect::{Feature, NumberAsCondition};
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Checker<'a> {
    /// The condition of a statement or a `?:`, as a `bool`.
    pub(in crate::sema) fn condition(&mut self, id: ast::ExprId<'a>) -> ExprId {
        let value = self.value(id);
        let ty = self.ty(value);
        let is_doubtful = matches!(
            self.rules.number_as_condition,
            NumberAsCondition::Discouraged | NumberAsCondition::Tolerated
        );
        if !is_doubtful || ty == Type::BOOL || !self.is_number(ty) {
            return self.truth_of(value, "a condition");
        }
        let (span, name) = (self.ast[id].span, self.spell(ty));
        let article = if name.starts_with('i') { "an" } else { "a" };
        let message = format!("this condition is {article} `{name}`, not a `bool`");
        let fix = Fix { is_safe: true, ..self.comparison_with_zero(span) };
        self.diagnostics.push(Diagnostic::finding(Code::IntCondition, span, message).with_fix(fix));
        self.convert(value, Type::BOOL)
    }

    /// An operand that is tested, as a `bool`.
    pub(in crate::sema) fn truth(&mut self, id: ast::ExprId<'a>, what: &str) -> ExprId {
        let value = self.value(id);
        self.truth_of(value, what)
    }

    fn has_truth(&self, ty: Type) -> bool {
        match self.types.scalar(ty) {
            Some(Scalar::Bool) => true,
            Some(Scalar::Pointer) => self.has(Feature::Pointers),
            Some(_) => matches!(
                self.rules.number_as_condition,
                NumberAsCondition::Tolerated | NumberAsCondition::Accepted
            ),
            None => false,
        }
    }

    pub(in crate::sema) fn truth_of(&mut self, value: ExprId, what: &str) -> ExprId {
        let ty = self.ty(value);
        if self.has_truth(ty) {
            return self.convert(value, Type::BOOL);
        }
        if !ty.is_error() {
            let demand = match self.rules.number_as_condition {
                _ if self.has(Feature::Pointers) => "a number or a pointer",
                NumberAsCondition::Tolerated => "a `bool` or a number",
                _ => "a truth value",
            };
            let message = format!("{what} must be {demand}, but this is `{}`", self.spell(ty));
            let mut error = Diagnostic::error(Code::TypeMismatch, self.span(value), message);
            if self.is_number(ty) {
                error = error.with_help("compare it with zero, using `!=` or `==`");
            }
            self.diagnostics.push(error);
        }
        self.invalid(self.span(value))
    }

    /// A `bool` as the type that the dialect's comparisons give.
    pub(in crate::sema) fn truth_value(&mut self, truth: ExprId) -> ExprId {
        if self.has_c_typing() { self.convert(truth, Type::INT) } else { truth }
    }

    pub(super) fn not(&mut self, truth: ExprId, span: Span) -> ExprId {
        let result = self.unary_node(UnaryOp::Not, truth, span);
        self.truth_value(result)
    }

    pub(super) fn word_not(&mut self, operand: ast::ExprId<'a>, span: Span) -> ExprId {
        let operand = self.value(operand);
        if self.ty(operand) == self.int {
            return self.unary_node(UnaryOp::Complement, operand, span);
        }
        let truth = self.truth_of(operand, "the operand of `not`");
        self.not(truth, span)
    }

    pub(super) fn word_operator(&mut self, operation: Operation) -> ExprId {
        match [operation.left, operation.right].map(|operand| self.ty(operand)) {
            [left, right] if left == self.int && right == self.int => self.arithmetic(operation),
            _ => self.logical(operation),
        }
    }

    pub(super) fn logical(&mut self, operation: Operation) -> ExprId {
        let Operation { op, left, right, span, .. } = operation;
        if !self.has_truth(self.ty(left)) || !self.has_truth(self.ty(right)) {
            let demand = if self.has(Feature::Pointers) {
                "numbers or pointers"
            } else {
                "two truth values"
            };
            return self.bad_operands(operation, demand);
        }
        let (left, right) = (self.convert(left, Type::BOOL), self.convert(right, Type::BOOL));
        let kind = match op {
            ast::BinaryOp::And | ast::BinaryOp::WordAnd => ExprKind::And(left, right),
            ast::BinaryOp::Or | ast::BinaryOp::WordOr => ExprKind::Or(left, right),
            _ => ExprKind::Binary(BinaryOp::Xor, left, right),
        };
        let result = self.node(kind, Type::BOOL, span);
        self.truth_value(result)
    }

    pub(super) fn comparison(&mut self, op: CompareOp, operation: Operation) -> ExprId {
        let Operation { left, right, span, .. } = operation;
        let types = [self.ty(left), self.ty(right)];
        let is_equality = matches!(op, CompareOp::Equal | CompareOp::NotEqual);
        let compares_bools = is_equality && self.rules.compares_bools;
        let (left, right) = if types.iter().all(|&ty| self.is_number(ty)) {
            self.balance(left, right)
        } else if types == [Type::BOOL; 2] && compares_bools {
            (left, right)
        } else if !self.has(Feature::Pointers) {
            let demand =
                if compares_bools { "two numbers or two truth values" } else { "two numbers" };
            return self.bad_operands(operation, demand);
        } else if let Some(pointer) = self.compared_pointers(is_equality, operation) {
            (self.convert(left, pointer), self.convert(right, pointer))
        } else {
            return self.bad_operands(operation, "two numbers or two pointers");
        };
        let result = self.compare_node(op, left, right, span);
        self.truth_value(result)
    }

    /// The pointer type in which to compare two operands, if at least one is a pointer.
    fn compared_pointers(&mut self, is_equality: bool, operation: Operation) -> Option<Type> {
        let Operation { left, right, op_span, .. } = operation;
        let (pointer, other) =
            if self.types.is_pointer(self.ty(left)) { (left, right) } else { (right, left) };
        let pointee = self.types.pointee(self.ty(pointer))?;
        let fits = match self.types.pointee(self.ty(other)) {
            Some(second) => {
                self.types.are_alike(pointee, second)
                    || (is_equality && (pointee.is_void() || second.is_void()))
            }
            None if self.types.is_integer(self.ty(other)) => {
                is_equality && self.is_null_constant(other)
            }
            None => return None,
        };
        if !fits {
            let [left, right] = [left, right].map(|operand| self.spell(self.ty(operand)));
            let message =
                format!("{} compares `{left}` with `{right}`", self.operator_name(op_span));
            self.tolerate(Diagnostic::about(Topic::PointerComparison, op_span, message));
        }
        Some(self.ty(pointer))
    }

    pub(super) fn conditional(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
        span: Span,
    ) -> ExprId {
        let (a, b) = (self.ty(then), self.ty(otherwise));
        let ty = if a.is_error() || b.is_error() {
            return self.invalid(span);
        } else if self.is_number(a) && self.is_number(b) && (a != b || self.has_c_typing()) {
            self.types.common(self.promoted_type(then), self.promoted_type(otherwise))
        } else if a == b {
            a
        } else if self.has_c_typing() && (a.is_void() || b.is_void()) {
            self.gnu_extension(span, "only one arm of this `?:` is `void`");
            Type::VOID
        } else if let Some(pointer) = self.merged_pointers(then, otherwise, span) {
            pointer
        } else {
            let message = self.arms_differ(a, b);
            return self.error(Code::TypeMismatch, span, message);
        };
        if self.types.is_variably_modified(ty) {
            let [then, otherwise] = self.with_common_lengths(ty, condition, [then, otherwise]);
            return self.select(condition, then, otherwise, span);
        }
        let [then, otherwise] =
            [then, otherwise].map(|arm| match ty.is_void() && !self.ty(arm).is_void() {
                true => self.discard(arm, self.span(arm)),
                false => self.convert(arm, ty),
            });
        if matches!(self.kind(then), ExprKind::Discard(zero) if self.literal_bits(zero).is_some())
            && self.is_assertion_failure(otherwise)
        {
            return self.builtin_node(Builtin::Assert, &[condition, otherwise], Type::VOID, span);
        }
        self.select(condition, then, otherwise, span)
    }

    fn arms_differ(&self, a: Type, b: Type) -> String {
        format!(
            "the arms of this `?:` have the different types `{}` and `{}`",
            self.spell(a),
            self.spell(b)
        )
    }

    /// The type of a `?:` of which at least one arm is a pointer (C17 6.5.15).
    fn merged_pointers(&mut self, then: ExprId, otherwise: ExprId, span: Span) -> Option<Type> {
        if !self.has(Feature::Pointers) {
            return None;
        }
        let (a, b) = (self.ty(then), self.ty(otherwise));
        let fallback = match (self.types.pointee(a), self.types.pointee(b)) {
            (Some(_), Some(_)) if a.is_nullptr() || b.is_nullptr() => {
                return Some(if a.is_nullptr() { b } else { a });
            }
            (Some(_), _) if self.is_null_constant(otherwise) => return Some(a),
            (_, Some(_)) if self.is_null_constant(then) => return Some(b),
            (Some(x), Some(y)) => {
                let merged = match x.is_void() || y.is_void() {
                    true => Some(Type::VOID),
                    false => self.types.composite(x.unqualified(), y.unqualified()),
                };
                let qualifiers = x.qualifiers() | y.qualifiers();
                let pointer = self.types.pointer_to(merged.unwrap_or(Type::VOID).with(qualifiers));
                if merged.is_some() {
                    return Some(pointer);
                }
                pointer
            }
            (Some(_), None) if self.types.is_integer(b) => a,
            (None, Some(_)) if self.types.is_integer(a) => b,
            _ => return None,
        };
        let are_pointers = self.types.is_pointer(a) && self.types.is_pointer(b);
        let topic = if are_pointers { Topic::PointerTypes } else { Topic::IntConversion };
        self.tolerate(Diagnostic::about(topic, span, self.arms_differ(a, b)));
        Some(fallback)
    }

    /// GNU's `value ?: otherwise`.
    pub(super) fn or_else(
        &mut self,
        value: ast::ExprId<'a>,
        otherwise: ast::ExprId<'a>,
        span: Span,
    ) -> ExprId {
        let (value, otherwise) = (self.value(value), self.value(otherwise));
        let mut steps = Vec::new();
        if !self.has_truth(self.ty(value)) {
            return self.truth_of(value, "a condition");
        }
        // A copy of a bit-field would no longer promote by its width.
        let value = if self.types.is_integer(self.ty(value)) { self.promote(value) } else { value };
        let [tested, then] = self.copies(value, &mut steps);
        let condition = self.convert(tested, Type::BOOL);
        let result = self.conditional(condition, then, otherwise, span);
        self.after(&steps, result, span)
    }
}
