//! `return-paths`: the end of a function that should have returned a value.

use cranelift_entity::SecondaryMap;
use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::{Block, Conventions, EdgeRef, Function, Op};

use super::support::Scene;
use crate::manager::Context;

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
            let message =
                format!("`{}` can reach its end without returning a value", cx.decl().name);
            let finding = Diagnostic::finding(Code::MissingReturn, func.span(end), message)
                .with_help("add a `return` here");
            let mut path = shortest_path(&scene, block);
            path.retain(|edge| func.edges(edge.from).len() > 1);
            let steps = &path[path.len().saturating_sub(MOST_STEPS)..];
            cx.report(steps.iter().fold(finding, |finding, &edge| scene.with_step(finding, edge)));
        }
    }
}

/// The executable edges that lead from the entry to `end`, by a breadth-first search.
fn shortest_path(scene: &Scene<'_>, end: Block) -> Vec<EdgeRef> {
    let (func, body) = (scene.func, scene.body());
    let mut onward: SecondaryMap<Block, Option<EdgeRef>> = SecondaryMap::new();
    let (mut queue, mut next) = (vec![end], 0);
    while let Some(&block) = queue.get(next) {
        for &edge in body.cfg.preds(block) {
            if scene.ranges.is_edge_executable(edge) && onward[edge.from].is_none() {
                onward[edge.from] = Some(edge);
                queue.push(edge.from);
            }
        }
        next += 1;
    }
    std::iter::successors(onward[func.entry()], |edge| onward[edge.get(func).target]).collect()
}
