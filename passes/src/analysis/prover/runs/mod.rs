//! Runs a model on numbers: at random, on inputs that the solver suggests, or on all inputs.
//!
//! Runs find the inputs that break a goal, and the states from which invariants are first guessed.
//! When there are few enough, trying them all is a proof.

mod inputs;
mod observe;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::inputs::InputGenerator;
pub(crate) use self::observe::Inputs;
pub(super) use self::observe::{Observations, Samples};
use super::model::{Input, Slice, Step};
use crate::framework::Budget;
use crate::logic::{Formula, Interval, Linear, Symbol, Terms, Valuation, Walk};

/// How deep calls may go in a run.
const MAX_CALL_DEPTH: usize = 2000;
/// A choice among more values than this is not tried in full.
const MAX_CHOICES: i128 = 20_000;

/// Why a run does not go on by itself.
enum Halt {
    Choice(Symbol, Option<Input>),
    End,
    /// A number or the run itself grew too large.
    Cut,
}

/// A call in progress.
struct Caller {
    at: usize,
    /// What the callee's symbols held before, which matters in a recursion.
    saved: Vec<(Symbol, i128)>,
    outer: Option<Rc<Caller>>,
    depth: usize,
}

/// A choice with values still to be tried.
struct Fork {
    at: usize,
    symbol: Symbol,
    input: Option<Input>,
    values: std::ops::RangeInclusive<i128>,
    caller: Option<Rc<Caller>>,
    trail: usize,
    choices: usize,
}

pub(super) struct Simulator<'a> {
    terms: &'a Terms,
    slice: &'a Slice<'a>,
    seen: &'a mut Observations,
    values: Valuation,
    /// The step at which runs start, and the symbols that are set by then.
    start: (usize, Vec<(Symbol, i128)>),
    at: usize,
    caller: Option<Rc<Caller>>,
    choices: Vec<(Option<Input>, i128)>,
    /// The iteration that the loop of each `Repeat` is in.
    iterations: Vec<u32>,
    work: u64,
    /// While all runs are tried: what was overwritten, and the states that loops have been in.
    search: Option<Enumeration>,
}

#[derive(Default)]
struct Enumeration {
    trail: Vec<(Symbol, i128)>,
    visited: FxHashSet<(usize, Vec<i128>)>,
    live: FxHashMap<usize, Rc<[Symbol]>>,
}

