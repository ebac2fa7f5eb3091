//! Decides whether formulas over the integers can hold together.
//!
//! A tableau search that is led by a candidate model. The simplex proposes values for the bounds
//! taken on so far; a formula that those values break is taken on too, and a disjunction is split,
//! with backjumping. Formulas that the values happen to satisfy cost one evaluation. When none is
//! broken, `integers` removes fractions and `products` corrects products.
//!
//! Only [`Answer::Impossible`] is ever trusted. An overflow or a spent budget gives up.

mod integers;
mod products;
mod simplex;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use minicopt_core::stack;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::simplex::{Bound, Side, Simplex, Variable};
use super::Budget;
use super::{Definition, Form, Formula, Linear, Node, Symbol, Terms, Valuation};

/// The most steps that one question may take.
const MAX_WORK: u64 = 1_500_000;
/// How many premises count as recently useful.
const MAX_FAVOURITES: usize = 24;
/// How many of the others are taken on at once. A few usually mend the rest.
const BATCH: usize = 6;
/// How many lemmas and splits on numbers may stand on one branch.
const MAX_REFINEMENTS: u32 = 40;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// The goal cannot hold together with these of the premises.
    Impossible(Vec<Formula>),
    /// All hold in [`Solver::model`].
    Possible,
    /// Neither was shown. The model is a guess.
    Unknown,
}

/// The premises, and after them the splits, from which something follows. In ascending order.
#[derive(Clone, Debug, Default)]
struct Why(SmallVec<[u32; 4]>);

impl Why {
    fn only(reason: usize) -> Why {
        Why(SmallVec::from_slice(&[reason as u32]))
    }

    fn and(&self, other: &Why) -> Why {
        let mut all = self.0.clone();
        for &reason in &other.0 {
            if let Err(place) = all.binary_search(&reason) {
                all.insert(place, reason);
            }
        }
        Why(all)
    }
}

enum Stop {
    Conflict(Why),
    GaveUp,
}

/// Answers one question after another. Each search starts from the last model.
#[derive(Debug, Default)]
pub(crate) struct Solver {
    pub(crate) model: Valuation,
    simplex: Simplex,
    /// The premises that recent conflicts used, oldest first, each with its index.
    favourites: VecDeque<(usize, Formula)>,
}

fn favour(favourites: &mut VecDeque<(usize, Formula)>, premise: (usize, Formula)) {
    favourites.retain(|&it| it != premise);
    favourites.push_back(premise);
    if favourites.len() > MAX_FAVOURITES {
        favourites.pop_front();
    }
}

impl Solver {
    /// Says that the next question is likely to need `premise`, which has this index.
    pub(crate) fn suggest(&mut self, index: usize, premise: Formula) {
        favour(&mut self.favourites, (index, premise));
    }

    /// Whether `goal` can hold together with all of `premises`.
    pub(crate) fn solve(
        &mut self,
        terms: &mut Terms,
        premises: &[Formula],
        goal: Formula,
        budget: &mut Budget,
    ) -> Answer {
        self.favourites.retain(|&(index, premise)| premises.get(index) == Some(&premise));
        self.simplex.clear();
        self.simplex.work = 20;
        self.model.forget();
        self.model.take_work();
        let mut search = Search {
            terms,
            model: &mut self.model,
            simplex: &mut self.simplex,
            premises,
            favourites: &mut self.favourites,
            limit: budget.left().min(MAX_WORK),
            variables: FxHashMap::default(),
            forms: Vec::new(),
            symbols: Vec::new(),
            meanings: Vec::new(),
            taken: FxHashMap::default(),
            trail: Vec::new(),
            disjunctions: Vec::new(),
            depth: 0,
        };
        let outcome = search.take(goal, &Why::default()).and_then(|()| search.run(0));
        if let Err(Stop::Conflict(why)) = &outcome {
            search.note_conflict(why);
        }
        budget.spend(self.simplex.work + self.model.take_work());
        match outcome {
            Ok(()) => Answer::Possible,
            Err(Stop::GaveUp) => Answer::Unknown,
            Err(Stop::Conflict(why)) => {
                Answer::Impossible(why.0.iter().map(|&index| premises[index as usize]).collect())
            }
        }
    }
}

struct Search<'a> {
    terms: &'a mut Terms,
    model: &'a mut Valuation,
    simplex: &'a mut Simplex,
    premises: &'a [Formula],
    favourites: &'a mut VecDeque<(usize, Formula)>,
    limit: u64,
    variables: FxHashMap<Form, Variable>,
    /// The form of each variable of the simplex.
    forms: Vec<Form>,
    /// The symbols whose values the simplex gives. The others follow their definitions.
    symbols: Vec<(Symbol, Variable)>,
    /// What ties those symbols to their definitions.
    meanings: Vec<Formula>,
    /// The formulas that hold on this branch.
    taken: FxHashMap<Formula, Why>,
    trail: Vec<Formula>,
    /// The disjunctions among them, each with whether it has been split.
    disjunctions: Vec<(Formula, bool)>,
    depth: usize,
}

