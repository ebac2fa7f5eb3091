//! Computes the pure operations.
//!
//! A term equals its integer modulo the type's size, so adding and truncating need no care. An
//! operation that depends on the sign first *reads* its operands as signed or as unsigned.

use minicopt_core::ir::{BinaryOp, CastOp, Op, Overflow, Predicate, Type, UnaryOp, Value, eval};
use minicopt_core::source::Span;

use super::Executor;
use super::walk::Limit;
use crate::analysis::Range;
use crate::analysis::ranges::divisor_of;
use crate::logic::{Constraint, Facts, Interval, Relation, Term};
use crate::symbolic::plan::may_overflow;
use crate::symbolic::state::State;
use crate::symbolic::symbols::{Origin, Storage};
use crate::symbolic::value::{interval_of, range_of, values_of};
use crate::symbolic::{Checker, Event, SVal};

/// A wrapping product with a larger factor is a hash rather than a size.
const MAX_FACTOR: u128 = 1 << 16;

impl<C: Checker> Executor<'_, C> {
    #[inline]
    pub(super) fn compute(&mut self, state: &mut State, inst: Value, op: Op) -> SVal {
        let (func, ty) = (self.func, self.func.ty(inst));
        let result = match op {
            Op::Copy(_) if self.plan.definedness.is_suspect(inst) => return SVal::unassigned(),
            Op::Copy(arg) => {
                let value = self.operand(state, arg);
                Some(self.located(value, func.span(inst)))
            }
            Op::PtrAdd { base, index, scale } => {
                let (base, index) = (self.operand(state, base), self.operand(state, index));
                Some(self.advance(base, index.term, scale))
            }
            Op::Binary { op: operation, overflow, lhs, rhs } => {
                let (a, b) = (self.operand(state, lhs).term, self.operand(state, rhs).term);
                if divisor_of(op).is_some() && b.as_constant().is_none_or(|it| it == 0) {
                    self.divide_by(state, b);
                }
                self.arithmetic(state, operation, overflow, ty, a, b).map(SVal::from)
            }
            Op::Unary { op: UnaryOp::FNeg, arg } => {
                self.operand(state, arg).term.scaled(-1).map(SVal::from)
            }
            Op::Cmp { pred, lhs, rhs } => {
                let (a, b) = (self.operand(state, lhs), self.operand(state, rhs));
                self.comparison(state, pred, func.ty(lhs), a, b).map(|it| self.truth(it).into())
            }
            Op::Cast { op, arg } => {
                let value = self.operand(state, arg);
                self.cast(state, op, value, func.ty(arg), ty)
            }
            Op::Select { cond, then, otherwise } => {
                let [cond, a, b] = [cond, then, otherwise].map(|it| self.operand(state, it));
                [a, b].into_iter().for_each(|arm| self.escape(state, arm));
                cond.as_constant().map(|cond| if cond & 1 == 1 { a } else { b })
            }
            _ => None,
        };
        let result = result.unwrap_or_else(|| self.unknown_result(ty));
        if ty == Type::Ptr && matches!(op, Op::Copy(_)) { self.confine(result, 0) } else { result }
    }

    /// Tells of a division, after which `divisor` is not zero.
    fn divide_by(&mut self, state: &mut State, divisor: Term) {
        let Op::Binary { rhs, .. } = self.func.op(self.inst) else { return };
        let (zero, ty) = (SVal::default(), self.func.ty(rhs));
        let is_zero = self.equality(state, divisor.into(), zero, ty).map(|it| self.underlying(it));
        let Some(is_zero) = is_zero.filter(|it| it.relation == Relation::Zero) else { return };

        let event = Event::Division { divisor: is_zero.term.into() };
        if self.emit(state, event) && state.decide(&self.symbols, is_zero).is_none() {
            self.pass().limits.push(Limit { constraint: Some(is_zero.negated()), is_exit: false });
            _ = self.assume(state, is_zero.negated());
        }
    }

    /// A number that is 1 if `constraint` holds, and else 0.
    pub(super) fn truth(&mut self, constraint: Constraint) -> Term {
        if let Some(number) = constraint.term.as_constant() {
            return i64::from(constraint.relation.holds_for(number.into())).into();
        }
        let truth =
            self.symbols.shared((constraint.relation as u32 + 1, constraint.term.into()), |it| {
                it.unknown(Type::I1)
            });
        let origin = Origin::Truth(self.underlying(constraint));
        self.symbols.set_origin(truth, origin).into()
    }

    /// `constraint`, or if it is about a truth value, what that says.
    #[inline]
    pub(super) fn underlying(&self, constraint: Constraint) -> Constraint {
        let Constraint { term, relation } = constraint;
        let origin = term.direction.as_symbol().map(|symbol| self.symbols[symbol].origin);
        let Some(Origin::Truth(inner)) = origin else { return constraint };
        let holds_for = |truth: i32| {
            relation.holds_for(i128::from(term.offset) + i128::from(term.factor * truth))
        };
        match (holds_for(1), holds_for(0)) {
            (true, false) => inner,
            (false, true) => inner.negated(),
            _ => constraint,
        }
    }

    /// `pointer + index * scale`.
    #[inline]
    pub(super) fn advance(&mut self, pointer: SVal, index: Term, scale: u32) -> SVal {
        // Old code adds an address to null in place of a cast.
        if pointer == self.symbols.null && index.as_constant().is_none() {
            return self.symbols.unknown(Type::Ptr);
        }
        // Some bytes back from a member lies the struct around it.
        let is_outward = scale == 1 && index.as_constant().is_some_and(|it| it < 0);
        let term = self.symbols.terms.add(pointer.term, scale.into(), index);
        match term.filter(|_| !self.mentions_address(index)) {
            Some(term) => {
                SVal { term, window: if is_outward { 0 } else { pointer.window }, ..pointer }
            }
            None => SVal { term: self.symbols.unknown(Type::I64).term, window: 0, ..pointer },
        }
    }

    #[inline]
    fn mentions_address(&self, term: Term) -> bool {
        term.factor != 0
            && self.symbols.within(term.into()).any(|it| self.symbols[it].ty == Type::Ptr)
    }

    /// `value` as the number that it stands for in `ty`, read with or without a sign.
    ///
    /// A sum of 32 bits or more that may fit is taken to: counters and sizes do not wrap.
    #[inline]
    pub(super) fn read_as(
        &mut self,
        state: &State,
        value: Term,
        ty: Type,
        is_signed: bool,
    ) -> Term {
        let target = values_of(ty, is_signed);
        if value.as_constant().is_some_and(|it| target.contains(it.into())) {
            return value;
        }
        self.symbols.give_sign(value, is_signed);
        if Facts::default().rough_bounds(&self.symbols.terms, value).is_within(target) {
            return value;
        }
        self.wrap(state.bounds(&self.symbols, value), value, ty, is_signed)
    }

    /// The same for a `value` within `bounds`, which may not fit.
    fn wrap(&mut self, bounds: Interval, value: Term, ty: Type, is_signed: bool) -> Term {
        let target = values_of(ty, is_signed);
        if bounds.is_within(target) {
            return value;
        }
        let size = target.max() - target.min() + 1;
        let shift = (bounds.min() - target.min()).div_euclid(size) * size;
        let shifted = bounds.plus(Interval::exactly(-shift));
        let is_one_period = shifted.is_within(target) && ty.bits() <= 64;
        if is_one_period
            && let Some(exact) = i64::try_from(-shift).ok().and_then(|it| value.shifted(it))
        {
            return exact;
        }
        let is_reinterpreted = bounds.max() == size - 1 && value.as_symbol().is_some();
        let is_plausible = if is_signed { !is_reinterpreted } else { bounds.min() >= 0 };
        if ty.bits() >= 32 && !is_one_period && is_plausible && !bounds.meet(target).is_empty() {
            return value;
        }
        let bounds = if is_one_period && value.as_constant().is_some() { shifted } else { target };
        self.symbols
            .derived(Origin::Wrapped(value, ty, is_signed), |it| it.number(bounds).into())
            .term
    }

    /// The constraint that `a` equals `b`.
    pub(super) fn equality(
        &mut self,
        state: &State,
        a: SVal,
        b: SVal,
        ty: Type,
    ) -> Option<Constraint> {
        if ty == Type::Ptr {
            return self.pointer_equality(state, a, b);
        }
        let difference = self.symbols.terms.subtract(a.term, b.term)?;
        let bounds = |term| state.facts.rough_bounds(&self.symbols.terms, term);
        let unsigned = values_of(ty, false);
        if ty.is_float() || bounds(difference).is_within(unsigned.mirrored()) {
            return Some(Relation::Zero.of(difference));
        }
        let looks_unsigned = |term| bounds(term).min() >= 0 && bounds(term).max() == unsigned.max();
        let is_signed = !looks_unsigned(a.term) && !looks_unsigned(b.term);
        let [a, b] = [a, b].map(|value| self.read_as(state, value.term, ty, is_signed));
        Some(Relation::Zero.of(self.symbols.terms.subtract(a, b)?))
    }

    fn pointer_equality(&mut self, state: &State, a: SVal, b: SVal) -> Option<Constraint> {
        let (symbols, x, y) = (&self.symbols, a.base, b.base);
        let is_null = |base| symbols.storage(base) == Storage::Null;
        let is_valid = |base| state.is_non_null(symbols, base);
        let are_apart = match (is_null(x), is_null(y)) {
            _ if x == y => false,
            (true, true) => false,
            (true, false) => is_valid(y),
            (false, true) => is_valid(x),
            (false, false) => (is_valid(x) || is_valid(y)) && !symbols.may_alias(x, y),
        };
        Some(Relation::Zero.of(if are_apart { 1.into() } else { self.pointer_difference(a, b)? }))
    }

    fn pointer_difference(&mut self, a: SVal, b: SVal) -> Option<Term> {
        let (a, b) = match a.base == b.base {
            true => (a.term, b.term),
            false => (self.symbols.flatten(a)?, self.symbols.flatten(b)?),
        };
        self.symbols.terms.subtract(a, b)
    }

    /// Floats compare as their places in the order of floats do, so a NaN is not considered.
    fn comparison(
        &mut self,
        state: &State,
        pred: Predicate,
        ty: Type,
        a: SVal,
        b: SVal,
    ) -> Option<Constraint> {
        use Predicate::*;
        let is_zero = |value: SVal| value.as_constant() == Some(0);
        let difference = match pred {
            Eq | FEq => return self.equality(state, a, b, ty),
            Ule if is_zero(b) => return self.equality(state, a, b, ty),
            Ult if is_zero(a) => return self.comparison(state, Ne, ty, b, a),
            Slt | Ult | FLt if !ty.is_int() => self.pointer_difference(a, b),
            Slt | Ult => {
                let [a, b] = [a, b].map(|it| self.read_as(state, it.term, ty, pred == Slt));
                self.symbols.terms.subtract(a, b)
            }
            Sgt | Ugt | FGt | FLe => return self.comparison(state, pred.swapped(), ty, b, a),
            _ => {
                let opposite = pred.negated().unwrap_or(FLt);
                return self.comparison(state, opposite, ty, a, b).map(Constraint::negated);
            }
        };
        Some(Relation::Negative.of(difference?))
    }

    fn cast(
        &mut self,
        state: &mut State,
        op: CastOp,
        value: SVal,
        from: Type,
        to: Type,
    ) -> Option<SVal> {
        Some(match op {
            CastOp::SExt | CastOp::ZExt => {
                self.read_as(state, value.term, from, op == CastOp::SExt).into()
            }
            CastOp::Trunc if self.address_in(value.term).is_some() => return None,
            CastOp::Trunc => self.cut(state, value.term, to).into(),
            CastOp::PtrToInt => {
                self.escape(state, value);
                self.symbols.flatten(value)?.into()
            }
            CastOp::IntToPtr if value.as_constant() == Some(0) => self.symbols.null,
            CastOp::IntToPtr => self.address_in(value.term)?,
            _ => {
                let number = value.as_constant().filter(|&it| from.is_int() || it == 0)?;
                self.constant(to, eval::cast(op, from, to, from.wrap(number.into())).ok()?)
            }
        })
    }

    /// `term` as a pointer, if it is one address plus an offset.
    fn address_in(&mut self, term: Term) -> Option<SVal> {
        let symbols = &self.symbols;
        let mut addresses =
            symbols.terms.parts(term).filter(|part| symbols[part.0].ty == Type::Ptr);
        let (base, 1) = addresses.next().filter(|_| addresses.next().is_none())? else {
            return None;
        };
        drop(addresses);
        Some(SVal { term: self.symbols.terms.split_off(term, base)?.1, ..SVal::address(base) })
    }

    /// `exact` as the result of an operation that may wrap around in `ty`.
    fn cut(&mut self, state: &mut State, exact: Term, ty: Type) -> Term {
        if let Some(number) = exact.as_constant() {
            return self.constant(ty, ty.wrap(number.into())).term;
        }
        if !self.mentions_address(exact) {
            self.emit(state, Event::Arithmetic { exact: exact.into(), ty, is_checked: false });
        }
        exact
    }

    #[inline]
    fn arithmetic(
        &mut self,
        state: &mut State,
        op: BinaryOp,
        overflow: Overflow,
        ty: Type,
        a: Term,
        b: Term,
    ) -> Option<Term> {
        if ty.is_float() {
            return None;
        } else if overflow == Overflow::Wrap || op.is_division() {
            return self.binary(state, op, ty, a, b);
        }
        let [a, b] = [a, b].map(|value| self.read_as(state, value, ty, true));
        let exact = self.linear(op, ty, a, b)?;
        let is_fine = overflow == Overflow::Unbounded
            || !may_overflow(self.func, self.ranges, self.inst)
            || self.emit(state, Event::Arithmetic { exact: exact.into(), ty, is_checked: true });
        is_fine.then_some(exact)
    }

    /// The result of an operation that may wrap around.
    pub(super) fn binary(
        &mut self,
        state: &mut State,
        op: BinaryOp,
        ty: Type,
        a: Term,
        b: Term,
    ) -> Option<Term> {
        if let (Some(x), Some(y)) = (a.as_constant(), b.as_constant()) {
            let bits = eval::binary(op, Overflow::Wrap, ty, ty.wrap(x.into()), ty.wrap(y.into()));
            return Some(self.constant(ty, bits.ok()?).term);
        }
        let is_signed = matches!(op, BinaryOp::SDiv | BinaryOp::SRem | BinaryOp::AShr);
        let is_unsigned = matches!(op, BinaryOp::UDiv | BinaryOp::URem | BinaryOp::LShr);
        let [a, b] = match is_signed || is_unsigned {
            true => [a, b].map(|value| self.read_as(state, value, ty, is_signed)),
            false if op.is_commutative() && a.as_constant().is_some() => [b, a],
            false => [a, b],
        };
        let sum = self.linear(op, ty, a, b);
        let is_modest =
            |&sum: &Term| self.symbols.terms.parts(sum).all(|it| it.1.unsigned_abs() <= MAX_FACTOR);
        Some(match sum.filter(is_modest) {
            Some(sum) => self.cut(state, sum, ty),
            None => self.opaque(state, op, ty, a, b),
        })
    }

    /// The exact result of an operation, if that is a term.
    #[inline]
    fn linear(&mut self, op: BinaryOp, ty: Type, a: Term, b: Term) -> Option<Term> {
        let power = || {
            b.as_constant()
                .filter(|&it| (0..ty.bits().min(32).into()).contains(&it))
                .map(|it| 1 << it)
        };
        let quotient = |divisor: Option<i64>| {
            let divisor = divisor.filter(|&it| it > 0)?;
            a.divided_by(divisor).filter(|_| a.offset % divisor == 0)
        };
        match op {
            BinaryOp::Add => self.symbols.terms.add(a, 1, b),
            BinaryOp::Sub => self.symbols.terms.subtract(a, b),
            BinaryOp::Mul => self.product(a, b),
            BinaryOp::Shl => a.scaled(power()?),
            BinaryOp::SDiv | BinaryOp::UDiv => quotient(b.as_constant()),
            BinaryOp::AShr | BinaryOp::LShr => quotient(power()),
            BinaryOp::Or | BinaryOp::Xor if b == 0.into() => Some(a),
            BinaryOp::Xor if b.as_constant().is_some_and(|it| ty.wrap(it.into()) == ty.mask()) => {
                self.symbols.terms.subtract(b, a)
            }
            _ => None,
        }
    }

    /// `a * b`, multiplied out.
    pub(super) fn product(&mut self, a: Term, b: Term) -> Option<Term> {
        match (a.as_constant(), b.as_constant()) {
            (_, Some(factor)) => return a.scaled(factor),
            (Some(factor), _) => return b.scaled(factor),
            _ if self.mentions_address(a) || self.mentions_address(b) => return None,
            _ => {}
        }
        let mut sum =
            self.symbols.terms.add(a.scaled(b.offset)?, a.offset, Term { offset: 0, ..b })?;
        let [left, right] = [a, b].map(|it| self.symbols.terms.linear(it));
        for &(x, m) in left.terms() {
            for &(y, n) in right.terms() {
                let origin =
                    Origin::Binary(BinaryOp::Mul, Type::I128, x.min(y).into(), x.max(y).into());
                let product = self.symbols.derived(origin, |symbols| {
                    let is_natural = [x, y].iter().all(|&it| symbols.terms.bounds(it).min() >= 0);
                    symbols.number(Interval::new(is_natural.then_some(0), None)).into()
                });
                sum = self.symbols.terms.add(sum, (m * n).try_into().ok()?, product.term)?;
            }
        }
        Some(sum)
    }

    /// A symbol for the result of an operation that is not linear, with what is known of it.
    fn opaque(&mut self, state: &mut State, op: BinaryOp, ty: Type, a: Term, b: Term) -> Term {
        let [x, y] = [a, b].map(|value| state.bounds(&self.symbols, value));
        let range = |x, y| match ty {
            Type::I1 => Range::ANY,
            _ => Range::binary(op, Overflow::Wrap, ty, range_of(x, ty), range_of(y, ty)),
        };
        let here = range(x, y);
        if let Some(number) = here.as_constant() {
            return number.into();
        }
        let result = self.symbols.derived(Origin::Binary(op, ty, a, b), |symbols| {
            let [x, y] = [a, b].map(|value| Facts::default().rough_bounds(&symbols.terms, value));
            match interval_of(range(x, y), ty) {
                Some(bounds) => symbols.number(bounds).into(),
                None => symbols.unknown(ty),
            }
        });
        let result = result.term;
        if let Some(bounds) = interval_of(here, ty) {
            if bounds.min() < 0 {
                self.symbols.give_sign(result, true);
            }
            let known = state.facts.rough_bounds(&self.symbols.terms, result);
            if !known.is_within(bounds) && !known.meet(bounds).is_empty() {
                state.facts.replace(
                    &self.symbols.terms,
                    result.direction,
                    known.meet(bounds),
                    Span::NONE,
                );
            }
        }
        if matches!(op, BinaryOp::SRem | BinaryOp::URem)
            && y.min() >= 0
            && b.as_constant().is_none()
            && let Some(excess) = self.symbols.terms.subtract(result, b)
        {
            self.symbols.give_sign(result, op == BinaryOp::SRem);
            _ = self.assume(state, Relation::Negative.of(excess));
        }
        result
    }

    /// `number` without its sign.
    pub(super) fn magnitude(&mut self, state: &State, number: Term) -> Option<Term> {
        match state.decide(&self.symbols, Relation::NonNegative.of(number)) {
            Some(is_natural) => number.scaled(if is_natural { 1 } else { -1 }),
            None => {
                let naturals = Interval::new(Some(0), None);
                Some(
                    self.symbols
                        .derived(Origin::Magnitude(number), |it| it.number(naturals).into())
                        .term,
                )
            }
        }
    }
}
