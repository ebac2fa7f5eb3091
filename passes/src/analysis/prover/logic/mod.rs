//! Terms and formulas over the mathematical integers.
//!
//! A term is a linear sum of symbols. A symbol is free, or is defined from earlier ones as a
//! choice, a product, a quotient or a remainder. A formula is an and-inverter graph over bounds on
//! sums. Equal things are stored once, and every definition is total, so that nothing here depends
//! on a place in the program.
//!
//! Numbers are held in 128 bits. An operation whose exact result does not fit gives `None`.

mod arithmetic;
mod interval;
mod linear;
mod substitution;
mod terms;
mod valuation;
mod walk;

pub(crate) use self::interval::Interval;
pub(super) use self::linear::{Linear, gcd, times};
pub(super) use self::substitution::Substitution;
pub(super) use self::terms::{
    Definition, Division, Factors, Form, Formula, Node, Rounding, Symbol, Terms,
};
pub(super) use self::valuation::Valuation;
pub(super) use self::walk::Walk;