type Cases = SmallVec<[Formula; 4]>;

impl Search<'_> {
    /// Extends the branch to a model.
    fn run(&mut self, mut refinements: u32) -> Result<(), Stop> {
        loop {
            self.simplex.work += self.model.take_work() + 4;
            if self.simplex.work >= self.limit {
                return Err(Stop::GaveUp);
            }
            self.simplex.check(self.limit)?;
            let is_integral = self.read_model().ok_or(Stop::GaveUp)?;
            if self.take_likely()? {
                continue;
            } else if let Some(index) = self.best_split() {
                self.disjunctions[index].1 = true;
                let outcome = stack::grow(|| self.split(self.disjunctions[index].0, refinements));
                self.disjunctions[index].1 = false;
                return outcome;
            } else if self.take_others()? {
                continue;
            } else if is_integral && self.are_products_right() {
                return Ok(());
            } else if refinements == MAX_REFINEMENTS {
                return Err(Stop::GaveUp);
            }
            refinements += 1;
            if !self.are_products_right()
                && (self.take_tight()?
                    || self.multiply_equalities(false)?
                    || self.multiply_equalities(true)?)
            {
                continue;
            }
            let cases = if is_integral { self.correct_product()? } else { self.cut_fraction()? };
            if !cases.is_empty() {
                return self.try_cases(&cases, Why::default(), refinements);
            }
        }
    }

    /// Rounds the values of the simplex into the model, and says whether they were whole.
    fn read_model(&mut self) -> Option<bool> {
        self.model.forget();
        self.simplex.work += 2 * self.symbols.len() as u64;
        let mut is_integral = true;
        for &(symbol, variable) in &self.symbols {
            let (value, is_exact) = self.simplex.value(variable)?;
            is_integral &= is_exact;
            self.model.set(symbol, value);
        }
        Some(is_integral)
    }

    fn is_broken(&mut self, formula: Formula) -> bool {
        self.model.holds(self.terms, formula) != Some(true)
    }

    /// Takes on the meanings and favourites that the model breaks, and says whether there were any.
    fn take_likely(&mut self) -> Result<bool, Stop> {
        let before = self.trail.len();
        for index in 0..self.meanings.len() {
            let meaning = self.meanings[index];
            if self.is_broken(meaning) {
                self.take(meaning, &Why::default())?;
            }
        }
        for favourite in 0..self.favourites.len() {
            self.take_if_broken(self.favourites[favourite].0)?;
        }
        Ok(self.trail.len() > before)
    }

    /// The same for a few of all the premises, which are too many to look at in each round.
    fn take_others(&mut self) -> Result<bool, Stop> {
        let mut count = 0;
        for index in 0..self.premises.len() {
            count += usize::from(self.take_if_broken(index)?);
            if count == BATCH {
                break;
            }
        }
        Ok(count > 0)
    }

    fn take_if_broken(&mut self, index: usize) -> Result<bool, Stop> {
        let premise = self.premises[index];
        let is_new = self.is_broken(premise) && !self.taken.contains_key(&premise);
        if is_new {
            self.take(premise, &Why::only(index))?;
        }
        Ok(is_new)
    }

    fn note_conflict(&mut self, why: &Why) {
        for &index in &why.0 {
            if let Some(&premise) = self.premises.get(index as usize) {
                favour(self.favourites, (index as usize, premise));
            }
        }
    }

    /// Makes `formula` hold on this branch.
    fn take(&mut self, formula: Formula, why: &Why) -> Result<(), Stop> {
        let mut pending: Cases = SmallVec::from_slice(&[formula]);
        while let Some(formula) = pending.pop() {
            self.simplex.work += 4;
            if formula == Formula::FALSE {
                return Err(Stop::Conflict(why.clone()));
            } else if self.taken.contains_key(&formula) {
                continue;
            } else if let Some(other) = self.taken.get(&!formula) {
                return Err(Stop::Conflict(why.and(other)));
            }
            self.taken.insert(formula, why.clone());
            self.trail.push(formula);
            match self.terms.node(formula) {
                Node::True => {}
                Node::And(..) if formula.is_negated() => self.disjunctions.push((formula, false)),
                Node::And(a, b) => pending.extend([a, b]),
                Node::AtMost(form, limit) => {
                    let variable = self.variable(form).ok_or(Stop::GaveUp)?;
                    let (side, limit) = side_of(formula, limit);
                    self.simplex.restrict(variable, side, Bound { limit, why: why.clone() })?;
                }
            }
        }
        // A disjunction with one case left needs no split.
        if let Node::And(a, b) = self.terms.node(formula)
            && formula.is_negated()
            && let Some((rest, other)) =
                [(a, b), (b, a)].into_iter().find_map(|(a, b)| Some((!b, self.refutation(!a)?)))
        {
            let why = why.and(other);
            return stack::grow(|| self.take(rest, &why));
        }
        Ok(())
    }

    /// Why `formula` is false on this branch, if that is plain.
    fn refutation(&self, formula: Formula) -> Option<&Why> {
        let Node::AtMost(form, limit) = self.terms.node(formula) else {
            return self.taken.get(&!formula);
        };
        let (side, limit) = side_of(formula, limit);
        Some(&self.simplex.obstacle(*self.variables.get(&form)?, side, limit)?.why)
    }

    /// The variable of the simplex that stands for `form`.
    fn variable(&mut self, form: Form) -> Option<Variable> {
        if let Some(&variable) = self.variables.get(&form) {
            return Some(variable);
        }
        self.simplex.work += 20;
        let sum = self.terms.sum(form).clone();
        let variable = if let Some(symbol) = sum.as_variable() {
            let bounds = self.terms.bounds(symbol);
            let start =
                self.model.symbol(self.terms, symbol).filter(|it| it.unsigned_abs() < 1 << 70);
            let start = bounds.clamp(start.unwrap_or(0));
            let variable = self.simplex.add_variable(start, [bounds.low(), bounds.high()]);
            self.symbols.push((symbol, variable));
            if *self.terms.definition(symbol) != Definition::Free {
                self.meanings.push(self.terms.meaning(symbol));
            }
            variable
        } else {
            let mut row = Linear::zero();
            for &(symbol, factor) in sum.terms() {
                row = row.combine(1, &Linear::of(self.variable_of(symbol)?), factor)?;
            }
            self.simplex.add_sum(&row)?
        };
        self.variables.insert(form, variable);
        self.forms.push(form);
        Some(variable)
    }

    fn variable_of(&mut self, symbol: Symbol) -> Option<Variable> {
        let form = self.terms.form(Linear::of(symbol));
        self.variable(form)
    }

    /// The cases of a disjunction that are not plainly false, and why the others are.
    fn cases(&mut self, disjunction: Formula) -> (Cases, Why) {
        let (mut open, mut why) = (Cases::new(), Why::default());
        let mut pending: Cases = SmallVec::from_slice(&[disjunction]);
        while let Some(formula) = pending.pop() {
            self.simplex.work += 3;
            match (self.refutation(formula), self.terms.node(formula)) {
                (Some(other), _) => why = why.and(other),
                (_, Node::And(a, b)) if formula.is_negated() && open.len() + pending.len() < 16 => {
                    pending.extend([!b, !a]);
                }
                (_, Node::And(a, b)) if !formula.is_negated() => {
                    match self.refutation(a).or_else(|| self.refutation(b)) {
                        Some(other) => why = why.and(other),
                        None => open.push(formula),
                    }
                }
                _ => open.push(formula),
            }
        }
        (open, why)
    }

    /// The first of the broken disjunctions with the fewest cases. The goal's come first.
    fn best_split(&mut self) -> Option<usize> {
        let mut best = None;
        for index in 0..self.disjunctions.len() {
            let (formula, is_split) = self.disjunctions[index];
            if !is_split && self.is_broken(formula) {
                let count = self.cases(formula).0.len();
                if count <= 1 {
                    return Some(index);
                } else if best.is_none_or(|(least, _)| count < least) {
                    best = Some((count, index));
                }
            }
        }
        best.map(|(_, index)| index)
    }

    fn split(&mut self, disjunction: Formula, refinements: u32) -> Result<(), Stop> {
        let (cases, why) = self.cases(disjunction);
        self.try_cases(&cases, why.and(&self.taken[&disjunction]), refinements)
    }

    /// Tries each of `cases`, one of which holds because of `why`.
    fn try_cases(&mut self, cases: &[Formula], mut why: Why, refinements: u32) -> Result<(), Stop> {
        let this_split = self.premises.len() + self.depth;
        for &case in cases {
            let marks = (self.simplex.mark(), self.trail.len(), self.disjunctions.len());
            self.depth += 1;
            let outcome =
                self.take(case, &Why::only(this_split)).and_then(|()| self.run(refinements));
            self.depth -= 1;
            let Err(Stop::Conflict(mut conflict)) = outcome else { return outcome };
            self.note_conflict(&conflict);
            self.simplex.undo(marks.0);
            for formula in self.trail.drain(marks.1..) {
                self.taken.remove(&formula);
            }
            self.disjunctions.truncate(marks.2);
            if conflict.0.last() != Some(&(this_split as u32)) {
                return Err(Stop::Conflict(conflict));
            }
            conflict.0.pop();
            why = why.and(&conflict);
            if case.is_negated() || matches!(self.terms.node(case), Node::AtMost(..)) {
                self.take(!case, &conflict)?;
            }
        }
        Err(Stop::Conflict(why))
    }
}

/// The bound that a formula states, whose node has `limit`.
fn side_of(formula: Formula, limit: i128) -> (Side, i128) {
    if formula.is_negated() { (Side::Lower, limit + 1) } else { (Side::Upper, limit) }
}
