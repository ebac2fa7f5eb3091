//! Names for values, such that equal names mean equal values.
//!
//! A value is written as a linear combination of *atoms* plus a constant. Each atom gets a
//! pseudo-random number, and the combination is kept only as the sum of those, as in Gulwani and
//! Necula, "Discovering Affine Equalities Using Random Interpretation" (2003). So `n - x - y` and
//! `n - (y + x)` get one name in constant time. An operation that is not linear is an atom whose
//! number follows from its operands, which makes this a value numbering too. Counters that step
//! together share an atom, the number of rounds that their loop has run.

use std::hash::{Hash, Hasher};

use cranelift_entity::EntityRef;
use minicopt_core::ir::{BinaryOp, CastOp, Op, Overflow, Predicate, Type, UnaryOp, Value};
use minicopt_core::source::SourceMap;

use super::{Body, Range, Subject};
use crate::analysis::memory::gcd;
use crate::analysis::{LoopView, Loops};

/// A bound on the sum of a form's coefficients, so that no product shifts an atom's bits out.
const MAX_WEIGHT: u64 = 1 << 12;

/// A linear combination of atoms, plus a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    atoms: u64,
    offset: i32,
    weight: u16,
    /// A number that divides each coefficient; 0 if there are no atoms.
    stride: u16,
}

/// Names the atoms of a form, whatever their sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key(u64);

impl Key {
    /// The key of a form that has no atoms.
    pub(super) const OF_CONSTANTS: Key = Key(0);

    /// Eight of its bits; zero for that of the constants.
    #[inline]
    pub(super) fn digest(self) -> u8 {
        (self.0 >> 32) as u8
    }
}

impl Form {
    fn atom(identity: impl Hash) -> Form {
        let mut hasher = Scrambler(0);
        identity.hash(&mut hasher);
        Form { atoms: hasher.0 >> 1, offset: 0, weight: 1, stride: 1 }
    }

    fn constant(number: i128) -> Form {
        match i32::try_from(number) {
            Ok(offset) => Form { atoms: 0, offset, weight: 0, stride: 0 },
            Err(_) => Form::atom(("large", number)),
        }
    }

    /// The form whose value the facts under `key` are about.
    pub(crate) fn of_key(key: Key) -> Form {
        Form { atoms: key.0, offset: 0, weight: 1, stride: 1 }
    }

    /// This form plus `factor` times `other`, unless that grows too large.
    #[inline]
    pub(crate) fn plus(self, factor: i32, other: Form) -> Option<Form> {
        let scaled = |number: u16| u64::from(number) * u64::from(factor.unsigned_abs());
        let weight =
            Some(scaled(other.weight) + u64::from(self.weight)).filter(|&it| it <= MAX_WEIGHT)?;
        let (own, added) = (u64::from(self.stride), scaled(other.stride));
        Some(Form {
            atoms: self.atoms.wrapping_add(other.atoms.wrapping_mul(factor as u64)),
            offset: self.offset.checked_add(other.offset.checked_mul(factor)?)?,
            weight: weight as u16,
            stride: if own == 1 || added == 1 { 1 } else { gcd(own, added) as u16 },
        })
    }

    /// The constant, if there are no atoms.
    #[inline]
    pub(crate) fn as_constant(self) -> Option<i32> {
        (self.atoms == 0).then_some(self.offset)
    }

    /// Whether no values of the atoms make this form zero, as none do for `3 * n + 1`.
    #[inline]
    pub(super) fn skips_zero(self) -> bool {
        self.stride > 2 && self.offset % i32::from(self.stride) != 0
    }

    /// `range` with its ends drawn in to values that this form can have.
    #[inline]
    pub(super) fn aligned(self, range: Range) -> Range {
        if self.stride <= 2 || range.is_empty() {
            return range;
        }
        let excess = |end: i64| {
            (i128::from(end) - i128::from(self.offset)).rem_euclid(self.stride.into()) as i64
        };
        let (low, high, stride) = (range.min(), range.max(), i64::from(self.stride));
        let low =
            if low == i64::MIN { low } else { low.saturating_add((stride - excess(low)) % stride) };
        let high = if high == i64::MAX { high } else { high.saturating_sub(excess(high)) };
        range.meet(Range::between(low, high))
    }

    /// What tells this form's value from those of others.
    fn identity(self) -> (u64, i32) {
        (self.atoms, self.offset)
    }

