//! Takes states through blocks and along edges.
//!
//! Blocks are taken in an order in which all paths into a block come before it. The states that
//! get there run it side by side, one instruction at a time.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, EdgeRef, Loop, Op, Type, Value};
use smallvec::{SmallVec, smallvec};

use super::faults::Fate;
use super::{Executor, Label, States};
use crate::logic::{Constraint, Relation};
use crate::symbolic::state::State;
use crate::symbolic::symbols::Origin;
use crate::symbolic::{Checker, Event, SVal};

/// The cases of a larger switch tell its default nothing.
const MAX_EXCLUDED_CASES: usize = 32;
/// A state with more locals gives up the oldest.
const MAX_LOCALS: usize = 48;

/// A state that has taken an edge.
#[derive(Debug)]
pub(super) struct Arrival {
    /// The position of the edge's target.
    pub position: u32,
    pub edge: EdgeRef,
    pub state: Box<State>,
}

impl Ord for Arrival {
    fn cmp(&self, other: &Arrival) -> Ordering {
        let key = |it: &Arrival| Reverse((it.position, it.edge, it.state.node));
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Arrival {
    fn partial_cmp(&self, other: &Arrival) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Arrival {
    fn eq(&self, other: &Arrival) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Arrival {}

/// A test in a loop that may go either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Limit {
    /// What holds on the edge that stays in the loop, or on the first if both do.
    pub constraint: Option<Constraint>,
    pub is_exit: bool,
}

/// One trip through the function's body, or through a loop's.
#[derive(Debug, Default)]
pub(super) struct Pass {
    /// The loop that it stays in, if any.
    pub scope: Option<Loop>,
    /// Whether it repeats, for one iteration, what another has covered.
    pub is_trial: bool,
    /// The states that wait at later blocks, earliest on top.
    pub pending: BinaryHeap<Arrival>,
    /// The states that have gone round the loop.
    pub latches: Vec<Box<State>>,
    /// The states that have left it.
    pub exits: Vec<Arrival>,
    /// The values that outlive it, and that some of those states have no room for.
    pub lost: Vec<Value>,
    pub limits: Vec<Limit>,
}

impl Pass {
    pub fn new(scope: Option<Loop>) -> Pass {
        Pass { scope, ..Pass::default() }
    }
}

/// An edge that a state may take, and what it takes for that unless the state has decided it.
type Way = (usize, Box<State>, Option<Constraint>);

impl<C: Checker> Executor<'_, C> {
    #[inline]
    pub(super) fn pass(&mut self) -> &mut Pass {
        self.passes.last_mut().expect("a pass is under way")
    }

    /// Runs `pass` from the function's entry, or from its loop's header.
    pub(super) fn run_pass(&mut self, pass: Pass, state: Box<State>) -> Pass {
        let (loops, scope) = (&*self.plan.loops, pass.scope);
        self.passes.push(pass);
        self.run_block(scope.map_or(self.func.entry(), |id| loops.header(id)), smallvec![state]);
        while let Some(position) = self.pass().pending.peek().map(|it| it.position) {
            let block = loops.order()[position as usize];
            let outward = std::iter::successors(loops.innermost(block), |&id| loops.parent(id));
            if let Some(inner) = outward.take_while(|&id| Some(id) != scope).last() {
                let entries = self.take_arrivals(self.plan.end_of(inner));
                self.run_loop(inner, entries);
            } else {
                let arrivals = self.take_arrivals(position + 1);
                let states = self.join(block, arrivals);
                self.run_block(block, states);
            }
        }
        self.passes.pop().expect("the pass was pushed above")
    }

    /// Takes the states that wait before the position `end`.
    fn take_arrivals(&mut self, end: u32) -> SmallVec<[Arrival; 2]> {
        let pending = &mut self.pass().pending;
        let next = || pending.peek().is_some_and(|it| it.position < end).then(|| pending.pop())?;
        std::iter::from_fn(next).collect()
    }

    fn run_block(&mut self, block: Block, mut states: States) {
        let func = self.func;
        (self.block, self.defined) = (block, None);
        for (index, &param) in func.params(block).iter().enumerate() {
            for state in &mut states {
                let value = state.passed[index];
                self.define(state, param, value);
            }
        }
        states.iter_mut().for_each(|state| state.passed.clear());
        let reads = &self.plan.reads[..];
        let mut reads = &reads[reads.partition_point(|read| read.0 < func.insts(block)[0])..];
        for &inst in func.insts(block) {
            let op = func.op(inst);
            if !self.ranges.is_reached(inst) {
                return states.into_iter().for_each(|mut state| self.stop(&mut state));
            }
            self.inst = inst;
            self.symbols.start_instruction();
            self.budget.spend(states.len() as u64);
            while let Some((&(_, read), rest)) = reads.split_first().filter(|it| it.0.0 == inst) {
                states.iter_mut().for_each(|state| self.read_variable(state, read));
                reads = rest;
            }
            if op.is_terminator() {
                return states.into_iter().for_each(|state| self.leave(op, state));
            }
            states.retain(|state| {
                let faults = self.ledger.count();
                let goes_on = self.execute(state, inst, op);
                self.ledger.note_visit(inst.index(), faults);
                goes_on
            });
            if !self.forks.is_empty() {
                states.append(&mut self.forks);
                states = self.thin_out(states);
            }
        }
    }

    /// Makes the read at `index` of the origins. Only a run's first such read counts.
    fn read_variable(&mut self, state: &mut State, index: usize) {
        let Some(value) = self.func.origins().map(|it| it.reads[index].value) else { return };
        if let Some(condition) = self.lookup(state, value).unassigned_if() {
            let node = state.node;
            state.node = self.paths.lemma(node, Some(condition));
            self.emit(state, Event::UnassignedVariable { read: index });
            state.node = node;
            let any = self.symbols.shared((index as u32, SVal::unassigned()), |symbols| {
                symbols.unknown(self.func.ty(value))
            });
            if !self.func.op(value).is_floating() {
                self.set_local(state, value, any);
            }
        }
    }

    /// Notes that the paths of `state` end the program.
    pub(super) fn stop(&mut self, state: &mut State) {
        self.stops += 1;
        self.ledger.release(state, Fate::Avoidable, |_| true);
    }

    /// Carries out an instruction that is no terminator, and says whether the paths go on.
    #[inline]
    fn execute(&mut self, state: &mut State, inst: Value, op: Op) -> bool {
        let result = match op {
            Op::Call { callee, site } => return self.call(state, callee, self.func.call(site)),
            Op::Assert(cond) | Op::Assume(cond) => {
                let constraint = self.truth_of(state, cond);
                return state.decide(&self.symbols, constraint).unwrap_or_else(|| {
                    self.stops += 1;
                    state.node =
                        self.paths.branch(state.node, Some(constraint), 2, Label::Implicit);
                    state.facts.assume(&self.symbols.terms, constraint, self.func.span(inst))
                });
            }
            _ if op.is_pure() => self.compute(state, inst, op),
            _ => self.touch_memory(state, inst, op),
        };
        self.define(state, inst, result);
        true
    }

    fn truth_of(&mut self, state: &State, cond: Value) -> Constraint {
        let value = self.operand(state, cond).term;
        let value = self.read_as(state, value, Type::I1, false);
        self.underlying(Relation::NonZero.of(value))
    }

    fn leave(&mut self, op: Op, mut state: Box<State>) {
        match op {
            Op::Jump => self.take(0, state),
            Op::Branch(cond) => self.branch(cond, state),
            Op::Switch { value, cases } => self.switch(value, self.func.cases(cases), state),
            Op::Unreachable => self.stop(&mut state),
            _ => self.run_return(op, state),
        }
    }

    fn run_return(&mut self, op: Op, mut state: Box<State>) {
        let result = if let Op::Return(result) = op { result } else { None };
        let result = result.map(|result| {
            let value = self.operand(&state, result);
            self.located(value, self.func.span(self.inst))
        });
        let stand_in = self.func.origins().and_then(|origins| origins.missing_return);
        let falls_off = op == Op::FallOff || stand_in == Some(self.block);
        let faults = self.ledger.count();
        self.emit(&mut state, Event::Return { result, falls_off });
        self.emit_outliving(&mut state, result);
        self.ledger.note_visit(self.inst.index(), faults);
        self.ledger.release(&mut state, Fate::Avoidable, |_| true);
        if self.returned.is_some() {
            let ty = self.cx.decl().signature.result;
            state.passed.push(result.unwrap_or_else(|| self.symbols.unknown(ty)));
            self.note_return(state);
        }
    }

    fn edge(&self, index: usize) -> EdgeRef {
        EdgeRef { from: self.block, index: index as u32 }
    }

    /// Whether the edge at `index` is not dead code, where nothing is reported.
    fn is_open(&self, index: usize) -> bool {
        self.ranges.is_edge_executable(self.edge(index))
    }

    fn branch(&mut self, cond: Value, state: Box<State>) {
        let constraint = self.truth_of(&state, cond);
        let decided = state.decide(&self.symbols, constraint);
        let needs = [constraint, constraint.negated()].map(|it| decided.is_none().then_some(it));
        let is_possible = |index: usize| decided != Some(index == 1) && self.is_open(index);
        let ways = match (is_possible(0), is_possible(1)) {
            (true, true) => smallvec![(0, state.clone(), needs[0]), (1, state, needs[1])],
            (true, false) => smallvec![(0, state, needs[0])],
            (false, true) => smallvec![(1, state, needs[1])],
            (false, false) => return,
        };
        self.part(ways);
    }

    fn switch(&mut self, selector: Value, cases: &[u128], mut state: Box<State>) {
        let (ty, value) = (self.func.ty(selector), self.operand(&state, selector));
        let mut ways = SmallVec::<[Way; 2]>::new();
        let (mut unequal, mut is_matched) = (SmallVec::<[Constraint; 8]>::new(), false);
        self.budget.spend(cases.len() as u64);
        for (index, &case) in cases.iter().enumerate() {
            let case = self.constant(ty, case);
            let constraint = self.equality(&state, value, case, ty);
            let decided = constraint.and_then(|it| state.decide(&self.symbols, it));
            is_matched |= decided == Some(true);
            if decided != Some(false) && self.is_open(index + 1) {
                ways.push((index + 1, state.clone(), constraint));
            }
            if decided.is_none() && cases.len() <= MAX_EXCLUDED_CASES {
                unequal.extend(constraint.map(Constraint::negated));
            }
        }
        // An enum is presumed to hold one of its enumerators.
        if self.func.origins().is_some_and(|origins| origins.is_past_enumerators(self.edge(0))) {
            let flag = self.symbols.unknown(Type::I1);
            self.symbols.set_origin(flag, Origin::Presumed(0.into()));
            unequal.push(Relation::NonZero.of(flag.term));
        }
        unequal.sort_by_key(|constraint| Reverse(constraint.term.offset));
        if !is_matched && self.is_open(0) && unequal.iter().all(|&it| self.assume(&mut state, it)) {
            ways.push((0, state, None));
        }
        self.part(ways);
    }

    /// Sends each state along its edge, unless that contradicts what it knows.
    fn part(&mut self, mut ways: SmallVec<[Way; 2]>) {
        let span = self.func.span(self.inst);
        ways.retain(|(_, state, need)| {
            need.is_none_or(|it| state.facts.assume(&self.symbols.terms, it, span))
        });
        let count = ways.len();
        if count > 1
            && let Some(id) = self.pass().scope
        {
            let edges = self.func.edges(self.block);
            let loops = &self.plan.loops;
            let stays = |way: &&Way| loops.contains(id, edges[way.0].target);
            let is_branch = matches!(self.func.op(self.inst), Op::Branch(_));
            let constraint = ways.iter().find(stays).and_then(|way| way.2).filter(|_| is_branch);

            let is_exit = !ways.iter().all(|way| stays(&way));
            self.pass().limits.push(Limit { constraint, is_exit });
        }
        for (index, mut state, need) in ways {
            state.may_have_stopped = false;
            if count > 1 {
                state.fork();
                state.node =
                    self.paths.branch(state.node, need, count, Label::Edge(self.edge(index)));
            } else if need.is_some() {
                state.node = self.paths.lemma(state.node, need);
            } else if self.passes.len() == 1 {
                state.node = self.paths.annotate(state.node, Label::Edge(self.edge(index)));
            }
            self.take(index, state);
        }
    }

    fn take(&mut self, index: usize, mut state: Box<State>) {
        let (func, edge) = (self.func, self.edge(index));
        let target = edge.get(func).target;
        for (&arg, &param) in edge.get(func).args.iter().zip(func.params(target)) {
            let value = match self.plan.definedness.is_suspect(param) {
                true => self.lookup(&state, arg),
                false => self.operand(&state, arg),
            };
            state.passed.push(self.located(value, func.span(self.inst)));
        }
        let position = self.plan.loops.position(target);
        state.locals.retain(|local| self.plan.live_until(local.0) >= position);
        self.route(Arrival { position, edge, state });
    }

    /// Lets a state wait at its block, go round the loop of the pass under way, or leave that.
    pub(super) fn route(&mut self, mut arrival: Arrival) {
        let (loops, target) = (&*self.plan.loops, arrival.edge.get(self.func).target);
        match self.pass().scope {
            Some(id) if loops.header(id) == target => {
                let is_inside =
                    |value| self.func.block_of(value).is_some_and(|it| loops.contains(id, it));
                arrival.state.locals.retain(|local| !is_inside(local.0));
                self.pass().latches.push(arrival.state);
            }
            Some(id) if !loops.contains(id, target) => {
                self.save_survivors(id, &mut arrival);
                self.pass().exits.push(arrival);
            }
            _ => {
                let excess = arrival.state.locals.len().saturating_sub(MAX_LOCALS);
                arrival.state.locals.drain(..excess).for_each(|(value, _)| self.give_up(value));
                self.pass().pending.push(arrival);
            }
        }
    }

    /// Keeps the values of the loop `id` that are used after it. Each iteration has its own.
    fn save_survivors(&mut self, id: Loop, Arrival { position, edge, state }: &mut Arrival) {
        let (plan, func) = (self.plan, self.func);
        for &value in &plan.of_loop(id).survivors {
            let home = func.block_of(value).map(|home| plan.loops.position(home));
            if plan.live_until(value) >= *position && home <= Some(plan.loops.position(edge.from)) {
                match state.locals.len() < MAX_LOCALS {
                    true => self.set_local(state, value, self.lookup(state, value)),
                    false => self.pass().lost.push(value),
                }
            }
        }
        self.budget.spend(plan.of_loop(id).survivors.len() as u64 / 4);
    }

    /// Makes `value` unknown to the states that have no local for it.
    pub(super) fn give_up(&mut self, value: Value) {
        self.is_cut_short |= self.plan.definedness.is_suspect(value);
        if self.func.ty(value) == Type::Ptr {
            self.symbols.expose_all();
        }
        self.values[value.index()] = self.symbols.unknown(self.func.ty(value));
    }
}
