//! The tables of an object with which a debugger walks the stack and finds source lines.

use gimli::write::{
    Address, AttributeValue, CallFrameInstruction, CommonInformationEntry, DwarfUnit, EhFrame,
    EndianVec, FrameDescriptionEntry, FrameTable, LineProgram, LineString, Range, RangeList,
    RelocateWriter, Relocation, RelocationTarget, Sections, Unit,
};
use gimli::{Encoding, Format, LineEncoding, LittleEndian, Register, X86_64};
use object::write::SectionId;
use object::{SectionKind, elf};
use rustc_hash::FxHashMap;

use super::elf::{Outcome, Writer};
use crate::codegen::x86::machine::{Assembled, Unwind};
use crate::ir::{FuncId, Linkage};

/// A function and where it is.
pub(super) struct Placed {
    pub id: FuncId,
    pub section: SectionId,
    pub start: u64,
    pub size: u64,
    pub code: Assembled,
}

/// A section's bytes and what the linker must fill in.
#[derive(Clone)]
struct Contents {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl Contents {
    fn new() -> Contents {
        Contents { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl RelocateWriter for Contents {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

/// The start of each function, whose index stands for the start of its section.
fn with_addresses(functions: &[Placed]) -> impl Iterator<Item = (&Placed, Address)> {
    let numbered = functions.iter().enumerate();
    numbered.map(|(symbol, it)| (it, Address::Symbol { symbol, addend: it.start as i64 }))
}

const fn encoding(version: u16) -> Encoding {
    Encoding { format: Format::Dwarf32, version, address_size: 8 }
}

/// A name as DWARF can hold it.
fn string(name: &str) -> Vec<u8> {
    if name.is_empty() { b".".to_vec() } else { name.replace('\0', "?").into_bytes() }
}

impl Writer<'_> {
    pub(super) fn unwind_tables(&mut self, functions: &[Placed]) -> Outcome {
        let mut common = CommonInformationEntry::new(encoding(1), 1, -8, X86_64::RA);
        common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
        common.add_instruction(CallFrameInstruction::Cfa(X86_64::RSP, 8));
        common.add_instruction(CallFrameInstruction::Offset(X86_64::RA, -8));
        let mut table = FrameTable::default();
        let common = table.add_cie(common);
        for (function, address) in with_addresses(functions) {
            let mut entry = FrameDescriptionEntry::new(address, function.size as u32);
            for &(offset, rule) in &function.code.unwind {
                entry.add_instruction(
                    offset,
                    match rule {
                        Unwind::Frame(reg, at) => {
                            CallFrameInstruction::Cfa(Register(reg.dwarf_number()), at)
                        }
                        Unwind::Saved(reg, at) => {
                            CallFrameInstruction::Offset(Register(reg.dwarf_number()), at)
                        }
                        Unwind::Unchanged(reg) => {
                            CallFrameInstruction::Restore(Register(reg.dwarf_number()))
                        }
                        Unwind::Remember => CallFrameInstruction::RememberState,
                        Unwind::Restore => CallFrameInstruction::RestoreState,
                    },
                );
            }
            table.add_fde(common, entry);
        }
        let mut frames = EhFrame(Contents::new());
        table.write_eh_frame(&mut frames)?;
        let section = self.special_section(".eh_frame", elf::SHT_PROGBITS, elf::SHF_ALLOC);
        self.fill(section, &frames.0, 8, functions, &FxHashMap::default())
    }

    pub(super) fn line_tables(&mut self, functions: &[Placed]) -> Outcome {
        let mut dwarf = DwarfUnit::new(encoding(4));
        dwarf.unit.line_program = self.line_program(functions);
        self.describe_functions(&mut dwarf.unit, functions);
        let mut written = Sections::new(Contents::new());
        dwarf.write(&mut written)?;

        let mut sections = FxHashMap::default();
        written.for_each(|id, contents| -> Outcome {
            if !contents.bytes.slice().is_empty() {
                sections.insert(
                    id,
                    self.object.add_section(Vec::new(), id.name().into(), SectionKind::Debug),
                );
            }
            Ok(())
        })?;
        written.for_each(|id, contents| {
            sections.get(&id).map_or(Ok(()), |&it| self.fill(it, contents, 1, functions, &sections))
        })
    }

    fn line_program(&self, functions: &[Placed]) -> LineProgram {
        let target = self.target;
        let name = |path: &str| LineString::String(string(&target.options.paths.apply(path)));
        let directory = name(&target.options.directory);
        let unit = LineString::String(string(&target.unit_name()));
        let mut program =
            LineProgram::new(encoding(4), LineEncoding::default(), directory, None, unit, None);
        let mut files = FxHashMap::default();
        for (function, address) in with_addresses(functions) {
            program.begin_sequence(Some(address));
            let mut last = None;
            for &(offset, span) in &function.code.sources {
                let Some(place) = target.sources.presumed_line(span) else { continue };
                let add_file =
                    || program.add_file(name(place.file), program.default_directory(), None);
                let file = *files.entry(place.file).or_insert_with(add_file);
                if last.replace((file, place.number)) != last {
                    let row = program.row();
                    (row.address_offset, row.file, row.line) =
                        (offset.into(), file, place.number.into());
                    program.generate_row();
                }
            }
            program.end_sequence(function.size);
        }
        program
    }

    fn describe_functions(&self, unit: &mut Unit, functions: &[Placed]) {
        let (target, root) = (self.target, unit.root());
        let text = |text: &str| AttributeValue::String(string(text));
        let ranges = with_addresses(functions)
            .map(|(function, begin)| Range::StartLength { begin, length: function.size.max(1) });
        let ranges = unit.ranges.add(RangeList(ranges.collect()));
        let entry = unit.get_mut(root);
        entry.set(gimli::DW_AT_producer, text(concat!("minicopt ", env!("CARGO_PKG_VERSION"))));
        entry.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C11));
        entry.set(gimli::DW_AT_name, text(&target.unit_name()));
        let directory = target.options.paths.apply(&target.options.directory);
        entry.set(gimli::DW_AT_comp_dir, text(&directory));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
        entry.set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        for (function, address) in with_addresses(functions) {
            let (decl, id) =
                (&target.decls.funcs[function.id], unit.add(root, gimli::DW_TAG_subprogram));
            let entry = unit.get_mut(id);
            entry.set(gimli::DW_AT_name, text(&decl.name));
            entry.set(
                gimli::DW_AT_external,
                AttributeValue::Flag(decl.linkage != Linkage::Internal),
            );
            entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(address));
            entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(function.size));
        }
    }

    fn fill(
        &mut self,
        section: SectionId,
        contents: &Contents,
        align: u64,
        functions: &[Placed],
        others: &FxHashMap<gimli::SectionId, SectionId>,
    ) -> Outcome {
        self.object.append_section_data(section, contents.bytes.slice(), align);
        for relocation in &contents.relocations {
            let symbol = self.object.section_symbol(match relocation.target {
                RelocationTarget::Symbol(index) => functions[index].section,
                RelocationTarget::Section(id) => others[&id],
            });
            let r_type = match (relocation.eh_pe, relocation.size) {
                (Some(_), _) => elf::R_X86_64_PC32,
                (None, 4) => elf::R_X86_64_32,
                (None, _) => elf::R_X86_64_64,
            };
            self.relocate(section, relocation.offset as u64, r_type, symbol, relocation.addend)?;
        }
        Ok(())
    }
}
