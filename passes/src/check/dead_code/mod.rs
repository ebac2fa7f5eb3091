//! `dead-code`: statements that never run, and functions that nothing uses.

mod reason;
mod regions;
pub(crate) mod unused;

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::Function;
use minicopt_core::ir::origins::StatementKind;

pub(super) use self::regions::DeadRegions;
use super::support::CheckContext;
use crate::framework::Context;

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    if !cx.is_on(Code::Unreachable) {
        return;
    }
    let regions = cx.get::<DeadRegions>(func);
    let is_label = |killer: Option<usize>| killer.is_some() && cx.is_on(Code::ConstantCondition);
    for region in regions.0.iter().filter(|region| !region.is_habit && !is_label(region.killer)) {
        let message = match region.first.kind {
            StatementKind::LoopStep => "this never runs, so the loop never repeats",
            _ => "this code never runs",
        };
        let finding = Diagnostic::finding(Code::Unreachable, region.headline, message);
        cx.report(reason::explain(&CheckContext::literal(func, cx), finding, region));
    }
}
