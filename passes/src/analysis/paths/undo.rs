//! Moves demands backward over one instruction or edge: its weakest precondition.

use minicopt_core::ir::{Block, EdgeRef, Function, Op, Symbol, Type, Value};
use smallvec::SmallVec;

use super::facts::{Conflict, Fact, Facts};
use super::frames::FrameId;
use super::terms::{Kind, MEMORY, Term, Terms};
use super::translate::Translator;
use crate::analysis::memory::constant;
use crate::analysis::memory::library::{self, Returns};
use crate::analysis::ranges::edge_condition;
use crate::analysis::{Loops, Range};

/// Values with the range that each must have.
pub(super) type Demands = SmallVec<[(Value, Range); 2]>;

/// What `edge` demands, in order to be taken.
pub(super) fn edge_demands(func: &Function, edge: EdgeRef) -> Demands {
    let Some((value, ranges)) = edge_condition(func, edge) else { return Demands::new() };
    ranges.into_iter().map(|range| (value, range)).collect()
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
    pub(super) fn mentioned(&self, facts: &Facts, frame: FrameId, value: Value) -> Option<Term> {
        self.mentioned_in(facts.iter(), frame, value)
    }

    /// The leaf of `value`, if one of these facts mentions it.
    pub(super) fn mentioned_in<'f>(
        &self,
        mut facts: impl Iterator<Item = &'f Fact>,
        frame: FrameId,
        value: Value,
    ) -> Option<Term> {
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

    /// Passes the entry of the function at hand. A global that it writes only inside loops is
    /// their counter, and is taken to start as it was initialised.
    pub(super) fn undo_entry(&mut self, facts: &mut Facts) -> Result<(), Conflict> {
        let (cx, func) = (self.frames.cx, self.frames[FrameId::ROOT].func);
        facts.substitute(&mut self.terms, MEMORY, |terms, term| {
            let Kind::Memory(address, ty) = terms[term].kind else { return Some(term) };
            let Kind::Symbol(Symbol::Global(id)) = terms[address].kind else { return Some(term) };
            let global = &cx.decls.globals[id];
            let is_given = global.init.as_ref().is_some_and(|init| !init.bytes.is_empty());
            let is_counter = is_given && ty.is_int() && global.size == ty.bytes();
            let Some(Op::Const(bits)) = constant::read_initial(global, 0, ty).filter(|_| is_counter)
            else {
                return Some(term);
            };
            terms.spend(func.value_count() / 16);
            let is_store = |&inst: &Value| {
                matches!(func.op(inst), Op::Store { addr, .. } if func.op(addr) == Op::GlobalAddr(id))
            };
            let loops = cx.get::<Loops>(func);
            let blocks = func.all_insts().filter(is_store).filter_map(|inst| func.block_of(inst));
            match blocks.map(|block| loops.depth(block)).min() {
                Some(1..) => terms.of_bits(ty, bits.get()),
                _ => Some(term),
            }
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
