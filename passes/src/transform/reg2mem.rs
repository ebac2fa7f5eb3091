//! `reg2mem`: the way back from SSA form. Each block parameter gets a slot, and so does each value
//! that is used outside its block. `mem2reg` undoes it.
//!
//! An edge with arguments first gets a block of its own, where all of them are loaded before any is
//! stored. That avoids the lost-copy and swap problems of Briggs and others, "Practical
//! Improvements to the Construction and Destruction of Static Single Assignment Form" (1998).

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{Access, Block, CastOp, Function, Op, SlotData, Stem, Type, Value};
use rustc_hash::FxHashMap;

use super::support::effects;
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    // After a second return, a slot would hold a later value than the one that it stands for.
    if effects::calls_returns_twice(func, cx.decls) {
        return Change::Nothing;
    }
    let has_split = split_edges_with_arguments(func);
    let demoted = values_to_demote(func);
    let mut homes = SecondaryMap::new();
    for &value in &demoted {
        cx.remark(func.span(value), || format!("moved {} into memory", cx.phrase(func, value)));
        homes[value] = Some(add_slot(func, value));
    }
    for block in func.blocks().collect::<Vec<_>>() {
        Demoter { func, homes: &homes, block, loaded: FxHashMap::default() }.run();
    }
    for &value in &demoted {
        if is_block_param(func, value) {
            func.remove(value);
        }
    }
    cx.count("values demoted", demoted.len());
    Change::Instructions.when(!demoted.is_empty()) | Change::ControlFlow.when(has_split)
}

fn split_edges_with_arguments(func: &mut Function) -> bool {
    let count = func.block_count();
    for block in func.blocks().collect::<Vec<_>>() {
        for index in (0..func.edges(block).len()).rev() {
            if func.op(func.terminator(block)) != Op::Jump
                && !func.edges(block)[index].args.is_empty()
            {
                func.split_edge(block, index, "edge");
            }
        }
    }
    func.block_count() > count
}

fn values_to_demote(func: &Function) -> Vec<Value> {
    let mut values: Vec<Value> = func.values().filter(|&it| is_block_param(func, it)).collect();
    for block in func.blocks() {
        let mut note = |value: Value| {
            values.extend(func.block_of(value).filter(|&home| home != block).map(|_| value));
        };
        func.insts(block).iter().for_each(|&inst| func.for_each_operand(inst, &mut note));
        func.edges(block).iter().flat_map(|edge| &edge.args).for_each(|&arg| note(arg));
    }
    values.sort_unstable();
    values.dedup();
    values
}

fn is_block_param(func: &Function, value: Value) -> bool {
    matches!(func.op(value), Op::Param(_)) && func.block_of(value) != Some(func.entry())
}

/// Makes a slot for `value`, and gives its address.
fn add_slot(func: &mut Function, value: Value) -> Value {
    let (stem, size) = (func.label(value).stem, stored_type(func.ty(value)).bytes());
    let stem = if stem == Stem::NONE { func.stem("tmp") } else { stem };
    let mut slot = SlotData::new(stem, size, size.next_power_of_two() as u32);
    slot.span = func.span(value);
    let slot = func.add_slot(slot);
    func.floating(Op::SlotAddr(slot), Type::Ptr)
}

/// The narrowest type that memory holds and that has room for a `ty`.
fn stored_type(ty: Type) -> Type {
    if ty.is_storable() { ty } else { Type::Int(ty.bits().next_power_of_two().max(8) as u8) }
}

/// Rewrites one block.
struct Demoter<'a> {
    func: &'a mut Function,
    /// The address of the slot of each value that has one.
    homes: &'a SecondaryMap<Value, Option<Value>>,
    block: Block,
    loaded: FxHashMap<Value, Value>,
}

impl Demoter<'_> {
    fn run(mut self) {
        let insts = self.func.take_insts(self.block);
        if self.block == self.func.entry() {
            self.func.params(self.block).to_vec().into_iter().for_each(|it| self.store(it, it));
        }
        for inst in insts {
            let mut operands = Vec::new();
            self.func.for_each_operand(inst, |operand| operands.push(operand));
            operands.into_iter().for_each(|operand| _ = self.fetch(operand, inst));
            self.func.map_operands(inst, |old| self.loaded.get(&old).copied().unwrap_or(old));
            if self.func.op(inst) == Op::Jump {
                self.pass_arguments(inst);
            }
            self.func.append(self.block, inst);
            self.store(inst, inst);
        }
    }

    fn pass_arguments(&mut self, jump: Value) {
        let edge = self.func.edges(self.block)[0].clone();
        let args: Vec<Value> = edge.args.iter().map(|&arg| self.fetch(arg, jump)).collect();
        let params = self.func.params(edge.target).to_vec();
        params.into_iter().zip(args).for_each(|(param, arg)| self.store(param, arg));
    }

    /// What stands for `value` in `user`: a load, unless the block itself computes it.
    fn fetch(&mut self, value: Value, user: Value) -> Value {
        let func = &mut *self.func;
        let is_own = func.block_of(value) == Some(self.block) && !is_block_param(func, value);
        let Some(addr) = self.homes[value].filter(|_| !is_own) else { return value };
        *self.loaded.entry(value).or_insert_with(|| {
            let (ty, span) = (func.ty(value), func.span(user));
            let load = Op::Load { addr, access: Access::Plain };
            let arg = func.push(self.block, load, stored_type(ty), span);
            match ty.is_storable() {
                true => arg,
                false => func.push(self.block, Op::Cast { op: CastOp::Trunc, arg }, ty, span),
            }
        })
    }

    /// Stores `value` in the slot of `owner`, if that has one.
    fn store(&mut self, owner: Value, mut value: Value) {
        let Some(addr) = self.homes[owner] else { return };
        let (ty, span) = (self.func.ty(value), self.func.span(owner));
        if !ty.is_storable() {
            let wider = Op::Cast { op: CastOp::ZExt, arg: value };
            value = self.func.push(self.block, wider, stored_type(ty), span);
        }
        self.func.push(
            self.block,
            Op::Store { addr, value, access: Access::Plain },
            Type::Void,
            span,
        );
    }
}
