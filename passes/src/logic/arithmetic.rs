//! The operations that are not linear, and the formulas that say what their results are.

use smallvec::smallvec;

use super::{
    Definition, Division, Factors, Formula, Interval, Linear, Rounding, Symbol, Terms, times,
};

/// A product of more symbols than this is not formed.
const MAX_DEGREE: usize = 8;
/// Neither is one that has more terms than this, and a longer sum is abbreviated.
const MAX_TERMS: usize = 128;

impl Terms {
    /// `then` if `condition` holds, else `otherwise`. What the two share stays outside the choice,
    /// so that `x + 1` or `x` is `x` plus a symbol between 0 and 1.
    pub fn choose(&mut self, condition: Formula, then: &Linear, other: &Linear) -> Option<Linear> {
        if condition.is_negated() {
            return self.choose(!condition, other, then);
        } else if condition == Formula::TRUE || then == other {
            return Some(then.clone());
        }
        let shared = then.part(|symbol, factor| other.coefficient(symbol) == factor);
        let (then, otherwise) = (then.minus(&shared)?, other.minus(&shared)?);
        if let (Some(a), Some(b)) = (then.as_constant(), otherwise.as_constant())
            && (a, b) != (1, 0)
        {
            // All choices between constants on one condition share a symbol, which keeps them related.
            let bit = self.choose(condition, &1.into(), &0.into())?;
            return other.combine(1, &bit, a - b);
        }
        let bounds = self.bounds_of(&then).hull(self.bounds_of(&otherwise));
        let choice = self.define(Definition::Choice { condition, then, otherwise }, bounds);
        shared.plus(&Linear::of(choice))
    }

    /// `sum`, or one symbol that is defined to equal it if it is too long. A running total then
    /// costs the same at each step, and nothing is lost.
    pub fn abbreviate(&mut self, sum: Linear) -> Linear {
        if sum.terms().len() <= MAX_TERMS {
            return sum;
        }
        let bounds = self.bounds_of(&sum);
        let always =
            Definition::Choice { condition: Formula::TRUE, then: sum.clone(), otherwise: sum };
        Linear::of(self.define(always, bounds))
    }

    /// The symbols whose product `symbol` is.
    pub fn factors(&self, symbol: Symbol) -> Factors {
        match self.definition(symbol) {
            Definition::Product(factors) => factors.clone(),
            _ => smallvec![symbol],
        }
    }

