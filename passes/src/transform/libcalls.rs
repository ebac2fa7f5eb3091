//! `libcalls`: replaces calls of the C library by instructions.
//!
//! `memcpy` and its like go where their size is constant, so that other passes can take them
//! apart. `abs`, `fabs` and `sqrt` go everywhere, but `sqrt` is still called for a negative
//! argument, to set `errno`.

use minicopt_core::ir::{
    BinaryOp, Block, CastOp, Edge, Function, Op, Predicate, Type, UnaryOp, Value,
};
use minicopt_core::library::{self, Contract, Meaning, Returns};

use super::support::use_counts::UseCounts;
use crate::analysis::memory::constant;
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let is_named = |op| matches!(op, Op::FuncAddr(id) if library::of_declaration(&cx.decls.funcs[id]).is_some_and(is_known));
    if !func.floating_ops().any(is_named) {
        return Change::Nothing;
    }
    let calls = func.values().filter(|&value| candidate(func, cx, value).is_some());
    let mut blocks: Vec<Block> = calls.filter_map(|call| func.block_of(call)).collect();
    blocks.dedup();
    let (uses, block_count) = (UseCounts::new(func), func.block_count());
    let mut count = 0;
    for mut block in blocks {
        let edges = func.take_edges(block);
        for inst in func.take_insts(block) {
            let replaced = candidate(func, cx, inst).filter(|(_, meaning, args)| match meaning {
                Meaning::SquareRoot => {
                    uses.of(inst) > 0
                        && expand_root(func, block, inst, args[0])
                            .map(|rest| block = rest)
                            .is_some()
                }
                Meaning::Magnitude => expand_magnitude(func, block, inst, args[0]).is_some(),
                _ => expand(func, cx, block, inst, *meaning, args).is_some(),
            });
            match replaced {
                Some((name, ..)) => {
                    cx.remark(func.span(inst), || format!("replaced a call of `{name}`"));
                    count += 1;
                }
                None => func.append(block, inst),
            }
        }
        func.set_edges(block, edges);
    }
    cx.count("calls replaced", count);
    Change::Instructions.when(count > 0)
        | Change::ControlFlow.when(func.block_count() > block_count)
}

/// The type that a numeric function takes and gives, if instructions work on it.
fn numeric_type(func: &Function, call: Value, arg: Value) -> Option<Type> {
    let ty = func.ty(call);
    (func.ty(arg) == ty && matches!(ty, Type::I32 | Type::I64 | Type::F32 | Type::F64))
        .then_some(ty)
}

fn expand_magnitude(func: &mut Function, block: Block, call: Value, arg: Value) -> Option<()> {
    let (ty, span) = (numeric_type(func, call, arg)?, func.span(call));
    let op = if ty.is_float() {
        Op::Unary { op: UnaryOp::FAbs, arg }
    } else {
        let zero = func.int(ty, 0);
        let then = func.push(block, Op::wrapping(BinaryOp::Sub, zero, arg), ty, span);
        let cond =
            func.push(block, Op::Cmp { pred: Predicate::Slt, lhs: arg, rhs: zero }, Type::I1, span);
        Op::Select { cond, then, otherwise: arg }
    };
    func.set_op(call, op);
    func.append(block, call);
    Some(())
}

/// Ends `block` with the square root and its guard, and gives the block where the rest goes on.
fn expand_root(func: &mut Function, block: Block, call: Value, arg: Value) -> Option<Block> {
    let (ty, span) = (numeric_type(func, call, arg)?, func.span(call));
    let (rest, negative) = (func.add_block_after("root", block), func.add_block("negative"));
    func.push(negative, func.op(call), ty, span);
    func.terminate(negative, Op::Jump, [Edge::new(rest, &[])], span);
    let rhs = func.constant(ty, 0);
    let cond = func.push(block, Op::Cmp { pred: Predicate::FLt, lhs: arg, rhs }, Type::I1, span);
    func.terminate(
        block,
        Op::Branch(cond),
        [negative, rest].map(|target| Edge::new(target, &[])),
        span,
    );
    func.set_op(call, Op::Unary { op: UnaryOp::Sqrt, arg });
    func.append(rest, call);
    Some(rest)
}

fn is_known(contract: &Contract) -> bool {
    match contract.meaning {
        Meaning::Copy | Meaning::Fill | Meaning::CopyString => {
            contract.returns == Returns::First && !contract.may_overlap
        }
        meaning => matches!(meaning, Meaning::Measure | Meaning::Magnitude | Meaning::SquareRoot),
    }
}

/// The name, meaning and arguments of `inst`, if it calls a function that this pass knows.
fn candidate<'a>(
    func: &Function,
    cx: &Context<'a>,
    inst: Value,
) -> Option<(&'a str, Meaning, Vec<Value>)> {
    let Op::Call { callee, site } = func.op(inst) else { return None };
    let Op::FuncAddr(id) = func.op(callee) else { return None };
    let contract = library::certain(cx.decls, func, inst).filter(|contract| is_known(contract))?;
    let args = func.call(site).args.iter().map(|&arg| func.resolve(arg)).collect();
    Some((&cx.decls.funcs[id].name, contract.meaning, args))
}

/// Appends to `block` what takes the place of `call`, if anything can.
fn expand(
    func: &mut Function,
    cx: &Context<'_>,
    block: Block,
    call: Value,
    meaning: Meaning,
    args: &[Value],
) -> Option<()> {
    let span = func.span(call);
    let length =
        |func: &Function, pointer| Some(constant::string(func, cx.decls, pointer)?.len() as u128);
    // With a size of zero the library tolerates any pointer.
    let size = |func: &mut Function, size| {
        let bytes = constant::fold(func, size).filter(|&bytes| bytes > 0)?;
        Some(func.constant(Type::I64, bytes))
    };
    let op = match (meaning, args) {
        (Meaning::Measure, &[text]) if func.ty(call).is_int() => {
            let length = func.constant(func.ty(call), length(func, text)?);
            func.replace(call, length);
            return Some(());
        }
        (Meaning::CopyString, &[dest, src]) => {
            Op::MemCopy { dest, src, size: func.constant(Type::I64, length(func, src)? + 1) }
        }
        (Meaning::Copy, &[dest, src, bytes]) => Op::MemCopy { dest, src, size: size(func, bytes)? },
        (Meaning::Fill, &[dest, arg, bytes]) if func.ty(arg) == Type::I32 => {
            let size = size(func, bytes)?;
            let byte = func.push(block, Op::Cast { op: CastOp::Trunc, arg }, Type::I8, span);
            Op::MemSet { dest, byte, size }
        }
        _ => return None,
    };
    func.push(block, op, Type::Void, span);
    match func.ty(call) {
        Type::Void => func.remove(call),
        _ => func.replace(call, args[0]),
    }
    Some(())
}
