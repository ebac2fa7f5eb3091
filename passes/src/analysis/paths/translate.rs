//! The term of each value: its pure operations, down to parameters, loads and calls.

use std::sync::Arc;

use minicopt_core::ir::{Linkage, Op, Symbol, Type, UnaryOp, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::frames::{FrameId, Frames};
use super::terms::{Kind, MEMORY, OBJECT, Term, Terms, any_value};
use crate::analysis::{Range, Ranges, arguments_of};

/// How many definitions are looked through at once. The rest wait until the search passes them.
const MAX_DEPTH: u32 = 12;

/// Terms that all stand for one value.
pub(super) type Spellings = SmallVec<[Term; 4]>;

pub(super) struct Translator<'a> {
    pub frames: Frames<'a>,
    pub terms: Terms,
    /// Those of the function at hand.
    pub ranges: Arc<Ranges>,
    /// How many blocks above a fault's origin a search goes. From there on it asks the ranges.
    pub horizon: u32,
    known: FxHashMap<(FrameId, Value), Term>,
}

impl<'a> Translator<'a> {
    pub(super) fn new(frames: Frames<'a>, ranges: Arc<Ranges>) -> Translator<'a> {
        Translator {
            frames,
            terms: Terms::default(),
            ranges,
            horizon: 0,
            known: FxHashMap::default(),
        }
    }

    /// The term of `value`, at any place that its definition dominates.
    pub(super) fn term(&mut self, frame: FrameId, value: Value) -> Term {
        self.term_within(frame, value, MAX_DEPTH)
    }

    /// What the instruction `inst` gives, in terms of the state just before it.
    pub(super) fn definition(&mut self, frame: FrameId, inst: Value) -> Option<Term> {
        let func = self.frames[frame].func;
        match func.op(inst) {
            Op::Load { addr, .. } => {
                let address = self.term(frame, addr);
                self.terms.read(address, func.ty(inst))
            }
            _ => self.expand(frame, inst, MAX_DEPTH),
        }
    }

    /// The term of `pointer`, and the same as if the loads that it depends on were repeated here,
    /// one after another. A later read may have kept their results, or may have loaded anew.
    pub(super) fn spellings(&mut self, frame: FrameId, pointer: Value) -> Spellings {
        let mut address = self.term(frame, pointer);
        let mut all = Spellings::from_slice(&[address]);
        while all.len() < all.inline_size() {
            let is_load = |term| match self.terms[term].kind {
                Kind::Leaf(frame, value) => {
                    matches!(self.frames[frame].func.op(value), Op::Load { .. })
                }
                _ => false,
            };
            let Some(leaf) = self.terms.find(address, &is_load) else { break };
            let Kind::Leaf(frame, load) = self.terms[leaf].kind else { break };
            let read = self.definition(frame, load);
            let mut replace = |_: &mut Terms, term| if term == leaf { read } else { Some(term) };
            let Some(next) = self.terms.rewrite(address, !MEMORY, &mut replace) else { break };
            address = next;
            all.push(next);
        }
        all
    }

    fn term_within(&mut self, frame: FrameId, value: Value, depth: u32) -> Term {
        if let Some(&known) = self.known.get(&(frame, value)) {
            return known;
        }
        self.terms.spend(1);
        let is_floating = self.frames[frame].func.op(value).is_floating();
        let expanded = (depth > 0 || is_floating).then(|| self.expand(frame, value, depth));
        let term = expanded.flatten().unwrap_or_else(|| {
            self.terms.intern(Kind::Leaf(frame, value), self.range_of(frame, value))
        });
        self.known.insert((frame, value), term);
        term
    }

    fn expand(&mut self, frame: FrameId, value: Value, depth: u32) -> Option<Term> {
        let func = self.frames[frame].func;
        let (op, ty) = (func.op(value), func.ty(value));
        let mut term = |operand| self.term_within(frame, operand, depth - 1);
        match op {
            Op::Const(bits) => self.terms.of_bits(ty, bits.get()),
            Op::GlobalAddr(_) | Op::FuncAddr(_) => Some(self.symbol(Symbol::of(op)?)),
            Op::Copy(arg) => (func.op(arg) != Op::Undef).then(|| term(arg)),
            Op::Binary { op, lhs, rhs, .. } => {
                let (a, b) = (term(lhs), term(rhs));
                self.terms.binary(op, ty, a, b)
            }
            Op::Cmp { pred, lhs, rhs } => {
                let (a, b) = (term(lhs), term(rhs));
                self.terms.compare(pred, func.ty(lhs), a, b)
            }
            Op::Cast { op, arg } => {
                let operand = term(arg);
                self.terms.cast(op, func.ty(arg), ty, operand)
            }
            Op::Unary { op: UnaryOp::FNeg, arg } => {
                let (operand, zero) = (term(arg), self.terms.constant(0));
                self.terms.add(zero, -1, operand)
            }
            Op::PtrAdd { base, index, scale } => {
                let (base, index) = (term(base), term(index));
                self.terms.add(base, scale.into(), index)
            }
            Op::Param(index) if func.block_of(value) == Some(func.entry()) => {
                let (caller, call) = self.frames[frame].caller?;
                Some(self.term(caller, self.arguments(caller, call)[index as usize]))
            }
            _ => None,
        }
    }

    pub(super) fn arguments(&self, frame: FrameId, call: Value) -> &'a [Value] {
        arguments_of(self.frames[frame].func, call)
    }

    fn symbol(&mut self, symbol: Symbol) -> Term {
        let decls = self.frames.cx.decls;
        let linkage = match symbol {
            Symbol::Func(id) => decls.funcs[id].linkage,
            Symbol::Global(id) => decls.globals[id].linkage,
        };
        let range = if linkage == Linkage::Weak { any_value(Type::Ptr) } else { OBJECT };
        self.terms.intern(Kind::Symbol(symbol), range)
    }

    fn range_of(&self, frame: FrameId, value: Value) -> Range {
        let (cx, func) = (self.frames.cx, self.frames[frame].func);
        let known = match func.op(value) {
            Op::SlotAddr(_) => OBJECT,
            _ if frame == FrameId::ROOT => self.ranges.of(value),
            _ => (cx.decls.direct_callee(func, value))
                .and_then(|callee| cx.summaries.outcome(callee))
                .map_or(Range::ANY, |outcome| outcome.result),
        };
        known.meet(any_value(func.ty(value)))
    }
}
