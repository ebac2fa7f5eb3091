//! The store of symbols and formulas.

use std::ops::Not;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Interval, Linear};

/// An integer that is free or defined. A definition names only symbols of lower numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Symbol(u32);
entity_impl!(Symbol, "s");

impl Symbol {
    /// What a constant depends on.
    pub const NONE: Symbol = Symbol(0);
}

/// A sum of symbols, as [`Linear::direction`] gives it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Form(u32);
entity_impl!(Form, "form");

/// A [`Node`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

impl Formula {
    pub const TRUE: Formula = Formula(0);
    pub const FALSE: Formula = Formula(1);

    pub fn of(truth: bool) -> Formula {
        if truth { Formula::TRUE } else { Formula::FALSE }
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The number of its node, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize / 2
    }

    /// The formula itself if `truth`, else its negation.
    pub fn is(self, truth: bool) -> Formula {
        if truth { self } else { !self }
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    True,
    AtMost(Form, i128),
    And(Formula, Formula),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rounding {
    TowardZero,
    /// Only for a positive constant divisor.
    Down,
}

/// Dividing by zero gives the quotient 0 and leaves the whole dividend.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Division {
    pub dividend: Linear,
    pub divisor: Linear,
    pub rounding: Rounding,
}

/// Symbols that are no products, in ascending order.
pub type Factors = SmallVec<[Symbol; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    Free,
    Choice { condition: Formula, then: Linear, otherwise: Linear },
    Product(Factors),
    Quotient(Division),
    Remainder(Division),
}

impl Definition {
    /// The symbols and the formula that it names.
    pub(super) fn parts(&self) -> (Factors, Formula) {
        let both = |a: &Linear, b: &Linear| a.variables().chain(b.variables()).collect();
        match self {
            Definition::Free => (Factors::new(), Formula::TRUE),
            Definition::Choice { condition, then, otherwise } => {
                (both(then, otherwise), *condition)
            }
            Definition::Product(factors) => (factors.clone(), Formula::TRUE),
            Definition::Quotient(it) | Definition::Remainder(it) => {
                (both(&it.dividend, &it.divisor), Formula::TRUE)
            }
        }
    }
}

#[derive(Debug)]
struct SymbolData {
    /// None for a free symbol, as most are.
    definition: Option<Box<Definition>>,
    /// Holds whenever the free symbols are within their own bounds.
    bounds: Interval,
    newest_free: Symbol,
}

/// Owns symbols and formulas, and simplifies them as they are made.
#[derive(Debug)]
pub struct Terms {
    symbols: PrimaryMap<Symbol, SymbolData>,
    forms: PrimaryMap<Form, Linear>,
    /// Each with the newest free symbol that it depends on.
    nodes: Vec<(Node, Symbol)>,
    symbol_ids: FxHashMap<Definition, Symbol>,
    form_ids: FxHashMap<Linear, Form>,
    node_ids: FxHashMap<Node, Formula>,
    /// What [`Terms::meaning`] has given.
    pub(super) meanings: FxHashMap<Symbol, Formula>,
}

impl Terms {
    pub fn new() -> Terms {
        let mut terms = Terms {
            symbols: PrimaryMap::new(),
            forms: PrimaryMap::new(),
            nodes: vec![(Node::True, Symbol::NONE)],
            symbol_ids: FxHashMap::default(),
            form_ids: FxHashMap::default(),
            node_ids: FxHashMap::default(),
            meanings: FxHashMap::default(),
        };
        terms.free(Interval::ALL);
        terms
    }

    /// How many symbols and nodes there are.
    pub fn size(&self) -> usize {
        self.symbols.len() + self.nodes.len()
    }

    /// The number that the next symbol will have.
    pub fn next_symbol(&self) -> Symbol {
        self.symbols.next_key()
    }

    pub fn free(&mut self, bounds: Interval) -> Symbol {
        let newest_free = self.next_symbol();
        self.symbols.push(SymbolData { definition: None, bounds, newest_free })
    }

    /// Gives a free symbol other bounds, before any formula has it.
    pub fn set_bounds(&mut self, symbol: Symbol, bounds: Interval) {
        self.symbols[symbol].bounds = bounds;
    }

    pub(super) fn define(&mut self, definition: Definition, bounds: Interval) -> Symbol {
        if let Some(&symbol) = self.symbol_ids.get(&definition) {
            return symbol;
        }
        let (symbols, condition) = definition.parts();
        let newest_free = self.newest_among(symbols.into_iter()).max(self.newest_in(condition));
        self.symbol_ids.insert(definition.clone(), self.next_symbol());
        self.symbols.push(SymbolData {
            definition: Some(Box::new(definition)),
            bounds,
            newest_free,
        })
    }

    #[inline]
    pub fn definition(&self, symbol: Symbol) -> &Definition {
        self.symbols[symbol].definition.as_deref().unwrap_or(&Definition::Free)
    }

    #[inline]
    pub fn bounds(&self, symbol: Symbol) -> Interval {
        self.symbols[symbol].bounds
    }

    /// What the bounds of its symbols say of `sum`.
    pub fn bounds_of(&self, sum: &Linear) -> Interval {
        let terms = sum.terms().iter().map(|&(symbol, factor)| self.bounds(symbol).scaled(factor));
        terms.fold(Interval::between(sum.offset(), sum.offset()), Interval::plus)
    }

    /// The newest free symbol that `symbol` depends on.
    pub fn newest_free(&self, symbol: Symbol) -> Symbol {
        self.symbols[symbol].newest_free
    }

    /// The newest free symbol that `formula` depends on.
    pub fn newest_in(&self, formula: Formula) -> Symbol {
        self.nodes[formula.index()].1
    }

