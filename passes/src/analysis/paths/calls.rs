//! What a call means for the demands behind it, and whether to look inside its callee.

use minicopt_core::ir::{FuncFlags, FuncId, Op, Symbol, Type, Value};
use smallvec::SmallVec;

use super::facts::{Conflict, Facts};
use super::frames::{FrameId, is_small};
use super::terms::{Kind, MEMORY, Parts, Term};
use super::translate::Translator;
use crate::analysis::memory::globals::root_of;
use crate::analysis::memory::summary::{self, ParamSummary};
use minicopt_core::library::{self, Meaning, Role};

impl Translator<'_> {
    /// Drops the demands on memory that `call` is likely to change.
    pub(super) fn forget_after_call(
        &mut self,
        facts: &mut Facts,
        frame: FrameId,
        call: Value,
    ) -> Result<(), Conflict> {
        let changed = self.changed_by(facts, frame, call, false);
        let mask = if changed.is_empty() { 0 } else { MEMORY };
        facts
            .substitute(&mut self.terms, mask, |_, term| (!changed.contains(&term)).then_some(term))
    }

    /// The reads of memory in `facts` that `call` is likely to change: those of a local that it
    /// is given, and those that it is known to write. `is_generous` adds all that it is given.
    fn changed_by(
        &mut self,
        facts: &Facts,
        frame: FrameId,
        call: Value,
        is_generous: bool,
    ) -> SmallVec<[Term; 2]> {
        let (cx, func) = (self.frames.cx, self.frames[frame].func);
        let callee = self.frames.callee(frame, call);
        let summary = callee.and_then(|(id, _)| summary::of(cx, id));
        let mut given = SmallVec::<[_; 4]>::new();
        for (index, &arg) in self.arguments(frame, call).iter().enumerate() {
            let param = summary.and_then(|it| it.params.get(index));
            let may_write = param.is_none_or(|it| it.is_captured || !it.written.is_empty());
            if func.ty(arg) == Type::Ptr && may_write {
                for address in self.spellings(frame, arg) {
                    let (base, start) = self.terms.split(address);
                    given.push((base, start, param));
                }
            }
        }
        let is_changed = |term: Term| {
            let Kind::Memory(address, ty) = self.terms[term].kind else { return false };
            let (base, offset) = self.terms.split(address);
            let root = base.first().map(|part| &self.terms[part.0].kind);
            let is_local = matches!(root, Some(&Kind::Leaf(frame, value))
                if matches!(self.frames[frame].func.op(value), Op::SlotAddr(_)));
            let is_global = matches!(root, Some(Kind::Symbol(_)));
            let is_written = |(own, start, param): &(Parts, i64, Option<&ParamSummary>)| {
                let from = offset.saturating_sub(*start);
                let bytes = from..from.saturating_add(ty.bytes() as i64);
                *own == base
                    && match param.filter(|it| !it.is_captured) {
                        Some(param) => param.written.may_overlap(bytes),
                        None => is_generous || is_local || is_global,
                    }
            };
            given.iter().any(is_written)
                || matches!((root, callee), (Some(&Kind::Symbol(symbol)), Some((id, _)))
                    if self.stores_to(id, symbol, 2))
        };
        let changed =
            facts.iter().filter_map(|fact| self.terms.find(fact.term, &is_changed)).collect();
        self.terms.spend(facts.len());
        changed
    }

    /// Whether the function `id`, or one that lies up to `depth` calls under it, has a store to
    /// `global` by its name. Large ones are not searched.
    fn stores_to(&self, id: FuncId, global: Symbol, depth: u32) -> bool {
        let cx = self.frames.cx;
        let Some(func) = cx.summaries.body(id).filter(|it| is_small(it)) else {
            return false;
        };
        let mut calls_left = 4;
        func.all_insts().any(|inst| match (func.op(inst), cx.decls.direct_callee(func, inst)) {
            (Op::Store { addr, .. }, _) => func.op(root_of(func, addr)) == global.address(),
            (_, Some(callee))
                if depth > 0 && calls_left > 0 && cx.decls.funcs[callee].is_defined =>
            {
                calls_left -= 1;
                self.stores_to(callee, global, depth - 1)
            }
            _ => false,
        })
    }

    /// Whether `call` has a small callee that has a say in `facts`.
    pub(super) fn is_worth_entering(&mut self, facts: &Facts, frame: FrameId, call: Value) -> bool {
        let Some((id, callee)) = self.frames.callee(frame, call).filter(|it| is_small(it.1)) else {
            return false;
        };
        // Two runs of one loop would not be seen to give the same result, as two calls are.
        let has_loop = || callee.blocks().any(|it| callee.successors(it).any(|next| next <= it));
        let is_recursive = id == self.frames[frame].id;
        if is_recursive || self.is_function_of_arguments(frame, call) && has_loop() {
            return false;
        }
        self.mentioned(facts, frame, call).is_some()
            || facts.mentions() & MEMORY != 0
                && !self.changed_by(facts, frame, call, true).is_empty()
    }

    /// Whether `call` does little but end the program unless some test holds.
    pub(super) fn is_guard(&self, frame: FrameId, call: Value) -> bool {
        const MOST_BLOCKS: usize = 6;
        let Some((_, callee)) = self.frames.callee(frame, call) else { return false };
        let cx = self.frames.cx;
        let stops = |inst| {
            let outcome =
                cx.decls.direct_callee(callee, inst).and_then(|it| cx.summaries.outcome(it));
            callee.op(inst) == Op::Unreachable || outcome.is_some_and(|it| !it.returns)
        };
        self.frames[frame].func.ty(call) == Type::Void
            && callee.block_count() <= MOST_BLOCKS
            && is_small(callee)
            && callee.all_insts().any(stops)
    }

    /// The result of `call` as a term, if the same arguments give it again.
    pub(super) fn application(&mut self, frame: FrameId, call: Value) -> Option<Term> {
        let func = self.frames[frame].func;
        let callee = self.frames.cx.decls.direct_callee(func, call)?;
        self.is_function_of_arguments(frame, call).then_some(())?;
        let args = self.arguments(frame, call).iter().map(|&arg| self.term(frame, arg)).collect();
        let row = library::certain(self.frames.cx.decls, func, call);
        let (meaning, ty) = (row.map_or(Meaning::Other, |row| row.meaning), func.ty(call));
        self.terms.opaque(Kind::Apply(Symbol::Func(callee), meaning, ty, args), ty)
    }

    fn is_function_of_arguments(&self, frame: FrameId, call: Value) -> bool {
        let (cx, func) = (self.frames.cx, self.frames[frame].func);
        let Some(id) = cx.decls.direct_callee(func, call) else { return false };
        match (library::certain(cx.decls, func, call), summary::of(cx, id)) {
            (Some(row), _) => {
                let only_reads = |role: &Role| matches!(role, Role::Number | Role::Reads(_));
                (row.is_pure() || !row.roles.is_empty())
                    && row.roles.iter().all(only_reads)
                    && row.returns.block_size().is_none()
            }
            (_, Some(summary)) => {
                !summary.writes_elsewhere
                    && summary.params.iter().all(|it| it.written.is_empty())
                    && func.ty(call) != Type::Ptr
            }
            _ => cx.decls.funcs[id].flags.contains(FuncFlags::WRITES_NOTHING),
        }
    }
}
