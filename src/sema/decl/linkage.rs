//! Globals: which declarations name the same one, and whether they agree (C17 6.2.2, 6.7.4).

use super::Declared;
use crate::diagnostics::Code;
use crate::limits;
use crate::sema::scope::Binding;
use crate::sema::symbols::SymbolKind;
use crate::sema::*;
use crate::source::Span;
use crate::switches::Switch;
use crate::syntax::ast::{Ident, Storage};

impl<'a> Checker<'a> {
    pub(in crate::sema) fn new_global(
        &mut self,
        name: &str,
        ty: Type,
        span: Span,
        linkage: Linkage,
    ) -> GlobalId {
        self.globals.alloc(Global {
            name: name.into(),
            renamed: None,
            ty,
            span,
            linkage,
            visibility: Visibility::Unspecified,
            flags: GlobalFlags::empty(),
            contract: None,
            align: self.types.align(ty),
            asked_align: None,
            data: None,
        })
    }

    /// A zeroed static object without linkage. Its name for the linker is made unique.
    pub(in crate::sema) fn new_static(
        &mut self,
        name: &str,
        ty: Type,
        span: Span,
        flags: GlobalFlags,
    ) -> GlobalId {
        let id = self.new_global(name, ty, span, Linkage::Internal);
        self.rename_uniquely(id);
        self.globals[id].flags |= flags | GlobalFlags::DEFINED;
        id
    }

    pub(in crate::sema) fn rename_uniquely(&mut self, id: GlobalId) {
        let global = &mut self.globals[id];
        let count = self.namesakes.entry(global.name.clone()).or_default();
        *count += 1;
        global.renamed = Some(format!("{}.{count}", global.name).into());
    }

    /// Declares a function or variable with linkage in the scope at `depth`.
    pub(super) fn declare_linked(&mut self, declared: &Declared<'a>, depth: u32) -> GlobalId {
        let Declared { name, mut ty, .. } = *declared;
        if self.types.is_variably_modified(ty) {
            // Other functions see the global, and only this one holds the length.
            let problem =
                "the type of a function or an `extern` variable cannot depend on a variable";
            ty = self.bad_declaration(name.span, problem);
        }
        let declared = &Declared { ty, ..*declared };
        let linkage = self.linkage_of(declared, depth);
        let here = self.scopes.ordinary.get_at(name.name, depth);
        let earlier = self.linked.get(self.text(name)).copied();
        let agrees = match (here.map(|entry| (entry.meaning, entry.span)), earlier) {
            (None | Some((Binding::Linked(_) | Binding::Invalid, _)), None) => true,
            (None | Some((Binding::Linked(_) | Binding::Invalid, _)), Some(id)) => {
                self.merge(id, declared, linkage)
            }
            (Some((_, span)), _) => {
                self.redeclared(name, "is already declared in this scope", span);
                false
            }
        };
        let id = earlier
            .filter(|_| agrees)
            .unwrap_or_else(|| self.new_global(self.text(name), ty, name.span, linkage));
        if agrees {
            self.linked.insert(self.text(name), id);
        }
        if !agrees
            && here.is_some_and(|entry| entry.meaning != Binding::Invalid)
            && !self.is_same_type(earlier, ty)
        {
            self.scopes.ordinary.bind(name, Binding::Invalid, depth);
        } else if here.is_none() {
            self.scopes.ordinary.bind(name, Binding::Linked(id), depth);
        }
        if earlier.is_none() {
            let kind = if self.types.is_function(ty) {
                SymbolKind::Function
            } else {
                SymbolKind::Variable
            };
            self.list_at(name, kind, ty, false, depth);
        }
        self.apply_declaration(id, declared, depth);
        id
    }

    fn is_same_type(&self, global: Option<GlobalId>, ty: Type) -> bool {
        global.is_some_and(|id| self.globals[id].ty == ty)
    }

    fn linkage_of(&self, declared: &Declared, depth: u32) -> Linkage {
        match declared.specifiers.storage {
            Some(Storage::Static) if depth == 0 => Linkage::Internal,
            None if !self.types.is_function(declared.ty) => Linkage::External,
            _ => {
                let table = &self.scopes.ordinary;
                let visible = if depth == 0 {
                    table.get_at(declared.name.name, 0)
                } else {
                    table.get(declared.name.name)
                };
                match visible.map(|entry| entry.meaning) {
                    Some(Binding::Linked(id)) => self.globals[id].linkage,
                    _ => Linkage::External,
                }
            }
        }
    }

