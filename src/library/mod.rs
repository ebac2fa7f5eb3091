//! What is known of functions whose bodies are not in sight.
//!
//! A *contract* says what a function does with its arguments and what it returns. Those of the C
//! library and POSIX come from the table in `functions.txt`. Any other function may carry one on
//! its declaration, as its attributes or the IR's text state it.
//!
//! A contract is *complete* if it lists all that the function can touch. Only a complete one may
//! serve the optimiser or a proof; the others are for finding faults.
//!
//! A *hook* is a buffer or a function that the program has lent to the C library, which then uses
//! it in later calls: the buffer of `setvbuf`, `fmemopen` or `initstate`, the functions of
//! `fopencookie`. Any file of the program may have put one behind `stdout`.

mod contract;
mod table;
mod text;

pub use self::contract::{Ambient, Contract, Length, Meaning, Returns, Role};
pub(crate) use self::table::{CType, Entry, find};
use crate::ir::{Conventions, Declarations, FuncDecl, Function, Linkage, Op, Type, Value};

/// The contract of the function that `inst` calls, unless the module defines that function or
/// the arguments do not fit.
pub fn lookup<'a>(decls: &'a Declarations, func: &Function, inst: Value) -> Option<&'a Contract> {
    let Op::Call { callee, .. } = func.op(inst) else { return None };
    let Op::FuncAddr(id) = func.op(callee) else { return None };
    let decl = Some(&decls.funcs[id]).filter(|decl| !decl.is_defined)?;
    let entry = entry_of(decl).filter(|entry| fits(entry, func, inst));
    entry.map(|entry| &entry.contract).or_else(|| declared(decls, func, inst))
}

/// What [`lookup`] gives, if that is complete.
pub fn certain<'a>(decls: &'a Declarations, func: &Function, inst: Value) -> Option<&'a Contract> {
    lookup(decls, func, inst).filter(|contract| contract.is_complete())
}

/// The contract on the declaration of the function that `inst` calls, which may have a body too.
pub fn declared<'a>(decls: &'a Declarations, func: &Function, inst: Value) -> Option<&'a Contract> {
    decls.funcs[decls.direct_callee(func, inst)?].contract.as_deref()
}

/// The contract that holds for a call of `decl` with the types that it is declared with, unless
/// the module defines it.
pub fn of_declaration(decl: &FuncDecl) -> Option<&Contract> {
    let signature = &decl.signature;
    let entry = entry_of(decl).filter(|entry| {
        entry.result.admits(signature.result)
            && (signature.is_variadic() && signature.params.is_empty()
                || entry.takes(signature.params.iter().copied()))
    });
    entry.map(|entry| &entry.contract).or(decl.contract.as_deref().filter(|_| !decl.is_defined))
}

fn entry_of(decl: &FuncDecl) -> Option<&'static Entry> {
    decl.may_be_builtin().then(|| find(&decl.name))?.map(|(entry, _)| entry)
}

/// Programs often give the library's names to functions of their own, with other types.
fn fits(entry: &Entry, func: &Function, inst: Value) -> bool {
    let Op::Call { site, .. } = func.op(inst) else { return false };
    let call = func.call(site);
    entry.takes(call.args.iter().map(|&arg| func.ty(arg)))
        && (entry.contract.returns == Returns::Other
            || matches!(func.ty(inst), Type::Ptr | Type::Void))
        && call.abi().aggregates.is_empty()
        && call.abi().result.is_none()
}

/// Takes the module for the whole program, if it has a `main`.
pub fn assume_whole_program(decls: &mut Declarations) {
    if has_main(decls) {
        rule_out_hooks(decls, true);
    }
}

/// Sets [`Conventions::NO_HOOKS`] if some call would use a hook and none can lead to this module.
///
/// That is so if all that it takes from outside are the standard streams and library functions
/// that install none, and other files either do not count, which `is_alone` says, or can name
/// nothing of it but `main`.
pub(crate) fn rule_out_hooks(decls: &mut Declarations, is_alone: bool) {
    let entries = || decls.funcs.values().filter(|decl| !decl.is_defined).map(entry_of);
    let uses_hooks = |entry: &Entry| {
        matches!(entry.contract.ambient, Some(Ambient::Buffers | Ambient::Callbacks))
    };
    let is_stream = |name: &str| matches!(name, "stdin" | "stdout" | "stderr");
    let has_none = (is_alone || has_main(decls) && exports_only_main(decls))
        && decls.globals.values().all(|global| global.init.is_some() || is_stream(&global.name))
        && entries().all(|entry| entry.is_some_and(|entry| !entry.installs_hook))
        && entries().flatten().any(uses_hooks);
    decls.conventions.set(Conventions::NO_HOOKS, has_none);
}

fn has_main(decls: &Declarations) -> bool {
    decls.func_named("main").is_some_and(|id| decls.funcs[id].is_defined)
}

fn exports_only_main(decls: &Declarations) -> bool {
    let funcs = decls.funcs.values().filter(|decl| decl.is_defined && decl.name != "main");
    let globals = decls.globals.values().filter(|global| global.init.is_some());
    let mut linkages = funcs.map(|decl| decl.linkage).chain(globals.map(|global| global.linkage));
    linkages.all(|linkage| linkage == Linkage::Internal)
}
