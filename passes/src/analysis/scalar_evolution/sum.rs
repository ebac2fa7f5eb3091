//! Writes a value as a linear form over a loop's invariants and the parameters of its header.
//!
//! Each value stands for its signed number. Arithmetic that may wrap, a truncation and an
//! extension by zeros keep only the low bits of the form right, and a sum says how many.

use minicopt_core::ir::{BinaryOp, Block, CastOp, EdgeRef, Function, Op, Overflow, Type, Value};

use crate::analysis::LoopView;
use crate::framework::Budget;
use crate::logic::Linear;

/// How many definitions are looked at for one value.
const MAX_STEPS: u64 = 48;

/// What defines each value: a function, or a view of one that sees through memory.
pub(crate) trait Definitions {
    fn op(&self, value: Value) -> Op;
    fn ty(&self, value: Value) -> Type;
    fn block_of(&self, value: Value) -> Option<Block>;
    /// What `edge` passes to `param`, if that is known.
    fn argument(&self, param: Value, edge: EdgeRef) -> Option<Value>;
}

impl Definitions for Function {
    fn op(&self, value: Value) -> Op {
        self.op(value)
    }

    fn ty(&self, value: Value) -> Type {
        self.ty(value)
    }

    fn block_of(&self, value: Value) -> Option<Block> {
        self.block_of(value)
    }

    fn argument(&self, param: Value, edge: EdgeRef) -> Option<Value> {
        let Op::Param(index) = self.op(param) else { return None };
        Some(self.resolve(edge.get(self).args[index as usize]))
    }
}

/// A value, or its product with one that the loop does not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Monomial {
    pub value: Value,
    pub factor: Option<Value>,
}

impl From<Value> for Monomial {
    fn from(value: Value) -> Monomial {
        Monomial { value, factor: None }
    }
}

/// How well a linear form gives a value. The worse comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Accuracy {
    /// So many of the low bits are right.
    Bits(u32),
    /// It is exact, in arithmetic whose results have no bounds.
    Unbounded,
    /// It is exact in every run that has no fault.
    Exact,
}

#[derive(Clone, Debug)]
pub(super) struct Sum {
    pub form: Linear<Monomial>,
    accuracy: Accuracy,
}

impl Sum {
    fn exactly(form: Linear<Monomial>) -> Sum {
        Sum { form, accuracy: Accuracy::Exact }
    }

    /// The form on which all of `sums` agree.
    pub fn common(mut sums: impl Iterator<Item = Option<Sum>>) -> Option<Sum> {
        let first = sums.next()??;
        sums.try_fold(first, |common, sum| {
            let other = sum.filter(|sum| sum.form == common.form)?;
            Some(common.at_best(other.accuracy))
        })
    }

    /// Whether at least the low `bits` are right.
    pub fn is_right_in(&self, bits: u32) -> bool {
        self.accuracy >= Accuracy::Bits(bits)
    }

    /// What happens where the form leaves the range of the value's type.
    pub fn overflow(&self) -> Overflow {
        match self.accuracy {
            Accuracy::Bits(_) => Overflow::Wrap,
            Accuracy::Unbounded => Overflow::Unbounded,
            Accuracy::Exact => Overflow::Fault,
        }
    }

    fn at_best(self, accuracy: Accuracy) -> Sum {
        Sum { accuracy: self.accuracy.min(accuracy), ..self }
    }

    /// This plus `factor` times `other`.
    fn plus(self, factor: i128, other: Sum) -> Option<Sum> {
        Some(
            Sum { form: self.form.combine(1, &other.form, factor)?, ..self }
                .at_best(other.accuracy),
        )
    }
}

/// `form` with its offset reduced to the signed range of `ty`.
pub(super) fn wrapped(form: &Linear<Monomial>, ty: Type) -> Linear<Monomial> {
    form.shifted(ty.to_signed(ty.wrap(form.offset())) - form.offset())
        .unwrap_or_else(|| form.clone())
}

impl LoopView<'_> {
    /// `value` in terms of the header's parameters and of values from outside the loop.
    pub(super) fn sum(self, defs: &impl Definitions, value: Value) -> Option<Sum> {
        Reader { view: self, defs, opens_invariants: false, budget: Budget::new(MAX_STEPS) }
            .sum(value)
    }

    /// The same with the values from outside taken apart too, so that like terms can cancel. At
    /// least the low `bits` of it are right.
    pub(super) fn deep_sum(self, defs: &impl Definitions, value: Value, bits: u32) -> Option<Sum> {
        let mut reader =
            Reader { view: self, defs, opens_invariants: true, budget: Budget::new(MAX_STEPS) };
        let is_right = |sum: &Sum| sum.is_right_in(bits);
        reader.sum(value).filter(is_right).or_else(|| self.sum(defs, value).filter(is_right))
    }
}

