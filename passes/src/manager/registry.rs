//! The passes and groups that a pipeline may name.

use super::{GROUPS, Group, PASSES, Pass};

/// The built-in passes and groups, and any that another crate adds.
#[derive(Clone, Debug)]
pub struct Registry {
    passes: Vec<Pass>,
    groups: Vec<Group>,
}

impl Default for Registry {
    fn default() -> Registry {
        Registry { passes: PASSES.to_vec(), groups: GROUPS.to_vec() }
    }
}

impl Registry {
    /// The name of the group that holds every check, added ones too.
    pub const CHECK: &str = "check";

    /// The built-in passes and groups.
    pub fn new() -> Registry {
        Registry::default()
    }

    /// Adds `pass`. It replaces a pass of the same name, in groups too.
    #[must_use]
    pub fn with_pass(self, pass: Pass) -> Registry {
        self.with_row(Pass { is_built_in: false, ..pass })
    }

    pub(super) fn with_row(mut self, pass: Pass) -> Registry {
        self.passes.retain(|known| known.name != pass.name);
        self.passes.push(pass);
        self
    }

    /// Adds a group, whose steps are written as for `--passes`. It replaces a group of the same
    /// name.
    #[must_use]
    pub fn with_group(
        mut self,
        name: &'static str,
        steps: &'static [&'static str],
        summary: &'static str,
    ) -> Registry {
        self.groups.retain(|known| known.name != name);
        self.groups.push(Group { name, summary, steps });
        self
    }

    /// Every pass.
    pub fn passes(&self) -> &[Pass] {
        &self.passes
    }

    /// Every group but [`Registry::CHECK`].
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The pass with this name.
    pub fn pass(&self, name: &str) -> Option<&Pass> {
        self.passes.iter().find(|pass| pass.name == name)
    }
}
