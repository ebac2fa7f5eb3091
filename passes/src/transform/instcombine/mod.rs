//! `instcombine`: rewrites each instruction into a simpler or more canonical one.
//!
//! The integer identities are the table in `rules.txt`, in the manner of Go's compiler. Addresses
//! and floats need facts that the table cannot state, and have their own files. Blocks go in
//! reverse postorder, so operands are simplified before their users and one sweep is enough.

mod address;
mod float;
mod matcher;
mod rule;
#[cfg(test)]
mod tests;

use minicopt_core::ir::{Access, Block, CastOp, Cfg, Function, Op, Type, Value, eval};
use minicopt_core::source::Span;
use smallvec::SmallVec;

use self::matcher::Plan;
use self::rule::{Operator, Shape};
use super::support::use_counts::UseCounts;
use crate::framework::{Change, Context};

/// Bounds the work for one instruction, should two rules ever undo each other.
const MOST_REWRITES: usize = 64;

pub(crate) fn run(func: &mut Function, cx: &Context<'_>) -> Change {
    let cfg = cx.get::<Cfg>(func);
    let mut combiner = Combiner::new(func);
    let mut rewrites = 0;
    for &block in cfg.reverse_postorder() {
        for inst in combiner.func.take_insts(block) {
            rewrites += combiner.place(inst, block, cx);
        }
    }
    cx.count("instructions rewritten", rewrites);
    cx.count("instructions removed", combiner.uses.removed);
    Change::Instructions.when(rewrites + combiner.uses.removed > 0)
}

/// What becomes of an instruction.
enum Rewrite {
    /// It equals this value.
    Value(Value),
    /// It computes this in place of what it did.
    Op(Op),
    /// It does nothing.
    Removed,
}

/// A rewrite, and the rule that a remark names for it.
type Found = Option<(Rewrite, &'static str)>;

struct Combiner<'a> {
    func: &'a mut Function,
    uses: UseCounts,
    /// The instructions that are still to be simplified and placed, the next one last.
    pending: Vec<Value>,
    /// The block and the place of the instruction at hand, which new ones inherit.
    block: Block,
    span: Span,
}

