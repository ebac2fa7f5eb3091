//! A register allocator of last resort, which keeps every value in a spill slot.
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

/// The spill slot of each value.
struct SpillSlots {
    slots: Vec<usize>,
    count: usize,
}

impl SpillSlots {
    /// Values that never leave their block take turns, or a huge function would overflow the stack.
    /// A call that returns twice may need them again, so then each slot serves one.
    fn new(steps: &Steps, is_reentered: bool) -> SpillSlots {
        const NEVER: usize = usize::MAX;
        let operands = |step: usize| part(&steps.operands, &steps.steps[step].operands);
        let mut last_steps = vec![NEVER; steps.vreg_count];
        for step in (0..steps.steps.len()).filter(|_| !is_reentered) {
            operands(step).iter().for_each(|operand| last_steps[operand.vreg().vreg()] = step);
        }
        steps.passed.iter().for_each(|vreg| last_steps[vreg.vreg()] = NEVER);

        let (mut spill_slots, mut free) =
            (SpillSlots { slots: vec![0; steps.vreg_count], count: 0 }, Vec::new());
        for block in &steps.blocks {
            let range = block.steps.start as usize..block.steps.end as usize;
            part(&steps.passed, &block.params)
                .iter()
                .for_each(|&param| spill_slots.give(param, None));
            for step in range.clone() {
                for operand in operands(step).iter().filter(|it| it.kind() == OperandKind::Def) {
                    let last = &mut last_steps[operand.vreg().vreg()];
                    if !range.contains(last) {
                        *last = NEVER;
                    }
                    spill_slots
                        .give(operand.vreg(), if *last == NEVER { None } else { free.pop() });
                }
                for vreg in operands(step).iter().map(|operand| operand.vreg().vreg()) {
                    if last_steps[vreg] == step {
                        last_steps[vreg] = NEVER;
                        free.push(spill_slots.slots[vreg]);
                    }
                }
            }
        }
        spill_slots
    }

    /// Gives `vreg` this slot, or else a new one.
    fn give(&mut self, vreg: VReg, slot: Option<usize>) {
        self.slots[vreg.vreg()] = slot.unwrap_or(self.count);
        self.count += usize::from(slot.is_none());
    }

    fn of(&self, vreg: VReg) -> Allocation {
        slot(self.slots[vreg.vreg()])
    }
}

pub(super) fn allocate_in_slots(steps: &Steps, is_reentered: bool) -> Output {
    let spill_slots = SpillSlots::new(steps, is_reentered);
    let mut output = Output { num_spillslots: spill_slots.count, ..Output::default() };
    for block in (0..steps.blocks.len()).map(Block::new) {
        let last = steps.block_insns(block).last();
        for step in steps.block_insns(block).iter() {
            if let (true, &[next]) = (step == last, steps.block_succs(block)) {
                let pairs =
                    steps.branch_blockparams(block, step, 0).iter().zip(steps.block_params(next));
                pass_arguments(pairs, ProgPoint::before(step), &spill_slots, &mut output);
            }
            give_registers(steps, step, &spill_slots, &mut output);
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
fn give_registers(steps: &Steps, step: Inst, spill_slots: &SpillSlots, output: &mut Output) {
    let (operands, first) = (steps.inst_operands(step), output.allocs.len());
    output.inst_alloc_offsets.push(first as u32);
    let fixed = operands.iter().filter_map(|operand| match operand.constraint() {
        OperandConstraint::FixedReg(reg) => Some(reg),
        _ => None,
    });
    let mut taken: PRegSet = fixed.collect();
    for operand in operands {
        let home = spill_slots.of(operand.vreg());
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
                Edit::Move { from, to: spill_slots.of(operand.vreg()) },
            ));
        }
    }
}

/// Copies each argument to its parameter, all at once, by way of the slots past the last spill slot.
fn pass_arguments<'a>(
    pairs: impl Iterator<Item = (&'a VReg, &'a VReg)> + Clone,
    at: ProgPoint,
    spill_slots: &SpillSlots,
    output: &mut Output,
) {
    output.num_spillslots = output.num_spillslots.max(spill_slots.count + pairs.clone().count());
    let pairs = pairs.zip((spill_slots.count..).map(slot));
    let out = pairs.clone().map(|((&arg, _), spare)| (arg.class(), spill_slots.of(arg), spare));
    let back = pairs.map(|((_, &param), spare)| (param.class(), spare, spill_slots.of(param)));
    for (class, from, to) in out.chain(back) {
        let reg = Allocation::reg(volatile(class).next().expect("each class has registers"));
        output.edits.push((at, Edit::Move { from, to: reg }));
        output.edits.push((at, Edit::Move { from: reg, to }));
    }
}
