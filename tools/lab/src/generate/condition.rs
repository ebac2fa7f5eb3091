//! Truth values.

use minicopt_core::dialect::Feature;

use super::Generator;
use super::number::grouped;
use super::scope::{CELL, Kind, REAL};

impl Generator<'_> {
    pub(super) fn condition(&mut self) -> String {
        let depth = self.choose(&[0, 0, 0, 1, 1, 2]);
        self.condition_at(depth)
    }

    pub(super) fn condition_at(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.comparison();
        }
        let first = self.condition_at(depth - 1);
        if self.one_in(5) {
            let not = if self.has(Feature::NotSymbol) { "!" } else { "not " };
            return format!("{not}({first})");
        }
        let (is_and, second) = (self.rng.bool(), self.comparison());
        format!("{} {} {}", grouped(first), self.connective(is_and), grouped(second))
    }

    pub(super) fn connective(&self, is_and: bool) -> &'static str {
        let spellings = if is_and { ["and", "&&"] } else { ["or", "||"] };
        spellings[usize::from(self.has(Feature::LogicalSymbols))]
    }

    fn comparison(&mut self) -> String {
        let is_special = self.one_in(4);
        let special = self.pick(|kind| matches!(kind, Kind::Bool | Kind::Real | Kind::Bits));
        let (left, right) = match special.filter(|_| is_special) {
            None if is_special && self.has_word("brand") => return "brand".to_owned(),
            Some(variable) if variable.kind == Kind::Bool => return variable.name,
            Some(variable) if variable.kind == Kind::Real => (variable.name, self.real(REAL, 0)),
            Some(_) => (self.bits(1), self.bits(0)),
            None => {
                let (left, bound) = self.readable().unwrap_or_else(|| (self.literal(CELL), CELL));
                let right =
                    if self.one_in(3) { self.literal(bound) } else { self.integer_at(bound, 1) };
                (left, right)
            }
        };
        let operators = ["<", ">", "==", "!=", "<", ">", "<=", ">="];
        let operator = self.choose(&operators[..if self.has(Feature::OrEqual) { 8 } else { 6 }]);
        format!("{} {operator} {}", grouped(left), grouped(right))
    }
}
