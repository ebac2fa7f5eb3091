//! Chooses the short cut for an instruction that neither jumps nor calls.

use super::Decoder;
use crate::interp::code::{Inst, Opcode, indexing, orders};
use crate::interp::datum::Register;
use crate::ir::{BinaryOp, CastOp, Op, Overflow, Predicate, Type, UnaryOp, Value};

/// How many bits of a register a value of type `ty` leaves unused, if it fits one.
pub(super) fn unused_bits(ty: Type) -> Option<u8> {
    64u32.checked_sub(ty.bits()).map(|unused| unused as u8)
}

/// The orders of two operands for which `pred` holds. No short cut takes a NaN.
pub(super) fn holding_orders(pred: Predicate) -> u8 {
    use Predicate::*;
    use orders::*;
    match pred {
        Eq | FEq => EQUAL,
        Ne | FNe => NOT_EQUAL,
        Slt | Ult | FLt => LESS,
        Sle | Ule | FLe => NOT_GREATER,
        Sgt | Ugt | FGt => GREATER,
        Sge | Uge | FGe => NOT_LESS,
    }
}

/// The opcodes that compare by `pred`: for a value, for a jump, and for a jump by an immediate.
pub(super) fn comparisons(pred: Predicate, ty: Type) -> Option<(Opcode, Opcode, Option<Opcode>)> {
    use Opcode::*;
    Some(match ty {
        Type::F64 => (CompareDouble, JumpIfDouble, None),
        Type::Int(65..) if pred.is_unsigned() => return None,
        Type::Int(65..) => (CompareWide, JumpIfWide, Some(JumpIfImmediateWide)),
        Type::F80 => (CompareExtended, JumpIfExtended, None),
        Type::F32 => return None,
        _ if pred.is_unsigned() => (CompareUnsigned, JumpIfUnsigned, None),
        _ => (Compare, JumpIf, Some(JumpIfImmediate)),
    })
}

