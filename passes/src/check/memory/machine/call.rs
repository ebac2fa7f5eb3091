//! Calls: a small callee is run in place, and any other is known by its summary.

use std::sync::Arc;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Call, FuncFlags, FuncId, Function, Op, Type, Value};
use minicopt_core::library;
use minicopt_core::source::Span;
use smallvec::SmallVec;

use super::Machine;
use super::budget::Luxury;
use super::library::Invocation;
use super::pass::{Certainty, Pass, PassKind};
use crate::analysis::Range;
use crate::analysis::memory::{Extent, MemorySummary, Outline, summary};
use crate::analysis::ranges::Premises;
use crate::check::memory::domain::{Bounds, Cell, Content, Home, Linear, Passed, State};
use crate::check::memory::fault::Use;

/// How many callees may be running at once.
const MAX_DEPTH: usize = 5;
/// A callee with more values is only looked into for an argument that is null or dead.
const MAX_SIZE: usize = 600;
/// A callee with no more values is always worth entering.
const TINY_SIZE: usize = 16;

/// How much is known of a call's pointer arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Interest {
    None,
    /// One points into an object of known size.
    Sized,
    /// One is null or dead.
    Dubious,
}

type Arguments = SmallVec<[Linear; 6]>;

impl<'a> Machine<'a> {
    /// Carries out the call `inst`, and says whether it may return.
    pub(super) fn call(
        &mut self,
        state: &mut State,
        inst: Value,
        callee: Value,
        call: &Call,
    ) -> bool {
        let (func, cx) = (self.func(), self.scene.cx);
        let (mut given, mut args) = (Arguments::new(), Arguments::new());
        for (index, &arg) in call.args.iter().enumerate() {
            let mut value = self.operand(state, arg);
            if value.as_atom() == Some(self.atoms.null) {
                value = self.operand_from(state, arg, self.argument_span(index));
            }
            given.push(value);
            args.push(self.atoms.unconfined(value).0);
            if let Some(aggregate) = call.abi().aggregate(index) {
                self.access(state, arg, (aggregate.size as i64).into(), Use::Read);
            }
        }
        let id = cx.decls.direct_callee(func, inst).or_else(|| {
            let target = self.operand(state, callee).as_atom()?;
            self.wonder_about(&target.into());
            self.is_valid(state, target, Use::Call);
            let Home::Function(id) = self.atoms.home(target) else { return None };
            cx.decls.call_fits(func, inst, id).then_some(id)
        });
        if let Some(row) = library::certain(cx.decls, func, inst) {
            let result = self.call_library(state, call, &args, row);
            let result = result.unwrap_or_else(|| self.result_of(id, func.ty(inst)));
            self.define(inst, result);
            return true;
        }
        let contract = library::lookup(cx.decls, func, inst);
        if let Some(row) = contract.or_else(|| library::declared(cx.decls, func, inst)) {
            let it = &Invocation { call, args: &args, row };
            if !self.check_arguments(state, it) || contract.is_some() {
                let returns = self.call_unseen(state, call, id, &args, None);
                self.promised_block(state, it)
                    .into_iter()
                    .for_each(|block| self.define(inst, block));
                return returns;
            }
        }
        let known = id.and_then(|id| Some((id, cx.summaries.body(id)?, summary::of(cx, id)?)));
        if let Some((id, body, summary)) = known
            && self.frames.len() <= MAX_DEPTH
            && self.frames.iter().all(|frame| frame.id != id)
        {
            let (size, interest) = (body.value_count(), self.interest(state, &args, summary));
            let is_promising =
                interest > Interest::None || size <= TINY_SIZE || summary.manages_blocks;
            let luxury = if is_promising { Luxury::Callees } else { Luxury::IdleCallees };
            let is_affordable = size <= MAX_SIZE && self.budget.allows(luxury, size);
            if (is_affordable || interest == Interest::Dubious && !self.budget.is_spent())
                && let Some(outline) = summary.outline(id, body, cx)
            {
                let (callee, start) = ((id, body, outline), self.budget.steps());
                if is_affordable {
                    for (index, value) in given.iter_mut().enumerate() {
                        *value = self.confine(*value, inst, index);
                    }
                    let returns = self.enter(state, callee, &given, PassKind::Body);
                    self.budget.charge(luxury, start);
                    return returns;
                }
                self.enter(&mut state.clone(), callee, &args, PassKind::Glimpse);
            }
        }
        self.call_unseen(state, call, id, &args, known.map(|it| it.2))
    }

