//! Reads a document: writes it as text, has that parsed, and then gives each part its place.

use std::fmt::Display;

use rustc_hash::FxHashMap;

use super::schema::{self, Abi, Document, Heading, Inst, Line, Object, Operand, Param, Word};
use super::{VERSION, write};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{CastOp, Module, text};
use crate::source::{SourceFile, Span};

/// Reads and verifies the module in `file`. Its spans point into that file.
///
/// # Errors
///
/// What is malformed or, if nothing is, each breach of the IR's rules.
pub fn parse(file: &SourceFile) -> Result<Module, Vec<Diagnostic>> {
    let bytes = file.bytes();
    let span = |offset: usize, length: usize| {
        let start = file.start() + offset as u32;
        Span::new(start, start + length as u32)
    };
    let document = document(bytes).map_err(|(line, message)| {
        let mut lines = bytes.split(|&byte| byte == b'\n');
        let start: usize = lines.by_ref().take(line.saturating_sub(1)).map(|it| it.len() + 1).sum();
        let own = lines.next().unwrap_or_default();
        let indent = own.len() - own.trim_ascii_start().len();
        vec![invalid(span(start + indent, own.trim_ascii().len()), message)]
    })?;
    module(&document, &|_, (address, length)| span(address - bytes.as_ptr().addr(), length))
}

/// Reads and verifies an edited copy of the JSON of `original`. Each part that still has its `id`
/// keeps its place in the source.
///
/// # Errors
///
/// As for [`parse()`].
pub fn parse_edited(bytes: &[u8], original: &Module) -> Result<Module, Vec<Diagnostic>> {
    let document = document(bytes)
        .map_err(|(line, message)| vec![invalid(Span::NONE, format!("line {line}: {message}"))])?;
    let (_, spans) = write::document(original);
    module(&document, &|id, _| id.and_then(|id| spans.get(id).copied()).unwrap_or_default())
}

fn invalid(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(Code::InvalidIr, span, message)
}

/// The document in `bytes`, or the line of a mistake and what it is.
fn document(bytes: &[u8]) -> Result<Document, (usize, String)> {
    let malformed = |error: serde_json::Error| {
        let complaint = schema::complaint(&error);
        match error.is_data() {
            true => (line_of_last_value(bytes, &error), complaint),
            false => (error.line(), format!("this is not JSON: {complaint}")),
        }
    };
    let Heading { format, version } = serde_json::from_slice(bytes).map_err(malformed)?;
    if format != text::MAGIC {
        return Err((1, format!("the format is `{format}`, not `{}`", text::MAGIC)));
    } else if version != VERSION {
        return Err((1, format!("this JSON has version {version}, but minicopt reads {VERSION}")));
    }
    serde_json::from_slice(bytes).map_err(malformed)
}

/// The line of the value that `error` is about. The reader may have gone on to the next one.
fn line_of_last_value(bytes: &[u8], error: &serde_json::Error) -> usize {
    let mut lines = Vec::from_iter(bytes.split(|&byte| byte == b'\n').take(error.line()));
    if let Some(last) = lines.last_mut() {
        *last = last.get(..error.column()).unwrap_or(last);
    }
    let has_value = |line: &&[u8]| line.iter().any(|byte| !b" \t\r,]".contains(byte));
    1 + lines.iter().rposition(has_value).unwrap_or(0)
}

/// Gives the place of a part, from its `id` and from the address and length of its JSON.
type Locate<'a> = &'a dyn Fn(Option<usize>, (usize, usize)) -> Span;

fn module(document: &Document, locate: Locate<'_>) -> Result<Module, Vec<Diagnostic>> {
    let mut listing = Listing { locate, text: String::new(), lines: Vec::new() };
    listing.line(Span::NONE, format!("{} {}", text::MAGIC, text::VERSION));
    listing.line(Span::NONE, format!("conventions {}", join(&document.conventions.value, " ")));
    document.globals.iter().for_each(|global| listing.object("global", global));
    for function in &document.functions {
        listing.function(function).map_err(|error| vec![*error])?;
    }
    let mut module = text::parse_str(&listing.text).map_err(|mut errors| {
        errors.iter_mut().for_each(|error| listing.relocate_error(error));
        errors
    })?;
    let relocate = |span: &mut Span| *span = listing.place(*span);
    module.decls.funcs.values_mut().for_each(|decl| relocate(&mut decl.span));
    module.decls.globals.values_mut().for_each(|global| relocate(&mut global.span));
    for func in module.bodies.values_mut().flatten() {
        func.notes.values_mut().for_each(|notes| relocate(&mut notes.span));
        func.slots.values_mut().for_each(|slot| relocate(&mut slot.span));
    }
    Ok(module)
}

/// The text of a document.
struct Listing<'a> {
    locate: Locate<'a>,
    text: String,
    /// Where each line starts, and the place of the part that it stands for.
    lines: Vec<(usize, Span)>,
}