impl Decoder<'_> {
    pub(super) fn short_cut(&mut self, op: Op) -> Option<Inst> {
        use Opcode::*;
        let (ty, result) = (self.func.ty(self.source), self.home(self.source).register);
        let by_size = |ty: Type, opcodes: [Opcode; 6]| {
            [1, 2, 4, 8, 10, 16].iter().position(|&size| size == ty.bytes()).map(|at| opcodes[at])
        };
        match op {
            Op::Binary { op, overflow, lhs, rhs } => self.binary(op, overflow, lhs, rhs),
            Op::Cast { op, arg } => self.cast(op, arg),
            Op::Unary { op, arg } if ty == Type::F64 => match op {
                UnaryOp::FNeg => Some(self.on(FNeg, arg, arg)),
                UnaryOp::FAbs => Some(self.on(FAbs, arg, arg)),
                UnaryOp::Sqrt => Some(self.on(Sqrt, arg, arg)),
                _ => None,
            },
            Op::Cmp { pred, lhs, rhs } => {
                let (opcode, ..) = comparisons(pred, self.func.ty(lhs))?;
                Some(self.on(opcode, lhs, rhs).with_small(holding_orders(pred)))
            }
            Op::Select { cond, then, otherwise } => {
                let extra = self.operand(cond).try_into().ok()?;
                let select = Inst { extra, ..self.on(Select, then, otherwise) };
                Some(select.with_small(Register::count(ty) as u8))
            }
            Op::PtrAdd { base, index, scale } => self.indexed(Address, result, base, index, scale),
            Op::Load { addr, .. } => {
                let opcode = by_size(ty, [Load8, Load16, Load32, Load64, Load80, Load128])?;
                self.access(opcode, result, addr)
            }
            Op::Store { addr, value, .. } => {
                let stores = [Store8, Store16, Store32, Store64, Store80, Store128];
                let register = self.operand(value);
                self.access(by_size(self.func.ty(value), stores)?, register, addr)
            }
            Op::MemCopy { dest, src, size } => {
                let size = self.immediate(size)?.try_into().ok()?;
                Some(Inst::new(Copy, self.operand(dest), self.operand(src), size))
            }
            _ => None,
        }
    }

    /// The short cut for a call of a library function that programs call in their inner loops.
    pub(super) fn library_short_cut(&mut self, name: &str, args: &[Value]) -> Option<Inst> {
        let &[arg] = args else { return None };
        let opcode = match (name, self.func.ty(arg), self.func.ty(self.source)) {
            ("malloc", Type::I32 | Type::I64, Type::Ptr) => Opcode::Allocate,
            ("free", Type::Ptr, Type::Void) => Opcode::Free,
            ("sqrt", Type::F64, Type::F64) => Opcode::Sqrt,
            ("fabs", Type::F64, Type::F64) => Opcode::FAbs,
            _ => return None,
        };
        Some(self.on(opcode, arg, arg))
    }

    /// `opcode` on two registers.
    fn on(&mut self, opcode: Opcode, lhs: Value, rhs: Value) -> Inst {
        Inst::new(opcode, self.home(self.source).register, self.operand(lhs), self.operand(rhs))
    }

    fn binary(&mut self, op: BinaryOp, mode: Overflow, lhs: Value, rhs: Value) -> Option<Inst> {
        use Opcode::*;
        let ty = self.func.ty(lhs);
        let choose = |wrapping, checked, wide| match ty {
            Type::I128 => wide,
            _ if ty.bits() > 64 => None,
            _ => Some(if mode == Overflow::Wrap { wrapping } else { checked }),
        };
        let unused = unused_bits(ty).unwrap_or(0);
        let addend = match op {
            BinaryOp::Add => self.immediate(rhs),
            BinaryOp::Sub => self.immediate(rhs).and_then(i32::checked_neg),
            _ => None,
        };
        if let Some(addend) = addend {
            let opcode = choose(AddImmediate, AddImmediateChecked, Some(AddImmediateWide))?;
            return Some(Inst { c: addend as u32, small: unused, ..self.on(opcode, lhs, lhs) });
        }
        let opcode = match op {
            BinaryOp::Add => choose(Add, AddChecked, Some(AddWide))?,
            BinaryOp::Sub => choose(Sub, SubChecked, Some(SubWide))?,
            BinaryOp::Mul => choose(Mul, MulChecked, Some(MulWide))?,
            BinaryOp::SDiv => choose(SDiv, SDiv, Some(SDivWide))?,
            BinaryOp::SRem => choose(SRem, SRem, Some(SRemWide))?,
            BinaryOp::And => choose(And, And, Some(AndWide))?,
            BinaryOp::Or => choose(Or, Or, Some(OrWide))?,
            BinaryOp::Xor => choose(Xor, Xor, Some(XorWide))?,
            BinaryOp::FAdd => FAdd,
            BinaryOp::FSub => FSub,
            BinaryOp::FMul => FMul,
            BinaryOp::FDiv => FDiv,
            _ if ty.bits() > 64 => return None,
            BinaryOp::UDiv => UDiv,
            BinaryOp::URem => URem,
            BinaryOp::Shl => Shl,
            BinaryOp::LShr => LShr,
            BinaryOp::AShr => AShr,
            BinaryOp::RotL => RotL,
        };
        let precision = [Type::F32, Type::F64, Type::F80].iter().position(|&float| float == ty);
        Some(self.on(opcode, lhs, rhs).with_small(precision.map_or(unused, |it| it as u8)))
    }

    fn cast(&mut self, op: CastOp, arg: Value) -> Option<Inst> {
        let (from, to) = (self.func.ty(arg), self.func.ty(self.source));
        let is_wide = to.bits() > 64;
        let (opcode, narrower) = match (op, from, to) {
            (CastOp::SignedToFloat, Type::I128, Type::F80) => {
                return Some(self.on(Opcode::WideToExtended, arg, arg));
            }
            (CastOp::FloatToSigned, Type::F80, Type::I128) => {
                return Some(self.on(Opcode::ExtendedToWide, arg, arg));
            }
            (CastOp::Trunc, ..) => (Opcode::Trunc, to),
            (CastOp::ZExt, ..) => (if is_wide { Opcode::ZExtWide } else { Opcode::ZExt }, from),
            (CastOp::SExt, ..) => (Opcode::SExtWide, from),
            (CastOp::SignedToFloat, _, Type::F64) => (Opcode::SignedToDouble, from),
            (CastOp::FloatToSigned, Type::F64, _) => (Opcode::DoubleToSigned, to),
            (CastOp::FloatResize, Type::F32, Type::F64) => (Opcode::SingleToDouble, from),
            (CastOp::FloatResize, Type::F64, Type::F32) => (Opcode::DoubleToSingle, to),
            _ => return None,
        };
        Some(self.on(opcode, arg, arg).with_small(unused_bits(narrower)?))
    }

    /// A load into `register` or a store from it.
    fn access(&mut self, opcode: Opcode, register: u32, addr: Value) -> Option<Inst> {
        let home = self.home(addr);
        match self.func.op(home.root) {
            Op::PtrAdd { base, index, scale } if home.is_fused => {
                self.indexed(opcode, register, base, index, scale)
            }
            _ => Some(Inst::new(opcode, register, self.operand(addr), 0)),
        }
    }

    fn indexed(
        &mut self,
        opcode: Opcode,
        a: u32,
        base: Value,
        index: Value,
        scale: u32,
    ) -> Option<Inst> {
        let base = self.operand(base);
        let offset = self.immediate(index).map(|index| i64::from(index) * i64::from(scale));
        if let Some(offset) = offset.and_then(|offset| i32::try_from(offset).ok()) {
            return Some(Inst::new(opcode, a, base, offset as u32));
        }
        let extra = u16::try_from(scale).ok()?;
        let inst = Inst { extra, ..Inst::new(opcode, a, base, self.operand(index)) };
        Some(inst.with_small(if self.func.ty(index) == Type::I64 {
            indexing::NARROW
        } else {
            indexing::WIDE
        }))
    }
}
