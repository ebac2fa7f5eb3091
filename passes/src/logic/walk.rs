//! Visits what terms and formulas are made of.

use rustc_hash::FxHashSet;

use super::{Form, Formula, Node, Symbol, Terms};

/// Collects the symbols and bounds under some terms and formulas, each once.
#[derive(Debug, Default)]
pub struct Walk {
    pub symbols: Vec<Symbol>,
    pub bounds: Vec<(Form, i128)>,
    seen_symbols: FxHashSet<Symbol>,
    seen_nodes: FxHashSet<usize>,
    formulas: Vec<Formula>,
    opened: usize,
}

impl Walk {
    pub fn add_formula(&mut self, formula: Formula) {
        if self.seen_nodes.insert(formula.index()) {
            self.formulas.push(formula);
        }
    }

    /// Keeps the walk from going below `formula`.
    pub fn skip(&mut self, formula: Formula) {
        self.seen_nodes.insert(formula.index());
    }

    pub fn add_symbols(&mut self, symbols: impl Iterator<Item = Symbol>) {
        self.symbols.extend(symbols.filter(|&symbol| self.seen_symbols.insert(symbol)));
    }

    pub fn has(&self, symbol: Symbol) -> bool {
        self.seen_symbols.contains(&symbol)
    }

    /// How many symbols and nodes were met.
    pub fn size(&self) -> usize {
        self.symbols.len() + self.seen_nodes.len()
    }

    /// Goes below all that was added, into the definitions of the symbols that `opens` accepts.
    pub fn descend(&mut self, terms: &Terms, opens: impl Fn(Symbol) -> bool) {
        loop {
            while let Some(formula) = self.formulas.pop() {
                match terms.node(formula) {
                    Node::True => {}
                    Node::And(a, b) => [a, b].into_iter().for_each(|it| self.add_formula(it)),
                    Node::AtMost(form, limit) => {
                        self.bounds.push((form, limit));
                        self.add_symbols(terms.sum(form).variables());
                    }
                }
            }
            let Some(&symbol) = self.symbols.get(self.opened) else { return };
            self.opened += 1;
            if opens(symbol) {
                let (symbols, condition) = terms.definition(symbol).parts();
                self.add_formula(condition);
                self.add_symbols(symbols.into_iter());
            }
        }
    }
}
