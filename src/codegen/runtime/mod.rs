//! The run-time support of compiled programs, added to the IR before either back end sees it.
//!
//! `print`, `assert` and `random` become calls, and large slots move to the heap where that cannot
//! leak. The functions that are called come from `support.ir` and need only the C library.

mod rewrite;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

use self::rewrite::{Needs, Rewriter};
use super::{Options, StackProtector};
use crate::diagnostics::Diagnostic;
use crate::ir::{self, Declarations, FuncDecl, FuncFlags, Linkage, Module, Op, Symbol, Type};
use crate::library;
use crate::source::{SourceMap, Span};

/// How the name of each function of the support starts.
pub(super) const PREFIX: &str = "__minicopt_";

/// Gives `module` without the operations that only the interpreter has.
pub(super) fn expand(
    mut module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<Module, Diagnostic> {
    give_main_a_status(&mut module);
    let Module { decls, bodies } = &mut module;
    let avoids_block_routines = decls.funcs.values().any(is_own_block_routine);
    if avoids_block_routines {
        let defined = decls.funcs.values_mut().filter(|decl| decl.is_defined);
        defined.for_each(|decl| decl.flags |= FuncFlags::NO_BUILTIN);
    }
    let (main, is_closed) = (decls.func_named("main"), has_no_nonlocal_exit(decls));
    let mut rewriter = Rewriter::new(decls, sources, &options.paths);
    for (id, func) in bodies.iter_mut().filter_map(|(id, body)| Some((id, body.as_mut()?))) {
        // No canary would guard what is on the heap.
        let may_use_heap = options.stack_protector == StackProtector::Off
            && main.is_some_and(|main| is_closed || id == main);
        rewriter.function(func, Needs { may_use_heap, avoids_block_routines });
    }

    let lacking = decls.funcs.values().filter(|it| !it.is_defined && it.name.starts_with(PREFIX));
    let needed: Vec<_> = lacking.map(|decl| decl.name.clone()).collect();
    if needed.is_empty() {
        return Ok(module);
    }
    let mut linked = ir::link(vec![module, support(&needed)]).map_err(|mut it| it.remove(0))?;
    let added = linked.decls.funcs.values_mut().filter(|it| it.name.starts_with(PREFIX));
    added.filter(|decl| decl.is_defined).for_each(|decl| decl.linkage = Linkage::Internal);
    Ok(linked)
}

/// Whether `decl` replaces a function that block operations would call. It may need such
/// operations itself, or call a function that does.
fn is_own_block_routine(decl: &FuncDecl) -> bool {
    decl.is_defined
        && decl.linkage != Linkage::Internal
        && matches!(decl.name.as_str(), "memcpy" | "memmove" | "memset")
}

/// Whether each call of a whole program ends by a return or with the process. Code that we do
/// not know may call `longjmp` or end the thread.
fn has_no_nonlocal_exit(decls: &Declarations) -> bool {
    decls.funcs.values().filter(|decl| !decl.is_defined).all(|decl| {
        let entry = library::find(&decl.name).filter(|_| decl.may_be_builtin());
        let is_known =
            entry.is_some_and(|(entry, _)| !entry.returns_twice) || decl.name.starts_with(PREFIX);
        is_known && !matches!(decl.name.as_str(), "pthread_exit" | "thrd_exit")
    })
}

/// A `main` without a result exits with 0, not with whatever a register holds.
fn give_main_a_status(module: &mut Module) {
    let Module { decls, bodies } = module;
    let is_void = |&id: &_| {
        let signature = &decls.funcs[id].signature;
        signature.result == Type::Void && signature.abi.result.is_none()
    };
    let Some(id) = decls.func_named("main").filter(is_void) else { return };
    let Some(main) = &mut bodies[id] else { return };
    decls.funcs[id].signature.result = Type::I32;
    let zero = main.int(Type::I32, 0);
    for inst in main.values() {
        if matches!(main.op(inst), Op::Return(None) | Op::FallOff) {
            main.set_op(inst, Op::Return(Some(zero)));
        }
    }
    bodies.values_mut().flatten().for_each(|body| decls.loosen_unfitting_calls(body));
}

/// The functions of the support with these names, and all that they use.
fn support(names: &[String]) -> Module {
    let mut module = ir::text::parse_str(include_str!("support.ir")).expect("the support is valid");
    let roots = names.iter().filter_map(|name| module.decls.func_named(name));
    let mut pending: Vec<_> = roots.map(Symbol::Func).collect();
    let mut used = FxHashSet::default();
    while let Some(symbol) = pending.pop() {
        if let (true, Symbol::Func(id)) = (used.insert(symbol), symbol)
            && let Some(func) = &mut module.bodies[id]
        {
            pending.extend(func.values().filter_map(|value| Symbol::of(func.op(value))));
            // Its places are in no file of the program.
            func.values().for_each(|value| func.set_span(value, Span::NONE));
        }
    }
    module.retain(|symbol| used.contains(&symbol));
    module.decls.funcs.values_mut().for_each(|decl| decl.span = Span::NONE);
    module.decls.globals.values_mut().for_each(|global| global.span = Span::NONE);
    module
}
