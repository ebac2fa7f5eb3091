//! Moves demands backward over one instruction or edge: its weakest precondition.

use minicopt_core::ir::{Block, EdgeRef, Function, GlobalId, Op, Symbol, Type, Value};
use smallvec::SmallVec;

use super::facts::{Conflict, Fact, Facts};
use super::frames::FrameId;
use super::terms::{Kind, MEMORY, OBJECT, Term, Terms};
use super::translate::Translator;
use crate::analysis::memory::constant;
use crate::analysis::memory::globals::root_of;
use crate::analysis::ranges::{divisor_of, edge_condition};
use crate::analysis::{Loops, Range, arguments_of};
use crate::framework::Context;
use minicopt_core::library::{self, Meaning, Returns};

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

    /// Passes the entry of the function at hand, where some globals have their first contents.
    pub(super) fn undo_entry(&mut self, facts: &mut Facts) -> Result<(), Conflict> {
        let (cx, func) = (self.frames.cx, self.frames[FrameId::ROOT].func);
        if let Some(fact) = facts.iter().find(|fact| self.needs_outside_alias(fact)) {
            return Err(Conflict(vec![fact.site]));
        }
        let known = facts.clone();
        let initial = |terms: &mut Terms, term| {
            let Kind::Memory(address, ty) = terms[term].kind else { return None };
            let (base, id) =
                terms.split(address).0.iter().find_map(|it| match terms[it.0].kind {
                    Kind::Symbol(Symbol::Global(id)) => Some((it.0, id)),
                    _ => None,
                })?;
            let offset = terms.add(address, -1, base)?;
            let offset = known.range_of(terms, offset).as_constant()?;
            let op = constant::read_initial(&cx.decls.globals[id], offset, ty)?;
            let is_fixed =
                constant::contents(cx.decls, id).is_some() || cx.summaries.is_unchanging(id);
            match op {
                _ if !is_fixed && !is_counter(func, cx, terms, id, ty) => None,
                Op::Const(bits) => terms.of_bits(ty, bits.get()),
                _ => Some(terms.intern(Kind::Symbol(Symbol::of(op)?), OBJECT)),
            }
        };
        facts.substitute(&mut self.terms, MEMORY, |terms, term| initial(terms, term).or(Some(term)))
    }

    /// Whether `fact` has a parameter equal to the address of a local, which no caller can know.
    fn needs_outside_alias(&self, fact: &Fact) -> bool {
        let func = self.frames[FrameId::ROOT].func;
        let op = |&(term, _): &(Term, i64)| match self.terms[term].kind {
            Kind::Leaf(FrameId::ROOT, value) => Some(func.op(value)),
            _ => None,
        };
        let Kind::Sum(parts, _) = &self.terms[fact.term].kind else { return false };
        let [a @ (_, 1), b @ (_, -1)] = &parts[..] else { return false };
        fact.range.as_constant().is_some()
            && matches!(
                (op(a), op(b)),
                (Some(Op::Param(_)), Some(Op::SlotAddr(_)))
                    | (Some(Op::SlotAddr(_)), Some(Op::Param(_)))
            )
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
        if func.ty(inst) != Type::Void {
            self.replace(facts, frame, &[inst], |this, _| match op {
                Op::Call { .. } => this.application(frame, inst),
                _ => this.definition(frame, inst),
            })?;
        }
        self.rule_out_fault(facts, frame, op)
    }

    /// Demands that a pointer which `op` goes through, or its divisor, is not zero. To keep the
    /// demands few, it does so only where one of them seems to say the opposite.
    fn rule_out_fault(
        &mut self,
        facts: &mut Facts,
        frame: FrameId,
        op: Op,
    ) -> Result<(), Conflict> {
        let func = self.frames[frame].func;
        let operand = match op {
            Op::Load { addr, .. } | Op::Store { addr, .. } => Some(root_of(func, addr)),
            Op::Call { callee, .. } => Some(callee),
            _ => divisor_of(op),
        };
        let mut zeros = facts.iter().filter(|fact| fact.range == Range::ZERO).peekable();
        let operand = operand.filter(|&it| !func.op(it).is_floating() && zeros.peek().is_some());
        let Some(spellings) = operand.map(|it| self.spellings(frame, it)) else { return Ok(()) };
        let Some(&zero) = zeros.find(|fact| spellings.contains(&fact.term)) else { return Ok(()) };
        drop(zeros);
        facts.demand(&mut self.terms, Fact { term: spellings[0], range: Range::NON_ZERO, ..zero })
    }

    fn undo_writes(
        &mut self,
        facts: &mut Facts,
        frame: FrameId,
        inst: Value,
    ) -> Result<(), Conflict> {
        let (decls, func) = (self.frames.cx.decls, self.frames[frame].func);
        let length = |size| constant::fold(func, size).and_then(|it| i64::try_from(it).ok());
        let width = |value| Some(func.ty(value).bytes() as i64);
        let filling = |byte| constant::fold(func, byte).map_or(Content::Unknown, Content::Bytes);
        let (pointer, size, content) = match func.op(inst) {
            Op::Store { addr, value, .. } => {
                (addr, width(value), Content::Value(self.term(frame, value), func.ty(value)))
            }
            Op::MemSet { dest, byte, size } => (dest, length(size), filling(byte)),
            Op::MemCopy { dest, src, size } => {
                (dest, length(size), Content::CopyOf(self.term(frame, src)))
            }
            Op::AtomicRmw { addr, value, .. } | Op::CompareSwap { addr, new: value, .. } => {
                (addr, width(value), Content::Unknown)
            }
            Op::Call { .. } => {
                match (library::certain(decls, func, inst), arguments_of(func, inst)) {
                    (Some(row), _) if matches!(row.returns, Returns::Zeroed(_)) => {
                        (inst, Some(i64::MAX), Content::Bytes(0))
                    }
                    (Some(row), &[dest, byte, size]) if row.meaning == Meaning::Fill => {
                        (dest, length(size), filling(byte))
                    }
                    (Some(row), &[dest, src, size]) if row.meaning == Meaning::Copy => {
                        (dest, length(size), Content::CopyOf(self.term(frame, src)))
                    }
                    (Some(row), _) if row.is_pure() => return Ok(()),
                    _ => return self.forget_after_call(facts, frame, inst),
                }
            }
            _ => return Ok(()),
        };
        let spellings = self.spellings(frame, pointer);
        overwrite(facts, &mut self.terms, &spellings, size, content)
    }
}

