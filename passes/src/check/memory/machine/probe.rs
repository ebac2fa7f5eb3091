//! Follows one path out of a merge by itself.
//!
//! A merge forgets that a pointer is null or freed on one path only. The state of that path is
//! kept as a *seed*, and if the pointer is then used, a probe runs on from it. A fault that the
//! probe cannot avoid is certain once the branch to that path has been taken: either the program
//! faults, or its author wrote a branch that no run takes. Two branches that might exclude each
//! other are never combined, since the second leaves the probe a rival.

use std::sync::Arc;

use minicopt_core::ir::origins::ConditionKind;
use minicopt_core::ir::{Block, Cfg, DomTree, EdgeRef, Op};
use minicopt_core::source::Span;
use smallvec::SmallVec;

use super::Machine;
use super::budget::Luxury;
use super::pass::{Arrival, Certainty, Pass, PassKind, Suspect};
use crate::check::memory::domain::{Atom, Linear, State};
use crate::check::memory::fault::Problem;

/// The paths into a larger merge are not kept.
const MAX_WAYS: usize = 16;
/// Only this many of the latest losses are looked at, and their seeds kept.
const MAX_WATCHED: usize = 96;
/// How many dominators lie between a path's end and the branch that chose it.
const MAX_CLIMB: usize = 32;

struct Seed {
    arrival: Option<Arrival>,
    /// The position of the last use of something that the merge has lost.
    wanted_until: Option<u32>,
}

/// The seeds of the passes that are under way.
#[derive(Default)]
pub(super) struct Seeds {
    seeds: Vec<Seed>,
    /// Each lost atom, with the index of the seed that knows more of it.
    watched: Vec<(Atom, usize)>,
}

impl Seeds {
    pub(super) fn count(&self) -> usize {
        self.seeds.len()
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.seeds.truncate(count);
        while self.watched.pop_if(|it| it.1 >= count).is_some() {}
    }
}

