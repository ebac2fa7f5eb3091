//! What the checks know of a function without looking inside it.
//!
//! Summaries are made bottom-up. Each slot is written once, in an earlier wave of the call graph
//! than any that reads it from another thread, so no result depends on timing.

mod cells;
mod contexts;
mod globals;
mod outcome;

use std::borrow::Cow;
use std::sync::{Arc, LazyLock, OnceLock};

use cranelift_entity::{EntityRef, SecondaryMap};
use minicopt_core::ir::{FuncId, Function, GlobalId, Module};

use self::cells::Finder;
pub(crate) use self::cells::{Cell, Cells, Source, Stored};
use self::contexts::Contexts;
pub(crate) use self::contexts::Invocation;
pub(crate) use self::outcome::{Constraints, Outcome, live_exits};
use super::memory::{self, MemorySsa, MemorySummary};
use super::ranges::Premises;
use super::{CallGraph, Range, Ranges};
use crate::framework::{Context, ModuleContext};

/// What is known of one function, for all arguments.
#[derive(Debug)]
pub(crate) struct Summary {
    /// What it may do to memory.
    pub(crate) memory: MemorySummary,
    /// What it leaves in the cells that it always stores to.
    stores: Vec<(Cell, Stored)>,
    /// The ranges of its arguments if its result is zero, and if it is not; found on first need.
    cases: [OnceLock<Constraints>; 2],
    /// How many values it has, with those of every call under it; `u32::MAX` if too many.
    weight: u32,
}

/// The summaries of the functions that have been checked so far.
#[derive(Debug, Default)]
pub(crate) struct Summaries {
    /// None in the empty table.
    graph: Option<Arc<CallGraph>>,
    summaries: Vec<OnceLock<Summary>>,
    /// Apart from the rest, since those of recursive functions are known earlier.
    outcomes: Vec<OnceLock<Outcome>>,
    contexts: Contexts,
    unchanging: SecondaryMap<GlobalId, bool>,
    /// The function of a whole program that runs first, and only once.
    first: Option<FuncId>,
}

impl<'a> ModuleContext<'a> {
    /// What the checks have learnt of functions. Transforms get an empty table.
    pub(crate) fn summaries(&self) -> &'a Summaries {
        static EMPTY: LazyLock<Summaries> = LazyLock::new(Summaries::default);
        self.table::<Summaries>().unwrap_or_else(|| &EMPTY)
    }
}

impl Summaries {
    /// A table for `module`, with no summaries yet.
    pub(crate) fn new(module: &Module, graph: Arc<CallGraph>) -> Summaries {
        Summaries {
            graph: Some(graph),
            unchanging: memory::globals::unchanging(module),
            summaries: module.decls.funcs.keys().map(|_| OnceLock::new()).collect(),
            outcomes: module.decls.funcs.keys().map(|_| OnceLock::new()).collect(),
            ..Summaries::default()
        }
    }

    /// Whether a call of the function `id` leaves known values in memory.
    pub(crate) fn has_stores(&self, id: FuncId) -> bool {
        self.get(id).is_some_and(|summary| !summary.stores.is_empty())
    }

    /// Whether nothing can change the global `id`, although it is not declared constant.
    pub(crate) fn is_unchanging(&self, id: GlobalId) -> bool {
        self.unchanging[id]
    }

    /// The call graph of the module that is being checked.
    pub(crate) fn graph(&self) -> &CallGraph {
        self.graph.as_ref().expect("checks are running")
    }

    /// The summary of the function `id`, if it has one yet.
    pub(crate) fn get(&self, id: FuncId) -> Option<&Summary> {
        self.summaries.get(id.index())?.get()
    }

    /// How calls of the function `id` end, if that is known yet.
    pub(crate) fn outcome(&self, id: FuncId) -> Option<&Outcome> {
        self.outcomes.get(id.index())?.get()
    }

    /// Summarises the function at hand, whose callees have been summarised.
    pub(crate) fn add(&self, func: &Function, cx: &Context<'_>) {
        if !cx.decl().has_final_body() {
            return;
        }
        self.outcomes[cx.id.index()].get_or_init(|| Outcome::in_general(func, cx));
        let finder = Finder { func, cx, memory: &cx.get::<MemorySsa>(func) };
        let summary = Summary {
            memory: memory::summarize(func, cx),
            stores: finder.stores(&cx.get::<Ranges>(func)),
            cases: Default::default(),
            weight: self.weigh(func, cx),
        };
        self.summaries[cx.id.index()].get_or_init(|| summary);
    }

    /// How many values the function `id` has, with those of every call under it; `u32::MAX` if too
    /// many, or if it is recursive.
    pub(crate) fn weight(&self, id: FuncId) -> u32 {
        self.get(id).map_or(u32::MAX, |it| it.weight)
    }

    fn weigh(&self, func: &Function, cx: &Context<'_>) -> u32 {
        if func.value_count() > contexts::max_weight(cx) as usize {
            return u32::MAX;
        }
        let callees = func.all_insts().filter_map(|inst| cx.decls.direct_callee(func, inst));
        let defined = callees.filter(|&callee| cx.final_body(callee).is_some());
        let weights = defined.map(|callee| self.weight(callee));
        weights.fold(func.value_count() as u32, u32::saturating_add)
    }

    /// How a call of `callee` from the function at hand ends, if anything is known of that,
    /// and whether that rests on the call's arguments.
    pub(crate) fn outcome_of_call<'b>(
        &'b self,
        cx: &Context<'_>,
        premises: &Premises<'b>,
        callee: FuncId,
        arguments: impl FnOnce() -> Vec<Range>,
    ) -> Option<(Cow<'b, Outcome>, bool)> {
        if let Some((_, guess)) = premises.guesses.iter().find(|(id, _)| *id == callee) {
            return Some((Cow::Borrowed(guess), false));
        }
        if let Some(outcome) = self.outcome_in_context(cx, premises, callee, arguments) {
            let says_more = self.outcome(callee) != Some(&outcome);
            return Some((Cow::Owned(outcome), says_more));
        }
        let of_library = || Outcome::of_library(&cx.decls.funcs[callee]).map(Cow::Owned);
        Some((self.outcome(callee).map(Cow::Borrowed).or_else(of_library)?, false))
    }
}
