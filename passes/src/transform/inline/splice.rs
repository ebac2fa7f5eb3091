//! Copies one callee's body into its caller.

use cranelift_entity::EntityRef;
use cranelift_entity::packed_option::PackedOption;
use minicopt_core::ir::{
    Aggregate, Block, CallSite, Edge, Function, Label, Op, Slot, SlotData, Stem, Type, Value,
};
use minicopt_core::source::Span;

use crate::transform::support::graph;

/// Continues the unfinished `block` with the body of `callee`, in place of `call`. Gives the
/// unfinished block where the caller goes on.
pub(super) fn splice(
    func: &mut Function,
    block: Block,
    call: Value,
    site: CallSite,
    callee: &Function,
) -> Block {
    let span = func.span(call);
    let values = vec![None.into(); callee.value_count()];
    let mut copier = Copier { func, callee, span, values, blocks: Vec::new(), slots: Vec::new() };
    copier.copy_slots(block);
    copier.pass_arguments(block, site);
    let has_alloca = callee.all_insts().any(|inst| matches!(callee.op(inst), Op::Alloca { .. }));
    let stack_mark = has_alloca.then(|| copier.func.push(block, Op::StackSave, Type::Ptr, span));

    let last = copier.define_values(block);
    let rest = copier.func.add_block_after("return", last);
    match copier.func.ty(call) {
        Type::Void => copier.func.remove(call),
        ty => {
            let result = copier.func.add_param(rest, ty);
            copier.func.set_label(result, copier.func.label(call));
            copier.func.replace(call, result);
        }
    }
    callee.blocks().for_each(|block| copier.copy_operands(block, rest));
    let leave = copier.slots.iter().map(|&slot| Op::SlotEnd(slot));
    for op in leave.chain(stack_mark.map(Op::StackRestore)) {
        copier.func.push(rest, op, Type::Void, span);
    }
    rest
}

struct Copier<'a> {
    func: &'a mut Function,
    callee: &'a Function,
    /// The place of the call.
    span: Span,
    /// What the callee's values, blocks and slots are in the caller. After the callee's own slots
    /// come those of its aggregate arguments.
    values: Vec<PackedOption<Value>>,
    blocks: Vec<Block>,
    slots: Vec<Slot>,
}

impl Copier<'_> {
    fn label(&mut self, label: Label) -> Label {
        Label::fresh(match label.stem {
            Stem::NONE => Stem::NONE,
            stem => self.func.stem(self.callee.stem_text(stem)),
        })
    }

    /// Adds a slot that starts anew at each call, as a frame does.
    fn add_slot(&mut self, block: Block, data: SlotData) -> Slot {
        let slot = self.func.add_slot(data);
        self.slots.push(slot);
        self.func.push(block, Op::SlotStart(slot), Type::Void, self.span);
        slot
    }

    fn copy_slots(&mut self, block: Block) {
        for (_, &(mut data)) in self.callee.slots() {
            data.label = self.label(data.label);
            self.add_slot(block, data);
        }
    }

    fn pass_arguments(&mut self, block: Block, site: CallSite) {
        for (index, &param) in self.callee.params(self.callee.entry()).iter().enumerate() {
            let call = self.func.call(site);
            let arg = match (call.args[index], call.abi().aggregate(index)) {
                (src, Some(aggregate)) => self.copy_aggregate(block, param, src, aggregate),
                (arg, None) => arg,
            };
            self.values[param.index()] = arg.into();
        }
    }

    /// Makes the callee's own copy of the aggregate at `src`.
    fn copy_aggregate(&mut self, block: Block, param: Value, src: Value, of: Aggregate) -> Value {
        let stem = self.label(self.callee.label(param)).stem;
        let slot = self.add_slot(block, SlotData::new(stem, of.size, of.align));
        let dest = self.func.floating(Op::SlotAddr(slot), Type::Ptr);
        let size = self.func.constant(Type::I64, of.size.into());
        self.func.push(block, Op::MemCopy { dest, src, size }, Type::Void, self.span);
        dest
    }

    /// Makes the blocks, parameters and instructions, with `first` for the entry. The operands
    /// follow later, since a use may come before its definition in the layout.
    fn define_values(&mut self, first: Block) -> Block {
        let (callee, mut copy) = (self.callee, first);
        for block in callee.blocks() {
            if block != callee.entry() {
                copy = self.func.add_block_after("", copy);
                let label = self.label(callee.block_label(block));
                self.func.set_block_label(copy, label);
                for &param in callee.params(block) {
                    let new = self.func.add_param(copy, callee.ty(param));
                    self.define(param, new);
                }
            }
            self.blocks.push(copy);
            for &inst in callee.insts(block) {
                let new = self.func.push(copy, Op::Jump, callee.ty(inst), callee.span(inst));
                self.define(inst, new);
            }
        }
        copy
    }

    fn define(&mut self, old: Value, new: Value) {
        let label = self.label(self.callee.label(old));
        self.func.set_label(new, label);
        self.values[old.index()] = new.into();
    }

    fn value(&mut self, old: Value) -> Value {
        self.values[old.index()].expand().unwrap_or_else(|| {
            let op = match self.callee.op(old) {
                Op::SlotAddr(slot) => Op::SlotAddr(self.slots[slot.index()]),
                floating => floating,
            };
            let new = self.func.floating(op, self.callee.ty(old));
            self.values[old.index()] = new.into();
            new
        })
    }

    /// Fills in the instructions and edges of the copy of `block`. Returns lead to `rest`.
    fn copy_operands(&mut self, block: Block, rest: Block) {
        let (callee, copy) = (self.callee, self.blocks[block.index()]);
        let mut edges = callee.edges(block).to_vec();
        for edge in &mut edges {
            edge.target = self.blocks[edge.target.index()];
            edge.args.iter_mut().for_each(|arg| *arg = self.value(*arg));
        }
        self.func.set_edges(copy, edges);
        for &inst in callee.insts(block) {
            let mut op = callee.op(inst);
            op.map_operands(|operand| self.value(operand));
            match &mut op {
                Op::SlotStart(slot) | Op::SlotEnd(slot) => *slot = self.slots[slot.index()],
                Op::Switch { cases, .. } => {
                    *cases = self.func.add_cases(callee.cases(*cases).to_vec())
                }
                Op::Call { site, .. } => {
                    let mut call = callee.call(*site).clone();
                    call.args.iter_mut().for_each(|arg| *arg = self.value(*arg));
                    *site = self.func.add_call(call);
                }
                Op::Return(result) => return self.leave(copy, rest, *result),
                Op::FallOff => return self.leave(copy, rest, None),
                _ => {}
            }
            let new = self.value(inst);
            self.func.set_op(new, op);
        }
    }

    fn leave(&mut self, block: Block, rest: Block, result: Option<Value>) {
        let wanted = self.func.params(rest).first().map(|&param| self.func.ty(param));
        let result = wanted.map(|ty| result.unwrap_or_else(|| self.func.undef(ty)));
        graph::jump(self.func, block, Edge::new(rest, result.as_slice()));
    }
}