    /// The text of the argument at `index` of the call at hand.
    pub(super) fn argument_span(&self, index: usize) -> Span {
        let (func, inst) = (self.func(), self.frame().inst);
        func.origins().and_then(|it| it.operand_span(inst, index)).unwrap_or(func.span(inst))
    }

    /// How much is known of the pointers among `args` that a callee uses.
    fn interest(&mut self, state: &State, args: &[Linear], callee: &MemorySummary) -> Interest {
        let mut interest = Interest::None;
        for (arg, param) in args.iter().zip(&callee.params).filter(|it| it.1.is_accessed()) {
            let Some(base) = arg.base() else { continue };
            self.wonder_about_pointer(state, base);
            let is_sized = self.atoms.object(base).size.is_some();
            if state.facts.is_null(&self.atoms, base) || state.death_of(&self.atoms, base).is_some()
            {
                interest = Interest::Dubious;
            } else if is_sized && (!param.written.is_empty() || param.read.is_anywhere()) {
                interest = interest.max(Interest::Sized);
            }
        }
        interest
    }

    /// Runs a callee on `args`, and says whether it may return.
    fn enter(
        &mut self,
        state: &mut State,
        (id, body, outline): (FuncId, &'a Function, Arc<Outline>),
        args: &[Linear],
        kind: PassKind,
    ) -> bool {
        let (first_atom, stops) = (self.atoms.count(), self.stops);
        let mut entry = Box::new(std::mem::take(state));
        let params = body.params(body.entry()).iter().zip(args);
        entry.passed.extend(params.map(|(&param, &value)| Passed { value, ty: body.ty(param) }));
        args[entry.passed.len()..].iter().for_each(|extra| self.atoms.expose(extra));
        self.budget.spend(body.value_count() / 16 + body.slots().len());
        self.push_frame(id, body, outline, &mut entry);
        let mut pass = self.run_pass(Pass::new(kind, None), entry);
        let frame = self.frames.pop().expect("the frame was pushed above");
        self.values.truncate(frame.start);
        if kind == PassKind::Glimpse {
            self.stops = stops;
        }
        let certain = pass.suspects.into_iter().filter(|it| it.certainty == Certainty::Certain);
        certain.for_each(|suspect| self.lift(suspect));

        self.unite_failures(&mut pass.finished, first_atom);
        let Some(mut after) = self.merged(pass.finished) else { return false };
        for &local in &frame.locals {
            after.revive(local);
            self.atoms.retire(local);
        }
        after.forget_registers(self.frames.len() + 1);
        let result = after.passed.pop().map_or(Linear::default(), |result| result.value);
        self.define(self.frame().inst, result);
        *state = *after;
        state.has_faulted = false;
        true
    }

    /// Where a callee returns either null or a block that it has allocated, makes the returns of
    /// null look like a failed allocation, so that the merge keeps the block.
    fn unite_failures(&mut self, returns: &mut [Box<State>], first_atom: usize) {
        let result = |state: &State| state.passed[0].value.as_atom();
        let blocks = returns.iter().filter_map(|state| result(state));
        let mut blocks =
            blocks.filter(|&it| it.index() >= first_atom && self.atoms.home(it) == Home::Heap);
        let Some(block) = blocks.next().filter(|_| returns.len() > 1) else { return };
        for state in returns {
            let is_null = result(state).is_some_and(|it| self.atoms.home(it) == Home::Null);
            let holds_block = |cell: &Cell| cell.pointer().and_then(|it| it.base()) == Some(block);
            if is_null && !state.cells.iter().any(holds_block) {
                state.revive(block);
                state.facts.set_bounds(
                    &mut self.atoms,
                    block,
                    Bounds::exactly(0),
                    Default::default(),
                );
            }
        }
    }

    /// Any result that the function `id` may give.
    fn result_of(&mut self, id: Option<FuncId>, ty: Type) -> Linear {
        let cx = self.scene.cx;
        let premises = Premises { is_literal: true, ..Premises::default() };
        let outcome = id.and_then(|id| cx.summaries.outcome_of_call(cx, &premises, id, Vec::new));
        let range = outcome.filter(|it| it.0.returns).map(|(outcome, _)| outcome.result);
        match (ty, range.and_then(|range| Bounds::of_range(range, ty))) {
            (Type::Ptr, Some(bounds)) if bounds == Bounds::exactly(0) => {
                self.atoms.null_from(self.here()).into()
            }
            (Type::Int(_), Some(bounds)) => self.atoms.number(bounds).into(),
            _ => self.atoms.unknown(ty),
        }
    }

    /// Stands in for a callee that is not run, and says whether it may return.
    fn call_unseen(
        &mut self,
        state: &mut State,
        call: &Call,
        id: Option<FuncId>,
        args: &[Linear],
        summary: Option<&MemorySummary>,
    ) -> bool {
        let (func, inst, cx) = (self.func(), self.frame().inst, self.scene.cx);
        let decl = id.map(|id| &cx.decls.funcs[id]);
        let is_foreign = decl.is_none_or(|decl| !decl.is_defined);
        let mut has_pointers = false;
        for (index, arg) in
            args.iter().enumerate().filter(|it| func.ty(call.args[it.0]) == Type::Ptr)
        {
            has_pointers = true;
            let param = summary.and_then(|summary| summary.params.get(index));
            let is_result = index == 0 && call.abi().result.is_some();
            let is_used = param.map_or(is_foreign, |it| it.is_accessed());
            if let Some(base) = arg.base().filter(|_| is_used && !is_result) {
                self.is_alive(state, base, Use::Argument(index));
            }
            match param {
                _ if is_result => state.forget(&self.atoms, arg, None, None),
                _ if call.abi().aggregate(index).is_some() => {}
                Some(param) => {
                    param
                        .written
                        .extents()
                        .for_each(|extent| self.forget_extent(state, arg, extent));
                    if param.is_captured {
                        self.atoms.expose(arg);
                    }
                }
                None => self.atoms.expose(arg),
            }
        }
        let flags = decl.map(|decl| decl.flags).unwrap_or_default();
        if flags.contains(FuncFlags::RETURNS_TWICE) {
            state.forget_all(&mut self.atoms);
        } else if summary.is_none_or(|summary| summary.writes_elsewhere) {
            // A function of another file that is given no pointer does not tidy up after this one.
            let is_spared = |cell: &Cell| {
                let Content::Scalar(pointer, Type::Ptr) = cell.content else { return false };
                let is_local = pointer.base().is_some_and(|it| self.atoms.home(it) == Home::Stack);
                is_local && is_foreign && decl.is_some() && !has_pointers
            };
            state.forget_exposed(&self.atoms, is_spared);
        }
        let is_last = func.op(Value::new(inst.index() + 1)) == Op::Jump;
        let is_statement = func.ty(inst) == Type::Void
            || is_last && func.edges(self.frame().block)[0].args.iter().all(|&it| it != inst);
        state.may_have_stopped |= is_foreign && is_statement;
        let result = self.result_of(id, func.ty(inst));
        self.define(inst, result);
        id.and_then(|id| cx.summaries.outcome(id)).is_none_or(|outcome| {
            let is_met = |(index, range): &(usize, Range)| {
                let value = state.facts.bounds(&self.atoms, &args[*index]).as_constant();
                value.is_none_or(|value| range.contains(value))
            };
            outcome.returns && outcome.demands.iter().all(is_met)
        })
    }

    fn forget_extent(&self, state: &mut State, pointer: &Linear, extent: Extent) {
        match extent {
            Extent::Exact { offset, size } if let Some(at) = pointer.offset(offset) => {
                state.forget(&self.atoms, &at, Some(size as i64), None);
            }
            _ => state.forget(&self.atoms, pointer, None, None),
        }
    }
}
