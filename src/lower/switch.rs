//! Jumps with many targets: `switch` and computed `goto`.

use super::builder::Builder;
use crate::ir::{BinaryOp, Block, CastOp, Edge, Op, Predicate, Type, Value};
use crate::sema::{Case, ExprId, LabelId, StmtId, label_number};
use crate::source::Span;

/// A case range with more values than this becomes a comparison instead of a case for each.
const WIDEST_LISTED_RANGE: u128 = 64;

impl Builder<'_> {
    pub(super) fn switch(
        &mut self,
        value: ExprId,
        cases: &[Case],
        default: Option<LabelId>,
        covers_enum: bool,
        body: StmtId,
    ) {
        let span = self.body[value].span;
        let value = self.value(value);
        let mask = self.func.ty(value).mask();
        let done = self.func.create_block("done");
        let mut listed = Vec::with_capacity(cases.len());
        for case in cases {
            let (target, extent) =
                (self.label(case.label), case.high.wrapping_sub(case.low) & mask);
            if extent < WIDEST_LISTED_RANGE {
                listed
                    .extend((0..=extent).map(|step| (case.low.wrapping_add(step) & mask, target)));
            } else {
                let from_low = self.with_constant(BinaryOp::Sub, value, case.low as i128, span);
                let is_outside = self.test(Predicate::Ugt, from_low, extent as i128, span);
                self.go_on_if(is_outside, Edge::new(target, &[]), span);
            }
        }
        let otherwise = default.map_or(done, |label| self.label(label));
        if covers_enum {
            let block = self.block();
            self.origins.enum_switches.push(block);
        }
        self.select_target(value, &listed, otherwise, span);
        self.scopes.breaks.push(self.scopes.destination(done));
        self.statement(body, false);
        self.scopes.breaks.pop();
        self.merge_into(done, Span::NONE);
    }

    fn select_target(
        &mut self,
        value: Value,
        listed: &[(u128, Block)],
        otherwise: Block,
        span: Span,
    ) {
        let cases = self.func.add_cases(listed.iter().map(|&(bits, _)| bits).collect());
        let targets = std::iter::once(otherwise).chain(listed.iter().map(|&(_, target)| target));
        self.terminate(
            Op::Switch { value, cases },
            targets.map(|target| Edge::new(target, &[])),
            span,
        );
    }

    /// All computed `goto`s share one switch, or their edges would number jumps times labels.
    pub(super) fn computed_goto(&mut self, address: ExprId, span: Span) {
        let address = self.value(address);
        let number = self.cast(CastOp::PtrToInt, address, Type::I64, span);
        let dispatch = *self.dispatch.get_or_insert_with(|| self.func.create_block("dispatch"));
        self.jump(dispatch, &[number], span);
    }

    /// Fills the block that computed `goto`s lead to, if there are any.
    pub(super) fn finish_dispatch(&mut self) {
        let Some(dispatch) = self.dispatch else { return };
        let number = self.joined(dispatch, Type::I64, Span::NONE);
        let taken = self.body.labels.iter().filter(|(_, label)| label.is_address_taken);
        let listed: Vec<_> =
            taken.map(|(id, _)| (label_number(id).into(), self.label(id))).collect();
        let nowhere = self.func.create_block("nowhere");
        self.select_target(number, &listed, nowhere, Span::NONE);
        self.open(nowhere);
        self.terminate(Op::Unreachable, [], self.source.closing_brace);
    }
}
