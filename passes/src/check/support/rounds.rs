//! What a value is in the rounds of a loop that certainly come. If an instruction faults in one of
//! them, and no round can skip it, every run that gets there has that fault.

use minicopt_core::ir::{Block, DomTree, EdgeRef, Op, Value};

use super::Scene;
use crate::analysis::{Loops, Range};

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

    /// Whether a run that starts the loop of `counter` gets to `block` with `counter` at `number`.
    /// The loop must count between constants, have no other way out, and pass `block` in every
    /// round. An inner loop around `block` must do that last too, and is taken to run.
    pub(crate) fn counts_to(&self, counter: Value, number: i64, block: Block) -> Option<bool> {
        let (func, body) = (self.func, self.body());
        let header = body.block_of(counter).filter(|_| matches!(body.op(counter), Op::Param(_)))?;
        let (loops, dom) = (self.cx.get::<Loops>(func), self.cx.get::<DomTree>(func));
        let id = loops
            .headed_by(header)
            .filter(|&id| loops.is_reducible(id) && loops.contains(id, block))?;
        let mut anchor = block;
        for around in std::iter::successors(loops.innermost(block), |&it| {
            loops.parent(it).filter(|_| it != id)
        }) {
            loops
                .back_edges(around, body.cfg)
                .all(|edge| dom.dominates(anchor, edge.from))
                .then_some(())?;
            anchor = loops.header(around);
        }

        let (mut start, mut step) = (None, None);
        for (edge, arg) in body.incoming(counter).filter(|it| body.cfg.is_reachable(it.0.from)) {
            let agrees = if loops.contains(id, edge.from) {
                let (old, amount, _) = body.as_increment(body.strip_copies(arg?))?;
                body.strip_copies(old) == counter && *step.get_or_insert(amount) == amount
            } else {
                let first = self.ranges.of(arg?).as_constant()?;
                *start.get_or_insert(first) == first
            };
            agrees.then_some(())?;
        }
        let (start, step) = (start?, step?);
        let distance = number.checked_sub(start)?;

        let Op::Branch(test) = func.op(func.terminator(header)) else { return None };
        let Op::Cmp { pred, lhs, rhs } = func.op(test) else { return None };
        let (tested, offset) = body.strip_offset(lhs);
        let passed = Range::between(start.min(number), start.max(number));
        let limit = Range::constant(self.ranges.of(rhs).as_constant()?);
        let outcome = Range::compare(pred, func.ty(lhs), passed.plus(offset), limit).truth()?;
        Some(
            tested == counter
                && distance.checked_rem(step)? == 0
                && distance / step >= 0
                && passed.is_within(&Range::full(body.ty(counter)))
                && loops
                    .exits(id, func)
                    .all(|edge| edge.from == header && (edge.index == 0) != outcome),
        )
    }
}
