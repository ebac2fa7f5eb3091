//! Whole files: GNU assembly, and ELF objects with the same contents.

mod dwarf;
mod elf;
mod text;

pub(crate) use self::elf::object;
pub(crate) use self::text::{assembly, listings};
use super::Target;
use crate::ir::{FuncFlags, FuncId, Global, GlobalFlags, GlobalId, Initializer, Symbol};

/// Where a global goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Section {
    Data,
    Zeros,
    ReadOnly,
    /// Read-only once the dynamic linker has filled in the addresses.
    Relocated,
    ThreadData,
    ThreadZeros,
}

impl Section {
    fn of(global: &Global, init: &Initializer) -> Section {
        /// Beyond this size a constant of zeros is not worth its room in the file.
        const SMALL: u64 = 4096;
        let is_zeros = init.relocations.is_empty() && init.bytes.iter().all(|&byte| byte == 0);
        let is_constant = global.flags.contains(GlobalFlags::CONSTANT);
        match global.flags.contains(GlobalFlags::THREAD_LOCAL) {
            true if is_zeros => Section::ThreadZeros,
            true => Section::ThreadData,
            false if is_zeros && (!is_constant || global.size > SMALL) => Section::Zeros,
            false if !is_constant => Section::Data,
            false if init.relocations.is_empty() => Section::ReadOnly,
            false => Section::Relocated,
        }
    }
}

/// The sections that list the functions to run before and after `main`.
const HOOKS: [(FuncFlags, &str); 2] =
    [(FuncFlags::CONSTRUCTOR, ".init_array"), (FuncFlags::DESTRUCTOR, ".fini_array")];

impl Target<'_> {
    fn defined_globals(&self) -> impl Iterator<Item = (GlobalId, &Global, &Initializer)> {
        let globals = self.decls.globals.iter();
        let defined = globals.filter(|&(id, _)| self.linking(Symbol::Global(id)).is_defined);
        defined.filter_map(|(id, global)| Some((id, global, global.init.as_ref()?)))
    }

    fn hooks(&self, flag: FuncFlags) -> impl Iterator<Item = FuncId> {
        let funcs = self.decls.funcs.iter().filter(move |(_, decl)| decl.flags.contains(flag));
        funcs.map(|(id, _)| id).filter(|&id| self.linking(Symbol::Func(id)).is_defined)
    }

    /// The name of the first source file.
    fn unit_name(&self) -> &str {
        self.sources.files().find(|(_, file)| !file.is_system()).map_or("", |(_, file)| file.name())
    }
}

/// Room for distinct addresses even if a global is empty.
fn stored_size(global: &Global) -> u64 {
    global.size.max(1)
}
