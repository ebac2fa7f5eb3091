//! Guesses polynomial equalities from the states that runs saw, as linear equalities between
//! monomials: Sharma and others, "A Data Driven Approach for Algebraic Loop Invariants" (2013).

use super::domain::zero_sum;
use super::hints::Pack;
use super::hull::AffineHull;
use crate::framework::Budget;
use crate::logic::{Formula, Symbol, Terms, times};

const MAX_MONOMIALS: usize = 90;
const MAX_DEGREE: usize = 6;
/// An equality with more terms or greater coefficients is an accident of too few states.
const MAX_TERMS: usize = 8;
const MAX_COEFFICIENT: i64 = 1000;

/// The equalities that are not linear, and are no multiples of simpler ones.
pub(super) fn polynomials(
    terms: &mut Terms,
    pack: &Pack,
    states: &[&[i128]],
    budget: &mut Budget,
) -> Vec<Formula> {
    let order: Vec<_> = (pack.own..pack.symbols.len()).chain(0..pack.own).collect();
    let mut linear = AffineHull::default();
    states
        .iter()
        .for_each(|state| linear.add(&order.iter().map(|&at| state[at]).collect::<Vec<_>>()));
    let free: Vec<_> =
        (0..order.len()).filter(|&it| linear.is_independent(it)).map(|it| order[it]).collect();
    let monomials = monomials(&free, MAX_MONOMIALS.min(3 * states.len()));
    let mut polynomials = fit(terms, pack, &monomials, states, budget);
    // That one symbol is a polynomial in another follows from those, but is easier to use.
    let own = || free.iter().copied().filter(|&it| it < pack.own);
    for (x, y) in own()
        .flat_map(|x| own().map(move |y| (x, y)))
        .filter(|it| it.0 != it.1 && polynomials.len() > 1)
        .collect::<Vec<_>>()
    {
        let powers: Vec<_> =
            (1..MAX_DEGREE).map(|degree| vec![x; degree]).chain([vec![y]]).collect();
        let new = fit(terms, pack, &powers, states, budget);
        polynomials
            .extend(new.into_iter().filter(|it| !polynomials.contains(it)).collect::<Vec<_>>());
    }
    polynomials
}

/// The equalities between `monomials`, each a list of places in a state.
fn fit(
    terms: &mut Terms,
    pack: &Pack,
    monomials: &[Vec<usize>],
    states: &[&[i128]],
    budget: &mut Budget,
) -> Vec<Formula> {
    let (mut hull, mut origin) = (AffineHull::default(), None);
    let mut idle = 0;
    for state in states.iter().step_by(2).chain(states.iter().skip(1).step_by(2)) {
        let value =
            |it: &Vec<usize>| it.iter().try_fold(1, |product, &at| times(product, state[at]));
        let Some(point) = monomials.iter().map(value).collect::<Option<Vec<_>>>() else { continue };
        let rank = hull.rank();
        budget.spend((point.len() * (rank + 4) / 4) as u64);
        hull.add(&point);
        origin.get_or_insert(point);
        idle = if hull.rank() == rank { idle + 1 } else { 0 };
        if idle > 80 || hull.rank() == monomials.len() {
            break;
        }
    }
    let symbol = |it: &Vec<usize>| terms.monomial(it.iter().map(|&at| pack.symbols[at]).collect());
    let symbols: Option<Vec<Symbol>> = monomials.iter().map(symbol).collect();
    let (Some(symbols), Some(origin)) = (symbols, origin) else { return Vec::new() };
    let (mut leaders, mut polynomials) = (Vec::<&[usize]>::new(), Vec::new());
    for equality in hull.equalities(MAX_COEFFICIENT).filter(|it| it.len() <= MAX_TERMS) {
        let leader = &monomials[equality[equality.len() - 1].0];
        let count = |factors: &[usize], at| factors.iter().filter(|&it| it == at).count();
        if !leaders.iter().any(|it| it.iter().all(|at| count(it, at) <= count(leader, at))) {
            leaders.push(leader);
            polynomials.extend(zero_sum(&equality, &symbols, &origin).map(|it| terms.is_zero(&it)));
        }
    }
    polynomials
}

/// The products of `factors`, degree by degree, while there are at most `limit`.
fn monomials(factors: &[usize], limit: usize) -> Vec<Vec<usize>> {
    let (mut all, mut last) = (Vec::new(), vec![(Vec::new(), 0)]);
    for _ in 0..MAX_DEGREE {
        let longer = |(product, from): &(Vec<usize>, usize)| {
            (*from..factors.len())
                .map(|at| ([&product[..], &[factors[at]]].concat(), at))
                .collect::<Vec<_>>()
        };
        last = last.iter().flat_map(longer).collect();
        if all.len() + last.len() > limit {
            break;
        }
        all.extend(last.iter().map(|it| it.0.clone()));
    }
    all
}
