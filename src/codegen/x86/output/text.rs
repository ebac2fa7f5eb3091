//! Assembly for the GNU assembler.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::EntityRef;
use indexmap::IndexSet;

use super::{HOOKS, Section, is_common, stored_size};
use crate::codegen::Options;
use crate::codegen::x86::abi::global_alignment;
use crate::codegen::x86::machine::{
    Base, CODE_ALIGNMENT, Code, Datum, Names, Note, Opcode, Operand, Printed,
};
use crate::codegen::x86::{Target, compile_module};
use crate::diagnostics::{self, Diagnostic, printable};
use crate::ir::{FuncId, Global, Initializer, Linkage, Module, Symbol};
use crate::source::{SourceMap, Span};
use crate::switches::Visibility;

/// The most characters of a source line that a comment shows.
const COMMENT_WIDTH: usize = 120;
/// The most bytes in one `.ascii` line.
const STRING_WIDTH: usize = 64;

pub(crate) fn assembly(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<String, Diagnostic> {
    compile_module(
        module,
        sources,
        options,
        |_, _, code| code,
        |target, functions| {
            check_names(target)?;
            Ok(fmt::from_fn(|f| Writer::new(target, f, true).file(&functions)).to_string())
        },
    )
}

pub(crate) fn listings(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<Vec<(String, String)>, Diagnostic> {
    let list = |target: &Target<'_>, id, code| {
        fmt::from_fn(|f| Writer::new(target, f, false).code(id, &code)).to_string()
    };
    compile_module(module, sources, options, list, |target, functions| {
        Ok(functions
            .into_iter()
            .map(|(id, text)| (target.decls.funcs[id].name.clone(), text))
            .collect())
    })
}

/// Whether the assembler takes `name` for one symbol, and the same one wherever it stands.
fn has_spelling(name: &str) -> bool {
    /// How the names of registers, our labels, sections and the assembler's operators start.
    const RESERVED: &str = "% .L .text .data .bss .rodata .tdata .tbss .init_array .fini_array \
        .eh_frame .debug_ .note. .sizeof. .startof.";
    // Quotes do not hide these from the part that reads an operand.
    let is_unsafe = |c: char| c.is_control() || matches!(c, '"' | '\\' | '@' | ',' | ';');
    let is_reserved =
        name.starts_with(['%', '.']) && RESERVED.split(' ').any(|start| name.starts_with(start));
    !(matches!(name, "" | ".") || name.contains(is_unsafe) || is_reserved)
}

fn check_names(target: &Target<'_>) -> Result<(), Diagnostic> {
    let funcs = target.decls.funcs.values().map(|func| (&func.name, func.span));
    let mut names =
        funcs.chain(target.decls.globals.values().map(|global| (&global.name, global.span)));
    match names.find(|(name, _)| !has_spelling(name)) {
        Some((name, span)) => {
            let message =
                format!("assembly has no spelling for the name `{}`", name.escape_debug());
            Err(Diagnostic::error(diagnostics::Code::Unsupported, span, message))
        }
        None => Ok(()),
    }
}

/// A symbol's name, in quotes unless it is a plain word.
struct Name<'a>(&'a str);

impl Display for Name<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.');
        if self.0.chars().all(is_plain) && !self.0.starts_with(|c: char| c.is_ascii_digit()) {
            f.write_str(self.0)
        } else {
            write!(f, "\"{}\"", self.0)
        }
    }
}

/// Bytes as a string in quotes.
struct Quoted<'a>(&'a [u8]);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("\"")?;
        for &byte in self.0 {
            match byte {
                b'"' | b'\\' | b'\n' | b'\t' => write!(f, "{}", byte.escape_ascii())?,
                b' '..=b'~' => write!(f, "{}", char::from(byte))?,
                _ => write!(f, "\\{byte:03o}")?,
            }
        }
        f.write_str("\"")
    }
}

pub(super) struct FunctionNames<'a>(pub &'a Target<'a>, pub FuncId);

impl Names for FunctionNames<'_> {
    fn function_number(&self) -> usize {
        self.1.index()
    }

    fn symbol(&self, symbol: Symbol, f: &mut Formatter<'_>) -> fmt::Result {
        Name(self.0.decls.name(symbol)).fmt(f)
    }

    fn is_local(&self, symbol: Symbol) -> bool {
        self.0.linking(symbol).is_local
    }
}

