//! Value numbering with linear forms: equal forms mean equal values.
//!
//! A value is written as a linear sum of *atoms* plus a constant, so `n - x - y` and `n - (y + x)`
//! get one form. An operation that is not linear is an atom, named by its operands' forms. Counters
//! that step together share an atom, the number of iterations of their loop. Atoms and sums are
//! hash-consed, so a form is small and is compared exactly.

use std::borrow::Cow;

use cranelift_entity::EntityRef;
use minicopt_core::ir::{BinaryOp, Block, CastOp, Op, Overflow, Predicate, Type, UnaryOp, Value};
use minicopt_core::source::SourceMap;
use rustc_hash::FxHashMap;

use super::{Body, Range, Subject};
use crate::analysis::{LoopView, Loops};
use crate::logic::Linear;

/// A sum of more atoms, or with a larger coefficient, gets no form.
const MAX_ATOMS: usize = 24;
const MAX_COEFFICIENT: i128 = 1 << 12;
/// How many of the tests of one value give thresholds for widening.
const MAX_THRESHOLDS: usize = 16;

/// A linear sum of atoms, plus a constant.
pub(super) type Sum = Linear<Key>;

/// A stored [`Sum`]: its key's value, or the negation of that, plus a constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Form {
    key: Key,
    is_negated: bool,
    offset: i32,
    /// The greatest common divisor of the coefficients; 0 if there are no atoms.
    stride: u16,
}

/// The number of an atom, or of a sum without a constant whose last coefficient is positive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Key(u32);

impl Key {
    /// The key of a form that has no atoms.
    pub(super) const OF_CONSTANTS: Key = Key(0);
    /// Sums are numbered from here, and atoms below.
    const FIRST_SUM: u32 = 1 << 31;

    /// Eight of its bits; zero for that of the constants.
    #[inline]
    pub(super) fn digest(self) -> u8 {
        self.0 as u8
    }
}

/// An atom that several values may share. Any other value is an atom of its own.
#[derive(Debug, PartialEq, Eq, Hash)]
enum Atom {
    /// An address, or a float.
    Constant(Op),
    /// An integer that is too large for an offset.
    Large(i128),
    /// A use of a macro, by its text.
    Macro(Box<str>, Op),
    /// How often the loop with this header has been repeated.
    Iterations(Block),
    /// A value of so many bits, read as unsigned.
    Unsigned(u32, Form),
    Cast(CastOp, [Type; 2], Form),
    Unary(UnaryOp, Type, Form),
    Binary(BinaryOp, Overflow, Type, [Form; 2]),
    Cmp(Predicate, u32, [Form; 2]),
    PtrAdd([Form; 2], i64),
}

impl Form {
    fn of_atom(key: Key) -> Form {
        Form { key, is_negated: false, offset: 0, stride: 1 }
    }

    fn constant(offset: i32) -> Form {
        Form { offset, ..Form::default() }
    }

    fn shifted(self, amount: i32) -> Option<Form> {
        Some(Form { offset: self.offset.checked_add(amount)?, ..self })
    }

    /// The constant, if there are no atoms.
    #[inline]
    pub(super) fn as_constant(self) -> Option<i32> {
        (self.key == Key::OF_CONSTANTS).then_some(self.offset)
    }

    /// What all forms share that differ from this one by a constant.
    fn variable_part(self) -> (Key, bool) {
        (self.key, self.is_negated)
    }

