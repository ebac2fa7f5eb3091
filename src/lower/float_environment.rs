//! Arithmetic under `FENV_ACCESS` and `-frounding-math`.
//!
//! It reads the rounding mode and sets exception flags, so it must happen where it stands. Its
//! operands come from volatile loads and its result goes to a volatile store. Then no pass, ours
//! or LLVM's, can fold, merge, move or drop it.

use super::builder::Builder;
use crate::ir::{Access, Op, Type, Value};
use crate::source::Span;

impl Builder<'_> {
    pub(super) fn uses_float_environment(&self, op: Op, ty: Type) -> bool {
        let is_float = |&value: &Value| self.func.ty(value).is_float();
        match op {
            Op::Binary { op, .. } => op.is_float(),
            Op::Cast { arg, .. } => ty.is_float() || is_float(&arg),
            Op::Call { site, .. } => self.func.call(site).args.iter().any(is_float),
            _ => false,
        }
    }

    pub(super) fn emit_pinned(&mut self, op: Op, ty: Type, span: Span) -> Value {
        let inst = self.func.create(op, ty, span);
        let mut operands = Vec::new();
        self.func.for_each_operand(inst, |operand| operands.push(operand));
        for operand in &mut operands {
            let ty = self.func.ty(*operand);
            if ty.is_float() || matches!(op, Op::Cast { .. }) && ty.is_storable() {
                let addr = self.publish(*operand);
                *operand = self.emit(Op::Load { addr, access: Access::Volatile }, ty, Span::NONE);
            }
        }
        let mut operands = operands.into_iter();
        self.func.map_operands(inst, |old| operands.next().unwrap_or(old));
        let block = self.block();
        self.func.append(block, inst);
        if ty.is_storable() {
            self.publish(inst);
        }
        inst
    }

    /// Stores `value` where the world may see it, and gives that place.
    fn publish(&mut self, value: Value) -> Value {
        let addr = self.float_cell.unwrap_or_else(|| self.scratch(16, 16));
        self.float_cell = Some(addr);
        self.perform(Op::Store { addr, value, access: Access::Volatile }, Span::NONE);
        addr
    }
}
