//! Finding, reading and writing the objects that expressions designate.

use super::builder::{Builder, Update};
use super::signature::memory_type;
use super::symbols::string;
use super::volatile::LARGEST_UNROLLED;
use crate::ir::origins::{AssignmentKind, MemberArray, Read, Subscript};
use crate::ir::{Access, CastOp, Edge, Label, Op, Predicate, SsaVariable, Type, Value};
use crate::sema::{self, BitField, Expr, ExprId, ExprKind, Length, LocalId};
use crate::source::Span;
use crate::stack;

/// An object, once its address is known if it has one.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Variable(LocalId, SsaVariable),
    Memory(Memory),
}

#[derive(Clone, Copy)]
pub(super) struct Memory {
    pub address: Value,
    pub ty: sema::Type,
    pub access: Access,
    pub bit_field: Option<BitField>,
    /// The local that this is the whole of.
    pub local: Option<LocalId>,
}

/// The outcome of a write.
pub(super) struct Written {
    /// The variable's fresh value, or the instruction that wrote to memory.
    pub inst: Value,
    /// What was written.
    pub value: Value,
}

impl Place {
    pub(super) fn local(self) -> Option<LocalId> {
        match self {
            Place::Variable(id, _) => Some(id),
            Place::Memory(memory) => memory.local,
        }
    }
}

impl Memory {
    /// Memory that only the compiler knows of, whatever the qualifiers of `ty`.
    pub(super) fn plain(address: Value, ty: sema::Type) -> Memory {
        Memory { address, ty, access: Access::Plain, bit_field: None, local: None }
    }
}

