//! Reads one source file, and settles its language.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use minicopt_core::diagnostics::{Code, Diagnostic, Level};
use minicopt_core::dialect::{Dialect, Feature, Overflow};
use minicopt_core::ir::{self, Module};
use minicopt_core::source::{self, FileId, SourceFile, SourceMap, Span};
use minicopt_core::switches::Switch;
use minicopt_core::syntax::{MacroFlag, PreprocessOptions};
use minicopt_core::{frontend, guess, limits};

use crate::Personality;
use crate::args::{CcFlags, Language, WarningFlags};
use crate::config::Config;
use crate::failure::Failure;
use crate::options::Options;
use crate::paths::{has_extension, is_dash};

/// The name of IR text for `--dialect`, and its extension.
const IR: &str = "ir";

/// A file that has been read.
#[derive(Debug)]
pub(crate) struct Input<'a> {
    pub(crate) path: &'a Path,
    /// The source, or why the file holds none.
    source: Result<Vec<u8>, Box<Diagnostic>>,
    /// None for IR.
    pub(crate) dialect: Option<Dialect>,
    is_guess: bool,
    pub(crate) preprocess: PreprocessOptions,
    pub(crate) config: Config,
    /// The `-W` flags of its own command line.
    pub(crate) warnings: WarningFlags,
}

impl<'a> Input<'a> {
    /// Reads `path`, to which `cc` applies.
    pub(crate) fn read(
        path: &'a Path,
        language: Option<Language>,
        cc: &CcFlags,
        options: &Options,
    ) -> Result<Input<'a>, Failure> {
        Input::new(path, read_bytes(path)?, language, cc, options)
    }

    /// Takes `bytes` to be what `path` holds.
    pub(crate) fn new(
        path: &'a Path,
        bytes: Vec<u8>,
        language: Option<Language>,
        cc: &CcFlags,
        options: &Options,
    ) -> Result<Input<'a>, Failure> {
        let name = name_of(path).to_string_lossy();
        let source = decode(&name, &bytes);
        let text = source::to_text(source.as_deref().unwrap_or_default());
        // What a build system compiles must depend on its command line alone.
        let is_building = options.personality == Personality::Cc && !options.flags.check;
        let config = if is_building { Config::default() } else { Config::governing(path)? };

        let is_c = language.is_some()
            || options.personality == Personality::Cc
            || options.is_preprocessing();
        let (dialect, is_guess) = match options.flags.dialect.as_deref() {
            Some(IR) => (None, false),
            Some(name) => (Some(dialect_named(name)?), false),
            None if is_c => (Some(Dialect::c()), false),
            None => choose(&name, &text, config.dialect_of(path))?,
        };
        let has_extensions = options.flags.extensions || config.extensions;
        let dialect = dialect.map(|dialect| adjust(dialect, &text, cc, has_extensions));
        let mut preprocess = cc.preprocess.clone();
        config.add_to(&mut preprocess);
        preprocess.is_preprocessed |=
            language.map_or(has_extension(path, &["i"]), |it| it == Language::Preprocessed);
        preprocess.paths = cc.switches.macro_paths.clone();
        let warnings = cc.warnings.clone();
        let mut input = Input { path, source, dialect, is_guess, preprocess, config, warnings };
        if !options.has_checks() {
            input.prepare_for_code(options);
        }
        if let Some(dialect) = &mut input.dialect {
            dialect.rules.switches.on.set(Switch::ONLY_CHECKS, options.only_checks());
        }
        Ok(input)
    }

    /// Adds the choices that the checks must not see, since findings would depend on them.
    pub(crate) fn prepare_for_code(&mut self, options: &Options) {
        let Some(dialect) = &mut self.dialect else { return };
        *dialect.rules.switches = options.cc.switches.clone();
        if options.announces_optimization() {
            dialect.rules.switches.on |= Switch::TRACES_OBJECTS;
            let size = options.cc.prefers_size.then_some("__OPTIMIZE_SIZE__");
            let macros = size.into_iter().chain(["__OPTIMIZE__"]);
            self.preprocess
                .macros
                .splice(..0, macros.map(|name| MacroFlag::Define(name.to_owned())));
        }
    }

    /// The length of the text.
    pub(crate) fn size(&self) -> usize {
        self.source.as_ref().map_or(0, Vec::len)
    }

    /// Whether the file's functions can be used by other files.
    pub(crate) fn has_linkage(&self) -> bool {
        self.dialect.as_ref().is_none_or(|dialect| dialect.rules.has_linkage)
    }

    /// Moves the text into `sources`.
    pub(crate) fn add_to(&mut self, sources: &mut SourceMap) -> Result<FileId, Box<Diagnostic>> {
        let source = std::mem::replace(&mut self.source, Ok(Vec::new()))?;
        Ok(sources.add_bytes(name_of(self.path), source))
    }

    /// Adds a note to the first error among the front end's `diagnostics` for `file`, if a wrong
    /// guess may be its cause: in another dialect it is no error, and there are fewer.
    pub(crate) fn note_guess(
        &self,
        sources: &SourceMap,
        file: FileId,
        diagnostics: &mut [Diagnostic],
    ) {
        /// Bounds the cost of trying each dialect. A longer file has telltales enough.
        const LONGEST: usize = 256 << 10;
        let is_in_doubt = self.is_guess && sources.file(file).bytes().len() <= LONGEST;
        let Some(own) = self.dialect.as_ref().filter(|_| is_in_doubt) else { return };
        let Some((count, first)) = errors(own, sources, diagnostics) else { return };
        // Some dialect has laxer rules for any such program, which is no reason to doubt its name.
        let is_of_words = matches!(
            diagnostics[first.1].code,
            Code::NotInDialect | Code::Syntax | Code::Undeclared | Code::InvalidLiteral
        );
        if has_extension(self.path, &["mc"]) && !is_of_words {
            return;
        }
        let fit = |other: Dialect| {
            let (mut copy, original) = (SourceMap::new(), sources.file(file));
            let id = copy.add_bytes(name_of(self.path), original.bytes().to_vec());
            let found = frontend::compile(&mut copy, id, &other, &self.preprocess).diagnostics;
            let (other_count, other_first) =
                errors(&other, &copy, &found).unwrap_or((0, (u32::MAX, 0)));
            (other_count < count && other_first.0 > first.0).then_some((other_count, other.name))
        };
        let others = Dialect::all().filter(|other| other.name != own.name);
        if let Some((_, name)) = others.filter_map(fit).min_by_key(|it| it.0) {
            let note =
                format!("this file was read as {}; `--dialect={name}` fits it better", own.title);
            diagnostics[first.1].notes.push(note);
        }
    }
}

