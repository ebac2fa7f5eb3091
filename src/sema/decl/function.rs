//! Function definitions, and the forms of `main`.

use rustc_hash::FxHashSet;

use super::Declared;
use super::attribute::Attributes;
use super::declarator::Context;
use crate::diagnostics::Code;
use crate::dialect::{Feature, Main};
use crate::sema::checker::{Current, Definition, Frame};
use crate::sema::scope::Binding;
use crate::sema::symbols::SymbolKind;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::{self, Derived, Ident, Storage};

/// A definition up to its body.
struct Head {
    global: GlobalId,
    current: Current,
    /// The parameters, with the types that the user gave them.
    parameters: Vec<LocalId>,
    /// The types in which their values arrive.
    arriving: Box<[Type]>,
    is_main: bool,
}

impl<'a> Checker<'a> {
    /// Declares a function ahead of all bodies. What is wrong with it is reported later.
    pub(in crate::sema) fn hoist(&mut self, definition: &'a ast::FunctionDef<'a>) {
        let (reported, listing) = (self.diagnostics.len(), self.listing.take());
        if definition.declarator.name.is_some_and(|name| self.scopes.here(name.name).is_none()) {
            self.in_new_frame(|this| this.head(definition));
        }
        self.diagnostics.truncate(reported);
        self.listing = listing;
    }

    pub(in crate::sema) fn function_definition(&mut self, definition: &'a ast::FunctionDef<'a>) {
        self.in_new_frame(|this| {
            this.frame.body = Body::with_room_for(definition.size);
            let head = this.head(definition)?;
            this.function_body(definition, head);
            Some(())
        });
    }