impl Listing<'_> {
    fn line(&mut self, place: Span, text: String) {
        self.lines.push((self.text.len(), place));
        self.text += &text.replace(['\n', '\r'], " ");
        self.text.push('\n');
    }

    /// The line in which `span` of the text starts. Its offsets count from 1.
    fn line_of(&self, span: Span) -> Option<(usize, Span)> {
        let after = self.lines.partition_point(|line| line.0 < span.start as usize);
        self.lines[..after].last().copied()
    }

    fn place(&self, span: Span) -> Span {
        self.line_of(span).map_or(Span::NONE, |line| line.1)
    }

    fn relocate_error(&self, error: &mut Diagnostic) {
        if let Some((start, _)) = self.line_of(error.span).filter(|_| error.notes.is_empty()) {
            let line = self.text[start..].lines().next().unwrap_or_default();
            error.notes.push(format!("as text, this is `{}`", line.trim_end()));
        }
        error.span = self.place(error.span);
        error.labels.iter_mut().for_each(|label| label.span = self.place(label.span));
    }

    fn object(&mut self, keyword: &str, object: &Line<Object>) {
        let Object { id, name, size, align, element, flags, contents } = &object.value;
        let (element, contents) = (after(" element ", element), after(" = ", contents));
        let flags = join(flags, " ");
        self.line(
            (self.locate)(*id, object.text),
            format!("{keyword} {name} size {size} align {align}{element} {flags}{contents}"),
        );
    }

    fn function(&mut self, function: &schema::Function) -> Result<(), Box<Diagnostic>> {
        let schema::Function { name, result, flags, blocks, .. } = function;
        let place = (self.locate)(function.id, name.text);
        let params = function.params.value.iter().map(param).collect();
        let params = arguments(params, function.abi.as_ref().map(|abi| &abi.value));
        let align = after(" align ", &function.align);
        let contract = after(" contract ", &function.contract.as_ref().map(|it| format!("{it:?}")));
        let (name, flags) = (&name.value, join(&flags.value, " "));
        let header = format!("func {name}{params} -> {result}{align}{contract} {flags}");
        if blocks.is_empty() {
            self.line(place, header);
            return Ok(());
        }
        self.line(place, header + " {");
        function.slots.iter().for_each(|slot| self.object("slot", slot));
        let insts = blocks.iter().flat_map(|block| &block.insts).map(|inst| &inst.value);
        let types = insts.filter_map(|it| Some((it.name.as_ref()?.0.as_str(), it.ty.as_ref()?)));
        let types = Types(types.collect());
        for block in blocks {
            let params = optional_list(block.params.value.iter().map(param));
            let heading = format!("{}{params}:", block.name.value);
            self.line((self.locate)(None, block.name.text), heading);
            for inst in &block.insts {
                let place = (self.locate)(inst.value.id, inst.text);
                self.line(place, types.inst(&inst.value).map_err(|why| invalid(place, why))?);
            }
        }
        self.line(place, "}".to_owned());
        Ok(())
    }
}

/// The type of each result of a function, which the text needs where a use comes first.
struct Types<'a>(FxHashMap<&'a str, &'a Word>);

impl Types<'_> {
    fn operands(&self, operands: &[Operand]) -> Vec<String> {
        let text = |operand: &Operand| match operand {
            Operand::Constant { ty, value } => format!("{ty} {value}"),
            Operand::Name(name) => match self.0.get(name.0.as_str()) {
                Some(ty) => format!("{ty} {name}"),
                None => name.to_string(),
            },
        };
        operands.iter().map(text).collect()
    }

    fn inst(&self, inst: &Inst) -> Result<String, String> {
        let op = inst.op.0.as_str();
        let ty = || inst.ty.as_ref().ok_or_else(|| format!("`{op}` needs a `type`"));
        let mut items = self.operands(&inst.args);
        items.extend(inst.scale.map(|scale| scale.to_string()));
        let edge = |it: &schema::Edge| {
            let case = it.case.as_ref().map(|case| format!("{case}: ")).unwrap_or_default();
            format!("{case}{}{}", it.target, optional_list(self.operands(&it.args)))
        };
        let mut edges = inst.edges.iter().map(edge);
        items.extend(edges.by_ref().take(if op == "switch" { 1 } else { usize::MAX }));
        let operands = match op {
            "switch" => format!("{} [{}]", items.join(", "), join(edges, ", ")),
            "load" => format!("{}, {}", ty()?, items.join(", ")),
            "call" if !items.is_empty() => {
                let (callee, result) = (items.remove(0), ty().map_or("void", |ty| &ty.0));
                format!("{callee}{} -> {result}", arguments(items, inst.abi.as_ref()))
            }
            _ if CastOp::from_name(op).is_some() => format!("{} to {}", items.join(", "), ty()?),
            _ => items.join(", "),
        };
        let name = inst.name.as_ref().map(|name| format!("{name} = ")).unwrap_or_default();
        let (suffix, predicate) = (after(".", &inst.suffix), after(" ", &inst.predicate));
        Ok(format!("{name}{op}{suffix}{predicate} {operands}"))
    }
}

fn param(Param { name, ty }: &Param) -> String {
    name.as_ref().map_or(ty.to_string(), |name| format!("{name}: {ty}"))
}

/// `items` in brackets, with what `abi` says of them.
fn arguments(mut items: Vec<String>, abi: Option<&Abi>) -> String {
    if let Some(Abi { fixed_args, aggregates }) = abi {
        for (index, item) in items.iter_mut().enumerate() {
            *item += &after(" ", &aggregates.get(&index));
        }
        if let Some(count) = *fixed_args {
            items.insert(items.len().min(count as usize), "...".to_owned());
        }
    }
    format!("({})", items.join(", "))
}

/// `items` in brackets, if there are any.
fn optional_list(items: impl IntoIterator<Item = String>) -> String {
    let list = join(items, ", ");
    if list.is_empty() { list } else { format!("({list})") }
}

/// `item` after `prefix`, if there is one.
fn after(prefix: &str, item: &Option<impl Display>) -> String {
    item.as_ref().map(|item| format!("{prefix}{item}")).unwrap_or_default()
}

fn join(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(separator)
}
