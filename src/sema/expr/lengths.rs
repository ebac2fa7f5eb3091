//! When the lengths of variable-length arrays are evaluated.
//!
//! Each length that is written gets an artificial local, which its type names. The rule is that
//! evaluating an expression assigns every length in its type, so a size may be read after the
//! operand that has the type, and never before.

use crate::sema::*;
use crate::source::Span;
use crate::stack;
use crate::syntax::ast;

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
    pub(super) fn with_common_lengths(&mut self, ty: Type, arms: [ExprId; 2]) -> [ExprId; 2] {
        let mut shared = Vec::new();
        let ty = self.share_lengths(ty, arms.map(|arm| self.ty(arm)), &mut shared);
        [0, 1].map(|side| {
            let (value, span) = (self.convert(arms[side], ty), self.span(arms[side]));
            if shared.is_empty() {
                return value;
            }
            let mut steps = Vec::new();
            let saved = self.save(value, &mut steps);
            for &(common, own) in &shared {
                let (place, length) = (self.local_place(common, Span::NONE), self.read(own[side]));
                steps.push(self.store(place, length, Span::NONE));
            }
            let value = self.read(saved);
            self.after(&steps, value, span)
        })
    }

    /// `ty` with a new length wherever the two `sides` have different variable ones. Each is added
    /// to `shared` with those two.
    fn share_lengths(
        &mut self,
        ty: Type,
        sides: [Type; 2],
        shared: &mut Vec<(LocalId, [LocalId; 2])>,
    ) -> Type {
        if !sides.iter().chain([&ty]).all(|&it| self.types.is_variably_modified(it)) {
            return ty;
        }
        let [Some(inner), Some(a), Some(b)] =
            [ty, sides[0], sides[1]].map(|it| self.types.derived_from(it))
        else {
            return ty;
        };
        let inner = stack::grow(|| self.share_lengths(inner, [a, b], shared));
        let derived = match (self.types.kind(ty), sides.map(|side| self.types.kind(side))) {
            (
                TypeKind::Array(..),
                [
                    TypeKind::Array(_, Length::Variable(Some(a))),
                    TypeKind::Array(_, Length::Variable(Some(b))),
                ],
            ) if a != b => {
                let common = self.artificial(Type::ULONG);
                shared.push((common, [a, b]));
                self.types.array_of(inner, Length::Variable(Some(common)))
            }
            (TypeKind::Array(_, length), _) => self.types.array_of(inner, length),
            _ => match self.types.signature(ty).filter(|_| self.types.is_function(ty)).cloned() {
                Some(signature) => self.types.function(Signature { result: inner, ..signature }),
                None => self.types.pointer_to(inner),
            },
        };
        derived.with(ty.qualifiers())
    }
}
