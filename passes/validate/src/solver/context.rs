//! What a path condition says without the SAT solver: the truths that it implies, an interval for
//! each word, and the equalities that follow from those.

use std::collections::BTreeMap;

use minicopt_core::ir::BinaryOp::{self, *};
use minicopt_core::stack;
use rustc_hash::FxHashMap;

use super::Facts;
use crate::term::{Args, FALSE, Kind, Ring, TRUE, Term, Terms, int};

/// The least and the greatest signed value.
pub(crate) type Interval = (i128, i128);

/// How many operations deep two terms are matched.
const MATCH_DEPTH: u32 = 4;
/// How many choices between values one equality is split by.
const MOST_SPLITS: usize = 400;
/// Among more facts than this, none is sought that has a given product.
const MOST_SEARCHED: usize = 64;
/// What a term's interval costs, in steps.
const STEPS_PER_TERM: u64 = 2;

#[derive(Default)]
struct Context {
    truths: FxHashMap<Term, bool>,
    /// For each word, the comparisons in `truths` that it is an operand of.
    comparisons: FxHashMap<Term, Vec<Term>>,
    intervals: FxHashMap<Term, Interval>,
}

/// All that has been worked out from one set of facts.
#[derive(Default)]
pub(super) struct Contexts {
    contexts: FxHashMap<Term, Context>,
    /// For each disjunction, the latest condition that both sides imply.
    dominators: FxHashMap<Term, Term>,
    pub steps: u64,
}

pub(super) struct Reasoner<'a> {
    pub terms: &'a mut Terms,
    pub(super) facts: &'a Facts,
    pub known: &'a mut Contexts,
}

