//! Calls of `assert` and `assume` in C. They are lowered as the calls that they are, with a note
//! from which [`Module::with_claims`](crate::ir::Module::with_claims) makes the reading for proofs.

use super::builder::Builder;
use crate::ir::origins::ClaimCall;
use crate::ir::{CastOp, Op, Predicate, Type, Value};
use crate::sema::{self, Claim, ExprId, GlobalFlags, claim_named};
use crate::source::Span;

impl Builder<'_> {
    /// What a call claims. With a body or other types, the name is only the program's own.
    pub(super) fn claim_of(
        &self,
        callee: ExprId,
        arguments: &[ExprId],
        result: sema::Type,
    ) -> Option<Claim> {
        let &[argument] = arguments else { return None };
        let program = self.unit.program;
        let function = &program.globals[self.body.direct_callee(callee)?];
        let claim = claim_named(&function.name)?;
        let parameters = &program.types.signature(function.ty)?.parameters;
        let fits = parameters.iter().all(|&ty| program.types.is_integer(ty))
            && program.types.scalar(self.body[argument].ty).is_some()
            && !self.unit.is_aggregate(result);
        (fits && !function.flags.contains(GlobalFlags::DEFINED)).then_some(claim)
    }

    /// Whether `argument` is not zero, as an `i1`.
    pub(super) fn claimed_condition(&mut self, mut argument: Value, span: Span) -> Value {
        while let Op::Cast { op: CastOp::ZExt | CastOp::SExt, arg } = self.func.op(argument) {
            argument = arg;
        }
        match self.func.ty(argument) {
            Type::I1 => argument,
            ty if ty.is_float() => self.test(Predicate::FNe, argument, 0, span),
            _ => self.test(Predicate::Ne, argument, 0, span),
        }
    }

    /// Notes that `call` makes a claim, and gives what stands for its result.
    pub(super) fn record_claim(&mut self, call: Value, claim: Claim, condition: Value) -> Value {
        let (ty, span) = (self.func.ty(call), self.func.span(call));
        let result = (ty != Type::Void).then(|| self.emit(Op::Copy(call), ty, span));
        let is_assertion = claim == Claim::Assertion;
        self.origins.claims.push(ClaimCall { call, condition, result, is_assertion });
        result.unwrap_or(call)
    }
}
