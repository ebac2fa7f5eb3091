//! Says why a region is dead.

use minicopt_core::diagnostics::Diagnostic;
use minicopt_core::ir::origins::{ConditionKind, Statement, StatementKind};
use minicopt_core::ir::{EdgeRef, Op, Value, text};
use minicopt_core::source::Span;

use super::regions::{Barrier, Region};
use crate::check::support::CheckContext;
use crate::symbolic::Decision;

pub(super) fn explain(
    check: &CheckContext<'_>,
    finding: Diagnostic,
    region: &Region,
) -> Diagnostic {
    match region.barrier {
        Some(Barrier::Call(call)) => with_call(check, finding, call),
        Some(Barrier::Edge(edge)) => with_edge(check, finding, edge),
        None => with_jump(check, finding, region.before, region.first),
    }
}

fn with_call(check: &CheckContext<'_>, finding: Diagnostic, call: Value) -> Diagnostic {
    let message = match check.cx.decls.direct_callee(check.func, call) {
        Some(id) => format!("`{}` never returns", check.cx.decls.funcs[id].name),
        None => "no run gets past this".to_owned(),
    };
    finding.with_label(check.func.span(call), message)
}

fn with_edge(check: &CheckContext<'_>, finding: Diagnostic, edge: EdgeRef) -> Diagnostic {
    let (func, exit) = (check.func, check.func.terminator(edge.from));
    let condition = func.origins().and_then(|origins| origins.condition(edge.from));
    let is_endless = edge.index == 1
        && condition.is_some_and(|condition| condition.kind == ConditionKind::LiteralLoop);
    let (tested, message) = match (func.op(exit), Decision::of(func, edge)) {
        (_, Some(Decision { span, .. })) if is_endless => {
            return finding.with_label(span, "this loop never ends");
        }
        (Op::Branch(cond), Some(_)) => (cond, format!("this is always {}", edge.index == 1)),
        (Op::Switch { value, .. }, Some(_)) if edge.index == 0 => {
            (value, "this always matches a case".to_owned())
        }
        (Op::Switch { value, .. }, Some(decision)) => {
            (value, format!("this {}", decision.to_string().replacen("is", "is never", 1)))
        }
        _ => return finding,
    };
    check.with_cause(finding.with_label(func.span(exit), message), tested, exit)
}

/// No edge leads to `dead`, so the statement `before` it always jumps away.
fn with_jump(
    check: &CheckContext<'_>,
    finding: Diagnostic,
    before: Statement,
    dead: Statement,
) -> Diagnostic {
    let (func, sources) = (check.func, check.cx.sources);
    let (text, exit) = (sources.in_file(before.span), func.terminator(before.at.block));
    let keyword =
        sources.text(text).split(|letter: char| !letter.is_alphanumeric() && letter != '_').next();
    let keyword = keyword.unwrap_or_default();
    let span = Span::new(text.start, text.start + keyword.len() as u32);
    let is_around =
        text.end >= sources.in_file(dead.span).end && dead.kind != StatementKind::LoopStep;
    if func.op(exit) == Op::Unreachable
        && let [.., call, _] = *func.insts(before.at.block)
        && matches!(func.op(call), Op::Call { .. })
    {
        return with_call(check, finding, call);
    }
    if func.origins().is_some_and(|origins| origins.is_inferred) {
        let block = text::block_name(func, dead.at.block);
        return finding.with_note(format!("no path from the entry leads to `{block}`"));
    }
    let message = match (before.kind, keyword) {
        _ if is_around => "no case of this leads there",
        (StatementKind::Return, _) => "the function returns here",
        (StatementKind::Break, _) | (_, "continue" | "goto") => "control jumps away here",
        (_, "for" | "while") => "this loop never ends",
        _ => "every path through this statement jumps away",
    };
    finding.with_label(span, message)
}