    #[inline]
    fn is_negated(self) -> bool {
        (self.atoms as i64) < 0
    }

    /// The key of facts about this form, which it shares with `c + form` and `c - form`.
    #[inline]
    pub(crate) fn key(self) -> Key {
        Key((self.atoms as i64).unsigned_abs())
    }

    /// The range of this form, given that of its key.
    #[inline]
    pub(crate) fn range_given(self, of_key: Range) -> Range {
        (if self.is_negated() { of_key.negated() } else { of_key }).plus(self.offset.into())
    }

    /// The range of this form's key, given that of the form.
    #[inline]
    pub(crate) fn range_of_key(self, range: Range) -> Range {
        let atoms = range.plus(-i64::from(self.offset));
        if self.is_negated() { atoms.negated() } else { atoms }
    }
}

/// The mixing step of SplitMix64. Sums of atoms collide unless every bit depends on every input.
struct Scrambler(u64);

impl Hasher for Scrambler {
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            self.write_u64(u64::from_le_bytes(word));
        }
    }

    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        let mut state = (self.0 ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
        state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        self.0 = state ^ state >> 31;
    }
}

/// Where a value that the program compares with a constant is likely to stop.
#[derive(Clone, Copy, Debug)]
struct Limit {
    atoms: u64,
    rising: i64,
    falling: i64,
}

/// The form of each value of a function.
#[derive(Debug)]
pub(crate) struct Forms {
    forms: Vec<Form>,
    /// By ascending atoms.
    limits: Vec<Limit>,
}

impl Forms {
    pub(super) fn new(
        body: &Body<'_>,
        loops: &Loops,
        links: &[(usize, usize, i32)],
        sources: &SourceMap,
    ) -> Forms {
        let initial = |value| match body.op(value) {
            Op::Const(bits) if body.ty(value).is_float() => Form::atom(("float", bits)),
            Op::Const(bits) => Form::constant(body.ty(value).to_signed(bits.get())),
            op @ (Op::GlobalAddr(_) | Op::FuncAddr(_)) => Form::atom(op),
            _ => Form::atom(value),
        };
        let mut forms = Forms { forms: body.values().map(initial).collect(), limits: Vec::new() };
        let params = body.func.params(body.func.entry());
        for &(index, earlier, offset) in links {
            if let Some(form) = forms.of(params[earlier]).plus(1, Form::constant(offset.into())) {
                forms.forms[params[index].index()] = form;
            }
        }
        for &block in loops.order() {
            if let Some(id) = loops.headed_by(block) {
                let view = LoopView { id, loops, cfg: body.cfg };
                for param in body.params(block) {
                    let own = forms.of(param);
                    forms.forms[param.index()] = forms.of_counter(body, view, param).unwrap_or(own);
                }
            }
            for &inst in body.func.insts(block) {
                if body.is_hidden(inst) {
                    // Two uses of one macro are equal in every configuration.
                    if body.hidden.is_some_and(|origins| origins.is_configured(inst)) {
                        let text = sources.text(body.func.span(inst));
                        forms.forms[inst.index()] = Form::atom((text, body.op(inst)));
                    }
                } else if let Some(form) = forms.of_instruction(body, inst) {
                    forms.forms[inst.index()] = form;
                }
            }
        }
        forms.limits.sort_unstable_by_key(|limit| limit.atoms);
        forms
    }

    #[inline]
    pub(crate) fn of(&self, value: Value) -> Form {
        self.forms[value.index()]
    }

    /// The form of `a - b`, for operands of type `ty` that are read as signed or as unsigned.
    #[inline]
    pub(crate) fn difference(&self, a: Value, b: Value, ty: Type, unsigned: bool) -> Option<Form> {
        match unsigned {
            true => self.unsigned(a, ty).plus(-1, self.unsigned(b, ty)),
            false => self.of(a).plus(-1, self.of(b)),
        }
    }

    #[inline]
    pub(super) fn of_subject(&self, body: &Body<'_>, subject: Subject) -> Option<Form> {
        match subject {
            Subject::Value(value) => Some(self.of(value)),
            Subject::Difference { a, b, unsigned } => self.difference(a, b, body.ty(a), unsigned),
        }
    }

    fn unsigned(&self, value: Value, ty: Type) -> Form {
        match self.of(value).as_constant() {
            Some(0..) => self.of(value),
            _ => Form::atom((ty.bits(), self.of(value).identity())),
        }
    }

