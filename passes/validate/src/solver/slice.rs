//! Chooses the part of the term graph that one call of the SAT solver sees.
//!
//! Leaving a term closed, or a fact out, only allows more solutions. So a claim that holds in a
//! slice holds in the whole, and most claims hold in a very small one.

use minicopt_core::ir::BinaryOp::*;
use minicopt_core::ir::Predicate;
use minicopt_core::stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Contexts, Reasoner};
use super::{Fact, Facts};
use crate::term::{Args, FALSE, Kind, TRUE, Term, Terms, int};

/// How far a slice reaches.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// How many operations below the claim are open.
    pub depth: u32,
    /// How many below a path condition, if that then shares a term with the slice.
    pub condition_depth: u32,
    /// How often to look for such conditions.
    pub rounds: u32,
    /// Whether it is told what intervals say of its terms.
    pub uses_intervals: bool,
}

pub(super) const EVERYTHING: u32 = u32::MAX / 2;

/// How many earlier terms of its kind a term is compared with.
const MOST_CONGRUENT: usize = 24;

pub(super) struct Slice<'a> {
    terms: &'a mut Terms,
    facts: &'a Facts,
    known: &'a mut Contexts,
    /// The terms that get their circuit.
    pub open: FxHashSet<Term>,
    /// What is known to hold.
    pub assumed: Vec<Term>,
    /// The depth to which each term has been opened.
    depths: FxHashMap<Term, u32>,
    /// The path conditions seen so far, and their parts.
    skeleton: FxHashSet<Term>,
    /// Those of the parts that compare words.
    conditions: Vec<Term>,
    /// The terms that congruence may matter for, by operation.
    applications: FxHashMap<(Kind, u32), Vec<Term>>,
}