struct Reader<'a, D> {
    view: LoopView<'a>,
    defs: &'a D,
    opens_invariants: bool,
    budget: Budget,
}

impl<D: Definitions> Reader<'_, D> {
    fn sum(&mut self, value: Value) -> Option<Sum> {
        let Reader { view, defs, .. } = *self;
        let is_invariant = view.is_invariant(defs, value);
        let is_opened = match defs.op(value) {
            Op::Const(_) | Op::Copy(_) => true,
            Op::Param(_) => !is_invariant && !view.is_header_param(defs, value),
            _ => !is_invariant || self.opens_invariants,
        };
        self.budget.spend(1);
        let opened = (is_opened && !self.budget.is_spent()).then(|| self.open(value)).flatten();
        let is_atom = is_invariant || view.is_header_param(defs, value);
        opened.or_else(|| is_atom.then(|| Sum::exactly(Linear::of(value.into()))))
    }

    /// `value` in terms of its operands.
    fn open(&mut self, value: Value) -> Option<Sum> {
        let (defs, ty) = (self.defs, self.defs.ty(value));
        let sum = match defs.op(value) {
            Op::Const(bits) if ty.is_int() => {
                Sum::exactly(Linear::constant(ty.to_signed(bits.get()))?)
            }
            Op::Copy(arg) if defs.op(arg) != Op::Undef => self.sum(arg)?,
            Op::Cast { op: CastOp::SExt, arg } => self.sum(arg)?,
            Op::Cast { op: CastOp::Trunc, arg } => {
                self.sum(arg)?.at_best(Accuracy::Bits(ty.bits()))
            }
            Op::Cast { op: CastOp::ZExt, arg } => {
                let (sum, narrow) = (self.sum(arg)?, defs.ty(arg));
                match sum.form.as_constant().filter(|_| sum.is_right_in(narrow.bits())) {
                    Some(number) => Sum::exactly(Linear::constant(narrow.wrap(number) as i128)?),
                    None => sum.at_best(Accuracy::Bits(narrow.bits())),
                }
            }
            Op::PtrAdd { base, index, scale } => self
                .sum(base)?
                .plus(scale.into(), self.sum(index)?)?
                .at_best(Accuracy::Bits(ty.bits())),
            Op::Binary { op, overflow, lhs, rhs } => {
                self.binary(op, lhs, rhs)?.at_best(match overflow {
                    Overflow::Wrap => Accuracy::Bits(ty.bits()),
                    Overflow::Unbounded => Accuracy::Unbounded,
                    Overflow::Fault => Accuracy::Exact,
                })
            }
            // The branches that meet here may all have done the same.
            Op::Param(_) => {
                let (cfg, block) = (self.view.cfg, defs.block_of(value)?);
                let edges = cfg.preds(block).iter().filter(|edge| cfg.is_reachable(edge.from));
                Sum::common(edges.map(|&edge| self.sum(defs.argument(value, edge)?)))?
            }
            _ => return None,
        };
        let is_number = sum.form.terms().is_empty()
            && sum.overflow() == Overflow::Wrap
            && sum.is_right_in(ty.bits());
        Some(if is_number { Sum::exactly(wrapped(&sum.form, ty)) } else { sum })
    }

    fn binary(&mut self, op: BinaryOp, lhs: Value, rhs: Value) -> Option<Sum> {
        if !matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl) {
            return None;
        }
        let (left, right) = (self.sum(lhs)?, self.sum(rhs)?);
        let form = match op {
            BinaryOp::Add => return left.plus(1, right),
            BinaryOp::Sub => return left.plus(-1, right),
            BinaryOp::Mul => self
                .product(&left.form, &right.form)
                .or_else(|| self.product(&right.form, &left.form))?,
            _ => {
                let amounts = 0..i128::from(self.defs.ty(lhs).bits().min(63));
                let amount =
                    right.form.as_constant().filter(|_| right.overflow() != Overflow::Wrap)?;
                left.form.scaled(amounts.contains(&amount).then(|| 1 << amount)?)?
            }
        };
        Some(Sum { form, ..left }.at_best(right.accuracy))
    }

    /// `form` times `by`, if that is a constant or one invariant.
    fn product(&self, form: &Linear<Monomial>, by: &Linear<Monomial>) -> Option<Linear<Monomial>> {
        if let Some(number) = by.as_constant() {
            return form.scaled(number);
        }
        let is_plain =
            |by: &Monomial| by.factor.is_none() && self.view.is_invariant(self.defs, by.value);
        let by = by.as_variable().filter(is_plain)?;
        let of_offset = Linear::of(by).scaled(form.offset())?;
        form.terms().iter().try_fold(of_offset, |product, &(monomial, coefficient)| {
            let scaled = monomial
                .factor
                .is_none()
                .then_some(Monomial { factor: Some(by.value), ..monomial })?;
            product.combine(1, &Linear::of(scaled), coefficient)
        })
    }
}
