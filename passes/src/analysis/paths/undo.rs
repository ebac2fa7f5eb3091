//! Moves demands backward over one instruction or edge: its weakest precondition.

use minicopt_core::ir::{Block, EdgeRef, FuncFlags, FuncId, Function, Op, Symbol, Type, Value};
use smallvec::SmallVec;

use super::facts::{Conflict, Fact, Facts};
use super::frames::{FrameId, is_small};
use super::terms::{Kind, MEMORY, Parts, Term, Terms};
use super::translate::Translator;
use crate::analysis::Range;
use crate::analysis::memory::constant;
use crate::analysis::memory::library::{self, Returns, Role};
use crate::analysis::memory::summary::{self, ParamSummary};

/// Values with the range that each must have.
pub(super) type Demands = SmallVec<[(Value, Range); 2]>;

/// What `edge` demands, in order to be taken.
pub(super) fn edge_demands(func: &Function, edge: EdgeRef) -> Demands {
    match (func.op(func.terminator(edge.from)), edge.index as usize) {
        (Op::Branch(cond), index) => Demands::from_slice(&[(cond, Range::of_truth(index == 0))]),
        (Op::Switch { value, cases }, 0) => {
            let number = |&bits| Range::of_bits(func.ty(value), bits).as_constant();
            let mut numbers: Vec<i64> = func.cases(cases).iter().filter_map(number).collect();
            numbers.sort_unstable();
            let outside = |run: &[i64]| {
                let below = Range::between(i64::MIN, run[0] - 1);
                (value, below.join(Range::between(run[run.len() - 1] + 1, i64::MAX)))
            };
            numbers.chunk_by(|a, b| a + 1 == *b).map(outside).collect()
        }
        (Op::Switch { value, cases }, index) => {
            let range = Range::of_bits(func.ty(value), func.cases(cases)[index - 1]);
            Demands::from_slice(&[(value, range)])
        }
        _ => Demands::new(),
    }
}

