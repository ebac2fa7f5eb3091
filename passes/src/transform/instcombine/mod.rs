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

use minicopt_core::ir::text::value_name;
use minicopt_core::ir::{Access, Block, CastOp, Cfg, Function, Op, Type, Value, eval};
use minicopt_core::source::Span;
use smallvec::SmallVec;

use self::matcher::Plan;
use self::rule::{Operator, Shape};
use super::support::use_counts::UseCounts;
use crate::framework::phrase::has_name;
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

/// A rewrite, and the reason that a remark gives for it, unless the result speaks for itself.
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
                Some((rewrite, reason)) => {
                    let before =
                        if cx.settings.remarks { self.quote(inst, cx) } else { String::new() };
                    self.commit(inst, rewrite);
                    cx.remark(self.span, || self.describe(inst, &before, reason, cx));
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

    /// `inst` as a dump shows it, but without the names that no dump has shown.
    fn quote(&self, inst: Value, cx: &Context<'_>) -> String {
        let computation = cx.computation(self.func, inst);
        match has_name(self.func, inst) {
            true => format!("`{} = {computation}`", value_name(cx.decls, self.func, inst)),
            false => format!("`{computation}`"),
        }
    }

    /// The remark on `inst`, which was quoted as `before` and has been rewritten.
    fn describe(&self, inst: Value, before: &str, reason: &str, cx: &Context<'_>) -> String {
        let deed = match self.func.op(inst) {
            Op::Removed => format!("removed {before}"),
            Op::Alias(_) => format!("replaced {before} by {}", cx.phrase(self.func, inst)),
            _ => format!("rewrote {before} as `{}`", cx.computation(self.func, inst)),
        };
        if reason.is_empty() { deed } else { format!("{deed}, since {reason}") }
    }

    fn simplify(&mut self, inst: Value, cx: &Context<'_>) -> Found {
        let (op, ty) = (self.func.op(inst), self.func.ty(inst));
        if !op.is_pure() {
            return self.simplify_effect(op);
        }
        if self.uses.of(inst) == 0 {
            return Some((Rewrite::Removed, "nothing uses it"));
        }
        if let Some(Ok(bits)) = eval::instruction(self.func, inst, |v| self.func.as_const(v)) {
            return Some((
                Rewrite::Value(self.func.constant(ty, bits)),
                "its operands are constant",
            ));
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
        does_nothing.then_some((Rewrite::Removed, "it has no effect"))
    }

    fn order_operands(&self, op: Op) -> Found {
        let is_constant = |value| self.func.as_const(value).is_some();
        let is_reversed = |lhs, rhs| is_constant(lhs) && !is_constant(rhs);
        let swapped = match op {
            Op::Copy(source) => return Some((Rewrite::Value(source), "")),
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
        Some((Rewrite::Op(swapped), "a constant belongs on the right"))
    }

    fn apply_table(&mut self, inst: Value, op: Op) -> Found {
        let rules = rule::rules_for(Operator::of(op)?);
        let operands = matcher::operands(op);
        let shapes = [0, 1].map(|at| operands.get(at).map(|&value| Shape::of(self.func.op(value))));
        let fits = |rule: &&rule::Rule| {
            (0..2).all(|at| rule.operands[at].is_none() || rule.operands[at] == shapes[at])
        };
        let plan = (rules.iter().filter(fits))
            .find_map(|rule| matcher::apply(rule, self.func, &self.uses, inst))?;
        Some((self.realise(&plan), ""))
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
