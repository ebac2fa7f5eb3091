//! Declarations and initialisers.

use super::declarator::Naming;
use super::item::parameters_of;
use super::scope::Binding;
use super::{List, Parser};
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::limits;
use crate::syntax::ast::{
    Attribute, Declaration, Declarator, Designator, ExprKind, InitDeclarator, InitItem, InitList,
    Initializer, Specifiers, StaticAssert, StmtKind, Storage, TypeSpec,
};
use crate::syntax::token::Kind;

impl<'a> Parser<'a, '_> {
    /// A declaration in a block, of which `attributes` have been read.
    pub(super) fn local_declaration(&mut self, attributes: List<Attribute<'a>>) -> StmtKind<'a> {
        let specifiers = self.specifiers(attributes);
        match self.declarator_for(&specifiers) {
            Some(first) if self.at(Kind::OpenBrace) && parameters_of(&first).is_some() => {
                self.reject_nested_function(specifiers, first)
            }
            first => StmtKind::Declaration(self.rest_of_declaration(specifiers, first)),
        }
    }

    /// The first declarator after `specifiers`, unless they declare only a tag.
    pub(super) fn declarator_for(&mut self, specifiers: &Specifiers<'a>) -> Option<Declarator<'a>> {
        let may_be_alone = match specifiers.ty {
            TypeSpec::Record(_) | TypeSpec::Enum(_) | TypeSpec::Error => true,
            _ => self.has(Feature::FullC),
        };
        // A name is a declarator even on a line of its own, where it looks like an assignment.
        let lacks_semicolon = self.previous.kind == Kind::CloseBrace
            && !self.at(Kind::Word)
            && (self.at(Kind::End) || self.at_statement_start());
        if may_be_alone && (self.at(Kind::Semicolon) || lacks_semicolon) {
            return None;
        }
        self.type_dimensions();
        Some(self.declarator(Naming::Named))
    }

    /// What follows the first declarator, with the `;`.
    pub(super) fn rest_of_declaration(
        &mut self,
        specifiers: Specifiers<'a>,
        first: Option<Declarator<'a>>,
    ) -> &'a Declaration<'a> {
        let declaration = self.declarators(specifiers, first);
        self.end_statement();
        declaration.span = self.since(specifiers.span);
        declaration
    }

    /// What follows the first declarator, up to the `;`.
    pub(super) fn declarators(
        &mut self,
        mut specifiers: Specifiers<'a>,
        first: Option<Declarator<'a>>,
    ) -> &'a mut Declaration<'a> {
        let dimensions = self.dimensions;
        let mut declarators = List::new();
        let mut next = first;
        while let Some(declarator) = next.take() {
            self.check_has_type(&mut specifiers, &declarator, Feature::FullC);
            declarators.extend(self.init_declarator(&mut specifiers, declarator));
            if self.at(Kind::Comma) {
                let (comma, advice) = (self.bump().span, Some("declare each on its own"));
                if declarators.len() == 1 {
                    self.require_or(Feature::DeclaratorLists, comma, "lists of names", advice);
                }
                self.dimensions = dimensions;
                next = Some(self.declarator(Naming::Named));
            }
        }
        if declarators.is_empty() && first.is_some() && matches!(specifiers.ty, TypeSpec::Basic(_))
        {
            // The declarator has been reported, so that nothing is declared is no news.
            specifiers.ty = TypeSpec::Error;
        }
        let (declarators, span) = (self.keep_all(&declarators), self.since(specifiers.span));
        self.arena.alloc(Declaration { specifiers, declarators, span })
    }

    fn init_declarator(
        &mut self,
        specifiers: &mut Specifiers<'a>,
        mut declarator: Declarator<'a>,
    ) -> Option<InitDeclarator<'a>> {
        let mut asm_label = None;
        if self.kind_with_c23(self.token) == Kind::Asm {
            self.bump();
            asm_label = self.in_parens(Self::string);
            declarator.attributes = self.more_attributes(declarator.attributes);
        }
        if parameters_of(&declarator).is_some() && self.at(Kind::Semicolon) {
            let (what, advice) = ("declarations of functions", Some("give the function its body"));
            if !self.require_or(Feature::Prototypes, declarator.span, what, advice) {
                self.ast.skipped_names.extend(declarator.name.map(|ident| ident.name));
                return None;
            }
        }
        let is_accepted = self.declare(specifiers, &declarator);
        if !is_accepted {
            specifiers.ty = TypeSpec::Error;
            declarator.derived = &[];
        }
        let init = self.eat(Kind::Eq).then(|| self.first_value(is_accepted));
        declarator.name.map(|_| InitDeclarator { declarator, asm_label, init })
    }

    /// Brings the name of `declarator` into scope, and says whether the dialect has its type.
    pub(super) fn declare(
        &mut self,
        specifiers: &Specifiers<'a>,
        declarator: &Declarator<'a>,
    ) -> bool {
        let is_accepted = self.has_type_of(declarator) && !matches!(specifiers.ty, TypeSpec::Error);
        let binding = match specifiers.storage {
            Some(Storage::Typedef) => Binding::Typedef,
            _ if is_accepted => Binding::Value,
            _ => Binding::Rejected,
        };
        if let Some(ident) = declarator.name {
            self.scopes.declare(ident.name, binding);
        }
        is_accepted
    }

    /// What follows the `=` of a declarator, which the dialect may have refused.
    fn first_value(&mut self, is_accepted: bool) -> Initializer<'a> {
        let start = self.token.span;
        if self.at(Kind::OpenBrace) && !self.has(Feature::InitializerLists) {
            if is_accepted {
                let advice = self.has(Feature::Arrays).then_some("assign each element");
                self.lacks(Feature::InitializerLists, start, "initialisers in braces", advice);
            }
            self.skip_balanced();
            return Initializer::Expr(self.add_expr(ExprKind::Error, start));
        }
        self.initializer(Self::init_list)
    }

    /// An expression, or what `list` reads.
    fn initializer(&mut self, list: fn(&mut Self) -> &'a InitList<'a>) -> Initializer<'a> {
        if self.at(Kind::OpenBrace) {
            Initializer::List(list(self))
        } else {
            Initializer::Expr(self.assignment())
        }
    }

    /// The outermost `{ items }` of an initialiser, with the current token at the brace.
    pub(super) fn init_list(&mut self) -> &'a InitList<'a> {
        let outer = std::mem::take(&mut self.initializer_values);
        let list = self.inner_list();
        self.initializer_values = outer;
        list
    }

    fn inner_list(&mut self) -> &'a InitList<'a> {
        let open = self.bump().span;
        let mut items = List::new();
        self.nested(|parser| {
            while !parser.at(Kind::CloseBrace) {
                items.push(parser.init_item());
                if !parser.eat(Kind::Comma) {
                    break;
                }
            }
        });
        self.close(Kind::CloseBrace, open);
        if self.stream.session().has_stopped() {
            // Nothing will read them, and there may be millions.
            items.truncate(1);
        }
        let span = self.since(open);
        if items.is_empty() && self.require(Feature::FullC, span, "empty initialisers") {
            self.require_leniency(span, "C17 has no empty initialisers; write `{0}`");
        }
        self.keep(InitList { items: self.keep_all(&items), span })
    }

    fn init_item(&mut self) -> InitItem<'a> {
        let start = self.token.span;
        let mut designators = self.designators();
        if self.at(Kind::Word) && designators.is_empty() && self.peek(1) == Kind::Colon {
            self.gnu_syntax(start, "designators with a `:`");
            designators.push(Designator::Field(self.bump_ident()));
            self.bump();
        } else if self.is_lenient()
            && matches!(designators[..], [Designator::Index(_) | Designator::Range(..)])
        {
            self.eat(Kind::Eq);
        } else if !designators.is_empty() {
            self.expect(Kind::Eq);
        }
        if !designators.is_empty() {
            self.require(Feature::FullC, start, "designators");
        }
        // The checker counts too, and also what ranges repeat, but needs much more memory for it.
        self.initializer_values += designators.len() + usize::from(!self.at(Kind::OpenBrace));
        if self.initializer_values > limits::INITIALIZER_VALUES {
            self.exceed(limits::INITIALIZER_VALUES, "values in one initialiser");
        }
        let value = self.initializer(Self::inner_list);
        InitItem { designators: self.keep_all(&designators), value }
    }

    /// Any number of `.field` and `[index]`.
    pub(super) fn designators(&mut self) -> List<Designator<'a>> {
        let mut designators = List::new();
        loop {
            let open = self.token.span;
            if self.eat(Kind::Dot) {
                designators.extend(self.expect_name("a member's name").map(Designator::Field));
            } else if self.eat(Kind::OpenBracket) {
                let first = self.conditional();
                designators.push(if self.eat(Kind::Ellipsis) {
                    self.gnu_syntax(self.previous.span, "ranges of elements");
                    Designator::Range(first, self.conditional())
                } else {
                    Designator::Index(first)
                });
                self.close(Kind::CloseBracket, open);
            } else {
                return designators;
            }
        }
    }

    /// `_Static_assert(condition, "message");`
    pub(super) fn static_assert(&mut self) -> &'a StaticAssert<'a> {
        let start = self.bump().span;
        self.require(Feature::FullC, start, "`_Static_assert`");
        let (condition, message) = self.in_parens(|parser| {
            (parser.conditional(), parser.eat(Kind::Comma).then(|| parser.string()).flatten())
        });
        if message.is_none() {
            self.c23_syntax(start, "static assertion without a message");
        }
        self.end_statement();
        self.keep(StaticAssert { condition, message, span: self.since(start) })
    }

    /// Reports a storage class where only a type may stand.
    pub(super) fn forbid_storage(&mut self, specifiers: &mut Specifiers<'a>, place: &str) {
        if specifiers.storage.take().is_some() || specifiers.is_thread_local {
            let message = format!("{place} cannot have a storage class");
            self.error(Code::InvalidDeclaration, specifiers.span, message);
        }
    }
}
