//! Variables: automatic, static and external.

use super::Declared;
use super::attribute::Attributes;
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::limits;
use crate::sema::scope::Binding;
use crate::sema::symbols::SymbolKind;
use crate::sema::*;
use crate::source::Span;
use crate::switches::Switch;
use crate::syntax::ast::{self, Ident, Storage};

impl<'a> Checker<'a> {
    pub(super) fn variable(&mut self, mut declared: Declared<'a>) {
        let Declared { specifiers, name, .. } = declared;
        let is_global = self.scopes.depth == 0 && !self.has(Feature::TopLevelStatements);
        let is_static =
            is_global || matches!(specifiers.storage, Some(Storage::Static | Storage::Extern));
        if let Some(problem) = specifier_problem(specifiers, is_global, is_static) {
            self.bad_declaration(specifiers.span, problem);
        }
        if declared.ty.is_void() && specifiers.storage != Some(Storage::Extern) {
            declared.ty = self.bad_declaration(name.span, "a variable cannot be `void`");
        }
        if !is_static {
            return self.automatic_variable(declared);
        }
        declared.ty = self.known_type(declared.ty, name.span);
        if self.types.is_array(declared.ty)
            && self.types.is_complete(declared.ty)
            && self.types.size(declared.ty).is_none()
        {
            declared.ty = self.bad_declaration(
                name.span,
                "a static or external array cannot have a variable size",
            );
        }
        match specifiers.storage {
            _ if is_global => self.global_variable(declared),
            Some(Storage::Static) => self.static_local(declared),
            _ => {
                if declared.init.is_some() {
                    self.error(
                        Code::InvalidInitializer,
                        name.span,
                        "an `extern` variable in a block cannot have an initialiser",
                    );
                }
                self.declare_linked(&declared, self.scopes.depth);
            }
        }
    }

    fn global_variable(&mut self, declared: Declared<'a>) {
        let Declared { name, specifiers, .. } = declared;
        if !self.rules.has_linkage {
            // The name is not in scope in its own initialiser.
            let (ty, init) = self.optional_initializer(declared.ty, declared.init);
            let id = self.declare_linked(&Declared { ty, ..declared }, 0);
            return self.initialize_static(id, name, ty, init);
        }
        let id = self.declare_linked(&declared, 0);
        if declared.init.is_some() {
            let (ty, init) = self.optional_initializer(self.globals[id].ty, declared.init);
            self.initialize_static(id, name, ty, init);
        } else if specifiers.storage != Some(Storage::Extern) {
            self.globals[id].flags |= GlobalFlags::TENTATIVE;
            if specifiers.storage == Some(Storage::Static) && !self.types.is_array(declared.ty) {
                self.globals[id].ty = self.object_type(self.globals[id].ty, name.span);
            }
        }
    }

    fn static_local(&mut self, declared: Declared<'a>) {
        let Declared { name, ty, .. } = declared;
        let id = self.new_static(self.text(name), ty, name.span, GlobalFlags::empty());
        self.globals[id].flags -= GlobalFlags::DEFINED;
        self.apply_declaration(id, &declared, self.scopes.depth);
        self.bind_new(name, Binding::StaticLocal(id), ty);
        self.frame.uses.push(id);
        let first_node = self.frame.body.exprs.len();
        let (ty, init) = self.optional_initializer(ty, declared.init);
        // No code reads the `const` locals that give it its value, and yet they are used.
        let Body { exprs, locals, .. } = &mut self.frame.body;
        for expr in exprs.values().rev().take(exprs.len() - first_node) {
            if let ExprKind::Local(local) = expr.kind {
                locals[local].flags |= LocalFlags::MAYBE_UNUSED;
            }
        }
        self.list(name, SymbolKind::Variable, ty, true);
        self.initialize_static(id, name, ty, init);
    }

    fn optional_initializer(
        &mut self,
        ty: Type,
        init: Option<ast::Initializer<'a>>,
    ) -> (Type, Init) {
        init.map_or((ty, Init::None), |init| self.initializer(ty, init, true))
    }

