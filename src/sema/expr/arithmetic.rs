//! Arithmetic and bitwise operators, on numbers and on pointers.

use super::Operation;
use crate::diagnostics::Code;
use crate::dialect::{Feature, Typing};
use crate::sema::constant::{Fault, apply, extend, negate};
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Checker<'a> {
    /// Whether the dialect does arithmetic on values of this type.
    pub(in crate::sema) fn is_number(&self, ty: Type) -> bool {
        self.types.is_arithmetic(ty) && (ty != Type::BOOL || self.rules.typing != Typing::Strict)
    }

    fn is_whole_number(&self, ty: Type) -> bool {
        self.is_number(ty) && !self.types.is_float(ty)
    }

    /// The type to which a number is widened before any arithmetic.
    pub(in crate::sema) fn promoted_type(&self, mut value: ExprId) -> Type {
        let ty = self.ty(value);
        if !self.has_c_typing() {
            return if self.types.is_integer(ty) { self.int } else { ty };
        }
        while let ExprKind::Comma(_, last) = self.kind(value) {
            value = last;
        }
        match self.kind(value) {
            ExprKind::Load(place)
            | ExprKind::Assign { place, .. }
            | ExprKind::Modify { place, .. } => self.promoted_content(place),
            _ => self.types.promoted(ty),
        }
    }

    /// The promoted type of what `place` holds. A bit-field promotes by its width.
    pub(super) fn promoted_content(&self, place: ExprId) -> Type {
        let ty = self.ty(place);
        match self.bit_field(place).map(|bits| bits.width) {
            Some(32) if !self.types.is_signed(ty) => Type::UINT,
            Some(..=32) => Type::INT,
            _ => self.types.promoted(ty),
        }
    }

    pub(in crate::sema) fn promote(&mut self, value: ExprId) -> ExprId {
        self.convert(value, self.promoted_type(value))
    }

    /// Brings two numbers to their common type.
    pub(in crate::sema) fn balance(&mut self, left: ExprId, right: ExprId) -> (ExprId, ExprId) {
        // The usual case, in which no bit-field can be narrower than its type.
        if self.ty(left) == self.int && self.ty(right) == self.int {
            return (left, right);
        }
        let common = self.types.common(self.promoted_type(left), self.promoted_type(right));
        (self.convert(left, common), self.convert(right, common))
    }

    pub(super) fn sign_or_complement(
        &mut self,
        op: ast::UnaryOp,
        operand: ast::ExprId<'a>,
        span: Span,
    ) -> ExprId {
        if let (ast::UnaryOp::Neg, ast::ExprKind::Int(literal)) = (op, self.ast[operand].kind)
            && !self.has_c_typing()
        {
            return self.int_literal(literal, true, span);
        }
        let operand = self.value(operand);
        if op == ast::UnaryOp::BitNot && !self.is_whole_number(self.ty(operand)) {
            return self.wrong_type(operand, "`~` needs an integer");
        }
        if !self.is_number(self.ty(operand)) {
            return self.wrong_type(operand, "only a number can have a sign");
        }
        let operand = self.promote(operand);
        match op {
            ast::UnaryOp::Neg => self.negation(operand, span),
            ast::UnaryOp::BitNot => self.unary_node(UnaryOp::Complement, operand, span),
            _ => operand,
        }
    }

    fn negation(&mut self, operand: ExprId, span: Span) -> ExprId {
        let ty = self.ty(operand);
        let Some(scalar) = self.types.scalar(ty) else { return operand };
        if let Some(Ok(bits)) = self.literal_bits(operand).map(|bits| negate(scalar, bits)) {
            self.frame.body.exprs[operand].span = span;
            return self.rewrite_literal(operand, ty, bits);
        }
        let result = self.unary_node(UnaryOp::Negate, operand, span);
        if let Some(bits) = self.literal_value(operand) {
            self.judge_literals(result, negate(scalar, bits), -extend(bits, scalar), operand);
        }
        result
    }

    pub(super) fn arithmetic(&mut self, operation: Operation) -> ExprId {
        use ast::BinaryOp::*;
        let Operation { left, right, span, .. } = operation;
        let (op, takes_floats) = match operation.op {
            Add => (BinaryOp::Add, true),
            Sub => (BinaryOp::Subtract, true),
            Mul => (BinaryOp::Multiply, true),
            Div => (BinaryOp::Divide, true),
            Rem => (BinaryOp::Remainder, false),
            Shl => (BinaryOp::ShiftLeft, false),
            Shr => (BinaryOp::ShiftRight, false),
            BitAnd | WordAnd => (BinaryOp::And, false),
            BitOr | WordOr => (BinaryOp::Or, false),
            _ => (BinaryOp::Xor, false),
        };
        let fits = |ty| if takes_floats { self.is_number(ty) } else { self.is_whole_number(ty) };
        if !fits(self.ty(left)) || !fits(self.ty(right)) {
            return match op {
                BinaryOp::Add | BinaryOp::Subtract if self.has(Feature::Pointers) => {
                    self.pointer_arithmetic(op, operation)
                }
                _ => self.bad_operands(
                    operation,
                    if takes_floats { "two numbers" } else { "two integers" },
                ),
            };
        }
        let (left, right) = match op {
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => (self.promote(left), right),
            _ => self.balance(left, right),
        };
        let result = self.binary_node(op, left, right, span);
        if let (Some(a), Some(b)) = (self.literal_value(left), self.literal_value(right))
            && let Some(scalar) = self.types.scalar(self.ty(result))
        {
            let widest = Scalar::Int { bits: 128, is_signed: true };
            let exact = apply(op, widest, extend(a, scalar) as u128, extend(b, scalar) as u128);
            self.judge_literals(result, apply(op, scalar, a, b), exact.unwrap_or(0) as i128, right);
        }
        result
    }

    /// The value of an expression made only of literals, where a fault in one is an error.
    fn literal_value(&self, expr: ExprId) -> Option<u128> {
        if !self.rules.rejects_literal_faults {
            return None;
        }
        self.literal_bits(expr).or_else(|| self.frame.literal_values.get(&expr).copied())
    }

    /// Remembers the outcome of an operation on literals, or reports its fault.
    fn judge_literals(
        &mut self,
        expr: ExprId,
        outcome: Result<u128, Fault>,
        exact: i128,
        last_operand: ExprId,
    ) {
        let error = match outcome {
            Ok(bits) => {
                self.frame.literal_values.insert(expr, bits);
                return;
            }
            Err(Fault::Undefined) => {
                Diagnostic::error(Code::DivByZero, self.span(last_operand), "division by zero")
            }
            Err(Fault::Overflow(_)) => {
                let message =
                    format!("the result, {exact}, overflows `{}`", self.spell(self.ty(expr)));
                Diagnostic::error(Code::Overflow, self.span(expr), message)
            }
        };
        self.diagnostics.push(error);
    }

    fn pointer_arithmetic(&mut self, op: BinaryOp, operation: Operation) -> ExprId {
        let Operation { left, right, span, .. } = operation;
        let is_subtraction = op == BinaryOp::Subtract;
        let is_integer = |operand| self.types.is_integer(self.ty(operand));
        match [left, right].map(|operand| self.types.pointee(self.ty(operand))) {
            [Some(_), None] if is_integer(right) => {
                self.offset(left, right, is_subtraction, false, span)
            }
            [None, Some(_)] if is_integer(left) && !is_subtraction => {
                self.offset(right, left, false, true, span)
            }
            [Some(a), Some(b)] if is_subtraction && self.types.are_alike(a, b) => {
                self.distance(left, right, span)
            }
            _ if is_subtraction => self.bad_operands(
                operation,
                "two numbers, a pointer and then an integer, or two pointers of one type",
            ),
            _ => self.bad_operands(operation, "two numbers, or a pointer and an integer"),
        }
    }

    /// `pointer` moved by `index` elements.
    pub(super) fn offset(
        &mut self,
        pointer: ExprId,
        index: ExprId,
        is_backward: bool,
        mut is_index_first: bool,
        span: Span,
    ) -> ExprId {
        let ty = self.ty(pointer);
        let index_type = if self.int == Type::INT128 { self.int } else { Type::LONG };
        let mut index = self.convert(index, index_type);
        let (pointer, scale) = self.with_fixed_stride(pointer, span);
        let mut steps = Vec::new();
        if let Some(scale) = scale {
            // The scale is known only once the pointer has been evaluated.
            if std::mem::take(&mut is_index_first) {
                [index] = self.copies(index, &mut steps);
            }
            index = self.binary_node(BinaryOp::Multiply, index, scale, Span::NONE);
        }
        let kind = ExprKind::Offset { pointer, index, is_backward, is_index_first };
        let moved = self.node(kind, self.ty(pointer), span);
        let moved = self.convert(moved, ty);
        self.after(&steps, moved, span)
    }

    fn distance(&mut self, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let (left, scale) = self.with_fixed_stride(left, span);
        if self.types.stride(self.ty(left)) == 0 {
            return self.error(
                Code::TypeMismatch,
                span,
                "pointers to objects of size zero have no distance",
            );
        }
        let right = self.convert(right, self.ty(left));
        let distance = self.node(ExprKind::Distance(left, right), Type::LONG, span);
        scale.map_or(distance, |scale| {
            self.binary_node(BinaryOp::Divide, distance, scale, Span::NONE)
        })
    }

    /// Checks that `pointer` can move. One to a variable-length array becomes a `char *`, and
    /// comes with the size of its old target.
    fn with_fixed_stride(&mut self, pointer: ExprId, span: Span) -> (ExprId, Option<ExprId>) {
        let pointee = self.types.pointee(self.ty(pointer)).unwrap_or(Type::ERROR);
        if self.types.size(pointee).is_some() {
            return (pointer, None);
        }
        if self.types.is_complete(pointee) {
            let bytes = self.types.pointer_to(Type::CHAR);
            return (self.convert(pointer, bytes), Some(self.size_of(pointee, Span::NONE)));
        }
        let message =
            format!("arithmetic on a pointer to `{}`, which has no size", self.spell(pointee));
        if !pointee.is_void() && !self.types.is_function(pointee) {
            return (self.error(Code::TypeMismatch, span, message), None);
        }
        self.tolerate_as_gnu(Diagnostic::about(Topic::PointerArithmetic, span, message));
        (pointer, None)
    }
}
