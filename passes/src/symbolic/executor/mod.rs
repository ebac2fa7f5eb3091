//! Runs a function on unknown arguments, and tells a checker of each event.
//!
//! | Module | Does |
//! |---|---|
//! | `walk` | takes states through blocks and along edges |
//! | `partition` | decides which states stay apart where paths meet |
//! | `loops`, `last_iteration` | runs a loop's first iterations, all its later ones at once, and its last |
//! | `arithmetic`, `memory` | computes values, and reads and writes memory |
//! | `call`, `apply`, `library`, `strings` | stands in for a callee, by its summary or its contract |
//! | `faults` | keeps the checker's verdicts, and decides which are reported |

#![allow(clippy::vec_box, reason = "a state is large, and is handed on by its box")]

mod apply;
mod arithmetic;
mod call;
mod faults;
mod last_iteration;
mod library;
mod loops;
mod memory;
mod partition;
mod strings;
mod walk;

use std::sync::Arc;

use bitvec::vec::BitVec;
use cranelift_entity::EntityRef;
use minicopt_core::ir::{self, Block, Cfg, EdgeRef, FuncId, Function, Linkage, Op, Type, Value};
use minicopt_core::source::Span;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::faults::Ledger;
pub(super) use self::faults::{Deferred, MAX_GUARDS};
use self::walk::Pass;
use super::plan::Plan;
use super::state::{Bytes, State};
use super::symbols::{Object, Origin, Storage, Symbols};
use super::value::{Location, SVal, interval_of};
use super::{Checker, Execution, Summaries};
use crate::analysis::Ranges;
use crate::framework::{Budget, Context};
use crate::logic::{Constraint, PathGraph, Relation, Symbol, Term};

/// A function whose loops nest deeper is not run, since each level takes room on the stack.
const MAX_LOOP_DEPTH: u32 = 24;
/// The budget: so many steps, and so many more for each value. A step is one instruction in one
/// state. Once it is spent, each block is run once more at most.
const FIRST_STEPS: u64 = 3000;
const STEPS_PER_VALUE: u64 = 4;

pub(super) type States = SmallVec<[Box<State>; 2]>;

/// Names a decision in the path graph.
#[derive(Clone, Copy, Debug)]
pub(super) enum Label {
    Edge(EdgeRef),
    /// A call takes the case at this index of its callee's summary.
    Case(Value, FuncId, usize),
    /// A condition that the source has no branch for.
    Implicit,
}

pub(super) struct Executor<'a, C: Checker> {
    pub func: &'a Function,
    pub cx: &'a Context<'a>,
    cfg: &'a Cfg,
    ranges: &'a Ranges,
    pub plan: &'a Plan,
    summaries: &'a Summaries,
    checker: &'a mut C,
    pub symbols: Symbols,
    pub paths: PathGraph<Label>,
    /// The latest result of each value. Since a definition dominates its uses, that is the right
    /// one for every state that has no local for it.
    values: Vec<SVal>,
    /// The values that some state may have a local for.
    has_locals: BitVec,
    /// The value that the table has been given for the states now running.
    defined: Option<Value>,
    /// The address of each slot, and then of what else is on the stack.
    frame: Vec<Symbol>,
    /// The result of each function without effects, by its arguments.
    applications: FxHashMap<(FuncId, SmallVec<[SVal; 2]>), SVal>,
    /// By object, the offset, type and value of the scalars that some state has read and none has
    /// written since. A later read is presumed to find the same.
    first_loads: FxHashMap<Symbol, Vec<(Term, Type, SVal)>>,
    block: Block,
    pub inst: Value,
    /// The passes that are under way, innermost last.
    passes: Vec<Pass>,
    /// The states that the instruction at hand has added.
    forks: States,
    pub ledger: Ledger<C::Problem>,
    /// The states that have returned, if a summary is wanted.
    pub returned: Option<Vec<Box<State>>>,
    /// The writes at varying offsets that the open loops have made.
    fills: Vec<(Symbol, Bytes)>,
    budget: Budget,
    /// How many paths may have ended the program.
    pub stops: usize,
    /// How many times an array of known size was used, or a division made.
    indexings: usize,
    is_cut_short: bool,
}