    /// Defines a static object of type `ty`, which `init` may have completed.
    fn initialize_static(&mut self, id: GlobalId, name: Ident, ty: Type, init: Init) {
        self.define(id, name);
        let ty = self.object_type(ty, name.span);
        self.globals[id].ty = ty;
        if let Init::Value(value) = init
            && self.rules.runs_global_initializers
            && self.evaluator().value(value).is_err()
        {
            let place = self.global_place(id, name.span);
            let span = name.span.to(self.span(value));
            let store = self.store(place, value, span);
            return self.emit(StmtKind::Expr(store), span);
        }
        self.globals[id].data = Some(self.static_data(ty, init, name.span));
    }

    /// `ty`, if an object of that type can be defined.
    pub(in crate::sema) fn object_type(&mut self, ty: Type, span: Span) -> Type {
        if matches!(self.types.array(ty), Some((_, Length::Unknown))) {
            self.bad_declaration(span, "this array needs a size")
        } else if !self.types.is_complete(ty) {
            self.bad_declaration(
                span,
                format!("a variable cannot have the incomplete type `{}`", self.spell(ty)),
            )
        } else if self.types.size(ty) > Some(limits::VARIABLE_SIZE) {
            self.exceed(
                span,
                format!(
                    "this variable is larger than the limit of {} bytes",
                    limits::VARIABLE_SIZE
                ),
            );
            Type::ERROR
        } else {
            ty
        }
    }

    fn automatic_variable(&mut self, declared: Declared<'a>) {
        let Declared { name, attributes, span, .. } = declared;
        if declared.asm_label.is_some() {
            self.unsupported(name.span, "a variable in a named register");
        }
        let local = self.new_local(Some(name), declared.ty, declared.specifiers, &attributes);
        let is_in_scope_early =
            self.rules.has_linkage && declared.ty.unqualified() != Type::INFERRED;
        if is_in_scope_early {
            self.bind_new(name, Binding::Local(local), declared.ty);
        }
        let outer = self.frame.initializing.replace(local);
        let (ty, init) = self.local_initializer(&declared);
        self.frame.initializing = outer;
        if declared.ty.unqualified() == Type::INFERRED && self.types.is_variably_modified(ty) {
            self.frame.jumps.enter_variable_type(name.span);
        }
        let ty = self.object_type(ty, name.span);
        self.reject_flexible_parts(ty, init);
        if let Init::Value(value) = init
            && self.types.is_read_only(ty)
            && let Ok(constant) = self.initializer_evaluator().value(value)
        {
            self.frame.constant_locals.insert(local, constant);
        }
        let variable = &mut self.frame.body.locals[local];
        (variable.ty, variable.align) = (ty, variable.align.max(self.types.align(ty)));
        match init {
            Init::None => {}
            _ => variable.flags |= LocalFlags::ASSIGNED,
        }
        variable.flags.set(LocalFlags::STARTS_ZERO, self.rules.zeroes_scalars);
        if !is_in_scope_early {
            self.bind_new(name, Binding::Local(local), ty);
        }
        self.list(name, SymbolKind::Variable, ty, !matches!(init, Init::None));
        let is_dynamic = self.types.size(ty).is_none();
        if is_dynamic {
            let size = self.size_of(ty, Span::NONE);
            self.emit(StmtKind::DeclareDynamic { local, size }, span);
            if declared.init.is_some() {
                self.clear_dynamic(local);
            }
        } else {
            self.emit(StmtKind::Declare { local, init }, span);
        }
        let cleanup = attributes.cleanup.map(|function| self.cleanup_call(local, function));
        self.frame.body.locals[local].cleanup = cleanup;
        if is_dynamic || cleanup.is_some() {
            if self.frame.jumps.guard_depth() == limits::GUARDED_VARIABLES {
                let limit = limits::GUARDED_VARIABLES;
                let message =
                    format!("more than {limit} variables with a cleanup or a variable size");
                self.exceed(name.span, message);
            }
            self.frame.jumps.enter_guard(name.span);
        }
    }

    /// Emits what `= {}` does to a variable-length array.
    fn clear_dynamic(&mut self, local: LocalId) {
        let ty = self.frame.body[local].ty;
        let place = self.local_place(local, Span::NONE);
        let start = self.address(place, Type::VOID, Span::NONE);
        let arguments = [start, self.implicit(Type::INT, 0), self.size_of(ty, Span::NONE)];
        if let Some(call) = self.call_library("memset", &arguments, Span::NONE) {
            self.emit(StmtKind::Expr(call), Span::NONE);
        }
    }

