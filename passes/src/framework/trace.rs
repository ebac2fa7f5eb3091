//! The steps of an algorithm, as data that can be printed or shown on a graph.
//!
//! Blocks and values go by their names in dumps, since those outlast compaction.

use std::fmt::{self, Display, Formatter};

use minicopt_core::ir::text::{block_name, value_name};
use minicopt_core::ir::{Block, Function, Value};

use super::Context;

/// A longer trace is cut off, so that an analysis that never ends cannot fill the memory.
const MOST_EVENTS: usize = 100_000;

/// One run of one algorithm on one function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// The name that `--trace` takes.
    pub algorithm: &'static str,
    /// The function.
    pub function: String,
    /// The steps, in order.
    pub events: Vec<TraceEvent>,
    /// Whether there were more steps than a trace holds.
    pub is_cut_off: bool,
}

/// One step of an algorithm.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceEvent {
    /// The block where it happens, unless it concerns the whole function.
    pub block: Option<String>,
    /// The value or variable that it concerns, if any.
    pub value: Option<String>,
    /// What happens.
    pub kind: TraceKind,
}

/// What happens in one step. States and cells are as their analysis writes them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant's comment covers its fields")]
#[non_exhaustive]
pub enum TraceKind {
    /// A depth-first search gives the block its `number`, coming from `parent`.
    Number { number: u32, parent: Option<String> },
    /// The block has this semidominator.
    Semidominator(String),
    /// The block has the same immediate dominator as this one.
    SameDominator(String),
    /// The block has this immediate dominator.
    Dominator(String),

    /// The variable is `assigned` in blocks that have this `iterated` dominance frontier.
    Frontier { assigned: Vec<String>, iterated: Vec<String> },
    /// The variable gets this parameter in the block.
    Place(String),
    /// The variable needs no parameter in the block, although that is in its frontier.
    Prune,
    /// The variable has this value from here on.
    Define(String),
    /// What `load` read from the variable is replaced `by` a value.
    Rename { load: String, by: String },
    /// The edge to `target` passes the `argument` for the variable.
    Argument { target: String, argument: String },

    /// The value, or else the block, comes off a `worklist`. `left` entries stay on it, and `next`
    /// are those that would follow first.
    Take { worklist: &'static str, next: Vec<String>, left: usize },
    /// The value's cell moves down the lattice.
    Lower { from: String, to: String },
    /// The edge to this block becomes executable.
    Executable(String),

    /// The range of the value is widened, to hold what the back edges have `passed`.
    Widen { from: String, passed: String, to: String },
    /// The range of the value is narrowed.
    Narrow { from: String, to: String },
    /// The value has this range, which holds all that the back edges pass.
    Stable(String),

    /// The block turns the state that is `entering` it into the one `leaving` it.
    Transfer { entering: String, leaving: String },
    /// The join raises the state of `target` to `state`, which puts it on the worklist.
    Join { target: String, state: String },

    /// Anything else, in words.
    Note(String),
}

/// Adds events to one trace. [`Context::tracer`] gives one only if that trace is wanted.
#[derive(Clone, Copy, Debug)]
pub struct Tracer<'a> {
    pub(super) cx: &'a Context<'a>,
    /// Of the trace, in the log.
    pub(super) index: usize,
}

impl Tracer<'_> {
    /// Adds a step in `block` that concerns `value`.
    pub fn event(self, func: &Function, block: Block, value: Option<Value>, kind: TraceKind) {
        let value = value.map(|value| self.name(func, value));
        self.named(Some(block_name(func, block)), value, kind);
    }

    /// Adds a step whose block and value are given by name.
    pub fn named(self, block: Option<String>, value: Option<String>, kind: TraceKind) {
        let trace = &mut self.cx.log.borrow_mut().traces[self.index];
        match trace.events.len() {
            ..MOST_EVENTS => trace.events.push(TraceEvent { block, value, kind }),
            _ => trace.is_cut_off = true,
        }
    }

    /// The name of `value` in dumps.
    pub fn name(self, func: &Function, value: Value) -> String {
        value_name(self.cx.decls, func, value)
    }
}

impl TraceKind {
    /// The step in which something comes off `worklist`, whose other `entries` come next first.
    pub fn take(
        worklist: &'static str,
        entries: impl ExactSizeIterator<Item = String>,
    ) -> TraceKind {
        /// Naming all would make a trace quadratic.
        const MOST_NAMED: usize = 8;
        TraceKind::Take { worklist, left: entries.len(), next: entries.take(MOST_NAMED).collect() }
    }
}

/// One line for each event. What follows from a step on a worklist is indented below it.
impl Display for Trace {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut indent = "";
        for event in &self.events {
            let is_take = matches!(event.kind, TraceKind::Take { .. });
            writeln!(f, "{}{event}", if is_take { "" } else { indent })?;
            if is_take {
                indent = "  ";
            }
        }
        match self.is_cut_off {
            true => writeln!(f, "the trace is cut off after {MOST_EVENTS} steps"),
            false => Ok(()),
        }
    }
}

impl Display for TraceEvent {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        use TraceKind::*;
        let [block, value] = [&self.block, &self.value].map(|it| it.as_deref().unwrap_or_default());
        if self.block.is_some() && !matches!(self.kind, Take { .. }) {
            write!(f, "{block}: ")?;
        }
        match &self.kind {
            Number { number, parent: None } => write!(f, "number {number}, the root"),
            Number { number, parent: Some(parent) } => {
                write!(f, "number {number}, reached from {parent}")
            }
            Semidominator(other) => write!(f, "semidominator {other}"),
            SameDominator(other) => write!(f, "has the same immediate dominator as {other}"),
            Dominator(other) => write!(f, "immediate dominator {other}"),
            Frontier { assigned, iterated } => {
                let [assigned, iterated] = [assigned, iterated].map(|blocks| blocks.join(", "));
                write!(f, "{value} is assigned in {{{assigned}}}, iterated frontier {{{iterated}}}")
            }
            Place(param) => write!(f, "place the parameter {param} for {value}"),
            Prune => write!(f, "no parameter for {value}, which is not live here"),
            Define(name) => write!(f, "{value} is now {name}"),
            Rename { load, by } => write!(f, "rename {load}, a load of {value}, to {by}"),
            Argument { target, argument } => write!(f, "pass {argument} to {target} for {value}"),
            Take { worklist, next, left } => {
                let taken = self.value.as_deref().unwrap_or(block);
                write!(
                    f,
                    "take {taken} off the {worklist} worklist, leaving [{}",
                    next.join(", ")
                )?;
                match left - next.len() {
                    0 => f.write_str("]"),
                    more => write!(f, " and {more} more]"),
                }
            }
            Lower { from, to } => write!(f, "lower {value} from {from} to {to}"),
            Executable(target) => write!(f, "the edge to {target} becomes executable"),
            Widen { from, passed, to } => {
                write!(f, "widen {value} from {from} to {to}, as it is passed {passed}")
            }
            Narrow { from, to } => write!(f, "narrow {value} from {from} to {to}"),
            Stable(range) => write!(f, "{value} is stable at {range}"),
            Transfer { entering, leaving } => write!(f, "transfer {entering} to {leaving}"),
            Join { target, state } => write!(f, "join into {target}, which changes to {state}"),
            Note(text) if self.value.is_some() => write!(f, "{value}: {text}"),
            Note(text) => f.write_str(text),
        }
    }
}
