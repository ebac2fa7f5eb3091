//! Reads the IR from text.
//!
//! Each declaration, label and instruction is one line, so an error costs only its line. Names
//! may be used above their definitions: declarations are read before initialisers and bodies.

mod body;
mod cursor;
mod decl;
mod inst;

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use self::cursor::{Cursor, Parsed, error, fail};
use super::{MAGIC, VERSION};
use crate::diagnostics::{Code, Diagnostic, nearest_name};
use crate::ir::{Conventions, FuncId, GlobalId, Module, Symbol, verify};
use crate::limits;
use crate::source::{SourceFile, Span};

/// Reads and verifies the module in `file`. Its spans point into that file.
///
/// # Errors
///
/// Each line that is malformed or, if there is none, each breach of the IR's rules.
pub fn parse(file: &SourceFile) -> Result<Module, Vec<Diagnostic>> {
    parse_at(file.bytes(), file.start())
}

/// Reads and verifies the module in `text`, as if that were the first file of a source map.
///
/// # Errors
///
/// As for [`parse()`].
pub fn parse_str(text: &str) -> Result<Module, Vec<Diagnostic>> {
    parse_at(text.as_bytes(), 1)
}

/// Whether `bytes` start as IR text does, and as no program does.
pub fn is_ir(bytes: &[u8]) -> bool {
    let Some(Ok(mut line)) = Cursor::lines(bytes, 1).next() else { return false };
    match line.word() {
        "func" | "global" => line.sees("@"),
        "conventions" => {
            decl::attributes::<Conventions>(&mut line, &[]).is_ok() && line.is_at_end()
        }
        word => MAGIC.strip_prefix(word).is_some_and(|rest| line.sees(rest)),
    }
}

fn parse_at(bytes: &[u8], offset: u32) -> Result<Module, Vec<Diagnostic>> {
    let lines = Cursor::lines(bytes, offset).take(limits::IR_LINES + 1).collect::<Parsed<Vec<_>>>();
    let lines = lines.map_err(|error| vec![*error])?;
    if let Some(line) = lines.get(limits::IR_LINES) {
        let message = format!("this file has more than {} lines of IR", limits::IR_LINES);
        return Err(vec![Diagnostic::error(Code::Limit, line.span(), message)]);
    }
    let lines = after_version(&lines, offset).map_err(|error| vec![*error])?;
    let mut parser = Parser::default();
    let definitions = parser.declarations(lines);
    // After a broken declaration, each use of its name would be one more error.
    if parser.errors.is_empty() {
        definitions.into_iter().for_each(|definition| parser.define(definition));
    }
    let Parser { module, mut errors, .. } = parser;
    if errors.is_empty() {
        errors = verify::module(&module);
    }
    errors.sort_by_key(|error| error.span);
    errors.truncate(limits::SYNTAX_ERRORS);
    if errors.is_empty() { Ok(module) } else { Err(errors) }
}

/// Checks the line that states the version. Text without one is taken to be current.
fn after_version<'a, 'l>(lines: &'l [Cursor<'a>], offset: u32) -> Parsed<&'l [Cursor<'a>]> {
    let Some(mut line) = lines.first().copied() else {
        return fail(Span::new(offset, offset), "this file holds no IR");
    };
    if !line.eat(MAGIC) {
        return Ok(lines);
    }
    let span = line.span();
    let version: u64 = line.number("the format's version")?;
    if version != u64::from(VERSION) {
        let message = format!("this IR has version {version}, but minicopt reads {VERSION}");
        return Err(error(span, message).with_help("use the minicopt that wrote it").into());
    }
    line.expect_end().map(|()| &lines[1..])
}

