//! Declarators, parameter lists and type names.

use super::scope::Binding;
use super::{List, Parser};
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::limits;
use crate::syntax::ast::{
    ArraySpec, Attribute, BasicType, Declarator, Derived, Ident, Param, Parameters, Qualifiers,
    Subject, TypeName, TypeSpec,
};
use crate::syntax::token::Kind;

/// Whether a declarator has a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Named,
    Abstract,
    Either,
}

/// A declarator while it is being read.
#[derive(Default)]
struct Parts<'a> {
    name: Option<Ident>,
    derived: List<Derived<'a>>,
    attributes: List<Attribute<'a>>,
}

impl<'a> Parser<'a, '_> {
    /// Reads the sizes of `integer[2][3]`, which the next declarator takes over.
    pub(super) fn type_dimensions(&mut self) {
        if !self.at(Kind::OpenBracket) || self.has(Feature::Pointers) {
            return;
        }
        let mut dimensions = List::new();
        while self.at(Kind::OpenBracket) {
            dimensions.push(self.array());
        }
        self.dimensions = self.keep_all(&dimensions);
    }

    pub(super) fn declarator(&mut self, naming: Naming) -> Declarator<'a> {
        let start = self.token.span;
        let dimensions = self.dimensions;
        let mut parts = Parts::default();
        self.attributes(&mut parts.attributes);
        self.declarator_parts(naming, &mut parts);
        // Parameters and casts inside the declarator have had dimensions of their own.
        self.dimensions = dimensions;
        parts.derived.extend_from_slice(dimensions);
        if parts.derived.len() > limits::NESTING as usize {
            self.exceed_nesting();
        }
        let span = self.since(start);
        self.attributes(&mut parts.attributes);
        let declarator = Declarator {
            name: parts.name,
            derived: self.keep_all(&parts.derived),
            attributes: self.keep_all(&parts.attributes),
            span,
        };
        if let Some((feature, what)) = self.lacking_in(&declarator) {
            self.lacks(feature, span, what, None);
        }
        declarator
    }

    /// Whether the dialect has every step of `declarator`.
    pub(super) fn has_type_of(&self, declarator: &Declarator<'a>) -> bool {
        self.lacking_in(declarator).is_none()
    }

    fn lacking_in(&self, declarator: &Declarator<'a>) -> Option<(Feature, &'static str)> {
        let mut needs = declarator.derived.iter().filter_map(|step| match step {
            Derived::Pointer(_) => Some((Feature::Pointers, "pointers")),
            Derived::Array(_) => Some((Feature::Arrays, "arrays")),
            Derived::Function(_) => None,
        });
        needs.find(|&(feature, _)| !self.has(feature))
    }

    fn declarator_parts(&mut self, naming: Naming, parts: &mut Parts<'a>) {
        // What stands on the left belongs to types whose steps are not yet counted.
        let mut leading = Vec::new();
        while self.at_attribute() {
            self.prefix_attributes(&mut leading, 0);
        }
        let mut pointers = List::new();
        while self.eat(Kind::Star) {
            pointers.push(Derived::Pointer(self.qualifiers(&mut leading, pointers.len() + 1)));
        }
        if self.at(Kind::OpenParen) && self.at_nested_declarator(naming) {
            self.in_parens(|parser| parser.declarator_parts(naming, parts));
        } else if naming == Naming::Named || (naming == Naming::Either && self.at(Kind::Word)) {
            self.ast.lost_names +=
                usize::from(self.token.kind.punctuation().is_some() && !self.is_damaged);
            parts.name = self.expect_name("a name");
        }
        loop {
            let next = self.token.kind;
            match next {
                Kind::Attribute => self.gnu_attributes(&mut parts.attributes),
                _ if self.at_attribute() => match parts.derived.len().checked_sub(1) {
                    Some(last) => {
                        self.type_attributes(&mut parts.attributes, Subject::Derived(last))
                    }
                    None => self.attributes(&mut parts.attributes),
                },
                Kind::OpenBracket => {
                    let array = self.array();
                    self.check_size(array);
                    parts.derived.push(array);
                }
                Kind::OpenParen => parts.derived.push(Derived::Function(self.parameters())),
                _ if next.is_type_word() && self.at_unopened_parameters() => {
                    parts.derived.push(Derived::Function(self.parameters()));
                }
                _ => break,
            }
        }
        parts.derived.extend(pointers.into_iter().rev());
        parts.attributes.extend(leading.into_iter().map(|(attribute, stars)| Attribute {
            subject: Subject::Derived(parts.derived.len() - stars),
            ..attribute
        }));
    }

    /// Adds a group of attributes to `list`, each with the number of `*`s before it.
    fn prefix_attributes(&mut self, list: &mut Vec<(Attribute<'a>, usize)>, stars: usize) {
        let mut group = List::new();
        self.type_attributes(&mut group, Subject::Specified);
        list.extend(group.into_iter().map(|attribute| (attribute, stars)));
    }

    /// Whether the type here starts a function's parameters, whose `(` is missing.
    #[cold]
    fn at_unopened_parameters(&mut self) -> bool {
        self.depth == 0 && !self.token.starts_line() && self.distance_to(Kind::CloseParen).is_some()
    }

    /// Whether the `(` here encloses a declarator rather than parameters.
    fn at_nested_declarator(&mut self, naming: Naming) -> bool {
        if naming == Naming::Named {
            return self.has(Feature::Pointers) && !self.peek(1).is_type_word();
        }
        let mut distance = 1;
        while self.peek(distance) == Kind::Attribute {
            distance = self.look_past_parens(distance + 1).0;
        }
        match self.peek(distance) {
            Kind::Star | Kind::OpenParen | Kind::OpenBracket => true,
            Kind::Word => naming == Naming::Either && !self.starts_type_name(distance),
            _ => false,
        }
    }

    fn qualifiers(
        &mut self,
        attributes: &mut Vec<(Attribute<'a>, usize)>,
        stars: usize,
    ) -> Qualifiers {
        let mut qualifiers = Qualifiers::empty();
        loop {
            while self.at_attribute() {
                self.prefix_attributes(attributes, stars);
            }
            match self.qualifier() {
                Some(qualifier) => qualifiers |= qualifier,
                None => return qualifiers,
            }
        }
    }

    /// `[…]`, with the current token at the bracket.
    fn array(&mut self) -> Derived<'a> {
        let open = self.bump().span;
        let mut qualifiers = self.qualifiers(&mut Vec::new(), 0);
        let is_static = self.has(Feature::FullC) && self.eat(Kind::Static);
        qualifiers |= self.qualifiers(&mut Vec::new(), 0);
        let is_star = self.at(Kind::Star) && self.peek(1) == Kind::CloseBracket;
        if is_star {
            let star = self.bump().span;
            self.require(Feature::FullC, star, "`[*]`");
        }
        let size = (!self.at(Kind::CloseBracket)).then(|| self.nested(Self::assignment));
        self.close(Kind::CloseBracket, open);
        Derived::Array(ArraySpec { size, is_star, is_static, qualifiers, span: self.since(open) })
    }

    /// `(…)`, with the current token at the parenthesis.
    fn parameters(&mut self) -> &'a Parameters<'a> {
        let (start, last_error) = (self.token.span, self.last_error);
        let scope = self.scopes.enter();
        let mut list = Parameters {
            params: &[],
            old_style_names: &[],
            enumerators: &[],
            is_prototype: false,
            is_variadic: false,
            has_errors: false,
            span: start,
        };
        self.in_parens(|parser| {
            if parser.at_old_style_names() {
                let names = parser.comma_separated(|parser| parser.expect_name("a name"));
                let names: List<Ident> = names.into_iter().flatten().collect();
                list.old_style_names = parser.keep_all(&names);
            } else if !matches!(parser.token.kind, Kind::CloseParen | Kind::OpenBrace) {
                parser.prototype(&mut list);
            }
        });
        let enumerators: List<_> = self.scopes.enumerators_of(&scope).collect();
        list.enumerators = self.keep_all(&enumerators);
        self.scopes.leave(scope);
        list.is_prototype |= self.is_c23 && list.old_style_names.is_empty();
        list.has_errors = last_error != self.last_error;
        list.span = self.since(start);
        self.keep(list)
    }

    fn at_old_style_names(&mut self) -> bool {
        self.has(Feature::FullC)
            && self.at(Kind::Word)
            && !self.starts_type_name(0)
            && matches!(self.peek(1), Kind::Comma | Kind::CloseParen)
    }

    fn prototype(&mut self, list: &mut Parameters<'a>) {
        list.is_prototype = true;
        let mut params = List::new();
        loop {
            if self.at(Kind::Ellipsis) && (!params.is_empty() || self.is_lenient()) {
                let span = self.bump().span;
                list.is_variadic = self.require(Feature::Prototypes, span, "variadic functions");
                break;
            }
            let is_first = params.is_empty();
            params.extend(self.parameter(is_first));
            if !self.eat(Kind::Comma) {
                let lacks_comma = self.token.kind.is_specifier() && !self.token.starts_line();
                if !lacks_comma || self.is_recovering {
                    break;
                }
                self.expect(Kind::Comma);
            }
        }
        list.params = self.keep_all(&params);
    }

    /// One parameter, or none for the `void` of `(void)`.
    fn parameter(&mut self, is_first: bool) -> Option<Param<'a>> {
        let start = self.token.span;
        if !self.at(Kind::Word) && !self.token.kind.is_specifier() && !self.at_attribute() {
            self.expected("a parameter");
            return None;
        }
        if is_first && self.as_keyword(self.token) == Kind::Void && self.peek(1) == Kind::CloseParen
        {
            if self.bump().kind == Kind::Word {
                self.lacks(Feature::BareReturn, start, "`void`", Some("write `()`"));
            }
            return None;
        }
        let mut specifiers = self.specifiers(List::new());
        self.type_dimensions();
        let is_void = matches!(specifiers.ty, TypeSpec::Basic(BasicType::Void));
        let may_be_unnamed = self.has(Feature::Prototypes) || is_void;
        let mut declarator =
            self.declarator(if may_be_unnamed { Naming::Either } else { Naming::Named });
        self.check_parameter_name(&declarator, self.since(start));
        self.check_has_type(&mut specifiers, &declarator, Feature::FullC);
        if !self.declare(&specifiers, &declarator) {
            specifiers.ty = TypeSpec::Error;
            declarator.derived = &[];
        }
        Some(Param { specifiers, declarator, span: self.since(start) })
    }

    /// A type as a cast spells it.
    pub(super) fn type_name(&mut self) -> &'a TypeName<'a> {
        let start = self.token.span;
        let mut specifiers = self.specifiers(List::new());
        self.forbid_storage(&mut specifiers, "a type name");
        if matches!(specifiers.ty, TypeSpec::Missing) && specifiers.qualifiers.is_empty() {
            specifiers.ty = TypeSpec::Error;
            if self.at(Kind::Word) && self.scopes.get(self.token.name) == Binding::Undeclared {
                self.unknown_type();
            } else {
                self.expected("a type");
            }
        }
        let declarator = self.declarator(Naming::Abstract);
        if specifiers.is_inline || specifiers.is_noreturn {
            self.error(Code::InvalidDeclaration, start, "only a function can be declared so");
        }
        self.keep(TypeName { specifiers, declarator, span: self.since(start) })
    }
}
