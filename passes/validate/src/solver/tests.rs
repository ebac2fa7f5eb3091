//! Checks normal forms, intervals and circuits against the evaluator, on random small terms.

use fastrand::Rng;
use minicopt_core::ir::{BinaryOp, Overflow, Predicate, UnaryOp, eval};

use super::*;

/// A term over two variables, and its value for each choice of theirs unless that faults.
#[derive(Clone)]
struct Sample {
    term: Term,
    values: Vec<Option<u128>>,
}

struct Generator {
    terms: Terms,
    rng: Rng,
    width: u32,
}

impl Generator {
    fn sample(&self, term: Term, value: impl Fn(usize) -> Option<u128>) -> Sample {
        Sample { term, values: (0..1 << (2 * self.width)).map(value).collect() }
    }

    fn word(&mut self, depth: u32) -> Sample {
        let (width, ty) = (self.width, int(self.width));
        match self.rng.u8(if depth == 0 { 0..2 } else { 0..10 }) {
            0 => {
                let index = self.rng.usize(..2);
                let term = self.terms.argument(index, width);
                self.sample(term, |at| Some((at >> (index * width as usize)) as u128 & ty.mask()))
            }
            1 => {
                let bits = self.rng.u128(..=ty.mask());
                let term = self.terms.constant(width, bits);
                self.sample(term, |_| Some(bits))
            }
            2 => {
                let (cond, a, b) =
                    (self.truth(depth - 1), self.word(depth - 1), self.word(depth - 1));
                let term = self.terms.ite(cond.term, a.term, b.term);
                self.sample(
                    term,
                    |at| if cond.values[at]? == 1 { a.values[at] } else { b.values[at] },
                )
            }
            3 => {
                let op = [UnaryOp::Clz, UnaryOp::Ctz, UnaryOp::Popcount][self.rng.usize(..3)];
                let a = self.word(depth - 1);
                let term = self.terms.unary(op, a.term);
                self.sample(term, |at| Some(eval::unary(op, ty, a.values[at]?)))
            }
            4 => {
                let (a, narrow, is_signed) =
                    (self.word(depth - 1), int(self.rng.u32(1..width)), self.rng.bool());
                let low = self.terms.resize(a.term, narrow.bits(), false);
                let term = self.terms.resize(low, width, is_signed);
                let extend = |bits| if is_signed { ty.wrap(narrow.to_signed(bits)) } else { bits };
                self.sample(term, |at| Some(extend(a.values[at]? & narrow.mask())))
            }
            _ => {
                let op = *self.rng.choice(&BinaryOp::ALL[..14]).unwrap();
                let below = self.rng.u32(..depth);
                let (a, b) = (self.word(depth - 1), self.word(below));
                let term = self.terms.binary(op, a.term, b.term);
                self.sample(term, |at| {
                    eval::binary(op, Overflow::Wrap, ty, a.values[at]?, b.values[at]?).ok()
                })
            }
        }
    }

    fn truth(&mut self, depth: u32) -> Sample {
        let (below, ty) = (self.rng.u32(..=depth), int(self.width));
        let (a, b) = (self.word(depth), self.word(below));
        if self.rng.u8(..6) == 0 {
            let op = BinaryOp::ALL[self.rng.usize(..3)];
            let term = self.terms.overflows(op, a.term, b.term);
            let exact = |at: usize| {
                Some(eval::binary(op, Overflow::Fault, ty, a.values[at]?, b.values[at]?))
            };
            return self.sample(term, |at| Some(exact(at)?.is_err().into()));
        }
        let pred = *self.rng.choice(&Predicate::ALL[..10]).unwrap();
        let term = self.terms.compare(pred, a.term, b.term);
        self.sample(term, |at| Some(eval::compare(pred, ty, a.values[at]?, b.values[at]?).into()))
    }
}

#[test]
fn a_claim_is_proved_exactly_if_it_holds() {
    let mut proofs = 0;
    for seed in 0..6000 {
        let mut generator = Generator {
            terms: Terms::new(),
            rng: Rng::with_seed(seed),
            width: 3 + seed as u32 % 2,
        };
        let [context, fault, claim] = [1, 1, 2].map(|depth| generator.truth(depth));
        let (mut solver, terms) = (Solver::new(1 << 24), &mut generator.terms);
        solver.reset();
        solver.exclude(terms, context.term, fault.term, &[]);
        let is_proved = solver.proves(terms, context.term, claim.term, &[], Effort::Full, 1 << 24);
        let cases =
            || (0..claim.values.len()).map(|at| [&context, &fault, &claim].map(|it| it.values[at]));
        if cases().any(|case| case == [Some(1), Some(0), Some(0)]) {
            assert!(!is_proved, "seed {seed} has a false proof");
        } else if cases().all(|case| !case.contains(&None)) {
            assert!(is_proved, "seed {seed} has no proof");
            proofs += 1;
        }
    }
    assert!(proofs > 1000, "{proofs}");
}
