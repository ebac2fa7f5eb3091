//! What is known before the program runs: unfolded constants and the contents of constant globals.

use minicopt_core::ir::{
    Bits, Declarations, Function, Global, GlobalFlags, GlobalId, Initializer, Linkage, Op, Type,
    Value, eval,
};

/// How deep an expression is followed. Lowering folds nothing, but constants are shallow.
pub(super) const DEPTH: u32 = 8;

/// The bits of `value`, if it is a small expression of constants.
pub(crate) fn fold(func: &Function, value: Value) -> Option<u128> {
    fold_within(func, value, DEPTH)
}

fn fold_within(func: &Function, value: Value, depth: u32) -> Option<u128> {
    func.as_const(value).or_else(|| {
        let depth = depth.checked_sub(1)?;
        eval::instruction(func, value, |operand| fold_within(func, operand, depth))?.ok()
    })
}

/// What the global `id` holds for the whole run, if nothing can change or replace it.
pub(crate) fn contents(decls: &Declarations, id: GlobalId) -> Option<&Initializer> {
    let global = &decls.globals[id];
    let is_fixed = global.flags.contains(GlobalFlags::CONSTANT) && global.linkage != Linkage::Weak;
    global.init.as_ref().filter(|_| is_fixed)
}

/// The floating operation that a load of `ty` at `offset` in the constant global `id` gives.
pub(crate) fn read(decls: &Declarations, id: GlobalId, offset: i64, ty: Type) -> Option<Op> {
    contents(decls, id).and_then(|_| read_initial(&decls.globals[id], offset, ty))
}

/// The floating operation that such a load in any global gives when the program starts.
pub(crate) fn read_initial(global: &Global, offset: i64, ty: Type) -> Option<Op> {
    let init = global.init.as_ref()?;
    let start = u64::try_from(offset).ok()?;
    let end = start + ty.bytes();
    if end > global.size {
        return None;
    }
    let first = init
        .relocations
        .partition_point(|relocation| relocation.offset + Type::Ptr.bytes() <= start);
    if let Some(relocation) =
        init.relocations.get(first).filter(|relocation| relocation.offset < end)
    {
        let is_whole = relocation.offset == start && ty == Type::Ptr && relocation.addend == 0;
        return is_whole.then(|| relocation.target.address());
    }
    let byte = |at: u64| init.bytes.get(at as usize).copied().unwrap_or(0);
    let bits = (start..end).rev().fold(0, |bits, at| bits << 8 | u128::from(byte(at)));
    Some(Op::Const(Bits::new(bits & ty.mask())))
}

/// The constant string that starts at `pointer`, without its terminator.
pub(crate) fn string<'a>(
    func: &Function,
    decls: &'a Declarations,
    mut pointer: Value,
) -> Option<&'a [u8]> {
    for _ in 0..DEPTH {
        match func.op(pointer) {
            Op::Copy(original) => pointer = original,
            Op::GlobalAddr(id) => {
                return contents(decls, id).and_then(|_| initial_string(&decls.globals[id], 0));
            }
            _ => break,
        }
    }
    None
}

/// The string at `offset` in `global` when the program starts, without its terminator.
pub(crate) fn initial_string(global: &Global, offset: i64) -> Option<&[u8]> {
    let init = global.init.as_ref().filter(|init| init.relocations.is_empty())?;
    let start = usize::try_from(offset).ok()?;
    let rest = init.bytes.get(start..).unwrap_or_default();
    let length = rest.iter().position(|&byte| byte == 0).unwrap_or(rest.len());
    (((start + length) as u64) < global.size).then(|| &rest[..length])
}

/// The bits of a `ty` whose every byte is `byte`.
pub(crate) fn splat(byte: u128, ty: Type) -> u128 {
    (u128::MAX / 0xff * (byte & 0xff)) & ty.mask()
}
