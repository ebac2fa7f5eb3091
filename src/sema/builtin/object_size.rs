//! `__builtin_object_size`, as far as the expression itself shows the object.
//!
//! Lowering follows a pointer further, through variables and to allocations.

use super::{Call, Expansion};
use crate::sema::*;
use crate::source::Span;
use crate::switches::{Switch, Switches};

/// How many operators and members are looked through.
const DEPTH: u32 = 32;

/// An object, and a position in it.
#[derive(Clone, Copy)]
struct Extent {
    size: u64,
    /// None if it is not constant.
    offset: Option<i128>,
}

impl Extent {
    fn moved(self, distance: Option<i128>) -> Extent {
        Extent { offset: self.offset.zip(distance).and_then(|(a, b)| a.checked_add(b)), ..self }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn object_size(&mut self, call: Call<'a>) -> Expansion {
        let is_traced = self.rules.switches.has(Switch::TRACES_OBJECTS);
        let [pointer, mode] = match is_traced {
            true => self.values(call)?,
            false => self.unevaluated(|this| this.values(call))?,
        };
        let mode = self.require_integer_constant(mode, "the mode").unwrap_or(0);
        let kind = SizeKind {
            is_of_member: mode & 1 != 0,
            is_least: mode & 2 != 0,
            is_dynamic: call.name.contains("dynamic") || self.ast.fortify_level >= 3,
        };
        Ok(match self.size_parameter(pointer, kind) {
            Some(size) => self.read(size),
            None => self.size_at(pointer, pointer, kind, call.span),
        })
    }

    /// The size of the object of `pointer`. If that takes its value, `value` gives it.
    pub(super) fn size_at(
        &mut self,
        pointer: ExprId,
        value: ExprId,
        kind: SizeKind,
        span: Span,
    ) -> ExprId {
        let is_traced = self.rules.switches.has(Switch::TRACES_OBJECTS)
            && self.types.is_pointer(self.ty(pointer))
            && !(kind.is_least && kind.is_of_member);
        let size = match self.extent_at(pointer, kind, DEPTH) {
            Some(Extent { size, offset: Some(offset @ 0..) }) => {
                (i128::from(size) - offset).max(0) as u64
            }
            Some(Extent { size, offset: None })
                if !kind.is_least && (kind.is_of_member || !(is_traced && kind.is_dynamic)) =>
            {
                size
            }
            _ if is_traced => {
                return self.builtin_node(Builtin::ObjectSize(kind), &[value], Type::ULONG, span);
            }
            _ => kind.unknown(),
        };
        self.constant(Type::ULONG, size.into(), Origin::Query, span)
    }

    fn extent_at(&self, pointer: ExprId, kind: SizeKind, depth: u32) -> Option<Extent> {
        let depth = depth.checked_sub(1)?;
        match self.kind(pointer) {
            ExprKind::Convert(Conversion::Retype, operand) => self.extent_at(operand, kind, depth),
            ExprKind::AddressOf(place) => self.extent_of(place, kind, depth),
            ExprKind::Offset { pointer, index, is_backward, .. } => {
                let stride = i128::from(self.types.stride(self.ty(pointer)));
                let stride = if is_backward { -stride } else { stride };
                let distance =
                    self.integer_value(index).and_then(|index| index.checked_mul(stride));
                Some(self.extent_at(pointer, kind, depth)?.moved(distance))
            }
            _ => None,
        }
    }

    fn extent_of(&self, place: ExprId, kind: SizeKind, depth: u32) -> Option<Extent> {
        let (ty, depth) = (self.ty(place), depth.checked_sub(1)?);
        let whole = self.types.size(ty).map(|size| Extent { size, offset: Some(0) });
        match self.kind(place) {
            ExprKind::Local(_) | ExprKind::String(_) | ExprKind::Temporary { .. } => whole,
            ExprKind::Global(id) => match &self.globals[id].data {
                Some(data) => Some(Extent { size: data.size, offset: Some(0) }),
                // The definition may be of any size, or give a flexible member elements.
                None => whole.filter(|it| it.size > 0 && !ends_in_open_array(&self.types, ty)),
            },
            ExprKind::Deref(pointer) => self.extent_at(pointer, kind, depth),
            ExprKind::Member { .. }
                if kind.is_of_member
                    && self
                        .frame
                        .body
                        .member_bound(place, &self.types, &self.rules.switches)
                        .is_some() =>
            {
                whole
            }
            ExprKind::Member { base, field } => {
                let offset = self.types.field(field).offset;
                Some(self.extent_of(base, kind, depth)?.moved(Some(offset.into())))
            }
            _ => None,
        }
    }
}

fn ends_in_open_array(types: &Types, ty: Type) -> bool {
    let last = types.record(ty).and_then(|record| record.fields.clone().next_back());
    let array = last.and_then(|last| types.array(types.field(last).ty));
    matches!(array, Some((_, Length::Unknown | Length::Fixed(0))))
}

impl Body {
    /// The size of `place`, if it is a member that must not be used for more bytes. C programs do
    /// so use an array that ends an allocated struct.
    pub fn member_bound(
        &self,
        mut place: ExprId,
        types: &Types,
        switches: &Switches,
    ) -> Option<u64> {
        let Expr { kind: ExprKind::Member { .. }, ty, .. } = self[place] else { return None };
        let is_flexible = match (types.array(ty), switches.flex_array_level) {
            (Some((_, Length::Fixed(length))), level @ 1..) => length + u64::from(level) <= 2,
            (array, _) => array.is_some() || types.record(ty).is_some(),
        };
        let size = types.size(ty);
        while let ExprKind::Member { base, field } = self[place].kind {
            if !types.is_last_field(self[base].ty, field) {
                return size;
            }
            place = base;
        }
        let is_open = size == Some(0)
            || ends_in_open_array(types, ty)
            || matches!(self[place].kind, ExprKind::Deref(_));
        size.filter(|_| !(is_flexible && is_open))
    }

    /// Whether lowering must find the size of some member.
    pub fn asks_for_member_size(&self) -> bool {
        self.exprs.values().any(|expr| matches!(expr.kind, ExprKind::Builtin(Builtin::ObjectSize(kind), _) if kind.is_of_member))
    }
}
