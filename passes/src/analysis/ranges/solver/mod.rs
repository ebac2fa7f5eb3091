//! Computes the ranges of a function.
//!
//! Blocks are visited in a weak topological order, and each loop is repeated until its header is
//! stable, as in Bourdoncle, "Efficient Chaotic Iteration Strategies with Widenings" (1993). An
//! inner loop keeps what it has widened, so nesting adds rounds rather than multiplying them.

mod execute;
mod learn;
mod trace;
mod widen;

use cranelift_entity::EntityRef;
use minicopt_core::ir::origins::ConditionKind;
use minicopt_core::ir::{Block, Declarations, DomTree, EdgeRef, Linkage, Op, Type, Value};
use rustc_hash::FxHashMap;

use self::widen::Carried;
use super::facts::{Cursor, Known, Node, ROOT};
use super::forms::Key;
use super::imply::edge_condition;
use super::view::View;
use super::{Body, Forms, Premises, Range, Solution, UNREACHED};
use crate::analysis::{Loop, Loops, Sccp};
use crate::framework::{Budget, Context, Tracer};

/// After this many visits for each block, no loop is repeated more than it must be.
const VISITS_PER_BLOCK: u64 = 24;
/// A function of any size gets this many more.
const FREE_VISITS: u64 = 1000;
/// The parameters of a deeper loop may hold anything from the start, so that it needs no second
/// round. Otherwise each level of a nest, or of a web of `goto`s, would repeat all below it.
const DEEPEST_SOLVED: u32 = 8;

/// A loop that the solver is inside.
struct Open {
    id: Loop,
    /// The newest fact from before the loop.
    mark: Node,
    /// Whether a narrowing round would gain something, here or in an inner loop.
    may_narrow: bool,
}

pub(super) struct Solver<'a> {
    body: Body<'a>,
    cx: &'a Context<'a>,
    premises: &'a Premises<'a>,
    loops: &'a Loops,
    dom: &'a DomTree,
    forms: &'a Forms,
    /// Only for a function with floats or wide integers, whose constants a range cannot hold.
    sccp: Option<&'a Sccp>,
    cursor: Cursor,
    values: Vec<Range>,
    /// The facts before each instruction.
    before: Vec<Node>,
    /// The facts after each edge.
    edges: Vec<Node>,
    /// The range of each argument of each edge, from `argument_starts` on.
    arguments: Vec<Range>,
    argument_starts: Vec<u32>,
    carried: FxHashMap<Value, Carried>,
    repeats: Vec<u32>,
    /// Counts visits of blocks.
    budget: Budget,
    is_narrowing: bool,
    rests_on_division: bool,
    is_circumstantial: bool,
    /// The block being visited.
    block: Block,
    /// For each key, the latest merge whose incoming edges know different things of it.
    watchers: FxHashMap<Key, Block>,
    /// Whether a load may find what a caller or a callee has stored.
    sees_across_calls: bool,
    tracer: Option<Tracer<'a>>,
}

