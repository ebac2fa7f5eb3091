//! Functions that the compiler provides. Most become plain expressions or library calls.

mod atomic;
mod bits;
mod float;
mod fortify;
mod io;
mod library;
mod object_size;

use smallvec::SmallVec;

pub(super) use self::fortify::{SizeParameter, Wrapper};
use super::constant::Constant;
use super::expr::{Purpose, argument_count_error};
use super::scope::Binding;
use super::*;
use crate::diagnostics::Code;
use crate::source::Span;
use crate::syntax::ast::{self, Ident};

/// A call of something that may be built in.
#[derive(Clone, Copy)]
struct Call<'a> {
    callee: Ident,
    name: &'a str,
    arguments: &'a [ast::ExprId<'a>],
    span: Span,
}

/// What a call says of its argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Claim {
    Assertion,
    Assumption,
}

/// What proofs take a call of the function `name` for, if nothing defines it.
pub(crate) fn claim_named(name: &str) -> Option<Claim> {
    match name.strip_prefix("__VERIFIER_").unwrap_or(name) {
        "assert" => Some(Claim::Assertion),
        "assume" => Some(Claim::Assumption),
        _ => None,
    }
}

impl<'a> Checker<'a> {
    /// Checks a call of `callee` if that is a builtin.
    pub fn builtin_call(
        &mut self,
        callee: Ident,
        arguments: &'a [ast::ExprId<'a>],
        span: Span,
    ) -> Option<ExprId> {
        let call = Call { callee, name: self.text(callee), arguments, span };
        let binding = self.scopes.ordinary.get(callee.name).map(|entry| entry.meaning);
        let expansion = match binding {
            None if self.rules.has_library => self.library_builtin(call),
            None if self.rules.tolerates_lax_c && call.name.starts_with("__") => {
                self.gnu_builtin(call).or_else(|| self.undeclared_claim(call))
            }
            None if self.rules.tolerates_lax_c => {
                self.plain_alloca(call).or_else(|| self.undeclared_claim(call))
            }
            Some(Binding::Linked(global))
                if self.rules.has_linkage && self.takes_only_integers(self.globals[global].ty) =>
            {
                self.plain_alloca(call)
            }
            _ => None,
        };
        expansion.map(|result| result.unwrap_or_else(|invalid| invalid))
    }

    /// Whether `ty` fits `alloca`. With other parameters, the name is the program's own.
    fn takes_only_integers(&self, ty: Type) -> bool {
        let signature = self.types.signature(ty).filter(|_| self.types.is_function(ty));
        signature.is_some_and(|it| it.parameters.iter().all(|&ty| self.types.is_integer(ty)))
    }

    /// Whether `call` has one argument, and names no function that this unit defines.
    fn is_unary_and_foreign(&self, call: Call<'a>) -> bool {
        call.arguments.len() == 1 && !self.defined_functions.contains(&call.callee.name)
    }

    /// `alloca`, unless the program defines it.
    fn plain_alloca(&mut self, call: Call<'a>) -> Option<Expansion> {
        (call.name == "alloca"
            && self.rules.switches.is_builtin(call.name)
            && self.is_unary_and_foreign(call))
        .then(|| self.alloca(call))
    }

    /// Programs that are written for provers call `assert` and `assume` without declaring them.
    fn undeclared_claim(&mut self, call: Call<'a>) -> Option<Expansion> {
        claim_named(call.name).filter(|_| self.is_unary_and_foreign(call))?;
        let function = self.implicit_function(call.callee);
        let place = self.global_place(function, call.callee.span);
        let callee = self.value_of(place);
        Some(self.values::<1>(call).map(|values| self.call_with(callee, &values, call.span)))
    }

    /// `assert` in a dialect that has it built in.
    fn assertion(&mut self, call: Call<'a>) -> Expansion {
        let [condition] = self.values(call)?;
        let condition = self.truth_of(condition, "a condition");
        Ok(self.builtin_node(Builtin::Assert, &[condition], Type::VOID, call.span))
    }

    fn gnu_builtin(&mut self, call: Call<'a>) -> Option<Expansion> {
        let Some(name) = call.name.strip_prefix("__builtin_") else {
            return self.atomic_builtin(call);
        };
        Some(match name {
            "unreachable" => self
                .values::<0>(call)
                .map(|_| self.builtin_node(Builtin::Unreachable, &[], Type::VOID, call.span)),
            "trap" | "debugtrap" => self
                .values::<0>(call)
                .map(|_| self.builtin_node(Builtin::Trap, &[], Type::VOID, call.span)),
            "alloca" => self.alloca(call),
            "expect" | "expect_with_probability" => self.hint(call, Some(Type::LONG)),
            "assume_aligned" => {
                let pointer = self.types.pointer_to(Type::VOID);
                self.hint(call, Some(pointer))
            }
            "prefetch" => self.hint(call, None).map(|address| self.discard(address, call.span)),
            "assume" => {
                self.unevaluated(|this| this.values::<1>(call)).map(|_| self.nothing(call.span))
            }
            "constant_p" => self.constant_p(call),
            "choose_expr" => self.choose_expr(call),
            "object_size" | "dynamic_object_size" => self.object_size(call),
            "frame_address" => self.frame_address(call),
            "va_start" | "c23_va_start" => self.va_start(call),
            "va_end" => self
                .values(call)
                .and_then(|[list]| self.va_list(list))
                .map(|list| self.discard(list, call.span)),
            "va_copy" => self.va_copy(call),
            "classify_type" => self.classify_type(call),
            "LINE" => self.values::<0>(call).map(|_| {
                let line = self.sources.presumed_line(call.span).map_or(0, |line| line.number);
                self.constant(Type::INT, line.into(), Origin::Query, call.span)
            }),
            _ => {
                return self
                    .bit_builtin(name, call)
                    .or_else(|| self.float_builtin(name, call))
                    .or_else(|| self.checked_builtin(name, call))
                    .or_else(|| self.library_alias(name, call));
            }
        })
    }

    /// Checks that a call has `count` arguments, or at least that many.
    fn expect_count(
        &mut self,
        call: Call<'a>,
        count: usize,
        is_minimum: bool,
    ) -> Result<(), ExprId> {
        let given = call.arguments.len();
        if given == count || (is_minimum && given > count) {
            return Ok(());
        }
        self.check_only(call.arguments.iter().copied());
        Err(self.report(argument_count_error(
            &format!("`{}`", call.name),
            count,
            is_minimum,
            given,
            call.span,
        )))
    }

    fn all_values(&mut self, call: Call<'a>) -> Result<SmallVec<[ExprId; 6]>, ExprId> {
        let values: SmallVec<_> =
            call.arguments.iter().map(|&argument| self.value(argument)).collect();
        values
            .iter()
            .find(|&&value| self.ty(value).is_error())
            .map_or(Ok(()), |&invalid| Err(invalid))?;
        Ok(values)
    }

    /// The arguments of a builtin that takes exactly `N`.
    fn values<const N: usize>(&mut self, call: Call<'a>) -> Result<[ExprId; N], ExprId> {
        self.expect_count(call, N, false)?;
        let values = self.all_values(call)?;
        Ok(std::array::from_fn(|position| values[position]))
    }

    /// The argument at `position`, converted to `ty`.
    fn passed_as(&mut self, value: ExprId, ty: Type, position: usize) -> Expansion {
        let value = self.coerce(value, ty, Purpose::Argument(position, None));
        if self.ty(value).is_error() { Err(value) } else { Ok(value) }
    }

    /// A builtin that gives its first argument; the rest only advise the compiler.
    fn hint(&mut self, call: Call<'a>, ty: Option<Type>) -> Expansion {
        self.expect_count(call, 1, true)?;
        let values = self.all_values(call)?;
        let first = match ty {
            Some(ty) if self.types.is_pointer(ty) && self.types.is_pointer(self.ty(values[0])) => {
                self.convert(values[0], ty)
            }
            Some(ty) => self.passed_as(values[0], ty, 0)?,
            None => values[0],
        };
        let effects: Vec<_> = values[1..]
            .iter()
            .copied()
            .filter(|&advice| self.evaluator().value(advice).is_err())
            .collect();
        Ok(self.after(&effects, first, call.span))
    }

    fn alloca(&mut self, call: Call<'a>) -> Expansion {
        let [size] = self.values(call)?;
        let size = self.passed_as(size, Type::ULONG, 0)?;
        let ty = self.types.pointer_to(Type::VOID);
        Ok(self.builtin_node(Builtin::Alloca, &[size], ty, call.span))
    }

    fn constant_p(&mut self, call: Call<'a>) -> Expansion {
        let [value] = self.unevaluated(|this| this.values(call))?;
        let is_constant = matches!(
            self.evaluator().value(value),
            Ok(Constant::Bits(_) | Constant::Address(Target::String(_), 0))
        );
        Ok(self.constant(Type::INT, is_constant.into(), Origin::Query, call.span))
    }

    /// GCC's number for the class of a value's type.
    fn classify_type(&mut self, call: Call<'a>) -> Expansion {
        let [value] = self.unevaluated(|this| this.values(call))?;
        let ty = self.ty(value);
        let class = match (self.types.scalar(ty), self.types.record(ty)) {
            (Some(Scalar::Pointer), _) => 5,
            (Some(Scalar::Float(_)), _) => 8,
            (Some(_), _) => 1,
            (None, Some(record)) => 12 + u128::from(record.is_union),
            (None, None) => 0,
        };
        Ok(self.constant(Type::INT, class, Origin::Query, call.span))
    }

    fn choose_expr(&mut self, call: Call<'a>) -> Expansion {
        self.expect_count(call, 3, false)?;
        let choice = self
            .constant_integer(call.arguments[0], "the choice")
            .ok_or_else(|| self.invalid(call.span))?;
        let (chosen, other) = if choice != 0 { (1, 2) } else { (2, 1) };
        self.unevaluated(|this| this.check_only([call.arguments[other]]));
        Ok(self.expr(call.arguments[chosen]))
    }

    fn frame_address(&mut self, call: Call<'a>) -> Expansion {
        let [level] = self.values(call)?;
        if self.integer_value(level) != Some(0) {
            return Err(self.unsupported(call.span, "the address of a caller's frame"));
        }
        let ty = self.types.pointer_to(Type::VOID);
        Ok(self.builtin_node(Builtin::FrameAddress, &[], ty, call.span))
    }

    /// Checks that a value is a `va_list`, which has decayed to a pointer.
    fn va_list(&mut self, list: ExprId) -> Expansion {
        let record = self.va_list_record();
        match self.types.pointee(self.ty(list)) {
            Some(pointee) if pointee.unqualified() == record => Ok(list),
            _ => Err(self.wrong_type(list, "a `va_list` is needed")),
        }
    }

    fn va_start(&mut self, call: Call<'a>) -> Expansion {
        self.expect_count(call, 1, true)?;
        let list = self.value(call.arguments[0]);
        let list = self.va_list(list)?;
        self.unevaluated(|this| this.check_only(call.arguments[1..].iter().copied()));
        if !self.own_signature().is_some_and(|signature| signature.is_variadic) {
            return Err(self.error(
                Code::TypeMismatch,
                call.span,
                "`va_start` can stand only in a function that takes `...`",
            ));
        }
        Ok(self.builtin_node(Builtin::VaStart, &[list], Type::VOID, call.span))
    }

    fn va_copy(&mut self, call: Call<'a>) -> Expansion {
        let [to, from] = self.values(call)?;
        let (to, from, record) = (self.va_list(to)?, self.va_list(from)?, self.va_list_record());
        let (to, from) = (self.place_at(to, record), self.place_at(from, record));
        let content = self.load(from);
        let copy = self.store(to, content, call.span);
        Ok(self.discard(copy, call.span))
    }

    pub fn va_arg(&mut self, list: ast::ExprId<'a>, ty: Type, span: Span) -> ExprId {
        let list = self.value(list);
        let (Ok(list), ty) = (self.va_list(list), ty.unqualified()) else {
            return self.invalid(span);
        };
        if self.types.is_array(ty) {
            return self.error(Code::TypeMismatch, span, "an argument cannot be an array");
        }
        if !self.is_accessible(ty, span) {
            return self.invalid(span);
        }
        let passed = self.types.promoted_argument(ty);
        let argument = self.builtin_node(Builtin::VaArg, &[list], passed, span);
        self.convert(argument, ty)
    }
}

/// What a call becomes, or the invalid expression that stands for it after an error.
type Expansion = Result<ExprId, ExprId>;
