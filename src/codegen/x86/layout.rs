//! Orders a function's blocks so that the likely path takes few jumps.
//!
//! The allocation order is the start. Blocks that only jump are bypassed, equal returns are
//! merged, unlikely blocks go to the end, and each loop is rotated until a conditional branch
//! closes it. A jump to a short dispatch through a table becomes a copy of it, so that the
//! processor predicts each on its own.

use std::ops::Range;

use super::allocate::Allocated;
use super::graph::{Frequency, Graph};
use super::machine::{Code, Datum, Inst, Label, Note, Opcode, Operand};
use super::shrink_wrap::Framing;
use super::steps::part;

/// Larger loops gain too little from rotation to pay for the search.
const MAX_ROTATED: usize = 256;
/// How many different returns are remembered for merging.
const MAX_RETURNS: usize = 16;
/// The most instructions in a dispatch that is copied.
const MAX_COPIED: usize = 12;

struct Layout<'a> {
    graph: &'a Graph,
    code: Allocated,
    /// Whether some jump or table leads to the label.
    is_reached: Vec<bool>,
    is_aligned: Vec<bool>,
    order: Vec<Label>,
}

pub(super) fn lay_out(graph: &Graph, code: Allocated, optimize: bool) -> Code {
    let order = (0..graph.nodes.len() as u32).map(Label).collect();
    let is_aligned = vec![false; graph.nodes.len()];
    let mut layout = Layout { graph, code, is_reached: Vec::new(), is_aligned, order };
    layout.bypass_blocks(optimize);
    layout.find_reached();
    if optimize {
        layout.arrange_loops();
        layout.order.sort_by_key(|label| graph.nodes[label.index()].frequency);
    }
    layout.order.retain(|label| layout.is_reached[label.index()]);
    let insts = layout.concatenate(optimize);
    without_unused_labels(Code { insts, ..layout.code.all })
}

impl Layout<'_> {
    fn insts(&self, block: Label) -> &[Inst] {
        part(&self.code.all.insts, &self.code.blocks[block.index()])
    }

    /// The instructions of `block` without its notes.
    fn real_insts(&self, block: Label) -> impl Iterator<Item = &Inst> {
        self.insts(block).iter().filter(|inst| !matches!(inst.op, Opcode::Note(_)))
    }

    fn bypass_blocks(&mut self, merges_returns: bool) {
        let mut forward: Vec<_> = (0..self.code.all.label_count).map(Label).collect();
        let mut returns = Vec::new();
        for &block in self.order[1..].iter().rev() {
            if let Some(target) = self.real_insts(block).next().and_then(Inst::plain_jump) {
                forward[block.index()] = forward[target.index()];
            } else if merges_returns
                && self.real_insts(block).last().is_some_and(|it| it.op == Opcode::Ret)
            {
                match returns
                    .iter()
                    .find(|&&other| self.real_insts(block).eq(self.real_insts(other)))
                {
                    Some(&same) => forward[block.index()] = same,
                    None if returns.len() < MAX_RETURNS => returns.push(block),
                    None => {}
                }
            }
        }
        let targets = self.code.all.insts.iter_mut().filter_map(|inst| match &mut inst.dst {
            Operand::Label(target) => Some(target),
            _ => None,
        });
        let entries = self.code.all.data.iter_mut().flat_map(|datum| match datum {
            Datum::JumpTable(entries) => entries.as_mut_slice(),
            Datum::Constant { .. } => &mut [],
        });
        targets.chain(entries).for_each(|target| *target = forward[target.index()]);
    }

    fn find_reached(&mut self) {
        let mut is_reached = vec![false; self.code.all.label_count as usize];
        let mut pending: Vec<_> = table_entries(&self.code.all).chain([Label(0)]).collect();
        while let Some(label) = pending.pop() {
            let is_block = label.index() < self.order.len();
            if !std::mem::replace(&mut is_reached[label.index()], true) && is_block {
                pending.extend(self.insts(label).iter().filter_map(Inst::target));
            }
        }
        self.is_reached = is_reached;
    }

    fn arrange_loops(&mut self) {
        let graph = self.graph;
        for (id, span) in &graph.spans {
            if span.len() <= MAX_ROTATED {
                self.rotate(span, |label| graph.nodes[label.index()].innermost == Some(*id));
            }
            let top = self.hot_blocks(span.clone()).next();
            if let Some((_, top)) = top.filter(|_| graph.loops.is_innermost(*id)) {
                self.is_aligned[top.index()] = true;
            }
        }
    }

    /// The blocks at these positions that will stay there, each with its position.
    fn hot_blocks(&self, positions: Range<usize>) -> impl Iterator<Item = (usize, Label)> {
        let is_hot = |label: Label| {
            self.is_reached[label.index()]
                && self.graph.nodes[label.index()].frequency == Frequency::Usual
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
    fn concatenate(&self, copies_dispatch: bool) -> Vec<Inst> {
        let mut insts = Vec::with_capacity(self.code.all.insts.len() + self.order.len());
        let (mut is_placed, mut has_frame) = (vec![false; self.is_reached.len()], false);
        for (position, &block) in self.order.iter().enumerate() {
            let framing = self.code.framing[block.index()];
            if has_frame != (framing == Framing::Inside) {
                self.code.frame.restate(!has_frame, &mut insts);
            }
            has_frame = framing != Framing::Outside;
            if self.is_aligned[block.index()] {
                insts.push(Inst::note(Note::Align { most: 10 }));
            }
            insts.push(Inst::note(Note::Label(block)));
            insts.extend_from_slice(self.insts(block));
            is_placed[block.index()] = true;

            let Some(target) = insts.last().and_then(Inst::plain_jump) else { continue };
            let (next, branch) = (self.order.get(position + 1).copied(), insts.len() - 2);
            let other = insts[branch].target();
            if next == Some(target) {
                insts.pop();
            } else if let (Opcode::JumpIf(cond), Some(other)) = (insts[branch].op, other) {
                // If neither target is next, the one that closes a loop gets the quicker jump.
                if next == Some(other) || (is_placed[target.index()] && !is_placed[other.index()]) {
                    insts.truncate(branch);
                    insts.push(Inst::jump_if(cond.negated(), target));
                    insts.extend((next != Some(other)).then(|| Inst::jump(other)));
                }
            } else if copies_dispatch && self.is_short_dispatch(target) {
                insts.pop();
                insts.extend_from_slice(self.insts(target));
            }
        }
        insts
    }

    fn is_short_dispatch(&self, block: Label) -> bool {
        let is_copyable =
            |inst: &Inst| !matches!(inst.op, Opcode::Note(Note::Label(_) | Note::Unwind(_)));
        matches!(
            self.insts(block).last(),
            Some(Inst { op: Opcode::Jmp | Opcode::UntrackedJmp, dst: Operand::Reg(_), .. })
        ) && self.real_insts(block).nth(MAX_COPIED).is_none()
            && self.insts(block).iter().all(is_copyable)
    }
}

fn table_entries(code: &Code) -> impl Iterator<Item = Label> {
    let entries = code.data.iter().flat_map(|datum| match datum {
        Datum::JumpTable(entries) => entries.as_slice(),
        Datum::Constant { .. } => &[],
    });
    entries.copied()
}

fn without_unused_labels(mut code: Code) -> Code {
    let mut is_used = vec![false; code.label_count as usize];
    for label in code.insts.iter().filter_map(Inst::target).chain(table_entries(&code)) {
        is_used[label.index()] = true;
    }
    code.insts.retain(
        |inst| !matches!(inst.op, Opcode::Note(Note::Label(label)) if !is_used[label.index()]),
    );
    code
}
