//! Works backward from a result to the operands: what follows from a test's outcome.

use minicopt_core::ir::{
    BinaryOp, CastOp, EdgeRef, Function, Op, Overflow, Predicate, Type, Value,
};
use smallvec::{SmallVec, smallvec};

use super::range::{KnownBits, low_mask};
use super::view::{are_both_variable, as_signed};
use super::{Body, Range};

/// How many operations lie between a test and the furthest value that it says something of.
const DEPTH_LIMIT: u32 = 6;

/// Something that a range can be claimed of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Value(Value),
    /// `a - b` as an unbounded integer, with both read as signed or as unsigned.
    Difference {
        a: Value,
        b: Value,
        unsigned: bool,
    },
}

/// Claims that all hold together.
pub(super) type Claims = SmallVec<[(Subject, Range); 6]>;

/// Collects what follows from claims, given what is already known of each value.
pub(super) struct Implier<'a, F> {
    pub(super) body: &'a Body<'a>,
    pub(super) range_of: F,
    pub(super) claims: &'a mut Claims,
}

/// The value that decides whether `edge` is taken, and ranges that it then lies in, all at once.
/// The default of a `switch` has one for each run of cases, since a range has only one gap.
#[inline]
pub(crate) fn edge_condition(
    func: &Function,
    edge: EdgeRef,
) -> Option<(Value, SmallVec<[Range; 1]>)> {
    match func.op(func.terminator(edge.from)) {
        Op::Branch(cond) => Some((cond, smallvec![Range::of_truth(edge.index == 0)])),
        Op::Switch { value, cases } => {
            let (ty, cases) = (func.ty(value), func.cases(cases));
            let ranges = match (edge.index as usize).checked_sub(1) {
                Some(case) => smallvec![Range::of_bits(ty, cases[case])],
                None => outside_cases(ty, cases),
            };
            Some((value, ranges))
        }
        _ => None,
    }
}

