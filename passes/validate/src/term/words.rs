//! Makes terms over bit-vectors, in a normal form. Each rewrite holds for all values.

use BinaryOp::*;
use minicopt_core::ir::{BinaryOp, Overflow, Predicate, UnaryOp, eval};

use super::{FALSE, Kind, TRUE, Term, Terms, int};

impl Terms {
    pub fn not(&mut self, a: Term) -> Term {
        self.with_constant(Xor, a, u128::MAX)
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.binary(And, a, b)
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        self.binary(Or, a, b)
    }

    pub fn and_not(&mut self, a: Term, b: Term) -> Term {
        let b = self.not(b);
        self.and(a, b)
    }

    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        let fails = self.and_not(a, b);
        self.not(fails)
    }

    pub fn negate(&mut self, a: Term) -> Term {
        let zero = self.constant(self.width(a), 0);
        self.binary(Sub, zero, a)
    }

    pub fn with_constant(&mut self, op: BinaryOp, a: Term, bits: u128) -> Term {
        let b = self.constant(self.width(a), bits);
        self.binary(op, a, b)
    }

    /// `x` and `c`, if `term` is `op x c` for a constant `c`.
    pub(super) fn split(&self, term: Term, op: BinaryOp) -> Option<(Term, u128)> {
        let [x, c] = self.parts(term, Kind::Binary(op))?;
        Some((x, self.value(c)?))
    }

    fn complement_of(&self, term: Term) -> Option<Term> {
        self.split(term, Xor).filter(|it| it.1 == int(self.width(term)).mask()).map(|it| it.0)
    }

    fn are_complements(&self, a: Term, b: Term) -> bool {
        self.complement_of(a) == Some(b) || self.complement_of(b) == Some(a)
    }

    /// The operands of a commutative operation: a constant last, or else the older first.
    fn ordered(&self, a: Term, b: Term) -> (Term, Term) {
        let key = |term| (self.value(term).is_some(), term);
        if key(a) <= key(b) { (a, b) } else { (b, a) }
    }

    pub fn binary(&mut self, op: BinaryOp, a: Term, b: Term) -> Term {
        let (a, b) = if op.is_commutative() { self.ordered(a, b) } else { (a, b) };
        let simpler = match self.value(b) {
            Some(bits) => self.simplify_with_constant(op, a, bits),
            None => self.simplify(op, a, b),
        };
        simpler.unwrap_or_else(|| self.make(Kind::Binary(op), self.width(a), &[a, b]))
    }

    fn simplify_with_constant(&mut self, op: BinaryOp, a: Term, c: u128) -> Option<Term> {
        let width = self.width(a);
        let fold = |x| eval::binary(op, Overflow::Wrap, int(width), x, c).ok();
        if let Some(bits) = self.value(a) {
            return Some(self.constant(width, fold(bits)?));
        }
        let ones = int(width).mask();
        Some(match (op, c) {
            (Add | Sub | Or | Xor | Shl | LShr | AShr | RotL, 0) | (Mul | UDiv, 1) => a,
            (And | Mul, 0) | (URem, 1) => self.constant(width, 0),
            (SDiv, 1) if width > 1 => a,
            (SDiv, _) if c == ones => self.negate(a),
            (SRem, _) if c == ones => self.constant(width, 0),
            (SRem, 1) if width > 1 => self.constant(width, 0),
            (And, _) if c == ones => a,
            (Or, _) if c == ones => self.constant(width, ones),
            (Mul, _) if c == ones => self.negate(a),
            (Sub, _) => self.with_constant(Add, a, c.wrapping_neg()),
            (Shl, _) => self.with_constant(Mul, a, fold(1)?),
            (UDiv, _) if c.is_power_of_two() => self.with_constant(LShr, a, c.ilog2().into()),
            (URem, _) if c.is_power_of_two() => self.with_constant(And, a, c - 1),
            (SDiv, _) => {
                let ((x, inner), most) = (self.split(a, SDiv)?, ones >> 1);
                let product = inner.checked_mul(c).filter(|it| (1..=most).contains(it))?;
                self.with_constant(SDiv, x, product)
            }
            (Add | Mul | And | Or | Xor, _) => {
                let (x, inner) = self.split(a, op)?;
                self.with_constant(op, x, fold(inner)?)
            }
            _ => return None,
        })
    }

    fn simplify(&mut self, op: BinaryOp, a: Term, b: Term) -> Option<Term> {
        let width = self.width(a);
        Some(match op {
            And | Or if a == b => a,
            Sub | Xor if a == b => self.constant(width, 0),
            And if self.are_complements(a, b) => self.constant(width, 0),
            Or if self.are_complements(a, b) => self.constant(width, u128::MAX),
            Shl | LShr | AShr | RotL if self.value(a) == Some(0) => a,
            // The definition of a remainder.
            Sub => {
                let [p, q] = self.parts(b, Kind::Binary(Mul))?;
                let mut orders = [[p, q], [q, p]].into_iter();
                let [_, divisor] =
                    orders.find(|it| self.parts(it[0], Kind::Binary(SDiv)) == Some([a, it[1]]))?;
                self.binary(SRem, a, divisor)
            }
            // The two arms of a branch meet again.
            Or => {
                let ([p, q], [r, s]) =
                    (self.parts(a, Kind::Binary(And))?, self.parts(b, Kind::Binary(And))?);
                let orders = [[p, q, r, s], [p, q, s, r], [q, p, r, s], [q, p, s, r]];
                orders.iter().find(|it| it[0] == it[2] && self.are_complements(it[1], it[3]))?[0]
            }
            _ => return None,
        })
    }

    pub fn unary(&mut self, op: UnaryOp, a: Term) -> Term {
        let width = self.width(a);
        match self.value(a) {
            Some(bits) => self.constant(width, eval::unary(op, int(width), bits)),
            None => self.make(Kind::Unary(op), width, &[a]),
        }
    }

    pub fn ite(&mut self, cond: Term, then: Term, otherwise: Term) -> Term {
        match (cond, then, otherwise) {
            (TRUE, ..) => then,
            (FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, TRUE, _) => self.or(cond, otherwise),
            (_, FALSE, _) => self.and_not(otherwise, cond),
            (.., FALSE) => self.and(cond, then),
            (.., TRUE) => self.implies(cond, then),
            _ => match self.complement_of(cond) {
                Some(opposite) => self.ite(opposite, otherwise, then),
                None => self.make(Kind::Ite, self.width(then), &[cond, then, otherwise]),
            },
        }
    }

    pub fn eq(&mut self, a: Term, b: Term) -> Term {
        let (a, b) = self.ordered(a, b);
        if let Some(distance) = self.distance(a, b) {
            return if distance == 0 { TRUE } else { FALSE };
        }
        if self.width(a) == 1 {
            let differ = self.binary(Xor, a, b);
            return self.not(differ);
        }
        // A truth value that was widened, and is tested again.
        if let (Some([high, low]), Some(bits)) = (self.parts(a, Kind::Concat), self.value(b))
            && self.value(high) == Some(0)
        {
            let narrow = self.constant(self.width(low), bits);
            return if self.value(narrow) == Some(bits) { self.eq(low, narrow) } else { FALSE };
        }
        if self.are_different_addresses(a, b) { FALSE } else { self.make(Kind::Eq, 1, &[a, b]) }
    }

    /// `a - b`, if they differ by a constant.
    pub fn distance(&self, a: Term, b: Term) -> Option<u128> {
        let linear = |term| {
            let (root, rest) =
                self.parts(term, Kind::Offset).map_or((None, term), |[root, it]| (Some(root), it));
            match (self.value(rest), self.split(rest, Add)) {
                (Some(bits), _) => (root, None, bits),
                (_, Some((x, bits))) => (root.or(Some(x)), root.and(Some(x)), bits),
                _ => (root.or(Some(rest)), root.and(Some(rest)), 0),
            }
        };
        let (x, y) = (linear(a), linear(b));
        ((x.0, x.1) == (y.0, y.1)).then(|| x.2.wrapping_sub(y.2) & int(self.width(a)).mask())
    }

    pub fn is_nonzero(&mut self, a: Term) -> Term {
        let is_zero = self.compare_with(Predicate::Eq, a, 0);
        self.not(is_zero)
    }

    pub fn compare_with(&mut self, pred: Predicate, a: Term, number: i128) -> Term {
        let b = self.constant(self.width(a), number as u128);
        self.compare(pred, a, b)
    }

    /// Compares integers. An ordering with a constant becomes `x < c` or its opposite.
    pub fn compare(&mut self, pred: Predicate, a: Term, b: Term) -> Term {
        use Predicate::*;
        let (ty, is_signed) = (int(self.width(a)), pred.is_signed());
        let least = if is_signed { ty.wrap(ty.signed_min()) } else { 0 };
        match (pred, self.value(a), self.value(b)) {
            (_, Some(x), Some(y)) => self.constant(1, eval::compare(pred, ty, x, y).into()),
            (Eq, ..) => self.eq(a, b),
            (Sgt | Ugt | Sle | Ule, ..) => self.compare(pred.swapped(), b, a),
            (Ne | Sge | Uge, ..) => {
                let opposite = self.compare(pred.negated().expect("no float"), a, b);
                self.not(opposite)
            }
            (_, _, y) if a == b || y == Some(least) => FALSE,
            (_, Some(x), _) if x.wrapping_add(1) & ty.mask() == least => FALSE,
            (_, Some(x), _) => {
                self.compare_with(if is_signed { Sge } else { Uge }, b, x.wrapping_add(1) as i128)
            }
            _ => self.make(if is_signed { Kind::Slt } else { Kind::Ult }, 1, &[a, b]),
        }
    }

    /// Whether the signed result of `add`, `sub` or `mul` does not fit.
    pub fn overflows(&mut self, op: BinaryOp, a: Term, b: Term) -> Term {
        let (a, b) = if op == Sub { (a, b) } else { self.ordered(a, b) };
        let ty = int(self.width(a));
        let (min, max) = (ty.signed_min(), ty.signed_max());
        // With one constant, the other operand must lie in a range.
        let (x, low, high) = match (op, self.signed_value(a), self.signed_value(b)) {
            (Add, _, Some(c)) => (a, min - c.min(0), max - c.max(0)),
            (Sub, _, Some(c)) => (a, min + c.max(0), max + c.min(0)),
            (Sub, Some(c), _) => (b, c.max(-1) - max, c.min(-1) - min),
            (Mul, _, Some(0)) => return FALSE,
            (Mul, _, Some(-1)) => (a, -max, max),
            (Mul, _, Some(c @ 1..)) => (a, min / c, max / c),
            (Mul, _, Some(c)) => (a, max / c, min / c),
            _ => return self.make(Kind::Overflows(op), 1, &[a, b]),
        };
        let below = self.compare_with(Predicate::Slt, x, low);
        let above = self.compare_with(Predicate::Sgt, x, high);
        self.or(below, above)
    }

    pub fn extract(&mut self, a: Term, low: u32, width: u32) -> Term {
        let first = self.args(a).first().map_or(0, |&arg| self.width(arg));
        match (self.kind(a), self.args(a)) {
            _ if width == self.width(a) => a,
            (Kind::Const(bits), _) => self.constant(width, bits >> low),
            (Kind::Extract(start), &[whole]) => self.extract(whole, start + low, width),
            (Kind::SignExtend, &[narrow]) if low + width <= first => {
                self.extract(narrow, low, width)
            }
            (Kind::Concat, &[upper, lower]) => match self.width(lower) {
                split if low + width <= split => self.extract(lower, low, width),
                split if low >= split => self.extract(upper, low - split, width),
                split => {
                    let upper = self.extract(upper, 0, low + width - split);
                    let lower = self.extract(lower, low, split - low);
                    self.concat(upper, lower)
                }
            },
            _ => self.make(Kind::Extract(low), width, &[a]),
        }
    }

    pub fn concat(&mut self, high: Term, low: Term) -> Term {
        let (split, width) = (self.width(low), self.width(high) + self.width(low));
        match (self.kind(high), self.kind(low)) {
            (Kind::Const(x), Kind::Const(y)) => self.constant(width, x << split | y),
            (Kind::Extract(x), Kind::Extract(y))
                if x == y + split && self.args(high) == self.args(low) =>
            {
                self.extract(self.args(low)[0], y, width)
            }
            _ => self.make(Kind::Concat, width, &[high, low]),
        }
    }

    /// Truncates `a`, or extends it with zeros or its sign.
    pub fn resize(&mut self, a: Term, width: u32, is_signed: bool) -> Term {
        match (self.kind(a), self.args(a)) {
            _ if width <= self.width(a) => self.extract(a, 0, width),
            (Kind::Concat, &[high, low]) if self.value(high) == Some(0) => {
                self.resize(low, width, false)
            }
            _ if !is_signed => {
                let zeros = self.constant(width - self.width(a), 0);
                self.concat(zeros, a)
            }
            (Kind::Const(bits), _) => {
                self.constant(width, int(self.width(a)).to_signed(bits) as u128)
            }
            (Kind::SignExtend, &[narrow]) => self.resize(narrow, width, true),
            _ => self.make(Kind::SignExtend, width, &[a]),
        }
    }
}
