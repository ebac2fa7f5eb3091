//! What a client of the executor hears, may ask, and gets back.

use minicopt_core::ir::{Declarations, EdgeRef, FuncId, Function, Op, Type, Value};
use minicopt_core::source::Span;
use serde::{Deserialize, Serialize};

use super::state::{Assignment, Bytes, Death, State};
use super::symbols::{Object, Symbols, Window};
use super::value::{Location, SVal};
use crate::logic::{Constraint, Interval, Symbol, Term, Terms};

/// A check that follows paths. It judges one event at a time, for one set of paths.
pub trait Checker {
    /// What it needs in order to word a finding.
    type Problem;

    /// Judges `event`, which is about to happen on `path`.
    fn judge(&mut self, event: &Event, path: &mut Path<'_>) -> Verdict<Self::Problem>;

    /// Whether two problems at one instruction are one fault, as seen on different paths.
    fn is_same(_a: &Self::Problem, _b: &Self::Problem) -> bool {
        true
    }
}

/// What a checker makes of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict<P> {
    /// There is nothing to say.
    Fine,
    /// It depends on what is not known here. If that is the caller's to say, the event goes into
    /// the function's summary as a latent fault, and the checker hears of it again at each call.
    Doubt,
    /// A fault, to be reported if some run can take this path.
    Possible(P),
    /// A fault, to be reported only if it happens whenever its place is reached, in an iteration
    /// that certainly comes, or in every run that takes one branch.
    Inevitable(Cause, P),
}

impl<P> Verdict<P> {
    /// The same verdict with another description of its problem.
    pub fn map<Q>(self, describe: impl FnOnce(P) -> Q) -> Verdict<Q> {
        match self {
            Verdict::Fine => Verdict::Fine,
            Verdict::Doubt => Verdict::Doubt,
            Verdict::Possible(problem) => Verdict::Possible(describe(problem)),
            Verdict::Inevitable(cause, problem) => Verdict::Inevitable(cause, describe(problem)),
        }
    }
}

/// What is wrong in an inevitable fault, which decides the loops and branches that count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A value is one that the operation cannot take.
    Value,
    /// So it is, and a test in the program has found that.
    Tested,
    /// An index is too large or too small.
    Bound,
    /// An object has died.
    Lifetime,
}

/// What is done with a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Use {
    /// A load, or the source of a copy.
    Read,
    /// A store, or the target of a copy.
    Write,
    /// A call through it.
    Call,
    /// It is the function's result.
    Return,
    /// It is given to a function that frees it.
    Free(Argument),
    /// It is given to a function that reads or writes there.
    Argument(Argument),
    /// It is given to a function that reads up to a terminator.
    String(Argument),
}

/// An argument of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Argument {
    /// The function, if the call names it.
    pub callee: Option<FuncId>,
    /// The argument's text.
    pub text: Span,
}

/// Something that is about to happen.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "each variant's comment covers its fields")]
#[non_exhaustive]
pub enum Event {
    /// `size` bytes at `pointer` are used. With no bytes, the pointer may be null.
    Access { pointer: SVal, size: SVal, how: Use },
    /// An array of `length` elements in the object of `pointer` is indexed.
    Subscript { pointer: SVal, index: SVal, length: i64, array: Span, text: Span, how: Use },
    /// The `size` bytes at `pointer` should have been assigned. `text` is the argument that
    /// passes them, if a call makes the read.
    Read { pointer: SVal, size: i64, text: Span },
    /// The read at this index of the function's origins finds its variable unassigned.
    UnassignedVariable { read: usize },
    /// A division, which faults if `divisor` is zero.
    Division { divisor: SVal },
    /// An operation gives `exact`, cut to `ty`. If it `is_checked`, that must fit as signed.
    Arithmetic { exact: SVal, ty: Type, is_checked: bool },
    /// A call of a function that the module does not define.
    Call { callee: FuncId, args: Vec<SVal> },
    /// The function returns `result`, unless it has none or `falls_off` its end.
    Return { result: Option<SVal>, falls_off: bool },
    /// The function returns while memory that lives on holds `pointer`. It was written at `store`,
    /// which lies under `call` if it lies in another function.
    Outlive { pointer: SVal, store: Span, call: Span },
}

