//! Runs a loop.
//!
//! The first iteration is run as it is, and so are further ones while no exit is in doubt. One more
//! pass for each class of states then stands for all later iterations, with their number as an
//! unknown. If that leaves an access in doubt, the last iteration is tried too.
//!
//! A fault that an iteration cannot avoid counts as a fault of the loop, if that iteration
//! certainly comes.

use std::collections::VecDeque;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{Loop, Op};
use smallvec::SmallVec;

use super::faults::Fate;
use super::walk::{Arrival, Limit, Pass};
use super::{Executor, States};
use crate::logic::{Constraint, Facts, Interval, Relation, Symbol, Term};
use crate::symbolic::checker::{Iteration, IterationKind};
use crate::symbolic::state::{Death, LoopSummary, State, Tag, Tags};
use crate::symbolic::symbols::{Object, Origin, Storage};
use crate::symbolic::value::interval_of;
use crate::symbolic::{Cause, Checker};

/// How many iterations are run one by one.
const MAX_UNROLLED: usize = 64;
/// How many classes of states get a summary of their own.
const MAX_CLASSES: usize = 4;
/// How often a summary is weakened before the loop is passed over roughly.
const MAX_GUESSES: usize = 4;
/// No run lasts longer.
const ITERATIONS: Interval = Interval::between(0, 1 << 40);

/// What the passes through one loop, from one state, have given so far.
pub(super) struct LoopRun {
    pub id: Loop,
    pub exits: Vec<Arrival>,
    /// How many paths may have ended the program before the loop.
    pub stops: usize,
    /// The tags of the state that entered.
    tags: Tags,
    /// Which of the runs that enter have a fault, if any is known.
    fate: Option<Fate>,
    lost: Vec<minicopt_core::ir::Value>,
}

/// A pass through one iteration.
pub(super) struct Trip {
    pub pass: Pass,
    pub tag: u32,
    /// How many faults and latent ones there were before it.
    pub marks: (usize, usize),
}