    /// What a local starts with, and its type, which that may complete.
    fn local_initializer(&mut self, declared: &Declared<'a>) -> (Type, Init) {
        let ty = declared.ty;
        match declared.init {
            Some(ast::Initializer::Expr(value)) if ty.unqualified() == Type::INFERRED => {
                let value = self.value(value);
                (self.ty(value).with(ty.qualifiers()), Init::Value(value))
            }
            Some(init) => {
                let ty = self.known_type(ty, declared.name.span);
                self.initializer(ty, init, false)
            }
            None => {
                let is_zeroed = if self.types.is_array(ty) {
                    self.rules.zeroes_arrays
                } else {
                    self.rules.zeroes_scalars
                };
                (
                    self.known_type(ty, declared.name.span),
                    if is_zeroed { Init::Zero } else { Init::None },
                )
            }
        }
    }

    pub(super) fn new_local(
        &mut self,
        name: Option<Ident>,
        ty: Type,
        specifiers: &ast::Specifiers,
        attributes: &Attributes,
    ) -> LocalId {
        let is_in_disabled_code = name.zip(self.frame.function).is_some_and(|(name, function)| {
            self.ast.is_named_in_disabled_code(name.name, function.body_span)
        });
        let varies = self.frame.function.is_some_and(|function| {
            self.ast.varies(self.sources.in_file(function.name.span.to(function.body_span)))
        });
        let mut flags = LocalFlags::empty();
        flags.set(LocalFlags::VARIES, varies || self.may_be_volatile(ty, specifiers));
        flags.set(LocalFlags::NEVER_FILLED, attributes.is_never_filled);
        flags.set(LocalFlags::REGISTER, specifiers.storage == Some(Storage::Register));
        flags.set(LocalFlags::MAYBE_UNUSED, attributes.flags.contains(GlobalFlags::MAYBE_UNUSED));
        flags.set(LocalFlags::NAMED_IN_DISABLED_CODE, is_in_disabled_code);
        self.frame.body.locals.alloc(Local {
            name: name.map_or("", |name| self.text(name)).into(),
            ty,
            span: name.map_or(specifiers.span, |name| name.span),
            align: self.types.align(ty).max(attributes.align.unwrap_or(1)),
            asked_align: attributes.align,
            flags,
            cleanup: None,
        })
    }

    /// Whether `ty` is a scalar typedef of the user's, which another configuration may qualify.
    fn may_be_volatile(&self, ty: Type, specifiers: &ast::Specifiers) -> bool {
        let ast::TypeSpec::Named(name) = specifiers.ty else { return false };
        let is_own = self.scopes.ordinary.get(name.name).is_some_and(|typedef| {
            typedef.meaning == Binding::Typedef(ty) && !self.is_system(typedef.span)
        });
        is_own && self.types.scalar(ty).is_some() && self.ast.has_variations()
    }

    fn cleanup_call(&mut self, local: LocalId, function: ast::ExprId<'a>) -> ExprId {
        let span = self.ast[function].span;
        if self.rules.switches.has(Switch::EXCEPTIONS) {
            self.refuse_code(span, "a cleanup that must run when `-fexceptions` unwinds the stack");
        }
        let function = self.value(function);
        self.frame.body.locals[local].flags |= LocalFlags::REFERENCED;
        let place = self.local_place(local, span);
        let pointer = self.address(place, self.ty(place), span);
        self.call_with(function, &[pointer], span)
    }
}

fn specifier_problem(
    specifiers: &ast::Specifiers,
    is_global: bool,
    is_static: bool,
) -> Option<&'static str> {
    if specifiers.is_inline || specifiers.is_noreturn {
        Some("only a function can be `inline` or `_Noreturn`")
    } else if is_global && matches!(specifiers.storage, Some(Storage::Auto | Storage::Register)) {
        Some("a variable outside a function cannot be `auto` or `register`")
    } else if specifiers.is_thread_local && !is_static {
        Some("a thread-local variable in a block must be `static` or `extern`")
    } else {
        None
    }
}