    /// The nearest constants around `range` at which the program's tests may stop `value`.
    pub(super) fn thresholds(&self, value: Value, range: Range) -> (Option<i64>, Option<i64>) {
        let Form { atoms, offset, .. } = self.of(value);
        let first = self.limits.partition_point(|limit| limit.atoms < atoms);
        let limits = self.limits[first..].iter().take_while(|limit| limit.atoms == atoms).take(16);
        let falling = limits.clone().map(|limit| limit.falling + i64::from(offset));
        let rising = limits.map(|limit| limit.rising + i64::from(offset));
        (
            falling.filter(|&it| it <= range.min()).max(),
            rising.filter(|&it| it >= range.max()).min(),
        )
    }

    fn of_instruction(&mut self, body: &Body<'_>, inst: Value) -> Option<Form> {
        let ty = body.ty(inst);
        let name = |value| self.of(value).identity();
        Some(match body.op(inst) {
            Op::Copy(arg) if body.op(arg) == Op::Undef => return None,
            Op::Copy(arg) | Op::Cast { op: CastOp::SExt, arg } => self.of(arg),
            Op::Cast { op: CastOp::ZExt, arg } => self.unsigned(arg, body.ty(arg)),
            Op::Cast { op, arg } => Form::atom((op, ty, body.ty(arg), name(arg))),
            Op::Unary { op, arg } if op != UnaryOp::Freeze => Form::atom((op, ty, name(arg))),
            Op::Binary { op, overflow, lhs, rhs } => {
                let linear = self.linear(op, lhs, rhs).filter(|_| overflow != Overflow::Wrap);
                linear.unwrap_or_else(|| {
                    let (a, b) = (name(lhs), name(rhs));
                    let operands = if op.is_commutative() && b < a { (b, a) } else { (a, b) };
                    Form::atom(((overflow as u32) << 17 | (op as u32) << 8 | ty.bits(), operands))
                })
            }
            Op::Cmp { pred, lhs, rhs } => {
                let plain = if pred == Predicate::Ne { Predicate::Eq } else { pred };
                let shape = 1 << 16 | (plain as u32) << 8 | body.ty(lhs).bits();
                let form = Form::atom((shape, name(lhs), name(rhs)));
                self.note_limit(pred, lhs, rhs);
                self.note_limit(pred.swapped(), rhs, lhs);
                if plain == pred { form } else { Form::constant(-1).plus(-1, form)? }
            }
            Op::PtrAdd { base, index, scale } => Form::atom((name(base), name(index), scale)),
            _ => return None,
        })
    }

    fn linear(&self, op: BinaryOp, lhs: Value, rhs: Value) -> Option<Form> {
        let (a, b) = (self.of(lhs), self.of(rhs));
        match (op, a.as_constant(), b.as_constant()) {
            (BinaryOp::Add, ..) => a.plus(1, b),
            (BinaryOp::Sub, ..) => a.plus(-1, b),
            (BinaryOp::Mul, Some(factor), _) => Form::constant(0).plus(factor, b),
            (BinaryOp::Mul, _, Some(factor)) => Form::constant(0).plus(factor, a),
            _ => None,
        }
    }

    fn note_limit(&mut self, pred: Predicate, tested: Value, bound: Value) {
        use Predicate::*;
        let Some(bound) = self.of(bound).as_constant() else { return };
        let Form { atoms, offset, .. } = self.of(tested);
        let at = i64::from(bound) - i64::from(offset);
        let (rising, falling) = match pred {
            Slt | Sge | Ult | Uge => (at, at - 1),
            Sle | Sgt | Ule | Ugt => (at + 1, at),
            // A counter that is stepped before such a test leaves the loop on the constant.
            _ => (at, at),
        };
        self.limits.push(Limit { atoms, rising, falling });
    }

    /// Writes an induction variable that cannot wrap as `start + stride * iterations`.
    fn of_counter(&self, body: &Body<'_>, view: LoopView<'_>, param: Value) -> Option<Form> {
        let variable =
            view.recurrence(body, param).filter(|variable| variable.overflow != Overflow::Wrap)?;
        let start = |edge| body.argument(param, edge).filter(|&arg| body.op(arg) != Op::Undef);
        let starts = view.entries().map(|edge| start(edge).map(|arg| self.of(arg)));
        let start = starts.reduce(|a, b| a.filter(|_| a == b))??;
        start.plus(variable.stride()?.try_into().ok()?, Form::atom(("iterations", view.header())))
    }
}
