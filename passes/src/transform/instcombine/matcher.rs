//! Matches one rule against one instruction, and plans its result without changing anything.

use minicopt_core::ir::{CastOp, Function, Op, Overflow, Type, Value, eval};
use smallvec::SmallVec;

use super::rule::{Builtin, Head, Mark, NAME_COUNT, Operator, Rule, TRUNCATED, Term};
use crate::transform::support::known_bits::possible_bits;
use crate::transform::support::use_counts::UseCounts;

/// The result of a rule.
#[derive(Debug)]
pub(super) enum Plan {
    Value(Value),
    Constant(Type, u128),
    Instruction { operator: Operator, overflow: Overflow, ty: Type, args: Vec<Plan> },
}

/// What `rule` makes of `inst`, if it applies.
pub(super) fn apply(rule: &Rule, func: &Function, uses: &UseCounts, inst: Value) -> Option<Plan> {
    let mut matcher = Matcher { func, uses, bound: [None; NAME_COUNT], overflow: None };
    let applies = matcher.matches(&rule.pattern, inst)
        && rule.guards.iter().all(|guard| matcher.constant(guard, Type::I1) == Some(1));
    applies.then(|| matcher.plan(&rule.result, func.ty(inst)))?
}

/// The operands of a pure operation.
pub(super) fn operands(mut op: Op) -> SmallVec<[Value; 3]> {
    let mut operands = SmallVec::new();
    op.map_operands(|operand| {
        operands.push(operand);
        operand
    });
    operands
}

impl Operator {
    /// The operation on `args`.
    pub(super) fn on(self, overflow: Overflow, args: &[Value]) -> Op {
        match self {
            Operator::Binary(op) => Op::Binary { op, overflow, lhs: args[0], rhs: args[1] },
            Operator::Unary(op) => Op::Unary { op, arg: args[0] },
            Operator::Cast(op) => Op::Cast { op, arg: args[0] },
            Operator::Cmp(pred) => Op::Cmp { pred, lhs: args[0], rhs: args[1] },
            Operator::Select => Op::Select { cond: args[0], then: args[1], otherwise: args[2] },
        }
    }
}

impl Head {
    /// The bits of a literal at the type `ty`.
    pub(super) fn literal(self, ty: Type) -> Option<u128> {
        let number = match self {
            Head::Number(number) => number,
            Head::Min => ty.signed_min(),
            Head::Max => ty.signed_max(),
            Head::Width => ty.bits().into(),
            _ => return None,
        };
        (!ty.is_float()).then(|| ty.wrap(number))
    }
}

pub(super) struct Matcher<'a> {
    pub(super) func: &'a Function,
    pub(super) uses: &'a UseCounts,
    pub(super) bound: [Option<Value>; NAME_COUNT],
    /// The least exact of the marked operations that matched.
    pub(super) overflow: Option<Overflow>,
}

