//! What each opcode does in the usual case.

use std::hint::cold_path;

use super::window::{Window, immediate};
use super::{Core, Flow, Handler, extended, stop, thread};
use crate::interp::call::fill_frame;
use crate::interp::code::{Inst, Opcode, orders};
use crate::interp::datum::Register;
use crate::ir::FuncId;

/// Defines [`handler_for`]. Each value of `small` in brackets gets a handler of its own, in which
/// it is a constant. An action gives `None` to stop.
macro_rules! handlers {
    (|$core:ident, $w:ident, $inst:ident, $pc:ident| $($opcode:ident $([$($small:literal),*])? => $action:expr,)*) => {
        pub(in crate::interp) fn handler_for(inst: &Inst) -> Handler {
            match inst.opcode {
                Opcode::General | Opcode::Observe | Opcode::Halt => stop,
                $(Opcode::$opcode => {
                    #[inline(always)]
                    #[allow(unused_variables, reason = "all actions have the same parameters")]
                    fn act($core: &mut Core<'_>, $w: Window<'_>, $inst: &Inst, $pc: u32) -> Option<Flow> {
                        Some($action?.into())
                    }
                    match inst.small {
                        $($($small => |core, code, w, left| {
                            thread(core, code, w, left, #[inline(always)] |core, inst, pc| {
                                act(core, w, &inst.with_small($small), pc)
                            })
                        },)*)?
                        _ => |core, code, w, left| {
                            thread(core, code, w, left, #[inline(always)] |core, inst, pc| act(core, w, inst, pc))
                        },
                    }
                })*
            }
        }
    };
}