impl Event {
    /// Whether the two do the same to the same values, wherever they stand.
    pub(super) fn is_like(&self, other: &Event) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
            && self.clone().operands().eq(other.clone().operands())
    }

    /// The values that it is about.
    pub(super) fn operands(&mut self) -> impl Iterator<Item = &mut SVal> {
        let (first, second, rest) = match self {
            Event::Access { pointer, size: second, .. }
            | Event::Subscript { pointer, index: second, .. } => {
                (Some(pointer), Some(second), None)
            }
            Event::Read { pointer: only, .. }
            | Event::Outlive { pointer: only, .. }
            | Event::Division { divisor: only, .. }
            | Event::Arithmetic { exact: only, .. } => (Some(only), None, None),
            Event::Return { result, .. } => (result.as_mut(), None, None),
            Event::Call { args, .. } => (None, None, Some(args)),
            Event::UnassignedVariable { .. } => (None, None, None),
        };
        first.into_iter().chain(second).chain(rest.into_iter().flatten())
    }
}

/// The paths that an event happens on.
pub struct Path<'a> {
    /// The module's functions and globals.
    pub decls: &'a Declarations,
    /// The function at hand.
    pub func: FuncId,
    /// Its instruction.
    pub inst: Value,
    /// Whether the event lies in a callee, or in an iteration that is only being tried.
    pub(crate) is_indirect: bool,
    pub(super) symbols: &'a mut Symbols,
    pub(super) state: &'a mut State,
}

impl Path<'_> {
    /// The status that the checker, here or in a callee, has last given the resource `handle`.
    pub fn resource(&self, handle: SVal) -> Option<u32> {
        self.state.resource(handle.unconfined())
    }

    /// Gives the resource `handle` a status. Paths on which it differs are kept apart.
    pub fn set_resource(&mut self, handle: SVal, status: u32) {
        self.state.set_resource(handle.unconfined(), status);
    }

    /// Each resource that has a status.
    pub fn resources(&self) -> impl Iterator<Item = (SVal, u32)> {
        self.state.resources.iter().copied()
    }

    /// Whether `pointer` is null.
    pub fn is_null(&self, pointer: SVal) -> bool {
        pointer.object().is_some_and(|base| self.state.is_null(self.symbols, base))
    }

    /// Whether the caller decides what `value` is.
    pub fn is_input(&self, value: SVal) -> bool {
        value.as_constant().is_none() && self.symbols.is_input(value)
    }

    pub(crate) fn terms(&mut self) -> &mut Terms {
        &mut self.symbols.terms
    }

    #[inline]
    pub(crate) fn bounds(&self, term: Term) -> Interval {
        self.state.bounds(self.symbols, term)
    }

    /// The bounds that follow from those of each symbol.
    #[inline]
    pub(crate) fn rough_bounds(&self, term: Term) -> Interval {
        self.state.facts.rough_bounds(&self.symbols.terms, term)
    }

    pub(crate) fn decide(&self, constraint: Constraint) -> Option<bool> {
        self.state.decide(self.symbols, constraint)
    }

    /// The test that last said something of `symbol`.
    pub(crate) fn test_of(&self, symbol: Symbol) -> Option<Span> {
        self.state.facts.find(Term::from(symbol).direction).map(|fact| fact.span)
    }

    #[inline]
    pub(crate) fn object(&self, pointer: SVal) -> Object {
        *self.symbols.object(pointer.base)
    }

    /// The start of the object that `pointer` points into, if that is known apart from it.
    #[inline]
    pub(crate) fn whole_of(&self, pointer: SVal) -> SVal {
        SVal::address(self.symbols.whole_of(pointer.base))
    }

    pub(crate) fn window(&self, pointer: SVal) -> Option<Window> {
        self.symbols.window(pointer)
    }

    /// How and where the object of `pointer` has died, if it has.
    #[inline]
    pub(crate) fn death_of(&self, pointer: SVal) -> Option<(Death, Location)> {
        self.state.death_of(self.symbols, pointer.base)
    }

    pub(crate) fn assignment(&self, pointer: SVal, size: i64) -> Assignment {
        self.state
            .assignments
            .status(pointer.base, self.state.bytes(self.symbols, pointer, Some(size)))
    }
}

