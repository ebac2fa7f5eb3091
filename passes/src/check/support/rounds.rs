//! What a value is in the first round of a loop. If an instruction faults then, and no round can
//! skip it, no run lives to get there with anything else.

use minicopt_core::ir::{DomTree, EdgeRef, Op, Value};

use super::Scene;
use crate::analysis::Loops;

/// A value that is a loop's variable plus a constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FirstRound {
    /// What the variable starts as.
    pub(crate) start: Value,
    pub(crate) offset: i64,
    /// The jump into the loop.
    pub(crate) entry: Value,
}

impl Scene<'_> {
    /// What `value` is when a run first gets to `inst`, if it varies with a loop whose every round
    /// passes there.
    pub(crate) fn first_round(&self, value: Value, inst: Value) -> Option<FirstRound> {
        let (func, body) = (self.func, self.body());
        let (variable, offset) = body.strip_offset(value);
        let header =
            body.block_of(variable).filter(|_| matches!(body.op(variable), Op::Param(_)))?;
        let (loops, block) = (self.cx.get::<Loops>(func), func.block_of(inst)?);
        let id = loops
            .headed_by(header)
            .filter(|&id| loops.is_reducible(id) && loops.contains(id, block))?;
        let dom = self.cx.get::<DomTree>(func);
        let is_live = |edge: &EdgeRef| self.ranges.is_edge_executable(*edge);
        let mut entries = loops.entries(id, body.cfg).filter(is_live);
        let entry = entries.next().filter(|_| entries.next().is_none())?;
        let is_unavoidable = loops
            .back_edges(id, body.cfg)
            .filter(is_live)
            .all(|edge| dom.dominates(block, edge.from));
        let start = body.argument(variable, entry).filter(|_| is_unavoidable)?;
        Some(FirstRound { start, offset, entry: func.terminator(entry.from) })
    }
}
