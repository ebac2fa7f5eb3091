//! Estimates of how many machine instructions some IR becomes.

use minicopt_core::ir::{Block, CastOp, Function, Op, Value};

/// The size of `inst`.
pub(crate) fn of_inst(func: &Function, inst: Value) -> u32 {
    match func.op(inst) {
        Op::Copy(_) | Op::Jump | Op::Unreachable | Op::SlotStart(_) | Op::SlotEnd(_) => 0,
        Op::Cast { op: CastOp::Trunc | CastOp::PtrToInt | CastOp::IntToPtr, .. } => 0,
        Op::PtrAdd { index, .. } => func.as_const(index).is_none().into(),
        Op::Call { site, .. } => 2 + func.call(site).args.len() as u32,
        Op::Switch { cases, .. } => 3 + func.cases(cases).len() as u32,
        Op::MemCopy { .. } | Op::MemSet { .. } | Op::Print(_) | Op::Assert(_) => 3,
        _ => 1,
    }
}

/// Whether `inst` becomes a call.
pub(crate) fn is_call(func: &Function, inst: Value) -> bool {
    matches!(func.op(inst), Op::Call { .. } | Op::Print(_) | Op::Random { .. })
}

/// The size of `block`.
pub(crate) fn of_block(func: &Function, block: Block) -> u32 {
    func.insts(block).iter().map(|&inst| of_inst(func, inst)).sum()
}

/// The size of all of `func`.
pub(crate) fn of_function(func: &Function) -> u32 {
    func.blocks().map(|block| of_block(func, block)).sum()
}
