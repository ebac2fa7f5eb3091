//! A limit on registers, which makes a small function show what the allocator does under pressure.

use regalloc2::{Operand, OperandConstraint, OperandKind, PRegSet, RegClass, VReg};

use super::machine::{Inst, Opcode, Reg, Size};
use super::steps::{Kind, Step, Steps, preg};

/// The general registers that a limit leaves, from the first on. Those that instructions and calls
/// demand most often come first, which saves copies.
const ORDER: [u8; 15] = [0, 7, 6, 2, 1, 8, 9, 10, 11, 3, 12, 13, 14, 15, 5];

/// The first `limit` registers of each class.
pub(super) fn allowed_registers(limit: u8) -> PRegSet {
    let general = ORDER.into_iter().take(limit.into()).map(Reg::general);
    general.chain((0..limit.min(16)).map(Reg::xmm)).map(preg).collect()
}

/// Gives each operand that demands a register beyond those `allowed` a virtual one of its own, which
/// lives only as far as a copy beside its step. Else the value could stay there for good.
pub(super) fn isolate_demands(steps: &mut Steps, allowed: PRegSet) {
    let old = std::mem::take(&mut steps.steps);
    for block in 0..steps.blocks.len() {
        let start = steps.steps.len() as u32;
        for step in steps.blocks[block].steps.clone().map(|index| &old[index as usize]) {
            let mut results = Vec::new();
            for at in step.operands.clone().map(|at| at as usize) {
                let operand = steps.operands[at];
                let OperandConstraint::FixedReg(reg) = operand.constraint() else { continue };
                let is_def = operand.kind() == OperandKind::Def;
                // What a branch writes is only scratch.
                if allowed.contains(reg) || (is_def && step.kind == Kind::Branch) {
                    continue;
                }
                let own = VReg::new(steps.vreg_count, operand.class());
                steps.vreg_count += 1;
                steps.operands[at] =
                    Operand::new(own, operand.constraint(), operand.kind(), operand.pos());
                match is_def {
                    true => results.push((own, operand.vreg())),
                    false => push_copy(steps, operand.vreg(), own),
                }
            }
            steps.steps.push(step.clone());
            results.into_iter().for_each(|(from, to)| push_copy(steps, from, to));
        }
        steps.blocks[block].steps = start..steps.steps.len() as u32;
    }
}

fn push_copy(steps: &mut Steps, from: VReg, to: VReg) {
    let op = if from.class() == RegClass::Float { Opcode::Movaps } else { Opcode::Mov };
    let (operands, insts) = (steps.operands.len() as u32, steps.insts.len() as u32);
    let source = if op == Opcode::Mov { Operand::any_use(from) } else { Operand::reg_use(from) };
    steps.operands.extend([source, Operand::reg_def(to)]);
    steps.insts.push(Inst::new(op, Size::Quad, Reg::stand_in(1), Reg::stand_in(0)));
    steps.steps.push(Step {
        kind: Kind::Plain,
        operands: operands..operands + 2,
        insts: insts..insts + 1,
    });
}
