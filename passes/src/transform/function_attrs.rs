//! `function-attrs`: finds the functions that read no memory, have no effect, always return or
//! never do. Callers can then merge, move and drop calls, and keep values in registers across them.

use minicopt_core::ir::{
    Access, Cfg, Declarations, DomTree, FuncFlags, FuncId, Function, GlobalFlags, Module, Op, Type,
    Value,
};

use super::support::effects;
use crate::analysis::memory::globals::root_of;
use crate::analysis::{CallGraph, LoopView, Loops};
use crate::framework::{Change, Context, ModuleContext};
use minicopt_core::library;

const NO_MEMORY: FuncFlags = FuncFlags::READS_NOTHING.union(FuncFlags::WRITES_NOTHING);
const HARMLESS: FuncFlags = NO_MEMORY.union(FuncFlags::ALWAYS_RETURNS);

const DESCRIPTIONS: [(FuncFlags, &str); 4] = [
    (FuncFlags::READS_NOTHING, "reads no memory"),
    (FuncFlags::WRITES_NOTHING, "has no effect"),
    (FuncFlags::ALWAYS_RETURNS, "always returns"),
    (FuncFlags::NO_RETURN, "never returns"),
];

pub(crate) fn run(module: &mut Module, cx: &ModuleContext<'_>) -> Change {
    let graph = CallGraph::new(module);
    let mut count = 0;
    for members in graph.components() {
        if members.iter().any(|&id| !module.decls.funcs[id].has_final_body()) {
            continue;
        }
        let shared = flags_of_component(module, &graph, members, cx);
        for &id in members {
            let never_returns =
                module.body(id).is_some_and(|body| !has_return(body, &module.decls));
            let found =
                if never_returns { shared & NO_MEMORY | FuncFlags::NO_RETURN } else { shared };
            let decl = &mut module.decls.funcs[id];
            for (flag, text) in DESCRIPTIONS {
                if found.contains(flag) && !decl.flags.contains(flag) {
                    cx.remark_in(&decl.name, decl.span, || format!("`{}` {text}", decl.name));
                    decl.flags |= flag;
                    count += 1;
                }
            }
        }
    }
    cx.count("attributes found", count);
    Change::Settled.when(count > 0)
}

/// The flags that hold for all of these functions, which may call each other.
fn flags_of_component(
    module: &Module,
    graph: &CallGraph,
    members: &[FuncId],
    cx: &ModuleContext<'_>,
) -> FuncFlags {
    let mut flags = if graph.is_recursive(members[0]) { NO_MEMORY } else { HARMLESS };
    let mut sorted = members.to_vec();
    sorted.sort_unstable();
    for (id, func) in members.iter().filter_map(|&id| Some((id, module.body(id)?))) {
        for inst in func.all_insts() {
            let callee = module.decls.direct_callee(func, inst);
            let is_member = callee.is_some_and(|callee| sorted.binary_search(&callee).is_ok());
            flags &= flags_of_inst(func, &module.decls, inst, is_member);
            if flags.is_empty() {
                return flags;
            }
        }
        if flags.contains(FuncFlags::ALWAYS_RETURNS) {
            let all_end = all_loops_end(func, &cx.for_function(&module.decls, id));
            flags.set(FuncFlags::ALWAYS_RETURNS, all_end);
        }
        // An aggregate argument is read from the caller's memory by the call itself.
        if !module.decls.funcs[id].signature.abi.aggregates.is_empty() {
            flags -= FuncFlags::READS_NOTHING;
        }
    }
    flags
}

/// The flags that a function can have in spite of `inst`.
fn flags_of_inst(func: &Function, decls: &Declarations, inst: Value, is_member: bool) -> FuncFlags {
    let unless_private = |address, lost| match func.op(root_of(func, address)) {
        Op::SlotAddr(_) => HARMLESS,
        Op::GlobalAddr(id) if decls.globals[id].flags.contains(GlobalFlags::CONSTANT) => HARMLESS,
        _ => HARMLESS - lost,
    };
    let reading = |address| unless_private(address, FuncFlags::READS_NOTHING);
    let writing = |address| unless_private(address, FuncFlags::WRITES_NOTHING);
    match func.op(inst) {
        Op::Load { addr, access: Access::Plain } => reading(addr),
        Op::Store { addr, access: Access::Plain, .. } | Op::MemSet { dest: addr, .. } => {
            writing(addr)
        }
        Op::MemCopy { dest, src, .. } => writing(dest) & reading(src),
        Op::Call { site, .. }
            if library::certain(decls, func, inst).is_some_and(|contract| contract.is_pure()) =>
        {
            let pointers = func.call(site).args.iter().filter(|&&arg| func.ty(arg) == Type::Ptr);
            pointers.fold(HARMLESS, |flags, &pointer| flags & reading(pointer))
        }
        Op::Call { site, .. } => {
            let flags =
                if is_member { NO_MEMORY } else { effects::callee_flags(func, decls, inst) };
            if *func.call(site).abi() == Default::default() { flags } else { flags - NO_MEMORY }
        }
        Op::Print(_) => HARMLESS - FuncFlags::WRITES_NOTHING,
        Op::Assert(_) | Op::Assume(_) => NO_MEMORY,
        Op::SlotStart(_) | Op::SlotEnd(_) => HARMLESS,
        op if op.is_pure() || op.is_terminator() => HARMLESS,
        _ => FuncFlags::empty(),
    }
}

fn all_loops_end(func: &Function, cx: &Context<'_>) -> bool {
    let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
    let view = |id| LoopView { id, loops: &loops, cfg: &cfg };
    loops.iter().all(|id| view(id).is_finite(func, &cx.get::<DomTree>(func)))
}

/// Whether some block of `func` returns without first calling a function that does not.
fn has_return(func: &Function, decls: &Declarations) -> bool {
    func.blocks().any(|block| {
        matches!(func.op(func.terminator(block)), Op::Return(_) | Op::FallOff)
            && effects::position_of_no_return(func, decls, block).is_none()
    })
}
