//! Equality by the laws of a commutative ring, which a SAT solver is bad at finding.

use std::collections::BTreeMap;

use minicopt_core::ir::BinaryOp::{self, *};

use super::{Kind, Term, Terms, int};

/// The coefficient of each product of terms. None is zero.
pub(crate) type Polynomial = BTreeMap<Vec<Term>, i128>;

/// How many operations deep a term is expanded.
const DEPTHS: [u32; 3] = [2, 3, 6];
const MOST_PRODUCTS: usize = 32;

/// What the terms of a polynomial stand for.
#[derive(Clone, Copy)]
pub(crate) enum Ring<'a> {
    /// Numbers modulo a power of two.
    Modular,
    /// Signed integers. The function tells whether a condition for overflow is known to be false.
    Integers(&'a dyn Fn(Term) -> bool),
}

impl Terms {
    /// Whether `a` and `b` expand to the same polynomial, modulo their width.
    pub fn are_equal_polynomials(&mut self, a: Term, b: Term) -> bool {
        let ty = int(self.width(a));
        DEPTHS.into_iter().any(|depth| {
            let difference = self.combine(Sub, a, b, depth, Ring::Modular);
            difference.is_some_and(|it| it.values().all(|&coefficient| ty.wrap(coefficient) == 0))
        })
    }

    pub fn expand(&mut self, term: Term, depth: u32, ring: Ring<'_>) -> Polynomial {
        let below = depth.saturating_sub(1);
        let expanded = match (self.kind(term), self.args(term), ring) {
            (Kind::Const(0), ..) => Some(Polynomial::new()),
            (Kind::Const(_), ..) => self.signed_value(term).map(|it| [(Vec::new(), it)].into()),
            _ if depth == 0 => None,
            (Kind::Binary(op @ (Add | Sub | Mul)), &[a, b], Ring::Integers(is_false)) => {
                let is_exact = is_false(self.overflows(op, a, b));
                is_exact.then(|| self.combine(op, a, b, below, ring)).flatten()
            }
            (.., Ring::Integers(_)) => None,
            (Kind::Binary(op @ (Add | Sub | Mul)), &[a, b], _) => {
                self.combine(op, a, b, below, ring)
            }
            (Kind::Offset, &[a, b], _) => self.combine(Add, a, b, below, ring),
            (Kind::Extract(0), &[wide], _) => match (self.kind(wide), self.args(wide)) {
                (Kind::Binary(op @ (Add | Sub | Mul)), &[a, b]) => {
                    let [a, b] = [a, b].map(|it| self.extract(it, 0, self.width(term)));
                    self.combine(op, a, b, below, ring)
                }
                _ => None,
            },
            (Kind::Binary(Shl), &[a, b], _) if self.value(a) != Some(1) => {
                let one = self.constant(self.width(a), 1);
                let power = self.binary(Shl, one, b);
                self.combine(Mul, a, power, below, ring)
            }
            // The definition of a remainder. It gives one a value where the division faults, too.
            (Kind::Binary(op @ (SRem | URem)), &[a, b], _) => {
                let quotient = self.binary(if op == SRem { SDiv } else { UDiv }, a, b);
                let product = self.binary(Mul, quotient, b);
                self.combine(Sub, a, product, below, ring)
            }
            _ => None,
        };
        expanded.unwrap_or_else(|| [(vec![term], 1)].into())
    }

    /// The sum, difference or product of two terms, unless that grows too large.
    pub fn combine(
        &mut self,
        op: BinaryOp,
        a: Term,
        b: Term,
        depth: u32,
        ring: Ring<'_>,
    ) -> Option<Polynomial> {
        let (a, b) = (self.expand(a, depth, ring), self.expand(b, depth, ring));
        let checked = |(number, wraps): (i128, bool)| {
            (!wraps || matches!(ring, Ring::Modular)).then_some(number)
        };
        let mut result = Polynomial::new();
        let mut add = |product, c: i128, d| {
            let sum = result.entry(product).or_insert(0i128);
            checked(sum.overflowing_add(checked(c.overflowing_mul(d))?)).map(|it| *sum = it)
        };
        if op == Mul {
            for ((x, &c), (y, &d)) in a.iter().flat_map(|x| b.iter().map(move |y| (x, y))) {
                let mut product = [&x[..], y].concat();
                product.sort_unstable();
                add(product, c, d)?;
            }
        } else {
            a.into_iter().try_for_each(|(x, c)| add(x, c, 1))?;
            b.into_iter().try_for_each(|(y, d)| add(y, d, if op == Sub { -1 } else { 1 }))?;
        }
        result.retain(|_, coefficient| *coefficient != 0);
        (result.len() <= MOST_PRODUCTS).then_some(result)
    }
}
