//! `return-paths`: the end of a function that should have returned a value.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Conventions, EdgeRef, Function, Op, Value};

use super::engine::{Faults, Problem};
use super::support::CheckContext;
use crate::framework::Context;
use crate::symbolic::{Path, Step, Verdict};

/// The most steps of a path that a finding shows; they are the last ones.
const MAX_STEPS: usize = 6;

pub(super) fn judge(path: &Path<'_>) -> Verdict<()> {
    let is_checked = path.decls.conventions.contains(Conventions::RETURNS_CHECKED);
    if is_checked { Verdict::Fine } else { Verdict::Possible(()) }
}

/// The ends without a value that a run may get to, as far as the ranges tell.
pub(super) fn open_ends<'a>(check: &'a CheckContext<'_>) -> impl Iterator<Item = Value> + 'a {
    let (func, conventions) = (check.func, check.cx.decls.conventions);
    let stand_in = func.origins().and_then(|origins| origins.missing_return);
    let blocks =
        func.blocks().take_while(move |_| !conventions.contains(Conventions::RETURNS_CHECKED));
    let ends = blocks
        .filter(move |&it| func.op(func.terminator(it)) == Op::FallOff || stand_in == Some(it));
    ends.map(|block| func.terminator(block)).filter(|&end| check.is_live(end))
}

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    let check = CheckContext::new(func, cx);
    for end in open_ends(&check) {
        let execution = &cx.get::<Faults>(func).execution;
        let mut reports = execution.reports.iter().chain(&execution.undecided);
        if let Some(report) =
            reports.find(|it| it.inst == end && matches!(it.problem, Problem::FallsOff))
        {
            cx.report(explain(&check, end, &report.path));
        }
    }
}

fn explain(check: &CheckContext<'_>, end: Value, path: &[Step]) -> Diagnostic {
    let func = check.func;
    let is_written = |edge: &EdgeRef| {
        func.origins().is_none_or(|origins| origins.test(edge.from).is_some())
            || matches!(func.op(func.terminator(edge.from)), Op::Switch { .. })
    };
    let tests: Vec<EdgeRef> = path.iter().filter_map(Step::edge).filter(is_written).collect();
    let message = format!("`{}` can reach its end without returning a value", check.cx.decl().name);
    let finding = Diagnostic::finding(Code::MissingReturn, func.span(end), message);
    let steps = tests[tests.len().saturating_sub(MAX_STEPS)..].iter();
    steps.fold(finding.with_help("add a `return` here"), |it, &edge| check.with_step(it, edge))
}
