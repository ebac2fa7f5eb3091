//! Replaces free symbols by terms, all at once.

use minicopt_core::stack;
use rustc_hash::FxHashMap;

use super::{Definition, Formula, Linear, Node, Symbol, Terms};

/// A replacement of free symbols, which remembers its results.
#[derive(Debug)]
pub struct Substitution {
    /// What depends on no free symbol from this one on stays as it is.
    oldest: Option<Symbol>,
    symbols: FxHashMap<Symbol, Option<Linear>>,
    formulas: FxHashMap<Formula, Option<Formula>>,
}

impl Substitution {
    pub fn new(pairs: impl IntoIterator<Item = (Symbol, Linear)>) -> Substitution {
        let symbols: FxHashMap<_, _> =
            pairs.into_iter().map(|(old, new)| (old, Some(new))).collect();
        let oldest = symbols.keys().copied().min();
        Substitution { oldest, symbols, formulas: FxHashMap::default() }
    }

    fn spares(&self, newest_free: Symbol) -> bool {
        self.oldest.is_none_or(|oldest| newest_free < oldest)
    }

    pub fn sum(&mut self, terms: &mut Terms, sum: &Linear) -> Option<Linear> {
        let mut result = Linear::constant(sum.offset())?;
        for &(symbol, factor) in sum.terms() {
            result = result.combine(1, &self.symbol(terms, symbol)?, factor)?;
        }
        Some(result)
    }

    fn symbol(&mut self, terms: &mut Terms, symbol: Symbol) -> Option<Linear> {
        if self.spares(terms.newest_free(symbol)) {
            return Some(Linear::of(symbol));
        } else if let Some(known) = self.symbols.get(&symbol) {
            return known.clone();
        }
        let result = stack::grow(|| match terms.definition(symbol).clone() {
            Definition::Free => Some(Linear::of(symbol)),
            Definition::Choice { condition, then, otherwise } => {
                let condition = self.formula(terms, condition)?;
                let (then, otherwise) = (self.sum(terms, &then)?, self.sum(terms, &otherwise)?);
                terms.choose(condition, &then, &otherwise)
            }
            Definition::Product(factors) => {
                factors.iter().try_fold(1.into(), |product, &factor| {
                    let factor = self.symbol(terms, factor)?;
                    terms.multiply(&product, &factor)
                })
            }
            Definition::Quotient(it) => {
                let (a, b) = (self.sum(terms, &it.dividend)?, self.sum(terms, &it.divisor)?);
                terms.quotient(&a, &b, it.rounding)
            }
            Definition::Remainder(it) => {
                let (a, b) = (self.sum(terms, &it.dividend)?, self.sum(terms, &it.divisor)?);
                terms.remainder(&a, &b, it.rounding)
            }
        });
        self.symbols.insert(symbol, result.clone());
        result
    }

    pub fn formula(&mut self, terms: &mut Terms, formula: Formula) -> Option<Formula> {
        if self.spares(terms.newest_in(formula)) {
            return Some(formula);
        } else if formula.is_negated() {
            return Some(!self.formula(terms, !formula)?);
        } else if let Some(&known) = self.formulas.get(&formula) {
            return known;
        }
        let result = stack::grow(|| match terms.node(formula) {
            Node::True => Some(formula),
            Node::AtMost(form, limit) => {
                let sum = self.sum(terms, &terms.sum(form).clone())?;
                terms.at_most(&sum, limit)
            }
            Node::And(a, b) => {
                let (a, b) = (self.formula(terms, a)?, self.formula(terms, b)?);
                Some(terms.and(a, b))
            }
        });
        self.formulas.insert(formula, result);
        result
    }
}
