//! What the transforms that move loads and stores share.

use minicopt_core::ir::{Block, Declarations, EdgeRef, Function, Value};

use super::effects;
use crate::analysis::memory::MemorySsa;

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
    insts
        .take_while(|&&earlier| !effects::may_not_return(func, decls, earlier))
        .any(|&earlier| earlier == inst)
}

/// Whether two loads or stores are apart, in whichever iterations of a loop they are made.
pub(crate) fn are_in_different_objects(memory: &MemorySsa, a: Value, b: Value) -> bool {
    let [a, b] = [a, b].map(|inst| memory.accesses_of(inst).next());
    a.zip(b).is_some_and(|(a, b)| {
        let [x, y] =
            [a, b].map(|access| access.region().map(|region| memory.object_of(region).origin));
        x != y && !memory.may_overlap(a.place, b.place)
    })
}

/// A block whose end is reached just when `edge` is taken. A new one gets this name.
pub(crate) fn block_on(func: &mut Function, edge: EdgeRef, name: &'static str) -> Block {
    match func.edges(edge.from) {
        [_] => edge.from,
        _ => func.split_edge(edge.from, edge.index as usize, name),
    }
}
