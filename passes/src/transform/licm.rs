//! `licm`: moves what a loop computes anew in each iteration, to before the loop.
//!
//! One walk in weak topological order sends each instruction straight to the outermost loop in
//! which its operands do not vary, so the cost does not grow with the depth of a nest. An
//! instruction that was not certain to run must not be able to fault; a division that may fault
//! never moves.

use bitvec::prelude::*;
use cranelift_entity::EntityRef;
use cranelift_entity::packed_option::PackedOption;
use minicopt_core::ir::{Access, Block, CastOp, Cfg, DomTree, Function, Op, Value};

use super::loop_simplify::with_preheaders;
use super::support::{effects, graph};
use crate::analysis::memory::MemorySsa;
use crate::analysis::{Loop, LoopView, Loops};
use crate::framework::{Change, Context};

/// In a loop with more blocks than this, such as an interpreter's, a block may run so rarely
/// that its values would only take registers from the others.
const SMALL_LOOP: usize = 32;
/// Out of how many loops a load is moved at most; each costs a walk over its accesses.
const MOST_LOAD_LEVELS: usize = 4;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    with_preheaders(func, cx, hoist)
}

fn hoist(func: &mut Function, cx: &Context<'_>) -> Change {
    let moves = plan(func, cx);
    let mut sources: Vec<Block> =
        moves.iter().filter_map(|moved| func.block_of(moved.inst)).collect();
    sources.dedup();
    for &Move { inst, op, to } in &moves {
        cx.remark(func.span(inst), || "moved out of a loop".to_owned());
        func.set_op(inst, op);
        func.insert_before_terminator(to, inst);
    }
    sources.into_iter().for_each(|block| graph::drop_moved_insts(func, block));
    cx.count("instructions hoisted", moves.len());
    Change::Instructions.when(!moves.is_empty())
}

struct Move {
    inst: Value,
    /// What it computes in its new place.
    op: Op,
    to: Block,
}

/// The moves worth making, each after those of its operands.
fn plan(func: &Function, cx: &Context<'_>) -> Vec<Move> {
    let (cfg, loops) = (cx.get::<Cfg>(func), cx.get::<Loops>(func));
    let mut planner = Planner {
        func,
        cx,
        loops: &loops,
        cfg: &cfg,
        nest: Vec::new(),
        detours: Vec::new(),
        homes: vec![None.into(); func.value_count()],
        moves: Vec::new(),
    };
    loops.order().iter().for_each(|&block| planner.visit(block));
    let mut moves = planner.moves;
    let mut is_needed = bitvec![0; func.value_count()];
    moves.reverse();
    moves.retain(|moved| {
        let is_kept = is_needed[moved.inst.index()] || !is_free(func, moved.op);
        if is_kept {
            func.for_each_operand(moved.inst, |operand| is_needed.set(operand.index(), true));
        }
        is_kept
    });
    moves.reverse();
    moves
}

/// Whether the machine folds `op` into its users, so that moving it alone would gain nothing.
fn is_free(func: &Function, op: Op) -> bool {
    match op {
        Op::PtrAdd { index, .. } => func.as_const(index).is_some(),
        Op::Cast { op, .. } => matches!(op, CastOp::Trunc | CastOp::PtrToInt | CastOp::IntToPtr),
        _ => matches!(op, Op::Cmp { .. } | Op::Copy(_)),
    }
}

/// A loop around the block at hand.
struct Level {
    id: Loop,
    preheader: Option<Block>,
    /// The outermost level that can be reached from this one without leaving an irreducible loop.
    floor: usize,
    /// A block that ends an iteration.
    latch: Block,
}

struct Planner<'a> {
    func: &'a Function,
    cx: &'a Context<'a>,
    loops: &'a Loops,
    cfg: &'a Cfg,
    /// The loops around the block at hand, outermost first.
    nest: Vec<Level>,
    /// The positions of earlier blocks, each with the furthest position that control can go to
    /// from there; `u32::MAX` if it can go back or stop.
    detours: Vec<(u32, u32)>,
    /// Where each instruction that moves will be.
    homes: Vec<PackedOption<Block>>,
    moves: Vec<Move>,
}

