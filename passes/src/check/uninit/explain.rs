//! The finding for an unassigned read, with the branches of its path that matter.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Block, Cfg, DomTree, EdgeRef, Value};
use minicopt_core::source::Span;
use rustc_hash::FxHashSet;

use crate::check::engine::Problem;
use crate::check::support::{CheckContext, with_label};
use crate::symbolic::{Decision, Report, Step};

/// How many steps are shown that skip an assignment, and how many that then lead to the read.
const MAX_SKIPS: usize = 4;
const MAX_GUARDS: usize = 2;

/// An unassigned read.
pub(super) struct Finding<'a> {
    /// What is read, as the subject of a sentence.
    pub what: String,
    pub span: Span,
    /// The instruction that makes the read, or follows it.
    pub inst: Value,
    /// Whether no assignment can reach it.
    pub is_certain: bool,
    /// Where its object comes from, and how.
    pub origin: (Span, &'static str),
    /// The blocks that assign it on other paths.
    pub assignments: Vec<Block>,
    pub report: Option<&'a Report<Problem>>,
}

impl Finding<'_> {
    pub(super) fn explain(self, check: &CheckContext<'_>) -> Diagnostic {
        let reader = self.report.and_then(|report| report.calls.last());
        let reader = reader.map(|&(id, span)| (&check.cx.decls.funcs[id].name, span));
        let (code, verb) =
            if self.is_certain { (Code::Uninit, "is") } else { (Code::MaybeUninit, "may be") };
        let by = reader.map(|(name, _)| format!(" by `{name}`")).unwrap_or_default();
        let message = format!("{} {verb} read{by} before it is assigned", self.what);
        let finding = Diagnostic::finding(code, self.span, message);
        let mut finding = with_label(finding, self.origin.0, self.origin.1);
        if let Some(report) = self.report.filter(|_| !self.is_certain) {
            for (span, text) in self.steps(check, &report.path) {
                finding = finding.with_step(span, text);
            }
        }
        match reader {
            Some((name, span)) => with_label(finding, span, format!("`{name}` reads it here")),
            None => finding,
        }
    }

    /// The last steps that skip an assignment, and the last tests that lead on to the read.
    fn steps(&self, check: &CheckContext<'_>, path: &[Step]) -> Vec<(Span, String)> {
        let (func, dom) = (check.func, check.cx.get::<DomTree>(check.func));
        let mut assignments: Vec<u32> =
            self.assignments.iter().map(|&block| dom.subtree(block).start).collect();
        assignments.sort_unstable();
        let dominates_assignment = |block: Block| {
            let first = assignments.partition_point(|&it| it < dom.subtree(block).start);
            assignments.get(first).is_some_and(|it| dom.subtree(block).contains(it))
        };
        let target = |edge: EdgeRef| edge.get(func).target;
        let visited: FxHashSet<Block> = path.iter().filter_map(Step::edge).map(target).collect();
        let skips = |edge: EdgeRef| {
            let is_on_the_way = |it| {
                visited.contains(&it)
                    || func.block_of(self.inst).is_some_and(|read| dom.dominates(it, read))
            };
            func.successors(edge.from).any(|it| !is_on_the_way(it) && dominates_assignment(it))
        };
        let leads_to_read = |edge: EdgeRef| {
            func.block_of(self.inst).is_some_and(|block| dom.dominates(target(edge), block))
                && check.cx.get::<Cfg>(func).preds(target(edge)).len() == 1
        };
        let (mut steps, mut guards) = (Vec::new(), Vec::new());
        for step in path {
            match *step {
                Step::Call(call, ref decisions)
                    if call != self.inst
                        && func.block_of(call).is_some_and(|it| self.assignments.contains(&it)) =>
                {
                    steps.push((func.span(call), "this call can leave it unassigned".to_owned()));
                    steps.extend(decisions.iter().map(|it| (it.span, format!("when this {it}"))));
                    guards.clear();
                }
                Step::Edge(edge) if let Some(decision) = Decision::of(func, edge) => {
                    if skips(edge) {
                        let text = format!("when this {decision}, an assignment is skipped");
                        steps.push((decision.span, text));
                        guards.clear();
                    } else if leads_to_read(edge) {
                        guards.push(decision);
                    }
                }
                _ => {}
            }
        }
        let mut seen = FxHashSet::default();
        steps.retain(|step| !step.0.is_none() && seen.insert(step.clone()));
        steps.drain(..steps.len().saturating_sub(MAX_SKIPS));
        guards.retain(|guard| steps.iter().all(|step| step.0 != guard.span));
        guards.dedup();
        for decision in guards.drain(guards.len().saturating_sub(MAX_GUARDS)..) {
            let start = if steps.is_empty() { "when" } else { "and then" };
            steps.push((decision.span, format!("{start} this {decision}")));
        }
        steps
    }
}
