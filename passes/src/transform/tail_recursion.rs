//! `tail-recursion`: turns a function's last call of itself into a jump to its start.
//!
//! The call may be followed by one associative and commutative operation, as in
//! `return n * fact(n - 1)`. The other operands then gather in an accumulator, which every
//! remaining `return` applies: Burstall and Darlington, "A Transformation System for Developing
//! Recursive Programs" (1977). Regrouped arithmetic wraps.

use minicopt_core::ir::{Abi, BinaryOp, Block, Edge, Function, Op, Overflow, Value};
use smallvec::SmallVec;

use super::support::{effects, graph};
use crate::framework::{Change, Context};

/// Through how many empty blocks a result is followed to its `return`.
const MOST_JUMPS: usize = 4;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    if !func.floating_ops().any(|op| op == Op::FuncAddr(cx.id)) || !has_no_frame(func, cx) {
        return Change::Nothing;
    }
    let mut sites: Vec<Site> =
        func.blocks().filter_map(|block| Site::find(func, cx, block)).collect();
    let operation = sites.iter().find_map(|site| site.pending).map(|(op, _)| op);
    sites.retain(|site| site.pending.is_none_or(|(op, _)| Some(op) == operation));
    if sites.is_empty() {
        return Change::Nothing;
    }
    let (entry, result) = (func.entry(), cx.decl().signature.result);
    let start = split_entry(func);
    let accumulator = operation.map(|op| {
        let identity = func.int(result, identity(op));
        func.edges_mut(entry)[0].args.push(identity);
        (op, func.add_param(start, result))
    });
    for site in &sites {
        cx.remark(func.span(site.call), || {
            format!("made a loop of the recursive call of `{}`", cx.decl().name)
        });
        site.jump_back(func, start, accumulator);
    }
    if let Some((op, total)) = accumulator {
        apply_to_results(func, op, total);
    }
    cx.count("calls made jumps", sites.len());
    Change::ControlFlow
}

/// Whether a call leaves nothing behind that its callee could point to or come back to.
fn has_no_frame(func: &Function, cx: &Context<'_>) -> bool {
    func.slots().len() == 0
        && cx.decl().has_final_body()
        && cx.decl().signature.abi == *Abi::PLAIN
        && !func.values().any(|value| matches!(func.op(value), Op::Alloca { .. }))
        && !effects::calls_returns_twice(func, cx.decls)
}

fn identity(op: BinaryOp) -> i128 {
    match op {
        BinaryOp::Mul => 1,
        BinaryOp::And => -1,
        _ => 0,
    }
}

/// A recursive call whose result the function returns.
struct Site {
    call: Value,
    /// The operation that the result still goes through, and its instruction.
    pending: Option<(BinaryOp, Value)>,
}

impl Site {
    fn find(func: &Function, cx: &Context<'_>, block: Block) -> Option<Site> {
        let (_, insts) = func.insts(block).split_last()?;
        let at = insts.iter().rposition(|&inst| effects::speculated(func, inst).is_none())?;
        let call =
            Some(insts[at]).filter(|&inst| cx.decls.direct_callee(func, inst) == Some(cx.id))?;
        let result = returned(func, block)?.unwrap_or(call);
        let pending = match func.op(result) {
            _ if result == call => None,
            Op::Binary { op, overflow: Overflow::Wrap | Overflow::Fault, lhs, rhs }
                if op.is_commutative() && !op.is_float() && (lhs == call) != (rhs == call) =>
            {
                Some((op, result))
            }
            _ => return None,
        };
        let mut needs_result = false;
        for &inst in insts[at + 1..].iter().filter(|&&inst| inst != result) {
            func.for_each_operand(inst, |operand| {
                needs_result |= [call, result].contains(&operand)
            });
        }
        (!needs_result).then_some(Site { call, pending })
    }

    fn jump_back(&self, func: &mut Function, start: Block, accumulator: Option<(BinaryOp, Value)>) {
        let (Some(block), Op::Call { site, .. }) = (func.block_of(self.call), func.op(self.call))
        else {
            unreachable!("a site is a call in a block");
        };
        // What followed the call now runs before the rest of the recursion, which may not return.
        let after = func.insts(block).iter().rev().take_while(|&&inst| inst != self.call);
        for inst in after.copied().collect::<SmallVec<[Value; 4]>>() {
            effects::speculated(func, inst).into_iter().for_each(|op| func.set_op(inst, op));
        }
        let mut args = func.call(site).args.clone();
        if let Some((_, total)) = accumulator {
            let operation = self.pending.map(|(_, inst)| inst);
            if let Some(inst) = operation {
                func.map_operands(
                    inst,
                    |operand| if operand == self.call { total } else { operand },
                );
            }
            args.push(operation.unwrap_or(total));
        }
        func.remove(self.call);
        graph::jump(func, block, Edge { target: start, args });
    }
}

/// What the function returns after `block`, if it does nothing more: no value, or one.
fn returned(func: &Function, block: Block) -> Option<Option<Value>> {
    let mut path: SmallVec<[&Edge; MOST_JUMPS]> = SmallVec::new();
    let mut last = block;
    loop {
        match func.op(func.terminator(last)) {
            Op::Return(result) => {
                let before = |value, edge: &&Edge| {
                    let is_own = func.block_of(value) == Some(edge.target);
                    let index = graph::param_index(func, value).filter(|_| is_own);
                    index.map_or(value, |index| edge.args[index])
                };
                return Some(result.map(|result| path.iter().rev().fold(result, before)));
            }
            Op::Jump if path.len() < MOST_JUMPS => path.push(&func.edges(last)[0]),
            _ => return None,
        }
        last = Some(func.edges(last)[0].target).filter(|&next| func.insts(next).len() == 1)?;
    }
}

/// Moves all of the entry block to a new one, which edges may lead to.
fn split_entry(func: &mut Function) -> Block {
    let entry = func.entry();
    let start = func.add_block_after("start", entry);
    let params = graph::copy_params(func, entry, start);
    let span = func.span(func.terminator(entry));
    func.take_insts(entry).into_iter().for_each(|inst| func.append(start, inst));
    let edges = func.take_edges(entry);
    func.set_edges(start, edges);
    let old = func.params(entry).to_vec();
    for block in func.blocks().collect::<Vec<_>>() {
        // A compact body numbers its own parameters first.
        let renamed = |value: Value| params.get(value.as_u32() as usize).copied().unwrap_or(value);
        graph::map_uses_in(func, block, renamed);
    }
    func.terminate(entry, Op::Jump, [Edge::new(start, &old)], span);
    start
}

fn apply_to_results(func: &mut Function, op: BinaryOp, total: Value) {
    let ty = func.ty(total);
    for block in func.blocks().collect::<Vec<_>>() {
        if let Op::Return(Some(result)) = func.op(func.terminator(block)) {
            let whole = graph::emit(func, block, Op::wrapping(op, total, result), ty);
            func.set_op(func.terminator(block), Op::Return(Some(whole)));
        }
    }
}
