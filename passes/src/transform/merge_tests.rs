//! `merge-tests`: makes one test of several in a row that compare one value with constants.
//!
//! A lower and an upper bound become one unsigned comparison, and a long chain of equalities
//! becomes a `switch`.

use minicopt_core::ir::text::block_name;
use minicopt_core::ir::{
    BinaryOp, Block, Cfg, Edge, EdgeRef, Function, Op, Predicate, Type, Value,
};

use super::support::graph::{self, emit};
use super::support::use_counts::UseCounts;
use crate::analysis::graph::comparison_on;
use crate::framework::{Change, Context};

/// Fewer comparisons than this are as fast as a table.
const FEWEST_CASES: usize = 5;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let cfg = cx.get::<Cfg>(func);
    let mut merger = Merger { uses: UseCounts::new(func), func, cfg: &cfg };
    let mut count = 0;
    for &block in cfg.reverse_postorder() {
        // A block that was merged into an earlier one has lost its edges.
        if merger.func.edges(block).len() == 2
            && let Some(what) = merger.make_switch(block).or_else(|| merger.join_bounds(block))
        {
            cx.remark(merger.func.span(merger.func.terminator(block)), || {
                format!("{what} in `{}`", block_name(merger.func, block))
            });
            count += 1;
        }
    }
    cx.count("tests merged", count);
    Change::ControlFlow.when(count > 0)
}

struct Merger<'a> {
    func: &'a mut Function,
    cfg: &'a Cfg,
    uses: UseCounts,
}

/// An edge that is taken when `value pred constant` holds.
#[derive(Clone, Copy)]
struct Test {
    edge: EdgeRef,
    pred: Predicate,
    value: Value,
    constant: u128,
}

impl Test {
    fn other_edge(self, func: &Function) -> &Edge {
        &func.edges(self.edge.from)[1 - self.edge.index as usize]
    }

    /// The signed values that pass, from the first to the second.
    fn interval(self, ty: Type) -> Option<(i128, i128)> {
        let number = ty.to_signed(self.constant);
        match self.pred {
            Predicate::Slt => Some((ty.signed_min(), number.checked_sub(1)?)),
            Predicate::Sle => Some((ty.signed_min(), number)),
            Predicate::Sgt => Some((number.checked_add(1)?, ty.signed_max())),
            Predicate::Sge => Some((number, ty.signed_max())),
            _ => None,
        }
    }
}

impl Merger<'_> {
    /// What each edge of `block` says of an integer.
    fn tests(&self, from: Block) -> impl Iterator<Item = Test> {
        (0..2).filter_map(move |index| {
            let edge = EdgeRef { from, index };
            let (pred, value, rhs) = comparison_on(self.func, edge)?;
            let constant = self.func.as_const(rhs).filter(|_| self.func.ty(rhs).is_int())?;
            Some(Test { edge, pred, value, constant })
        })
    }

    /// The tests that directly follow `test`, if their block does nothing else and tests the same.
    fn tests_after(&self, test: Test) -> impl Iterator<Item = Test> {
        let (func, next) = (&*self.func, test.edge.get(self.func).target);
        let is_bare = self.cfg.preds(next).len() == 1
            && func.params(next).is_empty()
            && matches!(*func.insts(next), [cond, last]
                if func.op(last) == Op::Branch(cond) && self.uses.of(cond) == 1);
        is_bare
            .then(|| self.tests(next))
            .into_iter()
            .flatten()
            .filter(move |other| other.value == test.value)
    }

    fn make_switch(&mut self, block: Block) -> Option<&'static str> {
        let differs = |test: &Test| test.pred == Predicate::Ne;
        let first = self.tests(block).find(differs)?;
        let next = |&test: &Test| self.tests_after(test).find(differs);
        let chain: Vec<Test> = std::iter::successors(Some(first), next).collect();
        let last = chain.last().filter(|_| chain.len() >= FEWEST_CASES)?;
        // Of two tests for one constant, the first wins.
        let mut cases = chain.clone();
        cases.sort_by_key(|test| test.constant);
        cases.dedup_by_key(|test| test.constant);
        let arms = cases.iter().map(|test| test.other_edge(self.func));
        let edges: Vec<Edge> =
            [last.edge.get(self.func)].into_iter().chain(arms).cloned().collect();
        let cases = self.func.add_cases(cases.iter().map(|test| test.constant).collect());
        let span = self.func.span(self.func.terminator(block));
        self.func.terminate(block, Op::Switch { value: first.value, cases }, edges, span);
        chain[1..].iter().for_each(|test| self.func.remove_block(test.edge.from));
        Some("made a switch of a chain of tests")
    }

    fn join_bounds(&mut self, block: Block) -> Option<&'static str> {
        let func = &*self.func;
        let fails_alike = |(a, b): &(Test, Test)| {
            graph::are_same_edge(func, a.other_edge(func), b.other_edge(func))
        };
        let pairs = self.tests(block).flat_map(|a| self.tests_after(a).map(move |b| (a, b)));
        let (first, second) = { pairs }.find(fails_alike)?;
        // Wider arithmetic costs more than the branch.
        let ty = Some(func.ty(first.value)).filter(|ty| ty.bits() <= 64)?;
        let (a, b) = (first.interval(ty)?, second.interval(ty)?);
        let (low, high) = Some((a.0.max(b.0), a.1.min(b.1))).filter(|(low, high)| low <= high)?;
        let edges = [second.edge.get(func).clone(), second.other_edge(func).clone()];
        let func = &mut *self.func;
        let (shift, width) = (func.int(ty, -low), func.int(ty, high - low));
        let offset = emit(func, block, Op::wrapping(BinaryOp::Add, first.value, shift), ty);
        let inside = Op::Cmp { pred: Predicate::Ule, lhs: offset, rhs: width };
        let inside = emit(func, block, inside, Type::I1);
        func.terminate(block, Op::Branch(inside), edges, func.span(func.terminator(block)));
        func.remove_block(second.edge.from);
        Some("tested both bounds at once")
    }
}
