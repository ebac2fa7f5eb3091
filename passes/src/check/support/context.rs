//! Which places of a function deserve a finding.

use std::sync::Arc;

use minicopt_core::diagnostics::Code;
use minicopt_core::ir::origins::Point;
use minicopt_core::ir::{Function, Op, Value, text};
use minicopt_core::source::Span;
use smallvec::SmallVec;

use crate::analysis::Ranges;
use crate::analysis::ranges::{Body, LiteralRanges};
use crate::framework::Context;

/// How many definitions are searched for an earlier fault.
const SEARCH_LIMIT: usize = 48;

/// One function as the checks see it. It is cheap to make, and each question is answered on demand.
pub(crate) struct CheckContext<'a> {
    pub(crate) func: &'a Function,
    pub(crate) cx: &'a Context<'a>,
    pub(crate) ranges: Arc<Ranges>,
}

impl<'a> CheckContext<'a> {
    pub(crate) fn new(func: &'a Function, cx: &'a Context<'a>) -> CheckContext<'a> {
        CheckContext { func, cx, ranges: cx.get::<Ranges>(func) }
    }

    /// The function as its text alone describes it, whatever macros and assertions say.
    pub(crate) fn literal(func: &'a Function, cx: &'a Context<'a>) -> CheckContext<'a> {
        // A test that comes after its division is one fault, which the division may report already.
        let ranges = match cx.is_on(Code::MaybeDivByZero) {
            true => Arc::<Ranges>::clone(&cx.get::<LiteralRanges<true>>(func)),
            false => Arc::<Ranges>::clone(&cx.get::<LiteralRanges<false>>(func)),
        };
        CheckContext { func, cx, ranges }
    }

    /// The function, with its loads read as copies of what was stored.
    pub(crate) fn body(&self) -> Body<'_> {
        self.ranges.body(self.func)
    }

    /// The text at `span`, which stands for `value`, in backticks. In IR that is the value's name.
    pub(crate) fn quote_value(&self, value: Value, span: Span) -> Option<String> {
        match self.func.origins().is_some_and(|origins| origins.is_inferred) {
            true => Some(format!("`{}`", text::value_name(self.cx.decls, self.func, value))),
            false => super::quote(self.cx.sources, span),
        }
    }

    /// Whether a run may get to `inst`. Nothing is reported in dead code.
    #[inline]
    pub(crate) fn is_live(&self, inst: Value) -> bool {
        self.ranges.is_reached(inst)
    }

    /// Whether a run may get to `point`.
    pub(crate) fn is_live_at(&self, point: Point) -> bool {
        self.is_live(point.inst(self.func))
    }

    /// Whether `value` is spoiled by a fault that has a finding of its own: it comes, on some
    /// path, from an operation that always faults, or is computed from a variable that is
    /// certainly unassigned.
    pub(crate) fn is_spoiled(&self, value: Value) -> bool {
        self.is_spoiled_besides(value, None)
    }

    /// The same, but for the fault of `own`, whose result a loop may bring back to it.
    pub(crate) fn is_spoiled_besides(&self, value: Value, own: Option<Value>) -> bool {
        let body = self.body();
        // Each value, with whether it lies behind a merge.
        let mut seen: SmallVec<[(Value, bool); 16]> = SmallVec::from_slice(&[(value, false)]);
        for next in 0..SEARCH_LIMIT {
            let Some(&(value, is_merged)) = seen.get(next) else { break };
            let mut push = |value, is_merged| {
                if seen.len() < SEARCH_LIMIT && seen.iter().all(|it| it.0 != value) {
                    seen.push((value, is_merged));
                }
            };
            match body.op(value) {
                _ if Some(value) == own => {}
                Op::Undef if !is_merged => return true,
                Op::Param(_) => {
                    let live =
                        body.incoming(value).filter(|it| self.ranges.is_edge_executable(it.0));
                    live.take(SEARCH_LIMIT).filter_map(|it| it.1).for_each(|arg| push(arg, true));
                }
                _ if self.ranges.of(value).is_empty() => return true,
                mut op if op.is_pure() => op.map_operands(|operand| {
                    push(operand, is_merged);
                    operand
                }),
                _ => {}
            }
        }
        false
    }

    /// Whether a fault of arithmetic that only some paths or iterations have is reported. It is
    /// left to the code `doubt` while that is on.
    pub(crate) fn reports_paths(&self, doubt: Code) -> bool {
        !self.cx.is_on(doubt) && !self.cx.settings.levels.rejects_arithmetic_faults
    }

    /// Whether a fault of `inst` would be its own: it is live, and no operand is spoiled.
    pub(crate) fn may_blame(&self, inst: Value) -> bool {
        let mut is_own = self.is_live(inst);
        self.func.for_each_operand(inst, |operand| {
            is_own = is_own && !self.is_spoiled_besides(operand, Some(inst))
        });
        is_own
    }
}
