//! `memory`: finds accesses outside an object, through null and to objects that have died.
//!
//! | Module | Does |
//! |---|---|
//! | `judge` | judges each event of the executor |
//! | `explain` | words its reports |
//! | `unproved` | reports the indices that it could not show to be in range |

mod explain;
mod judge;
mod unproved;

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::{Function, Type, Value};
use minicopt_core::source::Span;
use rustc_hash::FxHashSet;

use self::judge::Container;
pub(crate) use self::judge::{Client, Problem};
pub(crate) use self::unproved::Indices;
use super::engine::{self, Faults};
use super::support::CheckContext;
use crate::framework::Context;
use crate::symbolic::{IterationKind, Location, Use};

pub(crate) const CODES: &[Code] = &[
    Code::OutOfBounds,
    Code::MaybeOutOfBounds,
    Code::NullDeref,
    Code::UseAfterFree,
    Code::DoubleFree,
    Code::InvalidFree,
    Code::DanglingPointer,
];

type Report = crate::symbolic::Report<engine::Problem>;

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    let (check, faults) = (CheckContext::new(func, cx), cx.get::<Faults>(func));
    let own = |problem| if let engine::Problem::Memory(it) = problem { Some(it) } else { None };
    let mut reports: Vec<(Problem, &Report)> = faults.of(own).collect();
    // What holds on all paths explains a fault best.
    reports.sort_by_key(|(_, report)| report.branch.is_some());
    let mut seen = FxHashSet::default();
    for &(problem, report) in reports.iter().filter(|it| !is_consequence(&check, it.0, it.1.inst)) {
        let is_new = Root::of(&check, problem, report).is_none_or(|root| seen.insert(root));
        if is_new && cx.is_on(problem.code()) {
            cx.report(explain::finding(&check, problem, report));
        }
    }
    let faulting = reports.iter().map(|(_, report)| func.span(report.inst));
    unproved::report(&check, &faults, faulting.collect());
}

/// Whether `problem` is about the block of a pointer that never had one, being unassigned.
fn is_consequence(check: &CheckContext<'_>, problem: Problem, inst: Value) -> bool {
    let mut is_spoiled = false;
    if let Problem::Freed { .. } = problem {
        check.func.for_each_operand(inst, |operand| {
            is_spoiled |= check.func.ty(operand) == Type::Ptr && check.is_spoiled(operand);
        });
    }
    is_spoiled
}

/// The root cause that several faults may share, so that only the first of them is reported.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Root {
    /// Where a pointer became null, or an object died or was made too small.
    Event(Location),
    /// The test of a loop that runs too long.
    Bound(Span),
    /// One element, by its text and the first index that it may have.
    Element(Location, String, i128),
}

impl Root {
    fn of(check: &CheckContext<'_>, problem: Problem, report: &Report) -> Option<Root> {
        let span = check.func.span(report.inst);
        let late = report.iteration.filter(|it| it.kind != IterationKind::Numbered(1));
        let place = match (problem, late) {
            (Problem::OutOfBounds(_), Some(iteration)) if report.calls.is_empty() => {
                return Some(Root::Bound(iteration.span));
            }
            (Problem::OutOfBounds(it), _) if it.container == Container::Block && !it.is_before => {
                it.origin
            }
            (Problem::OutOfBounds(it), _) => {
                let text = check.cx.sources.text(span).to_string();
                return Some(Root::Element(it.origin, text, it.start.min()));
            }
            (Problem::Null { origin: place, .. } | Problem::Freed { freed: place, .. }, _) => place,
            (Problem::OutOfScope { local, how, .. }, _) if how != Use::Return => local,
            (Problem::LeftBehind { store, .. }, _) => store,
            _ => span.into(),
        };
        (place != Location::default()).then_some(Root::Event(place))
    }
}