struct Writer<'a, 'f> {
    target: &'a Target<'a>,
    out: &'a mut Formatter<'f>,
    has_directives: bool,
    /// The source files that `.file` has numbered.
    files: IndexSet<&'a str>,
    /// The file and line that were named last.
    line: Option<(&'a str, u32)>,
    used: IndexSet<Symbol>,
}

impl<'a, 'f> Writer<'a, 'f> {
    fn new(target: &'a Target<'a>, out: &'a mut Formatter<'f>, has_directives: bool) -> Self {
        Writer {
            target,
            out,
            has_directives,
            files: IndexSet::new(),
            line: None,
            used: IndexSet::new(),
        }
    }

    fn name(&self, symbol: Symbol) -> Name<'a> {
        Name(self.target.decls.name(symbol))
    }

    fn file(&mut self, functions: &[(FuncId, Code)]) -> fmt::Result {
        let target = self.target;
        writeln!(self.out, "\t.file\t{}", Quoted(target.unit_name().as_bytes()))?;
        functions.iter().try_for_each(|(id, code)| self.function(*id, code))?;
        for (id, global, init) in target.defined_globals() {
            self.global(Symbol::Global(id), global, init)?;
        }
        for (flag, section) in HOOKS {
            for id in target.hooks(flag) {
                let name = self.name(Symbol::Func(id));
                writeln!(self.out, "\n\t.section {section},\"aw\"\n\t.p2align 3\n\t.quad\t{name}")?;
            }
        }
        for symbol in std::mem::take(&mut self.used) {
            if !target.linking(symbol).is_defined {
                self.binding(symbol)?;
            }
        }
        if let Some(words) = target.property_note() {
            writeln!(self.out, "\n\t.section .note.gnu.property,\"a\",@note\n\t.p2align 3")?;
            words.iter().try_for_each(|word| writeln!(self.out, "\t.long\t{word:#x}"))?;
        }
        writeln!(self.out, "\n\t.section .note.GNU-stack,\"\",@progbits")
    }

    /// Goes on in the shared section of this kind, or else in the one called `own`.
    fn enter(&mut self, section: Section, own: Option<String>) -> fmt::Result {
        let (shared, flags) = (
            section.name(None),
            match section {
                Section::Text => "\"ax\",@progbits",
                Section::ReadOnly => "\"a\",@progbits",
                Section::Data | Section::DataRelRo => "\"aw\"",
                Section::Bss => "\"aw\",@nobits",
                Section::ThreadData => "\"awT\",@progbits",
                Section::ThreadBss => "\"awT\",@nobits",
            },
        );
        match (own, section) {
            (Some(name), _) => writeln!(self.out, "\t.section {},{flags}", Name(&name)),
            (None, Section::Text | Section::Data | Section::Bss) => {
                writeln!(self.out, "\t{shared}")
            }
            (None, Section::ReadOnly) => writeln!(self.out, "\t.section {shared}"),
            (None, _) => writeln!(self.out, "\t.section {shared},{flags}"),
        }
    }

    /// Starts the definition of `symbol`.
    fn place(&mut self, symbol: Symbol, section: Section, align: u32) -> fmt::Result {
        writeln!(self.out)?;
        self.enter(section, section.own_name(self.name(symbol).0, self.target.options))?;
        writeln!(self.out, "\t.p2align {}", align.ilog2())?;
        self.binding(symbol)
    }

    fn binding(&mut self, symbol: Symbol) -> fmt::Result {
        let (linking, name) = (self.target.linking(symbol), self.name(symbol));
        match linking.linkage {
            Linkage::Internal => return Ok(()),
            Linkage::Weak => writeln!(self.out, "\t.weak\t{name}")?,
            _ if linking.is_defined => writeln!(self.out, "\t.globl\t{name}")?,
            _ => {}
        }
        self.visibility(symbol)
    }

    fn visibility(&mut self, symbol: Symbol) -> fmt::Result {
        match self.target.linking(symbol).visibility {
            Visibility::Hidden => writeln!(self.out, "\t.hidden\t{}", self.name(symbol)),
            Visibility::Protected => writeln!(self.out, "\t.protected\t{}", self.name(symbol)),
            _ => Ok(()),
        }
    }

    fn function(&mut self, id: FuncId, code: &Code) -> fmt::Result {
        let name = self.name(Symbol::Func(id));
        let align = self.target.decls.funcs[id].align.max(CODE_ALIGNMENT);
        self.place(Symbol::Func(id), Section::Text, align)?;
        writeln!(self.out, "\t.type\t{name}, @function\n{name}:\n\t.cfi_startproc")?;
        self.code(id, code)?;
        writeln!(self.out, "\t.cfi_endproc\n\t.size\t{name}, .-{name}")?;
        if !code.data.is_empty() {
            self.enter(Section::ReadOnly, self.target.own_constants(id))?;
        }
        (0..).zip(&code.data).try_for_each(|(index, datum)| self.datum(id, index, datum))
    }

