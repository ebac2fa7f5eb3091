//! The top level of a file, and function definitions.

use super::scope::Binding;
use super::{List, Parser};
use crate::diagnostics::{Code, Diagnostic, Fix};
use crate::dialect::Feature;
use crate::source::Span;
use crate::syntax::ast::{
    Declaration, Declarator, Derived, FunctionDef, Item, Parameters, Specifiers, StmtKind, TypeSpec,
};
use crate::syntax::token::Kind;

/// The parameters of the function that `declarator` declares, if it declares one.
pub(super) fn parameters_of<'a>(declarator: &Declarator<'a>) -> Option<&'a Parameters<'a>> {
    match declarator.derived.first() {
        Some(&Derived::Function(parameters)) => Some(parameters),
        _ => None,
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn items(&mut self) {
        loop {
            self.ast.items.append(&mut self.stream.items);
            self.begin_statement();
            if self.at(Kind::End) {
                return;
            }
            let position = self.position;
            self.is_recovering = false;
            let item = self.maybe_extension(Self::item);
            self.ast.items.extend(item);
            if self.position == position {
                self.skip();
            }
        }
    }

    fn item(&mut self) -> Option<Item<'a>> {
        while self.eat(Kind::Extension) {}
        match self.kind_with_c23(self.token) {
            Kind::CloseBrace => self.stray_text("this `}` closes nothing"),
            _ if self.at_function_keyword() => {
                self.function_keyword();
                self.external_declaration()
            }
            _ if self.has(Feature::TopLevelStatements) => Some(self.top_level_statement()),
            Kind::Semicolon => {
                let span = self.bump().span;
                self.gnu_syntax(span, "lone `;` outside a function");
                if !self.has(Feature::FullC) {
                    let error = Diagnostic::error(Code::Syntax, span, "this `;` ends nothing");
                    self.report(error.with_fix(Fix::safe("remove it", span, "")));
                }
                None
            }
            Kind::StaticAssert => Some(Item::StaticAssert(self.static_assert())),
            Kind::Asm => {
                let keyword = self.bump().span;
                let asm = self.asm(keyword);
                self.end_statement();
                Some(Item::Asm(asm))
            }
            _ if self.at_declaration() || self.at_attribute() || self.at_untyped_function() => {
                self.external_declaration()
            }
            kind if kind.is_statement_word() || matches!(kind, Kind::Word | Kind::OpenBrace) => {
                self.stray_text("a statement can stand only inside a function")
            }
            _ => {
                let found = self.stream.session().describe(self.token);
                self.stray_text(&format!("expected a declaration, found {found}"))
            }
        }
    }

    fn top_level_statement(&mut self) -> Item<'a> {
        if self.at_function_definition() {
            let span = self.token.span;
            if self.require(Feature::Functions, span, "functions") {
                let message = "a function's definition starts with `function`";
                let fix = Fix::safe("add it", span.before(), "function ");
                self.report(Diagnostic::error(Code::Syntax, span, message).with_fix(fix));
            }
            if let Some(function) = self.external_declaration() {
                return function;
            }
        }
        Item::Statement(self.statement_or_skip())
    }

    /// Reports text that belongs in no top-level item, and skips to the next one.
    #[cold]
    fn stray_text(&mut self, message: &str) -> Option<Item<'a>> {
        self.report_here(Diagnostic::error(Code::Syntax, self.token.span, message));
        // The function before may have been cut short by a surplus `}`.
        if let Some(Item::Function(function)) = self.ast.items.last_mut() {
            *function = self.arena.alloc(FunctionDef { has_errors: true, ..**function });
        }
        self.is_recovering = true;
        self.skip();
        while !self.has(Feature::TopLevelStatements) && !self.at(Kind::End) {
            let is_declaration = self.token.is_at_margin() && self.at_declaration();
            if is_declaration || (self.token.starts_line() && self.at_function_definition()) {
                break;
            }
            self.skip();
        }
        None
    }

    fn at_function_keyword(&mut self) -> bool {
        self.as_keyword(self.token) == Kind::Function
            && (self.at(Kind::Function) || self.peek(1).is_type_word())
    }

    fn function_keyword(&mut self) {
        let span = self.bump().span;
        if self.require(Feature::Functions, span, "functions") {
            self.require_or(Feature::FunctionKeyword, span, "`function`", Some("leave it out"));
        }
    }

    /// Whether a function with no result type is declared here.
    fn at_untyped_function(&mut self) -> bool {
        self.at(Kind::Word)
            && self.peek(1) == Kind::OpenParen
            && (self.has(Feature::FullC) || self.at_function_definition())
    }

    /// Whether words, a name, parentheses and `{` come next.
    pub(super) fn at_function_definition(&mut self) -> bool {
        const MOST_WORDS: usize = 12;
        let is_prefix = |kind: Kind| {
            kind.is_specifier() || matches!(kind, Kind::Word | Kind::Star | Kind::Function)
        };
        let Some(open) = (0..MOST_WORDS).find(|&at| !is_prefix(self.peek(at))) else {
            return false;
        };
        // Alone in a body, `name(…) {` is more likely a misspelt keyword.
        let may_be_untyped = !self.is_in_function && !self.has(Feature::TopLevelStatements);
        let fewest = if may_be_untyped { 1 } else { 2 };
        if open < fewest || self.peek(open) != Kind::OpenParen || self.peek(open - 1) != Kind::Word
        {
            return false;
        }
        let (after, _) = self.look_past_parens(open);
        self.peek(after) == Kind::OpenBrace
    }

    /// A function definition or a declaration, outside any function.
    fn external_declaration(&mut self) -> Option<Item<'a>> {
        let errors = self.error_count();
        let specifiers = self.specifiers(List::new());
        let declarator = self.declarator_for(&specifiers);
        if let Some(declarator) = declarator.filter(|declarator| self.at_body_of(declarator)) {
            return self.function(specifiers, declarator, errors).map(Item::Function);
        }
        let declaration = self.rest_of_declaration(specifiers, declarator);
        let is_variable = |d: &Declarator<'a>| parameters_of(d).is_none();
        if declarator.as_ref().is_some_and(is_variable) && errors == self.error_count() {
            let advice = Some("declare it in a function");
            self.require_or(Feature::Globals, declaration.span, "global variables", advice);
        }
        Some(Item::Declaration(declaration))
    }

    /// Whether the body of the function that `declarator` declares comes next.
    pub(super) fn at_body_of(&mut self, declarator: &Declarator<'a>) -> bool {
        let Some(parameters) = parameters_of(declarator) else { return false };
        self.at(Kind::OpenBrace)
            || (!parameters.old_style_names.is_empty() && self.at_declaration())
            || (self.token.starts_line() && !self.token.is_at_margin() && self.at_unopened_body())
    }

    /// Whether this looks like the inside of a function whose `{` is missing.
    fn at_unopened_body(&mut self) -> bool {
        !self.is_in_function && self.at_statement_start() && !self.at_attribute()
    }

    /// The rest of a function's definition. `errors` were counted before it began.
    pub(super) fn function(
        &mut self,
        mut specifiers: Specifiers<'a>,
        declarator: Declarator<'a>,
        errors: usize,
    ) -> Option<&'a FunctionDef<'a>> {
        let parameters = parameters_of(&declarator)?;
        self.check_has_type(&mut specifiers, &declarator, Feature::UntypedFunctions);
        if let Some(ident) = declarator.name {
            let binding =
                if self.has(Feature::Functions) { Binding::Value } else { Binding::Rejected };
            self.scopes.declare(ident.name, binding);
        }
        let scope = self.scopes.enter();
        for &name in parameters.enumerators {
            self.scopes.declare(name, Binding::Enumerator);
        }
        for param in parameters.params {
            self.declare(&param.specifiers, &param.declarator);
        }
        for ident in parameters.old_style_names {
            self.scopes.declare(ident.name, Binding::Value);
        }
        let outer = std::mem::replace(&mut self.is_in_function, true);
        let old_style = self.old_style_declarations(parameters);
        let open = self.token.span;
        self.expect(Kind::OpenBrace);
        let before = (self.ast.exprs.len(), self.ast.stmts.len());
        let body = self.rest_of_block(open);
        let size = (self.ast.exprs.len() - before.0, self.ast.stmts.len() - before.1);
        self.is_in_function = outer;
        self.scopes.leave(scope);
        let has_errors = errors != self.error_count();
        let span = self.since(specifiers.span);
        let function =
            FunctionDef { specifiers, declarator, old_style, body, size, has_errors, span };
        declarator.name.map(|_| self.keep(function))
    }

    fn old_style_declarations(&mut self, parameters: &Parameters<'a>) -> &'a [Declaration<'a>] {
        let mut declarations = Vec::new();
        while !parameters.old_style_names.is_empty() && self.at_declaration() {
            let position = self.position;
            let specifiers = self.specifiers(List::new());
            let first = self.declarator_for(&specifiers);
            declarations.push(*self.rest_of_declaration(specifiers, first));
            if self.position == position {
                break;
            }
        }
        self.keep_all(&declarations)
    }

    /// Reports a declaration with no type, unless `feature` allows that.
    pub(super) fn check_has_type(
        &mut self,
        specifiers: &mut Specifiers<'a>,
        declarator: &Declarator<'a>,
        feature: Feature,
    ) {
        if matches!(specifiers.ty, TypeSpec::Missing) && !self.has(feature) {
            specifiers.ty = TypeSpec::Error;
            if let Some(ident) = declarator.name {
                let message = format!("`{}` needs a type before it", self.text(ident.name));
                self.error(Code::Syntax, ident.span, message);
            }
        }
    }

    /// `function …` inside a block.
    #[cold]
    pub(super) fn nested_function(&mut self) -> StmtKind<'a> {
        self.function_keyword();
        self.local_declaration(List::new())
    }

    /// Reports and drops the definition of a function inside a block.
    #[cold]
    pub(super) fn reject_nested_function(
        &mut self,
        specifiers: Specifiers<'a>,
        declarator: Declarator<'a>,
    ) -> StmtKind<'a> {
        let span = declarator.name.map_or(Span::NONE, |ident| ident.span);
        let error = Diagnostic::error(
            Code::Syntax,
            span,
            "a function can be defined only at the top level",
        );
        self.report(match self.has(Feature::FullC) {
            true => error.with_note("GNU's nested functions are not supported"),
            false => error,
        });
        self.ast.skipped_names.extend(declarator.name.map(|ident| ident.name));
        self.function(specifiers, declarator, 0);
        StmtKind::Error
    }
}
