//! `return-paths`: the end of a function that should have returned a value.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Conventions, EdgeRef, FuncId, Function, Op, Value};

use super::support::Scene;
use crate::analysis::paths::{Paths, Quest, Start, Step, Turn, Verdict};
use crate::framework::Context;

/// The most steps of a path that a finding shows; they are the last ones.
const MOST_STEPS: usize = 6;

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    if cx.decls.conventions.contains(Conventions::RETURNS_CHECKED) {
        return;
    }
    let scene = Scene::new(func, cx);
    let stand_in = func.origins().and_then(|origins| origins.missing_return);
    for block in func.blocks() {
        let end = func.terminator(block);
        if (func.op(end) == Op::FallOff || stand_in == Some(block)) && scene.is_live(end) {
            path_to(&scene, end)
                .into_iter()
                .for_each(|path| cx.report(explain(&scene, end, &path)));
        }
    }
}

/// The tests on a path to `end`, unless every such path is refuted.
fn path_to(scene: &Scene<'_>, end: Value) -> Option<Vec<EdgeRef>> {
    let (func, cx) = (scene.func, scene.cx);
    let steps = match Paths::new(func, cx).find(&AnyRun, Start::before(end, ())) {
        Verdict::Feasible(steps) => steps,
        Verdict::Undecided => Vec::new(),
        Verdict::Refuted => return None,
    };
    let has_choice = |edge: EdgeRef| {
        let mut others =
            (0..func.edges(edge.from).len() as u32).filter(|&index| index != edge.index);
        let is_written = func.origins().is_none_or(|origins| origins.test(edge.from).is_some())
            || matches!(func.op(func.terminator(edge.from)), Op::Switch { .. });
        is_written && others.any(|index| scene.ranges.is_edge_executable(EdgeRef { index, ..edge }))
    };
    let test = |step| match step {
        Step::Edge(id, edge) if id == cx.id && has_choice(edge) => Some(edge),
        _ => None,
    };
    Some(steps.into_iter().filter_map(test).collect())
}

fn explain(scene: &Scene<'_>, end: Value, path: &[EdgeRef]) -> Diagnostic {
    let message = format!("`{}` can reach its end without returning a value", scene.cx.decl().name);
    let finding = Diagnostic::finding(Code::MissingReturn, scene.func.span(end), message);
    let steps = path[path.len().saturating_sub(MOST_STEPS)..].iter();
    steps.fold(finding.with_help("add a `return` here"), |it, &edge| scene.with_step(it, edge))
}

/// Asks only whether a run can get to the start of the search.
struct AnyRun;

impl Quest for AnyRun {
    type State = ();

    fn before(&self, (): (), _: FuncId, _: Value) -> Turn<()> {
        Turn::Go(())
    }

    fn across(&self, (): (), _: FuncId, _: EdgeRef) -> Turn<()> {
        Turn::Go(())
    }

    fn leave(&self, (): (), _: FuncId, _: Option<(FuncId, Value)>) -> Turn<()> {
        Turn::Found
    }
}
