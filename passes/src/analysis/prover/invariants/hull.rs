//! The linear equalities that a set of points satisfies: their affine hull, as in Karr, "Affine
//! Relationships Among Variables of a Program" (1976).
//!
//! Elimination is done modulo a large prime, so nothing grows, and small fractions are recovered
//! afterwards. That can only give a wrong guess, which induction then rejects.

use crate::logic::{gcd, times};

const PRIME: u64 = (1 << 61) - 1;

fn reduce(number: i128) -> u64 {
    match i64::try_from(number) {
        Ok(small) => small.rem_euclid(PRIME as i64) as u64,
        Err(_) => number.rem_euclid(PRIME.into()) as u64,
    }
}

fn multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    ((product >> 61) as u64 + (product as u64 & PRIME)) % PRIME
}

/// `row -= factor * other`.
fn subtract(row: &mut [u64], factor: u64, other: &[u64]) {
    if factor != 0 {
        row.iter_mut()
            .zip(other)
            .for_each(|(a, &b)| *a = (*a + PRIME - multiply(factor, b)) % PRIME);
    }
}

/// Euclid's algorithm on the prime and `residue`, until the remainder is at most `limit`. Gives
/// that remainder `r`, and the `t` for which `r = t * residue`.
fn euclid(residue: u64, limit: i64) -> (i64, i64) {
    let (mut old, mut new) = ((PRIME as i64, 0), (residue as i64, 1));
    while new.0 > limit {
        let quotient = old.0 / new.0;
        (old, new) = (new, (old.0 - quotient * new.0, old.1 - quotient * new.1));
    }
    new
}

/// An equality: the coordinates with their coefficients. The last is the one that it determines.
pub(super) type Equality = Vec<(usize, i128)>;

#[derive(Debug, Default)]
pub(super) struct AffineHull {
    origin: Vec<u64>,
    /// The directions, in reduced row echelon form, each with its pivot.
    rows: Vec<(usize, Vec<u64>)>,
}

impl AffineHull {
    pub fn add(&mut self, point: &[i128]) {
        if self.origin.is_empty() {
            self.origin = point.iter().map(|&it| reduce(it)).collect();
        }
        if self.rows.len() == point.len() {
            return;
        }
        let mut new: Vec<_> = point.iter().map(|&it| reduce(it)).collect();
        subtract(&mut new, 1, &self.origin);
        for (pivot, row) in &self.rows {
            let factor = new[*pivot];
            subtract(&mut new, factor, row);
        }
        let Some(pivot) = new.iter().position(|&it| it != 0) else { return };
        let inverse = reduce(euclid(new[pivot], 1).1.into());
        new.iter_mut().for_each(|it| *it = multiply(*it, inverse));
        for (_, row) in &mut self.rows {
            let factor = row[pivot];
            subtract(row, factor, &new);
        }
        self.rows.push((pivot, new));
    }

    /// How many dimensions the hull has.
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// Whether the earlier coordinates leave this one free.
    pub fn is_independent(&self, coordinate: usize) -> bool {
        self.rows.iter().any(|row| row.0 == coordinate)
    }

    /// The sums that are the same at all points, where the coefficients are at most `limit`.
    pub fn equalities(&self, limit: i64) -> impl Iterator<Item = Equality> {
        let dependent = (0..self.origin.len()).filter(|&it| !self.is_independent(it));
        dependent.filter_map(move |coordinate| {
            let (mut fractions, mut scale) = (Vec::new(), 1);
            for (pivot, row) in self.rows.iter().filter(|row| row.1[coordinate] != 0) {
                let (above, below) = euclid(row[coordinate], limit);
                scale = times(scale / gcd(scale, below.into()), below.abs().into())?;
                fractions.push((*pivot, i128::from(above), i128::from(below)));
                (scale <= limit.into()).then_some(())?;
            }
            let terms =
                fractions.into_iter().map(|(at, above, below)| (at, -above * scale / below));
            Some(terms.chain([(coordinate, scale)]).collect())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_come_back_as_whole_coefficients() {
        let mut hull = AffineHull::default();
        for (x, y) in [(0, 0), (2, 0), (0, 3), (-4, 9)] {
            hull.add(&[x, y, 7 + x / 2 - 5 * y / 3]);
        }
        assert_eq!(hull.equalities(100).collect::<Vec<_>>(), [[(0, -3), (1, 10), (2, 6)]]);
        hull.add(&[0, 0, 0]);
        assert_eq!(hull.equalities(100).count(), 0);
    }
}