/// What is read once all symbols are known.
enum Definition<'a, 'l> {
    /// The rest of a global's line, after the `=`.
    Initializer(GlobalId, Cursor<'a>),
    /// Where each parameter is named, and the lines between the braces.
    Body(FuncId, Vec<Cursor<'a>>, &'l [Cursor<'a>]),
}

#[derive(Default)]
struct Parser<'a> {
    module: Module,
    symbols: FxHashMap<Cow<'a, str>, Symbol>,
    /// How many bytes all initialisers so far hold.
    stored_bytes: u64,
    errors: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn declarations<'l>(&mut self, mut lines: &'l [Cursor<'a>]) -> Vec<Definition<'a, 'l>> {
        let mut definitions = Vec::new();
        while let Some((&first, rest)) = lines.split_first()
            && self.errors.len() < limits::SYNTAX_ERRORS
        {
            let starts_declaration = |line: &Cursor<'_>| {
                let mut line = *line;
                matches!(line.word(), "func" | "global") && line.sees("@")
            };
            let length = rest.iter().position(starts_declaration).unwrap_or(rest.len());
            match self.declaration(first, &rest[..length]) {
                Ok(definition) => definitions.extend(definition),
                Err(error) => self.errors.push(*error),
            }
            lines = &rest[length..];
        }
        definitions
    }

    /// Reads the declaration that starts on `line`; `rest` reaches up to the next one.
    fn declaration<'l>(
        &mut self,
        mut line: Cursor<'a>,
        mut rest: &'l [Cursor<'a>],
    ) -> Parsed<Option<Definition<'a, 'l>>> {
        let mut definition = None;
        if line.eat_word("conventions") {
            (self.module.decls.conventions, _) = decl::attributes(&mut line, &[])?;
        } else if line.eat_word("global") {
            let id = self.global(&mut line)?;
            definition = line.eat("=").then_some(Definition::Initializer(id, line));
        } else if line.eat_word("func") {
            let (id, params) = self.function(&mut line)?;
            let brace = line.span();
            if line.eat("{") {
                let Some(length) = rest.iter().position(|line| line.sees("}")) else {
                    return fail(brace, "this body has no closing `}`");
                };
                line.expect_end()?;
                definition = Some(Definition::Body(id, params, &rest[..length]));
                (line, rest) = (rest[length], &rest[length + 1..]);
                line.expect("}")?;
            }
        } else {
            return line.expected("`func` or `global`");
        }
        if !matches!(definition, Some(Definition::Initializer(..))) {
            line.expect_end()?;
        }
        rest.first().map_or(Ok(definition), |stray| stray.expected("`func @…` or `global @…`"))
    }

    fn define(&mut self, definition: Definition<'a, '_>) {
        let is_past_limit = self.errors.last().is_some_and(|error| error.code == Code::Limit);
        if is_past_limit || self.errors.len() >= limits::SYNTAX_ERRORS {
            return;
        }
        match definition {
            Definition::Initializer(id, mut line) => match self.initializer(id, &mut line) {
                Ok(init) => self.module.decls.globals[id].init = Some(init),
                Err(error) => self.errors.push(*error),
            },
            Definition::Body(id, params, lines) => match body::parse(self, id, &params, lines) {
                Ok(body) => self.module.define(id, body),
                Err(errors) => self.errors.extend(errors),
            },
        }
    }

    /// Reads the name that `symbol` is declared with.
    fn declare(&mut self, line: &mut Cursor<'a>, symbol: Symbol) -> Parsed<(String, Span)> {
        let start = *line;
        let name = line.name("@", "a name that starts with `@`")?;
        let span = line.since(start);
        match self.symbols.get(&name) {
            Some(&first) => {
                let first = match first {
                    Symbol::Func(id) => self.module.decls.funcs.get(id).map(|decl| decl.span),
                    Symbol::Global(id) => self.module.decls.globals.get(id).map(|it| it.span),
                };
                Err(defined_twice(line.text_since(start), span, first.unwrap_or(span)))
            }
            None => {
                self.symbols.insert(name.clone(), symbol);
                Ok((name.into_owned(), span))
            }
        }
    }

    /// Reads a use of a function or global.
    fn symbol(&self, line: &mut Cursor<'a>) -> Parsed<Symbol> {
        let start = *line;
        let name = line.name("@", "a function or global")?;
        self.symbols.get(&name).copied().ok_or_else(|| {
            let known = self.symbols.keys().map(|name| format!("@{name}"));
            undefined("symbol", line.text_since(start), line.since(start), known)
        })
    }
}

/// The names of one kind in one function, each with where it is defined.
struct Scope<'a, T> {
    kind: &'static str,
    sigil: &'static str,
    entries: FxHashMap<cursor::Name<'a>, (T, Span, &'a str)>,
}

impl<'a, T: Copy> Scope<'a, T> {
    fn new(kind: &'static str, sigil: &'static str) -> Scope<'a, T> {
        Scope { kind, sigil, entries: FxHashMap::default() }
    }

    /// Reads a new name for `item`.
    fn define(&mut self, line: &mut Cursor<'a>, item: T) -> Parsed<cursor::Name<'a>> {
        let start = *line;
        let name = line.label(self.sigil, self.kind)?;
        let (span, text) = (line.since(start), line.text_since(start));
        match self.entries.entry(name.clone()) {
            Entry::Occupied(first) => return Err(defined_twice(text, span, first.get().1)),
            Entry::Vacant(entry) => entry.insert((item, span, text)),
        };
        Ok(name)
    }

    /// Reads a name that is defined.
    fn find(&self, line: &mut Cursor<'a>) -> Parsed<T> {
        let start = *line;
        let name = line.label(self.sigil, self.kind)?;
        self.entries.get(&name).map(|entry| entry.0).ok_or_else(|| {
            let known = self.entries.values().map(|entry| entry.2.to_owned());
            let kind = self.kind.trim_start_matches("a ");
            undefined(kind, line.text_since(start), line.since(start), known)
        })
    }
}

fn defined_twice(name: &str, span: Span, first: Span) -> Box<Diagnostic> {
    error(span, format!("`{name}` is defined twice")).with_label(first, "first defined here").into()
}

fn undefined(
    kind: &str,
    name: &str,
    span: Span,
    known: impl Iterator<Item = String>,
) -> Box<Diagnostic> {
    suggest(error(span, format!("there is no {kind} `{name}`")), name, known)
}

/// Adds the `known` word that `word` may be a typo of.
fn suggest(error: Diagnostic, word: &str, known: impl Iterator<Item = String>) -> Box<Diagnostic> {
    /// Each error compares with all names, and nobody types a function that has more.
    const MOST_NAMES: usize = 2000;
    let is_small = known.size_hint().0 <= MOST_NAMES;
    let known: Vec<String> = if is_small { known.collect() } else { Vec::new() };
    Box::new(match nearest_name(word, known.iter().map(String::as_str)) {
        Some(nearest) => error.with_help(format!("did you mean `{nearest}`?")),
        None => error,
    })
}
