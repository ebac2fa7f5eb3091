//! Runs the symbolic executor once for each function, on behalf of all its built-in clients.

#[cfg(test)]
mod tests;

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::{Function, Op, Type, Value};

use super::support::CheckContext;
use super::{div_by_zero, memory, overflow, return_paths, uninit};
use crate::analysis::definedness::Definedness;
use crate::analysis::ranges::divisor_of;
use crate::framework::{Analysis, Context};
use crate::symbolic::{self, Checker, Event, Execution, Path, Report, Summaries, Verdict};

/// The codes that the executor has a part in.
pub(crate) const CODES: &[Code] = &[
    Code::MissingReturn,
    Code::Uninit,
    Code::MaybeUninit,
    Code::DivByZero,
    Code::MaybeDivByZero,
    Code::Overflow,
    Code::MaybeOverflow,
    Code::OutOfBounds,
    Code::MaybeOutOfBounds,
    Code::NullDeref,
    Code::UseAfterFree,
    Code::DoubleFree,
    Code::InvalidFree,
    Code::DanglingPointer,
];

/// A function with no more values is summarised for its callers, even if it has no suspect.
const MAX_ALWAYS_SUMMARISED: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Problem {
    Memory(memory::Problem),
    Unassigned(uninit::Problem),
    ZeroDivisor,
    Overflow,
    FallsOff,
}

/// All the clients. Each always listens, so that no finding depends on which others are wanted.
struct Clients {
    memory: memory::Client,
}

impl Clients {
    fn new(lists_indices: bool) -> Clients {
        Clients { memory: memory::Client::new(lists_indices) }
    }
}

impl Checker for Clients {
    type Problem = Problem;

    #[inline]
    fn judge(&mut self, event: &Event, path: &mut Path<'_>) -> Verdict<Problem> {
        match *event {
            Event::Read { .. } | Event::UnassignedVariable { .. } => {
                uninit::judge(event, path).map(Problem::Unassigned)
            }
            Event::Division { divisor } => {
                div_by_zero::judge(divisor, path).map(|()| Problem::ZeroDivisor)
            }
            Event::Arithmetic { exact, ty, is_checked: true } => {
                overflow::judge(exact, ty, path).map(|()| Problem::Overflow)
            }
            Event::Return { falls_off: true, .. } => {
                return_paths::judge(path).map(|()| Problem::FallsOff)
            }
            _ => self.memory.judge(event, path).map(Problem::Memory),
        }
    }

    fn is_same(a: &Problem, b: &Problem) -> bool {
        match (a, b) {
            (Problem::Memory(a), Problem::Memory(b)) => memory::Client::is_same(a, b),
            (Problem::Unassigned(a), Problem::Unassigned(b)) => a.is_of_same_thing(b),
            _ => std::mem::discriminant(a) == std::mem::discriminant(b),
        }
    }
}

/// What the executor has found in one function.
#[derive(Debug, Default)]
pub(crate) struct Faults {
    pub execution: Execution<Problem>,
    pub indices: memory::Indices,
}

impl Analysis for Faults {
    fn compute(func: &Function, cx: &Context<'_>) -> Faults {
        let Some(summaries) = cx.table::<Summaries>().filter(|it| has_suspects(func, cx, it))
        else {
            return Faults::default();
        };
        let mut clients = Clients::new(cx.is_on(Code::MaybeOutOfBounds));
        let execution = symbolic::execute(func, cx, summaries, &mut clients);
        Faults { execution, indices: clients.memory.into_indices() }
    }
}

impl Faults {
    /// The reports for which `pick` has a problem.
    pub(crate) fn of<P>(
        &self,
        pick: impl Fn(Problem) -> Option<P>,
    ) -> impl Iterator<Item = (P, &Report<Problem>)> {
        self.execution
            .reports
            .iter()
            .filter_map(move |report| Some((pick(report.problem)?, report)))
    }

    /// Whether `call` cannot avoid a fault of arithmetic in its callee.
    pub(crate) fn is_fatal(&self, call: Value) -> bool {
        let reports = &self.execution.reports;
        let own = reports[reports.partition_point(|it| it.inst < call)..].iter();
        own.take_while(|it| it.inst == call).any(|it| {
            let is_arithmetic = matches!(it.problem, Problem::ZeroDivisor | Problem::Overflow);
            is_arithmetic && it.is_certain && it.iteration.is_none()
        })
    }
}

/// The sparse filter: whether a client could find something, or a caller could use a summary.
fn has_suspects(func: &Function, cx: &Context<'_>, summaries: &Summaries) -> bool {
    let check = CheckContext::new(func, cx);
    let ranges = &check.ranges;
    let is_suspect = |value: Value| match func.op(value) {
        Op::FuncAddr(_) => false,
        _ if func.ty(value) == Type::Ptr => true,
        Op::Call { site, .. } => {
            let summary = cx.decls.direct_callee(func, value).and_then(|id| summaries.get(id));
            let args = &func.call(site).args;
            summary.is_some_and(|summary| {
                summary.may_fault_by_memory()
                    || (0..args.len()).any(|index| summary.may_fault_by(index))
            })
        }
        op => divisor_of(op)
            .is_some_and(|it| ranges.of(it).contains(0) && ranges.at(it, value).contains(0)),
    };
    func.value_count() <= MAX_ALWAYS_SUMMARISED && cx.summaries().graph().call_count(cx.id) > 0
        || !cx.get::<Definedness>(func).reads.is_empty()
        || return_paths::open_ends(&check).next().is_some()
        || func.values().any(is_suspect)
}
