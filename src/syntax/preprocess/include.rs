//! Finding headers, and the stack of open files.

use std::fs;
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Preprocessor;
use super::predefined::{builtin_header, predefined_macros};
use crate::diagnostics::{Code, Diagnostic};
use crate::limits;
use crate::source::{self, DecodeError, FileId, SourceMap, Span};
use crate::syntax::ast::Ident;
use crate::syntax::lexer::Lexer;
use crate::syntax::names::Name;
use crate::syntax::scanner::LexRules;
use crate::syntax::token::{Kind, Token};
use crate::syntax::{Dependency, PreprocessOptions};

const SYSTEM_DIRS: [&str; 3] =
    ["/usr/local/include", "/usr/include/x86_64-linux-gnu", "/usr/include"];

/// A file that is being read.
pub(super) struct OpenFile {
    pub(super) id: FileId,
    pub(super) is_system: bool,
    /// Whether this is the text that holds the predefined macros.
    pub(super) is_predefined: bool,
    /// The offset of its first token.
    pub(super) first_token: u32,
    /// How many conditionals were open when it began.
    pub(super) outer_conditionals: usize,
    /// Where in the search path `#include_next` goes on.
    next_dir: usize,
}

impl OpenFile {
    pub(super) fn main(id: FileId, lexer: &Lexer) -> OpenFile {
        OpenFile {
            id,
            is_system: false,
            is_predefined: false,
            first_token: lexer.offset_of_next_token(),
            outer_conditionals: 0,
            next_dir: 0,
        }
    }
}

/// The start of a header, or the return to its includer.
pub(super) struct FileChange {
    /// Where reading goes on.
    pub(super) offset: u32,
    pub(super) is_return: bool,
}

enum Directory {
    Disk {
        path: PathBuf,
        is_system: bool,
    },
    /// The headers inside the binary.
    Builtin,
}

/// Where a header is.
struct Found {
    /// Its path, or the name under which a built-in header goes.
    path: PathBuf,
    builtin_text: Option<&'static str>,
    is_system: bool,
    next_dir: usize,
}

/// The search path, and what is known of the headers met so far.
pub(super) struct Headers {
    dirs: Vec<Directory>,
    /// How many of `dirs` serve only names in quotes.
    quote_dirs: usize,
    working_dir: PathBuf,
    is_file: FxHashMap<PathBuf, bool>,
    loaded: FxHashMap<PathBuf, FileId>,
    guards: FxHashMap<FileId, Name>,
    /// The real paths of the files that say `#pragma once`.
    once: FxHashSet<PathBuf>,
    forced_includes_done: usize,
    includes: usize,
    bytes: usize,
}

impl Headers {
    pub(super) fn new(options: &PreprocessOptions) -> Headers {
        let disk =
            |is_system| move |path: &PathBuf| Directory::Disk { path: path.clone(), is_system };
        let standard = SYSTEM_DIRS.map(PathBuf::from);
        let standard = if options.no_standard_dirs { &[] } else { &standard[..] };
        // As in GCC, `-I` does not move a system directory forward.
        let is_own = |dir: &&PathBuf| !standard.contains(dir) && !options.system_dirs.contains(dir);
        let dirs = (options.quote_dirs.iter().map(disk(false)))
            .chain(options.include_dirs.iter().filter(is_own).map(disk(false)))
            .chain(options.system_dirs.iter().map(disk(true)))
            .chain((!options.no_standard_dirs).then_some(Directory::Builtin))
            .chain(standard.iter().chain(&options.after_dirs).map(disk(true)));
        Headers {
            dirs: dirs.collect(),
            quote_dirs: options.quote_dirs.len(),
            working_dir: options.working_dir.clone().unwrap_or_default(),
            is_file: FxHashMap::default(),
            loaded: FxHashMap::default(),
            guards: FxHashMap::default(),
            once: FxHashSet::default(),
            forced_includes_done: 0,
            includes: 0,
            bytes: 0,
        }
    }

    pub(super) fn set_guard(&mut self, file: FileId, guard: Name) {
        self.guards.insert(file, guard);
    }

    pub(super) fn set_once(&mut self, file: FileId, sources: &SourceMap) {
        self.once.extend(self.real_path(sources.file(file).path()));
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        self.working_dir.join(path).canonicalize().ok()
    }

    fn on_disk(&mut self, path: PathBuf, is_system: bool, next_dir: usize) -> Option<Found> {
        let is_file = self.is_file.entry(path.clone());
        let is_file = *is_file.or_insert_with(|| self.working_dir.join(&path).is_file());
        is_file.then_some(Found { path, builtin_text: None, is_system, next_dir })
    }

