//! Induction variables, and the tests on them that end a loop.

use minicopt_core::ir::{
    BinaryOp, Block, Cfg, DomTree, EdgeRef, Function, Op, Overflow, Predicate, Value,
};

use super::graph::{argument, comparison_on, gather_edges, param_index};
use crate::analysis::{Loop, Loops};

/// A parameter of a loop's header that each iteration changes by the same amount.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Induction {
    pub(crate) param: Value,
    /// The `add` or `sub` that every back edge passes to the parameter.
    pub(crate) next: Value,
    /// What that adds or subtracts. The loop does not change it.
    pub(crate) step: Value,
    pub(crate) overflow: Overflow,
}

/// A test that each iteration makes: the loop goes on only while `counter pred bound` holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExitTest {
    /// The block that ends in the test.
    pub(crate) block: Block,
    pub(crate) induction: Induction,
    /// The induction variable's parameter, or its next value.
    pub(crate) counter: Value,
    pub(crate) pred: Predicate,
    /// The loop does not change it.
    pub(crate) bound: Value,
}

/// One loop, with the analyses that questions about it need.
#[derive(Clone, Copy)]
pub(crate) struct LoopView<'a> {
    pub(crate) id: Loop,
    pub(crate) loops: &'a Loops,
    pub(crate) cfg: &'a Cfg,
}

impl<'a> LoopView<'a> {
    /// Each loop that is entered only through its header, outer ones first.
    pub(crate) fn reducible(loops: &'a Loops, cfg: &'a Cfg) -> impl Iterator<Item = LoopView<'a>> {
        loops.iter().filter(|&id| loops.is_reducible(id)).map(move |id| LoopView { id, loops, cfg })
    }

    /// Each reducible loop that has none inside it.
    pub(crate) fn innermost(loops: &'a Loops, cfg: &'a Cfg) -> impl Iterator<Item = LoopView<'a>> {
        LoopView::reducible(loops, cfg).filter(|view| loops.is_innermost(view.id))
    }

    pub(crate) fn header(self) -> Block {
        self.loops.header(self.id)
    }

    pub(crate) fn blocks(self) -> &'a [Block] {
        self.loops.blocks(self.id)
    }

    pub(crate) fn insts(self, func: &Function) -> impl Iterator<Item = Value> {
        self.blocks().iter().flat_map(|&block| func.insts(block)).copied()
    }

    pub(crate) fn contains(self, block: Block) -> bool {
        self.loops.contains(self.id, block)
    }

    pub(crate) fn back_edges(self) -> impl Iterator<Item = EdgeRef> + 'a {
        self.loops.back_edges(self.id, self.cfg)
    }

    pub(crate) fn only_back_edge(self) -> Option<EdgeRef> {
        let mut edges = self.back_edges();
        edges.next().filter(|_| edges.next().is_none())
    }

    /// The index of the edge that stays in the loop, if `block` has that one and one that leaves.
    pub(crate) fn only_edge_inside(self, func: &Function, block: Block) -> Option<usize> {
        let [first, second] = func.edges(block) else { return None };
        let stays = self.contains(second.target);
        (self.contains(first.target) != stays).then_some(stays.into())
    }

    pub(crate) fn entries(self) -> impl Iterator<Item = EdgeRef> + 'a {
        self.loops.entries(self.id, self.cfg)
    }

    /// The only edge into the loop, if there is just one and it is a jump.
    pub(crate) fn preheader(self, func: &Function) -> Option<EdgeRef> {
        let mut entries = self.entries();
        entries.next().filter(|edge| func.edges(edge.from).len() == 1 && entries.next().is_none())
    }

    /// The block whose jump is the only way into the loop. It is made if there is none, and
    /// the loop's entries are stale from then on.
    pub(crate) fn add_preheader(self, func: &mut Function) -> Block {
        self.preheader(func).map(|edge| edge.from).unwrap_or_else(|| {
            let edges: Vec<EdgeRef> = self.entries().collect();
            let before = func.previous_block(self.header()).expect("the entry heads no loop");
            gather_edges(func, &edges, "preheader", before)
        })
    }

    /// Whether `value` is defined outside the loop.
    pub(crate) fn is_invariant(self, func: &Function, value: Value) -> bool {
        func.block_of(value).is_none_or(|block| !self.contains(block))
    }

    /// `param` as an induction variable of this loop.
    pub(crate) fn induction(self, func: &Function, param: Value) -> Option<Induction> {
        let index =
            param_index(func, param).filter(|_| func.block_of(param) == Some(self.header()))?;
        let mut passed = self.back_edges().map(|edge| argument(func, edge, index));
        let next = passed.next().filter(|&next| passed.all(|other| other == next))?;
        let Op::Binary { op, overflow, lhs, rhs } = func.op(next) else { return None };
        let step = match op {
            BinaryOp::Add | BinaryOp::Sub if lhs == param => rhs,
            BinaryOp::Add if rhs == param => lhs,
            _ => return None,
        };
        let induction = Induction { param, next, step, overflow };
        self.is_invariant(func, step).then_some(induction)
    }

    /// The tests of induction variables that no iteration can skip.
    pub(crate) fn exit_tests(
        self,
        func: &Function,
        dom: &DomTree,
    ) -> impl Iterator<Item = ExitTest> {
        /// Bounds the search, which would otherwise be quadratic in the depth of a nest.
        const MOST_BLOCKS: usize = 8;
        let last =
            self.back_edges().map(|edge| edge.from).reduce(|a, b| dom.common_dominator(a, b));
        let above = std::iter::successors(last, |&block| dom.idom(block));
        let above = above.take_while(move |&block| block != self.header()).take(MOST_BLOCKS);
        above.chain([self.header()]).filter_map(move |block| self.exit_test(func, block))
    }

    fn exit_test(self, func: &Function, block: Block) -> Option<ExitTest> {
        let index = self.only_edge_inside(func, block)? as u32;
        let (pred, lhs, rhs) = comparison_on(func, EdgeRef { from: block, index })?;
        [(lhs, pred, rhs), (rhs, pred.swapped(), lhs)].into_iter().find_map(
            |(counter, pred, bound)| {
                let induction = self.induction_behind(func, counter)?;
                let test = ExitTest { block, induction, counter, pred, bound };
                self.is_invariant(func, bound).then_some(test)
            },
        )
    }

    /// The induction variable whose parameter or next value is `counter`.
    fn induction_behind(self, func: &Function, counter: Value) -> Option<Induction> {
        let Op::Binary { lhs, rhs, .. } = func.op(counter) else {
            return self.induction(func, counter);
        };
        let mut inductions = [lhs, rhs].into_iter().filter_map(|side| self.induction(func, side));
        inductions.find(|induction| induction.next == counter)
    }

    /// Whether the loop cannot go round for ever in a program that has no fault.
    pub(crate) fn is_finite(self, func: &Function, dom: &DomTree) -> bool {
        self.loops.is_reducible(self.id)
            && self.exit_tests(func, dom).any(|test| test.must_fail(func))
    }
}

