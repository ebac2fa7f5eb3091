//! What the command line tells the preprocessor.

use std::path::PathBuf;

/// A `-D` or `-U` flag.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MacroFlag {
    /// What follows `-D`: `NAME`, `NAME=body` or `NAME(x)=body`.
    Define(String),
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
    /// What follows `-std=`; `gnu17` if there is none.
    pub standard: Option<String>,
    /// Whether the input is the output of a preprocessor, so that no macro is predefined.
    pub is_preprocessed: bool,
    /// The directory against which relative paths are resolved, if not the current one.
    pub working_dir: Option<PathBuf>,
}