/// Whether the global `id` is an integer with a start value that `func` writes only inside loops.
/// It is then their counter, and is taken to start with that value.
fn is_counter(
    func: &Function,
    cx: &Context<'_>,
    terms: &mut Terms,
    id: GlobalId,
    ty: Type,
) -> bool {
    let global = &cx.decls.globals[id];
    let is_given = global.init.as_ref().is_some_and(|init| !init.bytes.is_empty());
    if !is_given || !ty.is_int() || global.size != ty.bytes() {
        return false;
    }
    terms.spend(func.value_count() / 16);
    let is_store = |&inst: &Value| matches!(func.op(inst), Op::Store { addr, .. } if func.op(addr) == Op::GlobalAddr(id));
    let loops = cx.get::<Loops>(func);
    let blocks = func.all_insts().filter(is_store).filter_map(|inst| func.block_of(inst));
    blocks.map(|block| loops.depth(block)).min() > Some(0)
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

/// Passes a write of `size` bytes at an address with these `spellings`. A read at another base is
/// taken to lie elsewhere.
fn overwrite(
    facts: &mut Facts,
    terms: &mut Terms,
    spellings: &[Term],
    size: Option<i64>,
    content: Content,
) -> Result<(), Conflict> {
    let places: SmallVec<[_; 4]> = spellings.iter().map(|&it| terms.split(it)).collect();
    facts.substitute(terms, MEMORY, |terms, term| {
        let Kind::Memory(read, ty) = terms[term].kind else { return Some(term) };
        let (own, offset) = terms.split(read);
        let Some(&(_, start)) = places.iter().find(|it| it.0 == own) else { return Some(term) };
        let from = offset.saturating_sub(start);
        let to = from.saturating_add(ty.bytes() as i64);
        if to <= 0 || size.is_some_and(|size| size <= from) {
            return Some(term);
        }
        match content {
            _ if from < 0 || size.is_none_or(|size| size < to) => None,
            Content::Value(value, stored) => (stored == ty).then_some(value),
            Content::Bytes(byte) => terms.of_bits(ty, constant::splat(byte & 0xff, ty)),
            Content::CopyOf(source) => {
                let skipped = terms.constant(from);
                let source = terms.add(source, 1, skipped)?;
                terms.read(source, ty)
            }
            Content::Unknown => None,
        }
    })
}
