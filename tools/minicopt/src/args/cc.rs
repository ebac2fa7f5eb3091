//! What the flags that build systems pass to `cc` ask for.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use minicopt_core::switches::Switches;
use minicopt_core::syntax::PreprocessOptions;

use super::warnings::WarningFlags;
use crate::dependencies::DependencyFlags;

/// What `-x` says that the next files are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    C,
    Preprocessed,
    /// A name for `-x` that only the system's `cc` can serve.
    Foreign(&'static str),
}

/// A file or a flag whose place among the files matters to the linker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    /// A file that minicopt compiles.
    Source(PathBuf, Option<Language>),
    /// Assembly or another language, for the system's `cc` to compile, with the name for its `-x`.
    Foreign(PathBuf, Option<&'static str>),
    /// An object or a library.
    Object(PathBuf),
    LinkerFlag(OsString),
}

impl Operand {
    pub(super) fn file(path: PathBuf, language: Option<Language>) -> Operand {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        match (language, path.extension().and_then(OsStr::to_str)) {
            (Some(Language::Foreign(name)), _) => Operand::Foreign(path, Some(name)),
            (Some(_), _) => Operand::Source(path, language),
            (_, Some("s" | "S" | "sx")) => Operand::Foreign(path, None),
            (_, Some("o" | "a" | "so" | "lo" | "obj" | "ld" | "lds")) => Operand::Object(path),
            _ if name.contains(".so.") => Operand::Object(path),
            _ => Operand::Source(path, None),
        }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Operand::Source(path, _) | Operand::Foreign(path, _) | Operand::Object(path) => {
                Some(path)
            }
            Operand::LinkerFlag(_) => None,
        }
    }
}

/// A question that build systems ask of a compiler.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Query {
    Version,
    Machine,
    /// One about the linker and its libraries, such as `-print-search-dirs`.
    Toolchain(OsString),
}

/// The `cc` flags of one command line.
#[derive(Clone, Debug, Default)]
pub(crate) struct CcFlags {
    pub(crate) operands: Vec<Operand>,
    pub(crate) preprocess: PreprocessOptions,
    pub(crate) dependencies: DependencyFlags,
    /// The flags that the system's `cc` needs for a foreign file.
    pub(crate) for_foreign: Vec<OsString>,
    pub(crate) query: Option<Query>,
    /// `-P`
    pub(crate) omits_line_markers: bool,
    /// `-dM`
    pub(crate) lists_macros: bool,
    /// `-fsyntax-only`
    pub(crate) is_syntax_only: bool,
    /// What the `-f` and `-m` flags have chosen.
    pub(crate) switches: Switches,
    /// The first of them under which no code may be made.
    pub(crate) refused: Option<String>,
    /// `--param=ssp-buffer-size`
    pub(crate) buffer_size: Option<u64>,
    pub(crate) warnings: WarningFlags,
    /// Whether the flags ask for the leniency of GNU C or of old C.
    pub(crate) is_lax: bool,
    /// `-Os` or `-Oz`, as the last level given.
    pub(crate) prefers_size: bool,
    /// `-pedantic-errors`
    pub(crate) is_pedantic: bool,
    /// `-g`
    pub(crate) has_debug_lines: bool,
    /// `-v`
    pub(crate) is_verbose: bool,
}

impl CcFlags {
    /// The files that minicopt compiles.
    pub(crate) fn sources(&self) -> impl Iterator<Item = (&Path, Option<Language>)> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::Source(path, language) => Some((path.as_path(), *language)),
            _ => None,
        })
    }

    /// The files that minicopt or the system's `cc` compiles.
    pub(crate) fn compiled(&self) -> Vec<&Path> {
        let operands = self.operands.iter().filter(|it| !matches!(it, Operand::Object(_)));
        operands.filter_map(Operand::path).collect()
    }

    /// Whether some file to compile is a folder.
    pub(crate) fn has_folder(&self) -> bool {
        self.sources().any(|(path, _)| path.is_dir())
    }

    /// Every file given.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.operands.iter().filter_map(Operand::path)
    }
}
