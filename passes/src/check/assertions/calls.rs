//! Calls whose arguments make an assertion of the callee fail.
//!
//! The callee's ranges are solved for the one call. It is at fault if no run then returns, and all
//! stop at assertions. This only places findings: what counts as proved never rests on it.

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::{FuncId, Function, Module, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::find::{Assertion, outcomes};
use crate::analysis::ranges::Premises;
use crate::analysis::summary::live_exits;
use crate::analysis::{CallGraph, Range, Ranges, arguments_of};
use crate::check::support::CheckContext;
use crate::framework::{Budget, ModuleContext};

/// How many calls may lie between the one at fault and the assertion.
const MAX_DEPTH: usize = 4;
/// How many values of callees are solved for one function, and for each of its own values.
const STEPS_PER_FUNCTION: u64 = 10_000;
const STEPS_PER_VALUE: u64 = 50;

/// An instruction of some function.
type Site = (FuncId, Value);

/// The way from a call to the assertion that it breaks.
struct Failure<'a> {
    /// The functions on the way, each with its call of the next. The last has the assertion.
    trail: Vec<Site>,
    assertion: &'a Assertion,
}

/// Reports the calls that break one of `open`. Gives the assertions that nothing else can break.
pub(super) fn report(
    module: &Module,
    cx: &ModuleContext<'_>,
    open: &[&Assertion],
) -> FxHashSet<Site> {
    if open.is_empty() {
        return FxHashSet::default();
    }
    let mut search = Search::new(module, cx, open);
    let failures = search.failures();
    let fatal: FxHashSet<Site> = failures.iter().map(|it| it.0).collect();
    let (mut broken, mut explained) = (FxHashSet::default(), FxHashSet::default());
    // Where a call on the way fails by itself, that one has the finding.
    let is_own = |failure: &Failure<'_>| !failure.trail.iter().any(|step| fatal.contains(step));
    for ((id, call), Failure { trail, assertion }) in failures.iter().filter(|it| is_own(&it.1)) {
        let inner = cx.for_function(&module.decls, *id);
        let check = CheckContext::new(module.body(*id).expect("a call stands in a body"), &inner);
        let place = |&(id, inst): &Site| Some((id, module.body(id)?.span(inst)));
        let mut places: Vec<_> = trail.iter().filter_map(place).collect();
        places.last_mut().into_iter().for_each(|last| last.1 = assertion.span);
        cx.report(check.fatal_call(Code::AssertFails, *call, "fail an assertion", &places));
        let site = (assertion.goal.func, assertion.goal.anchor);
        if broken.insert(site) && !search.has_other_cause(assertion, &fatal) {
            explained.insert(site);
        }
    }
    explained
}

struct Search<'a> {
    module: &'a Module,
    cx: &'a ModuleContext<'a>,
    graph: &'a CallGraph,
    /// The assertions in question, by function.
    open: FxHashMap<FuncId, Vec<&'a Assertion>>,
    /// The functions from which calls lead to one of them.
    leading: FxHashSet<FuncId>,
    /// That of the function whose calls or assertion are in question.
    budget: Budget,
}