/// Runs `func`. Its summary is only made if `wants_summary`.
pub(super) fn run<C: Checker>(
    func: &Function,
    cx: &Context<'_>,
    summaries: &Summaries,
    checker: &mut C,
    wants_summary: bool,
) -> Execution<C::Problem> {
    let (cfg, ranges) = (cx.get::<Cfg>(func), cx.get::<Ranges>(func));
    let loops = cx.get::<ir::Loops>(func);
    if loops.iter().any(|id| loops.depth(loops.header(id)) > MAX_LOOP_DEPTH) {
        return Execution { is_cut_short: true, ..Execution::default() };
    }
    let plan = Plan::new(func, cx, summaries);
    let steps = FIRST_STEPS + STEPS_PER_VALUE * func.value_count() as u64;
    let mut executor = Executor {
        func,
        cx,
        cfg: &cfg,
        ranges: &ranges,
        plan: &plan,
        summaries,
        checker,
        symbols: Symbols::new(),
        paths: PathGraph::new(),
        values: vec![SVal::default(); func.value_count()],
        has_locals: BitVec::repeat(false, func.value_count()),
        defined: None,
        frame: Vec::with_capacity(func.slots().len()),
        applications: FxHashMap::default(),
        first_loads: FxHashMap::default(),

        block: func.entry(),
        inst: func.insts(func.entry())[0],
        passes: Vec::new(),
        forks: States::new(),
        ledger: Ledger::new(func.value_count() + loops.iter().len(), cfg.edge_count()),
        returned: wants_summary.then(Vec::new),
        fills: Vec::new(),
        budget: Budget::new(steps),
        stops: 0,
        indexings: 0,
        is_cut_short: false,
    };
    let state = executor.enter();
    executor.run_pass(Pass::new(None), state);
    cx.count("instructions run symbolically", (steps - executor.budget.left()) as usize);
    let summary = executor.summarize().map(Arc::new);
    Execution { summary, is_cut_short: executor.is_cut_short, ..executor.conclude() }
}

