//! Expressions over values and memory, kept so that equal ones are the same term.
//!
//! Sums are flat and sorted, and operations on constants are folded. A float constant is the
//! integer that has its place in the order of floats, so floats compare as integers do.

use cranelift_entity::{PrimaryMap, entity_impl};
use minicopt_core::ir::{BinaryOp, CastOp, Overflow, Predicate, Symbol, Type, Value, eval};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::frames::FrameId;
use crate::analysis::Range;
use minicopt_core::library::Meaning;

/// A term with more nodes than this is given up.
const MAX_SIZE: u32 = 32;

/// The addresses that objects have.
pub(super) const OBJECT: Range = Range::between(4096, 1 << 47);

/// An expression of one [`Terms`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Term(u32);
entity_impl!(Term, "term");

/// Terms that are no sums, in ascending order, each with a factor that is not zero.
pub(super) type Parts = SmallVec<[(Term, i64); 2]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// Parts plus a constant; a constant has no parts.
    Sum(Parts, i64),
    /// The latest result of a value whose definition the search has not passed yet.
    Leaf(FrameId, Value),
    /// The address of a function or global.
    Symbol(Symbol),
    /// What memory holds at an address, at the place where the search is.
    Memory(Term, Type),
    Compare(Predicate, Type, Term, Term),
    Binary(BinaryOp, Type, Term, Term),
    Cast(CastOp, Type, Type, Term),
    /// The result of a function that depends on its arguments alone.
    Apply(Symbol, Meaning, Type, SmallVec<[Term; 2]>),
}

/// A set of terms that may hold too many: a Bloom filter with one hash.
pub(super) type Mask = u64;

/// Stands for every [`Kind::Memory`] among a term's [`mentions`](Data::mentions).
pub(super) const MEMORY: Mask = 1 << 63;

pub(super) struct Data {
    pub kind: Kind,
    /// The leaves anywhere in it, and [`MEMORY`] if it reads any.
    pub mentions: Mask,
    /// The unknowns that it is computed from. Terms that share none say nothing of each other.
    pub atoms: Mask,
    /// Its range when nothing is known of the path.
    pub range: Range,
    size: u32,
}

/// The terms of one function's searches, and what is left of the present question's budget.
#[derive(Default)]
pub(super) struct Terms {
    terms: PrimaryMap<Term, Data>,
    by_kind: FxHashMap<Kind, Term>,
    unknowns: u32,
    /// The ends of the ranges that branches have demanded of each term, where widening stops.
    pub limits: FxHashMap<Term, SmallVec<[(i64, i64); 4]>>,
    steps_left: usize,
}

impl std::ops::Index<Term> for Terms {
    type Output = Data;

    fn index(&self, term: Term) -> &Data {
        &self.terms[term]
    }
}

impl Terms {
    pub(super) fn start_question(&mut self, steps: usize) {
        self.steps_left = steps;
        self.limits.clear();
    }