    /// `self - other`, if that is a constant.
    pub(super) fn distance_from(self, other: Form) -> Option<i32> {
        let is_parallel = self.variable_part() == other.variable_part();
        self.offset.checked_sub(other.offset).filter(|_| is_parallel)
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

    /// The key of facts about this form, which it shares with `c + form` and `c - form`.
    #[inline]
    pub(super) fn key(self) -> Key {
        self.key
    }

    /// The range of this form, given that of its key.
    #[inline]
    pub(super) fn range_given(self, of_key: Range) -> Range {
        (if self.is_negated { of_key.negated() } else { of_key }).plus(self.offset.into())
    }

    /// The range of this form's key, given that of the form.
    #[inline]
    pub(super) fn range_of_key(self, range: Range) -> Range {
        let atoms = range.plus(-i64::from(self.offset));
        if self.is_negated { atoms.negated() } else { atoms }
    }
}

/// The form of `sum`, unless that is too large. `key_of` is asked for the key of a longer sum than
/// one atom.
fn form_of(sum: Sum, key_of: impl FnOnce(Sum) -> Option<Key>) -> Option<Form> {
    let (offset, terms) = (sum.offset().try_into().ok()?, sum.terms());
    let Some(last) = terms.last() else { return Some(Form::constant(offset)) };
    let (is_negated, stride) = (last.1 < 0, sum.content() as u16);
    let key = match *terms {
        [(atom, 1 | -1)] => atom,
        _ if terms.len() > MAX_ATOMS || terms.iter().any(|it| it.1.abs() > MAX_COEFFICIENT) => {
            return None;
        }
        _ => {
            let atoms = if offset == 0 { sum } else { sum.part(|_, _| true) };
            key_of(if is_negated { atoms.negated() } else { atoms })?
        }
    };
    Some(Form { key, is_negated, offset, stride })
}

/// Where a value that the program compares with a constant is likely to stop.
#[derive(Clone, Copy, Debug)]
struct Threshold {
    tested: (Key, bool),
    rising: i64,
    falling: i64,
}

/// The form of each value of a function, and of each difference that one of its tests can bound.
#[derive(Debug, Default)]
pub(super) struct Forms {
    forms: Vec<Form>,
    /// The keys of values come first, and then these.
    atom_keys: FxHashMap<Atom, Key>,
    first_atom: u32,
    sums: Vec<Sum>,
    sum_keys: FxHashMap<Sum, Key>,
    /// In the order of what they test.
    thresholds: Vec<Threshold>,
}

impl Forms {
    pub(super) fn new(body: &Body<'_>, loops: &Loops, sources: &SourceMap) -> Forms {
        let mut forms = Forms { first_atom: body.value_count() as u32 + 1, ..Forms::default() };
        forms.atom_keys.reserve(body.value_count() / 4);
        forms.forms = body.values().map(|value| forms.initial(body, value)).collect();
        for &block in loops.order() {
            if let Some(id) = loops.headed_by(block) {
                let view = LoopView { id, loops, cfg: body.cfg };
                for param in body.params(block) {
                    if let Some(form) = forms.add_counter(body, view, param) {
                        forms.forms[param.index()] = form;
                    }
                }
            }
            for &inst in body.func.insts(block) {
                if body.is_hidden(inst) {
                    // Two uses of one macro are equal in every configuration.
                    if body.hidden.is_some_and(|origins| origins.is_configured(inst)) {
                        let text = sources.text(body.func.span(inst)).into();
                        forms.forms[inst.index()] =
                            forms.add_atom(Atom::Macro(text, body.op(inst)));
                    }
                } else if let Some(form) = forms.add_instruction(body, inst) {
                    forms.forms[inst.index()] = form;
                }
            }
        }
        forms.thresholds.sort_by_key(|threshold| threshold.tested);
        forms
    }

    #[inline]
    pub(super) fn of(&self, value: Value) -> Form {
        self.forms[value.index()]
    }

    /// The sum whose value the facts under `key` are about.
    pub(super) fn sum_of_key(&self, key: Key) -> Cow<'_, Sum> {
        match key.0.checked_sub(Key::FIRST_SUM) {
            Some(index) => Cow::Borrowed(&self.sums[index as usize]),
            None if key == Key::OF_CONSTANTS => Cow::Owned(Sum::zero()),
            None => Cow::Owned(Sum::of(key)),
        }
    }

    pub(super) fn sum(&self, form: Form) -> Option<Sum> {
        let atoms = self.sum_of_key(form.key);
        match (form.is_negated, form.offset.into()) {
            (false, 0) => Some(atoms.into_owned()),
            (false, offset) => atoms.shifted(offset),
            (true, offset) => atoms.negated().shifted(offset),
        }
    }

    /// The form of `sum`. If it has none, there is no fact about it either.
    pub(super) fn find(&self, sum: Sum) -> Option<Form> {
        form_of(sum, |atoms| self.sum_keys.get(&atoms).copied())
    }

