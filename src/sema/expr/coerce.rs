//! Conversions that the user asks for: by a cast, or by putting a value where a type is expected.

use crate::diagnostics::Code;
use crate::dialect::{Feature, Typing};
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast;

/// Why a value must take a type.
#[derive(Clone, Copy)]
pub(in crate::sema) enum Purpose {
    Assignment,
    Initializer,
    /// The argument at this position, from 0, of a function that may be known.
    Argument(usize, Option<GlobalId>),
    Return,
}

impl<'a> Checker<'a> {
    /// Converts `value` to `to` as an assignment does, or reports that it cannot be.
    pub(in crate::sema) fn coerce(&mut self, value: ExprId, to: Type, purpose: Purpose) -> ExprId {
        let (from, to) = (self.ty(value), to.unqualified());
        if from == to || from.is_error() || to.is_error() {
            return value;
        }
        let is_allowed = match self.rules.typing {
            Typing::Strict => from == self.int && to == self.float,
            Typing::Widening => self.widens(from, to, purpose),
            Typing::C => self.converts_in_c(value, to, purpose),
        };
        if is_allowed {
            return self.convert(value, to);
        }
        if matches!(self.types.kind(to), TypeKind::Unsupported { .. }) {
            self.is_accessible(to, self.span(value));
            return self.invalid(self.span(value));
        }
        let mut error = self.mismatch(
            Diagnostic::error(Code::TypeMismatch, self.span(value), ""),
            from,
            to,
            purpose,
        );
        if to == Type::BOOL && self.is_number(from) {
            error = error.with_fix(self.comparison_with_zero(self.span(value)));
        }
        self.report(error)
    }

    fn widens(&mut self, from: Type, to: Type, purpose: Purpose) -> bool {
        if let (Some(from), Some(to)) = (self.types.pointee(from), self.types.pointee(to)) {
            return self.types.are_alike(from, to);
        }
        let may_narrow = matches!(purpose, Purpose::Assignment | Purpose::Initializer);
        match to {
            _ if !self.is_number(from) => false,
            Type::CHAR => may_narrow && from != Type::BOOL,
            _ if to == self.int => may_narrow || from != self.float,
            _ => to == self.float,
        }
    }

    /// C17 6.5.16.1. A conversion that compilers only warn about is reported here, and allowed.
    fn converts_in_c(&mut self, value: ExprId, to: Type, purpose: Purpose) -> bool {
        let from = self.ty(value);
        let (span, about) = (self.span(value), |topic, span| Diagnostic::about(topic, span, ""));
        let (finding, note) = match (self.types.pointee(from), self.types.pointee(to)) {
            _ if to.is_nullptr() => return self.is_null_constant(value),
            (None, None) => return self.types.is_arithmetic(from) && self.types.is_arithmetic(to),
            (Some(source), Some(target)) => {
                let lost = (source.qualifiers() - target.qualifiers())
                    & (Qualifiers::CONST | Qualifiers::VOLATILE);
                if !source.is_void() && !target.is_void() && !self.types.are_alike(source, target) {
                    let differ_in_sign =
                        [source, target].iter().all(|&ty| self.types.is_integer(ty))
                            && self.types.size(source) == self.types.size(target)
                            && (self.types.is_signed(source) != self.types.is_signed(target)
                                || self.types.size(source) == Some(1));
                    let topic = match (differ_in_sign, self.has(Feature::Liberties)) {
                        (true, true) => Topic::AcceptedPointerSign,
                        (true, false) => Topic::PointerSign,
                        (false, _) => Topic::PointerTypes,
                    };
                    (about(topic, span), "the pointers point at different types")
                } else if !lost.is_empty() {
                    (
                        Diagnostic::finding(Code::DiscardedQualifier, span, ""),
                        "the conversion drops a qualifier",
                    )
                } else {
                    self.check_function_pointer(value, to);
                    return true;
                }
            }
            (Some(_), None) if to == Type::BOOL => return true,
            (None, Some(_)) if self.is_null_constant(value) => return true,
            _ if self.types.is_integer(from) || self.types.is_integer(to) => {
                (about(Topic::IntConversion, span), "pointers and integers convert only by a cast")
            }
            _ => return false,
        };
        let finding = self.mismatch(finding, from, to, purpose);
        self.tolerate(finding.with_note(note));
        true
    }

    /// Reports the conversion of `value` to `to`, if just one of the two points at a function.
    fn check_function_pointer(&mut self, value: ExprId, to: Type) {
        if let [Some(from), Some(to)] = [self.ty(value), to].map(|ty| self.types.pointee(ty))
            && self.types.is_function(from) != self.types.is_function(to)
            && !self.is_null_constant(value)
            && !self.ty(value).is_nullptr()
        {
            self.beyond_iso(
                self.span(value),
                "conversion between pointers to functions and to objects",
            );
        }
    }

