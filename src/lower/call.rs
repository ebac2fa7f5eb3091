//! Calls.

use smallvec::SmallVec;

use super::builder::Builder;
use super::signature::signature;
use super::symbols::Extra;
use crate::ir::{Abi, Call, FuncFlags, Op, Signature, Symbol, Type, Value};
use crate::sema::{self, ExprId, ExprKind};
use crate::source::Span;

/// An argument that is nested deeper than this is taken to have an effect.
pub(super) const INERT_DEPTH: u32 = 8;

impl Builder<'_> {
    pub(super) fn call(
        &mut self,
        callee: ExprId,
        arguments: &[ExprId],
        result: sema::Type,
        span: Span,
    ) -> Value {
        let types = &self.unit.program.types;
        let known = match self.body.direct_callee(callee).map(|id| self.unit.symbols.get(id)) {
            Some(Symbol::Func(id)) => Some((id, &self.unit.decls.funcs[id])),
            _ => None,
        };
        let named = types.signature(self.body[callee].ty).and_then(|declared| {
            if declared.has_prototype {
                return declared.is_variadic.then_some(declared.parameters.len());
            }
            let may_be_variadic = known.is_none_or(|(_, decl)| decl.signature.is_variadic());
            may_be_variadic.then_some(arguments.len())
        });
        let argument_types = arguments.iter().map(|&argument| self.body[argument].ty);
        let Signature { params, result: passed_result, abi } =
            signature(types, self.unit.rules, argument_types, result, named);

        let claim = self.claim_of(callee, arguments, result);
        let was_in_assertion = self.is_in_assertion;
        self.is_in_assertion |= claim.is_some();
        let callee = self.value(callee);
        let room = abi.result.map(|_| self.scratch_for(result));
        let mut args: SmallVec<_> = room.into_iter().collect();
        let has_records = !abi.aggregates.is_empty();
        let last_effect =
            arguments.iter().rposition(|&it| has_records && !self.is_inert(it, INERT_DEPTH));
        for (position, &argument) in arguments.iter().enumerate() {
            let sema::Expr { kind, ty, span } = self.body[argument];
            let mut value = self.value(argument);
            // A record is read when the call starts, and a later argument may change it before.
            let is_exposed = Some(position) < last_effect && !matches!(kind, ExprKind::Call { .. });
            if is_exposed && self.unit.is_aggregate(ty) {
                value = self.private_copy(value, ty, span);
            }
            args.push(self.resize(value, params[args.len()], types.is_signed(ty), span));
        }
        self.is_in_assertion = was_in_assertion;
        let claim = claim.map(|claim| (claim, self.claimed_condition(args[0], span)));
        let site = self.func.add_call(Call { args, abi: boxed(abi), is_loose: false });
        let inst = self.emit(Op::Call { callee, site }, passed_result, span);
        self.func.call_mut(site).is_loose =
            !known.is_some_and(|(id, _)| self.unit.decls.call_fits(&self.func, inst, id));
        let spans = arguments.iter().map(|&argument| self.body[argument].span);
        let indexed = (u32::from(room.is_some())..).zip(spans);
        self.origins.operand_spans.extend(indexed.map(|(index, span)| (inst, index, span)));
        for (index, &argument) in (u32::from(room.is_some())..).zip(arguments) {
            self.record_member_array(inst, index, argument);
        }

        let given =
            claim.map_or(inst, |(claim, condition)| self.record_claim(inst, claim, condition));
        let value =
            room.unwrap_or_else(|| self.resize(given, self.unit.value_type(result), false, span));
        if known.is_some_and(|(_, decl)| decl.flags.contains(FuncFlags::NO_RETURN)) {
            self.terminate(Op::Unreachable, [], span);
        }
        value
    }

    /// Whether `id` plainly writes nothing, as far as `depth` levels show.
    pub(super) fn is_inert(&self, id: ExprId, depth: u32) -> bool {
        use ExprKind::*;
        let is_inert = |operand| depth > 0 && self.is_inert(operand, depth - 1);
        match self.body[id].kind {
            Local(_) | Global(_) | String(_) | Const { .. } => true,
            Load(a) if self.body[a].ty.is_volatile() || self.body[a].ty.is_atomic() => false,
            Load(a)
            | AddressOf(a)
            | Deref(a)
            | Convert(_, a)
            | Unary(_, a)
            | Member { base: a, .. } => is_inert(a),
            Binary(_, a, b) | Compare(_, a, b) | Offset { pointer: a, index: b, .. } => {
                is_inert(a) && is_inert(b)
            }
            _ => false,
        }
    }

    /// Calls a function of the C library or the run-time support. If it is variadic, `named`
    /// says how many of `args` it names.
    pub(super) fn call_library(
        &mut self,
        name: &'static str,
        args: &[Value],
        named: Option<u32>,
        result: Type,
        span: Span,
    ) -> Value {
        let params = args.iter().take(named.map_or(args.len(), |named| named as usize));
        let params = params.map(|&arg| self.func.ty(arg)).collect();
        let abi = Abi { fixed_args: named, ..Abi::default() };
        let callee =
            self.extra(Extra::Function(name, Signature { params, result, abi: abi.clone() }));
        let site = self.func.add_call(Call { abi: boxed(abi), ..Call::new(args) });
        self.emit(Op::Call { callee, site }, result, span)
    }
}

fn boxed(abi: Abi) -> Option<Box<Abi>> {
    (abi != *Abi::PLAIN).then(|| Box::new(abi))
}
