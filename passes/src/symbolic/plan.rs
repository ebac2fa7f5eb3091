//! What the executor knows of a function before it starts: how long each value lives, and for
//! which values it pays to keep paths apart.
//!
//! A *position* is a block's place in the order of [`Loops`], where each loop's blocks are in a row.

use std::sync::Arc;

use bitvec::vec::BitVec;
use cranelift_entity::EntityRef;
use minicopt_core::ir::{BinaryOp, Block, Function, Loop, Loops, Op, Slot, Type, UnaryOp, Value};
use minicopt_core::library;
use smallvec::SmallVec;

use super::Summaries;
use crate::analysis::definedness::Definedness;
use crate::analysis::memory::globals::root_of;
use crate::analysis::memory::{MemorySsa, ObjectKind};
use crate::analysis::ranges::divisor_of;
use crate::analysis::{Range, Ranges};
use crate::framework::Context;

/// A function with no more values is a helper, whose callers get to see its cases.
const MAX_HELPER_SIZE: usize = 160;

/// Whether the range of the checked operation `inst` gets to an end of its type, or is empty.
#[inline]
pub(super) fn may_overflow(func: &Function, ranges: &Ranges, inst: Value) -> bool {
    let (range, full) = (ranges.of(inst), Range::full(func.ty(inst)));
    range.is_empty() || range.min() == full.min() || range.max() == full.max()
}

#[derive(Clone, Debug, Default)]
pub(super) struct LoopPlan {
    /// The values whose innermost loop it is, and that are used after it.
    pub survivors: SmallVec<[Value; 4]>,
    /// How many instructions it has, with its inner loops.
    pub size: u64,
    pub may_write: bool,
}

pub(super) struct Plan {
    pub loops: Arc<Loops>,
    pub definedness: Arc<Definedness>,
    /// The reads that may find a variable unassigned, each after the instruction that follows it.
    pub reads: Vec<(Value, usize)>,
    pub is_helper: bool,
    of_loops: Vec<LoopPlan>,
    live_until: Vec<u32>,
    watched_until: Vec<u32>,
    /// The loads that only put back the neighbours of a bit-field.
    frozen: BitVec,
    used: BitVec,
    /// The slots that have a `slot.start`.
    started: BitVec,
}

impl Plan {
    pub fn new(func: &Function, cx: &Context<'_>, summaries: &Summaries) -> Plan {
        let (loops, definedness) = (cx.get::<Loops>(func), cx.get::<Definedness>(func));
        let ranges = cx.get::<Ranges>(func);
        let mut plan = Plan {
            reads: Vec::new(),
            is_helper: func.value_count() <= MAX_HELPER_SIZE,
            of_loops: vec![LoopPlan::default(); loops.iter().len()],
            live_until: vec![0; func.value_count()],
            watched_until: vec![0; ranges.body(func).value_count()],
            frozen: BitVec::repeat(false, func.value_count()),
            used: BitVec::repeat(false, func.value_count()),
            started: BitVec::repeat(false, func.slots().len()),
            loops: loops.clone(),
            definedness: definedness.clone(),
        };
        for (origins, &index) in func.origins().iter().cycle().zip(&definedness.reads) {
            let read = &origins.reads[index];
            plan.reads.push((read.at.inst(func), index));
            plan.note_use(func, read.value, read.at.block);
        }
        plan.reads.sort_unstable();
        let memory = cx.get::<MemorySsa>(func);
        // From the last, so that a value is marked once, by its last use.
        for &block in loops.order().iter().rev().filter(|&&block| ranges.is_executable(block)) {
            for &inst in func.insts(block) {
                func.for_each_operand(inst, |operand| plan.note_use(func, operand, block));
                let mut watch = |value| {
                    watch(&mut plan.watched_until, func, &ranges, value, loops.position(block))
                };
                let operands = Operands { func, cx, summaries, ranges: &ranges, memory: &memory };
                operands.for_each_sensitive(inst, plan.is_helper, &mut watch);
                plan.note_instruction(func, inst, block);
            }
            for &arg in func.edges(block).iter().flat_map(|edge| &edge.args) {
                plan.note_use(func, arg, block);
            }
        }
        for id in loops.iter().rev() {
            let LoopPlan { size, may_write, .. } = plan.of_loops[id.index()];
            if let Some(parent) = loops.parent(id) {
                plan.of_loops[parent.index()].size += size;
                plan.of_loops[parent.index()].may_write |= may_write;
            }
        }
        plan
    }

    #[inline]
    fn note_use(&mut self, func: &Function, value: Value, block: Block) {
        self.used.set(value.index(), true);
        let Some(home) = func.block_of(value).filter(|&home| home != block) else { return };
        let loops = &*self.loops;
        let around = std::iter::successors(loops.innermost(block), |&id| loops.parent(id));
        let outermost = around.take_while(|&id| !loops.contains(id, home)).last();
        let end = outermost.map_or(loops.position(block), |id| self.end_of(id) - 1);
        let old = self.live_until[value.index()];
        self.live_until[value.index()] = old.max(end);
        if let Some(id) = loops.innermost(home)
            && old < self.end_of(id)
            && end >= self.end_of(id)
        {
            self.of_loops[id.index()].survivors.push(value);
        }
    }

