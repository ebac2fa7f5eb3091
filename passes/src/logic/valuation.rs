//! Evaluates terms and formulas for given values of the free symbols.

use cranelift_entity::EntityRef;
use minicopt_core::stack;

use super::{Definition, Form, Formula, Linear, Node, Symbol, Terms, times};

/// Results that are all forgotten at once, by moving on to the next epoch.
#[derive(Debug, Default)]
struct Memo<T>(Vec<(u64, T)>);

impl<T: Copy + Default> Memo<T> {
    #[inline]
    fn get(&self, index: usize, epoch: u64) -> Option<T> {
        match self.0.get(index) {
            Some(&(written, value)) if written == epoch + 1 => Some(value),
            _ => None,
        }
    }

    #[inline]
    fn set(&mut self, index: usize, epoch: u64, value: T) -> T {
        if index >= self.0.len() {
            self.0.resize(index + 64, (0, T::default()));
        }
        self.0[index] = (epoch + 1, value);
        value
    }
}

/// Values for the free symbols, and what has been computed from them.
#[derive(Debug, Default)]
pub struct Valuation {
    /// These outlast epochs. One that was never set is as near to zero as its bounds allow.
    free: Memo<i128>,
    symbols: Memo<i128>,
    forms: Memo<i128>,
    nodes: Memo<bool>,
    epoch: u64,
    work: u64,
}

impl Valuation {
    /// Sets a free symbol. What was computed from its old value stands until [`forget`](Self::forget).
    pub fn set(&mut self, symbol: Symbol, value: i128) {
        self.free.set(symbol.index(), 0, value);
        self.pin(symbol, value);
    }

    /// Overrides any symbol until [`forget`](Self::forget).
    pub fn pin(&mut self, symbol: Symbol, value: i128) {
        self.symbols.set(symbol.index(), self.epoch, value);
    }

    pub fn forget(&mut self) {
        self.epoch += 1;
    }

    /// How many steps were taken since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    #[inline]
    pub fn symbol(&mut self, terms: &Terms, symbol: Symbol) -> Option<i128> {
        if let Some(value) = self.symbols.get(symbol.index(), self.epoch) {
            return Some(value);
        }
        self.work += 1;
        let value = match terms.definition(symbol) {
            Definition::Free => {
                self.free.get(symbol.index(), 0).unwrap_or_else(|| terms.bounds(symbol).clamp(0))
            }
            _ => stack::grow(|| self.by_definition(terms, symbol))?,
        };
        Some(self.symbols.set(symbol.index(), self.epoch, value))
    }

    /// What the definition of `symbol` gives, even if the symbol itself is pinned.
    pub fn by_definition(&mut self, terms: &Terms, symbol: Symbol) -> Option<i128> {
        match terms.definition(symbol) {
            Definition::Free => self.symbol(terms, symbol),
            Definition::Choice { condition, then, otherwise } => {
                let arm = if self.holds(terms, *condition)? { then } else { otherwise };
                self.sum(terms, arm)
            }
            Definition::Product(factors) => {
                factors.iter().try_fold(1, |product, &it| times(product, self.symbol(terms, it)?))
            }
            Definition::Quotient(it) => {
                it.rounding.divide(self.sum(terms, &it.dividend)?, self.sum(terms, &it.divisor)?)
            }
            Definition::Remainder(it) => {
                let (a, b) = (self.sum(terms, &it.dividend)?, self.sum(terms, &it.divisor)?);
                a.checked_sub(times(it.rounding.divide(a, b)?, b)?)
            }
        }
    }

    #[inline]
    pub fn sum(&mut self, terms: &Terms, sum: &Linear) -> Option<i128> {
        self.work += sum.terms().len() as u64;
        sum.evaluate(|symbol| self.symbol(terms, symbol))
    }

    #[inline]
    pub fn form(&mut self, terms: &Terms, form: Form) -> Option<i128> {
        if let Some(value) = self.forms.get(form.index(), self.epoch) {
            return Some(value);
        }
        let value = self.sum(terms, terms.sum(form))?;
        Some(self.forms.set(form.index(), self.epoch, value))
    }

    pub fn holds(&mut self, terms: &Terms, formula: Formula) -> Option<bool> {
        self.work += 1;
        let truth = match terms.node(formula) {
            Node::True => true,
            Node::AtMost(form, limit) => self.form(terms, form)? <= limit,
            Node::And(a, b) => match self.nodes.get(formula.index(), self.epoch) {
                Some(truth) => truth,
                None => {
                    let both = || Some(self.holds(terms, a)? && self.holds(terms, b)?);
                    let truth = stack::grow(both)?;
                    self.nodes.set(formula.index(), self.epoch, truth)
                }
            },
        };
        Some(truth != formula.is_negated())
    }
}
