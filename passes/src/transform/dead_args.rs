//! `dead-args`: drops the unused parameters of functions whose every call is known.

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{Abi, FuncId, Module, Op};

use super::support::callers;
use super::support::use_counts::UseCounts;
use crate::analysis::CallGraph;
use crate::framework::{Change, ModuleContext};

pub(crate) fn run(module: &mut Module, cx: &ModuleContext<'_>) -> Change {
    let unused = unused_params(module);
    if unused.values().all(Vec::is_empty) {
        return Change::Nothing;
    }
    for (id, func) in module.bodies.iter_mut().filter_map(|(id, body)| Some((id, body.as_mut()?))) {
        let mut has_changed = !unused[id].is_empty();
        for value in func.values() {
            let Some(callee) = module.decls.direct_callee(func, value) else { continue };
            if let (Op::Call { site, .. }, [_, ..]) = (func.op(value), &unused[callee][..]) {
                let call = func.call_mut(site);
                (call.abi, call.is_loose, has_changed) = (None, false, true);
                unused[callee].iter().rev().for_each(|&index| _ = call.args.remove(index));
            }
        }
        unused[id].iter().for_each(|&index| func.remove(func.params(func.entry())[index]));
        if has_changed {
            func.set_origins(None);
            func.compact();
        }
    }
    for (id, indices) in unused.iter() {
        let decl = &mut module.decls.funcs[id];
        for &index in indices.iter().rev() {
            cx.remark_in(&decl.name, decl.span, || {
                format!("removed parameter {} of `{}`", index + 1, decl.name)
            });
            decl.signature.params.remove(index);
            decl.contract = None;
        }
        cx.count("parameters removed", indices.len());
    }
    Change::Settled
}

/// For each function that may change its type, the indices of the parameters that it never uses.
fn unused_params(module: &Module) -> SecondaryMap<FuncId, Vec<usize>> {
    let graph = CallGraph::new(module);
    let mut unused = SecondaryMap::new();
    for (id, func) in module.functions() {
        let decl = &module.decls.funcs[id];
        let is_private = callers::are_all_known(&module.decls, &graph, id);
        if is_private && decl.signature.abi == *Abi::PLAIN && !decl.signature.params.is_empty() {
            let (uses, params) = (UseCounts::new(func), func.params(func.entry()));
            unused[id] = (0..params.len()).filter(|&index| uses.of(params[index]) == 0).collect();
        }
    }
    unused
}
