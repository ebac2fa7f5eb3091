//! Decides which states stay apart where paths meet.
//!
//! States merge unless they differ in a property that a checker could ask about: what is
//! unassigned, what has died, or the status of a resource. That is property simulation (Das, Lerner
//! and Seigle, "ESP", 2002). Besides, an edge that brings a null pointer or a constant to a
//! sensitive use *tags* its states, which stay apart up to that use: trace partitioning (Rival and
//! Mauborgne, 2007).

use minicopt_core::ir::{Block, GlobalFlags, Type, Value};
use smallvec::{SmallVec, smallvec};

use super::faults::Fate;
use super::walk::Arrival;
use super::{Executor, MAX_GUARDS, States};
use crate::symbolic::state::{Cell, Content, Death, Merger, State, Tag};
use crate::symbolic::symbols::Storage;
use crate::symbolic::{Checker, SVal};

/// How many states a block has while the budget is ample, and when it runs low.
const MAX_STATES: usize = 6;
const FEW_STATES: usize = 2;
/// The edges into a larger merge tag nothing.
const MAX_TAGGING_ARRIVALS: usize = 24;
/// A state with more tags gives up the oldest.
const MAX_TAGS: usize = 12;

impl<C: Checker> Executor<'_, C> {
    pub(super) fn max_states(&self) -> usize {
        match self.can_afford(0) {
            true => MAX_STATES,
            false if self.budget.is_spent() => 1,
            false => FEW_STATES,
        }
    }

    /// The states with which `block` is run.
    pub(super) fn join(&mut self, block: Block, mut arrivals: SmallVec<[Arrival; 2]>) -> States {
        let position = self.plan.loops.position(block);
        let preds = self.cfg.preds(block);
        if preds.len() > 1 {
            let is_forward = |from| self.plan.loops.position(from) < position;
            let ways = preds
                .iter()
                .filter(|it| self.ranges.is_edge_executable(**it) && is_forward(it.from));
            match ways.count() {
                ..=1 => {}
                ways => self.tag_arrivals(block, &mut arrivals, ways),
            }
        }
        let states = arrivals.into_iter().map(|arrival| arrival.state);
        self.partition(states, self.func.params(block), self.max_states(), |this, a, b| {
            this.tags_at(a, position).eq(this.tags_at(b, position)) && this.are_alike(a, b)
        })
    }

    /// At most as many of `states` as a block may have. They are in the middle of one.
    pub(super) fn thin_out(&mut self, states: States) -> States {
        match states.len() > self.max_states() {
            true => self.partition(states.into_iter(), &[], self.max_states(), Self::are_alike),
            false => states,
        }
    }

    /// One state for each class of `states`, which pass arguments for `params`. Those that `limit`
    /// leaves no room for join the last class.
    pub(in crate::symbolic) fn partition(
        &mut self,
        states: impl ExactSizeIterator<Item = Box<State>>,
        params: &[Value],
        limit: usize,
        are_alike: impl Fn(&Self, &State, &State) -> bool,
    ) -> States {
        if states.len() == 1 {
            return states.collect();
        }
        let func = self.func;
        let classes = self.classify(states, limit, are_alike).into_iter();
        classes.map(|class| self.merge(class, params.iter().map(|&param| func.ty(param)))).collect()
    }

    pub(in crate::symbolic) fn classify(
        &self,
        states: impl Iterator<Item = Box<State>>,
        limit: usize,
        are_alike: impl Fn(&Self, &State, &State) -> bool,
    ) -> SmallVec<[States; 2]> {
        let mut classes = SmallVec::<[States; 2]>::new();
        for state in states {
            match classes.iter().position(|class| limit == 1 || are_alike(self, &class[0], &state))
            {
                Some(index) => classes[index].push(state),
                None if classes.len() == limit => classes[limit - 1].push(state),
                None => classes.push(smallvec![state]),
            }
        }
        classes
    }

    /// One state for all of `states`, of which there is at least one. They pass these `types`.
    pub(in crate::symbolic) fn merge(
        &mut self,
        mut states: States,
        types: impl Iterator<Item = Type>,
    ) -> Box<State> {
        if states.len() == 1 {
            return states.remove(0);
        }
        self.budget.spend(2 * states.len() as u64);
        let mut merger = Merger::new(&mut self.symbols, &states);
        merger.merge_passed(types);
        merger.merge_locals(&self.values, |value| self.func.ty(value));
        let mut merged = merger.finish(&mut self.paths);
        let excess = merged.tags.len().saturating_sub(MAX_TAGS);
        let oldest = merged.tags.get(excess).map_or(0, |tag| tag.id);
        self.ledger.release(&mut merged, Fate::Avoidable, |tag| tag.id < oldest);
        merged
    }

    /// The tags of `state` that keep it apart at `position`.
    fn tags_at<'s>(&'s self, state: &'s State, position: u32) -> impl Iterator<Item = u32> + 's {
        let holds =
            move |tag: &&Tag| tag.until >= position && self.ledger.fate(tag.id) == Fate::Certain;
        state.tags.iter().filter(holds).map(|tag| tag.id)
    }

    /// Whether no checker could tell the two apart by a property.
    pub(in crate::symbolic) fn are_alike(&self, a: &State, b: &State) -> bool {
        let is_moot = |is_first, base| if is_first { a } else { b }.is_null(&self.symbols, base);
        self.has_same_variables(a, b)
            && self.has_deaths_of(a, b)
            && self.has_deaths_of(b, a)
            && a.resources.len() == b.resources.len()
            && a.resources.iter().all(|resource| b.resources.contains(resource))
            && a.assignments.is_like(&b.assignments, is_moot)
    }

    /// Whether the same variables are unassigned in the two.
    pub(super) fn has_same_variables(&self, a: &State, b: &State) -> bool {
        let assignedness = |value: SVal| value.unassigned_if().map(|it| it.term.as_constant());
        let mut locals = a.locals.iter().chain(&b.locals).map(|local| local.0);
        self.plan.reads.is_empty()
            || a.passed.iter().zip(&b.passed).all(|(&x, &y)| assignedness(x) == assignedness(y))
                && locals
                    .all(|it| assignedness(self.lookup(a, it)) == assignedness(self.lookup(b, it)))
    }

    /// Whether each block that is freed in `other` is freed or null in `state`.
    fn has_deaths_of(&self, state: &State, other: &State) -> bool {
        let mut freed = other.deaths.iter().filter(|it| it.1 != Death::OutOfScope);
        freed.all(|it| state.fate_of(it.0).is_some() || state.is_null(&self.symbols, it.0))
    }

    /// Tags the states of each edge that knows something which the merge would lose. Runs may come
    /// to `block` by so many `ways`.
    fn tag_arrivals(&mut self, block: Block, arrivals: &mut [Arrival], ways: usize) {
        let by_edge = |a: &Arrival, b: &Arrival| a.edge == b.edge;
        // A test has led these paths, and only some others, to a call that may not return.
        if arrivals.iter().all(|it| it.state.may_have_stopped)
            && arrivals.chunk_by(by_edge).count() < ways
        {
            arrivals.iter_mut().for_each(|arrival| self.stop(&mut arrival.state));
        } else if self.returned.is_some() {
            self.add_provisos(arrivals);
        }
        let is_open =
            arrivals.len() <= MAX_TAGGING_ARRIVALS && !self.passes.iter().any(|it| it.is_trial);
        let mut tags = SmallVec::<[(u32, u32); 4]>::new();
        for own in arrivals.chunk_by(by_edge) {
            let id = self.cfg.edge_number(own[0].edge) as u32;
            let may_tag = is_open
                && own.len() < arrivals.len()
                && self.ledger.fate(id) == Fate::Certain
                && own.iter().all(|arrival| !arrival.state.may_have_stopped);
            tags.push((id, if may_tag { self.lost_until(block, own, arrivals) } else { 0 }));
        }
        let (position, depth) = (self.plan.loops.position(block), self.passes.len() as u32);
        for (own, (id, until)) in arrivals.chunk_by_mut(by_edge).zip(tags) {
            for Arrival { state, edge, .. } in own.iter_mut() {
                state.may_have_stopped = false;
                if until >= position {
                    let place = state.tags.partition_point(|tag| tag.id < id);
                    state.tags.insert(place, Tag { id, edge: Some(*edge), until, depth });
                }
            }
            if until < position {
                self.ledger.spare(id, Fate::Avoidable);
            }
        }
    }

    /// Notes the tests that keep some of `arrivals` from a call that may not return, so that a
    /// caller who fails one is not held to get further.
    fn add_provisos(&self, arrivals: &mut [Arrival]) {
        let guards = |has_stopped: bool| {
            let arrival = arrivals.iter().find(|it| it.state.may_have_stopped == has_stopped)?;
            Some(self.paths.guards(arrival.state.node).take(MAX_GUARDS).collect::<Vec<_>>())
        };
        let Some((stopped, others)) = guards(true).and_then(|it| Some((it, guards(false)?))) else {
            return;
        };
        let own =
            others.iter().take_while(|it| stopped.iter().all(|theirs| theirs.node != it.node));
        let last = stopped.first().and_then(|it| it.constraint).map(|it| it.negated());
        for proviso in own.filter_map(|it| it.constraint).chain(last) {
            if self.symbols.is_input(proviso.term.into()) {
                arrivals.iter_mut().for_each(|arrival| arrival.state.add_proviso(proviso));
            }
        }
    }

    /// Up to which position something matters that all of `own` know, and not all of `arrivals`.
    fn lost_until(&self, block: Block, own: &[Arrival], arrivals: &[Arrival]) -> u32 {
        let (symbols, plan, first) = (&self.symbols, self.plan, &*own[0].state);
        let mut until = 0;
        let mut consider = |last: u32, holds: &dyn Fn(&State) -> bool| {
            let holds_in = |all: &[Arrival]| all.iter().all(|arrival| holds(&arrival.state));
            if last > until && holds_in(own) && !holds_in(arrivals) {
                until = last;
            }
        };
        for (index, (&param, &value)) in
            self.func.params(block).iter().zip(&first.passed).enumerate()
        {
            let last = self.matters_until(
                first,
                value,
                plan.watched_until(param),
                plan.live_until(param).max(plan.loops.position(block)),
            );
            consider(last, &|state| self.are_same(state, state.passed[index], first, value));
        }
        for fact in first.facts.iter().filter(|fact| fact.bounds.as_constant().is_some()) {
            if let Some(symbol) = fact.direction.as_symbol() {
                let has_it = |it: &State| it.facts.of_symbol(&symbols.terms, symbol) == fact.bounds;
                consider(symbols[symbol].watched_until, &has_it);
            }
        }
        for death in first.deaths.iter().filter(|death| death.1 != Death::OutOfScope) {
            consider(u32::MAX, &|it| it.fate_of(death.0).is_some() || it.is_null(symbols, death.0));
        }
        let body = self.ranges.body(self.func);
        let merges = body.params(block).filter(|&param| body.is_virtual(param));
        let watched = merges.map(|merge| plan.watched_until(merge)).max().unwrap_or(0);
        for (hint, cell) in first.store.cells.iter().enumerate() {
            let Cell { content: Content::Scalar(value, _), written: Some(_), .. } = *cell else {
                continue;
            };
            let is_local = symbols.storage(value.base) == Storage::Stack;
            let last = self.matters_until(
                first,
                value,
                watched,
                if is_local { u32::MAX } else { watched },
            );
            consider(last, &|state| match state.store.cell_like(cell, hint).map(|it| it.content) {
                Some(Content::Scalar(theirs, _)) => self.are_same(state, theirs, first, value),
                _ => false,
            });
        }
        until
    }

    /// `watched` if `value` is null or a constant, `live` if it points to one object, and else 0.
    fn matters_until(&self, state: &State, value: SVal, watched: u32, live: u32) -> u32 {
        let Some(base) = value.object().map(|base| self.symbols.whole_of(base)) else {
            return if value.as_constant().is_some() { watched } else { 0 };
        };
        match self.symbols.storage(base) {
            _ if watched > 0 && state.is_null(&self.symbols, value.base) => watched,
            Storage::Global(id)
                if self.cx.decls.globals[id].flags.contains(GlobalFlags::CONSTANT) =>
            {
                0
            }
            Storage::Stack | Storage::Heap | Storage::Global(_) => live,
            _ if state.fate_of(base).is_some() => live,
            _ => 0,
        }
    }

    /// Whether `x` in `a` and `y` in `b` are as good as each other.
    fn are_same(&self, a: &State, x: SVal, b: &State, y: SVal) -> bool {
        let is_null = |state: &State, value: SVal| {
            value.object().is_some_and(|base| state.is_null(&self.symbols, base))
        };
        match (is_null(a, x), is_null(b, y)) {
            (false, false) => {
                x == y || x.base == y.base && x.object().is_some() && y.term.factor != 0
            }
            (left, right) => left == right,
        }
    }
}
