//! Tries the last iteration of a loop, by solving its tests for the number of iterations.

use minicopt_core::ir::{Loop, Op};
use smallvec::SmallVec;

use super::faults::Fate;
use super::loops::LoopRun;
use super::walk::{Limit, Pass};
use super::{Executor, Label};
use crate::logic::{Constraint, Interval, Relation, Symbol, Term};
use crate::symbolic::checker::IterationKind;
use crate::symbolic::state::LoopSummary;
use crate::symbolic::{Cause, Checker};

/// How many tests of one loop are solved for the iteration in which they turn.
const MAX_TRIED_LIMITS: usize = 3;
/// The iteration that is tried of a loop that has no way out.
const LATE_ITERATION: i64 = 1 << 24;

impl<C: Checker> Executor<'_, C> {
    /// The last `count` of iterations for which `test` is as it is for fewer.
    fn turning_point(&mut self, test: Constraint, count: Symbol) -> Option<Term> {
        let (factor, rest) = self.symbols.terms.split_off(test.term, count)?;
        if self.symbols.terms.parts(rest).any(|part| part.0 > count) {
            return None;
        }
        match test.relation {
            Relation::NonNegative | Relation::Negative if factor < 0 => rest.divided_by(-factor),
            Relation::NonNegative | Relation::Negative => rest.shifted(1)?.divided_by(-factor),
            _ => rest.divided_by(-factor).filter(|_| rest.offset % factor == 0)?.shifted(-1),
        }
    }

    /// Tries the iterations around the points where the loop's tests turn.
    pub(super) fn try_last_iterations(
        &mut self,
        run: &mut LoopRun,
        summary: &LoopSummary,
        count: Symbol,
        limits: &[Limit],
    ) {
        let mut points = |is_exit: bool| -> SmallVec<[Option<Term>; 4]> {
            let limits = limits.iter().filter(|limit| limit.is_exit == is_exit);
            limits.map(|limit| self.turning_point(limit.constraint?, count)).collect()
        };
        let (mut ends, guards) = (points(true), points(false));
        ends.dedup();
        let endless = (run.exits.is_empty() && ends.is_empty()).then_some(LATE_ITERATION.into());
        let exits = ends.iter().flatten().copied().chain(endless).map(|it| (it, true));
        let points = exits.chain(guards.into_iter().flatten().map(|it| (it, false)));
        for (last, is_exit) in points.take(MAX_TRIED_LIMITS) {
            let spare = ends.iter().map(|&end| {
                let spare = end.and_then(|end| self.symbols.terms.subtract(end, last));
                spare.map_or(Interval::ALL, |it| summary.first.bounds(&self.symbols, it))
            });
            let spare: SmallVec<[Interval; 4]> = spare.collect();
            let is_certain = self.stops == run.stops && spare.iter().all(|it| it.min() >= 0);
            if spare.iter().all(|it| it.max() >= 0) && (is_certain || is_exit) {
                let kind = if endless.is_some() && is_exit {
                    IterationKind::Endless
                } else {
                    IterationKind::Last
                };
                self.try_around(run, summary, last, is_certain, kind);
            }
        }
    }

    /// Tries the iteration after `last` others, and the next.
    fn try_around(
        &mut self,
        run: &mut LoopRun,
        summary: &LoopSummary,
        last: Term,
        is_certain: bool,
        kind: IterationKind,
    ) {
        let (first, latent) = (self.ledger.count(), self.ledger.deferred.len());
        self.try_iteration(run, summary, Some(last));
        let second = self.ledger.count();
        self.try_iteration(run, summary, last.shifted(1));
        if !is_certain {
            // A string's terminator ends a loop in time that looks at it before its bound.
            self.ledger.faults.extract_if(second.., |fault| fault.reads_one_byte).count();
            // With another way out, only a bound that is one too large is a fault by itself.
            self.ledger.faults.extract_if(first.., |it| it.cause != Some(Cause::Bound)).count();
            let end = self.ledger.count();
            if end > first {
                self.try_iteration(run, summary, last.shifted(-1));
                let earlier: Vec<_> = self.ledger.faults.drain(end..).map(|it| it.inst).collect();
                self.ledger.faults.extract_if(first.., |it| earlier.contains(&it.inst)).count();
            }
            self.ledger.deferred.truncate(latent);
        }
        for index in first..self.ledger.count() {
            if self.ledger.faults[index].cause.is_some() {
                self.lift(run, index, kind, Fate::Certain);
            }
        }
        let iteration = self.iteration(run.id, kind);
        for deferred in &mut self.ledger.deferred[latent..] {
            deferred.iteration.get_or_insert(iteration);
        }
    }

    /// Adds the faults that the iteration after `count` others cannot avoid.
    fn try_iteration(&mut self, run: &LoopRun, summary: &LoopSummary, count: Option<Term>) {
        let size = self.plan.of_loop(run.id).size;
        let Some(count) = count.filter(|_| self.budget.left() > size) else { return };
        let comes = Relation::NonNegative.of(count);
        let decided = summary.first.decide(&self.symbols, comes);
        if decided == Some(false) {
            return;
        }
        let (mut state, stops) = (self.foreseen(run.id, summary, count), self.stops);
        if decided.is_none() {
            state.node = self.paths.side_branch(state.node, comes, Label::Implicit);
        }
        state.tags.clear();
        let start = state.node;
        let trip = self.iterate(Pass { is_trial: true, ..Pass::new(Some(run.id)) }, state);
        self.stops = stops;
        let is_doomed = self.ledger.fate(trip.tag) > Fate::Avoidable;
        let mut faults = self.ledger.faults.split_off(trip.marks.0);
        faults.retain(|fault| {
            // A run that passes an invariant test once does so in every iteration.
            let mut guards =
                self.paths.guards(fault.node).take_while(|it| it.node > start).peekable();
            let is_unswitched = guards.peek().is_some()
                && guards.all(|it| self.is_invariant_test(run.id, it.label));
            fault.cause.is_none()
                || (is_doomed || is_unswitched) && fault.tags.iter().any(|it| it.id == trip.tag)
        });
        self.ledger.faults.append(&mut faults);
    }

    /// Whether `label` is of a branch that compares values from outside the loop `id`.
    fn is_invariant_test(&self, id: Loop, label: Option<Label>) -> bool {
        let (func, loops) = (self.func, &self.plan.loops);
        let Some(Label::Edge(edge)) = label else { return false };
        let Op::Branch(cond) = func.op(func.terminator(edge.from)) else { return false };
        let is_outside = |value| func.block_of(value).is_none_or(|it| !loops.contains(id, it));
        is_outside(cond)
            || matches!(func.op(cond), Op::Cmp { lhs, rhs, .. } if is_outside(lhs) && is_outside(rhs))
    }
}
