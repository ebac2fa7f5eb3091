//! Structs, unions and enums.

use super::declarator::Naming;
use super::scope::Binding;
use super::{List, Parser};
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::source::Span;
use crate::syntax::ast::{
    Attribute, EnumSpec, Enumerator, Field, Ident, Member, RecordSpec, TypeSpec,
};
use crate::syntax::token::Kind;

impl<'a> Parser<'a, '_> {
    /// The attributes and tag after `struct`, `union` or `enum`. False if the type has neither a
    /// tag nor a body.
    fn tag(&mut self, attributes: &mut List<Attribute<'a>>) -> (Option<Ident>, bool) {
        self.attributes(attributes);
        if matches!(self.token.kind, Kind::OpenBrace | Kind::Colon) {
            return (None, true);
        }
        let tag = self.expect_name("a tag or `{`");
        (tag, tag.is_some())
    }

    /// `struct tag { members }`, with the current token at the keyword.
    pub(super) fn record(&mut self) -> TypeSpec<'a> {
        let is_union = self.at(Kind::Union);
        let start = if is_union { self.bump_c_keyword() } else { self.bump() }.span;
        let mut attributes = List::new();
        let (tag, is_valid) = self.tag(&mut attributes);
        if !is_valid {
            return TypeSpec::Error;
        }
        if tag.is_none() {
            self.require(Feature::FullC, start, "structs without a tag");
        }
        let members = self.at(Kind::OpenBrace).then(|| self.members());
        // As in GCC, what counts is the pragma in force at the `}`, which has just been passed.
        let pack = self.stream.pack(self.lookahead.len() + 1);
        if members.is_some() {
            self.gnu_attributes(&mut attributes);
        }
        let (attributes, span) = (self.keep_all(&attributes), self.since(start));
        TypeSpec::Record(self.keep(RecordSpec { is_union, tag, members, attributes, pack, span }))
    }

    fn members(&mut self) -> &'a [Member<'a>] {
        let (open, errors) = (self.bump().span, self.error_count());
        let mut members = Vec::new();
        self.nested(|parser| {
            while !matches!(parser.token.kind, Kind::CloseBrace | Kind::End) {
                let position = parser.position;
                parser.begin_statement();
                members.extend(parser.maybe_extension(Self::member_declaration));
                if parser.position == position {
                    parser.skip();
                }
            }
        });
        self.close(Kind::CloseBrace, open);
        if members.is_empty() && errors == self.error_count() {
            self.require_leniency(self.since(open), "a struct or union needs at least one member");
        }
        self.keep_all(&members)
    }

    fn member_declaration(&mut self) -> Option<Member<'a>> {
        if self.at(Kind::Semicolon) {
            // A macro that ends in `;` or expands to nothing often leaves one.
            let is_from_macro = self.previous.span.is_from_macro() || self.token.is_after_macro();
            let span = self.bump().span;
            if !is_from_macro {
                self.require_leniency(span, "this `;` ends no member");
            }
            return None;
        }
        if self.kind_with_c23(self.token) == Kind::StaticAssert {
            return Some(Member::StaticAssert(self.static_assert()));
        }
        let mut specifiers = self.specifiers(List::new());
        self.forbid_storage(&mut specifiers, "a member");
        if matches!(specifiers.ty, TypeSpec::Missing) {
            self.expected("a member's type");
            specifiers.ty = TypeSpec::Error;
        }
        let mut fields = List::new();
        if !self.at(Kind::Semicolon)
            || matches!(specifiers.ty, TypeSpec::Basic(_)) && !self.is_lenient()
        {
            fields = self.comma_separated(Self::field).into_iter().flatten().collect();
        }
        if let Some(second) = fields.get(1) {
            let (span, advice) = (second.declarator.span, Some("declare each on its own"));
            self.require_or(Feature::DeclaratorLists, span, "lists of names", advice);
        }
        if self.at(Kind::Eq) {
            let span = self.bump().span;
            self.error(Code::InvalidDeclaration, span, "a member cannot have an initialiser");
            self.is_recovering = true;
        }
        self.end_statement();
        Some(Member::Fields(specifiers, self.keep_all(&fields)))
    }

    fn field(&mut self) -> Option<Field<'a>> {
        let naming = if self.at(Kind::Colon) { Naming::Abstract } else { Naming::Named };
        let mut declarator = self.declarator(naming);
        let colon = self.token.span;
        let width = self.eat(Kind::Colon).then(|| {
            self.require(Feature::FullC, colon, "bit-fields");
            self.conditional()
        });
        declarator.attributes = self.more_attributes(declarator.attributes);
        (declarator.name.is_some() || width.is_some()).then_some(Field { declarator, width })
    }

    /// `enum tag { enumerators }`, with the current token at the keyword.
    pub(super) fn enumeration(&mut self) -> TypeSpec<'a> {
        let start = self.bump_c_keyword().span;
        let mut attributes = List::new();
        let (tag, is_valid) = self.tag(&mut attributes);
        if !is_valid {
            return TypeSpec::Error;
        }
        let has_underlying = self.at(Kind::Colon) && self.starts_type_name(1);
        let underlying = has_underlying.then(|| {
            let colon = self.bump().span;
            self.c23_syntax(colon, "enums with a fixed type");
            self.nested(Self::type_name)
        });
        let open = self.token.span;
        let enumerators = self.eat(Kind::OpenBrace).then(|| self.nested(|p| p.enumerators(open)));
        if enumerators.is_some() {
            self.gnu_attributes(&mut attributes);
        }
        let (attributes, span) = (self.keep_all(&attributes), self.since(start));
        TypeSpec::Enum(self.keep(EnumSpec { tag, underlying, enumerators, attributes, span }))
    }

    fn enumerators(&mut self, open: Span) -> &'a [Enumerator<'a>] {
        let mut enumerators = Vec::new();
        while let Some(name) = self.expect_name("an enumerator") {
            self.attributes(&mut List::new());
            let value = self.eat(Kind::Eq).then(|| self.conditional());
            self.scopes.declare(name.name, Binding::Enumerator);
            enumerators.push(Enumerator { name, value });
            let has_comma = self.eat(Kind::Comma);
            if !has_comma && self.at(Kind::Word) {
                self.expect(Kind::Comma);
            } else if !has_comma || self.at(Kind::CloseBrace) {
                break;
            }
        }
        self.close(Kind::CloseBrace, open);
        self.keep_all(&enumerators)
    }
}
