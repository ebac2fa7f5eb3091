//! Declarations, assignments and output.

use minicopt_core::dialect::Feature;

use super::Generator;
use super::number::grouped;
use super::scope::{CELL, Kind, Variable};

/// How deep branches and loops nest.
const DEEPEST: usize = 3;

impl Generator<'_> {
    /// Writes a few statements.
    pub(super) fn statements(&mut self) {
        let outer = self.variables.len();
        (0..self.rng.u32(1..=3)).for_each(|_| self.statement());
        // What is declared at the end of a block would seldom be read otherwise.
        if let Some(variable) = self.variables[outer..].last().cloned() {
            self.observe_variable(variable);
        }
    }

    pub(super) fn statement(&mut self) {
        while self.try_statement().is_none() {}
    }

    /// Writes a statement of a random kind, unless the dialect or the place lacks that kind.
    fn try_statement(&mut self) -> Option<()> {
        let may_nest = self.frame.depth < DEEPEST;
        match self.rng.u32(..if self.has_rare_types() { 45 } else { 41 }) {
            0..=5 => self.declare_scalar(),
            6 | 7 if self.has(Feature::Arrays) => self.declare_aggregate(false),
            8..=16 => self.assign()?,
            17 | 18 => self.step()?,
            19 | 20 => self.divide_guarded()?,
            21 | 22 => self.observe()?,
            23..=25 => self.call()?,
            26 => self.copy_record()?,
            27 => self.jump()?,
            28 if self.has_word("assert") => self.assert()?,
            29 if may_nest => self.assign_in_branches(),
            30..=39 if may_nest => self.compound()?,
            40 => self.mirror(),
            41.. => self.access_volatile()?,
            _ => return None,
        }
        Some(())
    }

    pub(super) fn declare_scalar(&mut self) {
        let ((ty, kind), name) = (self.scalar_type(), self.fresh("v"));
        let value = self.value(kind);
        self.line(format_args!("{ty} {name} = {value};"));
        self.add(&name, kind);
    }

    /// A signed integer that can be assigned, and its bound.
    pub(super) fn writable(&mut self) -> Option<(String, i128)> {
        let is_fit =
            |kind| !matches!(kind, Kind::Counter(_) | Kind::Bool | Kind::Real | Kind::Bits);
        let variable = self.pick(is_fit)?;
        Some(match variable.kind {
            Kind::Int(bound) => (variable.name, bound),
            _ => (self.cell_in(variable), CELL),
        })
    }

    fn assign(&mut self) -> Option<()> {
        let is_special = self.one_in(3);
        let special = self.pick(|kind| matches!(kind, Kind::Bool | Kind::Real | Kind::Bits));
        if let Some(variable) = special.filter(|_| is_special) {
            let value = self.value(variable.kind);
            self.line(format_args!("{} = {value};", variable.name));
            return Some(());
        }
        let (target, bound) = self.writable()?;
        let value = match self.one_in(6) {
            true => self.integer(bound),
            false => format!("{target} / 2 + {}", grouped(self.integer(bound / 2))),
        };
        self.line(format_args!("{target} = {value};"));
        Some(())
    }

    /// Moves a variable toward its bound, under a test that keeps it inside.
    fn step(&mut self) -> Option<()> {
        let ((target, bound), amount) = (self.writable()?, self.choose(&[1, 1, 2, 7]));
        let (test, operator) = match self.rng.bool() {
            true => (format!("{target} < {}", bound - amount + 1), '+'),
            false => (format!("{target} > {}", amount - bound - 1), '-'),
        };
        let update = match self.has(Feature::CompoundAssignment) {
            true => format!("{target} {operator}= {amount};"),
            false => format!("{target} = {target} {operator} {amount};"),
        };
        self.braces(format_args!("if ({test})"), |this| this.line(update));
        Some(())
    }

    fn divide_guarded(&mut self) -> Option<()> {
        let ((target, bound), (divisor, _)) = (self.writable()?, self.readable()?);
        let dividend = grouped(self.integer_at(bound, 1));
        let test = if self.slips() { "== 0" } else { self.choose(&["!= 0", "> 0", "< -1"]) };
        self.braces(format_args!("if ({divisor} {test})"), |this| {
            this.line(format_args!("{target} = {dividend} / {};", grouped(divisor.clone())));
        });
        Some(())
    }

    /// Uses two values in both orders, which chance seldom does and a pass must keep apart.
    fn mirror(&mut self) {
        let [a, b] = [(); 2].map(|()| grouped(self.integer_at(CELL / 2, 0)));
        let operator = self.choose(&["-", "<", ">"]);
        for (left, right) in [(&a, &b), (&b, &a)] {
            let used = format!("({left} {operator} {right})");
            match operator {
                "-" => self.show(&used, Kind::Cell),
                _ => self.braces(format_args!("if {used}"), |this| this.show(left, Kind::Cell)),
            }
        }
    }

    /// Declares a variable that gets its first value in both arms of an `if`.
    fn assign_in_branches(&mut self) {
        let (name, condition) = (self.fresh("v"), self.condition());
        self.line(format_args!("{} {name};", self.int()));
        let assign = |this: &mut Self| {
            let value = this.integer(CELL);
            this.line(format_args!("{name} = {value};"));
        };
        self.nest(format_args!("if ({condition}) {{"), assign);
        if !self.slips() {
            self.nest("} else {", assign);
        }
        self.line("}");
        self.add(&name, Kind::Cell);
    }

    fn assert(&mut self) -> Option<()> {
        let (place, bound) = self.readable()?;
        let claim = match self.shape.is_careless && self.one_in(3) {
            true => self.condition(),
            false => format!("{place} <= {bound} && {place} >= -{bound}"),
        };
        self.line(format_args!("assert({claim});"));
        Some(())
    }

    /// Makes the value of a variable matter to the output or the exit status.
    pub(super) fn observe(&mut self) -> Option<()> {
        let variable = self.pick(|_| true)?;
        self.observe_variable(variable);
        Some(())
    }

    fn observe_variable(&mut self, variable: Variable) {
        let kind = variable.kind;
        let value = self.cell_in(variable);
        self.show(&value, kind);
    }

    pub(super) fn show(&mut self, value: &str, kind: Kind) {
        let statement = match kind {
            _ if self.has_word("print") => format!("print({value});"),
            Kind::Real if self.has(Feature::Casts) => format!("show((long) ({value} * 4096));"),
            _ if self.has(Feature::Casts) => format!("show({value});"),
            Kind::Real => format!("printf(\"%.12f\\n\", {value});"),
            Kind::Bool => format!("printf(\"%d\\n\", {value} ? 1 : 0);"),
            _ if self.has(Feature::Text) => format!("printf(\"%d\\n\", {value});"),
            _ => format!("sum = (sum * 31 + {value} % 1009) % 1000003;"),
        };
        self.line(statement);
    }
}