    pub(super) fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }

    pub(super) fn steps_left(&self) -> usize {
        self.steps_left
    }

    /// The term of this kind, if one has been made.
    pub(super) fn existing(&self, kind: &Kind) -> Option<Term> {
        self.by_kind.get(kind).copied()
    }

    /// The term of a kind that needs no folding. A new one gets `range`.
    pub(super) fn intern(&mut self, kind: Kind, range: Range) -> Term {
        if let Some(known) = self.existing(&kind) {
            return known;
        }
        let mut data = Data { kind: kind.clone(), mentions: 0, atoms: 0, range, size: 1 };
        for operand in operands(&kind) {
            data.mentions |= self[operand].mentions;
            data.atoms |= self[operand].atoms;
            data.size += self[operand].size;
        }
        if matches!(kind, Kind::Leaf(..) | Kind::Symbol(_) | Kind::Memory(..) | Kind::Apply(..)) {
            self.unknowns += 1;
            data.atoms = 1 << (self.unknowns % 63);
            data.mentions |= if matches!(kind, Kind::Memory(..)) { MEMORY } else { data.atoms };
        }
        let term = self.terms.push(data);
        self.by_kind.insert(kind, term);
        term
    }

    pub(super) fn constant(&mut self, number: i64) -> Term {
        self.intern(Kind::Sum(Parts::new(), number), Range::constant(number))
    }

    /// The constant of type `ty` that has these bits, if it fits a term.
    pub(super) fn of_bits(&mut self, ty: Type, bits: u128) -> Option<Term> {
        let number = i64::try_from(ty.to_signed(bits)).ok().filter(|_| ty != Type::F80)?;
        let is_negative_float = ty.is_float() && number < 0;
        let magnitude = number & (ty.mask() >> 1) as i64;
        Some(self.constant(if is_negative_float { -magnitude } else { number }))
    }

    pub(super) fn as_constant(&self, term: Term) -> Option<i64> {
        match &self[term].kind {
            Kind::Sum(parts, number) if parts.is_empty() => Some(*number),
            _ => None,
        }
    }

    fn as_bits(&self, term: Term, ty: Type) -> Option<u128> {
        let number = self.as_constant(term)?;
        Some(match ty.is_float() && number < 0 {
            true => u128::from(number.unsigned_abs()) | 1 << (ty.bits() - 1),
            false => number as u128 & ty.mask(),
        })
    }

    /// `term` as parts and a constant.
    pub(super) fn split(&self, term: Term) -> (Parts, i64) {
        match &self[term].kind {
            Kind::Sum(parts, number) => (parts.clone(), *number),
            _ => (Parts::from_slice(&[(term, 1)]), 0),
        }
    }

    pub(super) fn sum(&mut self, parts: Parts, number: i64) -> Term {
        match parts[..] {
            [] => self.constant(number),
            [(only, 1)] if number == 0 => only,
            _ => self.intern(Kind::Sum(parts, number), Range::ANY),
        }
    }

    /// `a + factor * b`, as unbounded integers.
    pub(super) fn add(&mut self, a: Term, factor: i64, b: Term) -> Option<Term> {
        let ((mut parts, first), (others, second)) = (self.split(a), self.split(b));
        for (term, own) in others {
            let added = own.checked_mul(factor)?;
            match parts.binary_search_by_key(&term, |part| part.0) {
                Ok(index) => parts[index].1 = parts[index].1.checked_add(added)?,
                Err(index) => parts.insert(index, (term, added)),
            }
        }
        parts.retain(|part| part.1 != 0);
        let number = first.checked_add(second.checked_mul(factor)?)?;
        let can_negate = number != i64::MIN && parts.iter().all(|part| part.1 != i64::MIN);
        let sum = can_negate.then(|| self.sum(parts, number))?;
        self.if_small(sum)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, ty: Type, a: Term, b: Term) -> Option<Term> {
        if let Some((x, y)) = self.as_bits(a, ty).zip(self.as_bits(b, ty)) {
            return self.of_bits(ty, eval::binary(op, Overflow::Wrap, ty, x, y).ok()?);
        }
        let zero = self.constant(0);
        match (op, self.as_constant(a), self.as_constant(b)) {
            (BinaryOp::Add, ..) => self.add(a, 1, b),
            (BinaryOp::Sub, ..) => self.add(a, -1, b),
            (BinaryOp::Mul, Some(factor), _) => self.add(zero, factor, b),
            (BinaryOp::Mul, _, Some(factor)) => self.add(zero, factor, a),
            (BinaryOp::Or | BinaryOp::Xor, Some(0), _) => Some(b),
            (BinaryOp::Or | BinaryOp::Xor, _, Some(0)) => Some(a),
            _ => {
                let (a, b) = if op.is_commutative() && b < a { (b, a) } else { (a, b) };
                self.opaque(Kind::Binary(op, ty, a, b), ty)
            }
        }
    }

    pub(super) fn compare(&mut self, pred: Predicate, ty: Type, a: Term, b: Term) -> Option<Term> {
        let (pred, ty) = match pred {
            Predicate::FEq => (Predicate::Eq, Type::I64),
            Predicate::FNe => (Predicate::Ne, Type::I64),
            Predicate::FLt => (Predicate::Slt, Type::I64),
            Predicate::FLe => (Predicate::Sle, Type::I64),
            Predicate::FGt => (Predicate::Sgt, Type::I64),
            Predicate::FGe => (Predicate::Sge, Type::I64),
            _ => (pred, ty),
        };
        match self.as_bits(a, ty).zip(self.as_bits(b, ty)) {
            Some((x, y)) => Some(self.constant(-i64::from(eval::compare(pred, ty, x, y)))),
            None => self.opaque(Kind::Compare(pred, ty, a, b), Type::I1),
        }
    }

    pub(super) fn cast(&mut self, op: CastOp, from: Type, to: Type, arg: Term) -> Option<Term> {
        if let Some(bits) = self.as_bits(arg, from) {
            return self.of_bits(to, eval::cast(op, from, to, bits).ok()?);
        }
        match (op, &self[arg].kind) {
            (CastOp::SExt | CastOp::PtrToInt | CastOp::IntToPtr, _) => Some(arg),
            (CastOp::Trunc, &Kind::Cast(CastOp::ZExt, inner, _, original)) if inner == to => {
                Some(original)
            }
            _ => self.opaque(Kind::Cast(op, from, to, arg), to),
        }
    }

    /// What memory holds at `address`.
    pub(super) fn read(&mut self, address: Term, ty: Type) -> Option<Term> {
        self.opaque(Kind::Memory(address, ty), ty)
    }

    /// The term of `kind`, which may be any value of `ty`, unless it is too large.
    pub(super) fn opaque(&mut self, kind: Kind, ty: Type) -> Option<Term> {
        let term = self.intern(kind, any_value(ty));
        self.if_small(term)
    }

    fn if_small(&self, term: Term) -> Option<Term> {
        (self[term].size <= MAX_SIZE).then_some(term)
    }

    /// Rebuilds `term` from the bottom up, with `replace` applied to each leaf and each read of
    /// memory that `mask` covers. There is no result if `replace` has none for one of them.
    pub(super) fn rewrite(
        &mut self,
        term: Term,
        mask: Mask,
        replace: &mut impl FnMut(&mut Terms, Term) -> Option<Term>,
    ) -> Option<Term> {
        if self[term].mentions & mask == 0 {
            return Some(term);
        }
        self.spend(1);
        let kind = self[term].kind.clone();
        let mut new = SmallVec::<[Term; 2]>::new();
        for operand in operands(&kind) {
            new.push(self.rewrite(operand, mask, replace)?);
        }
        match kind {
            Kind::Leaf(..) | Kind::Symbol(_) => replace(self, term),
            Kind::Memory(_, ty) => {
                let read = self.read(new[0], ty)?;
                replace(self, read)
            }
            _ if new == operands(&kind) => Some(term),
            Kind::Sum(parts, number) => {
                let start = self.constant(number);
                parts.iter().zip(new).try_fold(start, |sum, (part, it)| self.add(sum, part.1, it))
            }
            Kind::Compare(pred, ty, ..) => self.compare(pred, ty, new[0], new[1]),
            Kind::Binary(op, ty, ..) => self.binary(op, ty, new[0], new[1]),
            Kind::Cast(op, from, to, _) => self.cast(op, from, to, new[0]),
            Kind::Apply(callee, meaning, ty, _) => {
                self.opaque(Kind::Apply(callee, meaning, ty, new), ty)
            }
        }
    }

    /// The first term inside `term`, or itself, for which `test` holds.
    pub(super) fn find(&self, term: Term, test: &impl Fn(Term) -> bool) -> Option<Term> {
        let inside = || operands(&self[term].kind).into_iter().find_map(|it| self.find(it, test));
        if test(term) { Some(term) } else { inside() }
    }
}

/// The values of `ty`. Of the negative pointers, only the customary mark -1 is thought possible.
pub(super) fn any_value(ty: Type) -> Range {
    if ty == Type::Ptr { Range::between(-1, OBJECT.max()) } else { Range::full(ty) }
}

fn operands(kind: &Kind) -> SmallVec<[Term; 2]> {
    match *kind {
        Kind::Leaf(..) | Kind::Symbol(_) => SmallVec::new(),
        Kind::Sum(ref parts, _) => parts.iter().map(|part| part.0).collect(),
        Kind::Memory(a, _) | Kind::Cast(.., a) => SmallVec::from_slice(&[a]),
        Kind::Compare(.., a, b) | Kind::Binary(.., a, b) => SmallVec::from_buf([a, b]),
        Kind::Apply(.., ref args) => args.clone(),
    }
}
