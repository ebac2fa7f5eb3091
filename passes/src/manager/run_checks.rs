//! Runs the checks over a module as lowered.
//!
//! Functions are checked callees first, so that each check has the summaries that it needs. The
//! components of one wave of the call graph run in parallel. A function's analyses serve its
//! checks and its summary, and are then dropped. A whole program is first summarised like that,
//! and then checked callers first, so that each function is judged for the arguments that it gets.

use std::sync::Arc;

use minicopt_core::diagnostics::Level;
use minicopt_core::ir::{FuncId, Function, Module};
use minicopt_core::source::SourceMap;
use rayon::prelude::*;

use super::{Context, Log, Meter, ModuleContext, PASSES, Pass, PassKind, Settings};
use crate::analysis::summary::{Invocation, Summaries};
use crate::analysis::{CallGraph, Ranges};
use crate::check::engine::{self, Faults};
use crate::check::support::drop_consequences;
use crate::framework::Table;
use crate::symbolic;

/// The name under which the time for ranges and summaries is listed.
const SUMMARIES: &str = "summaries";
/// And that for the symbolic executor.
const EXECUTOR: &str = "executor";

/// Runs `checks`. The log does not depend on the number of threads.
pub(super) fn run_checks(
    module: &Module,
    checks: &[Pass],
    sources: &SourceMap,
    settings: &Settings,
    meter: &Meter,
) -> Log {
    let is_wanted = |pass: &&Pass| {
        pass.codes.is_empty() || pass.codes.iter().any(|&code| settings.levels.is_on(code))
    };
    let checks: &[&Pass] = &checks.iter().filter(is_wanted).collect::<Vec<_>>();
    if checks.is_empty() {
        return Log::default();
    }
    let settings = &without_idle_codes(settings, checks);
    let check_function = |func: &Function, cx: &Context<'_>| {
        for pass in checks {
            if let PassKind::Check(check) | PassKind::FunctionAndModuleCheck(check, _) = pass.kind {
                meter.run(pass.name, Some(&cx.decl().name), || check(func, cx));
            }
        }
        let mut log = cx.take_log();
        drop_consequences(&mut log.findings);
        log
    };
    let (summaries, logs) = Sweep::new(module, sources, settings, meter).run(check_function);
    let tables: &[&Table] = &[&summaries];
    let whole = ModuleContext::new(sources, settings).with_tables(module, tables);
    for log in logs {
        log.findings.into_iter().for_each(|finding| whole.report(finding));
        log.doubts.into_iter().for_each(|doubt| whole.defer(doubt));
        whole.add_traces(log.traces);
        log.counters.into_iter().for_each(|(name, amount)| whole.count(name, amount as usize));
    }
    for pass in checks {
        if let PassKind::ModuleCheck(check) | PassKind::FunctionAndModuleCheck(_, check) = pass.kind
        {
            meter.run(pass.name, None, || check(module, &whole));
        }
    }
    whole.take_log()
}

/// Turns off the codes that none of `checks` reports, since one check may leave a fault to another.
fn without_idle_codes(settings: &Settings, checks: &[&Pass]) -> Settings {
    let mut settings = settings.clone();
    for code in PASSES.iter().flat_map(|pass| pass.codes) {
        if !checks.iter().any(|pass| pass.codes.contains(code)) {
            settings.levels.set(*code, Level::Off);
        }
    }
    settings
}

