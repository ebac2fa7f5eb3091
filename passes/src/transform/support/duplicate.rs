//! Copies blocks, and mends SSA form afterwards.
//!
//! Rotation, unrolling and jump threading all copy some blocks and lead some edges to the copies.
//! A value then has several definitions. Treating each as an assignment to one variable, and
//! every use in another block as a read, gives the problem that [`SsaBuilder`] solves.

use bitvec::prelude::*;
use cranelift_entity::EntityRef;
use cranelift_entity::packed_option::PackedOption;
use minicopt_core::ir::{Block, Cfg, DomTree, Function, Label, Op, SsaBuilder, SsaVariable, Value};
use smallvec::SmallVec;

use super::graph;

/// The blocks that one iteration of a pass has copied.
#[derive(Default)]
pub(crate) struct Duplicator {
    /// Each block that was copied, with a copy of it.
    copies: Vec<(Block, Block)>,
    /// What each value became in the latest copy of its block.
    latest: Vec<PackedOption<Value>>,
}

impl Duplicator {
    /// Puts a copy of `block` after `after` in the layout. It has the same edges, and none leads
    /// to it. Until [`finish`](Duplicator::finish), only the edges and terminators of the two may
    /// change, and the copy may not be copied.
    pub(crate) fn copy(&mut self, func: &mut Function, block: Block, after: Block) -> Block {
        let copy = func.add_block_after("", after);
        func.set_block_label(copy, Label::fresh(func.block_label(block).stem));
        self.latest.resize(func.value_count(), None.into());
        for (index, param) in graph::copy_params(func, block, copy).into_iter().enumerate() {
            self.latest[func.params(block)[index].index()] = param.into();
        }
        for index in 0..func.insts(block).len() {
            let inst = func.insts(block)[index];
            let mut op = func.op(inst);
            match &mut op {
                Op::Call { site, .. } => *site = func.add_call(func.call(*site).clone()),
                Op::Switch { cases, .. } => *cases = func.add_cases(func.cases(*cases).to_vec()),
                _ => {}
            }
            let new = func.push(copy, op, func.ty(inst), func.span(inst));
            func.set_label(new, Label::fresh(func.label(inst).stem));
            func.map_operands(new, |operand| self.in_copy(operand));
            self.latest[inst.index()] = new.into();
        }
        func.set_edges(copy, func.edges(block).to_vec());
        graph::map_arguments(func, copy, |arg| self.in_copy(arg));
        values_of(func, block).for_each(|value| self.latest[value.index()] = None.into());
        self.copies.push((block, copy));
        copy
    }

    fn in_copy(&self, value: Value) -> Value {
        self.latest[value.index()].expand().unwrap_or(value)
    }

    /// Makes each use of a copied value mean the definition that reaches it. Blocks that can no
    /// longer be reached are dropped.
    pub(crate) fn finish(mut self, func: &mut Function) {
        if self.copies.is_empty() {
            return;
        }
        let cfg = Cfg::new(func);
        let dom = DomTree::new(func, &cfg);
        let mut is_copied = bitvec![0; func.block_count()];
        self.copies.iter().for_each(|(block, _)| is_copied.set(block.index(), true));
        self.copies.sort_by_key(|&(block, _)| block);
        let mut repair = Repair { ssa: SsaBuilder::new(), variables: Vec::new(), is_copied };
        repair.variables.resize(func.value_count(), None);
        for &block in cfg.reverse_postorder() {
            repair.read_foreign_values(func, block);
        }
        for copies in self.copies.chunk_by(|a, b| a.0 == b.0) {
            repair.assign(func, &dom, copies);
        }
        repair.ssa.finish(func, &cfg, &dom);
        graph::remove_unreachable_blocks(func, &cfg);
    }
}

struct Repair {
    ssa: SsaBuilder,
    /// The variable of each copied value that another block uses.
    variables: Vec<Option<SsaVariable>>,
    is_copied: BitVec,
}

impl Repair {
    /// Turns the uses in `block` of the values of other, copied blocks into reads.
    fn read_foreign_values(&mut self, func: &mut Function, block: Block) {
        let mut reads: SmallVec<[(Value, Value); 4]> = SmallVec::new();
        graph::for_each_use_in(func, block, |value| {
            if func
                .block_of(value)
                .is_some_and(|home| home != block && self.is_copied[home.index()])
            {
                reads.push((value, value));
            }
        });
        if reads.is_empty() {
            return;
        }
        reads.sort_unstable();
        reads.dedup();
        for (value, read) in &mut reads {
            let declare = || self.ssa.declare(func.ty(*value), func.label(*value).stem);
            let variable = *self.variables[value.index()].get_or_insert_with(declare);
            *read = self.ssa.read(func, variable, block);
        }
        let map =
            |value| reads.binary_search_by_key(&value, |r| r.0).map_or(value, |at| reads[at].1);
        graph::map_uses_in(func, block, map);
    }

    /// Assigns the values of one block, and those of its `copies`, to their variables.
    fn assign(&mut self, func: &mut Function, dom: &DomTree, copies: &[(Block, Block)]) {
        let original = copies[0].0;
        let all = std::iter::once(original).chain(copies.iter().map(|&(_, copy)| copy));
        let all = all.filter(|&block| dom.contains(block));
        let Some(top) = all.clone().reduce(|a, b| dom.common_dominator(a, b)) else { return };
        let is_top_a_copy = all.clone().any(|block| block == top);
        for index in 0..func.params(original).len() + func.insts(original).len() {
            let value = nth_value(func, original, index);
            let Some(variable) = self.variables[value.index()] else { continue };
            // No read sees this assignment; it keeps the search for joins below `top`.
            if !is_top_a_copy {
                self.ssa.assign(variable, top, func.undef(func.ty(value)));
            }
            for block in all.clone() {
                self.ssa.assign(variable, block, nth_value(func, block, index));
            }
        }
    }
}

fn values_of(func: &Function, block: Block) -> impl Iterator<Item = Value> + '_ {
    func.params(block).iter().chain(func.insts(block)).copied()
}

fn nth_value(func: &Function, block: Block, index: usize) -> Value {
    let params = func.params(block);
    params.get(index).copied().unwrap_or_else(|| func.insts(block)[index - params.len()])
}