    /// Looks for `name` in the search path, from `first_dir` on.
    fn search(&mut self, name: &Path, first_dir: usize) -> Option<Found> {
        if name.is_absolute() {
            return self.on_disk(name.into(), false, 0);
        }
        (first_dir..self.dirs.len()).find_map(|index| match &self.dirs[index] {
            Directory::Disk { path, is_system } => {
                self.on_disk(path.join(name), *is_system, index + 1)
            }
            Directory::Builtin => name.to_str().and_then(builtin_header).map(|text| Found {
                path: format!("<built-in {}>", name.display()).into(),
                builtin_text: Some(text),
                is_system: true,
                next_dir: index + 1,
            }),
        })
    }

    /// The source in a header, or else the kind of error and its reason.
    fn read(&self, path: &Path) -> Result<Vec<u8>, (Code, String)> {
        let path = self.working_dir.join(path);
        if fs::metadata(&path).is_ok_and(|file| file.len() > limits::FILE_SIZE as u64) {
            return Err((Code::Limit, DecodeError::TooLarge.to_string()));
        }
        let bytes = fs::read(path).map_err(|error| (Code::MissingHeader, error.to_string()))?;
        source::decode(&bytes).map_err(|error| (Code::MissingHeader, error.to_string()))
    }
}

/// The name of the text that holds the predefined macros.
const BUILT_IN: &str = "<built-in>";

impl Preprocessor<'_, '_> {
    /// Arranges for the predefined macros, and then the command line's, to be read first.
    pub(in crate::syntax) fn predefine(&mut self) {
        if !self.options.is_preprocessed {
            let text = predefined_macros(self.options);
            let id = self.session.sources.add_system_file(BUILT_IN, text);
            self.enter_file(id, true, 0);
            self.file.is_predefined = true;
        }
    }

    fn enter_file(&mut self, id: FileId, is_system: bool, next_dir: usize) {
        // As in GCC, what `-D` defines has no trigraphs.
        let mut rules = LexRules::C.under(self.options);
        rules.has_trigraphs &= self.session.sources.file(id).name() != BUILT_IN;
        let lexer = self.session.lexer(id, rules);
        let outer_conditionals = self.conditionals.len();
        let file =
            OpenFile { is_system, next_dir, outer_conditionals, ..OpenFile::main(id, &lexer) };
        let includer = std::mem::replace(&mut self.lexer, lexer);
        self.includers.push((includer, std::mem::replace(&mut self.file, file)));
        self.note_file_change(self.lexer.offset(), false);
    }

    /// Returns to the includer at the end of a file. False if there is none.
    pub(super) fn leave_file(&mut self) -> bool {
        self.close_conditionals();
        let Some(includer) = self.includers.pop() else { return false };
        (self.lexer, self.file) = includer;
        self.note_file_change(self.lexer.offset_of_next_line(), true);
        while self.includers.is_empty()
            && let Some(path) = self.options.forced_includes.get(self.headers.forced_includes_done)
        {
            self.headers.forced_includes_done += 1;
            let start = self.lexer.offset();
            let found = self.headers.on_disk(path.clone(), false, 0);
            let found = found.or_else(|| self.headers.search(path, 0));
            self.open(found, path, Span::new(start, start));
        }
        true
    }

    fn note_file_change(&mut self, offset: u32, is_return: bool) {
        self.session.pragma_levels.change_file(offset);
        if let Some(changes) = &mut self.file_changes {
            changes.push(FileChange { offset, is_return });
        }
    }

    /// `#include` or `#include_next`.
    pub(super) fn include(&mut self, directive: Span, is_next: bool) {
        let tokens = match self.lexer.header_name(&mut self.session.names) {
            Some(name) => vec![name],
            None => {
                self.note_unread_header();
                self.expand_line(Self::next)
            }
        };
        self.skip_line();
        let span = tokens.first().zip(tokens.last()).map_or(directive, |(a, b)| a.span.to(b.span));
        if let Some((name, is_quoted)) = self.header_name(&tokens, span) {
            let found = self.find(&name, is_quoted, is_next);
            self.open(found, &name, span);
        }
    }

    /// `__has_include(tokens)`
    pub(super) fn has_include(&mut self, tokens: &[Token], is_next: bool, span: Span) -> bool {
        let name = self.header_name(tokens, span);
        name.is_some_and(|(name, is_quoted)| self.find(&name, is_quoted, is_next).is_some())
    }