    fn note_instruction(&mut self, func: &Function, inst: Value, block: Block) {
        let op = func.op(inst);
        match op {
            Op::Unary { op: UnaryOp::Freeze, arg } => self.frozen.set(arg.index(), true),
            Op::SlotStart(slot) => self.started.set(slot.index(), true),
            _ => {}
        }
        if let Some(id) = self.loops.innermost(block) {
            let plan = &mut self.of_loops[id.index()];
            plan.size += 1;
            plan.may_write |=
                !(op.is_pure() || op.is_terminator() || matches!(op, Op::Load { .. }));
        }
    }

    /// The position after the last block of the loop `id`.
    #[inline]
    pub fn end_of(&self, id: Loop) -> u32 {
        self.loops.position(self.loops.header(id)) + self.loops.blocks(id).len() as u32
    }

    pub fn of_loop(&self, id: Loop) -> &LoopPlan {
        &self.of_loops[id.index()]
    }

    /// The last position at which `value` is needed; 0 if it stays in its block.
    #[inline]
    pub fn live_until(&self, value: Value) -> u32 {
        self.live_until[value.index()]
    }

    /// The last position at which one particular value of `value` could show a fault; else 0.
    /// It may be one that stands for contents of memory.
    #[inline]
    pub fn watched_until(&self, value: Value) -> u32 {
        self.watched_until[value.index()]
    }

    /// Whether nothing looks at the result of `inst`.
    pub fn is_unused(&self, inst: Value) -> bool {
        !self.used[inst.index()]
    }

    pub fn is_started(&self, slot: Slot) -> bool {
        self.started[slot.index()]
    }

    #[inline]
    pub fn is_frozen(&self, load: Value) -> bool {
        self.frozen[load.index()]
    }
}

/// Marks `start`, and what it is made from by copies, merges and linear arithmetic.
fn watch(until: &mut [u32], func: &Function, ranges: &Ranges, start: Value, position: u32) {
    let (body, mut pending) = (ranges.body(func), SmallVec::<[Value; 8]>::from_slice(&[start]));
    while let Some(value) = pending.pop() {
        if until[value.index()] >= position {
            continue;
        }
        until[value.index()] = position;
        match body.op(value) {
            Op::Copy(arg) | Op::Cast { arg, .. } | Op::PtrAdd { base: arg, .. } => {
                pending.push(arg)
            }
            Op::Binary { op: BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul, lhs, rhs, .. } => {
                pending.extend([lhs, rhs]);
            }
            Op::Param(_) => pending.extend(body.incoming(value).filter_map(|input| input.1)),
            _ => {}
        }
    }
}

struct Operands<'a> {
    func: &'a Function,
    cx: &'a Context<'a>,
    summaries: &'a Summaries,
    ranges: &'a Ranges,
    memory: &'a MemorySsa,
}

impl Operands<'_> {
    /// Visits the operands of `inst` that make it fault if they are null, zero or a wrong constant.
    fn for_each_sensitive(&self, inst: Value, is_helper: bool, visit: &mut impl FnMut(Value)) {
        let Operands { func, cx, ranges, memory, .. } = *self;
        let mut visit_if_zero = |value| {
            let root = root_of(func, value);
            if ranges.of(root).contains(0) && ranges.at(root, inst).contains(0) {
                visit(root);
            }
        };
        match func.op(inst) {
            Op::Load { addr, .. } | Op::Store { addr, .. } | Op::MemSet { dest: addr, .. } => {
                visit_if_zero(addr);
            }
            Op::MemCopy { dest, src, .. } => [dest, src].into_iter().for_each(visit_if_zero),
            Op::PtrAdd { base, index, .. } if !func.op(index).is_floating() => {
                let kind = memory.objects[memory.objects.of(base)].kind;
                let has_length = func.origins().is_some_and(|it| it.subscript(inst).is_some());
                if has_length || !matches!(kind, ObjectKind::Parameter(_) | ObjectKind::Unknown) {
                    visit(index);
                }
            }
            Op::Call { callee, site } => {
                visit_if_zero(callee);
                let summary =
                    cx.decls.direct_callee(func, inst).and_then(|id| self.summaries.get(id));
                let has_contract =
                    summary.is_none() && library::lookup(cx.decls, func, inst).is_some();
                for (index, &arg) in func.call(site).args.iter().enumerate() {
                    let is_pointer = func.ty(arg) == Type::Ptr;
                    if has_contract && is_pointer
                        || summary.is_some_and(|it| it.may_fault_by(index))
                    {
                        visit_if_zero(arg);
                    }
                }
            }
            Op::Return(Some(result)) if is_helper => visit(result),
            op => divisor_of(op).into_iter().for_each(visit_if_zero),
        }
    }
}
