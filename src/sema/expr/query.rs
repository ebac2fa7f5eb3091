//! Questions to the compiler: `sizeof`, `_Alignof`, `offsetof` and `_Generic`.

use crate::diagnostics::Code;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::{self, Designator};

impl<'a> Checker<'a> {
    fn size_constant(&mut self, bytes: u64, span: Span) -> ExprId {
        self.constant(Type::ULONG, bytes.into(), Origin::Query, span)
    }

    pub(super) fn size_of_expr(&mut self, operand: ast::ExprId<'a>, span: Span) -> ExprId {
        let (checked, effects) = self.type_operand(operand, |types, ty| types.size(ty).is_none());
        if self.bit_field(checked).is_some() {
            return self.error(Code::TypeMismatch, span, "a bit-field has no size in bytes");
        }
        let size = self.size_of(self.ty(checked), span);
        self.after(effects.as_slice(), size, span)
    }

    /// The lengths in a type are evaluated only if its size depends on them.
    pub(super) fn size_of_type(&mut self, name: &'a ast::TypeName<'a>, span: Span) -> ExprId {
        let (ty, lengths) = self.with_lengths(|this| this.type_name(name));
        let size = self.size_of(ty, span);
        if self.types.size(ty).is_some() { size } else { self.after(&lengths, size, span) }
    }

    /// Checks the operand of `sizeof` or `typeof`. If a variable length is part of its type and
    /// `matters` there, it is evaluated after all (C17 6.5.3.4), so its effects come with it.
    pub(in crate::sema) fn type_operand(
        &mut self,
        operand: ast::ExprId<'a>,
        matters: fn(&Types, Type) -> bool,
    ) -> (ExprId, Option<ExprId>) {
        use ExprKind::{Assign, Block, Builtin, Call, Load, Modify};
        let first_node = self.frame.body.exprs.len();
        let checked = self.unevaluated(|this| this.expr(operand));
        let (ty, nodes) = (self.ty(checked), &self.frame.body.exprs);
        let is_evaluated = self.types.is_variably_modified(ty)
            && matters(&self.types, ty)
            && !self.frame.is_in_prototype;
        // Without effects nothing is read, so `p = malloc(sizeof *p)` finds no unassigned `p`.
        let has_effect = |node: &Expr| match node.kind {
            Assign { .. } | Modify { .. } | Call { .. } | Builtin(..) | Block { .. } => true,
            Load(place) => self.types.has_volatile(self.ty(place)),
            _ => false,
        };
        if !is_evaluated || !nodes.values().rev().take(nodes.len() - first_node).any(has_effect) {
            return (checked, None);
        }
        self.count_as_evaluated(first_node);
        (checked, Some(self.discard(checked, Span::NONE)))
    }

    /// Notes what the nodes from `first_node` on use, as was not done while they were checked.
    fn count_as_evaluated(&mut self, first_node: usize) {
        for index in first_node..self.frame.body.exprs.len() {
            match self.kind(ExprId::from_raw((index as u32).into())) {
                ExprKind::Global(global) => self.frame.uses.push(global),
                ExprKind::AddressOf(place) => self.note_address_taken(place),
                _ => {}
            }
        }
    }

    /// The size of a type, which for a variable-length array is computed at run time.
    pub(in crate::sema) fn size_of(&mut self, mut ty: Type, span: Span) -> ExprId {
        let mut lengths = Vec::new();
        while let (None, Some((element, length))) = (self.types.size(ty), self.types.array(ty)) {
            lengths.push(match length {
                Length::Fixed(count) => self.size_constant(count, Span::NONE),
                Length::Variable(Some(local)) => self.read(local),
                Length::Variable(None) => self.node(ExprKind::Nothing, Type::ULONG, span),
                Length::Unknown => break,
            });
            ty = element;
        }
        if !self.has_measure(ty, "size", span) {
            return self.invalid(span);
        }
        let element = self.size_constant(self.types.size(ty).unwrap_or(1), span);
        lengths
            .into_iter()
            .fold(element, |size, length| self.binary_node(BinaryOp::Multiply, length, size, span))
    }

    /// Checks that a type has a size and an alignment.
    fn has_measure(&mut self, ty: Type, measure: &str, span: Span) -> bool {
        if self.types.is_complete(ty) {
            return !ty.is_error();
        }
        if ty.is_void() || self.types.is_function(ty) {
            self.gnu_extension(span, &format!("`{}` has no {measure}", self.spell(ty)));
            return true;
        }
        self.error(
            Code::TypeMismatch,
            span,
            format!("`{}` is incomplete, so it has no {measure}", self.spell(ty)),
        );
        false
    }

