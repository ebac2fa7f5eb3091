//! Checks the lattice and every transfer function against the evaluator.

use minicopt_core::ir::{BinaryOp, CastOp, Overflow, Predicate, Type, UnaryOp, eval};
use rayon::prelude::*;

use super::Range;
use super::imply::before_binary;

const I3: Type = Type::Int(3);

/// The kinds of overflow that `op` can have.
fn overflows(op: BinaryOp) -> &'static [Overflow] {
    use BinaryOp::*;
    match op {
        Add | Sub | Mul => &[Overflow::Wrap, Overflow::Fault, Overflow::Unbounded],
        _ => &[Overflow::Wrap],
    }
}

/// Members, and the range that joining them gives.
struct Set {
    members: Vec<u128>,
    range: Range,
}

impl Set {
    fn new(ty: Type, members: Vec<u128>) -> Set {
        let ranges = members.iter().map(|&bits| Range::of_bits(ty, bits));
        Set { range: ranges.fold(Range::EMPTY, Range::join), members }
    }
}

fn holds(range: Range, ty: Type, bits: u128) -> bool {
    range.contains(Range::of_bits(ty, bits).min())
}

/// Every range that a set of 3-bit integers gives, with all its members.
fn all_small_sets() -> Vec<Set> {
    let subset = |mask: u32| (0..8).filter(|bit| mask >> bit & 1 == 1).collect::<Vec<u128>>();
    let mut sets: Vec<Set> = Vec::new();
    for Set { members, range } in (1..256).map(|mask| Set::new(I3, subset(mask))) {
        assert!(members.iter().all(|&bits| holds(range, I3, bits)), "{members:?} {range:?}");
        if sets.iter().all(|set| set.range != range) {
            let members = (0..8).filter(|&bits| holds(range, I3, bits)).collect();
            sets.push(Set { members, range });
        }
    }
    sets
}

/// A few numbers from near zero and the edges of 8, 32, 64 and 128 bits.
fn edge_set(random: &mut fastrand::Rng, ty: Type) -> Set {
    let mut number = || {
        let edge = [0, 0, 1 << 7, 1 << 31, 1 << 32, 1 << 63, 1 << 64, 1 << 127][random.usize(..8)];
        let edge: u128 = if random.bool() { edge } else { u128::wrapping_neg(edge) };
        edge.wrapping_add_signed(random.i128(-4..=4)) & ty.mask()
    };
    let members = [number(), number(), number()];
    Set::new(ty, members[..random.usize(1..=3)].to_vec())
}

fn check_pair(ty: Type, a: &Set, b: &Set) {
    let pairs = || a.members.iter().flat_map(|&x| b.members.iter().map(move |&y| (x, y)));
    let context = |what: &dyn std::fmt::Debug| format!("{what:?} {ty} {:?} {:?}", a.range, b.range);
    for &op in BinaryOp::ALL.iter().filter(|op| !op.is_float()) {
        let has_modes = overflows(op).len() > 1;
        for &overflow in overflows(op) {
            let range = Range::binary(op, overflow, ty, a.range, b.range);
            let fits = has_modes && Range::always_fits(op, ty, a.range, b.range);
            let is_sound = |(x, y)| match eval::binary(op, overflow, ty, x, y) {
                Ok(bits) => holds(range, ty, bits),
                Err(_) => !fits,
            };
            assert!(pairs().all(is_sound), "{}", context(&(op, overflow)));
            assert!(range.meet(Range::full(ty)).min() == range.min(), "{}", context(&op));
        }
    }
    for &pred in Predicate::ALL.iter().filter(|pred| !pred.is_float()) {
        let range = Range::compare(pred, ty, a.range, b.range);
        let is_sound = |(x, y)| holds(range, Type::I1, eval::compare(pred, ty, x, y).into());
        assert!(pairs().all(is_sound), "{}", context(&pred));
        let satisfying = Range::satisfying(pred, ty, b.range);
        let is_kept = |(x, y)| !eval::compare(pred, ty, x, y) || holds(satisfying, ty, x);
        assert!(pairs().all(is_kept), "{}", context(&("satisfying", pred)));
    }
    let (join, meet) = (a.range.join(b.range), a.range.meet(b.range));
    let widened = a.range.widen(b.range, i64::MIN, i64::MAX);
    for &bits in a.members.iter().chain(&b.members) {
        assert!(holds(join, ty, bits) && holds(widened, ty, bits), "{}", context(&"join"));
        let is_common = a.members.contains(&bits) && b.members.contains(&bits);
        assert!(!is_common || holds(meet, ty, bits), "{}", context(&"meet"));
    }
    assert!(b.range.is_within(&widened), "{}", context(&"widen"));
    let is_subset = a.members.iter().all(|&bits| holds(b.range, ty, bits));
    assert!(is_subset || !a.range.is_within(&b.range), "{}", context(&"is_within"));
}

