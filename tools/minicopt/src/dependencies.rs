//! The rule for `make` that says which headers a file includes: `-M` and its family.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use minicopt_core::syntax::Dependency;
use rustc_hash::FxHashSet;

use crate::paths::is_dash;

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
    pub(crate) targets: Vec<Vec<u8>>,
}

impl DependencyFlags {
    /// The rule by which `object`, unless a flag names another target, depends on its sources.
    pub(crate) fn rule(&self, object: &Path, sources: &[&Path], headers: &[Dependency]) -> Vec<u8> {
        let mut seen = FxHashSet::default();
        let headers = headers
            .iter()
            .filter(|it| !(it.is_system && self.skip_system) && seen.insert(&it.path));
        let headers: Vec<_> = headers.map(|header| name(&header.path)).collect();
        let sources = sources.iter().filter(|path| !is_dash(path)).map(|path| name(path));
        let needs: Vec<_> = sources.chain(headers.iter().cloned()).collect();
        let mut rule =
            [&self.target(object)[..], b": ", &bstr::join(" \\\n ", needs), b"\n"].concat();
        if self.have_phony_targets {
            rule.extend(headers.iter().flat_map(|header| [header, &b":\n"[..]].concat()));
        }
        rule
    }

    /// The flags that make the system's `cc` write the same rule to `file`.
    pub(crate) fn for_cc(&self, object: &Path, file: PathBuf) -> Vec<OsString> {
        let kind = if self.skip_system { "-MMD" } else { "-MD" };
        let flags = [
            kind.into(),
            "-MT".into(),
            OsString::from_vec(self.target(object)),
            "-MF".into(),
            file.into(),
        ];
        flags.into_iter().chain(self.have_phony_targets.then(|| "-MP".into())).collect()
    }

    fn target(&self, object: &Path) -> Vec<u8> {
        if self.targets.is_empty() { name(object) } else { self.targets.join(&b' ') }
    }
}

fn name(path: &Path) -> Vec<u8> {
    quote(path.strip_prefix(".").unwrap_or(path).as_os_str().as_bytes())
}

/// `name` as one word of a makefile.
pub(crate) fn quote(name: &[u8]) -> Vec<u8> {
    name.replace("$", "$$")
        .replace(" ", "\\ ")
        .replace("\t", "\\\t")
        .replace("#", "\\#")
        .replace("\n", "?")
}
