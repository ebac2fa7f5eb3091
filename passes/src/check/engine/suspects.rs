//! The sparse filter: which functions are worth executing.

use minicopt_core::ir::{FuncId, Function, Op, Overflow, Type, Value};

use crate::analysis::Range;
use crate::analysis::definedness::Definedness;
use crate::analysis::ranges::divisor_of;
use crate::check::return_paths;
use crate::check::support::CheckContext;
use crate::framework::Context;
use crate::symbolic::{Event, Summaries};

/// How many values a plain callee may have with those of every call under it, or if it has none.
const MAX_PLAIN_WEIGHT: u32 = 128;
const MAX_PLAIN_LEAF: usize = 1000;

/// The body of `id`, if it is summarised for a caller even though it has no suspect.
pub(super) fn plain_body<'a>(cx: &Context<'a>, id: FuncId) -> Option<&'a Function> {
    let is_leaf =
        || cx.summaries().graph().callees(id).iter().all(|&it| cx.final_body(it).is_none());
    cx.final_body(id).filter(|body| {
        cx.summaries().weight(id) <= MAX_PLAIN_WEIGHT
            || body.value_count() <= MAX_PLAIN_LEAF && is_leaf()
    })
}

/// Whether a client could find something in `func`, here or for a caller.
pub(super) fn has_suspects(func: &Function, cx: &Context<'_>, summaries: &Summaries) -> bool {
    let check = CheckContext::new(func, cx);
    let ranges = &check.ranges;
    let is_suspect = |value: Value| match func.op(value) {
        Op::FuncAddr(_) => false,
        _ if func.ty(value) == Type::Ptr => true,
        Op::Call { site, .. } => cx.decls.direct_callee(func, value).is_some_and(|id| {
            // Nearly any callee has arithmetic that some arguments make overflow.
            let mut events = summaries.get(id).into_iter().flat_map(|it| it.latent_events());
            events.any(|it| !matches!(it, Event::Arithmetic { .. }))
                || func.ty(value) != Type::Void
                    && ranges.is_reached(value)
                    && ranges.of(value).is_empty()
                || overflows_argument(&check, id, &func.call(site).args)
        }),
        op => divisor_of(op)
            .is_some_and(|it| ranges.of(it).contains(0) && ranges.at(it, value).contains(0)),
    };
    !cx.get::<Definedness>(func).reads.is_empty()
        || return_paths::open_ends(&check).next().is_some()
        || func.values().any(is_suspect)
}

/// Whether the function `id` has an operation on its parameters that `args` make overflow.
fn overflows_argument(check: &CheckContext<'_>, id: FuncId, args: &[Value]) -> bool {
    let is_known = args.iter().any(|&arg| !check.ranges.of(arg).contains(0));
    let callee =
        check.cx.final_body(id).filter(|it| is_known && it.value_count() <= MAX_PLAIN_LEAF);
    let Some(callee) = callee else { return false };
    let range = |value| match callee.as_signed(value) {
        Some(number) => Some(Range::between(number as i64, number as i64)),
        None => {
            let index = callee.params(callee.entry()).iter().position(|&it| it == value)?;
            Some(check.ranges.of(*args.get(index)?))
        }
    };
    callee.all_insts().any(|inst| match callee.op(inst) {
        Op::Binary { op, overflow: Overflow::Fault, lhs, rhs } => {
            let operands = range(lhs).and_then(|lhs| Some((lhs, range(rhs)?)));
            operands.is_some_and(|(a, b)| {
                Range::binary(op, Overflow::Fault, callee.ty(inst), a, b).is_empty()
            })
        }
        _ => false,
    })
}
