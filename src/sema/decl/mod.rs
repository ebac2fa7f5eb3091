//! Declarations: what their specifiers and declarators mean, and what they declare.

mod attribute;
mod contract;
mod declarator;
mod function;
mod linkage;
mod pragma;
mod specifier;
mod tag;
mod variable;

use self::attribute::Attributes;
use self::declarator::Context;
pub(super) use self::pragma::Pragmas;
use super::scope::Binding;
use super::symbols::SymbolKind;
use super::*;
use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::source::Span;
use crate::syntax::ast::{self, Ident, Storage};

/// One name of a declaration, with all that is said about it.
#[derive(Clone, Copy)]
struct Declared<'a> {
    name: Ident,
    ty: Type,
    specifiers: &'a ast::Specifiers<'a>,
    attributes: Attributes<'a>,
    asm_label: Option<&'a ast::StringLiteral<'a>>,
    init: Option<ast::Initializer<'a>>,
    /// The whole declaration.
    span: Span,
}

impl<'a> Checker<'a> {
    pub fn declaration(&mut self, declaration: &'a ast::Declaration<'a>) {
        let ast::Declaration { specifiers, declarators, span } = declaration;
        if declarators.is_empty() {
            return self.empty_declaration(specifiers, *span);
        }
        let lengths = self.frame.pending_lengths.len();
        let base = self.base_type(specifiers);
        for &ast::InitDeclarator { ref declarator, asm_label, init } in *declarators {
            let Some(name) = declarator.name else { continue };
            let (ty, attributes) = self.declared_type(base, declarator, Context::Object);
            let ty = if self.is_damaged(name.span) { Type::ERROR } else { ty };
            self.emit_pending_lengths(lengths);
            let declared =
                Declared { name, ty, specifiers, attributes, asm_label, init, span: *span };
            if self.types.is_variably_modified(ty) && self.frame.function.is_some() {
                self.frame.jumps.enter_variable_type(name.span);
            }
            if specifiers.storage == Some(Storage::Typedef) {
                self.typedef(declared);
            } else if self.types.is_function(ty) {
                self.function_declaration(declared);
            } else {
                self.variable(declared);
            }
        }
    }

    /// A declaration with no declarator, which can only be about a tag.
    fn empty_declaration(&mut self, specifiers: &'a ast::Specifiers<'a>, span: Span) {
        match specifiers.ty {
            ast::TypeSpec::Record(record @ ast::RecordSpec { members: None, .. }) => {
                self.declare_record_tag(record);
            }
            ast::TypeSpec::Record(_) | ast::TypeSpec::Enum(_) | ast::TypeSpec::Error => {
                self.base_type(specifiers);
            }
            ast::TypeSpec::Missing => {}
            _ => self.nonconforming(span, "this declaration declares nothing"),
        }
    }

    /// Emits the assignments of array lengths from position `start` on.
    fn emit_pending_lengths(&mut self, start: usize) {
        for length in self.frame.pending_lengths.split_off(start) {
            self.emit(StmtKind::Expr(length), Span::NONE);
        }
    }

    fn typedef(&mut self, declared: Declared<'a>) {
        let Declared { name, ty, attributes, .. } = declared;
        if declared.init.is_some() {
            self.error(Code::InvalidInitializer, name.span, "a typedef cannot have an initialiser");
        }
        let text = self.text(name);
        if let Some(record) = self.types.record_mut(ty) {
            record.name.get_or_insert_with(|| text.into());
            record.is_transparent |= attributes.is_transparent;
        }
        if let Some(earlier) = self.scopes.here(name.name) {
            match earlier.meaning {
                Binding::Typedef(old) if self.types.composite(old, ty).is_some() => {}
                Binding::Invalid => {}
                _ => self.redeclared(name, "is already declared as something else", earlier.span),
            }
        }
        let align = attributes.last_align.filter(|_| !self.types.is_function(ty));
        self.scopes.bind(name, Binding::Typedef(ty.aligned_to(align)));
        self.list(name, SymbolKind::Typedef, ty, false);
    }

    /// Binds a name without linkage, of type `ty`, in the innermost scope, where it must be new.
    fn bind_new(&mut self, name: Ident, binding: Binding, ty: Type) {
        let earlier = self.scopes.here(name.name).filter(|entry| entry.meaning != Binding::Invalid);
        let Some(earlier) = earlier else { return self.scopes.bind(name, binding) };
        self.redeclared(name, "is already declared in this scope", earlier.span);
        let earlier_type = match earlier.meaning {
            Binding::Local(local) => self.frame.body[local].ty,
            Binding::Linked(global) | Binding::StaticLocal(global) => self.globals[global].ty,
            _ => Type::ERROR,
        };
        // Where the two differ, nobody can tell which a later use means.
        self.scopes.bind(name, if earlier_type == ty { binding } else { Binding::Invalid });
        if let Binding::Local(local) = binding {
            self.frame.body.locals[local].flags |= LocalFlags::ASSIGNED;
        }
    }

    pub fn static_assertion(&mut self, assertion: &ast::StaticAssert<'a>) {
        if self.constant_integer(assertion.condition, "a static assertion") == Some(0) {
            let reason = assertion
                .message
                .map(|text| format!(": {}", String::from_utf8_lossy(text.bytes).escape_debug()));
            let message = format!("static assertion failed{}", reason.unwrap_or_default());
            self.error(Code::StaticAssert, self.ast[assertion.condition].span, message);
        }
    }

    /// Reports a construct that only full C has, and says whether it did.
    fn rejects_outside_c(&mut self, span: Span, what: &str) -> bool {
        if self.has(Feature::FullC) {
            return false;
        }
        self.diagnostics.push(self.dialect.lacks(Feature::FullC, span, what, None));
        true
    }
}
