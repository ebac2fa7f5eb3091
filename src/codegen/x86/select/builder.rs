//! Collects the steps of one function.
//!
//! The selector works from the last instruction to the first, so a virtual register is often
//! named before it is known which step computes it. [`Builder::bind`] joins the two.
//!
//! Moves leave the flags alone, so flags may pass from one step to a later one in the same block.

use std::ops::Range;

use regalloc2::{Block, Operand as Use, OperandKind, RegClass, VReg};
use rustc_hash::FxHashMap;

use crate::codegen::x86::graph::{Frequency, Node};
use crate::codegen::x86::machine::{
    Alu, Base, Datum, Inst, Label, Mem, Opcode, Operand, Reg, Size,
};
use crate::codegen::x86::steps::{Kind, Step, StepBlock, Steps, preg};
use crate::ir::Value;

#[derive(Clone, Copy)]
struct Virtual {
    class: RegClass,
    /// All bits above this many are known to be zero.
    width: u8,
    /// The register that this is another name for.
    alias: Option<u32>,
    /// Its number for the allocator, which wants no gaps.
    number: Option<u32>,
}

pub(super) struct Builder {
    out: Steps,
    virtuals: Vec<Virtual>,
    constants: FxHashMap<(u128, u8), u32>,
    /// Where the operands and instructions of the open step start.
    open: (u32, u32),
    /// How many steps are in their final, reversed order.
    settled: usize,
}

/// Whole steps.
impl Builder {
    /// A step that sets a new register.
    pub fn define(&mut self, op: Opcode, size: Size, src: impl Into<Operand>) -> Reg {
        let class = match op {
            Opcode::MovFloat | Opcode::ResizeFloat => RegClass::Float,
            _ => RegClass::Int,
        };
        let src = self.read_any(src);
        let (result, dst) = self.write(class);
        self.note_width(result, op, size, src);
        self.single(Inst::new(op, size, dst, src));
        result
    }

    /// A step that sets a new register to `lhs op rhs`.
    pub fn modify(&mut self, op: Opcode, size: Size, lhs: Reg, rhs: impl Into<Operand>) -> Reg {
        let (result, dst) = self.overwrite(lhs);
        let src = match (op, rhs.into()) {
            (Opcode::Shld(_) | Opcode::Shrd(_) | Opcode::Movlhps, rhs) => self.read_operand(rhs),
            (_, rhs) => self.read_any(rhs),
        };
        self.note_width(result, op, size, src);
        self.single(Inst::new(op, size, dst, src));
        result
    }

    pub fn alu(&mut self, op: Alu, size: Size, lhs: Reg, rhs: impl Into<Operand>) -> Reg {
        self.modify(Opcode::Alu(op), size, lhs, rhs)
    }

    /// A step that sets only memory or the flags.
    pub fn perform(
        &mut self,
        op: Opcode,
        size: Size,
        dst: impl Into<Operand>,
        src: impl Into<Operand>,
    ) {
        let (dst, src) = match (dst.into(), src.into()) {
            (dst @ Operand::Reg(_), src @ Operand::Imm(_)) => (self.read_any(dst), src),
            (dst @ Operand::Reg(_), src) => (self.read_operand(dst), self.read_any(src)),
            (dst, src) => (self.read_operand(dst), self.read_operand(src)),
        };
        self.single(Inst::new(op, size, dst, src));
    }

    /// A step that keeps the low `bits` of `reg`, at most 32. It is dropped if it changes nothing.
    pub fn zero_extend(&mut self, reg: Reg, bits: u32) -> Reg {
        let from = Size::holding(bits);
        let (result, inst) = if from.bits() == bits {
            let (src, (result, dst)) = (self.read_any(reg), self.write(RegClass::Int));
            let op = if from == Size::Long { Opcode::Mov } else { Opcode::Movzx(from) };
            (result, Inst::new(op, Size::Long, dst, src))
        } else {
            let (result, dst) = self.overwrite(reg);
            (result, Inst::new(Opcode::Alu(Alu::And), Size::Long, dst, (1 << bits) - 1))
        };
        self.set_width(result, bits);
        self.push(inst);
        self.end(Kind::ZeroExtension(bits as u8));
        result
    }

    /// Ends the open step with `inst`.
    pub fn single(&mut self, inst: Inst) {
        self.push(inst);
        self.end(Kind::Plain);
    }

    fn note_width(&mut self, result: Reg, op: Opcode, size: Size, src: Operand) {
        let bits = match (op, src) {
            (Opcode::Movzx(from), _) => from.bits(),
            (Opcode::Mov | Opcode::Alu(Alu::And), Operand::Imm(mask @ 0..))
                if size >= Size::Long =>
            {
                64 - mask.leading_zeros()
            }
            // These leave their destination alone if the source is zero.
            (Opcode::Bsf | Opcode::Bsr, _) => 64,
            _ if size == Size::Long => 32,
            _ => 64,
        };
        self.set_width(result, bits);
    }
}