impl Builder<'_> {
    /// The object of type `ty` at `address`. It is volatile as a whole if any part of it is.
    pub(super) fn object(&self, address: Value, ty: sema::Type) -> Memory {
        let access = if ty.is_atomic() {
            Access::Atomic
        } else if self.unit.program.types.has_volatile(ty) {
            Access::Volatile
        } else {
            Access::Plain
        };
        Memory { access, ..Memory::plain(address, ty) }
    }

    pub(super) fn place(&mut self, id: ExprId) -> Place {
        let Expr { kind, ty, span } = self.body[id];
        let address = match kind {
            ExprKind::Local(local) => return self.local_place(local),
            ExprKind::Temporary { local, init } => {
                self.initialize(local, self.body[init]);
                return self.local_place(local);
            }
            ExprKind::Global(global) => {
                self.func.floating(self.unit.symbols.get(global).address(), Type::Ptr)
            }
            ExprKind::String(id) => self.extra(string(self.unit.program, id)),
            ExprKind::Deref(pointer) => {
                let address = self.value(pointer);
                self.record_subscript(pointer, address);
                address
            }
            ExprKind::Member { base, field } => {
                let base = stack::grow(|| self.address(base));
                let field = self.unit.program.types.field(field);
                let address = self.offset(base, field.offset, span);
                return Place::Memory(Memory {
                    bit_field: field.bit_field,
                    ..self.object(address, ty)
                });
            }
            // A value of aggregate type is its address.
            _ => self.value(id),
        };
        Place::Memory(self.object(address, ty))
    }

    /// The address of a place that has one.
    pub(super) fn address(&mut self, id: ExprId) -> Value {
        match self.place(id) {
            Place::Memory(memory) => memory.address,
            Place::Variable(..) => unreachable!("a local whose address is taken lives in a slot"),
        }
    }

    /// Lowers `&place`. That is no access, so `&a[n]` may point just past the array.
    pub(super) fn address_of(&mut self, id: ExprId) -> Value {
        match self.body[id] {
            Expr { kind: ExprKind::Deref(pointer), ty, .. }
                if !self.unit.program.types.is_array(ty) =>
            {
                self.value(pointer)
            }
            _ => self.address(id),
        }
    }

    fn record_subscript(&mut self, pointer: ExprId, address: Value) {
        let types = &self.unit.program.types;
        let ExprKind::Offset { pointer: start, index, is_backward: false, .. } =
            self.body[pointer].kind
        else {
            return;
        };
        let ExprKind::AddressOf(array) = self.body[start].kind else { return };
        let Expr { kind, ty, span: array_span } = self.body[array];
        let Some((element, Length::Fixed(length))) = types.array(ty) else { return };
        let is_decayed = types.size(element) == Some(types.stride(self.body[start].ty));
        let may_be_flexible = length <= 1 && matches!(kind, ExprKind::Member { .. });
        if is_decayed && !may_be_flexible {
            let index_span = self.body[index].span;
            let is_last_member = self.is_last_member(kind);
            let subscript = Subscript { address, length, array_span, index_span, is_last_member };
            self.origins.subscripts.push(subscript);
        }
    }

    fn is_last_member(&self, place: ExprKind) -> bool {
        let ExprKind::Member { base, field } = place else { return false };
        self.unit.program.types.is_last_field(self.body[base].ty, field)
    }

    /// Notes what `inst` is given at `index`, if it is a member that is an array.
    pub(super) fn record_member_array(&mut self, inst: Value, index: u32, mut argument: ExprId) {
        while let ExprKind::Convert(sema::Conversion::Retype, operand) = self.body[argument].kind {
            argument = operand;
        }
        let ExprKind::AddressOf(array) = self.body[argument].kind else { return };
        let Expr { kind: kind @ ExprKind::Member { .. }, ty, span } = self.body[array] else {
            return;
        };
        if let Some((_, Length::Fixed(2..))) = self.unit.program.types.array(ty) {
            let (size, is_last) = (self.unit.size(ty), self.is_last_member(kind));
            self.origins.member_arrays.push(MemberArray { inst, index, span, size, is_last });
        }
    }

    /// The content of `place`, whose text is `span`. That of an aggregate is its address.
    pub(super) fn read(&mut self, place: Place, span: Span) -> Value {
        match place {
            Place::Variable(id, variable) => {
                let at = self.point();
                let value = self.ssa.read(&mut self.func, variable, at.block);
                if let Some(variable) = self.locals[id].variable.filter(|_| !span.is_none()) {
                    self.origins.reads.push(Read { variable, value, at, span, is_frozen: false });
                }
                value
            }
            Place::Memory(memory) if self.is_volatile_aggregate(memory) => {
                let room = Memory::plain(self.scratch_for(memory.ty), memory.ty);
                self.copy_words(room, memory, self.unit.size(memory.ty), span);
                room.address
            }
            Place::Memory(memory) if self.unit.is_aggregate(memory.ty) => {
                let Some(word) = self.atomic_word(memory) else { return memory.address };
                let bits = self.emit(
                    Op::Load { addr: memory.address, access: Access::Atomic },
                    word,
                    span,
                );
                let room = self.scratch_for(memory.ty);
                self.plain_store(room, bits, span);
                room
            }
            Place::Memory(memory) if memory.ty.is_void() => self.nothing(),
            Place::Memory(memory) => {
                let ty = self.unit.value_type(memory.ty);
                let (addr, access) = (memory.address, memory.access);
                let stored = match memory.bit_field {
                    Some(bits) => self.load_bit_field(memory, bits, span),
                    None => self.emit(Op::Load { addr, access }, memory_type(ty), span),
                };
                self.resize(stored, ty, false, span)
            }
        }
    }

    /// Writes `value`, whose computation began when the function had `mark` values.
    pub(super) fn write(&mut self, place: Place, value: Value, mark: usize, span: Span) -> Written {
        match place {
            Place::Variable(id, variable) => {
                let fresh = if self.is_fresh(value, mark) {
                    value
                } else {
                    self.emit(Op::Copy(value), self.func.ty(value), span)
                };
                self.func.set_label(fresh, Label::fresh(self.locals[id].name));
                let block = self.block();
                self.ssa.assign(variable, block, fresh);
                Written { inst: fresh, value: fresh }
            }
            Place::Memory(memory) => Written { inst: self.store(memory, value, span), value },
        }
    }

    /// Writes `value` to memory, and gives the last instruction that does so.
    pub(super) fn store(&mut self, memory: Memory, value: Value, span: Span) -> Value {
        if let Some(word) = self.atomic_word(memory) {
            let value = self.plain_load(value, word, span);
            return self
                .perform(Op::Store { addr: memory.address, value, access: Access::Atomic }, span);
        }
        if self.unit.is_aggregate(memory.ty) {
            return self.copy_into(memory, value, self.unit.size(memory.ty), span);
        }
        let value = self.resize(value, memory_type(self.func.ty(value)), false, span);
        match memory.bit_field {
            Some(bits) => self.store_bit_field(memory, bits, value, span),
            None => {
                self.perform(Op::Store { addr: memory.address, value, access: memory.access }, span)
            }
        }
    }

    /// Copies `size` bytes at `source` to the start of the aggregate `dest`.
    pub(super) fn copy_into(
        &mut self,
        dest: Memory,
        source: Value,
        size: u64,
        span: Span,
    ) -> Value {
        match self.is_volatile_aggregate(dest) {
            true => self.copy_words(dest, Memory::plain(source, dest.ty), size, span),
            false => self.copy_bytes(dest.address, source, size, span),
        }
    }

    /// Lowers `dest = source` if that reads a volatile object too large for a copy in between,
    /// and says whether it did.
    pub(super) fn copy_directly(&mut self, dest: Place, source: ExprId) -> bool {
        let Expr { kind, ty, span } = self.body[source];
        let (Place::Memory(dest), ExprKind::Load(source)) = (dest, kind) else { return false };
        let types = &self.unit.program.types;
        let size = types.size(ty).filter(|&size| size > LARGEST_UNROLLED);
        let Some(size) = size.filter(|_| types.has_volatile(self.body[source].ty)) else {
            return false;
        };
        let address = self.address(source);
        self.copy_words(dest, self.object(address, self.body[source].ty), size, span);
        true
    }

    /// Reads `place` for nothing but the access.
    pub(super) fn touch(&mut self, place: Place, span: Span) {
        match place {
            Place::Memory(memory) if self.is_volatile_aggregate(memory) => {
                self.touch_words(memory, span)
            }
            _ => _ = self.read(place, span),
        }
    }

    /// The integer as which an atomic record is loaded and stored whole.
    fn atomic_word(&self, memory: Memory) -> Option<Type> {
        let is_record = || self.unit.program.types.record(memory.ty).is_some();
        let size =
            (memory.access == Access::Atomic && is_record()).then(|| self.unit.size(memory.ty))?;
        matches!(size, 1 | 2 | 4 | 8).then(|| Type::Int(size as u8 * 8))
    }

    /// Lowers `target = value`.
    pub(super) fn assign(
        &mut self,
        target: ExprId,
        value: ExprId,
        is_operand: bool,
        span: Span,
    ) -> Value {
        let place = self.place(target);
        if !is_operand && self.copy_directly(place, value) {
            return self.nothing();
        }
        let mark = self.func.value_count();
        let (source, value) = (value, self.value(value));
        let written = self.write(place, value, mark, self.body[target].span);
        self.record_member_array(written.inst, 0, source);
        self.record_assignment(place, written.inst, AssignmentKind::Plain, is_operand, span);
        if is_operand { self.as_held(place, written.value, span) } else { written.value }
    }

    /// Lowers a compound assignment, `++` or `--`, and gives the old and the new content.
    pub(super) fn modify(
        &mut self,
        [target, operand, result]: [ExprId; 3],
        is_operand: bool,
        span: Span,
    ) -> (Value, Value) {
        let place = self.place(target);
        let (target_span, operand_span) = (self.body[target].span, self.body[operand].span);
        let operand = self.value(operand);
        let old = self.read(place, target_span);
        let update = Update { old, operand, operand_span, is_atomic: false };
        if let Place::Memory(Memory { address, access: Access::Atomic, bit_field: None, .. }) =
            place
        {
            return self.modify_atomically(address, update, result, span);
        }
        let mark = self.func.value_count();
        let new = self.updated(update, result);
        let written = self.write(place, new, mark, target_span);
        self.record_assignment(place, written.inst, AssignmentKind::Update, is_operand, span);
        (old, if is_operand { self.as_held(place, written.value, span) } else { written.value })
    }

    fn updated(&mut self, update: Update, result: ExprId) -> Value {
        self.update = Some(update);
        let new = self.value(result);
        self.update = None;
        new
    }

    /// Tries the update until no other thread has come between the load and the store.
    fn modify_atomically(
        &mut self,
        addr: Value,
        first: Update,
        result: ExprId,
        span: Span,
    ) -> (Value, Value) {
        let ty = self.func.ty(first.old);
        let retry = self.func.create_block("retry");
        let word = Type::Int(memory_type(ty).bits() as u8);
        let expected = self.func.add_param(retry, word);
        let loaded = self.reinterpret(first.old, word, span);
        self.jump(retry, &[loaded], span);
        self.open(retry);
        let old = self.reinterpret(expected, ty, span);
        let value = self.updated(Update { old, is_atomic: true, ..first }, result);
        let new = self.reinterpret(value, word, span);
        let found = self.emit(Op::CompareSwap { addr, expected, new }, word, span);
        let is_done = Op::Cmp { pred: Predicate::Eq, lhs: found, rhs: expected };
        let is_done = self.emit(is_done, Type::I1, span);
        self.go_on_if(is_done, Edge::new(retry, &[found]), span);
        (old, value)
    }

    /// Converts between a scalar and the integer that holds its bytes.
    fn reinterpret(&mut self, value: Value, to: Type, span: Span) -> Value {
        match (self.func.ty(value), to) {
            (Type::Int(_), Type::Int(_)) => self.resize(value, to, false, span),
            (Type::Ptr, _) => self.cast(CastOp::PtrToInt, value, to, span),
            (_, Type::Ptr) => self.cast(CastOp::IntToPtr, value, to, span),
            _ => self.cast(CastOp::Bitcast, value, to, span),
        }
    }

    /// What `place` holds after `value` was written to it.
    fn as_held(&mut self, place: Place, value: Value, span: Span) -> Value {
        match place {
            Place::Memory(Memory { ty, bit_field: Some(bits), .. }) => {
                self.cut_to_bit_field(value, ty, bits, span)
            }
            // Any other access would be one that the program does not make.
            Place::Memory(Memory { address, ty, access: Access::Plain, .. })
                if self.unit.is_aggregate(ty) =>
            {
                address
            }
            _ => value,
        }
    }
}
