//! Seeded random programs, in any dialect, that always end and have no fault.
//!
//! Nothing is run to find that out. Each variable has a bound that holds wherever it is in scope,
//! an expression is built to stay under a limit, loops count with a variable that their body
//! cannot assign, and a function calls only earlier ones, within a budget of steps. What a
//! program may contain follows from its dialect's grammar.

mod condition;
mod control;
mod function;
mod memory;
mod number;
mod scope;
mod statement;
mod variable_length;
mod volatile;

use std::fmt::Display;

use fastrand::Rng;
use minicopt_core::dialect::{Dialect, Feature};

use self::function::Callee;
use self::scope::Variable;
pub use self::volatile::COUNTS_ACCESSES;

/// What kind of program to make.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// About how many lines it has.
    pub lines: usize,
    /// About how many lines each function has.
    pub function_lines: usize,
    /// Whether to leave out a guard now and then, so that a run may fault. It still ends.
    pub is_careless: bool,
    /// Whether a C program has volatile aggregates and variable-length types.
    pub has_rare_types: bool,
}

impl Default for Shape {
    fn default() -> Shape {
        Shape { lines: 120, function_lines: 40, is_careless: false, has_rare_types: false }
    }
}

/// The program of this shape that `seed` stands for.
pub fn generate(dialect: &Dialect, shape: Shape, seed: u64) -> String {
    let mut generator = Generator {
        dialect,
        shape,
        rng: Rng::with_seed(seed),
        text: String::new(),
        lines: 0,
        indent: 0,
        names: 0,
        variables: Vec::new(),
        callees: Vec::new(),
        frame: Frame::default(),
    };
    generator.program();
    generator.text
}

/// Where in its function the next statement stands.
#[derive(Default)]
struct Frame {
    /// How many branches and loops are around it.
    depth: usize,
    /// How often it may run for one call of the function.
    repeats: u64,
    /// How many statements one call may have run so far.
    steps: u64,
    /// Whether `break` leaves a loop.
    may_break: bool,
    /// Whether `continue` reaches the step of the nearest loop's counter.
    may_continue: bool,
    may_return: bool,
    /// The labels further down that a `goto` may take.
    exits: Vec<String>,
}

struct Generator<'a> {
    dialect: &'a Dialect,
    shape: Shape,
    rng: Rng,
    text: String,
    lines: usize,
    indent: usize,
    names: usize,
    /// The variables in scope, the innermost last.
    variables: Vec<Variable>,
    callees: Vec<Callee>,
    frame: Frame,
}

/// Chance and the dialect.
impl Generator<'_> {
    fn has(&self, feature: Feature) -> bool {
        self.dialect.grammar.has(feature)
    }

    fn has_rare_types(&self) -> bool {
        self.shape.has_rare_types && self.has(Feature::FullC)
    }

    fn has_word(&self, word: &str) -> bool {
        self.dialect.grammar.reserved_words().any(|reserved| reserved == word)
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn choose<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Whether to leave out the guard at hand.
    fn slips(&mut self) -> bool {
        self.shape.is_careless && self.one_in(24)
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }
}

/// Text.
impl Generator<'_> {
    fn line(&mut self, line: impl Display) {
        self.text += &format!("{:width$}{line}\n", "", width = 4 * self.indent);
        self.lines += 1;
        self.frame.steps += self.frame.repeats;
    }

    /// Writes `opening`, and then `contents` one level deeper, in a scope of their own.
    fn nest(&mut self, opening: impl Display, contents: impl FnOnce(&mut Self)) {
        self.line(opening);
        let outer = self.variables.len();
        self.indent += 1;
        contents(self);
        self.indent -= 1;
        self.variables.truncate(outer);
    }

    /// Writes `head { contents }`.
    fn braces(&mut self, head: impl Display, contents: impl FnOnce(&mut Self)) {
        self.nest(format!("{head} {{").trim_start(), contents);
        self.line("}");
    }
}
