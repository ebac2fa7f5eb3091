//! Reports the indices that are not shown to be in range.

use std::collections::BTreeMap;

use minicopt_core::diagnostics::{Code, Diagnostic};
use minicopt_core::ir::origins::Subscript;
use minicopt_core::ir::{Conventions, Function, Op, Value};
use minicopt_core::source::Span;
use rustc_hash::FxHashSet;

use crate::analysis::Range;
use crate::check::engine::Faults;
use crate::check::support::{CheckContext, quote};
use crate::symbolic::Location;

/// How many fields and subscripts of one address are looked at.
const MAX_STEPS: usize = 12;

/// The accesses to objects of known size.
#[derive(Debug, Default)]
pub(crate) struct Indices {
    /// Each with where its object comes from, and whether it stayed inside on every visit.
    accesses: BTreeMap<Value, (Location, bool)>,
    pub(super) may_have_wrapped: bool,
}

impl Indices {
    pub(super) fn note(&mut self, inst: Value, origin: Location, is_inside: bool) {
        self.accesses.entry(inst).or_insert((origin, true)).1 &= is_inside;
    }
}

/// `done` has the accesses that have a finding already.
pub(super) fn report(check: &CheckContext<'_>, faults: &Faults, mut done: FxHashSet<Span>) {
    let (cx, func, indices) = (check.cx, check.func, &faults.indices);
    let in_doubt = indices.accesses.iter().filter(|(_, it)| !it.1 || indices.may_have_wrapped);
    for (&inst, &(origin, _)) in in_doubt {
        let mut steps =
            varying_steps(func, inst).into_iter().map(|it| (it, subscript_of(check, it, inst)));
        let is_inside =
            |(it, range): (Subscript, Range)| range.min() >= 0 && (range.max() as u64) < it.length;
        let Some((step, subscript)) = steps.find(|it| !it.1.is_some_and(is_inside)) else {
            continue;
        };
        if !done.insert(func.span(inst)) || check.is_spoiled(step) {
            continue;
        }
        if faults.execution.is_cut_short
            && cx.decls.conventions.contains(Conventions::DEFENSIVE_HABITS)
        {
            cx.count("indices left unsettled for lack of budget", 1);
        } else {
            cx.report(finding(check, inst, origin, subscript));
        }
    }
}

/// The `ptradd`s that add something which varies, in the expressions of the addresses of `inst`.
fn varying_steps(func: &Function, inst: Value) -> Vec<Value> {
    let mut steps = Vec::new();
    func.for_each_operand(inst, |mut address| {
        let is_stored = matches!(func.op(inst), Op::Store { addr, .. } if addr != address);
        for _ in (0..MAX_STEPS).filter(|_| !is_stored) {
            let Op::PtrAdd { base, index, .. } = func.op(address) else { break };
            let is_subscript = func.origins().is_some_and(|it| it.subscript(address).is_some());
            if func.as_const(index).is_none() {
                steps.push(address);
                if !is_subscript {
                    break;
                }
            }
            address = base;
        }
    });
    steps
}

/// The subscript that `address` is, and the range of its index at `inst`.
fn subscript_of(
    check: &CheckContext<'_>,
    address: Value,
    inst: Value,
) -> Option<(Subscript, Range)> {
    let Op::PtrAdd { index, .. } = check.func.op(address) else { return None };
    Some((*check.func.origins()?.subscript(address)?, check.ranges.at(index, inst)))
}

fn finding(
    check: &CheckContext<'_>,
    inst: Value,
    origin: Location,
    subscript: Option<(Subscript, Range)>,
) -> Diagnostic {
    let name =
        |span, otherwise: &str| quote(check.cx.sources, span).unwrap_or(otherwise.to_owned());
    let span = check.func.span(inst);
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
