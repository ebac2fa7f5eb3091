//! Runs transforms and printers.
//!
//! Passes over one function see nothing of the others, so a row of them can run in either of two
//! orders with one result. Unwatched, each function goes through the whole row while it and its
//! analyses are at hand. Watched, each pass goes over the whole module, so that there is a module
//! to show after every step.

use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::ir::{self, FuncId, Function, Module};
use minicopt_core::source::SourceMap;
use rayon::prelude::*;

use super::observer::Rest;
use super::pipeline::Stage;
use super::{
    BrokenIr, Change, Context, Meter, ModuleContext, Observer, Pass, PassFault, PassKind, Report,
    Runner, Settings, Step, exec, guard,
};
use crate::analysis::CallGraph;

/// Ends a `fixpoint` whose passes undo one another.
const MOST_ROUNDS: usize = 16;

/// Whether anything changed.
type Changed = Result<bool, BrokenIr>;

pub(super) fn run_transforms(
    runner: &mut Runner<'_>,
    stages: &[Stage],
    module: &mut Module,
    observer: &mut dyn Observer,
) -> Result<(), BrokenIr> {
    let Runner { sources, settings, meter, report } = runner;
    let shared = Shared { sources, settings, meter };
    let is_watched = observer.wants_steps();
    let mut run = ModuleRun { shared, module, observer, is_watched, report, steps: 0 };
    run.stages(stages, None).map(drop)
}

fn repeat(mut round: impl FnMut() -> Changed) -> Changed {
    let mut rounds = 0;
    while rounds < MOST_ROUNDS && round()? {
        rounds += 1;
    }
    Ok(rounds > 0)
}

/// What every thread needs.
#[derive(Clone, Copy)]
struct Shared<'a> {
    sources: &'a SourceMap,
    settings: &'a Settings,
    meter: &'a Meter,
}

impl<'a> Shared<'a> {
    fn context(self) -> ModuleContext<'a> {
        ModuleContext::new(self.sources, self.settings)
    }

    fn verify(self, pass: &Pass, verify: impl FnOnce() -> Vec<Diagnostic>) -> Result<(), BrokenIr> {
        let is_due = self.settings.verify_each && pass.is_built_in;
        let errors = is_due.then(|| self.meter.run("verify", None, verify));
        let first = errors.into_iter().flatten().next();
        first.map_or(Ok(()), |error| Err(BrokenIr::new(pass, (PassFault::InvalidIr, error.into()))))
    }
}

/// The way of the whole module through the pipeline.
struct ModuleRun<'a> {
    shared: Shared<'a>,
    module: &'a mut Module,
    observer: &'a mut dyn Observer,
    is_watched: bool,
    report: &'a mut Report,
    steps: usize,
}

