//! Jumps with many targets: `switch` and computed `goto`.

use super::builder::Builder;
use crate::ir::{BinaryOp, Block, Edge, Op, Predicate, Type, Value};
use crate::sema::{Case, ExprId, LabelId, StmtId};
use crate::source::Span;

/// A case range with more values than this becomes a comparison instead of a case for each.
const WIDEST_LISTED_RANGE: u128 = 64;

/// The body of a function or of a statement expression, which no jump enters.
#[derive(Default)]
pub(super) struct Region {
    pub parent: Option<usize>,
    /// The switch that all its computed `goto`s share, or their edges would number jumps times
    /// labels. It passes on to the parent's what is not for its own labels.
    pub dispatch: Option<Block>,
    /// Its labels whose address is taken, with their numbers.
    pub labels: Vec<(u128, Block)>,
}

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

    pub(super) fn computed_goto(&mut self, number: ExprId, span: Span) {
        let number = self.value(number);
        let block = self.dispatch_block(self.region);
        self.jump(block, &[number], span);
    }

    fn dispatch_block(&mut self, region: usize) -> Block {
        *self.regions[region].dispatch.get_or_insert_with(|| self.func.create_block("dispatch"))
    }

    /// Fills the blocks that computed `goto`s lead to, from the inside out.
    pub(super) fn finish_dispatch(&mut self) {
        while let Some(Region { parent, dispatch, labels }) = self.regions.pop() {
            let Some(dispatch) = dispatch else { continue };
            let number = self.joined(dispatch, Type::I64, Span::NONE);
            let elsewhere = self.func.create_block("elsewhere");
            self.select_target(number, &labels, elsewhere, Span::NONE);
            self.open(elsewhere);
            match parent.map(|parent| self.dispatch_block(parent)) {
                Some(outer) => self.jump(outer, &[number], Span::NONE),
                None => self.terminate(Op::Unreachable, [], self.source.closing_brace),
            }
        }
    }
}
