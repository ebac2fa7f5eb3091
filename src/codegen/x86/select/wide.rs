//! Integers of more than 64 bits, in pairs of registers with the low half first.

use super::Selector;
use super::compare::condition;
use super::integer::alu_of;
use crate::codegen::x86::machine::{
    Alu, Cond, Opcode, Operand, Reg, Shift, Size::Byte, Size::Quad, Unary,
};
use crate::ir::{BinaryOp, CastOp, Op, Predicate, Type, Value};

type Pair = [Reg; 2];

impl Selector<'_> {
    pub(super) fn wide(&mut self, op: Op, ty: Type) -> Pair {
        match op {
            Op::Load { addr, .. } => {
                let from = self.address(addr);
                self.load_pair(from)
            }
            Op::Cast { op: CastOp::Trunc, arg } => self.pair(arg),
            Op::Cast { op, arg } => self.extended_pair(arg, op == CastOp::SExt),
            Op::Select { cond, then, otherwise } => {
                let (then, otherwise) = (self.pair(then), self.pair(otherwise));
                let flags = self.test(cond);
                [0, 1].map(|half| self.move_if(flags, Quad, then[half], otherwise[half]))
            }
            Op::Binary { op: BinaryOp::Mul, lhs, rhs, .. } => self.wide_product(lhs, rhs),
            Op::Binary { op, lhs, rhs, .. } => match (alu_of(op), op) {
                (Some(alu), _) => self.by_halves(alu, lhs, rhs),
                (None, BinaryOp::Shl) => self.wide_shift(Shift::Shl, lhs, rhs),
                (None, BinaryOp::LShr) => self.wide_shift(Shift::Shr, lhs, rhs),
                (None, _) => self.wide_shift(Shift::Sar, lhs, rhs),
            },
            _ => unreachable!("{op:?} on `{ty}` is not legal"),
        }
    }

    fn pair(&mut self, value: Value) -> Pair {
        [self.reg(value), self.high(value)]
    }

    /// The halves of `value`, extended to 128 bits, as sources.
    pub(super) fn pair_operands(&mut self, value: Value, is_signed: bool) -> [Operand; 2] {
        let Some(bits) = self.bits(value) else {
            return self.extended_pair(value, is_signed).map(Operand::Reg);
        };
        let bits = if is_signed { self.ty(value).to_signed(bits) as u128 } else { bits };
        [bits, bits >> 64].map(|half| self.integer_operand(half as i64))
    }

    /// An integer of any width, extended to 128 bits.
    fn extended_pair(&mut self, value: Value, is_signed: bool) -> Pair {
        let bits = self.ty(value).bits();
        if bits > 64 {
            let [low, high] = self.pair(value);
            return [low, self.extend(high, bits - 64, is_signed, Quad)];
        }
        let low = self.extended(value, is_signed, Quad);
        [low, if is_signed { self.shift_by(Shift::Sar, Quad, low, 63) } else { self.integer(0) }]
    }

    fn by_halves(&mut self, op: Alu, lhs: Value, rhs: Value) -> Pair {
        let (lhs, rhs) = (self.pair(lhs), self.pair_operands(rhs, false));
        let with_carry = match op {
            Alu::Add => Alu::Adc,
            Alu::Sub => Alu::Sbb,
            bitwise => bitwise,
        };
        [self.out.alu(op, Quad, lhs[0], rhs[0]), self.out.alu(with_carry, Quad, lhs[1], rhs[1])]
    }

    fn wide_product(&mut self, lhs: Value, rhs: Value) -> Pair {
        let lows = [lhs, rhs].map(|value| match self.op(value) {
            Op::Cast { op: op @ (CastOp::SExt | CastOp::ZExt), arg } => {
                self.extended(arg, op == CastOp::SExt, Quad)
            }
            _ => self.reg(value),
        });
        if self.fits_half(lhs, true) && self.fits_half(rhs, true) {
            return self.on_accumulator(Unary::Imul, Quad, lows[0], lows[1]);
        }
        let [low, mut high] = self.on_accumulator(Unary::Mul, Quad, lows[0], lows[1]);
        for (value, other_low) in [(lhs, lows[1]), (rhs, lows[0])] {
            if !self.fits_half(value, false) {
                let own_high = self.high(value);
                let cross = self.out.modify(Opcode::Imul, Quad, own_high, other_low);
                high = self.out.alu(Alu::Add, Quad, high, cross);
            }
        }
        [low, high]
    }

    /// Whether `value` is plainly the extension of its low half.
    fn fits_half(&self, value: Value, is_signed: bool) -> bool {
        match self.op(value) {
            Op::Const(bits) if is_signed => i64::try_from(bits.get() as i128).is_ok(),
            Op::Const(bits) => u64::try_from(bits.get()).is_ok(),
            Op::Cast { op: CastOp::SExt, arg } => is_signed && self.ty(arg).bits() <= 64,
            Op::Cast { op: CastOp::ZExt, arg } => self.ty(arg).bits() + u32::from(is_signed) <= 64,
            _ => false,
        }
    }

    /// Bits leave the `giver` half for the `taker` half, and the filling comes in behind them.
    fn wide_shift(&mut self, shift: Shift, value: Value, amount: Value) -> Pair {
        let ([low, high], is_left) = (self.pair(value), shift == Shift::Shl);
        let (giver, taker) = if is_left { (low, high) } else { (high, low) };
        let funnel = if is_left { Opcode::Shld } else { Opcode::Shrd };
        let filling = |this: &mut Self| match shift {
            Shift::Sar => this.shift_by(Shift::Sar, Quad, high, 63),
            _ => this.integer(0),
        };
        let (giver, taker) = match self.bits(amount).map(|amount| amount as u8 % 128) {
            Some(by @ ..64) => {
                let taker = self.out.modify(funnel(Some(by)), Quad, taker, giver);
                (self.shift_by(shift, Quad, giver, by.into()), taker)
            }
            Some(by) => (filling(self), self.shift_by(shift, Quad, giver, u32::from(by) - 64)),
            None => {
                let (by, filling) = (self.reg(self.low_bits_of(amount, 128)), filling(self));
                let taker = self.shift_by_register(funnel(None), Quad, taker, giver, by);
                let giver = self.shift_by_register(Opcode::Shift(shift), Quad, giver, Reg::RCX, by);
                self.out.perform(Opcode::Test, Byte, by, 64);
                let if_far = Opcode::Cmov(Cond::NotEqual);
                let taker = self.out.modify(if_far, Quad, taker, giver);
                (self.out.modify(if_far, Quad, giver, filling), taker)
            }
        };
        if is_left { [giver, taker] } else { [taker, giver] }
    }

    /// Sets the flags, and gives the condition under which `pred` holds.
    pub(super) fn wide_compare(&mut self, pred: Predicate, lhs: Value, rhs: Value) -> Cond {
        if matches!(pred, Predicate::Sle | Predicate::Sgt | Predicate::Ule | Predicate::Ugt) {
            // A subtraction with borrow leaves no useful zero flag.
            return self.wide_compare(pred.swapped(), rhs, lhs);
        }
        let lhs = self.extended_pair(lhs, pred.is_signed());
        let rhs = self.pair_operands(rhs, pred.is_signed());
        if matches!(pred, Predicate::Eq | Predicate::Ne) {
            let [low, high] = [0, 1].map(|half| match rhs[half] {
                Operand::Imm(0) => lhs[half],
                other => self.out.alu(Alu::Xor, Quad, lhs[half], other),
            });
            self.out.alu(Alu::Or, Quad, low, high);
        } else {
            self.out.perform(Opcode::Alu(Alu::Cmp), Quad, lhs[0], rhs[0]);
            self.out.alu(Alu::Sbb, Quad, lhs[1], rhs[1]);
        }
        condition(pred)
    }
}
