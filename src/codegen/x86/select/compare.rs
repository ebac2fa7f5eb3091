//! Comparisons, and what uses their flags: branches, conditional moves and truth values.

use regalloc2::RegClass;

use super::{Selector, is_wide, working_size};
use crate::codegen::x86::machine::{Alu, Cond, Inst, Label, Note, Opcode, Operand, Reg, Size};
use crate::codegen::x86::steps::Kind;
use crate::ir::{BinaryOp, CastOp, Op, Predicate, Type, Value};

/// How the flags tell that something is true.
#[derive(Clone, Copy, Debug)]
pub(super) enum Flags {
    If(Cond),
    /// They show two floats to be equal, which takes two conditions because of NaNs.
    FloatsEqual,
    FloatsDiffer,
}

impl Flags {
    fn negated(self) -> Flags {
        match self {
            Flags::If(cond) => Flags::If(cond.negated()),
            Flags::FloatsEqual => Flags::FloatsDiffer,
            Flags::FloatsDiffer => Flags::FloatsEqual,
        }
    }

    /// Conditions of which any one settles the choice between `yes` and `no`; then what they
    /// choose, and what is left if none holds.
    fn decide<T>(self, yes: T, no: T) -> (&'static [Cond], T, T) {
        const DIFFER: &[Cond] = &[Cond::Parity, Cond::NotEqual];
        match self {
            Flags::If(cond) => (std::slice::from_ref(&Cond::ALL[cond as usize]), yes, no),
            Flags::FloatsDiffer => (DIFFER, yes, no),
            Flags::FloatsEqual => (DIFFER, no, yes),
        }
    }
}

