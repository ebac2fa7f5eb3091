//! Reads and writes the registers of a frame. Only assigned values can be read as numbers.

use std::cell::Cell;
use std::hint::cold_path;
use std::sync::atomic::{Ordering, compiler_fence};

use crate::interp::code::{Inst, indexing};
use crate::interp::datum::Register;

/// The registers from the start of the present frame.
#[derive(Clone, Copy)]
pub(in crate::interp) struct Window<'a>(pub(super) &'a [Cell<Register>]);

/// A type as which registers are read and written.
pub(super) trait Operand: Sized {
    fn read(window: Window<'_>, at: u32) -> Option<Self>;
    fn write(self, window: Window<'_>, at: u32) -> Option<()>;
}

impl Operand for i64 {
    #[inline(always)]
    fn read(window: Window<'_>, at: u32) -> Option<i64> {
        let Register { bits, unassigned } = window.register(at)?.get();
        if unassigned == 0 { Some(bits) } else { None }
    }

    #[inline(always)]
    fn write(self, window: Window<'_>, at: u32) -> Option<()> {
        window.register(at)?.set(Register::of(self));
        Some(())
    }
}

impl Operand for i128 {
    #[inline(always)]
    fn read(window: Window<'_>, at: u32) -> Option<i128> {
        let (low, high) = window.pair(at)?;
        let (low, high) = (low.get(), high.get());
        let bits = (high.bits as i128) << 64 | low.bits as u64 as i128;
        if low.unassigned | high.unassigned == 0 { Some(bits) } else { None }
    }

    #[inline(always)]
    fn write(self, window: Window<'_>, at: u32) -> Option<()> {
        let (low, high) = window.pair(at)?;
        low.set(Register::of(self as i64));
        high.set(Register::of((self >> 64) as i64));
        Some(())
    }
}

/// Implements [`Operand`] for a type that is held as an `i64`.
macro_rules! held_as_integer {
    ($($ty:ty: $from:expr, $to:expr;)*) => {$(
        impl Operand for $ty {
            #[inline(always)]
            fn read(window: Window<'_>, at: u32) -> Option<$ty> {
                i64::read(window, at).map($from)
            }

            #[inline(always)]
            fn write(self, window: Window<'_>, at: u32) -> Option<()> {
                i64::write($to(self), window, at)
            }
        }
    )*};
}

held_as_integer! {
    u64: i64::cast_unsigned, u64::cast_signed;
    bool: |bits| bits != 0, |holds| -i64::from(holds);
    f64: |bits| f64::from_bits(bits as u64), |number: f64| number.to_bits() as i64;
    f32: |bits| f32::from_bits(bits as u32), |number: f32| immediate(number.to_bits());
}

#[inline(always)]
pub(super) fn immediate(field: u32) -> i64 {
    field as i32 as i64
}

/// Copies a register half by half. One wide load would wait for both stores that wrote it.
#[inline(always)]
fn copy(to: &Cell<Register>, from: &Cell<Register>) {
    let register = from.get();
    to.set(Register::of(register.bits));
    if register.unassigned != 0 {
        cold_path();
        // This keeps the optimiser from merging the two stores again.
        compiler_fence(Ordering::SeqCst);
        to.set(register);
    }
}

impl<'a> Window<'a> {
    #[inline(always)]
    pub(super) fn register(self, at: u32) -> Option<&'a Cell<Register>> {
        if (at as usize) < self.0.len() { Some(&self.0[at as usize]) } else { None }
    }

    #[inline(always)]
    fn pair(self, at: u32) -> Option<(&'a Cell<Register>, &'a Cell<Register>)> {
        let at = at as usize;
        if at + 1 < self.0.len() { Some((&self.0[at], &self.0[at + 1])) } else { None }
    }

    #[inline(always)]
    pub(super) fn get<T: Operand>(self, at: u32) -> Option<T> {
        T::read(self, at)
    }

    #[inline(always)]
    pub(super) fn set<T: Operand>(self, at: u32, value: T) -> Option<()> {
        value.write(self, at)
    }

    /// Sets `a` from `b`.
    #[inline(always)]
    pub(super) fn unary<T: Operand, R: Operand>(
        self,
        inst: &Inst,
        compute: impl FnOnce(T) -> Option<R>,
    ) -> Option<()> {
        self.set(inst.a, compute(self.get(inst.b)?)?)
    }

    /// Sets `a` from `b` and `c`.
    #[inline(always)]
    pub(super) fn binary<T: Operand, R: Operand>(
        self,
        inst: &Inst,
        compute: impl FnOnce(T, T) -> Option<R>,
    ) -> Option<()> {
        self.set(inst.a, compute(self.get(inst.b)?, self.get(inst.c)?)?)
    }

    /// Moves none, one or two registers, assigned or not.
    #[inline(always)]
    pub(super) fn transfer(self, to: u32, from: u32, count: u8) -> Option<()> {
        if count == 1 {
            copy(self.register(to)?, self.register(from)?);
        } else if count == 2 {
            let (to, from) = (self.pair(to)?, self.pair(from)?);
            copy(to.0, from.0);
            copy(to.1, from.1);
        }
        Some(())
    }

    /// The address that `inst` names.
    #[inline(always)]
    pub(super) fn address(self, inst: &Inst) -> Option<u64> {
        let scale = i64::from(inst.extra);
        let offset = match inst.small {
            indexing::OFFSET => immediate(inst.c),
            indexing::NARROW => self.get::<i64>(inst.c)?.wrapping_mul(scale),
            _ => i64::from(i32::try_from(self.get::<i128>(inst.c)?).ok()?) * scale,
        };
        Some(self.get::<u64>(inst.b)?.wrapping_add_signed(offset))
    }
}
