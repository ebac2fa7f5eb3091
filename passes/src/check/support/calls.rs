//! Findings at calls whose arguments make the callee fault.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::eval::Fault;
use minicopt_core::ir::{FuncId, Function, Op, Value};
use minicopt_core::source::Span;

use super::Scene;
use crate::analysis::arguments_of;
use crate::analysis::summary::{CallFault, fault_of_call};
use crate::framework::{Analysis, Context};

/// The calls of a function that certainly lead to a fault of arithmetic.
#[derive(Debug)]
struct FatalCalls(Vec<(Value, CallFault)>);

impl Analysis for FatalCalls {
    fn compute(func: &Function, cx: &Context<'_>) -> FatalCalls {
        let scene = Scene::new(func, cx);
        let calls = func.all_insts().filter(|&inst| matches!(func.op(inst), Op::Call { .. }));
        let fatal = calls.filter_map(|it| Some((it, fault_of_call(func, cx, &scene.ranges, it)?)));
        FatalCalls(fatal.filter(|(call, _)| scene.may_blame(*call)).collect())
    }
}

impl Scene<'_> {
    /// Reports each call that leads to `fault`. `deed` is what the callee then does: "overflow".
    pub(crate) fn report_fatal_calls(&self, fault: Fault, code: Code, deed: &str) {
        let calls = self.cx.get::<FatalCalls>(self.func);
        for (call, CallFault { trail, .. }) in calls.0.iter().filter(|it| it.1.fault == fault) {
            let &(id, inst) = trail.last().expect("a trail ends at the fault");
            let place = self.cx.summaries.body(id).map_or(Span::NONE, |it| it.span(inst));
            self.cx.report(self.fatal_call(code, *call, deed, trail, place));
        }
    }

    /// The finding for a `call` that leads along `trail` to a fault at `place`.
    pub(crate) fn fatal_call(
        &self,
        code: Code,
        call: Value,
        deed: &str,
        trail: &[(FuncId, Value)],
        place: Span,
    ) -> Diagnostic {
        let (func, cx) = (self.func, self.cx);
        let args = arguments_of(func, call);
        let name = |step: usize| &cx.decls.funcs[trail[step].0].name;
        let subject = if args.is_empty() { "this call makes" } else { "these arguments make" };
        let message = format!("{subject} `{}` {deed}", name(0));
        let mut finding = Diagnostic::finding(code, func.span(call), message);
        for &arg in args.iter().filter(|&&arg| self.ranges.at(arg, call).as_constant().is_some()) {
            finding = self.with_cause(finding, arg, call);
        }
        let last = trail.len() - 1;
        for (step, &(id, inst)) in trail[..last].iter().enumerate() {
            let Some(callee) = cx.summaries.body(id) else { continue };
            let message = format!("`{}` calls `{}` here", name(step), name(step + 1));
            finding = finding.with_step(callee.span(inst), message);
        }
        finding.with_step(place, format!("the fault is here, in `{}`", name(last)))
    }
}
