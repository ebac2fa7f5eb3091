//! `minicopt.toml`. The nearest one in or above a file's folder governs that file.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern, PatternError};
use minicopt_core::diagnostics::{Code, Level};
use minicopt_core::dialect::Dialect;
use minicopt_core::source;
use minicopt_core::syntax::{MacroFlag, PreprocessOptions};
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::args::codes_named;
use crate::failure::Failure;
use crate::paths::{normalized, relative};

const FILE_NAME: &str = "minicopt.toml";
const KEYS: [&str; 8] = [
    "dialect",
    "dialects",
    "extensions",
    "whole-program",
    "include",
    "define",
    "exclude",
    "levels",
];
const LEVELS: [(&str, Level); 3] =
    [("allow", Level::Off), ("warn", Level::Warning), ("deny", Level::Error)];

type Word = Spanned<String>;

/// The file as it is written.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Written {
    dialect: Option<Word>,
    dialects: BTreeMap<Word, Word>,
    extensions: bool,
    whole_program: bool,
    include: Vec<PathBuf>,
    define: Vec<String>,
    exclude: Vec<Word>,
    levels: BTreeMap<Word, Word>,
}

/// A pattern, read as in `.gitignore`.
#[derive(Clone, Debug)]
struct Files {
    pattern: Pattern,
    /// Whether it has a slash before its end. If not, it fits a name at any depth.
    is_anchored: bool,
}

impl Files {
    fn new(text: &str) -> Result<Files, PatternError> {
        let text = text.trim_end_matches('/');
        let pattern = Pattern::new(text.trim_start_matches("./").trim_start_matches('/'))?;
        Ok(Files { pattern, is_anchored: text.contains('/') })
    }
}

/// The settings of one file. The default is what holds where there is none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Config {
    /// The folder that paths and patterns start from.
    root: PathBuf,
    dialect: Option<String>,
    dialects: Vec<(Files, String)>,
    pub(crate) extensions: bool,
    pub(crate) whole_program: bool,
    include: Vec<PathBuf>,
    define: Vec<String>,
    exclude: Vec<Files>,
    /// In the order written. No code stands for all warnings.
    pub(crate) levels: Vec<(Option<Code>, Level)>,
}

impl Config {
    /// The settings for the source file `path`.
    pub(crate) fn governing(path: &Path) -> Result<Config, Failure> {
        let path = normalized(path);
        let mut candidates = path.ancestors().skip(1).map(|folder| folder.join(FILE_NAME));
        let Some(file) = candidates.find(|it| it.is_file()) else { return Ok(Config::default()) };
        let shown = relative(&file, &normalized(Path::new(".")));
        let bytes = source::decode(&fs::read(&file).map_err(Failure::reading(&shown))?)
            .map_err(|why| Failure::usage(format!("cannot use `{}`: {why}", shown.display())))?;
        let text = source::to_text(&bytes);
        Config::parse(&text, file.with_file_name("")).map_err(|(offset, message)| {
            let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
            Failure::usage(format!("{}:{line}: {message}", shown.display()))
        })
    }

    /// The settings in `text`, or the offset of a mistake and what it is.
    fn parse(text: &str, root: PathBuf) -> Result<Config, (usize, String)> {
        let malformed = |error: toml::de::Error| {
            (error.span().unwrap_or_default().start, error.message().to_owned())
        };
        let one_of = |kind: &str, word: &Word, known: &[&'static str]| {
            let unknown = || Failure::unknown(kind, word.get_ref(), known.iter().copied());
            let mistake =
                || (word.span().start, format!("{} (one of {})", unknown(), known.join(", ")));
            known.iter().position(|it| it == word.get_ref()).ok_or_else(mistake)
        };
        let dialect =
            |word: &Word| one_of("dialect", word, &Dialect::NAMES).map(|_| word.get_ref().clone());
        let pattern = |word: &Word| {
            Files::new(word.get_ref())
                .map_err(|error| (word.span().start, format!("bad pattern: {}", error.msg)))
        };
        let level = |(name, level): (Word, Word)| {
            let code =
                codes_named(name.get_ref()).map_err(|it| (name.span().start, it.to_string()))?;
            Ok((code, LEVELS[one_of("level", &level, &LEVELS.map(|it| it.0))?].1))
        };

        let keys: BTreeMap<Word, IgnoredAny> = toml::from_str(text).map_err(malformed)?;
        keys.keys().try_for_each(|key| one_of("key", key, &KEYS).map(drop))?;
        let written: Written = toml::from_str(text).map_err(malformed)?;
        let in_order = |table: BTreeMap<Word, Word>| {
            let mut entries = Vec::from_iter(table);
            entries.sort_by_key(|(key, _)| key.span().start);
            entries.into_iter()
        };
        let dialects =
            in_order(written.dialects).map(|(files, name)| Ok((pattern(&files)?, dialect(&name)?)));
        let here = normalized(Path::new("."));
        Ok(Config {
            dialect: written.dialect.as_ref().map(dialect).transpose()?,
            dialects: dialects.collect::<Result<_, _>>()?,
            extensions: written.extensions,
            whole_program: written.whole_program,
            include: written
                .include
                .iter()
                .map(|it| relative(&normalized(&root.join(it)), &here))
                .collect(),
            define: written.define,
            exclude: written.exclude.iter().map(pattern).collect::<Result<_, _>>()?,
            levels: in_order(written.levels).map(level).collect::<Result<_, _>>()?,
            root,
        })
    }

    /// The name of the dialect that `path` is said to be in.
    pub(crate) fn dialect_of(&self, path: &Path) -> Option<&str> {
        let special = self.dialects.iter().find(|(files, _)| self.covers(files, path));
        special.map(|(_, name)| name).or(self.dialect.as_ref()).map(String::as_str)
    }

    /// Whether a pattern with the extension of `path` gives it a dialect.
    pub(crate) fn singles_out(&self, path: &Path) -> bool {
        let has_extension =
            |files: &Files| Path::new(files.pattern.as_str()).extension() == path.extension();
        let mut patterns = self.dialects.iter().map(|(files, _)| files);
        path.extension().is_some() && patterns.any(|it| has_extension(it) && self.covers(it, path))
    }

    pub(crate) fn excludes(&self, path: &Path) -> bool {
        self.exclude.iter().any(|files| self.covers(files, path))
    }

    pub(crate) fn defines(&self) -> impl Iterator<Item = &String> {
        self.define.iter()
    }

    /// Adds the folders and macros, so that those of the command line win.
    pub(crate) fn add_to(&self, options: &mut PreprocessOptions) {
        options.include_dirs.extend_from_slice(&self.include);
        fn name(definition: &str) -> Option<&str> {
            definition.split(['=', '(']).next()
        }
        let is_redefined = |own: &str| {
            options
                .macros
                .iter()
                .any(|it| matches!(it, MacroFlag::Define(it) if name(it) == name(own)))
        };
        let kept: Vec<_> = self.define.iter().filter(|it| !is_redefined(it)).cloned().collect();
        options.macros.splice(..0, kept.into_iter().map(MacroFlag::Define));
    }

    /// Whether `path`, or a folder around it, is among `files`.
    fn covers(&self, files: &Files, path: &Path) -> bool {
        let path = normalized(path);
        let Ok(below) = path.strip_prefix(&self.root) else { return false };
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let fits = |part: &Path| files.pattern.matches_path_with(part, options);
        match files.is_anchored {
            true => below.ancestors().any(fits),
            false => below.iter().any(|name| fits(Path::new(name))),
        }
    }
}
