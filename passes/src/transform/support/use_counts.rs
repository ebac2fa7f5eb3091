//! How often each value is used, kept up to date by the pass that edits.

use bitvec::prelude::*;
use cranelift_entity::EntityRef;
use minicopt_core::ir::{Function, Value};

use super::graph;

/// The number of uses of each value, as an operand or an argument.
pub(crate) struct UseCounts {
    counts: Vec<u32>,
    is_passed: BitVec,
    pending: Vec<Value>,
    /// How many instructions were removed because their last use went.
    pub(crate) removed: usize,
}

impl UseCounts {
    /// Counts the uses in `func`.
    pub(crate) fn new(func: &Function) -> UseCounts {
        let mut counts = vec![0; func.value_count()];
        let mut is_passed = bitvec![0; func.value_count()];
        for block in func.blocks() {
            graph::for_each_use_in(func, block, |value| counts[value.index()] += 1);
            let args = func.edges(block).iter().flat_map(|edge| &edge.args);
            args.for_each(|arg| is_passed.set(arg.index(), true));
        }
        UseCounts { counts, is_passed, pending: Vec::new(), removed: 0 }
    }

    /// Whether an edge had `value` as an argument when the uses were counted.
    pub(crate) fn is_passed(&self, value: Value) -> bool {
        self.is_passed.get(value.index()).is_some_and(|bit| *bit)
    }

    /// How many uses `value` has.
    #[inline]
    pub(crate) fn of(&self, value: Value) -> u32 {
        self.counts.get(value.index()).copied().unwrap_or(0)
    }

    /// Notes `amount` more uses of `value`.
    pub(crate) fn add(&mut self, value: Value, amount: u32) {
        if self.counts.len() <= value.index() {
            self.counts.resize(value.index() + 1, 0);
        }
        self.counts[value.index()] += amount;
    }

    /// Notes that one use of `value` is gone, and removes the pure instructions that this leaves
    /// without any.
    pub(crate) fn release(&mut self, func: &mut Function, value: Value) {
        self.pending.push(value);
        while let Some(value) = self.pending.pop() {
            self.counts[value.index()] -= 1;
            if self.of(value) == 0 && func.op(value).is_pure() {
                func.for_each_operand(value, |operand| self.pending.push(operand));
                func.remove(value);
                self.removed += 1;
            }
        }
    }
}
