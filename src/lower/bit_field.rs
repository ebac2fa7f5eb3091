//! Loads and stores of bit-fields.
//!
//! Only the bytes that hold a bit of the field are touched, in as few pieces as their number
//! allows, so a store never races with one to a neighbouring member.

use super::builder::Builder;
use super::place::Memory;
use super::signature::memory_type;
use crate::ir::{BinaryOp, Op, Type, UnaryOp, Value};
use crate::sema::{self, BitField};
use crate::source::Span;

/// One access to a bit-field's bytes.
struct Piece {
    /// In bytes from the field's first.
    offset: u64,
    ty: Type,
    /// Where the field's bits start in the piece.
    shift: u32,
    /// How many of the field's bits lie in earlier pieces.
    earlier: u32,
    /// The field's bits in the piece.
    mask: u128,
}

fn pieces(field: BitField) -> impl Iterator<Item = Piece> {
    let (first, end) = (u32::from(field.shift), u32::from(field.shift) + u32::from(field.width));
    field.accesses().map(move |(offset, size)| {
        let (start, stop) = (first.max(offset * 8), end.min((offset + size) * 8));
        let shift = start - offset * 8;
        let mask = Type::Int((stop - start) as u8).mask() << shift;
        Piece {
            offset: offset.into(),
            ty: Type::Int(size as u8 * 8),
            shift,
            earlier: start - first,
            mask,
        }
    })
}

impl Builder<'_> {
    pub(super) fn load_bit_field(&mut self, memory: Memory, field: BitField, span: Span) -> Value {
        let ty = memory_type(self.unit.value_type(memory.ty));
        let mut whole = None;
        for piece in pieces(field) {
            let addr = self.offset(memory.address, piece.offset, span);
            let bits = self.emit(Op::Load { addr, access: memory.access }, piece.ty, span);
            let bits = self.shift(BinaryOp::LShr, bits, piece.shift, span);
            let bits = self.resize(bits, ty, false, span);
            let bits = self.shift(BinaryOp::Shl, bits, piece.earlier, span);
            whole = Some(whole.map_or(bits, |low| self.wrapping(BinaryOp::Or, low, bits, span)));
        }
        self.cut_to_bit_field(whole.expect("a named bit-field has a bit"), memory.ty, field, span)
    }

    /// Gives the last store.
    pub(super) fn store_bit_field(
        &mut self,
        memory: Memory,
        field: BitField,
        value: Value,
        span: Span,
    ) -> Value {
        let access = memory.access;
        let stores = pieces(field).map(|piece| {
            let addr = self.offset(memory.address, piece.offset, span);
            let bits = self.shift(BinaryOp::LShr, value, piece.earlier, span);
            let bits = self.resize(bits, piece.ty, false, span);
            let mut value = self.shift(BinaryOp::Shl, bits, piece.shift, span);
            if piece.mask != piece.ty.mask() {
                let old = self.emit(Op::Load { addr, access }, piece.ty, span);
                // The neighbouring bits may be unassigned, which must not spoil ours.
                let old = self.emit(Op::Unary { op: UnaryOp::Freeze, arg: old }, piece.ty, span);
                let others = self.with_constant(BinaryOp::And, old, !piece.mask as i128, span);
                let ours = self.with_constant(BinaryOp::And, value, piece.mask as i128, span);
                value = self.wrapping(BinaryOp::Or, others, ours, span);
            }
            self.perform(Op::Store { addr, value, access }, span)
        });
        stores.last().expect("a named bit-field has a bit")
    }

    /// Extends the low bits of `value` that `field` holds over the rest, as `ty` says.
    pub(super) fn cut_to_bit_field(
        &mut self,
        value: Value,
        ty: sema::Type,
        field: BitField,
        span: Span,
    ) -> Value {
        let unused = self.func.ty(value).bits() - u32::from(field.width);
        if unused > 0 && !self.unit.program.types.is_signed(ty) {
            return self.with_constant(
                BinaryOp::And,
                value,
                Type::Int(field.width).mask() as i128,
                span,
            );
        }
        let raised = self.shift(BinaryOp::Shl, value, unused, span);
        self.shift(BinaryOp::AShr, raised, unused, span)
    }

    fn shift(&mut self, op: BinaryOp, value: Value, amount: u32, span: Span) -> Value {
        if amount == 0 { value } else { self.with_constant(op, value, amount.into(), span) }
    }
}