    /// Calls `link` on pairs of free symbols, so that those which share a term or a formula end up
    /// connected.
    pub fn for_each_link(&self, mut link: impl FnMut(Symbol, Symbol)) {
        for (symbol, data) in &self.symbols {
            let (symbols, condition) = self.definition(symbol).parts();
            link(data.newest_free, self.newest_in(condition));
            symbols.into_iter().for_each(|it| link(data.newest_free, self.newest_free(it)));
        }
        for &(node, newest) in &self.nodes {
            match node {
                Node::True => {}
                Node::And(a, b) => link(self.newest_in(a), self.newest_in(b)),
                Node::AtMost(form, _) => {
                    self.sum(form).variables().for_each(|it| link(newest, self.newest_free(it)));
                }
            }
        }
    }

    fn newest_among(&self, symbols: impl Iterator<Item = Symbol>) -> Symbol {
        symbols.map(|symbol| self.newest_free(symbol)).max().unwrap_or(Symbol::NONE)
    }

    #[inline]
    pub fn node(&self, formula: Formula) -> Node {
        self.nodes[formula.index()].0
    }

    #[inline]
    pub fn sum(&self, form: Form) -> &Linear {
        &self.forms[form]
    }

    /// The form of a sum that is its own direction.
    pub fn form(&mut self, direction: Linear) -> Form {
        *self.form_ids.entry(direction).or_insert_with_key(|sum| self.forms.push(sum.clone()))
    }

    fn intern(&mut self, node: Node, newest_free: Symbol) -> Formula {
        *self.node_ids.entry(node).or_insert_with(|| {
            self.nodes.push((node, newest_free));
            Formula(2 * (self.nodes.len() as u32 - 1))
        })
    }

    /// `sum <= 0`.
    pub fn non_positive(&mut self, sum: &Linear) -> Formula {
        let (direction, factor) = sum.direction();
        match factor {
            0 => Formula::of(sum.offset() <= 0),
            1.. => self.bound(direction, (-sum.offset()).div_euclid(factor)),
            _ => !self.bound(direction, (sum.offset() - 1).div_euclid(-factor)),
        }
    }

    fn bound(&mut self, direction: Linear, limit: i128) -> Formula {
        let bounds = self.bounds_of(&direction);
        if bounds.high().is_some_and(|high| high <= limit) {
            return Formula::TRUE;
        } else if bounds.low().is_some_and(|low| low > limit) {
            return Formula::FALSE;
        }
        if let Some(Definition::Choice { condition, then, otherwise }) =
            direction.as_variable().map(|symbol| self.definition(symbol))
            && let (Some(a), Some(b)) = (then.as_constant(), otherwise.as_constant())
            && (a <= limit) != (b <= limit)
        {
            return condition.is(a <= limit);
        }
        self.literal_bound(direction, limit)
    }

    /// `direction <= limit`, not simplified.
    pub fn literal_bound(&mut self, direction: Linear, limit: i128) -> Formula {
        let newest_free = self.newest_among(direction.variables());
        let form = self.form(direction);
        self.intern(Node::AtMost(form, limit), newest_free)
    }

    /// `symbol == number`, not simplified.
    pub fn equals_literally(&mut self, symbol: Symbol, number: i128) -> Formula {
        let [less, at_most] =
            [number - 1, number].map(|limit| self.literal_bound(Linear::of(symbol), limit));
        self.and(!less, at_most)
    }

    /// `sum <= limit`.
    pub fn at_most(&mut self, sum: &Linear, limit: i128) -> Option<Formula> {
        Some(self.non_positive(&sum.shifted(limit.checked_neg()?)?))
    }

    /// `sum >= limit`.
    pub fn at_least(&mut self, sum: &Linear, limit: i128) -> Option<Formula> {
        Some(self.non_positive(&sum.negated().shifted(limit)?))
    }

    /// `sum` lies in `interval`.
    pub fn within(&mut self, sum: &Linear, interval: Interval) -> Option<Formula> {
        let low = interval.low().map_or(Some(Formula::TRUE), |low| self.at_least(sum, low))?;
        let high = interval.high().map_or(Some(Formula::TRUE), |high| self.at_most(sum, high))?;
        Some(self.and(low, high))
    }

    /// `sum == 0`.
    pub fn is_zero(&mut self, sum: &Linear) -> Formula {
        let (above, below) = (self.non_positive(sum), self.non_positive(&sum.negated()));
        self.and(above, below)
    }

    pub fn and(&mut self, a: Formula, b: Formula) -> Formula {
        let (a, b) = (a.min(b), a.max(b));
        if a == Formula::TRUE || a == b {
            return b;
        } else if a == Formula::FALSE || a == !b {
            return Formula::FALSE;
        }
        // Absorption, by which the paths through `&&` and `||` join up again.
        if let Node::And(x, y) = self.node(b) {
            for (x, y) in [(x, y), (y, x)] {
                match (b.is_negated(), x == a, x == !a) {
                    (false, true, _) => return b,
                    (false, _, true) => return Formula::FALSE,
                    (true, true, _) => return self.and(a, !y),
                    (true, _, true) => return a,
                    _ => {}
                }
            }
        }
        self.intern(Node::And(a, b), self.newest_in(a).max(self.newest_in(b)))
    }

    pub fn or(&mut self, a: Formula, b: Formula) -> Formula {
        !self.and(!a, !b)
    }

    pub fn implies(&mut self, a: Formula, b: Formula) -> Formula {
        self.or(!a, b)
    }

    /// `then` if `condition` holds, else `otherwise`.
    pub fn either(&mut self, condition: Formula, then: Formula, otherwise: Formula) -> Formula {
        if then == otherwise {
            return then;
        }
        let (a, b) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(a, b)
    }
}