    fn in_new_frame<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        self.top_level = Some(std::mem::take(&mut self.frame));
        self.scopes.open();
        let result = walk(self);
        self.scopes.close();
        self.frame = self.top_level.take().unwrap_or_default();
        result
    }

    pub(super) fn check_function_specifiers(&mut self, specifiers: &ast::Specifiers) {
        if specifiers.is_thread_local
            || !matches!(specifiers.storage, None | Some(Storage::Static | Storage::Extern))
        {
            self.bad_declaration(specifiers.span, "a function cannot have this storage class");
        }
    }

    /// Declares the function at file scope, and its parameters in the scope that is open.
    fn head(&mut self, definition: &'a ast::FunctionDef<'a>) -> Option<Head> {
        let ast::FunctionDef { specifiers, declarator, .. } = definition;
        let (Some(name), [Derived::Function(written), rest @ ..]) =
            (declarator.name, declarator.derived)
        else {
            return None;
        };
        self.check_function_specifiers(specifiers);
        // A tag that the result type declares belongs to the file.
        self.scopes.close();
        let base = self.base_type(specifiers);
        let (result, attributes) = self.declared_type(
            base,
            &ast::Declarator { derived: rest, ..*declarator },
            Context::Object,
        );
        let result = self.known_type(result, name.span).unqualified();
        self.scopes.open();
        let body_span = self.sources.in_file(self.ast[definition.body].span);
        let mut current = Current {
            global: None,
            name,
            result,
            result_span: specifiers.span,
            body_span,
            has_return: false,
        };
        self.frame.function = Some(current);
        let parameters = self.parameters(definition, written);
        let is_main = self.text(name) == "main" && self.rules.main != Main::TopLevel;
        let (ty, arriving) = self.defined_type(current, &parameters, written, is_main);
        let declared = Declared {
            name,
            ty,
            specifiers,
            attributes,
            asm_label: None,
            init: None,
            span: definition.span,
        };
        let global = self.declare_linked(&declared, 0);
        current.global = Some(global);
        // A `main` that must have a result and has none has been reported, and its `return`s are right.
        let is_voided = |result: Type| result.is_void() && is_main && !self.rules.has_linkage;
        if self.types.signature(ty).is_some_and(|it| it.result.is_error() || is_voided(it.result)) {
            current.result = Type::ERROR;
        }
        self.frame.function = Some(current);
        Some(Head { global, current, parameters, arriving, is_main })
    }

    fn parameters(
        &mut self,
        definition: &'a ast::FunctionDef<'a>,
        written: &'a ast::Parameters<'a>,
    ) -> Vec<LocalId> {
        let mut locals = Vec::with_capacity(written.params.len());
        self.parameter_list(written, |this, parameter, ty, attributes| {
            locals.push(this.parameter(
                parameter.declarator.name,
                ty,
                &parameter.specifiers,
                &attributes,
            ));
        });
        let mut waiting: FxHashSet<_> = written.old_style_names.iter().map(|it| it.name).collect();
        for declaration in definition.old_style {
            let base = self.base_type(&declaration.specifiers);
            for ast::InitDeclarator { declarator, .. } in declaration.declarators {
                let (ty, attributes) = self.declared_type(base, declarator, Context::Parameter);
                let ty = self.parameter_type(ty, &declaration.specifiers, declarator.span);
                if declarator.name.is_some_and(|name| !waiting.contains(&name.name)) {
                    self.bad_declaration(
                        declarator.span,
                        "this is not among the function's parameters",
                    );
                }
                self.parameter(declarator.name, ty, &declaration.specifiers, &attributes);
            }
        }
        for &name in written.old_style_names {
            let local = match self.scopes.here(name.name).map(|entry| entry.meaning) {
                Some(Binding::Local(local)) if waiting.remove(&name.name) => local,
                _ => {
                    let message = format!("the parameter `{}` has no type", self.text(name));
                    self.tolerate(Diagnostic::about(Topic::ImplicitInt, name.span, message));
                    self.parameter(
                        Some(name),
                        Type::INT,
                        &definition.specifiers,
                        &Attributes::default(),
                    )
                }
            };
            locals.push(local);
        }
        locals
    }

    fn parameter(
        &mut self,
        name: Option<Ident>,
        ty: Type,
        specifiers: &ast::Specifiers,
        attributes: &Attributes,
    ) -> LocalId {
        let span = name.map_or(specifiers.span, |name| name.span);
        let ty = if self.types.is_complete(ty) {
            if self.is_accessible(ty.unqualified(), span) { ty } else { Type::ERROR }
        } else {
            self.bad_declaration(
                span,
                format!("a parameter cannot have the incomplete type `{}`", self.spell(ty)),
            )
        };
        let local = self.new_local(name, ty, specifiers, attributes);
        self.frame.body.locals[local].flags |= LocalFlags::PARAMETER | LocalFlags::ASSIGNED;
        match name {
            Some(name) => {
                self.bind_new(name, Binding::Local(local), ty);
                self.list(name, SymbolKind::Parameter, ty, true);
            }
            None if self.rules.has_linkage && !self.has(Feature::Liberties) => {
                self.nonconforming(span, "a definition's parameter needs a name")
            }
            None => {}
        }
        local
    }

    /// The type of the function, and those in which its arguments arrive.
    fn defined_type(
        &mut self,
        current: Current,
        parameters: &[LocalId],
        written: &ast::Parameters,
        is_main: bool,
    ) -> (Type, Box<[Type]>) {
        let mut result = current.result;
        let mut types: Box<[Type]> =
            parameters.iter().map(|&local| self.frame.body[local].ty.unqualified()).collect();
        let earlier = self
            .linked
            .get(self.text(current.name))
            .and_then(|&id| self.types.signature(self.globals[id].ty))
            .cloned();
        if !written.old_style_names.is_empty() {
            // An earlier prototype may name a type itself, rather than its promotion.
            let promised = earlier
                .iter()
                .flat_map(|earlier| earlier.parameters.iter().map(Some))
                .chain(std::iter::repeat(None));
            for (ty, promised) in types.iter_mut().zip(promised) {
                if promised != Some(ty) && !self.types.is_pointer(*ty) {
                    *ty = self.types.promoted_argument(*ty);
                }
            }
        }
        let is_first = earlier.is_none() || !self.rules.has_linkage;
        if is_main && !written.has_errors && self.is_valid_main(current, &types) && is_first {
            result = Type::INT;
            types
                .iter_mut()
                .take(1)
                .filter(|count| **count == self.int)
                .for_each(|count| *count = Type::INT);
        }
        if !result.is_void()
            && !self.types.is_array(result)
            && !self.types.is_function(result)
            && !self.is_returnable(result, current.result_span)
        {
            result = Type::ERROR;
        }
        let is_prototype = written.is_prototype || !self.rules.tolerates_lax_c;
        (self.function_type(result, types.clone(), written, is_prototype), types)
    }

    fn is_returnable(&mut self, result: Type, span: Span) -> bool {
        if self.types.is_complete(result) {
            return self.is_accessible(result, span);
        }
        self.bad_declaration(
            span,
            format!("a function cannot return the incomplete type `{}`", self.spell(result)),
        );
        false
    }

    /// Whether `main` has a form that gives an exit status. If it must and does not, says so.
    fn is_valid_main(&mut self, current: Current, parameters: &[Type]) -> bool {
        let Current { result, name, .. } = current;
        let text = self.types.pointer_to(Type::CHAR);
        let command_line = [self.int, self.types.pointer_to(text)];
        let is_valid = match self.rules.main {
            Main::Hosted | Main::TopLevel => return result == self.int || result.is_void(),
            Main::Plain => result == self.int && parameters.is_empty(),
            Main::MaybeVoid => (result == self.int || result.is_void()) && parameters.is_empty(),
            Main::WithArguments => {
                result == self.int && (parameters.is_empty() || parameters == command_line)
            }
        };
        if !is_valid && !result.is_error() && !parameters.contains(&Type::ERROR) {
            let error = Diagnostic::error(
                Code::InvalidMain,
                name.span,
                "`main` has the wrong parameters or result type",
            );
            self.diagnostics.push(error.with_help(self.form_of_main()));
        }
        is_valid
    }

    /// How to write `main`, as an instruction.
    pub(in crate::sema) fn form_of_main(&self) -> String {
        let int = self.rules.int_name;
        match self.rules.main {
            Main::MaybeVoid => format!("define `void main()` or `{int} main()`"),
            Main::WithArguments => {
                format!("define `{int} main()` or `{int} main({int} argc, char[][] argv)`")
            }
            _ => format!("define `{int} main()`"),
        }
    }

    fn function_body(&mut self, definition: &'a ast::FunctionDef<'a>, head: Head) {
        let Head { global: declared, current, mut parameters, arriving, is_main } = head;
        let ast::Stmt { kind: ast::StmtKind::Block { stmts, close }, span } =
            self.ast[definition.body]
        else {
            return;
        };
        let global = self.begin_wrapper(declared).unwrap_or(declared);
        self.start_definition(global, current.name, definition);
        self.globals[global].flags |= self.pragmas.function_flags();
        let reported = self.diagnostics.len();
        for (parameter, &ty) in parameters.iter_mut().zip(&arriving) {
            *parameter = self.receive(*parameter, self.types.passed_as(ty));
        }
        self.emit_pending_lengths(0);
        for &statement in stmts {
            self.statement(statement);
        }
        let statements = self.take_statements(0);
        let block = self.stmt_node(StmtKind::Block(statements), span);
        self.resolve_jumps();
        if !definition.has_errors && self.exceeded.is_none() {
            self.check_returns(definition.body, is_main);
        }
        let end = match self.rules.main {
            _ if !is_main || self.own_signature().is_none_or(|it| it.result != Type::INT) => {
                if current.result.is_void() {
                    End::ReturnsNothing
                } else {
                    End::MissingReturn
                }
            }
            Main::Plain => End::MissingReturn,
            Main::WithArguments => End::MissingReturnGivesZero,
            _ => End::ReturnsZero,
        };
        self.end_wrapper(declared, global, &mut parameters);
        let Frame { mut body, uses, calls_setjmp, .. } = std::mem::take(&mut self.frame);
        body.shrink_to_fit();
        let held_errors =
            match self.diagnostics.len() > reported && self.is_system(current.name.span) {
                true => self.diagnostics.split_off(reported),
                false => Vec::new(),
            };
        let function =
            Function { global, parameters, body, block, closing_brace: close, end, calls_setjmp };
        self.definitions.push(Definition { function, uses, held_errors });
    }

    fn start_definition(&mut self, id: GlobalId, name: Ident, definition: &ast::FunctionDef) {
        let global = &mut self.globals[id];
        let ast::Specifiers { is_inline, storage, .. } = definition.specifiers;
        if global.flags.contains(GlobalFlags::GNU_EXTERN_INLINE)
            && !(is_inline && storage == Some(Storage::Extern))
        {
            // The real definition replaces any that was offered for inlining.
            if global.flags.contains(GlobalFlags::DEFINED) {
                self.definitions.retain(|earlier| earlier.function.global != id);
            }
            global.flags -= GlobalFlags::GNU_EXTERN_INLINE | GlobalFlags::DEFINED;
        }
        if self.rules.hoists_functions {
            self.list_at(name, SymbolKind::Function, self.globals[id].ty, true, 0);
        }
        self.define(id, name);
    }

    /// The parameter in which the value of `declared` arrives. Where that has another type,
    /// `declared` becomes a local that starts with it.
    fn receive(&mut self, declared: LocalId, arriving: Type) -> LocalId {
        let ty = self.frame.body[declared].ty;
        if ty.unqualified() == arriving {
            return declared;
        }
        let parameter = self.artificial(arriving);
        self.frame.body.locals[parameter].flags |= LocalFlags::PARAMETER;
        let flags = &mut self.frame.body.locals[declared].flags;
        *flags = (*flags - LocalFlags::PARAMETER) | LocalFlags::MAYBE_UNUSED;
        let value = self.read(parameter);
        let value = match self.types.record(ty) {
            Some(_) => self.union_holding(value, ty.unqualified(), Span::NONE),
            None => self.convert(value, ty),
        };
        self.emit(StmtKind::Declare { local: declared, init: Init::Value(value) }, Span::NONE);
        parameter
    }
}
