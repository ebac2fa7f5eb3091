//! Reads and writes memory, and tells the checker of each access.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{self, Access, Conventions, GlobalFlags, GlobalId, Op, Type, Value};
use minicopt_core::source::Span;
use smallvec::SmallVec;

use super::Executor;
use crate::analysis::memory::{constant, summary};
use crate::logic::{Facts, Interval, Relation, Symbol, Term};
use crate::symbolic::state::{Bytes, Cell, Content, Death, State, is_presumed_apart};
use crate::symbolic::symbols::{Object, Origin, Storage, Symbols};
use crate::symbolic::value::Location;
use crate::symbolic::{Checker, Event, SVal, Use};

/// How many globals `main` starts out knowing.
const MAX_KNOWN_GLOBALS: usize = 16;
/// Only so many of the arrays that one `stack.restore` frees are known to be dead.
const MAX_RELEASED: usize = 4;
/// The entries of a longer table are not searched for their least and greatest.
const MAX_TABLE_ENTRIES: i128 = 64;
/// How many scalars of one object are remembered beyond the states that have read them.
const MAX_FIRST_LOADS: usize = 16;
/// How many fields and subscripts of one address are looked at.
const MAX_STEPS: usize = 12;

impl<C: Checker> Executor<'_, C> {
    /// Notes what is known of memory on entry, when `state` passes the arguments.
    pub(super) fn start_memory(&mut self, state: &mut State) {
        let (func, cx) = (self.func, self.cx);
        for (slot, data) in func.slots().filter(|(slot, _)| !self.plan.is_started(*slot)) {
            state.assignments.start(self.frame[slot.index()], data.size.try_into().ok());
        }
        // C gives every global a value.
        let may_be_unassigned = !cx.decls.conventions.contains(Conventions::DEFENSIVE_HABITS);
        let globals = func.floating_ops().filter_map(|op| match op {
            Op::GlobalAddr(id) => Some(id),
            _ => None,
        });
        let globals: SmallVec<[GlobalId; 8]> = globals.collect();
        if self.returned.is_some() {
            let effects = cx
                .decl()
                .signature
                .params
                .contains(&Type::Ptr)
                .then(|| summary::summarize(func, cx));
            for (arg, param) in state.passed.iter().zip(effects.iter().flat_map(|it| &it.params)) {
                // What is only written is a result.
                let is_result = param.read.is_empty() && !param.written.is_empty();
                arg.object()
                    .into_iter()
                    .for_each(|base| state.assignments.inherit(base, is_result));
            }
            for &id in globals.iter().filter(|_| may_be_unassigned) {
                state.assignments.inherit(self.address_of(ir::Symbol::Global(id)).base, false);
            }
        }
        if cx.decl().name != "main" || !cx.summaries().graph().runs_first(cx.decls, cx.id) {
            return;
        }
        // Those that it names come first, and then those that its callees could.
        let callees = func.all_insts().filter_map(|inst| cx.decls.direct_callee(func, inst));
        let named = callees.filter_map(|id| self.summaries.get(id)).flat_map(|it| it.globals());
        let mut known = SmallVec::<[GlobalId; MAX_KNOWN_GLOBALS]>::new();
        for id in globals.into_iter().chain(named) {
            let global = &cx.decls.globals[id];
            let is_variable =
                global.init.is_some() && !global.flags.contains(GlobalFlags::CONSTANT);
            if is_variable && known.len() < MAX_KNOWN_GLOBALS && !known.contains(&id) {
                known.push(id);
                let (at, content) =
                    (self.address_of(ir::Symbol::Global(id)), Content::Initializer(id, 0));
                if self.symbols.storage(at.base) == Storage::Global(id) {
                    let cell = Cell { at, size: global.size as i64, content, written: None };
                    state.store.remember(&self.symbols, cell);
                }
            }
        }
    }

    /// Carries out an instruction that is neither pure nor a call, and gives its result.
    pub(super) fn touch_memory(&mut self, state: &mut State, inst: Value, op: Op) -> SVal {
        let (func, ty) = (self.func, self.func.ty(inst));
        match op {
            Op::Load { addr, access } => {
                let size = ty.bytes() as i64;
                let at = self.access(state, addr, size.into(), Use::Read).0;
                // A volatile aggregate is copied word by word, with the words that it lacks.
                let is_of_whole =
                    access == Access::Plain || state.assignments.assigned(at.base) == Some(&[]);
                if is_of_whole && !self.plan.is_frozen(inst) {
                    self.read(state, at, size, Span::NONE);
                }
                if access == Access::Plain {
                    return self.load(state, at, ty);
                }
            }
            // Writing to a volatile null is how programs crash on purpose.
            Op::Store { addr, access: Access::Volatile, .. }
                if constant::fold(func, addr).is_some() => {}
            Op::Store { addr, value, access } => {
                let (ty, stored) = (func.ty(value), self.operand(state, value));
                let stored = self.located(stored, func.span(inst));
                let at = self.access(state, addr, (ty.bytes() as i64).into(), Use::Write).0;
                if self.is_declaration(inst, value) {
                    state.assignments.start(at.base, Some(ty.bytes() as i64));
                    state.store.forget_object(at.base);
                } else if access == Access::Plain {
                    let facts = self.confine_index(state, addr, at);
                    self.store(state, at, stored, ty, self.here());
                    facts.into_iter().for_each(|facts| state.facts = facts);
                } else {
                    self.escape(state, stored);
                    self.overwrite(state, at, Some((ty.bytes() as i64).into()));
                }
            }
            Op::MemCopy { dest, src, size } => {
                let size = self.operand(state, size).term;
                let source = self.access(state, src, size, Use::Read).0;
                let target = self.access(state, dest, size, Use::Write).0;
                self.copy(state, target, source, size, Span::NONE);
            }
            Op::MemSet { dest, byte, size } => {
                let (byte, size) = (self.operand(state, byte), self.operand(state, size).term);
                let at = self.access(state, dest, size, Use::Write).0;
                self.fill(state, at, byte, size);
            }
            Op::SlotStart(slot) => {
                state.revive(self.frame[slot.index()]);
                state
                    .assignments
                    .start(self.frame[slot.index()], func.slot(slot).size.try_into().ok());
            }
            Op::SlotEnd(slot) => {
                state.kill(self.frame[slot.index()], Death::OutOfScope, self.here())
            }
            Op::Alloca { size } => {
                let size = self.operand(state, size).term;
                let address =
                    self.allocate(state, Object::new(Storage::Stack, Some(size), self.here()));
                state.assignments.start(address.base, size.as_constant());
                self.frame.push(address.base);
                return address;
            }
            Op::StackRestore(mark) => {
                let mark = self.operand(state, mark).base;
                let later =
                    self.frame[func.slots().len()..].iter().rev().take_while(|&&it| it > mark);
                later
                    .take(MAX_RELEASED)
                    .for_each(|&it| state.kill(it, Death::OutOfScope, self.here()));
            }
            Op::Print(_) | Op::Random { .. } | Op::StackSave => {}
            _ => {
                func.for_each_operand(inst, |operand| {
                    let value = self.operand(state, operand);
                    self.escape(state, value);
                    state.store.forget_object(value.base);
                });
                state.store.forget_exposed(&self.symbols, |_| false);
            }
        }
        self.unknown_result(ty)
    }

    /// Takes the subscript `address`, which is `at`, to be in range, so that a store there spares
    /// the array's neighbours. Gives the facts from before, unless there is nothing to spare.
    fn confine_index(&mut self, state: &mut State, address: Value, at: SVal) -> Option<Facts> {
        let Op::PtrAdd { index, .. } = self.func.op(address) else { return None };
        let is_neighbour = |cell: &Cell| cell.at.base == at.base && cell.at.term.factor == 0;
        (at.term.factor != 0 && state.store.cells.iter().any(is_neighbour)).then_some(())?;
        let length =
            self.func.origins()?.subscript(address).filter(|it| !it.is_last_member)?.length;
        self.func.block_of(index).filter(|&home| home == self.block)?;
        let (index, before) = (self.operand(state, index).term, state.facts.clone());
        let limits = [
            Relation::NonNegative.of(index),
            Relation::Negative.of(index.shifted(-(length as i64))?),
        ];
        if !limits.iter().all(|&it| state.facts.assume(&self.symbols.terms, it, Span::NONE)) {
            state.facts = before.clone();
        }
        Some(before)
    }

    /// Whether the store `inst` of `value` declares a variable that top-level statements share with
    /// functions. That stores `undef`, though the source has no assignment there.
    fn is_declaration(&self, inst: Value, value: Value) -> bool {
        let func = self.func;
        let value = if let Op::Cast { arg, .. } = func.op(value) { arg } else { value };
        func.op(value) == Op::Undef
            && matches!(func.op(inst), Op::Store { addr, .. } if matches!(func.op(addr), Op::GlobalAddr(_)))
            && func.origins().is_some_and(|origins| origins.assignment(inst).is_none())
    }

    /// The address of a new object.
    pub(super) fn allocate(&mut self, state: &mut State, object: Object) -> SVal {
        let key = (u32::MAX - object.origin.span.start, object.size.unwrap_or_default().into());
        let address = self.symbols.shared(key, |symbols| symbols.address_of(object));
        state.revive(address.base);
        address
    }

    /// Tells of an access of `size` bytes through the value `pointer`. Gives the address, and
    /// whether the access may be fine.
    #[inline]
    pub(super) fn access(
        &mut self,
        state: &mut State,
        pointer: Value,
        size: Term,
        how: Use,
    ) -> (SVal, bool) {
        let at = self.operand(state, pointer);
        let is_fine = self.emit_subscripts(state, pointer, at, size, how)
            && self.access_at(state, at, size, how);
        (at.unconfined(), is_fine)
    }

    /// The same through `pointer`, which from here on is not null.
    #[inline]
    pub(super) fn access_at(
        &mut self,
        state: &mut State,
        pointer: SVal,
        size: Term,
        how: Use,
    ) -> bool {
        let is_fine = self.emit(state, Event::Access { pointer, size: size.into(), how });
        if is_fine
            && size.as_constant().is_some_and(|size| size > 0)
            && !state.is_non_null(&self.symbols, pointer.base)
        {
            let is_valid = Relation::NonZero.of(pointer.base);
            state.node = self.paths.lemma(state.node, Some(is_valid));
            _ = state.facts.assume(&self.symbols.terms, is_valid, Span::NONE);
        }
        is_fine
    }

    /// Tells of each index in the expression that gave `address`, which is `pointer`.
    pub(super) fn emit_subscripts(
        &mut self,
        state: &mut State,
        mut address: Value,
        pointer: SVal,
        size: Term,
        how: Use,
    ) -> bool {
        let (func, loops) = (self.func, &self.plan.loops);
        let Some(origins) = func.origins().filter(|it| !it.subscripts.is_empty()) else {
            return true;
        };
        for _ in 0..MAX_STEPS {
            let Op::PtrAdd { base, index, scale } = func.op(address) else { break };
            let subscript = origins.subscript(address);
            let is_field = scale == 1 && func.as_signed(index).is_some_and(|offset| offset >= 0);
            // Only the address itself is kept alive for this use.
            let is_current = func.block_of(index).is_none_or(|home| {
                home == self.block
                    || !self.has_locals[index.index()]
                        && loops.innermost(home).is_none_or(|it| loops.contains(it, self.block))
            });
            if subscript.is_none() && !is_field
                || !is_current
                || size.as_constant().is_none_or(|it| it == 0)
            {
                break;
            }
            if let Some(it) =
                subscript.filter(|it| !self.may_be_flexible(pointer, it.is_last_member))
            {
                let (index, length) = (self.operand(state, index), it.length as i64);
                let (array, text) = (it.array_span, it.index_span);

                if !self.emit(state, Event::Subscript { pointer, index, length, array, text, how })
                {
                    return false;
                }
            }
            address = base;
        }
        true
    }

    /// Whether an array at `at` may be longer than its type says: old code ends a struct with a
    /// short array, and allocates more.
    fn may_be_flexible(&self, at: SVal, is_last_member: bool) -> bool {
        is_last_member && self.symbols.storage(at.base) == Storage::Heap
    }

    /// `pointer`, confined to the array inside a struct that the instruction at hand is given at
    /// `index`, if it is.
    pub(super) fn confine(&mut self, pointer: SVal, index: usize) -> SVal {
        match self.func.origins().and_then(|origins| origins.member_array(self.inst, index)) {
            Some(member) if !self.may_be_flexible(pointer, member.is_last) => {
                let key = (u32::MAX - index as u32, pointer);
                self.symbols.shared(key, |it| it.confined(pointer, member.span, member.size as i64))
            }
            _ => pointer,
        }
    }

    /// Tells that the `size` bytes at `pointer` should have been assigned.
    #[inline]
    pub(super) fn read(&mut self, state: &mut State, pointer: SVal, size: i64, text: Span) {
        if state.assignments.assigned(pointer.base).is_none() {
            return;
        }
        // A path on which the object is too small has another fault.
        let length = self.symbols.object(pointer.base).size.filter(|it| it.factor != 0);
        let spare =
            length.and_then(|it| self.symbols.terms.subtract(it, pointer.term)?.shifted(-size));
        let node = state.node;
        state.node =
            spare.map_or(node, |it| self.paths.lemma(node, Some(Relation::NonNegative.of(it))));
        if !self.emit(state, Event::Read { pointer: pointer.unconfined(), size, text }) {
            state.assignments.forget(pointer.base);
        }
        state.node = node;
    }

    /// Notes that `bytes` of the object at `base` may be assigned.
    pub(super) fn assign(&mut self, state: &mut State, base: Symbol, bytes: Bytes) {
        if state.assignments.assigned(base).is_some() {
            if !bytes.is_exact() && self.passes.len() > 1 {
                self.fills.push((base, bytes));
            }
            state.assignments.assign(base, bytes);
        }
    }

    /// Notes that any part of the object of `pointer` may be assigned.
    pub(super) fn assign_anything(&mut self, state: &mut State, pointer: SVal) {
        if pointer.term.factor != 0 {
            self.assign(state, pointer.base, Bytes::new(Interval::ALL, (1, 0), None));
        }
        state.assignments.forget(pointer.base);
    }

    /// Notes that code which is not followed gets `value`.
    #[inline]
    pub(super) fn escape(&mut self, state: &mut State, value: SVal) {
        if value.object().is_some() {
            self.symbols.expose(value);
            self.assign_anything(state, value);
        }
    }

    /// Tells of each pointer in memory that lives on after the function has returned `result`.
    pub(super) fn emit_outliving(&mut self, state: &mut State, result: Option<SVal>) {
        // Nothing runs after `main` that could look.
        if self.cx.decl().name == "main" {
            return;
        }
        let (symbols, cells) = (&self.symbols, &state.store.cells);
        let is_reached = |base| {
            matches!(symbols.storage(base), Storage::Caller | Storage::Global(_))
                || result.is_some_and(|it| it.base == base)
                    && symbols.storage(base) == Storage::Heap
        };
        let is_published = |base| {
            let mut holders =
                cells.iter().filter(|it| it.pointer().is_some_and(|it| it.base == base));
            symbols.storage(base) == Storage::Heap && holders.any(|it| is_reached(it.at.base))
        };
        let lives_on =
            |base| state.fate_of(base).is_none() && (is_reached(base) || is_published(base));
        let event = |cell: &Cell| {
            let (pointer, Location { span, call }) = cell.pointer().zip(cell.written)?;
            lives_on(cell.at.base).then_some(Event::Outlive { pointer, store: span, call })
        };
        let events: Vec<Event> = cells.iter().filter_map(event).collect();
        events.into_iter().for_each(|event| _ = self.emit(state, event));
    }

    /// The global that `at` points into, if nothing ever changes it.
    pub(super) fn fixed_global(&self, at: SVal) -> Option<GlobalId> {
        let Storage::Global(id) = self.symbols.storage(at.base) else { return None };
        let cx = self.cx;
        (constant::contents(cx.decls, id).is_some() || cx.summaries().is_unchanging(id))
            .then_some(id)
    }

    /// What the `ty` at `at` is, if anything says so.
    pub(super) fn known_contents(&mut self, state: &mut State, at: SVal, ty: Type) -> Option<SVal> {
        let (content, skipped, written) = match state.store.cell_with(at, ty.bytes() as i64) {
            Some((cell, skipped)) => (cell.content, skipped, cell.written),
            None => {
                let id = self.fixed_global(at)?;
                let Some(offset) = at.term.as_constant() else {
                    return self.any_entry(state, id, at.term, ty);
                };
                (Content::Initializer(id, offset), 0, None)
            }
        };
        let value = match content {
            Content::Scalar(value, own) if own == ty => value,
            Content::Scalar(value, Type::Int(_)) => self.constant(
                ty,
                (i128::from(value.as_constant()?) >> (8 * skipped)) as u128 & ty.mask(),
            ),
            Content::Repeated(byte) => self.constant(ty, constant::splat(byte.into(), ty)),
            Content::Initializer(id, offset) => {
                let global = &self.cx.decls.globals[id];
                let value = self.floating(
                    constant::read_initial(global, offset.checked_add(skipped)?, ty)?,
                    ty,
                );
                if written.is_none() { self.located(value, global.span) } else { value }
            }
            Content::Inherited(source) => {
                let source = source.shifted(skipped)?;
                self.read(state, source, ty.bytes() as i64, Span::NONE);
                self.initial(source, ty)
            }
            Content::Scalar(..) | Content::Text(_) => return None,
        };
        Some(if value == self.symbols.null {
            self.symbols.null_from(written.unwrap_or_default())
        } else {
            value
        })
    }

    /// A number between the least and the greatest entry of a table that `offset` may pick.
    fn any_entry(
        &mut self,
        state: &mut State,
        table: GlobalId,
        offset: Term,
        ty: Type,
    ) -> Option<SVal> {
        let global = Some(&self.cx.decls.globals[table]).filter(|_| ty.is_int())?;
        let stride = i128::from(offset.factor).abs();
        let first = i128::from(offset.offset).rem_euclid(stride);
        let last = i128::from(global.size) - i128::from(ty.bytes());
        let offsets = state.bounds(&self.symbols, offset).meet(Interval::between(first, last));
        if offsets.is_empty() || offsets.max() - offsets.min() > MAX_TABLE_ENTRIES * stride {
            return None;
        }
        let start = offsets.min() + (first - offsets.min()).rem_euclid(stride);
        let mut bounds = Interval::EMPTY;
        for at in (start..=offsets.max()).step_by(stride as usize) {
            let Op::Const(bits) = constant::read_initial(global, at as i64, ty)? else {
                return None;
            };
            bounds = bounds.hull(Interval::exactly(ty.to_signed(bits.get())));
        }
        let at = SVal { term: offset, ..self.address_of(ir::Symbol::Global(table)) };
        let entry = (bounds.min() >= 0 && !bounds.is_empty()).then(|| self.initial(at, ty))?;
        let bounds = bounds.meet(state.facts.rough_bounds(&self.symbols.terms, entry.term));
        if !bounds.is_empty() {
            state.facts.replace(&self.symbols.terms, entry.term.direction, bounds, Span::NONE);
        }
        Some(entry)
    }

    /// The `ty` that memory held at `at` on entry.
    fn initial(&mut self, at: SVal, ty: Type) -> SVal {
        self.symbols.derived(Origin::Initial(at, ty), |symbols| loaded(symbols, at, ty))
    }

    pub(super) fn load(&mut self, state: &mut State, at: SVal, ty: Type) -> SVal {
        let (at, size) = (at.unconfined(), ty.bytes() as i64);
        if let Some(value) = self.known_contents(state, at, ty) {
            return value;
        }
        let seen = state.store.last_seen(&self.symbols, at, ty);

        let value = if state.store.is_untouched(&self.symbols, at, size) {
            self.initial(at, ty)
        } else {
            let first = self.symbols.canonical(at);
            let is_unwritten = !state.store.has_effects && self.symbols.is_input(first);
            let earlier = seen.or_else(|| is_unwritten.then(|| self.initial(first, ty)));
            let earlier = earlier.or_else(|| {
                let mut loads = self.first_loads.get(&first.base)?.iter();
                loads.find(|it| (it.0, it.1) == (first.term, ty)).map(|it| it.2)
            });
            let kind = ty.bits() << 8
                | u32::from(ty == Type::Ptr) << 7
                | u32::from(earlier.is_some()) << 6;
            self.symbols.shared((kind, earlier.unwrap_or(first)), |symbols| {
                let value = loaded(symbols, at, ty);
                earlier.into_iter().for_each(|earlier| symbols.presume(value, earlier));

                value
            })
        };
        state.store.remember(
            &self.symbols,
            Cell { at, size, content: Content::Scalar(value, ty), written: None },
        );

        if seen.is_none() {
            state.store.note_seen(&self.symbols, at, ty, value);
            let (at, value) = (self.symbols.canonical(at), self.symbols.canonical(value));
            let loads = self.first_loads.entry(at.base).or_default();
            if loads.len() < MAX_FIRST_LOADS && loads.iter().all(|it| it.0 != at.term) {
                loads.push((at.term, ty, value));
            }
        }
        value
    }

    pub(super) fn store(
        &mut self,
        state: &mut State,
        at: SVal,
        value: SVal,
        ty: Type,
        place: Location,
    ) {
        let size = ty.bytes() as i64;
        self.escape(state, value);
        self.assign_at(state, at, Some(size));
        state.store.forget((&self.symbols, &state.facts), at, Some(size), Some(ty));
        state.store.note_seen(&self.symbols, at, ty, value);
        let content = Content::Scalar(value, ty);
        state.store.remember(&self.symbols, Cell { at, size, content, written: Some(place) });
    }

    #[inline]
    fn assign_at(&mut self, state: &mut State, at: SVal, size: Option<i64>) {
        let first = self.symbols.canonical(at);
        if let Some(loads) = self.first_loads.get_mut(&first.base) {
            loads.retain(|it| is_presumed_apart((it.0, it.1), first.term, size));
        }
        if state.assignments.assigned(at.base).is_some() {
            let size =
                size.into_iter().chain(self.symbols.window(at).map(|window| window.size)).min();
            self.assign(state, at.base, state.bytes(&self.symbols, at, size));
        }
    }

    pub(super) fn write_cell(&self, state: &mut State, at: SVal, size: i64, content: Content) {
        state.store.remember(&self.symbols, Cell { at, size, content, written: Some(self.here()) });
    }

    /// The most that `size` may be, if that is plausible.
    fn most_bytes(&self, state: &State, size: Option<Term>) -> Option<i64> {
        let bounds = state.bounds(&self.symbols, size?);
        bounds.is_within(Interval::between(0, Cell::ENDLESS.into())).then_some(bounds.max() as i64)
    }

    /// Notes a write of `size` bytes of unknown contents at `at`.
    pub(super) fn overwrite(&mut self, state: &mut State, at: SVal, size: Option<Term>) {
        let most = self.most_bytes(state, size);
        self.assign_at(state, at, most);
        state.store.forget((&self.symbols, &state.facts), at, most, None);
        state.store.note_unknown_write(&self.symbols, at);
    }

    /// `text` is the source's, if it is an argument.
    pub(super) fn copy(
        &mut self,
        state: &mut State,
        target: SVal,
        source: SVal,
        size: Term,
        text: Span,
    ) {
        let Some(count) = state.bounds(&self.symbols, size).as_constant().filter(|&it| it > 0)
        else {
            return self.overwrite(state, target, Some(size));
        };
        self.read(state, source, count, text);
        let source = source.unconfined();
        let whole = match self.fixed_global(source).zip(source.term.as_constant()) {
            Some((id, offset)) => Some(Content::Initializer(id, offset)),
            None => state
                .store
                .is_untouched(&self.symbols, source, count)
                .then_some(Content::Inherited(source)),
        };
        let cells = state.store.copies(source, target, count);
        let assignments = state.assignments.clone();
        self.overwrite(state, target, Some(size));
        if assignments.has_gaps(source.base) && target.term.factor == 0 {
            let [to, from] =
                [target, source].map(|it| (it.base, state.bytes(&self.symbols, it, Some(count))));
            state.assignments = assignments;
            state.assignments.copy(to, from);
        }
        whole.into_iter().for_each(|content| self.write_cell(state, target, count, content));
        cells.into_iter().for_each(|cell| self.write_cell(state, cell.at, cell.size, cell.content));
    }

    pub(super) fn fill(&mut self, state: &mut State, at: SVal, byte: SVal, size: Term) {
        self.overwrite(state, at, Some(size));
        let count = state.bounds(&self.symbols, size).as_constant().filter(|&it| it > 0);
        if let Some((count, byte)) = count.zip(byte.as_constant()) {
            self.write_cell(state, at, count.min(Cell::ENDLESS), Content::Repeated(byte as u8));
        }
    }
}

/// Any `ty` that memory may hold at `at`.
fn loaded(symbols: &mut Symbols, at: SVal, ty: Type) -> SVal {
    match (ty, symbols.storage(at.base)) {
        (Type::Ptr, Storage::Caller | Storage::Global(_)) => symbols.pointer(Storage::Caller),
        _ => symbols.unknown(ty),
    }
}
