//! Which reads of variables an unassigned value may reach.
//!
//! A declaration without a value defines `undef`, which only block parameters pass on. So a sparse
//! propagation along the executable edges finds them.

use bitvec::vec::BitVec;
use cranelift_entity::EntityRef;
use minicopt_core::ir::origins::{AssignmentKind, Origins};
use minicopt_core::ir::{EdgeRef, Function, Op, Value};

use super::Ranges;
use crate::framework::{Analysis, Context};

#[derive(Debug, Default)]
pub(crate) struct Definedness {
    /// The indices of those reads among the function's origins.
    pub reads: Vec<usize>,
    /// The values that may be unassigned and lead to one of them.
    suspects: BitVec,
    may_be_assigned: BitVec,
}

impl Definedness {
    /// Whether `value` may be unassigned, and then be read.
    #[inline]
    pub(crate) fn is_suspect(&self, value: Value) -> bool {
        self.suspects.get(value.index()).is_some_and(|bit| *bit)
    }

    /// Whether some assignment reaches `value`, which a suspect may have as its input.
    pub(crate) fn may_be_assigned(&self, value: Value) -> bool {
        self.may_be_assigned[value.index()]
    }
}

impl Analysis for Definedness {
    fn compute(func: &Function, cx: &Context<'_>) -> Definedness {
        let has_undef = func.floating_ops().any(|op| op == Op::Undef);
        let Some(origins) = func.origins().filter(|_| has_undef) else { return Self::default() };
        let ranges = cx.get::<Ranges>(func);
        // Each argument, with the parameter that it is passed to.
        let mut flows = Vec::new();
        for from in func.blocks() {
            for (index, edge) in (0..).zip(func.edges(from)) {
                if !edge.args.is_empty() && ranges.is_edge_executable(EdgeRef { from, index }) {
                    let params = func.params(edge.target).iter().copied();
                    flows.extend(edge.args.iter().copied().zip(params));
                }
            }
        }
        flows.sort_unstable();
        let is_source = |&value: &Value| is_unassigned(func, origins, value);
        let unassigned = reached(func, &flows, func.values().filter(is_source));
        let is_in_doubt = |&index: &usize| {
            let read = &origins.reads[index];
            unassigned[read.value.index()]
                && !read.is_frozen
                && ranges.is_reached(read.at.inst(func))
        };
        let reads: Vec<usize> = (0..origins.reads.len()).filter(is_in_doubt).collect();
        if reads.is_empty() {
            return Definedness::default();
        }
        let assigned = func.values().filter(|value| !unassigned[value.index()]);
        let may_be_assigned = reached(func, &flows, assigned);
        let mut backward: Vec<_> = flows.iter().map(|&(arg, param)| (param, arg)).collect();
        backward.sort_unstable();
        let read = reached(func, &backward, reads.iter().map(|&index| origins.reads[index].value));
        Definedness { reads, suspects: read & unassigned, may_be_assigned }
    }
}

fn is_unassigned(func: &Function, origins: &Origins, value: Value) -> bool {
    match func.op(value) {
        Op::Copy(arg) if func.op(arg) == Op::Undef => {
            origins.assignment(value).is_some_and(|it| it.kind == AssignmentKind::Declaration)
        }
        op => op == Op::Undef,
    }
}

/// The values that the sorted `edges` lead to from `starts`, these included.
fn reached(
    func: &Function,
    edges: &[(Value, Value)],
    starts: impl Iterator<Item = Value>,
) -> BitVec {
    let mut reached: BitVec = BitVec::repeat(false, func.value_count());
    let mut pending: Vec<Value> = starts.collect();
    while let Some(value) = pending.pop() {
        if !reached.replace(value.index(), true) {
            let own = &edges[edges.partition_point(|edge| edge.0 < value)..];
            pending.extend(own.iter().take_while(|edge| edge.0 == value).map(|edge| edge.1));
        }
    }
    reached
}
