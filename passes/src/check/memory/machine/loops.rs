//! Runs a loop.
//!
//! The first round is run as it is, and so are further ones while no exit is in doubt. One more
//! pass then stands for all later rounds, with their number as an unknown. If that leaves an
//! access in doubt, the last round is tried too.
//!
//! A fault counts if a round that certainly comes cannot avoid it, or if every round has it.

use std::ops::Range;

use minicopt_core::ir::{Loop, Op};
use rustc_hash::FxHashSet;

use super::Machine;
use super::budget::Luxury;
use super::pass::{Arrival, Certainty, Limit, Pass, PassKind, Suspect};
use crate::check::memory::domain::{
    Bounds, Death, Facts, Forecast, Home, Linear, Object, Passed, State,
};
use crate::check::memory::fault::{Round, RoundKind};

/// How many rounds are run one by one.
const MAX_UNROLLED: usize = 64;
/// A loop with more blocks is a luxury, at about this many steps for each.
const SMALL_LOOP: usize = 16;
const STEPS_PER_BLOCK: usize = 8;
/// How often a forecast is weakened before the loop is passed over roughly.
const MAX_FORECASTS: usize = 4;
/// No run lasts longer.
const ROUNDS: Bounds = Bounds::new(0, 1 << 40);

/// What the passes of one loop have given so far.
pub(super) struct Tally {
    pub id: Loop,
    pub exits: Vec<Arrival>,
    /// The suspects that a round cannot avoid.
    pub unavoidable: Vec<Suspect>,
    /// For each pass, its suspects that some paths avoid, and its part of the visited blocks.
    passes: Vec<(Vec<Suspect>, Range<usize>)>,
    /// How many paths inside callees had ended the program when the loop began.
    pub stops: usize,
}