    /// The rest of `#include <name.h>` in a dialect where that only declares functions.
    pub(in crate::syntax) fn declared_header(&mut self, hash: Span) -> Option<Ident> {
        let token = self.lexer.header_name(&mut self.session.names);
        self.skip_line();
        let Some(token) = token else {
            self.session.error(
                Code::Syntax,
                hash,
                "`#include` needs a header's name in `<` and `>`",
            );
            return None;
        };
        let (name, _) = self.header_name(&[token], token.span)?;
        if self.find(&name, false, false).is_none() {
            self.session.report(missing_header(&name, token.span));
        }
        Some(Ident {
            name: self.session.names.intern(name.as_os_str().as_encoded_bytes()),
            span: token.span,
        })
    }

    /// The name that `tokens` spell, and whether it is in quotes.
    fn header_name(&mut self, tokens: &[Token], span: Span) -> Option<(PathBuf, bool)> {
        let is_one_token = tokens.first().is_some_and(|token| token.kind == Kind::String);
        let text = self.join(if is_one_token { &tokens[..1] } else { tokens });
        let within = |open, close| text.strip_prefix(&[open])?.strip_suffix(&[close]);
        let name = within(b'"', b'"').or(within(b'<', b'>')).filter(|name| !name.is_empty());
        if name.is_none() {
            let message = "expected a header's name, as `\"name.h\"` or `<name.h>`";
            self.session.stop(Diagnostic::error(Code::Preprocessor, span, message));
        }
        name.map(|name| (name.to_path_lossy().into_owned(), text[0] == b'"'))
    }

    fn find(&mut self, name: &Path, is_quoted: bool, is_next: bool) -> Option<Found> {
        let first_dir = if is_quoted { 0 } else { self.headers.quote_dirs };
        if is_next {
            return self.headers.search(name, first_dir.max(self.file.next_dir));
        }
        let includer = self.session.sources.file(self.file.id).path();
        let beside = includer.parent().filter(|_| is_quoted).map(|dir| dir.join(name));
        let beside = beside.and_then(|path| self.headers.on_disk(path, self.file.is_system, 0));
        beside.or_else(|| self.headers.search(name, first_dir))
    }

    /// Starts to read the header `name`, unless that would add nothing.
    fn open(&mut self, found: Option<Found>, name: &Path, span: Span) {
        let Some(mut found) = found else { return self.session.stop(missing_header(name, span)) };
        found.is_system |= self.file.is_system;
        self.headers.includes += 1;
        if self.headers.includes > limits::INCLUDES {
            return self.session.exceed(span, limits::INCLUDES, "headers included");
        }
        let headers = &self.headers;
        if !headers.once.is_empty()
            && headers.real_path(&found.path).is_some_and(|path| headers.once.contains(&path))
        {
            return;
        }
        let known = headers.loaded.get(&found.path).copied();
        let Some(id) = known.or_else(|| self.load(&found, span)) else { return };
        if self.headers.guards.get(&id).is_some_and(|&guard| self.is_defined(guard)) {
            return;
        }
        self.headers.bytes += self.session.sources.file(id).bytes().len();
        if self.includers.len() >= limits::INCLUDE_DEPTH {
            self.session.exceed(span, limits::INCLUDE_DEPTH, "headers inside one another");
        } else if self.headers.bytes > limits::SOURCE_SIZE {
            self.session.exceed(span, limits::SOURCE_SIZE, "bytes in headers");
        } else {
            self.enter_file(id, found.is_system, found.next_dir);
        }
    }

    fn load(&mut self, found: &Found, span: Span) -> Option<FileId> {
        let Found { ref path, builtin_text, is_system, .. } = *found;
        let text =
            match builtin_text.map_or_else(|| self.headers.read(path), |text| Ok(text.into())) {
                Ok(text) => text,
                Err((code, reason)) => {
                    let message = format!("cannot read `{}`: {reason}", path.display());
                    self.session.stop(Diagnostic::error(code, span, message));
                    return None;
                }
            };
        if builtin_text.is_none() {
            self.session.dependencies.push(Dependency { path: path.clone(), is_system });
        }
        let sources = &mut self.session.sources;
        let id = if is_system {
            sources.add_system_file(path, text)
        } else {
            sources.add_bytes(path, text)
        };
        self.headers.loaded.insert(path.clone(), id);
        Some(id)
    }
}

fn missing_header(name: &Path, span: Span) -> Diagnostic {
    let name = name.display();
    Diagnostic::error(Code::MissingHeader, span, format!("cannot find the header `{name}`"))
}
