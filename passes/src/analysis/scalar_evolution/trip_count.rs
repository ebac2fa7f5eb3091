//! The tests of induction variables that end a loop, and how often they hold before they do.

use minicopt_core::ir::{
    Block, DomTree, EdgeRef, Function, Overflow, Predicate, Type, Value, eval,
};

use super::{Monomial, Recurrence, sum};
use crate::analysis::LoopView;
use crate::analysis::graph::comparison_on;
use crate::logic::{Linear, gcd};

/// How many dominators of the back edges are searched for tests. More would make the search
/// quadratic in the depth of a nest.
const MAX_BLOCKS: usize = 8;

/// A test that each iteration makes: the loop goes on only while `counter pred bound` holds.
#[derive(Clone, Debug)]
pub(crate) struct ExitTest {
    /// The block that ends in the test.
    pub block: Block,
    pub variable: Recurrence,
    /// The induction variable plus `lead`.
    pub counter: Value,
    lead: Linear<Monomial>,
    /// What happens where the counter leaves the range of its type.
    overflow: Overflow,
    pub pred: Predicate,
    /// It equals `limit`, which is the same in each iteration.
    pub bound: Value,
    limit: Linear<Monomial>,
}

/// How many times a test holds before it fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TripCount {
    Constant(u128),
    /// Unless it fails at once: `distance`, as an unsigned number of the counter's type, divided
    /// by `stride` and rounded up.
    Symbolic {
        distance: Linear<Monomial>,
        stride: i128,
    },
}

impl LoopView<'_> {
    /// The tests of induction variables that no iteration can skip, the last one first.
    pub(crate) fn exit_tests(
        self,
        func: &Function,
        dom: &DomTree,
    ) -> impl Iterator<Item = ExitTest> {
        let last =
            self.back_edges().map(|edge| edge.from).reduce(|a, b| dom.common_dominator(a, b));
        let above = std::iter::successors(last, |&block| dom.idom(block));
        let above = above.take_while(move |&block| block != self.header()).take(MAX_BLOCKS);
        above.chain([self.header()]).filter_map(move |block| self.exit_test(func, block))
    }

    /// The last of those that compares an integer variable itself, or its next value, with a value
    /// from outside the loop.
    pub(crate) fn plain_exit_test(self, func: &Function, dom: &DomTree) -> Option<ExitTest> {
        self.exit_tests(func, dom).find(|&ExitTest { ref variable, counter, bound, .. }| {
            (counter == variable.param || Some(counter) == variable.next)
                && func.ty(counter).is_int()
                && self.is_invariant(func, bound)
        })
    }

    fn exit_test(self, func: &Function, block: Block) -> Option<ExitTest> {
        let index = self.only_edge_inside(func, block)? as u32;
        let (pred, lhs, rhs) = comparison_on(func, EdgeRef { from: block, index })?;
        let test = |counter, pred: Predicate, bound| {
            let bits = func.ty(counter).bits();
            let sum =
                self.sum(func, counter).filter(|sum| sum.is_right_in(bits) && !pred.is_float())?;
            let (Monomial { value: param, factor: None }, 1) =
                self.varying_term(func, &sum.form)?
            else {
                return None;
            };
            let (variable, lead) =
                (self.recurrence(func, param)?, sum.form.minus(&Linear::of(param.into()))?);
            let overflow = match (variable.overflow, sum.overflow()) {
                (Overflow::Wrap, _) if func.ty(param).bits() < bits => return None,
                (Overflow::Wrap, _) | (_, Overflow::Wrap) => Overflow::Wrap,
                (overflow, _) => overflow,
            };
            let limit = self.deep_sum(func, bound, bits)?.form;
            let is_fixed = self.is_invariant_form(func, &limit);
            is_fixed.then_some(ExitTest {
                block,
                variable,
                counter,
                lead,
                overflow,
                pred,
                bound,
                limit,
            })
        };
        test(lhs, pred, rhs).or_else(|| test(rhs, pred.swapped(), lhs))
    }

    /// Whether the loop cannot go round for ever in a program that has no fault.
    pub(crate) fn is_finite(self, func: &Function, dom: &DomTree) -> bool {
        self.exit_tests(func, dom).any(|test| test.must_fail(func))
    }

    /// What `variable` starts as, in its low `bits` at least, if all entries agree.
    pub(crate) fn start_of(
        self,
        func: &Function,
        variable: &Recurrence,
        bits: u32,
    ) -> Option<Linear<Monomial>> {
        let starts =
            self.entries().map(|entry| self.deep_sum(func, variable.start(func, entry), bits));
        sum::Sum::common(starts).map(|sum| sum.form)
    }

    /// How many times `test` holds, if nothing else ends the loop first.
    pub(crate) fn trip_count(self, func: &Function, test: &ExitTest) -> Option<TripCount> {
        let (ty, stride) = (func.ty(test.counter), test.stride(func)?);
        let first = self.start_of(func, &test.variable, ty.bits())?.plus(&test.lead)?;
        if let Some((first, limit)) = first.as_constant().zip(test.limit.as_constant()) {
            let count = count_passes(test.pred, ty, ty.wrap(first), stride, ty.wrap(limit))?;
            let last = stride.checked_mul(count.try_into().ok()?)?.checked_add(first)?;
            let fits = test.overflow == Overflow::Wrap || ty.to_signed(ty.wrap(last)) == last;
            return fits.then_some(TripCount::Constant(count));
        }
        let gap = test.limit.minus(&first)?.scaled(stride.signum())?;
        let size = stride.abs();
        // Then the counter lands on the bound, whether or not the gap has wrapped.
        let meets_bound = size.count_ones() == 1 && gcd(gap.content(), gap.offset()) % size == 0;
        let is_exact = test.overflow != Overflow::Wrap && test.pred.is_signed();
        let distance = match (test.pred, order_of(test.pred)) {
            (Predicate::Ne, _) if meets_bound && test.overflow != Overflow::Unbounded => gap,
            (_, Some(order)) if order.is_less != (stride > 0) => return None,
            (_, Some(order)) if order.is_strict && (is_exact || meets_bound) => gap,
            (_, Some(_)) if is_exact => gap.shifted(1)?,
            _ => return None,
        };
        Some(TripCount::Symbolic { distance, stride: size })
    }
}

