//! Takes states through blocks and along edges.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Block, EdgeRef, Loop, Op, Type, Value};
use smallvec::SmallVec;

use super::Machine;
use super::pass::{Arrival, Limit, Pass, PassKind};
use crate::check::memory::domain::{Claim, Linear, Merged, Passed, Relation, State, merge};

/// The cases of a larger switch tell its default nothing.
const MAX_EXCLUDED_CASES: usize = 8;
/// How deep a condition is searched for something that varies in a loop.
const MAX_INVARIANT_DEPTH: u32 = 6;

impl Machine<'_> {
    /// Runs `pass` from the function's entry, or from its loop's header.
    pub(super) fn run_pass(&mut self, pass: Pass, state: Box<State>) -> Pass {
        let frame = self.frame();
        let start = pass.scope.map_or(frame.func.entry(), |id| frame.outline.loops.header(id));
        self.run_pass_from(pass, start, state)
    }

    pub(super) fn run_pass_from(
        &mut self,
        pass: Pass,
        start: Block,
        mut state: Box<State>,
    ) -> Pass {
        state.has_faulted = false;
        let (kind, scope) = (pass.kind, pass.scope);
        self.passes.push(Pass { first_seed: self.seeds.count(), ..pass });
        self.run_block(start, state);
        while let Some(position) = self.pass().pending.peek().map(|it| it.position) {
            if let PassKind::Probe { until } = kind
                && (position > until || self.pass().has_lost_a_path())
            {
                break;
            }
            let loops = &self.frame().outline.loops;
            let block = loops.order()[position as usize];
            let outward = std::iter::successors(loops.innermost(block), |&id| loops.parent(id));
            if let Some(inner) = outward.take_while(|&id| Some(id) != scope).last() {
                let end = loops.position(loops.header(inner)) + loops.blocks(inner).len() as u32;
                let entries = self.take_arrivals(end);
                self.run_loop(inner, entries.into_vec());
            } else {
                let arrivals = self.take_arrivals(position + 1);
                let state = self.join(arrivals);
                self.run_block(block, state);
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

    fn join(&mut self, mut arrivals: SmallVec<[Arrival; 2]>) -> Box<State> {
        if arrivals.len() == 1 {
            return arrivals.remove(0).state;
        }
        let keeps_seeds = self.keeps_seeds(arrivals.len());
        let inputs: SmallVec<[&State; 4]> = arrivals.iter().map(|it| &*it.state).collect();
        let Merged { state, losses } = merge(&mut self.atoms, &inputs, keeps_seeds);
        drop(inputs);
        self.budget.spend(arrivals.len());
        if !losses.is_empty() {
            self.keep_seeds(arrivals, &losses);
        }
        Box::new(state)
    }

    /// One state for all of `states`, if there are any.
    pub(super) fn merged(&mut self, mut states: Vec<Box<State>>) -> Option<Box<State>> {
        if states.len() <= 1 {
            return states.pop();
        }
        self.budget.spend(states.len());
        let inputs: SmallVec<[&State; 4]> = states.iter().map(|state| &**state).collect();
        Some(Box::new(merge(&mut self.atoms, &inputs, false).state))
    }

    fn run_block(&mut self, block: Block, mut state: Box<State>) {
        let func = self.func();
        self.frame_mut().block = block;
        if !self.is_in_callee() && self.passes.len() > 1 {
            self.visited.push(block);
        }
        for (&param, passed) in func.params(block).iter().zip(state.passed.drain(..)) {
            self.define(param, passed.value);
        }
        self.budget.spend(func.insts(block).len());
        for &inst in func.insts(block) {
            self.frame_mut().inst = inst;
            match func.op(inst) {
                op if op.is_terminator() => return self.leave(inst, op, state),
                op if self.execute(&mut state, inst, op) => {}
                _ => return self.stop(),
            }
            state.has_faulted |= std::mem::take(&mut self.pass().has_new_fault);
        }
    }

    /// Notes that the path at hand ends the program.
    fn stop(&mut self) {
        self.stops += usize::from(self.is_in_callee());
        let pass = self.pass();
        (pass.has_strays, pass.has_varied) = (true, true);
    }

    /// Carries out an instruction that is no terminator, and says whether the path goes on.
    fn execute(&mut self, state: &mut State, inst: Value, op: Op) -> bool {
        let goes_on = match op {
            Op::Call { callee, site } => self.call(state, inst, callee, self.func().call(site)),
            Op::Assert(cond) | Op::Assume(cond) => {
                let (claim, span) = (self.truth_of(state, cond), self.func().span(inst));
                state.facts.assume(&mut self.atoms, claim, span)
            }
            _ => {
                let result = match op.is_pure() {
                    true => self.compute(state, inst, op),
                    false => self.touch_memory(state, inst, op),
                };
                self.define(inst, result);
                return true;
            }
        };
        // A block's values are numbered in a row.
        goes_on && (self.is_in_callee() || self.scene.is_live(Value::new(inst.index() + 1)))
    }

    fn truth_of(&mut self, state: &mut State, cond: Value) -> Claim {
        let value = self.operand(state, cond);
        let is_bit = value.as_atom().is_some_and(|it| self.atoms[it].bounds.high == 1);
        let value = if is_bit { value } else { self.read_as(state, value, Type::I1, false) };
        self.atoms.underlying(Relation::NonZero.of(value))
    }

    fn leave(&mut self, inst: Value, op: Op, mut state: Box<State>) {
        let func = self.func();
        match op {
            Op::Jump => self.take(0, state),
            Op::Branch(cond) => self.branch(cond, state),
            Op::Switch { value, cases } => self.switch(value, func.cases(cases), state),
            Op::Unreachable => self.stop(),
            _ => {
                let ty = self.scene.cx.decls.funcs[self.frame().id].signature.result;
                let value = match op {
                    Op::Return(Some(result)) => {
                        self.operand_from(&mut state, result, func.span(inst))
                    }
                    _ => self.atoms.unknown(ty),
                };
                state.passed.push(Passed { value, ty });
                if self.is_in_callee() {
                    self.pass().finished.push(state);
                } else {
                    self.check_return(&state);
                    let pass = self.pass();
                    (pass.has_strays, pass.has_new_fault) =
                        (pass.has_strays || !state.has_faulted, false);
                }
            }
        }
    }

    fn edge(&self, index: usize) -> EdgeRef {
        EdgeRef { from: self.frame().block, index: index as u32 }
    }

    /// Whether the edge at `index` is not dead code, where nothing is reported.
    fn is_open(&self, index: usize) -> bool {
        self.is_in_callee() || self.scene.ranges.is_edge_executable(self.edge(index))
    }

    fn branch(&mut self, cond: Value, mut state: Box<State>) {
        let claim = self.truth_of(&mut state, cond);
        let claims = [claim, claim.negated()];
        let decided = state.facts.decide(&self.atoms, &claim);
        let is_possible = |index: usize| decided != Some(index == 1) && self.is_open(index);
        let mut ways = SmallVec::<[(usize, Box<State>); 2]>::new();
        match (is_possible(0), is_possible(1)) {
            (true, true) => ways.extend([(0, state.clone()), (1, state)]),
            (false, false) => {}
            (is_first, _) => ways.push((usize::from(!is_first), state)),
        }
        if decided.is_none() {
            let span = self.func().span(self.frame().inst);
            ways.retain(|(index, state)| state.facts.assume(&mut self.atoms, claims[*index], span));
        }
        self.part(ways, cond, Some(claims));
    }

    fn switch(&mut self, selector: Value, cases: &[u128], mut state: Box<State>) {
        let (ty, span) = (self.func().ty(selector), self.func().span(self.frame().inst));
        let value = self.operand(&mut state, selector);
        let mut ways = SmallVec::<[(usize, Box<State>); 2]>::new();
        let (mut unequal, mut is_matched) = (SmallVec::<[Claim; 8]>::new(), false);
        self.budget.spend(cases.len());
        for (index, &case) in cases.iter().enumerate() {
            let case = self.constant(ty, case);
            let claim = self.equality(&mut state, value, case, ty);
            let decided = claim.and_then(|claim| state.facts.decide(&self.atoms, &claim));
            is_matched |= decided == Some(true);
            if decided != Some(false) && self.is_open(index + 1) {
                let mut way = state.clone();
                if claim.is_none_or(|claim| way.facts.assume(&mut self.atoms, claim, span)) {
                    ways.push((index + 1, way));
                }
            }
            unequal.extend(claim.filter(|_| cases.len() <= MAX_EXCLUDED_CASES).map(Claim::negated));
        }
        unequal.sort_by_key(|claim| std::cmp::Reverse(claim.sum.constant));
        let mut excludes = |claim| state.facts.assume(&mut self.atoms, claim, span);
        if !is_matched && unequal.into_iter().all(&mut excludes) && self.is_open(0) {
            ways.push((0, state));
        }
        self.part(ways, selector, None);
    }

    /// Sends each state along its edge. `claims` are what holds on the two edges of a branch.
    fn part(
        &mut self,
        mut ways: SmallVec<[(usize, Box<State>); 2]>,
        cond: Value,
        claims: Option<[Claim; 2]>,
    ) {
        if ways.is_empty() {
            return self.stop();
        }
        if ways.len() > 1 {
            if self.passes.iter().any(|pass| pass.kind == PassKind::Glimpse) {
                return self.stop();
            }
            ways.iter_mut().for_each(|(_, state)| state.fork());
            if let Some(id) = self.pass().scope {
                let frame = self.frame();
                let stays = |&index: &usize| {
                    frame.outline.loops.contains(id, frame.func.edges(frame.block)[index].target)
                };
                let staying: SmallVec<[usize; 2]> =
                    ways.iter().map(|it| it.0).filter(stays).collect();
                let claim = claims.zip(staying.first()).map(|(claims, &index)| claims[index]);
                let has_varied =
                    staying.len() > 1 && !self.is_invariant(cond, id, MAX_INVARIANT_DEPTH);
                self.pass().has_varied |= has_varied;
                self.pass().limits.push(Limit { claim, is_exit: staying.len() < ways.len() });
            }
        }
        ways.into_iter().for_each(|(index, state)| self.take(index, state));
    }

    fn is_invariant(&self, value: Value, id: Loop, depth: u32) -> bool {
        let frame = self.frame();
        if frame.func.block_of(value).is_none_or(|it| !frame.outline.loops.contains(id, it)) {
            return true;
        }
        let mut is_invariant = depth > 0 && frame.func.op(value).is_pure();
        frame.func.for_each_operand(value, |operand| {
            is_invariant = is_invariant && self.is_invariant(operand, id, depth - 1);
        });
        is_invariant
    }

    fn take(&mut self, index: usize, mut state: Box<State>) {
        let (func, edge) = (self.func(), self.edge(index));
        for &arg in &edge.get(func).args {
            let value = self.operand_from(&mut state, arg, func.span(self.frame().inst));
            state.passed.push(Passed { value, ty: func.ty(arg) });
        }
        let position = self.frame().outline.loops.position(edge.get(func).target);
        self.route(Arrival { position, edge, state });
    }

    /// Lets a state wait at its block, go round the loop of the pass under way, or leave that.
    pub(super) fn route(&mut self, mut arrival: Arrival) {
        let (scope, frame) = (self.pass().scope, self.frame());
        let (loops, target) = (&frame.outline.loops, arrival.edge.get(frame.func).target);
        match scope {
            Some(id) if loops.header(id) == target => self.pass().finished.push(arrival.state),
            Some(id) if !loops.contains(id, target) => {
                self.save_registers(id, &mut arrival.state);
                self.pass().exits.push(arrival);
            }
            _ => self.pass().pending.push(arrival),
        }
    }

    /// Keeps the values of the loop `id` that are used after it.
    fn save_registers(&mut self, id: Loop, state: &mut State) {
        let frame = self.frames.last().expect("a function is running");
        let Some(survivors) = frame.outline.survivors(id) else {
            self.atoms.expose_all();
            return state.forget_registers(self.frames.len());
        };
        for &survivor in survivors {
            let value: Linear = self.values[frame.start + survivor.index()];
            let passed = Passed { value, ty: frame.func.ty(survivor) };
            let register = self.register_for(survivor);
            state.set_register(&mut self.atoms, register, passed);
        }
    }
}