    /// The product of one or more symbols that are no products.
    pub fn monomial(&mut self, mut factors: Factors) -> Option<Symbol> {
        if factors.len() == 1 || factors.len() > MAX_DEGREE {
            return factors.pop().filter(|_| factors.is_empty());
        }
        factors.sort_unstable();
        let mut bounds = factors.iter().map(|&it| self.bounds(it)).reduce(Interval::times)?;
        if factors.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]) {
            bounds = bounds.meet(Interval::new(Some(0), None));
        }
        Some(self.define(Definition::Product(factors), bounds))
    }

    /// `a * b`, multiplied out.
    pub fn multiply(&mut self, a: &Linear, b: &Linear) -> Option<Linear> {
        if a.terms().len() * b.terms().len() > MAX_TERMS {
            return None;
        }
        let mut product = b.combine(a.offset(), &a.part(|_, _| true), b.offset())?;
        for &(x, m) in a.terms() {
            for &(y, n) in b.terms() {
                let factors = self.factors(x).into_iter().chain(self.factors(y)).collect();
                product = product.combine(1, &Linear::of(self.monomial(factors)?), times(m, n)?)?;
            }
        }
        Some(product)
    }

    pub fn quotient(&mut self, a: &Linear, b: &Linear, rounding: Rounding) -> Option<Linear> {
        Some(self.divide(a, b, rounding)?.0)
    }

    pub fn remainder(&mut self, a: &Linear, b: &Linear, rounding: Rounding) -> Option<Linear> {
        Some(self.divide(a, b, rounding)?.1)
    }

    /// The number in `0..modulus` that is congruent to `sum`.
    pub fn modulo(&mut self, sum: &Linear, modulus: i128) -> Option<Linear> {
        self.remainder(&sum.map(|it| it % modulus), &Linear::constant(modulus)?, Rounding::Down)
    }

    /// A number that is congruent to `sum & mask`, in a type of so many `bits`.
    pub fn masked(&mut self, sum: &Linear, mask: u128, bits: u32) -> Option<Linear> {
        let mut masked = Linear::zero();
        for (start, end) in runs(mask) {
            let below_end = if end == bits { sum.clone() } else { self.modulo(sum, 1 << end)? };
            masked = masked.plus(&below_end)?.minus(&self.modulo(sum, 1 << start)?)?;
        }
        Some(masked)
    }

    /// The quotient and the remainder.
    fn divide(&mut self, a: &Linear, b: &Linear, rounding: Rounding) -> Option<(Linear, Linear)> {
        let (dividend, divisor) = (self.bounds_of(a), self.bounds_of(b));
        let is_natural = dividend.low() >= Some(0);
        let (quotients, remainders, rounding) = match b.as_constant() {
            Some(0) => return Some((Linear::zero(), a.clone())),
            Some(..0) => {
                let (quotient, remainder) = self.divide(a, &b.negated(), rounding)?;
                return Some((quotient.negated(), remainder));
            }
            Some(by) if a.content() % by == 0 && a.offset() % by == 0 => {
                return Some((a.map(|it| it / by), Linear::zero()));
            }
            Some(by) => {
                let rounding = if is_natural { Rounding::Down } else { rounding };
                let [low, high] =
                    [dividend.low(), dividend.high()].map(|end| rounding.divide(end?, by));
                if let Some(quotient) = low.filter(|_| low == high) {
                    return Some((Linear::constant(quotient)?, a.shifted(-times(quotient, by)?)?));
                }
                let least = if rounding == Rounding::Down { 0 } else { 1 - by };
                (Interval::new(low, high), Interval::between(least, by - 1), rounding)
            }
            None => {
                let toward_zero = dividend.hull(Interval::between(0, 0));
                let keeps_sign = divisor.low() >= Some(0);
                (if keeps_sign { toward_zero } else { dividend.mirrored() }, toward_zero, rounding)
            }
        };
        let division = Division { dividend: a.clone(), divisor: b.clone(), rounding };
        let quotient = self.define(Definition::Quotient(division.clone()), quotients);
        let remainder = self.define(Definition::Remainder(division), remainders);
        Some((Linear::of(quotient), Linear::of(remainder)))
    }

    /// A formula that ties a choice, quotient or remainder to what it is made of.
    pub fn meaning(&mut self, symbol: Symbol) -> Formula {
        if let Some(&known) = self.meanings.get(&symbol) {
            return known;
        }
        let meaning = match self.definition(symbol).clone() {
            Definition::Free | Definition::Product(_) => return Formula::TRUE,
            Definition::Choice { condition, then, otherwise } => {
                self.meaning_of_choice(symbol, condition, [then, otherwise])
            }
            Definition::Quotient(it) | Definition::Remainder(it) => self.meaning_of_division(&it),
        };
        *self.meanings.entry(symbol).or_insert(meaning.unwrap_or(Formula::TRUE))
    }

    fn meaning_of_choice(
        &mut self,
        symbol: Symbol,
        condition: Formula,
        arms: [Linear; 2],
    ) -> Option<Formula> {
        // A bound on a choice between constants simplifies to its condition, which says nothing.
        let [then, otherwise] = arms.map(|arm| match arm.as_constant() {
            Some(number) => Some(self.equals_literally(symbol, number)),
            None => Some(self.is_zero(&arm.minus(&Linear::of(symbol))?)),
        });
        Some(self.either(condition, then?, otherwise?))
    }

    /// That the remainder of a polynomial by a small number follows from those of its factors.
    fn congruence_of_residues(
        &mut self,
        division: &Division,
        remainder: &Linear,
    ) -> Option<Formula> {
        let modulus =
            division.divisor.as_constant().filter(|&it| Interval::between(0, it).is_narrow())?;
        let is_wide = |it| !self.bounds(it).is_narrow();
        let has_wide_product =
            |it| self.factors(it).len() > 1 && self.factors(it).into_iter().any(is_wide);
        division.dividend.variables().any(has_wide_product).then_some(())?;
        let mut error = remainder.negated().shifted(division.dividend.offset())?;
        for &(symbol, coefficient) in division.dividend.terms() {
            let product =
                self.factors(symbol).into_iter().try_fold(1.into(), |product, factor| {
                    let residue = self.modulo(&Linear::of(factor), modulus)?;
                    self.multiply(&product, &residue)
                })?;
            error = error.combine(1, &product, coefficient)?;
        }
        let rest = self.modulo(&error, modulus)?;
        Some(self.is_zero(&rest))
    }

    fn meaning_of_division(&mut self, division: &Division) -> Option<Formula> {
        let Division { dividend, divisor, rounding } = division;
        let (quotient, remainder) = self.divide(dividend, divisor, *rounding)?;
        let whole = self.multiply(&quotient, divisor).and_then(|it| it.plus(&remainder));
        let error = whole.and_then(|whole| whole.minus(dividend));
        let mut meaning = error.map_or(Formula::TRUE, |error| self.is_zero(&error));
        if let Some(congruence) = self.congruence_of_residues(division, &remainder) {
            meaning = self.and(meaning, congruence);
        }
        if *rounding == Rounding::Down {
            return Some(meaning);
        }
        for sign in [1, -1] {
            let (a, r) = (dividend.scaled(sign)?, remainder.scaled(sign)?);
            let mut rules = vec![(self.at_least(&a, 0)?, self.at_least(&r, 0)?)];
            if divisor.as_constant().is_none() {
                rules.push((rules[0].0, self.at_most(&r.minus(&a)?, 0)?));
                for direction in [1, -1] {
                    let (b, q) = (divisor.scaled(direction)?, quotient.scaled(sign * direction)?);
                    let is_positive = self.at_least(&b, 1)?;
                    rules.push((is_positive, self.at_most(&r.minus(&b)?, -1)?));
                    let are_positive = self.and(is_positive, rules[0].0);
                    rules.push((are_positive, self.at_least(&q, 0)?));
                    rules.push((are_positive, self.at_most(&q.minus(&a)?, 0)?));
                }
            }
            for (premise, conclusion) in rules {
                let rule = self.implies(premise, conclusion);
                meaning = self.and(meaning, rule);
            }
        }
        let (by_zero, is_zero) = (self.is_zero(divisor), self.is_zero(&quotient));
        let rule = self.implies(by_zero, is_zero);
        Some(self.and(meaning, rule))
    }
}