impl State {
    /// The `size` bytes at `pointer`, or all from there on.
    pub(super) fn bytes(&self, symbols: &Symbols, pointer: SVal, size: Option<i64>) -> Bytes {
        let offset = pointer.term;
        Bytes::new(self.bounds(symbols, offset), (offset.factor.into(), offset.offset), size)
    }
}

/// A fault that some run may have.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report<P> {
    /// What the checker said.
    pub problem: P,
    /// The instruction of the function at hand.
    pub inst: Value,
    /// If that is a call: each function on the way, with its call of the next or its fault.
    pub calls: Vec<(FuncId, Span)>,
    /// Whether it happens whenever its place is reached.
    pub is_certain: bool,
    /// The decisions on a path to it.
    pub path: Vec<Step>,
    /// The iteration in which it happens, if it does not in all.
    pub(crate) iteration: Option<Iteration>,
    /// The branch that makes it inevitable, if it is not on all paths.
    pub(crate) branch: Option<EdgeRef>,
}

impl<P> Report<P> {
    /// Whether it happens the first time that its place is reached, on whatever path.
    pub(crate) fn is_immediate(&self) -> bool {
        self.is_certain && self.iteration.is_none_or(|it| it.kind == IterationKind::Numbered(1))
    }
}

/// One decision on a path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// The function takes this edge.
    Edge(EdgeRef),
    /// It makes this call, whose callee then decides so.
    Call(Value, Vec<Decision>),
}

impl Step {
    /// The edge, if the function at hand decides.
    pub fn edge(&self) -> Option<EdgeRef> {
        if let Step::Edge(edge) = *self { Some(edge) } else { None }
    }
}

/// A test, and how it turned out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Decision {
    /// The test's text.
    pub span: Span,
    /// Its value, unless it is that of a `switch` and matches no case.
    value: Option<i128>,
    is_switch: bool,
}

impl Decision {
    /// The test that `edge` leaves. A jump has none.
    pub fn of(func: &Function, edge: EdgeRef) -> Option<Decision> {
        let exit = func.terminator(edge.from);
        let (value, is_switch) = match (func.op(exit), edge.index as usize) {
            (Op::Branch(_), index) => (Some((index == 0).into()), false),
            (Op::Switch { value, cases }, index) => {
                let case = index.checked_sub(1).map(|index| func.cases(cases)[index]);
                (case.map(|bits| func.ty(value).to_signed(bits)), true)
            }
            _ => return None,
        };
        Some(Decision { span: func.span(exit), value, is_switch }).filter(|it| !it.span.is_none())
    }
}

/// "is true", "is 3" or "matches no case".
impl std::fmt::Display for Decision {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.value {
            Some(number) if self.is_switch => write!(f, "is {number}"),
            Some(truth) => write!(f, "is {}", truth != 0),
            None => f.write_str("matches no case"),
        }
    }
}

/// The iteration of a loop in which a fault happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Iteration {
    pub kind: IterationKind,
    /// The loop's test.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum IterationKind {
    /// Counted from 1.
    Numbered(usize),
    /// Each one after the first.
    Later,
    Last,
    /// Some iteration of a loop that nothing ends.
    Endless,
}