    /// `a - b`, for operands of type `ty` that are read as signed or as unsigned.
    pub(super) fn difference(&self, a: Value, b: Value, ty: Type, unsigned: bool) -> Option<Sum> {
        let read = |form: Form| match unsigned && form.as_constant() < Some(0) {
            true => self.atom_keys.get(&Atom::Unsigned(ty.bits(), form)).copied().map(Sum::of),
            false => self.sum(form),
        };
        let (a, b) = (self.of(a), self.of(b));
        match a.distance_from(b) {
            Some(distance) if distance == 0 || !unsigned => Some(Sum::from(i64::from(distance))),
            _ => read(a)?.minus(&read(b)?),
        }
    }

    #[inline]
    pub(super) fn of_subject(&self, body: &Body<'_>, subject: Subject) -> Option<Form> {
        match subject {
            Subject::Value(value) => Some(self.of(value)),
            Subject::Difference { a, b, unsigned } => {
                self.find(self.difference(a, b, body.ty(a), unsigned)?)
            }
        }
    }

    /// The nearest constants around `range` at which the program's tests may stop `value`.
    pub(super) fn thresholds(&self, value: Value, range: Range) -> (Option<i64>, Option<i64>) {
        let form = self.of(value);
        let (tested, offset) = (form.variable_part(), i64::from(form.offset));
        let first = self.thresholds.partition_point(|it| it.tested < tested);
        let own = self.thresholds[first..].iter().take_while(|it| it.tested == tested);
        let falling = own.clone().take(MAX_THRESHOLDS).map(|it| it.falling + offset);
        let rising = own.take(MAX_THRESHOLDS).map(|it| it.rising + offset);
        (
            falling.filter(|&it| it <= range.min()).max(),
            rising.filter(|&it| it >= range.max()).min(),
        )
    }

    fn add_atom(&mut self, atom: Atom) -> Form {
        let next = Key(self.first_atom + self.atom_keys.len() as u32);
        Form::of_atom(*self.atom_keys.entry(atom).or_insert(next))
    }

    fn add_sum(&mut self, sum: Sum) -> Option<Form> {
        let store = |atoms: &Sum| {
            self.sums.push(atoms.clone());
            Key(Key::FIRST_SUM + self.sums.len() as u32 - 1)
        };
        form_of(sum, |atoms| Some(*self.sum_keys.entry(atoms).or_insert_with_key(store)))
    }

    /// `a + factor * b`.
    fn add_multiple(&mut self, a: Form, factor: i32, b: Form) -> Option<Form> {
        match b.as_constant() {
            Some(number) => a.shifted(number.checked_mul(factor)?),
            None => {
                let sign = |form: Form| if form.is_negated { -1 } else { 1 };
                let (x, y, factor) =
                    (self.sum_of_key(a.key), self.sum_of_key(b.key), i128::from(factor));
                let offset = i128::from(a.offset) + factor * i128::from(b.offset);
                let atoms = x.combine(sign(a), &y, factor * sign(b))?;
                self.add_sum(atoms)?.shifted(offset.try_into().ok()?)
            }
        }
    }

    fn add_unsigned(&mut self, form: Form, ty: Type) -> Form {
        match form.as_constant() {
            Some(0..) => form,
            _ => self.add_atom(Atom::Unsigned(ty.bits(), form)),
        }
    }

    /// Makes a key for what a comparison of two variables shows.
    fn add_difference(&mut self, mut operands: [Form; 2], ty: Type, unsigned: bool) {
        if operands.iter().all(|form| form.as_constant().is_none()) {
            if unsigned {
                operands = operands.map(|form| self.add_unsigned(form, ty));
            }
            self.add_multiple(operands[0], -1, operands[1]);
        }
    }

    /// The form of a constant, or else the value's own atom.
    fn initial(&mut self, body: &Body<'_>, value: Value) -> Form {
        match body.op(value) {
            Op::Const(bits) if !body.ty(value).is_float() => {
                let number = body.ty(value).to_signed(bits.get());
                number
                    .try_into()
                    .map_or_else(|_| self.add_atom(Atom::Large(number)), Form::constant)
            }
            op @ (Op::Const(_) | Op::GlobalAddr(_) | Op::FuncAddr(_)) => {
                self.add_atom(Atom::Constant(op))
            }
            _ => Form::of_atom(Key(value.index() as u32 + 1)),
        }
    }

