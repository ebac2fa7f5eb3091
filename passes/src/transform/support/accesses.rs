//! What the transforms that move loads and stores share.

use minicopt_core::ir::{Block, Declarations, EdgeRef, Function, Value};

use super::effects;

/// How far into a block an access is looked for.
const MAX_DISTANCE: usize = 64;

/// Whether every run that starts `block` goes on to `inst`, or has a fault first.
pub(crate) fn always_follows(
    func: &Function,
    decls: &Declarations,
    block: Block,
    inst: Value,
) -> bool {
    let insts = func.insts(block).iter().take(MAX_DISTANCE);
    insts.take_while(|&&it| !effects::may_not_return(func, decls, it)).any(|&it| it == inst)
}

/// A block whose end is reached just when `edge` is taken. A new one gets this name.
pub(crate) fn block_on(func: &mut Function, edge: EdgeRef, name: &'static str) -> Block {
    match func.edges(edge.from) {
        [_] => edge.from,
        _ => func.split_edge(edge.from, edge.index as usize, name),
    }
}
