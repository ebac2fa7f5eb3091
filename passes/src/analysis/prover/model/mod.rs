//! A program as guarded steps over the integers.
//!
//! Branches are gone: each step has a guard, the formula under which a run gets there, and a value
//! at a join is a choice between terms. Calls are inlined where they can be. What is left of
//! control is loops, whose variables are free symbols that each iteration sets anew, and procedures.
//!
//! Every run of the program is a run of its model. The model may have more, since what is not
//! understood, such as a float or most of memory, is any value of its type.

mod bits;
mod calls;
mod control;
mod globals;
mod loops;
mod paths;
mod program;
mod slice;
mod values;

use minicopt_core::ir::{Block, FuncId, GlobalId, Value};
use rustc_hash::FxHashMap;

pub(super) use self::control::build;
pub(super) use self::program::Program;
use crate::logic::{Formula, Linear, Symbol, Walk};

/// Where a value that a user could choose enters the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    /// A parameter, an unassigned variable, a random number or what an unknown function returns.
    Value(FuncId, Value),
    /// What a global holds on entry.
    Global(GlobalId),
}

/// That a run gets to a goal, and that the goal then holds or fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Event {
    pub goal: usize,
    pub holds: bool,
}

#[derive(Debug)]
pub(super) enum Step {
    /// Gives the symbol any value within its bounds. Without an input, the program may not be able
    /// to produce that value.
    Choose {
        symbol: Symbol,
        guard: Formula,
        input: Option<Input>,
    },
    /// Ends the runs in which the formula is false.
    Assume(Formula),
    /// The same, for a formula that only says that a result fits its type.
    Fits(Formula),
    Event {
        event: Event,
        guard: Formula,
    },
    /// The value that one of a goal's subjects has here.
    Watch {
        goal: usize,
        subject: usize,
        guard: Formula,
        value: Linear,
    },
    /// Starts a loop with these values, or skips past its `Repeat` if the guard is false.
    Enter {
        relation: usize,
        guard: Formula,
        values: Vec<Linear>,
    },
    /// Ends a loop's body, and repeats it with these values if the guard is true.
    Repeat {
        relation: usize,
        guard: Formula,
        values: Vec<Linear>,
    },
    Call {
        procedure: usize,
        guard: Formula,
        values: Vec<Linear>,
        results: Vec<Symbol>,
    },
    /// Starts a procedure. The steps before the first of these are the root's.
    Begin(usize),
    /// Ends a procedure, and the run if the guard is false.
    Return {
        procedure: usize,
        guard: Formula,
        values: Vec<Linear>,
    },
}

impl Step {
    /// The formula and the terms that the step reads.
    pub fn parts(&self) -> (Formula, &[Linear]) {
        match self {
            Step::Begin(_) => (Formula::TRUE, &[]),
            Step::Assume(formula) | Step::Fits(formula) => (*formula, &[]),
            Step::Choose { guard, .. } | Step::Event { guard, .. } => (*guard, &[]),
            Step::Watch { guard, value, .. } => (*guard, std::slice::from_ref(value)),
            Step::Enter { guard, values, .. }
            | Step::Repeat { guard, values, .. }
            | Step::Call { guard, values, .. }
            | Step::Return { guard, values, .. } => (*guard, values),
        }
    }

    pub fn add_to(&self, walk: &mut Walk) {
        let (formula, values) = self.parts();
        walk.add_formula(formula);
        walk.add_symbols(values.iter().flat_map(Linear::variables));
    }
}

/// A loop's head, or a procedure's entry or exit: a place that needs an invariant.
#[derive(Debug)]
pub(super) struct Relation {
    /// The free symbols that are set there, with consecutive numbers.
    pub own: Vec<Symbol>,
    /// The loop of the program, if it is one.
    pub header: Option<(FuncId, Block)>,
}

/// A function that is not inlined.
#[derive(Clone, Copy, Debug)]
pub(super) struct Procedure {
    /// The relation over its arguments and the globals that it uses.
    pub entry: usize,
    /// The relation over those, its result and the globals that it writes.
    pub exit: usize,
}

#[derive(Debug, Default)]
pub(super) struct Model {
    pub steps: Vec<Step>,
    pub relations: Vec<Relation>,
    pub procedures: Vec<Procedure>,
}

impl Model {
    pub fn inputs(&self, procedure: usize) -> &[Symbol] {
        &self.relations[self.procedures[procedure].entry].own
    }

    pub fn outputs(&self, procedure: usize) -> &[Symbol] {
        &self.relations[self.procedures[procedure].exit].own[self.inputs(procedure).len()..]
    }

    /// The free symbols that `step` sets.
    pub fn set_by<'a>(&'a self, step: &'a Step) -> &'a [Symbol] {
        match step {
            Step::Choose { symbol, .. } => std::slice::from_ref(symbol),
            Step::Enter { relation, .. } => &self.relations[*relation].own,
            Step::Call { results, .. } => results,
            Step::Begin(procedure) => self.inputs(*procedure),
            _ => &[],
        }
    }
}

/// Some of the steps of a model. Every run of the model, without the others, is a run of these.
#[derive(Debug)]
pub(super) struct Slice<'a> {
    pub model: &'a Model,
    pub steps: Vec<&'a Step>,
    /// For each `Enter` its `Repeat`, for each `Begin` its `Return`, and the reverse. For each
    /// `Call`, the `Begin`.
    pub partners: Vec<usize>,
}

/// How much of a program is copied into its model.
#[derive(Clone, Debug, Default)]
pub(super) struct Expansion {
    /// How many iterations of each loop come before it. Those that are missing have none.
    pub peeled: FxHashMap<(FuncId, Block), u32>,
    /// Whether a recursive call with constant arguments is inlined.
    pub unfolds_recursion: bool,
    /// Once the model has this size, nothing is inlined or peeled any more.
    pub size: usize,
}
