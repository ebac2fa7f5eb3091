//! `jump-thread`: leads an edge past a test whose outcome it already decides.
//!
//! The edge gets a copy of the testing block that ends in a jump. An outcome follows from the
//! edge's constant arguments, or from the tests on the way to it: the elimination of conditional
//! branches by replication of Mueller and Whalley, "Avoiding Conditional Branches by Code
//! Replication" (1995), one block deep. No edge passes a loop's header, since that would give
//! the loop a second entrance.
//!
//! A jump that passes the result of a comparison gets a copy too, which keeps its branch. The two
//! then stand together, and the machine need not make a number of the comparison.

use minicopt_core::ir::{
    Block, CastOp, Cfg, Declarations, EdgeRef, Function, Linkage, Op, Predicate, Value, eval,
};

use super::support::duplicate::Duplicator;
use super::support::{effects, graph, size};
use crate::analysis::graph::comparison_on;
use crate::framework::{Change, Context};

/// The largest block that is copied, apart from its terminator, and the most edges it may have.
const LARGEST_BLOCK: u32 = 8;
const MOST_EDGES: usize = 32;
/// How many edges back tests are looked for.
const LONGEST_PATH: usize = 6;
/// How many levels of operands are evaluated.
const DEPTH: u32 = 3;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let cfg = cx.get::<Cfg>(func);
    // Later blocks come first, so that a copy inherits the edges that were threaded from it.
    let blocks = cfg.reverse_postorder().iter().rev();
    let threads: Vec<Thread> =
        blocks.flat_map(|&block| threads(func, cx.decls, &cfg, block)).collect();
    if threads.is_empty() || effects::calls_returns_twice(func, cx.decls) {
        return Change::Nothing;
    }
    let mut duplicator = Duplicator::default();
    for group in
        threads.chunk_by(|a, b| a.taken.is_some() && (a.block, a.taken) == (b.block, b.taken))
    {
        let Thread { block, taken, edge } = group[group.len() - 1];
        cx.remark(func.span(func.terminator(block)), || {
            format!("led a path past {}", cx.phrase(func, func.terminator(block)))
        });
        let copy = duplicator.copy(func, block, edge.from);
        taken.into_iter().for_each(|taken| graph::keep_only_edge(func, copy, taken));
        group.iter().for_each(|thread| graph::edge_mut(func, thread.edge).target = copy);
    }
    duplicator.finish(func);
    cx.count("edges threaded", threads.len());
    Change::ControlFlow
}

/// After `edge`, its target `block` takes its edge at the index `taken`, if that is known.
#[derive(Clone, Copy)]
struct Thread {
    block: Block,
    taken: Option<usize>,
    edge: EdgeRef,
}

/// The threads through `block`, grouped by their outcome.
fn threads(func: &Function, decls: &Declarations, cfg: &Cfg, block: Block) -> Vec<Thread> {
    let preds = cfg.preds(block);
    let Some(condition) = graph::condition(func, block).filter(|_| preds.len() > 1) else {
        return Vec::new();
    };
    let is_small = func.edges(block).len() <= MOST_EDGES
        && size::of_block(func, block) - size::of_inst(func, func.terminator(block))
            <= LARGEST_BLOCK;
    if !is_small || preds.iter().any(|edge| cfg.position(edge.from) >= cfg.position(block)) {
        return Vec::new();
    }
    let thread = |&edge: &EdgeRef| {
        let path = Path { func, decls, cfg, edge, block };
        let taken =
            path.evaluate(condition, DEPTH).map(|bits| graph::edge_taken(func, block, bits));
        (taken.is_some() || path.brings_comparison(condition)).then_some(Thread {
            block,
            taken,
            edge,
        })
    };
    let mut threads: Vec<Thread> = preds.iter().filter_map(thread).collect();
    threads.sort_by_key(|thread| thread.taken);
    threads
}

/// The way into `block` along `edge`, and back from there as long as there is only one.
struct Path<'a> {
    func: &'a Function,
    decls: &'a Declarations,
    cfg: &'a Cfg,
    edge: EdgeRef,
    block: Block,
}

