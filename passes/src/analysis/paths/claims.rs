//! Takes a demand apart into the simplest ones that it implies.

use minicopt_core::ir::{BinaryOp, CastOp, Overflow, Predicate, Type};

use super::Site;
use super::facts::{Fact, Facts};
use super::terms::{Kind, Mask, Parts, Term, Terms};
use crate::analysis::Range;
use crate::analysis::ranges::{as_signed, before_binary};
use minicopt_core::library::Meaning;

/// How many ends of ranges are kept for one term as limits of widening.
const MAX_LIMITS: usize = 16;

const NOT_NEGATIVE: Range = Range::between(0, i64::MAX);

/// Adds demands on behalf of one site.
pub(super) struct Adder<'a> {
    pub facts: &'a mut Facts,
    pub terms: &'a mut Terms,
    pub site: Site,
    /// Whether the ranges are noted as limits of widening.
    pub is_limit: bool,
    /// The atoms of the demands that were added.
    pub atoms: Mask,
}

impl Adder<'_> {
    /// Adds that `term` lies in `range`, and says whether it can.
    pub(super) fn claim(&mut self, term: Term, range: Range) -> bool {
        match self.terms[term].kind {
            Kind::Sum(ref parts, number) => match parts.first() {
                None => range.contains(number),
                Some(&(_, first)) if number != 0 || first < 0 => {
                    let sign = first.signum();
                    let parts: Parts = parts.iter().map(|&(it, own)| (it, own * sign)).collect();
                    let (term, range) = (self.terms.sum(parts, 0), range.plus(-number));
                    self.claim(term, if sign < 0 { range.negated() } else { range })
                }
                Some(&(only, factor)) if parts.len() == 1 => {
                    self.store(term, range) && self.claim(only, divided(range, factor))
                }
                Some(_) => self.store(term, range),
            },
            Kind::Compare(pred, ty, a, b) => {
                let outcome = range.meet(Range::full(Type::I1));
                let holding = |truth| if truth { Some(pred) } else { pred.negated() };
                let holding = outcome.truth().and_then(holding);
                !outcome.is_empty() && holding.is_none_or(|pred| self.relate(pred, ty, a, b))
            }
            Kind::Cast(op @ CastOp::ZExt, from, to, arg) => {
                let range = range.meet(Range::full(from).cast(op, from, to));
                !range.is_empty() && self.claim(arg, range.cast(CastOp::Trunc, to, from))
            }
            Kind::Cast(CastOp::Trunc, _, to, arg) => {
                let is_kept = self.facts.range_of(self.terms, arg).is_within(&Range::full(to));
                if is_kept { self.claim(arg, range) } else { self.store(term, range) }
            }
            Kind::Binary(op, ty, a, b) if !op.is_float() => {
                let range = range.meet(Range::full(ty));
                let differ = range.truth().filter(|_| op == BinaryOp::Xor);
                let pred = differ.map(|it| if it { Predicate::Ne } else { Predicate::Eq });
                self.store(term, range)
                    && pred.is_none_or(|pred| self.relate(pred, ty, a, b))
                    && [(a, b, true), (b, a, false)].into_iter().all(|(operand, other, is_left)| {
                        let result = self.facts.range_of(self.terms, term);
                        let other = self.facts.range_of(self.terms, other).meet(Range::full(ty));
                        before_binary(op, Overflow::Wrap, ty, result, other, is_left)
                            .is_none_or(|before| self.claim(operand, before))
                    })
            }
            Kind::Apply(_, meaning, _, ref args) if meaning != Meaning::Other => {
                let args = args.clone();
                self.store(term, range)
                    && self
                        .before_library(meaning, &args, self.facts.range_of(self.terms, term))
                        .is_none_or(|(term, range)| self.claim(term, range))
            }
            _ => self.store(term, range),
        }
    }

    /// What a library function's `result` says of its arguments, or of the first bytes there.
    fn before_library(
        &mut self,
        meaning: Meaning,
        args: &[Term],
        result: Range,
    ) -> Option<(Term, Range)> {
        let size = result.meet(NOT_NEGATIVE);
        match (meaning, args) {
            (Meaning::Magnitude, &[number]) => Some((number, size.join(size.negated()))),
            (Meaning::Measure, &[text]) => {
                let first = if size.truth()? { Range::NON_ZERO } else { Range::ZERO };
                Some((self.terms.read(text, Type::I8)?, first))
            }
            (Meaning::Compare, &[a, b, ref count @ ..])
                if result == Range::ZERO
                    && count.iter().all(|&it| self.terms.as_constant(it) > Some(0)) =>
            {
                let (a, b) = (self.terms.read(a, Type::I8)?, self.terms.read(b, Type::I8)?);
                Some((self.terms.add(a, -1, b)?, Range::ZERO))
            }
            _ => None,
        }
    }

    fn relate(&mut self, pred: Predicate, ty: Type, a: Term, b: Term) -> bool {
        match (self.terms.as_constant(a), self.terms.as_constant(b)) {
            (_, Some(bound)) => self.bound(pred, ty, a, bound),
            (Some(bound), _) => self.bound(pred.swapped(), ty, b, bound),
            _ => {
                let range = Range::satisfying(as_signed(pred), Type::I128, Range::ZERO);
                // An unsigned operand with its top bit set would have wrapped around.
                (!pred.is_unsigned() || self.claim(a, NOT_NEGATIVE) && self.claim(b, NOT_NEGATIVE))
                    && self.terms.add(a, -1, b).is_none_or(|it| self.claim(it, range))
            }
        }
    }

    fn bound(&mut self, pred: Predicate, ty: Type, term: Term, bound: i64) -> bool {
        // Without the type's edges, the range stays the same while a loop shifts the term.
        let ty = if pred.is_unsigned() || ty.bits() > 32 { ty } else { Type::I64 };
        self.claim(term, Range::satisfying(pred, ty, Range::constant(bound)))
    }

    fn store(&mut self, term: Term, range: Range) -> bool {
        if self.is_limit {
            let limits = self.terms.limits.entry(term).or_default();
            for piece in range.pieces() {
                if limits.len() < MAX_LIMITS && !limits.contains(&piece) {
                    limits.push(piece);
                }
            }
        }
        if self.facts.add(self.terms, Fact { term, range, site: self.site }) {
            self.atoms |= self.terms[term].atoms;
        }
        !range.is_empty()
    }
}

/// The numbers whose product with the positive `factor` may lie in `range`.
fn divided(range: Range, factor: i64) -> Range {
    let piece = |(low, high): (i64, i64)| {
        let low = if low == i64::MIN { low } else { -(-low).div_euclid(factor) };
        Range::between(low, if high == i64::MAX { high } else { high.div_euclid(factor) })
    };
    range.pieces().map(piece).fold(Range::EMPTY, Range::join)
}
