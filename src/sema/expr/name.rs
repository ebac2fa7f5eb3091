//! Names in expressions, and whether they are assigned before they are read.

use crate::diagnostics::Code;
use crate::dialect::Feature;
use crate::sema::scope::Binding;
use crate::sema::*;
use crate::source::Span;
use crate::syntax::ast::{self, Ident};

impl<'a> Checker<'a> {
    pub(in crate::sema) fn name(&mut self, ident: Ident) -> ExprId {
        let span = ident.span;
        let Some(entry) = self.scopes.ordinary.get(ident.name) else {
            return self.unbound_name(ident);
        };
        let value = match entry.meaning {
            Binding::Local(local) if entry.depth == 0 && self.top_level.is_some() => {
                let global = self.promote_to_global(local, Ident { span: entry.span, ..ident });
                self.global_place(global, span)
            }
            Binding::Local(local) => {
                self.frame.body.locals[local].flags |= LocalFlags::REFERENCED;
                self.local_place(local, span)
            }
            Binding::Linked(global)
                if !self.has(Feature::Pointers)
                    && self.types.is_function(self.globals[global].ty) =>
            {
                let name = self.text(ident);
                let error = Diagnostic::error(
                    Code::TypeMismatch,
                    span,
                    format!("`{name}` is a function, not a variable"),
                );
                self.report(error.with_label(entry.span, "it is defined here"))
            }
            Binding::Linked(global) | Binding::StaticLocal(global) => {
                self.global_place(global, span)
            }
            Binding::Parameter(ty) => {
                let nowhere = self.nothing(span);
                self.node(ExprKind::Deref(nowhere), ty, span)
            }
            Binding::Enumerator { ty, bits } => {
                self.constant(ty, bits.into(), Origin::Enumerator, span)
            }
            Binding::Typedef(_) => self.error(
                Code::TypeMismatch,
                span,
                format!("`{}` is a type, not a value", self.text(ident)),
            ),
            Binding::Invalid => self.invalid(span),
        };
        self.mention(ident, entry.span, self.ty(value));
        value
    }

    pub(in crate::sema) fn global_place(&mut self, global: GlobalId, span: Span) -> ExprId {
        self.globals[global].flags |= GlobalFlags::REFERENCED;
        if !self.frame.is_unevaluated {
            self.frame.uses.push(global);
        }
        self.node(ExprKind::Global(global), self.globals[global].ty, span)
    }

    fn unbound_name(&mut self, ident: Ident) -> ExprId {
        let names_function =
            matches!(self.text(ident), "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__");
        if names_function && self.has_c_typing() {
            let name = self.frame.function.map_or("", |function| self.text(function.name));
            let literal =
                ast::StringLiteral { bytes: name.as_bytes(), encoding: ast::Encoding::Plain };
            return self.string_literal(&literal, ident.span);
        }
        if self.is_newly_undeclared(ident) {
            let message = format!("`{}` is not declared", self.text(ident));
            let error = self.explain_undeclared(
                Diagnostic::error(Code::Undeclared, ident.span, message),
                ident,
            );
            self.diagnostics.push(error);
        }
        self.invalid(ident.span)
    }

    /// Whether this is the function's first use of an undeclared name, and not a syntax error's doing.
    pub(super) fn is_newly_undeclared(&mut self, ident: Ident) -> bool {
        if self.ast.was_skipped(ident.name) {
            return false;
        }
        if self.forgiven.len() < self.ast.lost_names {
            self.forgiven.insert(ident.name);
        }
        !self.forgiven.contains(&ident.name) && self.frame.undeclared.insert(ident.name)
    }

