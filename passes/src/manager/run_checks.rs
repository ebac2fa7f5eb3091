//! Runs the checks.

use minicopt_core::ir::Module;
use minicopt_core::source::SourceMap;

use super::{Log, Meter, ModuleContext, Pass, PassKind, Settings};
use crate::analysis::summary::Summaries;

pub(super) fn run_checks(
    module: &Module,
    checks: &[Pass],
    sources: &SourceMap,
    settings: &Settings,
    meter: &Meter,
) -> Log {
    let summaries = Summaries::default();
    let whole = ModuleContext::new(sources, settings, &summaries);
    for (id, func) in module.functions() {
        let cx = whole.for_function(&module.decls, id);
        for pass in checks {
            if let PassKind::Check(check) | PassKind::FunctionAndModuleCheck(check, _) = pass.kind {
                meter.run(pass.name, Some(&cx.decl().name), || check(func, &cx));
            }
        }
        cx.take_log().findings.into_iter().for_each(|finding| whole.report(finding));
    }
    for pass in checks {
        if let PassKind::ModuleCheck(check) | PassKind::FunctionAndModuleCheck(_, check) = pass.kind
        {
            meter.run(pass.name, None, || check(module, &whole));
        }
    }
    whole.take_log()
}
