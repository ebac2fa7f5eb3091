//! Writes the IR as text. It copes with broken bodies too, so that errors can show them.

mod data;
mod inst;
pub(crate) mod spelling;

use std::fmt::{Display, Write};
use std::ops::Range;

use bitflags::Flags;

pub use self::inst::op_name;
use super::literal::{flag_word, split_label, write_name, write_string};
use super::{MAGIC, VERSION};
use crate::ir::{
    Abi, Aggregate, Block, Declarations, Eightbyte, FuncDecl, FuncId, Function, Label, Linkage,
    Module, Passing, Slot, Symbol, Type, Value,
};

/// What a token of the text is or names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tag {
    /// An instruction's name, or another reserved word.
    Keyword,
    /// A type.
    Type,
    /// A constant or `undef`.
    Constant,
    /// A parameter or a result, where it is defined.
    Definition(Value),
    /// A parameter or a result, where it is used.
    Use(Value),
    /// A block.
    Block(Block),
    /// A slot.
    Slot(Slot),
    /// A function or global.
    Symbol(Symbol),
}

/// A token of a [`Line`]. The text between pieces is punctuation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Piece {
    /// Its bytes in the line's text.
    pub range: Range<usize>,
    /// What it is.
    pub tag: Tag,
}

/// What a line shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The function's name and type.
    Header,
    /// The declaration of a slot.
    Slot(Slot),
    /// The start of a block.
    Block(Block),
    /// An instruction.
    Inst(Value),
    /// The closing brace.
    End,
}

/// A line of a function's text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// What it shows.
    pub subject: Subject,
    /// Its text, with the indentation and without the newline.
    pub text: String,
    /// Its tokens, from left to right.
    pub pieces: Vec<Piece>,
}

/// The text of a whole module, which [`parse`](super::parse()) reads back.
pub fn print_module(module: &Module) -> String {
    let decls = &module.decls;
    let mut writer = Writer::new(decls);
    writer.plain(format_args!("{MAGIC} {VERSION}\n"));
    if !decls.conventions.is_empty() {
        writer.keyword("conventions");
        writer.flags(decls.conventions);
        writer.out.push('\n');
    }
    if !decls.globals.is_empty() {
        writer.out.push('\n');
    }
    decls.globals.keys().for_each(|id| writer.global(id));
    let mut follows_declaration = false;
    for id in decls.funcs.keys() {
        let body = module.body(id);
        if body.is_some() || !follows_declaration {
            writer.out.push('\n');
        }
        follows_declaration = body.is_none();
        writer.function(id, body);
    }
    writer.out
}

/// The text of the function `id` with the body `func`.
pub fn print_function(decls: &Declarations, id: FuncId, func: &Function) -> String {
    let mut writer = Writer::new(decls);
    writer.function(id, Some(func));
    writer.out
}

/// The lines of [`print_function`], with what each line and token stands for.
pub fn function_lines(decls: &Declarations, id: FuncId, func: &Function) -> Vec<Line> {
    let mut writer = Writer { lines: Some(Vec::new()), ..Writer::new(decls) };
    writer.function(id, Some(func));
    writer.lines.unwrap_or_default()
}

/// The text of one instruction, without indentation.
pub fn inst_text(decls: &Declarations, func: &Function, inst: Value) -> String {
    let mut writer = Writer::new(decls);
    writer.inst(func, None, inst);
    writer.out
}

/// How `value` is written as an operand: `%sum.2`, `5`, `@table` or `$buffer`.
pub fn value_name(decls: &Declarations, func: &Function, value: Value) -> String {
    let mut writer = Writer::new(decls);
    writer.value(func, value);
    writer.out
}

/// The name of `block`, such as `loop.1`.
pub fn block_name(func: &Function, block: Block) -> String {
    let mut name = String::new();
    write_label(&mut name, func, func.block_label(block), block.as_u32());
    name
}