/// The parts of a step. Each method that adds an operand gives the stand-in for it.
impl Builder {
    /// `reg` is read, from any register.
    pub fn read(&mut self, reg: Reg) -> Reg {
        if reg.stand_in_index().is_none() { reg } else { self.add(Use::reg_use(self.vreg(reg))) }
    }

    pub fn read_operand(&mut self, operand: impl Into<Operand>) -> Operand {
        match operand.into() {
            Operand::Reg(reg) => self.read(reg).into(),
            Operand::Mem(mem) => mem.map_regs(|reg| self.read(reg)).into(),
            other => other,
        }
    }

    /// Like [`read_operand`](Builder::read_operand), but a spilled register may stay in memory.
    pub fn read_any(&mut self, operand: impl Into<Operand>) -> Operand {
        match operand.into() {
            Operand::Reg(reg) if reg.stand_in_index().is_some() => {
                self.add(Use::any_use(self.vreg(reg))).into()
            }
            other => self.read_operand(other),
        }
    }

    /// `reg` is read from the register `fixed`.
    pub fn read_in(&mut self, reg: Reg, fixed: Reg) {
        self.add(Use::reg_fixed_use(self.vreg(reg), preg(fixed)));
    }

    /// A new register is set after all are read. Gives it and its stand-in.
    pub fn write(&mut self, class: RegClass) -> (Reg, Reg) {
        let result = self.fresh(class);
        (result, self.add(Use::reg_def(self.vreg(result))))
    }

    /// A new register is set in the place of `reg`, which is read. Gives it and its stand-in.
    pub fn overwrite(&mut self, reg: Reg) -> (Reg, Reg) {
        let old = self.vreg(reg);
        let (result, index) = (self.fresh(old.class()), self.operand_count());
        self.add(Use::reg_use(old));
        (result, self.add(Use::reg_reuse_def(self.vreg(result), index)))
    }

    /// A new register is set in the register `fixed`. Gives the new one.
    pub fn write_in(&mut self, fixed: Reg) -> Reg {
        let result = self.fresh(preg(fixed).class());
        self.add(Use::reg_fixed_def(self.vreg(result), preg(fixed)));
        result
    }

    /// A general register that the step may change at any time.
    pub fn scratch(&mut self) -> Reg {
        let scratch = self.fresh(RegClass::Int);
        self.add(Use::reg_temp(self.vreg(scratch)))
    }

    pub fn push(&mut self, inst: Inst) {
        self.out.insts.push(inst);
    }

    pub fn end(&mut self, kind: Kind) {
        let end = (self.out.operands.len() as u32, self.out.insts.len() as u32);
        let start = std::mem::replace(&mut self.open, end);
        self.out.steps.push(Step { kind, operands: start.0..end.0, insts: start.1..end.1 });
    }

    fn operand_count(&self) -> usize {
        self.out.operands.len() - self.open.0 as usize
    }

    fn add(&mut self, operand: Use) -> Reg {
        self.out.operands.push(operand);
        Reg::stand_in(self.operand_count() - 1)
    }
}

/// Registers, data and blocks.
impl Builder {
    pub fn new(nodes: &[Node], size_hint: usize) -> Builder {
        let block = |node: &Node| StepBlock {
            is_cold: node.frequency >= Frequency::Rare,
            ..StepBlock::default()
        };
        let out = Steps {
            blocks: nodes.iter().map(block).collect(),
            steps: Vec::with_capacity(size_hint + nodes.len()),
            insts: Vec::with_capacity(size_hint + 2 * nodes.len()),
            operands: Vec::with_capacity(2 * size_hint),
            label_count: nodes.len() as u32,
            ..Steps::default()
        };
        let virtuals = Vec::with_capacity(2 * size_hint);
        Builder { out, virtuals, constants: FxHashMap::default(), open: (0, 0), settled: 0 }
    }

    pub fn fresh(&mut self, class: RegClass) -> Reg {
        self.virtuals.push(Virtual { class, width: 64, alias: None, number: None });
        Reg::stand_in(self.virtuals.len() - 1)
    }

    /// Makes `name`, which no step sets, mean `actual`.
    pub fn bind(&mut self, name: Reg, actual: Reg) {
        self.virtuals[index(name)].alias = Some(index(actual) as u32);
    }

    /// Records that only the low `bits` of `reg` can be set.
    pub fn set_width(&mut self, reg: Reg, bits: u32) {
        self.virtuals[index(reg)].width = bits as u8;
    }

    fn vreg(&self, reg: Reg) -> VReg {
        VReg::new(index(reg), self.virtuals[index(reg)].class)
    }