handlers! { |core, w, inst, pc|
    Move [1, 2] => w.transfer(inst.a, inst.b, inst.small),
    Set => w.set(inst.a, u64::from(inst.c) << 32 | u64::from(inst.b)),
    Select [1] => {
        let chosen = if w.get(inst.extra.into())? { inst.b } else { inst.c };
        w.transfer(inst.a, chosen, inst.small)
    },

    Add [0, 32] => w.binary(inst, |a: i64, b| Some(signed(inst, a.wrapping_add(b)))),
    Sub [0, 32] => w.binary(inst, |a: i64, b| Some(signed(inst, a.wrapping_sub(b)))),
    Mul [0, 32] => w.binary(inst, |a: i64, b| Some(signed(inst, a.wrapping_mul(b)))),
    AddChecked [0, 32] => w.binary(inst, |a: i64, b| fitting(inst, a.checked_add(b)?)),
    SubChecked [0, 32] => w.binary(inst, |a: i64, b| fitting(inst, a.checked_sub(b)?)),
    MulChecked [0, 32] => w.binary(inst, |a: i64, b| fitting(inst, a.checked_mul(b)?)),
    AddImmediate [0, 32] => {
        w.unary(inst, |a: i64| Some(signed(inst, a.wrapping_add(immediate(inst.c)))))
    },
    AddImmediateChecked [0, 32] => {
        w.unary(inst, |a: i64| fitting(inst, a.checked_add(immediate(inst.c))?))
    },
    SDiv [0, 32] => w.binary(inst, |a: i64, b| fitting(inst, a.checked_div(b)?)),
    SRem => w.binary(inst, |a: i64, b| a.checked_rem(b).filter(|_| b != -1)),
    UDiv => w.binary(inst, |a, b| on_unsigned(inst, a, |a| a.checked_div(unsigned(inst, b)))),
    URem => w.binary(inst, |a, b| on_unsigned(inst, a, |a| a.checked_rem(unsigned(inst, b)))),
    And => w.binary(inst, |a: i64, b| Some(a & b)),
    Or => w.binary(inst, |a: i64, b| Some(a | b)),
    Xor => w.binary(inst, |a: i64, b| Some(a ^ b)),
    Shl [0, 32] => w.binary(inst, |a: i64, b| Some(signed(inst, a << amount(inst, b)?))),
    AShr => w.binary(inst, |a: i64, b| Some(a >> amount(inst, b)?)),
    LShr [0, 32] => w.binary(inst, |a, b| on_unsigned(inst, a, |a| Some(a >> amount(inst, b)?))),
    RotL => w.binary(inst, |a, b| {
        let (by, width) = (amount(inst, b)?, 64 - u32::from(inst.small));
        on_unsigned(inst, a, |a| Some(a << by | a.checked_shr(width - by)?))
    }),

    AddWide => w.binary(inst, i128::checked_add),
    SubWide => w.binary(inst, i128::checked_sub),
    MulWide => w.binary(inst, |a, b| match narrowed(a, b) {
        Some((a, b)) => Some(i128::from(a) * i128::from(b)),
        None => a.checked_mul(b),
    }),
    AddImmediateWide => w.unary(inst, |a: i128| a.checked_add(immediate(inst.c).into())),
    SDivWide => w.binary(inst, |a, b| match narrowed(a, b) {
        Some((a, b)) => a.checked_div(b).map(i128::from),
        None => a.checked_div(b),
    }),
    SRemWide => w.binary(inst, |a, b| match narrowed(a, b) {
        Some((a, b)) => a.checked_rem(b).map(i128::from),
        None => a.checked_rem(b),
    }),
    AndWide => w.binary(inst, |a: i128, b| Some(a & b)),
    OrWide => w.binary(inst, |a: i128, b| Some(a | b)),
    XorWide => w.binary(inst, |a: i128, b| Some(a ^ b)),

    FAdd [0, 1, 2] => match inst.small {
        0 => w.binary(inst, |a: f32, b| Some(a + b)),
        1 => w.binary(inst, |a: f64, b| Some(a + b)),
        _ => w.binary(inst, extended::add),
    },
    FSub [0, 1, 2] => match inst.small {
        0 => w.binary(inst, |a: f32, b| Some(a - b)),
        1 => w.binary(inst, |a: f64, b| Some(a - b)),
        _ => w.binary(inst, |a, b| extended::add(a, extended::negate(b))),
    },
    FMul [0, 1, 2] => match inst.small {
        0 => w.binary(inst, |a: f32, b| Some(a * b)),
        1 => w.binary(inst, |a: f64, b| Some(a * b)),
        _ => w.binary(inst, extended::multiply),
    },
    FDiv [0, 1, 2] => match inst.small {
        0 => w.binary(inst, |a: f32, b| (b != 0.0).then(|| a / b)),
        1 => w.binary(inst, |a: f64, b| (b != 0.0).then(|| a / b)),
        _ => w.binary(inst, extended::divide),
    },
    FNeg => w.unary(inst, |a: f64| Some(-a)),
    FAbs => w.unary(inst, |a: f64| Some(a.abs())),
    Sqrt => w.unary(inst, |a: f64| (a >= 0.0).then(|| a.sqrt())),

    Trunc => {
        let Register { bits, unassigned } = w.register(inst.b)?.get();
        let cut = Register { bits: signed(inst, bits), unassigned: signed(inst, unassigned) };
        w.register(inst.a).map(|result| result.set(cut))
    },
    ZExt => w.unary(inst, |a| Some(unsigned(inst, a))),
    SExtWide => w.unary(inst, |a: i64| Some(i128::from(a))),
    ZExtWide => w.unary(inst, |a| Some(i128::from(unsigned(inst, a)))),
    SignedToDouble => w.unary(inst, |a: i64| Some(a as f64)),
    DoubleToSigned => {
        w.unary(inst, |a: f64| fitting(inst, (a.abs() < i64::MAX as f64).then_some(a as i64)?))
    },
    SingleToDouble => w.unary(inst, |a: f32| (!a.is_nan()).then_some(f64::from(a))),
    DoubleToSingle => w.unary(inst, |a: f64| (!a.is_nan()).then_some(a as f32)),
    WideToExtended => w.unary(inst, extended::from_integer),
    ExtendedToWide => w.unary(inst, extended::to_integer),

    Compare => w.binary(inst, |a: i64, b| Some(holds(inst, a, b))),
    CompareUnsigned => w.binary(inst, |a: u64, b| Some(holds(inst, a, b))),
    CompareWide => w.binary(inst, |a: i128, b| Some(holds(inst, a, b))),
    CompareDouble => w.binary(inst, |a: f64, b| a.partial_cmp(&b).map(|_| holds(inst, a, b))),
    CompareExtended => {
        w.binary(inst, |a, b| Some(holds(inst, extended::rank(a)?, extended::rank(b)?)))
    },

    Address [0, 1, 2] => w.set(inst.a, w.address(inst)?),
    Load8 [0, 1, 2] => load(core, w, inst, |bytes| i8::from_le_bytes(bytes).into()),
    Load16 [0, 1] => load(core, w, inst, |bytes| i16::from_le_bytes(bytes).into()),
    Load32 [0, 1] => load(core, w, inst, |bytes| i32::from_le_bytes(bytes).into()),
    Load64 [0, 1] => load(core, w, inst, i64::from_le_bytes),
    Load80 => load_wide::<10>(core, w, inst),
    Load128 [0, 2] => load_wide::<16>(core, w, inst),
    Store8 [0, 1, 2] => store::<1>(core, w, inst, w.get::<i64>(inst.a)?.into()),
    Store16 [0, 1] => store::<2>(core, w, inst, w.get::<i64>(inst.a)?.into()),
    Store32 [0, 1] => store::<4>(core, w, inst, w.get::<i64>(inst.a)?.into()),
    Store64 [0, 1] => store::<8>(core, w, inst, w.get::<i64>(inst.a)?.into()),
    Store80 => store::<10>(core, w, inst, w.get(inst.a)?),
    Store128 [0, 2] => store::<16>(core, w, inst, w.get(inst.a)?),
    Copy => core.memory.copy(w.get(inst.a)?, w.get(inst.b)?, inst.c.into()).ok(),
    SetLive => w.get(inst.a).map(|address| core.memory.set_live(address, inst.small != 0)),
    Allocate => w.set(inst.a, core.memory.allocate_block(w.get(inst.b)?, 16, pc).ok()?),
    Free => core.memory.free(w.get(inst.b)?, pc).ok(),

    Jump [0, 1, 2] => w.transfer(inst.a, inst.b, inst.small).map(|()| Flow::Jump(inst.c)),
    Loop [0, 1, 2] => {
        core.take_step()?;
        w.transfer(inst.a, inst.b, inst.small).map(|()| Flow::Jump(inst.c))
    },
    JumpIf [1, 2, 3, 4, 5, 6] => jump_if::<i64>(inst, w.get(inst.a)?, w.get(inst.b)?),
    JumpIfUnsigned [1, 3, 4, 6] => jump_if::<u64>(inst, w.get(inst.a)?, w.get(inst.b)?),
    JumpIfImmediate [1, 2, 3, 4, 5, 6] => jump_if(inst, w.get(inst.a)?, immediate(inst.b)),
    JumpIfWide [1, 2, 3, 4, 5, 6] => jump_if::<i128>(inst, w.get(inst.a)?, w.get(inst.b)?),
    JumpIfImmediateWide [1, 2, 3, 4, 5, 6] => {
        jump_if::<i128>(inst, w.get(inst.a)?, immediate(inst.b).into())
    },
    JumpIfDouble [1, 3, 4, 6] => {
        let (a, b): (f64, f64) = (w.get(inst.a)?, w.get(inst.b)?);
        a.partial_cmp(&b).and_then(|_| jump_if(inst, a, b))
    },
    JumpIfExtended => {
        jump_if(inst, extended::rank(w.get(inst.a)?)?, extended::rank(w.get(inst.b)?)?)
    },
    Switch => {
        let table = core.program.switches.get(inst.b as usize)?;
        Some(Flow::Jump(table.target(w.get::<i64>(inst.a)?.into())))
    },

    Call => core.call(w, inst, pc, inst.c),
    CallIndirect => core.call(w, inst, pc, core.entry_at(w.get(inst.c)?, inst.extra)?),
    Enter => {
        let id = FuncId::from_u32(inst.a);
        fill_frame(core.program, id, core.memory, w.0, core.frames.last()?).ok()
    },
    Leave => core.frames.last().map(|frame| core.memory.pop_to(frame.height)),
    Return [0, 1, 2] => core.leave(inst),
}

