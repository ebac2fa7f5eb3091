//! The rewrites of addresses, toward `base + index * scale + offset` with the offset outermost.
//!
//! The base never changes to another object's, so an access keeps the bounds that it had.

use minicopt_core::ir::{
    BinaryOp, CastOp, Declarations, GlobalFlags, Linkage, Op, Overflow, Predicate, Type, Value,
};

use super::{Combiner, Found, Rewrite};

impl Combiner<'_> {
    pub(super) fn simplify_address(&mut self, op: Op, decls: &Declarations) -> Found {
        match op {
            Op::PtrAdd { base, index, scale } => self.simplify_ptradd(base, index, scale),
            Op::Cmp { pred: pred @ (Predicate::Eq | Predicate::Ne), lhs, rhs }
                if self.func.ty(lhs) == Type::Ptr =>
            {
                let holds = self.are_equal(lhs, rhs, decls)? == (pred == Predicate::Eq);
                let outcome = self.func.constant(Type::I1, holds.into());
                Some((Rewrite::Value(outcome), "both addresses are fixed"))
            }
            Op::Binary { op: BinaryOp::Sub, lhs, rhs, .. } => self.simplify_distance(lhs, rhs),
            _ => None,
        }
    }

    fn simplify_ptradd(&mut self, base: Value, index: Value, scale: u32) -> Found {
        if let Some(offset) = self.offset(index, scale) {
            let (root, inner) = self.split_offset(base);
            return match inner.checked_add(offset)? {
                0 => Some((Rewrite::Value(root), "the offset is zero")),
                _ if root == base && scale == 1 && self.func.ty(index) == Type::I64 => None,
                total => Some((self.displaced(root, total), "constant offsets add up")),
            };
        }
        if self.func.ty(index) != Type::I64 {
            return None;
        }
        if let Some((index, factor)) = self.split_factor(index)
            && let Some(scale) = scale.checked_mul(factor)
        {
            return Some((
                Rewrite::Op(Op::PtrAdd { base, index, scale }),
                "the factor fits in the scale",
            ));
        }
        let (base, index, offset) = match self.split_offset(base) {
            (root, offset) if root != base => (root, index, offset),
            _ => {
                let (index, offset) = self.split_term(index, scale)?;
                (base, index, offset)
            }
        };
        let element = self.build(Op::PtrAdd { base, index, scale }, Type::Ptr);
        Some((self.displaced(element, offset), "a constant offset belongs last"))
    }

    fn displaced(&mut self, base: Value, offset: i64) -> Rewrite {
        let index = self.func.int(Type::I64, offset.into());
        Rewrite::Op(Op::PtrAdd { base, index, scale: 1 })
    }

    /// The bytes that a constant `index` stands for, if they are few enough for a displacement.
    fn offset(&self, index: Value, scale: u32) -> Option<i64> {
        let bytes = self.func.as_signed(index)?.checked_mul(scale.into())?;
        i32::try_from(bytes).ok().map(i64::from)
    }

    /// `address` as a pointer and a constant offset, which may be zero.
    fn split_offset(&self, address: Value) -> (Value, i64) {
        match self.func.op(address) {
            Op::PtrAdd { base, index, scale } => {
                self.offset(index, scale).map_or((address, 0), |offset| (base, offset))
            }
            _ => (address, 0),
        }
    }

    /// `index` as a value times a constant.
    fn split_factor(&self, index: Value) -> Option<(Value, u32)> {
        let Op::Binary { op, overflow, lhs, rhs } = self.func.op(index) else { return None };
        let constant = u32::try_from(self.func.as_const(rhs)?).ok().filter(|&factor| factor > 0)?;
        let factor = match (op, overflow) {
            // Alias analysis takes an offset to be a multiple of its scale. A wrapping product by
            // a power of two has become a shift, and any other is no multiple of its factor.
            (BinaryOp::Mul, Overflow::Fault) => constant,
            (BinaryOp::Shl, _) => 1u32.checked_shl(constant)?,
            _ => return None,
        };
        (self.uses.of(index) == 1).then_some((lhs, factor))
    }

    /// `index` as a value plus a constant, which is given in bytes. A sum that an edge passes
    /// stays: it is often a loop's next counter, whose old value should die there.
    fn split_term(&mut self, index: Value, scale: u32) -> Option<(Value, i64)> {
        let (sum, is_extended) = match self.func.op(index) {
            Op::Cast { op: CastOp::SExt, arg } => (arg, true),
            _ => (index, false),
        };
        let Op::Binary { op: BinaryOp::Add, overflow, lhs, rhs } = self.func.op(sum) else {
            return None;
        };
        let is_local = || self.func.block_of(sum) == Some(self.block) && !self.uses.is_passed(sum);
        let offset = self.offset(rhs, scale).filter(|_| self.uses.of(sum) == 1 || is_local())?;
        match overflow {
            Overflow::Fault if is_extended => {
                Some((self.build(Op::Cast { op: CastOp::SExt, arg: lhs }, Type::I64), offset))
            }
            Overflow::Fault | Overflow::Wrap if !is_extended => Some((lhs, offset)),
            _ => None,
        }
    }

    /// Whether two pointers are equal, if that follows from how they were made.
    fn are_equal(&self, a: Value, b: Value, decls: &Declarations) -> Option<bool> {
        let ((a, a_offset), (b, b_offset)) = (self.split_offset(a), self.split_offset(b));
        if a == b {
            return Some(a_offset == b_offset);
        }
        // The end of one object may be the start of the next.
        let is_inside = |root, offset: i64| {
            let size = match self.func.op(root) {
                Op::SlotAddr(slot) => self.func.slot(slot).size,
                Op::GlobalAddr(id) if decls.globals[id].linkage != Linkage::Weak => {
                    decls.globals[id].size
                }
                Op::FuncAddr(id) => u64::from(decls.funcs[id].linkage != Linkage::Weak),
                _ => 0,
            };
            u64::try_from(offset).is_ok_and(|offset| offset < size)
        };
        // Symbols that are defined elsewhere may be aliases, and equal strings may be merged.
        let is_unique = |root| match self.func.op(root) {
            Op::GlobalAddr(id) => {
                let global = &decls.globals[id];
                global.init.is_some() && !global.flags.contains(GlobalFlags::STRING)
            }
            Op::FuncAddr(id) => decls.funcs[id].is_defined,
            _ => true,
        };
        let is_null = self.func.as_const(b) == Some(0) && b_offset == 0;
        let are_apart = is_inside(b, b_offset) && is_unique(a) && is_unique(b);
        (is_inside(a, a_offset) && (is_null || are_apart)).then_some(false)
    }

    /// Simplifies `(base + index * scale) - base`.
    fn simplify_distance(&mut self, lhs: Value, rhs: Value) -> Found {
        let pointer = |value| match self.func.op(value) {
            Op::Cast { op: CastOp::PtrToInt, arg } => Some(arg),
            _ => None,
        };
        let (end, start) = (pointer(lhs)?, pointer(rhs)?);
        let Op::PtrAdd { base, index, scale } = self.func.op(end) else { return None };
        if base != start || self.func.ty(index) != Type::I64 {
            return None;
        }
        let scale = self.func.int(Type::I64, scale.into());
        Some((Rewrite::Op(Op::wrapping(BinaryOp::Mul, index, scale)), "the base cancels out"))
    }
}