    /// A label for use inside a step.
    pub fn label(&mut self) -> Label {
        self.out.label_count += 1;
        Label(self.out.label_count - 1)
    }

    pub fn datum(&mut self, datum: Datum) -> Mem {
        self.out.data.push(datum);
        Mem::new(Base::Datum(self.out.data.len() as u32 - 1))
    }

    /// The address of `size` constant bytes.
    pub fn pooled(&mut self, bits: u128, size: u8) -> Mem {
        let next = self.out.data.len() as u32;
        match *self.constants.entry((bits, size)).or_insert(next) {
            known if known < next => Mem::new(Base::Datum(known)),
            _ => self.datum(Datum::Constant { bits, size }),
        }
    }

    /// Puts the steps made since the last call before all that were made earlier.
    pub fn settle(&mut self) {
        self.out.steps[self.settled..].reverse();
        self.settled = self.out.steps.len();
    }

    /// Says where `block` leads, and what it passes.
    pub fn set_exits(&mut self, block: Label, successors: &[Label], args: &[Reg]) {
        let start = self.out.neighbours.len() as u32;
        self.out.neighbours.extend(successors.iter().map(|label| Block(label.0)));
        self.out.blocks[block.index()].successors = start..self.out.neighbours.len() as u32;
        self.out.blocks[block.index()].args = self.list(args);
    }

    /// Says that `block` starts with the steps made last.
    pub fn start_block(&mut self, block: Label, params: &[Reg]) {
        self.settle();
        self.out.blocks[block.index()].params = self.list(params);
        self.out.blocks[block.index()].steps.end = self.settled as u32;
    }

    fn list(&mut self, regs: &[Reg]) -> Range<u32> {
        let start = self.out.passed.len() as u32;
        regs.iter().for_each(|&reg| self.out.passed.push(self.vreg(reg)));
        start..self.out.passed.len() as u32
    }

    /// Puts the steps in their running order, and gives each register its final number. The
    /// registers of the `named` values are noted for a listing.
    pub fn finish(mut self, named: &[Option<Reg>]) -> Steps {
        let mut reversed = std::mem::take(&mut self.out.steps);
        self.out.steps.reserve(reversed.len());
        for block in 0..self.out.blocks.len() {
            let start = self.out.steps.len() as u32;
            let later = self.out.blocks.get(block + 1).map_or(0, |next| next.steps.end);
            for step in reversed.drain(later as usize..).rev() {
                self.keep_if_useful(step);
            }
            self.out.blocks[block].steps = start..self.out.steps.len() as u32;
        }
        for at in 0..self.out.passed.len() {
            self.out.passed[at] = self.renumber(self.out.passed[at]);
        }
        self.out.link_predecessors();
        self.out.origins.resize(if named.is_empty() { 0 } else { self.out.vreg_count }, None);
        // Of the values that share a register, the first is the one that was computed there.
        for (value, reg) in named.iter().enumerate().rev() {
            let actual = reg.map(|reg| self.resolve(index(reg)));
            if let Some(number) = actual.and_then(|actual| self.virtuals[actual].number) {
                self.out.origins[number as usize] = Some(Value::from_u32(value as u32));
            }
        }
        self.out
    }

    fn keep_if_useful(&mut self, step: Step) {
        let range = step.operands.start as usize..step.operands.end as usize;
        if let Kind::ZeroExtension(bits) = step.kind {
            let [source, result] = [0, 1].map(|at| self.out.operands[range.start + at]);
            debug_assert_eq!(result.kind(), OperandKind::Def);
            let source = self.resolve(source.vreg().vreg());
            if self.virtuals[source].width <= bits {
                self.virtuals[result.vreg().vreg()].alias = Some(source as u32);
                return;
            }
        }
        for at in range {
            let old = self.out.operands[at];
            let vreg = self.renumber(old.vreg());
            self.out.operands[at] = Use::new(vreg, old.constraint(), old.kind(), old.pos());
        }
        self.out.steps.push(step);
    }

    /// Follows aliases, and shortens the way for the next time.
    fn resolve(&mut self, mut index: usize) -> usize {
        while let Some(next) = self.virtuals[index].alias {
            self.virtuals[index].alias = self.virtuals[next as usize].alias.or(Some(next));
            index = next as usize;
        }
        index
    }

    fn renumber(&mut self, vreg: VReg) -> VReg {
        let (index, count) = (self.resolve(vreg.vreg()), &mut self.out.vreg_count);
        let next = || std::mem::replace(count, *count + 1) as u32;
        VReg::new(*self.virtuals[index].number.get_or_insert_with(next) as usize, vreg.class())
    }
}

fn index(reg: Reg) -> usize {
    reg.stand_in_index().expect("the register is virtual")
}
