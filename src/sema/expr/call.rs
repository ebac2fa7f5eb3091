//! Calls.

use smallvec::SmallVec;

use super::Purpose;
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::sema::checker::count_of;
use crate::sema::recursion::CallSite;
use crate::sema::scope::Binding;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::{self, Ident};

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        callee: ast::ExprId<'a>,
        arguments: &'a [ast::ExprId<'a>],
        span: Span,
    ) -> ExprId {
        let ast::Expr { kind, span: callee_span } = self.ast[self.ast.without_parens(callee)];
        let callee = match kind {
            ast::ExprKind::Name(name) => {
                let ident = Ident { name, span: callee_span };
                if let Some(result) = self.builtin_call(ident, arguments, span) {
                    return result;
                }
                self.named_callee(ident)
            }
            _ => self.expr(callee),
        };
        let callee = if self.types.is_function(self.ty(callee)) || self.has(Feature::Pointers) {
            self.value_of(callee)
        } else {
            callee
        };
        let values: SmallVec<[_; 6]> =
            arguments.iter().map(|&argument| self.value(argument)).collect();
        let call = self.call_with(callee, &values, span);
        self.through_wrapper(call)
    }

    fn named_callee(&mut self, ident: Ident) -> ExprId {
        let function = match self.scopes.ordinary.get(ident.name).map(|entry| entry.meaning) {
            Some(Binding::Linked(global)) => Some(global),
            Some(_) => return self.name(ident),
            None => self.library_function(ident).or_else(|| self.undeclared_function(ident)),
        };
        match function {
            Some(function) => {
                self.mention(ident, self.globals[function].span, self.globals[function].ty);
                self.global_place(function, ident.span)
            }
            None => self.invalid(ident.span),
        }
    }

    /// Reports a call of an unknown function. C89 declares one on the spot.
    fn undeclared_function(&mut self, ident: Ident) -> Option<GlobalId> {
        let name = self.text(ident);
        let is_builtin =
            ["__builtin_", "__sync_", "__atomic_"].iter().any(|prefix| name.starts_with(prefix));
        let is_declared_now = self.rules.tolerates_lax_c && !is_builtin;
        if self.is_newly_undeclared(ident) {
            if is_builtin && self.rules.tolerates_lax_c {
                self.unsupported(ident.span, &format!("`{name}`"));
                return None;
            }
            let message = format!("the function `{name}` is not declared");
            let diagnostic = match is_declared_now {
                true => Diagnostic::about(Topic::ImplicitFunction, ident.span, message),
                false => Diagnostic::error(Code::Undeclared, ident.span, message),
            };
            let diagnostic = match self.how_to_declare(name) {
                Some(help) => diagnostic.with_help(help),
                None => self.explain_undeclared(diagnostic, ident),
            };
            self.diagnostics.push(diagnostic);
        }
        is_declared_now.then(|| self.implicit_function(ident))
    }

    /// A call of the value `callee` with arguments that are not yet converted.
    pub(in crate::sema) fn call_with(
        &mut self,
        callee: ExprId,
        values: &[ExprId],
        span: Span,
    ) -> ExprId {
        let Some(signature) = self.types.signature(self.ty(callee)) else {
            return self.wrong_type(callee, "only a function can be called");
        };
        let Signature { result, is_variadic, has_prototype, .. } = *signature;
        let parameters = SmallVec::<[_; 6]>::from_slice(&signature.parameters);
        let function = self.frame.body.direct_callee(callee);
        let count_fits =
            values.len() == parameters.len() || (is_variadic && values.len() > parameters.len());
        let mut arguments = SmallVec::<[_; 6]>::new();
        if has_prototype && !count_fits {
            self.wrong_argument_count(function, parameters.len(), is_variadic, values.len(), span);
        } else {
            for (position, &value) in values.iter().enumerate() {
                arguments.push(match parameters.get(position) {
                    Some(&ty) if has_prototype => {
                        self.argument(value, ty, Purpose::Argument(position, function))
                    }
                    ty => self.promoted_argument(value, ty.copied()),
                });
            }
        }
        if let Some(function) = function {
            self.note_call(function, span);
        }
        if !result.is_void() && !self.is_accessible(result, span) {
            return self.invalid(span);
        }
        let arguments = List::append(&mut self.frame.body.expr_lists, arguments);
        let call = self.node(ExprKind::Call { callee, arguments }, result, span);
        self.convert(call, self.as_seen_by_dialect(result))
    }

    fn note_call(&mut self, callee: GlobalId, span: Span) {
        let global = &self.globals[callee];
        self.frame.calls_setjmp |= global.flags.contains(GlobalFlags::RETURNS_TWICE)
            || crate::library::find(global.link_name()).is_some_and(|it| it.0.returns_twice);
        if let Some(caller) =
            self.frame.function.and_then(|it| it.global).filter(|_| !self.rules.allows_recursion)
        {
            self.calls.push(CallSite { caller, callee, span });
        }
    }

    /// The dialect's own type for a C type in the signature of `main` or a library function.
    fn as_seen_by_dialect(&self, ty: Type) -> Type {
        match self.types.scalar(ty) {
            _ if self.has_c_typing() => ty,
            Some(Scalar::Int { bits: 32.., .. }) => self.int,
            Some(Scalar::Float(_)) => self.float,
            _ => ty,
        }
    }

    fn argument(&mut self, value: ExprId, parameter: Type, purpose: Purpose) -> ExprId {
        if self.types.passed_as(parameter) != parameter {
            return self.transparent_argument(value, parameter, purpose);
        }
        let (given, seen) = (self.ty(value), self.as_seen_by_dialect(parameter));
        let value = self.coerce(value, seen, purpose);
        match purpose {
            Purpose::Argument(_, Some(callee)) if seen != parameter && given == self.int => {
                self.library_argument(value, parameter, callee)
            }
            _ => self.convert(value, parameter),
        }
    }

    /// An argument for the transparent union `union`, as the type of its first member.
    fn transparent_argument(&mut self, value: ExprId, union: Type, purpose: Purpose) -> ExprId {
        let (ty, passed, span) = (self.ty(value), self.types.passed_as(union), self.span(value));
        if self.types.is_pointer(passed)
            && (self.types.is_pointer(ty) || self.is_null_constant(value))
        {
            return self.convert(value, passed);
        }
        let whole = match self.is_member_of_union(ty, union) {
            true => self.union_holding(value, union, span),
            false => self.coerce(value, union, purpose),
        };
        let first = self.types.record(self.ty(whole)).and_then(|record| record.field_at(0));
        let Some(field) = first else { return whole };
        let base = self.temporary(union, Init::Value(whole), span);
        let member = self.node(ExprKind::Member { base, field }, passed, span);
        self.load(member)
    }

    /// An argument for which no prototype gives a type, though an old-style definition may.
    fn promoted_argument(&mut self, value: ExprId, defined: Option<Type>) -> ExprId {
        let ty = self.ty(value);
        if ty.is_void() {
            return self.wrong_type(value, "an argument must have a value");
        }
        if self.types.passed_as(ty) != ty {
            return self.transparent_argument(value, ty, Purpose::Assignment);
        }
        let promoted = self.types.promoted_argument(self.promoted_type(value));
        let is_same_class =
            |&defined: &Type| self.types.is_float(defined) == self.types.is_float(ty);
        self.convert(value, defined.filter(is_same_class).unwrap_or(promoted))
    }

    fn wrong_argument_count(
        &mut self,
        function: Option<GlobalId>,
        wanted: usize,
        is_variadic: bool,
        given: usize,
        span: Span,
    ) {
        let function = function.map(|function| &self.globals[function]);
        let name =
            function.map_or("this function".into(), |function| format!("`{}`", function.name));
        let error = argument_count_error(&name, wanted, is_variadic, given, span);
        self.diagnostics.push(match function.filter(|function| !function.span.is_none()) {
            Some(function) => error.with_label(function.span, "the function is declared here"),
            None => error,
        });
    }

    /// Whether `expr` is the call with which `<assert.h>` reports a failure.
    pub(in crate::sema) fn is_assertion_failure(&self, expr: ExprId) -> bool {
        let ExprKind::Call { callee, .. } = self.kind(expr) else { return false };
        self.frame
            .body
            .direct_callee(callee)
            .is_some_and(|function| &*self.globals[function].name == "__assert_fail")
    }
}

pub(in crate::sema) fn argument_count_error(
    name: &str,
    wanted: usize,
    is_minimum: bool,
    given: usize,
    span: Span,
) -> Diagnostic {
    let least = if is_minimum { "at least " } else { "" };
    let message =
        format!("{name} takes {least}{}, but is given {given}", count_of(wanted, "argument"));
    Diagnostic::error(Code::ArgumentCount, span, message)
}
