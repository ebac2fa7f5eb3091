//! A register allocator of last resort, which keeps every value in a spill slot of its own.
//!
//! `regalloc2` does work for each value in each block that it lives through, which is quadratic
//! for a generated function with thousands of both. This takes linear time.

use regalloc2::{
    Allocation, Block, Edit, Function, Inst, OperandConstraint, OperandKind, Output, PReg, PRegSet,
    ProgPoint, RegClass, SpillSlot, VReg,
};

use super::steps::{Steps, VOLATILE_GENERAL, VOLATILE_SSE, part};

/// How many pairs of a value and a block that it lives through `regalloc2` may be given: this
/// many, and so many more for each step.
const BUDGET: usize = 1 << 20;
const BUDGET_PER_STEP: usize = 200;
/// With more blocks than this, the quick allocator of `regalloc2` is no longer quick.
const QUICK_BLOCKS: usize = 1 << 14;

/// Whether `regalloc2` would take far more than linear time.
pub(super) fn is_too_large(steps: &Steps, is_quick: bool) -> bool {
    let blocks = steps.blocks.len();
    let budget = BUDGET + BUDGET_PER_STEP * steps.steps.len();
    (is_quick && blocks > QUICK_BLOCKS)
        || (blocks * steps.vreg_count > budget && total_lifetime(steps) > budget)
}

/// An estimate of how many blocks all values live through, from their first and last mentions.
fn total_lifetime(steps: &Steps) -> usize {
    let mut spans = vec![(usize::MAX, 0); steps.vreg_count];
    // For each block, the last loop header up to it, and how far the loops begun so far reach.
    let (mut loops, mut header, mut reach) = (Vec::with_capacity(steps.blocks.len()), 0, 0);
    for (index, block) in steps.blocks.iter().enumerate() {
        let latches = part(&steps.neighbours, &block.predecessors).iter().map(|it| it.index());
        if let Some(latch) = latches.max().filter(|&latch| latch >= index) {
            (header, reach) = (index, reach.max(latch));
        }
        loops.push((header, reach));
        let operands = part(&steps.steps, &block.steps)
            .iter()
            .flat_map(|step| part(&steps.operands, &step.operands));
        let passed =
            [&block.params, &block.args].into_iter().flat_map(|range| part(&steps.passed, range));
        for vreg in operands.map(|operand| operand.vreg()).chain(passed.copied()) {
            spans[vreg.vreg()] = (spans[vreg.vreg()].0.min(index), index);
        }
    }
    let lifetime = |(first, last): (usize, usize)| match loops[last] {
        (header, reach) if header > first => last.max(reach) - first,
        _ => last.saturating_sub(first),
    };
    spans.into_iter().map(lifetime).sum()
}

pub(super) fn allocate_in_slots(steps: &Steps) -> Output {
    let mut output = Output { num_spillslots: steps.vreg_count, ..Output::default() };
    for block in (0..steps.blocks.len()).map(Block::new) {
        let last = steps.block_insns(block).last();
        for step in steps.block_insns(block).iter() {
            if let (true, &[next]) = (step == last, steps.block_succs(block)) {
                let pairs =
                    steps.branch_blockparams(block, step, 0).iter().zip(steps.block_params(next));
                pass_arguments(pairs, ProgPoint::before(step), steps.vreg_count, &mut output);
            }
            give_registers(steps, step, &mut output);
        }
    }
    output
}

fn slot(index: usize) -> Allocation {
    Allocation::stack(SpillSlot::new(index))
}

fn volatile(class: RegClass) -> impl Iterator<Item = PReg> {
    if class == RegClass::Float { VOLATILE_SSE } else { VOLATILE_GENERAL }.into_iter()
}

/// Loads what `step` reads, and stores what it writes.
fn give_registers(steps: &Steps, step: Inst, output: &mut Output) {
    let (operands, first) = (steps.inst_operands(step), output.allocs.len());
    output.inst_alloc_offsets.push(first as u32);
    let fixed = operands.iter().filter_map(|operand| match operand.constraint() {
        OperandConstraint::FixedReg(reg) => Some(reg),
        _ => None,
    });
    let mut taken: PRegSet = fixed.collect();
    for operand in operands {
        let home = slot(operand.vreg().vreg());
        let place = match operand.constraint() {
            OperandConstraint::Any => home,
            OperandConstraint::FixedReg(reg) => Allocation::reg(reg),
            OperandConstraint::Reuse(index) => output.allocs[first + index],
            _ => {
                let free = volatile(operand.class()).find(|&reg| !taken.contains(reg));
                let free = free.expect("no step needs all registers");
                taken.add(free);
                Allocation::reg(free)
            }
        };
        output.allocs.push(place);
        if operand.kind() == OperandKind::Use && place != home {
            output.edits.push((ProgPoint::before(step), Edit::Move { from: home, to: place }));
        }
    }
    // What a branch writes is only scratch.
    for (operand, &from) in operands.iter().zip(&output.allocs[first..]) {
        if operand.kind() == OperandKind::Def && !steps.is_branch(step) {
            output.edits.push((
                ProgPoint::after(step),
                Edit::Move { from, to: slot(operand.vreg().vreg()) },
            ));
        }
    }
}

/// Copies each argument to its parameter, all at once, by way of the slots from `spare` on.
fn pass_arguments<'a>(
    pairs: impl Iterator<Item = (&'a VReg, &'a VReg)> + Clone,
    at: ProgPoint,
    spare: usize,
    output: &mut Output,
) {
    let out = pairs.clone().zip(spare..).map(|((arg, _), spare)| (arg.class(), arg.vreg(), spare));
    let back = pairs.zip(spare..).map(|((_, param), spare)| (param.class(), spare, param.vreg()));
    for (class, from, to) in out.chain(back) {
        let reg = Allocation::reg(volatile(class).next().expect("each class has registers"));
        output.edits.push((at, Edit::Move { from: slot(from), to: reg }));
        output.edits.push((at, Edit::Move { from: reg, to: slot(to) }));
        output.num_spillslots = output.num_spillslots.max(to + 1);
    }
}
