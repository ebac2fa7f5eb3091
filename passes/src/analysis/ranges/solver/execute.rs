//! What one instruction does to the ranges and the facts.

use cranelift_entity::EntityRef;
use minicopt_core::ir::{BinaryOp, CastOp, FuncId, Op, Overflow, Type, Value, eval};
use smallvec::SmallVec;

use super::Solver;
use crate::analysis::Range;
use crate::analysis::ranges::facts::Known;
use crate::analysis::ranges::view::are_both_variable;
use crate::analysis::ranges::{UNREACHED, divisor_of};
use crate::analysis::summary::{Cells, Source, Stored};

impl Solver<'_> {
    /// Evaluates `inst`, and says whether control may go on after it.
    #[inline]
    pub(super) fn execute(&mut self, inst: Value) -> bool {
        let (op, ty) = (self.body.op(inst), self.body.ty(inst));
        match op {
            Op::Call { .. } => return self.call(inst),
            Op::Assert(cond) | Op::Assume(cond) if !self.premises.is_literal => {
                self.is_circumstantial = true;
                return self.assume(cond, Range::of_truth(true));
            }
            Op::Return(Some(value)) => self.assume_result(inst, value),
            _ if ty == Type::Void => {}
            _ => self.values[inst.index()] = self.evaluate(inst, op, ty),
        }
        if let Some(divisor) = divisor_of(op).filter(|_| !self.premises.ignores_divisions)
            && self.view().range(divisor).truth().is_none()
        {
            // A loop that counts through zero is not endless by its text.
            let is_counter = self.is_counter(divisor);
            self.is_circumstantial |= is_counter;
            self.rests_on_division = true;
            return is_counter && self.premises.is_literal || self.assume(divisor, Range::NON_ZERO);
        }
        true
    }

    /// Whether `value` is a constant away from a variable that some loop changes.
    fn is_counter(&self, value: Value) -> bool {
        let (root, _) = self.body.strip_offset(value);
        matches!(self.body.op(root), Op::Param(_))
            && self.body.block_of(root).is_some_and(|it| self.loops.headed_by(it).is_some())
    }

    /// Lets only the runs get to `exit` whose result fits the premises.
    fn assume_result(&mut self, exit: Value, value: Value) {
        if let Some(result) = self.premises.result {
            let is_possible = self.assume(value, result);
            self.before[exit.index()] = if is_possible { self.cursor.node() } else { UNREACHED };
        }
    }

    #[inline]
    fn evaluate(&self, inst: Value, op: Op, ty: Type) -> Range {
        let (view, is_local) = (self.view(), self.premises.is_local);
        let range = match op {
            Op::Copy(_) if self.body.is_hidden(inst) => return Range::full(ty),
            Op::Copy(arg) => return view.range(arg),
            Op::Load { .. } if self.sees_across_calls => return self.load(inst, ty),
            Op::Cmp { pred, lhs, rhs } => view.compare(pred, self.body.ty(lhs), lhs, rhs),
            Op::Binary { op, overflow, lhs, rhs } => self.binary(inst, op, overflow, lhs, rhs),
            Op::Cast { op: CastOp::SignedToFloat | CastOp::UnsignedToFloat, arg } if !is_local => {
                view.range(arg).zeroness()
            }
            // Only a fault can take a pointer from an object to null.
            Op::PtrAdd { base, .. } if !is_local => {
                if view.range(base).contains(0) {
                    Range::ANY
                } else {
                    Range::NON_ZERO
                }
            }
            _ => Range::of_op(op, ty, |it| self.body.ty(it), |it| view.range(it)),
        };
        let Some(sccp) = self.sccp.filter(|_| !range.is_empty()) else { return range };
        let is_unbounded = matches!(op, Op::Binary { overflow: Overflow::Unbounded, .. });
        match eval::instruction(self.body.func, inst, |operand| sccp.constant(operand)) {
            Some(Ok(bits)) if ty.is_float() => Range::of_float(ty, bits),
            Some(Ok(bits)) => Range::of_bits(ty, bits),
            Some(Err(_)) if !is_unbounded => Range::EMPTY,
            _ => range,
        }
    }

    #[inline]
    fn binary(
        &self,
        inst: Value,
        op: BinaryOp,
        overflow: Overflow,
        lhs: Value,
        rhs: Value,
    ) -> Range {
        let (view, ty) = (self.view(), self.body.ty(inst));
        let (x, y) = (view.range(lhs), view.range(rhs));
        let (range, is_exact) = (Range::binary(op, overflow, ty, x, y), overflow != Overflow::Wrap);
        let range = match op {
            BinaryOp::Sub | BinaryOp::Xor if are_both_variable(x, y) => {
                match view.difference(lhs, rhs, ty, false) {
                    exact if is_exact => range.meet(exact),
                    Range::ZERO => range.meet(Range::ZERO),
                    exact if !exact.contains(0) => range.without(0),
                    _ => range,
                }
            }
            BinaryOp::Mul if is_exact && self.forms.of(lhs) == self.forms.of(rhs) => {
                range.meet(Range::between(0, i64::MAX))
            }
            BinaryOp::SDiv
                if x.min() >= 0
                    && are_both_variable(x, y)
                    && view.difference(lhs, rhs, ty, false).max() < 0 =>
            {
                range.meet(Range::ZERO)
            }
            BinaryOp::FDiv if is_exact && y == Range::ZERO => Range::EMPTY,
            _ => range,
        };
        if self.forms.of(inst).skips_zero() { range.without(0) } else { range }
    }

    /// What the load `inst` finds, of which the function itself has stored nothing.
    fn load(&self, inst: Value, ty: Type) -> Range {
        let (func, summaries) = (self.body.func, self.cx.summaries());
        let found = match self.cx.get::<Cells>(func).source(inst) {
            _ if self.premises.is_literal => None,
            Some(Source::Entry(cell)) => summaries.at_start(self.cx, cell),
            Some(Source::Callee(_, Stored::Within(range))) => Some(range),
            Some(Source::Callee(_, Stored::Value(value))) => Some(self.view().range(value)),
            None => None,
        };
        found.unwrap_or(Range::ANY).meet(Range::full(ty))
    }

    /// The function that `call` runs, if its summary may be used.
    fn callee(&self, call: Value) -> Option<FuncId> {
        self.cx.decls.direct_callee(self.body.func, call).filter(|_| !self.premises.is_local)
    }

    fn call(&mut self, call: Value) -> bool {
        let (func, ty) = (self.body.func, self.body.ty(call));
        self.values[call.index()] = Range::full(ty);
        let (Op::Call { site, .. }, Some(callee)) = (func.op(call), self.callee(call)) else {
            return true;
        };
        let args = &func.call(site).args;
        let view = self.view();
        let ranges = || args.iter().map(|&arg| view.range(func.resolve(arg))).collect();
        let Some((outcome, is_for_call)) =
            self.cx.summaries().outcome_of_call(self.cx, self.premises, callee, ranges)
        else {
            return true;
        };
        if self.body.hidden.is_none() {
            self.values[call.index()] = outcome.result.meet(Range::full(ty));
        }
        if self.premises.is_literal {
            return outcome.returns || outcome.stops_by_circumstance;
        }
        let has_stores = self.cx.summaries().has_stores(callee);
        self.sees_across_calls |= has_stores;
        self.is_circumstantial |= is_for_call
            || has_stores
            || outcome.stops_by_circumstance
            || !outcome.constraints.is_empty();
        let mut constraints = outcome.constraints.iter();
        outcome.returns
            && constraints.all(|&(index, range)| self.assume(func.resolve(args[index]), range))
    }

    /// The arguments of `call` with their ranges, given whether its result is zero.
    pub(super) fn constraints_of_result(&mut self, call: Value) -> SmallVec<[(Value, Range); 2]> {
        let (func, cx) = (self.body.func, self.cx);
        let truth = self.view().range(call).truth().filter(|_| !self.premises.is_literal);
        let (Op::Call { site, .. }, Some(callee), Some(truth)) =
            (func.op(call), self.callee(call), truth)
        else {
            return SmallVec::new();
        };
        let constraints = cx.summaries().constraints_of_result(cx, callee, truth);
        self.is_circumstantial |= !constraints.is_empty();
        constraints.iter().map(|&(index, range)| (func.call(site).args[index], range)).collect()
    }
}
