//! How integers and pointers change from one iteration of a loop to the next.
//!
//! An *induction variable* is a parameter of a loop's header to which each iteration adds the
//! same step. Its values are the *recurrence* `{start,+,step}` of Bachmann, Wang and Zima, "Chains
//! of Recurrences" (1994). Only recurrences of the first order are found.
//!
//! | Module | Answers |
//! |---|---|
//! | `sum` | what a value is, as a linear form over the header's parameters and invariants |
//! | this one | which parameters are recurrences, and which values are affine in one |
//! | `trip_count` | which tests end a loop, and after how many iterations |
//!
//! Nothing is cached, and each answer costs a bounded number of steps, so a transform may ask
//! while it edits. The IR may be as lowered: with copies, extensions and tests at the top.

mod sum;
mod trip_count;

use minicopt_core::ir::{EdgeRef, Function, Op, Overflow, Value};

use self::sum::Sum;
pub(crate) use self::sum::{Definitions, Monomial};
pub(crate) use self::trip_count::{ExitTest, TripCount};
use super::LoopView;
use crate::logic::Linear;

/// An induction variable. In iteration `k`, counted from 0, it is its start plus `k * step`.
#[derive(Clone, Debug)]
pub(crate) struct Recurrence {
    pub param: Value,
    /// It is not zero, and names only values that are defined outside the loop.
    pub step: Linear<Monomial>,
    /// With `Wrap`, the equation holds only modulo the size of the parameter's type.
    pub overflow: Overflow,
    /// What every back edge passes to the parameter, if that is one value.
    pub next: Option<Value>,
}

impl Recurrence {
    /// The value that `entry` starts it with.
    pub fn start(&self, func: &Function, entry: EdgeRef) -> Value {
        func.argument(self.param, entry).expect("an edge passes each parameter")
    }

    /// The step, if it is a constant.
    pub fn stride(&self) -> Option<i128> {
        self.step.as_constant()
    }
}

/// A value that is `slope * variable` plus invariants, modulo 2⁶⁴, for an integer induction variable.
#[derive(Clone, Debug)]
pub(crate) struct Affine {
    /// The whole value.
    pub form: Linear<Monomial>,
    pub variable: Recurrence,
    pub slope: i128,
    /// An invariant by which the slope is multiplied.
    pub factor: Option<Value>,
}

impl LoopView<'_> {
    /// The induction variables of the loop.
    pub(crate) fn recurrences(self, func: &Function) -> impl Iterator<Item = Recurrence> {
        func.params(self.header()).iter().filter_map(move |&param| self.recurrence(func, param))
    }

    /// `param` as an induction variable of this loop.
    pub(crate) fn recurrence(self, defs: &impl Definitions, param: Value) -> Option<Recurrence> {
        let ty = defs.ty(param);
        if !self.is_header_param(defs, param) || ty.is_float() || !self.loops.is_reducible(self.id)
        {
            return None;
        }
        let passed = || self.back_edges().map(|edge| defs.argument(param, edge));
        let next = passed().reduce(|a, b| a.filter(|_| a == b))?;
        let sums = passed().take(if next.is_some() { 1 } else { usize::MAX });
        let sum = Sum::common(sums.map(|arg| self.sum(defs, arg?)))?;
        let (step, overflow) = (sum.form.minus(&Linear::of(param.into()))?, sum.overflow());
        let step = if overflow == Overflow::Wrap { sum::wrapped(&step, ty) } else { step };
        let is_regular = sum.is_right_in(ty.bits())
            && self.is_invariant_form(defs, &step)
            && step != Linear::zero();
        is_regular.then_some(Recurrence { param, step, overflow, next })
    }

    /// The integer or pointer `value` as an affine function of one induction variable.
    pub(crate) fn affine(self, func: &Function, value: Value) -> Option<Affine> {
        let form = self.sum(func, value).filter(|sum| sum.is_right_in(64))?.form;
        let (Monomial { value: param, factor }, slope) = self.varying_term(func, &form)?;
        let (variable, ty) = (self.recurrence(func, param)?, func.ty(param));
        // A narrow variable commutes with its extension only if it does not wrap.
        let is_wide = ty.is_int() && (ty.bits() >= 64 || variable.overflow != Overflow::Wrap);
        is_wide.then_some(Affine { form, variable, slope, factor })
    }

    fn is_header_param(self, defs: &impl Definitions, value: Value) -> bool {
        matches!(defs.op(value), Op::Param(_)) && defs.block_of(value) == Some(self.header())
    }

    fn is_invariant_form(self, defs: &impl Definitions, form: &Linear<Monomial>) -> bool {
        form.variables().all(|monomial| self.is_invariant(defs, monomial.value))
    }

    /// The term of `form` that the loop changes, if there is just one.
    fn varying_term(self, func: &Function, form: &Linear<Monomial>) -> Option<(Monomial, i128)> {
        let mut varying = form.terms().iter().filter(|term| !self.is_invariant(func, term.0.value));
        varying.next().copied().filter(|_| varying.next().is_none())
    }
}
