//! Ranges and relations at one place: what holds everywhere, narrowed by the facts known there.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{BinaryOp, Predicate, Type, Value};

use super::Range;
use super::facts::{Known, ROOT};
use super::forms::{Form, Forms, Sum};

/// How many of the latest facts are tried as a step between two values.
const RECENT_FACTS: usize = 8;

pub(super) struct View<'a, K> {
    pub(super) values: &'a [Range],
    pub(super) forms: &'a Forms,
    pub(super) known: &'a K,
}

impl<K: Known> View<'_, K> {
    #[inline(always)]
    pub(super) fn range(&self, value: Value) -> Range {
        let (range, form) = (&self.values[value.index()], self.forms.of(value));
        let is_settled = range.min() >= range.max() || !self.known.tree().may_have(form.key());
        if is_settled { *range } else { self.narrowed(range, form) }
    }

    fn narrowed(&self, range: &Range, form: Form) -> Range {
        self.of_form(form).map_or(*range, |known| range.meet(known))
    }

    #[inline]
    fn of_form(&self, form: Form) -> Option<Range> {
        match form.as_constant() {
            Some(number) => Some(Range::constant(number.into())),
            None => self.known.get(form.key()).map(|&range| form.range_given(range)),
        }
    }

    fn of_sum(&self, sum: Sum) -> Option<Range> {
        self.of_form(self.forms.find(sum)?)
    }

    /// What the facts say of `sum`, by themselves or as the sum of two: `a < b` and `b < c`
    /// bound `a - c`. One of the two is a recent relation that shares an atom with `sum`.
    pub(super) fn derive(&self, sum: &Sum) -> Range {
        let mut range = self.of_sum(sum.clone()).unwrap_or(Range::ANY);
        let recent = self.known.tree().since(ROOT, self.known.node()).take(RECENT_FACTS);
        for fact in recent.filter(|fact| fact.subject.is_none()) {
            let step = self.forms.sum_of_key(fact.key);
            if step.variables().all(|atom| sum.coefficient(atom) == 0) {
                continue;
            }
            for (sign, op) in [(-1, BinaryOp::Add), (1, BinaryOp::Sub)] {
                if let Some(rest) = sum.combine(1, &step, sign).and_then(|it| self.of_sum(it)) {
                    range = range.meet(rest.exact(op, fact.range));
                }
            }
        }
        range
    }

    /// What the facts say of `a - b`, as an unbounded integer.
    pub(super) fn difference(&self, a: Value, b: Value, ty: Type, unsigned: bool) -> Range {
        let sum = |unsigned| self.forms.difference(a, b, ty, unsigned);
        let range = sum(unsigned).map_or(Range::ANY, |sum| self.derive(&sum));
        // Whether two values are equal does not depend on how they are read.
        match sum(!unsigned).and_then(|sum| self.of_sum(sum)).and_then(|other| other.truth()) {
            Some(differ) => range.meet(if differ { Range::NON_ZERO } else { Range::ZERO }),
            None => range,
        }
    }

    /// The `i1` that says whether `pred` holds between `a` and `b`.
    #[inline]
    pub(super) fn compare(&self, pred: Predicate, ty: Type, a: Value, b: Value) -> Range {
        let (x, y) = (self.range(a), self.range(b));
        let outcome = Range::compare(pred, ty, x, y);
        if outcome.min() >= outcome.max() || pred.is_float() || !are_both_variable(x, y) {
            return outcome;
        }
        let difference = self.difference(a, b, ty, pred.is_unsigned());
        let related = Range::compare(as_signed(pred), Type::I128, difference, Range::ZERO);
        if related.is_empty() { outcome } else { related }
    }
}

/// Whether a relation between two values could say more than their ranges do.
#[inline]
pub(super) fn are_both_variable(a: Range, b: Range) -> bool {
    a.as_constant().is_none() && b.as_constant().is_none()
}

/// The predicate that compares `a - b` with zero as `pred` compares `a` with `b`.
pub(crate) fn as_signed(pred: Predicate) -> Predicate {
    match pred {
        Predicate::Ult => Predicate::Slt,
        Predicate::Ule => Predicate::Sle,
        Predicate::Ugt => Predicate::Sgt,
        Predicate::Uge => Predicate::Sge,
        signed => signed,
    }
}