/// How many of `diagnostics` are errors in `dialect`, and the line and index of the first.
fn errors(
    dialect: &Dialect,
    sources: &SourceMap,
    diagnostics: &[Diagnostic],
) -> Option<(usize, (u32, usize))> {
    let is_error =
        |it: &Diagnostic| it.is_fatal || dialect.rules.levels.get(it.code) == Level::Error;
    let errors = diagnostics.iter().enumerate().filter(|(_, it)| is_error(it));
    let lines =
        errors.map(|(index, it)| (sources.location(it.span).map_or(0, |at| at.line), index));
    Some((lines.clone().count(), lines.min()?))
}

fn name_of(path: &Path) -> &Path {
    if is_dash(path) { Path::new("<stdin>") } else { path }
}

/// The extensions that show a file to be a program.
pub(crate) fn program_extensions() -> Vec<&'static str> {
    Dialect::NAMES.into_iter().chain(["mc", "ml"]).collect()
}

/// Whether the file `name`, which holds `text`, is IR in either form.
pub(crate) fn is_ir(name: &str, text: &str) -> bool {
    has_extension(Path::new(name), &[IR, "json"])
        || ir::text::is_ir(text.as_bytes())
        || ir::json::is_json(text.as_bytes())
}

/// Reads and verifies the IR in `file`, in whichever form it is.
pub(crate) fn parse_ir(file: &SourceFile) -> Result<Module, Vec<Diagnostic>> {
    let is_json =
        ir::json::is_json(file.bytes()) || has_extension(Path::new(file.name()), &["json"]);
    if is_json { ir::json::parse(file) } else { ir::text::parse(file) }
}

/// The contents of `path`, where `-` is standard input.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Failure> {
    let bytes = if is_dash(path) { read_bounded(io::stdin(), 0) } else { read_file(path) };
    bytes.map_err(Failure::reading(path))
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_bounded(file, size)
}

/// Stops one byte past the limit, since a device or pipe may never end.
fn read_bounded(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let bound = limits::FILE_SIZE as u64 + 1;
    let mut bytes = Vec::with_capacity(expected.min(bound) as usize);
    reader.take(bound).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The source in the file `name`, or why it has none.
pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Box<Diagnostic>> {
    let code = if bytes.len() > limits::FILE_SIZE { Code::Limit } else { Code::InvalidCharacter };
    let refuse = |reason| {
        Box::new(Diagnostic::error(code, Span::NONE, format!("cannot use `{name}`: {reason}")))
    };
    source::decode(bytes).map_err(refuse)
}

fn dialect_named(name: &str) -> Result<Dialect, Failure> {
    let known = Dialect::NAMES.join(", ");
    let unknown = || {
        Failure::usage(format!("there is no dialect `{name}`; the dialects are {known} and {IR}"))
    };
    Dialect::from_name(name).ok_or_else(unknown)
}

/// The dialect that the file's name and text point to, and whether that is a guess.
fn choose(
    name: &str,
    text: &str,
    configured: Option<&str>,
) -> Result<(Option<Dialect>, bool), Failure> {
    if is_ir(name, text) {
        return Ok((None, false));
    }
    let choice = guess::choose(name, text, configured)
        .map_err(|error| Failure::usage(format!("{name}: {error}")))?;
    Ok((Some(choice.dialect), choice.is_guess))
}

/// `dialect` as the flags and the habits of `text` change it.
pub(crate) fn adjust(
    mut dialect: Dialect,
    text: &str,
    cc: &CcFlags,
    has_extensions: bool,
) -> Dialect {
    let may_choose = dialect.grammar.has(Feature::FullC) && cc.preprocess.standard.is_none();
    if cc.is_lax || (may_choose && guess::is_written_for_cc(text)) {
        dialect.relax();
    }
    if cc.is_pedantic {
        dialect = dialect.pedantic();
        // C89 has calls without a declaration, and declarations without a type.
        if cc.preprocess.version().is_none() {
            dialect.rules.levels.set(Code::Nonconforming, Level::Warning);
        }
    }
    *dialect.rules.switches = cc.switches.for_checks();
    if cc.switches.has(Switch::WRAPS) {
        dialect.rules.overflow = Overflow::Wraps;
    }
    if has_extensions { dialect.with_extensions() } else { dialect }
}