impl Translator<'_> {
    /// What must hold for control to get past `inst`; none if it never does.
    pub(super) fn demands(&self, frame: FrameId, inst: Value) -> Option<Demands> {
        let (cx, func) = (self.frames.cx, self.frames[frame].func);
        if let Op::Assert(cond) | Op::Assume(cond) = func.op(inst) {
            return Some(Demands::from_slice(&[(cond, Range::of_truth(true))]));
        }
        match cx.decls.direct_callee(func, inst).and_then(|id| cx.summaries.outcome(id)) {
            Some(outcome) => outcome.returns.then(|| {
                let args = self.arguments(frame, inst);
                outcome.demands.iter().map(|&(index, range)| (args[index], range)).collect()
            }),
            None => Some(Demands::new()),
        }
    }

    /// The leaf of `value`, if `facts` mention it.
    fn mentioned(&self, facts: &Facts, frame: FrameId, value: Value) -> Option<Term> {
        self.mentioned_in(facts.iter(), frame, value)
    }

    /// The leaf of `value`, if one of these facts mentions it.
    pub(super) fn mentioned_in<'f>(&self, mut facts: impl Iterator<Item = &'f Fact>, frame: FrameId, value: Value) -> Option<Term> {
        let leaf = self.terms.existing(&Kind::Leaf(frame, value))?;
        let is_inside = |term| self.terms.find(term, &|it| it == leaf).is_some();
        let may_be_inside = |term| self.terms[term].mentions & self.terms[leaf].mentions != 0;
        facts.any(|it| may_be_inside(it.term) && is_inside(it.term)).then_some(leaf)
    }

    /// Replaces each of `values` at once by what `define` gives for it.
    fn replace(
        &mut self,
        facts: &mut Facts,
        frame: FrameId,
        values: &[Value],
        mut define: impl FnMut(&mut Self, usize) -> Option<Term>,
    ) -> Result<(), Conflict> {
        let (mut pairs, mut mask) = (SmallVec::<[(Term, Option<Term>); 4]>::new(), 0);
        for (index, &value) in values.iter().enumerate() {
            if let Some(leaf) = self.mentioned(facts, frame, value) {
                pairs.push((leaf, define(self, index)));
                mask |= self.terms[leaf].mentions;
            }
        }
        facts.substitute(&mut self.terms, mask, |_, term| {
            pairs.iter().find(|pair| pair.0 == term).map_or(Some(term), |pair| pair.1)
        })
    }

    /// Passes the parameters of the block that `edge` leads to.
    pub(super) fn undo_edge(
        &mut self,
        facts: &mut Facts,
        frame: FrameId,
        edge: EdgeRef,
    ) -> Result<(), Conflict> {
        let func = self.frames[frame].func;
        let edge = edge.get(func);
        self.terms.spend(edge.args.len());
        self.replace(facts, frame, func.params(edge.target), |this, index| {
            let arg = edge.args[index];
            (func.op(arg) != Op::Undef).then(|| this.term(frame, arg))
        })
    }

    /// Passes from the result of the call that opened `frame` to what its block `exit` returns.
    pub(super) fn undo_return(
        &mut self,
        facts: &mut Facts,
        frame: FrameId,
        exit: Block,
    ) -> Result<(), Conflict> {
        let func = self.frames[frame].func;
        let Some((caller, call)) = self.frames[frame].caller else { return Ok(()) };
        self.replace(facts, caller, &[call], |this, _| match func.op(func.terminator(exit)) {
            Op::Return(Some(result)) => Some(this.term(frame, result)),
            _ => None,
        })
    }

    /// Passes `inst`, without looking inside a callee.
    pub(super) fn undo(
        &mut self,
        facts: &mut Facts,
        frame: FrameId,
        inst: Value,
    ) -> Result<(), Conflict> {
        let func = self.frames[frame].func;
        let op = func.op(inst);
        if facts.mentions() & MEMORY != 0 {
            self.undo_writes(facts, frame, inst)?;
        }
        if func.ty(inst) == Type::Void {
            return Ok(());
        }
        self.replace(facts, frame, &[inst], |this, _| match op {
            Op::Call { .. } => this.application(frame, inst),
            _ => this.definition(frame, inst),
        })
    }

    fn undo_writes(
        &mut self,
        facts: &mut Facts,
        frame: FrameId,
        inst: Value,
    ) -> Result<(), Conflict> {
        let (decls, func) = (self.frames.cx.decls, self.frames[frame].func);
        let length = |size| constant::fold(func, size).and_then(|it| i64::try_from(it).ok());
        let mut write = |this: &mut Self, pointer, size, content| {
            let address = this.address(frame, pointer);
            overwrite(facts, &mut this.terms, address, size, content)
        };
        let filling = |byte| constant::fold(func, byte).map_or(Content::Unknown, Content::Bytes);
        match func.op(inst) {
            Op::Store { addr, value, .. } => {
                let content = Content::Value(self.term(frame, value), func.ty(value));
                write(self, addr, Some(func.ty(value).bytes() as i64), content)
            }
            Op::MemSet { dest, byte, size } => write(self, dest, length(size), filling(byte)),
            Op::MemCopy { dest, src, size } => {
                let content = Content::CopyOf(self.term(frame, src));
                write(self, dest, length(size), content)
            }
            Op::AtomicRmw { addr, value, .. } | Op::CompareSwap { addr, new: value, .. } => {
                write(self, addr, Some(func.ty(value).bytes() as i64), Content::Unknown)
            }
            Op::Call { callee, .. } => {
                let args = self.arguments(frame, inst);
                match (library::lookup(decls, func, inst), Symbol::of(func.op(callee))) {
                    (Some(row), _) if matches!(row.returns, Returns::Zeroed(_)) => {
                        write(self, inst, Some(i64::MAX), Content::Bytes(0))
                    }
                    (Some(_), Some(symbol)) if decls.name(symbol) == "memset" => {
                        write(self, args[0], length(args[2]), filling(args[1]))
                    }
                    (Some(row), _) if row.is_pure() => Ok(()),
                    _ => self.forget_after_call(facts, frame, inst),
                }
            }
            _ => Ok(()),
        }
    }

    /// Drops the demands on memory that `call` is likely to change.
    fn forget_after_call(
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
                let address = self.address(frame, arg);
                let (base, start) = self.terms.split(address);
                given.push((base, start, param));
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
        let is_named = |mut pointer| loop {
            match func.op(pointer) {
                Op::PtrAdd { base, .. } => pointer = base,
                op => break op == global.address(),
            }
        };
        let mut calls_left = 4;
        func.all_insts().any(|inst| match (func.op(inst), cx.decls.direct_callee(func, inst)) {
            (Op::Store { addr, .. }, _) => is_named(addr),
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

    /// The result of `call` as a term, if the same arguments give it again.
    fn application(&mut self, frame: FrameId, call: Value) -> Option<Term> {
        let func = self.frames[frame].func;
        let callee = self.frames.cx.decls.direct_callee(func, call)?;
        self.is_function_of_arguments(frame, call).then_some(())?;
        let args = self.arguments(frame, call).iter().map(|&arg| self.term(frame, arg)).collect();
        self.terms.opaque(Kind::Apply(Symbol::Func(callee), func.ty(call), args), func.ty(call))
    }

    fn is_function_of_arguments(&self, frame: FrameId, call: Value) -> bool {
        let (cx, func) = (self.frames.cx, self.frames[frame].func);
        let Some(id) = cx.decls.direct_callee(func, call) else { return false };
        match (library::lookup(cx.decls, func, call), summary::of(cx, id)) {
            (Some(row), _) => {
                let only_reads = |role: &Role| matches!(role, Role::Number | Role::Reads(_));
                !row.roles.is_empty()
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

/// What a write puts into memory.
#[derive(Clone, Copy)]
enum Content {
    Value(Term, Type),
    /// This byte, repeated.
    Bytes(u128),
    /// What is at this address.
    CopyOf(Term),
    Unknown,
}

/// Passes a write of `size` bytes at `address`. A read at another base is taken to lie elsewhere.
fn overwrite(
    facts: &mut Facts,
    terms: &mut Terms,
    address: Term,
    size: Option<i64>,
    content: Content,
) -> Result<(), Conflict> {
    let (base, start) = terms.split(address);
    facts.substitute(terms, MEMORY, |terms, term| {
        let Kind::Memory(read, ty) = terms[term].kind else { return Some(term) };
        let (own, offset) = terms.split(read);
        let from = offset.saturating_sub(start);
        let to = from.saturating_add(ty.bytes() as i64);
        if own != base || to <= 0 || size.is_some_and(|size| size <= from) {
            return Some(term);
        }
        match content {
            _ if from < 0 || size.is_none_or(|size| size < to) => None,
            Content::Value(value, stored) => (stored == ty).then_some(value),
            Content::Bytes(byte) => terms.of_bits(ty, constant::splat(byte & 0xff, ty)),
            Content::CopyOf(source) => {
                let skipped = terms.constant(from);
                let source = terms.add(source, 1, skipped)?;
                terms.opaque(Kind::Memory(source, ty), ty)
            }
            Content::Unknown => None,
        }
    })
}