impl<'a> Simulator<'a> {
    pub fn new(
        terms: &'a Terms,
        slice: &'a Slice<'a>,
        seen: &'a mut Observations,
    ) -> Simulator<'a> {
        let (values, iterations) = (Valuation::default(), vec![0; slice.steps.len()]);
        let (start, caller, choices, search) = ((0, Vec::new()), None, Vec::new(), None);
        Simulator {
            terms,
            slice,
            seen,
            values,
            start,
            at: 0,
            caller,
            choices,
            iterations,
            work: 0,
            search,
        }
    }

    /// Has runs start at the root's step `index`, with what `state` gives the symbols set before.
    pub fn start_at(&mut self, index: usize, state: &mut Valuation) {
        let (terms, slice) = (self.terms, self.slice);
        let set = slice.steps[..index].iter().flat_map(|step| slice.model.set_by(step));
        self.start = (index, set.filter_map(|&it| Some((it, state.symbol(terms, it)?))).collect());
    }

    /// Makes up to `count` random runs, whose inputs tend to be near one of `constants`.
    pub fn sample(&mut self, count: u64, constants: &[i128], budget: &mut Budget) {
        let share = budget.left() / count * 4;
        for run in 0..count {
            let mut generator = InputGenerator::new(run, constants);
            self.run(|symbol, bounds| generator.pick(symbol, bounds), share, budget);
            if budget.is_spent() || self.choices.is_empty() {
                break;
            }
        }
    }

    /// Makes one run of at most `limit` steps, with the inputs that `choose` gives.
    pub fn run(
        &mut self,
        mut choose: impl FnMut(Symbol, Interval) -> i128,
        limit: u64,
        budget: &mut Budget,
    ) {
        (self.at, self.caller, self.work) = (self.start.0, None, 0);
        self.choices.clear();
        self.assign(self.start.1.clone());
        while let Halt::Choice(symbol, input) = self.advance(limit.min(budget.left())) {
            let value = choose(symbol, self.terms.bounds(symbol));
            self.decide(symbol, input, value);
        }
        budget.spend(self.work + 10);
    }

    /// Makes every run, depth first, and says whether that succeeded.
    pub fn enumerate(mut self, budget: &mut Budget) -> bool {
        self.search = Some(Enumeration::default());
        let mut forks: Vec<Fork> = Vec::new();
        let is_complete = 'runs: loop {
            match self.advance(budget.left()) {
                Halt::Cut => break false,
                Halt::End => {}
                Halt::Choice(symbol, input) => {
                    let ends = self.terms.bounds(symbol).ends();
                    let Some((low, high)) = ends.filter(|(low, high)| high - low < MAX_CHOICES)
                    else {
                        break false;
                    };
                    let (at, caller, choices) = (self.at, self.caller.clone(), self.choices.len());
                    let trail = self.search.as_ref().map_or(0, |it| it.trail.len());
                    forks.push(Fork {
                        at,
                        symbol,
                        input,
                        values: low..=high,
                        caller,
                        trail,
                        choices,
                    });
                }
            }
            loop {
                let Some(fork) = forks.last_mut() else { break 'runs true };
                if let Some(value) = fork.values.next() {
                    let undone =
                        self.search.iter_mut().flat_map(|it| it.trail.drain(fork.trail..).rev());
                    undone.for_each(|(symbol, old)| self.values.set(symbol, old));
                    (self.at, self.caller) = (fork.at, fork.caller.clone());
                    self.choices.truncate(fork.choices);
                    self.decide(fork.symbol, fork.input, value);
                    break;
                }
                forks.pop();
            }
        };
        budget.spend(self.work);
        is_complete
    }

    fn decide(&mut self, symbol: Symbol, input: Option<Input>, value: i128) {
        self.choices.push((input, value));
        self.assign([(symbol, value)]);
    }

    fn assign(&mut self, pairs: impl IntoIterator<Item = (Symbol, i128)>) {
        for (symbol, value) in pairs {
            if let Some(search) = &mut self.search {
                search
                    .trail
                    .extend(self.values.symbol(self.terms, symbol).map(|old| (symbol, old)));
            }
            self.work += 2;
            self.values.set(symbol, value);
        }
        self.values.forget();
    }

    fn advance(&mut self, limit: u64) -> Halt {
        while let Some(&step) = self.slice.steps.get(self.at) {
            self.work += 2 + self.values.take_work();
            self.at += 1;
            match self.step(step).filter(|_| self.work < limit) {
                None => return Halt::Cut,
                Some(Some(halt)) => return halt,
                Some(None) => {}
            }
        }
        Halt::End
    }

    fn holds(&mut self, formula: Formula) -> Option<bool> {
        self.values.holds(self.terms, formula)
    }

    fn evaluate(&mut self, sums: &[Linear]) -> Option<Vec<i128>> {
        sums.iter().map(|sum| self.values.sum(self.terms, sum)).collect()
    }

    fn read(&mut self, symbols: &[Symbol]) -> Option<Vec<i128>> {
        self.work += symbols.len() as u64;
        symbols.iter().map(|&symbol| self.values.symbol(self.terms, symbol)).collect()
    }

    /// Carries out `step`, which stands just before `at`. Gives none if a number does not fit.
    fn step(&mut self, step: &Step) -> Option<Option<Halt>> {
        let (model, here) = (self.slice.model, self.at - 1);
        let (partner, is_on) = (self.slice.partners[here], self.holds(step.parts().0)?);
        match *step {
            Step::Begin(_) => return Some(Some(Halt::End)),
            Step::Assume(_) | Step::Fits(_) | Step::Return { .. } if !is_on => {
                return Some(Some(Halt::End));
            }
            Step::Choose { symbol, input, .. } if is_on => {
                return Some(Some(Halt::Choice(symbol, input)));
            }
            Step::Event { event, .. } if is_on => self.note_event(event),
            Step::Watch { goal, subject, ref value, .. } if is_on => {
                let value = self.values.sum(self.terms, value)?;
                let value = Interval::between(value, value);
                self.seen
                    .subjects
                    .entry((goal, subject))
                    .and_modify(|it| *it = it.hull(value))
                    .or_insert(value);
            }
            Step::Enter { .. } if !is_on => self.at = partner + 1,
            Step::Enter { relation, ref values, .. } => {
                let values = self.evaluate(values)?;
                self.iterations[partner] = 0;
                return self.start_iteration(here, relation, values);
            }
            Step::Repeat { relation, ref values, .. } => {
                let next = if is_on { Some(self.evaluate(values)?) } else { None };
                self.note_iteration(relation, self.iterations[here], next.as_deref());
                self.iterations[here] = self.iterations[here].saturating_add(1);
                return next
                    .map_or(Some(None), |next| self.start_iteration(partner, relation, next));
            }
            Step::Call { procedure, ref values, .. } if is_on => {
                let values = self.evaluate(values)?;
                let body = &self.slice.steps[partner..self.slice.partners[partner]];
                let locals: Vec<_> = body.iter().flat_map(|it| model.set_by(it)).copied().collect();
                let saved = locals.iter().copied().zip(self.read(&locals)?).collect();
                let outer = self.caller.take();
                let depth = outer.as_ref().map_or(0, |it| it.depth + 1);
                self.caller = Some(Rc::new(Caller { at: here, saved, outer, depth }));
                self.note_state(model.procedures[procedure].entry, values.clone());
                self.assign(model.inputs(procedure).iter().copied().zip(values));
                (self.at, self.work) = (partner + 1, self.work + body.len() as u64);
                return (depth < MAX_CALL_DEPTH).then_some(None);
            }
            Step::Return { procedure, ref values, .. } => {
                let (inputs, outputs) =
                    (self.read(model.inputs(procedure))?, self.evaluate(values)?);
                self.note_state(
                    model.procedures[procedure].exit,
                    [inputs, outputs.clone()].concat(),
                );
                let caller = self.caller.take()?;
                let results = model.set_by(self.slice.steps[caller.at]).iter().copied();
                self.assign(caller.saved.iter().copied().chain(results.zip(outputs)));
                (self.at, self.caller) = (caller.at + 1, caller.outer.clone());
            }
            _ => {}
        }
        Some(None)
    }

    /// Goes to the head of the loop that starts at `enter`. A search ends a run there if another
    /// has been in the same state.
    fn start_iteration(
        &mut self,
        enter: usize,
        relation: usize,
        values: Vec<i128>,
    ) -> Option<Option<Halt>> {
        self.assign(self.slice.model.relations[relation].own.iter().copied().zip(values));
        self.at = enter + 1;
        if self.search.is_none() || self.caller.is_some() {
            return Some(None);
        }
        let live = self.live_at(enter)?;
        let state = self.read(&live)?;
        self.work += 8;
        Some((!self.search.as_mut()?.visited.insert((enter, state))).then_some(Halt::End))
    }

    /// The free symbols that are set by the head of the loop at `enter` and may be read after it.
    fn live_at(&mut self, enter: usize) -> Option<Rc<[Symbol]>> {
        let slice = self.slice;
        let find = || {
            let is_around = |&at: &usize| {
                matches!(slice.steps[at], Step::Enter { .. }) && slice.partners[at] > enter
            };
            let outermost = (0..enter).find(is_around).unwrap_or(enter);
            let mut walk = Walk::default();
            slice.rest_from(outermost + 1).for_each(|step| step.add_to(&mut walk));
            walk.descend(self.terms, |_| true);
            self.work += (walk.size() + enter) as u64;
            let is_read: FxHashSet<_> = walk.symbols.into_iter().collect();
            let set = slice.steps[..=enter].iter().flat_map(|step| slice.model.set_by(step));
            set.copied().filter(|symbol| is_read.contains(symbol)).collect()
        };
        Some(self.search.as_mut()?.live.entry(enter).or_insert_with(find).clone())
    }
}
