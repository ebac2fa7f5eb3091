//! Findings at calls whose arguments make the callee fault.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::eval::Fault;
use minicopt_core::ir::{Function, Op, Value};

use super::Scene;
use crate::analysis::summary::{CallFault, fault_of_call};
use crate::manager::{Analysis, Context};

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
        let (func, cx) = (self.func, self.cx);
        let calls = cx.get::<FatalCalls>(func);
        for (call, CallFault { trail, .. }) in calls.0.iter().filter(|it| it.1.fault == fault) {
            let name = |step: usize| &cx.decls.funcs[trail[step].0].name;
            let message = format!("these arguments make `{}` {deed}", name(0));
            let mut finding = Diagnostic::finding(code, func.span(*call), message);
            if let Op::Call { site, .. } = func.op(*call) {
                let is_constant =
                    |arg: &&Value| self.ranges.at(**arg, *call).as_constant().is_some();
                for &arg in func.call(site).args.iter().filter(is_constant) {
                    finding = self.with_cause(finding, arg, *call);
                }
            }
            for (step, &(id, inst)) in trail.iter().enumerate() {
                let Some(callee) = cx.summaries.body(id) else { continue };
                let message = match step + 1 < trail.len() {
                    true => format!("`{}` calls `{}` here", name(step), name(step + 1)),
                    false => format!("the fault is here, in `{}`", name(step)),
                };
                finding = finding.with_step(callee.span(inst), message);
            }
            cx.report(finding);
        }
    }
}
