//! Integer arithmetic of up to 64 bits, but for division.

use super::{Selector, working_size};
use crate::codegen::x86::machine::{
    Alu, Base, Cond, Inst, Mem, Opcode, Operand, Reg, Shift, Size, Unary,
};
use crate::ir::{BinaryOp, CastOp, Op, UnaryOp, Value};

/// The instruction for `op`, if it is one that can also work on memory.
pub(super) fn alu_of(op: BinaryOp) -> Option<Alu> {
    Some(match op {
        BinaryOp::Add => Alu::Add,
        BinaryOp::Sub => Alu::Sub,
        BinaryOp::And => Alu::And,
        BinaryOp::Or => Alu::Or,
        BinaryOp::Xor => Alu::Xor,
        _ => return None,
    })
}

impl Selector<'_> {
    pub(super) fn integer_binary(&mut self, op: BinaryOp, lhs: Value, rhs: Value) -> Reg {
        let (lhs, rhs) = self.best_order(op, lhs, rhs);
        let size = working_size(self.ty(lhs));
        match (op, self.number(rhs)) {
            (BinaryOp::Add, Some(number)) => self.add_number(size, lhs, number),
            (BinaryOp::Sub, Some(number)) => self.add_number(size, lhs, number.wrapping_neg()),
            (BinaryOp::Add, None) => self.add(size, lhs, rhs),
            (BinaryOp::Sub, _) if self.bits(lhs) == Some(0) => self.in_place(Unary::Neg, size, rhs),
            (BinaryOp::Xor, Some(-1)) => self.in_place(Unary::Not, size, lhs),
            (BinaryOp::And, Some(mask @ (0xff | 0xffff | 0xffff_ffff))) => {
                let reg = self.reg(lhs);
                self.out.zero_extend(reg, mask.count_ones())
            }
            (BinaryOp::Mul, Some(factor)) => {
                let reg = self.reg(lhs);
                self.multiply_by(size, reg, factor)
            }
            (BinaryOp::Shl, _) => self.shift(Shift::Shl, lhs, rhs),
            (BinaryOp::LShr, _) => self.shift(Shift::Shr, lhs, rhs),
            (BinaryOp::AShr, _) => self.shift(Shift::Sar, lhs, rhs),
            (BinaryOp::RotL, _) => self.shift(Shift::Rol, lhs, rhs),
            _ => {
                let (lhs, rhs) = (self.reg(lhs), self.operand(rhs, size));
                self.out.modify(alu_of(op).map_or(Opcode::Imul, Opcode::Alu), size, lhs, rhs)
            }
        }
    }

    /// Puts first the operand that is better overwritten, and second a constant or load.
    pub(super) fn best_order(&self, op: BinaryOp, lhs: Value, rhs: Value) -> (Value, Value) {
        let rank = |value| match self.op(value) {
            Op::Const(_) => 0,
            _ if self.foldable_load(value).is_some() => 2,
            _ if !self.dies_here(value) => 1,
            // The result likely goes round the loop into the same register.
            Op::Param(_) => 4,
            _ => 3,
        };
        if op.is_commutative() && rank(lhs) < rank(rhs) { (rhs, lhs) } else { (lhs, rhs) }
    }

    fn in_place(&mut self, op: Unary, size: Size, value: Value) -> Reg {
        let reg = self.reg(value);
        self.out.modify(Opcode::Unary(op), size, reg, Operand::None)
    }

    /// A `lea` leaves the allocator free to pick the result's register. It turns back into an
    /// `add` if that is the operand's.
    fn add_number(&mut self, size: Size, value: Value, number: i64) -> Reg {
        let reg = self.reg(value);
        match i32::try_from(number) {
            Ok(offset) => self.out.define(Opcode::Lea, size, Mem::at(reg).plus(offset)),
            Err(_) => {
                let number = self.integer(number);
                self.out.define(Opcode::Lea, size, Mem::at(reg).indexed(number, 1))
            }
        }
    }

    fn add(&mut self, size: Size, lhs: Value, rhs: Value) -> Reg {
        let scaled = |base, other| Some((base, self.as_scaled(other)?));
        let (base, (index, scale)) = match scaled(lhs, rhs).or_else(|| scaled(rhs, lhs)) {
            Some(parts) => parts,
            None if self.dies_here(lhs) => {
                let (lhs, rhs) = (self.reg(lhs), self.operand(rhs, size));
                return self.out.alu(Alu::Add, size, lhs, rhs);
            }
            None => (lhs, (rhs, 1)),
        };
        let sum = Mem::at(self.reg(base)).indexed(self.reg(index), scale);
        self.out.define(Opcode::Lea, size, sum)
    }

    /// `value` as another times 2, 4 or 8.
    fn as_scaled(&self, value: Value) -> Option<(Value, u8)> {
        let Some(Op::Binary { op, lhs, rhs, .. }) = self.sole_use(value) else { return None };
        match (op, self.number(rhs)?) {
            (BinaryOp::Shl, amount @ 1..=3) => Some((lhs, 1 << amount)),
            (BinaryOp::Mul, scale @ (2 | 4 | 8)) => Some((lhs, scale as u8)),
            _ => None,
        }
    }

    /// Uses up to two one-cycle instructions in place of a multiplication.
    pub(super) fn multiply_by(&mut self, size: Size, reg: Reg, factor: i64) -> Reg {
        let zeros = factor.trailing_zeros() % 64;
        let sum = |scale: i64| Mem::at(reg).indexed(reg, scale as u8);
        match (factor >> zeros, i32::try_from(factor)) {
            (1, _) if zeros == 1 => self.out.define(Opcode::Lea, size, sum(1)),
            (1, _) if zeros == 2 || zeros == 3 => {
                self.out.define(Opcode::Lea, size, Mem::new(Base::None).indexed(reg, factor as u8))
            }
            (1, _) => self.shift_by(Shift::Shl, size, reg, zeros),
            (odd @ (3 | 5 | 9), _) => {
                let product = self.out.define(Opcode::Lea, size, sum(odd - 1));
                self.shift_by(Shift::Shl, size, product, zeros)
            }
            (_, Ok(factor)) => self.out.define(Opcode::ImulBy(factor), size, reg),
            (_, Err(_)) => {
                let factor = self.integer(factor);
                self.out.modify(Opcode::Imul, size, reg, factor)
            }
        }
    }

    fn shift(&mut self, shift: Shift, value: Value, amount: Value) -> Reg {
        let (bits, mut size) = (self.ty(value).bits(), working_size(self.ty(value)));
        let reg = match shift {
            Shift::Shr | Shift::Sar => self.extended(value, shift == Shift::Sar, size),
            Shift::Shl => self.reg(value),
            Shift::Rol => {
                size = Size::holding(bits);
                self.reg(value)
            }
        };
        if let Some(amount) = self.bits(amount) {
            return self.shift_by(shift, size, reg, amount as u32 % bits);
        }
        let mut amount = self.reg(self.low_bits_of(amount, bits));
        if bits < size.bits() {
            amount = self.out.alu(Alu::And, Size::Long, amount, i64::from(bits - 1));
        }
        self.shift_by_register(Opcode::Shift(shift), size, reg, Reg::RCX, amount)
    }

    /// A value that equals `amount` modulo `width`, without the work that makes no difference.
    pub(super) fn low_bits_of(&self, mut amount: Value, width: u32) -> Value {
        let keeps_low_bits =
            |mask| self.bits(mask).is_some_and(|it| (!it as u32).is_multiple_of(width));
        for _ in 0..3 {
            amount = match self.sole_use(amount) {
                Some(Op::Binary { op: BinaryOp::And, lhs, rhs, .. }) if keeps_low_bits(rhs) => lhs,
                Some(Op::Cast { op: CastOp::ZExt | CastOp::SExt, arg })
                    if self.ty(arg).bits() >= 8 =>
                {
                    arg
                }
                _ => break,
            };
        }
        amount
    }

    pub(super) fn shift_by(&mut self, shift: Shift, size: Size, reg: Reg, amount: u32) -> Reg {
        match amount {
            0 => reg,
            _ => self.out.modify(Opcode::Shift(shift), size, reg, i64::from(amount)),
        }
    }

    /// An instruction with this source that takes its amount from `%cl`.
    pub(super) fn shift_by_register(
        &mut self,
        op: Opcode,
        size: Size,
        reg: Reg,
        src: Reg,
        amount: Reg,
    ) -> Reg {
        let ((result, dst), src) = (self.out.overwrite(reg), self.out.read(src));
        self.out.read_in(amount, Reg::RCX);
        self.out.single(Inst::new(op, size, dst, src));
        result
    }

    /// An operation on an `i32` or `i64`.
    pub(super) fn integer_unary(&mut self, op: UnaryOp, arg: Value) -> Reg {
        let (size, reg) = (working_size(self.ty(arg)), self.reg(arg));
        let last_bit = i64::from(size.bits() - 1);
        let (scan, if_zero) = match op {
            UnaryOp::Ctz => (Opcode::Bsf, last_bit + 1),
            UnaryOp::Clz => (Opcode::Bsr, 2 * last_bit + 1),
            _ => return self.out.modify(Opcode::Bswap, size, reg, Operand::None),
        };
        let (if_zero, found) = (self.integer(if_zero), self.out.define(scan, size, reg));
        let position = self.out.modify(Opcode::Cmov(Cond::Equal), Size::Long, found, if_zero);
        match op {
            UnaryOp::Clz => self.out.alu(Alu::Xor, Size::Long, position, last_bit),
            _ => position,
        }
    }
}
