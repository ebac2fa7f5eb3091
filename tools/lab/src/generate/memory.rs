//! Arrays, structs and pointers. Every integer in them is a cell, so any may alias any other.

use minicopt_core::dialect::Feature;

use super::Generator;
use super::number::grouped;
use super::scope::{CELL, Kind, Variable};

/// The one struct type. Its `char` gives it padding.
pub(super) const RECORD: &str = "struct record { int a; char pad; int b; int row[2]; };";

impl Generator<'_> {
    /// A cell that `variable` is, holds or points to.
    pub(super) fn cell_in(&mut self, variable: Variable) -> String {
        let Variable { name, kind } = variable;
        match kind {
            Kind::Array(length) if self.has(Feature::Pointers) && self.one_in(6) => {
                format!("*({name} + {})", grouped(self.index(length)))
            }
            Kind::Array(length) => format!("{name}[{}]", self.index(length)),
            Kind::Record if self.one_in(3) => format!("{name}.row[{}]", self.index(2)),
            Kind::Record => format!("{name}.{}", self.choose(&["a", "b"])),
            Kind::Pointer => format!("*{name}"),
            _ => name,
        }
    }

    pub(super) fn index(&mut self, length: i128) -> String {
        let length = length + i128::from(self.slips());
        let is_fit = |kind| matches!(kind, Kind::Counter(end) if end < length);
        match (self.pick(is_fit), self.pick(|kind| kind == Kind::Cell)) {
            (Some(counter), _) if !self.one_in(3) => counter.name,
            (_, Some(cell)) if self.rng.bool() => {
                self.remainder(format!("{} + {CELL}", cell.name), length.to_string())
            }
            _ => self.rng.i128(0..length).to_string(),
        }
    }

    /// The address of a cell in scope.
    pub(super) fn address(&mut self) -> String {
        let holds_cells =
            |kind| matches!(kind, Kind::Cell | Kind::Array(_) | Kind::Record | Kind::Pointer);
        match self.pick(holds_cells) {
            Some(pointer) if pointer.kind == Kind::Pointer => pointer.name,
            Some(variable) => format!("&{}", self.cell_in(variable)),
            None => "&spare".to_owned(),
        }
    }

    /// Declares an array, a struct or a pointer. A global one has a constant initialiser.
    pub(super) fn declare_aggregate(&mut self, is_global: bool) {
        let length = self.choose(&[2, 4, 5, 8, 9]);
        let cells = |this: &mut Self, count| {
            let cell = |_| if is_global { this.literal(CELL) } else { this.integer_at(CELL, 0) };
            (0..count).map(cell).collect::<Vec<_>>().join(", ")
        };
        let name = self.fresh("m");
        let (declaration, kind) = match self.rng.u32(..4) {
            _ if !self.has(Feature::InitializerLists) => {
                (format!("{}[{length}] {name}", self.int()), Kind::Array(length))
            }
            0 => {
                let (a, b, row) = (cells(self, 1), cells(self, 1), cells(self, 2));
                (format!("struct record {name} = {{{a}, 1, {b}, {{{row}}}}}"), Kind::Record)
            }
            1 if !is_global => {
                let (condition, first, second) = (self.condition(), self.address(), self.address());
                let second = if self.slips() { "0".to_owned() } else { second };
                let target = if self.rng.bool() {
                    first
                } else {
                    format!("({condition}) ? {first} : {second}")
                };
                (format!("int *{name} = {target}"), Kind::Pointer)
            }
            _ => {
                let given = self.rng.i128(1..=length);
                (format!("int {name}[{length}] = {{{}}}", cells(self, given)), Kind::Array(length))
            }
        };
        self.line(format_args!("{declaration};"));
        self.add(&name, kind);
    }

    /// Assigns one struct to another, perhaps to itself.
    pub(super) fn copy_record(&mut self) -> Option<()> {
        let is_record = |kind| kind == Kind::Record;
        let (target, source) = (self.pick(is_record)?, self.pick(is_record)?);
        self.line(format_args!("{} = {};", target.name, source.name));
        Some(())
    }
}