/// What a result says of an operand must leave in each operand that gives such a result.
fn check_backward(ty: Type, result: &Set, other: &Set) {
    for &op in BinaryOp::ALL.iter().filter(|op| !op.is_float()) {
        for (&overflow, is_left) in overflows(op).iter().flat_map(|it| [(it, true), (it, false)]) {
            let before = before_binary(op, overflow, ty, result.range, other.range, is_left);
            let Some(before) = before else { continue };
            for x in (0..=ty.mask()).filter(|&x| !holds(before, ty, x)) {
                for &y in &other.members {
                    let (lhs, rhs) = if is_left { (x, y) } else { (y, x) };
                    let gives = eval::binary(op, overflow, ty, lhs, rhs)
                        .is_ok_and(|bits| result.members.contains(&bits));
                    assert!(!gives, "{op:?} {overflow:?} {lhs} {rhs} {:?}", result.range);
                }
            }
        }
    }
}

fn check_single(ty: Type, set: &Set) {
    for to in [1, 2, 5, 8, 32, 64, 128].map(Type::Int).into_iter().filter(|&to| to != ty) {
        let widening = [CastOp::ZExt, CastOp::SExt];
        for &op in if to.bits() < ty.bits() { &[CastOp::Trunc][..] } else { &widening } {
            let range = set.range.cast(op, ty, to);
            let is_sound =
                |&x: &u128| eval::cast(op, ty, to, x).is_ok_and(|it| holds(range, to, it));
            assert!(set.members.iter().all(is_sound), "{op:?} {ty} to {to} {:?}", set.range);
        }
    }
    let swap = ty.bits().is_multiple_of(16).then_some(UnaryOp::Bswap);
    for op in
        [UnaryOp::Clz, UnaryOp::Ctz, UnaryOp::Popcount, UnaryOp::Freeze].into_iter().chain(swap)
    {
        let range = set.range.unary(op, ty);
        let is_sound = |&x: &u128| holds(range, ty, eval::unary(op, ty, x));
        assert!(set.members.iter().all(is_sound), "{op:?} {ty} {:?}", set.range);
    }
}

fn check_unbounded(set: &Set) {
    for number in set.members.iter().map(|&bits| I3.to_signed(bits) as i64) {
        assert!(set.range.negated().contains(-number), "{:?}", set.range);
        assert!(set.range.zeroness().contains(number), "{:?}", set.range);
        for other in -4..=4 {
            assert!(set.range.plus(other).contains(number + other), "{other} {:?}", set.range);
            let is_kept = number == other || set.range.without(other).contains(number);
            assert!(is_kept, "{other} {:?}", set.range);
        }
    }
}

#[test]
fn every_operation_is_sound_on_all_ranges_of_three_bits() {
    let sets = all_small_sets();
    sets.par_iter().for_each(|a| {
        check_single(I3, a);
        check_unbounded(a);
        for b in &sets {
            check_pair(I3, a, b);
            check_backward(I3, a, b);
        }
    });
}

#[test]
fn every_operation_is_sound_at_the_edges_of_wide_types() {
    let mut random = fastrand::Rng::with_seed(7);
    for ty in [Type::I8, Type::I32, Type::I64, Type::I128] {
        for _ in 0..2000 {
            let (a, b) = (edge_set(&mut random, ty), edge_set(&mut random, ty));
            check_single(ty, &a);
            check_pair(ty, &a, &b);
        }
    }
}

#[test]
fn a_gap_at_zero_survives_other_gaps() {
    let range = Range::between(-9, 9).without(0).without(4).without(5);
    assert_eq!(range.describe(Type::I32, false), "[-9, -1] or [1, 9]");
    assert_eq!(Range::constant(-1).join(Range::constant(1)).truth(), Some(true));
}

#[test]
fn unbounded_arithmetic_keeps_its_infinities() {
    let positive = Range::between(1, i64::MAX);
    assert_eq!(positive.plus(-5).to_string(), "[-4, +inf]");
    assert_eq!(positive.negated().to_string(), "[-inf, -1]");
    assert_eq!(positive.exact(BinaryOp::Mul, Range::constant(4)).to_string(), "[4, +inf], 0 mod 4");
}

#[test]
fn floats_keep_their_order_and_have_one_zero() {
    let place = |number: f64| Range::of_float(Type::F64, number.to_bits().into()).min();
    let places = [f64::NEG_INFINITY, -2.5, -1e-300, 0.0, 1e-300, 2.5, f64::INFINITY].map(place);
    assert!(places.is_sorted_by(|a, b| a < b));
    assert_eq!((place(0.0), place(-0.0)), (0, 0));
    assert!(place(f64::NAN).abs() > place(f64::INFINITY));
}
