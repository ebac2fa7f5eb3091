//! What the command line tells the preprocessor.

use std::path::PathBuf;

use crate::switches::PrefixMap;

/// A `-D` or `-U` flag.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MacroFlag {
    /// What follows `-D`: `NAME`, `NAME=body` or `NAME(x)=body`.
    Define(String),
    /// The same, where it is not UTF-8.
    DefineBytes(Vec<u8>),
    /// What follows `-U`.
    Undefine(String),
}

/// Where headers are, and which macros are defined at the start.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PreprocessOptions {
    /// `-iquote`
    pub quote_dirs: Vec<PathBuf>,
    /// `-I`
    pub include_dirs: Vec<PathBuf>,
    /// `-isystem`
    pub system_dirs: Vec<PathBuf>,
    /// `-idirafter`
    pub after_dirs: Vec<PathBuf>,
    /// `-nostdinc`: search neither the built-in headers nor the system's.
    pub no_standard_dirs: bool,
    /// `-D` and `-U`, in the order given.
    pub macros: Vec<MacroFlag>,
    /// `-include`
    pub forced_includes: Vec<PathBuf>,
    /// What follows `-std=`; with none, C17 and the common parts of GNU C.
    pub standard: Option<String>,
    /// `-trigraphs`: replace them even where the standard does not say so.
    pub trigraphs: bool,
    /// Whether the input is the output of a preprocessor, so that no macro is predefined.
    pub is_preprocessed: bool,
    /// How `__FILE__` is rewritten.
    pub paths: PrefixMap,
    /// The directory against which relative paths are resolved, if not the current one.
    pub working_dir: Option<PathBuf>,
}

impl PreprocessOptions {
    /// The value of `__STDC_VERSION__`, which C89 lacks.
    pub fn version(&self) -> Option<u32> {
        let standard = self.standard.as_deref().unwrap_or_default();
        match standard.get(standard.len().saturating_sub(2)..) {
            Some("89" | "90" | "si") => None,
            Some("99" | "9x") => Some(199_901),
            Some("11" | "1x") => Some(201_112),
            Some("23" | "2x" | "2y") => Some(202_311),
            _ => Some(201_710),
        }
    }

    /// Whether `word` is a keyword of C17 that the chosen standard leaves free as a name.
    pub(super) fn frees(&self, word: &str) -> bool {
        let is_gnu = || self.standard.as_deref().is_some_and(|it| it.starts_with("gnu"));
        (word == "restrict" || word == "inline" && !is_gnu()) && self.version().is_none()
    }

    /// Whether `-std=` names a standard without GNU's extensions.
    pub(super) fn is_iso(&self) -> bool {
        self.standard.as_deref().is_some_and(|it| !it.starts_with("gnu"))
    }

    pub(super) fn is_c23(&self) -> bool {
        self.version() >= Some(202_311)
    }
}
