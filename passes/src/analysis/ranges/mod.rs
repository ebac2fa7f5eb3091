//! The values that each integer and pointer may have, at each place.
//!
//! An abstract interpretation (Cousot and Cousot, 1977) that is sparse in its values and keeps
//! what tests have shown apart from them:
//!
//! | Module | Holds |
//! |---|---|
//! | `range`, `transfer` | the lattice, and what each operation does to it |
//! | `forms` | names for values and their differences, which give facts their keys |
//! | `imply`, `facts`, `view` | what a test's outcome shows, where that holds, and how it is read |
//! | `solver` | the iteration, with widening to thresholds and one narrowing round |
//!
//! The result holds for every run up to its first fault. `undef` may be anything. An operation
//! that always faults has the empty range and control goes on, so that nothing is concluded from
//! it. A float's range gives its place in the order of floats.
//!
//! A client chooses what the result may rest on, and no setting changes that:
//!
//! | Analysis | Rests on |
//! |---|---|
//! | [`Ranges`] | all that is known: memory, the summaries that there are, and divisions that were passed |
//! | `LocalRanges` | the function's integer operations and tests alone, which is cheaper |
//! | `LiteralRanges` | the function's text, without assertions and macros |

mod body;
mod facts;
mod forms;
mod imply;
pub(crate) mod notes;
pub(crate) mod print;
mod range;
mod solver;
#[cfg(test)]
mod tests;
mod transfer;
mod view;

use std::ops::Deref;
use std::sync::Arc;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{
    BinaryOp, Block, Cfg, Conventions, DomTree, EdgeRef, FuncId, Function, Op, Overflow, Predicate,
    Type, Value,
};

pub(crate) use self::body::Body;
use self::facts::{FactTree, Node, Snapshot};
use self::forms::Forms;
pub(crate) use self::imply::Subject;
pub use self::range::Range;
use self::solver::Solver;
use self::view::View;

use super::memory::{Contents, MemorySsa};
use super::summary::Outcome;
use super::{Loops, Sccp};
use crate::framework::{Analysis, Context};

/// Stands for the facts of a place that no run reaches.
const UNREACHED: Node = Node::MAX;

/// What an analysis of one function takes as given.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Premises<'a> {
    /// The ranges of the arguments; without them, any will do.
    pub(crate) arguments: Option<&'a [Range]>,
    /// The results that matter. A `return` of any other is not reached.
    pub(crate) result: Option<Range>,
    /// Guesses at the outcomes of the functions that are being summarised together.
    pub(crate) guesses: &'a [(FuncId, Outcome)],
    /// How many callers are being analysed around this function.
    pub(crate) depth: u32,
    /// Whether to go only by what the function's text says: not by assertions, and in a language
    /// with defensive habits not by macros, `sizeof` or the results of callees.
    pub(crate) is_literal: bool,
    /// Whether to go only by integer operations and tests: not by memory, callees or floats.
    pub(crate) is_local: bool,
    /// Whether a divisor may still be zero after its division.
    pub(crate) ignores_divisions: bool,
    /// Whether `--trace` shows this solution. It leaves out the variants that checks solve.
    pub(crate) is_traceable: bool,
}

/// The operand of `op` that must not be zero.
#[inline]
pub(crate) fn divisor_of(op: Op) -> Option<Value> {
    match op {
        Op::Binary { op: BinaryOp::FDiv, overflow: Overflow::Fault, rhs, .. } => Some(rhs),
        Op::Binary { op, rhs, .. } if op.is_division() => Some(rhs),
        _ => None,
    }
}

#[derive(Debug)]
struct Solution {
    values: Vec<Range>,
    /// The facts before each instruction.
    before: Vec<Node>,
    /// The facts after each edge.
    edges: Vec<Node>,
    facts: FactTree,
    /// Whether this may rest on more than [`Premises::is_literal`] allows.
    is_circumstantial: bool,
    /// Whether it may rest on a divisor not being zero after its division.
    rests_on_division: bool,
}

/// The ranges of one function's values, and the blocks and edges that can be executed.
///
/// They hold for every run up to its first fault. Arithmetic that turns a pointer into null counts
/// as one.
#[derive(Debug)]
pub struct Ranges {
    solution: Solution,
    forms: Forms,
    cfg: Arc<Cfg>,
    memory: Option<Arc<MemorySsa>>,
    no_contents: Contents,
    /// The first instruction of each block.
    firsts: Vec<Value>,
}

impl Analysis for Ranges {
    fn compute(func: &Function, cx: &Context<'_>) -> Ranges {
        let premises = Premises {
            arguments: cx.summaries().arguments(cx.id),
            is_traceable: true,
            ..Premises::default()
        };
        Ranges::solve(func, cx, &premises)
    }
}

/// The ranges under [`Premises::is_local`].
#[derive(Debug)]
pub(crate) struct LocalRanges(Ranges);

impl Analysis for LocalRanges {
    fn compute(func: &Function, cx: &Context<'_>) -> LocalRanges {
        let premises = Premises {
            is_local: true,
            ignores_divisions: true,
            is_traceable: true,
            ..Premises::default()
        };
        LocalRanges(Ranges::solve(func, cx, &premises))
    }
}

impl Deref for LocalRanges {
    type Target = Ranges;

    fn deref(&self) -> &Ranges {
        &self.0
    }
}

/// The ranges under [`Premises::is_literal`], and under [`Premises::ignores_divisions`] if the
/// parameter says so. Only what holds here too is called constant or dead.
#[derive(Debug)]
pub(crate) struct LiteralRanges<const IGNORES_DIVISIONS: bool>(Arc<Ranges>);