impl Planner<'_> {
    fn visit(&mut self, block: Block) {
        let (func, position) = (self.func, self.loops.position(block));
        self.enter(block);
        let Some(innermost) = self.nest.last() else { return };
        while self.detours.pop_if(|&mut (_, reach)| reach <= position).is_some() {}
        // Entering a loop from this level inward leads to the block without fail.
        let mut certain = self.detours.last().map_or(0, |&(detour, _)| self.level_after(detour));
        let small =
            self.nest.partition_point(|level| self.loops.blocks(level.id).len() > SMALL_LOOP);
        let runs_often = self.cx.get::<DomTree>(func).dominates(block, innermost.latch);
        let useful = certain.min(small).min(self.nest.len() - usize::from(runs_often));
        let outermost = useful.max(innermost.floor);
        let mut reach = 0;
        for &inst in func.insts(block) {
            if let Some((level, op)) = self.destination(inst, outermost, certain) {
                let to = self.nest[level].preheader.expect("a reducible loop has a preheader");
                self.homes[inst.index()] = to.into();
                self.moves.push(Move { inst, op, to });
            } else if effects::may_not_return(func, self.cx.decls, inst) {
                (certain, reach) = (self.nest.len(), u32::MAX);
            }
        }
        for target in func.successors(block).map(|target| self.loops.position(target)) {
            reach = reach.max(if target > position { target } else { u32::MAX });
        }
        self.detours.push((position, reach));
    }

    /// Makes `nest` the loops around `block`.
    fn enter(&mut self, block: Block) {
        while self.nest.pop_if(|level| !self.loops.contains(level.id, block)).is_some() {}
        let Some(id) = self.loops.headed_by(block) else { return };
        let view = LoopView { id, loops: self.loops, cfg: self.cfg };
        let preheader = view.preheader(self.func).filter(|_| self.loops.is_reducible(id));
        let outer_floor = self.nest.last().map_or(0, |outer| outer.floor);
        self.nest.push(Level {
            id,
            preheader: preheader.map(|edge| edge.from),
            floor: if preheader.is_some() { outer_floor } else { self.nest.len() + 1 },
            latch: view.back_edges().last().map_or(block, |edge| edge.from),
        });
    }

    /// The outermost level whose loop starts after `position`.
    fn level_after(&self, position: u32) -> usize {
        self.nest
            .partition_point(|level| self.loops.position(self.loops.header(level.id)) <= position)
    }

    /// The level before whose loop `inst` can go, and what it must compute there.
    fn destination(&self, inst: Value, outermost: usize, certain: usize) -> Option<(usize, Op)> {
        let (func, op) = (self.func, self.func.op(inst));
        let reads_memory = matches!(op, Op::Load { access: Access::Plain, .. } | Op::Call { .. });
        if !op.is_pure() && !reads_memory {
            return None;
        }
        let mut latest = 0;
        func.for_each_operand(inst, |operand| {
            let home = self.homes[operand.index()].expand().or(func.block_of(operand));
            latest = latest.max(home.map_or(0, |home| self.loops.position(home)));
        });
        let level =
            Some(self.level_after(latest).max(outermost)).filter(|&l| l < self.nest.len())?;
        if reads_memory {
            return Some((self.level_of_read(inst, level, certain)?, op));
        }
        match (effects::speculated(func, inst), op) {
            (None, Op::Binary { op, .. }) if op.is_division() => None,
            (Some(speculated), _) if level < certain => Some((level, speculated)),
            _ => Some((level.max(certain), op)).filter(|&(level, _)| level < self.nest.len()),
        }
    }

    /// The outermost level, from `level` inward, whose loop leaves alone what `inst` reads.
    fn level_of_read(&self, inst: Value, mut level: usize, certain: usize) -> Option<usize> {
        if !effects::is_removable(self.func, self.cx.decls, inst) {
            return None;
        }
        let memory = self.cx.get::<MemorySsa>(self.func);
        if !matches!(self.func.op(inst), Op::Load { .. }) || !memory.can_speculate(inst) {
            level = level.max(certain);
        }
        let is_invariant = |&level: &usize| {
            memory.is_invariant(inst, |block| self.loops.contains(self.nest[level].id, block))
        };
        (level..self.nest.len()).rev().take(MOST_LOAD_LEVELS).take_while(is_invariant).last()
    }
}
