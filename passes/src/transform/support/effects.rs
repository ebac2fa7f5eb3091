//! Which instructions may be dropped, and which may run where they would not have.

use minicopt_core::ir::{
    Access, Block, Declarations, FuncFlags, Function, Op, Overflow, Value, eval,
};

use minicopt_core::library;

/// What is known of the function that `inst` calls; nothing if that is not certain.
pub(crate) fn callee_flags(func: &Function, decls: &Declarations, inst: Value) -> FuncFlags {
    decls.direct_callee(func, inst).map_or(FuncFlags::empty(), |id| decls.funcs[id].flags)
}

/// Whether `inst` may go if nothing uses its result. That it may fault is no reason to keep it.
pub(crate) fn is_removable(func: &Function, decls: &Declarations, inst: Value) -> bool {
    match func.op(inst) {
        Op::Load { access, .. } => access == Access::Plain,
        Op::Alloca { .. } | Op::StackSave | Op::FrameAddress => true,
        Op::Call { site, .. } => {
            let harmless = FuncFlags::WRITES_NOTHING | FuncFlags::ALWAYS_RETURNS;
            let is_harmless = callee_flags(func, decls, inst).contains(harmless)
                || library::certain(decls, func, inst).is_some_and(|known| known.is_pure());
            is_harmless && func.call(site).abi().result.is_none()
        }
        op => op.is_pure(),
    }
}

/// Whether the program may end or hang in `inst` without having a fault.
pub(crate) fn may_not_return(func: &Function, decls: &Declarations, inst: Value) -> bool {
    match func.op(inst) {
        Op::Call { .. } => {
            !callee_flags(func, decls, inst).contains(FuncFlags::ALWAYS_RETURNS)
                && !is_removable(func, decls, inst)
        }
        Op::Load { access, .. } | Op::Store { access, .. } => access == Access::Volatile,
        Op::Assert(_) | Op::Assume(_) | Op::Random { .. } => true,
        _ => false,
    }
}

/// The index of the first call in `block` of a function that never returns.
pub(crate) fn position_of_no_return(
    func: &Function,
    decls: &Declarations,
    block: Block,
) -> Option<usize> {
    let flags = |&inst: &Value| callee_flags(func, decls, inst);
    func.insts(block).iter().map(flags).position(|flags| flags.contains(FuncFlags::NO_RETURN))
}

/// The form of the pure instruction `inst` that cannot fault, and so may run anywhere.
///
/// Checked arithmetic gives way to wrapping arithmetic. Unbounded arithmetic has no such form,
/// since a wrapped result would pass for an exact one.
pub(crate) fn speculated(func: &Function, inst: Value) -> Option<Op> {
    match func.op(inst) {
        Op::Binary { op, overflow: Overflow::Fault, lhs, rhs }
            if !op.is_division() && !op.is_float() =>
        {
            Some(Op::wrapping(op, lhs, rhs))
        }
        op => (op.is_pure() && !eval::may_fault(func, inst)).then_some(op),
    }
}

/// Whether `func` calls something like `setjmp`, which adds edges that its graph does not show.
pub(crate) fn calls_returns_twice(func: &Function, decls: &Declarations) -> bool {
    calls_any_with(func, decls, FuncFlags::RETURNS_TWICE)
}

/// Whether the compact `func` names a function that has `flag`.
pub(crate) fn calls_any_with(func: &Function, decls: &Declarations, flag: FuncFlags) -> bool {
    func.floating_ops()
        .any(|op| matches!(op, Op::FuncAddr(id) if decls.funcs[id].flags.contains(flag)))
}
