//! Division and remainder of up to 64 bits.
//!
//! A constant divisor becomes a multiplication, as in Granlund and Montgomery, "Division by
//! Invariant Integers using Multiplication" (1994).

use super::{Selector, working_size};
use crate::codegen::x86::machine::{Alu, Inst, Opcode, Operand, Reg, Shift, Size, Unary};
use crate::ir::{BinaryOp, Value};

/// `x / divisor` is `x * factor >> shift`, for all `x` of the precision that it was made for.
#[derive(Clone, Copy, Debug)]
struct Reciprocal {
    factor: u128,
    shift: u32,
}

impl Reciprocal {
    /// The smallest one with a shift of at least `least_shift`, for magnitudes up to
    /// `2^precision` and a divisor below `2^63` that is no power of two.
    fn new(divisor: u64, precision: u32, least_shift: u32) -> Reciprocal {
        let divisor = u128::from(divisor);
        let mut shift = least_shift;
        loop {
            let factor = (1_u128 << shift).div_ceil(divisor);
            if factor * divisor - (1 << shift) <= 1 << (shift - precision) {
                return Reciprocal { factor, shift };
            }
            shift += 1;
        }
    }
}

impl Selector<'_> {
    pub(super) fn divide(&mut self, op: BinaryOp, lhs: Value, rhs: Value) -> Reg {
        let is_signed = matches!(op, BinaryOp::SDiv | BinaryOp::SRem);
        let wants_remainder = matches!(op, BinaryOp::SRem | BinaryOp::URem);
        let size = working_size(self.ty(lhs));
        let dividend = self.extended(lhs, is_signed, size);
        let divisor = if is_signed { self.number(rhs) } else { self.bits(rhs).map(|it| it as i64) };
        let is_easy = |it: &i64| (2..1 << (size.bits() - 1)).contains(&it.unsigned_abs());
        let Some(divisor) = divisor.filter(|it| is_easy(it) && (is_signed || *it > 0)) else {
            let divisor = self.extended(rhs, is_signed, size);
            return self.divide_in_hardware(is_signed, size, dividend, divisor)
                [usize::from(wants_remainder)];
        };

        let magnitude = divisor.unsigned_abs();
        if op == BinaryOp::URem && magnitude.is_power_of_two() {
            let mask = self.integer_operand(divisor - 1);
            return self.out.alu(Alu::And, size, dividend, mask);
        }
        let quotient = match is_signed {
            true => self.signed_quotient(size, dividend, magnitude),
            false => self.unsigned_quotient(size, dividend, magnitude),
        };
        if wants_remainder {
            let multiple = self.multiply_by(size, quotient, magnitude as i64);
            self.out.alu(Alu::Sub, size, dividend, multiple)
        } else if divisor < 0 {
            self.out.modify(Opcode::Unary(Unary::Neg), size, quotient, Operand::None)
        } else {
            quotient
        }
    }

    /// Gives the quotient and the remainder.
    fn divide_in_hardware(
        &mut self,
        is_signed: bool,
        size: Size,
        dividend: Reg,
        divisor: Reg,
    ) -> [Reg; 2] {
        let high = if is_signed {
            self.out.read_in(dividend, Reg::RAX);
            let high = self.out.write_in(Reg::RDX);
            self.out.single(Inst::unary(Opcode::SpreadSign, size, Operand::None));
            high
        } else {
            self.integer(0)
        };
        self.out.read_in(high, Reg::RDX);
        self.on_accumulator(
            if is_signed { Unary::Idiv } else { Unary::Div },
            size,
            dividend,
            divisor,
        )
    }

    /// An instruction that reads `%rax` and `other`. Gives what it leaves in `%rax` and `%rdx`.
    pub(super) fn on_accumulator(
        &mut self,
        op: Unary,
        size: Size,
        accumulator: Reg,
        other: Reg,
    ) -> [Reg; 2] {
        self.out.read_in(accumulator, Reg::RAX);
        let other = self.out.read(other);
        let results = [Reg::RAX, Reg::RDX].map(|fixed| self.out.write_in(fixed));
        results.iter().for_each(|&result| self.out.set_width(result, size.bits()));
        self.out.single(Inst::unary(Opcode::Unary(op), size, other));
        results
    }

    /// The high half of `reg` times the low 64 bits of `factor`.
    fn high_product(&mut self, op: Unary, reg: Reg, factor: u128) -> Reg {
        let factor = self.integer(factor as i64);
        self.on_accumulator(op, Size::Quad, reg, factor)[1]
    }

    fn unsigned_quotient(&mut self, size: Size, dividend: Reg, divisor: u64) -> Reg {
        if divisor.is_power_of_two() {
            return self.shift_by(Shift::Shr, size, dividend, divisor.ilog2());
        }
        let dividend = self.extend(dividend, size.bits(), false, Size::Quad);
        let Reciprocal { factor, shift } = Reciprocal::new(divisor, size.bits(), size.bits());
        if size == Size::Long && factor < 1 << 32 {
            let product = self.multiply_by(Size::Quad, dividend, factor as i64);
            return self.shift_by(Shift::Shr, Size::Quad, product, shift);
        }
        let Reciprocal { factor, shift } = Reciprocal::new(divisor, size.bits(), 64);
        let high = self.high_product(Unary::Mul, dividend, factor);
        if factor < 1 << 64 {
            return self.shift_by(Shift::Shr, Size::Quad, high, shift - 64);
        }
        // The factor's 65th bit adds the dividend once more. Halving first avoids the carry.
        let difference = self.out.alu(Alu::Sub, Size::Quad, dividend, high);
        let half = self.shift_by(Shift::Shr, Size::Quad, difference, 1);
        let average = self.out.alu(Alu::Add, Size::Quad, half, high);
        self.shift_by(Shift::Shr, Size::Quad, average, shift - 65)
    }

    fn signed_quotient(&mut self, size: Size, dividend: Reg, divisor: u64) -> Reg {
        let last_bit = size.bits() - 1;
        if divisor.is_power_of_two() {
            // Shifting rounds down, so a negative dividend first gets `divisor - 1` added.
            let shift = divisor.ilog2();
            let sign =
                self.shift_by(Shift::Sar, size, dividend, if shift > 1 { last_bit } else { 0 });
            let bias = self.shift_by(Shift::Shr, size, sign, size.bits() - shift);
            let biased = self.out.alu(Alu::Add, size, bias, dividend);
            return self.shift_by(Shift::Sar, size, biased, shift);
        }
        let Reciprocal { factor, shift } = Reciprocal::new(divisor, last_bit, size.bits());
        let rounded_down = if size == Size::Long {
            let long = self.extend(dividend, 32, true, Size::Quad);
            let product = self.multiply_by(Size::Quad, long, factor as i64);
            self.shift_by(Shift::Sar, Size::Quad, product, shift)
        } else {
            let mut high = self.high_product(Unary::Imul, dividend, factor);
            if factor >= 1 << 63 {
                // The multiplication took the factor for `factor - 2^64`.
                high = self.out.alu(Alu::Add, size, high, dividend);
            }
            self.shift_by(Shift::Sar, size, high, shift - 64)
        };
        let sign = self.shift_by(Shift::Sar, size, dividend, last_bit);
        self.out.alu(Alu::Sub, size, rounded_down, sign)
    }
}

#[cfg(test)]
mod tests {
    use super::Reciprocal;

    #[test]
    fn reciprocals_divide_all_ten_bit_numbers() {
        for divisor in (3..512_u64).filter(|divisor| !divisor.is_power_of_two()) {
            let [unsigned, signed] =
                [10, 9].map(|precision| Reciprocal::new(divisor, precision, 10));
            assert!(unsigned.factor < 1 << 11 && signed.factor < 1 << 10);
            for x in 0..1024 {
                assert_eq!((x * unsigned.factor) >> unsigned.shift, x / u128::from(divisor));
                let x = x as i128 - 512;
                let quotient = ((x * signed.factor as i128) >> signed.shift) + i128::from(x < 0);
                assert_eq!(quotient, x / i128::from(divisor));
            }
        }
    }
}
