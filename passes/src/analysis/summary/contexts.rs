//! The arguments that functions really get, when the module is the whole program.
//!
//! Arguments flow down from `main`, and a function is checked once, for the join of them all. A
//! call's result comes from analysing the callee afresh for the arguments of that one call. For
//! the smallest callees, that is done in any module.

use std::sync::{Mutex, PoisonError};

use cranelift_entity::SecondaryMap;
use minicopt_core::ir::{FuncId, Function, Op, Type, Value};
use rustc_hash::FxHashMap;

use super::outcome::constraints;
use super::{Outcome, Summaries};
use crate::analysis::ranges::Premises;
use crate::analysis::{Range, Ranges};
use crate::framework::Context;

/// How many calls deep a callee is analysed for its own arguments.
const MAX_DEPTH: u32 = 6;
/// A callee of greater weight has one outcome for all calls.
const MAX_WEIGHT: u32 = 64;
/// The same, in a whole program.
const MAX_WEIGHT_IN_WHOLE: u32 = 2000;
/// How often the arguments within one recursion are widened before any will do.
const RECURSION_ROUNDS: u32 = 5;

/// A function, and the ranges of one call's arguments.
pub(crate) type Invocation = (FuncId, Vec<Range>);

#[derive(Debug, Default)]
pub(super) struct Contexts {
    /// Whether every function has its summary, and arguments are flowing down.
    is_active: bool,
    /// The join of each function's arguments; none if no run calls it.
    arguments: SecondaryMap<FuncId, Option<Vec<Range>>>,
    /// Outcomes by call and depth. Each depends on its key alone, so it does not matter which
    /// thread finds it.
    outcomes: Mutex<FxHashMap<(Invocation, u32), Outcome>>,
}

impl Summaries {
    /// The arguments that the function `id` gets in the whole program.
    pub(crate) fn arguments(&self, id: FuncId) -> Option<&[Range]> {
        self.contexts.arguments[id].as_deref()
    }

    /// Whether the module is the whole program, and no run of it calls the function `id`.
    pub(crate) fn is_never_called(&self, id: FuncId) -> bool {
        self.contexts.is_active && self.arguments(id).is_none()
    }

    /// Records that a run may make this call. The arguments that it lacks may be anything.
    pub(crate) fn add_call(&mut self, (callee, arguments): Invocation) {
        self.contexts.is_active = true;
        match &mut self.contexts.arguments[callee] {
            Some(known) => {
                known.truncate(arguments.len());
                known.iter_mut().zip(arguments).for_each(|(known, new)| *known = known.join(new));
            }
            none => *none = Some(arguments),
        }
    }

    /// The calls that a run of the whole program may make from the function at hand, but for those
    /// that have a finding of their own.
    pub(crate) fn harmless_calls(
        func: &Function,
        cx: &Context<'_>,
        is_fatal: impl Fn(Value) -> bool,
    ) -> Vec<Invocation> {
        if cx.summaries().is_never_called(cx.id) {
            return Vec::new();
        }
        let ranges = cx.get::<Ranges>(func);
        let calls = Self::calls_of(func, cx, &ranges).into_iter();
        calls.filter(|it| !is_fatal(it.0)).map(|it| it.1).collect()
    }

    /// The calls that the function at hand may make, each with its instruction.
    fn calls_of(func: &Function, cx: &Context<'_>, ranges: &Ranges) -> Vec<(Value, Invocation)> {
        let call = |inst| {
            let Op::Call { site, .. } = func.op(inst) else { return None };
            let callee = cx.decls.direct_callee(func, inst).filter(|_| ranges.is_reached(inst))?;
            let arguments = func.call(site).args.iter().map(|&arg| ranges.at(arg, inst));
            Some((inst, (callee, arguments.collect())))
        };
        func.all_insts().filter_map(call).collect()
    }

