//! Whole programs, their functions, and calls.

use minicopt_core::dialect::Feature;

use super::memory::RECORD;
use super::scope::{CELL, Kind};
use super::{Frame, Generator};

/// How many statements one call may run, beyond which it makes no further calls.
const BUDGET: u64 = 4_000;
/// How deep a function recurses.
const RECURSION: i128 = 3;
/// How many of the latest functions may be called.
const NEIGHBOURS: usize = 12;

/// The output of C programs, which needs no header and no variadic function.
const C_PRELUDE: &str = "int putchar(int c);
static void digits(unsigned long n) { if (n > 9) digits(n / 10); putchar('0' + (int) (n % 10)); }
static void show(unsigned long n) { digits(n); putchar('\\n'); }
static int spare = 1;";

/// A finished function. Its result is within [`CELL`].
#[derive(Clone)]
pub(super) struct Callee {
    name: String,
    parameters: Vec<Kind>,
    steps: u64,
}

impl Generator<'_> {
    pub(super) fn program(&mut self) {
        if self.has(Feature::Structs) {
            C_PRELUDE.lines().chain([RECORD]).for_each(|line| self.line(line));
        }
        if self.has_rare_types() {
            self.declare_volatile_globals();
        }
        let has_no_output = !self.has_word("print") && !self.has(Feature::Text);
        if has_no_output {
            self.line("int sum;");
        }
        if self.has(Feature::Globals) {
            (0..self.rng.u32(2..6)).for_each(|_| self.global());
        }
        while self.has(Feature::Functions) && self.lines < self.shape.lines {
            self.function();
        }
        self.frame = Frame { repeats: 1, ..Frame::default() };
        if self.has(Feature::TopLevelStatements) {
            while self.lines < self.shape.lines {
                self.statement();
            }
            return self.main_body();
        }
        let parameters = if self.has(Feature::Prototypes) { "void" } else { "" };
        self.braces(format_args!("{} main({parameters})", self.int()), |this| {
            this.main_body();
            if this.has_rare_types() {
                this.show_volatile_counts();
            }
            this.line(if has_no_output { "return (sum % 64 + 64) % 64;" } else { "return 0;" });
        });
    }

    fn global(&mut self) {
        if self.has(Feature::Arrays) && self.one_in(3) {
            return self.declare_aggregate(true);
        }
        let ((ty, kind), name) = (self.scalar_type(), self.fresh("g"));
        let value = match kind {
            Kind::Bool => self.choose(&["1 < 2", "2 < 1"]).to_owned(),
            _ => self.rng.u32(..10).to_string(),
        };
        let linkage = self.linkage();
        self.line(format_args!("{linkage}{ty} {name} = {value};"));
        self.add(&name, kind);
    }

    fn linkage(&mut self) -> &'static str {
        if self.has_word("static") && self.rng.bool() { "static " } else { "" }
    }

    /// Calls each function a few times, so that none can be dropped, and shows the globals.
    fn main_body(&mut self) {
        let (globals, int) = (self.variables.len(), self.int());
        self.line(format_args!("{int} turn = 0;"));
        self.braces("while (turn < 3)", |this| {
            this.add("turn", Kind::Counter(2));
            this.declare_scalar();
            for callee in this.callees.clone() {
                let (result, call) = (this.fresh("v"), this.call_of(&callee));
                this.line(format_args!("{int} {result} = {call};"));
                this.add(&result, Kind::Cell);
                this.show(&result, Kind::Cell);
            }
            this.line("turn = turn + 1;");
        });
        for _ in 0..globals.min(8) {
            self.observe();
        }
    }

    fn function(&mut self) {
        self.frame = Frame { repeats: 1, may_return: true, ..Frame::default() };
        let (name, outer) = (self.fresh("f"), self.variables.len());
        let recurses = self.dialect.rules.allows_recursion && self.one_in(6);
        let count = if self.one_in(8) { 8 } else { self.rng.usize(1..4) };
        let (texts, parameters): (Vec<_>, _) =
            (0..count).map(|index| self.parameter(recurses && index == 0)).unzip();
        let keyword = if self.has(Feature::FunctionKeyword) { "function " } else { self.linkage() };
        let head = format!("{keyword}{} {name}({})", self.int(), texts.join(", "));
        let mut callee = Callee { name, parameters, steps: 0 };
        let wanted = self.shape.function_lines;
        let length =
            if wanted < self.shape.lines { self.rng.usize(0..=2 * wanted) } else { wanted };
        let end = self.lines + length;
        self.braces(head, |this| {
            this.declare_scalar();
            while this.lines < end {
                this.statement();
            }
            if recurses {
                this.recurse(&callee, this.variables[outer].name.clone());
            }
            this.observe();
            let result = this.integer_at(CELL, 2);
            this.line(format_args!("return {result};"));
        });
        self.variables.truncate(outer);
        callee.steps = self.frame.steps * if recurses { RECURSION as u64 + 1 } else { 1 };
        self.callees.push(callee);
    }

    /// Adds a parameter to the scope, and gives its text and kind.
    fn parameter(&mut self, counts_depth: bool) -> (String, Kind) {
        let (ty, kind) = match self.rng.u32(..8) {
            _ if counts_depth => (self.int(), Kind::Counter(RECURSION)),
            0 | 1 if self.has(Feature::Pointers) => ("int *", Kind::Pointer),
            2 if self.has(Feature::Structs) => ("struct record", Kind::Record),
            _ => self.scalar_type(),
        };
        let name = self.fresh("p");
        self.add(&name, kind);
        (format!("{ty} {name}"), kind)
    }

    fn recurse(&mut self, callee: &Callee, depth: String) {
        let mut arguments = self.arguments(callee);
        arguments[0] = format!("{depth} - 1");
        let (call, int) = (format!("{}({})", callee.name, arguments.join(", ")), self.int());
        let rest = self.choose(&["", " / 2 + 1"]);
        self.braces(format_args!("if ({depth} > 0)"), |this| {
            this.line(format_args!("{int} deeper = {call};"));
            this.line(format_args!("return deeper{rest};"));
        });
    }

    fn neighbours(&self) -> &[Callee] {
        &self.callees[self.callees.len().saturating_sub(NEIGHBOURS)..]
    }

    /// Declares a variable with the result of a call. C leaves the order of operands open, so a
    /// call is never one.
    pub(super) fn call(&mut self) -> Option<()> {
        let index = self.rng.choice(0..self.neighbours().len())?;
        let callee = self.neighbours()[index].clone();
        let steps = callee.steps * self.frame.repeats;
        let budget = BUDGET * self.shape.function_lines.div_ceil(100) as u64;
        if self.frame.steps + steps > budget {
            return None;
        }
        self.frame.steps += steps;
        let (name, call) = (self.fresh("v"), self.call_of(&callee));
        self.line(format_args!("{} {name} = {call};", self.int()));
        self.add(&name, Kind::Cell);
        Some(())
    }

    /// The text of a call. It may first write a declaration that the call needs.
    fn call_of(&mut self, callee: &Callee) -> String {
        format!("{}({})", callee.name, self.arguments(callee).join(", "))
    }

    fn arguments(&mut self, callee: &Callee) -> Vec<String> {
        let argument = |&kind: &Kind| match kind {
            Kind::Counter(end) => self.rng.i128(0..=end).to_string(),
            Kind::Pointer => self.address(),
            Kind::Record => loop {
                match self.pick(|kind| kind == Kind::Record) {
                    Some(record) => break record.name,
                    None => self.declare_aggregate(false),
                }
            },
            _ => self.value(kind),
        };
        callee.parameters.iter().map(argument).collect()
    }
}