impl ExitTest {
    /// What each iteration adds to the counter, if that is a constant other than zero.
    fn stride(&self, func: &Function) -> Option<i128> {
        let (stride, ty) = (self.variable.stride()?, func.ty(self.counter));
        let stride =
            if self.overflow == Overflow::Wrap { ty.to_signed(ty.wrap(stride)) } else { stride };
        (stride != 0).then_some(stride)
    }

    /// Whether the test fails sooner or later, wherever the counter starts.
    fn must_fail(&self, func: &Function) -> bool {
        let (Some(stride), ty) = (self.stride(func), func.ty(self.counter)) else { return false };
        // An odd stride takes a wrapping counter through every value, so one that fails will do.
        let meets_all = stride % 2 != 0 && self.overflow == Overflow::Wrap;
        let Some(order) = order_of(self.pred) else {
            let is_bounded = stride.abs() == 1 && self.overflow == Overflow::Fault;
            return self.pred == Predicate::Ne && (meets_all || is_bounded);
        };
        let is_inside = |limit| order.rank(self.pred, ty, ty.wrap(limit)) < ty.mask();
        let can_fail = order.is_strict || self.limit.as_constant().is_some_and(is_inside);
        let is_exact = self.overflow != Overflow::Wrap && self.pred.is_signed();
        order.is_less == (stride > 0) && (is_exact || meets_all && can_fail)
    }
}

/// One of the orders `<`, `<=`, `>` and `>=`.
#[derive(Clone, Copy)]
struct Order {
    is_less: bool,
    is_strict: bool,
}

fn order_of(pred: Predicate) -> Option<Order> {
    use Predicate::*;
    let (is_less, is_strict) =
        (matches!(pred, Slt | Ult | Sle | Ule), matches!(pred, Slt | Ult | Sgt | Ugt));
    (pred.is_signed() || pred.is_unsigned()).then_some(Order { is_less, is_strict })
}

impl Order {
    /// Numbers the values of `ty` from 0, so that `pred` holds where its left side comes first.
    fn rank(self, pred: Predicate, ty: Type, bits: u128) -> u128 {
        let ascending = if pred.is_signed() { bits ^ ty.wrap(ty.signed_min()) } else { bits };
        if self.is_less { ascending } else { ty.mask() - ascending }
    }
}

/// How often `counter pred limit` holds for `first`, `first + stride` and so on, wrapping around.
fn count_passes(pred: Predicate, ty: Type, first: u128, stride: i128, limit: u128) -> Option<u128> {
    let holds_after = |count: u128| {
        eval::compare(
            pred,
            ty,
            first.wrapping_add(count.wrapping_mul(stride as u128)) & ty.mask(),
            limit,
        )
    };
    let size = stride.unsigned_abs();
    // The first count at which the test can have another outcome.
    let count = match order_of(pred) {
        _ if !holds_after(0) => 0,
        None if pred == Predicate::Eq => 1,
        None => {
            (limit.wrapping_sub(first).wrapping_mul(stride.signum() as u128) & ty.mask()) / size
        }
        Some(order) => {
            let [first, limit] = [first, limit].map(|bits| order.rank(pred, ty, bits));
            let approaches = order.is_less == (stride > 0);
            let room = if approaches { limit - first - u128::from(order.is_strict) } else { first };
            (room / size).checked_add(1)?
        }
    };
    (!holds_after(count)).then_some(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_count_is_what_running_the_counter_gives() {
        use Predicate::*;
        let mut rng = fastrand::Rng::with_seed(1);
        let mut known = 0;
        for _ in 0..20_000 {
            let pred = [Eq, Ne, Slt, Sle, Sgt, Sge, Ult, Ule, Ugt, Uge][rng.usize(..10)];
            let (first, limit, stride) =
                (rng.u8(..), rng.u8(..), rng.i8(1..9) * [1, -1][rng.usize(..2)]);
            let counters =
                std::iter::successors(Some(first), |now| Some(now.wrapping_add_signed(stride)));
            let fails = |now: u8| !eval::compare(pred, Type::I8, now.into(), limit.into());
            if let Some(count) =
                count_passes(pred, Type::I8, first.into(), stride.into(), limit.into())
            {
                assert_eq!(counters.take(257).position(fails), Some(count as usize));
                known += 1;
            }
        }
        assert!(known > 17_000, "{known}");
    }
}
