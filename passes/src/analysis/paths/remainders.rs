//! What one remainder of a number says of another, whose divisor divides the first one's.

use minicopt_core::ir::{BinaryOp, Type};

use super::facts::{Fact, Facts};
use super::terms::{Kind, Term, Terms};
use crate::analysis::Range;

/// `dividend % divisor` for a positive constant, or the mask that stands for it.
struct Remainder {
    op: BinaryOp,
    dividend: (Term, Type),
    divisor: i64,
}

impl Remainder {
    fn of(terms: &Terms, term: Term) -> Option<Remainder> {
        let Kind::Binary(op, ty, a, b) = terms[term].kind else { return None };
        let (dividend, divisor) = match op {
            BinaryOp::SRem | BinaryOp::URem => (a, terms.as_constant(b)?),
            BinaryOp::And => [(a, b), (b, a)].into_iter().find_map(|(dividend, mask)| {
                let divisor = terms.as_constant(mask)?.checked_add(1)?;
                (divisor.count_ones() == 1).then_some((dividend, divisor))
            })?,
            _ => return None,
        };
        (divisor > 0).then_some(Remainder { op, dividend: (dividend, ty), divisor })
    }

    /// Its range, given that `wider` is `result`.
    fn given(&self, wider: &Remainder, result: i64) -> Option<Range> {
        if wider.dividend != self.dividend || wider.divisor % self.divisor != 0 {
            return None;
        }
        if wider.op == self.op {
            return Some(Range::constant(result % self.divisor));
        }
        // The signed and the unsigned reading of a number agree only in their low bits.
        let low = result.rem_euclid(self.divisor);
        let negative = if self.op == BinaryOp::SRem && low != 0 { low - self.divisor } else { low };
        (self.divisor.count_ones() == 1)
            .then(|| Range::constant(low).join(Range::constant(negative)))
    }
}

/// What the remainders that `facts` fix leave of `term`.
pub(super) fn implied(facts: &Facts, terms: &Terms, term: Term) -> Range {
    let Some(own) = Remainder::of(terms, term) else { return Range::ANY };
    let by = |fact: &Fact| own.given(&Remainder::of(terms, fact.term)?, fact.range.as_constant()?);
    facts.iter().filter_map(by).fold(Range::ANY, Range::meet)
}
