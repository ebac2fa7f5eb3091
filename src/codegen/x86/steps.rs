//! Machine code before allocation, as the allocator sees it.
//!
//! A *step* is one instruction, or a few between which no move may come. Its instructions are
//! real two-address ones, in which stand-in register `n` means whatever its operand `n` is
//! given. So nothing but the selector needs to know which instruction reads or writes what.

use std::ops::Range;

use regalloc2::{Block, InstRange, Operand, PReg, PRegSet, RegClass, VReg};

use super::machine::{Datum, Inst, Reg};
use crate::ir::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Plain,
    /// It clears all but this many low bits of operand 0, and can go if they are clear already.
    ZeroExtension(u8),
    /// It destroys the registers that a callee may, apart from those that it defines.
    Call,
    /// It ends its block and has successors.
    Branch,
    /// It leaves the function.
    Exit,
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub kind: Kind,
    pub operands: Range<u32>,
    pub insts: Range<u32>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct StepBlock {
    pub steps: Range<u32>,
    pub params: Range<u32>,
    /// What it passes to its only successor.
    pub args: Range<u32>,
    pub successors: Range<u32>,
    pub predecessors: Range<u32>,
    pub is_cold: bool,
}

/// One function in SSA form over virtual registers.
#[derive(Debug, Default)]
pub(super) struct Steps {
    pub blocks: Vec<StepBlock>,
    pub steps: Vec<Step>,
    pub insts: Vec<Inst>,
    pub operands: Vec<Operand>,
    /// The parameters and arguments of all blocks.
    pub passed: Vec<VReg>,
    /// The successors and predecessors of all blocks.
    pub neighbours: Vec<Block>,
    pub vreg_count: usize,
    pub data: Vec<Datum>,
    pub label_count: u32,
    /// For a listing, the value of the IR that each virtual register holds, where one does.
    pub origins: Vec<Option<Value>>,
}

/// The part of `list` in `range`.
pub(super) fn part<'a, T>(list: &'a [T], range: &Range<u32>) -> &'a [T] {
    &list[range.start as usize..range.end as usize]
}

pub(super) const fn preg(reg: Reg) -> PReg {
    PReg::new(reg.number() as usize, if reg.is_xmm() { RegClass::Float } else { RegClass::Int })
}

pub(super) fn real_reg(preg: PReg) -> Reg {
    let number = preg.hw_enc() as u8;
    if preg.class() == RegClass::Float { Reg::xmm(number) } else { Reg::general(number) }
}

/// The register that is never allocated, so that a step can use it freely.
pub(super) const SSE_SCRATCH: Reg = Reg::xmm(15);

/// The general registers that a call destroys.
pub(super) const VOLATILE_GENERAL: PRegSet = set_of(0b1111_1100_0111, RegClass::Int);
/// The SSE registers that are allocated, all of which a call destroys.
pub(super) const VOLATILE_SSE: PRegSet = set_of(0x7fff, RegClass::Float);

const fn set_of(mut mask: u16, class: RegClass) -> PRegSet {
    let mut set = PRegSet::empty();
    while mask != 0 {
        set.add(PReg::new(mask.trailing_zeros() as usize, class));
        mask &= mask - 1;
    }
    set
}

impl Steps {
    /// Derives each block's predecessors from the successors.
    pub fn link_predecessors(&mut self) {
        let mut counts = vec![0; self.blocks.len()];
        self.neighbours.iter().for_each(|target| counts[target.index()] += 1);
        let mut end = self.neighbours.len() as u32;
        for (block, count) in self.blocks.iter_mut().zip(counts) {
            block.predecessors = end..end;
            end += count;
        }
        self.neighbours.resize(end as usize, Block::invalid());
        for from in 0..self.blocks.len() {
            for at in self.blocks[from].successors.clone() {
                let next = &mut self.blocks[self.neighbours[at as usize].index()].predecessors.end;
                self.neighbours[*next as usize] = Block::new(from);
                *next += 1;
            }
        }
    }
}

impl regalloc2::Function for Steps {
    fn num_insts(&self) -> usize {
        self.steps.len()
    }

    fn num_blocks(&self) -> usize {
        self.blocks.len()
    }

    fn num_vregs(&self) -> usize {
        self.vreg_count
    }

    fn entry_block(&self) -> Block {
        Block::new(0)
    }

    fn block_insns(&self, block: Block) -> InstRange {
        let Range { start, end } = self.blocks[block.index()].steps;
        InstRange::new(regalloc2::Inst(start), regalloc2::Inst(end))
    }

    fn block_succs(&self, block: Block) -> &[Block] {
        part(&self.neighbours, &self.blocks[block.index()].successors)
    }

    fn block_preds(&self, block: Block) -> &[Block] {
        part(&self.neighbours, &self.blocks[block.index()].predecessors)
    }

    fn block_params(&self, block: Block) -> &[VReg] {
        part(&self.passed, &self.blocks[block.index()].params)
    }

    fn branch_blockparams(&self, block: Block, _: regalloc2::Inst, _: usize) -> &[VReg] {
        part(&self.passed, &self.blocks[block.index()].args)
    }

    fn is_block_cold(&self, block: Block) -> bool {
        self.blocks[block.index()].is_cold
    }

    fn is_ret(&self, step: regalloc2::Inst) -> bool {
        self.steps[step.index()].kind == Kind::Exit
    }

    fn is_branch(&self, step: regalloc2::Inst) -> bool {
        self.steps[step.index()].kind == Kind::Branch
    }

    fn inst_operands(&self, step: regalloc2::Inst) -> &[Operand] {
        part(&self.operands, &self.steps[step.index()].operands)
    }

    fn inst_clobbers(&self, step: regalloc2::Inst) -> PRegSet {
        if self.steps[step.index()].kind != Kind::Call {
            return PRegSet::empty();
        }
        let mut clobbers = VOLATILE_GENERAL | VOLATILE_SSE;
        for operand in self.inst_operands(step) {
            if let (regalloc2::OperandKind::Def, regalloc2::OperandConstraint::FixedReg(result)) =
                (operand.kind(), operand.constraint())
            {
                clobbers.remove(result);
            }
        }
        clobbers
    }

    fn spillslot_size(&self, _: RegClass) -> usize {
        1
    }
}
