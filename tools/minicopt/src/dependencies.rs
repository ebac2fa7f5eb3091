//! The rule for `make` that says which headers a file includes: `-M` and its family.

use std::path::{Path, PathBuf};

use minicopt_core::syntax::Dependency;
use rustc_hash::FxHashSet;

/// What the `-M` flags ask for.
#[derive(Clone, Debug, Default)]
pub(crate) struct DependencyFlags {
    /// Any of `-M`, `-MM`, `-MD` and `-MMD`.
    pub(crate) are_wanted: bool,
    /// `-M` or `-MM`
    pub(crate) are_only_output: bool,
    /// `-MM` or `-MMD`
    pub(crate) skip_system: bool,
    /// `-MP`
    pub(crate) have_phony_targets: bool,
    /// `-MF`
    pub(crate) file: Option<PathBuf>,
    /// `-MT` and `-MQ`, ready to write.
    pub(crate) targets: Vec<String>,
}

impl DependencyFlags {
    /// The rule by which `object`, unless a flag names another target, depends on its sources.
    pub(crate) fn rule(&self, object: &Path, sources: &[&Path], headers: &[Dependency]) -> String {
        let name = |path: &Path| quote(&path.strip_prefix(".").unwrap_or(path).to_string_lossy());
        let mut seen = FxHashSet::default();
        let headers = headers
            .iter()
            .filter(|it| !(it.is_system && self.skip_system) && seen.insert(&it.path));
        let headers: Vec<_> = headers.map(|header| name(&header.path)).collect();
        let sources = sources.iter().filter(|&&path| path != Path::new("-")).map(|path| name(path));
        let needs: Vec<_> = sources.chain(headers.iter().cloned()).collect();
        let target = if self.targets.is_empty() { name(object) } else { self.targets.join(" ") };
        let mut rule = format!("{target}: {}\n", needs.join(" \\\n "));
        if self.have_phony_targets {
            rule.extend(headers.iter().map(|header| format!("{header}:\n")));
        }
        rule
    }
}

/// `name` as one word of a makefile.
pub(crate) fn quote(name: &str) -> String {
    name.replace('$', "$$")
        .replace(' ', "\\ ")
        .replace('\t', "\\\t")
        .replace('#', "\\#")
        .replace('\n', "?")
}
