//! `f80` on the x87. Each value has a home in the frame; the x87's stack only holds the operands
//! of the expression at hand, and is empty between instructions of the IR.

use cranelift_entity::EntityRef;

use super::{Selector, working_size};
use crate::codegen::x86::machine::{Inst, Mem, Opcode, Operand, Reg, Size, X87};
use crate::ir::{BinaryOp, CastOp, Op, Type, UnaryOp, Value};

/// How deep an expression is evaluated in one go. It then needs at most seven of eight entries.
const DEPTH: u32 = 5;

impl Selector<'_> {
    pub(super) fn home(&mut self, value: Value) -> Mem {
        let index = *self.homes.entry(value).or_insert_with(|| self.frame.add_object(16, 16));
        self.object(index)
    }

    /// Memory that holds `value`.
    fn extended_in_memory(&mut self, value: Value) -> Mem {
        self.is_needed[value.index()] = true;
        match self.bits(value) {
            Some(bits) => self.out.pooled(bits, 16),
            None => self.home(value),
        }
    }

    pub(super) fn push_from(&mut self, size: Size, from: Mem) {
        self.out.perform(Opcode::Fld, size, from, Operand::None);
    }

    pub(super) fn pop_to(&mut self, size: Size, to: Mem) {
        self.out.perform(Opcode::Fstp, size, to, Operand::None);
    }

    fn on_stack(&mut self, op: X87) {
        self.out.single(Inst::bare(Opcode::X87(op)));
    }

    pub(super) fn push_extended(&mut self, value: Value) {
        self.push_within(value, DEPTH);
    }

    fn push_within(&mut self, value: Value, depth: u32) {
        let is_near = self.survey[value].epoch == self.epoch && depth > 0;
        match self.sole_use(value) {
            Some(Op::Binary { .. } | Op::Unary { .. }) if is_near => self.compute(value, depth - 1),
            // Finding a shared library's thread-local variable is a call, which needs the stack.
            _ if self.foldable_load(value).is_some() && !self.target.options.shared => {
                self.compute(value, 0);
            }
            _ => {
                let from = self.extended_in_memory(value);
                self.push_from(Size::Ten, from);
            }
        }
    }

    pub(super) fn compute_in_home(&mut self, inst: Value) {
        self.compute(inst, DEPTH);
        let home = self.home(inst);
        self.pop_to(Size::Ten, home);
    }

    /// Pushes the result of `inst`.
    fn compute(&mut self, inst: Value, depth: u32) {
        match self.op(inst) {
            Op::Load { addr, .. } => {
                let from = self.address(addr);
                self.push_from(Size::Ten, from);
            }
            Op::Unary { op, arg } => {
                self.push_within(arg, depth);
                self.on_stack(if op == UnaryOp::FNeg { X87::Neg } else { X87::Abs });
            }
            Op::Binary { op, lhs, rhs, .. } => {
                self.push_within(lhs, depth);
                self.push_within(rhs, depth);
                self.on_stack(match op {
                    BinaryOp::FAdd => X87::Add,
                    BinaryOp::FSub => X87::Sub,
                    BinaryOp::FMul => X87::Mul,
                    _ => X87::Div,
                });
            }
            Op::Cast { op, arg } => {
                let room = self.temporary(8, 8);
                self.store_value(room, arg);
                let load = if op == CastOp::FloatResize { Opcode::Fld } else { Opcode::Fild };
                self.out.perform(load, working_size(self.ty(arg)), room, Operand::None);
            }
            Op::Select { cond, then, otherwise } => {
                let [then, otherwise] = [then, otherwise].map(|value| {
                    let place = self.extended_in_memory(value);
                    self.address_in_register(place)
                });
                let flags = self.test(cond);
                let chosen = self.move_if(flags, Size::Quad, then, otherwise);
                self.push_from(Size::Ten, Mem::at(chosen));
            }
            op => unreachable!("{op:?} gives no `f80`"),
        }
    }

    /// Converts to a shorter float or to `i64`.
    pub(super) fn convert_extended(&mut self, arg: Value, to: Type) -> Reg {
        let room = self.temporary(8, 8);
        self.push_extended(arg);
        let store = if to.is_float() { Opcode::Fstp } else { Opcode::Fisttp };
        self.out.perform(store, working_size(to), room, Operand::None);
        self.load(to, room)
    }

    /// Sets the flags as `ucomisd` would.
    pub(super) fn compare_extended(&mut self, lhs: Value, rhs: Value) {
        self.push_extended(rhs);
        self.push_extended(lhs);
        self.on_stack(X87::Compare);
        self.on_stack(X87::Drop);
    }

    /// Gives each parameter its argument, all at once.
    pub(super) fn pass_extended(&mut self, pairs: &[(Value, Value)]) {
        let mut moves = Vec::new();
        for &(param, arg) in pairs.iter().filter(|(param, arg)| param != arg) {
            let mut from = self.extended_in_memory(arg);
            if pairs.len() > 1 && matches!(self.op(arg), Op::Param(_)) {
                self.push_from(Size::Ten, from);
                from = self.temporary(16, 16);
                self.pop_to(Size::Ten, from);
            }
            moves.push((self.home(param), from));
        }
        for (to, from) in moves {
            self.push_from(Size::Ten, from);
            self.pop_to(Size::Ten, to);
        }
    }
}