impl<C: Checker> Executor<'_, C> {
    /// Gives the slots, the floating values and the parameters their symbols.
    fn enter(&mut self) -> Box<State> {
        let (func, mut state) = (self.func, Box::<State>::default());
        for (_, slot) in func.slots() {
            let size = i64::try_from(slot.size).ok();
            let object = Object::new(Storage::Stack, size.map(Into::into), slot.span.into());
            let address =
                self.symbols.address_of(Object { element_size: slot.element_size, ..object });
            self.frame.push(address.base);
        }
        for value in func.values().filter(|&value| func.op(value).is_floating()) {
            self.values[value.index()] = self.floating(func.op(value), func.ty(value));
        }
        for (index, &param) in (0..).zip(func.params(func.entry())) {
            let value = match func.ty(param) {
                Type::Ptr => self.symbols.pointer(Storage::Caller),
                ty => self.symbols.unknown(ty),
            };
            self.symbols.set_origin(value, Origin::Argument(index));
            state.passed.push(value);
            // In a whole program the calls bound the arguments, and no other path is reported.
            if let Some(bounds) = interval_of(self.ranges.of(param), func.ty(param))
                .filter(|_| func.ty(param).is_int())
            {
                self.symbols.give_sign(value.term, true);
                let limits =
                    [(Relation::NonNegative, bounds.min()), (Relation::Negative, bounds.max() + 1)];
                for (relation, limit) in limits {
                    let term = i64::try_from(-limit).ok().and_then(|it| value.term.shifted(it));
                    state.node = self.paths.lemma(state.node, term.map(|it| relation.of(it)));
                }
            }
        }
        self.start_memory(&mut state);
        state
    }

    /// The instruction at hand.
    fn here(&self) -> Location {
        self.func.span(self.inst).into()
    }

    /// Whether `steps` can be spent and still leave enough to run the whole function once.
    fn can_afford(&self, steps: u64) -> bool {
        self.budget.left() > steps + self.func.value_count() as u64
    }

    #[inline]
    fn define(&mut self, state: &mut State, value: Value, result: SVal) {
        if self.defined.replace(value) != Some(value) {
            self.values[value.index()] = result;
        } else if self.values[value.index()] != result {
            self.set_local(state, value, result);
        }
        let until = self.plan.watched_until(value);
        if until > 0
            && let Some(symbol) = result.object().or(result.term.direction.as_symbol())
        {
            let watched = &mut self.symbols[symbol].watched_until;
            *watched = until.max(*watched);
        }
    }

    fn set_local(&mut self, state: &mut State, value: Value, result: SVal) {
        self.has_locals.set(value.index(), true);
        state.locals.retain(|local| local.0 != value);
        state.locals.push((value, result));
    }

    /// What `value` is in `state`, which may be unassigned.
    #[inline]
    fn lookup(&self, state: &State, value: Value) -> SVal {
        let may_be_local = !state.locals.is_empty() && self.has_locals[value.index()];
        may_be_local.then(|| state.local(value)).flatten().unwrap_or(self.values[value.index()])
    }

    /// What `value` is in `state`, for an instruction that computes with it.
    #[inline]
    fn operand(&mut self, state: &State, value: Value) -> SVal {
        match self.lookup(state, value) {
            found if found.unassigned_if().is_some() => self.symbols.unknown(self.func.ty(value)),
            found => found,
        }
    }

    /// `value`, but a null pointer remembers that it came from `span`.
    #[inline]
    fn located(&mut self, value: SVal, span: Span) -> SVal {
        if value != self.symbols.null {
            return value;
        }
        self.symbols.shared((span.start, value), |symbols| symbols.null_from(span.into()))
    }

    /// Any value of `ty`, as the result of the instruction at hand.
    #[inline]
    fn unknown_result(&mut self, ty: Type) -> SVal {
        self.symbols.shared((0, SVal::default()), |symbols| symbols.unknown(ty))
    }

    /// Learns `constraint`, unless it contradicts what is known.
    #[must_use]
    fn assume(&mut self, state: &mut State, constraint: Constraint) -> bool {
        state.decide(&self.symbols, constraint).unwrap_or_else(|| {
            state.node = self.paths.lemma(state.node, Some(constraint));
            state.facts.assume(&self.symbols.terms, constraint, Span::NONE)
        })
    }

    /// The value of an operation that is in no block.
    fn floating(&mut self, op: Op, ty: Type) -> SVal {
        match (op, ir::Symbol::of(op)) {
            (Op::Const(bits), _) => self.constant(ty, bits.get()),
            (Op::SlotAddr(slot), _) => SVal::address(self.frame[slot.index()]),
            (_, Some(symbol)) => self.address_of(symbol),
            _ => SVal::unassigned(),
        }
    }

    fn constant(&mut self, ty: Type, bits: u128) -> SVal {
        let magnitude = i64::try_from(bits & (ty.mask() >> 1));
        match (ty, i64::try_from(ty.to_signed(bits)), magnitude) {
            (Type::I1, ..) => (bits as i64).into(),
            (Type::Int(_), Ok(number), _) => number.into(),
            (Type::Ptr, Ok(0), _) => self.symbols.null,
            (_, Ok(number), Ok(size)) if ty.is_float() => (size * number.signum()).into(),
            _ => self.symbols.unknown(ty),
        }
    }

    fn address_of(&mut self, symbol: ir::Symbol) -> SVal {
        let decls = self.cx.decls;
        self.symbols.derived(Origin::Named(symbol), |symbols| match symbol {
            ir::Symbol::Func(id) if decls.funcs[id].linkage != Linkage::Weak => {
                symbols.address_of(Object::new(Storage::Function(id), None, Location::default()))
            }
            ir::Symbol::Global(id) if decls.globals[id].linkage != Linkage::Weak => {
                let global = &decls.globals[id];
                // What is defined elsewhere may be longer than it is declared: `extern char end[1]`.
                let is_long_array = (1..global.size).contains(&global.element_size);
                let size = (global.init.is_some() || is_long_array).then_some(global.size as i64);
                let object =
                    Object::new(Storage::Global(id), size.map(Into::into), global.span.into());
                symbols.address_of(Object { element_size: global.element_size, ..object })
            }
            _ => symbols.pointer(Storage::Caller),
        })
    }
}
