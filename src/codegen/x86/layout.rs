//! Orders a function's blocks so that the likely path takes few jumps.
//!
//! The allocation order is the start. Blocks that only jump are bypassed, cold blocks go to the
//! end, and each loop is rotated until a conditional branch closes it.

use std::ops::Range;

use super::allocate::Allocated;
use super::graph::Graph;
use super::machine::{Code, Datum, Inst, Label, Note, Opcode, Operand};
use super::steps::part;

/// Larger loops gain too little from rotation to pay for the search.
const MAX_ROTATED: usize = 256;

struct Layout<'a> {
    graph: &'a Graph,
    code: Allocated,
    data: Vec<Datum>,
    /// Whether some jump or table leads to the block.
    is_reached: Vec<bool>,
    order: Vec<Label>,
}

pub(super) fn lay_out(
    graph: &Graph,
    code: Allocated,
    data: Vec<Datum>,
    label_count: u32,
    optimize: bool,
) -> Code {
    let order = (0..graph.nodes.len() as u32).map(Label).collect();
    let mut layout = Layout { graph, code, data, is_reached: Vec::new(), order };
    layout.bypass_empty_blocks(label_count);
    layout.find_reached(label_count);
    let mut is_aligned = vec![false; graph.nodes.len()];
    if optimize {
        for (id, span) in &graph.spans {
            if span.len() <= MAX_ROTATED {
                layout.rotate(span, |label| graph.nodes[label.index()].innermost == Some(*id));
            }
            let top = layout.hot_blocks(span.clone()).next();
            if let Some((_, top)) = top.filter(|_| graph.loops.is_innermost(*id)) {
                is_aligned[top.index()] = true;
            }
        }
        layout.order.sort_by_key(|label| graph.nodes[label.index()].is_cold);
    }
    layout.order.retain(|label| layout.is_reached[label.index()]);
    let insts = layout.concatenate(&is_aligned);
    let insts = without_unused_labels(insts, &layout.data, label_count);
    Code { insts, data: layout.data, label_count }
}

impl Layout<'_> {
    fn insts(&self, block: Label) -> &[Inst] {
        part(&self.code.insts, &self.code.blocks[block.index()])
    }

    fn bypass_empty_blocks(&mut self, label_count: u32) {
        let mut forward: Vec<_> = (0..label_count).map(Label).collect();
        for &block in self.order[1..].iter().rev() {
            let mut real =
                self.insts(block).iter().filter(|inst| !matches!(inst.op, Opcode::Note(_)));
            if let Some(&Inst { op: Opcode::Jmp, dst: Operand::Label(target), .. }) = real.next() {
                forward[block.index()] = forward[target.index()];
            }
        }
        let targets = self.code.insts.iter_mut().filter_map(|inst| match &mut inst.dst {
            Operand::Label(target) => Some(target),
            _ => None,
        });
        let entries = self.data.iter_mut().flat_map(|datum| match datum {
            Datum::JumpTable(entries) => entries.as_mut_slice(),
            Datum::Constant { .. } => &mut [],
        });
        targets.chain(entries).for_each(|target| *target = forward[target.index()]);
    }

    fn find_reached(&mut self, label_count: u32) {
        let mut is_reached = vec![false; label_count as usize];
        let mut pending: Vec<_> = table_entries(&self.data).chain([Label(0)]).collect();
        while let Some(label) = pending.pop() {
            if !std::mem::replace(&mut is_reached[label.index()], true)
                && label.index() < self.order.len()
            {
                pending.extend(self.insts(label).iter().filter_map(Inst::target));
            }
        }
        self.is_reached = is_reached;
    }

    /// The blocks at these positions that will stay there, each with its position.
    fn hot_blocks(
        &self,
        positions: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (usize, Label)> {
        let is_hot = |label: Label| {
            self.is_reached[label.index()] && !self.graph.nodes[label.index()].is_cold
        };
        positions.map(|at| (at, self.order[at])).filter(move |&(_, label)| is_hot(label))
    }

    /// The two targets of a block that ends in a conditional branch.
    fn choice(&self, block: Label) -> Option<[Label; 2]> {
        let [.., first, second] = self.insts(block) else { return None };
        Some([first.target()?, second.target()?])
    }

    /// Makes an exit test the last block of a loop that would otherwise end in a plain jump.
    fn rotate(&mut self, span: &Range<usize>, is_own: impl Fn(Label) -> bool) {
        let blocks: Vec<_> = self.hot_blocks(span.clone()).collect();
        let &[(_, first), .., (_, last)] = blocks.as_slice() else { return };
        let closes_loop = self.insts(last).last().and_then(Inst::target) == Some(first);
        if !closes_loop || self.choice(last).is_some() {
            return;
        }
        let after = span.end..self.order.len().min(span.end + MAX_ROTATED);
        let follower = self.hot_blocks(after).next().map(|(_, label)| label);
        let exits = blocks.windows(2).filter_map(|pair| {
            let [(_, block), (next_position, next)] = [pair[0], pair[1]];
            let [a, b] =
                self.choice(block).filter(|targets| is_own(block) && targets.contains(&next))?;
            let exit = if a == next { b } else { a };
            (!span.contains(&exit.index())).then_some((Some(exit) == follower, next_position))
        });
        if let Some((_, new_top)) = exits.max() {
            self.order[span.clone()].rotate_left(new_top - span.start);
        }
    }

    /// The blocks in a row, without jumps to the next one.
    fn concatenate(&self, is_aligned: &[bool]) -> Vec<Inst> {
        let mut insts = Vec::with_capacity(self.code.insts.len() + self.order.len());
        for &block in &self.order {
            fall_into(&mut insts, block);
            if is_aligned[block.index()] {
                insts.push(Inst::note(Note::Align { bytes: 16, most: 10 }));
            }
            insts.push(Inst::note(Note::Label(block)));
            insts.extend_from_slice(self.insts(block));
        }
        insts
    }
}

/// Drops a last jump to `next`, inverting the branch before it if that helps.
fn fall_into(insts: &mut Vec<Inst>, next: Label) {
    let Some(&Inst { op: Opcode::Jmp, dst: Operand::Label(target), .. }) = insts.last() else {
        return;
    };
    if target == next {
        insts.pop();
    } else if let [.., branch, _] = insts.as_mut_slice()
        && let Opcode::JumpIf(cond) = branch.op
        && branch.target() == Some(next)
    {
        *branch = Inst::jump_if(cond.negated(), target);
        insts.pop();
    }
}

fn table_entries(data: &[Datum]) -> impl Iterator<Item = Label> {
    data.iter()
        .flat_map(|datum| match datum {
            Datum::JumpTable(entries) => entries.as_slice(),
            Datum::Constant { .. } => &[],
        })
        .copied()
}

fn without_unused_labels(mut insts: Vec<Inst>, data: &[Datum], label_count: u32) -> Vec<Inst> {
    let mut is_used = vec![false; label_count as usize];
    for label in insts.iter().filter_map(Inst::target).chain(table_entries(data)) {
        is_used[label.index()] = true;
    }
    insts.retain(
        |inst| !matches!(inst.op, Opcode::Note(Note::Label(label)) if !is_used[label.index()]),
    );
    insts
}
