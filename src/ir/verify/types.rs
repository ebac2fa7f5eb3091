//! The rules for the types of operands and results.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::decl::check_abi;
use super::{Verdict, Verifier, count, error, require};
use crate::ir::text::{block_name, constant_text};
use crate::ir::{
    Access, BinaryOp, Call, CastOp, Edge, Op, Overflow, Predicate, Type, UnaryOp, Value,
};
use crate::source::Span;

impl Verifier<'_> {
    pub(super) fn check_types(&mut self) {
        let (func, decl) = (self.func, &self.decls.funcs[self.id]);
        let params = func.params(func.entry()).iter().map(|&param| func.ty(param));
        if !params.eq(decl.signature.params.iter().copied()) {
            let message = format!("the parameters of `@{}` differ from its signature", decl.name);
            self.report(error(Span::NONE, message));
        }
        for block in func.blocks() {
            func.insts(block).iter().for_each(|&inst| self.check(inst, self.check_inst(inst)));
            let verdict = func.edges(block).iter().try_for_each(|edge| self.check_edge(edge));
            self.check(func.terminator(block), verdict);
        }
    }

    fn check_inst(&self, inst: Value) -> Verdict {
        let (found, expected) = (self.func.ty(inst), self.result_type(inst)?);
        require(found == expected, || format!("the result has type `{found}`, not `{expected}`"))
    }

    /// Checks the operands of `inst`, and gives the type that its result must have.
    fn result_type(&self, inst: Value) -> Result<Type, String> {
        use Type::{Ptr, Void};
        let ty = self.func.ty(inst);
        let is_atomic = |ty: Type| ty.is_int() && ty.is_storable() && ty.bits() <= 64;
        Ok(match self.func.op(inst) {
            Op::Copy(arg) => self.one_of(arg, "a value", |ty| ty != Void)?,
            Op::Unary { op, arg } => self.unary(op, arg)?,
            Op::Binary { op, overflow, lhs, rhs } => self.binary(op, overflow, lhs, rhs)?,
            Op::Cmp { pred, lhs, rhs } => self.comparison(pred, lhs, rhs).map(|()| Type::I1)?,
            Op::Cast { op, arg } => check_cast(op, self.func.ty(arg), ty).map(|()| ty)?,
            Op::Select { cond, then, otherwise } => {
                let ty = self.one_of(then, "a value", |ty| ty != Void)?;
                self.all(&[(cond, Type::I1), (otherwise, ty)], ty)?
            }
            Op::PtrAdd { base, index, .. } => {
                self.one_of(index, "`i64` or `i128`", |ty| matches!(ty, Type::I64 | Type::I128))?;
                self.all(&[(base, Ptr)], Ptr)?
            }
            Op::Load { addr, access } => {
                require(ty.is_storable(), || format!("memory holds no `{ty}`"))?;
                check_access(access, ty)?;
                self.all(&[(addr, Ptr)], ty)?
            }
            Op::Store { addr, value, access } => {
                let ty = self.one_of(value, "a type that memory holds", Type::is_storable)?;
                check_access(access, ty)?;
                self.all(&[(addr, Ptr)], Void)?
            }
            Op::MemCopy { dest, src, size } => {
                self.all(&[(dest, Ptr), (src, Ptr), (size, Type::I64)], Void)?
            }
            Op::MemSet { dest, byte, size } => {
                self.all(&[(dest, Ptr), (byte, Type::I8), (size, Type::I64)], Void)?
            }
            Op::AtomicRmw { addr, value: new, .. } | Op::CompareSwap { addr, new, .. } => {
                let ty = self.one_of(new, "`i8`, `i16`, `i32` or `i64`", is_atomic)?;
                if let Op::CompareSwap { expected, .. } = self.func.op(inst) {
                    self.expect(expected, ty)?;
                }
                self.all(&[(addr, Ptr)], ty)?
            }
            Op::Alloca { size } => self.all(&[(size, Type::I64)], Ptr)?,
            Op::StackSave | Op::FrameAddress => Ptr,
            Op::StackRestore(mark) => self.all(&[(mark, Ptr)], Void)?,
            Op::VaStart(list) => {
                let is_variadic = self.decls.funcs[self.id].signature.is_variadic();
                require(is_variadic, || "`va_start` needs a function with `...`".into())?;
                self.all(&[(list, Ptr)], Void)?
            }
            Op::Call { callee, site } => self.call(inst, callee, self.func.call(site))?,
            Op::Print(value) => {
                self.one_of(value, "an integer or `f64`", |ty| ty.is_int() || ty == Type::F64)?;
                Void
            }
            Op::Assert(cond) | Op::Assume(cond) | Op::Branch(cond) => {
                self.all(&[(cond, Type::I1)], Void)?
            }
            Op::Random { low, high } => {
                let ty = self.one_of(low, "an integer", Type::is_int)?;
                self.all(&[(high, ty)], ty)?
            }
            Op::Switch { value, cases } => {
                self.cases(value, self.func.cases(cases)).map(|()| Void)?
            }
            Op::Return(value) => self.returned(value).map(|()| Void)?,
            _ => Void,
        })
    }

    /// The type of `value`, which must pass `test`.
    fn one_of(
        &self,
        value: Value,
        what: &str,
        test: impl Fn(Type) -> bool,
    ) -> Result<Type, String> {
        let ty = self.func.ty(value);
        require(test(ty), || {
            format!("expected {what}, but `{}` has type `{ty}`", self.name(value))
        })?;
        Ok(ty)
    }

    fn expect(&self, value: Value, expected: Type) -> Verdict {
        if self.func.ty(value) == expected {
            return Ok(());
        }
        self.one_of(value, &format!("`{expected}`"), |_| false).map(drop)
    }

    /// Gives `result` if each operand has its type.
    fn all(&self, operands: &[(Value, Type)], result: Type) -> Result<Type, String> {
        operands.iter().try_for_each(|&(value, ty)| self.expect(value, ty)).map(|()| result)
    }

    fn unary(&self, op: UnaryOp, arg: Value) -> Result<Type, String> {
        use UnaryOp::*;
        match op {
            FNeg | FAbs => self.one_of(arg, "a float", Type::is_float),
            Sqrt => self.one_of(arg, "`f32` or `f64`", |ty| matches!(ty, Type::F32 | Type::F64)),
            Clz | Ctz | Popcount => self.one_of(arg, "an integer", Type::is_int),
            Bswap => self.one_of(arg, "`i8` to `i128`", |ty| ty.is_int() && ty.is_storable()),
            Freeze => self.one_of(arg, "a value", |ty| ty != Type::Void),
        }
    }

    fn binary(&self, op: BinaryOp, mode: Overflow, lhs: Value, rhs: Value) -> Result<Type, String> {
        use BinaryOp::*;
        let has_mode = matches!(op, Add | Sub | Mul | SDiv | SRem | FDiv) || mode == Overflow::Wrap;
        require(has_mode, || format!("`{}` cannot be `{}`", op.name(), mode.name()))?;
        let ty = if op.is_float() {
            self.one_of(lhs, "a float", Type::is_float)?
        } else {
            self.one_of(lhs, "an integer", Type::is_int)?
        };
        self.all(&[(rhs, ty)], ty)
    }

    fn comparison(&self, pred: Predicate, lhs: Value, rhs: Value) -> Verdict {
        let ty = if pred.is_float() {
            self.one_of(lhs, "a float", Type::is_float)?
        } else if pred.is_signed() {
            self.one_of(lhs, "an integer", Type::is_int)?
        } else {
            self.one_of(lhs, "an integer or `ptr`", |ty| ty.is_int() || ty == Type::Ptr)?
        };
        self.expect(rhs, ty)
    }

    fn call(&self, inst: Value, callee: Value, call: &Call) -> Result<Type, String> {
        self.expect(callee, Type::Ptr)?;
        let mut types = SmallVec::<[Type; 8]>::new();
        for &arg in &call.args {
            types.push(self.one_of(arg, "a value", |ty| ty != Type::Void)?);
        }
        let mut result = self.func.ty(inst);
        if let (Op::FuncAddr(id), false) = (self.func.op(callee), call.is_loose) {
            let signature = &self.decls.funcs[id].signature;
            let named = signature.params.len();
            let args = &call.args
                [..if signature.is_variadic() { named } else { usize::MAX }.min(call.args.len())];
            self.arguments(|| self.name(callee), args, signature.params.iter().copied())?;
            require(
                result != signature.result || self.decls.call_fits(self.func, inst, id),
                || {
                    format!(
                        "this call and `{}` differ in `byval`, `sret` or `...`",
                        self.name(callee)
                    )
                },
            )?;
            result = signature.result;
        }
        check_abi(call.abi(), &types, result).map_err(|it| format!("this call {it}"))?;
        Ok(result)
    }

    fn check_edge(&self, edge: &Edge) -> Verdict {
        let params = self.func.params(edge.target).iter().map(|&param| self.func.ty(param));
        self.arguments(|| block_name(self.func, edge.target), &edge.args, params)
    }

    fn arguments(
        &self,
        receiver: impl Fn() -> String,
        args: &[Value],
        params: impl ExactSizeIterator<Item = Type>,
    ) -> Verdict {
        require(args.len() == params.len(), || {
            let expected = count(params.len(), "argument");
            format!("`{}` takes {expected}, but gets {}", receiver(), args.len())
        })?;
        args.iter().zip(params).zip(1..).try_for_each(|((&arg, ty), number)| {
            let verdict = self.expect(arg, ty);
            verdict.map_err(|it| format!("argument {number} of `{}`: {it}", receiver()))
        })
    }

    fn cases(&self, value: Value, cases: &[u128]) -> Verdict {
        let ty = self.one_of(value, "an integer", Type::is_int)?;
        let mut seen = FxHashSet::default();
        cases.iter().try_for_each(|&case| {
            require(case <= ty.mask(), || format!("the case {case} does not fit `{ty}`"))?;
            require(seen.insert(case), || {
                format!("the case {} is repeated", constant_text(ty, case))
            })
        })
    }

    fn returned(&self, value: Option<Value>) -> Verdict {
        match (value, self.decls.funcs[self.id].signature.result) {
            (None, Type::Void) => Ok(()),
            (Some(_), Type::Void) => Err("this function returns no value".into()),
            (None, result) => Err(format!("this function must return a value of type `{result}`")),
            (Some(value), result) => self.expect(value, result),
        }
    }
}

fn check_access(access: Access, ty: Type) -> Verdict {
    require(access != Access::Atomic || ty.bytes() <= 8, || format!("`{ty}` cannot be atomic"))
}

fn check_cast(op: CastOp, from: Type, to: Type) -> Verdict {
    use CastOp::*;
    let are_ints = from.is_int() && to.is_int();
    let is_possible = match op {
        Trunc => are_ints && from.bits() > to.bits(),
        ZExt | SExt => are_ints && from.bits() < to.bits(),
        FloatToSigned | FloatToUnsigned => from.is_float() && to.is_int(),
        SignedToFloat | UnsignedToFloat => from.is_int() && to.is_float(),
        FloatResize => from.is_float() && to.is_float() && from != to,
        PtrToInt => (from, to) == (Type::Ptr, Type::I64),
        IntToPtr => (from, to) == (Type::I64, Type::Ptr),
        Bitcast => {
            matches!((from.min(to), from.max(to)), (Type::I32, Type::F32) | (Type::I64, Type::F64))
        }
    };
    require(is_possible, || format!("`{}` cannot convert `{from}` to `{to}`", op.name()))
}
