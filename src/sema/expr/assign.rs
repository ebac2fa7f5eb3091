//! Assignments, compound assignments, `++` and `--`.

use super::{Operation, Purpose};
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Checker<'a> {
    pub(super) fn assignment(
        &mut self,
        target: ast::ExprId<'a>,
        value: ast::ExprId<'a>,
        span: Span,
    ) -> ExprId {
        let place = self.modifiable(target);
        let value = self.value(value);
        let value = self.coerce(value, self.ty(place), Purpose::Assignment);
        self.note_assignment(place);
        self.store(place, value, span)
    }

    pub(super) fn compound_assignment(
        &mut self,
        op: ast::BinaryOp,
        op_span: Span,
        target: ast::ExprId<'a>,
        operand: ast::ExprId<'a>,
        span: Span,
    ) -> ExprId {
        let (left, right) = (self.modifiable(target), self.value(operand));
        self.modify(Operation { op, op_span, left, right, span }, false)
    }

    pub(super) fn increment(
        &mut self,
        op: ast::BinaryOp,
        op_span: Span,
        target: ast::ExprId<'a>,
        gives_old: bool,
        span: Span,
    ) -> ExprId {
        let place = self.modifiable(target);
        if self.types.scalar(self.ty(place)).is_none() {
            return self.wrong_type(
                place,
                &format!("{} needs a number or a pointer", self.operator_name(op_span)),
            );
        }
        let one = self.implicit(self.int, 1);
        self.modify(Operation { op, op_span, left: place, right: one, span }, gives_old)
    }

    /// Stores the result of `operation` in its left operand, which is a place.
    fn modify(&mut self, operation: Operation, gives_old: bool) -> ExprId {
        let Operation { left: place, right: operand, span, .. } = operation;
        let ty = self.ty(place).unqualified();
        self.note_assignment(place);
        if !self.has_c_typing() {
            // The place is a plain variable, and operands are evaluated from left to right.
            let left = self.load(place);
            let result = self.arithmetic(Operation { left, ..operation });
            return self.store(place, result, span);
        }
        if self.types.is_pointer(self.ty(operand)) {
            return self.bad_operands(operation, "a number on its right");
        }
        let mut old = self.node(ExprKind::Old, ty, self.span(place));
        if self.bit_field(place).is_some() {
            old = self.convert(old, self.promoted_content(place));
        }
        let operand =
            if self.types.is_integer(self.ty(operand)) { self.promote(operand) } else { operand };
        let right = self.node(ExprKind::Operand, self.ty(operand), self.span(operand));
        let result = self.arithmetic(Operation { left: old, right, ..operation });
        let result = self.convert(result, ty);
        self.node(ExprKind::Modify { place, operand, result, gives_old }, self.ty(result), span)
    }

    /// The place that `target` names, if it may be assigned to.
    fn modifiable(&mut self, target: ast::ExprId<'a>) -> ExprId {
        let place = self.expr(target);
        let (ty, span) = (self.ty(place), self.ast[target].span);
        let obstacle = match self.types.kind(ty) {
            TypeKind::Error => return place,
            _ if !self.is_lvalue(place) => "a value that is not stored anywhere",
            TypeKind::Array(..) => "a whole array",
            TypeKind::Pointer(_) if !self.has(Feature::Pointers) => "a whole array",
            TypeKind::Function(_) => "a function",
            TypeKind::Void => "`void`",
            _ if ty.is_const() => "something that is `const`",
            TypeKind::Record(_) if self.types.has_const(ty) => "a record with a `const` member",
            _ => return if self.is_accessible(ty, span) { place } else { self.invalid(span) },
        };
        self.error(Code::NotAssignable, span, format!("cannot assign to {obstacle}"))
    }
}
