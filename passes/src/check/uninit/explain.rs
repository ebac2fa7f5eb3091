//! The finding for an unassigned read, with the branches of its path that matter.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Block, Cfg, DomTree, EdgeRef, FuncId, Value};
use minicopt_core::source::Span;
use rustc_hash::FxHashSet;

use crate::analysis::paths::Step;
use crate::check::support::{Scene, outcome_in};

/// How many steps are shown that skip an assignment, and how many that then lead to the read.
const MOST_SKIPS: usize = 4;
const MOST_GUARDS: usize = 2;

/// An unassigned read.
pub(super) struct Fault {
    /// What is read, as the subject of a sentence.
    pub what: String,
    pub span: Span,
    /// The block of the read, or of the call that makes it.
    pub block: Block,
    /// Whether no assignment can reach it.
    pub is_certain: bool,
    /// Where its object comes from, and how.
    pub origin: (Span, &'static str),
    /// The blocks that assign it on other paths.
    pub assignments: Vec<Block>,
    pub path: Vec<Step>,
    pub reader: Option<Reader>,
    pub note: Option<String>,
}

/// The callee that makes a read.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    /// The call of the function at hand that leads there.
    pub call: Value,
    pub func: FuncId,
    pub span: Span,
}

impl Fault {
    pub(super) fn into_finding(self, scene: &Scene<'_>) -> Diagnostic {
        let name = |id: FuncId| &scene.cx.decls.funcs[id].name;
        let (code, verb) =
            if self.is_certain { (Code::Uninit, "is") } else { (Code::MaybeUninit, "may be") };
        let by = self.reader.map(|it| format!(" by `{}`", name(it.func))).unwrap_or_default();
        let message = format!("{} {verb} read{by} before it is assigned", self.what);
        let mut finding = Diagnostic::finding(code, self.span, message);
        if !self.origin.0.is_none() {
            finding = finding.with_label(self.origin.0, self.origin.1);
        }
        finding.notes.extend(self.note.clone());
        if !self.is_certain {
            for (span, text) in self.steps(scene) {
                finding = finding.with_step(span, text);
            }
        }
        match self.reader.filter(|it| !it.span.is_none()) {
            Some(it) => finding.with_label(it.span, format!("`{}` reads it here", name(it.func))),
            None => finding,
        }
    }

    /// The last steps that skip an assignment, and the last tests that lead on to the read.
    fn steps(&self, scene: &Scene<'_>) -> Vec<(Span, String)> {
        let (func, cx) = (scene.func, scene.cx);
        let dom = cx.get::<DomTree>(func);
        let mut assignments: Vec<u32> =
            self.assignments.iter().map(|&block| dom.subtree(block).start).collect();
        assignments.sort_unstable();
        let dominates_assignment = |block: Block| {
            let first = assignments.partition_point(|&it| it < dom.subtree(block).start);
            assignments.get(first).is_some_and(|it| dom.subtree(block).contains(it))
        };
        let own_target = |step: &Step| match *step {
            Step::Edge(id, edge) if id == cx.id => Some(edge.get(func).target),
            _ => None,
        };
        let visited: FxHashSet<Block> = self.path.iter().filter_map(own_target).collect();
        let skips = |edge: EdgeRef| {
            func.successors(edge.from).any(|it| !visited.contains(&it) && dominates_assignment(it))
        };
        let (mut steps, mut guards) = (Vec::new(), Vec::new());
        let mut is_in_callee = false;
        for &step in &self.path {
            let Step::Edge(id, edge) = step else {
                if let Step::Call(id, call) = step {
                    is_in_callee = true;
                    if id == cx.id && Some(call) != self.reader.map(|it| it.call) {
                        steps.push((
                            func.span(call),
                            "this call can leave it unassigned".to_owned(),
                        ));
                    }
                }
                continue;
            };
            is_in_callee &= id != cx.id;
            let Some((span, outcome)) = scene.function(id).and_then(|body| outcome_in(body, edge))
            else {
                continue;
            };
            if id == cx.id && skips(edge) {
                steps.push((span, format!("when this {outcome}, an assignment is skipped")));
                guards.clear();
            } else if is_in_callee {
                steps.push((span, format!("when this {outcome}")));
                guards.clear();
            } else if id == cx.id && dom.dominates(edge.get(func).target, self.block) {
                let is_only_way = cx.get::<Cfg>(func).preds(edge.get(func).target).len() == 1;
                guards.extend(is_only_way.then_some((span, outcome)));
            }
        }
        let mut seen = FxHashSet::default();
        steps.retain(|step| !step.0.is_none() && seen.insert(step.clone()));
        steps.drain(..steps.len().saturating_sub(MOST_SKIPS));
        guards.retain(|guard| steps.iter().all(|step| step.0 != guard.0));
        for (span, outcome) in guards.drain(guards.len().saturating_sub(MOST_GUARDS)..) {
            let start = if steps.is_empty() { "when" } else { "and then" };
            steps.push((span, format!("{start} this {outcome}")));
        }
        steps
    }
}
