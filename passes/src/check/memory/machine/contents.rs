//! Reads and writes memory.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Access, GlobalFlags, GlobalId, Op, Symbol, Type, Value};

use super::Machine;
use crate::analysis::memory::constant;
use crate::check::memory::domain::{Bounds, Cell, Content, Death, Home, Linear, Place, State};
use crate::check::memory::fault::Use;

/// How many globals `main` starts out knowing.
const MAX_KNOWN_GLOBALS: usize = 16;
/// Only so many of the arrays that one `stack.restore` frees are known to be dead.
const MAX_RELEASED: usize = 4;
/// The entries of a longer table are not searched for their least and greatest.
const MAX_TABLE_ENTRIES: i128 = 64;

impl Machine<'_> {
    /// What is known when the function being checked starts: in `main`, what globals hold.
    pub(super) fn state_at_start(&mut self) -> State {
        let (mut state, cx) = (State::default(), self.scene.cx);
        if cx.decl().name != "main" || !cx.summaries.graph().runs_first(cx.decls, cx.id) {
            return state;
        }
        let variables = cx.decls.globals.iter().filter(|(_, global)| {
            global.init.is_some() && !global.flags.contains(GlobalFlags::CONSTANT)
        });
        for (id, global) in variables.take(MAX_KNOWN_GLOBALS) {
            let address = self.address_of_symbol(Symbol::Global(id));
            if self.atoms.home(address) == Home::Global(id) {
                let (at, size, content) =
                    (address.into(), global.size as i64, Content::Initial(id, 0));
                state.remember(Cell { at, size, content, written: global.span.into() });
            }
        }
        state
    }

    /// Carries out an instruction that is neither pure nor a call, and gives its result.
    pub(super) fn touch_memory(&mut self, state: &mut State, inst: Value, op: Op) -> Linear {
        let (func, ty) = (self.func(), self.func().ty(inst));
        match op {
            Op::Load { addr, access } => {
                let at = self.access(state, addr, (ty.bytes() as i64).into(), Use::Read);
                if access == Access::Plain {
                    return self.load(state, at, ty);
                }
            }
            // Writing to a volatile null is how programs crash on purpose.
            Op::Store { addr, access: Access::Volatile, .. }
                if constant::fold(func, addr).is_some() => {}
            Op::Store { addr, value, access } => {
                let (ty, size) = (func.ty(value), func.ty(value).bytes() as i64);
                let value = self.operand_from(state, value, func.span(inst));
                let at = self.access(state, addr, size.into(), Use::Write);
                self.atoms.expose(&value);
                state.forget(&self.atoms, &at, Some(size), Some(ty));
                if access == Access::Plain && !ty.is_float() {
                    self.write_cell(state, at, size, Content::Scalar(value, ty));
                }
            }
            Op::MemCopy { dest, src, size } => {
                let size = self.operand(state, size);
                let source = self.access(state, src, size, Use::Read);
                let target = self.access(state, dest, size, Use::Write);
                self.copy(state, target, source, size);
            }
            Op::MemSet { dest, byte, size } => {
                let (byte, size) = (self.operand(state, byte), self.operand(state, size));
                let at = self.access(state, dest, size, Use::Write);
                self.fill(state, at, byte, size);
            }
            Op::SlotStart(slot) => state.revive(self.frame().locals[slot.index()]),
            Op::SlotEnd(slot) => {
                state.kill(self.frame().locals[slot.index()], Death::OutOfScope, self.here());
            }
            Op::Alloca { size } => {
                let size = self.operand(state, size);
                return self.add_local(Some(size), 0, func.span(inst));
            }
            Op::StackRestore(mark) => {
                let mark = self.operand(state, mark).base().map_or(usize::MAX, |it| it.index());
                let later = self.frame().locals.iter().rev().take_while(|it| it.index() > mark);
                later
                    .take(MAX_RELEASED)
                    .for_each(|&local| state.kill(local, Death::OutOfScope, self.here()));
            }
            Op::AtomicRmw { .. } | Op::CompareSwap { .. } | Op::VaStart(_) | Op::Fence => {
                func.for_each_operand(inst, |operand| {
                    let value = self.operand(state, operand);
                    self.atoms.expose(&value);
                });
                state.forget_exposed(&self.atoms, |_| false);
            }
            _ => {}
        }
        self.atoms.unknown(ty)
    }

    pub(super) fn write_cell(&self, state: &mut State, at: Linear, size: i64, content: Content) {
        state.remember(Cell { at, size, content, written: self.here() });
    }

    /// The global that `at` points into and the offset there, if nothing ever changes it.
    pub(super) fn fixed_global(&self, at: &Linear) -> Option<(GlobalId, Linear)> {
        let (base, cx) = (at.base()?, self.scene.cx);
        let Home::Global(id) = self.atoms.home(base) else { return None };
        let is_fixed = constant::contents(cx.decls, id).is_some() || cx.summaries.is_unchanging(id);
        is_fixed.then(|| (id, at.without(base)))
    }

    /// What the `ty` at `at` is, if anything says so.
    pub(super) fn known_contents(&mut self, state: &State, at: Linear, ty: Type) -> Option<Linear> {
        let (content, skipped, origin) = match state.cell_with(&at, ty.bytes() as i64) {
            Some((cell, skipped)) => (cell.content, skipped, cell.written),
            None => {
                let (id, offset) = self.fixed_global(&at)?;
                let Some(offset) = offset.as_constant() else {
                    return self.any_entry(state, id, offset, ty);
                };
                (Content::Initial(id, offset), 0, self.scene.cx.decls.globals[id].span.into())
            }
        };
        let value = match content {
            Content::Scalar(value, own) if own == ty => value,
            Content::Scalar(value, Type::Int(_)) => self.constant(
                ty,
                (i128::from(value.as_constant()?) >> (8 * skipped)) as u128 & ty.mask(),
            ),
            Content::Repeated(byte) => self.constant(ty, constant::splat(byte.into(), ty)),
            Content::Initial(id, offset) => {
                let global = &self.scene.cx.decls.globals[id];
                self.floating(constant::read_initial(global, offset.checked_add(skipped)?, ty)?, ty)
            }
            Content::Scalar(..) | Content::Text(_) => return None,
        };
        let is_null = value.as_atom() == Some(self.atoms.null);
        Some(if is_null { self.atoms.null_from(origin).into() } else { value })
    }

    /// A number between the least and the greatest entry of a table that `offset` may pick.
    fn any_entry(
        &mut self,
        state: &State,
        table: GlobalId,
        offset: Linear,
        ty: Type,
    ) -> Option<Linear> {
        let global = &self.scene.cx.decls.globals[table];
        let (&[(_, stride)], Type::Int(_)) = (offset.terms(), ty) else { return None };
        let stride = i128::from(stride).abs();
        let first = i128::from(offset.constant).rem_euclid(stride);
        let last = i128::from(global.size) - i128::from(ty.bytes());
        let offsets = state.facts.bounds(&self.atoms, &offset).meet(Bounds::new(first, last));
        if offsets.is_empty() || offsets.high - offsets.low > MAX_TABLE_ENTRIES * stride {
            return None;
        }
        let mut bounds = Bounds::EMPTY;
        let start = offsets.low + (first - offsets.low).rem_euclid(stride);
        for at in (start..=offsets.high).step_by(stride as usize) {
            let Op::Const(bits) = constant::read_initial(global, at as i64, ty)? else {
                return None;
            };
            bounds = bounds.join(Bounds::exactly(ty.to_signed(bits.get())));
        }
        (bounds.low >= 0 && !bounds.is_empty()).then(|| self.atoms.number(bounds).into())
    }

    fn load(&mut self, state: &mut State, at: Linear, ty: Type) -> Linear {
        if ty.is_float() {
            return Linear::default();
        }
        self.known_contents(state, at, ty).unwrap_or_else(|| {
            let home = at.base().map(|base| self.atoms.home(base));
            let value = match (ty, home) {
                (Type::Ptr, Some(Home::Caller | Home::Global(_))) => {
                    self.atoms.pointer(Home::Caller).into()
                }
                _ => self.atoms.unknown(ty),
            };
            let (size, content) = (ty.bytes() as i64, Content::Scalar(value, ty));
            state.remember(Cell { at, size, content, written: Place::default() });
            value
        })
    }

    /// Forgets what a write of `size` bytes at `at` changes, and gives the size if it is known.
    pub(super) fn overwrite(
        &self,
        state: &mut State,
        at: &Linear,
        size: Option<Linear>,
    ) -> Option<i64> {
        let bounds = size.map(|size| state.facts.bounds(&self.atoms, &size));
        let bounds = bounds.filter(|it| it.is_within(Bounds::new(0, Cell::ENDLESS.into())));
        state.forget(&self.atoms, at, bounds.map(|it| it.high as i64), None);
        bounds?.as_constant().filter(|&size| size > 0)
    }

    pub(super) fn copy(&mut self, state: &mut State, target: Linear, source: Linear, size: Linear) {
        let count = size.as_constant().unwrap_or(0);
        let mut cells = state.copies(&source, &target, count);
        if let Some((id, offset)) = self.fixed_global(&source)
            && let Some(offset) = offset.as_constant()
        {
            let content = Content::Initial(id, offset);
            cells.push(Cell { at: target, size: count, content, written: self.here() });
        }
        if self.overwrite(state, &target, Some(size)).is_some() {
            cells
                .into_iter()
                .for_each(|cell| state.remember(Cell { written: self.here(), ..cell }));
        }
    }

    pub(super) fn fill(&mut self, state: &mut State, at: Linear, byte: Linear, size: Linear) {
        if let (Some(size), Some(byte)) =
            (self.overwrite(state, &at, Some(size)), byte.as_constant())
        {
            self.write_cell(state, at, size, Content::Repeated(byte as u8));
        }
    }
}