/// The name of `slot`, such as `$buffer`.
pub fn slot_name(func: &Function, slot: Slot) -> String {
    let mut name = String::from("$");
    write_label(&mut name, func, func.slot(slot).label, slot.as_u32());
    name
}

/// Writes `label`. Until compaction has numbered it, its bearer's `index` tells it apart.
fn write_label(out: &mut String, func: &Function, label: Label, index: u32) {
    let stem = func.stem_text(label.stem);
    if !stem.is_empty() {
        if split_label(stem).1.is_empty() {
            write_name(out, stem);
        } else {
            write_string(out, stem.as_bytes());
        }
        if label.number == 0 {
            return;
        }
        out.push('.');
    }
    let _ = match label.number {
        Label::UNNUMBERED => write!(out, "_{index}"),
        number => write!(out, "{number}"),
    };
}

struct Writer<'a> {
    decls: &'a Declarations,
    /// All the text, or only the current line if lines are kept.
    out: String,
    lines: Option<Vec<Line>>,
    pieces: Vec<Piece>,
}

/// Tokens.
impl<'a> Writer<'a> {
    fn new(decls: &'a Declarations) -> Writer<'a> {
        Writer { decls, out: String::new(), lines: None, pieces: Vec::new() }
    }

    fn plain(&mut self, text: impl Display) {
        let _ = write!(self.out, "{text}");
    }

    fn piece(&mut self, tag: Tag, write: impl FnOnce(&mut String)) {
        let start = self.out.len();
        write(&mut self.out);
        if self.lines.is_some() {
            self.pieces.push(Piece { range: start..self.out.len(), tag });
        }
    }

    fn end_line(&mut self, subject: Subject) {
        use std::mem::take;
        match &mut self.lines {
            Some(lines) => {
                let (text, pieces) = (take(&mut self.out), take(&mut self.pieces));
                lines.push(Line { subject, text, pieces });
            }
            None => self.out.push('\n'),
        }
    }

    fn keyword(&mut self, word: &str) {
        self.piece(Tag::Keyword, |out| out.push_str(word));
    }

    fn spaced_keyword(&mut self, word: &str) {
        self.out.push(' ');
        self.keyword(word);
    }

    fn ty(&mut self, ty: Type) {
        self.piece(Tag::Type, |out| _ = write!(out, "{ty}"));
    }

    fn symbol(&mut self, symbol: Symbol) {
        let name = self.decls.name(symbol);
        self.piece(Tag::Symbol(symbol), |out| {
            out.push('@');
            write_name(out, name);
        });
    }

    fn local(&mut self, func: &Function, value: Value, tag: Tag) {
        self.piece(tag, |out| {
            out.push('%');
            write_label(out, func, func.label(value), value.as_u32());
        });
    }

    fn block(&mut self, func: &Function, block: Block) {
        let label = func.block_label(block);
        self.piece(Tag::Block(block), |out| write_label(out, func, label, block.as_u32()));
    }

    fn slot(&mut self, func: &Function, slot: Slot) {
        self.piece(Tag::Slot(slot), |out| out.push_str(&slot_name(func, slot)));
    }

    fn flags(&mut self, flags: impl Flags) {
        flags.iter_names().for_each(|(name, _)| self.spaced_keyword(&flag_word(name)));
    }

    fn linkage(&mut self, linkage: Linkage) {
        match linkage {
            Linkage::External => {}
            Linkage::Internal => self.spaced_keyword("internal"),
            Linkage::Weak => self.spaced_keyword("weak"),
            Linkage::InlineOnly => self.spaced_keyword("inline_only"),
        }
    }

    fn layout(&mut self, size: u64, align: u32, element_size: u64) {
        self.plain(format_args!("size {size} align {align}"));
        if element_size != 0 {
            self.plain(format_args!(" element {element_size}"));
        }
    }

    fn separated<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.out.push_str(", ");
            }
            write(self, item);
        }
    }
}

