//! The ways to ask for a value: in registers, extended, or as whatever operand is cheapest.

use cranelift_entity::EntityRef;
use regalloc2::RegClass;
use smallvec::smallvec;

use super::{Parts, Selector, is_wide};
use crate::codegen::x86::machine::{Inst, Opcode, Operand, Reg, Shift, Size};
use crate::ir::{Access, Block, Op, Type, Value};

/// More constants than this would take a loop's registers from its variables.
const INVARIANTS_PER_LOOP: usize = 5;

/// A register that is set before a loop, by an instruction that reads no register.
pub(super) struct Invariant {
    reg: Reg,
    op: Opcode,
    src: Operand,
}

impl Selector<'_> {
    /// The virtual registers that the definition of `value` will set.
    pub(super) fn names_of(&mut self, value: Value) -> Parts {
        let ty = self.ty(value);
        let low = *self.names[value.index()].get_or_insert_with(|| {
            let low = self.out.fresh(if ty.is_float() { RegClass::Float } else { RegClass::Int });
            if is_wide(ty) {
                self.out.fresh(RegClass::Int);
            }
            low
        });
        match low.stand_in_index() {
            Some(index) if is_wide(ty) => smallvec![low, Reg::stand_in(index + 1)],
            _ => smallvec![low],
        }
    }

    /// Says which registers hold `value`.
    pub(super) fn bind(&mut self, value: Value, parts: &[Reg]) {
        for (name, &actual) in self.names_of(value).into_iter().zip(parts) {
            self.out.bind(name, actual);
        }
    }

    /// `value`, or its low half, in a register.
    pub(super) fn reg(&mut self, value: Value) -> Reg {
        let ty = self.ty(value);
        match self.bits(value) {
            Some(bits) if ty.is_float() => self.float_constant(ty, bits),
            Some(bits) => self.integer(bits as i64),
            None if self.op(value).is_floating() => {
                let address = self.fixed_address(value);
                self.address_in_register(address)
            }
            None => {
                self.is_needed[value.index()] = true;
                self.names_of(value)[0]
            }
        }
    }

    /// The high half of a wide integer, in a register.
    pub(super) fn high(&mut self, value: Value) -> Reg {
        self.is_needed[value.index()] = true;
        match self.bits(value) {
            Some(bits) => self.integer((bits >> 64) as i64),
            None => self.names_of(value)[1],
        }
    }

    pub(super) fn parts(&mut self, value: Value) -> Parts {
        let low = self.reg(value);
        if is_wide(self.ty(value)) { smallvec![low, self.high(value)] } else { smallvec![low] }
    }

    /// The bits of a constant. An unassigned value may as well be zero.
    pub(super) fn bits(&self, value: Value) -> Option<u128> {
        match self.op(value) {
            Op::Const(bits) => Some(bits.get()),
            Op::Undef => Some(0),
            _ => None,
        }
    }

    /// A constant, or its low half, as a signed number.
    pub(super) fn number(&self, value: Value) -> Option<i64> {
        self.bits(value).map(|bits| self.ty(value).to_signed(bits) as i64)
    }

    /// A constant that fits in an instruction.
    pub(super) fn immediate(&self, value: Value) -> Option<i32> {
        self.number(value)?.try_into().ok()
    }

    /// `number` in a register.
    pub(super) fn integer(&mut self, number: i64) -> Reg {
        if let Ok(unsigned) = u32::try_from(number) {
            self.out.define(Opcode::Mov, Size::Long, i64::from(unsigned as i32))
        } else if i32::try_from(number).is_ok() {
            self.out.define(Opcode::Mov, Size::Quad, number)
        } else {
            self.invariant(Opcode::Mov, number.into())
        }
    }

    /// `number` as the source of a 64-bit instruction.
    pub(super) fn integer_operand(&mut self, number: i64) -> Operand {
        if i32::try_from(number).is_ok() { number.into() } else { self.integer(number).into() }
    }

    /// A number or a register that holds the integer `value`.
    pub(super) fn reg_or_immediate(&mut self, value: Value) -> Operand {
        match self.immediate(value) {
            Some(number) => Operand::Imm(number.into()),
            None => self.reg(value).into(),
        }
    }

    /// The integer `value` as the source of an instruction of this size.
    pub(super) fn operand(&mut self, value: Value, size: Size) -> Operand {
        match self.immediate(value) {
            Some(number) => Operand::Imm(number.into()),
            None => self.reg_or_memory(value, size),
        }
    }

    /// A register or address from which an instruction of this size can read `value`.
    pub(super) fn reg_or_memory(&mut self, value: Value, size: Size) -> Operand {
        match self.foldable_load(value) {
            Some(addr) if self.ty(value).bits() >= size.bits() => self.address(addr).into(),
            _ => self.reg(value).into(),
        }
    }

    /// The address of `value`, if it is a load that its only user can do instead.
    pub(super) fn foldable_load(&self, value: Value) -> Option<Value> {
        match self.sole_use(value) {
            Some(Op::Load { addr, access: Access::Plain }) => {
                (self.survey[value].epoch == self.epoch).then_some(addr)
            }
            _ => None,
        }
    }

    /// What `value` computes, if it has one use and is no cheaper where it stands.
    pub(super) fn sole_use(&self, value: Value) -> Option<Op> {
        (self.survey[value].uses == 1 && self.is_in_same_loop(value)).then(|| self.op(value))
    }

    pub(super) fn is_in_same_loop(&self, value: Value) -> bool {
        let innermost = |block| self.graph.loops.innermost(block);
        self.func.block_of(value).is_some_and(|block| innermost(block) == self.current_loop())
    }

    /// Whether the register of `value` is likely free after the present instruction.
    pub(super) fn dies_here(&self, value: Value) -> bool {
        !self.is_needed[value.index()] && self.is_in_same_loop(value)
    }

    /// The integer `value`, with its sign or zeros above it up to `size`.
    pub(super) fn extended(&mut self, value: Value, is_signed: bool, size: Size) -> Reg {
        let bits = self.ty(value).bits();
        if let (Some(signed), Some(unsigned)) = (self.number(value), self.bits(value)) {
            return self.integer(if is_signed { signed } else { unsigned as i64 });
        }
        let from = Size::holding(bits);
        match self.foldable_load(value) {
            Some(addr) if is_signed && from < size => {
                let address = self.address(addr);
                self.out.define(Opcode::Movsx(from), size, address)
            }
            _ => {
                let reg = self.reg(value);
                self.extend(reg, bits, is_signed, size)
            }
        }
    }

    /// The low `bits` of `reg`, with their sign or zeros above them up to `size`.
    pub(super) fn extend(&mut self, reg: Reg, bits: u32, is_signed: bool, size: Size) -> Reg {
        let from = Size::holding(bits);
        if bits >= size.bits() {
            reg
        } else if !is_signed && bits <= 32 {
            self.out.zero_extend(reg, bits)
        } else if from.bits() == bits {
            self.out.define(Opcode::Movsx(from), size, reg)
        } else {
            let raised = self.shift_by(Shift::Shl, size, reg, size.bits() - bits);
            let back = if is_signed { Shift::Sar } else { Shift::Shr };
            self.shift_by(back, size, raised, size.bits() - bits)
        }
    }

    fn float_constant(&mut self, ty: Type, bits: u128) -> Reg {
        if bits == 0 {
            let (result, dst) = self.out.write(RegClass::Float);
            self.out.single(Inst::new(Opcode::Xorps, Size::Quad, dst, dst));
            return result;
        }
        let constant = self.out.pooled(bits, ty.bytes() as u8);
        self.out.define(Opcode::MovFloat, Size::holding(ty.bits()), constant)
    }

    /// The 64-bit result of `op` on the constant `src`. An innermost loop computes it once.
    pub(super) fn invariant(&mut self, op: Opcode, src: Operand) -> Reg {
        if let Some(entry) = self.loop_entry() {
            let known = self.invariants.entry(entry).or_default();
            if let Some(same) = known.iter().find(|it| (it.op, it.src) == (op, src)) {
                return same.reg;
            }
            if known.len() < INVARIANTS_PER_LOOP {
                let reg = self.out.fresh(RegClass::Int);
                known.push(Invariant { reg, op, src });
                return reg;
            }
        }
        self.out.define(op, Size::Quad, src)
    }

    /// The one block that enters the present loop, if constants are worth keeping through it.
    fn loop_entry(&self) -> Option<Block> {
        let (id, loops) = (self.current_loop()?, &self.graph.loops);
        let is_tight = loops.is_innermost(id) && !self.survey.loop_has_call[id.index()];
        let has_few_edges = self.graph.cfg.preds(loops.header(id)).len() <= 16;
        if !(self.target.options.optimize && is_tight && has_few_edges && loops.is_reducible(id)) {
            return None;
        }
        let mut entries = loops.entries(id, &self.graph.cfg);
        entries.next().filter(|_| entries.next().is_none()).map(|edge| edge.from)
    }

    pub(super) fn set_up_invariants(&mut self, block: Block) {
        for Invariant { reg, op, src } in self.invariants.remove(&block).unwrap_or_default() {
            let actual = self.out.define(op, Size::Quad, src);
            self.out.bind(reg, actual);
        }
    }
}