impl<const IGNORES_DIVISIONS: bool> Analysis for LiteralRanges<IGNORES_DIVISIONS> {
    fn compute(func: &Function, cx: &Context<'_>) -> Self {
        let ranges = cx.get::<Ranges>(func);
        let premises = Premises {
            is_literal: true,
            ignores_divisions: IGNORES_DIVISIONS,
            ..Premises::default()
        };
        let Solution { is_circumstantial, rests_on_division, .. } = ranges.solution;
        LiteralRanges(match is_circumstantial || IGNORES_DIVISIONS && rests_on_division {
            true => Arc::new(Ranges::solve(func, cx, &premises)),
            false => ranges,
        })
    }
}

impl<const IGNORES_DIVISIONS: bool> Deref for LiteralRanges<IGNORES_DIVISIONS> {
    type Target = Arc<Ranges>;

    fn deref(&self) -> &Arc<Ranges> {
        &self.0
    }
}

impl Ranges {
    pub(crate) fn solve(func: &Function, cx: &Context<'_>, premises: &Premises<'_>) -> Ranges {
        let (cfg, dom, loops) =
            (cx.get::<Cfg>(func), cx.get::<DomTree>(func), cx.get::<Loops>(func));
        let memory = (!premises.is_local).then(|| cx.get::<MemorySsa>(func));
        let no_contents = Contents::empty(func);
        let contents = memory.as_ref().map_or(&no_contents, |memory| memory.contents());
        let is_defensive = cx.decls.conventions.contains(Conventions::DEFENSIVE_HABITS);
        let hidden = func.origins().filter(|_| premises.is_literal && is_defensive);
        let body = Body { func, cfg: &cfg, contents, hidden };
        let forms = Forms::new(&body, &loops, cx.sources);
        let has_no_range = |value| func.ty(value).is_float() || func.ty(value).bits() > 64;
        let needs_sccp =
            !premises.is_local && hidden.is_none_or(|it| !it.has_configured_constants());
        let sccp = (needs_sccp && func.values().any(has_no_range)).then(|| cx.get::<Sccp>(func));
        let mut solution =
            Solver::new(body, cx, premises, (&loops, &dom), &forms, sccp.as_deref()).run();
        solution.is_circumstantial |=
            is_defensive || func.origins().is_some_and(|it| !it.library_assertions.is_empty());
        let firsts = func.blocks().map(|block| func.insts(block)[0]).collect();
        Ranges { solution, forms, cfg, memory, no_contents, firsts }
    }

    /// The range of `value`, wherever it is used.
    #[inline]
    pub fn of(&self, value: Value) -> Range {
        self.solution.values[value.index()]
    }

    /// The range of `value` just before `inst`; empty if no run gets there.
    pub fn at(&self, value: Value, inst: Value) -> Range {
        self.look(self.solution.before[inst.index()], |view| view.range(value))
    }

    /// The range of `value` when `edge` is taken; empty if no run takes it.
    pub fn on_edge(&self, value: Value, edge: EdgeRef) -> Range {
        self.look(self.solution.edges[self.cfg.edge_number(edge)], |view| view.range(value))
    }

    /// Whether `pred` holds between `a` and `b`, both of type `ty`, just before `inst`.
    pub fn compare(
        &self,
        pred: Predicate,
        ty: Type,
        a: Value,
        b: Value,
        inst: Value,
    ) -> Option<bool> {
        self.look(self.solution.before[inst.index()], |view| view.compare(pred, ty, a, b)).truth()
    }

    /// Whether some run may enter `block`.
    #[inline]
    pub fn is_executable(&self, block: Block) -> bool {
        self.is_reached(self.firsts[block.index()])
    }

    /// Whether some run may get to `inst`.
    #[inline]
    pub fn is_reached(&self, inst: Value) -> bool {
        self.solution.before[inst.index()] != UNREACHED
    }

    /// Whether some run may take `edge`.
    #[inline]
    pub fn is_edge_executable(&self, edge: EdgeRef) -> bool {
        self.solution.edges[self.cfg.edge_number(edge)] != UNREACHED
    }

    /// The range of `subject` just before `inst`, with what follows from two relations together.
    pub(crate) fn of_subject(&self, body: &Body<'_>, subject: Subject, inst: Value) -> Range {
        self.look(self.solution.before[inst.index()], |view| match subject {
            Subject::Value(value) => view.range(value),
            Subject::Difference { a, b, unsigned } => view.difference(a, b, body.ty(a), unsigned),
        })
    }

    /// What the facts before `inst`, alone or two together, say of `value` as an unbounded integer.
    /// It need not have been computed yet.
    pub(crate) fn derived(&self, value: Value, inst: Value) -> Range {
        let sum = self.forms.sum(self.forms.of(value));
        self.look(self.solution.before[inst.index()], |view| {
            sum.map_or(Range::ANY, |sum| view.derive(&sum))
        })
    }

    /// `a - b`, if their definitions alone make that a constant.
    pub(crate) fn distance(&self, a: Value, b: Value) -> Option<i32> {
        self.forms.of(a).distance_from(self.forms.of(b))
    }

    /// `func` as this analysis saw it.
    pub(crate) fn body<'a>(&'a self, func: &'a Function) -> Body<'a> {
        let contents = self.memory.as_ref().map_or(&self.no_contents, |memory| memory.contents());
        Body::new(func, &self.cfg, contents)
    }

    fn look(&self, node: Node, ask: impl FnOnce(View<'_, Snapshot<'_>>) -> Range) -> Range {
        if node == UNREACHED {
            return Range::EMPTY;
        }
        let known = &self.solution.facts.at(node);
        ask(View { values: &self.solution.values, forms: &self.forms, known })
    }
}
