//! The rules for declarations, layouts and calling conventions.

use rustc_hash::FxHashSet;

use super::{Verdict, error, require};
use crate::diagnostics::Diagnostic;
use crate::ir::{Abi, Aggregate, FuncDecl, Global, Module, Passing, Symbol, Type};
use crate::library::Returns;
use crate::limits;

pub(super) fn check(module: &Module) -> Vec<Diagnostic> {
    let decls = &module.decls;
    let funcs = decls
        .funcs
        .iter()
        .map(|(id, decl)| (&decl.name, decl.span, check_function(decl, module.body(id).is_some())));
    let globals = decls.globals.values().map(|it| (&it.name, it.span, check_global(module, it)));
    let mut names = FxHashSet::default();
    let errors = globals.chain(funcs).filter_map(|(name, span, verdict)| {
        let complaint = check_name(name, names.insert(name)).and(verdict).err()?;
        Some(error(span, format!("`@{}` {complaint}", name.escape_debug())))
    });
    errors.collect()
}

fn check_name(name: &str, is_new: bool) -> Verdict {
    require(is_new, || "is declared twice".into())?;
    require(!name.is_empty() && !name.contains('\0'), || "cannot be a symbol's name".into())
}

fn check_function(decl: &FuncDecl, has_body: bool) -> Verdict {
    let signature = &decl.signature;
    require(decl.is_defined == has_body, || "is wrong about having a body".into())?;
    check_layout(0, decl.align)?;
    let is_typed = signature.params.iter().all(|&ty| is_value_type(ty))
        && (signature.result == Type::Void || is_value_type(signature.result));
    require(is_typed, || "has a parameter or result of an impossible type".into())?;
    let is_last = signature.abi.fixed_args.is_none_or(|at| at as usize == signature.params.len());
    require(is_last, || "has parameters after its `...`".into())?;
    if let Some(contract) = &decl.contract {
        let fits = contract.roles.len() == signature.params.len()
            && (contract.returns == Returns::Other || signature.result == Type::Ptr);
        require(fits, || "has a contract that does not fit its type".into())?;
        let complaint =
            || "has `touches` or `means` in its contract, which only the library may".into();
        require(contract.can_be_declared(), complaint)?;
    }
    check_abi(&signature.abi, &signature.params, signature.result)
}

fn check_global(module: &Module, global: &Global) -> Verdict {
    check_layout(global.size, global.align)?;
    let Some(init) = &global.init else { return Ok(()) };
    let mut end = 0;
    for relocation in &init.relocations {
        require(relocation.offset >= end, || "holds addresses that overlap".into())?;
        require(is_declared(&module.decls, relocation.target), || "names a lost symbol".into())?;
        end = relocation.offset.saturating_add(8);
    }
    let fits = end.max(init.bytes.len() as u64) <= global.size;
    require(fits, || "is smaller than its initialiser".into())
}

pub(super) fn is_declared(decls: &crate::ir::Declarations, symbol: Symbol) -> bool {
    match symbol {
        Symbol::Func(id) => decls.funcs.is_valid(id),
        Symbol::Global(id) => decls.globals.is_valid(id),
    }
}

pub(super) fn is_value_type(ty: Type) -> bool {
    (1..=128).contains(&ty.bits())
}

/// Checks the size and alignment of an object. The complaint lacks its subject.
pub(super) fn check_layout(size: u64, align: u32) -> Verdict {
    require(align.is_power_of_two() && align <= limits::ALIGNMENT, || {
        format!("has the alignment {align}, not a power of two up to {}", limits::ALIGNMENT)
    })?;
    require(size <= limits::OBJECT_SIZE, || format!("has over {} bytes", limits::OBJECT_SIZE))
}

/// Checks that `abi` fits arguments and a result of these types. The complaint lacks its subject.
pub(super) fn check_abi(abi: &Abi, args: &[Type], result: Type) -> Verdict {
    let is_pointer = |index: u32| args.get(index as usize) == Some(&Type::Ptr);
    let mut first_free = 0;
    if let Some(aggregate) = abi.result {
        require(is_pointer(0), || "needs a `ptr` as its `sret` argument".into())?;
        require(result == Type::Void, || "has both `sret` and a result".into())?;
        check_aggregate(aggregate)?;
        first_free = 1;
    }
    for &(index, aggregate) in &abi.aggregates {
        require(is_pointer(index), || "needs a `ptr` as each `byval` argument".into())?;
        require(index >= first_free, || "lists its aggregates out of order".into())?;
        check_aggregate(aggregate)?;
        first_free = index + 1;
    }
    let has_named = abi.fixed_args.is_none_or(|named| named as usize <= args.len());
    require(has_named, || "has fewer arguments than it names".into())
}

fn check_aggregate(Aggregate { size, align, passing }: Aggregate) -> Verdict {
    check_layout(size, align)?;
    let fits = match passing {
        Passing::Memory => true,
        Passing::X87 => size == 16,
        Passing::Registers([first, second]) => {
            size <= 16 && (first.is_none() || size > 0) && (second.is_none() || size > 8)
        }
    };
    require(fits, || format!("passes {size} bytes in registers that do not fit them"))
}