    /// The calls that the members of one recursion make of each other, widened until they hold.
    pub(crate) fn calls_within(&self, members: &[(&Function, Context<'_>)]) -> Vec<Invocation> {
        let mut known: Vec<Option<Vec<Range>>> =
            members.iter().map(|(_, cx)| self.arguments(cx.id).map(<[Range]>::to_vec)).collect();
        for _ in 0..RECURSION_ROUNDS {
            let mut is_stable = true;
            for (index, (func, cx)) in members.iter().enumerate() {
                let Some(arguments) = known[index].as_deref() else { continue };
                let premises = Premises { arguments: Some(arguments), ..Premises::default() };
                for (_, (callee, new)) in
                    Self::calls_of(func, cx, &Ranges::solve(func, cx, &premises))
                {
                    if let Some(member) = members.iter().position(|(_, cx)| cx.id == callee) {
                        is_stable &= !widen_arguments(&mut known[member], new);
                    }
                }
            }
            if is_stable {
                let called = members.iter().zip(known);
                return called.filter_map(|((_, cx), known)| Some((cx.id, known?))).collect();
            }
        }
        members.iter().map(|(_, cx)| (cx.id, Vec::new())).collect()
    }

    pub(super) fn outcome_in_context(
        &self,
        cx: &Context<'_>,
        premises: &Premises<'_>,
        callee: FuncId,
        arguments: impl FnOnce() -> Vec<Range>,
    ) -> Option<Outcome> {
        let limit = if self.contexts.is_active { MAX_WEIGHT_IN_WHOLE } else { MAX_WEIGHT };
        if premises.is_literal || premises.depth >= MAX_DEPTH || self.get(callee)?.weight > limit {
            return None;
        }
        let (signature, general) = (&cx.decls.funcs[callee].signature, self.outcome(callee)?);
        let may_differ = signature.result.is_int() || !general.constraints.is_empty();
        let arguments =
            Some(may_differ).filter(|&it| it && general.returns).map(|_| arguments())?;
        let is_telling =
            |(range, &ty): (&Range, &Type)| ty.is_int() && !Range::full(ty).is_within(range);
        if !arguments.iter().zip(&signature.params).any(is_telling) {
            return None;
        }
        let outcomes = || self.contexts.outcomes.lock().unwrap_or_else(PoisonError::into_inner);
        let key = ((callee, arguments), premises.depth + 1);
        if let Some(outcome) = outcomes().get(&key) {
            return Some(outcome.clone());
        }
        let (func, cx) = (cx.final_body(callee)?, cx.for_function(cx.decls, callee));
        let premises = Premises { arguments: Some(&key.0.1), depth: key.1, ..Premises::default() };
        let outcome = Outcome::of(func, &cx, &Ranges::solve(func, &cx, &premises));
        outcomes().insert(key, outcome.clone());
        Some(outcome)
    }

    /// What holds of the arguments of `callee` when its result is not zero, or when it is.
    pub(crate) fn constraints_of_result(
        &self,
        cx: &Context<'_>,
        callee: FuncId,
        truth: bool,
    ) -> &[(usize, Range)] {
        let summary = self.get(callee).filter(|summary| summary.weight <= MAX_WEIGHT);
        let (Some(summary), Some(func)) = (summary, cx.final_body(callee)) else { return &[] };
        summary.cases[usize::from(truth)].get_or_init(|| {
            let result = Some(if truth { Range::NON_ZERO } else { Range::ZERO });
            // At this depth no call is analysed afresh, so it does not matter who asks first.
            let premises = Premises { result, depth: MAX_DEPTH, ..Premises::default() };
            constraints(func, &Ranges::solve(func, &cx.for_function(cx.decls, callee), &premises))
        })
    }
}

/// The weight of the heaviest callee that may be analysed for one call.
pub(super) fn max_weight(cx: &Context<'_>) -> u32 {
    if cx.settings.whole_program { MAX_WEIGHT_IN_WHOLE } else { MAX_WEIGHT }
}

/// Makes `known` hold `new`, and says whether it had to grow.
fn widen_arguments(known: &mut Option<Vec<Range>>, new: Vec<Range>) -> bool {
    let Some(known) = known else { return known.replace(new).is_none() };
    let mut has_grown = false;
    for (known, new) in known.iter_mut().zip(new).filter(|(known, new)| !new.is_within(known)) {
        let floor = [1, 0].into_iter().find(|&floor| floor <= new.min()).unwrap_or(i64::MIN);
        (*known, has_grown) = (known.widen(new, floor, i64::MAX), true);
    }
    has_grown
}
