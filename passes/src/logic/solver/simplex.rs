//! Whether bounds on linear sums can hold together over the rationals.
//!
//! The simplex of Dutertre and de Moura, "A Fast Linear-Arithmetic Solver for DPLL(T)" (2006), with
//! Bland's rule. Bounds are integers and so are the values of non-basic variables, which lets each
//! row be an integer sum over one denominator.

use super::{Stop, Why};
use crate::logic::{Linear, gcd, times};

pub(super) type Variable = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub(super) const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    pub(super) fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// The direction in which a value leaves a bound on this side.
    pub(super) fn sign(self) -> i128 {
        if self == Side::Lower { -1 } else { 1 }
    }

    fn is_beyond(self, value: i128, limit: i128) -> bool {
        if self == Side::Lower { value < limit } else { value > limit }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub(super) limit: i128,
    pub(super) why: Why,
}

/// `denominator * variable == sum`, over non-basic variables.
#[derive(Clone, Debug)]
struct Row {
    denominator: i128,
    sum: Linear<Variable>,
}

impl Row {
    /// Puts `row` in the place of `variable`.
    fn eliminate(&mut self, variable: Variable, row: &Row) -> Option<()> {
        let factor = self.sum.coefficient(variable);
        let rest = self.sum.part(|other, _| other != variable);
        self.sum = rest.combine(row.denominator, &row.sum, factor)?;
        self.denominator = times(self.denominator, row.denominator).filter(|&it| it < 1 << 125)?;
        if self.denominator > 1 {
            let shared = gcd(self.sum.content(), self.denominator);
            (self.sum, self.denominator) =
                (self.sum.map(|it| it / shared), self.denominator / shared);
        }
        Some(())
    }
}

#[derive(Debug, Default)]
pub(super) struct Simplex {
    /// The row of each basic variable.
    rows: Vec<Option<Row>>,
    /// The value of each non-basic variable, always within its bounds.
    values: Vec<i128>,
    bounds: Vec<[Option<Bound>; 2]>,
    /// The bounds that were replaced.
    trail: Vec<(Variable, Side, Option<Bound>)>,
    pub(super) work: u64,
}

