//! Conditions, as control flow.

use super::builder::Builder;
use crate::ir::origins::{Condition, ConditionKind, Test};
use crate::ir::{Block, Edge, Op, Type, Value};
use crate::sema::{self, Conversion, ExprId, ExprKind, UnaryOp};
use crate::source::Span;
use crate::stack;

/// Where control goes for one outcome of a part of a condition.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    target: Block,
    argument: Option<Value>,
    /// The outcome of the whole condition, if it is settled there.
    outcome: Option<bool>,
}

impl Builder<'_> {
    /// Ends the block with branches that lead to `yes` if the condition holds, else to `no`.
    pub(super) fn branch(&mut self, condition: ExprId, kind: ConditionKind, yes: Block, no: Block) {
        let exit = |target, outcome| Exit { target, argument: None, outcome: Some(outcome) };
        self.whole_condition(condition, kind, [exit(yes, true), exit(no, false)]);
    }

    fn whole_condition(&mut self, condition: ExprId, kind: ConditionKind, exits: [Exit; 2]) {
        let kind = match kind {
            _ if self.is_in_assertion => ConditionKind::InAssertion,
            ConditionKind::Loop if self.is_literal(condition) => ConditionKind::LiteralLoop,
            kind => kind,
        };
        let span = self.body[condition].span;
        let index = (!span.is_none()).then(|| {
            self.origins.conditions.push(Condition { kind, span });
            self.origins.conditions.len() as u32 - 1
        });
        self.part(condition, index, exits);
    }

    fn is_literal(&self, mut id: ExprId) -> bool {
        while let ExprKind::Convert(_, operand) = self.body[id].kind {
            id = operand;
        }
        matches!(self.body[id].kind, ExprKind::Const { .. })
    }

    fn part(&mut self, id: ExprId, condition: Option<u32>, [yes, no]: [Exit; 2]) {
        stack::grow(|| match self.body[self.without_round_trip(id)].kind {
            ExprKind::Unary(UnaryOp::Not, operand) => self.part(operand, condition, [no, yes]),
            kind @ (ExprKind::And(lhs, rhs) | ExprKind::Or(lhs, rhs)) => {
                let is_and = matches!(kind, ExprKind::And(..));
                let target = self.func.create_block(if is_and { "and" } else { "or" });
                let on = Exit { target, argument: None, outcome: None };
                self.part(lhs, condition, if is_and { [on, no] } else { [yes, on] });
                self.open(target);
                self.part(rhs, condition, [yes, no]);
            }
            ExprKind::Comma(first, second) => {
                self.effect(first);
                self.part(second, condition, [yes, no]);
            }
            _ => self.test_leaf(self.without_round_trip(id), condition, [yes, no]),
        });
    }

    /// Looks through C's way of making an `int` of a truth value, only to test it again.
    fn without_round_trip(&self, mut id: ExprId) -> ExprId {
        while let ExprKind::Convert(Conversion::ToBool, mut inner) = self.body[id].kind {
            while let ExprKind::Convert(Conversion::Extend, operand) = self.body[inner].kind {
                inner = operand;
            }
            if self.body[inner].ty != sema::Type::BOOL {
                break;
            }
            id = inner;
        }
        id
    }

    fn test_leaf(&mut self, id: ExprId, condition: Option<u32>, exits: [Exit; 2]) {
        let holds = self.value(id);
        let (block, outcomes) = (self.block(), exits.map(|exit| exit.outcome));
        self.origins.tests.extend(condition.map(|condition| Test { block, condition, outcomes }));
        let edges = exits.map(|exit| Edge::new(exit.target, exit.argument.as_slice()));
        self.terminate(Op::Branch(holds), edges, self.body[id].span);
    }

    /// The value of `lhs && rhs` or `lhs || rhs`, which is `decisive` if `lhs` is.
    pub(super) fn short_circuit(
        &mut self,
        lhs: ExprId,
        rhs: ExprId,
        decisive: bool,
        span: Span,
    ) -> Value {
        let right = self.func.create_block(if decisive { "or" } else { "and" });
        let join = self.func.create_block("join");
        let argument = Some(self.func.constant(Type::I1, decisive.into()));
        let skip = Exit { target: join, argument, outcome: Some(decisive) };
        let on = Exit { target: right, argument: None, outcome: Some(!decisive) };
        let exits = if decisive { [skip, on] } else { [on, skip] };
        self.whole_condition(lhs, ConditionKind::ShortCircuit, exits);
        self.open(right);
        let value = self.value(rhs);
        self.jump(join, &[value], span);
        self.joined(join, Type::I1, span)
    }

    /// The value of `condition ? arms[0] : arms[1]`.
    pub(super) fn choice(
        &mut self,
        condition: ExprId,
        arms: [ExprId; 2],
        ty: sema::Type,
        span: Span,
    ) -> Value {
        let blocks = ["then", "else"].map(|name| self.func.create_block(name));
        let join = self.func.create_block("join");
        let room = self.unit.is_aggregate(ty).then(|| self.scratch_for(ty));
        let is_scalar = room.is_none() && !ty.is_void();
        self.branch(condition, ConditionKind::Choice, blocks[0], blocks[1]);
        for (block, arm) in blocks.into_iter().zip(arms) {
            self.open(block);
            let value = self.value(arm);
            if let Some(room) = room {
                self.copy_bytes(room, value, self.unit.size(ty), self.body[arm].span);
            }
            self.jump(join, is_scalar.then_some(value).as_slice(), span);
        }
        if is_scalar {
            return self.joined(join, self.unit.value_type(ty), span);
        }
        self.open_if_used(join);
        room.unwrap_or_else(|| self.nothing())
    }

    /// Goes on in `join`, and gives the one value that its edges pass.
    pub(super) fn joined(&mut self, join: Block, ty: Type, span: Span) -> Value {
        self.open(join);
        let value = self.func.add_param(join, ty);
        self.func.set_span(value, span);
        value
    }
}