impl<'a> Slice<'a> {
    /// The slice for proving the first of `seeds` where `context` holds.
    pub fn new(
        Reasoner { terms, facts, known }: Reasoner<'a>,
        context: Term,
        seeds: &[Term],
        reach: Reach,
    ) -> Slice<'a> {
        let mut slice = Slice {
            terms,
            facts,
            known,
            open: FxHashSet::default(),
            assumed: Vec::new(),
            depths: FxHashMap::default(),
            skeleton: FxHashSet::default(),
            conditions: Vec::new(),
            applications: FxHashMap::default(),
        };
        slice.assume(context);
        // The context may be impossible because of the last branch that led there.
        let latest = slice.conditions.iter().copied().max().filter(|_| reach.rounds > 1);
        seeds.iter().for_each(|&seed| slice.visit(seed, reach.depth));
        latest.into_iter().for_each(|atom| slice.unfold(atom, reach.condition_depth));
        slice.split_equalities();
        facts.lemmas.iter().for_each(|&lemma| slice.assume(lemma));
        if reach.depth == EVERYTHING {
            facts.all.iter().for_each(|&fact| slice.add_fact(fact, EVERYTHING));
        }
        for _ in 0..reach.rounds {
            let depth = reach.condition_depth;
            let is_related =
                |&atom: &Term| depth == EVERYTHING || slice.touches(atom, depth, &mut 64);
            let related: Vec<_> = slice.conditions.iter().copied().filter(is_related).collect();
            related.into_iter().for_each(|atom| slice.unfold(atom, depth));
        }
        if reach.uses_intervals {
            slice.add_intervals(context, reach.depth > 0);
        }
        slice
    }

    fn reasoner(&mut self) -> Reasoner<'_> {
        Reasoner { terms: self.terms, facts: self.facts, known: self.known }
    }

    /// The terms that have been visited, oldest first.
    fn visited(&self) -> Vec<Term> {
        let mut visited: Vec<_> = self.depths.keys().copied().collect();
        visited.sort_unstable();
        visited
    }

    /// Restates each equality of the claim by its cases, which needs no word's bits.
    fn split_equalities(&mut self) {
        let mut done = FxHashMap::default();
        for term in self.visited() {
            if let Some([a, b]) = self.terms.parts(term, Kind::Eq) {
                let cases = self.reasoner().split(a, b, &mut done);
                let lemma = self.terms.implies(cases, term);
                self.assume(lemma);
            }
        }
    }

    fn add_intervals(&mut self, context: Term, bounds_words: bool) {
        for term in self.visited().into_iter().chain(self.conditions.clone()) {
            let ty = int(self.terms.width(term));
            if ty.bits() == 1 {
                if let Some(holds) = self.reasoner().truth_by_intervals(context, term) {
                    let lemma = if holds { term } else { self.terms.not(term) };
                    self.assume(lemma);
                }
            } else if bounds_words {
                let (low, high) = self.reasoner().interval(context, term);
                for (pred, bound) in [(Predicate::Sge, low), (Predicate::Sle, high)] {
                    let lemma = self.terms.compare_with(pred, term, bound);
                    self.open.extend(self.terms.args(lemma).iter().filter(|&&it| it != term));
                    self.open.insert(lemma);
                    self.assumed.push(lemma);
                }
            }
        }
    }

    /// Assumes `condition`, with its connectives open and its comparisons closed.
    fn assume(&mut self, condition: Term) {
        self.assumed.push(condition);
        self.add_skeleton(condition);
    }

    fn add_skeleton(&mut self, condition: Term) {
        let mut pending = vec![condition];
        while let Some(term) = pending.pop() {
            if !self.skeleton.insert(term) {
                continue;
            } else if self.terms.is_connective(term) {
                self.open.insert(term);
                pending.extend(self.terms.args(term));
            } else if self.terms.value(term).is_none() {
                self.conditions.push(term);
            }
        }
    }

    fn add_fact(&mut self, Fact { reach, fault, holds }: Fact, depth: u32) {
        self.add_skeleton(reach);
        self.unfold_condition(fault, depth);
        self.assume(holds);
    }

    fn unfold_condition(&mut self, condition: Term, depth: u32) {
        if self.terms.is_connective(condition) && !self.open.contains(&condition) {
            self.open.insert(condition);
            for part in Args::from(self.terms.args(condition)) {
                stack::grow(|| self.unfold_condition(part, depth));
            }
        } else {
            self.unfold(condition, depth);
        }
    }

    fn touches(&self, term: Term, depth: u32, fuel: &mut u32) -> bool {
        *fuel = fuel.saturating_sub(1);
        let is_leaf = matches!(self.terms.kind(term), Kind::Apply(_)) || depth == 0 || *fuel == 0;
        let below = depth.saturating_sub(self.cost(term));
        self.depths.contains_key(&term)
            || !is_leaf && self.terms.args(term).iter().any(|&arg| self.touches(arg, below, fuel))
    }

    fn cost(&self, term: Term) -> u32 {
        match self.terms.kind(term) {
            Kind::Extract(_) | Kind::Concat | Kind::SignExtend => 0,
            _ if self.terms.is_connective(term) => 0,
            _ if self.is_hard(term) => 2,
            _ => 1,
        }
    }

    /// Whether the solver would be slow to see that equal operands give `term` equal values.
    fn is_hard(&self, term: Term) -> bool {
        match self.terms.kind(term) {
            Kind::Binary(SDiv | UDiv | SRem | URem) => true,
            Kind::Binary(Mul) | Kind::Overflows(Mul) => {
                self.terms.value(self.terms.args(term)[1]).is_none_or(|it| !it.is_power_of_two())
            }
            _ => false,
        }
    }

    fn visit(&mut self, term: Term, depth: u32) {
        if !self.skeleton.contains(&term) {
            stack::grow(|| self.unfold(term, depth));
        }
    }

    fn unfold(&mut self, term: Term, depth: u32) {
        let known = self.depths.get(&term).copied();
        if known >= Some(depth) || !self.terms.is_word(term) || self.terms.value(term).is_some() {
            return;
        }
        self.depths.insert(term, depth);
        let (cost, kind) = (self.cost(term), self.terms.kind(term));
        let below = if depth == EVERYTHING { depth } else { depth.saturating_sub(cost.min(1)) };
        let is_applied = matches!(kind, Kind::Apply(_));
        if depth >= cost && !is_applied {
            self.open.insert(term);
            let below = if depth == EVERYTHING { depth } else { depth - cost };
            Args::from(self.terms.args(term)).into_iter().for_each(|arg| self.visit(arg, below));
        }
        if depth == 0 {
            // A fault that the earlier version has too needs no more than that.
            let own = self.facts.about(term).filter(|fact| fact.fault == term);
            return own.for_each(|fact| self.add_fact(fact, 0));
        }
        self.facts.about(term).for_each(|fact| self.add_fact(fact, depth));
        if known.unwrap_or(0) == 0 && (is_applied || self.is_hard(term)) {
            self.add_congruences(term, below.max(1));
            self.add_laws(term, below.max(1));
        }
    }

    /// Ackermann's lemmas: equal operands give equal results.
    fn add_congruences(&mut self, term: Term, depth: u32) {
        let key = (self.terms.kind(term), self.terms.width(term));
        let args = Args::from(self.terms.args(term));
        let others = self.applications.entry(key).or_default();
        let is_possible = |&other: &Term| {
            let mut pairs = args.iter().zip(self.terms.args(other));
            pairs.all(|(&a, &b)| {
                !self.terms.is_word(a)
                    || self.terms.width(a) == self.terms.width(b)
                        && self.terms.distance(a, b).is_none_or(|distance| distance == 0)
                        && !self.terms.are_apart(a, b)
            })
        };
        let similar = others.iter().rev().copied().filter(is_possible).take(MOST_CONGRUENT);
        let similar: Vec<_> = similar.collect();
        others.push(term);
        for other in similar {
            let mut theirs = Args::from(self.terms.args(other));
            let mut premise = self.terms.all_same(&args, &theirs);
            if matches!(key.0, Kind::Binary(Mul) | Kind::Overflows(Mul)) {
                theirs.reverse();
                let crosswise = self.terms.all_same(&args, &theirs);
                premise = self.terms.or(premise, crosswise);
            }
            self.add_lemma(premise, term, other, depth);
        }
    }

    /// Signed and unsigned division agree on operands that are not negative.
    fn add_laws(&mut self, term: Term, depth: u32) {
        let (Kind::Binary(op @ (UDiv | URem)), &[a, b]) =
            (self.terms.kind(term), self.terms.args(term))
        else {
            return;
        };
        let signed = self.terms.binary(if op == UDiv { SDiv } else { SRem }, a, b);
        let [a, b] = [a, b].map(|it| self.terms.compare_with(Predicate::Sge, it, 0));
        let premise = self.terms.and(a, b);
        self.add_lemma(premise, term, signed, depth);
    }

    fn add_lemma(&mut self, premise: Term, a: Term, b: Term, depth: u32) {
        let conclusion = self.terms.eq(a, b);
        if premise != FALSE && conclusion != TRUE {
            let lemma = self.terms.implies(premise, conclusion);
            self.visit(premise, depth);
            self.open.insert(conclusion);
            self.assume(lemma);
        }
    }
}