impl Reasoner<'_> {
    fn dominator(&mut self, either: Term) -> Term {
        if let Some(&known) = self.known.dominators.get(&either) {
            return known;
        }
        let mut pending: BTreeMap<Term, u8> =
            self.terms.args(either).iter().copied().zip([1, 2]).collect();
        let mut found = TRUE;
        while let Some((term, sides)) = pending.pop_last() {
            let implied = match self.terms.kind(term) {
                _ if sides == 3 => {
                    found = term;
                    break;
                }
                Kind::Binary(And) => self.terms.args(term).into(),
                Kind::Binary(Or) => Args::from_slice(&[stack::grow(|| self.dominator(term))]),
                _ => Args::new(),
            };
            implied.into_iter().for_each(|it| *pending.entry(it).or_insert(0) |= sides);
        }
        *self.known.dominators.entry(either).or_insert(found)
    }

    fn context(&mut self, reach: Term) -> &mut Context {
        if !self.known.contexts.contains_key(&reach) {
            let (mut context, mut pending) =
                (Context::default(), vec![(TRUE, true), (reach, true)]);
            while let Some((term, holds)) = pending.pop() {
                if context.truths.contains_key(&term) {
                    continue;
                }
                context.truths.insert(term, holds);
                pending.extend(self.facts.at(term).filter(|_| holds).map(|fault| (fault, false)));
                match (self.terms.kind(term), self.terms.args(term), holds) {
                    (Kind::Binary(And), &[a, b], true) | (Kind::Binary(Or), &[a, b], false) => {
                        pending.extend([(a, holds), (b, holds)]);
                    }
                    (Kind::Binary(Or), _, true) => pending.push((self.dominator(term), true)),
                    (Kind::Binary(Xor), &[a, TRUE], _) => pending.push((a, !holds)),
                    (Kind::Eq | Kind::Slt | Kind::Ult, args, _) => {
                        let variable = args.iter().filter(|&&arg| self.terms.value(arg).is_none());
                        variable.for_each(|&arg| {
                            context.comparisons.entry(arg).or_default().push(term)
                        });
                    }
                    _ => {}
                }
            }
            self.known.steps += context.truths.len() as u64;
            self.known.contexts.insert(reach, context);
        }
        self.known.contexts.get_mut(&reach).expect("it was just made")
    }

    /// The value of the truth value `term` where `reach` holds, if that is plain to see.
    pub fn truth(&mut self, reach: Term, term: Term, depth: u32) -> Option<bool> {
        if let Some(&holds) = self.context(reach).truths.get(&term) {
            return Some(holds);
        }
        match (self.terms.kind(term), self.terms.args(term)) {
            (Kind::Const(bit), _) => Some(bit == 1),
            (Kind::Binary(Xor), &[a, TRUE]) => self.truth(reach, a, depth).map(|holds| !holds),
            (Kind::Binary(op @ (And | Or)), &[a, b]) if depth > 0 => {
                let [a, b] = [a, b].map(|it| self.truth(reach, it, depth - 1));
                if [a, b].contains(&Some(op == Or)) { Some(op == Or) } else { a.and(b) }
            }
            _ => self.truth_by_intervals(reach, term),
        }
    }

    /// What the intervals of its operands say of a comparison. If `reach` says the opposite, then
    /// `reach` is impossible.
    pub fn truth_by_intervals(&mut self, reach: Term, term: Term) -> Option<bool> {
        let (kind, &[a, b]) = (self.terms.kind(term), self.terms.args(term)) else { return None };
        if !matches!(kind, Kind::Eq | Kind::Slt | Kind::Ult | Kind::Overflows(_)) {
            return None;
        }
        let (x, y) = (self.interval(reach, a), self.interval(reach, b));
        let has_one_sign = x.0.min(y.0) >= 0 || x.1.max(y.1) < 0;
        match kind {
            Kind::Overflows(op) => {
                let fits = corners(op, x, y).is_some_and(|it| self.fits(it, a));
                // The exact product may be one that the earlier version has computed.
                let is_sought = op == Mul && self.facts.all.len() <= MOST_SEARCHED;
                let mut computed = self.facts.by_subject.keys().filter(|_| is_sought);
                (fits || computed.any(|&it| self.is_product(reach, it, a, b))).then_some(false)
            }
            Kind::Eq if x.1 < y.0 || y.1 < x.0 => Some(false),
            Kind::Eq => (self.are_equal(reach, a, b, MATCH_DEPTH)
                || self.divides_exactly(reach, a, b)
                || self.divides_exactly(reach, b, a))
            .then_some(true),
            Kind::Ult if x.0 >= 0 && y.1 < 0 => Some(true),
            Kind::Ult if !has_one_sign => None,
            _ if x.1 < y.0 => Some(true),
            _ => (x.0 >= y.1).then_some(false),
        }
    }

    /// Whether `product` is `a` times `b` as integers.
    fn is_product(&mut self, reach: Term, product: Term, a: Term, b: Term) -> bool {
        self.context(reach);
        let truths = &self.known.contexts[&reach].truths;
        let ring = Ring::Integers(&|fault| fault == FALSE || truths.get(&fault) == Some(&false));
        self.terms.width(product) == self.terms.width(a)
            && self.terms.combine(Mul, a, b, MATCH_DEPTH, ring)
                == Some(self.terms.expand(product, MATCH_DEPTH, ring))
    }

    /// Whether `division` gives `result` because its dividend is a multiple of its divisor.
    fn divides_exactly(&mut self, reach: Term, division: Term, result: Term) -> bool {
        match (self.terms.kind(division), self.terms.args(division)) {
            (Kind::Binary(SDiv), &[a, b]) => {
                let is_nonzero = self.terms.is_nonzero(b);
                self.is_product(reach, a, result, b)
                    && self.truth(reach, is_nonzero, 0) == Some(true)
            }
            (Kind::Binary(SRem), &[a, b]) if self.terms.value(result) == Some(0) => {
                let factors = self.terms.parts::<2>(a, Kind::Binary(Mul));
                factors.into_iter().flatten().any(|factor| self.is_product(reach, a, factor, b))
            }
            _ => false,
        }
    }

    fn fits(&self, (low, high): Interval, term: Term) -> bool {
        let ty = int(self.terms.width(term));
        ty.signed_min() <= low && high <= ty.signed_max()
    }

    /// All that the word `term` can be where `reach` holds.
    pub fn interval(&mut self, reach: Term, term: Term) -> Interval {
        if let Some(number) = self.terms.signed_value(term) {
            return (number, number);
        } else if let Some(&known) = self.context(reach).intervals.get(&term) {
            return known;
        }
        let ty = int(self.terms.width(term));
        let whole =
            self.facts.invariants.get(&term).copied().unwrap_or((ty.signed_min(), ty.signed_max()));
        self.known.steps += STEPS_PER_TERM;
        // Two words that are compared each ask for the other's interval.
        self.context(reach).intervals.insert(term, whole);
        let own = stack::grow(|| self.by_operation(reach, term)).filter(|&it| self.fits(it, term));
        let mut found = own.unwrap_or(whole);
        for comparison in self.context(reach).comparisons.get(&term).cloned().unwrap_or_default() {
            self.context(reach).intervals.insert(term, found);
            found = meet(found, stack::grow(|| self.by_comparison(reach, term, found, comparison)));
        }
        self.context(reach).intervals.insert(term, found);
        found
    }

    fn by_comparison(
        &mut self,
        reach: Term,
        term: Term,
        own: Interval,
        comparison: Term,
    ) -> Interval {
        let [a, b] = self.terms.args(comparison).try_into().expect("it has two operands");
        let (low, high) = self.interval(reach, if a == term { b } else { a });
        let holds = self.context(reach).truths[&comparison];
        let kind = self.terms.kind(comparison);
        match (kind, holds, a == term) {
            (Kind::Eq, true, _) => (low, high),
            (Kind::Eq, ..) if low != high => own,
            (Kind::Eq, ..) => (
                own.0.saturating_add((own.0 == low).into()),
                own.1.saturating_sub((own.1 == low).into()),
            ),
            (Kind::Ult, true, true) if low >= 0 => (0, high - 1),
            (Kind::Ult, ..) if low < 0 || own.0 < 0 => own,
            (_, true, true) => (own.0, high.saturating_sub(1)),
            (_, true, false) => (low.saturating_add(1), own.1),
            (_, false, true) => (low, own.1),
            (_, false, false) => (own.0, high),
        }
    }

    fn by_operation(&mut self, reach: Term, term: Term) -> Option<Interval> {
        match (self.terms.kind(term), self.terms.args(term)) {
            (Kind::SignExtend | Kind::Extract(0), &[a]) => Some(self.interval(reach, a)),
            (Kind::Concat, &[high, low]) if self.terms.value(high) == Some(0) => {
                let (own, most) = (self.interval(reach, low), int(self.terms.width(low)).mask());
                Some(if own.0 >= 0 { own } else { (0, most as i128) })
            }
            (Kind::Ite, &[cond, a, b]) if self.terms.width(term) > 1 => {
                let mut otherwise = self.terms.not(cond);
                if let Some([p, q]) = self.terms.parts(cond, Kind::Binary(And)) {
                    let mut orders = [[p, q], [q, p]].into_iter();
                    let known = orders.find(|it| self.truth(reach, it[0], 0) == Some(true));
                    otherwise =
                        known.map_or(otherwise, |[path, test]| self.terms.and_not(path, test));
                }
                // Each arm is judged where it is chosen, unless that has become too costly.
                let is_affordable = self.known.steps < self.facts.most_steps;
                let [x, y] = [(cond, a), (otherwise, b)].map(|(chosen, arm)| {
                    self.interval(if is_affordable { chosen } else { reach }, arm)
                });
                Some((x.0.min(y.0), x.1.max(y.1)))
            }
            (Kind::Binary(op), &[a, b]) if self.terms.width(term) > 1 => {
                let (x, y) = (self.interval(reach, a), self.interval(reach, b));
                let ty = int(self.terms.width(term));
                let size = |it: Interval| Some(it.0.checked_abs()?.max(it.1.checked_abs()?));
                let has_zero = y.0 <= 0 && 0 <= y.1;
                let amount =
                    (y.0 == y.1 && (0..ty.bits().into()).contains(&y.0)).then_some(y.0 as u32);
                match op {
                    Add | Sub | Mul => {
                        let (exact, overflows) =
                            (corners(op, x, y), self.terms.overflows(op, a, b));
                        let is_exact = self.context(reach).truths.get(&overflows) == Some(&false);
                        exact.map(|it| {
                            if is_exact { meet(it, (ty.signed_min(), ty.signed_max())) } else { it }
                        })
                    }
                    SDiv if !has_zero => corners(op, x, y),
                    // By zero, a quotient is 1 or -1, and a remainder is the dividend.
                    SDiv => size(x).map(|most| (-most.max(1), most.max(1))),
                    SRem => {
                        let most = size(y).filter(|_| !has_zero).map_or(i128::MAX, |it| it - 1);
                        Some((
                            x.0.min(0).max(if has_zero { i128::MIN } else { -most }),
                            x.1.max(0).min(most),
                        ))
                    }
                    UDiv if x.0 >= 0 && y.0 > 0 => corners(SDiv, x, y),
                    UDiv if y.0 > 1 => Some((0, (ty.mask() / y.0 as u128) as i128)),
                    URem if y.0 > 0 => Some((0, if x.0 >= 0 { x.1.min(y.1 - 1) } else { y.1 - 1 })),
                    And => [x, y].iter().filter(|it| it.0 >= 0).map(|it| (0, it.1)).min(),
                    Or | Xor if x.0.min(y.0) >= 0 => Some((
                        0,
                        (u128::MAX.checked_shr((x.1 | y.1).leading_zeros()).unwrap_or(0)) as i128,
                    )),
                    LShr if x.0 < 0 => {
                        amount.filter(|&by| by > 0).map(|by| (0, (ty.mask() >> by) as i128))
                    }
                    LShr | AShr => amount.map(|by| (x.0 >> by, x.1 >> by)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// A term that equals `term` where `reach` holds, in the form that others are more likely to have.
    fn canonical(&mut self, reach: Term, term: Term) -> Term {
        let (width, own) = (self.terms.width(term), self.interval(reach, term));
        if own.0 == own.1 {
            return self.terms.constant(width, own.0 as u128);
        }
        match (self.terms.kind(term), self.terms.args(term)) {
            (Kind::Ite, &[cond, a, b]) => match self.truth(reach, cond, 2) {
                Some(holds) => stack::grow(|| self.canonical(reach, if holds { a } else { b })),
                None => term,
            },
            (Kind::Binary(op @ (SDiv | SRem | URem | AShr)), &[a, b]) => {
                let (x, y) = (self.interval(reach, a), self.interval(reach, b));
                match op {
                    SRem | URem
                        if x.1 < y.0 && (x.0 >= 0 || op == SRem && y.0 > 0 && x.0 > -y.0) =>
                    {
                        a
                    }
                    AShr if x.0 >= 0 => self.terms.binary(LShr, a, b),
                    SDiv if x.0.min(y.0) >= 0 => self.terms.binary(UDiv, a, b),
                    SRem if x.0.min(y.0) >= 0 => self.terms.binary(URem, a, b),
                    _ => term,
                }
            }
            (Kind::SignExtend, &[a]) => self.widened(reach, a, width),
            (Kind::Concat, &[high, low]) if self.terms.value(high) == Some(0) => {
                if self.interval(reach, low).0 >= 0 {
                    self.widened(reach, low, width)
                } else {
                    term
                }
            }
            _ => term,
        }
    }

    /// `term` extended with its sign, as an operation on extended operands if it is exact.
    fn widened(&mut self, reach: Term, term: Term, width: u32) -> Term {
        match (self.terms.kind(term), self.terms.args(term)) {
            (Kind::Extract(0), &[whole]) if self.terms.width(whole) == width => {
                let interval = self.interval(reach, whole);
                if self.fits(interval, term) {
                    return whole;
                }
            }
            (Kind::Binary(op), &[a, b]) => {
                let (x, y) = (self.interval(reach, a), self.interval(reach, b));
                let is_exact = match op {
                    Add | Sub | Mul => {
                        let overflows = self.terms.overflows(op, a, b);
                        self.truth(reach, overflows, 2) == Some(false)
                    }
                    SDiv | SRem => y.0 > 0 || y.1 < -1,
                    UDiv | URem => x.0 >= 0 && y.0 > 0,
                    LShr => x.0 >= 0 && y.0 >= 0 && y.1 < self.terms.width(a).into(),
                    _ => matches!(op, And | Or | Xor),
                };
                if is_exact {
                    let [a, b] = [a, b].map(|it| self.terms.resize(it, width, true));
                    return self.terms.binary(op, a, b);
                }
            }
            _ => {}
        }
        self.terms.resize(term, width, true)
    }

    /// Whether two words are plainly equal where `reach` holds.
    fn are_equal(&mut self, reach: Term, a: Term, b: Term, depth: u32) -> bool {
        if a == b || !self.terms.is_word(a) || self.terms.width(a) != self.terms.width(b) {
            return a == b;
        }
        let [a, b] = [a, b].map(|it| self.canonical(reach, it));
        let equal = self.terms.eq(a, b);
        if equal == TRUE || self.context(reach).truths.get(&equal) == Some(&true) {
            return true;
        }
        let (kind, x, y) =
            (self.terms.kind(a), Args::from(self.terms.args(a)), Args::from(self.terms.args(b)));
        if depth == 0 || kind != self.terms.kind(b) || x.len() != y.len() {
            return false;
        }
        let mut all =
            |y: &[Term]| x.iter().zip(y).all(|(&a, &b)| self.are_equal(reach, a, b, depth - 1));
        all(&y) || matches!(kind, Kind::Binary(op) if op.is_commutative()) && all(&[y[1], y[0]])
    }

    /// A condition for `a == b` in which the choices between values are choices between truths.
    pub fn split(&mut self, a: Term, b: Term, done: &mut FxHashMap<(Term, Term), Term>) -> Term {
        if let Some(&known) = done.get(&(a, b)) {
            return known;
        }
        let is_affordable = a != b && done.len() < MOST_SPLITS;
        done.insert((a, b), FALSE);
        let arms = match (self.terms.parts(a, Kind::Ite), self.terms.parts(b, Kind::Ite)) {
            _ if !is_affordable => None,
            (Some([c, p, q]), Some([d, r, s])) if c == d => Some((c, (p, r), (q, s))),
            // Only the newer term can hold the other.
            (Some([c, p, q]), _) if a > b || self.terms.kind(b) != Kind::Ite => {
                Some((c, (p, b), (q, b)))
            }
            (_, other) => other.map(|[d, r, s]| (d, (a, r), (a, s))),
        };
        let found = match arms {
            Some((cond, then, otherwise)) => {
                let [then, otherwise] =
                    [then, otherwise].map(|(a, b)| stack::grow(|| self.split(a, b, done)));
                self.terms.ite(cond, then, otherwise)
            }
            None if a != b && self.terms.are_equal_polynomials(a, b) => TRUE,
            None => self.terms.eq(a, b),
        };
        done.insert((a, b), found);
        found
    }
}

/// The values in both. If there is none the place is never reached, and any interval will do.
pub(super) fn meet(a: Interval, b: Interval) -> Interval {
    Some((a.0.max(b.0), a.1.min(b.1))).filter(|it| it.0 <= it.1).unwrap_or(a)
}

/// The exact results of an operation that is monotone in each operand.
fn corners(op: BinaryOp, x: Interval, y: Interval) -> Option<Interval> {
    let apply = |(a, b): (i128, i128)| match op {
        Add => a.checked_add(b),
        Sub => a.checked_sub(b),
        Mul => a.checked_mul(b),
        _ => a.checked_div(b),
    };
    let [p, q, r, s] = [(x.0, y.0), (x.0, y.1), (x.1, y.0), (x.1, y.1)].map(apply);
    Some((p?.min(q?).min(r?).min(s?), p?.max(q?).max(r?).max(s?)))
}