impl<'a> Solver<'a> {
    pub(super) fn new(
        body: Body<'a>,
        cx: &'a Context<'a>,
        premises: &'a Premises<'a>,
        (loops, dom): (&'a Loops, &'a DomTree),
        forms: &'a Forms,
        sccp: Option<&'a Sccp>,
    ) -> Solver<'a> {
        let initial = |value| match body.op(value) {
            Op::Const(bits) if body.ty(value).is_float() && !premises.is_local => {
                Range::of_float(body.ty(value), bits.get())
            }
            Op::Const(bits) => Range::of_bits(body.ty(value), bits.get()),
            op if op.is_floating() => range_of_floating(cx.decls, op, body.ty(value)),
            _ => Range::EMPTY,
        };
        let knows_globals = !premises.is_literal
            && !premises.is_local
            && cx.summaries().knows_globals(body.func, cx);
        let mut argument_starts = Vec::with_capacity(body.cfg.edge_count());
        let mut argument_count = 0;
        for target in body.func.blocks().flat_map(|block| body.func.successors(block)) {
            argument_starts.push(argument_count as u32);
            argument_count += body.param_count(target);
        }
        Solver {
            values: body.values().map(initial).collect(),
            before: vec![UNREACHED; body.func.value_count()],
            edges: vec![UNREACHED; body.cfg.edge_count()],
            arguments: vec![Range::EMPTY; argument_count],
            argument_starts,
            carried: FxHashMap::default(),
            repeats: vec![0; loops.iter().len()],
            budget: Budget::new(VISITS_PER_BLOCK * body.func.block_count() as u64 + FREE_VISITS),
            is_narrowing: false,
            rests_on_division: false,
            is_circumstantial: premises.arguments.is_some() || knows_globals,
            block: body.func.entry(),
            watchers: FxHashMap::default(),
            sees_across_calls: knows_globals,
            tracer: premises.is_traceable.then(|| cx.tracer("ranges")).flatten(),
            cursor: Cursor::new(body.cfg.edge_count()),
            body,
            cx,
            premises,
            loops,
            dom,
            forms,
            sccp,
        }
    }

    pub(super) fn run(mut self) -> Solution {
        let order = self.loops.order();
        let mut open: Vec<Open> = Vec::new();
        let mut position = 0;
        while let Some(&block) = order.get(position) {
            if let Some(id) = self.loops.headed_by(block) {
                open.push(Open { id, mark: self.cursor.newest(), may_narrow: false });
            }
            self.visit(block);
            position += 1;
            while let Some(mut ended) = open.pop_if(|it| self.end_of(it.id) == position) {
                if !self.settle(&mut ended) {
                    self.cursor.forget_after(ended.mark);
                    position = self.loops.position(self.loops.header(ended.id)) as usize;
                } else if let Some(outer) = open.last_mut() {
                    outer.may_narrow |= ended.may_narrow;
                } else if ended.may_narrow {
                    self.narrow(&ended);
                }
            }
        }
        let Solver { values, before, edges, is_circumstantial, rests_on_division, .. } = self;
        Solution {
            values,
            before,
            edges,
            facts: self.cursor.finish(),
            is_circumstantial,
            rests_on_division,
        }
    }

    fn end_of(&self, id: Loop) -> usize {
        self.loops.position(self.loops.header(id)) as usize + self.loops.blocks(id).len()
    }

    fn view(&self) -> View<'_, Cursor> {
        View { values: &self.values, forms: self.forms, known: &self.cursor }
    }

    fn live_preds(&self, block: Block) -> impl Iterator<Item = EdgeRef> + Clone {
        let is_live = |edge: &EdgeRef| self.edges[self.body.cfg.edge_number(*edge)] != UNREACHED;
        self.body.cfg.preds(block).iter().copied().filter(is_live)
    }

    /// What `edge` passes to the parameter at `index`.
    fn argument(&self, edge: EdgeRef, index: usize) -> Range {
        self.arguments[self.argument_starts[self.body.cfg.edge_number(edge)] as usize + index]
    }

    fn is_forward(&self, edge: EdgeRef, target: Block) -> bool {
        self.loops.position(edge.from) < self.loops.position(target)
    }

    /// What the live edges pass to the parameter at `index`.
    fn passed(&self, block: Block, index: usize, with_back_edges: bool) -> Range {
        let edges =
            self.live_preds(block).filter(|&it| with_back_edges || self.is_forward(it, block));
        edges.map(|edge| self.argument(edge, index)).fold(Range::EMPTY, Range::join)
    }

    fn visit(&mut self, block: Block) {
        self.budget.spend(1);
        self.block = block;
        let mut is_live = self.enter(block);
        for &inst in self.body.func.insts(block) {
            if is_live {
                self.before[inst.index()] = self.cursor.node();
                is_live = self.execute(inst);
            } else {
                (self.before[inst.index()], self.values[inst.index()]) = (UNREACHED, Range::EMPTY);
            }
        }
        let exit = self.cursor.node();
        // The first edge comes last, so that its facts are in place for the block that follows.
        for index in (0..self.body.func.edges(block).len() as u32).rev() {
            let edge = EdgeRef { from: block, index };
            self.cursor.move_to(exit);
            let is_taken = is_live && self.take(edge);
            let node = if is_taken { self.cursor.node() } else { UNREACHED };
            self.edges[self.body.cfg.edge_number(edge)] = node;
        }
    }

    /// Sets up the facts and parameters of `block`, and says whether it is reached.
    fn enter(&mut self, block: Block) -> bool {
        if block == self.body.func.entry() {
            for (index, param) in self.body.params(block).enumerate() {
                let given = self.premises.arguments.and_then(|ranges| ranges.get(index).copied());
                self.values[param.index()] =
                    given.unwrap_or(Range::ANY).meet(Range::full(self.body.ty(param)));
            }
            return true;
        }
        let heading = self.loops.headed_by(block);
        let is_live = match heading.is_some_and(|id| !self.loops.is_reducible(id)) {
            true => self.enter_irreducible(block),
            false => self.join_facts(block),
        };
        let is_too_deep = heading.is_some() && self.loops.depth(block) > DEEPEST_SOLVED;
        for (index, param) in self.body.params(block).enumerate() {
            let mut range = self.passed(block, index, self.is_narrowing);
            if is_too_deep {
                range = Range::full(self.body.ty(param));
            } else if heading.is_some() && self.is_narrowing {
                range = range.meet(self.values[param.index()]);
                self.trace_narrowing(param, range);
            } else if let Some(carried) = heading.and_then(|_| self.carried.get(&param)) {
                range = range.join(carried.range);
            }
            self.values[param.index()] = if is_live { range } else { Range::EMPTY };
        }
        if let Some(id) =
            heading.filter(|&id| is_live && !is_too_deep && self.loops.is_reducible(id))
        {
            self.bound_counter(id);
        }
        is_live
    }

    fn facts_of_dominator(&self, block: Block) -> Node {
        let exit = |dominator| self.before[self.body.func.terminator(dominator).index()];
        self.dom.idom(block).map_or(ROOT, exit)
    }

    /// Control may come in by the side, so only the dominator's facts are certain.
    fn enter_irreducible(&mut self, header: Block) -> bool {
        let base = self.facts_of_dominator(header);
        let is_live = base != UNREACHED;
        if is_live {
            self.cursor.move_to(base);
        }
        is_live
    }

    /// Learns the condition of `edge` and passes its arguments, unless it cannot be taken.
    fn take(&mut self, edge: EdgeRef) -> bool {
        let is_ignored = self.premises.is_literal && self.is_circumstance(edge.from);
        if let Some((selector, ranges)) =
            edge_condition(self.body.func, edge).filter(|_| !is_ignored)
        {
            let range = match ranges[..] {
                [only] => only,
                _ => ranges.into_iter().fold(Range::full(self.body.ty(selector)), Range::meet),
            };
            if !self.assume(selector, range) {
                return false;
            }
        }
        let start = self.argument_starts[self.body.cfg.edge_number(edge)] as usize;
        for (index, param) in self.body.params(edge.get(self.body.func).target).enumerate() {
            self.arguments[start + index] = match self.body.argument(param, edge) {
                Some(arg) => self.view().range(arg),
                None => Range::full(self.body.ty(param)),
            };
        }
        true
    }

    /// Whether the test that ends `block` is part of an assertion, or was written by a macro.
    fn is_circumstance(&self, block: Block) -> bool {
        let func = self.body.func;
        let Some(origins) = func.origins().filter(|_| func.edges(block).len() > 1) else {
            return false;
        };
        origins
            .condition(block)
            .is_some_and(|condition| condition.kind == ConditionKind::InAssertion)
            || self.cx.sources.is_in_macro(func.span(func.terminator(block)))
    }
}

/// Only a weak symbol may have a null address.
fn range_of_floating(decls: &Declarations, op: Op, ty: Type) -> Range {
    let is_object = match op {
        Op::GlobalAddr(id) => decls.globals[id].linkage != Linkage::Weak,
        Op::FuncAddr(id) => decls.funcs[id].linkage != Linkage::Weak,
        _ => op != Op::Undef,
    };
    if is_object { Range::NON_ZERO } else { Range::full(ty) }
}
