//! Gives each way to a shared `return` a `return` of its own.
//!
//! Then a call just before it can become a jump, its value need not pass through a register that
//! all ways agree on, and a way that needs no frame need not meet one that has. Layout merges the
//! copies that come out the same.

use crate::ir::{Block, Edge, Function, Op, Value};

pub(super) fn separate_returns(func: &mut Function) {
    for block in func.blocks().collect::<Vec<_>>() {
        let op = func.op(func.terminator(block));
        if !matches!(op, Op::Jump | Op::Branch(_)) {
            continue;
        }
        for index in 0..func.edges(block).len() {
            let edge = &func.edges(block)[index];
            let Some(value) = returned_after(func, edge) else { continue };
            let span = func.span(func.terminator(edge.target));
            let own = if op == Op::Jump { block } else { func.split_edge(block, index, "return") };
            func.terminate(own, Op::Return(value), [], span);
        }
    }
}

/// What the function returns if taking `edge` leads to nothing else.
fn returned_after(func: &Function, edge: &Edge) -> Option<Option<Value>> {
    let Op::Return(value) = func.op(func.terminator(edge.target)) else { return None };
    only_returns(func, edge.target).then(|| {
        value.map(|value| match func.op(value) {
            Op::Param(index) if func.block_of(value) == Some(edge.target) => {
                edge.args[index as usize]
            }
            _ => value,
        })
    })
}

fn only_returns(func: &Function, block: Block) -> bool {
    let is_marker = |&inst: &Value| matches!(func.op(inst), Op::SlotEnd(_) | Op::Return(_));
    func.insts(block).len() <= 16 && func.insts(block).iter().all(is_marker)
}
