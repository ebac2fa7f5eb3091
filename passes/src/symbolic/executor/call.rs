//! Calls. A callee is known by its contract or its summary, and its body is never run.

use minicopt_core::ir::{Call, FuncFlags, FuncId, Type, Value};
use minicopt_core::library;
use smallvec::SmallVec;

use super::Executor;
use crate::analysis::Range;
use crate::analysis::memory::{Extent, summary};
use crate::analysis::ranges::Premises;
use crate::logic::{Interval, Relation};
use crate::symbolic::checker::Argument;
use crate::symbolic::state::{Cell, State};
use crate::symbolic::symbols::{Origin, Storage};
use crate::symbolic::value::interval_of;
use crate::symbolic::{Checker, Event, SVal, Use};

/// The call at hand.
pub(super) struct Invocation<'a> {
    pub call: &'a Call,
    pub callee: Option<FuncId>,
    pub args: SmallVec<[SVal; 6]>,
}

impl<C: Checker> Executor<'_, C> {
    /// Carries out the call at hand, and says whether it may return.
    pub(super) fn call(&mut self, state: &mut State, callee: Value, call: &Call) -> bool {
        let (func, inst, decls) = (self.func, self.inst, self.cx.decls);
        let mut it =
            Invocation { call, callee: decls.direct_callee(func, inst), args: SmallVec::new() };
        for (index, &arg) in call.args.iter().enumerate() {
            let mut value = self.operand(state, arg);
            if value.object().is_some() {
                let text = self.argument(&it, index).text;
                value = self.located(value, text);
                value = self.confine(value, index);
                if let Some(aggregate) = call.abi().aggregate(index) {
                    self.access(state, arg, (aggregate.size as i64).into(), Use::Read);
                    self.read(state, value, aggregate.size as i64, text);
                }
            }
            it.args.push(value);
        }
        if it.callee.is_none() {
            let target = self.operand(state, callee);
            self.access_at(state, target, 1.into(), Use::Call);
            if let Storage::Function(id) = self.symbols.storage(target.base) {
                it.callee = decls.call_fits(func, inst, id).then_some(id);
            }
        }
        if let Some(callee) = it.callee.filter(|&id| !decls.funcs[id].is_defined) {
            self.emit(state, Event::Call { callee, args: it.args.to_vec() });
        }
        let contract = library::lookup(decls, func, inst);
        let promises = contract.or_else(|| library::declared(decls, func, inst));
        let mut is_fine =
            promises.is_none_or(|contract| self.check_arguments(state, &it, contract));
        let result = match contract {
            Some(contract) if contract.is_complete() => {
                self.call_library(state, &it, contract, is_fine)
            }
            _ => {
                if let Some(summary) = it
                    .callee
                    .and_then(|id| self.summaries.get(id))
                    .filter(|summary| is_fine && !self.has_aliases(&it, summary))
                {
                    match self.apply(state, &it, summary) {
                        Some(returns) => return returns,
                        None => is_fine = false,
                    }
                }
                if !self.call_unknown(state, &it, is_fine) {
                    return false;
                }
                contract.and_then(|contract| self.promised_block(state, &it, contract))
            }
        };
        let result = result.unwrap_or_else(|| self.any_result(it.callee));
        self.finish_call(state, &it, result, contract.is_some_and(is_repeatable));
        true
    }

    /// The argument at `index` of the call at hand, for a message.
    pub(super) fn argument(&self, it: &Invocation<'_>, index: usize) -> Argument {
        let text = self.func.origins().and_then(|origins| origins.operand_span(self.inst, index));
        Argument { callee: it.callee, text: text.unwrap_or(self.func.span(self.inst)) }
    }

    /// Gives the call its `result`. A callee without effects is presumed to give it again.
    pub(super) fn finish_call(
        &mut self,
        state: &mut State,
        it: &Invocation<'_>,
        result: SVal,
        is_repeatable: bool,
    ) {
        let (cx, ty) = (self.cx, self.func.ty(self.inst));
        self.define(state, self.inst, result);
        let has_no_effect = |id| match summary::of(cx, id) {
            _ if is_repeatable => true,
            Some(it) => {
                !it.writes_elsewhere
                    && it.params.iter().all(|it| it.written.is_empty())
                    && ty != Type::Ptr
            }
            None => cx.decls.funcs[id].flags.contains(FuncFlags::WRITES_NOTHING),
        };
        let Some(id) = it.callee.filter(|&id| ty != Type::Void && has_no_effect(id)) else {
            return;
        };
        let args = it.args.iter().map(|&arg| self.symbols.canonical(arg)).collect();
        let first =
            *self.applications.entry((id, args)).or_insert_with(|| self.symbols.unknown(ty));
        let alone = result.object().or(result.term.as_symbol());
        if alone.is_some_and(|it| self.symbols[it].origin == Origin::Choice) {
            self.symbols.set_origin(result, Origin::Presumed(first));
        } else if ty != Type::Ptr {
            let again = self.symbols.unknown(ty);
            self.symbols.set_origin(again, Origin::Presumed(first));
            let difference = self.symbols.terms.subtract(again.term, result.term);
            state.node = self.paths.lemma(state.node, difference.map(|it| Relation::Zero.of(it)));
        }
    }

    /// Any result that `callee` may give.
    fn any_result(&mut self, callee: Option<FuncId>) -> SVal {
        let (cx, ty, here) = (self.cx, self.func.ty(self.inst), self.here());
        if ty == Type::Void {
            return SVal::default();
        }
        self.symbols.shared((0, SVal::default()), |symbols| {
            let premises = Premises { is_literal: true, ..Premises::default() };
            let outcome =
                callee.and_then(|id| cx.summaries().outcome_of_call(cx, &premises, id, Vec::new));
            let range = outcome.filter(|it| it.0.returns).map(|(outcome, _)| outcome.result);
            let result = match (ty, range.and_then(|range| interval_of(range, ty))) {
                (Type::Ptr, Some(bounds)) if bounds == Interval::exactly(0) => {
                    return symbols.null_from(here);
                }
                (Type::Int(_), Some(bounds)) => symbols.number(bounds).into(),
                _ => symbols.unknown(ty),
            };
            symbols.set_origin(result, Origin::Choice);
            result
        })
    }

    /// Tells that the callee uses the objects of the pointers that it is given, as far as it may.
    pub(super) fn pass_pointers(&mut self, state: &mut State, it: &Invocation<'_>) -> bool {
        let effects = it.callee.and_then(|id| summary::of(self.cx, id));
        let is_foreign = it.callee.is_none_or(|id| !self.cx.decls.funcs[id].is_defined);
        let first = usize::from(it.call.abi().result.is_some());
        it.args.iter().enumerate().skip(first).all(|(index, &pointer)| {
            let is_used = effects
                .and_then(|it| it.params.get(index))
                .map_or(is_foreign, |it| it.is_accessed());
            !is_used || pointer.object().is_none() || {
                let how = Use::Argument(self.argument(it, index));
                self.emit(state, Event::Access { pointer, size: 0.into(), how })
            }
        })
    }

    /// Stands in for a callee without cases, and says whether it may return.
    fn call_unknown(&mut self, state: &mut State, it: &Invocation<'_>, is_fine: bool) -> bool {
        let cx = self.cx;
        if is_fine {
            self.pass_pointers(state, it);
        }
        self.forget_effects(state, it);
        let effects = it.callee.and_then(|id| summary::of(cx, id));
        for (index, &arg) in
            it.args.iter().enumerate().filter(|arg| it.call.abi().aggregate(arg.0).is_none())
        {
            match effects.and_then(|it| it.params.get(index)) {
                Some(param) if !param.is_captured && param.written.is_empty() => {}
                _ if effects.is_none() && !(index == 0 && it.call.abi().result.is_some()) => {
                    self.escape(state, arg)
                }
                _ => self.assign_anything(state, arg),
            }
        }
        let is_foreign = it.callee.is_none_or(|id| !cx.decls.funcs[id].is_defined);
        let has_contract = library::lookup(cx.decls, self.func, self.inst).is_some()
            && it.callee.is_some_and(|id| cx.decls.funcs[id].contract.is_none());
        state.may_have_stopped |= is_foreign && !has_contract && self.plan.is_unused(self.inst);
        let is_met = |(index, range): &(usize, Range)| {
            let value = state.bounds(&self.symbols, it.args[*index].term).as_constant();
            value.is_none_or(|value| it.args[*index].object().is_some() || range.contains(value))
        };
        let outcome = it.callee.and_then(|id| cx.summaries().outcome(id));
        let returns = outcome.is_none_or(|it| it.returns && it.constraints.iter().all(is_met));
        if !returns {
            self.stop(state);
        }
        returns
    }

    /// Forgets the cells that the callee may change, by what holds of it on every run.
    pub(super) fn forget_effects(&mut self, state: &mut State, it: &Invocation<'_>) {
        let decl = it.callee.map(|id| &self.cx.decls.funcs[id]);
        let effects = it.callee.and_then(|id| summary::of(self.cx, id));
        let abi = it.call.abi();
        let pointers = it.args.iter().enumerate().filter(|(_, arg)| arg.object().is_some());
        for (index, &arg) in pointers.clone().filter(|arg| abi.aggregate(arg.0).is_none()) {
            let param = effects.and_then(|it| it.params.get(index));
            let is_result = index == 0 && abi.result.is_some();
            if !is_result && param.is_none_or(|param| param.is_captured) {
                self.symbols.expose(arg);
            }
            // What unknown code is given is presumed to change only if it is a variable.
            let is_variable = self.symbols.storage(arg.base).is_identified();
            let whole = (is_result || param.is_none_or(|it| it.is_captured) && is_variable)
                .then_some(Extent::Anywhere);
            for extent in param.into_iter().flat_map(|param| param.written.extents()).chain(whole) {
                let (at, size) = match extent {
                    Extent::Exact { offset, size } if let Some(at) = arg.shifted(offset) => {
                        (at, Some(size as i64))
                    }
                    _ => (arg, None),
                };
                state.store.forget((&self.symbols, &state.facts), at, size, None);
                state.store.note_unknown_write(&self.symbols, at);
            }
        }
        if decl.is_some_and(|decl| decl.flags.contains(FuncFlags::RETURNS_TWICE)) {
            state.forget_all(&mut self.symbols);
        } else if effects.is_none_or(|it| it.writes_elsewhere) {
            // A function of another file that is given no pointer does not tidy up after this one.
            let is_apart = decl.is_some_and(|decl| !decl.is_defined) && pointers.count() == 0;
            let is_local = |pointer: SVal| self.symbols.storage(pointer.base) == Storage::Stack;
            let is_spared = |cell: &Cell| is_apart && cell.pointer().is_some_and(is_local);
            state.store.forget_exposed(&self.symbols, is_spared);
            state
                .assignments
                .retain(|base| !matches!(self.symbols.storage(base), Storage::Global(_)));
        }
    }
}

/// Whether a function with this contract gives the same result for the same arguments and memory.
fn is_repeatable(contract: &library::Contract) -> bool {
    let only_reads =
        |role: &library::Role| matches!(role, library::Role::Number | library::Role::Reads(_));
    contract.is_complete()
        && (contract.is_pure() || !contract.roles.is_empty())
        && contract.roles.iter().all(only_reads)
        && contract.returns == library::Returns::Other
}
