//! Bit-blasting: the circuit of each open term. Any other term is a row of free variables.

use minicopt_core::ir::BinaryOp::{self, *};
use minicopt_core::ir::UnaryOp;
use minicopt_core::stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Bits, Circuit};
use crate::term::{Args, Kind, Term, Terms};

pub(super) struct Blaster<'a> {
    pub terms: &'a Terms,
    pub open: &'a FxHashSet<Term>,
    pub circuit: Circuit,
    pub bits: FxHashMap<Term, Bits>,
    /// Once the circuit has cost this much, no more terms get theirs.
    pub most_steps: u64,
}

impl Blaster<'_> {
    pub fn blast(&mut self, term: Term) -> Bits {
        if let Some(bits) = self.bits.get(&term) {
            return bits.clone();
        }
        let width = self.terms.width(term) as usize;
        let bits = match self.terms.kind(term) {
            Kind::Const(bits) => self.circuit.constant(width, bits),
            Kind::Object(index) => self.address(self.terms.objects[index].align),
            Kind::Apply(_) | Kind::Argument(_) => self.free(width),
            _ if !self.open.contains(&term) => self.free(width),
            kind => {
                let args = Args::from(self.terms.args(term));
                let args: Vec<_> = stack::grow(|| args.iter().map(|&it| self.blast(it)).collect());
                match self.circuit.steps() < self.most_steps {
                    true => self.operation(kind, width, &args),
                    false => self.free(width),
                }
            }
        };
        self.bits.insert(term, bits.clone());
        bits
    }

    fn free(&mut self, width: usize) -> Bits {
        (0..width).map(|_| self.circuit.variable()).collect()
    }

    /// An object is aligned, is not at null, and lies in the lower half of the addresses.
    fn address(&mut self, align: u32) -> Bits {
        let mut bits = self.free(64);
        bits[..align.ilog2() as usize].fill(!self.circuit.one);
        bits[63] = !self.circuit.one;
        self.circuit.require(&bits);
        bits
    }

    fn operation(&mut self, kind: Kind, width: usize, args: &[Bits]) -> Bits {
        let circuit = &mut self.circuit;
        match (kind, args) {
            (Kind::Binary(op), [a, b]) => self.binary(op, a, b),
            (Kind::Offset, [a, b]) => circuit.add(a, b, false).0,
            (Kind::Unary(op), [a]) => self.unary(op, a),
            (Kind::Overflows(op), [a, b]) => {
                let length = if op == Mul { 2 * a.len() } else { a.len() + 1 };
                let exact = self.binary(op, &sign_extended(a, length), &sign_extended(b, length));
                vec![!self.circuit.equal(&exact, &sign_extended(&exact[..a.len()], length))]
            }
            (Kind::Eq, [a, b]) => vec![circuit.equal(a, b)],
            (Kind::Ult, [a, b]) => vec![circuit.less(a, b)],
            (Kind::Slt, [a, b]) => {
                let [mut a, mut b] = [a.clone(), b.clone()];
                let top = a.len() - 1;
                (a[top], b[top]) = (!a[top], !b[top]);
                vec![circuit.less(&a, &b)]
            }
            (Kind::Ite, [cond, a, b]) => circuit.select(cond[0], a, b),
            (Kind::Extract(low), [a]) => a[low as usize..][..width].to_vec(),
            (Kind::Concat, [high, low]) => [&low[..], high].concat(),
            (Kind::SignExtend, [a]) => sign_extended(a, width),
            _ => unreachable!("{kind:?} is no word"),
        }
    }

    fn binary(&mut self, op: BinaryOp, a: &Bits, b: &Bits) -> Bits {
        let (circuit, top) = (&mut self.circuit, a.len() - 1);
        let (zero, width) = (!circuit.one, a.len());
        match op {
            Add | Sub => circuit.add(a, b, op == Sub).0,
            // A negative constant has fewer bits set once it is negated.
            Mul if b[top] == circuit.one => {
                let factor = circuit.negate_if(circuit.one, b);
                let product = circuit.multiply(a, &factor);
                circuit.negate_if(circuit.one, &product)
            }
            Mul => circuit.multiply(a, b),
            UDiv => circuit.divide(a, b).0,
            URem => circuit.divide(a, b).1,
            SDiv | SRem => {
                let [x, y] = [a, b].map(|it| circuit.negate_if(it[top], it));
                let (quotient, remainder) = circuit.divide(&x, &y);
                let (size, is_negative) = match op {
                    SDiv => (quotient, circuit.xor(a[top], b[top])),
                    _ => (remainder, a[top]),
                };
                circuit.negate_if(is_negative, &size)
            }
            And => circuit.zip(a, b, Circuit::and),
            Or => circuit.zip(a, b, Circuit::or),
            Xor => circuit.zip(a, b, Circuit::xor),
            Shl => {
                circuit.shift(a, b, |bits, at, by| at.checked_sub(by).map_or(zero, |it| bits[it]))
            }
            LShr => circuit.shift(a, b, |bits, at, by| bits.get(at + by).copied().unwrap_or(zero)),
            AShr => circuit.shift(a, b, |bits, at, by| bits[(at + by).min(top)]),
            RotL => circuit.shift(a, b, |bits, at, by| bits[(at + width - by) % width]),
            _ => unreachable!("{op:?} is uninterpreted"),
        }
    }

    fn unary(&mut self, op: UnaryOp, a: &Bits) -> Bits {
        let (circuit, width) = (&mut self.circuit, a.len());
        match op {
            UnaryOp::Bswap => a.chunks(8).rev().flatten().copied().collect(),
            UnaryOp::Popcount => a.iter().fold(circuit.constant(width, 0), |count, &bit| {
                let mut addend = circuit.constant(width, 0);
                addend[0] = bit;
                circuit.add(&count, &addend, false).0
            }),
            UnaryOp::Clz | UnaryOp::Ctz => {
                (0..width).rfold(circuit.constant(width, width as u128), |count, zeros| {
                    let bit = a[if op == UnaryOp::Ctz { zeros } else { width - 1 - zeros }];
                    circuit.select(bit, &circuit.constant(width, zeros as u128), &count)
                })
            }
            _ => unreachable!("{op:?} is uninterpreted"),
        }
    }
}

fn sign_extended<T: Copy>(bits: &[T], width: usize) -> Vec<T> {
    (0..width).map(|at| bits[at.min(bits.len() - 1)]).collect()
}
