//! `promote`: keeps in a value what a loop stores to one place again and again.
//!
//! The place is loaded before the loop if need be, and stored once on each way out. This is the
//! register promotion of Lu and Cooper, "Register Promotion in C Programs" (1997). It adds no
//! store to a path that had none, unless the place is a local that no other thread can know.

use std::collections::BTreeMap;
use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};
use minicopt_core::ir::{
    self, Block, Cfg, DomTree, EdgeRef, Function, Op, SsaBuilder, Stem, Type, Value,
};
use minicopt_core::source::Span;

use super::support::accesses;
use crate::analysis::memory::{Access, Action, MemorySsa};
use crate::analysis::{Loop, Loops};
use crate::framework::{Change, Context};

/// A loop with more accesses is left alone, and no loop has more places promoted.
const MAX_ACCESSES: usize = 256;
const MAX_PLACES: usize = 8;

/// One place of one loop.
struct Promotion {
    addr: Value,
    ty: Type,
    span: Span,
    /// Its loads and stores.
    insts: Vec<Value>,
    /// The edges on which it is loaded, and those on which it is stored.
    entries: Vec<EdgeRef>,
    exits: Vec<EdgeRef>,
}

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let loops = cx.get::<Loops>(func);
    let has_fixed_store = |block: Block| {
        let is_fixed = |id| {
            func.insts(block).iter().any(|&inst| fixed_store(func, &loops, id, inst).is_some())
        };
        loops.innermost(block).is_some_and(is_fixed)
    };
    if !func.blocks().any(has_fixed_store) {
        return Change::Nothing;
    }
    let promotions = Planner::plan(func, cx, &loops);
    for promotion in &promotions {
        cx.remark(promotion.span, || {
            let store =
                promotion.insts.iter().find(|&&inst| matches!(func.op(inst), Op::Store { .. }));
            format!("moved {} out of its loop", cx.phrase(func, *store.unwrap_or(&promotion.addr)))
        });
    }
    cx.count("places promoted", promotions.len());
    if !promotions.is_empty() {
        rewrite(func, promotions.as_slice());
    }
    Change::ControlFlow.when(!promotions.is_empty())
}

/// The address and type of `inst`, if it is a plain store whose address the loop does not compute.
fn fixed_store(func: &Function, loops: &Loops, id: Loop, inst: Value) -> Option<(Value, Type)> {
    let Op::Store { addr, value, access: ir::Access::Plain } = func.op(inst) else { return None };
    let is_fixed = func.block_of(addr).is_none_or(|block| !loops.contains(id, block));
    is_fixed.then(|| (addr, func.ty(value)))
}

struct Planner<'a> {
    func: &'a Function,
    cx: &'a Context<'a>,
    loops: &'a Loops,
    cfg: &'a Cfg,
    dom: &'a DomTree,
    memory: &'a MemorySsa,
    of_block: SecondaryMap<Block, Range<usize>>,
    /// The stores that an outer loop has taken, or that this one has looked at.
    is_taken: SecondaryMap<Value, bool>,
}

