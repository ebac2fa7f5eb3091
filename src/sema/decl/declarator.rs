//! Declarators: pointers, arrays and functions derived from a base type.

use super::attribute::Attributes;
use super::specifier::Base;
use crate::dialect::Feature;
use crate::limits;
use crate::sema::scope::Binding;
use crate::sema::*;
use crate::source::Span;
use crate::stack;
use crate::syntax::ast::{self, Derived, Storage, Subject};

/// What a declarator declares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Object,
    /// An array here stands for a pointer.
    Parameter,
}

impl<'a> Checker<'a> {
    /// The type that a cast or `sizeof` names.
    pub(in crate::sema) fn type_name(&mut self, name: &'a ast::TypeName<'a>) -> Type {
        let base = stack::grow(|| self.base_type(&name.specifiers));
        let (ty, attributes) = self.declared_type(base, &name.declarator, Context::Object);
        let align = attributes.last_align.filter(|_| !self.types.is_function(ty));
        self.known_type(ty, name.span).aligned_to(align)
    }

    /// `ty`, unless it waits for an initialiser that cannot come.
    pub(super) fn known_type(&mut self, ty: Type, span: Span) -> Type {
        match ty.unqualified() {
            Type::INFERRED => self.bad_declaration(
                span,
                "only a plain local variable with an initialiser can have its type inferred",
            ),
            _ => ty,
        }
    }

    pub(super) fn declared_type(
        &mut self,
        base: Base<'a>,
        declarator: &ast::Declarator<'a>,
        context: Context,
    ) -> (Type, Attributes<'a>) {
        let mut attributes = self.attributes(base.attributes, declarator.attributes);
        attributes.of_declarator = declarator.attributes;
        let mut ty = self.attributed_type(base.ty, &attributes);
        let span = declarator.name.map_or(declarator.span, |name| name.span);
        let mut derived = declarator.derived;
        if let (
            Context::Parameter,
            [Derived::Array(_), Derived::Array(ast::ArraySpec { size: None, .. })],
        ) = (context, derived)
            && ty == Type::CHAR
            && !self.has(Feature::Pointers)
        {
            // Without pointers, `char[][]` is the way to spell a list of strings.
            (ty, derived) = (self.types.pointer_to(ty), &derived[..1]);
        }
        for (position, &step) in derived.iter().enumerate().rev() {
            ty = self.aligned_type(ty, declarator.attributes, Subject::Derived(position + 1));
            ty = self.known_type(ty, span);
            ty = match step {
                Derived::Pointer(_) if ty.is_error() => ty,
                Derived::Pointer(written) => self.types.pointer_to(ty).with(written),
                Derived::Array(array) => {
                    self.array_type(ty, array, position == 0 && context == Context::Parameter)
                }
                Derived::Function(parameters) => stack::grow(|| self.prototype(ty, parameters)),
            };
        }
        (self.aligned_type(ty, declarator.attributes, Subject::Derived(0)), attributes)
    }

    fn array_type(&mut self, element: Type, array: ast::ArraySpec<'a>, is_parameter: bool) -> Type {
        let length = match array.size {
            Some(size) => self.array_length(size),
            None if array.is_star => Some(Length::Variable(None)),
            None => Some(Length::Unknown),
        };
        let Some(length) = length.filter(|_| !element.is_error()) else { return Type::ERROR };
        if !self.types.is_complete(element) {
            let why = match self.types.kind(element) {
                TypeKind::Array(..) => "only the first size of an array may be left out".into(),
                TypeKind::Function(_) => "an array cannot hold functions".into(),
                _ => format!("an array cannot hold the incomplete type `{}`", self.spell(element)),
            };
            return self.bad_declaration(array.span, why);
        }
        if is_parameter {
            return self.types.pointer_to(element).with(array.qualifiers);
        }
        if array.is_static
            || !array.qualifiers.is_empty()
            || (array.is_star && !self.frame.is_in_prototype)
        {
            return self.bad_declaration(
                array.span,
                "only a parameter's first brackets may hold `static`, `*` or qualifiers",
            );
        }
        let ty = self.types.array_of(element, length);
        self.within_size_limit(ty, array.span)
    }

    pub(in crate::sema) fn within_size_limit(&mut self, ty: Type, span: Span) -> Type {
        if self.types.size(ty).is_none_or(|size| size <= limits::TYPE_SIZE) {
            return ty;
        }
        self.exceed(
            span,
            format!("this type is larger than the limit of {} bytes", limits::TYPE_SIZE),
        );
        Type::ERROR
    }