impl Path<'_> {
    /// The bits that `value` has in the block at the end of this path.
    fn evaluate(&self, value: Value, depth: u32) -> Option<u128> {
        let func = self.func;
        let Some(earlier) = self.before_block(value) else {
            let known = |operand| self.evaluate(operand, depth.checked_sub(1)?);
            if let Some(outcome) = eval::instruction(func, value, known) {
                return outcome.ok();
            }
            let Op::Cmp { pred, lhs, rhs } = func.op(value) else { return None };
            return self.decide(pred, self.before_block(lhs)?, self.before_block(rhs)?);
        };
        func.as_const(earlier).or_else(|| match func.op(earlier) {
            Op::Cmp { pred, lhs, rhs } => self.decide(pred, lhs, rhs),
            _ => self.edges().find_map(|edge| self.fixed_by(edge, earlier)),
        })
    }

    /// Whether the block does nothing but branch on a comparison that the jump to it passes.
    fn brings_comparison(&self, condition: Value) -> bool {
        let func = self.func;
        let tested = match (func.insts(self.block), func.op(condition)) {
            ([_], _) => condition,
            ([_, _], Op::Cmp { lhs, rhs, .. }) if func.as_const(rhs).is_some() => lhs,
            _ => return false,
        };
        let passed = self.before_block(tested).filter(|&passed| passed != tested);
        let passed = passed.map(|passed| match func.op(passed) {
            Op::Cast { op: CastOp::ZExt, arg } => arg,
            _ => passed,
        });
        func.edges(self.edge.from).len() == 1
            && passed.is_some_and(|arg| matches!(func.op(arg), Op::Cmp { .. }))
    }

    /// What `value` was before the block, unless the block computes it.
    fn before_block(&self, value: Value) -> Option<Value> {
        if self.func.block_of(value) != Some(self.block) {
            return Some(value);
        }
        Some(graph::argument(self.func, self.edge, graph::param_index(self.func, value)?))
    }

    fn edges(&self) -> impl Iterator<Item = EdgeRef> {
        let previous = |edge: &EdgeRef| match *self.cfg.preds(edge.from) {
            [only] => Some(only),
            _ => None,
        };
        std::iter::successors(Some(self.edge), previous).take(LONGEST_PATH)
    }

    /// The bits that taking `edge` shows `value` to have.
    fn fixed_by(&self, edge: EdgeRef, value: Value) -> Option<u128> {
        let func = self.func;
        match func.op(func.terminator(edge.from)) {
            Op::Branch(cond) if cond == value => Some((edge.index == 0).into()),
            Op::Switch { value: tested, cases } if tested == value => {
                Some(func.cases(cases)[(edge.index as usize).checked_sub(1)?])
            }
            _ => match comparison_on(func, edge)? {
                (Predicate::Eq, lhs, rhs) if lhs == value => func.as_const(rhs),
                _ => None,
            },
        }
    }

    /// The outcome of comparing two values from before the block.
    fn decide(&self, pred: Predicate, lhs: Value, rhs: Value) -> Option<u128> {
        let tested = self.edges().filter_map(|edge| comparison_on(self.func, edge));
        let null = Some(rhs).filter(|&rhs| self.func.as_const(rhs) == Some(0));
        let is_not_null =
            null.filter(|_| self.is_address(lhs)).map(|null| (Predicate::Ne, lhs, null));
        tested.chain(is_not_null).find_map(|(known, a, b)| {
            let known = if (a, b) == (lhs, rhs) {
                known
            } else {
                Some(known.swapped()).filter(|_| (b, a) == (lhs, rhs))?
            };
            let refutes = || pred.negated().is_some_and(|opposite| implies(known, opposite));
            if implies(known, pred) { Some(1) } else { refutes().then_some(0) }
        })
    }

    fn is_address(&self, value: Value) -> bool {
        match self.func.op(value) {
            Op::SlotAddr(_) => true,
            Op::GlobalAddr(id) => self.decls.globals[id].linkage != Linkage::Weak,
            _ => false,
        }
    }
}

/// Whether operands for which `known` holds also satisfy `asked`.
fn implies(known: Predicate, asked: Predicate) -> bool {
    use Predicate::*;
    known == asked
        || matches!(
            (known, asked),
            (Eq, Sle | Sge | Ule | Uge)
                | (Slt, Sle | Ne)
                | (Sgt, Sge | Ne)
                | (Ult, Ule | Ne)
                | (Ugt, Uge | Ne)
        )
}
