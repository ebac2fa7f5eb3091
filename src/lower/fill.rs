//! The first content that `-ftrivial-auto-var-init` gives what the program leaves unassigned.

use super::builder::Builder;
use crate::ir::{Op, Slot, Type, Value};
use crate::sema::{self, LocalFlags};
use crate::source::Span;

impl Builder<'_> {
    /// The byte that fills `local`, if one does.
    pub(super) fn filler(&self, local: &sema::Local) -> Option<u8> {
        let exempt = LocalFlags::NEVER_FILLED | LocalFlags::PARAMETER | LocalFlags::ARTIFICIAL;
        self.unit.rules.switches.fill.filter(|_| !local.flags.intersects(exempt))
    }

    /// What `local`, which lives in values, holds before it is assigned.
    pub(super) fn first_value(&mut self, local: &sema::Local) -> Value {
        let ty = self.unit.value_type(local.ty);
        match self.filler(local) {
            Some(byte) => self.func.constant(ty, u128::from_ne_bytes([byte; 16])),
            None => self.func.undef(ty),
        }
    }

    /// Fills `size` bytes at `dest`, if there is a byte to fill them with.
    pub(super) fn fill(&mut self, dest: Value, size: Value, byte: Option<u8>) {
        if let Some(byte) = byte {
            let byte = self.func.constant(Type::I8, byte.into());
            self.perform(Op::MemSet { dest, byte, size }, Span::NONE);
        }
    }

    /// Fills `local`, which lives in a slot.
    pub(super) fn fill_slot(&mut self, local: &sema::Local, slot: Slot) {
        if let Some(byte) = self.filler(local) {
            let dest = self.func.floating(Op::SlotAddr(slot), Type::Ptr);
            let size = self.func.constant(Type::I64, self.func.slot(slot).size.into());
            self.fill(
                dest,
                size,
                Some(if local.ty.unqualified() == sema::Type::BOOL { 0 } else { byte }),
            );
        }
    }
}
