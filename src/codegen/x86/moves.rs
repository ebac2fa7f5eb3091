//! Drops the allocator's moves whose destination already holds the value.
//!
//! `regalloc2` forgets at each block boundary that a value is both in a register and in its spill
//! slot, and so stores it again, often in a loop. This is a forward dataflow analysis of which
//! places are equal. It runs before the checker, which thus checks it too.

use regalloc2::{
    Allocation, Block, Edit, Function, InstOrEdit, OperandKind, Output, PReg, ProgPoint, RegClass,
};

use super::steps::Steps;

const REGISTERS: usize = 32;
/// If the facts still change after this many sweeps, all moves stay.
const SWEEPS: usize = 12;

/// What each register is known to equal.
#[derive(Clone, Copy, Default, PartialEq)]
struct Equalities {
    /// Other registers, one bit for each.
    registers: [u32; REGISTERS],
    /// One more than the number of a spill slot, or 0.
    slots: [u32; REGISTERS],
}

fn index(reg: PReg) -> usize {
    reg.hw_enc() + if reg.class() == RegClass::Float { REGISTERS / 2 } else { 0 }
}

fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let next = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        next
    })
}

impl Equalities {
    fn forget(&mut self, reg: usize) {
        members(std::mem::take(&mut self.registers[reg]))
            .for_each(|other| self.registers[other] &= !(1 << reg));
        self.slots[reg] = 0;
    }

    /// Notes a move, and tells whether it changes anything.
    fn copy(&mut self, from: Allocation, to: Allocation) -> bool {
        let slot = |place: Allocation| place.index() as u32 + 1;
        match (from.as_reg().map(index), to.as_reg().map(index)) {
            (Some(from), Some(to)) if from == to || self.registers[to] >> from & 1 != 0 => {
                return false;
            }
            (Some(from), Some(to)) => {
                self.forget(to);
                (self.registers[to], self.slots[to]) =
                    (self.registers[from] | 1 << from, self.slots[from]);
                members(self.registers[to]).for_each(|other| self.registers[other] |= 1 << to);
            }
            (None, Some(to)) if self.slots[to] == slot(from) => return false,
            (None, Some(to)) => {
                self.forget(to);
                self.slots[to] = slot(from);
            }
            (Some(from), None) if self.slots[from] == slot(to) => return false,
            (Some(from), None) => {
                self.slots = self.slots.map(|held| if held == slot(to) { 0 } else { held });
                members(self.registers[from] | 1 << from)
                    .for_each(|reg| self.slots[reg] = slot(to));
            }
            (None, None) => unreachable!("the allocator moves through a register"),
        }
        true
    }

    fn meet(&self, other: &Equalities) -> Equalities {
        Equalities {
            registers: std::array::from_fn(|reg| self.registers[reg] & other.registers[reg]),
            slots: std::array::from_fn(|reg| {
                if self.slots[reg] == other.slots[reg] { self.slots[reg] } else { 0 }
            }),
        }
    }
}

pub(super) fn drop_redundant_moves(steps: &Steps, output: &mut Output) {
    if steps.blocks.len() == 1 || output.edits.is_empty() {
        return;
    }
    let mut is_useful = vec![true; output.edits.len()];
    let mut at_entry = vec![None; steps.blocks.len()];
    let mut is_pending = vec![false; steps.blocks.len()];
    (at_entry[0], is_pending[0]) = (Some(Equalities::default()), true);
    for _ in 0..SWEEPS {
        for block in (0..steps.blocks.len()).map(Block::new) {
            let is_due = std::mem::take(&mut is_pending[block.index()]);
            let Some(mut known) = at_entry[block.index()].filter(|_| is_due) else { continue };
            run_through(steps, output, block, &mut known, &mut is_useful);
            for next in steps.block_succs(block).iter().map(|next| next.index()) {
                let merged = Some(at_entry[next].as_ref().map_or(known, |old| old.meet(&known)));
                is_pending[next] |= std::mem::replace(&mut at_entry[next], merged) != merged;
            }
        }
        if !is_pending.contains(&true) {
            let mut verdicts = is_useful.into_iter();
            return output.edits.retain(|_| verdicts.next() == Some(true));
        }
    }
}

fn run_through(
    steps: &Steps,
    output: &Output,
    block: Block,
    known: &mut Equalities,
    is_useful: &mut [bool],
) {
    let start = ProgPoint::before(steps.block_insns(block).first());
    let mut edit = output.edits.partition_point(|(point, _)| *point < start);
    for item in output.block_insts_and_edits(steps, block) {
        match item {
            InstOrEdit::Edit(&Edit::Move { from, to }) => {
                is_useful[edit] = known.copy(from, to);
                edit += 1;
            }
            InstOrEdit::Inst(step) => {
                let operands = steps.inst_operands(step).iter().zip(output.inst_allocs(step));
                let written = operands.filter(|(operand, _)| operand.kind() == OperandKind::Def);
                let written = written.filter_map(|(_, place)| place.as_reg());
                written.chain(steps.inst_clobbers(step)).for_each(|reg| known.forget(index(reg)));
            }
        }
    }
}
