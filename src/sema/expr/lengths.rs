//! When the lengths of variable-length arrays are evaluated.
//!
//! Each length that is written gets an artificial local, which its type names. The rule is that
//! evaluating an expression assigns every length in its type, so a size may be read after the
//! operand that has the type, and never before.

use crate::sema::*;
use crate::source::Span;
use crate::stack;
use crate::syntax::ast;

/// A length in the type of a `?:`, and those that its arms have in that place.
struct Shared {
    common: LocalId,
    own: [Option<LocalId>; 2],
}

impl<'a> Checker<'a> {
    /// Runs `walk` over a type name, and also gives the steps that compute its lengths.
    pub(super) fn with_lengths<T>(
        &mut self,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<ExprId>) {
        let start = self.frame.pending_lengths.len();
        let result = walk(self);
        (result, self.frame.pending_lengths.split_off(start))
    }

    /// Makes a value with `make` from a type name, after the lengths of its variable arrays.
    pub(super) fn with_type(
        &mut self,
        name: &'a ast::TypeName<'a>,
        span: Span,
        make: impl FnOnce(&mut Self, Type) -> ExprId,
    ) -> ExprId {
        let (ty, lengths) = self.with_lengths(|this| this.type_name(name));
        let value = make(self, ty);
        self.after(&lengths, value, span)
    }

    /// The type that `name` spells, where its lengths are not evaluated.
    pub(super) fn unevaluated_type(&mut self, name: &'a ast::TypeName<'a>) -> Type {
        self.with_lengths(|this| this.type_name(name)).0
    }

    /// The arms of a `?:` as values of their composite type `ty`. Only one arm runs, so where
    /// their lengths differ the result gets one of its own, which each arm assigns.
    pub(super) fn with_common_lengths(
        &mut self,
        ty: Type,
        condition: ExprId,
        arms: [ExprId; 2],
    ) -> [ExprId; 2] {
        let mut shared = Vec::new();
        let ty = self.share_lengths(ty, arms.map(|arm| Some(self.ty(arm))), &mut shared);
        [0, 1].map(|side| {
            let (value, span) = (self.convert(arms[side], ty), self.span(arms[side]));
            if shared.is_empty() {
                return value;
            }
            let mut steps = Vec::new();
            let saved = self.save(value, &mut steps);
            for &Shared { common, own } in &shared {
                let length = match (own[side], own[1 - side]) {
                    (None, Some(other)) => self.borrowed_length(other, condition),
                    (own, _) => self.read(own.unwrap_or(common)),
                };
                let place = self.local_place(common, Span::NONE);
                steps.push(self.store(place, length, Span::NONE));
            }
            let value = self.read(saved);
            self.after(&steps, value, span)
        })
    }

    /// The other arm's `length`, for an arm that has none, such as a null pointer. C leaves one
    /// that is written after `condition` unevaluated, but plain arithmetic can be done here too.
    fn borrowed_length(&mut self, length: LocalId, condition: ExprId) -> ExprId {
        let written = self.frame.lengths.get(&length).copied().filter(|&it| it > condition);
        let value = written.and_then(|it| self.copy_of_arithmetic(it));
        let value = value.unwrap_or_else(|| self.read(length));
        self.convert(value, Type::ULONG)
    }

    /// A copy of `expr`, if it only computes with variables and constants, and divides by no variable.
    fn copy_of_arithmetic(&mut self, expr: ExprId) -> Option<ExprId> {
        use BinaryOp::{Divide, Remainder};
        use ExprKind::*;
        let (kind, ty) = (self.kind(expr), self.ty(expr));
        if ty.is_volatile()
            || matches!(kind, Binary(Divide | Remainder, _, by) if self.integer_value(by).is_none())
        {
            return None;
        }
        let mut copy = |operand| stack::grow(|| self.copy_of_arithmetic(operand));
        let kind = match kind {
            Const { .. } | Local(_) | Global(_) => kind,
            Member { base, field } => Member { base: copy(base)?, field },
            Load(place) => Load(copy(place)?),
            Convert(conversion, operand) => Convert(conversion, copy(operand)?),
            Unary(op, operand) => Unary(op, copy(operand)?),
            Binary(op, left, right) => Binary(op, copy(left)?, copy(right)?),
            _ => return None,
        };
        Some(self.node(kind, ty, Span::NONE))
    }

    /// `ty` with a new length wherever its two `sides` do not have the same variable one.
    fn share_lengths(
        &mut self,
        ty: Type,
        sides: [Option<Type>; 2],
        shared: &mut Vec<Shared>,
    ) -> Type {
        let inner = self.types.derived_from(ty).filter(|_| self.types.is_variably_modified(ty));
        let Some(inner) = inner else { return ty };
        let inner_sides = sides.map(|side| self.types.derived_from(side?));
        let inner = stack::grow(|| self.share_lengths(inner, inner_sides, shared));
        let own = sides.map(|side| match self.types.array(side?)? {
            (_, Length::Variable(length)) => length,
            _ => None,
        });
        let derived = match self.types.kind(ty) {
            TypeKind::Array(_, Length::Variable(_)) if own[0] != own[1] => {
                let common = self.artificial(Type::ULONG);
                shared.push(Shared { common, own });
                self.types.array_of(inner, Length::Variable(Some(common)))
            }
            TypeKind::Array(_, length) => self.types.array_of(inner, length),
            _ => match self.types.signature(ty).filter(|_| self.types.is_function(ty)).cloned() {
                Some(signature) => self.types.function(Signature { result: inner, ..signature }),
                None => self.types.pointer_to(inner),
            },
        };
        derived.with(ty.qualifiers())
    }
}