    /// Adds to `error` the most likely reason why `ident` is not in scope.
    pub(super) fn explain_undeclared(&self, error: Diagnostic, ident: Ident) -> Diagnostic {
        if !self.may_suggest() {
            return error;
        }
        let name = self.text(ident);
        if let Some((id, local)) = self.frame.body.locals.iter().rfind(|it| &*it.1.name == name) {
            let reason = match self.frame.initializing == Some(id) {
                true => "this variable's scope starts only after its initialiser",
                false => "this declaration's scope has ended",
            };
            return error.with_label(local.span, reason);
        }
        if self.defined_functions.contains(&ident.name) {
            let remedy = if self.has(Feature::Prototypes) { "declare" } else { "define" };
            return error
                .with_help(format!("it is defined further down; {remedy} it above its first use"));
        }
        if let Some(advice) = self.foreign_name(name) {
            return error.with_help(advice);
        }
        let is_used_like_name = |word: &&str| {
            matches!(*word, "true" | "false" | "print" | "assert" | "rand" | "brand" | "sizeof")
        };
        let words = self.dialect.grammar.reserved_words().filter(is_used_like_name);
        let builtins = ["printf", "scanf"].into_iter().filter(|_| self.rules.has_library);
        let names = self.scopes.ordinary.names().map(|name| self.ast.text(name));
        self.with_suggestion(
            error,
            ident,
            names.chain(words.chain(builtins).map(|word| -> &str { word })),
        )
    }

    /// What to say of an undeclared name that another dialect provides.
    fn foreign_name(&self, name: &str) -> Option<String> {
        let has_output = self.rules.has_library || self.rules.has_linkage;
        let advice = match name {
            "print" if has_output => "; use `printf`",
            "true" | "false" => "; use 1 and 0",
            "NULL" if self.rules.tolerates_lax_c => {
                return Some("add `#include <stddef.h>`".into());
            }
            "NULL" if self.has(Feature::Pointers) => "; use 0",
            "print" | "printf" | "scanf" | "sizeof" | "assert" | "rand" | "brand"
                if !self.rules.has_linkage =>
            {
                ""
            }
            _ => return None,
        };
        Some(format!("{} has no `{name}`{advice}", self.dialect.title))
    }

    /// Gives a variable of the top-level statements static storage, so that functions can share it.
    fn promote_to_global(&mut self, local: LocalId, declared: Ident) -> GlobalId {
        let variable = self.top_level.as_ref().map(|frame| &frame.body[local]);
        let ty = variable.map_or(Type::ERROR, |variable| variable.ty);
        let is_assigned =
            variable.is_some_and(|variable| variable.flags.contains(LocalFlags::ASSIGNED));
        let flags = if is_assigned { GlobalFlags::ASSIGNED } else { GlobalFlags::empty() };
        let global = self.new_static(self.text(declared), ty, declared.span, flags);
        self.scopes.ordinary.bind(declared, Binding::StaticLocal(global), 0);
        self.promoted.insert(local, global);
        global
    }

    /// Records that the variable at `place` is assigned. If that is news, gives where it is declared.
    fn set_assigned(&mut self, place: ExprId) -> Option<Span> {
        match self.root(place) {
            ExprKind::Local(id) if !self.frame.body[id].flags.contains(LocalFlags::ASSIGNED) => {
                self.frame.body.locals[id].flags |= LocalFlags::ASSIGNED;
                Some(self.frame.body[id].span)
            }
            ExprKind::Global(id) if !self.globals[id].flags.contains(GlobalFlags::ASSIGNED) => {
                self.globals[id].flags |= GlobalFlags::ASSIGNED;
                Some(self.globals[id].span)
            }
            _ => None,
        }
    }

    pub(in crate::sema) fn note_assignment(&mut self, place: ExprId) {
        if let (Some(declared), Some(listing)) = (self.set_assigned(place), &mut self.listing) {
            listing.mark_initialized(declared);
        }
    }

    /// Reports the first read of a variable to which the text so far assigns nothing.
    pub(super) fn require_earlier_assignment(&mut self, place: ExprId) {
        if !self.types.is_arithmetic(self.ty(place)) {
            return;
        }
        let Some(declared) = self.set_assigned(place) else { return };
        let span = self.span(place);
        let message = format!("`{}` is read before it is assigned", self.sources.text(span));
        let note = format!(
            "{} needs an assignment earlier in the text than every read",
            self.dialect.title
        );
        let error = Diagnostic::error(Code::Uninit, span, message)
            .with_label(declared, "declared here without a value");
        self.diagnostics.push(error.with_note(note));
    }
}
