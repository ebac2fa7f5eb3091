//! Run-time values, and how unassigned bits spread through operations.
//!
//! Each value carries a mask of its unassigned bits, as in Valgrind's Memcheck (Seward and
//! Nethercote, 2005). So padding may be copied, packed and unpacked beside assigned fields.

use crate::ir::eval;
use crate::ir::{BinaryOp, CastOp, Overflow, Predicate, Type, UnaryOp};

/// 64 bits of a value. A narrower one is extended with its top bit, whatever its type, and so
/// is its mask. A wider one takes two registers, the low half first.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Register {
    pub bits: i64,
    pub unassigned: i64,
}

impl Register {
    #[inline(always)]
    pub const fn of(bits: i64) -> Register {
        Register { bits, unassigned: 0 }
    }

    /// How many registers a value of type `ty` takes.
    pub const fn count(ty: Type) -> u32 {
        ty.bits().div_ceil(64)
    }
}

/// A value of any type. Both masks have zeros above its width.
#[derive(Clone, Copy, Debug)]
pub(super) struct Datum {
    pub ty: Type,
    pub bits: u128,
    pub unassigned: u128,
}

impl Datum {
    pub fn new(ty: Type, bits: u128) -> Datum {
        Datum { ty, bits: bits & ty.mask(), unassigned: 0 }
    }

    pub fn pointer(address: u64) -> Datum {
        Datum::new(Type::Ptr, address.into())
    }

    pub fn unassigned(ty: Type) -> Datum {
        Datum { ty, bits: 0, unassigned: ty.mask() }
    }

    /// The bits, if all are assigned.
    pub fn assigned(self) -> Option<u128> {
        (self.unassigned == 0).then_some(self.bits)
    }

    /// The value of type `ty` at the start of `registers`.
    #[inline]
    pub fn read(ty: Type, registers: &[Register]) -> Datum {
        let high = if ty.bits() > 64 { registers[1] } else { Register::default() };
        let join = |low: i64, high: i64| ((high as u128) << 64 | low as u64 as u128) & ty.mask();
        let low = registers[0];
        Datum {
            ty,
            bits: join(low.bits, high.bits),
            unassigned: join(low.unassigned, high.unassigned),
        }
    }

    /// Both halves, as registers hold them.
    #[inline]
    pub fn halves(self) -> [Register; 2] {
        let (bits, unassigned) = (self.ty.to_signed(self.bits), self.ty.to_signed(self.unassigned));
        [0, 64]
            .map(|at| Register { bits: (bits >> at) as i64, unassigned: (unassigned >> at) as i64 })
    }

    /// Puts the value at the start of `registers`.
    #[inline]
    pub fn write(self, registers: &mut [Register]) {
        let count = Register::count(self.ty) as usize;
        registers.iter_mut().zip(self.halves()).take(count).for_each(|(to, half)| *to = half);
    }

    /// What a callee that expects `ty` gets from a caller that disagrees. Integers and pointers
    /// travel alike, but a float of another type is somewhere else.
    pub fn received_as(self, ty: Type) -> Datum {
        match self.ty {
            own if own == ty => self,
            own if own.is_float() || ty.is_float() || own == Type::Void => Datum::unassigned(ty),
            own => Datum {
                ty,
                bits: ty.wrap(own.to_signed(self.bits)),
                unassigned: ty.wrap(own.to_signed(self.unassigned)),
            },
        }
    }

    /// `bits`, unless something that they were computed from is unassigned.
    fn spoiled_by(ty: Type, bits: u128, unassigned: u128) -> Datum {
        if unassigned == 0 { Datum::new(ty, bits) } else { Datum::unassigned(ty) }
    }

    pub fn unary(self, op: UnaryOp) -> Datum {
        let Datum { ty, bits, unassigned } = self;
        let bits = eval::unary(op, ty, bits);
        match op {
            UnaryOp::Freeze => Datum::new(ty, bits & !unassigned),
            UnaryOp::Bswap => Datum { ty, bits, unassigned: eval::unary(op, ty, unassigned) },
            _ => Datum::spoiled_by(ty, bits, unassigned),
        }
    }

    /// Nothing overflows if an operand is unassigned. The caller has checked the divisor.
    pub fn binary(self, op: BinaryOp, mode: Overflow, rhs: Datum) -> Result<Datum, eval::Fault> {
        use BinaryOp::*;
        let (ty, either) = (self.ty, self.unassigned | rhs.unassigned);
        let apply = |mode, lhs| eval::binary(op, mode, ty, lhs, rhs.bits);
        let unassigned = match op {
            _ if either == 0 => return Ok(Datum::new(ty, apply(mode, self.bits)?)),
            And => either & (self.bits | self.unassigned) & (rhs.bits | rhs.unassigned),
            Or => either & (!self.bits | self.unassigned) & (!rhs.bits | rhs.unassigned),
            Xor => either,
            // A carry only moves upward.
            Add | Sub | Mul => (either | either.wrapping_neg()) & ty.mask(),
            Shl | LShr | AShr | RotL if rhs.unassigned == 0 => apply(mode, self.unassigned)?,
            SDiv | UDiv | SRem | URem | FDiv if rhs.unassigned == 0 => {
                return apply(mode, 0).map(|_| Datum::unassigned(ty));
            }
            _ => return Ok(Datum::unassigned(ty)),
        };
        Ok(Datum { ty, bits: apply(Overflow::Wrap, self.bits)?, unassigned })
    }

    pub fn compare(self, pred: Predicate, rhs: Datum) -> Datum {
        let either = self.unassigned | rhs.unassigned;
        let is_settled =
            matches!(pred, Predicate::Eq | Predicate::Ne) && (self.bits ^ rhs.bits) & !either != 0;
        let holds = eval::compare(pred, self.ty, self.bits, rhs.bits);
        Datum::spoiled_by(Type::I1, holds.into(), if is_settled { 0 } else { either })
    }

    pub fn cast(self, op: CastOp, ty: Type) -> Result<Datum, eval::Fault> {
        use CastOp::*;
        let convert = |bits| eval::cast(op, self.ty, ty, bits);
        let unassigned = match op {
            _ if self.unassigned == 0 => 0,
            Trunc | ZExt | SExt | PtrToInt | IntToPtr | Bitcast => convert(self.unassigned)?,
            _ => return Ok(Datum::unassigned(ty)),
        };
        Ok(Datum { ty, bits: convert(self.bits)?, unassigned })
    }

    /// `self + index * scale`.
    pub fn offset(self, index: Datum, scale: u32) -> Datum {
        let distance = (index.bits as u64).wrapping_mul(scale.into());
        let mut address = (self.bits as u64).wrapping_add(distance);
        // No object is that large, and the index must not wrap around to one that is in bounds.
        if index.ty == Type::I128 && i32::try_from(index.bits as i128).is_err() {
            address = self.bits as u64 | 1 << 63;
        }
        Datum::spoiled_by(Type::Ptr, address.into(), self.unassigned | index.unassigned)
    }
}