impl Rounding {
    /// The quotient of two numbers.
    pub fn divide(self, dividend: i128, divisor: i128) -> Option<i128> {
        match self {
            _ if divisor == 0 => Some(0),
            Rounding::TowardZero => dividend.checked_div(divisor),
            Rounding::Down => dividend.checked_div_euclid(divisor),
        }
    }
}

/// Whether [`Terms::masked`] takes few remainders for `mask`.
pub fn is_simple_mask(mask: u128) -> bool {
    runs(mask).count() <= 3
}

/// Where each run of ones in `mask` starts and ends.
fn runs(mut mask: u128) -> impl Iterator<Item = (u32, u32)> {
    std::iter::from_fn(move || {
        let start = (mask != 0).then(|| mask.trailing_zeros())?;
        let end = start + (mask >> start).trailing_ones();
        mask = mask >> end << end;
        Some((start, end))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Valuation;

    #[test]
    fn a_running_total_stays_short_and_exact() {
        let (mut terms, mut values) = (Terms::new(), Valuation::default());
        let mut total = Linear::zero();
        for number in 0..1000 {
            let symbol = terms.free(Interval::between(0, 999));
            values.set(symbol, number);
            total = terms.abbreviate(total.plus(&Linear::of(symbol)).unwrap());
            assert!(total.terms().len() <= MAX_TERMS);
        }
        assert_eq!(values.sum(&terms, &total), Some(499_500));
        assert_eq!(terms.bounds_of(&total), Interval::between(0, 999_000));
    }
}