    /// Fills in `diagnostic` to say that `from` stands where `to` is expected.
    fn mismatch(
        &self,
        diagnostic: Diagnostic,
        from: Type,
        to: Type,
        purpose: Purpose,
    ) -> Diagnostic {
        let (from, to) = (self.spell(from), self.spell(to));
        let (message, label) = match (purpose, self.frame.function) {
            (Purpose::Argument(position, Some(callee)), _) => {
                let Global { name, span, .. } = &self.globals[callee];
                let message = format!(
                    "argument {} of `{name}` must be `{to}`, but this is `{from}`",
                    position + 1
                );
                (message, Some((*span, "the function is declared here")))
            }
            (Purpose::Argument(position, None), _) => {
                (format!("argument {} must be `{to}`, but this is `{from}`", position + 1), None)
            }
            (Purpose::Return, Some(function)) => {
                let message =
                    format!("`{}` returns `{to}`, but this is `{from}`", self.text(function.name));
                (message, Some((function.result_span, "the result type is declared here")))
            }
            (Purpose::Initializer, _) => (format!("cannot initialise `{to}` with `{from}`"), None),
            _ => (format!("cannot assign `{from}` to `{to}`"), None),
        };
        let mut diagnostic = Diagnostic { message, ..diagnostic };
        if from == to {
            diagnostic = diagnostic
                .with_note("these are different types of one name, declared in different scopes");
        }
        match label {
            Some((span, text)) if !span.is_none() => diagnostic.with_label(span, text),
            _ => diagnostic,
        }
    }

    /// Whether `value` is a constant zero, as an integer or as a `void *`.
    pub(in crate::sema) fn is_null_constant(&self, value: ExprId) -> bool {
        match self.types.pointee(self.ty(value)) {
            Some(pointee) => pointee == Type::VOID && self.literal_bits(value) == Some(0),
            None => self.integer_value(value) == Some(0),
        }
    }

    pub(super) fn cast(&mut self, to: Type, operand: ast::ExprId<'a>, span: Span) -> ExprId {
        let operand = self.expr(operand);
        let to = to.unqualified();
        if to.is_void() {
            return self.void_cast(operand, span);
        }
        let value = self.value_of(operand);
        let from = self.ty(value);
        let is_allowed = match (self.types.scalar(from), self.types.scalar(to)) {
            _ if from.is_error() || to.is_error() => return self.invalid(span),
            _ if matches!(self.types.kind(to), TypeKind::Unsupported { .. }) => {
                return self.coerce(value, to, Purpose::Assignment);
            }
            (Some(Scalar::Pointer), Some(Scalar::Float(_)))
            | (Some(Scalar::Float(_)), Some(Scalar::Pointer)) => false,
            (Some(_), Some(_)) => true,
            _ if from == to => {
                self.gnu_extension(
                    span,
                    &format!("cannot cast to `{}`, which is not a scalar type", self.spell(to)),
                );
                return value;
            }
            _ if self.has(Feature::FullC) && self.is_member_of_union(from, to) => {
                self.gnu_extension(span, "only GNU C can cast a value to a union");
                return self.union_holding(value, to, span);
            }
            _ => false,
        };
        if !is_allowed {
            let message = format!("cannot cast `{}` to `{}`", self.spell(from), self.spell(to));
            return self.error(Code::TypeMismatch, span, message);
        }
        self.check_function_pointer(value, to);
        if self.types.is_pointer(to)
            && self.literal_bits(value).is_none()
            && self.is_null_constant(value)
        {
            return self.constant(to, 0, Origin::Query, span);
        }
        if from == to
            && self.types.is_integer(to)
            && self.promoted_type(value) != self.types.promoted(to)
        {
            // The node hides a bit-field, which would otherwise still promote by its width.
            return self.node(ExprKind::Convert(Conversion::Retype, value), to, span);
        }
        self.convert(value, to)
    }

    pub(super) fn is_member_of_union(&mut self, member: Type, union: Type) -> bool {
        let fields = self.types.record(union).filter(|it| it.is_union).map(|it| it.fields.clone());
        fields.into_iter().flatten().any(|id| {
            let Field { ty, bit_field, .. } = *self.types.field(id);
            bit_field.is_none() && self.types.are_alike(ty, member)
        })
    }

    /// A value of the type `union` that starts with `value`.
    pub(in crate::sema) fn union_holding(
        &mut self,
        value: ExprId,
        union: Type,
        span: Span,
    ) -> ExprId {
        let parts =
            List::append(&mut self.frame.body.parts, [Part { offset: 0, bit_field: None, value }]);
        let needs_zeroing = self.types.size(self.ty(value)) < self.types.size(union);
        let place = self.temporary(union, Init::Parts { parts, needs_zeroing }, span);
        self.load(place)
    }

    fn void_cast(&mut self, mut operand: ExprId, span: Span) -> ExprId {
        let ty = self.ty(operand);
        let is_incomplete_record = self.types.record(ty).is_some() && !self.types.is_complete(ty);
        if self.types.has_volatile(ty) || is_incomplete_record {
            operand = self.value_of(operand);
        }
        self.discard(operand, span)
    }
}
