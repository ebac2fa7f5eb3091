//! `licm`: moves what a loop computes anew in each iteration, to before the loop.
//!
//! One walk in weak topological order sends each instruction straight to the outermost loop in
//! which its operands do not vary, so the cost does not grow with the depth of a nest. An
//! instruction that was not certain to run must not be able to fault; a division that may fault
//! never moves.

use bitvec::prelude::*;
use cranelift_entity::EntityRef;
use cranelift_entity::packed_option::PackedOption;
use minicopt_core::ir::text::block_name;
use minicopt_core::ir::{Block, CastOp, Cfg, DomTree, Function, Op, Type, Value};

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
        cx.remark(func.span(inst), || {
            format!(
                "moved {} out of its loop, to `{}`",
                cx.phrase(func, inst),
                block_name(func, to)
            )
        });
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
        } else {
            explain(func, cx, moved.inst, Obstacle::Free);
        }
        is_kept
    });
    moves.reverse();
    moves
}

/// Why an instruction stays in its loop.
#[derive(Clone, Copy, PartialEq)]
enum Obstacle {
    /// It has an effect or an operand that varies, which calls for no remark.
    Varies,
    Irreducible,
    Rare,
    Free,
    MayFault,
    Effect,
    /// This instruction may change what it reads, if the search has come as far.
    Changed(Option<Value>),
}

fn explain(func: &Function, cx: &Context<'_>, inst: Value, obstacle: Obstacle) {
    let why = || match obstacle {
        Obstacle::Varies => unreachable!("only what is invariant gets a remark"),
        Obstacle::Irreducible => "the loop has more than one way in".to_owned(),
        Obstacle::Rare => "the loop is large, and not every iteration computes it".to_owned(),
        Obstacle::Free => "it costs nothing where it is used".to_owned(),
        Obstacle::MayFault if matches!(func.op(inst), Op::Binary { op, .. } if op.is_division()) => {
            "it is a division that may fault".to_owned()
        }
        Obstacle::MayFault => "it may fault, and is not certain to run".to_owned(),
        Obstacle::Effect => match func.op(inst) {
            Op::Load { access, .. } => format!("it is {}", access.name()),
            _ => "the callee may have an effect, or not return".to_owned(),
        },
        Obstacle::Changed(Some(writer)) => {
            format!("{} may change what it reads", cx.phrase_with_line(func, writer))
        }
        Obstacle::Changed(None) => "the loop has too many accesses to search".to_owned(),
    };
    if obstacle != Obstacle::Varies && func.ty(inst) != Type::Void {
        let message =
            || format!("did not move {} out of its loop: {}", cx.phrase(func, inst), why());
        cx.missed(func.span(inst), message);
    }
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
            match self.destination(inst, outermost, certain) {
                Ok((level, op)) => {
                    let to = self.nest[level].preheader.expect("a reducible loop has a preheader");
                    self.homes[inst.index()] = to.into();
                    self.moves.push(Move { inst, op, to });
                }
                Err(obstacle) => {
                    explain(func, self.cx, inst, obstacle);
                    if effects::may_not_return(func, self.cx.decls, inst) {
                        (certain, reach) = (self.nest.len(), u32::MAX);
                    }
                }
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
    fn destination(
        &self,
        inst: Value,
        outermost: usize,
        certain: usize,
    ) -> Result<(usize, Op), Obstacle> {
        let (func, op, depth) = (self.func, self.func.op(inst), self.nest.len());
        let reads_memory = matches!(op, Op::Load { .. } | Op::Call { .. });
        if !op.is_pure() && !reads_memory {
            return Err(Obstacle::Varies);
        }
        let mut latest = 0;
        func.for_each_operand(inst, |operand| {
            let home = self.homes[operand.index()].expand().or(func.block_of(operand));
            latest = latest.max(home.map_or(0, |home| self.loops.position(home)));
        });
        let level = match self.level_after(latest) {
            level if level >= depth => return Err(Obstacle::Varies),
            _ if self.nest[depth - 1].floor >= depth => return Err(Obstacle::Irreducible),
            _ if outermost >= depth => return Err(Obstacle::Rare),
            level => level.max(outermost),
        };
        if reads_memory {
            return Ok((self.level_of_read(inst, level, certain)?, op));
        }
        match (effects::speculated(func, inst), op) {
            (None, Op::Binary { op, .. }) if op.is_division() => Err(Obstacle::MayFault),
            (Some(speculated), _) if level < certain => Ok((level, speculated)),
            _ if certain >= depth => Err(Obstacle::MayFault),
            _ => Ok((level.max(certain), op)),
        }
    }

    /// The outermost level, from `level` inward, whose loop leaves alone what `inst` reads.
    fn level_of_read(
        &self,
        inst: Value,
        mut level: usize,
        certain: usize,
    ) -> Result<usize, Obstacle> {
        if !effects::is_removable(self.func, self.cx.decls, inst) {
            return Err(Obstacle::Effect);
        }
        let memory = self.cx.get::<MemorySsa>(self.func);
        if !matches!(self.func.op(inst), Op::Load { .. }) || !memory.can_speculate(inst) {
            level = level.max(certain);
        }
        let mut found = Err(Obstacle::MayFault);
        for level in (level..self.nest.len()).rev().take(MOST_LOAD_LEVELS) {
            match memory
                .check_invariant(inst, |block| self.loops.contains(self.nest[level].id, block))
            {
                Ok(()) => found = Ok(level),
                Err(writer) => return found.map_err(|_| Obstacle::Changed(writer)),
            }
        }
        found
    }
}
