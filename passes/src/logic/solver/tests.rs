//! Compares the solver, and the simplifications of terms, with trying all values in a box.

use fastrand::Rng;

use super::{Answer, Solver};
use crate::logic::Budget;
use crate::logic::{Formula, Interval, Linear, Rounding, Symbol, Terms};

const REACH: i128 = 3;

/// Random terms and formulas, each with its value at every point of the box.
struct Maker {
    rng: Rng,
    terms: Terms,
    symbols: [Symbol; 3],
    points: Vec<[i128; 3]>,
    is_linear: bool,
}

fn zip<A: Copy, B>(a: &[A], b: &[A], combine: impl Fn(A, A) -> B) -> Vec<B> {
    a.iter().zip(b).map(|(&a, &b)| combine(a, b)).collect()
}

impl Maker {
    fn term(&mut self, depth: u32) -> (Linear, Vec<i128>) {
        let kind = self.rng.u32(
            ..if depth == 0 {
                3
            } else if self.is_linear {
                9
            } else {
                12
            },
        );
        let small = self.rng.i128(-5..=5);
        if kind == 0 {
            return (Linear::constant(small).unwrap(), vec![small; self.points.len()]);
        } else if kind < 3 {
            let at = self.rng.usize(..3);
            return (Linear::of(self.symbols[at]), self.points.iter().map(|it| it[at]).collect());
        }
        let ((a, xs), (mut b, mut ys)) = (self.term(depth - 1), self.term(depth - 1));
        if matches!(kind, 6 | 7) {
            (b, ys) = (Linear::constant(small).unwrap(), vec![small; xs.len()]);
        }
        let (toward_zero, modulus) = (Rounding::TowardZero, small.abs() + 2);
        let (sum, values) = match kind {
            3 | 4 => (a.combine(1, &b, small), zip(&xs, &ys, |x, y| x + small * y)),
            5 => (self.terms.modulo(&a, modulus), zip(&xs, &ys, |x, _| x.rem_euclid(modulus))),
            6 | 9 => (
                self.terms.quotient(&a, &b, toward_zero),
                zip(&xs, &ys, |x, y| x.checked_div(y).unwrap_or(0)),
            ),
            7 | 10 => (
                self.terms.remainder(&a, &b, toward_zero),
                zip(&xs, &ys, |x, y| x.checked_rem(y).unwrap_or(x)),
            ),
            8 => {
                let (condition, truths) = self.formula(depth - 1);
                let values = (0..xs.len()).map(|at| if truths[at] { xs[at] } else { ys[at] });
                (self.terms.choose(condition, &a, &b), values.collect())
            }
            _ => (self.terms.multiply(&a, &b), zip(&xs, &ys, |x, y| x * y)),
        };
        (sum.unwrap(), values)
    }

    fn formula(&mut self, depth: u32) -> (Formula, Vec<bool>) {
        let (formula, truths) = if depth > 0 && self.rng.u32(..3) == 0 {
            let ((a, xs), (b, ys)) = (self.formula(depth - 1), self.formula(depth - 1));
            (self.terms.and(a, b), zip(&xs, &ys, |x, y| x && y))
        } else {
            let ((a, xs), (b, ys)) = (self.term(depth), self.term(depth.saturating_sub(1)));
            let difference = a.minus(&b).unwrap();
            match self.rng.bool() {
                true => (self.terms.is_zero(&difference), zip(&xs, &ys, |x, y| x == y)),
                false => (self.terms.non_positive(&difference), zip(&xs, &ys, |x, y| x <= y)),
            }
        };
        let sign = self.rng.u32(..3) > 0;
        (formula.is(sign), truths.into_iter().map(|it| it == sign).collect())
    }
}

#[test]
fn answers_agree_with_trying_all_values() {
    let count = std::env::var("SEEDS").map_or(500, |it| it.parse().unwrap());
    let (mut impossible, mut unknown) = (0, 0);
    for seed in 0..count {
        let (mut terms, is_boxed) = (Terms::new(), seed % 2 == 0);
        let bounds = if is_boxed { Interval::between(-REACH, REACH) } else { Interval::ALL };
        let (symbols, side) = ([(); 3].map(|()| terms.free(bounds)), 2 * REACH + 1);
        let points = (0..side.pow(3))
            .map(|at| [0, 1, 2].map(|it| at / side.pow(it) % side - REACH))
            .collect();
        let mut maker =
            Maker { rng: Rng::with_seed(seed), terms, symbols, points, is_linear: seed % 3 > 0 };
        let (formulas, truths): (Vec<_>, Vec<_>) =
            (0..2 + seed % 5).map(|_| maker.formula(2)).unzip();
        // Whether the goal and `premises` hold at a point.
        let hold = |premises: &[Formula], at: usize| {
            truths[0][at]
                && formulas
                    .iter()
                    .zip(&truths)
                    .all(|(it, truths)| truths[at] || !premises.contains(it))
        };
        let (mut solver, budget) = (Solver::default(), &mut Budget::new(50_000));
        match solver.solve(&mut maker.terms, &formulas[1..], formulas[0], budget) {
            Answer::Impossible(used) => {
                assert!(
                    !(0..maker.points.len()).any(|at| hold(&used, at)),
                    "seed {seed} has a solution"
                );
                impossible += 1;
            }
            Answer::Possible => {
                let point = symbols.map(|it| solver.model.symbol(&maker.terms, it).unwrap());
                let at = maker.points.iter().position(|&it| it == point);
                assert!(
                    at.map_or(!is_boxed, |at| hold(&formulas, at)),
                    "seed {seed} has a wrong model"
                );
            }
            Answer::Unknown => unknown += 1,
        }
    }
    assert!(
        impossible > count / 5 && unknown < count / 20,
        "{impossible} refuted, {unknown} unknown"
    );
}

#[test]
fn numbers_that_do_not_fit_give_no_answer() {
    let mut terms = Terms::new();
    let chain = [(); 4].map(|()| Linear::of(terms.free(Interval::ALL)));
    // Each is at least 2^60 times the one before, which the integers allow.
    let grows = |it: &[Linear]| terms.non_positive(&it[0].combine(1 << 60, &it[1], -1).unwrap());
    let premises: Vec<_> = chain.windows(2).map(grows).collect();
    let goal = terms.at_least(&chain[0], 1).unwrap();
    let answer = Solver::default().solve(&mut terms, &premises, goal, &mut Budget::new(50_000));
    assert_eq!(answer, Answer::Unknown);
}
