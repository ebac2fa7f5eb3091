//! `const-globals`: marks as constant each internal global that is only ever read, so that loads
//! of it fold.

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{
    Access, Function, Global, GlobalFlags, GlobalId, Linkage, Module, Op, Symbol, Value,
};

use super::support::effects::root_of;
use crate::manager::{Change, ModuleContext};

pub(crate) fn run(module: &mut Module, cx: &ModuleContext<'_>) -> Change {
    if !module.decls.globals.values().any(is_candidate) {
        return Change::Nothing;
    }
    let mut may_change: SecondaryMap<GlobalId, bool> = SecondaryMap::new();
    let is_named = |op| matches!(op, Op::GlobalAddr(id) if is_candidate(&module.decls.globals[id]));
    for (_, func) in module.functions().filter(|(_, it)| it.floating_ops().any(is_named)) {
        for_each_exposed(func, |value| {
            if let Op::GlobalAddr(id) = func.op(value) {
                may_change[id] = true;
            }
        });
    }
    let inits = module.decls.globals.values().filter_map(|global| global.init.as_ref());
    for relocation in inits.flat_map(|init| &init.relocations) {
        if let Symbol::Global(id) = relocation.target {
            may_change[id] = true;
        }
    }
    let mut count = 0;
    for (id, global) in module.decls.globals.iter_mut() {
        if is_candidate(global) && !may_change[id] {
            cx.remark(global.span, || format!("`{}` never changes", global.name));
            global.flags |= GlobalFlags::CONSTANT;
            count += 1;
        }
    }
    cx.count("globals made constant", count);
    Change::Declarations.when(count > 0)
}

fn is_candidate(global: &Global) -> bool {
    let excluded = GlobalFlags::CONSTANT | GlobalFlags::USED | GlobalFlags::THREAD_LOCAL;
    global.linkage == Linkage::Internal && !global.flags.intersects(excluded)
}

/// Visits the root of each pointer that `func` does more with than read through it or compare it.
fn for_each_exposed(func: &Function, mut visit: impl FnMut(Value)) {
    let mut expose = |value| visit(root_of(func, value));
    for block in func.blocks() {
        for &inst in func.insts(block) {
            match func.op(inst) {
                Op::Load { access: Access::Plain, .. } | Op::Cmp { .. } => {}
                // Its users are judged in its place, as long as they can see its root.
                Op::PtrAdd { base, .. } if root_of(func, inst) == root_of(func, base) => {}
                Op::MemCopy { dest, .. } => expose(dest),
                _ => func.for_each_operand(inst, &mut expose),
            }
        }
        func.edges(block).iter().flat_map(|edge| &edge.args).for_each(|&arg| expose(arg));
    }
}
