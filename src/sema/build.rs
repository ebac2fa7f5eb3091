//! Makes nodes of the typed tree. Nothing here checks or reports: operands must already fit.

use super::constant::{convert_bits, wrap};
use super::*;
use crate::source::Span;

impl Checker<'_> {
    pub fn ty(&self, expr: ExprId) -> Type {
        self.frame.body[expr].ty
    }

    pub fn kind(&self, expr: ExprId) -> ExprKind {
        self.frame.body[expr].kind
    }

    pub fn span(&self, expr: ExprId) -> Span {
        self.frame.body[expr].span
    }

    #[inline]
    pub fn node(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        self.frame.body.exprs.alloc(Expr { kind, ty, span })
    }

    pub fn invalid(&mut self, span: Span) -> ExprId {
        self.node(ExprKind::Nothing, Type::ERROR, span)
    }

    pub fn nothing(&mut self, span: Span) -> ExprId {
        self.node(ExprKind::Nothing, Type::VOID, span)
    }

    pub fn constant(&mut self, ty: Type, bits: u128, origin: Origin, span: Span) -> ExprId {
        let bits = self.frame.body.bits.alloc(bits);
        self.node(ExprKind::Const { bits, origin }, ty, span)
    }

    /// A number of any scalar type that the user did not write.
    pub fn implicit(&mut self, ty: Type, value: i64) -> ExprId {
        let bits = wrap(value as u128, 64);
        let long = self.constant(Type::LONG, bits, Origin::Implicit, Span::NONE);
        self.convert(long, ty)
    }

    /// The bits of `expr`, if it is a constant node.
    pub fn literal_bits(&self, expr: ExprId) -> Option<u128> {
        match self.kind(expr) {
            ExprKind::Const { bits, .. } => Some(self.frame.body[bits]),
            _ => None,
        }
    }

    /// Gives the constant node `expr` another value and type.
    pub fn rewrite_literal(&mut self, expr: ExprId, ty: Type, value: u128) -> ExprId {
        let body = &mut self.frame.body;
        if let ExprKind::Const { bits, .. } = body[expr].kind {
            body.bits[bits] = value;
            body.exprs[expr].ty = ty;
        }
        expr
    }

    /// Converts a scalar value to a scalar type, as a cast would.
    #[inline]
    pub fn convert(&mut self, value: ExprId, to: Type) -> ExprId {
        let to = to.unqualified();
        if self.ty(value) == to { value } else { self.convert_unlike(value, to) }
    }

    fn convert_unlike(&mut self, value: ExprId, to: Type) -> ExprId {
        let Expr { kind, ty: from, span } = self.frame.body[value];
        let (Some(source), Some(target)) = (self.types.scalar(from), self.types.scalar(to)) else {
            return value;
        };
        if let Some(bits) =
            self.literal_bits(value).and_then(|b| self.convert_literal(b, source, target))
        {
            return self.rewrite_literal(value, to, bits);
        }
        let conversion = match (source, target) {
            (_, Scalar::Bool) => match kind {
                // C's comparisons give an `int` that most users turn straight back.
                ExprKind::Convert(Conversion::Extend, narrow) => return self.convert(narrow, to),
                _ => Conversion::ToBool,
            },
            (Scalar::Float(_), Scalar::Float(_)) => Conversion::FloatToFloat,
            (Scalar::Float(_), _) => Conversion::FloatToInt,
            (_, Scalar::Float(_)) => Conversion::IntToFloat,
            (Scalar::Pointer, Scalar::Pointer) => Conversion::Retype,
            (Scalar::Pointer, _) | (_, Scalar::Pointer) if source.bits() != target.bits() => {
                let word = self.convert(value, Type::ULONG);
                return self.convert(word, to);
            }
            (Scalar::Pointer, _) => Conversion::PointerToInt,
            (_, Scalar::Pointer) => Conversion::IntToPointer,
            _ if source.bits() < target.bits() => Conversion::Extend,
            _ if source.bits() > target.bits() => Conversion::Truncate,
            _ => Conversion::Retype,
        };
        self.node(ExprKind::Convert(conversion, value), to, span)
    }

    /// The bits of a converted literal, unless they depend on the rounding mode of a run.
    fn convert_literal(&self, bits: u128, source: Scalar, target: Scalar) -> Option<u128> {
        let converted = convert_bits(bits, source, target)?;
        let rounds_later = || {
            let function = self.frame.function.and_then(|it| it.global);
            function
                .is_some_and(|id| self.globals[id].flags.contains(GlobalFlags::FLOAT_ENVIRONMENT))
                && convert_bits(converted, target, source) != Some(bits)
        };
        (!matches!(target, Scalar::Float(_)) || !rounds_later()).then_some(converted)
    }

    pub fn load(&mut self, place: ExprId) -> ExprId {
        self.node(ExprKind::Load(place), self.ty(place).unqualified(), self.span(place))
    }

    /// The address of `place`, as a pointer to `pointee`.
    pub fn address(&mut self, place: ExprId, pointee: Type, span: Span) -> ExprId {
        if !self.frame.is_unevaluated {
            self.note_address_taken(place);
        }
        let ty = self.types.pointer_to(pointee);
        self.node(ExprKind::AddressOf(place), ty, span)
    }

    pub fn note_address_taken(&mut self, place: ExprId) {
        if let ExprKind::Local(local) | ExprKind::Temporary { local, .. } = self.root(place) {
            self.frame.body.locals[local].flags |= LocalFlags::ADDRESS_TAKEN;
        }
    }

    /// The object of which `place` is a member, or the place itself.
    pub fn root(&self, mut place: ExprId) -> ExprKind {
        while let ExprKind::Member { base, .. } = self.kind(place) {
            place = base;
        }
        self.kind(place)
    }

    /// The place of type `ty` at `pointer`, whatever that points at.
    pub fn place_at(&mut self, pointer: ExprId, ty: Type) -> ExprId {
        let pointer_type = self.types.pointer_to(ty);
        let pointer = self.convert(pointer, pointer_type);
        self.node(ExprKind::Deref(pointer), ty, self.span(pointer))
    }

    pub fn store(&mut self, place: ExprId, value: ExprId, span: Span) -> ExprId {
        self.node(ExprKind::Assign { place, value }, self.ty(place).unqualified(), span)
    }

    pub fn unary_node(&mut self, op: UnaryOp, operand: ExprId, span: Span) -> ExprId {
        self.node(ExprKind::Unary(op, operand), self.ty(operand), span)
    }

    /// An operation in the type of `left`, to which `right` is converted.
    pub fn binary_node(&mut self, op: BinaryOp, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let ty = self.ty(left);
        let right = self.convert(right, ty);
        self.node(ExprKind::Binary(op, left, right), ty, span)
    }

    /// A comparison in the type of `left`, to which `right` is converted.
    pub fn compare_node(
        &mut self,
        op: CompareOp,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        let right = self.convert(right, self.ty(left));
        self.node(ExprKind::Compare(op, left, right), Type::BOOL, span)
    }

    pub fn select(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
        span: Span,
    ) -> ExprId {
        self.node(ExprKind::Conditional { condition, then, otherwise }, self.ty(then), span)
    }

    pub fn discard(&mut self, operand: ExprId, span: Span) -> ExprId {
        self.node(ExprKind::Discard(operand), Type::VOID, span)
    }

    pub fn builtin_node(
        &mut self,
        builtin: Builtin,
        arguments: &[ExprId],
        ty: Type,
        span: Span,
    ) -> ExprId {
        let arguments = List::append(&mut self.frame.body.expr_lists, arguments.iter().copied());
        self.node(ExprKind::Builtin(builtin, arguments), ty, span)
    }

    /// `value`, evaluated after `steps`.
    pub fn after(&mut self, steps: &[ExprId], value: ExprId, span: Span) -> ExprId {
        let ty = self.ty(value);
        steps.iter().rfold(value, |rest, &step| self.node(ExprKind::Comma(step, rest), ty, span))
    }

    /// A variable that the user did not declare.
    pub fn artificial(&mut self, ty: Type) -> LocalId {
        self.frame.body.locals.alloc(Local {
            name: Box::default(),
            ty,
            span: Span::NONE,
            align: self.types.align(ty),
            asked_align: None,
            flags: LocalFlags::ARTIFICIAL,
            cleanup: None,
        })
    }

    pub fn local_place(&mut self, local: LocalId, span: Span) -> ExprId {
        self.node(ExprKind::Local(local), self.frame.body[local].ty, span)
    }

    /// Adds a step that keeps `value` in a new variable, so that it can be [read](Self::read) often.
    pub fn save(&mut self, value: ExprId, steps: &mut Vec<ExprId>) -> LocalId {
        let local = self.artificial(self.ty(value));
        let place = self.local_place(local, Span::NONE);
        steps.push(self.store(place, value, Span::NONE));
        local
    }

    /// Expressions that each give `value`, which is evaluated once, by `steps`, unless it is constant.
    pub fn copies<const N: usize>(
        &mut self,
        value: ExprId,
        steps: &mut Vec<ExprId>,
    ) -> [ExprId; N] {
        if let Ok(bits) = self.evaluator().bits(value) {
            return [(); N]
                .map(|()| self.constant(self.ty(value), bits, Origin::Query, Span::NONE));
        }
        let saved = self.save(value, steps);
        [(); N].map(|()| self.read(saved))
    }

    pub fn read(&mut self, local: LocalId) -> ExprId {
        let place = self.local_place(local, Span::NONE);
        self.load(place)
    }

    pub fn temporary(&mut self, ty: Type, init: Init, span: Span) -> ExprId {
        let local = self.artificial(ty);
        let init = self.frame.body.inits.alloc(init);
        self.node(ExprKind::Temporary { local, init }, ty, span)
    }

    pub fn stmt_node(&mut self, kind: StmtKind, span: Span) -> StmtId {
        self.frame.body.stmts.alloc(Stmt { kind, span })
    }

    /// Appends a statement to the innermost open block.
    pub fn emit(&mut self, kind: StmtKind, span: Span) {
        let stmt = self.stmt_node(kind, span);
        self.frame.statements.push(stmt);
    }

    /// Takes the statements emitted from position `start` on.
    pub fn take_statements(&mut self, start: usize) -> List<StmtId> {
        List::append(&mut self.frame.body.stmt_lists, self.frame.statements.drain(start..))
    }
}