    /// Merges a further declaration's type into a global, or reports why it cannot be.
    fn merge(&mut self, id: GlobalId, declared: &Declared, linkage: Linkage) -> bool {
        let Declared { name, ty, .. } = *declared;
        let Global { ty: old, span, flags, linkage: old_linkage, .. } = self.globals[id];
        if !self.rules.has_linkage {
            // The one declaration of a function is seen twice if it was hoisted.
            if span != name.span {
                self.redeclared(name, "is already defined", span);
            }
            return span == name.span;
        }
        if flags.contains(GlobalFlags::IMPLICIT) {
            let global = &mut self.globals[id];
            (global.ty, global.span, global.linkage) = (ty, name.span, linkage);
            global.flags -= GlobalFlags::IMPLICIT;
            return true;
        }
        let problem = match self.types.composite(old, ty) {
            None => format!(
                "is declared as `{}` here, but as `{}` before",
                self.spell(ty),
                self.spell(old)
            ),
            _ if linkage == Linkage::Internal && old_linkage != linkage => {
                "is `static` here, but not before".into()
            }
            _ if old_linkage != linkage => {
                "has external linkage here, but is `static` before".into()
            }
            _ if flags.contains(GlobalFlags::THREAD_LOCAL)
                != declared.specifiers.is_thread_local =>
            {
                "is thread-local in only one of its declarations".into()
            }
            Some(composite) => {
                self.globals[id].ty = composite;
                return true;
            }
        };
        self.redeclared(name, &problem, span);
        false
    }

    /// Records what a declaration's specifiers and attributes say about a global.
    pub(super) fn apply_declaration(&mut self, id: GlobalId, declared: &Declared<'a>, depth: u32) {
        let Declared { specifiers, attributes, .. } = *declared;
        if self.types.is_function(declared.ty)
            && attributes.align > Some(limits::FUNCTION_ALIGNMENT)
        {
            let limit = limits::FUNCTION_ALIGNMENT;
            let message = format!("a function's alignment may be at most {limit} bytes");
            self.exceed(declared.name.span, message);
        }
        let is_extern = specifiers.storage == Some(Storage::Extern);
        // GNU's older meaning of `extern inline` is the reverse of C99's.
        let is_gnu_inline =
            attributes.is_gnu_inline || self.rules.switches.has(Switch::GNU89_INLINE);
        let is_inline_only = specifiers.is_inline && is_extern == is_gnu_inline;
        let lists = [specifiers.attributes, attributes.of_declarator].into_iter();
        self.attribute_lists.extend(lists.filter(|list| !list.is_empty()).map(|list| (id, list)));
        let global = &mut self.globals[id];
        global.flags |= attributes.flags;
        for (flag, holds) in [
            (GlobalFlags::STATIC, depth == 0 && specifiers.storage == Some(Storage::Static)),
            (GlobalFlags::THREAD_LOCAL, specifiers.is_thread_local),
            (GlobalFlags::INLINE, specifiers.is_inline),
            (GlobalFlags::EXPORTED, depth == 0 && !is_inline_only),
            (GlobalFlags::GNU_EXTERN_INLINE, is_inline_only && is_gnu_inline),
        ] {
            if holds {
                global.flags |= flag;
            }
        }
        global.align = global.align.max(attributes.align.unwrap_or(1));
        global.asked_align = global.asked_align.max(attributes.align);
        if global.visibility == Visibility::Unspecified {
            global.visibility = self.pragmas.visibility();
        }
        global.visibility = attributes.visibility.unwrap_or(global.visibility);
        if let Some(label) = declared.asm_label {
            if label.bytes.is_empty() {
                self.bad_declaration(declared.name.span, "an assembler name cannot be empty");
            } else {
                global.renamed = Some(String::from_utf8_lossy(label.bytes).into());
            }
        }
    }

    /// Records that `name` defines a global, which nothing else may do.
    pub(super) fn define(&mut self, id: GlobalId, name: Ident) {
        let Global { flags, span, .. } = self.globals[id];
        if flags.contains(GlobalFlags::DEFINED) {
            return self.redeclared(name, "is already defined", span);
        }
        if let Some(listing) = &mut self.listing {
            listing.mark_initialized(span);
        }
        self.globals[id].flags |= GlobalFlags::DEFINED;
        self.globals[id].span = name.span;
    }

    /// Declares a function that C89 lets a call declare, or that a builtin stands for.
    pub(in crate::sema) fn implicit_global(
        &mut self,
        name: &'a str,
        ty: Type,
        span: Span,
    ) -> GlobalId {
        if let Some(&known) = self.linked.get(name) {
            return known;
        }
        let id = self.new_global(name, ty, span, Linkage::External);
        self.globals[id].flags |= GlobalFlags::IMPLICIT;
        self.linked.insert(name, id);
        id
    }

    pub(super) fn function_declaration(&mut self, declared: Declared<'a>) {
        let Declared { name, specifiers, .. } = declared;
        if declared.init.is_some() {
            self.error(
                Code::InvalidInitializer,
                name.span,
                "a function cannot have an initialiser",
            );
        }
        if self.scopes.depth > 0 && specifiers.storage == Some(Storage::Static) {
            self.bad_declaration(
                specifiers.span,
                "a function declared in a block cannot be `static`",
            );
        }
        self.check_function_specifiers(specifiers);
        self.declare_linked(&declared, self.scopes.depth);
    }
}
