//! Relocatable ELF objects.

use object::write::{self, Object, SectionId, StandardSection, SymbolId, SymbolSection};
use object::{
    Architecture, BinaryFormat, Endianness, RelocationFlags, SectionFlags, SectionKind,
    SymbolFlags, SymbolKind, SymbolScope, elf,
};
use rustc_hash::FxHashMap;

use super::{HOOKS, Section, dwarf, is_common, stored_size};
use crate::codegen::Options;
use crate::codegen::x86::abi::global_alignment;
use crate::codegen::x86::machine::{
    Assembled, CODE_ALIGNMENT, Datum, Reference, SymbolModifier, assemble, padding,
};
use crate::codegen::x86::{Target, compile_module};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{FuncId, Global, Initializer, Linkage, Module, Symbol};
use crate::limits;
use crate::source::{SourceMap, Span};
use crate::switches::Visibility;

pub(crate) fn object(
    module: Module,
    sources: &SourceMap,
    options: &Options,
) -> Result<Vec<u8>, Diagnostic> {
    compile_module(
        module,
        sources,
        options,
        |_, _, code| assemble(code),
        |target, functions| {
            check_size(target)?;
            let failed = |error| {
                Diagnostic::error(
                    Code::Limit,
                    Span::NONE,
                    format!("the object cannot be written: {error}"),
                )
            };
            Writer::new(target).file(functions).map_err(failed)
        },
    )
}

/// The file is built in memory, with all padding and every zero of a global that is not all zeros.
fn check_size(target: &Target<'_>) -> Result<(), Diagnostic> {
    let mut total = 0_u64;
    for (_, global, init) in target.defined_globals() {
        if !matches!(Section::of(global, init), Section::Bss | Section::ThreadBss) {
            total = total.next_multiple_of(global_alignment(global).into()) + global.size;
        }
        if total > limits::VARIABLE_SIZE {
            let message = format!("with `{}`, the initialised data exceeds 2 GiB", global.name);
            return Err(Diagnostic::error(Code::Limit, global.span, message));
        }
    }
    Ok(())
}

pub(super) type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub(super) struct Writer<'a> {
    pub target: &'a Target<'a>,
    pub object: Object<'static>,
    symbols: FxHashMap<Symbol, SymbolId>,
}

