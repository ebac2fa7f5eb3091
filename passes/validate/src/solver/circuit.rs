//! Gates and arithmetic circuits as clauses for the SAT solver (the Tseitin encoding).

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;

/// The bits of a word, the lowest first.
pub(super) type Bits = Vec<Lit>;

/// What one variable costs to make, in steps. A step is about one propagation.
const STEPS_PER_VARIABLE: u64 = 8;

/// Stops the solver after so many conflicts.
struct ConflictLimit(u64);

impl Callbacks for ConflictLimit {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.0 = self.0.saturating_sub(matches!(kind, ClauseKind::Learnt).into());
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Gate {
    And(Lit, Lit),
    Xor(Lit, Lit),
    Mux(Lit, Lit, Lit),
}

pub(super) struct Circuit {
    sat: Solver<ConflictLimit>,
    gates: FxHashMap<Gate, Lit>,
    clause: Vec<Lit>,
    pub one: Lit,
}

impl Circuit {
    pub fn new() -> Circuit {
        let mut sat = Solver::new(SolverOpts::default(), ConflictLimit(0));
        let one = Lit::new(sat.new_var_default(), true);
        let mut circuit = Circuit { sat, gates: FxHashMap::default(), clause: Vec::new(), one };
        circuit.require(&[one]);
        circuit
    }

    /// What building and solving have cost so far.
    pub fn steps(&self) -> u64 {
        STEPS_PER_VARIABLE * u64::from(self.sat.num_vars()) + self.sat.num_propagations()
    }

    /// Whether the clauses can hold, unless finding out takes about `steps` in all.
    pub fn is_satisfiable(&mut self, steps: u64) -> Option<bool> {
        let mut conflicts = 32;
        while self.steps() < steps {
            self.sat.cb_mut().0 = conflicts;
            match self.sat.solve_limited(&[]) {
                answer if answer == lbool::UNDEF => conflicts += conflicts / 2,
                answer => return Some(answer == lbool::TRUE),
            }
        }
        None
    }

    /// The number that `bits` have in the solution.
    pub fn solution(&self, bits: &[Lit]) -> u128 {
        let is_set = |bit| self.sat.value_lit(bit) == lbool::TRUE;
        bits.iter().rfold(0, |number, &bit| number << 1 | u128::from(is_set(bit)))
    }

    pub fn require(&mut self, clause: &[Lit]) {
        self.clause.clear();
        self.clause.extend(clause);
        self.sat.add_clause_reuse(&mut self.clause);
    }

    pub fn variable(&mut self) -> Lit {
        Lit::new(self.sat.new_var_default(), true)
    }

    pub fn constant(&self, width: usize, bits: u128) -> Bits {
        (0..width).map(|at| if bits >> at & 1 == 1 { self.one } else { !self.one }).collect()
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        if let Some(&known) = self.gates.get(&gate) {
            return known;
        }
        let out = self.variable();
        let clauses: &[&[Lit]] = match gate {
            Gate::And(a, b) => &[&[!out, a], &[!out, b], &[out, !a, !b]],
            Gate::Xor(a, b) => &[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]],
            Gate::Mux(c, a, b) => &[
                &[!c, !a, out],
                &[!c, a, !out],
                &[c, !b, out],
                &[c, b, !out],
                &[!a, !b, out],
                &[a, b, !out],
            ],
        };
        clauses.iter().for_each(|clause| self.require(clause));
        self.gates.insert(gate, out);
        out
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (a, b) if a == self.one || a == b => b,
            (a, b) if a == !self.one || a == !b => !self.one,
            (a, b) => self.gate(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (a, b) if !a.sign() => !self.xor(!a, b),
            (a, b) if !b.sign() => !self.xor(a, !b),
            (a, b) if a == self.one => !b,
            (a, b) if a == b => !self.one,
            (a, b) => self.gate(Gate::Xor(a, b)),
        }
    }

    pub fn mux(&mut self, cond: Lit, a: Lit, b: Lit) -> Lit {
        match self.one {
            _ if !cond.sign() => self.mux(!cond, b, a),
            one if cond == one || a == b => a,
            one if a == one => self.or(cond, b),
            one if a == !one => self.and(!cond, b),
            one if b == one => self.or(!cond, a),
            one if b == !one => self.and(cond, a),
            _ if a == !b => self.xor(cond, b),
            _ => self.gate(Gate::Mux(cond, a, b)),
        }
    }

