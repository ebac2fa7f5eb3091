//! Small edits of the control-flow graph.

use minicopt_core::ir::{Block, Cfg, Edge, EdgeRef, Function, Label, Op, Type, Value};
use smallvec::SmallVec;

use crate::analysis::LoopView;

/// The value that decides which edge `block` takes, if it has a choice.
pub(crate) fn condition(func: &Function, block: Block) -> Option<Value> {
    match func.op(func.terminator(block)) {
        Op::Branch(value) | Op::Switch { value, .. } => Some(value),
        _ => None,
    }
}

/// The index of the edge that `block` takes when its condition has these bits.
pub(crate) fn edge_taken(func: &Function, block: Block, bits: u128) -> usize {
    match func.op(func.terminator(block)) {
        Op::Switch { cases, .. } => {
            func.cases(cases).iter().position(|&case| case == bits).map_or(0, |case| case + 1)
        }
        _ => usize::from(bits == 0),
    }
}

/// Makes `block` end in a jump along `edge`.
pub(crate) fn jump(func: &mut Function, block: Block, edge: Edge) {
    func.terminate(block, Op::Jump, [edge], func.span(func.terminator(block)));
}

/// Leads the jump that ends `block` to `target`, with the arguments that it has.
pub(crate) fn jump_to(func: &mut Function, block: Block, target: Block) {
    func.edges_mut(block)[0].target = target;
}

/// Computes `op` just before the terminator of `block`.
pub(crate) fn emit(func: &mut Function, block: Block, op: Op, ty: Type) -> Value {
    emit_at(func, block, func.insts(block).len() - 1, op, ty)
}

/// Computes `op` at the start of `block`.
pub(crate) fn emit_first(func: &mut Function, block: Block, op: Op, ty: Type) -> Value {
    emit_at(func, block, 0, op, ty)
}

/// Computes `op` just before `inst`.
pub(crate) fn emit_before(func: &mut Function, inst: Value, op: Op, ty: Type) -> Value {
    let block = func.block_of(inst).expect("an instruction is in a block");
    let index =
        func.insts(block).iter().rposition(|&listed| listed == inst).expect("its block lists it");
    emit_at(func, block, index, op, ty)
}

fn emit_at(func: &mut Function, block: Block, index: usize, op: Op, ty: Type) -> Value {
    let inst = func.create(op, ty, func.span(func.insts(block)[index]));
    func.insert(block, index, inst);
    inst
}

/// Unlists the instructions of `block` that have been put into another.
pub(crate) fn drop_moved_insts(func: &mut Function, block: Block) {
    let mut insts = func.take_insts(block);
    insts.retain(|inst| func.block_of(*inst) == Some(block));
    insts.into_iter().for_each(|inst| func.append(block, inst));
}

/// Makes `block` always take its edge at `index`.
pub(crate) fn keep_only_edge(func: &mut Function, block: Block, index: usize) {
    jump(func, block, func.edges(block)[index].clone());
}

/// Whether two edges lead to the same block with the same arguments.
pub(crate) fn are_same_edge(func: &Function, a: &Edge, b: &Edge) -> bool {
    a.target == b.target
        && a.args.iter().zip(&b.args).all(|(&x, &y)| func.resolve(x) == func.resolve(y))
}

/// The index of `param` among the parameters of its block.
pub(crate) fn param_index(func: &Function, param: Value) -> Option<usize> {
    match func.op(param) {
        Op::Param(index) => Some(index as usize),
        _ => None,
    }
}

/// The argument at `index` of `edge`, resolved.
pub(crate) fn argument(func: &Function, edge: EdgeRef, index: usize) -> Value {
    func.resolve(edge.get(func).args[index])
}

/// The edge that `edge` names, to change.
pub(crate) fn edge_mut(func: &mut Function, edge: EdgeRef) -> &mut Edge {
    &mut func.edges_mut(edge.from)[edge.index as usize]
}

/// Rewrites the arguments of the edges of `block`, resolved.
pub(crate) fn map_arguments(
    func: &mut Function,
    block: Block,
    mut map: impl FnMut(Value) -> Value,
) {
    for edge in 0..func.edges(block).len() {
        for index in 0..func.edges(block)[edge].args.len() {
            let arg = func.resolve(func.edges(block)[edge].args[index]);
            func.edges_mut(block)[edge].args[index] = map(arg);
        }
    }
}

/// Rewrites every operand and argument in `block`, resolved.
pub(crate) fn map_uses_in(func: &mut Function, block: Block, mut map: impl FnMut(Value) -> Value) {
    for index in 0..func.insts(block).len() {
        func.map_operands(func.insts(block)[index], &mut map);
    }
    map_arguments(func, block, map);
}

/// Visits every operand and argument in `block`, resolved.
pub(crate) fn for_each_use_in(func: &Function, block: Block, mut visit: impl FnMut(Value)) {
    func.insts(block).iter().for_each(|&inst| func.for_each_operand(inst, &mut visit));
    func.edges(block).iter().flat_map(|edge| &edge.args).for_each(|&arg| visit(func.resolve(arg)));
}

/// Gives `to` a parameter like each of those of `from`, and lists them.
pub(crate) fn copy_params(func: &mut Function, from: Block, to: Block) -> SmallVec<[Value; 4]> {
    let mut params = SmallVec::from_slice(func.params(from));
    for param in &mut params {
        let original = std::mem::replace(param, func.add_param(to, func.ty(*param)));
        func.set_label(*param, Label::fresh(func.label(original).stem));
    }
    params
}

/// Leads `edges`, which share a target, through one new block that follows `after` in the layout.
pub(crate) fn gather_edges(
    func: &mut Function,
    edges: &[EdgeRef],
    name: &'static str,
    after: Block,
) -> Block {
    let first = edges[0];
    let block = func.add_block_after(name, after);
    let onward = if edges.len() == 1 {
        std::mem::replace(edge_mut(func, first), Edge::new(block, &[]))
    } else {
        let target = first.get(func).target;
        edges.iter().for_each(|&edge| edge_mut(func, edge).target = block);
        Edge { target, args: copy_params(func, target, block) }
    };
    func.terminate(block, Op::Jump, [onward], func.span(func.terminator(first.from)));
    block
}

/// The block whose jump is the only way into a loop. It is made if there is none, and the loop's
/// entries are stale from then on.
pub(crate) fn add_preheader(func: &mut Function, view: LoopView<'_>) -> Block {
    view.preheader(func).map(|edge| edge.from).unwrap_or_else(|| {
        let edges: Vec<EdgeRef> = view.entries().collect();
        let before = func.previous_block(view.header()).expect("the entry heads no loop");
        gather_edges(func, &edges, "preheader", before)
    })
}

/// Drops the blocks that the entry cannot reach, and tells how many there were.
pub(crate) fn remove_unreachable_blocks(func: &mut Function, cfg: &Cfg) -> usize {
    let dead: Vec<Block> = func.blocks().filter(|&block| !cfg.is_reachable(block)).collect();
    dead.iter().for_each(|&block| func.remove_block(block));
    dead.len()
}
