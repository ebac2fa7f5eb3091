//! Where local variables live, and how they start their lives.

use super::builder::Builder;
use super::place::{Memory, Place};
use super::scope::Guard;
use super::signature::element_size;
use super::symbols::Extra;
use crate::ir::origins::{Assignment, AssignmentKind, Variable, VariableFlags, VariableInfo};
use crate::ir::{Access, BinaryOp, Label, Op, Slot, SlotData, SsaVariable, Stem, Type, Value};
use crate::sema::{self, ExprId, ExprKind, Init, LocalFlags, LocalId, Part};
use crate::source::Span;
use crate::switches::Switch;

/// What `alloca` aligns to by itself.
const STACK_ALIGN: u32 = 16;

/// An initialiser with more constants than this is copied from read-only data.
const MOST_STORED_CONSTANTS: usize = 256;

/// Where a local lives.
#[derive(Clone, Copy)]
pub(super) enum Home {
    /// In SSA values.
    Values(SsaVariable),
    Slot(Slot),
    /// At an address that its declaration allocates.
    Dynamic(Option<Value>),
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub home: Home,
    pub name: Stem,
    /// Its entry in the origins, unless the user did not write it.
    pub variable: Option<Variable>,
}

impl Builder<'_> {
    /// Gives every local its home.
    pub(super) fn house_locals(&mut self) {
        for (id, local) in self.body.locals.iter() {
            let name = self.func.stem(&local.name);
            let home = self.home_for(local, name);
            let is_written =
                !local.flags.contains(LocalFlags::ARTIFICIAL) && !local.name.is_empty();
            let variable = is_written.then(|| {
                let slot = if let Home::Slot(slot) = home { Some(slot) } else { None };
                let flags = self.variable_flags(local);
                self.origins.variables.push(VariableInfo { name, span: local.span, slot, flags })
            });
            self.locals.insert(id, Local { home, name, variable });
        }
    }

    fn home_for(&mut self, local: &sema::Local, name: Stem) -> Home {
        let types = &self.unit.program.types;
        let Some(size) = types.size(local.ty) else { return Home::Dynamic(None) };
        let needs_memory = self.unit.is_aggregate(local.ty)
            || local.flags.contains(LocalFlags::ADDRESS_TAKEN)
            || is_observed(local)
            || self.source.calls_setjmp
            || (self.unit.rules.switches.has(Switch::VARIABLES_IN_SLOTS)
                && !local.flags.contains(LocalFlags::ARTIFICIAL));
        if needs_memory {
            let name = if local.name.is_empty() { self.func.stem("tmp") } else { name };
            let mut slot = SlotData::new(name, size, local.align);
            (slot.element_size, slot.span) = (element_size(types, local.ty), local.span);
            let slot = self.func.add_slot(slot);
            // A jump may pass over the declaration.
            if !self.body.labels.is_empty() {
                self.fill_slot(local, slot);
                if local.flags.contains(LocalFlags::STARTS_ZERO)
                    && !self.unit.is_aggregate(local.ty)
                {
                    let address = self.func.floating(Op::SlotAddr(slot), Type::Ptr);
                    let zero = self.func.int(self.unit.value_type(local.ty), 0);
                    self.store(Memory::plain(address, local.ty), zero, Span::NONE);
                }
            }
            return Home::Slot(slot);
        }
        let ty = self.unit.value_type(local.ty);
        let variable = self.ssa.declare(ty, name);
        if local.flags.contains(LocalFlags::STARTS_ZERO) {
            self.ssa.start_as(variable, self.func.int(ty, 0));
        } else if self.filler(local).is_some() {
            let first = self.first_value(local);
            self.ssa.start_as(variable, first);
        }
        Home::Values(variable)
    }

    fn variable_flags(&self, local: &sema::Local) -> VariableFlags {
        let types = &self.unit.program.types;
        let has = |flag| local.flags.contains(flag);
        let facts = [
            (VariableFlags::PARAMETER, has(LocalFlags::PARAMETER)),
            (VariableFlags::UNSIGNED, types.is_integer(local.ty) && !types.is_signed(local.ty)),
            (VariableFlags::MENTIONED, has(LocalFlags::REFERENCED)),
            (VariableFlags::MAYBE_UNUSED, has(LocalFlags::MAYBE_UNUSED)),
            (VariableFlags::IN_DISABLED_CODE, has(LocalFlags::NAMED_IN_DISABLED_CODE)),
            (VariableFlags::VARIES, has(LocalFlags::VARIES)),
            (VariableFlags::OBSERVED, is_observed(local)),
        ];
        facts.into_iter().filter(|&(_, holds)| holds).map(|(flag, _)| flag).collect()
    }

    /// Makes the entry block's parameters, and moves each into its variable.
    pub(super) fn receive_parameters(&mut self) {
        let entry = self.func.entry();
        let params: Vec<Value> =
            self.signature.params.iter().map(|&ty| self.func.add_param(entry, ty)).collect();
        let (hidden, params) = params.split_at(params.len() - self.source.parameters.len());
        for &result in hidden {
            let name = self.func.stem("result");
            self.func.set_label(result, Label::fresh(name));
        }
        for (&id, &param) in self.source.parameters.iter().zip(params) {
            let sema::Local { ty, span, .. } = self.body[id];
            self.func.set_span(param, span);
            let value = self.resize(param, self.unit.value_type(ty), false, span);
            let name = Label::fresh(self.locals[id].name);
            self.func.set_label(param, name);
            self.func.set_label(value, name);
            match self.local_place(id) {
                Place::Variable(_, variable) => self.ssa.assign(variable, entry, value),
                Place::Memory(memory) => _ = self.store(memory, value, span),
            }
        }
    }

    pub(super) fn local_place(&mut self, id: LocalId) -> Place {
        let address = match self.locals[id].home {
            Home::Values(variable) => return Place::Variable(id, variable),
            Home::Slot(slot) => self.func.floating(Op::SlotAddr(slot), Type::Ptr),
            Home::Dynamic(address) => address.unwrap_or_else(|| self.func.undef(Type::Ptr)),
        };
        Place::Memory(Memory { local: Some(id), ..self.object(address, self.body[id].ty) })
    }

    /// Starts the life of a local. `may_be_skipped` says that a jump can pass over this.
    pub(super) fn declare(&mut self, id: LocalId, init: Init, may_be_skipped: bool) {
        let local = &self.body[id];
        match self.locals[id].home {
            Home::Slot(slot) if !may_be_skipped => {
                self.perform(Op::SlotStart(slot), local.span);
                self.scopes.add_slot(slot);
            }
            // In C, an initialiser can read the variable that it initialises.
            Home::Values(variable) => {
                let (block, first) = (self.block(), self.first_value(local));
                self.ssa.assign(variable, block, first);
            }
            _ => {}
        }
        if let (Home::Slot(slot), Init::None | Init::Value(_)) = (self.locals[id].home, init) {
            self.fill_slot(local, slot);
        }
        self.initialize(id, init);
        if local.cleanup.is_some() {
            self.scopes.add_guard(Guard { cleanup: local.cleanup, stack_mark: None });
        }
    }

    /// Starts the life of a variable-length array.
    pub(super) fn declare_dynamic(&mut self, id: LocalId, size: ExprId) {
        let sema::Local { span, align, cleanup, .. } = self.body[id];
        let mut size = self.value(size);
        let stack_mark = Some(self.emit(Op::StackSave, Type::Ptr, span));
        if align > STACK_ALIGN {
            size = self.with_constant(BinaryOp::Add, size, align.into(), span);
        }
        let mut address = self.emit(Op::Alloca { size }, Type::Ptr, span);
        self.func.set_label(address, Label::fresh(self.locals[id].name));
        self.fill(address, size, self.filler(&self.body[id]));
        if align > STACK_ALIGN {
            address = self.align_up(address, align, span);
        }
        self.locals[id].home = Home::Dynamic(Some(address));
        self.scopes.add_guard(Guard { cleanup, stack_mark });
    }

    /// Gives a local its first content.
    pub(super) fn initialize(&mut self, id: LocalId, init: Init) {
        let sema::Local { ty, span, .. } = self.body[id];
        let place = self.local_place(id);
        let mark = self.func.value_count();
        let (value, kind, whole) = match (init, place) {
            (Init::Value(expr), _) if self.copy_directly(place, expr) => return,
            (Init::Value(expr), _) => {
                let end = self.body[expr].span;
                let whole = if end.is_none() || span.is_none() { span } else { span.to(end) };
                (self.value(expr), AssignmentKind::Initializer, whole)
            }
            (Init::None, Place::Variable(..)) => {
                (self.first_value(&self.body[id]), AssignmentKind::Declaration, span)
            }
            (Init::None, Place::Memory(_)) => return,
            (Init::Zero, Place::Memory(memory)) if self.unit.is_aggregate(ty) => {
                let inst = self.fill_with_zeros(memory, span);
                return self.record_assignment(
                    place,
                    inst,
                    AssignmentKind::Declaration,
                    false,
                    span,
                );
            }
            (Init::Parts { parts, needs_zeroing }, Place::Memory(memory)) => {
                return self.initialize_parts(memory, &self.body[parts], needs_zeroing, span);
            }
            (Init::Zero | Init::Parts { .. }, _) => {
                (self.func.int(self.unit.value_type(ty), 0), AssignmentKind::Declaration, span)
            }
        };
        let written = self.write(place, value, mark, span);
        if let Init::Value(source) = init {
            self.record_member_array(written.inst, 0, source);
        }
        self.record_assignment(place, written.inst, kind, false, whole);
    }

    fn initialize_parts(&mut self, whole: Memory, parts: &[Part], needs_zeroing: bool, span: Span) {
        let place = Place::Memory(whole);
        if needs_zeroing {
            let inst = self.fill_with_zeros(whole, span);
            self.record_assignment(place, inst, AssignmentKind::Initializer, false, span);
        }
        if let Some(image) = self.image_of(parts) {
            let size = image.len() as u64;
            let source = self.extra(Extra::String(image.into(), 1));
            let inst = self.copy_into(whole, source, size, span);
            return self.record_assignment(place, inst, AssignmentKind::Initializer, false, span);
        }
        // No other thread can see an atomic object yet.
        let access = if whole.access == Access::Atomic { Access::Plain } else { whole.access };
        for part in parts {
            let value = self.value(part.value);
            let address = self.offset(whole.address, part.offset, span);
            let mut memory = Memory::plain(address, self.body[part.value].ty);
            (memory.bit_field, memory.access) = (part.bit_field, access);
            let inst = self.store(memory, value, span);
            self.record_assignment(place, inst, AssignmentKind::Initializer, false, span);
        }
    }

    /// The bytes of a long table of constants, which is better copied than stored part by part.
    fn image_of(&self, parts: &[Part]) -> Option<Vec<u8>> {
        let is_dense = |last: &&Part| last.offset / 32 < parts.len() as u64;
        parts.last().filter(is_dense).filter(|_| parts.len() > MOST_STORED_CONSTANTS)?;
        let mut image = Vec::new();
        for part in parts {
            let sema::Expr { kind, ty, .. } = self.body[part.value];
            let (ExprKind::Const { bits, .. }, None) = (kind, part.bit_field) else { return None };
            image.resize(part.offset as usize, 0);
            image.extend(&self.body[bits].to_le_bytes()[..self.unit.size(ty) as usize]);
        }
        Some(image)
    }

    fn fill_with_zeros(&mut self, memory: Memory, span: Span) -> Value {
        if self.is_volatile_aggregate(memory) {
            return self.clear_words(memory, span);
        }
        let byte = self.func.int(Type::I8, 0);
        let size = self.func.constant(Type::I64, self.unit.size(memory.ty).into());
        self.perform(Op::MemSet { dest: memory.address, byte, size }, span)
    }

    /// Notes that `inst` assigns to `place`, if the user wrote that assignment.
    pub(super) fn record_assignment(
        &mut self,
        place: Place,
        inst: Value,
        kind: AssignmentKind,
        is_operand: bool,
        span: Span,
    ) {
        let local = place.local().map(|id| self.locals[id]);
        let variable = local.and_then(|local| local.variable);
        if !span.is_none() && local.is_some() == variable.is_some() {
            self.origins.assignments.push(Assignment { variable, inst, kind, is_operand, span });
        }
    }
}

/// Whether something other than the program's own reads can see the variable.
fn is_observed(local: &sema::Local) -> bool {
    local.ty.is_volatile() || local.ty.is_atomic() || local.cleanup.is_some()
}