impl<'a> Writer<'a> {
    fn new(target: &'a Target<'a>) -> Writer<'a> {
        let mut object = Object::new(BinaryFormat::Elf, Architecture::X86_64, Endianness::Little);
        object.add_file_symbol(target.unit_name().replace('\0', "").into());
        object.section_id(StandardSection::Text);
        Writer { target, object, symbols: FxHashMap::default() }
    }

    fn file(mut self, functions: Vec<(FuncId, Assembled)>) -> Outcome<Vec<u8>> {
        let target = self.target;
        // A relocation is written once its symbol is known to be defined.
        let mut placed = Vec::with_capacity(functions.len());
        for (id, mut code) in functions {
            let align = target.decls.funcs[id].align.max(CODE_ALIGNMENT);
            let own = Section::Text.own_name(&target.decls.funcs[id].name, target.options);
            let section = self.section(Section::Text, own);
            let end = self.object.section(section).data().len();
            let gap: Vec<_> = padding(end.next_multiple_of(align as usize) - end).collect();
            self.object.append_section_data(section, &gap, 1);
            let start = self.object.append_section_data(section, &code.bytes, align.into());
            let size = std::mem::take(&mut code.bytes).len() as u64;
            self.define(Symbol::Func(id), section, start, size);
            placed.push(dwarf::Placed { id, section, start, size, code });
        }
        let globals = target.defined_globals().filter_map(|(id, global, init)| {
            Some((self.global(Symbol::Global(id), global, init)?, init))
        });
        for ((section, start), init) in globals.collect::<Vec<_>>() {
            for relocation in &init.relocations {
                let symbol = self.symbol(relocation.target);
                self.relocate(
                    section,
                    start + relocation.offset,
                    elf::R_X86_64_64,
                    symbol,
                    relocation.addend,
                )?;
            }
        }
        placed.iter().try_for_each(|function| self.link_function(function))?;
        self.hooks()?;
        self.unwind_tables(&placed)?;
        if target.options.debug_lines && !placed.is_empty() {
            self.line_tables(&placed)?;
        }
        if let Some(words) = target.property_note() {
            let note = self.special_section(".note.gnu.property", elf::SHT_NOTE, elf::SHF_ALLOC);
            self.object.append_section_data(note, words.map(u32::to_le_bytes).as_flattened(), 8);
        }
        self.object.add_section(Vec::new(), b".note.GNU-stack".to_vec(), SectionKind::Other);
        Ok(self.object.write()?)
    }

    /// The shared section of this kind, or else a new one called `own`.
    fn section(&mut self, section: Section, own: Option<String>) -> SectionId {
        let standard = match section {
            Section::Text => StandardSection::Text,
            Section::Data => StandardSection::Data,
            Section::Bss => StandardSection::UninitializedData,
            Section::ReadOnly => StandardSection::ReadOnlyData,
            Section::DataRelRo => StandardSection::ReadOnlyDataWithRel,
            Section::ThreadData => StandardSection::Tls,
            Section::ThreadBss => StandardSection::UninitializedTls,
        };
        match own {
            Some(name) => self.object.add_section(Vec::new(), name.into(), standard.kind()),
            None => self.object.section_id(standard),
        }
    }

    fn symbol(&mut self, symbol: Symbol) -> SymbolId {
        *self.symbols.entry(symbol).or_insert_with(|| {
            let linking = self.target.linking(symbol);
            let is_common =
                matches!(symbol, Symbol::Global(id) if is_common(&self.target.decls.globals[id]));
            let (kind, ty) = match symbol {
                _ if linking.is_thread_local => (SymbolKind::Tls, elf::STT_TLS),
                _ if !linking.is_defined => (SymbolKind::Unknown, elf::STT_NOTYPE),
                Symbol::Func(_) => (SymbolKind::Text, elf::STT_FUNC),
                Symbol::Global(_) => (SymbolKind::Data, elf::STT_OBJECT),
            };
            let (scope, binding) = match linking.linkage {
                Linkage::Internal if linking.is_defined => {
                    (SymbolScope::Compilation, elf::STB_LOCAL)
                }
                Linkage::Weak if !is_common => (SymbolScope::Dynamic, elf::STB_WEAK),
                _ => (SymbolScope::Dynamic, elf::STB_GLOBAL),
            };
            let visibility = match linking.visibility {
                Visibility::Hidden => elf::STV_HIDDEN,
                Visibility::Protected => elf::STV_PROTECTED,
                _ => elf::STV_DEFAULT,
            };
            self.object.add_symbol(write::Symbol {
                name: self.target.decls.name(symbol).replace('\0', "").into(),
                value: 0,
                size: 0,
                kind,
                scope,
                weak: binding == elf::STB_WEAK,
                section: SymbolSection::Undefined,
                flags: SymbolFlags::Elf { st_info: binding | ty, st_other: visibility.into() },
            })
        })
    }

    fn define(&mut self, symbol: Symbol, section: SectionId, offset: u64, size: u64) {
        let id = self.symbol(symbol);
        self.object.set_symbol_data(id, section, offset, size);
    }

    pub fn relocate(
        &mut self,
        section: SectionId,
        offset: u64,
        r_type: elf::RelocationType,
        symbol: SymbolId,
        addend: i64,
    ) -> Outcome {
        let flags = RelocationFlags::Elf { r_type };
        Ok(self
            .object
            .add_relocation(section, write::Relocation { offset, symbol, addend, flags })?)
    }

    /// Gives the section and offset at which the global is put, unless that is left to the linker.
    fn global(
        &mut self,
        symbol: Symbol,
        global: &Global,
        init: &Initializer,
    ) -> Option<(SectionId, u64)> {
        let (size, align) = (stored_size(global), global_alignment(global).into());
        if is_common(global) {
            let id = self.symbol(symbol);
            let common = self.object.symbol_mut(id);
            (common.section, common.value, common.size) = (SymbolSection::Common, align, size);
            return None;
        }
        let kind = Section::of(global, init);
        let section = self.section(kind, kind.own_name(&global.name, self.target.options));
        let start = if self.object.section(section).is_bss() {
            self.object.append_section_bss(section, size, align)
        } else {
            let mut bytes = vec![0; size as usize];
            bytes[..init.bytes.len()].copy_from_slice(&init.bytes);
            self.object.append_section_data(section, &bytes, align)
        };
        self.define(symbol, section, start, global.size);
        Some((section, start))
    }

    /// Adds the data and relocations of `function`.
    fn link_function(&mut self, function: &dwarf::Placed) -> Outcome {
        let dwarf::Placed { id, section, start, ref code, .. } = *function;
        let mut data = Vec::with_capacity(code.data.len());
        if !code.data.is_empty() {
            let constants = self.section(Section::ReadOnly, self.target.own_constants(id));
            for datum in &code.data {
                data.push(self.datum(datum, constants, function)?);
            }
        }
        for fixup in &code.fixups {
            let (r_type, symbol, offset) = match fixup.target {
                Reference::Datum(index) => {
                    (elf::R_X86_64_PC32, data[index as usize].0, data[index as usize].1)
                }
                Reference::Call(symbol) => (elf::R_X86_64_PLT32, self.symbol(symbol), 0),
                Reference::Address(symbol, modifier) => {
                    let r_type = match modifier {
                        SymbolModifier::Direct => elf::R_X86_64_PC32,
                        SymbolModifier::Got => elf::R_X86_64_REX_GOTPCRELX,
                        SymbolModifier::ThreadOffset => elf::R_X86_64_GOTTPOFF,
                        SymbolModifier::ThreadIndex => elf::R_X86_64_TLSGD,
                    };
                    (r_type, self.symbol(symbol), 0)
                }
            };
            self.relocate(
                section,
                start + u64::from(fixup.at),
                r_type,
                symbol,
                offset + fixup.addend,
            )?;
        }
        Ok(())
    }

    /// Gives the datum's address as a symbol and an offset.
    fn datum(
        &mut self,
        datum: &Datum,
        section: SectionId,
        function: &dwarf::Placed,
    ) -> Outcome<(SymbolId, i64)> {
        let (bytes, entries) = match datum {
            Datum::Constant { bits, size } => {
                (bits.to_le_bytes()[..usize::from(*size)].to_vec(), &[][..])
            }
            Datum::JumpTable(entries) => (vec![0; 4 * entries.len()], entries.as_slice()),
        };
        let start = self.object.append_section_data(section, &bytes, datum.alignment().into());
        let text = self.object.section_symbol(function.section);
        for (offset, label) in (0..).step_by(4).zip(entries) {
            let addend = function.start + u64::from(function.code.labels[label.index()]) + offset;
            self.relocate(section, start + offset, elf::R_X86_64_PC32, text, addend as i64)?;
        }
        Ok((self.object.section_symbol(section), start as i64))
    }

    fn hooks(&mut self) -> Outcome {
        let target = self.target;
        for ((flag, name), sh_type) in
            HOOKS.into_iter().zip([elf::SHT_INIT_ARRAY, elf::SHT_FINI_ARRAY])
        {
            let mut section = None;
            for id in target.hooks(flag) {
                let section = *section.get_or_insert_with(|| {
                    self.special_section(name, sh_type, elf::SHF_ALLOC | elf::SHF_WRITE)
                });
                let (offset, symbol) = (
                    self.object.append_section_data(section, &[0; 8], 8),
                    self.symbol(Symbol::Func(id)),
                );
                self.relocate(section, offset, elf::R_X86_64_64, symbol, 0)?;
            }
        }
        Ok(())
    }

    pub fn special_section(
        &mut self,
        name: &str,
        sh_type: elf::SectionType,
        sh_flags: elf::SectionFlags,
    ) -> SectionId {
        let section = self.object.add_section(Vec::new(), name.into(), SectionKind::Other);
        self.object.section_mut(section).flags = SectionFlags::Elf { sh_type, sh_flags };
        section
    }
}