impl Planner<'_> {
    fn plan(func: &Function, cx: &Context<'_>, loops: &Loops) -> Vec<Promotion> {
        let (cfg, dom, memory) =
            (&cx.get::<Cfg>(func), &cx.get::<DomTree>(func), &cx.get::<MemorySsa>(func));
        let mut of_block: SecondaryMap<Block, Range<usize>> = SecondaryMap::new();
        for (id, access) in memory.accesses.iter() {
            let range = &mut of_block[access.block];
            *range = if range.end == id.index() { range.start } else { id.index() }..id.index() + 1;
        }
        let is_taken = SecondaryMap::new();
        let mut planner = Planner { func, cx, loops, cfg, dom, memory, of_block, is_taken };
        let reducible = loops.iter().filter(|&id| loops.is_reducible(id));
        reducible.flat_map(|id| planner.plan_loop(id)).collect()
    }

    fn plan_loop(&mut self, id: Loop) -> Vec<Promotion> {
        let all = self.memory.accesses.values().as_slice();
        let blocks = self.loops.blocks(id).iter().take(MAX_ACCESSES + 1);
        let inside: Vec<&Access> = blocks
            .flat_map(|&block| &all[self.of_block[block].clone()])
            .take(MAX_ACCESSES + 1)
            .collect();
        let mut promotions = Vec::new();
        if inside.len().max(self.loops.blocks(id).len()) > MAX_ACCESSES {
            return promotions;
        }
        for store in &inside {
            if promotions.len() < MAX_PLACES
                && !self.is_taken[store.inst]
                && let Some(promotion) = self.plan_place(id, store, &inside)
            {
                promotion.insts.iter().for_each(|&inst| self.is_taken[inst] = true);
                promotions.push(promotion);
            }
        }
        promotions
    }

    fn plan_place(&self, id: Loop, store: &Access, inside: &[&Access]) -> Option<Promotion> {
        let (func, memory) = (self.func, self.memory);
        let (addr, ty) = fixed_store(func, self.loops, id, store.inst)?;
        let is_alike = |other: &Access| match func.op(other.inst) {
            Op::Load { access: ir::Access::Plain, .. } => func.ty(other.inst) == ty,
            Op::Store { value, access: ir::Access::Plain, .. } => func.ty(value) == ty,
            _ => false,
        };
        let overlapping =
            inside.iter().filter(|other| memory.may_overlap(other.place, store.place));
        let same = overlapping
            .map(|&other| (other.place == store.place && is_alike(other)).then_some(other));
        let same: Vec<&Access> = same.collect::<Option<_>>()?;

        let exits: Vec<EdgeRef> = self.loops.exits(id, func).collect();
        let is_before = |access: &Access, exit: &EdgeRef| {
            access.action == Action::Write && self.dom.dominates(access.block, exit.from)
        };
        let always_stores =
            exits.iter().all(|exit| same.iter().any(|access| is_before(access, exit)));
        let is_private = memory.object_of(store.region()?).is_private();
        let needs_load = !always_stores || same.iter().any(|access| access.action == Action::Read);
        let header = self.loops.header(id);
        let is_first =
            |access: &&Access| accesses::always_follows(func, self.cx.decls, header, access.inst);
        let is_safe = !needs_load || memory.can_speculate(store.inst) || same.iter().any(is_first);
        (is_safe && (always_stores || is_private) && !exits.is_empty()).then(|| Promotion {
            addr,
            ty,
            span: func.span(store.inst),
            insts: same.iter().map(|access| access.inst).collect(),
            entries: self.loops.entries(id, self.cfg).filter(|_| needs_load).collect(),
            exits,
        })
    }
}

fn rewrite(func: &mut Function, promotions: &[Promotion]) {
    let mut ssa = SsaBuilder::new();
    let variables: Vec<_> =
        promotions.iter().map(|promotion| ssa.declare(promotion.ty, Stem::NONE)).collect();
    // An edge may leave one loop and enter the next, so its stores come before its loads.
    let mut on_edges: BTreeMap<EdgeRef, [Vec<usize>; 2]> = BTreeMap::new();
    for (index, (promotion, &variable)) in promotions.iter().zip(&variables).enumerate() {
        for &inst in &promotion.insts {
            let block = func.block_of(inst).expect("an access is in a block");
            if let Op::Store { value, .. } = func.op(inst) {
                ssa.assign(variable, block, value);
                func.remove(inst);
            } else {
                let value = ssa.read(func, variable, block);
                func.replace(inst, value);
            }
        }
        promotion.exits.iter().for_each(|&edge| on_edges.entry(edge).or_default()[0].push(index));
        promotion.entries.iter().for_each(|&edge| on_edges.entry(edge).or_default()[1].push(index));
    }
    let access = ir::Access::Plain;
    for (edge, [stores, loads]) in on_edges {
        let block = accesses::block_on(func, edge, "promoted");
        for index in stores {
            let Promotion { addr, span, .. } = promotions[index];
            let value = ssa.read(func, variables[index], block);
            let store = func.create(Op::Store { addr, value, access }, Type::Void, span);
            func.insert_before_terminator(block, store);
        }
        for index in loads {
            let Promotion { addr, ty, span, .. } = promotions[index];
            let load = func.create(Op::Load { addr, access }, ty, span);
            func.insert_before_terminator(block, load);
            ssa.assign(variables[index], block, load);
        }
    }
    let cfg = Cfg::new(func);
    let dom = DomTree::new(func, &cfg);
    ssa.finish(func, &cfg, &dom);
}
