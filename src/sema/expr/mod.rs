//! Expressions. [`Checker::expr`] may give a place; [`Checker::value`] never does.

mod access;
mod arithmetic;
mod assign;
mod call;
mod coerce;
mod grouping;
mod lengths;
mod literal;
mod logic;
mod name;
mod query;

pub(super) use self::{call::argument_count_error, coerce::Purpose};
use super::*;
use crate::diagnostics::Code;
use crate::sema::checker::UNSUPPORTED_VALUE;
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind as Syntax, Ident};

impl<'a> Checker<'a> {
    pub fn expr(&mut self, id: ast::ExprId<'a>) -> ExprId {
        let ast::Expr { kind, span } = self.ast[self.ast.without_parens(id)];
        match kind {
            Syntax::Name(name) => self.name(Ident { name, span }),
            Syntax::Int(literal) => self.int_literal(literal, false, span),
            _ => self
                .descend(span, |this| this.compound_expr(kind, span))
                .unwrap_or_else(|| self.invalid(span)),
        }
    }

    fn compound_expr(&mut self, kind: Syntax<'a>, span: Span) -> ExprId {
        match kind {
            Syntax::Error | Syntax::Name(_) | Syntax::Int(_) => self.invalid(span),
            Syntax::Rejected { first, second } => {
                self.check_only(std::iter::once(first).chain(second));
                self.invalid(span)
            }
            Syntax::Float(literal) => self.float_literal(literal, span),
            Syntax::Char { value, encoding } => self.char_literal(value, encoding, span),
            Syntax::String(literal) => self.string_literal(literal, span),
            Syntax::Bool(value) => self.constant(Type::BOOL, value.into(), Origin::Literal, span),
            Syntax::Nullptr => self.constant(Type::NULLPTR, 0, Origin::Literal, span),
            Syntax::Paren(inner) => self.expr(inner),
            Syntax::Unary { op, op_span, operand } => self.unary(op, op_span.span(), operand, span),
            Syntax::Binary { op, op_span, lhs, rhs } => {
                self.binary(op, op_span.span(), lhs, rhs, span)
            }
            Syntax::Assign { op: None, target, value, .. } => self.assignment(target, value, span),
            Syntax::Assign { op: Some(op), op_span, target, value } => {
                self.compound_assignment(op, op_span.span(), target, value, span)
            }
            Syntax::Conditional { condition, then, otherwise } => {
                let condition = self.condition(condition);
                let (then, otherwise) = (self.value(then), self.value(otherwise));
                self.conditional(condition, then, otherwise, span)
            }
            Syntax::OrElse { value, otherwise } => self.or_else(value, otherwise, span),
            Syntax::Call { callee, args } => self.call(callee, args, span),
            Syntax::Index { base, index } => self.index(base, index, span),
            Syntax::Member { base, member, is_arrow } => self.member(base, *member, is_arrow, span),
            Syntax::Cast { ty, operand } => {
                self.with_type(ty, span, |this, ty| this.cast(ty, operand, span))
            }
            Syntax::CompoundLiteral(literal) => self.compound_literal(literal, span),
            Syntax::SizeofExpr(operand) => self.size_of_expr(operand, span),
            Syntax::SizeofType(ty) => self.size_of_type(ty, span),
            Syntax::AlignofExpr(operand) => self.align_of_expr(operand, span),
            Syntax::AlignofType(ty) => self.align_of_type(ty, span),
            Syntax::Generic { control, arms } => self.generic(control, arms, span),
            Syntax::Statements(block) => self.statement_expr(block, span),
            Syntax::LabelAddress(label) => self.label_address(label, span),
            Syntax::VaArg { list, ty } => {
                self.with_type(ty, span, |this, ty| this.va_arg(list, ty, span))
            }
            Syntax::Offsetof(operands) => self.offset_of(operands, span),
            Syntax::TypesCompatible(pair) => self.types_compatible(pair, span),
            Syntax::Rand { low, high } => self.random(low, high, span),
            Syntax::Brand => self.builtin_node(Builtin::RandomBool, &[], Type::BOOL, span),
        }
    }

    /// Looks for errors in the operands of something that is itself invalid.
    pub fn check_only(&mut self, operands: impl IntoIterator<Item = ast::ExprId<'a>>) {
        for operand in operands {
            self.expr(operand);
        }
    }

    pub fn value(&mut self, id: ast::ExprId<'a>) -> ExprId {
        let expr = self.expr(id);
        self.value_of(expr)
    }

    /// Loads a place, or lets an array or function decay to a pointer.
    #[inline]
    pub fn value_of(&mut self, expr: ExprId) -> ExprId {
        if self.kind(expr).is_place() { self.content_of(expr) } else { expr }
    }

