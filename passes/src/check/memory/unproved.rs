//! Reports the indices that are not shown to be in range.

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::origins::Subscript;
use minicopt_core::ir::{Conventions, Op, Value};
use rustc_hash::FxHashSet;

use super::fault::Index;
use super::machine::Results;
use crate::analysis::Range;
use crate::check::support::{Scene, quote};

pub(super) fn report(scene: &Scene<'_>, results: &Results) {
    let (cx, func) = (scene.cx, scene.func);
    let is_in_doubt = |index: &&Index| !index.is_shown || results.has_assumed_no_wrap;
    let faulting = results.faults.iter().map(|fault| fault.sites[0]);
    let mut done: FxHashSet<_> = faulting.map(|site| site.span).collect();
    for index in results.indices.iter().filter(is_in_doubt) {
        let mut steps =
            index.steps.iter().map(|&step| (step, subscript_of(scene, step, index.inst)));
        let is_inside =
            |(it, range): (Subscript, Range)| range.min() >= 0 && (range.max() as u64) < it.length;
        let Some((step, subscript)) = steps.find(|it| !it.1.is_some_and(is_inside)) else {
            continue;
        };
        if !done.insert(func.span(index.inst)) || scene.is_spoiled(step) {
            continue;
        }
        if results.is_cut_short && cx.decls.conventions.contains(Conventions::DEFENSIVE_HABITS) {
            cx.count("indices left unsettled for lack of budget", 1);
        } else {
            cx.report(finding(scene, index, subscript));
        }
    }
}

/// The subscript that `address` is, and the range of its index at `inst`.
fn subscript_of(scene: &Scene<'_>, address: Value, inst: Value) -> Option<(Subscript, Range)> {
    let Op::PtrAdd { index, .. } = scene.func.op(address) else { return None };
    Some((*scene.func.origins()?.subscript(address)?, scene.ranges.at(index, inst)))
}

fn finding(scene: &Scene<'_>, index: &Index, subscript: Option<(Subscript, Range)>) -> Diagnostic {
    let name =
        |span, otherwise: &str| quote(scene.cx.sources, span).unwrap_or(otherwise.to_owned());
    let (span, origin) = (scene.func.span(index.inst), index.container);
    let finding = |message| Diagnostic::finding(Code::MaybeOutOfBounds, span, message);
    let finding = match subscript {
        Some((Subscript { length, array_span, index_span, .. }, range)) => {
            let (array, last) = (name(array_span, "the array"), length.saturating_sub(1));
            let doubt = match (range.min() < 0, range.max() as i128 > last.into()) {
                (true, true) => format!("may be negative, or above {last}"),
                (true, false) => "may be negative".to_owned(),
                (false, _) => format!("may be above {last}"),
            };
            finding(format!("this index into {array} is not shown to be from 0 to {last}"))
                .with_label(index_span, format!("this {doubt}"))
        }
        None => {
            finding(format!("{} is not shown to stay inside its object", name(span, "this access")))
        }
    };
    super::explain::with_place(finding, origin, "the object comes from here")
}