/// Visits each function of a module with all that the checks know of it.
pub(crate) struct Sweep<'a> {
    module: &'a Module,
    sources: &'a SourceMap,
    settings: &'a Settings,
    meter: &'a Meter,
    graph: Arc<CallGraph>,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(
        module: &'a Module,
        sources: &'a SourceMap,
        settings: &'a Settings,
        meter: &'a Meter,
    ) -> Sweep<'a> {
        Sweep { module, sources, settings, meter, graph: Arc::new(CallGraph::new(module)) }
    }

    /// Gives the summaries, and what `visit` gave for each function.
    pub(crate) fn run<R: Send>(
        &self,
        visit: impl Fn(&Function, &Context<'_>) -> R + Sync,
    ) -> (Summaries, Vec<R>) {
        let mut summaries = Summaries::new(self.module, self.graph.clone());
        let main =
            self.module.decls.func_named("main").filter(|&id| self.module.body(id).is_some());
        let executed = symbolic::Summaries::new(&self.module.decls);
        let results = match main.filter(|_| self.settings.whole_program) {
            None => self.bottom_up(&summaries, &executed, visit),
            Some(main) => {
                summaries.close_world(&self.module.decls, main);
                self.bottom_up(&summaries, &executed, |_, _| ());
                self.top_down(&mut summaries, &executed, main, visit)
            }
        };
        (summaries, results)
    }

    fn bottom_up<R: Send>(
        &self,
        summaries: &Summaries,
        executed: &symbolic::Summaries,
        visit: impl Fn(&Function, &Context<'_>) -> R + Sync,
    ) -> Vec<R> {
        let executes = self.settings.whole_program
            || engine::CODES.iter().any(|&it| self.settings.levels.is_on(it));
        let tables: &[&Table] = &[summaries, executed];
        let visit_component = |members: &&[FuncId]| -> Vec<R> {
            let members = self.open(tables, members);
            if self.graph.is_recursive(members[0].1.id) {
                self.meter.run(SUMMARIES, None, || summaries.guess_outcomes(&members));
            }
            let mut made = Vec::new();
            let visit_member = |(func, cx): (&Function, Context<'_>)| {
                let name = Some(cx.decl().name.as_str());
                self.meter.run(SUMMARIES, name, || cx.get::<Ranges>(func));
                if executes {
                    let faults = self.meter.run(EXECUTOR, name, || cx.get::<Faults>(func));
                    made.extend(faults.execution.summary.clone().map(|it| (cx.id, it)));
                }
                let result = visit(func, &cx);
                if self.graph.call_count(cx.id) > 0 {
                    self.meter.run(SUMMARIES, name, || summaries.add(func, &cx));
                }
                result
            };
            let results = members.into_iter().map(visit_member).collect();
            made.into_iter().for_each(|(id, summary)| executed.set(id, summary));
            results
        };
        let mut results = Vec::new();
        for wave in self.graph.waves() {
            results.par_extend(wave.par_iter().flat_map_iter(visit_component));
        }
        results
    }

    fn top_down<R: Send>(
        &self,
        summaries: &mut Summaries,
        executed: &symbolic::Summaries,
        main: FuncId,
        visit: impl Fn(&Function, &Context<'_>) -> R + Sync,
    ) -> Vec<R> {
        for (id, _) in self.module.functions() {
            if id == main || self.graph.is_address_taken(id) {
                summaries.add_call((id, Vec::new()));
            }
        }
        let mut results = Vec::new();
        for mut wave in self.graph.waves().into_iter().rev() {
            // A join of ranges depends on the order of its operands, and that of the text must not count.
            wave.sort_by_key(|members| &self.module.decls.funcs[members[0]].name);
            for members in wave.iter().filter(|members| self.graph.is_recursive(members[0])) {
                let calls = summaries.calls_within(&self.open(&[&*summaries, executed], members));
                calls.into_iter().for_each(|call| summaries.add_call(call));
            }
            let visit_member = |(func, cx): (&Function, Context<'_>)| {
                let name = Some(cx.decl().name.as_str());
                let faults = self.meter.run(EXECUTOR, name, || cx.get::<Faults>(func));
                let calls = || Summaries::harmless_calls(func, &cx, |call| faults.is_fatal(call));
                (self.meter.run(SUMMARIES, name, calls), visit(func, &cx))
            };
            let tables: &[&Table] = &[&*summaries, executed];
            let members = wave.par_iter().flat_map_iter(|members| self.open(tables, members));
            let visited: Vec<(Vec<Invocation>, R)> = members.map(visit_member).collect();
            for (calls, result) in visited {
                calls.into_iter().for_each(|call| summaries.add_call(call));
                results.push(result);
            }
        }
        results
    }

    fn open<'b>(
        &'b self,
        tables: &'b [&'b Table],
        members: &[FuncId],
    ) -> Vec<(&'b Function, Context<'b>)> {
        let whole =
            ModuleContext::new(self.sources, self.settings).with_tables(self.module, tables);
        let open = |&id| Some((self.module.body(id)?, whole.for_function(&self.module.decls, id)));
        members.iter().filter_map(open).collect()
    }
}