/// Extends the bits that count at the width of `inst`.
#[inline(always)]
fn signed(inst: &Inst, bits: i64) -> i64 {
    bits.wrapping_shl(inst.small as u32).wrapping_shr(inst.small as u32)
}

#[inline(always)]
fn unsigned(inst: &Inst, bits: i64) -> u64 {
    bits as u64 & u64::MAX.wrapping_shr(inst.small as u32)
}

#[inline(always)]
fn on_unsigned(inst: &Inst, bits: i64, compute: impl FnOnce(u64) -> Option<u64>) -> Option<i64> {
    Some(signed(inst, compute(unsigned(inst, bits))? as i64))
}

#[inline(always)]
fn fitting(inst: &Inst, exact: i64) -> Option<i64> {
    if signed(inst, exact) == exact { Some(exact) } else { None }
}

/// The amount of a shift, if it is less than the width.
#[inline(always)]
fn amount(inst: &Inst, bits: i64) -> Option<u32> {
    ((bits as u64) < 64 - u64::from(inst.small)).then_some(bits as u32)
}

/// The operands, if one machine instruction can take them.
#[inline(always)]
fn narrowed(a: i128, b: i128) -> Option<(i64, i64)> {
    a.try_into().ok().zip(b.try_into().ok())
}

/// Whether `a` and `b` are in one of the orders of `inst`.
#[inline(always)]
fn holds<T: PartialOrd>(inst: &Inst, a: T, b: T) -> bool {
    match inst.small {
        orders::LESS => a < b,
        orders::EQUAL => a == b,
        orders::GREATER => a > b,
        orders::NOT_LESS => a >= b,
        orders::NOT_EQUAL => a != b,
        _ => a <= b,
    }
}

