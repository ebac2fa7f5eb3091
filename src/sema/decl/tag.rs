//! Structs, unions and enums, and the scopes of their tags.

use super::attribute::Attributes;
use super::declarator::Context;
use super::specifier::Base;
use crate::diagnostics::Code;
use crate::sema::constant::wrap;
use crate::sema::scope::Binding;
use crate::sema::symbols::SymbolKind;
use crate::sema::*;
use crate::source::Span;
use crate::stack;
use crate::switches::Switch;
use crate::syntax::ast::{self, Ident};

#[derive(Clone, Copy, PartialEq, Eq)]
enum TagKind {
    Struct,
    Union,
    Enum,
}

/// How a tag is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mention {
    /// It means the visible type, if there is one.
    Use,
    /// `struct s;` hides any type of an outer scope.
    Declaration,
    Definition,
}

impl<'a> Checker<'a> {
    /// The type that a tag names, which is new and incomplete if need be.
    fn tagged_type(&mut self, tag: Option<Ident>, kind: TagKind, mention: Mention) -> Type {
        let depth = self.scopes.depth;
        let earlier = tag.and_then(|tag| match mention {
            Mention::Use => self.scopes.tags.get(tag.name),
            _ => self.scopes.tags.get_at(tag.name, depth),
        });
        if let (Some(tag), Some(earlier)) = (tag, earlier) {
            let ty = earlier.meaning;
            if ty.is_error() {
                return ty;
            }
            if self.tag_kind(ty) != kind {
                self.redeclared(
                    tag,
                    &format!("is already the tag of `{}`", self.spell(ty)),
                    earlier.span,
                );
                if mention != Mention::Definition {
                    return Type::ERROR;
                }
            } else if mention != Mention::Definition || self.defined_tags.insert(ty) {
                return ty;
            } else {
                self.redeclared(tag, "is already defined in this scope", earlier.span);
            }
        }
        let is_lost = |tag: &Ident| self.ast.was_skipped(tag.name) || self.is_damaged(tag.span);
        if let Some(tag) = tag.filter(|tag| mention != Mention::Definition && is_lost(tag)) {
            self.scopes.tags.bind(tag, Type::ERROR, depth);
            return Type::ERROR;
        }
        let text = tag.map(|tag| self.text(tag).into());
        let ty = match kind {
            TagKind::Enum => self.types.new_enum(text),
            _ => self.types.new_record(text, kind == TagKind::Union),
        };
        if let Some(tag) = tag.filter(|_| earlier.is_none()) {
            self.scopes.tags.bind(tag, ty, depth);
        }
        if mention == Mention::Definition {
            self.defined_tags.insert(ty);
        }
        ty
    }

    fn tag_kind(&self, ty: Type) -> TagKind {
        self.types.record(ty).map_or(TagKind::Enum, |record| record_kind(record.is_union))
    }

    pub(super) fn declare_record_tag(&mut self, record: &ast::RecordSpec) {
        self.tagged_type(record.tag, record_kind(record.is_union), Mention::Declaration);
    }

    pub(super) fn record_type(&mut self, record: &'a ast::RecordSpec<'a>) -> Type {
        let kind = record_kind(record.is_union);
        let Some(declarations) = record.members else {
            return self.tagged_type(record.tag, kind, Mention::Use);
        };
        let ty = self.tagged_type(record.tag, kind, Mention::Definition);
        let mut members = Vec::with_capacity(declarations.len());
        for declaration in declarations {
            match declaration {
                ast::Member::Fields(specifiers, fields) => {
                    stack::grow(|| self.members(specifiers, fields, &mut members))
                }
                ast::Member::StaticAssert(assertion) => self.static_assertion(assertion),
            }
        }
        if self.is_damaged(record.span) {
            // Nobody can tell which members were meant, so no use of the type is judged.
            record.tag.inspect(|&tag| self.scopes.tags.bind(tag, Type::ERROR, self.scopes.depth));
            return Type::ERROR;
        }
        self.check_flexible_members(&members, record.is_union);
        let attributes = self.attributes(Attributes::default(), record.attributes);
        let max_align = record.pack.map(u32::from);
        let style = RecordStyle {
            is_packed: attributes.is_packed,
            align: attributes.last_align,
            max_align,
        };
        for (name, earlier) in self.types.complete_record(ty, members, style) {
            self.redeclared(name, "is already a member", earlier);
        }
        if let Some(record) = self.types.record_mut(ty) {
            record.is_transparent = attributes.is_transparent;
        }
        self.within_size_limit(ty, record.span)
    }