    fn code(&mut self, id: FuncId, code: &Code) -> fmt::Result {
        let names = FunctionNames(self.target, id);
        self.line = None;
        for inst in &code.insts {
            match inst.op {
                Opcode::Note(Note::Source(span)) => self.source(span)?,
                Opcode::Note(Note::Align { .. } | Note::Unwind(_)) if !self.has_directives => {}
                _ => writeln!(self.out, "{}", Printed(inst, &names))?,
            }
            self.used.extend([inst.dst, inst.src].into_iter().filter_map(Operand::symbol));
        }
        Ok(())
    }

    fn source(&mut self, span: Span) -> fmt::Result {
        let (sources, options) = (self.target.sources, self.target.options);
        let Some(place) = sources.presumed_line(span) else { return Ok(()) };
        if self.line.replace((place.file, place.number)) == self.line {
            return Ok(());
        }
        if options.source_comments {
            let text = line_text(sources, span).unwrap_or_default();
            writeln!(self.out, "# line {}: {}", place.number, printable(&text))?;
        }
        if options.debug_lines && self.has_directives {
            let (index, is_new) = self.files.insert_full(place.file);
            if is_new {
                let path = options.paths.apply(place.file);
                writeln!(self.out, "\t.file\t{} {}", index + 1, Quoted(path.as_bytes()))?;
            }
            writeln!(self.out, "\t.loc\t{} {}", index + 1, place.number)?;
        }
        Ok(())
    }

    fn datum(&mut self, id: FuncId, index: u32, datum: &Datum) -> fmt::Result {
        let names = FunctionNames(self.target, id);
        let name = Printed(Base::Datum(index), &names);
        writeln!(self.out, "\t.p2align {}\n{name}:", datum.alignment().ilog2())?;
        match datum {
            Datum::Constant { bits, size: 4 } => writeln!(self.out, "\t.long\t{bits:#x}"),
            Datum::Constant { bits, size: 8 } => writeln!(self.out, "\t.quad\t{bits:#x}"),
            Datum::Constant { bits, .. } => writeln!(self.out, "\t.octa\t{bits:#x}"),
            Datum::JumpTable(entries) => entries.iter().try_for_each(|&label| {
                writeln!(self.out, "\t.long\t{}-{name}", Printed(label, &names))
            }),
        }
    }

    fn global(&mut self, symbol: Symbol, global: &Global, init: &Initializer) -> fmt::Result {
        let (name, align) = (self.name(symbol), global_alignment(global));
        if is_common(global) {
            writeln!(self.out, "\n\t.comm\t{name}, {}, {align}", stored_size(global))?;
            return self.visibility(symbol);
        }
        self.place(symbol, Section::of(global, init), align)?;
        writeln!(self.out, "\t.type\t{name}, @object\n\t.size\t{name}, {}\n{name}:", global.size)?;
        let mut offset = 0;
        for relocation in &init.relocations {
            self.bytes(&init.bytes, offset, relocation.offset)?;
            self.used.insert(relocation.target);
            let name = self.name(relocation.target);
            match relocation.addend {
                0 => writeln!(self.out, "\t.quad\t{name}")?,
                addend => writeln!(self.out, "\t.quad\t{name}{addend:+}")?,
            }
            offset = relocation.offset + 8;
        }
        self.bytes(&init.bytes, offset, stored_size(global))
    }

    /// The bytes from `start` to `end`, where those that `bytes` lacks are zeros.
    fn bytes(&mut self, bytes: &[u8], start: u64, end: u64) -> fmt::Result {
        let given = bytes.get(start as usize..bytes.len().min(end as usize)).unwrap_or_default();
        let given = &given[..given.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
        for line in given.chunks(STRING_WIDTH) {
            writeln!(self.out, "\t.ascii\t{}", Quoted(line))?;
        }
        match end - start - given.len() as u64 {
            0 => Ok(()),
            zeros => writeln!(self.out, "\t.zero\t{zeros}"),
        }
    }
}

/// The start of the line in which `span` starts.
fn line_text(sources: &SourceMap, span: Span) -> Option<String> {
    let file = sources.file(sources.file_of(span)?);
    let offset = sources.in_file(span).start - file.start();
    let line =
        file.text()[file.line_range(file.line_index(offset))].trim_start_matches([' ', '\t']);
    let line: String = line.chars().take(COMMENT_WIDTH).collect();
    Some(line.trim_end().to_owned())
}
