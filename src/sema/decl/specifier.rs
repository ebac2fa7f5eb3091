//! The type that a declaration's specifiers name.

use super::attribute::Attributes;
use crate::sema::scope::Binding;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::{self, BasicType, Subject, TypeSpec};

/// What all declarators of one declaration start from.
#[derive(Clone, Copy)]
pub(super) struct Base<'a> {
    pub ty: Type,
    pub attributes: Attributes<'a>,
}

impl<'a> Checker<'a> {
    pub(super) fn base_type(&mut self, specifiers: &'a ast::Specifiers<'a>) -> Base<'a> {
        let mut attributes = self.attributes(Attributes::default(), specifiers.attributes);
        if specifiers.is_noreturn {
            attributes.flags |= GlobalFlags::NO_RETURN;
        }
        let ty = match specifiers.ty {
            TypeSpec::Error => Type::ERROR,
            TypeSpec::Inferred => Type::INFERRED,
            TypeSpec::Missing => self.missing_type(specifiers.span),
            TypeSpec::Basic(basic) => self.basic_type(basic),
            TypeSpec::Complex(BasicType::Float) => self.types.unsupported("_Complex float", 8, 4),
            TypeSpec::Complex(BasicType::Double) => {
                self.types.unsupported("_Complex double", 16, 8)
            }
            TypeSpec::Complex(_) => self.types.unsupported("_Complex long double", 32, 16),
            TypeSpec::Named(name) => {
                match self.scopes.ordinary.get(name.name).map(|it| (it.meaning, it.span)) {
                    Some((Binding::Typedef(ty), declaration)) => {
                        self.mention(name, declaration, ty);
                        ty
                    }
                    Some((Binding::Invalid, _)) => Type::ERROR,
                    _ => self
                        .bad_declaration(name.span, format!("`{}` is not a type", self.text(name))),
                }
            }
            TypeSpec::Record(record) => self.record_type(record),
            TypeSpec::Enum(enumeration) => self.enum_type(enumeration),
            TypeSpec::TypeofExpr(operand, is_unqualified) => {
                let (operand, effects) = self.type_operand(operand, |_, _| true);
                self.frame.pending_lengths.extend(effects);
                if is_unqualified { self.ty(operand).without_keywords() } else { self.ty(operand) }
            }
            TypeSpec::TypeofType(name, is_unqualified) => {
                let ty = self.type_name(name);
                if is_unqualified { ty.without_keywords() } else { ty }
            }
            TypeSpec::Atomic(name) => self.type_name(name).with(Qualifiers::ATOMIC),
        };
        let ty = self.qualified(ty, specifiers.qualifiers, specifiers.span);
        Base { ty: self.aligned_type(ty, specifiers.attributes, Subject::Specified), attributes }
    }

    fn qualified(&mut self, ty: Type, qualifiers: Qualifiers, span: Span) -> Type {
        let may_be_restricted =
            self.types.is_pointer(ty) || self.types.is_array(ty) || ty.is_error();
        if qualifiers.contains(Qualifiers::RESTRICT) && !may_be_restricted {
            return self.bad_declaration(span, "only a pointer can be `restrict`");
        }
        if self.types.is_function(ty) { ty } else { ty.with(qualifiers) }
    }

    fn missing_type(&mut self, span: Span) -> Type {
        if !self.has_c_typing() {
            return Type::VOID;
        }
        let finding = Diagnostic::about(Topic::ImplicitInt, span, "this declaration has no type");
        self.tolerate(finding.with_help("write `int`, which C89 took for granted"));
        Type::INT
    }

    fn basic_type(&mut self, basic: BasicType) -> Type {
        match basic {
            BasicType::Void => Type::VOID,
            BasicType::Bool => Type::BOOL,
            BasicType::Char => Type::CHAR,
            BasicType::SignedChar => Type::SCHAR,
            BasicType::UnsignedChar => Type::UCHAR,
            BasicType::Short => Type::SHORT,
            BasicType::UnsignedShort => Type::USHORT,
            BasicType::Int => self.int,
            BasicType::UnsignedInt => Type::UINT,
            BasicType::Long => Type::LONG,
            BasicType::UnsignedLong => Type::ULONG,
            BasicType::LongLong => Type::LONG_LONG,
            BasicType::UnsignedLongLong => Type::ULONG_LONG,
            BasicType::Int128 => Type::INT128,
            BasicType::UnsignedInt128 => Type::UINT128,
            BasicType::Float => self.float,
            BasicType::Double => Type::DOUBLE,
            BasicType::LongDouble => Type::LONG_DOUBLE,
            BasicType::Float128 => self.types.unsupported("__float128", 16, 16),
            BasicType::VaList => {
                let record = self.va_list_record();
                self.types.array_of(record, Length::Fixed(1))
            }
        }
    }

    /// The record of which a `va_list` is an array of one (System V x86-64 ABI, 3.5.7).
    pub(in crate::sema) fn va_list_record(&mut self) -> Type {
        if let Some(record) = self.va_list {
            return record;
        }
        let pointer = self.types.pointer_to(Type::VOID);
        let members = [
            ("gp_offset", Type::UINT),
            ("fp_offset", Type::UINT),
            ("overflow_arg_area", pointer),
            ("reg_save_area", pointer),
        ];
        let members = members.map(|(name, ty)| Member {
            key: self.ast.names.get(name),
            ..Member::plain(Some(name.into()), ty, Span::NONE)
        });
        let record = self.types.new_record(Some("__va_list_tag".into()), false);
        self.types.complete_record(record, members.into(), RecordStyle::default());
        *self.va_list.insert(record)
    }
}
