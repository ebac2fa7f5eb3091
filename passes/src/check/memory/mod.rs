//! `memory`: finds accesses outside an object, through null and to objects that have died.
//!
//! The function is executed symbolically, with its small callees in place. States merge wherever
//! paths do, as in Kuznetsov and others, "Efficient State Merging in Symbolic Execution" (2012),
//! so a state describes *every* run that gets to its place, and a fault that it shows is no guess.
//! An access is reported if it faults
//!
//! - whenever it is reached,
//! - in a round of a loop that certainly comes, or in the last round that the loop's bound allows,
//! - or in every run that takes one particular branch of the function.
//!
//! A fault inside a callee is reported at the call, if the callee cannot avoid it for these
//! arguments and does not have it for all.
//!
//! | Module | Holds |
//! |---|---|
//! | `domain` | symbolic values, facts and memory |
//! | `machine` | the execution |
//! | `fault`, `explain` | what it finds, and the words for that |
//! | `unproved` | the indices that it could not show to be in range |

mod domain;
mod explain;
mod fault;
mod machine;
mod unproved;

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::{FuncId, Function, Type, Value};
use minicopt_core::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use self::domain::Place;
use self::fault::{Container, Fault, Problem, Use};
use super::support::Scene;
use crate::analysis::memory::summary;
use crate::framework::Context;

pub(crate) const CODES: &[Code] = &[
    Code::OutOfBounds,
    Code::MaybeOutOfBounds,
    Code::NullDeref,
    Code::UseAfterFree,
    Code::DoubleFree,
    Code::InvalidFree,
    Code::DanglingPointer,
];

pub(crate) fn run(func: &Function, cx: &Context<'_>) {
    if !summary::has_pointers(func, cx) {
        return;
    }
    let scene = Scene::new(func, cx);
    let mut results = machine::run(&scene, cx.is_on(Code::MaybeOutOfBounds));
    // What holds on all paths explains a fault best.
    results.faults.sort_by_key(|fault| fault.choice.is_some());
    let (mut causes, mut callees) = (FxHashSet::default(), CalleeFaults::default());
    for fault in
        results.faults.iter().filter(|it| !is_consequence(&scene, it) && !callees.owns(it, cx))
    {
        let repeats = Cause::all_of(fault, cx).filter(|it| !causes.insert(it.clone())).count();
        if repeats == 0 && cx.is_on(fault.problem.code()) {
            cx.report(explain::finding(&scene, fault));
        }
    }
    unproved::report(&scene, &results);
}

/// Whether `fault` is about the block of a pointer that never had one, being unassigned.
fn is_consequence(scene: &Scene<'_>, fault: &Fault) -> bool {
    let mut is_spoiled = false;
    if let Problem::Freed { .. } = fault.problem {
        scene.func.for_each_operand(fault.sites[0].inst, |operand| {
            is_spoiled |= scene.func.ty(operand) == Type::Ptr && scene.is_spoiled(operand);
        });
    }
    is_spoiled
}

/// What several faults may have in common, so that only the first of them is reported.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Cause<'a> {
    Instruction(Value, Code),
    /// Where a pointer became null, or an object died or was made too small.
    Event(Place),
    /// The test of a loop that runs too long.
    Bound(Span),
    /// One element, by its text and the first index that it may have.
    Element(Place, &'a str, i128),
}

impl<'a> Cause<'a> {
    fn all_of(fault: &Fault, cx: &Context<'a>) -> impl Iterator<Item = Cause<'a>> + use<'a> {
        let site = fault.sites[0];
        let shared = match (fault.problem, fault.round) {
            (Problem::OutOfBounds(_), Some(round)) if fault.sites.len() == 1 => {
                Cause::Bound(round.span)
            }
            (Problem::OutOfBounds(it), _) if it.container == Container::Block && !it.is_before => {
                Cause::Event(it.origin)
            }
            (Problem::OutOfBounds(it), _) => {
                Cause::Element(it.origin, cx.sources.text(site.span), it.start.low)
            }
            (Problem::Null { origin: place, .. } | Problem::Freed { freed: place, .. }, _) => {
                Cause::Event(place)
            }
            (Problem::OutOfScope { local, how, .. }, _) if how != Use::Return => {
                Cause::Event(local)
            }
            (Problem::LeftBehind { store, .. }, _) => {
                return [Some(Cause::Event(store)), None].into_iter().flatten();
            }
            _ => Cause::Event(site.span.into()),
        };
        let shared = Some(shared).filter(|it| *it != Cause::Event(Place::default()));
        [Some(Cause::Instruction(site.inst, fault.problem.code())), shared].into_iter().flatten()
    }
}

/// The faults that callees have whatever their arguments, found on first need.
#[derive(Default)]
struct CalleeFaults(FxHashMap<FuncId, Vec<Fault>>);

impl CalleeFaults {
    /// Whether `fault` has a finding inside one of the callees on the way to it.
    fn owns(&mut self, fault: &Fault, cx: &Context<'_>) -> bool {
        fault.sites[1..].iter().any(|site| {
            let own = self.0.entry(site.func).or_insert_with(|| {
                let callee = cx.for_function(cx.decls, site.func);
                let run = |body| machine::run(&Scene::new(body, &callee), false).faults;
                cx.summaries.body(site.func).map(run).unwrap_or_default()
            });
            own.iter().any(|own| own.innermost() == fault.innermost())
        })
    }
}
