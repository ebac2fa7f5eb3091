//! The internal globals that a module only ever reads, or only reaches by name.

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{
    Access, Function, GlobalFlags, GlobalId, Linkage, Module, Op, Symbol, Value,
};

/// For each global, whether it is not declared constant and yet nothing can change it.
pub(crate) fn unchanging(module: &Module) -> SecondaryMap<GlobalId, bool> {
    unexposed(module, GlobalFlags::CONSTANT)
}

/// For each global, whether it is not known to be confined and yet its address goes nowhere.
pub(crate) fn confined(module: &Module) -> SecondaryMap<GlobalId, bool> {
    unexposed(module, GlobalFlags::CONFINED)
}

/// The globals that lack `flag` and deserve it. A write exposes one only if it is to be constant.
fn unexposed(module: &Module, flag: GlobalFlags) -> SecondaryMap<GlobalId, bool> {
    let mut deserves = SecondaryMap::new();
    for (id, global) in &module.decls.globals {
        let excluded = flag | GlobalFlags::CONSTANT | GlobalFlags::USED | GlobalFlags::THREAD_LOCAL;
        deserves[id] = global.linkage == Linkage::Internal && !global.flags.intersects(excluded);
    }
    if !deserves.values().any(|&does| does) {
        return deserves;
    }
    for (_, func) in module.functions() {
        if !func.floating_ops().any(|op| matches!(op, Op::GlobalAddr(id) if deserves[id])) {
            continue;
        }
        for_each_exposed(func, flag != GlobalFlags::CONSTANT, |value| {
            if let Op::GlobalAddr(id) = func.op(value) {
                deserves[id] = false;
            }
        });
    }
    for symbol in module.decls.symbols_in_data() {
        if let Symbol::Global(id) = symbol {
            deserves[id] = false;
        }
    }
    deserves
}

/// Visits the root of each pointer that `func` does more with than compare it, read through it
/// or, if it `may_write`, write through it.
fn for_each_exposed(func: &Function, may_write: bool, mut visit: impl FnMut(Value)) {
    let mut expose = |value| visit(root_of(func, value));
    for block in func.blocks() {
        for &inst in func.insts(block) {
            match func.op(inst) {
                Op::Load { access: Access::Plain, .. } | Op::Cmp { .. } => {}
                // Its users are judged in its place, as long as they can see its root.
                Op::PtrAdd { base, .. } if root_of(func, inst) == root_of(func, base) => {}
                Op::Store { value, access: Access::Plain, .. } if may_write => expose(value),
                Op::MemCopy { .. } | Op::MemSet { .. } if may_write => {}
                Op::MemCopy { dest, .. } => expose(dest),
                _ => func.for_each_operand(inst, &mut expose),
            }
        }
        func.edges(block).iter().flat_map(|edge| &edge.args).for_each(|&arg| expose(arg));
    }
}

/// The pointer that `address` is an offset from, looking through a few steps only.
pub(crate) fn root_of(func: &Function, mut address: Value) -> Value {
    const MOST_STEPS: usize = 8;
    for _ in 0..MOST_STEPS {
        let Op::PtrAdd { base, .. } = func.op(address) else { break };
        address = base;
    }
    address
}
