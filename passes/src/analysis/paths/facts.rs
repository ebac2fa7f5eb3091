//! What the rest of a path demands of the state at one place: a range for each of some terms.

use std::rc::Rc;

use minicopt_core::ir::{BinaryOp, CastOp, Overflow};
use smallvec::SmallVec;

use super::claims::Adder;
use super::terms::{Kind, Mask, Term, Terms};
use super::{Site, differences, remainders};
use crate::analysis::Range;

/// A demand. Its term has no constant part, and its first factor is positive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fact {
    pub term: Term,
    pub range: Range,
    /// Who made it.
    pub site: Site,
}

/// Demands that cannot all hold, as the sites that made them.
pub(super) struct Conflict(pub Vec<Site>);

/// Demands that all hold. A term may have several, since one range has only one gap.
#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    /// Shared, since most paths go a long way without a change.
    list: Rc<Vec<Fact>>,
    mentions: Mask,
}

impl Facts {
    pub(super) fn iter(&self) -> impl Iterator<Item = &Fact> + Clone {
        self.list.iter()
    }

    pub(super) fn len(&self) -> usize {
        self.list.len()
    }

    /// What the terms may mention.
    pub(super) fn mentions(&self) -> Mask {
        self.mentions
    }

    /// Whether a demand on `term` could contradict these.
    pub(super) fn bear_on(&self, terms: &Terms, term: Term) -> bool {
        terms[term].atoms == 0
            || self.iter().any(|it| terms[it.term].atoms & terms[term].atoms != 0)
    }

    /// Whether each of `weaker` follows from one of these.
    pub(super) fn imply(&self, weaker: &Facts) -> bool {
        Rc::ptr_eq(&self.list, &weaker.list)
            || weaker.iter().all(|fact| self.have(fact.term, fact.range))
    }

    fn have(&self, term: Term, range: Range) -> bool {
        let mut count = 0;
        self.on(term).inspect(|_| count += 1).any(|own| own.is_within(&range))
            || match count {
                0 => range == Range::ANY,
                1 => false,
                _ => self.all_on(term).is_within(&range),
            }
    }

    fn on(&self, term: Term) -> impl Iterator<Item = Range> {
        self.iter().filter(move |fact| fact.term == term).map(|fact| fact.range)
    }

    /// What the demands on `term` leave of it.
    fn all_on(&self, term: Term) -> Range {
        self.on(term).fold(Range::ANY, Range::meet)
    }

    /// Adds `fact` as it stands, and says whether it is news.
    pub(super) fn add(&mut self, terms: &Terms, fact: Fact) -> bool {
        let Fact { term, range, .. } = fact;
        let is_news = !terms[term].range.is_within(&range) && !self.have(term, range);
        if is_news {
            let list = Rc::make_mut(&mut self.list);
            list.retain(|it| it.term != term || !range.is_within(&it.range));
            list.push(fact);
            self.mentions |= terms[term].mentions;
        }
        is_news
    }

    /// Adds the demand of a branch, and notes it as a limit of widening.
    pub(super) fn demand(&mut self, terms: &mut Terms, fact: Fact) -> Result<(), Conflict> {
        self.assume(terms, fact, true)
    }

    fn assume(&mut self, terms: &mut Terms, fact: Fact, is_limit: bool) -> Result<(), Conflict> {
        terms.spend(1 + self.len() / 4);
        let mut added = Adder { facts: self, terms, site: fact.site, is_limit, atoms: 0 };
        let is_possible = added.claim(fact.term, fact.range);
        let atoms = added.atoms;
        if is_possible && (atoms == 0 || self.are_consistent(terms, atoms)) {
            return Ok(());
        }
        let atoms = self.connected(terms, atoms | terms[fact.term].atoms);
        let related = self.iter().filter(|it| terms[it.term].atoms & atoms != 0);
        Err(Conflict(related.map(|it| it.site).chain([fact.site]).collect()))
    }

    /// `atoms`, with those that a demand ties to them.
    fn connected(&self, terms: &Terms, mut atoms: Mask) -> Mask {
        for _ in 0..3 {
            let masks = self.iter().map(|fact| terms[fact.term].atoms);
            atoms = masks.fold(atoms, |all, own| if all & own == 0 { all } else { all | own });
        }
        atoms
    }

    fn are_consistent(&self, terms: &mut Terms, atoms: Mask) -> bool {
        let is_related = |fact: &&Fact| terms[fact.term].atoms & atoms != 0;
        let related = self.iter().filter(is_related).count();
        let is_each_possible =
            self.iter().filter(is_related).all(|fact| !self.range_of(terms, fact.term).is_empty());
        terms.spend(related * (1 + self.len() / 8));
        let atoms = self.connected(terms, atoms);
        is_each_possible && differences::are_consistent(self, terms, atoms)
    }

