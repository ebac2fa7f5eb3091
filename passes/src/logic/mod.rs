//! Terms and formulas over the mathematical integers.
//!
//! A term is a linear sum of symbols. A symbol is free, or is defined from earlier ones as a
//! choice, a product, a quotient or a remainder. A formula is an and-inverter graph over bounds on
//! sums. Equal things are stored once, and every definition is total, so that nothing here depends
//! on a place in the program.
//!
//! Numbers are held in 128 bits. An operation whose exact result does not fit gives `None`.

mod arithmetic;
mod budget;
mod interval;
mod linear;
mod solver;
mod substitution;
mod terms;
mod valuation;
mod walk;

pub(crate) use self::budget::Budget;
pub(crate) use self::interval::Interval;
pub(crate) use self::linear::{Linear, gcd, times};
pub(crate) use self::solver::{Answer, Solver};
pub(crate) use self::substitution::Substitution;
pub(crate) use self::terms::{
    Definition, Division, Factors, Form, Formula, Node, Rounding, Symbol, Terms,
};
pub(crate) use self::valuation::Valuation;
pub(crate) use self::walk::Walk;
