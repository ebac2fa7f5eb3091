//! `sink`: moves a computation down to the paths that need it.
//!
//! This is the late schedule of Click, "Global Code Motion, Global Value Numbering" (1995): an
//! instruction goes to the deepest block that dominates its uses, but never into a loop. It stays
//! if that block always follows, since it would then run as often and keep its operands longer.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Access, Block, Cfg, DomTree, Function, Op, Value};

use super::support::{effects, graph};
use crate::analysis::{Loops, PostDomTree};
use crate::framework::{Change, Context};

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    if func.block_count() == 1 || effects::calls_returns_twice(func, cx.decls) {
        return Change::Nothing;
    }
    let (cfg, dom, loops) = (cx.get::<Cfg>(func), cx.get::<DomTree>(func), cx.get::<Loops>(func));
    let uses = vec![UNUSED; func.value_count()];
    let mut planner = Planner { func, cx, cfg: &cfg, dom: &dom, loops: &loops, uses };
    let mut moves = Vec::new();
    dom.preorder().iter().rev().for_each(|&block| planner.visit(block, &mut moves));
    cx.count("instructions sunk", moves.len());
    for &(_, inst) in &moves {
        cx.remark(func.span(inst), || {
            format!("moved {} to where it is needed", cx.phrase(func, inst))
        });
    }
    carry_out(func, &mut moves);
    Change::Instructions.when(!moves.is_empty())
}

/// Puts each instruction at the start of its new block. Users are listed before their operands.
fn carry_out(func: &mut Function, moves: &mut [(Block, Value)]) {
    let mut sources: Vec<Block> = moves.iter().filter_map(|moved| func.block_of(moved.1)).collect();
    sources.dedup();
    moves.sort_by_key(|&(to, _)| to);
    for arrivals in moves.chunk_by(|a, b| a.0 == b.0) {
        let to = arrivals[0].0;
        let own = func.take_insts(to);
        let staying: Vec<_> =
            own.into_iter().filter(|&inst| func.block_of(inst) == Some(to)).collect();
        let all = arrivals.iter().rev().map(|&(_, inst)| inst).chain(staying);
        all.for_each(|inst| func.append(to, inst));
    }
    sources.into_iter().for_each(|block| graph::drop_moved_insts(func, block));
}

/// The first and last of the blocks that use a value, as places in the dominator preorder.
type Extent = (u32, u32);
const UNUSED: Extent = (u32::MAX, 0);

struct Planner<'a> {
    func: &'a Function,
    cx: &'a Context<'a>,
    cfg: &'a Cfg,
    dom: &'a DomTree,
    loops: &'a Loops,
    uses: Vec<Extent>,
}

impl Planner<'_> {
    /// Plans `block`, after all the blocks that it dominates.
    fn visit(&mut self, block: Block, moves: &mut Vec<(Block, Value)>) {
        let func = self.func;
        func.edges(block).iter().flat_map(|edge| &edge.args).for_each(|&arg| self.note(arg, block));
        let mut is_memory_final = true;
        for &inst in func.insts(block).iter().rev() {
            let home = match func.op(inst) {
                op if op.is_pure() => self.better_block(inst, block),
                // Nothing is known of what the blocks further down do to memory.
                Op::Load { access: Access::Plain, .. } if is_memory_final => {
                    self.better_block(inst, block).and_then(|to| self.arm_toward(block, to))
                }
                op => {
                    is_memory_final &= op.is_terminator();
                    None
                }
            };
            moves.extend(home.map(|home| (home, inst)));
            func.for_each_operand(inst, |operand| self.note(operand, home.unwrap_or(block)));
        }
    }

    fn note(&mut self, value: Value, user: Block) {
        let (extent, at) = (&mut self.uses[value.index()], self.dom.subtree(user).start);
        *extent = (extent.0.min(at), extent.1.max(at));
    }

    fn better_block(&self, inst: Value, block: Block) -> Option<Block> {
        let (first, last) = self.uses[inst.index()];
        if first > last || first == self.dom.subtree(block).start {
            return None;
        }
        let [first, last] = [first, last].map(|at| self.dom.preorder()[at as usize]);
        let mut to = self.dom.common_dominator(first, last);
        while let Some(id) = self.loops.innermost(to).filter(|&id| !self.loops.contains(id, block))
        {
            to = self.dom.idom(self.loops.header(id))?;
        }
        let leaves_loop = self.loops.depth(to) < self.loops.depth(block);
        let always_follows = || self.cx.get::<PostDomTree>(self.func).post_dominates(to, block);
        (to != block && (leaves_loop || !always_follows())).then_some(to)
    }

    /// The arm of the branch in `block` that alone leads to `to`.
    fn arm_toward(&self, block: Block, to: Block) -> Option<Block> {
        let mut arms = self.func.successors(block).take(2);
        arms.find(|&arm| self.cfg.preds(arm).len() == 1 && self.dom.dominates(arm, to))
    }
}