    fn content_of(&mut self, expr: ExprId) -> ExprId {
        let Expr { ty, span, .. } = self.frame.body[expr];
        if self.rules.requires_earlier_assignment {
            self.require_earlier_assignment(expr);
        }
        match self.types.kind(ty) {
            TypeKind::Array(element, _) => self.address(expr, element.with(ty.qualifiers()), span),
            TypeKind::Function(_) => self.address(expr, ty, span),
            TypeKind::Void => self.discard(expr, span),
            TypeKind::Int { .. } | TypeKind::Pointer(_) if !ty.is_atomic() => self.load(expr),
            _ if self.is_accessible(ty, span) => self.load(expr),
            _ => self.invalid(span),
        }
    }

    /// Checks that a value of this type can be loaded, stored or passed.
    pub fn is_accessible(&mut self, ty: Type, span: Span) -> bool {
        let scalar = self.types.scalar(ty);
        if ty.is_atomic() && !matches!(self.types.size(ty), Some(1 | 2 | 4 | 8)) {
            self.unsupported(span, &format!("access to `{}`", self.spell(ty)));
        } else if scalar.is_some() {
            return true;
        } else if let TypeKind::Unsupported { name, .. } = self.types.kind(ty) {
            self.unsupported(span, &format!("{UNSUPPORTED_VALUE} `{name}`"));
        } else if !self.types.is_complete(ty) {
            let message = format!("a value cannot have the incomplete type `{}`", self.spell(ty));
            self.error(Code::TypeMismatch, span, message);
        } else {
            return !ty.is_error();
        }
        false
    }

    fn unary(
        &mut self,
        op: ast::UnaryOp,
        op_span: Span,
        operand: ast::ExprId<'a>,
        span: Span,
    ) -> ExprId {
        use ast::UnaryOp::*;
        match op {
            Plus | Neg | BitNot => self.sign_or_complement(op, operand, span),
            Not => {
                let truth = self.truth(operand, "the operand of a negation");
                self.not(truth, span)
            }
            WordNot => self.word_not(operand, span),
            Deref => self.dereference(operand, span),
            AddressOf => self.address_of(operand, span),
            PreIncrement | PostIncrement => {
                self.increment(ast::BinaryOp::Add, op_span, operand, op == PostIncrement, span)
            }
            PreDecrement | PostDecrement => {
                self.increment(ast::BinaryOp::Sub, op_span, operand, op == PostDecrement, span)
            }
        }
    }

    fn binary(
        &mut self,
        op: ast::BinaryOp,
        op_span: Span,
        left: ast::ExprId<'a>,
        right: ast::ExprId<'a>,
        span: Span,
    ) -> ExprId {
        use ast::BinaryOp::*;
        let (operands, earlier) = ([left, right], self.diagnostics.len());
        let (left, right) = (self.value(left), self.value(right));
        let operation = Operation { op, op_span, left, right, span };
        let compare = match op {
            Comma => return self.after(&[left], right, span),
            And | Or => return self.logical(operation),
            WordAnd | WordOr | WordXor => return self.word_operator(operation),
            Eq => CompareOp::Equal,
            Ne => CompareOp::NotEqual,
            Lt => CompareOp::Less,
            Le => CompareOp::LessEqual,
            Gt => CompareOp::Greater,
            Ge => CompareOp::GreaterEqual,
            _ => return self.arithmetic(operation),
        };
        let result = self.comparison(compare, operation);
        if self.ty(result).is_error() {
            self.explain_grouping(earlier, op_span, operands);
        }
        result
    }

    /// Reports that an operator does not apply to its operands, unless one is invalid already.
    #[cold]
    fn bad_operands(&mut self, operation: Operation, demand: &str) -> ExprId {
        let Operation { op_span, left, right, span, .. } = operation;
        if self.ty(left).is_error() || self.ty(right).is_error() {
            return self.invalid(span);
        }
        let [left_type, right_type] = [left, right].map(|operand| self.spell(self.ty(operand)));
        let operator = self.operator_name(op_span);
        let message = format!("{operator} cannot be applied to `{left_type}` and `{right_type}`");
        let error = Diagnostic::error(Code::TypeMismatch, op_span, message);
        self.report(error.with_note(format!("it takes {demand}")))
    }

    /// An operator for a message: its text in backticks, where a macro does not hide that.
    fn operator_name(&self, op_span: Span) -> String {
        match op_span.is_from_macro() {
            true => "this operator".into(),
            false => format!("`{}`", self.sources.text(op_span)),
        }
    }
}

/// A binary operator with its checked operands.
#[derive(Clone, Copy)]
struct Operation {
    op: ast::BinaryOp,
    op_span: Span,
    left: ExprId,
    right: ExprId,
    span: Span,
}