impl<'a> Combiner<'a> {
    fn new(func: &'a mut Function) -> Combiner<'a> {
        let (uses, block) = (UseCounts::new(func), func.entry());
        Combiner { uses, func, pending: Vec::new(), block, span: Span::NONE }
    }

    /// Appends `inst` to `block` in its simplest form, and counts the rewrites that this took.
    fn place(&mut self, inst: Value, block: Block, cx: &Context<'_>) -> usize {
        let mut rewrites = 0;
        (self.block, self.span) = (block, self.func.span(inst));
        self.pending.push(inst);
        while let Some(&inst) = self.pending.last() {
            let waiting = self.pending.len();
            match (rewrites < MOST_REWRITES).then(|| self.simplify(inst, cx)).flatten() {
                Some((rewrite, rule)) => {
                    cx.remark(self.span, || format!("applied `{rule}`"));
                    self.commit(inst, rewrite);
                    self.pending[waiting..].reverse();
                    rewrites += 1;
                }
                None => {
                    self.pending.pop();
                    self.func.append(block, inst);
                }
            }
        }
        rewrites
    }

    fn simplify(&mut self, inst: Value, cx: &Context<'_>) -> Found {
        let (op, ty) = (self.func.op(inst), self.func.ty(inst));
        if !op.is_pure() {
            return self.simplify_effect(op);
        }
        if self.uses.of(inst) == 0 {
            return Some((Rewrite::Removed, "an unused value goes"));
        }
        if let Some(Ok(bits)) = eval::instruction(self.func, inst, |v| self.func.as_const(v)) {
            return Some((Rewrite::Value(self.func.constant(ty, bits)), "constant operands fold"));
        }
        (self.order_operands(op))
            .or_else(|| self.apply_table(inst, op))
            .or_else(|| self.simplify_address(op, cx.decls))
            .or_else(|| self.simplify_float(op, ty))
            .or_else(|| self.retype_load(op, ty))
    }

    fn retype_load(&mut self, op: Op, ty: Type) -> Found {
        let Op::Cast { op: CastOp::Bitcast | CastOp::IntToPtr, arg } = op else { return None };
        let is_load = matches!(self.func.op(arg), Op::Load { access: Access::Plain, .. });
        (is_load && self.uses.of(arg) == 1).then(|| {
            self.func.set_type(arg, ty);
            (Rewrite::Value(arg), "a load needs no cast")
        })
    }

    fn simplify_effect(&self, op: Op) -> Found {
        // Memory has no types, and a later load finds a stored value only at its own.
        if let Op::Store { addr, value, access: access @ Access::Plain } = op
            && let Op::Cast { op: CastOp::Bitcast | CastOp::PtrToInt, arg } = self.func.op(value)
        {
            let store = Op::Store { addr, value: arg, access };
            return Some((Rewrite::Op(store), "a store needs no cast"));
        }
        let does_nothing = match op {
            Op::Assert(cond) | Op::Assume(cond) => self.func.as_const(cond) == Some(1),
            Op::MemCopy { dest, src, size } => dest == src || self.func.as_const(size) == Some(0),
            Op::MemSet { size, .. } => self.func.as_const(size) == Some(0),
            _ => false,
        };
        does_nothing.then_some((Rewrite::Removed, "an effect on nothing goes"))
    }

    fn order_operands(&self, op: Op) -> Found {
        let is_constant = |value| self.func.as_const(value).is_some();
        let is_reversed = |lhs, rhs| is_constant(lhs) && !is_constant(rhs);
        let swapped = match op {
            Op::Copy(source) => return Some((Rewrite::Value(source), "copy x => x")),
            Op::Binary { op, overflow, lhs, rhs }
                if op.is_commutative() && is_reversed(lhs, rhs) =>
            {
                Op::Binary { op, overflow, lhs: rhs, rhs: lhs }
            }
            Op::Cmp { pred, lhs, rhs } if is_reversed(lhs, rhs) => {
                Op::Cmp { pred: pred.swapped(), lhs: rhs, rhs: lhs }
            }
            _ => return None,
        };
        Some((Rewrite::Op(swapped), "a constant goes to the right"))
    }

    fn apply_table(&mut self, inst: Value, op: Op) -> Found {
        let rules = rule::rules_for(Operator::of(op)?);
        let operands = matcher::operands(op);
        let shapes = [0, 1].map(|at| operands.get(at).map(|&value| Shape::of(self.func.op(value))));
        let fits = |rule: &&rule::Rule| {
            (0..2).all(|at| rule.operands[at].is_none() || rule.operands[at] == shapes[at])
        };
        let (plan, rule) = (rules.iter().filter(fits))
            .find_map(|rule| Some((matcher::apply(rule, self.func, &self.uses, inst)?, rule)))?;
        Some((self.realise(&plan), &rule.text))
    }

    fn realise(&mut self, plan: &Plan) -> Rewrite {
        match plan {
            Plan::Value(value) => Rewrite::Value(*value),
            Plan::Constant(ty, bits) => Rewrite::Value(self.func.constant(*ty, *bits)),
            Plan::Instruction { operator, overflow, args, .. } => {
                let build = |arg| match (self.realise(arg), arg) {
                    (Rewrite::Op(op), Plan::Instruction { ty, .. }) => self.build(op, *ty),
                    (Rewrite::Value(value), _) => value,
                    _ => unreachable!("only an instruction is realised as an operation"),
                };
                let args: SmallVec<[Value; 3]> = args.iter().map(build).collect();
                Rewrite::Op(operator.on(*overflow, &args))
            }
        }
    }

    /// Makes an instruction that will stand before the one at hand.
    fn build(&mut self, op: Op, ty: Type) -> Value {
        matcher::operands(op).into_iter().for_each(|operand| self.uses.add(operand, 1));
        let inst = self.func.create(op, ty, self.span);
        self.pending.push(inst);
        inst
    }

    fn commit(&mut self, inst: Value, rewrite: Rewrite) {
        let old_operands = matcher::operands(self.func.op(inst));
        match rewrite {
            Rewrite::Value(value) => {
                self.uses.add(value, self.uses.of(inst));
                self.func.replace(inst, value);
            }
            Rewrite::Op(op) => {
                matcher::operands(op).into_iter().for_each(|operand| self.uses.add(operand, 1));
                self.func.set_op(inst, op);
            }
            Rewrite::Removed => self.func.remove(inst),
        }
        old_operands.into_iter().for_each(|operand| self.uses.release(self.func, operand));
    }
}