impl Simplex {
    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.values.clear();
        self.bounds.clear();
        self.trail.clear();
    }

    /// Adds a variable that starts at `value`, with limits that are never undone.
    pub(super) fn add_variable(&mut self, value: i128, limits: [Option<i128>; 2]) -> Variable {
        self.rows.push(None);
        self.values.push(value);
        self.bounds.push(limits.map(|it| it.map(|limit| Bound { limit, why: Why::default() })));
        self.rows.len() as Variable - 1
    }

    /// Adds a variable that equals `sum`.
    pub(super) fn add_sum(&mut self, sum: &Linear<Variable>) -> Option<Variable> {
        let mut row = Row { denominator: 1, sum: sum.clone() };
        for variable in sum.variables() {
            if let Some(own) = &self.rows[variable as usize] {
                self.work += 8 + 2 * own.sum.terms().len() as u64;
                row.eliminate(variable, own)?;
            }
        }
        let variable = self.add_variable(0, [None; 2]);
        self.rows[variable as usize] = Some(row);
        Some(variable)
    }

    pub(super) fn bound(&self, variable: Variable, side: Side) -> Option<&Bound> {
        self.bounds[variable as usize][side as usize].as_ref()
    }

    /// The only value that the bounds of `variable` leave, and why.
    pub(super) fn fixed(&self, variable: Variable) -> Option<(i128, Why)> {
        let (low, high) = (self.bound(variable, Side::Lower)?, self.bound(variable, Side::Upper)?);
        (low.limit == high.limit).then(|| (low.limit, low.why.and(&high.why)))
    }

    /// The bound that a new one of `limit` on `side` would contradict.
    pub(super) fn obstacle(&self, variable: Variable, side: Side, limit: i128) -> Option<&Bound> {
        self.bound(variable, side.opposite()).filter(|other| side.is_beyond(other.limit, limit))
    }

    /// Adds a bound, and says whether it is tighter than the one that stood.
    pub(super) fn restrict(&mut self, at: Variable, side: Side, new: Bound) -> Result<bool, Stop> {
        if let Some(other) = self.obstacle(at, side, new.limit) {
            return Err(Stop::Conflict(new.why.and(&other.why)));
        } else if self.bound(at, side).is_some_and(|old| !side.is_beyond(old.limit, new.limit)) {
            return Ok(false);
        }
        if side.is_beyond(self.values[at as usize], new.limit) {
            self.values[at as usize] = new.limit;
        }
        self.trail.push((at, side, self.bounds[at as usize][side as usize].replace(new)));
        Ok(true)
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the bounds that were added since `mark`.
    pub(super) fn undo(&mut self, mark: usize) {
        for (variable, side, old) in self.trail.drain(mark..).rev() {
            self.bounds[variable as usize][side as usize] = old;
        }
    }

    /// The value of `variable` rounded down, and whether that is exact.
    pub(super) fn value(&self, variable: Variable) -> Option<(i128, bool)> {
        let Some(row) = &self.rows[variable as usize] else {
            return Some((self.values[variable as usize], true));
        };
        let numerator = row.sum.evaluate(|other| Some(self.values[other as usize]))?;
        Some(match row.denominator {
            1 => (numerator, true),
            by => (numerator.div_euclid(by), numerator % by == 0),
        })
    }

    /// Moves to values within all bounds, unless `work` passes `limit` first.
    pub(super) fn check(&mut self, limit: u64) -> Result<(), Stop> {
        while let Some((basic, side, bound)) = self.first_violation()? {
            let row = self.rows[basic as usize].take().filter(|_| self.work < limit);
            let row = row.ok_or(Stop::GaveUp)?;
            // The bound that keeps a variable of the row from moving `basic` back toward `side`.
            let blocker = |&(variable, factor): &(Variable, i128)| {
                let toward = if factor > 0 { side.opposite() } else { side };
                self.bound(variable, toward).filter(|it| it.limit == self.values[variable as usize])
            };
            let Some(&(entering, factor)) = row.sum.terms().iter().find(|it| blocker(it).is_none())
            else {
                let blockers = row.sum.terms().iter().filter_map(blocker);
                let why = blockers.fold(bound.why, |why, blocker| why.and(&blocker.why));
                self.rows[basic as usize] = Some(row);
                return Err(Stop::Conflict(why));
            };
            self.values[basic as usize] = bound.limit;
            self.pivot(basic, &row, entering, factor).ok_or(Stop::GaveUp)?;
        }
        Ok(())
    }

    fn first_violation(&mut self) -> Result<Option<(Variable, Side, Bound)>, Stop> {
        for (index, row) in self.rows.iter().enumerate() {
            let (Some(row), [lower, upper]) = (row, &self.bounds[index]) else { continue };
            if lower.is_none() && upper.is_none() {
                continue;
            }
            self.work += row.sum.terms().len() as u64;
            let (floor, is_exact) = self.value(index as Variable).ok_or(Stop::GaveUp)?;
            if let Some(bound) = lower.as_ref().filter(|it| floor < it.limit) {
                return Ok(Some((index as Variable, Side::Lower, bound.clone())));
            }
            if let Some(bound) =
                upper.as_ref().filter(|it| floor + i128::from(!is_exact) > it.limit)
            {
                return Ok(Some((index as Variable, Side::Upper, bound.clone())));
            }
        }
        Ok(None)
    }

    /// Solves the row of `leaving` for `entering`, which has `factor` in it.
    fn pivot(
        &mut self,
        leaving: Variable,
        row: &Row,
        entering: Variable,
        factor: i128,
    ) -> Option<()> {
        let (rest, sign) = (row.sum.part(|other, _| other != entering), factor.signum());
        let sum = Linear::of(leaving).combine(sign * row.denominator, &rest, -sign)?;
        let solved = Row { denominator: factor.abs(), sum };
        for other in self.rows.iter_mut().flatten() {
            self.work += 1;
            if other.sum.coefficient(entering) != 0 {
                self.work += 8 + 2 * (other.sum.terms().len() + solved.sum.terms().len()) as u64;
                other.eliminate(entering, &solved)?;
            }
        }
        self.rows[entering as usize] = Some(solved);
        Some(())
    }
}