    fn members(
        &mut self,
        specifiers: &'a ast::Specifiers<'a>,
        fields: &'a [ast::Field<'a>],
        members: &mut Vec<Member>,
    ) {
        let base = self.base_type(specifiers);
        match specifiers.ty {
            _ if !fields.is_empty() => {
                members.extend(fields.iter().map(|field| self.member_of(base, field)))
            }
            ast::TypeSpec::Error => {}
            _ if self.is_anonymous_member(specifiers, base.ty) => {
                // An attribute here has no declarator to belong to, and GCC drops it.
                let has_alignas =
                    specifiers.attributes.iter().any(|it| self.text(it.name) == "_Alignas");
                members.push(Member {
                    align: base.attributes.align.filter(|_| has_alignas),
                    ..Member::plain(None, base.ty, specifiers.span)
                });
            }
            _ => self.nonconforming(specifiers.span, "this member has no name"),
        }
    }

    /// Whether a member of type `ty` that has no declarator lends its members to the record.
    fn is_anonymous_member(&self, specifiers: &ast::Specifiers, ty: Type) -> bool {
        matches!(specifiers.ty, ast::TypeSpec::Record(ast::RecordSpec { tag: None, .. }))
            || self.rules.switches.has(Switch::MS_EXTENSIONS)
                && self.types.record(ty).is_some()
                && self.types.is_complete(ty)
    }

    fn member_of(&mut self, base: Base<'a>, field: &ast::Field<'a>) -> Member {
        let name = field.declarator.name;
        let span = name.map_or(field.declarator.span, |name| name.span);
        let (ty, attributes) = self.declared_type(base, &field.declarator, Context::Object);
        let ty = match self.types.kind(ty) {
            TypeKind::Function(_) => self.bad_declaration(span, "a member cannot be a function"),
            _ if self.types.is_variably_modified(ty) => {
                self.bad_declaration(span, "a member cannot have a variable size")
            }
            TypeKind::Array(..) => ty,
            _ if self.types.is_complete(ty) => self.known_type(ty, span),
            _ => self.bad_declaration(
                span,
                format!("a member cannot have the incomplete type `{}`", self.spell(ty)),
            ),
        };
        Member {
            key: name.map(|name| name.name),
            width: field.width.and_then(|width| self.bit_width(ty, width, name.is_some())),
            align: attributes.align,
            is_packed: attributes.is_packed,
            ..Member::plain(name.map(|name| self.text(name).into()), ty, span)
        }
    }

    fn bit_width(&mut self, ty: Type, width: ast::ExprId<'a>, is_named: bool) -> Option<u8> {
        let span = self.ast[width].span;
        let width =
            self.constant_integer(width, "a bit-field's width").filter(|_| !ty.is_error())?;
        let least = i128::from(is_named);
        match self.types.scalar(ty).filter(|_| self.types.is_integer(ty)).map(Scalar::bits) {
            None => self.bad_declaration(
                span,
                format!("a bit-field must be an integer, not `{}`", self.spell(ty)),
            ),
            Some(128) => {
                self.unsupported(span, "a bit-field of a 128-bit type");
                return None;
            }
            Some(most) if (least..=most.into()).contains(&width) => return Some(width as u8),
            Some(most) => self.bad_declaration(
                span,
                format!("this bit-field's width must be from {least} to {most}"),
            ),
        };
        None
    }

    fn check_flexible_members(&mut self, members: &[Member], is_union: bool) {
        for (position, member) in members.iter().enumerate() {
            let is_flexible = matches!(self.types.array(member.ty), Some((_, Length::Unknown)));
            if is_flexible && !self.rejects_outside_c(member.span, "array members without a size") {
                if is_union || members.len() == 1 {
                    self.gnu_extension(
                        member.span,
                        "an array without a size must follow another member of a struct",
                    );
                } else if position + 1 < members.len() {
                    self.bad_declaration(
                        member.span,
                        "only the last member may be an array without a size",
                    );
                }
            }
        }
    }

    pub(super) fn enum_type(&mut self, enumeration: &'a ast::EnumSpec<'a>) -> Type {
        let fixed = enumeration.underlying.and_then(|name| self.enum_base(name));
        let mention =
            if enumeration.enumerators.is_some() { Mention::Definition } else { Mention::Use };
        let ty = self.tagged_type(enumeration.tag, TagKind::Enum, mention);
        if let Some(fixed) = fixed {
            self.types.complete_enum(ty, fixed);
        }
        let Some(enumerators) = enumeration.enumerators else {
            if !self.types.is_complete(ty) && !ty.is_error() {
                self.beyond_iso(enumeration.span, "mention of an enum before its definition");
            }
            return ty;
        };
        let (mut next, mut least, mut greatest) = (0, 0, 0);
        for enumerator in enumerators {
            let given = enumerator
                .value
                .and_then(|value| self.constant_integer(value, "an enumerator's value"));
            let value = self.declare_enumerator(enumerator.name, given.unwrap_or(next), fixed);
            self.types.add_enumerator(ty, value);
            (next, least, greatest) = (value + 1, least.min(value), greatest.max(value));
        }
        if fixed.is_none() {
            let attributes = self.attributes(Attributes::default(), enumeration.attributes);
            let bits = attributes.mode.unwrap_or(if attributes.is_packed { 8 } else { 32 });
            let underlying = self.narrowest(least, greatest, bits, least < 0, enumeration.span);
            self.types.complete_enum(ty, underlying);
            enumerators.iter().for_each(|it| self.widen_enumerator(it.name, underlying));
        }
        ty
    }

    /// After the closing brace, an enumerator that is no `int` has the type that holds them all.
    fn widen_enumerator(&mut self, name: Ident, wide: Type) {
        if let Some(Binding::Enumerator { ty, bits }) =
            self.scopes.here(name.name).map(|it| it.meaning)
            && ty != Type::INT
        {
            self.scopes.bind(name, Binding::Enumerator { ty: wide, bits });
        }
    }

    fn enum_base(&mut self, name: &'a ast::TypeName<'a>) -> Option<Type> {
        let ty = self.type_name(name);
        let is_valid = self.types.is_integer(ty) && self.types.size(ty) <= Some(8);
        if !is_valid && !ty.is_error() {
            self.bad_declaration(
                name.span,
                "an enum's underlying type must be an integer of at most 64 bits",
            );
        }
        is_valid.then(|| self.types.underlying(ty))
    }

    /// Declares an enumerator, and gives its value, which is 0 if the one asked for does not fit.
    fn declare_enumerator(&mut self, name: Ident, value: i128, fixed: Option<Type>) -> i128 {
        if fixed.is_none() && !self.ast.is_c23 && i32::try_from(value).is_err() {
            self.beyond_iso(name.span, "enumerator beyond the range of `int` before C23");
        }
        let is_signed = value <= i32::MAX.into();
        let ty = fixed.unwrap_or_else(|| self.narrowest(value, value, 32, is_signed, name.span));
        let scalar = self.types.scalar(ty).unwrap_or(Scalar::Bool);
        let bits = wrap(value as u128, scalar.bits());
        let fits = constant::extend(bits, scalar) == value;
        if !fits && fixed.is_some() {
            self.error(
                Code::InvalidDeclaration,
                name.span,
                format!("{value} does not fit in `{}`", self.spell(ty)),
            );
        }
        self.bind_new(name, Binding::Enumerator { ty, bits: bits as u64 }, ty);
        self.list(name, SymbolKind::Enumerator, ty, true);
        if fits { value } else { 0 }
    }

    /// The narrowest integer type, of `bits` or more, that holds `least..=greatest`.
    fn narrowest(
        &mut self,
        least: i128,
        greatest: i128,
        bits: u32,
        is_signed: bool,
        span: Span,
    ) -> Type {
        let holds = |&width: &u32| {
            let magnitude = width - u32::from(is_signed);
            width >= bits && least >> magnitude >= -1 && greatest >> magnitude <= 0
        };
        let ty = [8, 16, 32, 64]
            .into_iter()
            .find(holds)
            .and_then(|width| Type::integer(width, is_signed));
        ty.unwrap_or_else(|| {
            self.bad_declaration(span, "no integer type of 64 bits holds this enum's values");
            Type::LONG
        })
    }
}

fn record_kind(is_union: bool) -> TagKind {
    if is_union { TagKind::Union } else { TagKind::Struct }
}