impl ModuleRun<'_> {
    fn stages(&mut self, mut stages: &[Stage], outer: Option<&Rest<'_>>) -> Changed {
        let needs_module = |pass: &Pass| !matches!(pass.kind, PassKind::Function(_));
        let mut has_changed = false;
        while let Some((first, later)) = stages.split_first() {
            let row =
                stages.iter().take_while(|it| !self.is_watched && !it.any(&needs_module)).count();
            has_changed |= match first {
                _ if row > 0 => self.functions(self.defined(), &stages[..row], None)?,
                Stage::Pass(pass) => self.step(pass, &Rest { stages: later, outer })?,
                Stage::Fixpoint(inner) => {
                    repeat(|| self.stages(inner, Some(&Rest { stages, outer })))?
                }
            };
            stages = &stages[row.max(1)..];
        }
        Ok(has_changed)
    }

    fn step(&mut self, pass: &Pass, rest: &Rest<'_>) -> Changed {
        if !self.is_watched {
            return self.pass(pass);
        }
        self.steps += 1;
        let step = Step { number: self.steps, pass, rest };
        self.observer.before(step, self.module);
        let has_changed = self.pass(pass)?;
        self.observer.after(step, self.module, has_changed);
        Ok(has_changed)
    }

    fn pass(&mut self, pass: &Pass) -> Changed {
        let alone = [Stage::Pass(*pass)];
        match pass.kind {
            PassKind::Function(_) => {
                let admitted = self.admit(pass, self.defined());
                self.functions(admitted, &alone, None)
            }
            PassKind::BottomUp(_) => {
                let mut has_changed = false;
                let graph = CallGraph::new(self.module);
                for wave in graph.waves() {
                    let admitted = self.admit(pass, wave.concat());
                    has_changed |= self.functions(admitted, &alone, Some(&graph))?;
                }
                Ok(has_changed)
            }
            PassKind::Module(_) | PassKind::Command(_)
                if self.is_watched && !self.observer.should_run(pass, None) =>
            {
                Ok(false)
            }
            PassKind::Module(transform) => self.whole(pass, transform),
            PassKind::Command(command) => {
                let run = || exec::run(command, self.module, self.observer);
                self.shared.meter.run(pass.name, None, run).map_err(|it| BrokenIr::new(pass, it))
            }
            PassKind::Print(print) => {
                self.print(pass, print);
                Ok(false)
            }
            _ => unreachable!("a pipeline keeps its checks apart"),
        }
    }

    fn defined(&self) -> Vec<FuncId> {
        self.module.functions().map(|(id, _)| id).collect()
    }

    fn admit(&mut self, pass: &Pass, mut ids: Vec<FuncId>) -> Vec<FuncId> {
        let funcs = &self.module.decls.funcs;
        ids.retain(|&id| !self.is_watched || self.observer.should_run(pass, Some(&funcs[id].name)));
        ids
    }

    /// Takes the bodies of `ids` out of the module, and runs `stages` on all of them at once.
    fn functions(
        &mut self,
        ids: Vec<FuncId>,
        stages: &[Stage],
        graph: Option<&CallGraph>,
    ) -> Changed {
        let take = |id| Some((id, self.module.bodies[id].take()?));
        let mut bodies: Vec<_> = ids.into_iter().filter_map(take).collect();
        let (shared, module) = (self.shared, &*self.module);
        let work = |(id, func): &mut (FuncId, Box<Function>)| {
            let cx = shared.context().for_function(&module.decls, *id);
            let mut run = FunctionRun {
                shared,
                module,
                graph,
                cx,
                func,
                idle: Vec::new(),
                report: Report::default(),
            };
            (run.stages(stages), run.report)
        };
        // Bodies differ so much in size that each must be a job of its own.
        let outcomes: Vec<_> = bodies.par_iter_mut().with_max_len(1).map(work).collect();
        bodies.into_iter().for_each(|(id, func)| self.module.bodies[id] = Some(func));
        outcomes.into_iter().try_fold(false, |earlier, (has_changed, report)| {
            self.report.merge(report);
            Ok(earlier | has_changed?)
        })
    }

    fn whole(
        &mut self,
        pass: &Pass,
        transform: fn(&mut Module, &ModuleContext<'_>) -> Change,
    ) -> Changed {
        let cx = self.shared.context();
        let has_changed = self.shared.meter.run(pass.name, None, || {
            let change = match pass.is_built_in {
                true => transform(self.module, &cx),
                false => guard::module(self.module, |module| transform(module, &cx))?,
            };
            let mut bodies: Vec<_> = self.module.bodies.values_mut().flatten().collect();
            if change != Change::Nothing {
                bodies.iter_mut().for_each(|func| func.set_origins(None));
            }
            if change > Change::Settled {
                bodies.into_par_iter().for_each(|func| func.compact());
            }
            Ok(change != Change::Nothing)
        });
        let has_changed = has_changed.map_err(|slip| BrokenIr::new(pass, slip))?;
        self.report.record(pass.name, cx.take_log());
        self.shared.verify(pass, || ir::verify::module(self.module))?;
        Ok(has_changed)
    }

    fn print(&mut self, pass: &Pass, print: fn(&Function, &Context<'_>) -> String) {
        for (id, func) in self.module.functions() {
            let cx = self.shared.context().for_function(&self.module.decls, id);
            let name = &cx.decl().name;
            let text = self.shared.meter.run(pass.name, Some(name), || print(func, &cx));
            self.observer.printed(pass, name, &text);
            self.report.traces.extend(cx.take_log().traces.into_iter().map(|it| (pass.name, it)));
        }
    }
}

/// The way of one function through a row of passes.
struct FunctionRun<'a> {
    shared: Shared<'a>,
    module: &'a Module,
    /// The calls as they were when a bottom-up pass began.
    graph: Option<&'a CallGraph>,
    cx: Context<'a>,
    func: &'a mut Function,
    /// The passes that found nothing to do in the body as it is now, and so need not look again.
    idle: Vec<&'static str>,
    report: Report,
}

impl FunctionRun<'_> {
    fn stages(&mut self, stages: &[Stage]) -> Changed {
        stages.iter().try_fold(false, |earlier, stage| {
            let has_changed = match stage {
                Stage::Pass(pass) => !self.idle.contains(&pass.name) && self.pass(pass)?,
                Stage::Fixpoint(inner) => repeat(|| self.stages(inner))?,
            };
            Ok(earlier | has_changed)
        })
    }

    fn pass(&mut self, pass: &Pass) -> Changed {
        let (func, cx) = (&mut *self.func, &self.cx);
        let change = self.shared.meter.run(pass.name, Some(&cx.decl().name), || {
            let transform = |func: &mut Function| match (pass.kind, self.graph) {
                (PassKind::Function(transform), _) => transform(func, cx),
                (PassKind::BottomUp(transform), Some(graph)) => {
                    transform(func, self.module, graph, cx)
                }
                _ => unreachable!("only transforms of one function form rows"),
            };
            if !pass.is_built_in {
                return guard::function(func, cx, transform);
            }
            let change = transform(func);
            Ok(cx.settle(func, change))
        });
        let change = change.map_err(|slip| BrokenIr::new(pass, slip))?;
        if change == Change::Nothing {
            self.idle.push(pass.name)
        } else {
            self.idle.clear()
        }
        self.report.record(pass.name, cx.take_log());
        self.shared.verify(pass, || ir::verify::function(cx.decls, cx.id, func))?;
        Ok(change != Change::Nothing)
    }
}