fn outside_cases(ty: Type, cases: &[u128]) -> SmallVec<[Range; 1]> {
    let mut numbers: Vec<i64> =
        cases.iter().filter_map(|&bits| Range::of_bits(ty, bits).as_constant()).collect();
    numbers.sort_unstable();
    let outside = |run: &[i64]| {
        let below = Range::between(i64::MIN, run[0] - 1);
        below.join(Range::between(run[run.len() - 1] + 1, i64::MAX))
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(outside).collect()
}

impl<F: Fn(Value) -> Range> Implier<'_, F> {
    /// Claims that `value` lies in `range`, and all that follows.
    pub(super) fn claim(&mut self, value: Value, range: Range) {
        self.claim_within(value, range, DEPTH_LIMIT);
    }

    fn claim_within(&mut self, value: Value, range: Range, depth: u32) {
        let known = (self.range_of)(value);
        if known.is_within(&range) {
            return;
        }
        let (root, offset) = match self.body.op(value) {
            Op::Cmp { .. } | Op::Param(_) => (value, 0),
            _ => self.body.strip_offset(value),
        };
        let range = known.meet(range).plus(-offset);
        if matches!(self.body.op(root), Op::Undef) {
            return;
        }
        self.claims.push((Subject::Value(root), range));
        if depth > 0 && !range.is_empty() {
            self.claim_operands(root, range, depth - 1);
        }
    }

    fn claim_operands(&mut self, value: Value, range: Range, depth: u32) {
        let (op, ty) = (self.body.op(value), self.body.ty(value));
        if !op.is_pure() {
            return;
        }
        let range = range.meet(Range::full(ty));
        match op {
            Op::Cmp { pred, lhs, rhs } if pred.is_float() => {
                if let Some(truth) = range.truth() {
                    self.claim_of_float(pred, truth, lhs, rhs, depth);
                    self.claim_of_float(pred.swapped(), truth, rhs, lhs, depth);
                }
            }
            Op::Cmp { pred, lhs, rhs } => {
                let holding = |truth| if truth { Some(pred) } else { pred.negated() };
                if let Some(pred) = range.truth().and_then(holding) {
                    self.claim_comparison(pred, lhs, rhs, depth);
                }
            }
            Op::Cast { op, arg } => {
                if let Some(before) = self.before_cast(op, arg, ty, range) {
                    self.claim_within(arg, before, depth);
                }
            }
            Op::Binary { op, overflow, lhs, rhs } => {
                if op == BinaryOp::Sub && overflow == Overflow::Wrap && range.truth().is_some() {
                    let pred = if range.contains(0) { Predicate::Eq } else { Predicate::Ne };
                    self.claim_comparison(pred, lhs, rhs, depth);
                }
                for (operand, other, is_left) in [(lhs, rhs, true), (rhs, lhs, false)] {
                    if !is_left && matches!(self.body.op(operand), Op::Const(_)) {
                        continue;
                    }
                    let other = (self.range_of)(other);
                    if let Some(before) = before_binary(op, overflow, ty, range, other, is_left) {
                        self.claim_within(operand, before, depth);
                    }
                }
            }
            _ => {}
        }
    }

    fn claim_comparison(&mut self, pred: Predicate, a: Value, b: Value, depth: u32) {
        let (ty, x, y) = (self.body.ty(a), (self.range_of)(a), (self.range_of)(b));
        if x.is_empty() || y.is_empty() {
            return;
        }
        if x.as_constant().is_none() || y.as_constant().is_some() {
            self.claim_within(a, Range::satisfying(pred, ty, y), depth);
        }
        if y.as_constant().is_none() {
            self.claim_within(b, Range::satisfying(pred.swapped(), ty, x), depth);
        }
        if are_both_variable(x, y)
            && ![a, b].iter().any(|&it| matches!(self.body.op(it), Op::Undef))
        {
            let subject = Subject::Difference { a, b, unsigned: pred.is_unsigned() };
            self.claims
                .push((subject, Range::satisfying(as_signed(pred), Type::I128, Range::ZERO)));
        }
    }

    /// Places the float `a`, given the `truth` of `pred` between it and `b`, if that is a constant.
    fn claim_of_float(&mut self, pred: Predicate, truth: bool, a: Value, b: Value, depth: u32) {
        let (ty, Some(bound)) = (self.body.ty(a), (self.range_of)(b).as_constant()) else { return };
        let infinity = if ty == Type::F32 {
            f32::INFINITY.to_bits().into()
        } else {
            f64::INFINITY.to_bits() as i64
        };
        // The places for which it holds, or for `fne` those for which it does not.
        let (low, high) = match pred {
            _ if bound.abs() > infinity => return,
            Predicate::FLt => (-infinity, bound - 1),
            Predicate::FLe => (-infinity, bound),
            Predicate::FGt => (bound + 1, infinity),
            Predicate::FGe => (bound, infinity),
            _ => (bound, bound),
        };
        let range = match truth == (pred != Predicate::FNe) {
            true => Range::between(low, high),
            false => Range::between(i64::MIN, low - 1).join(Range::between(high + 1, i64::MAX)),
        };
        self.claim_within(a, if ty.bits() > 64 { range.zeroness() } else { range }, depth);
    }

    /// The values of `arg` that a cast to `ty` may turn into members of `range`.
    fn before_cast(&self, op: CastOp, arg: Value, ty: Type, range: Range) -> Option<Range> {
        let from = self.body.ty(arg);
        match op {
            CastOp::PtrToInt | CastOp::IntToPtr => Some(range),
            CastOp::SignedToFloat | CastOp::UnsignedToFloat => Some(range.zeroness()),
            CastOp::ZExt => {
                let possible = Range::full(from).cast(op, from, ty);
                Some(range.meet(possible).cast(CastOp::Trunc, ty, from))
            }
            CastOp::Trunc => {
                let known = (self.range_of)(arg);
                let is_kept = |op| known.is_within(&Range::full(ty).cast(op, ty, from));
                let undoing = [CastOp::SExt, CastOp::ZExt].into_iter().find(|&op| is_kept(op));
                let non_zero = (!range.contains(0)).then_some(Range::NON_ZERO);
                undoing.filter(|_| ty.bits() < 64).map(|op| range.cast(op, ty, from)).or(non_zero)
            }
            _ => None,
        }
    }
}

/// The values of one operand for which `op` may give a member of `result`.
pub(crate) fn before_binary(
    op: BinaryOp,
    overflow: Overflow,
    ty: Type,
    result: Range,
    other: Range,
    is_left: bool,
) -> Option<Range> {
    use BinaryOp::*;
    let undo = |op, a, b| Some(Range::binary(op, overflow, ty, a, b));
    let (bits, mask) = (result.known_bits(), other.known_bits());
    match op {
        _ if other.is_empty() => None,
        Add => undo(Sub, result, other),
        Sub if is_left => undo(Add, result, other),
        Sub => undo(Sub, other, result),
        Xor => undo(Xor, result, other),
        And => {
            // A result that is not zero has the only bit that the mask allows.
            let is_only_bit = !result.contains(0) && (!mask.zeros).is_power_of_two();
            let ones = if is_only_bit && ty.bits() <= 64 { !mask.zeros } else { bits.ones };
            let range = if result.contains(0) { Range::ANY } else { Range::NON_ZERO };
            Some(range.with_bits(KnownBits { zeros: bits.zeros & mask.ones, ones }))
        }
        Or => {
            let ones = bits.ones & mask.zeros;
            let range = if result.truth() == Some(false) { Range::ZERO } else { Range::ANY };
            Some(range.with_bits(KnownBits { zeros: bits.zeros, ones }))
        }
        SRem | URem if is_left && result.truth() == Some(false) => {
            let count = other.as_constant().filter(|&it| it > 0)?.trailing_zeros();
            Some(Range::ANY.with_bits(KnownBits::masked(0, low_mask(count))))
        }
        Mul if !result.contains(0) => Some(Range::NON_ZERO),
        SDiv | UDiv | SRem | URem | Shl | LShr | AShr if is_left && !result.contains(0) => {
            Some(Range::NON_ZERO)
        }
        _ => None,
    }
}
