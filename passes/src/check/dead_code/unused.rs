//! Finds the functions that nothing uses.
//!
//! Of a group of functions that only use each other, just those are reported that no other one
//! leads to: removing them shows the next.

use cranelift_entity::SecondaryMap;
use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Conventions, FuncDecl, FuncFlags, FuncId, Module, Op, Symbol};

use crate::framework::ModuleContext;

pub(crate) fn run(module: &Module, cx: &ModuleContext<'_>) {
    let funcs = &module.decls.funcs;
    let is_candidate = |id: FuncId| is_expected_to_be_used(&funcs[id], module, cx);
    let (candidates, roots): (Vec<_>, Vec<_>) =
        module.functions().map(|(id, _)| id).partition(|&id| is_candidate(id));
    if candidates.is_empty() || !cx.is_on(Code::UnusedFunction) {
        return;
    }
    let in_data = module.decls.symbols_in_data().filter_map(|symbol| match symbol {
        Symbol::Func(id) => Some(id),
        Symbol::Global(_) => None,
    });
    let mut is_covered = SecondaryMap::new();
    cover(module, roots.into_iter().chain(in_data).collect(), &mut is_covered);
    let mut unused: Vec<_> = candidates.into_iter().filter(|&id| !is_covered[id]).collect();
    let mut is_mentioned: SecondaryMap<FuncId, bool> = SecondaryMap::new();
    for &id in &unused {
        mentions(module, id)
            .filter(|&other| other != id)
            .for_each(|other| is_mentioned[other] = true);
    }
    unused.sort_by_key(|&id| is_mentioned[id]);
    for id in unused {
        if !is_covered[id] {
            cover(module, vec![id], &mut is_covered);
            let FuncDecl { name, span, .. } = &funcs[id];
            let finding =
                Diagnostic::finding(Code::UnusedFunction, *span, format!("`{name}` is never used"));
            let is_in_cycle = is_mentioned[id] || mentions(module, id).any(|other| other == id);
            cx.report(match is_in_cycle {
                true => finding.with_note("only its own recursion calls it"),
                false => finding,
            });
        }
    }
}

fn is_expected_to_be_used(decl: &FuncDecl, module: &Module, cx: &ModuleContext<'_>) -> bool {
    let mut excuses =
        FuncFlags::USED | FuncFlags::MAYBE_UNUSED | FuncFlags::CONSTRUCTOR | FuncFlags::DESTRUCTOR;
    if module.decls.conventions.contains(Conventions::DEFENSIVE_HABITS) {
        excuses |= FuncFlags::INLINE_HINT;
    }
    (decl.flags.contains(FuncFlags::DECLARED_STATIC) || cx.settings.reports_unused_external)
        && !decl.flags.intersects(excuses)
        && decl.name != "main"
        && !decl.span.is_none()
}

/// The functions that the body of `id` calls or takes the address of.
fn mentions(module: &Module, id: FuncId) -> impl Iterator<Item = FuncId> {
    let ops =
        module.body(id).into_iter().flat_map(|func| func.values().map(|value| func.op(value)));
    ops.filter_map(|op| if let Op::FuncAddr(id) = op { Some(id) } else { None })
}

/// Marks the functions in `pending`, and all that they lead to.
fn cover(module: &Module, mut pending: Vec<FuncId>, is_covered: &mut SecondaryMap<FuncId, bool>) {
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_covered[id], true) {
            pending.extend(mentions(module, id));
        }
    }
}