impl Induction {
    /// The value that `entry` starts the variable with.
    pub(crate) fn start(self, func: &Function, entry: EdgeRef) -> Value {
        argument(func, entry, param_index(func, self.param).expect("it is a parameter"))
    }

    /// Whether `next` subtracts the step in place of adding it.
    pub(crate) fn subtracts(self, func: &Function) -> bool {
        matches!(func.op(self.next), Op::Binary { op: BinaryOp::Sub, .. })
    }

    /// By how much the variable grows in each iteration, if that is a constant.
    pub(crate) fn stride(self, func: &Function) -> Option<i128> {
        let step = func.as_signed(self.step)?;
        if self.subtracts(func) { step.checked_neg() } else { Some(step) }
    }
}

impl ExitTest {
    /// Whether the test fails sooner or later, wherever the counter starts.
    fn must_fail(self, func: &Function) -> bool {
        use Predicate::*;
        let Some(stride) = self.induction.stride(func) else { return false };
        let ty = func.ty(self.counter);
        let (least, greatest) = match self.pred {
            Slt | Sle | Sgt | Sge => (ty.wrap(ty.signed_min()), ty.wrap(ty.signed_max())),
            _ => (0, ty.mask()),
        };
        let is_exact = self.induction.overflow != Overflow::Wrap && self.pred.is_signed();
        // An odd stride takes a wrapping counter through every value, so one that fails will do.
        let meets_all = stride % 2 != 0 && self.induction.overflow == Overflow::Wrap;
        let bound_is_not = |edge| func.as_const(self.bound).is_some_and(|bound| bound != edge);
        match self.pred {
            Slt | Ult => stride > 0 && (is_exact || meets_all),
            Sgt | Ugt => stride < 0 && (is_exact || meets_all),
            Sle | Ule => stride > 0 && (is_exact || meets_all && bound_is_not(greatest)),
            Sge | Uge => stride < 0 && (is_exact || meets_all && bound_is_not(least)),
            Ne => meets_all || stride.abs() == 1 && self.induction.overflow == Overflow::Fault,
            _ => false,
        }
    }
}