impl Selector<'_> {
    /// Sets the flags by the `i1` value `cond`.
    pub(super) fn test(&mut self, mut cond: Value) -> Flags {
        let mut is_negated = false;
        while let Some(Op::Binary { op: BinaryOp::Xor, lhs, rhs, .. }) = self.sole_use(cond)
            && self.bits(rhs) == Some(1)
        {
            (cond, is_negated) = (lhs, !is_negated);
        }
        let flags = match self.op(cond) {
            // Comparing again costs no more than testing a saved result.
            Op::Cmp { pred, lhs, rhs } if self.is_near(cond) || self.is_simple(lhs, rhs) => {
                let is_shared = self.survey[cond].uses > 1;
                // Loads that several comparisons share are better done once.
                let epoch = self.epoch;
                self.epoch = if is_shared { 0 } else { epoch };
                let flags = self.compare(pred, lhs, rhs);
                self.epoch = epoch;
                flags
            }
            _ => {
                let reg = self.reg(cond);
                self.out.perform(Opcode::Test, Size::Byte, reg, 1);
                Flags::If(Cond::NotEqual)
            }
        };
        if is_negated { flags.negated() } else { flags }
    }

    /// Whether a comparison of these needs no more registers than its result would.
    fn is_simple(&self, lhs: Value, rhs: Value) -> bool {
        let ty = self.ty(lhs);
        !ty.is_float() && !is_wide(ty) && ty.is_storable() && self.immediate(rhs).is_some()
    }

    fn is_near(&self, value: Value) -> bool {
        let is_here = |block| self.graph.label(block) == self.label;
        self.sole_use(value).is_some() || self.func.block_of(value).is_some_and(is_here)
    }

    fn compare(&mut self, pred: Predicate, lhs: Value, rhs: Value) -> Flags {
        if pred.is_float() {
            self.float_compare(pred, lhs, rhs)
        } else if is_wide(self.ty(lhs)) {
            Flags::If(self.wide_compare(pred, lhs, rhs))
        } else if self.bits(lhs).is_some() {
            Flags::If(self.integer_compare(pred.swapped(), rhs, lhs))
        } else {
            Flags::If(self.integer_compare(pred, lhs, rhs))
        }
    }

    fn integer_compare(&mut self, pred: Predicate, lhs: Value, rhs: Value) -> Cond {
        let (ty, cond) = (self.ty(lhs), condition(pred));
        let (size, compare) = (Size::holding(ty.bits()), Opcode::Alu(Alu::Cmp));
        if !ty.is_storable() {
            let size = working_size(ty);
            let [lhs, rhs] = [lhs, rhs].map(|value| self.extended(value, pred.is_signed(), size));
            self.out.perform(compare, size, lhs, rhs);
        } else if let Some(Op::Binary { op: BinaryOp::And, lhs: a, rhs: b, .. }) =
            self.sole_use(lhs)
            && self.bits(rhs) == Some(0)
        {
            // `test` sets the flags just as comparing its result with zero would.
            let narrow = self.narrow_test(a, b).filter(|_| !pred.is_signed());
            let (size, (a, b)) = match narrow {
                Some((value, mask)) => {
                    let size = Size::holding(self.ty(value).bits());
                    (size, (self.reg_or_memory(value, size), mask.into()))
                }
                None => (size, self.sources(size, a, b)),
            };
            self.out.perform(Opcode::Test, size, a, b);
        } else {
            let (lhs, rhs) = self.sources(size, lhs, rhs);
            self.out.perform(compare, size, lhs, rhs);
        }
        cond
    }

    /// What `value` is an extension of, and `mask` at its width, if that tests the same bits.
    fn narrow_test(&self, value: Value, mask: Value) -> Option<(Value, i64)> {
        let Some(Op::Cast { op: CastOp::ZExt | CastOp::SExt, arg }) = self.sole_use(value) else {
            return None;
        };
        let (ty, mask) = (self.ty(arg), self.bits(mask)?);
        (ty.is_storable() && mask <= ty.mask()).then(|| (arg, ty.to_signed(mask) as i64))
    }

    /// Two operands that are only read, of which either may be in memory.
    fn sources(&mut self, size: Size, lhs: Value, rhs: Value) -> (Operand, Operand) {
        match self.reg_or_memory(lhs, size) {
            memory @ Operand::Mem(_) => (memory, self.reg_or_immediate(rhs)),
            reg => (reg, self.operand(rhs, size)),
        }
    }

    fn float_compare(&mut self, pred: Predicate, lhs: Value, rhs: Value) -> Flags {
        let flags = match pred {
            Predicate::FEq => Flags::FloatsEqual,
            Predicate::FNe => Flags::FloatsDiffer,
            Predicate::FGt => Flags::If(Cond::Above),
            Predicate::FGe => Flags::If(Cond::AboveEqual),
            // A NaN counts as below.
            _ => return self.float_compare(pred.swapped(), rhs, lhs),
        };
        if self.ty(lhs) == Type::F80 {
            self.compare_extended(lhs, rhs);
        } else {
            let size = working_size(self.ty(lhs));
            let (lhs, rhs) = (self.reg(lhs), self.float_operand(rhs));
            self.out.perform(Opcode::Ucomi, size, lhs, rhs);
        }
        flags
    }

    /// The result of a comparison, as 0 or 1.
    pub(super) fn truth_value(&mut self, pred: Predicate, lhs: Value, rhs: Value) -> Reg {
        let (join, cond, parity) = match self.compare(pred, lhs, rhs) {
            Flags::If(cond) => return self.flag(cond),
            Flags::FloatsEqual => (Alu::And, Cond::Equal, Cond::NoParity),
            Flags::FloatsDiffer => (Alu::Or, Cond::NotEqual, Cond::Parity),
        };
        let (first, second) = (self.flag(cond), self.flag(parity));
        self.out.alu(join, Size::Long, first, second)
    }

    fn flag(&mut self, cond: Cond) -> Reg {
        let (result, dst) = self.out.write(RegClass::Int);
        self.out.push(Inst::unary(Opcode::Set(cond), Size::Byte, dst));
        self.out.single(Inst::new(Opcode::Movzx(Size::Byte), Size::Long, dst, dst));
        self.out.set_width(result, 1);
        result
    }

    pub(super) fn branch(&mut self, cond: Value, [then, otherwise]: [Label; 2]) {
        let (conds, chosen, remaining) = self.test(cond).decide(then, otherwise);
        conds.iter().for_each(|&cond| self.out.push(Inst::jump_if(cond, chosen)));
        self.out.push(Inst::jump(remaining));
        self.out.end(Kind::Branch);
    }

    /// A `select` of values that live in one register.
    pub(super) fn choose(&mut self, cond: Value, then: Value, otherwise: Value) -> Reg {
        let ty = self.ty(then);
        if let Some(extreme) = self.float_extreme(cond, then, otherwise) {
            return extreme;
        }
        // The register of the remaining value becomes the result's.
        let (_, second) = self.best_order(BinaryOp::Or, otherwise, then);
        let is_swapped = second != then;
        let (then, otherwise) = (self.reg(then), self.reg(otherwise));
        let flags = self.test(cond);
        let (flags, then, otherwise) = match is_swapped {
            true => (flags.negated(), otherwise, then),
            false => (flags, then, otherwise),
        };
        if !ty.is_float() {
            return self.move_if(flags, working_size(ty), then, otherwise);
        }
        let (conds, kept, other) = flags.negated().decide(otherwise, then);
        let (done, (result, dst)) = (self.out.label(), self.out.overwrite(kept));
        let other = self.out.read(other);
        conds.iter().for_each(|&cond| self.out.push(Inst::jump_if(cond, done)));
        self.out.push(Inst::new(Opcode::Movaps, Size::Quad, dst, other));
        self.out.single(Inst::note(Note::Label(done)));
        result
    }

    /// One of two general registers.
    pub(super) fn move_if(&mut self, flags: Flags, size: Size, then: Reg, otherwise: Reg) -> Reg {
        let (conds, chosen, remaining) = flags.decide(then, otherwise);
        conds.iter().fold(remaining, |so_far, &cond| {
            self.out.modify(Opcode::Cmov(cond), size, so_far, chosen)
        })
    }
}

/// The condition under which `pred` holds after its operands are compared.
pub(super) fn condition(pred: Predicate) -> Cond {
    match pred {
        Predicate::Eq => Cond::Equal,
        Predicate::Ne => Cond::NotEqual,
        Predicate::Slt => Cond::Less,
        Predicate::Sle => Cond::LessEqual,
        Predicate::Sgt => Cond::Greater,
        Predicate::Sge => Cond::GreaterEqual,
        Predicate::Ult => Cond::Below,
        Predicate::Ule => Cond::BelowEqual,
        Predicate::Ugt => Cond::Above,
        Predicate::Uge => Cond::AboveEqual,
        _ => unreachable!("`{}` compares floats", pred.name()),
    }
}
