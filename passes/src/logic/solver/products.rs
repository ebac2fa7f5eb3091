//! Corrects products, which the simplex takes for independent variables.
//!
//! Equalities are multiplied through, as in a step toward a Gröbner basis. Pairs of bounds are
//! multiplied, which gives McCormick's envelopes and the rules of sign. If the model survives
//! both, a factor is split at its value.

use smallvec::smallvec;

use super::simplex::{Side, Variable};
use super::{Cases, Search, Stop, Why, side_of};
use crate::logic::{Definition, Factors, Formula, Linear, Node, Symbol};

impl Search<'_> {
    fn products(&self) -> Vec<Symbol> {
        let symbols = self.symbols.iter().map(|it| it.0);
        symbols.filter(|&it| matches!(self.terms.definition(it), Definition::Product(_))).collect()
    }

    fn wrong_products(&mut self) -> Vec<Symbol> {
        let mut products = self.products();
        products.retain(|&it| {
            self.model.by_definition(self.terms, it) != self.model.symbol(self.terms, it)
        });
        products
    }

    pub(super) fn are_products_right(&mut self) -> bool {
        self.wrong_products().is_empty()
    }

    /// Takes on `lemma` if it is new and the model breaks it, and says whether that was so.
    fn learn(&mut self, lemma: Formula, why: &Why) -> Result<bool, Stop> {
        self.simplex.work += 30;
        let is_news = self.is_broken(lemma) && !self.taken.contains_key(&lemma);
        if is_news {
            self.take(lemma, why)?;
        }
        Ok(is_news)
    }

    /// Takes on the premises about products that the model only just meets. It may never break
    /// them, though they make an equality that matters. Says whether there were any.
    pub(super) fn take_tight(&mut self) -> Result<bool, Stop> {
        let mut involved = self.products();
        involved.extend(self.products().into_iter().flat_map(|it| self.terms.factors(it)));
        let before = self.trail.len();
        for (index, &premise) in self.premises.iter().enumerate() {
            if !self.taken.contains_key(&premise) && self.is_tight(premise, &involved, 4) {
                self.take(premise, &Why::only(index))?;
            }
        }
        Ok(self.trail.len() > before)
    }

    fn is_tight(&mut self, formula: Formula, involved: &[Symbol], depth: u32) -> bool {
        self.simplex.work += 2;
        match self.terms.node(formula) {
            Node::AtMost(form, limit) => {
                self.terms.sum(form).variables().any(|it| involved.contains(&it))
                    && self.model.form(self.terms, form) == Some(side_of(formula, limit).1)
            }
            Node::And(a, b) if depth > 0 => {
                [(a, b), (b, a)].into_iter().any(|(a, b)| match formula.is_negated() {
                    true => self.refutation(!a).is_some() && self.is_tight(!b, involved, depth - 1),
                    false => self.is_tight(b, involved, depth - 1),
                })
            }
            _ => false,
        }
    }

    /// Rewrites each product by the equalities whose leading term divides it. If `is_bold`, any term
    /// of a linear equality may lead, where that ties two products together.
    pub(super) fn multiply_equalities(&mut self, is_bold: bool) -> Result<bool, Stop> {
        let (products, mut has_learnt) = (self.products(), false);
        for variable in 0..self.forms.len() {
            let Some((value, why)) = self.simplex.fixed(variable as Variable) else { continue };
            let sum = self.terms.sum(self.forms[variable]).clone();
            let rank = |it: &Factors| (it.len(), it.iter().rev().copied().collect::<Factors>());
            let leader = sum.variables().map(|it| self.terms.factors(it)).max_by_key(rank);
            let (Some(leader), Some(zero)) = (leader, sum.shifted(-value)) else { continue };
            let cofactors = |term: Factors| -> Vec<_> {
                products.iter().filter_map(|&it| without(self.terms.factors(it), &term)).collect()
            };
            let multipliers = if is_bold {
                let mut all: Vec<_> =
                    sum.variables().flat_map(|it| cofactors(smallvec![it])).collect();
                all.retain(|it| leader.len() == 1 && it.len() == 1);
                all.sort();
                all.chunk_by(|a, b| a == b).filter_map(|it| it.get(1).cloned()).collect()
            } else {
                cofactors(leader)
            };
            self.simplex.work += (2 * products.len() * sum.terms().len()) as u64;
            for multiplier in multipliers {
                if let Some(multiplier) = self.terms.monomial(multiplier)
                    && let Some(multiple) = self.terms.multiply(&zero, &Linear::of(multiplier))
                {
                    self.simplex.work += 30;
                    let lemma = self.terms.is_zero(&multiple);
                    has_learnt |= !self.taken.contains_key(&lemma);
                    self.take(lemma, &why)?;
                }
            }
        }
        Ok(has_learnt)
    }

    /// Takes on lemmas that the model breaks, or else gives cases that lead to some.
    pub(super) fn correct_product(&mut self) -> Result<Cases, Stop> {
        let mut wrong = self.wrong_products();
        wrong.sort_by_key(|&it| self.terms.factors(it).len());
        // Factors with few values are soon exhausted, and may settle the question without the rest.
        let is_narrow = |&it: &Symbol| {
            self.terms.factors(it).iter().all(|&it| self.terms.bounds(it).is_narrow())
        };
        if wrong.iter().any(is_narrow) {
            wrong.retain(is_narrow);
        }
        let mut has_learnt = false;
        for &product in wrong.iter().take(4) {
            let mut factors = self.terms.factors(product);
            factors.dedup();
            for factor in factors {
                let rest = without(self.terms.factors(product), &[factor]);
                let rest = rest.and_then(|rest| self.terms.monomial(rest)).ok_or(Stop::GaveUp)?;
                has_learnt |= self.multiply_bounds(factor, rest)?;
                for base in self.squared_sums(factor, rest) {
                    let tangent = self.tangent(&base).ok_or(Stop::GaveUp)?;
                    has_learnt |= self.learn(tangent, &Why::default())?;
                }
            }
        }
        if has_learnt {
            return Ok(Cases::new());
        }

        let is_narrow = |it| self.terms.bounds(it).is_narrow();
        let narrow = wrong.iter().find(|&&it| self.terms.factors(it).into_iter().any(is_narrow));
        narrow.or(wrong.first()).and_then(|&product| self.split_factor(product)).ok_or(Stop::GaveUp)
    }

    /// The sums of `a` and `b` whose squares have only products that the simplex knows.
    fn squared_sums(&self, a: Symbol, b: Symbol) -> Vec<Linear> {
        let has_square =
            |it| self.products().iter().any(|&product| self.terms.factors(product)[..] == [it, it]);
        let signs: &[i128] = if a == b {
            &[0]
        } else if has_square(a) && has_square(b) {
            &[-1, 1]
        } else {
            &[]
        };
        signs.iter().filter_map(|&sign| Linear::of(a).combine(1, &Linear::of(b), sign)).collect()
    }

    /// `(x - a) * (x - a - 1) >= 0` for the value `a` of `x`, which holds for all integers.
    fn tangent(&mut self, sum: &Linear) -> Option<Formula> {
        let distance = sum.shifted(-self.model.sum(self.terms, sum)?)?;
        let product = self.terms.multiply(&distance, &distance.shifted(-1)?)?;
        self.terms.at_least(&product, 0)
    }

    /// The short sums with `symbol` in them that the bounds keep from being negative.
    fn slacks(&mut self, symbol: Symbol) -> Vec<(Linear, Why)> {
        self.variable_of(symbol);
        self.simplex.work += self.forms.len() as u64;
        let mut slacks = Vec::new();
        for (variable, &form) in self.forms.iter().enumerate() {
            let sum = self.terms.sum(form);
            for side in Side::BOTH {
                if sum.terms().len() <= 3
                    && sum.coefficient(symbol) != 0
                    && let Some(bound) = self.simplex.bound(variable as Variable, side)
                    // The edges of machine types only lead to overflow.
                    && bound.limit.unsigned_abs() < (1 << 31) - 16
                    && let Some(slack) = sum.shifted(-bound.limit).and_then(|it| it.scaled(-side.sign()))
                {
                    slacks.push((slack, bound.why.clone()));
                }
            }
        }
        slacks
    }

    /// Multiplies bounds on `a` by bounds on `b`, where that brings in no new product.
    fn multiply_bounds(&mut self, a: Symbol, b: Symbol) -> Result<bool, Stop> {
        let (left, right) = (self.slacks(a), self.slacks(b));
        let (known, mut has_learnt) = (self.products(), false);
        for (x, first) in &left {
            for (y, second) in right.iter().filter(|y| x.terms().len().min(y.0.terms().len()) == 1)
            {
                self.simplex.work += 30;
                let Some(product) = self.terms.multiply(x, y) else { continue };
                let is_known = |it| known.contains(&it) || self.terms.factors(it).len() == 1;
                if product.variables().all(is_known) {
                    let lemma = self.terms.non_positive(&product.negated());
                    has_learnt |= self.learn(lemma, &first.and(second))?;
                }
            }
        }
        Ok(has_learnt)
    }

    /// Splits a factor of `product` by its sign if that is open, or else the narrowest at its value.
    fn split_factor(&mut self, product: Symbol) -> Option<Cases> {
        let mut best: Option<(i128, Symbol, i128)> = None;
        let has_narrow =
            self.terms.factors(product).into_iter().any(|it| self.terms.bounds(it).is_narrow());
        for factor in self.terms.factors(product) {
            let variable = self.variable_of(factor)?;
            let [low, high] = Side::BOTH.map(|it| Some(self.simplex.bound(variable, it)?.limit));
            let is_sign_open = low.is_none_or(|it| it < 0) && high.is_none_or(|it| it > 0);
            let width = low.zip(high).map_or(i128::MAX, |(low, high)| high.saturating_sub(low));
            let value = self.simplex.value(variable)?.0;
            if is_sign_open && !has_narrow {
                let is_positive = !self.terms.literal_bound(Linear::of(factor), 0);
                let is_negative = self.terms.literal_bound(Linear::of(factor), -1);
                let mut cases = smallvec![is_positive, self.terms.equals_literally(factor, 0)];
                Cases::insert(&mut cases, if value < 0 { 0 } else { 2 }, is_negative);
                return Some(cases);
            } else if width > 0 && best.is_none_or(|(least, ..)| width < least) {
                best = Some((width, factor, value));
            }
        }
        let (_, factor, value) = best?;
        let [below, at_most] =
            [value - 1, value].map(|limit| self.terms.literal_bound(Linear::of(factor), limit));
        Some(smallvec![self.terms.equals_literally(factor, value), below, !at_most])
    }
}

/// What is left of `factors` without those of `divisor`, if it has them all and more.
fn without(mut factors: Factors, divisor: &[Symbol]) -> Option<Factors> {
    for factor in divisor {
        factors.remove(factors.iter().position(|it| it == factor)?);
    }
    Some(factors).filter(|rest| !rest.is_empty())
}
