//! `libcalls`: replaces calls of the C library whose size or string is constant.
//!
//! `memcpy` and `memset` become instructions, which the other passes can take apart.

use minicopt_core::ir::{Block, CastOp, Function, Op, Type, Value};

use crate::analysis::memory::{constant, library};
use crate::manager::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let mut count = 0;
    let mut blocks: Vec<Block> = func
        .values()
        .filter(|&value| candidate(func, cx, value).is_some())
        .filter_map(|call| func.block_of(call))
        .collect();
    blocks.dedup();
    for block in blocks {
        for inst in func.take_insts(block) {
            match candidate(func, cx, inst)
                .filter(|(name, args)| expand(func, cx, inst, name, args).is_some())
            {
                Some((name, _)) => {
                    cx.remark(func.span(inst), || format!("replaced a call of `{name}`"));
                    count += 1;
                }
                None => func.append(block, inst),
            }
        }
    }
    cx.count("calls replaced", count);
    Change::Instructions.when(count > 0)
}

/// The name and arguments of `inst`, if it calls a function that this pass knows.
fn candidate<'a>(func: &Function, cx: &Context<'a>, inst: Value) -> Option<(&'a str, Vec<Value>)> {
    let Op::Call { callee, site } = func.op(inst) else { return None };
    let Op::FuncAddr(id) = func.op(callee) else { return None };
    let name = cx.decls.funcs[id].name.as_str();
    let is_known = matches!(name, "memcpy" | "memset" | "strcpy" | "strlen")
        && library::lookup(cx.decls, func, inst).is_some();
    is_known.then(|| (name, func.call(site).args.iter().map(|&arg| func.resolve(arg)).collect()))
}

/// Appends to the block of `call` what takes its place, if anything can.
fn expand(
    func: &mut Function,
    cx: &Context<'_>,
    call: Value,
    name: &str,
    args: &[Value],
) -> Option<()> {
    let (block, span) = (func.block_of(call)?, func.span(call));
    let length =
        |func: &Function, pointer| Some(constant::string(func, cx.decls, pointer)?.len() as u128);
    // With a size of zero the library tolerates any pointer.
    let size = |func: &mut Function, size| {
        let bytes = constant::fold(func, size).filter(|&bytes| bytes > 0)?;
        Some(func.constant(Type::I64, bytes))
    };
    let op = match (name, args) {
        ("strlen", &[text]) if func.ty(call).is_int() => {
            let length = func.constant(func.ty(call), length(func, text)?);
            func.replace(call, length);
            return Some(());
        }
        ("strcpy", &[dest, src]) => {
            Op::MemCopy { dest, src, size: func.constant(Type::I64, length(func, src)? + 1) }
        }
        ("memcpy", &[dest, src, bytes]) => Op::MemCopy { dest, src, size: size(func, bytes)? },
        ("memset", &[dest, arg, bytes]) if func.ty(arg) == Type::I32 => {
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
