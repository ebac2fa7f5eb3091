//! The run-time support of compiled programs, added to the IR before either back end sees it.
//!
//! `print`, `assert` and `random` become calls, and slots too large for a thread's stack move to
//! the heap. The functions that are called come from `support.ir` and need only the C library.

mod rewrite;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

use self::rewrite::Rewriter;
use crate::diagnostics::Diagnostic;
use crate::ir::{self, Linkage, Module, Op, Symbol, Type};
use crate::source::{SourceMap, Span};

/// How the name of each function of the support starts.
const PREFIX: &str = "__minicopt_";

/// Gives `module` without the operations that only the interpreter has.
pub(super) fn expand(mut module: Module, sources: &SourceMap) -> Result<Module, Diagnostic> {
    give_main_a_status(&mut module);
    let Module { decls, bodies } = &mut module;
    let mut rewriter = Rewriter::new(decls, sources);
    bodies.values_mut().flatten().for_each(|func| rewriter.function(func));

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
