//! Which names are declared, and as what: C cannot be parsed without knowing its typedefs.

use crate::syntax::ast::Name;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Binding {
    #[default]
    Undeclared,
    Value,
    Enumerator,
    Typedef,
    /// Declared with something that the dialect lacks, so its uses need no more errors.
    Rejected,
}

/// The current binding of each name, with a log to undo those of inner scopes.
#[derive(Default)]
pub(super) struct Scopes {
    bindings: Vec<Binding>,
    shadowed: Vec<(Name, Binding)>,
}

/// Where a scope starts in the log.
pub(super) struct Scope(usize);

impl Scopes {
    pub(super) fn get(&self, name: Name) -> Binding {
        self.bindings.get(name.index()).copied().unwrap_or_default()
    }

    pub(super) fn declare(&mut self, name: Name, binding: Binding) {
        if self.bindings.len() <= name.index() {
            self.bindings.resize(name.index() + 1, Binding::Undeclared);
        }
        self.shadowed.push((name, std::mem::replace(&mut self.bindings[name.index()], binding)));
    }

    pub(super) fn enter(&self) -> Scope {
        Scope(self.shadowed.len())
    }

    pub(super) fn leave(&mut self, scope: Scope) {
        for (name, binding) in self.shadowed.drain(scope.0..).rev() {
            self.bindings[name.index()] = binding;
        }
    }

    /// The enumerators that the open `scope` declares.
    pub(super) fn enumerators_of(&self, scope: &Scope) -> impl Iterator<Item = Name> {
        let declared = self.shadowed[scope.0..].iter().map(|&(name, _)| name);
        declared.filter(|&name| self.get(name) == Binding::Enumerator)
    }

    /// Every typedef name in scope.
    pub(super) fn typedefs(&self) -> impl Iterator<Item = Name> {
        let declared = self.shadowed.iter().map(|&(name, _)| name);
        declared.filter(|&name| self.get(name) == Binding::Typedef)
    }
}