impl<C: Checker> Executor<'_, C> {
    pub(super) fn run_loop(&mut self, id: Loop, entries: SmallVec<[Arrival; 2]>) {
        let (header, first_fill) = (self.plan.loops.header(id), self.fills.len());
        let mut exits = Vec::new();
        let mut lost = Vec::new();
        let mut side_entries = Vec::new();
        let mut states = match self.plan.loops.is_reducible(id) {
            true => self.join(header, entries),
            false => self.enter_irreducible(id, entries, &mut side_entries),
        };
        if !self.can_afford(2 * self.plan.of_loop(id).size * states.len() as u64) {
            states =
                self.partition(states.into_iter(), self.func.params(header), 1, |_, _, _| true);
        }
        for state in states {
            let (start, tags) = (state.node, state.tags.clone());
            let mut run = LoopRun {
                id,
                exits: Vec::new(),
                stops: self.stops,
                tags,
                fate: None,
                lost: Vec::new(),
            };
            match self.plan.loops.is_reducible(id) {
                true => self.run_iterations(&mut run, state),
                false => self.run_roughly(&mut run, state, std::mem::take(&mut side_entries)),
            }
            if let [exit] = &mut run.exits[..] {
                exit.state.node = self.paths.without_passed_guards(exit.state.node, start);
            }
            self.settle_tags(&mut run);
            exits.append(&mut run.exits);
            lost.append(&mut run.lost);
        }
        lost.into_iter().for_each(|value| self.give_up(value));
        self.apply_fills(first_fill, &mut exits);
        let left = self.pass().exits.len();
        exits.into_iter().for_each(|exit| self.route(exit));
        if self.pass().exits.len() > left {
            self.pass().limits.push(Limit { constraint: None, is_exit: true });
        }
    }

    /// Lets the states come in where they do, and the header stand for all that goes round.
    fn enter_irreducible(
        &mut self,
        id: Loop,
        entries: SmallVec<[Arrival; 2]>,
        others: &mut Vec<Arrival>,
    ) -> States {
        let bare = entries.iter().map(|arrival| {
            let mut state = arrival.state.clone();
            std::mem::take(&mut state.passed).into_iter().for_each(|it| self.symbols.expose(it));
            state
        });
        let bare = bare.collect();
        let header = self.plan.loops.position(self.plan.loops.header(id));
        others.extend(entries.into_iter().filter(|arrival| arrival.position != header));
        [self.merge(bare, std::iter::empty())].into_iter().collect()
    }

    fn run_iterations(&mut self, run: &mut LoopRun, mut state: Box<State>) {
        let size = self.plan.of_loop(run.id).size;
        for number in 1.. {
            if self.budget.left() < size {
                return self.run_roughly(run, state, Vec::new());
            }
            let (before, indexings, steps) = (state.clone(), self.indexings, self.budget.left());
            let mut trip = self.iterate(Pass::new(Some(run.id)), state);
            let mut latches = self.classes_at_latch(run.id, &mut trip.pass, self.max_states());
            self.accept(run, trip, IterationKind::Numbered(number));
            let goes_on = latches.len() == 1
                && run.exits.is_empty()
                && self.stops == run.stops
                && (self.indexings > indexings
                    || latches[0].passed.iter().any(|it| it.unassigned_if().is_some()))
                && number < MAX_UNROLLED
                && self.can_afford(4 * (steps - self.budget.left()));
            if !goes_on {
                // That the loop runs at all may be taken as given, but not that it gets further.
                let given = (number > 1).then(|| before.facts.clone());
                return self.run_later_iterations(run, before, latches, given);
            }
            state = latches.remove(0);
        }
    }

    /// Runs `pass` with a tag of its own.
    pub(super) fn iterate(&mut self, pass: Pass, mut state: Box<State>) -> Trip {
        let (tag, depth) = (self.ledger.new_tag(), self.passes.len() as u32 + 1);
        let marks = (self.ledger.count(), self.ledger.deferred.len());
        state.tags.push(Tag { id: tag, edge: None, until: 0, depth });
        state.may_have_stopped = false;
        let mut pass = self.run_pass(pass, state);
        for exit in &mut pass.exits {
            self.ledger.release(&mut exit.state, Fate::UnlessLeft, |tag| tag.depth >= depth);
        }
        for latch in &mut pass.latches {
            self.ledger.release(latch, Fate::Avoidable, |tag| tag.depth >= depth);
        }
        Trip { pass, tag, marks }
    }

    /// The states in which the iteration after `pass` starts.
    fn classes_at_latch(&mut self, id: Loop, pass: &mut Pass, limit: usize) -> States {
        let params = self.func.params(self.plan.loops.header(id));
        let latches = std::mem::take(&mut pass.latches).into_iter();
        let mut states = self.partition(latches, params, limit, Self::are_alike);
        // The next iteration gives each local a new life, which pointers to the old do not share.
        for state in &mut states {
            for index in 0..state.passed.len() {
                let base = state.passed[index].base;
                if let Some((Death::OutOfScope, end)) = state.fate_of(base) {
                    let expired = Object {
                        storage: Storage::Expired(end.span),
                        ..*self.symbols.object(base)
                    };
                    state.passed[index] = self.symbols.address_of(expired);
                }
            }
        }
        states
    }

    /// Takes the exits of `trip`, and makes the faults that it cannot avoid those of the loop.
    fn accept(&mut self, run: &mut LoopRun, mut trip: Trip, kind: IterationKind) {
        let mut fate = self.ledger.fate(trip.tag);
        let may_not_come = match kind {
            IterationKind::Numbered(1) => false,
            IterationKind::Numbered(_) => fate < Fate::Certain,
            _ => true,
        };
        if !run.exits.is_empty() {
            fate = fate.min(Fate::UnlessLeft);
        }
        for index in trip.marks.0..self.ledger.count() {
            let fault = &self.ledger.faults[index];
            // That a loop may go round again does not show that its next element exists.
            let counts = !may_not_come || fault.cause == Some(Cause::Lifetime);
            if counts && fate > Fate::Avoidable && fault.tags.iter().any(|it| it.id == trip.tag) {
                self.lift(run, index, kind, fate);
            }
        }
        run.exits.append(&mut trip.pass.exits);
        run.lost.append(&mut trip.pass.lost);
    }

    /// Makes the fault at `index` one that the loop as a whole has.
    pub(super) fn lift(
        &mut self,
        run: &mut LoopRun,
        index: usize,
        kind: IterationKind,
        fate: Fate,
    ) {
        let (iteration, anchor) = (self.iteration(run.id, kind), self.anchor_of(run.id));
        let fault = &mut self.ledger.faults[index];
        (fault.anchor, fault.tags) = (anchor, run.tags.clone());
        if fault.iteration.is_none_or(|inner| inner.kind == IterationKind::Numbered(1)) {
            fault.iteration = Some(iteration);
        }
        run.fate = run.fate.max(Some(fate));
    }

    fn anchor_of(&self, id: Loop) -> usize {
        self.func.value_count() + id.index()
    }

    /// Takes the tags off the exits of a loop that has a fault. An outer loop takes it to run.
    fn settle_tags(&mut self, run: &mut LoopRun) {
        let Some(fate) = run.fate else {
            return self.ledger.note_visit(self.anchor_of(run.id), self.ledger.count());
        };
        for exit in &mut run.exits {
            exit.state.tags.retain(|tag| fate < Fate::Certain && tag.edge.is_some());
        }
    }

    pub(super) fn iteration(&self, id: Loop, kind: IterationKind) -> Iteration {
        let (func, loops) = (self.func, &self.plan.loops);
        let ends = [loops.header(id), *loops.blocks(id).last().expect("a loop has a header")];
        let tests = ends.map(|block| func.terminator(block));
        let test = tests.into_iter().find(|&it| matches!(func.op(it), Op::Branch(_)));
        Iteration { kind, span: func.span(test.unwrap_or(tests[0])) }
    }

    /// Runs the iterations after the one that took `before` to `latches`.
    fn run_later_iterations(
        &mut self,
        run: &mut LoopRun,
        before: Box<State>,
        latches: States,
        mut given: Option<Facts>,
    ) {
        let params = self.func.params(self.plan.loops.header(run.id));
        let mut queue: VecDeque<_> = latches.into_iter().map(|it| (before.clone(), it)).collect();
        let (mut summarized, mut peeled) = (0, 0);
        while let Some((before, first)) = queue.pop_front() {
            let is_last = summarized + 1 >= MAX_CLASSES
                || !self.can_afford(2 * self.plan.of_loop(run.id).size);
            let (alike, others): (VecDeque<_>, _) =
                queue.into_iter().partition(|it| is_last || self.are_alike(&first, &it.1));
            queue = others;
            let class = [first].into_iter().chain(alike.into_iter().map(|it| it.1)).collect();
            let first = self.merge(class, params.iter().map(|&param| self.func.ty(param)));
            // The iteration after a variable's first assignment is often unlike the later ones.
            if !is_last && peeled < MAX_CLASSES && !self.has_same_variables(&before, &first) {
                peeled += 1;
                let mut trip = self.iterate(Pass::new(Some(run.id)), first.clone());
                let latches = self.classes_at_latch(run.id, &mut trip.pass, self.max_states());
                queue.extend(latches.into_iter().map(|latch| (first.clone(), latch)));
                self.accept(run, trip, IterationKind::Later);
                continue;
            }
            summarized += 1;
            let summary = LoopSummary::new(&self.symbols, &before, first);
            queue.extend(self.run_class(run, summary, is_last, given.take()));
        }
    }

    /// Runs all iterations that stay in the class of `summary`. Gives the states that go round in
    /// another, each after the state that it came from. `is_last` puts all in this class.
    fn run_class(
        &mut self,
        run: &mut LoopRun,
        mut summary: LoopSummary,
        is_last: bool,
        given: Option<Facts>,
    ) -> Vec<(Box<State>, Box<State>)> {
        let plan = self.plan.of_loop(run.id);
        summary.first.store.is_clobbered |= plan.may_write;
        for _ in 0..MAX_GUESSES {
            if self.budget.left() < plan.size {
                break;
            }
            let count = self.symbols.number(ITERATIONS);
            let mut state = self.foreseen(run.id, &summary, count.into());
            state.node = self.paths.lemma(state.node, None);
            let (start, doubts, exposures) =
                (state.clone(), self.ledger.doubts, self.symbols.exposures().len());
            let mut trip = self.iterate(Pass::new(Some(run.id)), state);
            let limit = if is_last { 1 } else { self.max_states() };
            let mut others = self.classes_at_latch(run.id, &mut trip.pass, limit);
            let own = others.iter().position(|it| is_last || self.are_alike(&summary.first, it));
            let assigned = summary.first.assignments.clone();
            // If no iteration stays in the class, only its first comes.
            let mut invariants = SmallVec::from_slice(&[Relation::Zero.of(count)]);
            if let Some(found) = own.map(|index| others.remove(index)) {
                let has_exposed =
                    self.symbols.exposures()[exposures..].iter().any(|&it| it < count);
                let is_confirmed = summary.confirm(&mut self.symbols, count.into(), &found);
                summary.first.assignments.join(&found.assignments, |_, _| false);
                let has_faults =
                    self.ledger.faults[trip.marks.0..].iter().any(|it| it.cause.is_none());
                if !is_confirmed
                    || has_exposed
                    || has_faults && summary.first.assignments != assigned
                {
                    self.ledger.faults.truncate(trip.marks.0);
                    self.ledger.deferred.truncate(trip.marks.1);
                    continue;
                }
                self.paths.close_cycle(start.node, found.node);
                invariants = self.invariants(&summary.first, &found, count);
            }
            for fault in &mut self.ledger.faults[trip.marks.0..] {
                fault.node = invariants
                    .iter()
                    .fold(fault.node, |node, &it| self.paths.lemma(node, Some(it)));
            }
            let mut complete = |state: &mut State| {
                if summary.first.assignments != assigned {
                    state.assignments.join(&summary.first.assignments, |_, _| false);
                }
                invariants.iter().all(|&invariant| self.assume(state, invariant))
            };
            trip.pass.exits.retain_mut(|exit| complete(&mut exit.state));
            others.retain(|state| complete(state));
            let limits = std::mem::take(&mut trip.pass.limits);
            self.accept(run, trip, IterationKind::Later);
            if own.is_some() && self.ledger.doubts > doubts {
                summary.first.facts = given.unwrap_or(summary.first.facts);
                self.try_last_iterations(run, &summary, count, &limits);
            }
            return others.into_iter().map(|state| (start.clone(), state)).collect();
        }
        self.run_roughly(run, summary.first, Vec::new());
        Vec::new()
    }

    /// The state at the header after so many more `iterations`.
    pub(super) fn foreseen(
        &mut self,
        id: Loop,
        summary: &LoopSummary,
        iterations: Term,
    ) -> Box<State> {
        let params = self.func.params(self.plan.loops.header(id));
        summary.state(&mut self.symbols, iterations, |symbols, index| {
            let (param, ty) = (params[index], self.func.ty(params[index]));
            self.is_cut_short |= summary.first.passed[index].unassigned_if().is_some();
            match interval_of(self.ranges.of(param), ty) {
                Some(bounds) if ty.is_int() && bounds.min() >= 0 => symbols.number(bounds).into(),
                _ => symbols.unknown(ty),
            }
        })
    }

    /// What holds after `count` iterations, since the one before has passed the tests that `found`
    /// knows of. A counter cannot have stepped over a value that no iteration may have.
    fn invariants(
        &mut self,
        first: &State,
        found: &State,
        count: Symbol,
    ) -> SmallVec<[Constraint; 4]> {
        let terms = &mut self.symbols.terms;
        let is_newest = |term| terms.parts(term).last().is_some_and(|part| part.0 == count);
        let facts = found.facts.iter().filter(|fact| is_newest(fact.direction.into()));
        let passed: SmallVec<[Constraint; 4]> =
            facts.flat_map(|it| it.constraints(terms)).collect();
        let invariant = |Constraint { term, relation }| {
            let (step, _) = terms.split_off(term, count)?;
            let candidate = match relation {
                Relation::NonZero if step.abs() == 1 => {
                    Relation::NonNegative.of(term.scaled(-step)?)
                }
                _ => relation.of(term.shifted(-step)?),
            };
            let at_start = candidate.relation.of(terms.split_off(candidate.term, count)?.1);
            first.facts.decide(terms, at_start)?.then_some(candidate)
        };
        passed.into_iter().filter_map(invariant).collect()
    }

    /// Runs one pass for all iterations, knowing nothing that the loop could change.
    fn run_roughly(&mut self, run: &mut LoopRun, mut state: Box<State>, others: Vec<Arrival>) {
        self.is_cut_short = true;
        state.forget_all(&mut self.symbols);
        let params = self.func.params(self.plan.loops.header(run.id)).iter();
        state.passed = params.map(|&param| self.symbols.unknown(self.func.ty(param))).collect();
        let mut pass = Pass::new(Some(run.id));
        pass.pending.extend(others);
        let trip = self.iterate(pass, state);
        self.ledger.spare(trip.tag, Fate::Avoidable);
        self.accept(run, trip, IterationKind::Later);
    }

    /// Takes a loop that fills an array to run, since how often mostly follows from the data. One
    /// that only the arguments keep from running may well not.
    fn apply_fills(&mut self, first: usize, exits: &mut [Arrival]) {
        self.fills.dedup();
        for exit in exits.iter_mut().filter(|_| self.fills.len() > first) {
            let test = self.paths.guards(exit.state.node).next().and_then(|guard| guard.constraint);
            let is_argument = |symbol| matches!(self.symbols.origin(symbol), Origin::Argument(_));
            if !test.is_some_and(|it| self.symbols.within(it.term.into()).all(is_argument)) {
                self.fills[first..].iter().for_each(|it| exit.state.assignments.assign(it.0, it.1));
            }
        }
        if self.passes.len() == 1 {
            self.fills.clear();
        }
    }
}
