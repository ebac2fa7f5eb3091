//! Finds recursion, for a dialect that has none: each back edge of a depth-first search of the
//! call graph closes a cycle.

use rustc_hash::FxHashSet;

use super::*;
use crate::diagnostics::Code;
use crate::source::Span;

/// The most calls of a cycle that an error shows.
const MOST_CALLS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct CallSite {
    pub caller: GlobalId,
    pub callee: GlobalId,
    pub span: Span,
}

#[derive(Clone, Copy)]
enum Visit {
    New,
    /// It is on the path, at this position.
    Open(usize),
    Done,
}

fn number(function: GlobalId) -> usize {
    function.into_raw().into_u32() as usize
}

impl Checker<'_> {
    pub fn reject_recursion(&mut self) {
        let mut calls = std::mem::take(&mut self.calls);
        calls.sort_by_key(|call| number(call.caller));
        let first_call =
            |function| calls.partition_point(|call| number(call.caller) < number(function));
        let mut visits = vec![Visit::New; self.globals.len()];
        let mut reported = FxHashSet::default();
        for root in calls.iter().map(|call| call.caller) {
            let Visit::New = visits[number(root)] else { continue };
            visits[number(root)] = Visit::Open(0);
            // Each function on the path, with the position of its next call.
            let mut path = vec![(root, first_call(root))];
            while let Some((function, next)) = path.last_mut() {
                let Some(call) = calls.get(*next).filter(|call| call.caller == *function) else {
                    visits[number(*function)] = Visit::Done;
                    path.pop();
                    continue;
                };
                *next += 1;
                match visits[number(call.callee)] {
                    Visit::New => {
                        visits[number(call.callee)] = Visit::Open(path.len());
                        path.push((call.callee, first_call(call.callee)));
                    }
                    Visit::Open(start) if reported.insert((call.caller, call.callee)) => {
                        let leading =
                            path[start..path.len() - 1].iter().map(|&(_, next)| calls[next - 1]);
                        self.diagnostics.push(self.cycle_error(leading, *call));
                    }
                    _ => {}
                }
            }
        }
    }

    /// The error for the cycle that goes through `leading` and that `closing` closes.
    fn cycle_error(
        &self,
        leading: impl ExactSizeIterator<Item = CallSite>,
        closing: CallSite,
    ) -> Diagnostic {
        let name = |function: GlobalId| format!("`{}`", self.globals[function].name);
        let is_cut = leading.len() > MOST_CALLS;
        let shown: Vec<_> = leading.take(MOST_CALLS).collect();
        let mut names: Vec<_> = shown.iter().map(|call| name(call.caller)).collect();
        names.extend(is_cut.then(|| "…".to_string()));
        names.extend([name(closing.caller), name(closing.callee)]);
        let message = format!(
            "{} has no recursion, but this call closes the cycle {}",
            self.dialect.title,
            names.join(" -> ")
        );
        let error = Diagnostic::error(Code::Recursion, closing.span, message)
            .with_help("use a loop, or `--extensions`");
        shown.iter().fold(error, |error, call| {
            error.with_step(call.span, format!("{} calls {}", name(call.caller), name(call.callee)))
        })
    }
}