impl Machine<'_> {
    pub(super) fn run_loop(&mut self, id: Loop, entries: Vec<Arrival>) {
        let (exits, unavoidable, passes) = Default::default();
        let mut tally = Tally { id, exits, unavoidable, passes, stops: self.stops };
        if !self.frame().outline.loops.is_reducible(id) {
            self.run_irreducible(&mut tally, entries);
        } else if let Some(state) = self.merged(entries.into_iter().map(|it| it.state).collect()) {
            self.run_rounds(&mut tally, state);
        }
        self.conclude(tally);
    }

    fn run_rounds(&mut self, tally: &mut Tally, mut state: Box<State>) {
        let blocks = self.frame().outline.loops.blocks(tally.id).len();
        let is_too_large =
            blocks > SMALL_LOOP && !self.budget.allows(Luxury::Rounds, STEPS_PER_BLOCK * blocks);
        for round in 1.. {
            if is_too_large || self.budget.is_spent() {
                self.results.is_cut_short = true;
                return self.run_roughly(tally, state, Pass::new(PassKind::Round, Some(tally.id)));
            }
            let (before, start, visits) = (state.clone(), self.budget.steps(), self.visited.len());
            let mut pass = self.run_pass(Pass::new(PassKind::Round, Some(tally.id)), state);
            let next = self.next_round(&mut pass);
            let kind = if round == 1 { RoundKind::First } else { RoundKind::Numbered(round) };
            self.tally(tally, pass, visits, kind);
            if round > 1 || blocks > SMALL_LOOP {
                self.budget.charge(Luxury::Rounds, start);
            }
            let Some(next) = next else { return };
            let is_certain = tally.exits.is_empty() && self.stops == tally.stops;
            if !is_certain
                || round >= MAX_UNROLLED
                || !self.budget.allows(Luxury::Rounds, self.budget.steps() - start)
            {
                let forecast = Forecast::new(&self.atoms, &before, *next);
                // That the loop runs at all may be taken as given, but not that it gets further.
                let given = if round == 1 { forecast.first().facts.clone() } else { before.facts };
                return self.run_later_rounds(tally, forecast, given);
            }
            state = next;
        }
    }

    /// The state in which the round after `pass` starts, if there is one.
    fn next_round(&mut self, pass: &mut Pass) -> Option<Box<State>> {
        let mut state = self.merged(std::mem::take(&mut pass.finished))?;
        // The next round gives each local a new life, which pointers to the old one do not share.
        for index in 0..state.passed.len() {
            if let Some(base) = state.passed[index].value.base()
                && let Some((Death::OutOfScope, end)) = state.death_of(&self.atoms, base)
            {
                let expired = Object { home: Home::Expired(end.span), ..*self.atoms.object(base) };
                state.passed[index].value = self.atoms.address_of(expired).into();
            }
        }
        Some(state)
    }

    pub(super) fn foreseen(&mut self, id: Loop, forecast: &Forecast, rounds: Linear) -> Box<State> {
        let (func, header) = (self.func(), self.frame().outline.loops.header(id));
        let ranges = (!self.is_in_callee()).then_some(&self.scene.ranges);
        Box::new(forecast.state(&mut self.atoms, rounds, |atoms, index| {
            let (param, ty) = (func.params(header)[index], func.ty(func.params(header)[index]));
            match ranges.and_then(|it| Bounds::of_range(it.of(param), ty)) {
                Some(bounds) if ty.is_int() && bounds.low >= 0 => atoms.number(bounds).into(),
                _ => atoms.unknown(ty),
            }
        }))
    }

    fn run_later_rounds(&mut self, tally: &mut Tally, mut forecast: Forecast, given: Facts) {
        for _ in 0..MAX_FORECASTS {
            if self.budget.is_spent() {
                break;
            }
            let rounds = self.atoms.number(ROUNDS);
            let state = self.foreseen(tally.id, &forecast, rounds.into());
            let (visits, doubts, exposures) =
                (self.visited.len(), self.doubts, self.atoms.exposures().len());
            let mut pass = self.run_pass(Pass::new(PassKind::Round, Some(tally.id)), state);
            let next = self.next_round(&mut pass);
            let is_confirmed = next.is_none_or(|next| {
                let exposed = &self.atoms.exposures()[exposures..];
                let has_exposed = exposed.iter().any(|it| it.index() < rounds.index());
                forecast.confirm(&mut self.atoms, rounds.into(), &next) && !has_exposed
            });
            if is_confirmed {
                let limits = std::mem::take(&mut pass.limits);
                self.tally(tally, pass, visits, RoundKind::Later);
                if self.doubts > doubts {
                    forecast.set_facts(given);
                    self.try_last_rounds(tally, &forecast, rounds, &limits);
                }
                return;
            }
            self.visited.truncate(visits);
            self.seeds.truncate(pass.first_seed);
        }
        self.results.is_cut_short = true;
        let state = Box::new(forecast.first().clone());
        self.run_roughly(tally, state, Pass::new(PassKind::Round, Some(tally.id)));
    }

    /// Runs one pass for all rounds, knowing nothing that the loop could change.
    fn run_roughly(&mut self, tally: &mut Tally, mut state: Box<State>, mut pass: Pass) {
        let (func, header) = (self.func(), self.frame().outline.loops.header(tally.id));
        state.forget_all(&mut self.atoms);
        let unknown =
            |&param| Passed { value: self.atoms.unknown(func.ty(param)), ty: func.ty(param) };
        state.passed = func.params(header).iter().map(unknown).collect();
        (pass.has_strays, pass.has_varied) = (true, true);
        let visits = self.visited.len();
        let pass = self.run_pass(pass, state);
        self.tally(tally, pass, visits, RoundKind::Later);
    }

    /// Lets the states come in where they do, and the header stand for all that goes round.
    fn run_irreducible(&mut self, tally: &mut Tally, entries: Vec<Arrival>) {
        let loops = &self.frame().outline.loops;
        let header = loops.position(loops.header(tally.id));
        let bare = |it: &Arrival| {
            let mut state = it.state.clone();
            state.passed.drain(..).for_each(|passed| self.atoms.expose(&passed.value));
            state
        };
        let bare = entries.iter().map(bare).collect();
        let Some(state) = self.merged(bare) else { return };
        let mut pass = Pass::new(PassKind::Round, Some(tally.id));
        pass.pending.extend(entries.into_iter().filter(|it| it.position != header));
        self.run_roughly(tally, state, pass);
    }

    pub(super) fn round(&self, id: Loop, kind: RoundKind) -> Round {
        let (func, loops) = (self.func(), &self.frame().outline.loops);
        let ends = [loops.header(id), *loops.blocks(id).last().expect("a loop has a header")];
        let tests = ends.map(|block| func.terminator(block));
        let test = tests.into_iter().find(|&it| matches!(func.op(it), Op::Branch(_)));
        Round { kind, span: func.span(test.unwrap_or(tests[0])) }
    }

    fn tally(&mut self, tally: &mut Tally, mut pass: Pass, visits: usize, kind: RoundKind) {
        self.run_probes(&mut pass);
        let mut avoidable = Vec::new();
        for mut suspect in pass.suspects {
            // That a loop may go round again does not show that its next element exists.
            let may_not_come = match kind {
                RoundKind::Numbered(_) => {
                    suspect.certainty < Certainty::Certain && !pass.exits.is_empty()
                }
                kind => kind == RoundKind::Later,
            };
            if may_not_come && !suspect.fault.problem.is_of_lifetime() {
                suspect.certainty = Certainty::Conditional;
            } else if !tally.exits.is_empty() {
                suspect.certainty = suspect.certainty.min(Certainty::UnlessLeft);
            }
            if suspect.certainty == Certainty::Conditional {
                avoidable.push(suspect);
            } else {
                suspect.fault.note_round(self.round(tally.id, kind));
                tally.unavoidable.push(suspect);
            }
        }
        tally.passes.push((avoidable, visits..self.visited.len()));
        tally.exits.append(&mut pass.exits);
    }

    /// The suspects that each of `passes` has, or else does not get to.
    fn in_every_pass(&self, passes: &[(Vec<Suspect>, Range<usize>)]) -> Vec<Suspect> {
        let mut all: Vec<Suspect> = passes.iter().flat_map(|pass| pass.0.iter().cloned()).collect();
        for (suspects, visits) in passes {
            if all.is_empty() {
                break;
            }
            let faulting: FxHashSet<_> = suspects.iter().map(|it| it.fault.sites[0].inst).collect();
            let visited: FxHashSet<_> = self.visited[visits.clone()].iter().collect();
            all.retain(|it| {
                faulting.contains(&it.fault.sites[0].inst) || !visited.contains(&it.anchor)
            });
        }
        all
    }

    /// Hands the loop's faults and exits to the pass around it.
    fn conclude(&mut self, tally: Tally) {
        let Tally { mut exits, unavoidable: mut suspects, passes, .. } = tally;
        if !self.is_in_callee() {
            suspects.extend(self.in_every_pass(&passes));
        }
        let mut seen = FxHashSet::default();
        suspects.retain(|suspect| seen.insert(suspect.fault.sites[0].inst));
        suspects.into_iter().for_each(|suspect| self.lift(suspect));
        self.pass().has_new_fault = false;
        if self.passes.len() == 1 {
            self.visited.clear();
        }

        exits.sort_by_key(|exit| exit.edge);
        let (pending, left) =
            (self.pass().pending.len() + self.pass().finished.len(), self.pass().exits.len());
        let mut exits = exits.into_iter().peekable();
        let has_exits = exits.peek().is_some();
        while let Some(Arrival { position, edge, state }) = exits.next() {
            let others = std::iter::from_fn(|| exits.next_if(|it| it.edge == edge));
            let states = std::iter::once(state).chain(others.map(|it| it.state)).collect();
            let mut state = self.merged(states).expect("there is at least one");
            state.has_faulted = false;
            self.route(Arrival { position, edge, state });
        }
        let pass = self.pass();
        pass.has_strays |= !has_exits;
        pass.has_varied |= pass.pending.len() + pass.finished.len() != pending + 1;
        if pass.exits.len() > left {
            pass.limits.push(Limit { claim: None, is_exit: true });
        }
    }
}
