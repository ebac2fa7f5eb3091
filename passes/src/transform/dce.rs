//! `dce`: removes all that no effect of the function depends on.
//!
//! Everything is dead until an effect needs it, as data or because a branch decides whether it
//! happens: the aggressive algorithm of Cytron and others, "Efficiently Computing Static Single
//! Assignment Form and the Control Dependence Graph" (1991). So cycles of parameters go, and
//! whole loops. Not ending is an effect, so a loop goes only if it certainly ends.

use bitvec::prelude::*;
use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, Cfg, DomTree, Edge, Frontiers, Function, Op, Slot, Value};

use super::support::clean_up::drop_unused_slots;
use super::support::{effects, graph};
use crate::analysis::{LoopView, Loops, PostDomTree};
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let (cfg, postdom) = (cx.get::<Cfg>(func), cx.get::<PostDomTree>(func));
    let mut marker = Marker::new(func, &cfg, &postdom);
    marker.mark_effects(cx);
    marker.mark_endless_loops(cx);
    marker.propagate();
    let is_live = marker.is_live;

    let values = remove_dead_values(func, cx, &cfg, &is_live);
    let branches = bypass_dead_branches(func, cx, &cfg, &postdom, &is_live);
    let cfg = if branches > 0 { Cfg::new(func).into() } else { cfg };
    let blocks = graph::remove_unreachable_blocks(func, &cfg);
    cx.count("values removed", values);
    cx.count("branches removed", branches);
    cx.count("blocks removed", blocks);
    let change =
        Change::Instructions.when(values > 0) | Change::ControlFlow.when(branches + blocks > 0);
    drop_unused_slots(func, cx, change)
}

/// Finds the values that are needed.
struct Marker<'a> {
    func: &'a Function,
    cfg: &'a Cfg,
    postdom: &'a PostDomTree,
    dependences: Frontiers,
    is_live: BitVec,
    pending: Vec<Value>,
    /// The blocks for which it matters whether they run.
    matters: BitVec,
    pending_blocks: Vec<Block>,
    /// The start and end marks of each slot, which are needed if its address is.
    slot_marks: Vec<(Slot, Value)>,
}

impl<'a> Marker<'a> {
    fn new(func: &'a Function, cfg: &'a Cfg, postdom: &'a PostDomTree) -> Marker<'a> {
        Marker {
            func,
            cfg,
            postdom,
            dependences: postdom.control_dependences(cfg),
            is_live: bitvec![0; func.value_count()],
            pending: Vec::new(),
            matters: bitvec![0; func.block_count()],
            pending_blocks: Vec::new(),
            slot_marks: Vec::new(),
        }
    }

    fn mark(&mut self, value: Value) {
        if !self.is_live.replace(value.index(), true) {
            self.pending.push(value);
        }
    }

    fn mark_block(&mut self, block: Block) {
        if !self.matters.replace(block.index(), true) {
            self.pending_blocks.push(block);
        }
    }

    fn mark_effects(&mut self, cx: &Context<'_>) {
        let func = self.func;
        func.params(func.entry()).iter().for_each(|param| self.is_live.set(param.index(), true));
        for &inst in self.cfg.reverse_postorder().iter().flat_map(|&block| func.insts(block)) {
            match func.op(inst) {
                Op::SlotStart(slot) | Op::SlotEnd(slot) => self.slot_marks.push((slot, inst)),
                op if op.is_terminator() || effects::is_removable(func, cx.decls, inst) => {}
                _ => self.mark(inst),
            }
        }
        self.slot_marks.sort_unstable();
        self.postdom.ends().iter().for_each(|&end| self.mark(func.terminator(end)));
    }

    fn mark_endless_loops(&mut self, cx: &Context<'_>) {
        let loops = cx.get::<Loops>(self.func);
        for id in loops.iter() {
            let view = LoopView { id, loops: &loops, cfg: self.cfg };
            if !view.is_finite(self.func, &cx.get::<DomTree>(self.func)) {
                view.back_edges().for_each(|edge| self.mark(self.func.terminator(edge.from)));
            }
        }
    }

    fn propagate(&mut self) {
        // One query serves all the blocks that the effects need. It is not repeated for the few
        // that those bring in, since each repeat could find all the same deciders again.
        self.mark_needs();
        let (tree, mut deciders) = (self.postdom.tree(), Vec::new());
        self.dependences.iterated(tree, self.pending_blocks.drain(..), 0, &mut deciders);
        deciders.iter().for_each(|decider| self.matters.set(decider.index(), true));
        loop {
            deciders.iter().for_each(|&decider| self.mark(self.func.terminator(decider)));
            self.mark_needs();
            let Some(block) = self.pending_blocks.pop() else { return };
            deciders = self.dependences.of(tree, block);
        }
    }

    fn mark_needs(&mut self) {
        while let Some(value) = self.pending.pop() {
            self.mark_needs_of(value);
        }
    }

    fn mark_needs_of(&mut self, value: Value) {
        let func = self.func;
        match (func.op(value), func.block_of(value)) {
            (Op::Param(index), Some(block)) => {
                let cfg = self.cfg;
                for &edge in cfg.preds(block).iter().filter(|edge| cfg.is_reachable(edge.from)) {
                    self.mark(graph::argument(func, edge, index as usize));
                    self.mark(func.terminator(edge.from));
                }
            }
            (Op::SlotAddr(slot), _) => {
                let first = self.slot_marks.partition_point(|mark| mark.0 < slot);
                let end = self.slot_marks.partition_point(|mark| mark.0 <= slot);
                (first..end).for_each(|index| self.mark(self.slot_marks[index].1));
            }
            (_, Some(block)) => {
                func.for_each_operand(value, |operand| self.mark(operand));
                self.mark_block(block);
            }
            (_, None) => {}
        }
    }
}

fn remove_dead_values(
    func: &mut Function,
    cx: &Context<'_>,
    cfg: &Cfg,
    is_live: &BitSlice,
) -> usize {
    let mut count = 0;
    for value in func.values().filter(|value| !is_live[value.index()]) {
        let is_reachable = func.block_of(value).is_some_and(|block| cfg.is_reachable(block));
        if is_reachable && !func.op(value).is_terminator() {
            if func.ty(value).bits() > 0 && graph::param_index(func, value).is_none() {
                cx.remark(func.span(value), || {
                    format!("removed {}, which nothing needs", cx.phrase(func, value))
                });
            }
            func.remove(value);
            count += 1;
        }
    }
    count
}

/// Makes each branch that decides nothing jump to where its arms meet.
fn bypass_dead_branches(
    func: &mut Function,
    cx: &Context<'_>,
    cfg: &Cfg,
    postdom: &PostDomTree,
    is_live: &BitSlice,
) -> usize {
    let mut count = 0;
    for &block in cfg.reverse_postorder() {
        let branch = func.terminator(block);
        if is_live[branch.index()] || func.op(branch) == Op::Jump {
            continue;
        }
        let target = postdom.ipdom(block).expect("a branch between two ends is live");
        cx.remark(func.span(branch), || {
            format!("removed {}, which decides nothing", cx.phrase(func, branch))
        });
        // The parameters are dead, or the edges to them would have kept the branch.
        graph::jump(func, block, Edge::new(target, func.params(target)));
        count += 1;
    }
    count
}
