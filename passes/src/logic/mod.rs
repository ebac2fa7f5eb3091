//! Terms and formulas over the mathematical integers.
//!
//! A term is a linear sum of symbols. A symbol is free, or is defined from earlier ones as a
//! choice, a product, a quotient or a remainder. A formula is an and-inverter graph over bounds on
//! sums. Equal things are stored once, and every definition is total, so that nothing here depends
//! on a place in the program.
//!
//! A path condition has two halves. [`Facts`] answers at every branch, from intervals, and a
//! [`PathGraph`] hands the few paths that stay in doubt to the [`Solver`] and its simplex.
//!
//! Numbers are held in 128 bits. An operation whose exact result does not fit gives `None`.

mod arithmetic;
mod budget;
mod facts;
mod interval;
mod linear;
mod path;
mod solver;
mod substitution;
mod term;
mod terms;
mod valuation;
mod walk;

pub(crate) use self::arithmetic::is_simple_mask;
pub(crate) use self::budget::Budget;
pub(crate) use self::facts::{Constraint, Facts, Relation};
pub(crate) use self::interval::Interval;
pub(crate) use self::linear::{Linear, gcd, times};
pub(crate) use self::path::{Feasibility, Guard, PathGraph, PathNode};
pub(crate) use self::solver::{Answer, Solver};
pub(crate) use self::substitution::Substitution;
pub(crate) use self::term::{Direction, Term};
pub(crate) use self::terms::{
    Definition, Division, Factors, Form, Formula, Node, Rounding, Symbol, Terms,
};
pub(crate) use self::valuation::Valuation;
pub(crate) use self::walk::Walk;
