//! Removes fractions from a rational solution.
//!
//! As in Griggio, "A Practical Approach to Satisfiability Modulo Linear Integer Arithmetic" (2012):
//! the equalities are solved over the integers, which may refute them or tighten other bounds, and
//! only then does the search branch, on a parameter of their general solution.

use std::collections::BTreeMap;

use smallvec::smallvec;

use super::simplex::{Bound, Side, Variable};
use super::{Cases, Search, Stop, Why};
use crate::logic::{Linear, Symbol};

/// A variable of the simplex, as a sum of the parameters.
struct Rewritten {
    variable: Variable,
    sum: Linear,
    why: Why,
}

/// What each parameter is, as a sum of symbols. A parameter borrows the name of a symbol.
type Parameters = BTreeMap<Symbol, Linear>;

impl Search<'_> {
    /// Tightens a bound, or else gives cases that exclude the present solution.
    pub(super) fn cut_fraction(&mut self) -> Result<Cases, Stop> {
        let is_bounded = |&variable: &Variable| {
            Side::BOTH.iter().any(|&side| self.simplex.bound(variable, side).is_some())
        };
        let rewritten = |variable| {
            let sum = self.terms.sum(self.forms[variable as usize]).clone();
            Rewritten { variable, sum, why: Why::default() }
        };
        let mut sums: Vec<_> =
            (0..self.forms.len() as Variable).filter(is_bounded).map(rewritten).collect();
        let mut parameters = self.symbols.iter().map(|it| (it.0, Linear::of(it.0))).collect();
        for index in 0..sums.len() {
            if let Some((value, why)) = self.simplex.fixed(sums[index].variable) {
                let equation = sums[index].sum.shifted(-value).ok_or(Stop::GaveUp)?;
                let why = why.and(&sums[index].why);
                self.solve_equation(equation, &why, &mut sums, &mut parameters)?;
            }
        }
        if self.tighten(&sums)? {
            return Ok(Cases::new());
        }
        self.branch(parameters).ok_or(Stop::GaveUp)
    }

    /// Eliminates one parameter by `equation == 0`, after steps of Euclid's algorithm.
    fn solve_equation(
        &mut self,
        mut equation: Linear,
        why: &Why,
        sums: &mut [Rewritten],
        parameters: &mut Parameters,
    ) -> Result<(), Stop> {
        let content = equation.content();
        if equation.offset().checked_rem(content).unwrap_or(equation.offset()) != 0 {
            return Err(Stop::Conflict(why.clone()));
        }
        equation = equation.map(|it| it / content.max(1));
        while let Some(&(name, least)) = equation.terms().iter().rev().min_by_key(|it| it.1.abs()) {
            self.simplex.work += 10 * sums.len() as u64;
            let is_solved = least.abs() == 1;
            let shift = equation.map(|it| it / least);
            let others = shift.part(|other, _| other != name);
            let value = Linear::of(name).minus(if is_solved { &shift } else { &others });
            let value = value.ok_or(Stop::GaveUp)?;
            for it in sums.iter_mut().filter(|it| it.sum.coefficient(name) != 0) {
                it.sum = it.sum.replace(name, &value).ok_or(Stop::GaveUp)?;
                if is_solved {
                    it.why = it.why.and(why);
                }
            }
            let mut meaning = parameters.remove(&name).ok_or(Stop::GaveUp)?;
            if is_solved {
                break;
            }
            for (other, factor) in others.terms() {
                meaning = meaning.combine(1, &parameters[other], *factor).ok_or(Stop::GaveUp)?;
            }
            parameters.insert(name, meaning);
            equation = equation.replace(name, &value).ok_or(Stop::GaveUp)?;
        }
        Ok(())
    }

    /// Moves each bound to the nearest value that its sum can have, and says whether any moved.
    fn tighten(&mut self, sums: &[Rewritten]) -> Result<bool, Stop> {
        let mut has_moved = false;
        for Rewritten { variable, sum, why } in sums {
            let stride = sum.content();
            for side in Side::BOTH.into_iter().filter(|_| stride > 1) {
                let Some(old) = self.simplex.bound(*variable, side) else { continue };
                let excess = (side.sign() * (old.limit - sum.offset())).rem_euclid(stride);
                let limit = Linear::<Symbol>::constant(old.limit - side.sign() * excess);
                let limit = limit.ok_or(Stop::GaveUp)?.offset();
                let new = Bound { limit, why: why.and(&old.why) };
                has_moved |= self.simplex.restrict(*variable, side, new)?;
            }
        }
        Ok(has_moved)
    }

    /// The two sides of a fractional parameter, the one toward zero first.
    fn branch(&mut self, parameters: Parameters) -> Option<Cases> {
        let mut fractions = Vec::new();
        for meaning in parameters.into_values() {
            let direction = meaning.direction().0;
            let form = self.terms.form(direction.clone());
            let variable = self.variable(form)?;
            if let (floor, false) = self.simplex.value(variable)? {
                fractions.push((direction, floor));
            }
        }
        // A narrow range is soon exhausted; taking turns keeps one from being chased for ever.
        let narrow = fractions.iter().position(|it| self.terms.bounds_of(&it.0).is_narrow());
        let index = narrow.or(self.depth.checked_rem(fractions.len()))?;
        let (direction, floor) = fractions.swap_remove(index);
        let below = self.terms.literal_bound(direction, floor);
        Some(smallvec![below.is(floor >= 0), below.is(floor < 0)])
    }
}