    pub fn zip(&mut self, a: &[Lit], b: &[Lit], gate: impl Fn(&mut Self, Lit, Lit) -> Lit) -> Bits {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn select(&mut self, cond: Lit, a: &[Lit], b: &[Lit]) -> Bits {
        self.zip(a, b, |circuit, a, b| circuit.mux(cond, a, b))
    }

    pub fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let differences = self.zip(a, b, Circuit::xor);
        differences.into_iter().fold(self.one, |all, differs| self.and(all, !differs))
    }

    pub fn less(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(!self.one, |below, (&a, &b)| {
            if b == self.one || b == !self.one {
                return if b == self.one { self.or(!a, below) } else { self.and(!a, below) };
            }
            let differs = self.xor(a, b);
            self.mux(differs, b, below)
        })
    }

    /// `a + b`, or `a - b` if it `subtracts`; and the carry.
    pub fn add(&mut self, a: &[Lit], b: &[Lit], subtracts: bool) -> (Bits, Lit) {
        let mut carry = if subtracts { self.one } else { !self.one };
        let mut sum = Bits::with_capacity(a.len());
        for (&a, &b) in a.iter().zip(b) {
            let b = if subtracts { !b } else { b };
            let differs = self.xor(a, b);
            sum.push(self.xor(differs, carry));
            carry = match a.min(b) {
                low if low == self.one => self.or(a.max(b), carry),
                low if low == !self.one => self.and(a.max(b), carry),
                low => self.mux(differs, carry, low),
            };
        }
        (sum, carry)
    }

    /// `-a` if `cond` holds, else `a`.
    pub fn negate_if(&mut self, cond: Lit, a: &[Lit]) -> Bits {
        let (negated, _) = self.add(&self.constant(a.len(), 0), a, true);
        self.select(cond, &negated, a)
    }

    pub fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Bits {
        let mut product = vec![!self.one; a.len()];
        for (at, &bit) in b.iter().enumerate() {
            if bit != !self.one {
                let row: Bits = a[..a.len() - at].iter().map(|&it| self.and(it, bit)).collect();
                let (sum, _) = self.add(&product[at..], &row, false);
                product[at..].copy_from_slice(&sum);
            }
        }
        product
    }

    /// The unsigned quotient and remainder, by long division. By zero they are all ones and `a`.
    pub fn divide(&mut self, a: &[Lit], b: &[Lit]) -> (Bits, Bits) {
        let zero = !self.one;
        // A remainder is no longer than a divisor that is certainly not zero.
        let length = b.iter().rposition(|&bit| bit != zero).filter(|_| b.contains(&self.one));
        let length = length.map_or(b.len(), |top| top + 1);
        let divisor = [&b[..length], &[zero]].concat();
        let (mut quotient, mut rest) = (vec![zero; a.len()], vec![zero; length]);
        for at in (0..a.len()).rev() {
            rest.insert(0, a[at]);
            let (difference, fits) = self.add(&rest, &divisor, true);
            (quotient[at], rest) = (fits, self.select(fits, &difference[..length], &rest));
            if length < b.len() {
                // This follows from the gates, but only by induction.
                let is_reduced = self.less(&rest, &divisor);
                self.require(&[is_reduced]);
            }
        }
        rest.resize(a.len(), zero);
        (quotient, rest)
    }

    /// A barrel shifter. `source` says which bit comes to a place when all move by a distance.
    pub fn shift(
        &mut self,
        a: &[Lit],
        amount: &[Lit],
        source: impl Fn(&[Lit], usize, usize) -> Lit,
    ) -> Bits {
        let (width, stages) = (a.len(), a.len().next_power_of_two().ilog2() as usize);
        let amount = match width.is_power_of_two() {
            true => amount.to_vec(),
            false => self.divide(amount, &self.constant(width, width as u128)).1,
        };
        (0..stages).fold(a.to_vec(), |bits, stage| {
            let moved: Bits = (0..width).map(|at| source(&bits, at, 1 << stage)).collect();
            self.select(amount[stage], &moved, &bits)
        })
    }
}
