//! `global-dce`: removes the functions and globals that nothing visible from outside leads to.

use minicopt_core::ir::{GlobalFlags, Linkage, Module, Symbol};
use rustc_hash::FxHashSet;

use crate::framework::{Change, ModuleContext};

pub(crate) fn run(module: &mut Module, cx: &ModuleContext<'_>) -> Change {
    let used = used_symbols(module);
    let decls = &module.decls;
    if used.len() == decls.funcs.len() + decls.globals.len() {
        return Change::Nothing;
    }
    for (id, decl) in &decls.funcs {
        if decl.is_defined && !used.contains(&Symbol::Func(id)) {
            cx.remark_in(&decl.name, decl.span, || {
                format!("removed the unused function `{}`", decl.name)
            });
            cx.count("functions removed", 1);
        }
    }
    let unused = decls.globals.keys().filter(|&id| !used.contains(&Symbol::Global(id)));
    cx.count("globals removed", unused.count());
    module.retain(|symbol| used.contains(&symbol));
    Change::Settled
}

fn used_symbols(module: &Module) -> FxHashSet<Symbol> {
    let funcs = module.decls.funcs.iter().filter(|(_, decl)| decl.is_root());
    let globals = module.decls.globals.iter().filter(|(_, global)| {
        let is_exported = global.init.is_some() && global.linkage != Linkage::Internal;
        is_exported || global.flags.contains(GlobalFlags::USED)
    });
    let mut pending: Vec<Symbol> = funcs.map(|(id, _)| Symbol::Func(id)).collect();
    pending.extend(globals.map(|(id, _)| Symbol::Global(id)));
    let mut used = FxHashSet::default();
    while let Some(symbol) = pending.pop() {
        match symbol {
            _ if !used.insert(symbol) => {}
            Symbol::Func(id) => {
                let Some(body) = module.body(id) else { continue };
                pending.extend(body.floating_ops().filter_map(Symbol::of));
            }
            Symbol::Global(id) => {
                let init = module.decls.globals[id].init.iter();
                pending.extend(
                    init.flat_map(|init| &init.relocations).map(|relocation| relocation.target),
                );
            }
        }
    }
    used
}
