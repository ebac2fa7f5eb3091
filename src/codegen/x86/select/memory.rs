//! Loads, stores, atomics, short block operations and dynamic allocation.

use regalloc2::RegClass;

use super::integer::alu_of;
use super::{Selector, is_wide, working_size};
use crate::codegen::x86::machine::{Alu, Area, Inst, Mem, Opcode, Operand, Reg, Shift, Size};
use crate::codegen::x86::steps::SSE_SCRATCH;
use crate::ir::{Access, Op, RmwOp, Type, Value};

/// The longest block that is copied or filled without calling the C library.
pub(crate) const INLINE_BYTES: u64 = 128;

/// The widest moves, of at most `widest` bytes, that cover `size` bytes: their width, and their
/// offsets. The last may overlap the one before it.
fn cover(size: u64, widest: u32) -> (u32, impl Iterator<Item = i32>) {
    let (size, width) = (size as i32, (1 << size.max(1).ilog2()).min(widest));
    (width, (0..size).step_by(width as usize).map(move |offset| offset.min(size - width as i32)))
}

fn integer_of(bytes: u32) -> Type {
    Type::Int(bytes as u8 * 8)
}

impl Selector<'_> {
    /// Loads a value that lives in one register. A narrow integer is extended with zeros.
    pub(super) fn load(&mut self, ty: Type, from: Mem) -> Reg {
        let op = match Size::holding(ty.bits()) {
            _ if ty.is_float() => Opcode::MovFloat,
            narrow @ (Size::Byte | Size::Word) => Opcode::Movzx(narrow),
            _ => Opcode::Mov,
        };
        self.out.define(op, working_size(ty), from)
    }

    pub(super) fn load_pair(&mut self, from: Mem) -> [Reg; 2] {
        [0, 8].map(|offset| self.load(Type::I64, from.plus(offset)))
    }

    pub(super) fn store(&mut self, addr: Value, value: Value, access: Access) {
        let ty = self.ty(value);
        let is_small_integer = !ty.is_float() && !is_wide(ty);
        if access == Access::Atomic && is_small_integer {
            self.atomic_update(RmwOp::Swap, addr, value);
        } else if !(access == Access::Plain
            && is_small_integer
            && self.update_in_memory(addr, value))
        {
            let to = self.address(addr);
            self.store_value(to, value);
            if access == Access::Atomic {
                self.out.single(Inst::bare(Opcode::Mfence));
            }
        }
    }

    /// Uses one instruction for a load, an operation on its result, and the store back.
    fn update_in_memory(&mut self, addr: Value, value: Value) -> bool {
        let Some(Op::Binary { op, lhs, rhs, .. }) = self.sole_use(value) else { return false };
        let is_old = |operand| self.foldable_load(operand) == Some(addr);
        let (alu, other) = match alu_of(op) {
            Some(alu) if is_old(lhs) => (alu, rhs),
            Some(alu) if is_old(rhs) && op.is_commutative() => (alu, lhs),
            _ => return false,
        };
        let (place, other) = (self.address(addr), self.reg_or_immediate(other));
        self.out.perform(Opcode::Alu(alu), Size::holding(self.ty(value).bits()), place, other);
        true
    }

    /// Stores a value of any type, in the smallest size that holds it.
    pub(super) fn store_value(&mut self, to: Mem, value: Value) {
        let ty = self.ty(value);
        if ty == Type::F80 {
            self.push_extended(value);
            self.pop_to(Size::Ten, to);
        } else if is_wide(ty) {
            for (offset, half) in [0, 8].into_iter().zip(self.pair_operands(value, false)) {
                self.out.perform(Opcode::Mov, Size::Quad, to.plus(offset), half);
            }
        } else {
            let from = self.reg_or_immediate(value);
            let is_sse = ty.is_float() && matches!(from, Operand::Reg(_));
            let op = if is_sse { Opcode::MovFloat } else { Opcode::Mov };
            self.out.perform(op, Size::holding(ty.bits()), to, from);
        }
    }

    /// Loads one to eight bytes, and none beyond them, for the register `like`.
    pub(super) fn load_bytes(&mut self, from: Mem, size: u64, like: Reg) -> Reg {
        if like.is_xmm() && matches!(size, 4 | 8) {
            return self.load(if size == 4 { Type::F32 } else { Type::F64 }, from);
        }
        let (width, offsets) = cover(size, 8);
        let first = self.load(integer_of(width), from);
        let bits = offsets.skip(1).fold(first, |so_far, offset| {
            let piece = self.load(integer_of(width), from.plus(offset));
            let piece = self.shift_by(Shift::Shl, Size::Quad, piece, offset as u32 * 8);
            self.out.alu(Alu::Or, Size::Quad, so_far, piece)
        });
        if like.is_xmm() { self.move_bits(bits, Type::F64) } else { bits }
    }

    /// Stores the low one to eight bytes of `reg`, which came from the register `like`.
    pub(super) fn store_bytes(&mut self, to: Mem, size: u64, reg: Reg, like: Reg) {
        if like.is_xmm() && matches!(size, 4 | 8) {
            return self.out.perform(Opcode::MovFloat, Size::holding(size as u32 * 8), to, reg);
        }
        let reg = if like.is_xmm() { self.move_bits(reg, Type::I64) } else { reg };
        let (width, offsets) = cover(size, 8);
        for offset in offsets {
            let piece = self.shift_by(Shift::Shr, Size::Quad, reg, offset as u32 * 8);
            self.out.perform(Opcode::Mov, Size::holding(width * 8), to.plus(offset), piece);
        }
    }

    fn block_size(&self, size: Value) -> u64 {
        self.bits(size).expect("a legal block has a constant size") as u64
    }

    pub(super) fn copy_memory(&mut self, dest: Value, src: Value, size: Value) {
        let (to, from) = (self.address(dest), self.address(src));
        self.copy_bytes(to, from, self.block_size(size));
    }

    /// Copies at most [`INLINE_BYTES`]. No two moves overlap, since the processor cannot forward
    /// overlapping stores to a later load.
    pub(super) fn copy_bytes(&mut self, to: Mem, from: Mem, size: u64) {
        let mut done = 0;
        while done < size {
            let width = (1 << (size - done).ilog2()).min(16);
            let (to, from) = (to.plus(done as i32), from.plus(done as i32));
            if width == 16 {
                self.out.perform(Opcode::Movups, Size::Quad, SSE_SCRATCH, from);
                self.out.perform(Opcode::Movups, Size::Quad, to, SSE_SCRATCH);
            } else {
                let piece = self.load(integer_of(width), from);
                self.out.perform(Opcode::Mov, Size::holding(width * 8), to, piece);
            }
            done += u64::from(width);
        }
    }

    pub(super) fn fill_memory(&mut self, dest: Value, byte: Value, size: Value) {
        const ONES: i64 = 0x0101_0101_0101_0101;
        let (to, (width, offsets)) = (self.address(dest), cover(self.block_size(size), 16));
        let size = Size::holding(width * 8);
        let pattern = self.bits(byte).map(|byte| ONES.wrapping_mul(byte as i64));
        let source: Operand = match pattern {
            Some(0) if width == 16 => {
                self.out.perform(Opcode::Xorps, size, SSE_SCRATCH, SSE_SCRATCH);
                SSE_SCRATCH.into()
            }
            Some(pattern) if width < 16 => {
                self.integer_operand(pattern << (64 - size.bits()) >> (64 - size.bits()))
            }
            _ => {
                let byte = self.extended(byte, false, Size::Quad);
                let pattern = self.multiply_by(Size::Quad, byte, ONES);
                if width == 16 { self.spread(pattern).into() } else { pattern.into() }
            }
        };
        let op = if width == 16 { Opcode::Movups } else { Opcode::Mov };
        offsets.for_each(|offset| self.out.perform(op, size, to.plus(offset), source));
    }

    /// Puts `reg` in both halves of the scratch register.
    fn spread(&mut self, reg: Reg) -> Reg {
        let reg = self.out.read(reg);
        self.out.push(Inst::new(Opcode::MovBits, Size::Quad, SSE_SCRATCH, reg));
        self.out.single(Inst::new(Opcode::Movlhps, Size::Quad, SSE_SCRATCH, SSE_SCRATCH));
        SSE_SCRATCH
    }

    pub(super) fn atomic_update(&mut self, op: RmwOp, addr: Value, value: Value) -> Reg {
        let (place, reg) = (self.address(addr), self.reg(value));
        let ((old, src), place) = (self.out.overwrite(reg), self.out.read_operand(place));
        let op = if op == RmwOp::Swap { Opcode::Xchg } else { Opcode::LockXadd };
        self.out.single(Inst::new(op, Size::holding(self.ty(value).bits()), place, src));
        old
    }

    pub(super) fn compare_swap(&mut self, addr: Value, expected: Value, new: Value) -> Reg {
        let size = Size::holding(self.ty(new).bits());
        let (place, expected, new) = (self.address(addr), self.reg(expected), self.reg(new));
        self.out.read_in(expected, Reg::RAX);
        let (place, new) = (self.out.read_operand(place), self.out.read(new));
        let old = self.out.write_in(Reg::RAX);
        self.out.single(Inst::new(Opcode::LockCmpxchg, size, place, new));
        old
    }

    pub(super) fn allocate(&mut self, size: Value) -> Reg {
        let (size, alignment) = (self.reg(size), self.survey.stack_alignment as i32);
        let padded = self.out.define(Opcode::Lea, Size::Quad, Mem::at(size).plus(alignment - 1));
        let rounded = self.out.alu(Alu::And, Size::Quad, padded, i64::from(-alignment));
        match self.target.options.stack_probes {
            true => self.grow_stack_by_pages(rounded),
            false => self.out.perform(Opcode::Alu(Alu::Sub), Size::Quad, Reg::RSP, rounded),
        }
        let (address, dst) = self.out.write(RegClass::Int);
        self.out.single(Inst::new(Opcode::Lea, Size::Quad, dst, Mem::frame(Area::Dynamic)));
        address
    }
}