/// Functions.
impl Writer<'_> {
    fn function(&mut self, id: FuncId, body: Option<&Function>) {
        let decl = &self.decls.funcs[id];
        self.keyword("func");
        self.out.push(' ');
        self.symbol(Symbol::Func(id));
        self.header(decl, body);
        let Some(func) = body else { return self.end_line(Subject::Header) };
        self.out.push_str(" {");
        self.end_line(Subject::Header);
        for (slot, data) in func.slots() {
            self.out.push(' ');
            self.spaced_keyword("slot");
            self.out.push(' ');
            self.slot(func, slot);
            self.out.push(' ');
            self.layout(data.size, data.align, data.element_size);
            self.end_line(Subject::Slot(slot));
        }
        for block in func.blocks() {
            self.block_header(func, block);
            for &inst in func.insts(block).iter().filter(|&&inst| !func.op(inst).is_erased()) {
                self.out.push_str("  ");
                self.inst(func, Some(decl.signature.result), inst);
                self.end_line(Subject::Inst(inst));
            }
        }
        self.out.push('}');
        self.end_line(Subject::End);
    }

    fn header(&mut self, decl: &FuncDecl, body: Option<&Function>) {
        let signature = &decl.signature;
        self.arguments(&signature.abi, signature.params.len(), |writer, index| {
            match body.and_then(|func| Some((func, *func.params(func.entry()).get(index)?))) {
                Some((func, param)) => writer.param(func, param),
                None => writer.ty(signature.params[index]),
            }
        });
        if signature.result != Type::Void {
            self.out.push_str(" -> ");
            self.ty(signature.result);
        }
        if decl.align > 1 {
            self.spaced_keyword("align");
            self.plain(format_args!(" {}", decl.align));
        }
        if let Some(contract) = &decl.contract {
            self.spaced_keyword("contract");
            self.plain(format_args!(" \"{contract}\""));
        }
        self.linkage(decl.linkage);
        self.flags(decl.flags);
    }

    fn block_header(&mut self, func: &Function, block: Block) {
        self.block(func, block);
        if block != func.entry() && !func.params(block).is_empty() {
            self.out.push('(');
            self.separated(func.params(block), |writer, &param| writer.param(func, param));
            self.out.push(')');
        }
        self.out.push(':');
        self.end_line(Subject::Block(block));
    }

    fn param(&mut self, func: &Function, param: Value) {
        self.local(func, param, Tag::Definition(param));
        self.out.push_str(": ");
        self.ty(func.ty(param));
    }

    /// Writes `count` parameters or arguments in brackets, with all that `abi` says of them.
    fn arguments(&mut self, abi: &Abi, count: usize, mut write: impl FnMut(&mut Self, usize)) {
        let named = abi.fixed_args.map_or(count, |fixed| count.min(fixed as usize));
        let ellipsis = abi.fixed_args.map(|_| None);
        let items = (0..named).map(Some).chain(ellipsis).chain((named..count).map(Some));
        self.out.push('(');
        self.separated(items, |writer, item| {
            let Some(index) = item else { return writer.out.push_str("...") };
            write(writer, index);
            if let Some(result) = abi.result.filter(|_| index == 0) {
                writer.aggregate("sret", result);
            }
            if let Some(aggregate) = abi.aggregate(index) {
                writer.aggregate("byval", aggregate);
            }
        });
        self.out.push(')');
    }

    fn aggregate(&mut self, role: &str, aggregate: Aggregate) {
        self.spaced_keyword(role);
        self.out.push('(');
        self.layout(aggregate.size, aggregate.align, 0);
        match aggregate.passing {
            Passing::Memory => self.out.push_str(" memory"),
            Passing::X87 => self.out.push_str(" x87"),
            Passing::Registers(classes) => {
                for class in &classes[..if classes[1].is_some() { 2 } else { 1 }] {
                    self.out.push_str(match class {
                        Some(Eightbyte::Integer) => " integer",
                        Some(Eightbyte::Sse) => " sse",
                        None => " none",
                    });
                }
            }
        }
        self.out.push(')');
    }
}