    fn array_length(&mut self, size: ast::ExprId<'a>) -> Option<Length> {
        const WHAT: &str = "an array's size";
        let was_unevaluated = self.frame.is_unevaluated;
        self.frame.is_unevaluated = self.frame.is_in_prototype;
        let size = self.value(size);
        self.frame.is_unevaluated = was_unevaluated;
        let span = self.span(size);
        let may_vary = self.has(Feature::FullC)
            && (self.frame.function.is_some() || self.frame.is_in_prototype);
        if may_vary && self.types.is_integer(self.ty(size)) && self.integer_value(size).is_none() {
            if self.frame.is_in_prototype {
                return Some(Length::Variable(None));
            }
            let (count, mut steps) = (self.convert(size, Type::ULONG), Vec::new());
            let local = self.save(count, &mut steps);
            self.frame.pending_lengths.extend(steps);
            self.frame.lengths.insert(local, size);
            return Some(Length::Variable(Some(local)));
        }
        let count = self.require_integer_constant(size, WHAT)?;
        if count < 0 || (count == 0 && !self.rules.tolerates_lax_c) {
            self.bad_declaration(span, format!("{WHAT} must be positive, but this is {count}"));
            return None;
        }
        if count == 0 {
            self.gnu_extension(span, "an array's size must be positive, but this is 0");
        }
        Some(Length::Fixed(count.try_into().unwrap_or(u64::MAX)))
    }

    /// The type of a function that is only declared.
    fn prototype(&mut self, result: Type, parameters: &'a ast::Parameters<'a>) -> Type {
        if let Some(name) = parameters.old_style_names.first() {
            self.tolerate(Diagnostic::about(
                Topic::ImplicitInt,
                name.span,
                "a parameter needs a type",
            ));
        }
        let was_in_prototype = std::mem::replace(&mut self.frame.is_in_prototype, true);
        self.scopes.open();
        let types = self.parameter_list(parameters, |this, parameter, ty, _| {
            if let Some(name) = parameter.declarator.name {
                this.bind_new(name, Binding::Parameter(ty), ty);
            }
        });
        self.scopes.close();
        self.frame.is_in_prototype = was_in_prototype;
        self.function_type(result, types, parameters, parameters.is_prototype)
    }

    /// The types of a prototype's parameters. Each is passed to `declare` before the next is read.
    pub(super) fn parameter_list(
        &mut self,
        parameters: &'a ast::Parameters<'a>,
        mut declare: impl FnMut(&mut Self, &'a ast::Param<'a>, Type, Attributes<'a>),
    ) -> Box<[Type]> {
        let mut types = Vec::with_capacity(parameters.params.len());
        for parameter in parameters.params {
            let base = self.base_type(&parameter.specifiers);
            let (ty, attributes) =
                self.declared_type(base, &parameter.declarator, Context::Parameter);
            if ty == Type::VOID
                && parameters.params.len() == 1
                && parameter.declarator.name.is_none()
            {
                break;
            }
            let ty = self.parameter_type(ty, &parameter.specifiers, parameter.span);
            declare(self, parameter, ty, attributes);
            types.push(ty.unqualified());
        }
        types.into()
    }

    /// The type that a parameter declared as `ty` really has.
    pub(super) fn parameter_type(
        &mut self,
        ty: Type,
        specifiers: &ast::Specifiers,
        span: Span,
    ) -> Type {
        if specifiers.storage.is_some_and(|storage| storage != Storage::Register) {
            self.bad_declaration(span, "a parameter cannot have this storage class");
        }
        match self.types.kind(ty) {
            TypeKind::Array(element, _) => self.types.pointer_to(element.with(ty.qualifiers())),
            TypeKind::Function(_) => self.types.pointer_to(ty),
            TypeKind::Void => self.bad_declaration(span, "a parameter cannot be `void`"),
            _ => self.known_type(ty, span),
        }
    }

    pub(super) fn function_type(
        &mut self,
        result: Type,
        parameters: Box<[Type]>,
        written: &ast::Parameters,
        is_prototype: bool,
    ) -> Type {
        let result = match self.types.kind(result) {
            TypeKind::Array(..) => {
                self.bad_declaration(written.span, "a function cannot return an array")
            }
            TypeKind::Function(_) => {
                self.bad_declaration(written.span, "a function cannot return a function")
            }
            _ => result.unqualified(),
        };
        let has_prototype = (is_prototype || !self.has_c_typing()) && !written.has_errors;
        let parameters = if written.has_errors { Box::default() } else { parameters };
        self.types.function(Signature {
            result,
            parameters,
            is_variadic: written.is_variadic,
            has_prototype,
        })
    }
}