#[inline(always)]
fn jump_if<T: PartialOrd>(inst: &Inst, a: T, b: T) -> Option<Flow> {
    if holds(inst, a, b) {
        // Without this hint the choice becomes a conditional move, which nothing can run ahead of.
        cold_path();
        return Some(Flow::Jump(inst.c));
    }
    Some(Flow::Next)
}

#[inline(always)]
fn load<const N: usize>(
    core: &Core<'_>,
    w: Window<'_>,
    inst: &Inst,
    extend: impl Fn([u8; N]) -> i64,
) -> Option<()> {
    let (bytes, assigned) = core.memory.load_bytes(w.address(inst)?)?;
    let unassigned = assigned.map_or(0, |&assigned| !extend(assigned));
    w.register(inst.a).map(|result| result.set(Register { bits: extend(*bytes), unassigned }))
}

#[inline(always)]
fn load_wide<const N: usize>(core: &Core<'_>, w: Window<'_>, inst: &Inst) -> Option<()> {
    let (bytes, assigned) = core.memory.load_bytes::<N>(w.address(inst)?)?;
    let low = u64::from_le_bytes(*bytes.first_chunk()?);
    let high = i64::from_le_bytes(*bytes.last_chunk()?) >> (8 * (16 - N));
    let is_assigned = assigned.is_none_or(|assigned| *assigned == [0xff; N]);
    w.set(inst.a, is_assigned.then_some(i128::from(high) << 64 | i128::from(low))?)
}

#[inline(always)]
fn store<const N: usize>(
    core: &mut Core<'_>,
    w: Window<'_>,
    inst: &Inst,
    bits: i128,
) -> Option<()> {
    core.memory.store_bytes(w.address(inst)?, *bits.to_le_bytes().first_chunk::<N>()?)
}