impl<'a> Search<'a> {
    fn new(module: &'a Module, cx: &'a ModuleContext<'a>, all: &[&'a Assertion]) -> Search<'a> {
        let (graph, mut open) = (cx.summaries().graph(), FxHashMap::<_, Vec<_>>::default());
        all.iter().for_each(|&it| open.entry(it.goal.func).or_default().push(it));
        let leading = with_callers(module, graph, open.keys().copied().collect());
        Search { module, cx, graph, open, leading, budget: Budget::new(0) }
    }

    /// Each call of the module that breaks an assertion.
    fn failures(&mut self) -> Vec<(Site, Failure<'a>)> {
        let mut found = Vec::new();
        for (id, func) in self.module.functions() {
            let calls = self.calls(func, &self.leading);
            self.budget = budget_of(func);
            if calls.is_empty() || self.cx.summaries().is_never_called(id) {
                continue;
            }
            let cx = self.cx.for_function(&self.module.decls, id);
            let check = CheckContext::new(func, &cx);
            for call in calls.into_iter().filter(|&call| check.is_live(call)) {
                let failure = self.failure(func, &check.ranges, call, 0);
                found.extend(failure.filter(|_| check.may_blame(call)).map(|it| ((id, call), it)));
            }
        }
        found
    }

    /// The calls that `func` makes of `callees`.
    fn calls(&self, func: &Function, callees: &FxHashSet<FuncId>) -> Vec<Value> {
        let callee = |inst| self.module.decls.direct_callee(func, inst);
        func.all_insts().filter(|&it| callee(it).is_some_and(|id| callees.contains(&id))).collect()
    }

    /// The callee of `call` with its ranges for these arguments, while the budget lasts.
    fn enter(
        &mut self,
        func: &Function,
        ranges: &Ranges,
        call: Value,
    ) -> Option<(FuncId, &'a Function, Ranges)> {
        let id = self.module.decls.direct_callee(func, call)?;
        let callee = self.cx.final_body(id)?;
        self.budget.try_spend(callee.value_count() as u64).then_some(())?;
        let arguments: Vec<Range> = arguments(func, ranges, call).collect();
        let premises = Premises { arguments: Some(&arguments), ..Premises::default() };
        let cx = self.cx.for_function(&self.module.decls, id);
        Some((id, callee, Ranges::solve(callee, &cx, &premises)))
    }

    /// How the live `call` breaks an assertion, if it must.
    fn failure(
        &mut self,
        func: &Function,
        ranges: &Ranges,
        call: Value,
        depth: usize,
    ) -> Option<Failure<'a>> {
        // The caller's ranges miss only what relates one argument to another.
        let constants = arguments(func, ranges, call).filter(|it| it.as_constant().is_some());
        if depth > MAX_DEPTH || !stops_at(func, ranges, call) && constants.count() < 2 {
            return None;
        }
        let (id, callee, ranges) = self.enter(func, ranges, call)?;
        if live_exits(callee, &ranges).next().is_some() {
            return None;
        }
        let fails = |it: &&Assertion| {
            outcomes(callee, &ranges, it.goal.anchor, it.goal.claim) == [true, false]
        };
        let own = self.open.get(&id).and_then(|open| open.iter().copied().find(fails));
        let mut first =
            own.map(|assertion| Failure { trail: vec![(id, assertion.goal.anchor)], assertion });
        let library = callee.origins().map_or(&[][..], |it| &it.library_assertions);
        for inst in callee.all_insts().filter(|&it| matches!(callee.op(it), Op::Call { .. })) {
            let is_report = || library.iter().any(|it| callee.block_of(inst) == Some(it.fails));
            if stops_at(callee, &ranges, inst) && !is_report() {
                let mut inner = self.failure(callee, &ranges, inst, depth + 1)?;
                inner.trail.insert(0, (id, inst));
                first.get_or_insert(inner);
            }
        }
        first
    }

    /// Whether `assertion` may also fail on a run that makes none of the `fatal` calls.
    fn has_other_cause(&mut self, assertion: &Assertion, fatal: &FxHashSet<Site>) -> bool {
        let (module, goal) = (self.module, &assertion.goal);
        let main = module.decls.func_named("main").filter(|_| self.cx.settings.whole_program);
        let Some((main, func)) = main.and_then(|id| Some((id, module.body(id)?))) else {
            return true;
        };
        self.budget = budget_of(module.body(goal.func).expect("an assertion stands in a body"));
        let leading = with_callers(module, self.graph, vec![goal.func]);
        if leading.iter().any(|&id| self.graph.is_entered_unseen(&module.decls, id)) {
            return true;
        }
        let cx = self.cx.for_function(&module.decls, main);
        let mut pending = vec![(main, func, Ranges::solve(func, &cx, &Premises::default()), 0)];
        while let Some((id, func, ranges, depth)) = pending.pop() {
            if depth > 2 * MAX_DEPTH
                || id == goal.func && outcomes(func, &ranges, goal.anchor, goal.claim)[0]
            {
                return true;
            }
            for call in self.calls(func, &leading) {
                if ranges.is_reached(call) && !fatal.contains(&(id, call)) {
                    let Some((id, callee, inner)) = self.enter(func, &ranges, call) else {
                        return true;
                    };
                    pending.push((id, callee, inner, depth + 1));
                }
            }
        }
        false
    }
}

fn budget_of(func: &Function) -> Budget {
    Budget::new(STEPS_PER_FUNCTION + STEPS_PER_VALUE * func.value_count() as u64)
}

fn arguments(func: &Function, ranges: &Ranges, call: Value) -> impl Iterator<Item = Range> {
    arguments_of(func, call).iter().map(move |&arg| ranges.at(arg, call))
}

/// Whether runs get to `call`, and none gets past it.
fn stops_at(func: &Function, ranges: &Ranges, call: Value) -> bool {
    let Some(block) = func.block_of(call).filter(|_| ranges.is_reached(call)) else { return false };
    let insts = func.insts(block);
    let live = insts.partition_point(|&it| ranges.is_reached(it) && func.op(it) != Op::Unreachable);
    insts[..live].last() == Some(&call)
}

/// `pending`, and the functions from which calls lead to them.
fn with_callers(module: &Module, graph: &CallGraph, mut pending: Vec<FuncId>) -> FxHashSet<FuncId> {
    let mut callers = FxHashMap::<FuncId, Vec<FuncId>>::default();
    for (id, _) in module.functions() {
        graph.callees(id).iter().for_each(|&callee| callers.entry(callee).or_default().push(id));
    }
    let mut seen: FxHashSet<FuncId> = pending.iter().copied().collect();
    while let Some(id) = pending.pop() {
        pending.extend(callers.get(&id).into_iter().flatten().filter(|&&it| seen.insert(it)));
    }
    seen
}
