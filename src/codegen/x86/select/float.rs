//! `f32` and `f64` in SSE registers, and conversions to and from them.

use regalloc2::RegClass;

use super::{Selector, working_size};
use crate::codegen::x86::machine::{Inst, Opcode, Operand, Reg, Sse};
use crate::ir::{BinaryOp, CastOp, Op, Predicate, Type, UnaryOp, Value};

impl Selector<'_> {
    /// The float `value` as the source of an instruction.
    pub(super) fn float_operand(&mut self, value: Value) -> Operand {
        let ty = self.ty(value);
        match self.bits(value) {
            Some(bits) => self.out.pooled(bits, ty.bytes() as u8).into(),
            None => self.reg_or_memory(value, working_size(ty)),
        }
    }

    pub(super) fn float_binary(&mut self, op: BinaryOp, lhs: Value, rhs: Value) -> Reg {
        let (lhs, rhs) = self.best_order(op, lhs, rhs);
        let op = match op {
            BinaryOp::FAdd => Sse::Add,
            BinaryOp::FSub => Sse::Sub,
            BinaryOp::FMul => Sse::Mul,
            _ => Sse::Div,
        };
        self.sse(op, lhs, rhs)
    }

    fn sse(&mut self, op: Sse, lhs: Value, rhs: Value) -> Reg {
        let size = working_size(self.ty(lhs));
        let (lhs, rhs) = (self.reg(lhs), self.float_operand(rhs));
        self.out.modify(Opcode::Sse(op), size, lhs, rhs)
    }

    /// `a < b ? a : b` and its like, which one instruction computes, NaNs included.
    pub(super) fn float_extreme(
        &mut self,
        cond: Value,
        then: Value,
        otherwise: Value,
    ) -> Option<Reg> {
        let Op::Cmp { pred, lhs, rhs } = self.op(cond) else { return None };
        let pred = match (lhs, rhs) {
            operands if operands == (then, otherwise) => pred,
            operands if operands == (otherwise, then) => pred.swapped(),
            _ => return None,
        };
        match pred {
            Predicate::FLt => Some(self.sse(Sse::Min, then, otherwise)),
            Predicate::FGt => Some(self.sse(Sse::Max, then, otherwise)),
            _ => None,
        }
    }

    pub(super) fn float_unary(&mut self, op: UnaryOp, arg: Value) -> Reg {
        let ty = self.ty(arg);
        let sign = 1 << (ty.bits() - 1);
        let (op, mask) = match op {
            UnaryOp::FNeg => (Opcode::Xorps, sign),
            UnaryOp::FAbs => (Opcode::Andps, sign - 1),
            _ => return self.onto_itself(Opcode::Sse(Sse::Sqrt), ty, arg),
        };
        let (reg, mask) = (self.reg(arg), self.out.pooled(mask, 16));
        self.out.modify(op, working_size(ty), reg, mask)
    }

    /// An instruction that keeps part of its destination waits for it, so that is the source.
    fn onto_itself(&mut self, op: Opcode, to: Type, arg: Value) -> Reg {
        let reg = self.reg(arg);
        let (result, dst) = self.out.overwrite(reg);
        self.out.single(Inst::new(op, working_size(to), dst, dst));
        result
    }

    /// A conversion with a float on one side or both, and a result that lives in a register.
    pub(super) fn convert(&mut self, op: CastOp, arg: Value, to: Type) -> Reg {
        let (from_size, size) = (working_size(self.ty(arg)), working_size(to));
        match op {
            _ if self.ty(arg) == Type::F80 => self.convert_extended(arg, to),
            CastOp::FloatResize => self.onto_itself(Opcode::ResizeFloat, to, arg),
            CastOp::FloatToSigned => {
                let float = self.float_operand(arg);
                self.out.define(Opcode::FloatToInt(from_size), size, float)
            }
            CastOp::SignedToFloat => {
                let integer = self.reg_or_memory(arg, from_size);
                let integer = self.out.read_any(integer);
                let (result, dst) = self.out.write(RegClass::Float);
                // Clearing the destination spares the wait for its old value.
                self.out.push(Inst::new(Opcode::Xorps, size, dst, dst));
                self.out.single(Inst::new(Opcode::IntToFloat(from_size), size, dst, integer));
                result
            }
            _ => {
                let reg = self.reg(arg);
                self.move_bits(reg, to)
            }
        }
    }

    /// The bits of `reg` as a `to`, which lives in the other kind of register.
    pub(super) fn move_bits(&mut self, reg: Reg, to: Type) -> Reg {
        let class = if to.is_float() { RegClass::Float } else { RegClass::Int };
        let (src, (result, dst)) = (self.out.read(reg), self.out.write(class));
        self.out.single(Inst::new(Opcode::MovBits, working_size(to), dst, src));
        result
    }
}