    /// The range of `term`, by the demands on it and on its operands.
    pub(super) fn range_of(&self, terms: &Terms, term: Term) -> Range {
        let of = |operand| self.range_of(terms, operand);
        let computed = match terms[term].kind {
            Kind::Sum(ref parts, number) => {
                let scaled = |&(part, factor): &(Term, i64)| match factor {
                    1 => of(part),
                    -1 => of(part).negated(),
                    _ => of(part).exact(BinaryOp::Mul, Range::constant(factor)),
                };
                let add = |a: Range, b| a.exact(BinaryOp::Add, b);
                parts.iter().map(scaled).reduce(add).unwrap_or(Range::ZERO).plus(number)
            }
            Kind::Compare(pred, ty, a, b) => {
                let fit = |operand| of(operand).meet(Range::full(ty));
                Range::compare(pred, ty, fit(a), fit(b))
            }
            Kind::Binary(op, ty, a, b) if !op.is_float() => {
                let fit = |operand| of(operand).meet(Range::full(ty));
                let result = |overflow| Range::binary(op, overflow, ty, fit(a), fit(b));
                // A product wraps around only if it must.
                let exact = (op == BinaryOp::Mul).then(|| result(Overflow::Fault));
                let range =
                    exact.filter(|it| !it.is_empty()).unwrap_or_else(|| result(Overflow::Wrap));
                range.meet(remainders::implied(self, terms, term))
            }
            Kind::Cast(op @ (CastOp::ZExt | CastOp::Trunc), from, to, arg) => {
                of(arg).meet(Range::full(from)).cast(op, from, to)
            }
            _ => terms[term].range,
        };
        let meet = |(range, count), own| (Range::meet(range, own), count + 1);
        match self.on(term).fold((computed, 0), meet) {
            (range, 0 | 1) => range,
            // A gap that the first round had no room for may lie at an end by the second.
            (range, _) => self.on(term).fold(range, Range::meet),
        }
    }

    /// Applies `replace` inside each term that `mask` covers, as [`Terms::rewrite`] does. A
    /// demand whose term has no replacement is dropped.
    pub(super) fn substitute(
        &mut self,
        terms: &mut Terms,
        mask: Mask,
        mut replace: impl FnMut(&mut Terms, Term) -> Option<Term>,
    ) -> Result<(), Conflict> {
        if self.mentions & mask == 0 {
            return Ok(());
        }
        let rewrite = |fact: &Fact| terms.rewrite(fact.term, mask, &mut replace);
        let rewritten: SmallVec<[Option<Term>; 16]> = self.iter().map(rewrite).collect();
        if self.iter().zip(&rewritten).all(|(fact, &new)| new == Some(fact.term)) {
            return Ok(());
        }
        let (mut rewritten, mut changed) = (rewritten.into_iter(), Vec::new());
        Rc::make_mut(&mut self.list).retain(|&fact| {
            let new = rewritten.next().flatten();
            changed.extend(new.filter(|&new| new != fact.term).map(|term| Fact { term, ..fact }));
            new == Some(fact.term)
        });
        self.mentions = self.iter().fold(0, |all, fact| all | terms[fact.term].mentions);
        changed.into_iter().try_for_each(|fact| self.assume(terms, fact, false))
    }

    /// Weakens the demands that differ from those of the `last` round of a loop, so that the
    /// rounds come to an end. A bound that moved goes on to the next limit.
    pub(super) fn widen(&mut self, terms: &Terms, last: &Facts, varying: Mask) {
        let exact = self.clone();
        Rc::make_mut(&mut self.list).retain_mut(|fact| {
            let term = fact.term;
            if terms[term].mentions & varying == 0 {
                return true;
            }
            if fact.range.pieces().count() > 1 || last.on(term).next().is_none() {
                return last.have(term, fact.range);
            }
            let (range, before) = (exact.all_on(term), last.all_on(term));
            let limits = terms.limits.get(&term).map_or(&[][..], |it| it);
            let floor = limits.iter().map(|it| it.0).filter(|&it| it <= range.min()).max();
            let ceiling = limits.iter().map(|it| it.1).filter(|&it| it >= range.max()).min();
            fact.range = Range::between(
                if range.min() < before.min() { floor.unwrap_or(i64::MIN) } else { range.min() },
                if range.max() > before.max() { ceiling.unwrap_or(i64::MAX) } else { range.max() },
            );
            // Known bits that have not changed stay.
            if range.is_within(&before) {
                fact.range = range;
            }
            true
        });
    }
}
