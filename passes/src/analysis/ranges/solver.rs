//! Computes the ranges of a function.
//!
//! Blocks are visited in a weak topological order, and each loop is repeated until its header is
//! stable, as in Bourdoncle, "Efficient Chaotic Iteration Strategies with Widenings" (1993). An
//! inner loop keeps what it has widened, so nesting adds rounds rather than multiplying them.

use cranelift_entity::EntityRef;
use minicopt_core::diagnostics::Code;
use minicopt_core::ir::origins::ConditionKind;
use minicopt_core::ir::{
    BinaryOp, Block, CastOp, Declarations, DomTree, EdgeRef, Linkage, Op, Overflow, Type, Value,
    eval,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::facts::{Cursor, Fact, Known, Node, ROOT};
use super::imply::{Claims, Implier, Subject, edge_condition};
use super::view::{View, are_both_variable};
use super::{Body, Forms, Premises, Range, Solution, UNREACHED, divisor_of};
use crate::analysis::{Loop, Loops, Sccp};
use crate::manager::Context;

/// From this many widenings on, a parameter skips the thresholds.
const THRESHOLD_ROUNDS: u32 = 3;
/// After this many repeats of a loop, a parameter that still changes may hold anything.
const REPEAT_LIMIT: u32 = 12;
/// After this many visits for each block, no loop is repeated more than it must be.
const VISITS_PER_BLOCK: usize = 24;
/// How many of the latest facts of each way into a block are compared.
const JOINED_FACTS: usize = 12;

/// What a loop's back edges have passed to one parameter so far, widened.
#[derive(Clone, Copy)]
struct Carried {
    range: Range,
    widenings: u32,
}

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
    visits_left: usize,
    is_narrowing: bool,
    /// Whether a divisor counts as not zero after its division.
    learns_from_divisions: bool,
    is_circumstantial: bool,
    claims: Claims,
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
            Op::Const(bits) if body.ty(value).is_float() && cx.summaries.is_checking() => {
                Range::of_float(body.ty(value), bits.get())
            }
            Op::Const(bits) => Range::of_bits(body.ty(value), bits.get()),
            op if op.is_floating() => range_of_floating(cx.decls, op, body.ty(value)),
            _ => Range::EMPTY,
        };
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
            visits_left: VISITS_PER_BLOCK * body.func.block_count() + 1000,
            is_narrowing: false,
            // A test that comes too late is one fault, which the division may report already.
            learns_from_divisions: cx.summaries.is_checking()
                && !(premises.is_literal && cx.is_on(Code::MaybeDivByZero)),
            is_circumstantial: premises.arguments.is_some(),
            claims: Claims::new(),
            cursor: Cursor::new(),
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
        let Solver { values, before, edges, is_circumstantial, .. } = self;
        Solution { values, before, edges, facts: self.cursor.finish(), is_circumstantial }
    }

    fn end_of(&self, id: Loop) -> usize {
        self.loops.position(self.loops.header(id)) as usize + self.loops.blocks(id).len()
    }

    /// Widens the header's parameters to hold what the back edges pass, unless they already do.
    fn settle(&mut self, open: &mut Open) -> bool {
        let header = self.loops.header(open.id);
        let is_tired = self.repeats[open.id.index()] >= REPEAT_LIMIT || self.visits_left == 0;
        let mut is_stable = true;
        for (index, param) in self.body.params(header).enumerate() {
            let (current, passed) = (self.values[param.index()], self.passed(header, index, true));
            if passed.is_within(&current) && !is_tired {
                open.may_narrow |= is_much_narrower(self.body.ty(param), passed, current);
            } else if is_tired {
                let range = Range::full(self.body.ty(param));
                self.carried.insert(param, Carried { range, widenings: 0 });
                is_stable &= passed.is_within(&current);
            } else {
                self.widen(param, current, passed);
                is_stable = false;
            }
        }
        self.repeats[open.id.index()] += u32::from(!is_stable);
        is_stable
    }

    fn widen(&mut self, param: Value, current: Range, passed: Range) {
        let widenings = self.carried.get(&param).map_or(0, |carried| carried.widenings);
        let full = Range::full(self.body.ty(param));
        let range = if current.is_empty() || (widenings == 0 && self.is_chosen(param)) {
            current.join(passed)
        } else if widenings < THRESHOLD_ROUNDS {
            let (floor, ceiling) = self.forms.thresholds(param, passed);
            let floor = floor.max((passed.min() >= 0).then_some(0)).unwrap_or(i64::MIN);
            current.widen(passed, floor, ceiling.unwrap_or(i64::MAX))
        } else {
            current.widen(passed, i64::MIN, i64::MAX)
        };
        self.carried.insert(param, Carried { range: range.meet(full), widenings: widenings + 1 });
    }

    /// Whether the loop seems only to choose among values for `param`, as for a flag, so that
    /// one plain join may be all that it needs.
    fn is_chosen(&self, param: Value) -> bool {
        let mut seen: SmallVec<[Value; 8]> = SmallVec::from_slice(&[param]);
        for next in 0..seen.inline_size() {
            let Some(&merge) = seen.get(next) else { break };
            let is_entry = |edge: EdgeRef| {
                let header = self.body.block_of(param).map(|block| self.loops.position(block));
                Some(self.loops.position(edge.from)) < header
            };
            let inside = self.body.incoming(merge).filter(|&(edge, _)| !is_entry(edge));
            for source in inside.take(16).filter_map(|(_, arg)| arg) {
                let source = self.body.strip_copies(source);
                match self.body.op(source) {
                    Op::Param(_) if !seen.contains(&source) => seen.push(source),
                    Op::Binary { .. } if self.body.literal(source).is_none() => return false,
                    _ => {}
                }
            }
        }
        true
    }

    /// One more round, from what the back edges really passed. Its start is sound, so its end is.
    fn narrow(&mut self, outermost: &Open) {
        self.cursor.forget_after(outermost.mark);
        self.is_narrowing = true;
        self.loops.blocks(outermost.id).iter().for_each(|&block| self.visit(block));
        self.is_narrowing = false;
    }

    fn view(&self) -> View<'_, Cursor> {
        View { values: &self.values, forms: self.forms, known: &self.cursor }
    }

    fn live_preds(&self, block: Block) -> impl Iterator<Item = EdgeRef> + Clone {
        let is_live = |edge: &EdgeRef| self.edges[self.body.cfg.edge_number(*edge)] != UNREACHED;
        self.body.cfg.preds(block).iter().copied().filter(is_live)
    }

    fn is_forward(&self, edge: EdgeRef, target: Block) -> bool {
        self.loops.position(edge.from) < self.loops.position(target)
    }

    /// What the live edges pass to the parameter at `index`.
    fn passed(&self, block: Block, index: usize, with_back_edges: bool) -> Range {
        let edges =
            self.live_preds(block).filter(|&it| with_back_edges || self.is_forward(it, block));
        let start = |edge| self.argument_starts[self.body.cfg.edge_number(edge)] as usize;
        edges.map(|edge| self.arguments[start(edge) + index]).fold(Range::EMPTY, Range::join)
    }

    fn visit(&mut self, block: Block) {
        self.visits_left = self.visits_left.saturating_sub(1);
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
        for (index, param) in self.body.params(block).enumerate() {
            let mut range = self.passed(block, index, self.is_narrowing);
            if heading.is_some() && self.is_narrowing {
                range = range.meet(self.values[param.index()]);
            } else if let Some(carried) = heading.and_then(|_| self.carried.get(&param)) {
                range = range.join(carried.range);
            }
            self.values[param.index()] = if is_live { range } else { Range::EMPTY };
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

    /// Moves to the facts that all live forward edges into `block` have.
    fn join_facts(&mut self, block: Block) -> bool {
        let forward = self.live_preds(block).filter(|&edge| self.is_forward(edge, block));
        let mut nodes = forward.map(|edge| self.edges[self.body.cfg.edge_number(edge)]);
        let Some(first) = nodes.next() else { return false };
        if nodes.clone().all(|node| node == first) {
            drop(nodes);
            self.cursor.move_to(first);
            return true;
        }
        let base = self.facts_of_dominator(block);
        let latest = |node| self.cursor.tree().since(base, node).take(JOINED_FACTS);
        let mut shared: SmallVec<[Fact; 4]> = SmallVec::new();
        for fact in latest(first) {
            if shared.iter().all(|newer| newer.key != fact.key) {
                shared.push(*fact);
            }
        }
        for node in nodes {
            shared.retain_mut(|fact| {
                let other = latest(node).find(|other| other.key == fact.key);
                other.is_some_and(|other| {
                    fact.range = fact.range.join(other.range);
                    true
                })
            });
        }
        self.cursor.move_to(base);
        for Fact { key, range, subject, .. } in shared {
            let known = match subject.expand() {
                Some(value) => self.forms.of(value).range_of_key(self.view().range(value)),
                None => self.cursor.get(key).copied().unwrap_or(Range::ANY),
            };
            if !known.is_within(&range) {
                self.cursor.add(key, range, subject.expand());
            }
        }
        true
    }

    /// Learns the condition of `edge` and passes its arguments, unless it cannot be taken.
    fn take(&mut self, edge: EdgeRef) -> bool {
        let is_ignored = self.premises.is_literal && self.is_circumstance(edge.from);
        if let Some((selector, range)) = edge_condition(&self.body, edge).filter(|_| !is_ignored)
            && !self.assume(selector, range)
        {
            return false;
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
        let condition = origins.test(block).map(|it| origins.conditions[it.condition as usize]);
        condition.is_some_and(|condition| condition.kind == ConditionKind::InAssertion)
            || self.cx.sources.is_in_macro(func.span(func.terminator(block)))
    }

    /// Adds the facts that follow from `value` lying in `range`, unless they contradict others.
    fn assume(&mut self, value: Value, range: Range) -> bool {
        let view = View { values: &self.values, forms: self.forms, known: &self.cursor };
        self.claims.clear();
        let range_of = |value| view.range(value);
        Implier { body: &self.body, range_of, claims: &mut self.claims }.claim(value, range);
        for index in 0..self.claims.len() {
            let (subject, range) = self.claims[index];
            let Some(form) = self.forms.of_subject(&self.body, subject) else { continue };
            let value = if let Subject::Value(value) = subject { Some(value) } else { None };
            let known = match form.as_constant() {
                Some(_) => Range::ZERO,
                None => self.cursor.get(form.key()).copied().unwrap_or(Range::ANY),
            };
            let narrowed = known.meet(form.range_of_key(range));
            if narrowed.is_empty() {
                return false;
            }
            // A comparison of integers lives on in the facts about its operands.
            let is_implied =
                |it| matches!(self.body.op(it), Op::Cmp { pred, .. } if !pred.is_float());
            if narrowed != known && !value.is_some_and(is_implied) {
                self.cursor.add(form.key(), narrowed, value);
            }
        }
        true
    }

    /// Evaluates `inst`, and says whether control may go on after it.
    fn execute(&mut self, inst: Value) -> bool {
        let (op, ty) = (self.body.op(inst), self.body.ty(inst));
        match op {
            _ if self.premises.stops.contains(&inst) => return false,
            Op::Call { .. } => return self.call(inst),
            Op::Assert(cond) | Op::Assume(cond) if !self.premises.is_literal => {
                self.is_circumstantial = true;
                return self.assume(cond, Range::of_truth(true));
            }
            _ if ty == Type::Void => {}
            _ => self.values[inst.index()] = self.evaluate(inst, op, ty),
        }
        if let Some(divisor) = divisor_of(op).filter(|_| self.learns_from_divisions)
            && self.view().range(divisor).truth().is_none()
        {
            self.is_circumstantial |= self.cx.is_on(Code::MaybeDivByZero);
            return self.assume(divisor, Range::NON_ZERO);
        }
        true
    }

    #[inline]
    fn evaluate(&self, inst: Value, op: Op, ty: Type) -> Range {
        let view = self.view();
        let range = match op {
            Op::Copy(_) if self.body.is_hidden(inst) => return Range::full(ty),
            Op::Cmp { pred, lhs, rhs } => view.compare(pred, self.body.ty(lhs), lhs, rhs),
            Op::Binary { op: op @ (BinaryOp::Sub | BinaryOp::Xor), overflow, lhs, rhs } => {
                let (x, y) = (view.range(lhs), view.range(rhs));
                let range = Range::binary(op, overflow, ty, x, y);
                match are_both_variable(x, y).then(|| view.difference(lhs, rhs, ty, false)) {
                    Some(exact) if overflow != Overflow::Wrap => range.meet(exact),
                    Some(Range::ZERO) => range.meet(Range::ZERO),
                    Some(exact) if !exact.contains(0) => range.without(0),
                    _ => range,
                }
            }
            Op::Binary { op: BinaryOp::FDiv, overflow: Overflow::Fault, rhs, .. }
                if view.range(rhs) == Range::ZERO =>
            {
                Range::EMPTY
            }
            Op::Cast { op: CastOp::SignedToFloat | CastOp::UnsignedToFloat, arg }
                if self.cx.summaries.is_checking() =>
            {
                view.range(arg).zeroness()
            }
            // Only a fault can take a pointer from an object to null.
            Op::PtrAdd { base, .. } if self.cx.summaries.is_checking() => {
                if view.range(base).contains(0) { Range::ANY } else { Range::NON_ZERO }
            }
            _ => Range::of_op(op, ty, |it| self.body.ty(it), |it| view.range(it)),
        };
        let Some(sccp) = self.sccp.filter(|_| !range.is_empty()) else { return range };
        let is_unbounded = matches!(op, Op::Binary { overflow: Overflow::Unbounded, .. });
        match eval::instruction(self.body.func, inst, |operand| sccp.constant(operand)) {
            Some(Ok(bits)) if ty.is_float() => Range::of_float(ty, bits),
            Some(Ok(bits)) => Range::of_bits(ty, bits),
            Some(Err(_)) if !is_unbounded => Range::EMPTY,
            _ => range,
        }
    }

    fn call(&mut self, call: Value) -> bool {
        let (func, ty) = (self.body.func, self.body.ty(call));
        self.values[call.index()] = Range::full(ty);
        let (Op::Call { site, .. }, Some(callee)) =
            (func.op(call), self.cx.decls.direct_callee(func, call))
        else {
            return true;
        };
        let args = &func.call(site).args;
        let view = self.view();
        let ranges = || args.iter().map(|&arg| view.range(func.resolve(arg))).collect();
        let Some(outcome) =
            self.cx.summaries.outcome_of_call(self.cx, self.premises, callee, ranges)
        else {
            return true;
        };
        if self.body.hidden.is_none() {
            self.is_circumstantial |= self.cx.settings.whole_program;
            self.values[call.index()] = outcome.result.meet(Range::full(ty));
        }
        let demands = if self.premises.is_literal { &[][..] } else { &outcome.demands };
        self.is_circumstantial |= !demands.is_empty();
        self.is_circumstantial |= outcome.stops_by_circumstance;
        (outcome.returns || self.premises.is_literal && outcome.stops_by_circumstance)
            && demands.iter().all(|&(index, range)| self.assume(func.resolve(args[index]), range))
    }
}

/// Whether `passed` takes back a widening that went to the type's edge or past a threshold.
fn is_much_narrower(ty: Type, passed: Range, current: Range) -> bool {
    let full = Range::full(ty);
    !passed.is_empty()
        && (passed.max() < current.max() && passed.max() < full.max() / 4
            || passed.min() > current.min() && passed.min() > full.min() / 4)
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