impl Matcher<'_> {
    fn matches(&mut self, term: &Term, value: Value) -> bool {
        match term.head {
            Head::Constant(_) if self.func.as_const(value).is_none() => false,
            Head::Value(name) | Head::Constant(name) => {
                *self.bound[name].get_or_insert(value) == value
            }
            Head::Builtin(_) => self.uses.of(value) == 1 && self.matches(&term.args[0], value),
            Head::Operator(operator, mark) => {
                let op = self.func.op(value);
                if operator == Operator::Cast(CastOp::Trunc) {
                    self.bound[TRUNCATED] = Some(value);
                }
                Operator::of(op) == Some(operator)
                    && self.admits(mark, op)
                    && term.args.iter().zip(operands(op)).all(|(arg, v)| self.matches(arg, v))
            }
            literal => (self.func.as_const(value))
                .is_some_and(|bits| literal.literal(self.func.ty(value)) == Some(bits)),
        }
    }

    pub(super) fn admits(&mut self, mark: Mark, op: Op) -> bool {
        let Op::Binary { overflow, .. } = op else { return true };
        match (mark, overflow, self.overflow) {
            (Mark::None, ..) => overflow != Overflow::Unbounded,
            (Mark::Exact, Overflow::Wrap, _) => false,
            (_, _, Some(other)) if other != overflow => {
                self.overflow = Some(Overflow::Wrap);
                other != Overflow::Unbounded && overflow != Overflow::Unbounded
            }
            _ => {
                self.overflow = Some(overflow);
                true
            }
        }
    }

    /// The type of `term`, if it follows from the term alone.
    fn type_of(&self, term: &Term) -> Option<Type> {
        match (term.type_of, term.head) {
            (Some(name), _) | (_, Head::Value(name) | Head::Constant(name)) => {
                Some(self.func.ty(self.bound[name]?))
            }
            (_, Head::Operator(Operator::Cmp(_), _)) => Some(Type::I1),
            (_, Head::Operator(Operator::Cast(_), _)) => None,
            (_, Head::Operator(Operator::Select, _)) => self.common_type(&term.args[1..]),
            _ => self.common_type(&term.args),
        }
    }

    pub(super) fn common_type(&self, terms: &[Term]) -> Option<Type> {
        terms.iter().find_map(|term| self.type_of(term))
    }

    fn constant(&self, term: &Term, ty: Type) -> Option<u128> {
        match self.plan(term, ty)? {
            Plan::Constant(_, bits) => Some(bits),
            _ => None,
        }
    }

    fn plan(&self, term: &Term, ty: Type) -> Option<Plan> {
        match term.head {
            Head::Value(name) | Head::Constant(name) => {
                let value = self.bound[name].filter(|&value| self.func.ty(value) == ty)?;
                Some(
                    self.func.as_const(value).map_or(Plan::Value(value), |b| Plan::Constant(ty, b)),
                )
            }
            Head::Builtin(builtin) => Some(Plan::Constant(ty, self.builtin(builtin, &term.args)?)),
            Head::Operator(operator, mark) => self.plan_operation(operator, mark, &term.args, ty),
            literal => Some(Plan::Constant(ty, literal.literal(ty)?)),
        }
    }

    fn builtin(&self, builtin: Builtin, args: &[Term]) -> Option<u128> {
        let ty = self.common_type(args);
        let possible = || match args[0].head {
            Head::Value(name) => Some(possible_bits(self.func, self.bound[name]?)),
            _ => None,
        };
        Some(match builtin {
            Builtin::Once => return None,
            Builtin::Possible => possible()?,
            Builtin::Pow2 => self.constant(&args[0], ty?)?.is_power_of_two().into(),
            Builtin::Integer => ty?.is_int().into(),
            Builtin::NonNegative => (ty?.to_signed(possible()?) >= 0).into(),
            Builtin::Clear => (self.constant(&args[1], ty?)? & possible()? == 0).into(),
            Builtin::Wraps => (self.overflow == Some(Overflow::Wrap)).into(),
        })
    }

    /// The operator that gives `ty` from `args`, and their type; or none if nothing is to be done.
    pub(super) fn typed(
        &self,
        operator: Operator,
        args: &[Term],
        ty: Type,
    ) -> Option<Option<(Operator, Type)>> {
        let from = match operator {
            Operator::Cmp(_) if ty != Type::I1 => return None,
            Operator::Cast(_) | Operator::Cmp(_) => self.common_type(args)?,
            _ => ty,
        };
        if let Operator::Cast(CastOp::ZExt | CastOp::SExt | CastOp::Trunc) = operator {
            if !from.is_int() || !ty.is_int() {
                return None;
            } else if from.bits() >= ty.bits() {
                return Some((from != ty).then_some((Operator::Cast(CastOp::Trunc), from)));
            }
        }
        Some(Some((operator, from)))
    }

    fn plan_operation(
        &self,
        operator: Operator,
        mark: Mark,
        args: &[Term],
        ty: Type,
    ) -> Option<Plan> {
        let Some((operator, from)) = self.typed(operator, args, ty)? else {
            return self.plan(&args[0], ty);
        };
        let arg_type =
            |index| if operator == Operator::Select && index == 0 { Type::I1 } else { from };
        let plans = args.iter().enumerate().map(|(index, arg)| self.plan(arg, arg_type(index)));
        let args: Vec<Plan> = plans.collect::<Option<_>>()?;
        let overflow = if mark == Mark::None { Overflow::Wrap } else { self.overflow? };
        let bits = match (operator, &args[..]) {
            (Operator::Binary(op), &[Plan::Constant(_, a), Plan::Constant(_, b)]) => {
                eval::binary(op, overflow, ty, a, b).ok()?
            }
            (Operator::Cmp(pred), &[Plan::Constant(_, a), Plan::Constant(_, b)]) => {
                eval::compare(pred, from, a, b).into()
            }
            (Operator::Unary(op), &[Plan::Constant(_, a)]) => eval::unary(op, ty, a),
            (Operator::Cast(op), &[Plan::Constant(_, a)]) => eval::cast(op, from, ty, a).ok()?,
            (Operator::Binary(_), _) if ty == Type::Ptr => return None,
            _ => return Some(Plan::Instruction { operator, overflow, ty, args }),
        };
        Some(Plan::Constant(ty, bits))
    }
}
