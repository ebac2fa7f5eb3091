//! Computes the pure operations.
//!
//! A sum equals its integer modulo the type's size, so adding and truncating need no care. An
//! operation that depends on the sign first *reads* its operands as signed or as unsigned.

use minicopt_core::ir::{BinaryOp, CastOp, Op, Overflow, Predicate, Type, Value, eval};
use minicopt_core::source::Span;

use super::Machine;
use crate::analysis::Range;
use crate::check::memory::domain::{Bounds, Claim, Home, Linear, Recipe, Relation, State};

/// A wrapping product with a larger factor is a hash rather than a size.
const MAX_FACTOR: u64 = 1 << 16;

impl Machine<'_> {
    pub(super) fn compute(&mut self, state: &mut State, inst: Value, op: Op) -> Linear {
        let (func, ty) = (self.func(), self.func().ty(inst));
        let result = match op {
            _ if ty.is_float() => None,
            Op::Copy(arg) => Some(self.operand_from(state, arg, func.span(inst))),
            Op::PtrAdd { base, index, scale } => {
                let (base, index) = (self.operand(state, base), self.operand(state, index));
                Some(self.advance(base, index, scale))
            }
            Op::Binary { op, overflow, lhs, rhs } => {
                let (a, b) = (self.operand(state, lhs), self.operand(state, rhs));
                self.binary(state, op, overflow, ty, a, b)
            }
            Op::Cmp { pred, lhs, rhs } if !pred.is_float() => {
                let (a, b) = (self.operand(state, lhs), self.operand(state, rhs));
                let [a, b] = [a, b].map(|value| self.atoms.unconfined(value).0);
                self.comparison(state, pred, func.ty(lhs), a, b).map(|claim| self.truth(claim))
            }
            Op::Cast { op, arg } => {
                let value = self.operand(state, arg);
                self.cast(state, op, self.atoms.unconfined(value).0, func.ty(arg), ty)
            }
            Op::Select { cond, then, otherwise } => {
                let [cond, a, b] = [cond, then, otherwise].map(|it| self.operand(state, it));
                self.atoms.expose(&a);
                self.atoms.expose(&b);
                cond.as_constant().map(|cond| if cond & 1 == 1 { a } else { b })
            }
            _ => None,
        };
        let result = result.unwrap_or_else(|| self.atoms.unknown(ty));
        if ty == Type::Ptr { self.confine(result, inst, 0) } else { result }
    }

    fn truth(&mut self, claim: Claim) -> Linear {
        match claim.sum.as_constant() {
            Some(number) => i64::from(claim.relation.holds_for(number.into())).into(),
            None => self.atoms.truth(self.atoms.underlying(claim)).into(),
        }
    }

    /// `pointer + index * scale`.
    pub(super) fn advance(&mut self, pointer: Linear, index: Linear, scale: u32) -> Linear {
        // Old code adds an address to null in place of a cast.
        let is_cast = pointer.as_atom() == Some(self.atoms.null) && index.as_constant().is_none();
        let Some(base) = pointer.base().filter(|_| !is_cast) else {
            return self.atoms.unknown(Type::Ptr);
        };
        // Some bytes back from a member lies the struct around it.
        let is_outward = scale == 1 && index.as_constant().is_some_and(|it| it < 0);
        let moved = |from: Linear| {
            from.plus_times(scale.into(), index).filter(|_| !index.mentions_address())
        };
        let exact = moved(pointer)
            .filter(|_| !is_outward)
            .or_else(|| moved(self.atoms.unconfined(pointer).0));
        exact.unwrap_or_else(|| {
            let offset = self.atoms.signless(Type::I64);
            Linear::from(base).plus(offset.into()).expect("two terms fit")
        })
    }

    /// `value` as the number that it stands for in `ty`, read with or without a sign.
    ///
    /// A sum of 32 bits or more that may fit is taken to: counters and sizes do not wrap.
    pub(super) fn read_as(
        &mut self,
        state: &State,
        value: Linear,
        ty: Type,
        is_signed: bool,
    ) -> Linear {
        let target = Bounds::of_type(ty, is_signed);
        if value.as_constant().is_some_and(|it| target.contains(it.into())) {
            return value;
        }
        self.atoms.give_sign(&value, is_signed);
        if state.facts.rough_bounds(&self.atoms, &value).is_within(target) {
            return value;
        }
        let (bounds, size) =
            (state.facts.bounds(&self.atoms, &value), target.high - target.low + 1);
        let shift = (bounds.low - target.low).div_euclid(size) * size;
        let shifted = Bounds::new(bounds.low - shift, bounds.high - shift);
        let is_one_period = shifted.is_within(target) && ty.bits() <= 64;
        if is_one_period
            && let Some(exact) = i64::try_from(-shift).ok().and_then(|it| value.offset(it))
        {
            return exact;
        }
        let is_reinterpreted = bounds.high == size - 1 && value.as_atom().is_some();
        let is_plausible = if is_signed { !is_reinterpreted } else { bounds.low >= 0 };
        if ty.bits() >= 32 && !is_one_period && is_plausible && !bounds.meet(target).is_empty() {
            return value;
        }
        let bounds = if is_one_period && value.as_constant().is_some() { shifted } else { target };
        self.atoms.shared(Recipe::Wrapped(value, ty, is_signed), |it| it.number(bounds)).into()
    }

    /// The claim that `a` equals `b`.
    pub(super) fn equality(
        &mut self,
        state: &mut State,
        a: Linear,
        b: Linear,
        ty: Type,
    ) -> Option<Claim> {
        if ty == Type::Ptr {
            return self.pointer_equality(state, a, b);
        }
        let (difference, unsigned) = (a.minus(b)?, Bounds::of_type(ty, false));
        let bounds = state.facts.rough_bounds(&self.atoms, &difference);
        if bounds.is_within(Bounds::new(-unsigned.high, unsigned.high)) {
            return Some(Relation::Zero.of(difference));
        }
        let looks_unsigned = |value: &Linear| {
            let bounds = state.facts.rough_bounds(&self.atoms, value);
            bounds.low >= 0 && bounds.high == unsigned.high
        };
        let is_signed = !looks_unsigned(&a) && !looks_unsigned(&b);
        let [a, b] = [a, b].map(|value| self.read_as(state, value, ty, is_signed));
        Some(Relation::Zero.of(a.minus(b)?))
    }

    fn pointer_equality(&mut self, state: &State, a: Linear, b: Linear) -> Option<Claim> {
        let (x, y) = (a.base()?, b.base()?);
        let is_null = |base| self.atoms.home(base) == Home::Null;
        let is_valid = |base| state.facts.of_atom(&self.atoms, base).low > 0;
        let are_apart = match (is_null(x), is_null(y)) {
            _ if x == y => false,
            (true, true) => false,
            (true, false) => is_valid(y),
            (false, true) => is_valid(x),
            (false, false) => (is_valid(x) || is_valid(y)) && !self.atoms.may_alias(x, y),
        };
        let bare = |value: Linear, base| if is_null(base) { value.without(base) } else { value };
        Some(Relation::Zero.of(if are_apart { 1.into() } else { bare(a, x).minus(bare(b, y))? }))
    }

    fn comparison(
        &mut self,
        state: &mut State,
        pred: Predicate,
        ty: Type,
        a: Linear,
        b: Linear,
    ) -> Option<Claim> {
        use Predicate::*;
        let is_zero = |value: Linear| value.as_constant() == Some(0);
        match pred {
            Eq => self.equality(state, a, b, ty),
            Ule if is_zero(b) => self.equality(state, a, b, ty),
            Ult if is_zero(a) => self.comparison(state, Ne, ty, b, a),
            Slt | Ult => {
                let mut read = |it| {
                    if ty == Type::Ptr { it } else { self.read_as(state, it, ty, pred == Slt) }
                };
                Some(Relation::Negative.of(read(a).minus(read(b))?))
            }
            Sgt | Ugt => self.comparison(state, pred.swapped(), ty, b, a),
            _ => self.comparison(state, pred.negated()?, ty, a, b).map(Claim::negated),
        }
    }

    fn cast(
        &mut self,
        state: &State,
        op: CastOp,
        value: Linear,
        from: Type,
        to: Type,
    ) -> Option<Linear> {
        match op {
            CastOp::SExt | CastOp::ZExt => {
                Some(self.read_as(state, value, from, op == CastOp::SExt))
            }
            CastOp::Trunc if value.mentions_address() && value.base().is_some() => None,
            CastOp::Trunc => Some(self.wrapped(state, value, to)),
            CastOp::PtrToInt => {
                self.atoms.expose(&value);
                let base = value.base()?;
                Some(if self.atoms.home(base) == Home::Null { value.without(base) } else { value })
            }
            CastOp::IntToPtr if value.as_constant() == Some(0) => Some(self.atoms.null.into()),
            CastOp::IntToPtr => value.base().map(|_| value),
            _ => None,
        }
    }

    /// `sum` as the result of an operation that may wrap around in `ty`.
    fn wrapped(&mut self, state: &State, sum: Linear, ty: Type) -> Linear {
        if let Some(number) = sum.as_constant() {
            return self.constant(ty, ty.wrap(number.into()));
        }
        if self.lists_indices && ty.bits() >= 32 {
            let bounds = state.facts.bounds(&self.atoms, &sum);
            let fits = [true, false].iter().any(|&it| bounds.is_within(Bounds::of_type(ty, it)));
            self.results.has_assumed_no_wrap |= !fits && !sum.mentions_address();
        }
        sum
    }

    fn binary(
        &mut self,
        state: &mut State,
        op: BinaryOp,
        overflow: Overflow,
        ty: Type,
        a: Linear,
        b: Linear,
    ) -> Option<Linear> {
        if let (Some(x), Some(y)) = (a.as_constant(), b.as_constant()) {
            let bits = eval::binary(op, overflow, ty, ty.wrap(x.into()), ty.wrap(y.into())).ok()?;
            return Some(self.constant(ty, bits));
        }
        let is_exact = overflow != Overflow::Wrap;
        let is_signed = matches!(op, BinaryOp::SDiv | BinaryOp::SRem | BinaryOp::AShr);
        let is_unsigned = matches!(op, BinaryOp::UDiv | BinaryOp::URem | BinaryOp::LShr);
        let [a, b] = [a, b].map(|value| match is_exact || is_signed || is_unsigned {
            true => self.read_as(state, value, ty, !is_unsigned),
            false => value,
        });
        let power = b
            .as_constant()
            .filter(|&it| (0..ty.bits().min(32).into()).contains(&it))
            .map(|it| 1 << it);
        let quotient = |divisor: Option<i64>| {
            let divisor = divisor.filter(|&it| it > 0)?;
            a.divided_by(divisor).filter(|_| a.constant % divisor == 0)
        };
        let linear = match op {
            BinaryOp::Add => a.plus(b),
            BinaryOp::Sub => a.minus(b),
            BinaryOp::Mul => self.product(a, b),
            BinaryOp::Shl => power.and_then(|factor| a.times(factor)),
            BinaryOp::SDiv | BinaryOp::UDiv => quotient(b.as_constant()),
            BinaryOp::AShr | BinaryOp::LShr => quotient(power),
            BinaryOp::Xor if b.as_constant().is_some_and(|it| ty.wrap(it.into()) == ty.mask()) => {
                b.minus(a)
            }
            _ => None,
        };
        let is_modest = |sum: &Linear| {
            sum.terms().iter().all(|it| u64::from(it.1.unsigned_abs()) <= MAX_FACTOR)
        };
        match linear {
            Some(sum) if is_exact => Some(sum),
            Some(sum) if is_modest(&sum) => Some(self.wrapped(state, sum, ty)),
            _ => Some(self.opaque(state, op, overflow, ty, a, b)),
        }
    }

    /// `a * b`, multiplied out.
    pub(super) fn product(&mut self, a: Linear, b: Linear) -> Option<Linear> {
        let mut sum =
            a.times(b.constant)?.plus_times(a.constant, b.offset(b.constant.checked_neg()?)?)?;
        if a.mentions_address() || b.mentions_address() {
            return (a.as_constant().is_some() || b.as_constant().is_some()).then_some(sum);
        }
        for &(x, m) in a.terms() {
            for &(y, n) in b.terms() {
                let atom = self.atoms.shared(Recipe::Product(x.min(y), x.max(y)), |atoms| {
                    let is_natural = atoms[x].bounds.low >= 0 && atoms[y].bounds.low >= 0;
                    let low = if is_natural { 0 } else { Bounds::ANY.low };
                    atoms.number(Bounds { low, ..Bounds::ANY })
                });
                sum = sum.plus_times(i64::from(m) * i64::from(n), atom.into())?;
            }
        }
        Some(sum)
    }

    /// An atom for the result of an operation that is not linear, with what is known of it.
    fn opaque(
        &mut self,
        state: &mut State,
        op: BinaryOp,
        overflow: Overflow,
        ty: Type,
        a: Linear,
        b: Linear,
    ) -> Linear {
        let result = self.atoms.shared(Recipe::Binary(op, ty, a, b), |atoms| atoms.signless(ty));
        let [x, y] = [a, b].map(|value| state.facts.bounds(&self.atoms, &value));
        let range = Range::binary(op, overflow, ty, x.to_range(ty), y.to_range(ty));
        let range = if ty.bits() > 1 { range } else { Range::ANY };
        if let Some(number) = range.as_constant() {
            return number.into();
        }
        if let Some(bounds) = Bounds::of_range(range, ty) {
            if bounds.low < 0 {
                self.atoms.give_sign(&result.into(), true);
            }
            let bounds = bounds.meet(state.facts.of_atom(&self.atoms, result));
            if bounds != state.facts.of_atom(&self.atoms, result) && !bounds.is_empty() {
                state.facts.set_bounds(&mut self.atoms, result, bounds, Span::NONE);
            }
        }
        let ceiling = match op {
            BinaryOp::SRem | BinaryOp::URem if y.low >= 0 && b.as_constant().is_none() => {
                b.offset(-1)
            }
            _ => None,
        };
        if let Some(slack) = ceiling.and_then(|ceiling| ceiling.minus(result.into())) {
            self.atoms.give_sign(&result.into(), op == BinaryOp::SRem);
            _ = state.facts.assume(&mut self.atoms, Relation::NonNegative.of(slack), Span::NONE);
        }
        result.into()
    }
}
