//! Which calls to inline. Sizes are estimates of machine instructions.

use minicopt_core::ir::{FuncFlags, FuncId, Function, Op, Value};
use rustc_hash::FxHashMap;

use crate::analysis::{CallGraph, Loops};
use crate::framework::Context;
use crate::transform::support::{callers, effects, size};

/// By how much a call may grow its caller: anywhere, in a loop, and if the author asked for it.
const GROWTH: u32 = 12;
const GROWTH_IN_LOOP: u32 = 50;
const GROWTH_IF_HINTED: u32 = 70;
/// A small caller is likely a wrapper, whose cost is mostly the frame that its calls need. So it
/// may grow as in a loop, by a callee that calls nothing.
const LARGEST_WRAPPER: usize = 60;
/// What a constant argument is expected to fold away.
const CONSTANT_ARGUMENT_BONUS: u32 = 6;
/// The largest function that moves into its only caller. It is copied and cleaned up again at
/// each level of a chain of such calls, so this also bounds the compile time.
const LARGEST_MOVED: u32 = 400;
/// A caller may double in size, and grow by this much more.
const CALLER_ALLOWANCE: u32 = 1500;
/// How many bytes of slots a caller may gain, and how many if its frames pile up in recursion.
const FRAME_ALLOWANCE: u64 = 4096;
const RECURSIVE_FRAME_ALLOWANCE: u64 = 64;
/// The largest function that is inlined into itself, and how many times.
const LARGEST_UNROLLED: u32 = 40;
pub(super) const RECURSION_LEVELS: usize = 2;

/// Why a call is not inlined.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("{0}")]
    Because(&'static str),
    #[error(
        "it is too large: it would add about {growth} instructions, and this call may add {allowed}"
    )]
    TooLarge { growth: u32, allowed: u32 },
}

/// What the cost model needs to know of a callee.
#[derive(Clone, Copy)]
struct Weight {
    size: u32,
    frame: u64,
    is_leaf: bool,
    obstacle: Option<&'static str>,
}

impl Weight {
    fn of(body: &Function, cx: &Context<'_>) -> Weight {
        let obstacle = if body.all_insts().any(|inst| matches!(body.op(inst), Op::VaStart(_))) {
            Some("it reads variadic arguments")
        } else {
            effects::calls_returns_twice(body, cx.decls).then_some("it calls what returns twice")
        };
        let frame = body.slots().fold(0u64, |total, (_, slot)| total.saturating_add(slot.size));
        let is_leaf = !body.all_insts().any(|inst| size::is_call(body, inst));
        Weight { size: size::of_function(body), frame, is_leaf, obstacle }
    }
}

/// Decides on the calls of one function, and keeps count of what they add to it.
pub(super) struct Judge<'a> {
    func: &'a Function,
    graph: &'a CallGraph,
    cx: &'a Context<'a>,
    weights: FxHashMap<FuncId, Weight>,
    size_left: u32,
    frame_left: u64,
}

impl<'a> Judge<'a> {
    pub(super) fn new(func: &'a Function, graph: &'a CallGraph, cx: &'a Context<'a>) -> Judge<'a> {
        let is_recursive = graph.is_recursive(cx.id);
        Judge {
            func,
            graph,
            cx,
            weights: FxHashMap::default(),
            size_left: func.value_count() as u32 + CALLER_ALLOWANCE,
            frame_left: if is_recursive { RECURSIVE_FRAME_ALLOWANCE } else { FRAME_ALLOWANCE },
        }
    }

    /// Accepts the `call` of the function `id`, or says why not.
    pub(super) fn consider(
        &mut self,
        call: Value,
        id: FuncId,
        body: &Function,
    ) -> Result<(), Refusal> {
        let decl = &self.cx.decls.funcs[id];
        let is_forced = decl.flags.contains(FuncFlags::ALWAYS_INLINE);
        if !decl.has_final_body() {
            return Err(Refusal::Because("another definition may replace it"));
        } else if decl.flags.intersects(FuncFlags::NO_INLINE | FuncFlags::RETURNS_TWICE) {
            return Err(Refusal::Because("its attributes forbid it"));
        } else if body.value_count() > 8 * LARGEST_MOVED as usize && !is_forced {
            return Err(Refusal::Because("it is too large"));
        }
        let weight = *self.weights.entry(id).or_insert_with(|| Weight::of(body, self.cx));
        weight.obstacle.map(Refusal::Because).map_or(Ok(()), Err)?;
        let growth = weight.size.saturating_sub(size::of_inst(self.func, call) + 1);
        if is_forced {
            Ok(())
        } else if let allowed = self.allowed_growth(call, id)
            && growth > allowed
        {
            Err(Refusal::TooLarge { growth, allowed })
        } else if growth > self.size_left {
            Err(Refusal::Because("the caller has grown too much"))
        } else if weight.frame > self.frame_left {
            Err(Refusal::Because("it needs too much stack"))
        } else {
            self.size_left -= growth;
            self.frame_left -= weight.frame;
            Ok(())
        }
    }

    fn allowed_growth(&self, call: Value, id: FuncId) -> u32 {
        let (func, decl) = (self.func, &self.cx.decls.funcs[id]);
        let (Some(block), Op::Call { site, .. }) = (func.block_of(call), func.op(call)) else {
            return 0;
        };
        let base = if id == self.cx.id {
            LARGEST_UNROLLED
        } else if func.op(func.terminator(block)) == Op::Unreachable {
            // The call is on the way to an error, and so runs at most once.
            return 0;
        } else if is_only_use(self.graph, self.cx, id) {
            LARGEST_MOVED
        } else if decl.flags.contains(FuncFlags::INLINE_HINT) {
            GROWTH_IF_HINTED
        } else if (func.value_count() <= LARGEST_WRAPPER && self.weights[&id].is_leaf)
            || self.cx.get::<Loops>(func).depth(block) > 0
        {
            GROWTH_IN_LOOP
        } else {
            GROWTH
        };
        let constants = func.call(site).args.iter().filter(|&&arg| func.op(arg).is_floating());
        base + CONSTANT_ARGUMENT_BONUS * constants.take(3).count() as u32
    }
}

/// Whether a caller may want `func`, once what was inlined into it has been cleaned up.
pub(super) fn may_be_inlined(func: &Function, graph: &CallGraph, cx: &Context<'_>) -> bool {
    let is_forced = cx.decl().flags.contains(FuncFlags::ALWAYS_INLINE);
    let size = if is_only_use(graph, cx, cx.id) { LARGEST_MOVED } else { GROWTH_IF_HINTED };
    graph.call_count(cx.id) > 0 && (is_forced || func.value_count() <= 5 * size as usize)
}

/// Whether the function `id` goes away once its one call is inlined.
fn is_only_use(graph: &CallGraph, cx: &Context<'_>, id: FuncId) -> bool {
    graph.call_count(id) == 1 && callers::are_all_known(cx.decls, graph, id)
}

/// Whether the function calls itself, and does so little else that the calls are most of its cost.
pub(super) fn is_worth_unrolling(func: &Function, graph: &CallGraph, cx: &Context<'_>) -> bool {
    let callees = || func.all_insts().filter(|&inst| matches!(func.op(inst), Op::Call { .. }));
    graph.callees(cx.id).contains(&cx.id)
        && size::of_function(func) <= LARGEST_UNROLLED
        && callees().filter(|&call| cx.decls.direct_callee(func, call) == Some(cx.id)).count() <= 2
}