    fn add_instruction(&mut self, body: &Body<'_>, inst: Value) -> Option<Form> {
        let ty = body.ty(inst);
        Some(match body.op(inst) {
            Op::Copy(arg) if body.op(arg) == Op::Undef => return None,
            Op::Copy(arg) | Op::Cast { op: CastOp::SExt, arg } => self.of(arg),
            Op::Cast { op: CastOp::ZExt, arg } => self.add_unsigned(self.of(arg), body.ty(arg)),
            Op::Cast { op, arg } => self.add_atom(Atom::Cast(op, [body.ty(arg), ty], self.of(arg))),
            Op::Unary { op, arg } if op != UnaryOp::Freeze => {
                self.add_atom(Atom::Unary(op, ty, self.of(arg)))
            }
            Op::Binary { op, overflow, lhs, rhs } => {
                let mut operands = [self.of(lhs), self.of(rhs)];
                if op.is_commutative() {
                    operands.sort();
                }
                if overflow != Overflow::Wrap
                    && let Some(form) = self.add_linear(op, operands)
                {
                    return Some(form);
                } else if op == BinaryOp::Sub {
                    // A test for zero compares the operands.
                    self.add_difference(operands, ty, false);
                }
                self.add_atom(Atom::Binary(op, overflow, ty, operands))
            }
            Op::Cmp { pred, lhs, rhs } => {
                let plain = if pred == Predicate::Ne { Predicate::Eq } else { pred };
                let (operands, ty) = ([self.of(lhs), self.of(rhs)], body.ty(lhs));
                self.add_difference(operands, ty, pred.is_unsigned());
                self.add_threshold(pred, lhs, rhs);
                self.add_threshold(pred.swapped(), rhs, lhs);
                let form = self.add_atom(Atom::Cmp(plain, ty.bits(), operands));
                // True is -1.
                if plain == pred { form } else { Form { is_negated: true, offset: -1, ..form } }
            }
            Op::PtrAdd { base, index, scale } => {
                self.add_atom(Atom::PtrAdd([self.of(base), self.of(index)], scale.into()))
            }
            _ => return None,
        })
    }

    /// The result of `op`, if it is linear. Commutative operands are sorted, so a constant is first.
    fn add_linear(&mut self, op: BinaryOp, [a, b]: [Form; 2]) -> Option<Form> {
        match op {
            BinaryOp::Add => self.add_multiple(b, 1, a),
            BinaryOp::Sub => self.add_multiple(a, -1, b),
            BinaryOp::Mul => self.add_multiple(Form::constant(0), a.as_constant()?, b),
            _ => None,
        }
    }

    fn add_threshold(&mut self, pred: Predicate, tested: Value, bound: Value) {
        use Predicate::*;
        let Some(bound) = self.of(bound).as_constant() else { return };
        let form = self.of(tested);
        let at = i64::from(bound) - i64::from(form.offset);
        let (rising, falling) = match pred {
            Slt | Sge | Ult | Uge => (at, at - 1),
            Sle | Sgt | Ule | Ugt => (at + 1, at),
            // A counter that is stepped before such a test leaves the loop on the constant.
            _ => (at, at),
        };
        self.thresholds.push(Threshold { tested: form.variable_part(), rising, falling });
    }

    /// Writes an induction variable that cannot wrap as `start + stride * iterations`.
    fn add_counter(&mut self, body: &Body<'_>, view: LoopView<'_>, param: Value) -> Option<Form> {
        let variable =
            view.recurrence(body, param).filter(|variable| variable.overflow != Overflow::Wrap)?;
        let start = |edge| body.argument(param, edge).filter(|&arg| body.op(arg) != Op::Undef);
        let starts = view.entries().map(|edge| start(edge).map(|arg| self.of(arg)));
        let start = starts.reduce(|a, b| a.filter(|_| a == b))??;
        let iterations = self.add_atom(Atom::Iterations(view.header()));
        self.add_multiple(start, variable.stride()?.try_into().ok()?, iterations)
    }
}
