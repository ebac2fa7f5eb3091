//! Finds the blocks that can run before the frame is set up, such as a quick way out.
//!
//! A block that calls, or touches the stack or a callee-saved register, needs the frame, and all
//! that follows it has one. The prologue goes wherever control enters that region.

use regalloc2::{Allocation, Block, Edit, Function, InstOrEdit, Output};

use super::abi::CALLEE_SAVED;
use super::machine::{Base, Inst, Mem, Operand, Reg};
use super::steps::{Kind, Steps, part, real_reg};

/// The most copies of the prologue.
const MAX_PROLOGUES: usize = 4;

/// How a block stands to the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Framing {
    Outside,
    /// It starts with the prologue.
    Enters,
    Inside,
}

/// The frame is set up at once.
pub(super) fn whole_function(steps: &Steps) -> Vec<Framing> {
    let mut framing = vec![Framing::Inside; steps.blocks.len()];
    framing[0] = Framing::Enters;
    framing
}

pub(super) fn shrink_wrap(steps: &Steps, output: &Output) -> Vec<Framing> {
    let blocks = || (0..steps.blocks.len()).map(Block::new);
    let mut framing = vec![Framing::Outside; steps.blocks.len()];
    for block in blocks() {
        if framing[block.index()] == Framing::Outside && needs_frame(steps, output, block) {
            framing[block.index()] = Framing::Enters;
            let mut pending = steps.block_succs(block).to_vec();
            while let Some(next) = pending.pop() {
                if std::mem::replace(&mut framing[next.index()], Framing::Inside)
                    == Framing::Outside
                {
                    pending.extend(steps.block_succs(next));
                }
            }
        }
    }
    // Edges to a meeting point are split, so such a predecessor leads nowhere else.
    for block in blocks() {
        if let &[next] = steps.block_succs(block)
            && (framing[block.index()], framing[next.index()])
                == (Framing::Outside, Framing::Inside)
        {
            framing[block.index()] = Framing::Enters;
        }
    }
    let prologues = framing.iter().filter(|&&it| it == Framing::Enters).count();
    let is_quick_exit = |block: Block| {
        framing[block.index()] == Framing::Outside && steps.block_succs(block).is_empty()
    };
    if prologues <= MAX_PROLOGUES && blocks().any(is_quick_exit) {
        framing
    } else {
        whole_function(steps)
    }
}

fn needs_frame(steps: &Steps, output: &Output, block: Block) -> bool {
    let is_in_frame =
        |place: &Allocation| place.as_reg().is_none_or(|reg| CALLEE_SAVED.contains(&real_reg(reg)));
    let is_stack = |operand| {
        matches!(operand, Operand::Reg(Reg::RSP) | Operand::Mem(Mem { base: Base::Frame(_), .. }))
    };
    output.block_insts_and_edits(steps, block).any(|item| match item {
        InstOrEdit::Edit(Edit::Move { to, .. }) => is_in_frame(to),
        InstOrEdit::Inst(index) => {
            let step = &steps.steps[index.index()];
            step.kind == Kind::Call
                || output.inst_allocs(index).iter().any(is_in_frame)
                || part(&steps.insts, &step.insts)
                    .iter()
                    .any(|&Inst { dst, src, .. }| is_stack(dst) || is_stack(src))
        }
    })
}
