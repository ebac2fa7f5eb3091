//! The reading of a C program in which `assert` and `assume` are claims, and not calls.

use super::origins::ClaimCall;
use super::{FuncId, Function, Module, Op, Type, UnaryOp};

impl Module {
    /// A copy of this module, as lowered, in which each call of an `assert` or `assume` that it
    /// does not define is that instruction. There is none if it has no such call.
    ///
    /// The copy is for proofs alone: whoever links the program may supply the functions.
    #[doc(hidden)]
    pub fn with_claims(&self) -> Option<Module> {
        let claims: Vec<(FuncId, Vec<ClaimCall>)> = self
            .functions()
            .map(|(id, func)| (id, self.open_claims(func)))
            .filter(|(_, claims)| !claims.is_empty())
            .collect();
        let mut module = (!claims.is_empty()).then(|| self.clone())?;
        for (id, claims) in claims {
            let func = module.bodies[id].as_mut()?;
            claims.into_iter().for_each(|claim| replace_call(func, claim));
            func.compact();
        }
        Some(module)
    }

    /// The claims of `func` whose function no other file of the program has defined.
    fn open_claims(&self, func: &Function) -> Vec<ClaimCall> {
        let is_open = |claim: &&ClaimCall| {
            let Op::Call { callee, .. } = func.op(claim.call) else { return false };
            matches!(func.op(callee), Op::FuncAddr(id) if !self.decls.funcs[id].is_defined)
        };
        func.origins().iter().flat_map(|it| &it.claims).filter(is_open).copied().collect()
    }
}

fn replace_call(func: &mut Function, claim: ClaimCall) {
    let ClaimCall { call, condition, result, is_assertion } = claim;
    func.set_op(call, if is_assertion { Op::Assert(condition) } else { Op::Assume(condition) });
    func.set_type(call, Type::Void);
    if let Some(result) = result {
        let any = func.undef(func.ty(result));
        func.set_op(result, Op::Unary { op: UnaryOp::Freeze, arg: any });
    }
}