impl Machine<'_> {
    pub(super) fn keeps_seeds(&self, ways: usize) -> bool {
        !self.is_in_callee() && ways <= MAX_WAYS && !self.is_speculating()
    }

    pub(super) fn keep_seeds(
        &mut self,
        arrivals: SmallVec<[Arrival; 2]>,
        losses: &[(usize, Atom)],
    ) {
        let Seeds { seeds, watched } = &mut self.seeds;
        for (index, arrival) in arrivals.into_iter().enumerate() {
            let count = watched.len();
            for &(_, atom) in
                losses.iter().filter(|it| it.0 == index && !arrival.state.may_have_stopped)
            {
                self.atoms[atom].is_watched = true;
                watched.push((atom, seeds.len()));
            }
            if watched.len() > count {
                seeds.push(Seed { arrival: Some(arrival), wanted_until: None });
            }
        }
        let stale = seeds.iter_mut().rev().skip(MAX_WATCHED).take(MAX_WAYS);
        stale.filter(|seed| seed.wanted_until.is_none()).for_each(|seed| seed.arrival = None);
    }

    /// Asks for probes from the merges that have lost something about the atoms of `value`.
    #[inline]
    pub(super) fn wonder_about(&mut self, value: &Linear) {
        for &(atom, _) in value.terms().iter().filter(|term| self.atoms[term.0].is_watched) {
            let outermost = &self.frames[0];
            let position = outermost.outline.loops.position(outermost.block);
            let latest = self.seeds.watched.iter().rev().take(MAX_WATCHED);
            for &(_, seed) in latest.filter(|it| it.0 == atom) {
                let until = &mut self.seeds.seeds[seed].wanted_until;
                *until = Some(position).max(*until);
            }
        }
    }

    /// Asks for probes where `base` is used, unless they can only be about a null that is ruled out.
    #[inline]
    pub(super) fn wonder_about_pointer(&mut self, state: &State, base: Atom) {
        let data = &self.atoms[base];
        if data.is_watched && (data.hides_object || state.facts.of_atom(&self.atoms, base).low == 0)
        {
            self.wonder_about(&base.into());
        }
    }

    /// Runs the probes that `pass` has asked for, and adds their faults to it.
    pub(super) fn run_probes(&mut self, pass: &mut Pass) {
        // A probe overwrites the values after its merge, so the latest goes first.
        while self.seeds.count() > pass.first_seed {
            let seed = self.seeds.seeds.pop().expect("there are more than before the pass");
            self.seeds.truncate(self.seeds.count());
            let (Some(arrival), Some(until)) = (seed.arrival, seed.wanted_until) else { continue };
            if !self.budget.allows(Luxury::Probes, 0) {
                continue;
            }
            let target = arrival.edge.get(self.func()).target;
            let Some(choice) = self.choice_of(arrival.edge) else { continue };
            let (start, visits, stops) = (self.budget.steps(), self.visited.len(), self.stops);
            let probe = Pass::new(PassKind::Probe { until }, pass.scope);
            let probe = self.run_pass_from(probe, target, arrival.state);
            self.budget.charge(Luxury::Probes, start);
            self.visited.truncate(visits);
            self.stops = stops;
            for Suspect { mut fault, certainty, .. } in probe.suspects {
                if certainty == Certainty::Certain && self.is_meant(choice, target, &fault.problem)
                {
                    fault.choice = Some(choice);
                    let (anchor, certainty) = (arrival.edge.from, Certainty::Conditional);
                    pass.suspects.push(Suspect { fault, anchor, certainty });
                }
            }
        }
    }

    /// The edge of the last test that all paths to `edge` have passed in the same way.
    fn choice_of(&self, edge: EdgeRef) -> Option<EdgeRef> {
        let (func, cx) = (self.scene.func, self.scene.cx);
        let (cfg, dom): (Arc<Cfg>, Arc<DomTree>) = (cx.get(func), cx.get(func));
        let dominators = std::iter::successors(Some(edge.from), |&block| dom.idom(block));
        let fork = dom.idom(edge.get(func).target);
        let inside = dominators.take(MAX_CLIMB).take_while(|&block| Some(block) != fork);
        let entries = inside.filter_map(|block| {
            cfg.preds(block)
                .iter()
                .copied()
                .find(|it| cfg.position(it.from) < cfg.position(block))
                .filter(|_| cfg.preds(block).iter().all(|it| func.edges(it.from).len() > 1))
        });
        std::iter::once(edge).chain(entries).find(|it| func.edges(it.from).len() > 1)
    }

    /// Whether a macro has written the test that ends `block`, or the `?:` or statement around it.
    fn is_macro_test(&self, block: Block) -> bool {
        let func = self.scene.func;
        let is_in_macro =
            |span: Span| span.before().is_from_macro() && span.after().is_from_macro();
        let statement = func.origins().and_then(|origins| {
            let condition = origins.test(block)?.condition;
            let first = origins.tests.iter().find(|test| test.condition == condition)?.block;
            origins.statements.iter().rfind(|statement| statement.at.block == first)
        });
        // The jump that ends an arm of a `?:` has the span of the whole.
        let condition = func.origins().and_then(|origins| origins.condition(block));
        let is_choice = condition.is_some_and(|it| it.kind == ConditionKind::Choice);
        let arms = func.successors(block).filter(|_| is_choice);
        let ends = arms.map(|arm| func.terminator(arm)).filter(|&end| func.op(end) == Op::Jump);
        ends.chain([func.terminator(block)]).any(|it| is_in_macro(func.span(it)))
            || statement.is_some_and(|it| it.span.before().is_from_macro())
    }

    /// Whether the test that `choice` leaves shows that its author expects runs to go that way.
    fn is_meant(&self, choice: EdgeRef, merge: Block, problem: &Problem) -> bool {
        let (func, cx) = (self.scene.func, self.scene.cx);
        let test = func.terminator(choice.from);
        let is_implicit = choice.get(func).target == merge;
        let condition = func.origins().and_then(|origins| origins.condition(choice.from));
        // A macro tests for the sake of all its uses.
        if self.is_macro_test(choice.from) {
            return false;
        }
        match (func.op(test), condition.map(|it| it.kind)) {
            (Op::Switch { .. }, _) => !(choice.index == 0 && is_implicit),
            _ if problem.is_of_lifetime() => true,
            // A search that must succeed still guards against the end of its list.
            (_, Some(ConditionKind::Loop | ConditionKind::InAssertion)) => false,
            // A chain of `else if` may cover all the cases that occur.
            _ if is_implicit && !matches!(problem, Problem::Null { is_tested: true, .. }) => {
                cx.get::<DomTree>(func).idom(merge) == Some(choice.from)
            }
            _ => true,
        }
    }
}
