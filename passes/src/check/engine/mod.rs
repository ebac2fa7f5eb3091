//! Runs the symbolic executor once for each function, on behalf of all its built-in clients.

mod suspects;
#[cfg(test)]
mod tests;

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::{Function, Value};

use self::suspects::{has_suspects, plain_body};
use super::{div_by_zero, memory, overflow, return_paths, uninit};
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
        match cx.table::<Summaries>() {
            Some(summaries) if has_suspects(func, cx, summaries) => execute(func, cx, summaries),
            _ => Faults::default(),
        }
    }
}

fn execute(func: &Function, cx: &Context<'_>, summaries: &Summaries) -> Faults {
    for id in func.all_insts().filter_map(|inst| cx.decls.direct_callee(func, inst)) {
        if summaries.get(id).is_none()
            && let Some(callee) = plain_body(cx, id)
            && let Some(summary) =
                execute(callee, &cx.for_function(cx.decls, id), summaries).execution.summary
        {
            summaries.set(id, summary);
        }
    }
    let mut clients = Clients::new(cx.is_on(Code::MaybeOutOfBounds));
    let execution = symbolic::execute(func, cx, summaries, &mut clients);
    Faults { execution, indices: clients.memory.into_indices() }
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