    pub(super) fn align_of_expr(&mut self, operand: ast::ExprId<'a>, span: Span) -> ExprId {
        let operand = self.unevaluated(|this| this.expr(operand));
        let align = match self.kind(operand) {
            ExprKind::Local(local) => self.frame.body[local].asked_align,
            ExprKind::Global(global) => self.globals[global].asked_align,
            ExprKind::Member { field, .. } => Some(self.types.field(field).align),
            _ => None,
        };
        let align = align.unwrap_or_else(|| self.types.align(self.ty(operand)));
        self.size_constant(align.into(), span)
    }

    pub(super) fn align_of_type(&mut self, name: &'a ast::TypeName<'a>, span: Span) -> ExprId {
        let ty = self.unevaluated_type(name);
        if !self.types.is_array(ty) && !self.has_measure(ty, "alignment", span) {
            return self.invalid(span);
        }
        self.size_constant(self.types.align(ty).into(), span)
    }

    pub(super) fn offset_of(&mut self, operands: &ast::Offsetof<'a>, span: Span) -> ExprId {
        let mut ty = self.unevaluated_type(operands.ty);
        let (mut fixed, mut scaled_indices) = (0, Vec::new());
        for &step in operands.path {
            match (step, self.types.array(ty)) {
                (Designator::Field(name), _) => {
                    let Some(path) = self.field_path(ty, name) else { return self.invalid(span) };
                    for field in path.into_iter().map(|field| self.types.field(field)) {
                        if field.bit_field.is_some() {
                            return self.error(
                                Code::TypeMismatch,
                                name.span,
                                "a bit-field has no offset in bytes",
                            );
                        }
                        (fixed, ty) = (field.offset.wrapping_add(fixed), field.ty);
                    }
                }
                (Designator::Index(index), Some((element, _))) => {
                    let index = self.value(index);
                    if !self.types.is_integer(self.ty(index)) {
                        return self.wrong_type(index, "an index must be an integer");
                    }
                    let size = self.size_of(element, span);
                    scaled_indices.push(self.binary_node(BinaryOp::Multiply, size, index, span));
                    ty = element;
                }
                _ => {
                    return self.error(
                        Code::TypeMismatch,
                        span,
                        format!("`{}` cannot be indexed here", self.spell(ty)),
                    );
                }
            }
        }
        let fixed = self.size_constant(fixed, span);
        scaled_indices
            .into_iter()
            .fold(fixed, |sum, term| self.binary_node(BinaryOp::Add, sum, term, span))
    }

    pub(super) fn types_compatible(
        &mut self,
        [a, b]: &'a [ast::TypeName<'a>; 2],
        span: Span,
    ) -> ExprId {
        let (a, b) = (self.unevaluated_type(a), self.unevaluated_type(b));
        let answer = self.types.are_alike(a, b);
        self.constant(Type::INT, answer.into(), Origin::Query, span)
    }

    pub(super) fn generic(
        &mut self,
        control: ast::ExprId<'a>,
        arms: &'a [ast::GenericArm<'a>],
        span: Span,
    ) -> ExprId {
        let control = self.unevaluated(|this| this.value(control));
        let ty = self.ty(control);
        let mut matching = Vec::new();
        for (position, arm) in arms.iter().enumerate() {
            let Some(name) = arm.ty else { continue };
            let candidate = self.unevaluated_type(name);
            if self.types.composite(ty, candidate).is_some() {
                matching.push((position, name.span));
            }
        }
        let default = arms.iter().position(|arm| arm.ty.is_none());
        let chosen = match (&matching[..], default) {
            _ if ty.is_error() => return self.invalid(span),
            (&[(position, _)], _) | (&[], Some(position)) => position,
            (&[], None) => {
                let message = format!("no arm of this `_Generic` is for `{}`", self.spell(ty));
                return self.error(Code::TypeMismatch, self.span(control), message);
            }
            (&[_, (_, second), ..], _) => {
                let message = format!("two arms of this `_Generic` are for `{}`", self.spell(ty));
                return self.error(Code::TypeMismatch, second, message);
            }
        };
        let others = arms.iter().enumerate().filter(|&(position, _)| position != chosen);
        self.unevaluated(|this| this.check_only(others.map(|(_, arm)| arm.value)));
        self.expr(arms[chosen].value)
    }
}
